//! A file, loaded and compiled for one command.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use super::arguments::Input;
use super::{memory, progress};
use crate::analysis::{Study, lifetime};
use crate::control::Control;
use crate::engine::{Compiler, Evaluator, Outcome};
use crate::error::{Result, Within};
use crate::model::Model;
use crate::number::{Dimension, Exact, Quantity};
use crate::report::results::{self, Regime, Results};
use crate::scenario::build::Override;
use crate::scenario::{Document, Opened, import};
use crate::text::printable;

pub struct Session {
    pub document: Document,
    pub overrides: Vec<Override>,
    pub model: Model,
    pub evaluator: Arc<Evaluator>,
    pub time: Option<Exact>,
    compiler: Compiler,
    control: Control,
    file: String,
    /// When loading ended, and when compiling did.
    pub milestones: [Instant; 2],
}

/// Says something on standard error. Nothing can be done if that fails.
pub fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "nubar: {kind}: {}", printable(message));
}

/// Passes on the reader's notes and the model's warnings.
pub fn tell_of_loading(notes: &[String], model: &Model) {
    notes.iter().for_each(|note| tell("note", note));
    model
        .warnings
        .iter()
        .for_each(|warning| tell("warning", warning));
}

impl Session {
    pub fn open(input: Input, at: Option<Quantity>) -> Result<Session> {
        let (control, compiler) = (
            Control::default(),
            Compiler::new(memory::budget(input.tuning.memory)),
        );
        let (file, overrides) = (input.file.display().to_string(), input.tuning.overrides);
        let Opened {
            document, notes, ..
        } = Opened::open(&input.file, &import::Options::default())?;
        let model = document
            .model(&overrides, &control)
            .map_err(|error| error.in_file(&file))?;
        let loaded = Instant::now();
        tell_of_loading(&notes, &model);
        let time = at
            .map(|at| at.value(Dimension::Time, model.time_unit))
            .transpose()
            .within("--at")?;
        let prepare =
            || compiler.prepare(&model.system, time.as_ref().map(Exact::to_wide), &control);
        let evaluator =
            progress::showing(&control, prepare).map_err(|error| error.in_file(&file))?;
        Ok(Session {
            document,
            overrides,
            model,
            evaluator,
            time,
            compiler,
            control,
            file,
            milestones: [loaded, Instant::now()],
        })
    }

    pub fn mention_caveat(&self) {
        results::caveat(&self.evaluator).inspect(|caveat| tell("note", caveat));
    }

    /// Does some analysis, with progress on show.
    pub fn study<T>(&self, work: impl FnOnce(&Study) -> Result<T>) -> Result<T> {
        let rebuild = |name: &str, value: &Exact| {
            let overrides: Vec<Override> = self
                .overrides
                .iter()
                .cloned()
                .chain([(name.into(), value.clone().into())])
                .collect();
            self.document.model(&overrides, &self.control)
        };
        let study = Study {
            model: &self.model,
            evaluator: &self.evaluator,
            rebuild: &rebuild,
            compiler: &self.compiler,
            control: &self.control,
        };
        progress::showing(&self.control, || work(&study)).map_err(|error| error.in_file(&self.file))
    }
}

/// The full results around an outcome of so many cells.
pub fn complete(
    study: &Study,
    evaluator: &Evaluator,
    cells: usize,
    outcome: Outcome,
    exact: bool,
) -> Result<Results> {
    Ok(Results {
        outcome,
        components: if cells == evaluator.system.table.cells() {
            evaluator.system.components
        } else {
            evaluator.system.components_at(&[cells])[0]
        },
        regime: Regime::of(evaluator),
        exact: exact
            .then(|| evaluator.exact_at(cells, study.control))
            .transpose()?,
        lifetime: lifetime::mean_time_to_failure(evaluator, cells, study.compiler, study.control)?,
    })
}
