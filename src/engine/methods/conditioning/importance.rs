//! Importances as sums over the cases.

use super::cases::Cases;
use super::enumeration::Enumeration;
use super::outcome::{Pace, Sum, report};
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::decomposition::Influence;
use crate::engine::route::Reply;
use crate::engine::sensitivity::{FULL_INFLUENCE, Sensitivity};
use crate::error::Result;
use crate::model::{Chance, EventId, Need, Parts, System};
use crate::number::{Interval, Ring, Wide};

/// This stands in for the chance of what never happens, so that its cases are taken all the same.
const SUPPOSED: f64 = 1e-3;

/// The totals are sums over the cases so far.
struct Totals {
    /// Each event has its Birnbaum importance, and U with it up and with it down.
    events: Vec<[Sum; 3]>,
    /// Each pivot has A and U with it up, and then with it down.
    pivots: Vec<[[Sum; 2]; 2]>,
    /// This is the largest rounding error of a case's importances.
    error: f64,
    has_bounded_case: bool,
}

/// This is one case, as it is added to the totals.
struct Walk<'a> {
    totals: &'a mut Totals,
    weight: Wide,
    /// This is the influence of an event that has no say in this case.
    idle: Influence,
    control: &'a Control,
}

impl Walk<'_> {
    fn add(
        &mut self,
        event: usize,
        Influence {
            birnbaum,
            improved,
            worsened,
        }: Influence,
    ) {
        for (sum, value) in self.totals.events[event]
            .iter_mut()
            .zip([birnbaum, improved, worsened])
        {
            sum.add(self.weight, value);
        }
    }

    /// Adds the events of a system, which start at `first`. `case` is its version in this case,
    /// `measured` the one whose table has that version's events from `offset` on, and `outer`
    /// the influence of `measured` on the whole.
    fn system(
        &mut self,
        written: &System,
        first: usize,
        case: &Instance,
        (measured, offset): (&Instance, usize),
        outer: Influence,
    ) -> Result<()> {
        let sensitivity = measured.sensitivity(self.control)?;
        let outcome = sensitivity
            .outcome
            .map_or_else(|| measured.outcome(self.control), Ok)?;
        self.totals.has_bounded_case |= sensitivity.is_bounded() || outcome.bounds.is_some();
        if outcome.bounds.is_none() {
            self.totals.error = self.totals.error.max(sensitivity.error + outcome.error);
        }
        let influence = |event: EventId, part: u32| {
            let inner =
                sensitivity.influence(event.after(offset), case.chance(part).q, outcome.down);
            outer.through(inner.widened(measured.spread()))
        };
        let table = &case.system.table;
        let idle = self.idle;
        let mut inside = first + written.own_events();
        let mut still_inside = offset + case.system.own_events();
        for member in written.members() {
            let event = written.event_at(member.position());
            let part = table.slots_of(member.run.row)[member.slot];
            let of_event = || {
                if part == Parts::CUT_OFF {
                    idle
                } else {
                    influence(event, part)
                }
            };
            let count = written.events_inside(&member);
            match (
                written.table.parts.variant(member.part()).as_block(),
                case.block(part),
            ) {
                _ if count == 0 => self.add(first + event.0, of_event()),
                // It needs a shared block that is no pivot, and so is still in the table around it.
                (Some(block), Some(version)) if version.system.needs_shared_parts => {
                    self.system(block, inside, version, (measured, still_inside), outer)?;
                    still_inside += version.system.events;
                }
                (Some(block), Some(version)) => {
                    self.system(block, inside, version, (version, 0), of_event())?
                }
                _ => (inside..inside + count).for_each(|event| self.add(event, self.idle)),
            }
            inside += count;
        }
        for (index, common) in (0..).zip(&written.table.lists.commons) {
            let event = written.event_of(Need::Common(index));
            self.add(first + event.0, influence(event, common.part));
        }
        for member in written.members() {
            if let Some(failover) = written.failover_of(member.part()) {
                let event = written.failover_at(member.cell);
                self.add(first + event.0, influence(event, failover.event));
            }
        }
        Ok(())
    }

    fn case(&mut self, written: &System, case: &Instance) -> Result<()> {
        self.system(written, 0, case, (case, 0), Influence::WHOLE)?;
        match (&written.sharing, &case.shared) {
            (Some(sharing), Some(shared)) => self.system(
                &sharing.system,
                written.events,
                shared,
                (case, case.system.events),
                Influence::WHOLE,
            ),
            _ => {
                (written.events..written.all_events()).for_each(|event| self.add(event, self.idle));
                Ok(())
            }
        }
    }
}

impl Totals {
    /// Adds a case to each pivot's side, with the chance of the other pivots' states.
    fn add_pivots(&mut self, factors: &[Wide], are_up: &[bool], outcome: &Outcome) {
        let mut later = vec![Wide::ONE; factors.len() + 1];
        for (index, &factor) in factors.iter().enumerate().rev() {
            later[index] = later[index + 1] * factor;
        }
        let limits = outcome.limits();
        let mut earlier = Wide::ONE;
        for (index, sides) in self.pivots.iter_mut().enumerate() {
            let [up, down] = &mut sides[usize::from(!are_up[index])];
            up.add(earlier * later[index + 1], limits.up);
            down.add(earlier * later[index + 1], limits.down);
            earlier = earlier * factors[index];
        }
    }

    /// The cases still to come have the chance `rest`, if the pivots have the `supposed` ones.
    fn influences(&self, pivots: &[EventId], supposed: &[Chance], rest: Wide) -> Vec<Influence> {
        let influence = |sums: &[Sum; 3]| {
            let [birnbaum, improved, worsened] = sums.map(|sum| sum.with_rest(rest));
            Influence {
                birnbaum,
                improved,
                worsened,
            }
        };
        let mut influences: Vec<Influence> = self.events.iter().map(influence).collect();
        let lead = |more: Interval, less: Interval| {
            Interval::rounded(more.low - less.high, more.high - less.low)
        };
        let rounding = (pivots.len() + 2) as f64 * f64::EPSILON;
        for ((event, [good, bad]), chance) in pivots.iter().zip(&self.pivots).zip(supposed) {
            let [good_up, improved] =
                good.map(|sum| sum.with_rest(rest / chance.p).widened(rounding));
            let [bad_up, worsened] =
                bad.map(|sum| sum.with_rest(rest / chance.q).widened(rounding));
            let birnbaum = lead(worsened, improved).within(lead(good_up, bad_up));
            influences[event.0] = Influence {
                birnbaum,
                improved,
                worsened,
            };
        }
        influences
    }
}

impl Cases<'_> {
    pub fn sensitivity(&mut self, control: &Control) -> Result<Reply<Sensitivity>> {
        let instance = self.instance;
        let written = &instance.system;
        let floor = |chance: Wide| {
            if chance.is_zero() {
                SUPPOSED.into()
            } else {
                chance
            }
        };
        let suppose = |chance: &Chance| Chance {
            p: floor(chance.p),
            q: floor(chance.q),
            f: Wide::ZERO,
        };
        let supposed: Vec<Chance> = self.pivots.chances.iter().map(suppose).collect();
        let pivots: Vec<EventId> = self
            .pivots
            .rows
            .iter()
            .map(|&row| written.event_of(Need::Shared(row)))
            .collect();
        let mut totals: Totals = Totals {
            events: vec![[Sum::zero(); 3]; written.all_events()],
            pivots: vec![[[Sum::zero(); 2]; 2]; pivots.len()],
            error: 0.0,
            has_bounded_case: false,
        };
        let tolerance = control.effort().tolerance(FULL_INFLUENCE);
        let for_cases = self.control(control);
        let mut enumeration = Enumeration::new(&supposed);
        let mut pace = Pace::new(instance.plan.budget, control);
        while let Some((are_up, _)) = enumeration.next() {
            let case = self.prepare(&are_up, &for_cases)?;
            let outcome = case
                .sensitivity(&for_cases)?
                .outcome
                .map_or_else(|| case.outcome(&for_cases), Ok)?;
            let factor =
                |(chance, &is_up): (&Chance, &bool)| if is_up { chance.p } else { chance.q };
            let factors: Vec<Wide> = self
                .pivots
                .chances
                .iter()
                .zip(&are_up)
                .map(factor)
                .collect();
            totals.add_pivots(&factors, &are_up, &outcome);
            let down = outcome.bounds.unwrap_or(outcome.points()).down;
            let mut walk = Walk {
                totals: &mut totals,
                weight: factors
                    .iter()
                    .fold(Wide::ONE, |product, &factor| product * factor),
                idle: Influence {
                    birnbaum: Interval::exactly(Wide::ZERO),
                    improved: down,
                    worsened: down,
                },
                control: &for_cases,
            };
            walk.case(written, &case)?;
            if !pace.is_due(&enumeration) {
                continue;
            }
            let rest = enumeration.rest().chance;
            let influences = totals.influences(&pivots, &supposed, rest);
            let is_part = |event: &usize| {
                !totals.events[*event][2]
                    .with_rest(Wide::ZERO)
                    .high
                    .is_zero()
            };
            let errors = (0..influences.len())
                .filter(is_part)
                .map(|event| influences[event].error());
            let error: f64 = errors
                .chain(pivots.iter().map(|event| influences[event.0].error()))
                .fold(0.0, f64::max);
            report(error, tolerance, control)?;
            let is_rounding: bool = enumeration.is_finished() && error <= 50.0 * totals.error;
            if (error <= FULL_INFLUENCE || is_rounding) && !totals.has_bounded_case {
                return Ok(Reply::Settled(Sensitivity::of_middles(
                    &influences,
                    error + totals.error,
                )));
            }
            if error <= tolerance || pace.is_over(&enumeration) {
                control.note_bounded();
                let mut found: Sensitivity = Sensitivity::bounded(influences, None);
                found.error = 20.0 * totals.error;
                let is_best =
                    error <= tolerance || (totals.has_bounded_case && enumeration.is_finished());
                return Ok(if is_best {
                    Reply::Settled(found)
                } else {
                    Reply::Provisional(found)
                });
            }
        }
        Ok(Reply::Declined)
    }
}
