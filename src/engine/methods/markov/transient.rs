//! A standby group at a time after all its units were sound, by uniformisation: a sum over the
//! number of ticks of a clock that is faster than any state's exit rate. Every term is positive.

use super::states::{Key, Span, State, States, Units};
use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING};
use crate::error::{Error, Result, bail};
use crate::model::{Chance, Failover};
use crate::number::{Double, Exact, Real, Ring, Wide};

pub type Long = Wide<Double>;

/// Multiplications in double length: some tens of seconds.
const MOST_WORK: f64 = 1e9;
/// So little is left of a sum once it no longer counts.
const NEGLIGIBLE: f64 = 1e-18;
/// A group is in its steady state once A, U and ν are all this near to it.
const SETTLED: f64 = 2e-14;
/// By so many times its slowest repair, a group that is not overloaded has settled.
const SETTLING: f64 = 60.0;

struct Clock {
    states: States<Long>,
    rate: Long,
    /// A tick leaves each state as it is with this chance.
    stays: Vec<Long>,
    /// The group fails from each state at this rate.
    hazards: Vec<Long>,
    /// Each vector of weights ends with three totals: the ticks spent up and down, and their hazards.
    keeps_totals: bool,
}

fn long(value: f64) -> Long {
    Long::from_wide(value.into(), 0)
}

impl Clock {
    fn new(mut states: States<Long>) -> Clock {
        let out = |state: &State<Long>| {
            state
                .transitions
                .iter()
                .fold(Long::zero(), |sum, (_, rate)| sum + *rate)
        };
        let timed = states.0.iter().filter(|state| !state.is_call);
        let fastest = timed
            .map(|state| out(state).approximate())
            .max_by(Wide::total_cmp)
            .filter(|rate| !rate.is_zero());
        let rate = Long::from_wide(fastest.unwrap_or(Wide::ONE) * 1.125.into(), 0);
        let stays = states
            .0
            .iter()
            .map(|state| Long::one() - out(state) / rate)
            .collect();
        let mut hazards = Vec::new();
        hazards.resize(states.0.len(), Long::zero());
        for (index, state) in states.0.iter().enumerate().rev() {
            let calls = state
                .transitions
                .iter()
                .filter(|(to, _)| states.0[*to as usize].is_call);
            hazards[index] = calls.fold(state.failing, |sum, (to, rate)| {
                sum + *rate * hazards[*to as usize]
            });
        }
        for state in states.0.iter_mut().filter(|state| !state.is_call) {
            state
                .transitions
                .iter_mut()
                .for_each(|(_, own)| *own = *own / rate);
        }
        Clock {
            states,
            rate,
            stays,
            hazards,
            keeps_totals: false,
        }
    }

    fn tick(&self, before: &[Long]) -> Vec<Long> {
        let mut after = vec![Long::zero(); before.len()];
        if self.keeps_totals {
            for (index, sum) in (self.stays.len()..).zip(self.sums(before)) {
                after[index] = before[index] + sum;
            }
        }
        for (index, state) in self
            .states
            .0
            .iter()
            .enumerate()
            .filter(|(index, _)| !before[*index].is_zero())
        {
            after[index].increase(&(before[index] * self.stays[index]));
            state
                .transitions
                .iter()
                .for_each(|(to, chance)| after[*to as usize].increase(&(before[index] * *chance)));
        }
        self.past_calls(after)
    }

    /// Hands the weight of each call on to where it ends.
    fn past_calls(&self, mut after: Vec<Long>) -> Vec<Long> {
        for (index, state) in self
            .states
            .0
            .iter()
            .enumerate()
            .filter(|(_, state)| state.is_call)
        {
            let called = std::mem::replace(&mut after[index], Long::zero());
            state
                .transitions
                .iter()
                .for_each(|(to, chance)| after[*to as usize].increase(&(called * *chance)));
        }
        after
    }

    /// Gives the weights of up and of down, and the flow from one to the other.
    fn sums(&self, weights: &[Long]) -> [Long; 3] {
        let mut sums = [Long::zero(); 3];
        for ((state, weight), hazard) in self.states.0.iter().zip(weights).zip(&self.hazards) {
            sums[usize::from(!state.is_up)].increase(weight);
            sums[2].increase(&(*weight * *hazard));
        }
        sums
    }

    fn measures(&self, weights: &[Long]) -> [Wide; 3] {
        let sums = self.sums(weights);
        sums.map(|sum| (sum / (sums[0] + sums[1])).approximate())
    }

    fn width(&self) -> usize {
        self.stays.len() + 3 * usize::from(self.keeps_totals)
    }

    fn start_in(&self, state: usize) -> Vec<Long> {
        let mut weights = vec![Long::zero(); self.width()];
        weights[state] = Long::one();
        weights
    }

    /// Scales the weights so that those of the states add up to one.
    fn normalised(&self, weights: Vec<Long>) -> Vec<Long> {
        let of_states = weights[..self.stays.len()].iter();
        let whole = of_states.fold(Long::zero(), |sum, weight| sum + *weight);
        weights.into_iter().map(|weight| weight / whole).collect()
    }

    /// Gives the weights, up to a factor, after a mean of so many ticks. `None` once `has_settled`
    /// says so, while that still comes before any tick that counts.
    fn after(
        &self,
        mut vector: Vec<Long>,
        ticks: Long,
        has_settled: impl Fn(&[Long]) -> bool,
        control: &Control,
    ) -> Result<Option<Vec<Long>>> {
        let mut weight = Long::one();
        let mean = ticks.approximate().to_f64();
        let mut sums = vector.clone();
        for tick in 1.. {
            control.report(tick, mean as usize)?;
            if tick % 64 == 0 && (tick as f64) < mean - 10.0 * mean.sqrt() && has_settled(&vector) {
                return Ok(None);
            }
            if tick as f64 * self.work_of_a_tick() > 2.0 * MOST_WORK {
                return too_long(self.stays.len());
            }
            vector = self.tick(&vector);
            weight = weight * ticks / long(tick as f64);
            let mut counts = (tick as f64) < mean;
            for (sum, term) in sums
                .iter_mut()
                .zip(&vector)
                .filter(|(_, term)| !term.is_zero())
            {
                let term = *term * weight;
                counts = counts || term.approximate() > sum.approximate() * NEGLIGIBLE.into();
                sum.increase(&term);
            }
            if !counts {
                break;
            }
        }
        Ok(Some(sums))
    }

    fn work_of_a_tick(&self) -> f64 {
        self.states
            .0
            .iter()
            .map(|state| 2 + state.transitions.len())
            .sum::<usize>() as f64
    }

    /// Forecasts the work of [`Clock::by_squaring`].
    fn work_of_squaring(&self, ticks: Long) -> f64 {
        let states = self.stays.len() as f64;
        states
            * (states * states * halvings(ticks) as f64 + (states + 20.0) * self.work_of_a_tick())
    }

    fn work_of_ticking(&self, ticks: Wide) -> f64 {
        (ticks.to_f64() + (self.stays.len() as f64).sqrt() + 20.0) * self.work_of_a_tick()
    }

    /// Squares the matrix of a short time until it is that of the whole.
    fn by_squaring(&self, start: &[Long], ticks: Long, control: &Control) -> Result<Vec<Long>> {
        let halvings = halvings(ticks);
        let row = |(index, state): (usize, &State<Long>)| {
            if state.is_call {
                return Ok(Vec::new());
            }
            let short = ticks.shifted(-halvings);
            let weights = self.after(self.start_in(index), short, |_| false, control)?;
            Ok(self.normalised(weights.unwrap_or_default()))
        };
        let rows = self.states.0.iter().enumerate().map(row);
        let mut matrix = rows.collect::<Result<Vec<_>>>()?;
        let times = |row: &[Long], matrix: &[Vec<Long>]| {
            if row.is_empty() {
                return Vec::new();
            }
            let mut product = vec![Long::zero(); matrix.len()];
            product.extend(&row[matrix.len()..]);
            for (weight, onward) in row.iter().zip(matrix).filter(|pair| !pair.0.is_zero()) {
                for (sum, entry) in product.iter_mut().zip(onward) {
                    sum.increase(&(*weight * *entry));
                }
            }
            self.normalised(product)
        };
        for round in 0..halvings {
            let squared = |row: &Vec<Long>| {
                control.report(round as usize, halvings as usize)?;
                Ok(times(row, &matrix))
            };
            matrix = matrix.iter().map(squared).collect::<Result<_>>()?;
        }
        Ok(times(start, &matrix))
    }
}

/// Tells how often a time must be halved to leave at most one tick.
fn halvings(ticks: Long) -> i64 {
    (ticks.approximate().ln() / std::f64::consts::LN_2)
        .ceil()
        .max(0.0) as i64
}

fn too_long<T>(states: usize) -> Result<T> {
    bail!(
        "a standby group of {states} states cannot be followed this far in time; choose an earlier time, or the steady state"
    )
}

pub fn outcome(
    units: &Units<Long>,
    time: Wide,
    steady: &Outcome,
    control: &Control,
) -> Result<Outcome> {
    let clock = Clock::new(units.reached_from_all_sound(control)?);
    control.begin("standby group in time");
    let ticks = clock.rate * Long::from_wide(time, 0);
    let states = clock.stays.len() as f64;
    let mean = ticks.approximate();
    let settling = units
        .slowest_repair()
        .map(|time| time * clock.rate.approximate() * SETTLING.into());
    if settling.is_none() && mean > 1e12.into() {
        return too_long(clock.stays.len());
    }
    let squaring = clock.work_of_squaring(ticks);
    let ticking = |ticks: Wide| clock.work_of_ticking(ticks);
    let is_near =
        |own: Wide, target: Wide| (own - target).abs() <= target * (SETTLED + steady.error).into();
    let has_settled = |weights: &[Long]| {
        let target = steady.as_chance();
        clock
            .measures(weights)
            .into_iter()
            .zip([target.p, target.q, target.f])
            .all(|(own, target)| is_near(own, target))
    };
    let likely = ticking(settling.filter(|settling| *settling < mean).unwrap_or(mean));
    // Ticking may settle later than is likely, so it must promise much before it is chosen.
    let weights = match () {
        () if squaring <= MOST_WORK
            && squaring < ticking(mean)
            && squaring < 1e6f64.max(10.0 * likely) =>
        {
            Some(clock.by_squaring(&clock.start_in(0), ticks, control)?)
        }
        () if likely <= MOST_WORK => clock.after(clock.start_in(0), ticks, has_settled, control)?,
        () => return too_long(clock.stays.len()),
    };
    let Some([up, down, frequency]) = weights.map(|weights| clock.measures(&weights)) else {
        return Ok(Outcome {
            error: 2.0 * (SETTLED + steady.error),
            ..*steady
        });
    };
    // The time itself is rounded, and U grows as a power of it at first.
    Ok(Outcome {
        up,
        down,
        frequency: Some(frequency),
        error: FINAL_ROUNDING + ROUNDING * states,
        bounds: None,
    })
}

/// This is what happens to a group within a fixed time.
pub struct Passage {
    /// The group fails with this chance in the calls that it starts with.
    pub at_once: Wide,
    /// These are its time up, its time down, and its failures after those calls.
    pub totals: [Wide; 3],
    /// The group ends in each of these states with its chance.
    pub ends: Vec<(Key, Wide)>,
}

/// Follows a group for a time, from these states with their chances.
pub fn passage(
    units: &Units<Long>,
    start: &[(Key, Wide)],
    time: &Exact,
    control: &Control,
) -> Result<Passage> {
    let keys = start.iter().map(|&(key, _)| key);
    let clock = Clock {
        keeps_totals: true,
        ..Clock::new(units.reached_from(keys, Span::LongRun, control)?)
    };
    let numbers = clock.states.numbers();
    let mut weights = vec![Long::zero(); clock.width()];
    let mut at_once = Long::zero();
    for (key, chance) in start {
        let (state, chance) = (numbers[key], Long::from_wide(*chance, 0));
        weights[state].increase(&chance);
        if clock.states.0[state].is_call {
            at_once.increase(&(chance * clock.hazards[state]));
        }
    }
    let weights = clock.past_calls(weights);
    let ticks = clock.rate * Long::from_exact(time, 0);
    let ticking = clock.work_of_ticking(ticks.approximate());
    let squaring = clock.work_of_squaring(ticks);
    let weights = if ticking.min(squaring) > MOST_WORK {
        return Err(Error::too_large(format!(
            "a standby group of {} states cannot be followed through a window this long; \
            shorten `maintenance`, or split the group",
            clock.stays.len()
        )));
    } else if squaring < ticking {
        clock.by_squaring(&weights, ticks, control)?
    } else {
        let weights = clock.after(weights, ticks, |_| false, control)?;
        clock.normalised(weights.unwrap_or_default())
    };
    let total = |index: usize| (weights[clock.stays.len() + index] / clock.rate).approximate();
    let ends = clock.states.0.iter().zip(&weights);
    Ok(Passage {
        at_once: at_once.approximate(),
        totals: [0, 1, 2].map(total),
        ends: ends
            .filter(|(_, weight)| !weight.is_zero())
            .map(|(state, weight)| (state.key, weight.approximate()))
            .collect(),
    })
}

/// Gives a part's two events at a time after it was sound: the part itself, and not failing over.
pub fn with_failover(
    (lambda, mu): (Long, Long),
    failover: &Failover,
    time: Wide,
    control: &Control,
) -> Result<[Chance; 2]> {
    let covered: Long = Long::from_exact(&failover.coverage, 0);
    let uncovered: Long = Long::from_exact(&failover.coverage.complement(), 0);
    let ending: Long = Long::from_exact(&failover.length.reciprocal(), 0);
    let state = |transitions: Vec<(u32, Long)>| State {
        key: Default::default(),
        is_call: false,
        is_up: true,
        transitions,
        failing: Long::zero(),
    };
    let clock: Clock = Clock::new(States(vec![
        state(vec![(1, lambda * uncovered), (2, lambda * covered)]),
        state(vec![(2, ending)]),
        state(vec![(0, mu)]),
    ]));
    let ticks: Long = clock.rate * Long::from_wide(time, 0);
    let weights: Vec<Long> = clock.by_squaring(&clock.start_in(0), ticks, control)?;
    let [sound, frozen, failed]: [Long; 3] = [weights[0], weights[1], weights[2]];
    let other: Long = sound + failed;
    let q: Long = failed / other;
    let part: [Long; 3] = [
        sound / other,
        q,
        lambda * sound * (covered + uncovered * q) / other,
    ];
    let event: [Long; 3] = [other, frozen, lambda * uncovered * sound];
    Ok([part, event]
        .map(|own| own.map(|value| value.approximate()))
        .map(|[p, q, f]| Chance { p, q, f }))
}
