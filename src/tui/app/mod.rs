//! The interface's state. A key becomes an action, an action changes the state, and drawing
//! only reads it.

mod actions;
mod changes;
mod chart;
mod cursor;
mod definitions;
mod dialogs;
mod edit;
mod export;
mod files;
mod grid;
mod mouse;
mod overlay;
mod pasting;
mod places;
mod recovering;
mod rows;
mod saving;
mod searching;
mod source;
mod views;
mod what_if;

pub use edit::Edit;
pub use grid::Grid;
pub use overlay::Overlay;
pub use views::{View, Views};

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::Event;
use super::editor::Editor;
use super::history::History;
use super::recovery::Journal;
use super::sheet::{Member, Sheet, Tab};
use super::terminal::input::Input;
use super::theme::Theme;
use super::work::{Desk, Forced, Subject, Worker, guarded};
use crate::error::{Key, Result};
use crate::model::Part;
use crate::scenario::build::Figure;
use crate::scenario::{Document, Node};
use files::Origin;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pane {
    #[default]
    Table,
    Settings,
    Diagram,
    View,
}

/// All that Esc can change, so that an Esc that turns out to be half an arrow key can be undone.
#[derive(Clone, Default)]
pub struct Mode {
    pub focus: Pane,
    pub view: View,
    pub zoomed: bool,
    pub edit: Option<Edit>,
    pub overlay: Option<Overlay>,
    pub source: Option<Editor>,
    /// The other end of the selected rows.
    pub anchor: Option<usize>,
}

/// Where the cursor is, in a form that outlives the sheet.
#[derive(Clone)]
pub struct Place {
    home: Vec<Key>,
    tab: Tab,
    row: usize,
    column: usize,
    trail: Vec<Entered>,
}

/// A block that the user stepped into.
#[derive(Clone)]
pub struct Entered {
    pub name: String,
    /// The part of the outer system that it was entered through.
    pub member: Option<Member>,
    from: (Vec<Key>, Tab, usize, usize),
}

/// What only the event loop can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Copy(String),
    Mouse(bool),
    Repaint,
    Suspend,
    Quit,
}

#[derive(Clone, Default)]
pub struct Environment {
    pub budget: usize,
    pub themes: Option<PathBuf>,
    pub journals: Option<PathBuf>,
    pub ascii: bool,
}

pub struct App {
    pub environment: Environment,
    pub size: (u16, u16),
    pub theme: Theme,
    pub mode: Mode,
    pub table: Grid,
    pub settings: Grid,
    pub trail: Vec<Entered>,
    pub views: Views,
    pub forced: Vec<Forced>,
    pub desk: Desk,
    /// The results before the last edit began.
    pub before: Option<crate::engine::Outcome>,
    /// What to tell the user until the next key, and whether it is an error.
    pub message: Option<(String, bool)>,
    pub origin: Origin,
    pub effects: Vec<Effect>,
    /// Saves, loads and exports that are under way.
    pub tasks: usize,
    /// How far the text on show can scroll. Only drawing knows, as it does the wrapping.
    pub scroll_limit: Cell<usize>,
    history: History<Place>,
    pub journal: Journal,
    saving: Option<saving::UnderWay>,
    mouse: bool,
    before_escape: Option<Mode>,
    /// The one component that the last input changed, if it changed nothing else.
    lone_change: Option<(Member, Option<Part>)>,
    /// The source pane's text, once it has been typed in.
    typing: Option<Arc<String>>,
    clipboard: Option<(Tab, Vec<Node>)>,
    search: String,
    /// The remarks on the model that have been shown.
    remarks: Vec<String>,
    events: Sender<Event>,
}

impl App {
    pub fn new(environment: Environment, theme: Theme, events: Sender<Event>) -> App {
        let post = events.clone();
        let worker = Worker::start(environment.budget, move |message| {
            drop(post.send(Event::Worker(message)))
        });
        let grid = Grid::new(Sheet::new(
            Node::Null,
            vec!["system".into()],
            &Tab::Components,
            Figure::P,
        ));
        App {
            journal: Journal::new(environment.journals.clone()),
            environment,
            size: (80, 24),
            theme,
            mode: Mode::default(),
            settings: grid.clone(),
            table: grid,
            trail: Vec::new(),
            views: Views::default(),
            forced: Vec::new(),
            desk: Desk::new(worker, Subject::default()),
            before: None,
            message: None,
            origin: Origin::default(),
            effects: Vec::new(),
            tasks: 0,
            scroll_limit: Cell::new(0),
            history: History::new(Document::default()),
            saving: None,
            mouse: false,
            before_escape: None,
            lone_change: None,
            typing: None,
            clipboard: None,
            search: String::new(),
            remarks: Vec::new(),
            events,
        }
    }

    pub fn input(&mut self, input: Input) {
        self.message = None;
        let before_escape = self.before_escape.take();
        let done = match input {
            Input::Unescape => {
                self.mode = before_escape.unwrap_or_else(|| self.mode.clone());
                Ok(())
            }
            Input::Key(key) => {
                self.before_escape =
                    (key.code == crossterm::event::KeyCode::Esc).then(|| self.mode.clone());
                self.key(key)
            }
            Input::Paste(text) => self.paste_text(&text),
            Input::Click(x, y) => self.click(x, y),
            Input::Wheel { up } => (0..3).try_for_each(|_| self.wheel(up)),
        };
        self.conclude(done);
    }

    /// Shows how a step went, and brings all that follows from the state up to date.
    pub fn conclude(&mut self, done: Result<()>) {
        if let Err(error) = done {
            self.message = Some((error.to_string(), true));
        }
        self.keep_cursor_in_view();
        let root = self
            .mode
            .edit
            .as_ref()
            .and_then(|edit| edit.preview.as_ref())
            .map(|sheet| sheet.root.clone());
        let document = root.map_or_else(
            || self.history.document.clone(),
            |root| self.history.document.with_root(root),
        );
        let subject = Subject {
            document,
            typing: self.typing.clone(),
            forced: self.forced.clone(),
            time: self.views.time.clone(),
        };
        self.desk.change(subject, self.lone_change.take());
    }

    /// Asks for what the screen needs. Called once after a burst of events.
    pub fn ask(&mut self) {
        if let Some(why) = self.journal.take_failure() {
            self.message = Some((
                format!("unsaved work cannot be journalled ({why}), so save often"),
                true,
            ));
        }
        let remarks = self
            .desk
            .summary()
            .map(|summary| &summary.remarks)
            .filter(|remarks| **remarks != self.remarks);
        if let (Some(remarks), None, None) = (remarks, &self.mode.edit, &self.message) {
            self.message = (!remarks.is_empty()).then(|| (remarks.join("; "), false));
            self.remarks = remarks.clone();
        }
        self.desk.ask(self.wants());
    }

    fn say(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), false));
    }

    pub fn document(&self) -> &Document {
        &self.history.document
    }

    /// Whether the model or the text being typed has an error, so that results are the last valid ones.
    pub fn is_invalid(&self) -> bool {
        let edit = self.mode.edit.as_ref();
        self.desk.problem().is_some() || edit.is_some_and(|edit| edit.error.is_some())
    }

    pub fn is_unsaved(&self) -> bool {
        self.history.is_unsaved() || self.typing.is_some()
    }

    /// Runs slow file work on its own thread, and then `finish` on this one.
    fn in_background<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        finish: impl FnOnce(&mut App, T) -> Result<()> + Send + 'static,
    ) {
        let events = self.events.clone();
        self.tasks += 1;
        std::thread::spawn(move || {
            let result = guarded(work);
            let _ = events.send(Event::Task(Box::new(move |app| {
                app.tasks -= 1;
                app.message = None;
                let done = result.and_then(|value| finish(app, value));
                app.conclude(done);
            })));
        });
    }
}
