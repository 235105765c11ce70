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
const SETTING_WIDTH: u16 = 36;
/// The results have at least this height. The sparkline beside them then has four rows and its axis.
const RESULTS: u16 = 7;
/// A diagram that is only a line of parts has this height, and no border unless it has room for one.
pub const FLAT_DIAGRAM: u16 = 3;
/// From this width on, a view and its diagram have about half of the screen each.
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
    /// The settings take this line while they have no pane.
    pub settings_line: Rect,
    pub diagram: Rect,
    pub results: Rect,
    pub sparkline: Rect,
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
            let (results, rest) = split_rows(right, RESULTS + 1);
            (areas.results, areas.sparkline) = (results, split_rows(rest, 14).0);
        } else if self.zoomed {
            *areas.of(self.focus) = body;
        } else {
            areas = match self.view {
                ViewName::Model => around_table(body, &picture, rows),
                _ => around_view(body, has_diagram.then_some(&picture)),
            };
            if self.focus == Pane::Settings {
                // The results stay where they are, so the settings take their room from the table.
                let needed = settings
                    .rows()
                    .div_ceil(settings_per_line(areas.table))
                    .min(40) as u16
                    + 2;
                let height = if needed + 7 > areas.table.height {
                    areas.table.height
                } else {
                    needed
                };
                (areas.table, areas.settings) = split_bottom(areas.table, height);
            }
        }
        areas
    }
}

/// Splits the body into the table's column and the results' column.
fn columns(body: Rect) -> (Rect, Rect) {
    split_columns(body, body.width - results_width(body))
}

fn results_width(body: Rect) -> u16 {
    (body.width * 2 / 5).clamp(if body.width < 80 { 31 } else { 38 }, 60)
}

/// Splits an area into its top and its last `height` rows.
fn split_bottom(area: Rect, height: u16) -> (Rect, Rect) {
    split_rows(area, area.height.saturating_sub(height))
}

/// Puts the results and the sparkline along the bottom. Above them the table has the room that its rows
/// need, within reason, and the diagram the rest.
fn around_table(body: Rect, picture: &Picture, rows: usize) -> Areas {
    let mut areas = Areas::default();
    let body = {
        let (rest, line) = split_bottom(body, 1);
        areas.settings_line = line;
        rest
    };
    // The four extra lines are two borders, the headings and a new row.
    let needed = (rows.min(1000) as u16 + 4).max(7);
    let least = match picture {
        _ if body.height >= 27 && picture.is_tall() => body.height * 3 / 10,
        _ if body.height >= 27 => FLAT_DIAGRAM + 2,
        Picture::Strip(strip) => (strip.node_slots().len() as u16).clamp(FLAT_DIAGRAM, 5),
        _ => FLAT_DIAGRAM,
    };
    let spare = if picture.is_tall() {
        0
    } else {
        body.height.saturating_sub(needed + least)
    };
    let height = spare
        .clamp(body.height * 3 / 10, body.height * 2 / 5)
        .max(RESULTS);
    let (top, bottom) = split_bottom(body, height);
    let mut width = results_width(body);
    if matches!(picture, Picture::Network) {
        width = match body.width {
            ..116 => body.width * 21 / 40,
            _ => (body.width * 2 / 5).clamp(72, 100),
        };
        (areas.table, areas.diagram) = split_columns(top, width);
    } else {
        // On the smallest screens the table comes first.
        let most = Some(top.height.saturating_sub(least)).filter(|most| *most >= 5);
        let height = most.map_or(top.height, |most| most.min(needed.max(top.height * 2 / 5)));
        let most_flat = if picture.is_tall() {
            top.height
        } else {
            2 * FLAT_DIAGRAM
        };
        (areas.table, areas.diagram) =
            split_rows(top, height.max(top.height.saturating_sub(most_flat)));
    }
    (areas.results, areas.sparkline) = split_columns(bottom, width);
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
        (areas.results, areas.diagram) = split_rows(right, (body.height / 4).clamp(6, RESULTS + 1));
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
        (areas.view, areas.diagram) =
            split_bottom(below, if has_room { FLAT_DIAGRAM + 2 } else { 0 });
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
    usize::from(inside(pane).width / SETTING_WIDTH).clamp(1, 4)
}
