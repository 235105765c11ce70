//! Curves on labelled axes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Line};

use super::painter::Painter;
use crate::analysis::curve::Curve;
use crate::engine::Measure;
use crate::number::Wide;
use crate::report::scale::Scale;
use crate::tui::geometry::{after, line, split_columns, split_rows};
use crate::tui::theme::Role;

/// A place in an area runs from 0 to 1, rightwards and upwards.
pub type Spot = (f64, f64);

/// Returns the column and line that a spot falls in.
pub fn cell_at(area: Rect, (x, y): Spot) -> (usize, usize) {
    let index = |share: f64, cells: u16| {
        (share.clamp(0.0, 1.0) * f64::from(cells.saturating_sub(1))).round() as usize
    };
    (index(x, area.width), index(1.0 - y, area.height))
}

/// Draws straight lines over what is already there. Spots 0 and 1 are the middles of the outer
/// cells.
pub fn strokes(painter: &mut Painter, area: Rect, lines: &[(Spot, Spot)], role: Role) {
    if area.is_empty() || lines.is_empty() {
        return;
    }
    let bounds = |cells: u16, dots: f64| {
        let margin = if painter.ascii {
            0.0
        } else {
            (dots - 1.0) / 2.0 / (dots * f64::from(cells.max(2) - 1))
        };
        [-margin, 1.0 + margin]
    };
    let canvas = Canvas::default()
        .x_bounds(bounds(area.width, 2.0))
        .y_bounds(bounds(area.height, 4.0));
    let canvas = canvas
        .marker(if painter.ascii {
            Marker::Dot
        } else {
            Marker::Braille
        })
        .paint(|context| {
            for &(from, to) in lines {
                let [x1, y1, x2, y2] =
                    [from.0, from.1, to.0, to.1].map(|share| share.clamp(0.0, 1.0));
                context.draw(&Line::new(x1, y1, x2, y2, ratatui::style::Color::White));
            }
        });
    let mut drawn = Buffer::empty(area);
    canvas.render(area, &mut drawn);
    let sign = |cell: &ratatui::buffer::Cell| cell.symbol().chars().next().unwrap_or(' ') as u32;
    for position in area
        .positions()
        .filter(|&position| drawn[position].symbol() != " ")
    {
        let new = sign(&drawn[position]);
        let cell = &mut painter.buffer[position];
        let merged = if new >> 8 == 0x28 && sign(cell) >> 8 == 0x28 {
            new | sign(cell)
        } else {
            new
        };
        let glyph = match char::from_u32(merged) {
            Some('•') if role != Role::Curve => '.',
            glyph => glyph.unwrap_or(' '),
        };
        cell.set_char(glyph).set_style(painter.theme.style(role));
    }
}

pub type Series = Vec<(Wide, Option<Wide>)>;

pub fn series(curve: &Curve, measure: Measure) -> Series {
    let value = |outcome: &Option<_>| measure.to_draw(outcome.as_ref()?);
    let points = curve.points.iter();
    points.map(|(x, own)| (x.to_wide(), value(own))).collect()
}

#[derive(Clone, Default)]
pub struct Plot {
    pub main: Series,
    /// This series is dotted, so that it differs without colour too.
    pub second: Series,
    pub x_label: String,
    pub log_x: bool,
    pub log_y: Option<bool>,
    /// `own` and `cursor` are indices into `main`.
    pub own: Option<usize>,
    pub cursor: Option<usize>,
    /// A dashed line marks this value.
    pub level: Option<Wide>,
    /// The model itself lies here, if it is not on the curve.
    pub apart: Option<(Wide, Wide)>,
    /// Each value holds until the next point.
    pub has_steps: bool,
}

impl Plot {
    pub fn draw(&self, painter: &mut Painter, area: Rect) {
        let apart = self.apart.map(|(x, y)| (x, Some(y)));
        let all = || self.main.iter().chain(&self.second).chain(&apart);
        let Some((across, up)) =
            Scale::fit(all().map(|point| point.0), Some(self.log_x)).zip(Scale::fit(
                all().filter_map(|point| point.1).chain(self.level),
                self.log_y,
            ))
        else {
            let why = "This measure has no value anywhere in the range.";
            painter.paragraph(area, why, Role::Faint);
            return;
        };
        let field = self.axes(painter, area, &across, &up);
        let spot = |&(x, y): &(Wide, Option<Wide>)| across.position(x).zip(up.position(y?));
        let joined = |series: &Series| -> Vec<(Spot, Spot)> {
            let next = series.iter().skip(1).map(spot).chain([None]);
            series
                .iter()
                .map(spot)
                .zip(next)
                .filter_map(|(from, to)| Some((from?, to.or(from)?)))
                .collect()
        };
        let dots = |(from, to): (Spot, Spot)| {
            let count = (((to.0 - from.0) * f64::from(field.width)).round() as usize).max(1);
            (0..count).map(move |dot| {
                let along = |from: f64, to: f64| from + (to - from) * (dot as f64 / count as f64);
                let dot = (along(from.0, to.0), along(from.1, to.1));
                (dot, dot)
            })
        };
        let point = |index: Option<usize>| self.main.get(index?);
        if let Some(x) = point(self.cursor).and_then(|point| across.position(point.0)) {
            for y in 0..usize::from(field.height) {
                painter.put(field, (cell_at(field, (x, 0.0)).0, y), "┊", Role::Faint);
            }
        }
        if let Some(y) = self.level.and_then(|level| up.position(level)) {
            painter.put(
                field,
                cell_at(field, (0.0, y)),
                &"╌".repeat(field.width.into()),
                Role::Weak,
            );
        }
        let corner = |from: Spot, to: Spot| if self.has_steps { (to.0, from.1) } else { to };
        let lines = joined(&self.main)
            .into_iter()
            .flat_map(|(from, to)| [(from, corner(from, to)), (corner(from, to), to)]);
        strokes(painter, field, &Vec::from_iter(lines), Role::Curve);
        let dotted = Vec::from_iter(joined(&self.second).into_iter().flat_map(dots));
        strokes(painter, field, &dotted, Role::SecondCurve);
        for (point, glyph) in [
            (point(self.own).or(apart.as_ref()), "○"),
            (point(self.cursor), "●"),
        ] {
            if let Some(spot) = point.and_then(spot) {
                painter.put(field, cell_at(field, spot), glyph, Role::Title);
            }
        }
    }

    /// Draws the axes, and returns the area between them.
    fn axes(&self, painter: &mut Painter, area: Rect, across: &Scale, up: &Scale) -> Rect {
        let (upper, bottom) = split_rows(area, area.height.saturating_sub(1));
        let last = usize::from(upper.height.max(2)) - 1;
        let ticks: Vec<(usize, String)> = (0..=last)
            .filter(|y| *y == last || (y % 4 == 0 && y + 1 < last))
            .map(|y| (y, up.label(1.0 - y as f64 / last as f64)))
            .collect();
        let widths = ticks.iter().map(|(_, label)| label.len());
        let (labels, rest) = split_columns(upper, widths.fold(7, usize::max) as u16);
        for y in 0..=last {
            painter.text(line(rest, y), "│", Role::Border);
        }
        for (y, label) in &ticks {
            painter.right(line(labels, *y), label, Role::Faint);
            painter.text(line(rest, *y), "┤", Role::Border);
        }
        let field = after(rest, 1);
        let scale = if up.logarithmic { "log" } else { "" };
        painter.right(split_columns(bottom, labels.width).0, scale, Role::Faint);
        let bottom = Rect::new(field.x, bottom.y, field.width, bottom.height);
        let rest = painter.text(bottom, &across.label(0.0), Role::Faint);
        let rest = painter.right(rest, &across.label(1.0), Role::Faint);
        let name = format!("{}{}", self.x_label, if self.log_x { ", log" } else { "" });
        let margin = usize::from(rest.width).saturating_sub(painter.width(&name)) / 2;
        painter.text(after(rest, margin), &name, Role::Faint);
        field
    }
}
