//! Where each pane goes. Drawing, paging and the mouse all work from this.

use ratatui::layout::{Margin, Rect};

use super::app::{App, Pane, View};

pub const SMALLEST: (u16, u16) = (60, 16);
/// The width of one setting with its label.
const SETTING_WIDTH: u16 = 21;

/// A pane that is not shown has no area.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub table: Rect,
    pub settings: Rect,
    pub diagram: Rect,
    pub results: Rect,
    pub sparklines: Rect,
    pub view: Rect,
    pub source: Rect,
}

pub fn inside(pane: Rect) -> Rect {
    pane.inner(Margin::new(1, 1))
}

/// The top `height` rows, and the rest.
pub fn split_rows(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (
        Rect { height, ..area },
        Rect {
            y: area.y + height,
            height: area.height - height,
            ..area
        },
    )
}

pub fn split_columns(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    (
        Rect { width, ..area },
        Rect {
            x: area.x + width,
            width: area.width - width,
            ..area
        },
    )
}

impl Layout {
    pub fn of(app: &App) -> Layout {
        let ((width, height), mode) = (app.size, &app.mode);
        if width < SMALLEST.0 || height < SMALLEST.1 {
            return Layout::default();
        }
        // Two lines above for the title and the views, and one below for the status.
        let body = Rect::new(0, 2, width, height - 3);
        let right_width = (width * 2 / 5).clamp(if width < 80 { 31 } else { 36 }, 60);
        let (left, right) = split_columns(body, width - right_width);
        let (results, sparklines) = split_rows(right, (body.height - 5).min(11));
        let only = Layout::default();
        match (mode.focus, mode.view) {
            _ if mode.source.is_some() => Layout {
                source: left,
                results,
                sparklines,
                ..only
            },
            (Pane::Table, _) if mode.zoomed => Layout {
                table: body,
                ..only
            },
            (Pane::Settings, _) if mode.zoomed => Layout {
                settings: body,
                ..only
            },
            (Pane::Diagram, _) if mode.zoomed => Layout {
                diagram: body,
                ..only
            },
            (Pane::View, _) if mode.zoomed => Layout { view: body, ..only },
            (_, View::Model) => {
                let sheet = &app.table.sheet;
                let is_graph = sheet.is_network()
                    || sheet
                        .cell_shape()
                        .is_some_and(|shape| !shape.strip.is_ladder);
                let diagram = if is_graph {
                    body.height * 2 / 5
                } else {
                    (body.height / 3).min(5)
                };
                let lines = app.settings.sheet.rows().div_ceil(settings_per_line(left)) as u16;
                let settings =
                    (lines + 2).min((body.height * if is_graph { 5 } else { 6 } / 21).max(3));
                let (table, rest) = split_rows(left, body.height - diagram - settings);
                let (settings, diagram) = split_rows(rest, settings);
                Layout {
                    table,
                    settings,
                    diagram,
                    results,
                    sparklines,
                    ..only
                }
            }
            (focus, _) => {
                let (top, view) = split_rows(body, (body.height * 2 / 5).clamp(5, 13));
                let (editing, results) = split_columns(top, left.width);
                if focus == Pane::Settings {
                    Layout {
                        settings: editing,
                        results,
                        view,
                        ..only
                    }
                } else {
                    Layout {
                        table: editing,
                        results,
                        view,
                        ..only
                    }
                }
            }
        }
    }

    /// How many of the table's rows fit below its header.
    pub fn table_rows(&self) -> usize {
        usize::from(inside(self.table).height.saturating_sub(1)).max(1)
    }
}

pub fn settings_per_line(pane: Rect) -> usize {
    let width = inside(pane).width;
    usize::from((width / SETTING_WIDTH).min(2).max(width / 30)).max(1)
}

/// The area of each of the table's columns that fits, from the first one shown.
pub fn table_columns(app: &App, pane: Rect, first: usize) -> Vec<(usize, Rect)> {
    let (sheet, area) = (&app.table.sheet, inside(pane));
    let label_width = sheet.row_label(sheet.rows().saturating_sub(1)).len() as u16;
    let (_, mut rest) = split_columns(area, label_width);
    let needed: usize = app.table.widths.iter().map(|width| width + 1).sum();
    let extra =
        (usize::from(rest.width).saturating_sub(needed) / sheet.columns.len().max(1)).min(6);
    let mut columns = Vec::new();
    for (index, width) in app.table.widths.iter().enumerate().skip(first) {
        let width = (width + 1 + extra) as u16;
        if rest.width < width && !columns.is_empty() {
            break;
        }
        let (own, after) = split_columns(rest, width);
        columns.push((index, own));
        rest = after;
    }
    columns
}
