//! A window changes one event of the system, or two if its part has a failover. The events' slopes
//! then give all the effects at once, and those of a block's windows are found within that block.

use super::effects::{Effect, Effects, effects, may_be_negative, rates_of};
use crate::control::Control;
use crate::engine::bounds::Bounds;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::questions::slopes::slopes;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::slopes::{Change, Slopes};
use crate::error::Result;
use crate::model::{Chance, Component, EventId};
use crate::number::Wide;

/// Gives `None` where no method has the slopes, or where their sum would lose digits.
pub(super) fn from_slopes(
    instance: &Instance,
    between: &Outcome,
    control: &Control,
) -> Result<Option<Effects>> {
    let Some(slopes) = slopes(instance, control)? else {
        return Ok(None);
    };
    let mut walk = Walk {
        slopes: &slopes,
        between: between.limits(),
        within: Vec::new(),
        root: instance,
        has_bounded_block: false,
        found: Effects {
            all: Vec::new(),
            is_bounded: slopes.is_bounded || between.bounds.is_some(),
            has_frequency: between.frequency.is_some(),
        },
        control,
    };
    walk.system(instance, 0)?;
    let is_sure =
        walk.found.is_bounded || super::windows::keeps_digits(instance, between, &walk.found);
    Ok((is_sure && !walk.has_bounded_block).then_some(walk.found))
}

/// The walk meets the windows in the order in which the system lists them.
struct Walk<'a> {
    slopes: &'a Slopes,
    between: Bounds,
    /// The blocks around the present one that have a table of their own.
    within: Vec<EventId>,
    root: &'a Instance,
    /// Bounds on a block's effects would not be proven for the whole.
    has_bounded_block: bool,
    found: Effects,
    control: &'a Control,
}

impl Walk<'_> {
    /// Goes through a system whose events start at `first`.
    fn system(&mut self, owner: &Instance, first: usize) -> Result<()> {
        let system = &*owner.system;
        if !system.operations.windows {
            return Ok(());
        }
        let mut inside = first + system.own_events();
        for member in system.members() {
            self.control.check()?;
            let block = owner.block(member.part());
            let event = system.event_at(member.position()).after(first);
            let has_failover = system.failover_of(member.part()).is_some();
            let is_open = block.is_some_and(|block| self.root.opens(&block.system));
            match block.filter(|block| block.system.operations.windows) {
                Some(block) if block.system.needs_shared_parts => self.system(block, inside)?,
                Some(block) if is_open => {
                    self.within.push(event);
                    self.system(block, 0)?;
                    self.within.pop();
                }
                Some(block) => {
                    let inner = effects(block, self.control)?;
                    self.has_bounded_block |= inner.is_bounded;
                    self.found.has_frequency &= inner.has_frequency;
                    for effect in &inner.all {
                        // What lingers reaches a failover as a change of the block's long-run results.
                        let scale = if effect.lingers {
                            effect.share
                        } else {
                            Wide::ONE
                        };
                        let change =
                            self.of_member(owner, &member, first, effect.change.times(scale));
                        self.note(Effect {
                            change: change.times(Wide::ONE / scale),
                            may_help: effect.may_help || has_failover,
                            ..*effect
                        });
                    }
                }
                None => {}
            }
            inside += system.events_inside(&member);
            if let Some(window) = system.window_of(member.part()) {
                let change = match is_open {
                    true => self.slopes.get(&self.within, event),
                    false => self.removal(owner, &member, first),
                };
                let [share, openings] = rates_of(window);
                self.note(Effect {
                    share,
                    openings,
                    change,
                    during: self.between,
                    may_help: has_failover,
                    lingers: false,
                });
            }
        }
        let shared = owner.shared.as_ref();
        shared.map_or(Ok(()), |shared| self.system(shared, first + system.events))
    }

    /// Adds an effect, whose results during the window follow from its change.
    fn note(&mut self, effect: Effect) {
        self.found.all.push(Effect {
            during: effect.change.applied_to(&self.between),
            may_help: effect.may_help && may_be_negative(effect.change.down),
            ..effect
        });
    }

    /// Gives what it does to the whole system that a member is taken out, and its failovers with it.
    fn removal(&self, owner: &Instance, member: &Component, first: usize) -> Change {
        let system = &owner.system;
        let figure = |value: Wide| Figure::around(value, error_of(owner, member.part()));
        let moved = |event: EventId, down: Wide, frequency: Wide| {
            self.slopes
                .get(&self.within, event.after(first))
                .of(Change {
                    down: figure(down),
                    frequency: figure(-frequency),
                    ..Change::default()
                })
        };
        let Chance { p, f, .. } = owner.chance(member.part());
        let mut of_part = moved(system.event_at(member.position()), p, f);
        let Some((failover, event)) = system
            .failover_of(member.part())
            .zip(system.failover_event(member))
        else {
            return of_part;
        };
        // The part's slope has the chance of not failing over as a factor, which is now 1.
        let Chance { p, q, f } = owner.chance(failover.event);
        of_part.frequency = of_part.frequency + of_part.down * figure(f / p);
        of_part.times(Wide::ONE / p).widened(FINAL_ROUNDING) + moved(event, -q, f)
    }

    /// Gives what a change of one member's part does to the whole system.
    fn of_member(
        &self,
        owner: &Instance,
        member: &Component,
        first: usize,
        change: Change,
    ) -> Change {
        let system = &owner.system;
        let slope = |event: EventId| self.slopes.get(&self.within, event.after(first));
        let of_part = slope(system.event_at(member.position()));
        let Some((failover, event)) = system
            .failover_of(member.part())
            .zip(system.failover_event(member))
        else {
            return of_part.of(change);
        };
        let [coverage, uncovered, length] = [
            &failover.coverage,
            &failover.coverage.complement(),
            &failover.length,
        ]
        .map(|value| value.to_wide());
        let Chance { q, f, .. } = unsplit(owner, member.part());
        let figure = |value: Wide| Figure::around(value, error_of(owner, member.part()));
        // The part's event keeps the failures that start no failover, which are f (coverage + uncovered q).
        let kept = figure(coverage + uncovered * q) + change.down.times(uncovered);
        let of_own_event = Change {
            frequency: change.frequency * kept + figure(f * uncovered) * change.down,
            ..change
        };
        // The chance of not failing over is 1 / whole, before and after the change.
        let whole = Wide::ONE + uncovered * length * f;
        let new_whole = figure(whole) + change.frequency.times(uncovered * length);
        let ratio = Figure::around(whole / new_whole.value, new_whole.error() + FINAL_ROUNDING);
        let starts = (change.frequency * ratio).times(uncovered / (whole * whole));
        let of_failover = Change {
            down: starts.times(length),
            frequency: starts,
            ..Change::default()
        };
        // The part's slope has the old chance of not failing over as a factor, and gets the new one.
        let in_old = of_part.of(of_own_event);
        let in_new = Change {
            down: in_old.down * ratio,
            frequency: (in_old.frequency - in_old.down * change.frequency.times(uncovered)) * ratio,
            shortfall: in_old.shortfall * ratio,
        };
        slope(event).of(of_failover) + in_new
    }
}

/// Gives a part's steady state before a failover splits it into two events.
fn unsplit(owner: &Instance, part: u32) -> Chance {
    let known = || {
        owner
            .block(part)?
            .known
            .outcome
            .get()
            .map(Outcome::as_chance)
    };
    let typed = || owner.system.table.parts.get(part).at(None);
    match owner.system.failover_of(part) {
        Some(_) => known().or_else(typed).unwrap_or_else(|| owner.chance(part)),
        None => owner.chance(part),
    }
}

fn error_of(owner: &Instance, part: u32) -> f64 {
    let outcome = owner
        .block(part)
        .and_then(|block| block.known.outcome.get());
    outcome.map_or(0.0, |outcome| outcome.error) + FINAL_ROUNDING
}
