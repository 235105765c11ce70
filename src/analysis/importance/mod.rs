//! This module finds the importance of every component, those inside blocks included.

mod measures;
mod walk;

pub(super) use measures::Proven;
pub use measures::{CRITICALITY, Importance, KEYS, LABELS, Limits};

use std::sync::Arc;

use super::nested::Nested;
use crate::control::Control;
use crate::engine::{
    Evaluator, FULL, Influence, Instance, Outcome, Sensitivity, demand, may_be_bounded,
};
use crate::error::{Error, Result};
use crate::model::Chance;
use crate::number::{Ring, Wide};
use walk::Walk;

/// Visits every component in model order, then the shared parts, and then the windows. A block is
/// visited as its parts, but as one if its units interact.
pub fn each(
    evaluator: &Evaluator,
    control: &Control,
    mut visit: impl FnMut(&Nested, &Importance) -> Result<()>,
) -> Result<()> {
    let between = &*evaluator.instance;
    // Over a profile that takes more than one pass, each level is measured by itself.
    let in_one_pass = match between.system.profile() {
        Some(_) => demand::mean_sensitivity(between, control)?
            .map(|mean| demand::outcome(between, control).map(|outcome| (outcome, mean))),
        None => Some(measured(between, control)),
    };
    let in_one_pass = in_one_pass.transpose()?;
    let usual = match &in_one_pass {
        Some((outcome, _)) => *outcome,
        None => demand::outcome(between, control)?,
    };
    let of_windows = evaluator.has_windows().then(|| evaluator.extras(control));
    let of_windows = of_windows.transpose()?.and_then(|extras| extras.excess);
    let system = match of_windows {
        Some(_) => evaluator.outcome(control)?,
        None => usual,
    };
    // The windows' downtime is their own, and stays whatever a part does.
    let excess = of_windows.unwrap_or_default();
    let proven = (system.bounds.is_some() || is_bounded(between, control)?).then(|| Proven {
        influence: Influence {
            improved: excess.interval(),
            ..Influence::WHOLE
        },
        down: system.limits().down,
        frequency: system.limits().frequency,
        may_help: false,
    });
    let whole = Importance {
        birnbaum: Wide::ONE,
        improved: excess.value,
        worsened: Wide::ONE + excess.value,
        of_window: None,
        doubt_of_windows: excess
            .margin
            .ratio(system.down)
            .filter(|_| system.bounds.is_none())
            .map_or(0.0, Wide::to_f64) as f32,
        is_at_a_time: evaluator.time().is_some(),
        chance: usual.as_chance(),
        system_down: system.down,
        system_frequency: system.frequency,
        error: of_windows.map_or(0.0, |_| {
            if system.bounds.is_some() {
                FULL
            } else {
                2.0 * system.error
            }
        }),
    };
    if proven.is_some() && !between.is_coherent_by_kind() {
        return Err(Error::unsure(
            "a network's importances have only bounds, which a matrix need not preserve; ask for those of the network by itself",
        ));
    }
    let mut walk = Walk {
        control,
        visit: &mut visit,
    };
    if between.system.kind.units_interact() {
        walk.group(between, None, (&whole, proven.as_ref()))?;
    } else if let Some(measured) = in_one_pass {
        walk.whole(between, measured, None, (&whole, proven.as_ref()))?;
    } else {
        over_profile(between, &whole, &mut walk)?;
    }
    for during in evaluator.during_windows(control)?.iter() {
        let (importance, proven) = whole.of_window((during, &usual), proven);
        let path = evaluator.system.path_of(&during.serviced);
        let visited = Nested::at(&evaluator.system, &path, |nested| {
            visit(
                &Nested {
                    proven: proven.as_ref(),
                    ..*nested
                },
                &importance,
            )
        });
        visited.transpose()?;
    }
    Ok(())
}

/// Visits each component with its means over a profile. A block's importance changes with the demand
/// as its parts' do, so the means are taken of their products.
fn over_profile<V>(instance: &Instance, whole: &Importance, walk: &mut Walk<V>) -> Result<()>
where
    V: FnMut(&Nested, &Importance) -> Result<()>,
{
    let control: &Control = walk.control;
    let levels = demand::levels(instance)?;
    let mut means: Vec<([Wide; 5], f64)> = Vec::new();
    for (done, (share, level)) in levels.iter().enumerate() {
        let steady = demand::at_demand(instance, level, control)?;
        if is_bounded(&steady, control)? {
            return Err(Error::unsure(
                "the importances over a profile need full digits at each level, and these have only bounds; raise --time-limit, or give a steady demand",
            ));
        }
        let is_last = done + 1 == levels.len();
        let mut index: usize = 0;
        let mut add = |place: &Nested, own: &Importance| {
            means.resize(means.len().max(index + 1), ([Wide::ZERO; 5], 0.0));
            let (sums, error) = &mut means[index];
            index += 1;
            let terms = [
                own.birnbaum,
                own.improved,
                own.worsened,
                own.birnbaum * own.chance.q,
                own.birnbaum * own.chance.f,
            ];
            *sums = std::array::from_fn(|term| sums[term] + *share * terms[term]);
            *error = error.max(own.error) + f64::EPSILON;
            if !is_last {
                return Ok(());
            }
            let [birnbaum, improved, worsened, downs, flows] = *sums;
            let mean = |sum: Wide, usual: Wide| {
                if birnbaum.is_zero() {
                    usual
                } else {
                    sum / birnbaum
                }
            };
            let chance = Chance {
                q: mean(downs, own.chance.q),
                f: mean(flows, own.chance.f),
                ..own.chance
            };
            (walk.visit)(
                place,
                &Importance {
                    birnbaum,
                    improved,
                    worsened,
                    chance,
                    error: *error,
                    ..*own
                },
            )
        };
        Walk {
            control,
            visit: &mut add,
        }
        .whole(&steady, measured(&steady, control)?, None, (whole, None))?;
    }
    Ok(())
}

/// A system's sensitivities, with the outcome that goes with them.
type Measured = (Outcome, Arc<Sensitivity>);

fn measured(instance: &Instance, control: &Control) -> Result<Measured> {
    let sensitivity = instance.sensitivity(control)?;
    let outcome = sensitivity
        .outcome
        .map_or_else(|| instance.outcome(control), Ok)?;
    Ok((outcome, sensitivity))
}

/// Tells whether the importances come with bounds.
pub fn is_bounded(instance: &Instance, control: &Control) -> Result<bool> {
    if instance.system.profile().is_some() {
        // Bounded importances over a profile are refused.
        return Ok(false);
    }
    let mut is_bounded = instance.has_bounded_blocks();
    if !instance.system.needs_shared_parts {
        let (outcome, sensitivity) = measured(instance, control)?;
        is_bounded |= outcome.bounds.is_some() || sensitivity.is_bounded();
    }
    let shared = instance.shared.iter().flat_map(|shared| shared.blocks());
    for block in instance
        .blocks()
        .chain(shared)
        .filter(|block| may_be_bounded(block))
    {
        is_bounded = is_bounded || self::is_bounded(block, control)?;
    }
    Ok(is_bounded)
}
