//! A file, loaded and compiled for one command.

use std::io::Write;
use std::time::Instant;

use super::arguments::Input;
use super::{memory, progress};
use crate::analysis::Study;
use crate::control::Control;
use crate::error::Result;
use crate::model::Model;
use crate::number::Quantity;
use crate::project::{Assignment, Project};
use crate::report::results;
use crate::scenario::import;
use crate::text::printable;

pub struct Loaded {
    pub project: Project,
    file: String,
    /// When loading ended, and when compiling did.
    pub milestones: [Instant; 2],
}

/// Says something on standard error. Nothing can be done if that fails.
pub fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "nubar: {kind}: {}", printable(message));
}

/// Passes on the reader's account and the model's warnings.
pub fn tell_of_loading(account: &import::Account, model: &Model) {
    account.lines().iter().for_each(|note| tell("note", note));
    let warnings = account.doubts.iter().cloned().chain(model.warnings());
    warnings.for_each(|warning| tell("warning", &warning));
}

impl Loaded {
    pub fn open(Input { file, tuning }: Input, time: Option<Quantity>) -> Result<Loaded> {
        let assignment = Assignment {
            params: tuning.overrides,
            time,
            holds: Vec::new(),
        };
        let (options, budget) = (import::Options::default(), memory::budget(tuning.memory));
        let (project, opened) = Project::open(&file, &options, assignment, budget)?;
        let mut loaded = Loaded {
            project,
            file: file.display().to_string(),
            milestones: [Instant::now(); 2],
        };
        tell_of_loading(&opened.account, &loaded.project.model);
        loaded.milestones[1] = loaded.study(|_| Ok(Instant::now()))?;
        Ok(loaded)
    }

    pub fn heading(&self) -> String {
        results::heading(&self.project.model, self.project.time.as_ref())
    }

    pub fn mention_caveats(&self) -> Result<()> {
        let caveats = self.study(|study| results::caveats(study.evaluator, study.control))?;
        caveats.iter().for_each(|caveat| tell("note", caveat));
        Ok(())
    }

    /// Does some analysis, with progress on show.
    pub fn study<T>(&self, work: impl FnOnce(&Study) -> Result<T>) -> Result<T> {
        let control = Control::default();
        progress::showing(&control, || self.project.study(&control, work))
            .map_err(|error| error.in_file(&self.file))
    }
}
