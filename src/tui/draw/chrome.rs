//! The title, the row of views, and the status line.

use ratatui::layout::Rect;

use super::painter::{Painter, after, line};
use crate::analysis::curve;
use crate::text::counted;
use crate::tui::NOTICEABLE;
use crate::tui::app::{App, Overlay, Pane, View};
use crate::tui::keys::{self, Action};
use crate::tui::theme::Role;

const TABS: [(Action, &str); 8] = [
    (Action::Show(View::Model), "Model"),
    (Action::Show(View::Importance), "Importance"),
    (Action::Show(View::Chart), "Chart"),
    (Action::Show(View::Growth), "Growth"),
    (Action::Show(View::Formula), "Formula"),
    (Action::Show(View::Solve), "Solve"),
    (Action::Show(View::Compare), "Compare"),
    (Action::Source, "YAML"),
];

/// The view whose tab is at this column.
pub fn tab_at(x: u16) -> Option<Action> {
    let mut end = 0;
    let covers = |(_, label): &(Action, &str)| {
        end += label.len() + 3;
        usize::from(x) < end
    };
    TABS.into_iter().find(covers).map(|(action, _)| action)
}

pub fn header(painter: &mut Painter, area: Rect) {
    let app = painter.app;
    let unit = app.table.sheet.scope.unit;
    let moment = app.views.time.as_ref().map(|time| {
        format!(
            "t = {} {}",
            curve::label(&time.in_unit(unit)),
            unit.symbol()
        )
    });
    let rest = painter.right(
        line(area, 0),
        &format!(
            " {}  ? help ",
            moment.unwrap_or_else(|| format!("time in {}", unit.symbol()))
        ),
        Role::Faint,
    );
    let rest = painter.text(rest, " nubar ", Role::Focus);
    let mut rest = painter.text(
        rest,
        &format!(
            " {}{}",
            app.origin.title,
            if app.is_unsaved() { "*" } else { "" }
        ),
        Role::Title,
    );
    for entered in &app.trail {
        rest = painter.text(rest, &format!(" › {}", entered.name), Role::Focus);
    }
    painter.text(
        rest,
        &format!(
            "  {}",
            app.desk
                .summary()
                .map_or("", |summary| &summary.description)
        ),
        Role::Text,
    );

    let open = if app.mode.source.is_some() {
        Action::Source
    } else {
        Action::Show(app.mode.view)
    };
    let mut rest = line(area, 1);
    for (action, label) in TABS {
        let key = keys::bindings()
            .find(|binding| binding.action == action)
            .map_or("", |binding| binding.keys);
        rest = painter.text(after(rest, 1), key, Role::Focus);
        rest = painter.text(
            after(rest, 1),
            label,
            if action == open {
                Role::Cursor
            } else {
                Role::Faint
            },
        );
    }
}

fn hints(app: &App) -> &'static str {
    let mode = &app.mode;
    match (&mode.overlay, mode.focus, mode.view) {
        (Some(Overlay::Help { .. }), ..) => "↑↓ scroll  Esc close",
        (Some(Overlay::Picker(_)), ..) => "↑↓ choose  Enter accept  Esc cancel  Type to filter",
        (Some(Overlay::Prompt { .. }), ..) => "Enter accept  Esc cancel  Ctrl-U clear",
        (Some(Overlay::Question { .. }), ..) => "",
        _ if mode.source.is_some() => "Esc accept and leave  Ctrl-S save  Ctrl-U undo  Ctrl-R redo",
        _ if mode.edit.is_some() => "Enter accept  Esc cancel  Tab next cell  Ctrl-U clear",
        _ if mode.anchor.is_some() => {
            "y copy  d delete  D duplicate  J/K move  Ctrl-D fill  F series  Esc end"
        }
        (_, Pane::Settings, _) => {
            "Enter edit  +/- nudge  a add param  d delete  Tab next pane  : commands"
        }
        (_, Pane::Diagram, _) => "z zoom  ↑↓ select  Tab next pane  : commands",
        (_, Pane::View, View::Importance) => {
            "Enter go to part  ←→ rank by  z zoom  Tab edit  Esc back"
        }
        (_, Pane::View, View::Chart | View::Compare) => {
            "←→ read  ↑↓ measure  o axis  r range  L log  z zoom  Tab edit  Esc back"
        }
        (_, Pane::View, View::Growth) => "←→ page  ↑↓ scroll  z zoom  Tab edit  Esc back",
        (_, Pane::View, View::Solve) => "Enter new question  A apply  Tab edit  Esc back",
        (_, Pane::View, _) => "↑↓ scroll  y copy  z zoom  Tab edit  Esc back",
        _ if app
            .table
            .sheet
            .columns
            .get(app.table.column)
            .is_some_and(|column| !column.is_numeric()) =>
        {
            "Enter edit  Backspace retype  a add  d delete  u undo  t next table  : commands"
        }
        _ if !app.trail.is_empty() => {
            "0-9 edit  < leave block  a add  d delete  u undo  Tab next pane  : commands"
        }
        _ if app.table.sheet.tabs().len() > 1 => {
            "0-9 edit  t next table  a add  d delete  u undo  Ctrl-S save  : commands  q quit"
        }
        _ => "0-9 edit  a add  d delete  u undo  Tab pane  Ctrl-S save  : commands  q quit",
    }
}

/// A message may take up to three lines, over the bottom of the panes.
pub fn status(painter: &mut Painter, area: Rect) {
    let app = painter.app;
    let edit_error = app.mode.edit.as_ref().and_then(|edit| edit.error.clone());
    let problem = edit_error
        .or_else(|| app.desk.problem().map(ToString::to_string))
        .filter(|_| app.mode.overlay.is_none());
    let bottom = line(area, usize::from(area.height) - 1);
    if let Some((text, is_error)) = app.message.clone().or(problem.map(|text| (text, true))) {
        let mut lines = painter.wrap(
            &format!("{}{text}", if is_error { "! " } else { "" }),
            area.width - 2,
        );
        if lines.len() > 3 {
            lines = vec![lines[0].clone(), lines[1].clone(), lines[2..].join(" ")];
        }
        for (index, text) in lines.iter().enumerate() {
            let own = Rect {
                y: area.height - (lines.len() - index) as u16,
                ..bottom
            };
            painter.clear(own, Role::Text);
            painter.text(
                after(own, 1),
                text,
                if is_error { Role::Error } else { Role::Text },
            );
        }
        return;
    }
    let mut rest = bottom;
    if app.desk.busy_for().is_some_and(|busy| busy > NOTICEABLE) {
        let how =
            if app.mode.edit.is_none() && app.mode.source.is_none() && app.mode.overlay.is_none() {
                ", Esc cancels"
            } else {
                ""
            };
        rest = painter.right(
            rest,
            &format!(" {}{how} ", app.desk.progress()),
            Role::Focus,
        );
    } else if !app.forced.is_empty() {
        rest = painter.right(
            rest,
            &format!(" {}, X ends ", counted(app.forced.len(), "what-if")),
            Role::Weak,
        );
    }
    rest = after(rest, 1);
    for (key, meaning) in hints(app)
        .split("  ")
        .filter_map(|hint| hint.split_once(' '))
    {
        if painter.width(key) + painter.width(meaning) < usize::from(rest.width) {
            rest = painter.text(rest, key, Role::Focus);
            rest = painter.text(after(rest, 1), meaning, Role::Faint);
            rest = after(rest, 2);
        }
    }
}
