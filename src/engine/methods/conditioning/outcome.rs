//! A, U and ν are sums over the cases.
//!
//! With w the chance of a case, U = Σ wU and ν = Σ wν + Σ (mending − failing) U. The second sum
//! counts the outages that a pivot's own failure starts.

use std::time::{Duration, Instant};

use super::cases::Cases;
use super::enumeration::{Enumeration, Mass};
use crate::control::Control;
use crate::engine::bounds::{Bounds, FULL, Spread};
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::kernel;
use crate::engine::questions::outcome::{Outcomes, by_route};
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::route::Reply;
use crate::error::Result;
use crate::model::{Chance, Given, Need, Parts};
use crate::number::{Double, Interval, Real, Ring, Wide};

/// So many cases may decide the last digits. The later ones are found in plain floats where they can be.
const WEIGHTY: usize = 256;

/// This sums intervals in double length, so that no number of terms rounds it.
#[derive(Clone, Copy)]
pub struct Sum([Wide<Double>; 2]);

impl Sum {
    pub fn zero() -> Sum {
        Sum([Ring::zero(), Ring::zero()])
    }

    pub fn add(&mut self, weight: Wide, value: Interval) {
        for (sum, end) in self.0.iter_mut().zip([value.low, value.high]) {
            sum.increase(&Real::from_wide(weight * end, 0));
        }
    }

    /// Gives the sum where terms that add up to at most `rest` are still to come.
    pub fn with_rest(self, rest: Wide) -> Interval {
        let [low, high] = self.0.map(|end| end.approximate());
        Interval {
            low,
            high: high + rest,
        }
    }
}

/// These are the sums for one number of cells. Each pair is for the system up, and down.
#[derive(Clone)]
struct Totals {
    chances: [Sum; 2],
    failing: [Sum; 2],
    mending: [Sum; 2],
    frequency: Sum,
    /// This is the largest rounding error of a case that is not bounded.
    error: f64,
    has_bounded_case: bool,
    can_end: bool,
}

/// Gives what the sums say so far.
struct Estimate {
    outcome: Outcome,
    /// The cases still to come can move it by this share.
    truncation: f64,
    /// The subtraction in ν has cost more digits than another method would lose.
    has_cancelled: bool,
}

impl Totals {
    fn new(pivots: usize) -> Totals {
        Totals {
            chances: [Sum::zero(); 2],
            failing: [Sum::zero(); 2],
            mending: [Sum::zero(); 2],
            frequency: Sum::zero(),
            error: pivots as f64 * FINAL_ROUNDING,
            has_bounded_case: false,
            can_end: true,
        }
    }

    fn add(&mut self, mass: Mass, case: Option<Outcome>) {
        let Some(case) = case else {
            self.can_end = false;
            return;
        };
        let Bounds {
            up,
            down,
            frequency,
        } = case.bounds.unwrap_or_else(|| {
            self.error = self.error.max(case.error);
            case.points()
        });
        self.has_bounded_case |= case.bounds.is_some();
        self.frequency.add(mass.chance, frequency);
        for (side, value) in [up, down].into_iter().enumerate() {
            self.chances[side].add(mass.chance, value);
            self.failing[side].add(mass.failing, value);
            self.mending[side].add(mass.mending, value);
        }
    }

    /// No case has a frequency above `most_frequency`.
    fn estimate(&self, rest: Mass, most_frequency: Option<Wide>, tolerance: f64) -> Estimate {
        let [up, down] = self.chances.map(|sum| sum.with_rest(rest.chance));
        let (added, taken) = if up.low < down.low {
            (self.failing[0], self.mending[0])
        } else {
            (self.mending[1], self.failing[1])
        };
        let unseen =
            rest.chance * most_frequency.unwrap_or(Wide::ZERO) + rest.failing + rest.mending;
        let within_cases = self.frequency.with_rest(Wide::ZERO);
        let added = added.with_rest(unseen);
        let taken = taken.with_rest(unseen);
        let error: f64 = 2.0 * self.error;
        let noise = (within_cases.high + added.high + taken.high) * error.into();
        let frequency: Interval = match most_frequency {
            Some(_) => Interval::rounded(
                within_cases.low + added.low - taken.high - noise,
                within_cases.high + added.high - taken.low + noise,
            ),
            None => Interval::exactly(Wide::ZERO),
        };
        let share = |part: Wide, whole: Wide| {
            if part.is_zero() {
                0.0
            } else {
                part.ratio(whole).map_or(1.0, Wide::to_f64).min(1.0)
            }
        };
        let mut truncation = share(rest.chance, up.low).max(share(rest.chance, down.low));
        let mut rounding = error;
        if most_frequency.is_some() {
            truncation = truncation.max(share(
                unseen,
                (within_cases.low + added.low - taken.low).abs(),
            ));
            rounding = rounding.max(share(noise, frequency.middle()));
        }
        let has_cancelled: bool = rounding > FULL.max(50.0 * error);
        let outcome: Outcome =
            if self.has_bounded_case || has_cancelled || truncation > tolerance.min(FULL) {
                Outcome::within(
                    Bounds {
                        up,
                        down,
                        frequency,
                    }
                    .widened(error, Spread::default()),
                )
            } else {
                Outcome {
                    up: up.middle(),
                    down: down.middle(),
                    frequency: Some(frequency.middle()),
                    error: rounding + truncation,
                    bounds: None,
                }
            };
        Estimate {
            outcome,
            truncation,
            has_cancelled,
        }
    }
}

/// Bounds the frequency of any case by the sum of those of all the events.
fn sum_of_frequencies(instance: &Instance, cells: usize) -> Wide {
    let table = &instance.system.table;
    let of = |part: u32| match instance.block(part) {
        Some(block) if block.system.needs_shared_parts => {
            sum_of_frequencies(block, block.system.table.cells())
        }
        _ => {
            instance.chance(part).f
                + instance
                    .system
                    .failover_of(part)
                    .map_or(Wide::ZERO, |failover| instance.chance(failover.event).f)
        }
    };
    let slots = table
        .runs(cells)
        .flat_map(|run| run.slots.iter().map(move |&part| (part, run.count)));
    let commons = table.lists.commons.iter().map(|common| (common.part, 1));
    let shared = instance
        .shared
        .iter()
        .map(|shared| sum_of_frequencies(shared, shared.system.table.cells()));
    let in_table = slots
        .chain(commons)
        .map(|(part, count)| of(part) * (count as f64).into());
    in_table
        .chain(shared)
        .fold(Wide::ZERO, |sum, term| sum + term)
}

/// Tells when to look at the sums, and when the time or the memory is used up.
pub struct Pace {
    started: Instant,
    time: Duration,
    budget: usize,
    cases: usize,
    next_look: usize,
}

impl Pace {
    pub fn new(budget: usize, control: &Control) -> Pace {
        Pace {
            started: Instant::now(),
            time: control.time().mul_f64(0.95),
            budget,
            cases: 0,
            next_look: 1,
        }
    }

    /// Even the shortest time allows for each of a few pivots to be down once.
    pub fn is_over(&self, enumeration: &Enumeration) -> bool {
        let is_late = self.cases >= 4 && self.started.elapsed() > self.time;
        enumeration.is_finished() || is_late || enumeration.bytes() > self.budget / 2
    }

    /// Counts a case, and tells whether it is time to look.
    pub fn is_due(&mut self, enumeration: &Enumeration) -> bool {
        self.cases += 1;
        if self.cases < self.next_look && !self.is_over(enumeration) {
            return false;
        }
        self.next_look = self.cases + 1 + self.cases / 16;
        true
    }
}

/// Shows how many of the wanted digits are there.
pub fn report(error: f64, tolerance: f64, control: &Control) -> Result<()> {
    control.report((100.0 * error.ln() / tolerance.ln()) as usize, 100)
}

impl Cases<'_> {
    /// Gives the control of the cases, each of which may have half of the time.
    pub(super) fn control(&self, control: &Control) -> Control {
        control.begin("conditioning");
        control.piece_of(2)
    }

    /// Gives the held events as a case has them. It has no pivots, and no slot that is cut off.
    fn given_in(&self, case: &Instance, given: &[Given]) -> Vec<Given> {
        let written = &self.instance.system;
        let translate = |&Given { event, is_up }: &Given| {
            let event = match event.0.checked_sub(written.events) {
                Some(row) => {
                    let shared = &case.system.sharing.as_ref()?.system;
                    let is_open = !self.pivots.rows.contains(&(row as u32))
                        && shared.table.slots_of(row)[0] != Parts::CUT_OFF;
                    is_open.then(|| case.system.event_of(Need::Shared(row as u32)))?
                }
                None if case
                    .system
                    .member_of(event)
                    .is_some_and(|member| member.part() == Parts::CUT_OFF) =>
                {
                    return None;
                }
                None => event,
            };
            Some(Given { event, is_up })
        };
        given.iter().filter_map(translate).collect()
    }

    pub fn outcomes(
        &mut self,
        sizes: &[usize],
        given: &[Given],
        control: &Control,
    ) -> Result<Reply<Outcomes>> {
        let instance = self.instance;
        let mut chances: Vec<Chance> = self.pivots.chances.clone();
        for (chance, &row) in chances.iter_mut().zip(&self.pivots.rows) {
            if let Some(held) = given
                .iter()
                .find(|held| held.event == instance.system.event_of(Need::Shared(row)))
            {
                *chance = instance.chance(Parts::held(held.is_up));
            }
        }
        // A bounded block's frequency is the middle of its bounds, and so at least half the true one.
        let most_frequency: Wide =
            sum_of_frequencies(instance, sizes.last().copied().unwrap_or(0)) * 2.0.into();
        let tolerance: f64 = control.effort().tolerance(FULL / 2.0);
        let for_cases = self.control(control);
        let mut totals = vec![Totals::new(chances.len()); sizes.len()];
        let mut enumeration = Enumeration::new(&chances);
        let mut pace = Pace::new(instance.plan.budget, control);
        while let Some((are_up, mass)) = enumeration.next() {
            let case = self.prepare(&are_up, &for_cases)?;
            let outcomes = match &self.given_in(&case, given)[..] {
                [] if pace.cases > WEIGHTY
                    && let Some(found) = kernel::in_plain_floats(&case, sizes, &for_cases)? =>
                {
                    found
                }
                [] => by_route(&case, sizes, &[], &for_cases)?,
                given => vec![Some(case.outcome_given(given, &for_cases)?)],
            };
            for (totals, outcome) in totals.iter_mut().zip(outcomes) {
                totals.add(mass, outcome);
            }
            if !pace.is_due(&enumeration) {
                continue;
            }
            let rest = enumeration.rest();
            let estimate = |(totals, &cells): (&Totals, &usize)| {
                let most = instance.is_rated(cells).then_some(most_frequency);
                totals
                    .can_end
                    .then(|| totals.estimate(rest, most, tolerance))
            };
            let estimates: Vec<Option<Estimate>> = totals.iter().zip(sizes).map(estimate).collect();
            let truncation: f64 = estimates
                .iter()
                .flatten()
                .map(|estimate| estimate.truncation)
                .fold(0.0, f64::max);
            report(truncation, tolerance, control)?;
            if truncation <= tolerance || pace.is_over(&enumeration) {
                let is_short = truncation > tolerance
                    || estimates
                        .iter()
                        .flatten()
                        .any(|estimate| estimate.has_cancelled);
                let outcomes: Outcomes = estimates
                    .into_iter()
                    .map(|estimate| Some(estimate?.outcome))
                    .collect();
                return Ok(if is_short {
                    Reply::Provisional(outcomes)
                } else {
                    Reply::Settled(outcomes)
                });
            }
        }
        Ok(Reply::Declined)
    }
}
