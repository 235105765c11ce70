//! This question asks for A, U and ν, at any number of cells.

use crate::control::{Control, locked};
use crate::engine::Period;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::conditioning::Cases;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::family::Steps;
use crate::engine::methods::markov::Group;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::methods::{kernel, product, transfer};
use crate::engine::rounding::{ROUNDING, decay_error};
use crate::engine::route::{self, Allowance, Attempt, Method, Question, Reply};
use crate::engine::{doubts, failover};
use crate::error::{Error, Result, bail};
use crate::model::{Given, Parts, Position, System};
use crate::number::{Ring, Wide, format};

/// Each number of cells has an outcome, unless the system cannot end there.
pub type Outcomes = Vec<Option<Outcome>>;

impl Instance {
    pub fn outcome(&self, control: &Control) -> Result<Outcome> {
        self.outcome_at(self.system.table.cells(), control)
    }

    pub fn outcome_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        let outcome = or_zero(self, cells, control)?;
        check_vanished(self, &outcome).map(|()| outcome)
    }

    /// Gives the outcome for each of the ascending numbers of cells, or `None` where none exists.
    pub fn outcomes(&self, sizes: &[usize], control: &Control) -> Result<Vec<Option<Outcome>>> {
        let outcomes = by_route(self, sizes, &[], control)?;
        outcomes
            .iter()
            .flatten()
            .try_for_each(|outcome| check_vanished(self, outcome))?;
        Ok(outcomes)
    }

    /// Gives the outcome with some events held up or down.
    pub fn outcome_given(&self, given: &[Given], control: &Control) -> Result<Outcome> {
        let cells = self.system.table.cells();
        if self.system.is_dependent() {
            return by_route(self, &[cells], given, control)?[0].ok_or_else(|| no_ending(cells));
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

    /// Gives the best outcome that a system can have if it starts with these cells.
    pub fn best_past(&self, cells: usize, control: &Control) -> Result<Outcome> {
        self.plan.compile_chain(control)?;
        let chain = self.plan.chain(&[cells])?;
        let sizes = [cells];
        let pass = self.plan.pass(&chain, &sizes);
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
}

/// Gives the outcome, where a reliability that is too small to hold may pass as 0.
pub fn or_zero(instance: &Instance, cells: usize, control: &Control) -> Result<Outcome> {
    let is_own = cells == instance.system.table.cells();
    if instance.is_periodic() {
        let sized = (!is_own)
            .then(|| instance.system.resized(cells))
            .transpose()?
            .map(|system| instance.for_variant(system));
        return Ok(Period::of(sized.as_ref().unwrap_or(instance), control)?.between_windows());
    }

    if is_own && let Some(known) = instance.known.outcome.get() {
        return Ok(*known);
    }
    let outcome = by_route(instance, &[cells], &[], control)?[0].ok_or_else(|| no_ending(cells))?;
    // A bounded one is asked again, as there may be more time for it then.
    Ok(
        if is_own && (outcome.bounds.is_none() || !control.is_preview()) {
            *instance.known.outcome.get_or_init(|| outcome)
        } else {
            outcome
        },
    )
}

fn check_vanished(instance: &Instance, outcome: &Outcome) -> Result<()> {
    let is_lost = outcome.up.is_zero()
        || outcome
            .frequency
            .is_some_and(|flow| flow.is_zero() && !outcome.down.is_zero());
    if instance.values.has_vanished && is_lost {
        Err(vanished())
    } else {
        Ok(())
    }
}

/// Only a dependent system takes `given` events, as any other has them put in its table.
pub fn by_route(
    instance: &Instance,
    sizes: &[usize],
    given: &[Given],
    control: &Control,
) -> Result<Outcomes> {
    control.begin("evaluating");
    let decomposer = Decomposer::new(instance, given);
    let run = |(method, allowance): Attempt, control: &Control| -> Result<Reply<Outcomes>> {
        let each = |one: &dyn Fn(usize) -> Result<Option<Outcome>>| {
            let outcomes: Result<Outcomes> = sizes.iter().map(|&cells| one(cells)).collect();
            outcomes.map(Reply::Settled)
        };
        match method {
            Method::MarkovChain => each(&|cells| {
                Group::of(instance, cells, control)
                    .map(|group| group.outcome(instance.time()))
                    .transpose()
            }),
            Method::Kernel if !given.is_empty() => Ok(Reply::Declined),
            Method::Kernel => kernel::outcomes(instance, sizes, control).map(Reply::from),
            Method::TransferMatrix => {
                let outcomes = transfer::outcomes(instance, sizes, control)?;
                if let (Steps::Network(routes), Allowance::InTime) =
                    (&instance.plan.steps, allowance)
                {
                    routes.note_chain_has_won();
                }
                Ok(Reply::Settled(outcomes))
            }
            Method::ProductChain => {
                product::outcomes(instance, sizes, given, control).map(Reply::Settled)
            }
            Method::Decomposition => Ok(decomposer
                .outcome(allowance, control)?
                .map(|outcome| vec![Some(outcome)])),
            Method::DecisionDiagram => each(&|cells| {
                Diagrammed::new(instance, cells, allowance, control)?
                    .outcome(given, control)
                    .map(Some)
            }),
            Method::Conditioning => match Cases::new(instance) {
                Some(mut cases) => cases.outcomes(sizes, given, control),
                None => Ok(Reply::Declined),
            },
            Method::Unrolling => {
                let _time = control.sharing_time(sizes.len());
                each(&|cells| {
                    Unrolled::new(instance, cells, control)?
                        .outcome(given, control)
                        .map(Some)
                })
            }
            _ => Ok(Reply::Declined),
        }
    };
    let (outcomes, method) = route::answer(
        instance,
        Question::Outcome,
        sizes.last().copied().unwrap_or(0),
        control,
        run,
    )?;
    *locked(&instance.known.method) = Some(method);
    let outcomes = all_completed(instance, outcomes, sizes, control)?;
    Ok(match method.leaves_out_failovers() {
        true => failover::outcomes(instance, outcomes, sizes),
        false => outcomes,
    })
}

/// Completes the outcome at each size that has one.
pub fn all_completed(
    instance: &Instance,
    outcomes: Vec<Option<Outcome>>,
    sizes: &[usize],
    control: &Control,
) -> Result<Vec<Option<Outcome>>> {
    let each = outcomes
        .into_iter()
        .zip(doubts::has_frequency(instance, sizes, control)?);
    each.map(|(outcome, has_frequency)| {
        outcome
            .map(|outcome| complete(instance, outcome, has_frequency, control))
            .transpose()
    })
    .collect()
}

/// Completes the outcome at one number of cells.
pub fn completed(
    instance: &Instance,
    outcome: Outcome,
    cells: usize,
    control: &Control,
) -> Result<Outcome> {
    let has_frequency = doubts::has_frequency(instance, &[cells], control)?[0];
    complete(instance, outcome, has_frequency, control)
}

/// Drops a frequency that is not known, and adds the errors of the values.
fn complete(
    instance: &Instance,
    mut outcome: Outcome,
    has_frequency: bool,
    control: &Control,
) -> Result<Outcome> {
    check_range(&Outcome {
        frequency: outcome.frequency.filter(|_| instance.unrated.is_none()),
        ..outcome
    })?;
    if !has_frequency {
        outcome.frequency = None;
    }
    let decay = [outcome.up, outcome.as_chance().f].map(|value| error_of_decay(instance, value));
    let outcome = outcome.widened(
        instance.values.error + decay[0].max(decay[1]),
        instance.values.spread,
    );
    if outcome.bounds.is_some() {
        control.note_bounded();
    }
    Ok(outcome)
}

/// Takes the outcome as known, where it has been found without a pass.
pub fn assume(instance: &Instance, outcome: Outcome) {
    let frequency = if instance.is_rated(instance.system.table.cells()) {
        outcome.frequency
    } else {
        None
    };
    let error = outcome.error + instance.values.error;
    let outcome = Outcome {
        frequency,
        error,
        ..outcome
    };
    if check_range(&outcome).is_ok() && outcome.bounds.is_none() && !instance.has_bounded_blocks() {
        instance.known.outcome.get_or_init(|| outcome);
    }
}

/// An exponential magnifies the rounding of its argument.
fn error_of_decay(instance: &Instance, value: Wide) -> f64 {
    if instance.time().is_some() {
        decay_error(value)
    } else {
        0.0
    }
}

pub fn vanished() -> Error {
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
