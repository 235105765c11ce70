//! The weakest parts, as a ranked list of bars.

use ratatui::layout::Rect;

use super::diagram::window;
use super::painter::{Painter, after, line};
use crate::analysis::importance::{LABELS, Ranked};
use crate::number::{Wide, format};
use crate::tui::app::Pane;
use crate::tui::layout::split_columns;
use crate::tui::theme::Role;

const HEADINGS: [&str; LABELS.len()] = ["Birnbaum", "Critical.", "Freq.sh.", "RAW", "RRW"];

pub fn draw(painter: &mut Painter, area: Rect, ranked: &[Ranked]) {
    let (app, by) = (painter.app, painter.app.views.ranked_by);
    let chosen = app.views.line.min(ranked.len().saturating_sub(1));
    let pitch: u16 = if area.width >= 110 { 13 } else { 10 };
    let (left, values) =
        split_columns(area, area.width.saturating_sub(pitch * LABELS.len() as u16));
    let name_width = ranked
        .iter()
        .map(|part| painter.width(&part.label))
        .max()
        .unwrap_or(0)
        .clamp(4, usize::from(left.width).saturating_sub(9).max(4));
    let (names, bars) = split_columns(left, name_width as u16 + 2);
    let column =
        |index: usize| split_columns(after(values, index * usize::from(pitch)), pitch - 1).0;
    for (index, heading) in HEADINGS.into_iter().enumerate() {
        painter.text(
            line(column(index), 0),
            heading,
            if index == by {
                Role::Selection
            } else {
                Role::Faint
            },
        );
    }
    let longest = ranked
        .iter()
        .map(|part| part.key)
        .find(|key| key.is_finite())
        .unwrap_or(Wide::ONE);
    let first = window(
        chosen,
        ranked.len(),
        usize::from(area.height).saturating_sub(1),
    );
    for (y, (index, part)) in
        (1..usize::from(area.height)).zip(ranked.iter().enumerate().skip(first))
    {
        let is_chosen = index == chosen && app.mode.focus == Pane::View;
        let rest = painter.text(
            line(names, y),
            if is_chosen { ">" } else { " " },
            Role::Focus,
        );
        painter.text(
            split_columns(rest, name_width as u16).0,
            &part.label,
            if is_chosen { Role::Cursor } else { Role::Text },
        );
        let share = part
            .key
            .ratio(longest)
            .map_or(0.0, Wide::to_f64)
            .clamp(0.0, 1.0);
        painter.text(
            line(bars, y),
            &"■".repeat((share * f64::from(bars.width.saturating_sub(1))).round() as usize),
            Role::Curve,
        );
        for (index, value) in part.weight.all().into_iter().enumerate() {
            let text = value.map_or("-".into(), |value| {
                format::fitted(
                    value,
                    usize::from(pitch) - 1,
                    usize::from(pitch) - 5,
                    part.weight.error,
                )
            });
            painter.text(line(column(index), y), &text, Role::Text);
        }
    }
}
