//! A system with its steps and values, ready to answer at any size.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::cache::CompileCache;
use super::coherence::Coherence;
use super::measures::{ExactOutcome, Outcome};
use super::methods::chain::{Chain, Stage};
use super::methods::diagram::Diagrammed;
use super::methods::family::{Steps, out_of};
use super::methods::kernel::{ladder, tilted};
use super::methods::markov::{Group, Stay, stays};
use super::methods::pass::Pass;
use super::methods::product::ProductChain;
use super::precision::{SMALL_WORK, settle};
use super::rounding::{ROUNDING, decay_error};
use super::sensitivity::Sensitivity;
use super::values::Values;
use crate::control::Control;
use crate::error::{Error, Result, bail};
use crate::model::{Chance, Given, Kind, Parts, Position, System};
use crate::number::{Ring, Wide, format};

/// What evaluators of systems with the same parts can share.
#[derive(Clone)]
pub struct Compiled {
    pub(super) steps: Steps,
    pub(super) values: Arc<Values>,
    /// The evaluators of the parts that are blocks.
    pub(super) blocks: Arc<FxHashMap<u32, Arc<Evaluator>>>,
    /// The values and blocks of the shared parts.
    pub shared: Option<Arc<Evaluator>>,
    pub(super) cache: Arc<CompileCache>,
    pub(super) budget: usize,
}

pub struct Evaluator {
    pub system: Arc<System>,
    compiled: Compiled,
    /// The cell and name of the first component that has no rate.
    pub unrated: Option<(usize, String)>,
    outcome: OnceLock<Outcome>,
    pub(super) product: OnceLock<Arc<ProductChain>>,
    pub(super) coherence: OnceLock<Coherence>,
    pub(super) exact: OnceLock<ExactOutcome>,
    pub(super) sensitivity: OnceLock<Arc<Sensitivity>>,
}

impl std::ops::Deref for Evaluator {
    type Target = Compiled;

    fn deref(&self) -> &Compiled {
        &self.compiled
    }
}

impl Evaluator {
    pub(super) fn new(system: Arc<System>, compiled: Compiled) -> Evaluator {
        let mut evaluator = Evaluator {
            system,
            compiled,
            unrated: None,
            outcome: OnceLock::new(),
            product: OnceLock::new(),
            coherence: OnceLock::new(),
            exact: OnceLock::new(),
            sensitivity: OnceLock::new(),
        };
        evaluator.unrated = evaluator.first_unrated();
        evaluator
    }

    /// The same steps and values for a system that differs only in k, in its crews, or in which
    /// part is where.
    pub fn for_variant(&self, system: System) -> Evaluator {
        Evaluator::new(Arc::new(system), self.compiled.clone())
    }

    /// The outcome with some events held up or down.
    pub fn outcome_given(&self, given: &[Given], control: &Control) -> Result<Outcome> {
        let cells = self.system.table.cells();
        if self.system.is_dependent() {
            let by_chain = || self.dependent_outcomes(&[cells], given, control);
            let outcomes = self.by_best_route(given, by_chain, control)?;
            return self.completed(outcomes, &[cells], control)?[0].ok_or_else(|| no_ending(cells));
        }
        let mut system = (*self.system).clone();
        for &Given { event, is_up } in given {
            let Some(Position { cell, slot }) = system.position_of(event) else {
                continue;
            };
            system.table =
                system
                    .table
                    .with_part(cell..cell + 1, slot..slot + 1, Parts::held(is_up));
        }
        self.for_variant(system).outcome(control)
    }

    fn dependent_outcomes(
        &self,
        sizes: &[usize],
        given: &[Given],
        control: &Control,
    ) -> Result<Vec<Option<Outcome>>> {
        let one = |&cells: &usize| {
            Diagrammed::new(self, cells, control)?
                .outcome(given, control)
                .map(Some)
        };
        let by_diagram = || sizes.iter().map(one).collect();
        self.by_product_or(
            || self.outcomes_by_product(sizes, given, control),
            by_diagram,
        )
    }

    /// Entangled blocks take a diagram, and so does a list that must remember too many events.
    pub(super) fn by_product_or<T>(
        &self,
        by_product: impl FnOnce() -> Result<T>,
        by_diagram: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.system.has_entangled_blocks() {
            return by_diagram();
        }
        let is_list: bool = matches!(
            self.system.kind.arrangement(),
            crate::model::Arrangement::List
        );
        match by_product() {
            Err(error) if error.is_too_large() && is_list => by_diagram(),
            found => found,
        }
    }

    /// The standby group of so many units, if the system is one.
    pub(super) fn group<'a>(&'a self, cells: usize, control: &'a Control) -> Option<Group<'a>> {
        let standby = self.system.as_standby()?;
        let table = &self.system.table;
        Some(Group {
            standby,
            table,
            cells,
            budget: self.budget,
            control,
        })
    }

    /// Gives the states that a simulation of a standby group follows, if the system is one.
    pub fn stays(&self, control: &Control) -> Result<Option<Vec<Stay>>> {
        let standby = self.system.as_standby();
        standby
            .map(|standby| stays(standby, &self.system.table, control))
            .transpose()
    }

    /// For a standby group, the mean time from all units sound to its first failure.
    pub fn time_to_first_failure(&self, cells: usize, control: &Control) -> Result<Option<Wide>> {
        self.group(cells, control)
            .map(|group| group.time_to_first_failure())
            .transpose()
    }

    /// Takes the outcome as known, where it has been found without a pass.
    pub fn assume(&self, outcome: Outcome) {
        let frequency = outcome
            .frequency
            .filter(|_| self.is_rated(self.system.table.cells()));
        let error = outcome.error + self.values.error;
        let outcome = Outcome {
            frequency,
            error,
            ..outcome
        };
        if check_range(&outcome).is_ok() && outcome.bounds.is_none() && !self.has_bounded_blocks() {
            self.outcome.get_or_init(|| outcome);
        }
    }

    pub fn time(&self) -> Option<Wide> {
        self.values.time
    }

    #[inline(always)]
    pub fn chance(&self, part: u32) -> Chance {
        self.values.float(part)
    }

    #[inline]
    pub fn block(&self, part: u32) -> Option<&Arc<Evaluator>> {
        self.blocks.get(&part)
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Arc<Evaluator>> {
        self.blocks.values()
    }

    /// The steps that serve all these ascending numbers of cells.
    pub(super) fn chain(&self, sizes: &[usize]) -> Result<Arc<Chain>> {
        match &self.steps {
            Steps::Fixed(chain) => Ok(chain.clone()),
            Steps::Network(routes) => routes.chain(self.budget, &Control::default()),
            Steps::BySize(chain) => {
                chain(self.system.k().map_or(0, |(k, _)| k), sizes, self.budget).map(Arc::new)
            }
        }
    }

    /// The size of the matrix that repeats past the end.
    pub fn repeated_states(&self) -> Result<usize> {
        let shape = self
            .system
            .table
            .runs_reversed()
            .next()
            .map_or(0, |run| run.shape);
        Ok(self
            .chain(&[0, crate::limits::COMPONENTS])?
            .stage(1, shape)
            .states())
    }

    pub fn outcome(&self, control: &Control) -> Result<Outcome> {
        self.outcome_at(self.system.table.cells(), control)
    }

    pub fn outcome_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        let outcome = self.outcome_or_zero_at(cells, control)?;
        self.check_vanished(&outcome).map(|()| outcome)
    }

    /// The outcome, where a reliability that is too small to hold may pass as 0.
    pub fn outcome_or_zero_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        let is_own = cells == self.system.table.cells();
        if let Some(known) = self.outcome.get().filter(|_| is_own) {
            return Ok(*known);
        }
        let outcome =
            self.outcomes_or_zero(&[cells], control)?[0].ok_or_else(|| no_ending(cells))?;
        // A bounded one is asked again, as there may be more time for it then.
        Ok(
            if is_own && (outcome.bounds.is_none() || !control.is_preview()) {
                *self.outcome.get_or_init(|| outcome)
            } else {
                outcome
            },
        )
    }

    /// The outcome for each of the ascending numbers of cells, or `None` where none exists.
    pub fn outcomes(&self, sizes: &[usize], control: &Control) -> Result<Vec<Option<Outcome>>> {
        let outcomes = self.outcomes_or_zero(sizes, control)?;
        outcomes
            .iter()
            .flatten()
            .try_for_each(|outcome| self.check_vanished(outcome))?;
        Ok(outcomes)
    }

    fn check_vanished(&self, outcome: &Outcome) -> Result<()> {
        let is_lost = outcome.up.is_zero()
            || outcome
                .frequency
                .is_some_and(|flow| flow.is_zero() && !outcome.down.is_zero());
        if self.values.has_vanished && is_lost {
            Err(vanished())
        } else {
            Ok(())
        }
    }

    fn outcomes_or_zero(&self, sizes: &[usize], control: &Control) -> Result<Vec<Option<Outcome>>> {
        control.begin("evaluating");
        let outcomes = if self.system.as_standby().is_some() {
            let one = |&cells: &usize| {
                self.group(cells, control)
                    .map(|group| group.outcome(self.time()))
                    .transpose()
            };
            sizes.iter().map(one).collect::<Result<_>>()?
        } else {
            let by_chain = || match self.system.is_dependent() {
                true => self.dependent_outcomes(sizes, &[], control),
                false => self
                    .by_kernel(sizes, control)?
                    .map_or_else(|| self.by_pass(sizes, control), Ok),
            };
            self.by_best_route(&[], by_chain, control)?
        };
        self.completed(outcomes, sizes, control)
    }

    /// Without a frequency that is not known, and with the errors of the values.
    pub(super) fn completed(
        &self,
        mut outcomes: Vec<Option<Outcome>>,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Vec<Option<Outcome>>> {
        for (outcome, has_frequency) in outcomes.iter_mut().zip(self.has_frequency(sizes, control)?)
        {
            let Some(outcome) = outcome else { continue };
            let flow = outcome.frequency.filter(|_| self.unrated.is_none());
            check_range(&Outcome {
                frequency: flow,
                ..*outcome
            })?;
            outcome.frequency = outcome.frequency.filter(|_| has_frequency);
            let decay = [outcome.up, outcome.as_chance().f].map(|value| self.error_of_decay(value));
            *outcome = outcome.widened(
                self.values.error + decay[0].max(decay[1]),
                self.values.spread,
            );
            if outcome.bounds.is_some() {
                control.note_bounded();
            }
        }
        Ok(outcomes)
    }

    /// An exponential magnifies the rounding of its argument.
    pub fn error_of_decay(&self, value: Wide) -> f64 {
        if self.time().is_some() {
            decay_error(value)
        } else {
            0.0
        }
    }

    /// The best outcome that a system can have if it starts with these cells.
    pub fn best_past(&self, cells: usize, control: &Control) -> Result<Outcome> {
        let chain = self.chain(&[cells])?;
        let sizes = [cells];
        let pass = Pass {
            chain: &chain,
            table: &self.system.table,
            sizes: &sizes,
        };
        let totals = pass
            .run(&|part| self.chance(part), control)?
            .remove(0)
            .ok_or_else(|| no_ending(cells))?;
        let error = self.values.error + self.spread() + 8.0 * ROUNDING * chain.steps(cells) as f64;
        Ok(Outcome {
            up: Wide::ONE - totals.lost,
            down: totals.lost,
            frequency: None,
            error,
            bounds: None,
        })
    }

    /// The states that a pass visits for each cell.
    pub fn work_per_cell(&self) -> usize {
        if !self.has_one_pass_for_all_sizes() {
            return usize::MAX;
        }
        let chain = self.chain(&[0, self.system.table.cells()]);
        chain.map_or(usize::MAX, |chain| {
            chain.stages.iter().map(Stage::work).max().unwrap_or(1)
        })
    }

    /// If not, each number of cells is a job of its own.
    pub fn has_one_pass_for_all_sizes(&self) -> bool {
        self.system.as_standby().is_none() && !self.system.has_entangled_blocks()
    }

    pub fn has_fractions(&self) -> bool {
        self.time().is_none()
    }

    pub(super) fn is_rated(&self, cells: usize) -> bool {
        self.unrated.as_ref().is_none_or(|(cell, _)| *cell >= cells)
    }

    fn by_pass(&self, sizes: &[usize], control: &Control) -> Result<Vec<Option<Outcome>>> {
        let chain = self.chain(sizes)?;
        settle(
            Pass {
                chain: &chain,
                table: &self.system.table,
                sizes,
            },
            &|part| (&self.values, part),
            control,
        )
    }

    /// The outcomes from a specialised loop, where one applies and beats the general pass.
    fn by_kernel(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Option<Vec<Option<Outcome>>>> {
        let table = &self.system.table;
        let cells = sizes.last().copied().unwrap_or(0);
        if let Some(kernel) = ladder::Ladder::of(&self.system, &self.values) {
            let chain = self.chain(sizes)?;
            let mostly_distinct =
                table.row_count() > 1000 && cells < 50 * table.row_count() && cells > 1000;
            if mostly_distinct
                || (Pass {
                    chain: &chain,
                    table,
                    sizes,
                })
                .work()
                    > SMALL_WORK.max(2 * cells)
            {
                return Ok(kernel
                    .outcomes(sizes, control)?
                    .map(|outcomes| outcomes.into_iter().map(Some).collect()));
            }
        }
        let Kind::OutOf { k, mode } = self.system.kind else {
            return Ok(None);
        };
        let separately: usize = sizes
            .iter()
            .map(|&cells| tilted::work(k, cells).min(out_of::work(k, &[cells])))
            .sum();
        if separately >= out_of::work(k, sizes) || out_of::work(k, sizes) <= SMALL_WORK {
            return Ok(None);
        }
        let one = |&cells: &usize| {
            let pays = tilted::work(k, cells) < out_of::work(k, &[cells]);
            match pays
                .then(|| tilted::Tilted::new(k, mode, table, cells, &self.values, control))
                .transpose()?
                .flatten()
            {
                Some(tilted) => Ok(Some(tilted.outcome())),
                None => Ok(self.by_pass(&[cells], control)?[0]),
            }
        };
        sizes.iter().map(one).collect::<Result<_>>().map(Some)
    }
}

pub(super) fn vanished() -> Error {
    Error::new(
        "at this time a reliability is below 1e-4000000000000, too small to give digits of; choose an earlier time",
    )
}

pub(super) fn no_ending(cells: usize) -> Error {
    Error::new(format!(
        "after {cells} cells the vector's size does not match left; choose another n"
    ))
}

/// Only the user's own matrices can fail this.
fn check_range(outcome: &Outcome) -> Result<()> {
    let shown = |value: Wide| format::rounded(value, 6);
    if outcome.up.is_negative() || outcome.down.is_negative() {
        let up = shown(outcome.up);
        let down = shown(outcome.down);
        bail!(
            "the result is outside [0, 1] (A = {up}, U = {down}); check the matrices and the left and right vectors"
        );
    }
    if let Some(frequency) = outcome
        .frequency
        .filter(|frequency| frequency.is_negative())
    {
        bail!(
            "the failure frequency is negative ({}), as if failures helped; check `result` and the matrices",
            shown(frequency)
        );
    }
    Ok(())
}
