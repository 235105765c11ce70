//! The state reduction follows Grassmann, Taksar and Heyman. Each state in turn, from the last,
//! hands its transitions and its time on to the states that lead to it. Nothing is ever subtracted,
//! so tiny values keep their digits.

use super::states::States;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::number::{Real, Ring, Wide};

/// So many multiplications take some tens of seconds.
const MOST_WORK: usize = 30_000_000_000;

/// These totals accrue between two visits to the first state, up to a common factor.
#[derive(Clone)]
pub struct Cycle<N> {
    pub up: N,
    pub down: N,
    pub failures: N,
}

impl<N: Ring> Cycle<N> {
    pub fn rounded(&self) -> Cycle<Wide> {
        Cycle {
            up: self.up.approximate(),
            down: self.down.approximate(),
            failures: self.failures.approximate(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub budget: usize,
    pub control: &'a Control,
    /// This says whether the numbers can underflow or overflow.
    pub has_range: bool,
}

/// A band is the stretch of one state's rates that can ever be other than zero.
struct Band<N> {
    first: usize,
    rates: Vec<N>,
    /// The entries are time up, time down, failures, and the rate of the transitions that leave the
    /// chain.
    accrued: [N; 4],
}

pub fn sure_cycle<N: Real>(states: &States<N>, limits: Limits) -> Result<Cycle<N>> {
    cycle(states, limits)?.ok_or_else(|| Error::new("the standby group's rates are out of range"))
}

/// Reduces the chain, or gives `None` if a value has come near the end of the numbers' range.
pub fn cycle<N: Real>(states: &States<N>, limits: Limits) -> Result<Option<Cycle<N>>> {
    let (mut bands, leaders) = bands(states, limits.budget)?;
    limits.control.begin("standby group");
    while bands.len() > 1
        && let Some(mut last) = bands.pop()
    {
        let state = bands.len();
        limits
            .control
            .report(leaders.len() - state, leaders.len())?;
        last.rates.truncate(state - last.first);
        let out = last
            .rates
            .iter()
            .fold(last.accrued[3].clone(), |sum, rate| sum.plus(rate));
        let [least, most] = if limits.has_range {
            extremes(last.rates.iter().chain(&last.accrued))
        } else {
            [1.0; 2]
        };
        for band in &mut bands[leaders[state]..] {
            let Some(rate) = band
                .rates
                .get(state - band.first)
                .filter(|rate| !rate.is_zero())
            else {
                continue;
            };
            if out.is_zero() {
                // The group can come to a state that it never leaves, and so need never fail.
                return Ok(Some(Cycle {
                    up: N::one(),
                    down: N::zero(),
                    failures: N::zero(),
                }));
            }
            let share = rate.over(&out);
            if limits.has_range {
                let share = share.approximate().to_f64();
                if !(share > 1e-280 && share * least > 1e-280 && share * most < 1e280) {
                    return Ok(None);
                }
            } else {
                limits.control.check()?;
            }
            add_share(
                &mut band.rates[last.first - band.first..],
                &last.rates,
                &share,
            );
            add_share(&mut band.accrued, &last.accrued, &share);
        }
    }
    let [up, down, failures, _] = bands.remove(0).accrued;
    Ok(Some(Cycle { up, down, failures }))
}

#[inline]
fn add_share<N: Ring>(sums: &mut [N], terms: &[N], share: &N) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        sum.increase(&term.times(share));
    }
}

/// Gives the smallest and the largest rate that are not zero.
fn extremes<'a, N: Ring + 'a>(values: impl Iterator<Item = &'a N>) -> [f64; 2] {
    let sizes = values
        .filter(|value| !value.is_zero())
        .map(|value| value.approximate().to_f64());
    sizes.fold([1.0; 2], |[least, most], size| {
        [size.min(least), size.max(most)]
    })
}

/// Gives each state's band, and for each the first state whose band reaches it.
fn bands<N: Real>(States(states): &States<N>, budget: usize) -> Result<(Vec<Band<N>>, Vec<usize>)> {
    let mut spans = vec![0..0; states.len()];
    let mut first = states.len();
    let mut leaders = Vec::from_iter(0..states.len());
    for (index, state) in states.iter().enumerate().rev() {
        let targets = || {
            state
                .transitions
                .iter()
                .map(|(to, _)| *to as usize)
                .chain([index])
        };
        first = targets().fold(first, usize::min);
        spans[index] = first..targets().fold(0, usize::max) + 1;
    }
    let mut reached = 0;
    for (index, span) in spans.iter().enumerate() {
        leaders[reached.min(span.end)..span.end].fill(index);
        reached = reached.max(span.end);
    }
    let work = spans
        .iter()
        .zip(&leaders)
        .enumerate()
        .map(|(index, (span, leader))| (index - span.start) * (index - leader));
    if work.sum::<usize>() > MOST_WORK
        || spans
            .iter()
            .map(|span| span.len() * size_of::<N>())
            .sum::<usize>()
            > budget
    {
        return Err(Error::too_large(format!(
            "the standby group's {} states are too closely linked to solve within the budget; \
            put like units in one row with a count, or split the group",
            states.len()
        )));
    }
    // A group that is followed only until it fails has no down state to go to.
    let leaves = states.iter().all(|state| state.is_up);
    let band = |(state, span): (&super::states::State<N>, std::ops::Range<usize>)| {
        let mut rates = vec![N::zero(); span.len()];
        state
            .transitions
            .iter()
            .for_each(|(to, rate)| rates[*to as usize - span.start].increase(rate));
        let time = |is_up: bool| {
            if !state.is_call && state.is_up == is_up {
                N::one()
            } else {
                N::zero()
            }
        };
        let leaving = if leaves {
            state.failing.clone()
        } else {
            N::zero()
        };
        Band {
            first: span.start,
            rates,
            accrued: [time(true), time(false), state.failing.clone(), leaving],
        }
    };
    Ok((states.iter().zip(spans).map(band).collect(), leaders))
}
