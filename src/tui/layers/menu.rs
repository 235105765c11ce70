//! Space opens the menu. The next key acts, whether or not the menu has been drawn.

use ratatui::layout::Rect;

use crate::error::{Result, bail};
use crate::tui::app::{App, Layer, Level, Response, then};
use crate::tui::commands::{act, fitness};
use crate::tui::geometry::{after, line};
use crate::tui::keys::{self, Action, Binding, GROUPS};
use crate::tui::paint::Painter;
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

/// So much room lies between two columns.
const GAP: usize = 2;

#[derive(Clone)]
pub struct Menu;

/// This is a key with its label, or a group's title without a key.
struct MenuEntry {
    key: String,
    label: &'static str,
}

impl MenuEntry {
    fn width(&self) -> usize {
        self.key.len() + usize::from(!self.key.is_empty()) + self.label.chars().count()
    }
}

/// Returns the key to list. Arrows, Enter and the like need no menu entry.
fn listed_key(binding: &Binding) -> Option<String> {
    let first: &str = binding.keys.split(' ').next()?;
    let is_command: bool = first.len() == 1 || first.starts_with("Ctrl-") || first == "F2";
    match (binding.action, binding.letter) {
        (Action::Move(_) | Action::Nudge { .. } | Action::Redraw, _) => None,
        (_, Some(letter)) => Some(letter.into()),
        (_, None) => is_command.then(|| first.into()),
    }
}

fn entries(app: &App) -> Vec<MenuEntry> {
    let mut entries: Vec<MenuEntry> = Vec::new();
    for (title, bindings) in GROUPS {
        let entry = |binding: &Binding| {
            Some(MenuEntry {
                key: listed_key(binding)?,
                label: binding.label,
            })
        };
        let group: Vec<MenuEntry> = bindings
            .iter()
            .filter(|own| fitness::misfit(app, own.action).is_none())
            .filter_map(entry)
            .collect();
        if !group.is_empty() {
            entries.push(MenuEntry {
                key: String::new(),
                label: title,
            });
            entries.extend(group);
        }
    }
    entries
}

/// Splits the entries into columns of at most `height` lines, none of which ends in a title.
fn columns(mut entries: &[MenuEntry], height: usize) -> Vec<&[MenuEntry]> {
    let mut columns: Vec<&[MenuEntry]> = Vec::new();
    while !entries.is_empty() {
        let most: usize = height.min(entries.len());
        let count: usize = most - usize::from(entries[most - 1].key.is_empty());
        columns.push(&entries[..count]);
        entries = &entries[count..];
    }
    columns
}

fn width_of(column: &[MenuEntry]) -> usize {
    column.iter().map(MenuEntry::width).max().unwrap_or(0) + GAP
}

impl Layer for Menu {
    fn handle(&mut self, _: &mut App, input: &Input) -> Result<Response> {
        let Input::Key(key) = *input else {
            return Ok(Response::Close);
        };
        let action: Option<Action> = match keys::after_space(&key) {
            Some(Action::Menu) => return Ok(Response::Close),
            _ if keys::dismisses(&key) => return Ok(Response::Close),
            // An arrow key suggests that the user wants a list to choose from, so the palette
            // opens.
            Some(Action::Move(_)) if keys::printed(&key).is_none() => Some(Action::Palette),
            action => action,
        };
        Ok(Response::CloseThen(then(move |app| match action {
            Some(action) => act(app, action),
            None => bail!(
                "the menu has no {}; Space shows it again, and : finds any command",
                keys::name(&key)
            ),
        })))
    }

    /// Draws the menu at the bottom, in as few lines as the width allows.
    fn draw(&self, painter: &mut Painter, app: &App) {
        let (width, height): (u16, u16) = app.host.size;
        let entries: Vec<MenuEntry> = entries(app);
        let tallest: usize = usize::from(height) - 4;
        let fits = |lines: &usize| {
            let needed: usize = columns(&entries, *lines).into_iter().map(width_of).sum();
            needed < usize::from(width)
        };
        let fitting: Option<usize> = (8..=tallest).find(fits);
        let lines: usize = fitting.unwrap_or(tallest);
        let pane: Rect = Rect::new(0, height - 3 - lines as u16, width, lines as u16 + 2);
        painter.clear(pane, Role::Text);
        let mut area: Rect = after(painter.pane(pane, "Menu", true), 1);
        if fitting.is_none() {
            painter.footer(pane, ": has the rest", Role::Weak);
        }
        for column in columns(&entries, lines) {
            for (y, entry) in column.iter().enumerate() {
                if entry.key.is_empty() {
                    painter.text(line(area, y), entry.label, Role::Title);
                } else {
                    let rest: Rect = painter.text(line(area, y), &entry.key, Role::Focus);
                    painter.text(after(rest, 1), entry.label, Role::Text);
                }
            }
            area = after(area, width_of(column));
        }
    }

    fn hints(&self) -> &'static str {
        "Press a key  : all commands  Esc close"
    }

    fn level(&self) -> Level {
        Level::Menu
    }
}
