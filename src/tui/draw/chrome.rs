//! The title, the row of views, and the status line.

use ratatui::layout::Rect;

use crate::analysis::curve;
use crate::text::counted;
use crate::tui::app::{App, Level};
use crate::tui::bar;
use crate::tui::geometry::{after, line};
use crate::tui::keys::Action;
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::picture::Picture;
use crate::tui::sheet::Tab;
use crate::tui::theme::Role;

pub fn header(painter: &mut Painter, app: &App, area: Rect) {
    let unit = app.tables.sheet().scope.unit;
    let time = match &app.time {
        Some(time) => format!("t = {}", curve::label(&time.in_unit(unit))),
        None => "time in".into(),
    };
    let corner = format!(" {time} {}  ? help ", unit.symbol());
    let rest = painter.right(line(area, 0), &corner, Role::Faint);
    let rest = painter.text(rest, " nubar ", Role::Focus);
    let star = if app.document.is_unsaved() { "*" } else { "" };
    let title = format!(" {}{star}", app.document.title());
    let mut rest = painter.text(rest, &title, Role::Title);
    for entered in app.tables.trail() {
        rest = painter.text(rest, &format!(" › {}", entered.name), Role::Focus);
    }
    let description = app.answers.summary().map_or("", |own| &own.description);
    painter.text(rest, &format!("  {description}"), Role::Text);

    let open = if app.layers.has(Level::Source) {
        Action::Source
    } else {
        Action::Show(app.panes.view)
    };
    for tab in bar::tabs(area.width) {
        let rest = painter.text(after(tab.area, 1), &tab.key, Role::Focus);
        let role = Role::Faint.unless(tab.action == open, Role::Cursor);
        painter.text(after(rest, 1), tab.label, role);
    }
}

fn hints(app: &App) -> &'static str {
    if let Some(layer) = app.layers.top() {
        return layer.hints();
    }
    let grid = app.tables.table();
    let column = grid.sheet.columns.get(grid.column);
    match (app.panes.focus, app.views.named(app.panes.view)) {
        _ if app.tables.anchor().is_some() => {
            "y copy  & duct  ( group  Ctrl-K delete  D duplicate  Ctrl-D fill  J/K move  F series  Esc end"
        }
        (Pane::Settings, _) => {
            "Enter edit  +/- nudge  a add param  Ctrl-K delete  Tab next pane  : commands"
        }
        (Pane::Diagram, _) if matches!(Picture::of(&grid.sheet), Picture::Network) => {
            match app.panes.lens.level {
                0 => "+/- zoom  ↑↓ select  z whole screen  Tab next pane  : commands",
                _ => "+/- zoom  ←↑↓→ pan  z whole screen  Tab next pane  : commands",
            }
        }
        (Pane::Diagram, _) => "z zoom  ↑↓ select  Tab next pane  : commands",
        (Pane::View, Some(view)) => view.hints(),
        _ if grid.sheet.tab == Tab::Shared => {
            "0-9 edit  $ back  x what if  a add  F2 rename  Ctrl-K delete  u undo  : commands"
        }
        _ if app.tables.block_here(Pane::Table).is_some() => {
            "Enter step in  < out  ~ copy/shared  ) ungroup  ^ tree  a add  u undo  : commands"
        }
        _ if grid.sheet.node_at(grid.row(), grid.column).is_some() => {
            "A-Z retype  a add  Ctrl-E terminal  F2 rename  Ctrl-K delete  t next table  u undo"
        }
        _ if column.is_some_and(|column| !column.is_numeric()) => {
            "A-Z retype  Enter edit  a add  Ctrl-K delete  u undo  t next table  : commands"
        }
        _ if !app.tables.trail().is_empty() => {
            "0-9 edit  < leave block  a add  Ctrl-K delete  u undo  B block  : commands"
        }
        _ if app.tables.sheet().tabs().len() > 1 => {
            "0-9 edit  t next table  a add  Ctrl-K delete  u undo  Ctrl-S save  : commands  q quit"
        }
        _ => {
            "0-9 edit  a add  Ctrl-K delete  u undo  Ctrl-S save  : commands  q quit  Tab next pane"
        }
    }
}

/// Above the `taken` lines at the bottom.
fn notices(painter: &mut Painter, app: &App, area: Rect, taken: usize) {
    for (index, text) in app.status.notices().iter().enumerate() {
        let own = line(area, usize::from(area.height) - taken - 1 - index);
        painter.clear(own, Role::Text);
        painter.text(after(own, 1), text, Role::Weak);
    }
}

/// A message may take up to three lines, over the bottom of the panes.
pub fn status(painter: &mut Painter, app: &App, area: Rect) {
    let edit_error = app.layers.draft().and_then(|draft| draft.error.clone());
    let problem = edit_error
        .or_else(|| app.answers.problem().map(ToString::to_string))
        .filter(|_| {
            !app.layers.has(Level::Dialog)
                && !app.layers.has(Level::Preview)
                && app.awaited().is_none()
        });

    let said = match (app.status.message(), problem) {
        // What an edit has done must not hide that it broke the model.
        (Some((done, false)), Some(problem)) if app.layers.top().is_none() => {
            Some((format!("{problem} ({done})"), true))
        }
        (message, problem) => message.or(problem.map(|text| (text, true))),
    };
    if let Some((text, is_error)) = said {
        let role = Role::Text.unless(is_error, Role::Error);
        let sign = if is_error { "! " } else { "" };
        let mut lines = painter.wrap(&format!("{sign}{text}"), area.width - 2);
        if lines.len() > 3 {
            lines = vec![lines[0].clone(), lines[1].clone(), lines[2..].join(" ")];
        }
        for (index, text) in lines.iter().enumerate() {
            let own = line(area, usize::from(area.height) - lines.len() + index);
            painter.clear(own, Role::Text);
            painter.text(after(own, 1), text, role);
        }
        return notices(painter, app, area, lines.len());
    }
    notices(painter, app, area, 1);
    let mut rest = line(area, usize::from(area.height) - 1);
    if let Some(progress) = app.answers.progress() {
        let how = app.layers.top().map_or(", Esc cancels", |_| "");
        rest = painter.right(rest, &format!(" {progress}{how} "), Role::Focus);
    } else if let held @ 1.. = app.what_ifs.count(app.tables.sheet()) {
        let count = counted(held, "what-if");
        rest = painter.right(rest, &format!(" {count}, X ends "), Role::Weak);
    }
    rest = after(rest, 1);
    let hints = hints(app).split("  ");
    for (key, meaning) in hints.filter_map(|hint| hint.split_once(' ')) {
        if painter.width(key) + painter.width(meaning) < usize::from(rest.width) {
            rest = painter.text(rest, key, Role::Focus);
            rest = painter.text(after(rest, 1), meaning, Role::Faint);
            rest = after(rest, 2);
        }
    }
}
