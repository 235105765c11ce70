//! A walk goes down through the blocks, and scales each one's sensitivities to the whole system.

use super::measures::{Importance, Proven};
use super::{Measured, measured};
use crate::analysis::nested::Nested;
use crate::control::Control;
use crate::engine::{FULL, Influence, Instance, Outcome, Sensitivity, group_events};
use crate::error::Result;
use crate::model::{Chance, Component, Event, EventId, Failover, Need, Position, Table};
use crate::number::{Ring, Wide};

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
        let inside = self.sensitivity.influence(event, chance.q, self.down);
        let influence = block.influence.through(inside.widened(self.spread));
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

pub struct Walk<'a, V> {
    pub control: &'a Control,
    pub visit: &'a mut V,
}

impl<V: FnMut(&Nested, &Importance) -> Result<()>> Walk<'_, V> {
    /// Visits a group whose units interact, and its failovers apart from it.
    pub fn group(
        &mut self,
        group: &Instance,
        outer: Option<&Nested>,
        (importance, proven): (&Importance, Option<&Proven>),
    ) -> Result<()> {
        let nested = |is_failover: bool, proven| Nested {
            proven,
            ..Nested::new(&group.system, Event::Group { is_failover }, outer)
        };
        let Some([units, failover]) = group_events(group, self.control)? else {
            return (self.visit)(&nested(false, proven), importance);
        };
        let half = |other: &Outcome| {
            let limits = other.limits();
            let inner = Influence {
                birnbaum: limits.up,
                improved: limits.down,
                ..Influence::WHOLE
            };
            proven.map(|group| Proven {
                influence: group.influence.through(inner),
                ..*group
            })
        };
        let proofs = [half(&failover), half(&units)];
        (self.visit)(
            &nested(false, proofs[0].as_ref()),
            &importance.of_half(&units, &failover),
        )?;
        (self.visit)(
            &nested(true, proofs[1].as_ref()),
            &importance.of_half(&failover, &units),
        )
    }

    pub fn whole(
        &mut self,
        instance: &Instance,
        (outcome, sensitivity): Measured,
        outer: Option<&Nested>,
        (block, proven): (&Importance, Option<&Proven>),
    ) -> Result<()> {
        // U − qB is used up to a criticality of 0.95, which magnifies its errors twenty times.
        let own_error = if outcome.bounds.is_some() {
            FULL
        } else {
            outcome.error
        };
        let error = block.error + 20.0 * (sensitivity.error + own_error);
        let scale = Scale {
            sensitivity: &sensitivity,
            down: outcome.down,
            block,
            proven,
            spread: (1.0 + instance.spread())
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
        self.events(instance, outer, &scale, &mut next)
    }

    /// A failure of a block that starts a failover is counted as that failover's, unless the block is down.
    fn block(
        &mut self,
        inner: &Instance,
        nested: &Nested,
        mut importance: Importance,
        failover: Option<&Failover>,
    ) -> Result<()> {
        if failover.is_some() {
            let frequency = inner.outcome(self.control)?.as_chance().f;
            importance.system_frequency = importance
                .system_frequency
                .map(|all| all * frequency.ratio(importance.chance.f).unwrap_or(Wide::ONE));
            importance.chance.f = frequency;
        }
        if inner.system.kind.units_interact() {
            self.group(inner, Some(nested), (&importance, nested.proven))
        } else {
            self.whole(
                inner,
                measured(inner, self.control)?,
                Some(nested),
                (&importance, nested.proven),
            )
        }
    }

    /// Goes through a system whose events start at `next`, and moves that past them.
    fn events(
        &mut self,
        instance: &Instance,
        outer: Option<&Nested>,
        scale: &Scale,
        next: &mut usize,
    ) -> Result<()> {
        let system = &*instance.system;
        let table = &instance.system.table;
        let first = *next;
        *next = first + system.own_events();
        if scale.proven.is_none() && instance.blocks().next().is_none() {
            self.members::<true>(instance, outer, scale, first, next)?;
        } else {
            self.members::<false>(instance, outer, scale, first, next)?;
        }
        let with_failover = system.has_failover_events().then(|| system.members());
        for member in with_failover.into_iter().flatten() {
            let Some(failover) = system.failover_of(member.part()) else {
                continue;
            };
            let event = system.failover_at(member.cell).after(first);
            let chance = instance.chance(failover.event);
            let proven = scale.proven.map(|block| scale.prove(block, event, chance));
            let nested = Nested {
                proven: proven.as_ref(),
                ..Nested::new(system, Event::Failover(member), outer)
            };
            (self.visit)(&nested, &scale.weigh(event, chance))?;
        }
        for (index, common) in (0..).zip(&table.lists.commons) {
            let event = system.event_of(Need::Common(index)).after(first);
            let chance = instance.chance(common.part);
            let proven = scale.proven.map(|block| scale.prove(block, event, chance));
            let nested = Nested {
                proven: proven.as_ref(),
                ..Nested::new(system, Event::Cause(common), outer)
            };
            (self.visit)(&nested, &scale.weigh(event, chance))?;
        }
        // A what-if can leave shared parts that nothing depends on, and those have no events.
        match &instance.shared {
            Some(shared) if system.is_dependent() => self.events(shared, outer, scale, next),
            _ => Ok(()),
        }
    }

    /// Goes through the members of a system whose events start at `first`. One that `IS_PLAIN` has
    /// neither blocks nor bounds, and the tests for those are compiled away.
    #[inline(never)]
    fn members<const IS_PLAIN: bool>(
        &mut self,
        instance: &Instance,
        outer: Option<&Nested>,
        scale: &Scale,
        first: usize,
        next: &mut usize,
    ) -> Result<()> {
        let system = &instance.system;
        let table: &Table = &system.table;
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
                    let chance = instance.chance(part);
                    let proven: Option<Proven> = if IS_PLAIN {
                        None
                    } else {
                        scale.proven.map(|block| scale.prove(block, event, chance))
                    };
                    let nested = Nested {
                        proven: proven.as_ref(),
                        ..Nested::new(system, Event::Member(Component { run, cell, slot }), outer)
                    };
                    let inner = if IS_PLAIN { None } else { instance.block(part) };
                    if let Some(inner) = inner.filter(|inner| inner.system.needs_shared_parts) {
                        self.events(inner, Some(&nested), scale, next)?;
                        continue;
                    }
                    let importance = scale.weigh(event, chance);
                    match inner {
                        Some(inner) => {
                            self.block(inner, &nested, importance, system.failover_of(part))?
                        }
                        None => (self.visit)(&nested, &importance)?,
                    }
                }
            }
        }
        Ok(())
    }
}
