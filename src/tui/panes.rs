//! Which pane has the keys, and where each one goes. Drawing, paging and the mouse work from this.

use ratatui::layout::Rect;

use super::geometry::{inside, split_columns, split_rows};
use super::keys::ViewName;
use super::picture::Picture;
use super::sheet::Sheet;

pub const SMALLEST: (u16, u16) = (60, 16);
/// The width of one setting with its label.
const SETTING_WIDTH: u16 = 21;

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

    pub fn cycle(&mut self, forwards: bool) {
        let third = if self.view == ViewName::Model {
            Pane::Diagram
        } else {
            Pane::View
        };
        let panes = [Pane::Table, Pane::Settings, third];
        let now = panes.iter().position(|pane| *pane == self.focus);
        self.focus = panes[(now.unwrap_or(0) + if forwards { 1 } else { 2 }) % 3];
    }

    /// `settings` is the settings sheet of the system on show.
    pub fn areas(&self, (width, height): (u16, u16), settings: &Sheet, has_source: bool) -> Areas {
        let mut areas = Areas::default();
        if width < SMALLEST.0 || height < SMALLEST.1 {
            return areas;
        }
        // Two lines above for the title and the views, and one below for the status.
        let body = Rect::new(0, 2, width, height - 3);
        let right_width = (width * 2 / 5).clamp(if width < 80 { 31 } else { 36 }, 60);
        let (left, right) = split_columns(body, width - right_width);
        let beside = split_rows(right, (body.height - 5).min(11));
        if has_source {
            (areas.source, (areas.results, areas.sparklines)) = (left, beside);
        } else if self.zoomed {
            *areas.of(self.focus) = body;
        } else if self.view == ViewName::Model {
            let (diagram, share) = match Picture::of(settings).is_tall() {
                true => (body.height * 2 / 5, 5),
                false => ((body.height / 3).min(5), 6),
            };
            let lines = settings.rows().div_ceil(settings_per_line(left)) as u16;
            let settings = (lines + 2).min((body.height * share / 21).max(3));
            let (table, rest) = split_rows(left, body.height - diagram - settings);
            (areas.settings, areas.diagram) = split_rows(rest, settings);
            (areas.table, (areas.results, areas.sparklines)) = (table, beside);
        } else {
            let (top, view) = split_rows(body, (body.height * 2 / 5).clamp(5, 13));
            let (editing, results) = split_columns(top, left.width);
            (areas.view, areas.results) = (view, results);
            match self.focus {
                Pane::Settings => areas.settings = editing,
                _ => areas.table = editing,
            }
        }
        areas
    }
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

    /// How many rows fit in a pane below its header.
    pub fn page(mut self, pane: Pane) -> usize {
        usize::from(inside(*self.of(pane)).height.saturating_sub(1)).max(1)
    }
}

pub fn settings_per_line(pane: Rect) -> usize {
    let width = inside(pane).width;
    usize::from((width / SETTING_WIDTH).min(2).max(width / 30)).max(1)
}
