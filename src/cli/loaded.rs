//! This module loads and compiles a file for one command.

use std::io::Write;
use std::time::Instant;

use super::arguments::Input;
use super::progress;
use crate::analysis::{Study, lifetime};
use crate::control::{Control, Effort};
use crate::engine::may_be_bounded;
use crate::error::{Error, Result};
use crate::memory;
use crate::model::Model;
use crate::number::Quantity;
use crate::project::{Assignment, Project};
use crate::report::results::{self, Results};
use crate::scenario::import;
use crate::text::printable;

pub struct Loaded {
    pub project: Project,
    file: String,
    effort: Effort,
    started: Instant,
    /// Loading and compiling ended at these times.
    pub milestones: [Instant; 2],
}

/// Says something on standard error. Nothing can be done if that fails.
pub fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "nubar: {kind}: {}", printable(message));
}

/// Passes on the reader's account and the model's warnings.
pub fn tell_of_loading(account: &import::Account, model: &Model) {
    account.lines().iter().for_each(|note| tell("note", note));
    model
        .warnings()
        .iter()
        .for_each(|warning| tell("warning", warning));
}

impl Loaded {
    pub fn open(input: Input, time: Option<Quantity>) -> Result<Loaded> {
        Loaded::varying(input, time, None)
    }

    /// Opens the file so that this name can be varied, whether it is a param or an address.
    pub fn varying(
        Input { file, tuning }: Input,
        time: Option<Quantity>,
        varied: Option<&str>,
    ) -> Result<Loaded> {
        let started: Instant = Instant::now();
        let effort = tuning.effort();
        let assignment = Assignment {
            params: tuning.overrides,
            varied: varied.map(String::from),
            time,
            holds: Vec::new(),
        };
        let options = import::Options::default();
        let budget = memory::budget(tuning.memory);
        let (project, opened) = Project::open(&file, &options, assignment, budget)?;
        let mut loaded = Loaded {
            project,
            file: file.display().to_string(),
            effort,
            started,
            milestones: [Instant::now(); 2],
        };
        tell_of_loading(&opened.account, &loaded.project.model);
        loaded.milestones[1] = loaded.study(|_| Ok(Instant::now()))?;
        Ok(loaded)
    }

    pub fn control(&self) -> Control {
        Control::since(self.started, self.effort)
    }

    pub fn fault(&self, cause: String) -> Error {
        Error::new(cause).in_file(&self.file)
    }

    pub fn heading(&self) -> String {
        results::heading(&self.project.model, self.project.time.as_ref())
    }

    /// Says what n is, where a user may well take it for the count of a row.
    pub fn explain_n(&self) {
        if self
            .project
            .model
            .system
            .used_blocks()
            .any(|(_, block)| block.is_row)
        {
            tell(
                "note",
                "n counts a row with `required` as one member; to vary its copies, name its count, as in NAME.count",
            );
        }
    }

    pub fn mention_caveats(&self) -> Result<()> {
        let caveats = self.study(|study| results::caveats(study.evaluator, study.control))?;
        caveats.iter().for_each(|caveat| tell("note", caveat));
        Ok(())
    }

    /// Says that results are bounded, and fails if one of them has not one sure digit.
    pub fn judge<'a>(&self, all: impl IntoIterator<Item = &'a Results>) -> Result<()> {
        let mut is_bounded = false;
        let mut is_sure = true;
        let mut has_lifetime = true;
        for results in all {
            is_bounded |= results.outcome.bounds.is_some();
            is_sure &= results.outcome.has_a_sure_digit();
            has_lifetime &= results.lifetime.is_some();
        }
        let evaluator = self.project.evaluator(&Control::default())?;
        if !has_lifetime
            && may_be_bounded(&evaluator.instance)
            && evaluator.system.is_never_repaired()
        {
            tell("note", lifetime::ONLY_BOUNDS);
        }
        self.judge_bounds(is_bounded, is_sure)
    }

    pub fn judge_bounds(&self, is_bounded: bool, is_sure: bool) -> Result<()> {
        if !is_sure {
            let cause =
                "the bounds are too far apart for one sure digit; raise --time-limit or --memory";
            return Err(self.fault(cause.into()));
        }
        if is_bounded {
            tell(
                "note",
                &format!(
                    "{}; --time-limit and --digits set how far to go",
                    results::BOUNDED
                ),
            );
        }
        Ok(())
    }

    /// Does some analysis, with progress on show.
    pub fn study<T>(&self, work: impl FnOnce(&Study) -> Result<T>) -> Result<T> {
        let control = self.control();
        progress::showing(&control, || self.project.study(&control, work))
            .map_err(|error| error.in_file(&self.file))
    }
}
