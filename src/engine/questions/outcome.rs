//! This question asks for A, U and ν, at any number of cells.

use std::sync::Arc;

use crate::control::{Control, locked};
use crate::engine::bounds::Bounds;
use crate::engine::compiler::Compiler;
use crate::engine::evaluator::Evaluator;
use crate::engine::layers::Layer;
use crate::engine::measures::Outcome;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::family::{Steps, out_of};
use crate::engine::methods::kernel::capacity::Convolution;
use crate::engine::methods::kernel::{ladder, plain, tilted};
use crate::engine::methods::pass::Pass;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::precision::{SMALL_WORK, settle};
use crate::engine::rounding::{ROUNDING, decay_error};
use crate::engine::route::{Allowance, Attempt, Method, Question, Reply};
use crate::error::{Error, Result, bail};
use crate::model::{Demand, Given, Kind, Mode, Parts, Position, System};
use crate::number::{Ring, Wide, format};

/// Each number of cells has an outcome, unless the system cannot end there.
pub type Outcomes = Vec<Option<Outcome>>;

impl Evaluator {
    pub fn outcome(&self, control: &Control) -> Result<Outcome> {
        self.outcome_at(self.system.table.cells(), control)
    }

    pub fn outcome_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        let outcome = self.outcome_or_zero_at(cells, control)?;
        self.check_vanished(&outcome).map(|()| outcome)
    }

    /// Gives the outcome, where a reliability that is too small to hold may pass as 0.
    pub fn outcome_or_zero_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        let is_own = cells == self.system.table.cells();
        if is_own && let Some(known) = self.outcome.get() {
            return Ok(*known);
        }
        if self.has_windows() {
            self.at_size(cells, |own| own.system.check_windows_fit())?;
        }
        let outcome =
            self.outcomes_given(&[cells], &[], control)?[0].ok_or_else(|| no_ending(cells))?;
        // A bounded one is asked again, as there may be more time for it then.
        Ok(
            if is_own && (outcome.bounds.is_none() || !control.is_preview()) {
                *self.outcome.get_or_init(|| outcome)
            } else {
                outcome
            },
        )
    }

    /// Gives the outcome for each of the ascending numbers of cells, or `None` where none exists.
    pub fn outcomes(&self, sizes: &[usize], control: &Control) -> Result<Vec<Option<Outcome>>> {
        let outcomes = self.outcomes_given(sizes, &[], control)?;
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

    /// Gives the outcome with some events held up or down.
    pub fn outcome_given(&self, given: &[Given], control: &Control) -> Result<Outcome> {
        let cells: usize = self.system.table.cells();
        if self.is_a_mean() {
            let system: Arc<System> = Arc::new(self.system.given(given)?);
            let held = Compiler::of(self).prepare_once(
                &system,
                self.time(),
                control,
                &mut self.inner_evaluators(),
            )?;
            return held.as_whole().outcome(control);
        } else if self.system.is_dependent() {
            return self.outcomes_given(&[cells], given, control)?[0]
                .ok_or_else(|| no_ending(cells));
        }
        let mut system: System = (*self.system).clone();
        for &Given { event, is_up } in given {
            if let Some(Position { cell, slot }) = system.position_of(event) {
                system.table =
                    system
                        .table
                        .with_part(cell..cell + 1, slot..slot + 1, Parts::held(is_up));
            }
        }
        self.for_variant(system).outcome(control)
    }

    /// A size at which the windows do not fit in the time has no outcome.
    fn outcome_with_windows(&self, control: &Control) -> Result<Option<Outcome>> {
        if self.system.check_windows_fit().is_err() {
            return Ok(None);
        }
        Ok(Some(self.maintained(control)?.outcome))
    }

    /// Only a dependent system takes `given` events, as any other has them put in its table.
    pub(in crate::engine) fn outcomes_given(
        &self,
        sizes: &[usize],
        given: &[Given],
        control: &Control,
    ) -> Result<Outcomes> {
        control.begin("evaluating");
        let decomposer: Decomposer = Decomposer::new(self, given);
        let run = |(method, allowance): Attempt, control: &Control| -> Result<Reply<Outcomes>> {
            let each = |one: &dyn Fn(usize) -> Result<Option<Outcome>>| {
                let outcomes: Result<Outcomes> = sizes.iter().map(|&cells| one(cells)).collect();
                outcomes.map(Reply::Settled)
            };
            match method {
                Method::MarkovChain => each(&|cells| {
                    self.group(cells, control)
                        .map(|group| group.outcome(self.time()))
                        .transpose()
                }),
                Method::Kernel if !given.is_empty() => Ok(Reply::Declined),
                Method::Kernel => self.by_kernel(sizes, control).map(Reply::from),
                Method::TransferMatrix => {
                    let outcomes: Outcomes = self.by_pass(sizes, control)?;
                    if let (Steps::Network(routes), Allowance::InTime) = (&self.steps, allowance) {
                        routes.note_chain_has_won();
                    }
                    Ok(Reply::Settled(outcomes))
                }
                Method::ProductChain => self
                    .outcomes_by_product(sizes, given, control)
                    .map(Reply::Settled),
                Method::Decomposition => Ok(decomposer
                    .outcome(allowance, control)?
                    .map(|own| vec![Some(own)])),
                Method::DecisionDiagram => each(&|cells| {
                    Diagrammed::new(self, cells, allowance, control)?
                        .outcome(given, control)
                        .map(Some)
                }),
                Method::Conditioning => match Cases::new(self) {
                    Some(mut cases) => cases.outcomes(sizes, given, control),
                    None => Ok(Reply::Declined),
                },
                Method::Unrolling => {
                    let _time = control.sharing_time(sizes.len());
                    each(&|cells| {
                        Unrolled::new(self, cells, control)?
                            .outcome(given, control)
                            .map(Some)
                    })
                }
                Method::Layer(Layer::Windows) => {
                    each(&|cells| self.at_size(cells, |own| own.outcome_with_windows(control)))
                }
                Method::Layer(Layer::Profile) => each(&|cells| {
                    let served =
                        |demand: &Demand| self.at_size(cells, |own| own.served(demand, control));
                    Ok(self
                        .system
                        .profile()
                        .map(served)
                        .transpose()?
                        .map(|own| own.outcome))
                }),
                Method::Layer(Layer::Failover) => self
                    .outcomes_with_failover(sizes, given, control)
                    .map(Reply::Settled),
                Method::Layer(Layer::Structure) | Method::CutSearch => Ok(Reply::Declined),
            }
        };
        let (outcomes, method): (Outcomes, Method) = self.answer(
            Question::Outcome,
            sizes.last().copied().unwrap_or(0),
            control,
            run,
        )?;
        if let Method::Layer(_) = method {
            return Ok(outcomes);
        }
        *locked(&self.method) = Some(method);
        self.completed(outcomes, sizes, control)
    }

    /// Takes the outcome as known, where it has been found without a pass.
    pub fn assume(&self, outcome: Outcome) {
        let frequency: Option<Wide> = if self.is_rated(self.system.table.cells()) {
            outcome.frequency
        } else {
            None
        };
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

    /// Completes outcomes: it drops a frequency that is not known, and adds the errors of the
    /// values.
    pub(in crate::engine) fn completed(
        &self,
        mut outcomes: Vec<Option<Outcome>>,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Vec<Option<Outcome>>> {
        for (outcome, has_frequency) in outcomes.iter_mut().zip(self.has_frequency(sizes, control)?)
        {
            let Some(outcome) = outcome else { continue };
            let flow: Option<Wide> = if self.unrated.is_none() {
                outcome.frequency
            } else {
                None
            };
            check_range(&Outcome {
                frequency: flow,
                ..*outcome
            })?;
            if !has_frequency {
                outcome.frequency = None;
            }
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

    /// Gives the best outcome that a system can have if it starts with these cells.
    pub fn best_past(&self, cells: usize, control: &Control) -> Result<Outcome> {
        self.compile_chain(control)?;
        let chain = self.chain(&[cells])?;
        let sizes = [cells];
        let pass = self.pass(&chain, &sizes);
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

    /// Gives the outcomes of a short list of independent parts quickly, if plain floats keep their digits.
    pub(in crate::engine) fn in_plain_floats(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Option<Outcomes>> {
        let is_suited: bool = matches!(self.steps, Steps::BySize(_))
            && !self.system.is_dependent()
            && self.layer == Layer::Structure
            && self.system.table.cells() <= 1000;
        if !is_suited {
            return Ok(None);
        }
        let Some(floats) = self.values.moderate() else {
            return Ok(None);
        };
        if let (Kind::OutOf { k, mode: Mode::G }, &[cells]) = (&self.system.kind, sizes) {
            let runs = self.system.table.runs(cells);
            let possible = runs.filter(|run| floats[run.slots[0] as usize][0] > 0.0);
            if possible.map(|run| run.count).sum::<usize>() < *k {
                return Ok(Some(vec![Some(Outcome::within(Bounds::certain(false)))]));
            }
        }
        let chain = self.chain(sizes)?;
        let pass: Pass = self.pass(&chain, sizes);
        let found: Option<Vec<Outcome>> =
            plain::outcomes(pass, |part| floats[part as usize], control)?;
        found
            .map(|own| self.completed(own.into_iter().map(Some).collect(), sizes, control))
            .transpose()
    }

    fn by_pass(&self, sizes: &[usize], control: &Control) -> Result<Outcomes> {
        self.compile_chain(control)?;
        let chain = self.chain(sizes)?;
        let pass: Pass = self.pass(&chain, sizes);
        settle(pass, &|part| (&self.values, part), control)
    }

    /// Gives the outcomes from a specialised loop, where one applies and beats the general pass.
    fn by_kernel(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Option<Vec<Option<Outcome>>>> {
        let table = &self.system.table;
        let cells = sizes.last().copied().unwrap_or(0);
        if let Steps::Capacity = self.steps {
            let one = |&cells: &usize| match Convolution::of(self, cells, control) {
                Some(convolution) if cells > 0 => Ok(convolution.outcome()?.map(Some)),
                _ => Ok(None),
            };
            return sizes.iter().map(one).collect();
        }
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

pub(in crate::engine) fn vanished() -> Error {
    Error::new(
        "at this time a reliability is below 1e-4000000000000, too small to give digits of; choose an earlier time",
    )
}

pub(in crate::engine) fn no_ending(cells: usize) -> Error {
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
