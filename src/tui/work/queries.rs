//! These queries lie behind the panes that are always there. A view keeps its own.

use super::Course;
use super::query::{Context, Query};
use crate::analysis::conditioned::Isolated;
use crate::analysis::fallout::Fallout;
use crate::analysis::ranking;
use crate::analysis::ranking::Ranked;
use crate::analysis::shares;
use crate::analysis::shares::Share;
use crate::analysis::sources;
use crate::analysis::uniform::Uniform;
use crate::analysis::verdict::{self, Verdict};
use crate::analysis::{Study, lifetime, sla};
use crate::error::{Error, Result};
use crate::model::Param;
use crate::model::{Address, Hold};
use crate::number::{TimeUnit, Wide};
use crate::project::sizes::Size;
use crate::report::operation::{self, Operating};
use crate::report::results::{self, Regime, Results};
use crate::report::uncertainty::Words;
use crate::scenario::costs::Cost;
use std::sync::Arc;

/// So many of the weakest parts are listed.
const RANKED: usize = 200;

#[derive(PartialEq)]
pub struct Summarise;

pub struct Summary {
    pub results: Results,
    pub verdicts: Vec<Verdict>,
    pub description: String,
    pub unit: TimeUnit,
    pub params: Vec<Param>,
    pub has_n: bool,

    pub has_profile: bool,

    pub has_first_failure: bool,
    pub why_no_formula: Option<String>,
    /// This says where the downtime comes from, unless all is from failures.
    pub sources: Option<String>,
    pub stranded: Option<String>,
    pub why_no_sla: Option<String>,
    /// Results over time have this name for the model.
    pub regime_in_time: Regime,
    pub remarks: Vec<String>,
}

impl Query for Summarise {
    type Answer = Summary;
    const IS_VITAL: bool = true;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Summary> {
        Summary::of(study)
    }
}

impl Summary {
    pub fn of(study: &Study) -> Result<Summary> {
        let model = study.model;
        let evaluator = study.evaluator;
        let control = study.control;
        let system = &model.system;
        let cause = |error: Error| error.cause().to_string();
        Ok(Summary {
            results: Results {
                outcome: evaluator.outcome(control)?,
                components: system.components,
                regime: Regime::of(evaluator),
                exact: None,
                lifetime: None,
                first_failure: None,
                operating: Operating::of(evaluator, system.table.cells(), control)?,
            },
            sources: operation::sources(&sources::of(study)?),
            verdicts: verdict::all(study)?,
            description: system.describe(),
            unit: model.time_unit,
            params: model.params.clone(),
            has_n: system.n().is_some(),

            has_profile: system.profile().is_some(),

            has_first_failure: system.kind.units_interact() && !system.operations.tests,
            why_no_formula: Uniform::of(evaluator).err().map(cause),
            stranded: study.model.system.first_stranded(),
            why_no_sla: sla::check(evaluator).err().map(cause),
            regime_in_time: Regime::in_time(evaluator),
            remarks: model
                .warnings()
                .into_iter()
                .chain(results::caveats(evaluator, control)?)
                .collect(),
        })
    }
}

/// This query asks for the results as a function of one part, so that typing in it needs no pass.
#[derive(PartialEq)]
pub struct Isolate(pub Address);

impl Query for Isolate {
    type Answer = Isolated;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Isolated> {
        Isolated::new(study.evaluator, &self.0, study.control)
    }

    fn ignores(&self, part: &Address) -> bool {
        self.0 == *part
    }
}

/// This query asks for a short curve against an n, or against time where nothing is repaired.
#[derive(PartialEq)]
pub struct Trend(pub Option<Size>);

impl Query for Trend {
    type Answer = Arc<Course>;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Arc<Course>> {
        Course::of(study, context.project, self.0.as_ref()).map(Arc::new)
    }
}

/// This query asks for the weakest parts, by the importance measure with this index, or else for the
/// rows with the largest shares of the downtime.
#[derive(PartialEq)]
pub struct Ranking(pub Option<usize>);

impl Query for Ranking {
    type Answer = Vec<Ranked>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Vec<Ranked>> {
        match self.0 {
            Some(by) => ranking::lines(study, by, RANKED),
            None => shares::costliest(study, RANKED),
        }
    }
}

/// This query asks for the range that the uncertain inputs give, on one line in ever shorter ways.
#[derive(PartialEq)]
pub struct Range;

impl Query for Range {
    type Answer = Vec<String>;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Vec<String>> {
        let draws = context.project.draws(study.control)?;
        Ok(draws.map_or_else(Vec::new, |draws| Words::of(study).brief(&draws)))
    }
}

/// This query asks for what the parts cost.
#[derive(PartialEq)]
pub struct Price;

impl Query for Price {
    type Answer = Option<Cost>;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Option<Cost>> {
        context.project.cost(study.control)
    }
}

#[derive(PartialEq)]
pub struct Lifetime;

impl Query for Lifetime {
    type Answer = Option<Wide>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Option<Wide>> {
        let cells = study.model.system.table.cells();
        lifetime::mean_time_to_failure(study.evaluator, cells, study.compiler, study.control)
    }
}

/// This query asks for the mean time from all units sound to the first failure.
#[derive(PartialEq)]
pub struct FirstFailure;

impl Query for FirstFailure {
    type Answer = Option<Wide>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Option<Wide>> {
        study
            .evaluator
            .time_to_first_failure(study.model.system.table.cells(), study.control)
    }
}

/// This query asks for what the named shared part takes down. The answer names that part too.
#[derive(PartialEq)]
pub struct TakenDown(pub String);

impl Query for TakenDown {
    type Answer = (String, Fallout);

    fn run(&self, study: &Study, _: &mut Context) -> Result<Self::Answer> {
        Ok((self.0.clone(), Fallout::of(study, &self.0)?))
    }

    fn ignores(&self, part: &Address) -> bool {
        matches!(part, Address::Shared(name) if *name == self.0)
    }
}

/// This query asks for the share of the downtime of each of the rows in sight, given by its parts.
#[derive(PartialEq)]
pub struct Shares(pub Vec<Vec<Hold>>);

impl Query for Shares {
    type Answer = Vec<(Vec<Hold>, Option<Share>)>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Self::Answer> {
        let _time = study.control.sharing_time(self.0.len().max(1));
        let share = |holds: &Vec<Hold>| {
            let share = Share::of(study, holds).ok().flatten();
            study.control.check().map(|()| (holds.clone(), share))
        };
        self.0.iter().map(share).collect()
    }
}
