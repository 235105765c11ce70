//! This module says which pane has the keys, and where each one goes. Drawing, paging and the mouse
//! work from it.

use ratatui::layout::Rect;

use super::bar;
use super::geometry::{inside, split_columns, split_rows};
use super::keys::ViewName;
use super::picture::Picture;
use super::sheet::Sheet;
use crate::report::map::Viewport;

pub const SMALLEST: (u16, u16) = (60, 16);
/// One setting with its label has this width.
const SETTING_WIDTH: u16 = 21;
/// The results have one height with A and ν alone, and another with every measure.
const RESULTS: u16 = 8;
const ALL_RESULTS: u16 = 16;
/// A sparkline with its axis has this height, and so does a diagram that is only a line of parts.
const SPARKLINE: u16 = 4;
const FLAT_DIAGRAM: u16 = 5;
/// From this width on, the results have a column to themselves.
const WIDE: u16 = 130;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pane {
    #[default]
    Table,
    Settings,
    Diagram,
    View,
}

#[derive(Clone, Copy, Default)]
pub struct Panes {
    pub focus: Pane,
    pub view: ViewName,
    /// The focused pane has the whole screen.
    pub zoomed: bool,
    pub lens: Viewport,
}

/// A pane that is not shown has no area.
#[derive(Clone, Copy, Default)]
pub struct Areas {
    pub table: Rect,
    pub settings: Rect,
    pub diagram: Rect,
    pub results: Rect,
    pub sparklines: Rect,
    pub view: Rect,
    pub source: Rect,
}

impl Panes {
    pub fn show(&mut self, view: ViewName) {
        let is_model = view == ViewName::Model;
        self.view = view;
        self.focus = if is_model { Pane::Table } else { Pane::View };
        self.zoomed &= !is_model;
    }

    /// Moves the focus to the next pane. Beside a view, the diagram takes the focus only if it is a
    /// map.
    pub fn cycle(&mut self, forwards: bool, has_map: bool) {
        let is_model = self.view == ViewName::Model;
        let mut panes = vec![Pane::Table, Pane::Settings];
        panes.extend((is_model || has_map).then_some(Pane::Diagram));
        panes.extend((!is_model).then_some(Pane::View));
        let now = panes.iter().position(|pane| *pane == self.focus);
        let step = if forwards { 1 } else { panes.len() - 1 };
        self.focus = panes[(now.unwrap_or(0) + step) % panes.len()];
    }

    /// Lays out the screen. `settings` is the settings sheet of the system on show, and `rows`
    /// counts its table's rows.
    pub fn areas(
        &self,
        (width, height): (u16, u16),
        settings: &Sheet,
        rows: usize,
        has_source: bool,
        has_diagram: bool,
    ) -> Areas {
        let mut areas = Areas::default();
        if width < SMALLEST.0 || height < SMALLEST.1 {
            return areas;
        }
        // The title and the views are above, and the status is below.
        let top: u16 = bar::BOTTOM;
        let body = Rect::new(0, top, width, height - top - 1);
        let picture = Picture::of(settings);
        if has_source {
            let (left, right) = columns(body);
            areas.source = left;
            (areas.results, areas.sparklines) = results_above(right);
        } else if self.zoomed {
            *areas.of(self.focus) = body;
        } else if self.view != ViewName::Model {
            areas = around_view(body, has_diagram.then_some(&picture));
            if self.focus == Pane::Settings {
                areas.settings = std::mem::take(&mut areas.table);
            }
        } else if matches!(picture, Picture::Network) {
            areas = around_map(body, settings, self.focus);
        } else {
            areas = around_table(body, settings, rows);
        }
        areas
    }
}

/// Splits the body into the table's column and the results' column.
fn columns(body: Rect) -> (Rect, Rect) {
    let right = (body.width * 2 / 5).clamp(if body.width < 80 { 31 } else { 36 }, 60);
    split_columns(body, body.width - right)
}

fn results_above(column: Rect) -> (Rect, Rect) {
    let wanted: u16 = (column.height / 2).clamp(RESULTS, ALL_RESULTS);
    split_rows(column, wanted.min(column.height.saturating_sub(SPARKLINE)))
}

/// Splits an area into its top and its last `height` rows.
fn split_bottom(area: Rect, height: u16) -> (Rect, Rect) {
    split_rows(area, area.height.saturating_sub(height))
}

fn settings_height(settings: &Sheet, column: Rect, most: u16) -> u16 {
    let lines = settings.rows().div_ceil(settings_per_line(column));
    (lines + 2).min(most.max(3).into()) as u16
}

/// Gives the table the room that its rows need, within reason, and the pictures the rest.
fn around_table(body: Rect, settings: &Sheet, rows: usize) -> Areas {
    let mut areas = Areas::default();
    // The four extra lines are two borders, the headings and a new row.
    let needed: u16 = rows.min(1000) as u16 + 4;
    let (left, right): (Rect, Rect);
    if body.width >= WIDE {
        let whole: Rect;
        (whole, right) = split_columns(body, body.width * 3 / 5);
        (areas.table, left) = split_rows(whole, needed.max(8).min(body.height * 3 / 5));
    } else {
        let most: u16 = body
            .height
            .saturating_sub(RESULTS + SPARKLINE)
            .clamp(4, body.height * 3 / 5);
        let below: Rect;
        (areas.table, below) = split_rows(body, needed.max(8).min(most));
        (left, right) = columns(below);
    }
    let height: u16 = settings_height(settings, left, left.height / 3);
    (areas.diagram, areas.settings) = split_bottom(left, height);
    (areas.results, areas.sparklines) = results_above(right);
    areas
}

fn around_map(body: Rect, settings: &Sheet, focus: Pane) -> Areas {
    let mut areas = Areas::default();
    if body.width >= WIDE && body.height >= 26 {
        let (left, right) = split_columns(body, (body.width * 2 / 5).min(80));
        let height = settings_height(settings, left, body.height / 4);
        (areas.table, areas.settings) = split_bottom(left, height);
        let top;
        (top, areas.diagram) = split_rows(right, (body.height / 4).clamp(RESULTS, ALL_RESULTS));
        (areas.results, areas.sparklines) = split_columns(top, (top.width / 2).min(60));
    } else {
        let (left, right) = columns(body);
        (areas.table, areas.diagram) = split_rows(left, (body.height * 2 / 5).max(6));
        let (results, rest) = results_above(right);
        // Where both would be cramped, the settings take the sparklines' room while they have the
        // focus.
        let height = match rest.height {
            ..14 if focus == Pane::Settings => rest.height,
            ..8 => 0,
            room => settings_height(settings, rest, (room / 2).min(room - 5)),
        };
        areas.results = results;
        (areas.settings, areas.sparklines) = split_rows(rest, height);
    }
    areas
}

fn around_view(body: Rect, picture: Option<&Picture>) -> Areas {
    let mut areas = Areas::default();
    let top = (body.height * 2 / 5).clamp(5, 13);
    if picture.is_some_and(Picture::is_tall) {
        let (left, right) = match body.width {
            WIDE.. => split_columns(body, (body.width * 9 / 20).min(90)),
            _ => columns(body),
        };
        (areas.table, areas.view) = split_rows(left, top);
        (areas.results, areas.diagram) = split_rows(right, (body.height / 4).clamp(5, RESULTS));
    } else {
        let has_room = picture.is_some() && body.height >= 18;
        let (above, below) = split_rows(
            body,
            if has_room {
                (body.height / 3).min(13)
            } else {
                top
            },
        );
        (areas.table, areas.results) = columns(above);
        (areas.view, areas.diagram) = split_bottom(below, if has_room { FLAT_DIAGRAM } else { 0 });
    }
    areas
}

impl Areas {
    pub fn of(&mut self, pane: Pane) -> &mut Rect {
        match pane {
            Pane::Table => &mut self.table,
            Pane::Settings => &mut self.settings,
            Pane::Diagram => &mut self.diagram,
            Pane::View => &mut self.view,
        }
    }

    /// Returns how many rows fit in a pane below its header.
    pub fn page(mut self, pane: Pane) -> usize {
        usize::from(inside(*self.of(pane)).height.saturating_sub(1)).max(1)
    }
}

pub fn settings_per_line(pane: Rect) -> usize {
    let width = inside(pane).width;
    usize::from((width / SETTING_WIDTH).min(2).max(width / 30)).max(1)
}
