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
    cycle(states, limits)?.ok_or_else(out_of_range)
}

/// Reduces the chain, or gives `None` if a value has come near the end of the numbers' range.
pub fn cycle<N: Real>(states: &States<N>, limits: Limits) -> Result<Option<Cycle<N>>> {
    let (mut bands, leaders) = bands(states, limits.budget)?;
    let [up, down, failures, _] = match reduce(&mut bands, &leaders, limits)? {
        Ending::Reduced => bands.swap_remove(0).accrued,
        Ending::OutOfRange => return Ok(None),
        // The group need never fail.
        Ending::Trapped => [N::one(), N::zero(), N::zero(), N::zero()],
    };
    Ok(Some(Cycle { up, down, failures }))
}

enum Ending {
    Reduced,
    OutOfRange,
    /// The group can come to a state that it never leaves.
    Trapped,
}

impl<N: Real> Band<N> {
    /// Gives the rates to the states before this one, and their sum with that of leaving the chain.
    fn onwards(&self, state: usize) -> (&[N], N) {
        let rates = &self.rates[..state - self.first];
        let leaving = self.accrued[3].clone();
        (
            rates,
            rates.iter().fold(leaving, |sum, rate| sum.plus(rate)),
        )
    }
}

/// Afterwards each band has, for a later state, the time spent there for each unit of time here.
fn reduce<N: Real>(bands: &mut [Band<N>], leaders: &[usize], limits: Limits) -> Result<Ending> {
    limits.control.begin("standby group");
    for state in (1..bands.len()).rev() {
        limits.control.report(bands.len() - state, bands.len())?;
        let (earlier, later) = bands.split_at_mut(state);
        let last = &later[0];
        let (rates, out) = last.onwards(state);
        let [least, most] = if limits.has_range {
            extremes(rates.iter().chain(&last.accrued))
        } else {
            [1.0; 2]
        };
        for band in &mut earlier[leaders[state]..] {
            let rate = band.rates.get_mut(state - band.first);
            let Some(rate) = rate.filter(|rate| !rate.is_zero()) else {
                continue;
            };
            if out.is_zero() {
                return Ok(Ending::Trapped);
            }
            let share = rate.over(&out);
            *rate = share.clone();
            if limits.has_range {
                let share = share.approximate().to_f64();
                if !(share > 1e-280 && share * least > 1e-280 && share * most < 1e280) {
                    return Ok(Ending::OutOfRange);
                }
            } else {
                limits.control.check()?;
            }
            add_share(&mut band.rates[last.first - band.first..], rates, &share);
            add_share(&mut band.accrued, &last.accrued, &share);
        }
    }
    Ok(Ending::Reduced)
}

/// Reduces the chain, in plain floats if they serve. The chain ends where it reaches `home`. Gives
/// `None` if it can be trapped elsewhere.
fn reduced(
    states: &States<Wide>,
    home: Option<usize>,
    limits: Limits,
) -> Result<Option<Vec<Band<Wide>>>> {
    fn attempt<N: Real>(
        states: &States<N>,
        home: Option<usize>,
        limits: Limits,
    ) -> Result<(Ending, Vec<Band<N>>)> {
        let (mut bands, leaders) = bands(states, limits.budget)?;
        if let Some(home) = home {
            for band in bands.iter_mut().filter(|band| band.first <= home) {
                if let Some(rate) = band.rates.get_mut(home - band.first) {
                    band.accrued[3] = std::mem::replace(rate, N::zero());
                }
            }
            bands[home].rates.fill(N::zero());
            bands[home].accrued = [N::zero(), N::zero(), N::zero(), N::one()];
        }
        Ok((reduce(&mut bands, &leaders, limits)?, bands))
    }
    let in_range = Limits {
        has_range: true,
        ..limits
    };
    let quick = states
        .in_floats()
        .map(|floats| attempt(&floats, home, in_range));
    if let Some((Ending::Reduced, bands)) = quick.transpose()? {
        let widened = |band: Band<f64>| Band {
            first: band.first,
            rates: band.rates.into_iter().map(Wide::from).collect(),
            accrued: band.accrued.map(Wide::from),
        };
        return Ok(Some(bands.into_iter().map(widened).collect()));
    }
    let (ending, bands) = attempt(states, home, limits)?;
    Ok(matches!(ending, Ending::Reduced).then_some(bands))
}

/// Gives the steady chance of each of the states that a group keeps coming back to.
pub fn chances(states: &States<Wide>, limits: Limits) -> Result<Vec<Wide>> {
    let bands = reduced(states, None, limits)?.ok_or_else(out_of_range)?;
    let mut times = vec![Wide::ZERO; bands.len()];
    times[0] = Wide::ONE;
    for (state, band) in bands.iter().enumerate() {
        let time = times[state];
        add_share(
            &mut times[state + 1..],
            &band.rates[state + 1 - band.first..],
            &time,
        );
        if states.0[state].is_call {
            times[state] = Wide::ZERO;
        }
    }
    let whole = times.iter().fold(Wide::ZERO, |sum, &time| sum + time);
    Ok(times.into_iter().map(|time| time / whole).collect())
}

/// Gives what accrues from each state until the group is in the state `home`, unless it may never be.
pub fn until_home(
    states: &States<Wide>,
    home: usize,
    limits: Limits,
) -> Result<Option<Vec<[Wide; 3]>>> {
    let Some(bands) = reduced(states, Some(home), limits)? else {
        return Ok(None);
    };
    let mut totals = Vec::<[Wide; 3]>::with_capacity(bands.len());
    for (state, band) in bands.iter().enumerate() {
        let (rates, out) = band.onwards(state);
        if out.is_zero() {
            return Ok(None);
        }
        let [up, down, failures, _] = band.accrued;
        let mut total = [up, down, failures];
        for (later, rate) in totals[band.first..].iter().zip(rates) {
            add_share(&mut total, later, rate);
        }
        totals.push(total.map(|sum| sum / out));
    }
    Ok(Some(totals))
}

fn out_of_range() -> Error {
    Error::new("the standby group's rates are out of range")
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
