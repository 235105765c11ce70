//! Evaluates designs, of the whole scenario or of one stage, as any other scenario is evaluated.

use super::choices::Choice;
use super::splitting::Stage;
use super::{Problem, choices};
use crate::analysis::design::Variable;
use crate::analysis::design::{Chance, Grade, Judge};
use crate::analysis::{Study, sites, verdict};
use crate::control::Control;
use crate::engine::Outcome;
use crate::error::Result;
use crate::number::Exact;
use crate::number::Wide;
use crate::project::Project;
use crate::scenario::Node;

pub struct Trials<'a> {
    problem: &'a Problem<'a>,
    /// The stage has the cost of its first design, from which the others are counted.
    stage: Option<(Stage, f64)>,
    /// Each design is built from the last, with which it has most in common.
    last: Option<Project>,
    /// A stage of like copies in parallel follows from one copy, which has this grade and price.
    one_copy: Option<(Grade, f64)>,
}

impl<'a> Trials<'a> {
    pub fn of_whole(problem: &'a Problem) -> Self {
        Trials {
            problem,
            stage: None,
            last: None,
            one_copy: None,
        }
    }

    pub fn of_stage(
        problem: &'a Problem,
        stage: Stage,
        variables: &[Variable],
        control: &Control,
    ) -> Result<Self> {
        let copies = stage.copies(&problem.root, &problem.choices);
        let mut trials = Trials {
            stage: Some((stage, 0.0)),
            ..Trials::of_whole(problem)
        };
        let mut picks = vec![0; problem.choices.len()];
        if let Some((index, counts)) = copies {
            picks[index] = u16::from(counts[0] == 0);
            let price = variables[index].prices.get(1).copied().unwrap_or(0.0);
            trials.one_copy = trials.grade(&picks, control)?.map(|grade| (grade, price));
            picks[index] = 0;
        }
        if trials.one_copy.is_none() {
            let floor = trials.priced(&picks)?.map_or(0.0, |(_, cost)| cost);
            trials.stage = trials.stage.map(|(stage, _)| (stage, floor));
        }
        Ok(trials)
    }

    fn of_copies(&self, picks: &[u16]) -> Option<Grade> {
        let ((one, price), (stage, _)) = self.one_copy.as_ref().zip(self.stage.as_ref())?;
        let index = stage.choices[0];
        let Choice::Count(range) = &self.problem.choices[index] else {
            return None;
        };
        let count = range.counts[usize::from(picks[index])];
        let copies = |one: &Chance| (0..count).fold(Chance::NEVER, |all, _| all.in_parallel(*one));
        Some(Grade {
            cost: price * f64::from(picks[index]),
            levels: one.levels.iter().map(copies).collect(),
            ..*one
        })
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
        let project = earlier.of_design(root, control)?;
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
        if let Some(grade) = self.of_copies(picks) {
            return Ok(Some(grade));
        }
        // A piece of the work shows no progress of its own.
        match self.evaluate(picks, &control.piece_of(1)) {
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

    fn infer(&self, cost: f64, chance: Chance) -> Option<Grade> {
        let Chance { up, down } = chance;
        let is_clear =
            |limit: Wide| !chance.may_meet(Some(limit)) || down < limit * (1.0 - 1e-9).into();
        let limit = self.problem.limit();
        (verdict::are_budgets(&self.problem.targets)
            && limit.is_none_or(is_clear)
            && self.problem.doubt.borrow().is_none())
        .then(|| Grade {
            cost,
            outcome: Outcome {
                up,
                down,
                frequency: None,
                error: 1e-11,
                bounds: None,
            },
            levels: vec![chance],
            meets: limit.map(|limit| down < limit),
            excess: 0.0,
        })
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
