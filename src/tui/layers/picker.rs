//! A list to filter and pick from.

use std::rc::Rc;

use crossterm::event::KeyCode;

use crate::error::Result;
use crate::tui::app::{App, Layer, Response, Then, then};
use crate::tui::completion::Completer;
use crate::tui::editor::Editor;
use crate::tui::geometry::{line, split_rows, window};
use crate::tui::keys::{self, Motion};
use crate::tui::paint::Painter;
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

#[derive(Clone)]
pub struct Item {
    label: String,
    detail: &'static str,
    pick: Then,
}

pub fn item(
    label: impl Into<String>,
    detail: &'static str,
    pick: impl Fn(&mut App) -> Result<()> + 'static,
) -> Item {
    Item {
        label: label.into(),
        detail,
        pick: then(pick),
    }
}

type TypedPath = Rc<dyn Fn(&str) -> Then>;

#[derive(Clone)]
pub struct Picker {
    title: String,
    items: Vec<Item>,
    filter: Editor,
    /// Among the items that pass the filter.
    index: usize,
    typed_path: Option<(Completer, TypedPath)>,
    /// What the filter may become, while it is a path.
    paths: Option<Vec<Item>>,
    undo: Option<Then>,
}

impl Picker {
    pub fn new(title: &str, items: impl IntoIterator<Item = Item>) -> Picker {
        Picker {
            title: title.into(),
            items: items.into_iter().collect(),
            filter: Editor::line(""),
            index: 0,
            typed_path: None,
            paths: None,
            undo: None,
        }
    }

    pub fn starting_at(mut self, label: &str) -> Picker {
        self.index = self
            .items
            .iter()
            .position(|item| item.label == label)
            .unwrap_or(0);
        self
    }

    /// Each item is tried on while it is chosen, and Esc runs `undo`.
    pub fn live(mut self, undo: Then) -> Picker {
        self.undo = Some(undo);
        self
    }

    /// A filter that has a `/`, or matches nothing, is taken as a path.
    pub fn taking_paths(
        mut self,
        completer: Completer,
        pick: impl Fn(&str) -> Then + 'static,
    ) -> Picker {
        self.typed_path = Some((completer, Rc::new(pick)));
        self
    }

    pub fn open(self, app: &mut App) {
        app.layers.open(self);
    }

    /// The items that have every word of the filter; those that start with it come first.
    fn matches(&self) -> Vec<&Item> {
        if let Some(paths) = &self.paths {
            return paths.iter().collect();
        }
        let filter = self.filter.text().to_lowercase();
        let has_words = |item: &&Item| {
            filter.split_whitespace().all(|word| {
                item.label.to_lowercase().contains(word) || item.detail.to_lowercase() == word
            })
        };
        let mut matches: Vec<&Item> = self.items.iter().filter(has_words).collect();
        matches.sort_by_key(|item| !item.label.to_lowercase().starts_with(filter.trim()));
        matches
    }

    fn list_paths(&mut self) {
        let text = self.filter.text();
        self.paths =
            self.typed_path
                .as_ref()
                .filter(|_| text.contains('/'))
                .map(|(complete, pick)| {
                    let listed = |path: String| Item {
                        pick: pick(&path),
                        label: path,
                        detail: "",
                    };
                    complete(&text).into_iter().map(listed).collect()
                });
    }

    fn chosen(&self) -> Option<Then> {
        let (text, matches) = (self.filter.text(), self.matches());
        match (matches.get(self.index), &self.typed_path) {
            (None, Some((_, pick))) => Some(pick(&text)),
            (item, _) => Some(item?.pick.clone()),
        }
    }
}

impl Layer for Picker {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        match input {
            Input::Key(key) if keys::dismisses(key) => {
                return Ok(self
                    .undo
                    .clone()
                    .map_or(Response::Close, Response::CloseThen));
            }
            Input::Key(key) => match key.code {
                KeyCode::Enter => {
                    return Ok(self.chosen().map_or(Response::Stay, Response::CloseThen));
                }
                KeyCode::Tab if self.typed_path.is_some() => {
                    if let Some(label) = self
                        .matches()
                        .get(self.index)
                        .map(|item| item.label.clone())
                    {
                        (self.filter, self.index) = (Editor::line(&label), 0);
                    }
                }
                KeyCode::Up
                | KeyCode::Down
                | KeyCode::PageUp
                | KeyCode::PageDown
                | KeyCode::Tab => {
                    let motion = keys::motion(key).unwrap_or(Motion::Down);
                    self.index = motion.apply(self.index, self.matches().len(), 1, app.host.page());
                }
                _ if self.filter.key(*key) => self.index = 0,
                _ => {}
            },
            Input::Paste(text) => self.filter.paste(text),
            _ => return Ok(Response::Stay),
        }
        self.list_paths();
        self.index = self.index.min(self.matches().len().saturating_sub(1));
        if let Some(try_on) = self.undo.as_ref().and_then(|_| self.chosen()) {
            try_on(app)?;
        }
        Ok(Response::Stay)
    }

    fn draw(&self, painter: &mut Painter, _: &App) {
        let is_wide =
            self.typed_path.is_some() || self.items.iter().any(|item| item.label.len() > 32);
        let width = if is_wide { 70 } else { 46 };
        let area = painter.dialog(&self.title, width, self.items.len().min(14) as u16 + 3);
        let (filter, list) = split_rows(area, 1);
        let rest = painter.text(filter, "/ ", Role::Faint);
        painter.editor(rest, &self.filter, Role::Given);
        let (matches, page) = (self.matches(), usize::from(list.height).max(1));
        let first = window(self.index / page * page + page / 2, matches.len(), page);
        for (y, item) in matches.iter().skip(first).take(page).enumerate() {
            let (marker, role) = match first + y == self.index {
                true => ("> ", Role::Cursor),
                false => ("  ", Role::Text),
            };
            let rest = painter.right(line(list, y), item.detail, Role::Faint);
            let rest = painter.text(rest, marker, Role::Focus);
            painter.text(rest, &item.label, role);
        }
    }

    fn hints(&self) -> &'static str {
        match self.typed_path {
            Some(_) => "↑↓ choose  Tab complete  Enter accept  Esc cancel  Type a name or path",
            None => "↑↓ choose  Enter accept  Esc cancel  Type to filter",
        }
    }
}
