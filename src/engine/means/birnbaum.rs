//! The Birnbaum importance of every event, with all the windows and over the whole demand.
//!
//! An event's slope has the derivative of its importance as each other event fails at its frequency.
//! In a *probe* each event has its drift in place of its frequency, so that derivative is what the
//! windows add to the importance.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::drift::Drifting;
use super::effects::rates_of;
use super::windows;
use crate::control::Control;
use crate::engine::figure::Figure;
use crate::engine::instance::{Blocks, Instance};
use crate::engine::questions::slopes::slopes;
use crate::engine::slopes::Slopes;
use crate::error::Result;
use crate::model::{Chance, Component, EventId};
use crate::number::{Ring, Wide};

/// A figure between the windows, and what they add to it.
pub type Drifted = Drifting<Figure>;

pub struct Birnbaums {
    /// A frequency cannot be negative, so the drifts that lower a chance have a probe of their own.
    rising: Slopes,
    falling: Slopes,
    /// The blocks' drifts bring this relative error.
    error: f64,
    pub is_bounded: bool,
}

impl Birnbaums {
    /// Gives `None` where no method has the slopes, or the windows change more than a sum can follow.
    pub fn of(instance: &Instance, control: &Control) -> Result<Option<Birnbaums>> {
        let mut prober = Prober {
            root: instance,
            sign: Wide::ONE,
            has_other_sign: false,
            error: 0.0,
            done: FxHashMap::default(),
            control,
        };
        let Some(rising) = prober.slopes()? else {
            return Ok(None);
        };
        prober.sign = -Wide::ONE;
        let falling = match prober.has_other_sign {
            true => prober.slopes()?,
            false => Some(Slopes::default()),
        };
        Ok(falling.map(|falling| Birnbaums {
            is_bounded: rising.is_bounded || falling.is_bounded,
            error: prober.error,
            rising,
            falling,
        }))
    }

    /// Gives the importance of an event that has no window, in the table `within` these blocks.
    pub fn of_event(&self, within: &[EventId], event: EventId) -> Drifted {
        let [rising, falling] =
            [&self.rising, &self.falling].map(|slopes| slopes.get(within, event));
        let mut added = rising.frequency - falling.frequency;
        added.margin = added.margin + (rising.down.value + added.value.abs()) * self.error.into();
        Drifting {
            usual: rising.down,
            during: added,
        }
    }

    /// Gives the importance of a member, and that of its failover. Neither counts in its own window.
    /// The events of its `owner` start at `first`.
    pub fn of_member(
        &self,
        (within, first): (&[EventId], usize),
        owner: &Instance,
        member: &Component,
    ) -> [Drifted; 2] {
        let system = &owner.system;
        let of = |event: EventId| self.of_event(within, event.after(first));
        let mut part = of(system.event_at(member.position()));
        let mut failover = system.failover_event(member).map(of).unwrap_or_default();
        if let Some(window) = system.window_of(member.part()) {
            let [share, _] = rates_of(window);
            let steady = not_failing_over(owner, member.part());
            // Each of the two slopes has the other event's drift in it, which comes out again here.
            part.during = part.during - part.usual.times(share / steady);
            let by_part = share * owner.chance(member.part()).p / (steady * steady);
            failover.during =
                failover.during + part.usual.times(by_part) - failover.usual.times(share);
        }
        [part, failover]
    }
}

fn not_failing_over(owner: &Instance, part: u32) -> Wide {
    let failover = owner.system.failover_of(part);
    failover.map_or(Wide::ONE, |failover| owner.chance(failover.event).p)
}

struct Prober<'a> {
    root: &'a Instance,
    /// The probe has the drifts of this sign.
    sign: Wide,
    has_other_sign: bool,
    error: f64,
    done: FxHashMap<*const Instance, Arc<Instance>>,
    control: &'a Control,
}

impl Prober<'_> {
    fn slopes(&mut self) -> Result<Option<Slopes>> {
        self.done.clear();
        match self.probe(self.root)? {
            Some(probe) => slopes(&probe, self.control),
            None => Ok(None),
        }
    }

    fn probe(&mut self, owner: &Instance) -> Result<Option<Arc<Instance>>> {
        if let Some(known) = self.done.get(&std::ptr::from_ref(owner)) {
            return Ok(Some(known.clone()));
        } else if owner.has_bounded_blocks() {
            return Ok(None);
        }
        let system = &owner.system;
        let mut chances =
            Vec::from_iter((0..system.table.parts.count() as u32).map(|part| Chance {
                f: Wide::ZERO,
                ..owner.chance(part)
            }));
        let mut blocks = Blocks::default();
        for (&part, block) in &owner.blocks {
            let mut block = block.clone();
            if self.root.opens(&block.system) {
                let Some(probe) = self.probe(&block)? else {
                    return Ok(None);
                };
                block = probe;
                // Its row's window takes down an event that is otherwise always up.
                (chances[part as usize].p, chances[part as usize].q) = (Wide::ONE, Wide::ZERO);
            } else if block.system.operations.windows {
                let windows::Maintained { outcome, added } =
                    windows::maintained(&block, self.control)?;
                // The windows inside would also change how often the block fails over.
                if outcome.bounds.is_some() || system.failover_of(part).is_some() {
                    return Ok(None);
                }
                self.error += outcome.error;
                chances[part as usize].f = added.down.value;
            }
            blocks.insert(part, block);
        }
        for part in 0..chances.len() as u32 {
            let Some([share, _]) = system.window_of(part).map(rates_of) else {
                continue;
            };
            // The part matters only while it is not failing over, and in its window it never is.
            let taken = share * chances[part as usize].p / not_failing_over(owner, part);
            chances[part as usize].f.increase(&taken);
            if let Some(failover) = system.failover_of(part) {
                let event = &mut chances[failover.event as usize];
                event.f = -share * event.q;
            }
        }
        for chance in &mut chances {
            chance.f = chance.f * self.sign;
            if chance.f.is_negative() {
                (chance.f, self.has_other_sign) = (Wide::ZERO, true);
            }
        }
        let shared = match owner
            .shared
            .as_deref()
            .map(|shared| self.probe(shared))
            .transpose()?
        {
            Some(None) => return Ok(None),
            shared => shared.flatten(),
        };
        let values = Arc::new(owner.values.of_probe(&chances));
        let mut probe = Instance::new(system.clone(), owner.plan.clone(), values, blocks, shared);
        probe.unrated = None;
        Ok(Some(
            self.done.entry(owner).or_insert(Arc::new(probe)).clone(),
        ))
    }
}
