//! This module has the owners of the interface's state, and the steps that keep them in agreement.
//!
//! Layers, views and commands all act on an `App`. It knows them only through the traits here.

mod ahead;
mod host;
mod layer;
mod view;

pub use host::{Effect, Environment, Host};
pub use layer::{Draft, Layer, Layers, Level, Response};
pub use view::{View, Views};

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc::Sender;

use ratatui::layout::Rect;

use super::commands::sharing;
use super::document::{Journal, OpenDocument, Provenance, SaveQueue};
use super::keys::{Motion, ViewAction, ViewName};
use super::paint::Painter;
use super::panes::{Areas, Pane, Panes};
use super::sheet::FaultyRow;
use super::sheet::{Sheet, Tab, awaited};
use super::tables::{Grid, Tables};
use super::theme::Role;
use super::what_if::WhatIfs;
use super::work::queries::Summarise;
use super::work::{self, Answers, Query, Subject, SubjectChange, Worker, guarded};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Model, Param};
use crate::number::Quantity;
use crate::project::sizes::Size;
use crate::project::{Assignment, Project};
use crate::scenario::{Document, Node, Opened, import};
use ahead::TypeAhead;
use host::Status;

pub enum Event {
    /// Bytes from the terminal, and the time at which they arrived.
    Bytes(Vec<u8>, std::time::Instant),
    Signal(i32),
    Worker(work::Message),
    Task(Box<dyn FnOnce(&mut App) + Send>),
}

/// This says what to do once the user has chosen, or a save has ended.
pub type Then = Rc<dyn Fn(&mut App) -> Result<()>>;

pub fn then(next: impl Fn(&mut App) -> Result<()> + 'static) -> Then {
    Rc::new(next)
}

pub struct App {
    pub host: Host,
    pub status: Status,
    pub document: OpenDocument,
    pub saves: SaveQueue<Then>,
    pub tables: Tables,
    pub what_ifs: WhatIfs,
    /// Results are for this time after start-up, or for the steady state.
    pub time: Option<Quantity>,
    pub answers: Answers,
    pub panes: Panes,
    pub views: Views,
    pub layers: Layers,
    pub ahead: TypeAhead,
    /// The state from before the last key is kept if that key was Esc, so that it can be taken
    /// back.
    before_escape: Option<(Layers, Panes, Tables)>,
    /// So many saves, loads and exports are under way.
    tasks: usize,
    events: Sender<Event>,
}

impl App {
    pub fn new(host: Host, views: Views, events: Sender<Event>) -> App {
        let post = events.clone();
        let deliver = move |message| drop(post.send(Event::Worker(message)));
        App {
            document: OpenDocument::new(
                Journal::new(host.environment.journals.clone()),
                host.environment.folder.clone(),
            ),
            answers: Answers::new(Worker::start(
                host.environment.budget,
                host.environment.most_resident,
                host.environment.effort,
                deliver,
            )),
            host,
            status: Status::default(),
            saves: SaveQueue::new(),
            tables: Tables::new(),
            what_ifs: WhatIfs::default(),
            time: None,
            panes: Panes::default(),
            views,
            layers: Layers::default(),
            ahead: TypeAhead::default(),
            before_escape: None,
            tasks: 0,
            events,
        }
    }

    /// Starts afresh on another document.
    pub fn open(&mut self, document: Document, provenance: Provenance) {
        self.tables.open(&document);
        self.document.replace(document, provenance);
        self.views.reset();
        self.answers.clear();
        self.what_ifs = WhatIfs::default();
        self.time = None;
        self.panes = Panes::default();
        self.layers = Layers::default();
        self.before_escape = None;
    }

    /// Returns the grid that editing keys act on.
    pub fn grid(&self) -> &Grid {
        self.tables.grid(self.panes.focus)
    }

    /// Returns the model as it stands, without waiting for any of its results.
    pub fn model(&self) -> Result<Model> {
        self.read(self.document.current().clone())
    }

    pub fn read(&self, document: Document) -> Result<Model> {
        let (budget, control) = (self.host.environment.budget, Control::default());
        Ok(Project::new(document, Assignment::default(), budget, &control)?.model)
    }

    /// Returns the params with what each is used as.
    pub fn params(&self) -> Vec<Param> {
        match self.answers.fresh(&Summarise) {
            Some(summary) => summary.params.clone(),
            None => self.model().map(|model| model.params).unwrap_or_default(),
        }
    }

    /// Returns the n of the row or block at the table's cursor, unless that is the whole system's
    /// n.
    pub fn size_here(&self) -> Option<Size> {
        let grid: &Grid = self.tables.pictured();
        let root: &Node = &self.answers.subject().document.root;
        Size::at(root, &grid.sheet.scope, &grid.sheet.home, grid.row())
    }

    pub fn areas(&self) -> Areas {
        let settings = &self.tables.settings().sheet;
        let has_source = self.layers.has(Level::Source);
        let view = self.views.named(self.panes.view);
        let has_diagram = view.is_none_or(|view| view.has_diagram());
        self.panes.areas(
            self.host.size,
            settings,
            self.tables.pictured().sheet.rows(),
            has_source,
            has_diagram,
        )
    }

    pub fn move_cursor(&mut self, motion: Motion) {
        self.tables
            .move_cursor(motion, self.panes.focus, self.areas());
    }

    pub fn show(&mut self, view: ViewName) -> Result<()> {
        let again = self.panes.view == view;
        self.panes.show(view);
        self.views.scroll.line = 0;
        self.views.sorted_by = None;
        self.views.has_moved = false;
        self.views.early_moves.clear();
        self.answers.resume();
        self.tell(view, ViewAction::Opened { again })
    }

    pub fn tell(&mut self, view: ViewName, action: ViewAction) -> Result<()> {
        let actor = self.views.named(view).map(|view| view.actor());
        actor.map_or(Ok(()), |act| act(self, action))
    }

    /// Holds the part under the cursor down, then perfect, and then releases it.
    pub fn cycle_what_if(&mut self) -> Result<()> {
        let grid: &Grid = self.tables.grid(self.panes.focus);
        self.what_ifs.cycle(&grid.sheet, grid.row(), grid.column)?;
        if let copies @ 2.. = grid.sheet.copies_in(grid.row())
            && matches!(grid.sheet.tab, Tab::Components | Tab::Edges)
        {
            self.status.say(format!(
                "A what-if holds all {copies} copies; to do without one, lower the count"
            ));
        }
        Ok(())
    }

    /// Commits any change of the tree, and lays the sheets out anew.
    pub fn commit(&mut self, root: Node) {
        self.commit_document(self.document.current().with_root(root));
    }

    /// Commits whatever was written through a sheet, and lays the sheets out anew.
    pub fn commit_written(&mut self, mut sheet: Sheet) {
        sharing::ask_about_copies(self, &mut sheet);
        self.commit_document(self.document.current().with_tree_of(sheet.document));
    }

    pub fn commit_document(&mut self, document: Document) {
        self.document.record(document, self.tables.bookmark());
        self.tables.refresh(self.document.current());
    }

    /// Commits a sheet that is already laid out, which saves laying it out again.
    pub fn commit_sheet(&mut self, mut sheet: Sheet) {
        sharing::ask_about_copies(self, &mut sheet);
        let document = self.document.current().with_tree_of(sheet.document.clone());
        self.document.record(document, self.tables.bookmark());
        self.tables.adopt(sheet);
    }

    /// Makes the results follow the document, or a draft of it.
    pub fn follow(&mut self, draft: Option<Document>, change: SubjectChange) {
        let document = self.document.current();
        let subject = Subject {
            is_draft: draft.is_some() || self.document.typing().is_some(),
            document: draft.map_or_else(|| document.clone(), |draft| document.with_tree_of(draft)),
            typing: self.document.typing().cloned(),
            what_ifs: self.what_ifs.clone(),
            time: self.time.clone(),
        };
        self.answers.change(subject, change);
    }

    /// Reports the outcome of an action, and updates everything that is derived from the state.
    pub fn conclude(&mut self, done: Result<()>) {
        if let Err(error) = done {
            self.status.complain(error.to_string());
        }
        if !self.layers.has(Level::Cell) {
            self.tables.withdraw_row(self.document.current());
        }
        if !self.is_in(Pane::Diagram) {
            // The map follows the selection again.
            self.panes.lens.pan = (0, 0);
        }
        self.tables.keep_cursor_in_view(self.areas());
        let draft = self.layers.draft().and_then(Draft::document);
        self.follow(draft, SubjectChange::Anything);
    }

    /// Keeps the state before an Esc, which may turn out to be the first byte of an arrow key.
    pub fn prepare_for(&mut self, is_escape: bool) {
        self.before_escape =
            is_escape.then(|| (self.layers.clone(), self.panes, self.tables.clone()));
    }

    pub fn take_back_escape(&mut self) {
        if let Some(before) = self.before_escape.take() {
            (self.layers, self.panes, self.tables) = before;
        }
    }

    /// Returns whether the model or the text being typed has an error, so that results are the last
    /// valid ones.
    pub fn is_invalid(&self) -> bool {
        self.answers.problem().is_some()
            || self
                .layers
                .draft()
                .is_some_and(|draft| draft.error.is_some())
    }

    /// Returns what to enter next, if the model has no results only because it is not finished.
    pub fn awaited(&self) -> Option<String> {
        let is_mistyped = self
            .layers
            .draft()
            .is_some_and(|draft| draft.error.is_some());
        if is_mistyped || self.layers.has(Level::Source) {
            return None;
        }
        let advice = awaited(
            self.answers.problem()?,
            &self.answers.subject().document.root,
        )?;
        Some(advice + self.way_to_fault())
    }

    pub fn faulty_row(&self) -> Option<FaultyRow> {
        FaultyRow::of(
            self.answers.problem()?,
            &self.answers.subject().document.root,
        )
    }

    /// Returns how to reach the row at fault, unless the cursor is on it.
    pub fn way_to_fault(&self) -> &'static str {
        let table = self.tables.table();
        match self.faulty_row() {
            Some(row) if !row.is_in(&table.sheet) || row.index != table.row() => {
                " Ctrl-G goes there."
            }
            _ => "",
        }
    }

    /// Marks a pane whose content is for an earlier state of the model.
    pub fn mark_lag(&self, painter: &mut Painter, pane: Rect, query: &impl Query) {
        if self.awaited().is_some() {
            painter.footer(pane, "unfinished", Role::Weak);
        } else if self.is_invalid() {
            painter.footer(pane, "! last valid", Role::Error);
        } else if self.answers.is_halted(query) {
            painter.footer(pane, "! cancelled", Role::Weak);
        } else if !self.answers.is_fresh(query) {
            painter.footer(pane, "updating…", Role::Weak);
        }
    }

    pub fn is_in(&self, pane: Pane) -> bool {
        self.panes.focus == pane
    }

    /// Runs slow work on its own thread, and then `finish` on this one. Keys wait for it.
    pub fn in_background<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        finish: impl FnOnce(&mut App, T) -> Result<()> + Send + 'static,
    ) {
        let round: usize = self.ahead.round;
        self.ahead.tasks += 1;
        self.in_quiet(
            || Ok(guarded(work)),
            move |app, value| {
                app.ahead.tasks -= usize::from(app.ahead.round == round);
                app.status.clear();
                finish(app, value?)
            },
        );
    }

    /// Runs slow work on its own thread, as `in_background` does, but keys do not wait for it.
    pub fn in_quiet<T: Send + 'static>(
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
                let done = result.and_then(|value| finish(app, value));
                app.conclude(done);
            })));
        });
    }

    /// Returns a task that reads a file, and fails if the file is not a valid scenario.
    pub fn opener(&self, path: PathBuf) -> impl FnOnce() -> Result<(Project, Opened)> + use<> {
        let budget = self.host.environment.budget;
        move || {
            Project::open(
                &path,
                &import::Options::default(),
                Assignment::default(),
                budget,
            )
        }
    }

    pub fn tasks(&self) -> usize {
        self.tasks
    }
}
