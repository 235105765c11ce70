//! A session holds a file under the options that the user has chosen so far, and reads it again
//! after each change.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::control::Control;
use crate::engine::Outcome;
use crate::error::{Error, Result, bail};
use crate::project::{Assignment, Project};
use crate::scenario::import::{Account, Options};
use crate::scenario::{Document, Opened};
use crate::tui::app::{App, Level};

/// This says what an import is for.
pub trait Purpose: Send + Sync {
    /// Returns the model that accepting the import would give.
    fn model(&self, imported: &Document, _: &Options) -> Document {
        imported.clone()
    }

    /// Accepts the import. `project` is built from `model`, and may have an error of its own.
    fn take(
        &self,
        app: &mut App,
        opened: Opened,
        project: Result<Project>,
        options: &Options,
    ) -> Result<()>;
}

pub struct ImportSource {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub budget: usize,
    pub purpose: Box<dyn Purpose>,
}

#[derive(Clone)]
pub struct Reading {
    pub account: Account,
    pub imported: Result<(Opened, Result<Project>)>,
    /// This is the model so far, while questions are open.
    draft: Option<Project>,
}

impl ImportSource {
    pub fn read(&self, options: &Options) -> Reading {
        let mut account = Account::default();
        let project = |document: &Document| {
            let model = self.purpose.model(document, options);
            Project::new(
                model,
                Assignment::default(),
                self.budget,
                &Control::default(),
            )
        };
        let imported = Opened::read(&self.path, &self.bytes, options, &mut account).map(|opened| {
            let project = project(&opened.document);
            (opened, project)
        });
        let draft = account
            .draft
            .take()
            .and_then(|root| project(&Document::new(root)).ok());
        Reading {
            account,
            imported,
            draft,
        }
    }
}

impl Reading {
    pub fn project(&self) -> Option<&Project> {
        match &self.imported {
            Ok((_, project)) => project.as_ref().ok(),
            Err(_) => self.draft.as_ref(),
        }
    }

    /// Returns why there is no result.
    pub fn fault(&self) -> Option<&Error> {
        match &self.imported {
            Err(error) | Ok((_, Err(error))) => Some(error),
            Ok(_) => None,
        }
    }
}

pub struct SessionState {
    pub options: Options,
    /// These were the options before each change.
    earlier: Vec<Options>,
    pub reading: Arc<Reading>,
    pub result: Option<Result<Outcome>>,
    /// The options have changed so many times. `read_version` is the last change that has been
    /// read.
    version: usize,
    read_version: usize,
    is_reading: bool,
    /// Cancels the evaluation of the result.
    control: Arc<Control>,
}

impl SessionState {
    pub fn is_fresh(&self) -> bool {
        self.version == self.read_version
    }
}

/// An import in progress is shared by the preview, its dialogs and its threads.
#[derive(Clone)]
pub struct Session {
    pub source: Arc<ImportSource>,
    state: Arc<Mutex<SessionState>>,
}

impl Session {
    pub fn start(
        app: &mut App,
        source: ImportSource,
        options: Options,
        reading: Reading,
    ) -> Session {
        let state = SessionState {
            options,
            earlier: Vec::new(),
            reading: Arc::new(reading),
            result: None,
            version: 0,
            read_version: 0,
            is_reading: false,
            control: Arc::default(),
        };
        let session = Session {
            source: Arc::new(source),
            state: Arc::new(Mutex::new(state)),
        };
        session.catch_up(app);
        session
    }

    pub fn state(&self) -> MutexGuard<'_, SessionState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn reading(&self) -> Arc<Reading> {
        self.state().reading.clone()
    }

    /// Changes the options, unless `change` fails.
    pub fn change(
        &self,
        app: &mut App,
        change: impl FnOnce(&mut Options) -> Result<()>,
    ) -> Result<()> {
        let mut state = self.state();
        let mut options = state.options.clone();
        change(&mut options)?;
        let before = std::mem::replace(&mut state.options, options);
        state.earlier.push(before);
        self.read_again(app, state);
        Ok(())
    }

    pub fn undo(&self, app: &mut App) -> Result<()> {
        let mut state = self.state();
        let Some(options) = state.earlier.pop() else {
            bail!("there is nothing to undo")
        };
        state.options = options;
        self.read_again(app, state);
        Ok(())
    }

    fn read_again(&self, app: &mut App, mut state: MutexGuard<SessionState>) {
        state.control.cancel();
        state.version += 1;
        state.result = None;
        drop(state);
        self.catch_up(app);
    }

    /// Starts the next piece of work, if there is any: one reading at a time, and then its result.
    pub fn catch_up(&self, app: &mut App) {
        let mut state = self.state();
        let session = self.clone();
        let version = state.version;
        if state.is_reading || state.result.is_some() {
            return;
        }
        if !state.is_fresh() {
            state.is_reading = true;
            let source = self.source.clone();
            let options = state.options.clone();
            return app.in_quiet(
                move || Ok(source.read(&options)),
                move |app, reading| {
                    let mut state = session.state();
                    state.is_reading = false;
                    if state.read_version < version {
                        state.reading = Arc::new(reading);
                        state.read_version = version;
                    }
                    drop(state);
                    if app.layers.has(Level::Preview) {
                        session.catch_up(app);
                    }
                    Ok(())
                },
            );
        }
        let Some(project) = state.reading.project().cloned() else {
            return;
        };
        let control = Arc::<Control>::default();
        std::mem::replace(&mut state.control, control.clone()).cancel();
        let work = move || {
            let result = project
                .evaluator(&control)
                .and_then(|evaluator| evaluator.outcome(&control));
            let mut state = session.state();
            if state.version == version && control.check().is_ok() {
                state.result = Some(result);
            }
            Ok(())
        };
        app.in_quiet(work, |_, ()| Ok(()));
    }

    /// Returns the reading under the current options, and waits for it if need be.
    pub fn settled(&self) -> Arc<Reading> {
        let mut state = self.state();
        if !state.is_fresh() {
            state.reading = Arc::new(self.source.read(&state.options));
            state.read_version = state.version;
        }
        state.reading.clone()
    }

    pub fn stop(&self) {
        self.state().control.cancel();
    }
}
