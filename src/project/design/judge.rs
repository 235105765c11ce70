//! Evaluates designs, of the whole scenario or of one stage, as any other scenario is evaluated.

use super::splitting::Stage;
use super::{Problem, choices};
use crate::analysis::design::{Chance, Grade, Judge};
use crate::analysis::{Study, sites, verdict};
use crate::control::Control;
use crate::engine::Outcome;
use crate::error::Result;
use crate::number::Exact;
use crate::project::Project;
use crate::scenario::{Document, Node};

pub struct Trials<'a> {
    problem: &'a Problem<'a>,
    /// The stage has the cost of its first design, from which the others are counted.
    stage: Option<(Stage, f64)>,
    /// Each design is built from the last, with which it has most in common.
    last: Option<Project>,
}

impl<'a> Trials<'a> {
    pub fn of_whole(problem: &'a Problem) -> Self {
        Trials {
            problem,
            stage: None,
            last: None,
        }
    }

    pub fn of_stage(problem: &'a Problem, stage: Stage) -> Result<Self> {
        let mut trials = Trials {
            problem,
            stage: Some((stage, 0.0)),
            last: None,
        };
        let floor = trials
            .priced(&vec![0; problem.choices.len()])?
            .map_or(0.0, |(_, cost)| cost);
        trials.stage = trials.stage.map(|(stage, _)| (stage, floor));
        Ok(trials)
    }

    /// Returns the tree to evaluate, and its cost.
    fn priced(&self, picks: &[u16]) -> Result<Option<(Node, f64)>> {
        let Problem { root, choices, .. } = self.problem;
        let applied = match &self.stage {
            None => choices::apply(root, choices, picks)?,
            Some((stage, _)) => choices::apply_some(root, choices, picks, &stage.choices)?
                .map(|applied| applied.map(|root| stage.alone(root))),
        };
        let Some(applied) = applied else {
            return Ok(None);
        };
        let floor = self.stage.as_ref().map_or(0.0, |(_, floor)| *floor);
        let cost = (applied.cost()?.to_wide().to_f64() - floor).max(0.0);
        Ok(Some((applied.root, cost)))
    }

    fn evaluate(&mut self, picks: &[u16], control: &Control) -> Result<Option<Grade>> {
        let Some((root, cost)) = self.priced(picks)? else {
            return Ok(None);
        };
        let earlier = self.last.as_ref().unwrap_or(self.problem.project);
        let project = earlier.revised(Document::new(root), self.problem.assignment(), control)?;
        let grade = project.study(control, |study| match self.stage {
            Some(_) => self.problem.grade_stage(study, cost),
            None => self.problem.grade(study, cost),
        });
        self.last = Some(project);
        grade.map(Some)
    }
}

impl Judge for Trials<'_> {
    fn grade(&mut self, picks: &[u16], control: &Control) -> Result<Option<Grade>> {
        match self.evaluate(picks, control) {
            Err(error) if error.is_cancelled() => Err(error),
            // Such a design cannot be written, as where it has fewer copies than are required.
            Err(error) if !error.path().is_empty() && !error.is_too_large() => Ok(None),
            Err(error) => {
                self.problem.doubt(format!(
                    "some designs could not be evaluated: {}",
                    error.cause()
                ));
                Ok(None)
            }
            graded => graded,
        }
    }
}

impl Problem<'_> {
    fn note_bounds(&self, outcome: &Outcome) {
        if outcome.bounds.is_some() {
            self.doubt("some results have only bounds".into());
        }
    }

    fn grade_stage(&self, study: &Study, cost: f64) -> Result<Grade> {
        let system = &study.model.system;
        let at =
            |demand: &Exact| study.outcome_of(&system.at_demand(demand, &mut Default::default()));
        let outcomes = match system.profile() {
            Some(_) => self
                .levels
                .iter()
                .map(|(demand, _)| at(demand))
                .collect::<Result<_>>()?,
            None => vec![study.evaluator.outcome(study.control)?; self.levels.len()],
        };
        outcomes
            .iter()
            .for_each(|outcome| self.note_bounds(outcome));
        Ok(Grade {
            cost,
            outcome: outcomes[0],
            levels: outcomes.iter().map(Chance::of).collect(),
            meets: None,
            excess: 0.0,
        })
    }

    fn grade(&self, study: &Study, cost: f64) -> Result<Grade> {
        let mut verdicts = verdict::of(study, &self.targets)?;
        let outcomes = match &self.request.to {
            None => vec![study.evaluator.outcome(study.control)?],
            Some(to) => Vec::from_iter(
                sites::sites(study, self.request.block.as_deref(), Some(to))?
                    .all
                    .iter()
                    .map(|site| site.outcome),
            ),
        };
        if self.request.to.is_some() {
            verdicts = outcomes
                .iter()
                .flat_map(|site| verdicts.iter().map(|verdict| verdict.against(site)))
                .collect();
        }
        let meets = verdict::are_met(&verdicts);
        if let (None, true, Some(why)) = (
            meets,
            self.wants_targets(),
            verdicts
                .iter()
                .find_map(|verdict| verdict.is_met.as_ref().err()),
        ) {
            self.doubt(format!("some designs could not be judged, as {why}"));
        }
        outcomes
            .iter()
            .for_each(|outcome| self.note_bounds(outcome));
        let allowed = self
            .limit()
            .filter(|_| self.wants_targets())
            .map_or(0.0, |limit| limit.to_f64());
        Ok(Grade {
            cost,
            outcome: outcomes[0],
            levels: vec![Chance::of(&outcomes[0])],
            meets: meets.filter(|_| !self.targets.is_empty()),
            excess: outcomes
                .iter()
                .map(|outcome| (outcome.down.to_f64() - allowed).max(0.0))
                .sum(),
        })
    }
}
