//! This module draws the last line, with the keys that matter now, and the messages above it.

use ratatui::layout::Rect;

use crate::text::counted;
use crate::tui::app::{App, Level};
use crate::tui::geometry::{after, line, split_columns};
use crate::tui::keys::Keys;
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::picture::Picture;
use crate::tui::sheet::Tab;
use crate::tui::theme::Role;

/// A message takes at most this many lines, over the bottom of the panes.
const MESSAGE_LINES: usize = 3;

/// Returns keys with their meanings, the most needed first, with two spaces between them.
fn hints(app: &App) -> String {
    if let Some(layer) = app.layers.top() {
        return layer.hints().into();
    }
    let own: &str = match (app.panes.focus, app.views.named(app.panes.view)) {
        _ if app.tables.anchor().is_some() => {
            "↑↓ extend  Esc end  Ctrl-K delete  Ctrl-D fill  y copy  ( group  & duct"
        }
        (Pane::Diagram, _) => match (Picture::of(app.tables.sheet()), app.panes.lens.level) {
            (Picture::Network, 0) => "+/- zoom  ↑↓ select  Tab next pane  z whole screen",
            (Picture::Network, _) => "+/- zoom  ←↑↓→ pan  Tab next pane  z whole screen",
            _ => "↑↓ select  Tab next pane  z zoom",
        },
        (Pane::View, Some(view)) => view.hints(),
        _ if app.tables.block_here(app.panes.focus).is_some() => {
            "Enter step in  Ctrl-Z undo  Ctrl-S save  a add  T tree"
        }
        _ => {
            let typing: &str = match app.host.keys {
                Keys::Standard => "Type to edit",
                Keys::Vi => "Backspace retype",
            };
            return format!("{typing}  {}", cell_hints(app));
        }
    };
    own.into()
}

fn cell_hints(app: &App) -> &'static str {
    let grid = app.tables.table();
    if app.is_in(Pane::Settings) {
        "Enter change  Tab next pane  Ctrl-Z undo  +/- nudge"
    } else if grid.sheet.tab == Tab::Shared {
        "$ back  Ctrl-Z undo  F2 rename  x what if"
    } else if grid.sheet.node_at(grid.row(), grid.column).is_some() {
        "Ctrl-E terminal  F2 rename  Ctrl-Z undo  a add"
    } else if grid.sheet.tab == Tab::Edges {
        "t nodes  Ctrl-Z undo  Ctrl-S save  a add"
    } else if !app.tables.trail().is_empty() {
        "Esc leave block  Ctrl-Z undo  Ctrl-S save  a add"
    } else {
        "Ctrl-Z undo  Ctrl-S save  a add  w weakest"
    }
}

/// Returns why the model has no results. A row goes by its name, except beside the source.
fn problem(app: &App) -> Option<String> {
    let error = app.answers.problem()?;
    Some(
        match app.faulty_row().filter(|_| !app.layers.has(Level::Source)) {
            Some(row) => format!("{}: {}.{}", row.name, error.cause(), app.way_to_fault()),
            None => error.to_string(),
        },
    )
}

/// Returns the message to show, and whether it is an error.
fn said(app: &App) -> Option<(String, bool)> {
    if app.ahead.is_shown() {
        let waiting: &str = "Keys wait until this is done; Esc drops them";
        return Some(match app.status.message() {
            Some((doing, _)) => (format!("{doing} {waiting}"), false),
            None => (waiting.into(), false),
        });
    }
    let problem: Option<String> = if app.layers.is_covered() || app.awaited().is_some() {
        None
    } else {
        (app.layers.draft().and_then(|draft| draft.error.clone())).or_else(|| problem(app))
    };
    match (app.status.message(), problem) {
        // The report of an edit must not hide that the edit broke the model.
        (Some((done, false)), Some(problem)) if app.layers.top().is_none() => {
            Some((format!("{problem} ({done})"), true))
        }
        (message, problem) => message.or(problem.map(|text| (text, true))),
    }
}

/// Returns the lines above the footer, from the top.
pub fn messages(painter: &Painter, app: &App) -> Vec<(String, Role)> {
    let notices = app.status.notices().iter().rev();
    let mut lines: Vec<(String, Role)> = notices
        .flat_map(|text| {
            painter
                .wrap(text, app.host.size.0 - 2)
                .into_iter()
                .take(MESSAGE_LINES)
        })
        .map(|text| (text, Role::Weak))
        .collect();
    if let Some((text, is_error)) = said(app) {
        let role: Role = Role::Text.unless(is_error, Role::Error);
        let sign: &str = if is_error { "! " } else { "" };
        let mut own: Vec<String> = painter.wrap(&format!("{sign}{text}"), app.host.size.0 - 2);
        if own.len() > MESSAGE_LINES {
            let rest: String = own.split_off(MESSAGE_LINES - 1).join(" ");
            own.push(rest);
        }
        lines.extend(own.into_iter().map(|text| (text, role)));
    }
    lines
}

fn hint(painter: &mut Painter, area: Rect, key: &str, meaning: &str) -> Rect {
    let rest: Rect = painter.text(area, key, Role::Focus);
    after(painter.text(after(rest, 1), meaning, Role::Faint), 2)
}

/// Draws the keys for the menu and for leaving at the right, and returns the room that is left.
fn ways_out(painter: &mut Painter, app: &App, area: Rect) -> Rect {
    let to_menu: &str = match app.layers.top() {
        Some(layer) if !matches!(layer.level(), Level::Menu | Level::Preview) => "Esc Space",
        _ => "Space",
    };
    let width: usize = to_menu.len() + " menu  Ctrl-Q quit ".len();
    let (left, right): (Rect, Rect) = split_columns(area, area.width - width as u16);
    let rest: Rect = hint(painter, right, to_menu, "menu");
    hint(painter, rest, "Ctrl-Q", "quit");
    left
}

pub fn draw(painter: &mut Painter, app: &App, area: Rect) {
    let last: usize = usize::from(area.height) - 1;
    for (above, (text, role)) in messages(painter, app).into_iter().rev().enumerate() {
        let own: Rect = line(area, last - 1 - above);
        painter.clear(own, Role::Text);
        painter.text(after(own, 1), &text, role);
    }
    painter.clear(line(area, last), Role::Text);
    let mut rest: Rect = after(ways_out(painter, app, line(area, last)), 1);
    if app.host.keys == Keys::Vi && app.layers.has(Level::Cell) {
        rest = after(painter.text(rest, "-- TYPING --", Role::Title), 2);
    }
    if let Some(progress) = app.answers.progress() {
        let how: &str = app.layers.top().map_or(", Esc cancels", |_| "");
        rest = painter.right(rest, &format!("{progress}{how}  "), Role::Focus);
    } else if let held @ 1.. = app.what_ifs.count(app.tables.sheet()) {
        let count: String = counted(held, "what-if");
        let key: String = app.host.keys.spell("X");
        rest = painter.right(rest, &format!("{count}, {key} ends  "), Role::Weak);
    }
    let hints: String = hints(app);
    for (key, meaning) in hints.split("  ").filter_map(|own| own.split_once(' ')) {
        let key: String = match app.layers.top() {
            Some(_) => key.into(),
            None => app.host.keys.spell(key),
        };
        if painter.width(&key) + painter.width(meaning) + 3 <= usize::from(rest.width) {
            rest = hint(painter, rest, &key, meaning);
        }
    }
}
