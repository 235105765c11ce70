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
pub struct MenuEntry {
    key: String,
    label: &'static str,
}

impl MenuEntry {
    pub fn new(key: impl ToString, label: &'static str) -> MenuEntry {
        MenuEntry {
            key: key.to_string(),
            label,
        }
    }

    fn width(&self) -> usize {
        self.key.len() + usize::from(!self.key.is_empty()) + self.label.chars().count()
    }
}

pub fn entries(app: &App) -> Vec<MenuEntry> {
    let applies =
        |binding: &&Binding| binding.is_listed && fitness::misfit(app, binding.action).is_none();
    let entry = |binding: &Binding| {
        let key = binding
            .letter
            .map_or_else(|| app.host.keys.way_to(binding), String::from);
        MenuEntry::new(key, binding.label)
    };
    let group = |(title, bindings): (&'static str, &[Binding])| {
        let entries = Vec::from_iter(bindings.iter().filter(applies).map(entry));
        (!entries.is_empty())
            .then(|| MenuEntry::new("", title))
            .into_iter()
            .chain(entries)
    };
    GROUPS.into_iter().flat_map(group).collect()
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

/// Draws the menu at the bottom, in as few lines as the width allows.
pub fn draw(painter: &mut Painter, app: &App, entries: &[MenuEntry]) {
    let (width, height): (u16, u16) = app.host.size;

    let tallest = usize::from(height) - 4;
    let fits = |lines: &usize| {
        let needed = columns(entries, *lines)
            .into_iter()
            .map(width_of)
            .sum::<usize>();
        needed < usize::from(width)
    };
    let fitting: Option<usize> = (entries.len().min(8)..=tallest).find(fits);
    let lines = fitting.unwrap_or(tallest);
    let pane: Rect = Rect::new(0, height - 3 - lines as u16, width, lines as u16 + 2);
    painter.clear(pane, Role::Text);
    let mut area: Rect = after(painter.pane(pane, "Menu", true), 1);
    if fitting.is_none() {
        painter.footer(pane, ": has the rest", Role::Weak);
    }
    for column in columns(entries, lines) {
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

    fn draw(&self, painter: &mut Painter, app: &App) {
        draw(painter, app, &entries(app));
    }

    fn hints(&self) -> &'static str {
        "Press a key  : all commands  Esc close"
    }

    fn level(&self) -> Level {
        Level::Menu
    }
}
