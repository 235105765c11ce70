//! A session holds a file under the options that the user has chosen so far, and reads it again
//! after each change.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::control::Control;
use crate::engine::Outcome;
use crate::error::{Error, Result};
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
}

impl ImportSource {
    pub fn read(&self, options: &Options) -> Reading {
        let mut account = Account::default();
        let imported = Opened::read(&self.path, &self.bytes, options, &mut account).map(|opened| {
            let model = self.purpose.model(&opened.document, options);
            (
                opened,
                Project::new(
                    model,
                    Assignment::default(),
                    self.budget,
                    &Control::default(),
                ),
            )
        });
        Reading { account, imported }
    }
}

impl Reading {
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

    pub fn change(&self, app: &mut App, change: impl FnOnce(&mut Options)) {
        let mut state = self.state();
        change(&mut state.options);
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
        let Ok((_, Ok(project))) = &state.reading.imported else {
            return;
        };
        let project = project.clone();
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
