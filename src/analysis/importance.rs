//! This module finds the importance of every component, those inside blocks included.

use std::sync::Arc;

use super::nested::Nested;
use crate::control::Control;
use crate::engine::{
    During, Evaluator, FULL, Figure, Influence, Outcome, Sensitivity, decay_error,
};
use crate::error::{Error, Result};
use crate::model::{Chance, Component, Event, EventId, Failover, Need, Position};
use crate::number::{Exact, Interval, Ring, Wide};

pub const KEYS: [&str; 5] = ["birnbaum", "criticality", "frequency_share", "raw", "rrw"];
/// Criticality has this place in [`KEYS`].
pub const CRITICALITY: usize = 1;
pub const LABELS: [&str; 5] = ["Birnbaum", "Criticality", "Freq. share", "RAW", "RRW"];

/// An importance says how one component bears on the whole system.
#[derive(Clone, Copy, Debug)]
pub struct Importance {
    birnbaum: Wide,
    /// This is the system's U with the component perfect.
    improved: Wide,
    /// This is the system's U with the component down.
    worsened: Wide,
    chance: Chance,
    system_down: Wide,
    system_frequency: Option<Wide>,
    pub error: f64,
    is_at_a_time: bool,
}

impl Importance {
    pub fn birnbaum(&self) -> Wide {
        self.birnbaum
    }

    #[inline]
    pub fn criticality(&self) -> Option<Wide> {
        (self.birnbaum * self.chance.q).ratio(self.system_down)
    }

    #[inline]
    pub fn frequency_share(&self) -> Option<Wide> {
        (self.birnbaum * self.chance.f).ratio(self.system_frequency?)
    }

    #[inline]
    pub fn raw(&self) -> Option<Wide> {
        self.worsened.ratio(self.system_down)
    }

    #[inline]
    pub fn rrw(&self) -> Option<Wide> {
        self.system_down.ratio(self.improved)
    }

    /// Gives the chance that the component is down, given that the system is.
    pub fn down_given_outage(&self) -> Option<Wide> {
        Some(self.raw()? * self.chance.q)
    }

    /// Gives the importance of a row of units, in the standby group that has this one. `perfect`
    /// and `missing` are the group's own outcomes with the row held so. Units have no share of the
    /// frequency.
    pub(super) fn of_units(&self, perfect: &Outcome, missing: &Outcome) -> Option<Importance> {
        let gain: Wide = self.chance.q - perfect.down;
        let span: Wide = missing.down - perfect.down;
        let noise: f64 = self.error + perfect.error + missing.error;
        let lost: f64 = self
            .chance
            .q
            .ratio(gain.abs())?
            .to_f64()
            .max(missing.down.ratio(span.abs())?.to_f64());
        (noise * lost < 1e-3).then(|| Importance {
            birnbaum: self.birnbaum * span,
            improved: self.improved + self.birnbaum * perfect.down,
            worsened: self.improved + self.birnbaum * missing.down,
            chance: Chance {
                q: gain / span,
                ..self.chance
            },
            system_frequency: None,
            error: 2.0 * noise * lost,
            ..*self
        })
    }

    /// Gives that of a window, in the system that has this importance and these results `between` windows.
    fn of_window(&self, during: &During, between: &Outcome) -> (Importance, Influence) {
        let window = &during.serviced.window;
        let share: Wide = window.share().to_wide();
        let rise: Figure = during.rise(between);
        let added: Option<Wide> = during
            .outcome
            .frequency
            .zip(between.frequency)
            .map(|(own, usual)| share * (own - usual) + rise.value.abs() / window.every.to_wide());
        let improved: Wide = self.system_down - share * rise.value;
        let lost: f64 = self
            .system_down
            .ratio(improved.abs())
            .filter(|own| own.is_finite())
            .map_or(1.0, Wide::to_f64);
        let is_bounded: bool = during.outcome.bounds.is_some() || between.bounds.is_some();
        let weight: Importance = Importance {
            birnbaum: rise.value,
            improved,
            worsened: during.outcome.down,
            chance: Chance {
                p: Wide::ONE - share,
                q: share,
                f: added
                    .and_then(|own| own.ratio(rise.value))
                    .unwrap_or(Wide::ZERO),
            },
            system_frequency: if is_bounded {
                None
            } else {
                self.system_frequency
            },
            error: self.error * lost + if is_bounded { 0.0 } else { rise.error() * lost },
            ..*self
        };
        let without: Figure = Figure {
            value: improved,
            margin: share * rise.margin
                + self.system_down * between.error.max(during.outcome.error).into(),
        };
        (
            weight,
            Influence {
                birnbaum: rise.interval(),
                improved: without.interval(),
                worsened: during.outcome.limits().down,
            },
        )
    }

    /// Gives that of one of two events in series that a group with this importance is.
    fn of_half(&self, own: &Outcome, other: &Outcome) -> Importance {
        Importance {
            birnbaum: self.birnbaum * other.up,
            improved: self.improved + self.birnbaum * other.down,
            chance: own.as_chance(),
            system_frequency: own.frequency.and(self.system_frequency),
            error: self.error + own.error + other.error,
            ..*self
        }
    }

    /// Gives the relative error of one of its measures.
    pub fn error_of(&self, value: Wide) -> f64 {
        self.error
            + if self.is_at_a_time {
                2.0 * decay_error(value)
            } else {
                0.0
            }
    }

    /// Gives the measures in the order of [`KEYS`].
    pub fn all(&self) -> [Option<Wide>; 5] {
        [
            Some(self.birnbaum),
            self.criticality(),
            self.frequency_share(),
            self.raw(),
            self.rrw(),
        ]
    }
}

/// Limits say where each measure of [`KEYS`] must lie, unless it is unknown or undefined.
pub type Limits = [Option<Interval>; 5];

/// These bounds are proven of an [`Importance`] that is not known in full.
#[derive(Clone, Copy)]
pub(super) struct Proven {
    influence: Influence,
    /// The whole system's U and ν lie in these intervals.
    down: Interval,
    frequency: Interval,
}

impl Proven {
    pub(super) fn limits(&self, weight: &Importance) -> Limits {
        let Influence {
            birnbaum,
            improved,
            worsened,
        } = self.influence;

        let share = |part: Wide, whole: Interval| {
            (birnbaum * Interval::exactly(part) / whole).within(Interval::PROBABILITY)
        };
        let from_one = Interval {
            low: Wide::ONE,
            high: Wide::INFINITY,
        };
        let all = [
            birnbaum,
            share(weight.chance.q, self.down),
            share(weight.chance.f, self.frequency),
            (worsened / self.down).within(from_one),
            (self.down / improved).within(from_one),
        ];
        let known = weight.all();
        std::array::from_fn(|index| {
            known[index].map(|value| all[index].widened(weight.error_of(value)))
        })
    }
}

/// Visits every component in model order, then the shared parts, and then the windows.
/// A block is visited as its
/// parts, but a standby group as one, because its units are not independent.
pub fn each(
    evaluator: &Evaluator,
    control: &Control,
    visit: &mut impl FnMut(&Nested, &Importance) -> Result<()>,
) -> Result<()> {
    let between: &Evaluator = evaluator.between_windows();
    let is_mixed: bool = needs_each_level(between, control)?;
    let usual: Outcome = if is_mixed {
        between.outcome(control)?
    } else {
        measured(between, control)?.0
    };
    let maintained = evaluator
        .has_windows()
        .then(|| evaluator.maintained(control))
        .transpose()?;
    let system: Outcome = maintained.map_or(usual, |own| own.outcome);
    // The windows' downtime is their own, and stays whatever a part does.
    let excess: Figure = maintained.map_or(
        Figure {
            value: Wide::ZERO,
            margin: Wide::ZERO,
        },
        |own| own.excess,
    );
    let proven = (system.bounds.is_some() || is_bounded(between, control)?).then(|| Proven {
        influence: Influence {
            improved: excess.interval(),
            ..Influence::WHOLE
        },
        down: system.limits().down,
        frequency: system.limits().frequency,
    });
    let whole = Importance {
        birnbaum: Wide::ONE,
        improved: excess.value,
        worsened: Wide::ONE + excess.value,
        is_at_a_time: evaluator.time().is_some(),
        chance: usual.as_chance(),
        system_down: system.down,
        system_frequency: system.frequency,
        error: maintained.map_or(0.0, |_| {
            if system.bounds.is_some() {
                FULL
            } else {
                2.0 * system.error
            }
        }),
    };
    if proven.is_some() && !evaluator.is_coherent_by_kind() {
        return Err(Error::unsure(
            "a network's importances have only bounds, which a matrix need not preserve; ask for those of the network by itself",
        ));
    }
    let mut walk = Walk { control, visit };
    if between.system.as_standby().is_some() {
        walk.group(between, None, (&whole, proven.as_ref()))?;
    } else if is_mixed {
        over_profile(between, &whole, &mut walk)?;
    } else {
        walk.whole(between, None, (&whole, proven.as_ref()))?;
    }
    for during in evaluator.during_windows(control)?.iter() {
        let (weight, influence): (Importance, Influence) = whole.of_window(during, &usual);
        let proven: Option<Proven> = proven.map(|own| Proven { influence, ..own });
        let path: Vec<EventId> = evaluator.system.path_of(&during.serviced);
        let visited = Nested::at(&evaluator.system, &path, |nested| {
            visit(
                &Nested {
                    proven: proven.as_ref(),
                    ..*nested
                },
                &weight,
            )
        });
        visited.transpose()?;
    }
    Ok(())
}

/// Tells whether the importances over a profile must be found for one level of it at a time.
fn needs_each_level(evaluator: &Evaluator, control: &Control) -> Result<bool> {
    Ok(evaluator.system.profile().is_some() && evaluator.mean_sensitivity(control)?.is_none())
}

/// Visits each component with its means over a profile. A block's weight changes with the demand
/// as its parts' do, so the means are taken of their products.
fn over_profile<V>(evaluator: &Evaluator, whole: &Importance, walk: &mut Walk<V>) -> Result<()>
where
    V: FnMut(&Nested, &Importance) -> Result<()>,
{
    let control: &Control = walk.control;
    let levels: Vec<(Wide, Exact)> = evaluator.levels()?;
    let mut means: Vec<([Wide; 5], f64)> = Vec::new();
    for (done, (share, level)) in levels.iter().enumerate() {
        let steady: Arc<Evaluator> = evaluator.at_demand(level, control)?;
        if is_bounded(&steady, control)? {
            return Err(Error::unsure(
                "the importances over a profile need full digits at each level, and these have only bounds; raise --time-limit, or give a steady demand",
            ));
        }
        let is_last: bool = done + 1 == levels.len();
        let mut index: usize = 0;
        let mut add = |place: &Nested, own: &Importance| {
            means.resize(means.len().max(index + 1), ([Wide::ZERO; 5], 0.0));
            let (sums, error) = &mut means[index];
            index += 1;
            let terms: [Wide; 5] = [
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
            let [birnbaum, improved, worsened, downs, flows]: [Wide; 5] = *sums;
            let mean = |sum: Wide, usual: Wide| {
                if birnbaum.is_zero() {
                    usual
                } else {
                    sum / birnbaum
                }
            };
            let chance: Chance = Chance {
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
        .whole(&steady, None, (whole, None))?;
    }
    Ok(())
}

/// Gives the outcome that goes with a system's sensitivities, and then those.
fn measured(evaluator: &Evaluator, control: &Control) -> Result<(Outcome, Arc<Sensitivity>)> {
    let sensitivity = evaluator.sensitivity(control)?;
    let outcome = sensitivity
        .outcome
        .map_or_else(|| evaluator.outcome(control), Ok)?;
    Ok((outcome, sensitivity))
}

/// Tells whether the importances come with bounds.
pub fn is_bounded(evaluator: &Evaluator, control: &Control) -> Result<bool> {
    if evaluator.system.profile().is_some() {
        // Bounded importances over a profile are refused.
        return Ok(false);
    }
    let mut is_bounded = evaluator.has_bounded_blocks();
    if !evaluator.system.needs_shared_parts || evaluator.system.sharing.is_some() {
        let (outcome, sensitivity) = measured(evaluator, control)?;
        is_bounded |= outcome.bounds.is_some() || sensitivity.is_bounded();
    }
    let shared = evaluator.shared.iter().flat_map(|shared| shared.blocks());
    for block in evaluator
        .blocks()
        .chain(shared)
        .filter(|block| block.may_be_bounded())
    {
        is_bounded = is_bounded || self::is_bounded(block, control)?;
    }
    Ok(is_bounded)
}

/// A scale holds the sensitivities of a system that is evaluated by itself, and its importance in
/// the whole.
struct Scale<'a> {
    sensitivity: &'a Sensitivity,
    down: Wide,
    block: &'a Importance,
    proven: Option<&'a Proven>,
    /// The sensitivities have this relative error, that of bounded blocks included.
    spread: f64,
    is_outermost: bool,
    error: f64,
}

impl Scale<'_> {
    /// Gives the bounds of an event, given those of the block that it is in.
    #[cold]
    fn prove(&self, block: &Proven, event: EventId, chance: Chance) -> Proven {
        let own: Influence = self.sensitivity.influence(event, chance.q, self.down);
        let influence: Influence = block.influence.through(own.widened(self.spread));
        Proven {
            influence,
            ..*block
        }
    }

    #[inline(always)]
    fn weigh(&self, event: EventId, chance: Chance) -> Importance {
        let block = self.block;
        let mut birnbaum = self.sensitivity.birnbaum[event.0];
        let mut improved = self
            .sensitivity
            .unavailability_without(event, chance.q, self.down);
        let mut worsened = self.sensitivity.unavailability_with(event, improved);
        let mut error = self.error;
        if !self.is_outermost {
            [improved, worsened] =
                [improved, worsened].map(|down| block.improved + block.birnbaum * down);
            birnbaum = block.birnbaum * birnbaum;
            if block.birnbaum.is_negative() {
                // The two sums above have cancelled.
                let lost = |sum: Wide| {
                    block
                        .improved
                        .ratio(sum.abs())
                        .filter(|lost| lost.is_finite())
                        .map_or(1.0, Wide::to_f64)
                };
                error *= lost(improved).max(lost(worsened));
            }
        }
        Importance {
            birnbaum,
            improved,
            worsened,
            chance,
            error,
            ..*block
        }
    }
}

struct Walk<'a, V> {
    control: &'a Control,
    visit: &'a mut V,
}

impl<V: FnMut(&Nested, &Importance) -> Result<()>> Walk<'_, V> {
    /// Visits a standby group, and its failovers apart from it.
    fn group(
        &mut self,
        group: &Evaluator,
        outer: Option<&Nested>,
        (weight, proven): (&Importance, Option<&Proven>),
    ) -> Result<()> {
        let nested = |is_failover: bool, proven| Nested {
            system: &group.system,
            role: Event::Group { is_failover },
            outer,
            proven,
        };
        let Some([units, failover]) = group.group_events(self.control)? else {
            return (self.visit)(&nested(false, proven), weight);
        };
        let half = |other: &Outcome| {
            let limits = other.limits();
            let inner: Influence = Influence {
                birnbaum: limits.up,
                improved: limits.down,
                ..Influence::WHOLE
            };
            proven.map(|own| Proven {
                influence: own.influence.through(inner),
                ..*own
            })
        };
        let proofs: [Option<Proven>; 2] = [half(&failover), half(&units)];
        (self.visit)(
            &nested(false, proofs[0].as_ref()),
            &weight.of_half(&units, &failover),
        )?;
        (self.visit)(
            &nested(true, proofs[1].as_ref()),
            &weight.of_half(&failover, &units),
        )
    }

    fn whole(
        &mut self,
        evaluator: &Evaluator,
        outer: Option<&Nested>,
        (block, proven): (&Importance, Option<&Proven>),
    ) -> Result<()> {
        let (own, sensitivity) = measured(evaluator, self.control)?;
        // U − qB is used up to a criticality of 0.95, which magnifies its errors twenty times.
        let own_error = if own.bounds.is_some() {
            FULL
        } else {
            own.error
        };
        let error = block.error + 20.0 * (sensitivity.error + own_error);
        let scale = Scale {
            sensitivity: &sensitivity,
            down: own.down,
            block,
            proven,
            spread: (1.0 + evaluator.spread())
                * (1.0
                    + if sensitivity.is_bounded() {
                        sensitivity.error
                    } else {
                        error
                    })
                - 1.0,
            is_outermost: outer.is_none() && block.improved.is_zero(),
            error,
        };
        let mut next = 0;
        self.events(evaluator, outer, &scale, &mut next)?;
        // A what-if can leave shared parts that nothing depends on, and those have no events.
        let shared = evaluator
            .shared
            .as_ref()
            .filter(|_| evaluator.system.is_dependent());
        shared.map_or(Ok(()), |shared| {
            self.events(shared, None, &scale, &mut next)
        })
    }

    /// A failure of a block that starts a failover is counted as that failover's, unless the block is down.
    fn block(
        &mut self,
        inner: &Evaluator,
        nested: &Nested,
        mut weight: Importance,
        failover: Option<&Failover>,
    ) -> Result<()> {
        if failover.is_some() {
            let own: Wide = inner.outcome(self.control)?.as_chance().f;
            weight.system_frequency = weight
                .system_frequency
                .map(|all| all * own.ratio(weight.chance.f).unwrap_or(Wide::ONE));
            weight.chance.f = own;
        }
        match inner.system.as_standby() {
            Some(_) => self.group(inner, Some(nested), (&weight, nested.proven)),
            None => self.whole(inner, Some(nested), (&weight, nested.proven)),
        }
    }

    /// Goes through a system whose events start at `next`, and moves that past them.
    fn events(
        &mut self,
        evaluator: &Evaluator,
        outer: Option<&Nested>,
        scale: &Scale,
        next: &mut usize,
    ) -> Result<()> {
        let system = &*evaluator.system;
        let table = &evaluator.system.table;
        let first = *next;
        *next = first + system.own_events();
        // The loops are plain, as adapters that copy each of three million components cost more
        // than the pass.
        for run in table.runs(table.cells()) {
            for cell in run.first_cell..run.first_cell + run.count {
                self.control.check()?;
                for (slot, &part) in run.slots.iter().enumerate() {
                    if !system.holds_component(&run, cell, slot) {
                        continue;
                    }
                    let event = system.event_at(Position { cell, slot }).after(first);
                    let chance = evaluator.chance(part);
                    let proven = scale.proven.map(|block| scale.prove(block, event, chance));
                    let nested = Nested {
                        system,
                        role: Event::Member(Component { run, cell, slot }),
                        outer,
                        proven: proven.as_ref(),
                    };
                    let inner = evaluator.block(part);
                    if let Some(inner) = inner.filter(|inner| inner.system.needs_shared_parts) {
                        self.events(inner, Some(&nested), scale, next)?;
                        continue;
                    }
                    let weight = scale.weigh(event, chance);
                    match inner {
                        Some(inner) => {
                            self.block(inner, &nested, weight, system.failover_of(part))?
                        }
                        None => (self.visit)(&nested, &weight)?,
                    }
                }
            }
        }
        let with_failover = system.has_failover_events().then(|| system.members());
        for member in with_failover.into_iter().flatten() {
            let Some(failover) = system.failover_of(member.part()) else {
                continue;
            };
            let event: EventId = system.failover_at(member.cell).after(first);
            let chance: Chance = evaluator.chance(failover.event);
            let proven: Option<Proven> =
                scale.proven.map(|block| scale.prove(block, event, chance));
            let nested: Nested = Nested {
                system,
                role: Event::Failover(member),
                outer,
                proven: proven.as_ref(),
            };
            (self.visit)(&nested, &scale.weigh(event, chance))?;
        }
        for (index, common) in (0..).zip(&table.lists.commons) {
            let event: EventId = system.event_of(Need::Common(index)).after(first);
            let chance = evaluator.chance(common.part);
            let proven = scale.proven.map(|block| scale.prove(block, event, chance));
            let nested = Nested {
                system,
                role: Event::Cause(common),
                outer,
                proven: proven.as_ref(),
            };
            (self.visit)(&nested, &scale.weigh(event, chance))?;
        }
        Ok(())
    }
}
