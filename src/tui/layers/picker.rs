//! A picker is a list to filter and pick from.

use std::rc::Rc;

use crossterm::event::KeyCode;

use crate::error::Result;
use crate::tui::app::{App, Layer, Response, Then, then};
use crate::tui::completion::Completer;
use crate::tui::editor::Editor;
use crate::tui::geometry::{after, line, split_columns, split_rows, window};
use crate::tui::keys::{self, Motion};
use crate::tui::paint::Painter;
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

/// The items' explanations start after labels of at most this width.
const LABELS: usize = 20;

#[derive(Clone)]
pub struct Item {
    label: String,
    /// This says what the item is, or is for.
    about: String,
    /// This note stands at the right, and may give the item's key.
    detail: String,
    /// The filter also finds the item by these words.
    words: &'static str,
    /// This says why the item does not apply, and is shown in place of `about`.
    misfit: Option<String>,
    /// This preview runs while the item is highlighted.
    trial: Option<Then>,
    /// Only a filter brings the item into the list.
    is_rare: bool,
    pick: Then,
}

pub fn item(
    label: impl Into<String>,
    detail: &str,
    pick: impl Fn(&mut App) -> Result<()> + 'static,
) -> Item {
    Item {
        label: label.into(),
        about: String::new(),
        detail: detail.into(),
        words: "",
        misfit: None,
        trial: None,
        is_rare: false,
        pick: then(pick),
    }
}

impl Item {
    pub fn about(mut self, about: &str, words: &'static str) -> Item {
        self.about = about.into();
        self.words = words;
        self
    }

    pub fn rare(self) -> Item {
        Item {
            is_rare: true,
            ..self
        }
    }

    pub fn tried_on(mut self, trial: Then) -> Item {
        self.trial = Some(trial);
        self
    }

    pub fn unless(mut self, misfit: Option<&str>) -> Item {
        self.misfit = misfit.map(|why| format!("Not here: {why}"));
        self
    }

    /// Ranks the item against a lower-case filter. Lower is better, and `None` is no match.
    fn rank(&self, filter: &str) -> Option<usize> {
        let label: String = self.label.to_lowercase();
        let named: String = format!("{label} {}", self.words);
        let all: String = format!("{named} {} {}", self.about, self.detail).to_lowercase();
        let has_all = |text: &str| filter.split_whitespace().all(|word| text.contains(word));
        let tests: [bool; 5] = [
            label == filter.trim(),
            label.starts_with(filter.trim()),
            has_all(&label),
            has_all(&named),
            has_all(&all),
        ];
        tests.into_iter().position(|passes| passes)
    }
}

type TypedPath = Rc<dyn Fn(&str) -> Then>;

#[derive(Clone)]
pub struct Picker {
    title: String,
    items: Vec<Item>,
    filter: Editor,
    /// The highlighted item has this index among those that pass the filter.
    index: usize,
    typed_path: Option<(Completer, TypedPath)>,
    /// The filter has these completions, while it is a path.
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

    /// Starts with a filter that has been typed already.
    pub fn filtered(mut self, typed: &str) -> Picker {
        if !typed.is_empty() {
            (self.filter, self.index) = (Editor::line(typed), 0);
        }
        self
    }

    /// Makes Esc run `undo`, to end the preview of an item.
    pub fn undone_by(mut self, undo: Then) -> Picker {
        self.undo = Some(undo);
        self
    }

    /// Takes a filter that has a `/`, or matches nothing, as a path.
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

    /// Returns the items that have every word of the filter; the best answers come first.
    fn matches(&self) -> Vec<&Item> {
        if let Some(paths) = &self.paths {
            return paths.iter().collect();
        }
        let filter = self.filter.text().to_lowercase();
        let mut ranked: Vec<(usize, &Item)> = self
            .items
            .iter()
            .filter(|item| !item.is_rare || !filter.is_empty())
            .filter_map(|item| Some((item.rank(&filter)?, item)))
            .collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        ranked.into_iter().map(|(_, item)| item).collect()
    }

    fn list_paths(&mut self) {
        let text = self.filter.text();
        let typed_path = if text.contains('/') {
            self.typed_path.as_ref()
        } else {
            None
        };
        self.paths = typed_path.map(|(complete, pick)| {
            let listed = |path: String| {
                let open: Then = pick(&path);
                item(path, "", move |app| open(app))
            };
            complete(&text).into_iter().map(listed).collect()
        });
    }

    fn chosen(&self) -> Option<Then> {
        let text = self.filter.text();
        let matches = self.matches();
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
                        self.filter = Editor::line(&label);
                        self.index = 0;
                    }
                }
                KeyCode::Up
                | KeyCode::Down
                | KeyCode::PageUp
                | KeyCode::PageDown
                | KeyCode::Tab => {
                    let motion = keys::motion(key, app.host.keys).unwrap_or(Motion::Down);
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
        if let Some(trial) = self
            .matches()
            .get(self.index)
            .and_then(|item| item.trial.clone())
        {
            trial(app)?;
        }
        Ok(Response::Stay)
    }

    fn draw(&self, painter: &mut Painter, _: &App) {
        let is_explained: bool = self.items.iter().any(|item| !item.about.is_empty());
        let labels = self.items.iter().map(|item| painter.width(&item.label));
        let widest: usize = labels.max().unwrap_or(0);
        let width: u16 = if is_explained {
            96
        } else if self.typed_path.is_some() || widest > 32 {
            70
        } else {
            46
        };
        let usual = self.items.iter().filter(|item| !item.is_rare).count();
        let explaining: u16 = if is_explained { 3 } else { 0 };
        let area = painter.dialog(&self.title, width, usual.min(14) as u16 + 3 + explaining);
        let (filter, rest) = split_rows(area, 1);
        let (list, below) = split_rows(rest, rest.height.saturating_sub(explaining));
        let (_, below) = split_rows(below, 1);
        let rest = painter.text(filter, "/ ", Role::Faint);
        painter.editor(rest, &self.filter, Role::Given);
        let matches = self.matches();
        let page = usize::from(list.height).max(1);
        let first = window(self.index / page * page + page / 2, matches.len(), page);
        for (y, item) in matches.iter().skip(first).take(page).enumerate() {
            let (marker, role) = if first + y == self.index {
                ("> ", Role::Cursor)
            } else {
                ("  ", Role::Text)
            };
            let rest = painter.right(line(list, y), &item.detail, Role::Focus);
            let start = painter.text(rest, marker, Role::Focus);
            let rest = painter.text(start, &item.label, role);
            let padding: usize = widest
                .min(LABELS)
                .saturating_sub(painter.width(&item.label));
            let (about, _) = split_columns(
                after(rest, padding + 2),
                rest.width.saturating_sub(padding as u16 + 3),
            );
            match &item.misfit {
                Some(why) => painter.text(about, why, Role::Weak),
                None => painter.text(about, &item.about, Role::Faint),
            };
        }
        // The chosen item's explanation is repeated, as the list may have cut it short.
        if let Some(item) = matches.get(self.index) {
            painter.paragraph(
                below,
                item.misfit.as_ref().unwrap_or(&item.about),
                Role::Text,
            );
        }
        if matches.is_empty() && self.typed_path.is_none() {
            let text: &str = "Nothing matches. Try another word, or Esc to go back.";
            painter.paragraph(list, text, Role::Weak);
        }
    }

    fn hints(&self) -> &'static str {
        match self.typed_path {
            Some(_) => "Type a name or path  Tab complete  Enter accept  ↑↓ choose",
            None => "Type to filter  ↑↓ choose  Enter accept",
        }
    }
}
