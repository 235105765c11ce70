//! What can lie over the panes: help, a list to pick from, a line to type, or a question.

use std::path::PathBuf;
use std::rc::Rc;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::App;
use super::cursor::moved;
use super::files::Intent;
use super::saving::Saving;
use crate::error::Result;
use crate::tui::editor::Editor;
use crate::tui::keys::{Action, Export, Motion};
use crate::tui::recovery::Orphan;

/// What typed text is for.
#[derive(Clone)]
pub enum Purpose {
    Row,
    Search,
    Param,
    Block,
    Time,
    Range,
    Target(String),
    SaveAs(Option<Intent>),
    Export(Export),
}

/// What picking an item or answering a question does.
#[derive(Clone)]
pub enum Reply {
    Nothing,
    Act(Action),
    Kind(&'static str),
    Theme(String),
    Unknown(String),
    /// A file or folder, and whether it is wanted as the baseline.
    Path(PathBuf, bool),
    Guard(Intent),
    Proceed(Intent),
    SaveThen(Intent),
    SaveAs(Option<Intent>),
    Write(Saving),
    Export(Export, PathBuf),
    DiscardSource,
    Discard(Rc<Orphan>),
}

#[derive(Clone)]
pub struct Item {
    pub label: String,
    pub detail: String,
    pub reply: Reply,
}

#[derive(Clone)]
pub struct Picker {
    pub title: String,
    pub items: Vec<Item>,
    pub filter: Editor,
    /// Among the items that pass the filter.
    pub index: usize,
    /// For files: the folder that a typed path starts from, and whether it is for the baseline.
    pub paths: Option<(PathBuf, bool)>,
    /// What Esc does.
    pub cancel: Reply,
}

impl Picker {
    /// The items that have every word of the filter; those that start with it come first.
    pub fn matches(&self) -> Vec<&Item> {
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

    fn chosen(&self) -> Option<Reply> {
        let typed = self.paths.as_ref().map(|(folder, baseline)| {
            (
                folder.join(super::files::expanded(&self.filter.text())),
                *baseline,
            )
        });
        match (self.matches().get(self.index), typed) {
            (Some(item), _) if !self.filter.text().contains('/') || self.paths.is_none() => {
                Some(item.reply.clone())
            }
            (_, typed) => typed.map(|(path, baseline)| Reply::Path(path, baseline)),
        }
    }
}

#[derive(Clone)]
pub enum Overlay {
    Help {
        scroll: usize,
    },
    Picker(Box<Picker>),
    Prompt {
        title: String,
        editor: Box<Editor>,
        purpose: Purpose,
    },
    Question {
        text: String,
        answers: Vec<(KeyCode, &'static str, Reply)>,
    },
}

impl Overlay {
    pub fn editor(&mut self) -> Option<&mut Editor> {
        match self {
            Overlay::Picker(picker) => Some(&mut picker.filter),
            Overlay::Prompt { editor, .. } => Some(editor),
            _ => None,
        }
    }
}

impl App {
    pub(super) fn prompt(&mut self, purpose: Purpose, title: &str, text: &str) {
        self.mode.overlay = Some(Overlay::Prompt {
            title: title.into(),
            editor: Box::new(Editor::line(text)),
            purpose,
        });
    }

    pub(super) fn question(&mut self, text: String, answers: Vec<(KeyCode, &'static str, Reply)>) {
        self.mode.overlay = Some(Overlay::Question { text, answers });
    }

    pub(super) fn overlay_key(&mut self, key: KeyEvent, action: Option<Action>) -> Result<()> {
        let Some(mut overlay) = self.mode.overlay.take() else {
            return Ok(());
        };
        let cancels = key.code == KeyCode::Esc
            || (action == Some(Action::Quit) && key.modifiers.contains(KeyModifiers::CONTROL));
        let page = usize::from(self.size.1).saturating_sub(6).max(1);
        match (&mut overlay, key.code, action) {
            (Overlay::Picker(picker), ..) if cancels => return self.reply(picker.cancel.clone()),
            _ if cancels => return Ok(()),
            (Overlay::Help { scroll }, _, Some(Action::Move(motion))) => {
                *scroll = moved(*scroll, motion, self.scroll_limit.get() + 1, 1, page)
            }
            (Overlay::Help { .. }, ..) => return Ok(()),
            (Overlay::Question { answers, .. }, code, _) => {
                if let Some((.., reply)) = answers.iter().find(|(own, ..)| *own == code) {
                    return self.reply(reply.clone());
                }
            }
            (Overlay::Picker(picker), KeyCode::Enter, _) => {
                if let Some(reply) = picker.chosen() {
                    return self.reply(reply);
                }
            }
            (
                Overlay::Picker(picker),
                KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown | KeyCode::Tab,
                _,
            ) => {
                let motion = if let Some(Action::Move(motion)) = action {
                    motion
                } else {
                    Motion::Down
                };
                picker.index = moved(picker.index, motion, picker.matches().len(), 1, page);
            }
            (Overlay::Picker(picker), ..) => {
                picker.index = if picker.filter.key(key) {
                    0
                } else {
                    picker.index
                }
            }
            // A prompt whose text is refused stays open, so that the text can be mended.
            (
                Overlay::Prompt {
                    editor, purpose, ..
                },
                KeyCode::Enter,
                _,
            ) => {
                return self
                    .submit(purpose.clone(), editor.text().trim())
                    .inspect_err(|_| self.mode.overlay = Some(overlay));
            }
            (Overlay::Prompt { editor, .. }, ..) => drop(editor.key(key)),
        }
        self.mode.overlay = Some(overlay);
        self.overlay_changed()
    }

    /// A theme is tried on, and a target solved for, while it is being chosen.
    pub(super) fn overlay_changed(&mut self) -> Result<()> {
        match &mut self.mode.overlay {
            Some(Overlay::Picker(picker)) => {
                picker.index = picker.index.min(picker.matches().len().saturating_sub(1));
                picker
                    .chosen()
                    .filter(|reply| matches!(reply, Reply::Theme(_)))
                    .map_or(Ok(()), |theme| self.reply(theme))
            }
            Some(Overlay::Prompt {
                editor,
                purpose: Purpose::Target(unknown),
                ..
            }) => {
                let (unknown, text) = (unknown.clone(), editor.text());
                self.set_question(unknown, &text).or(Ok(()))
            }
            _ => Ok(()),
        }
    }
}
