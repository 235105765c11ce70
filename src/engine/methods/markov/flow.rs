//! A flow moves weights between states at constant rates, over any length of time. It keeps the
//! matrices of a short time and of its doublings. No entry is negative, so small chances keep their digits.

use multiversion::multiversion;

use crate::control::Control;
use crate::error::{Result, bail};

/// A term this far below its sum no longer counts.
const NEGLIGIBLE: f64 = 1e-17;

pub type Rates = Vec<Vec<(usize, f64)>>;

/// Each row has what a weight of 1 in its state becomes.
pub struct Square(pub Vec<Vec<f64>>);

#[multiversion(targets("x86_64+avx2"))]
fn product(weights: &[f64], rows: &[Vec<f64>]) -> Vec<f64> {
    let mut sums = vec![0.0; rows.len()];
    for (weight, row) in weights
        .iter()
        .zip(rows)
        .filter(|(weight, _)| **weight != 0.0)
    {
        sums.iter_mut()
            .zip(row)
            .for_each(|(sum, entry)| *sum += weight * entry);
    }
    sums
}

impl Square {
    /// The states before `split` are one chain, and the rest another. Each keeps its whole weight, which
    /// rounding would otherwise change with each doubling.
    pub fn new(
        states: usize,
        split: usize,
        control: &Control,
        row: impl Fn(usize) -> Vec<f64>,
    ) -> Result<Square> {
        let kept = |state: usize| {
            let mut row = row(state);
            let chain = if state < split {
                &mut row[..split]
            } else {
                &mut row[split..]
            };
            let whole = chain.iter().sum::<f64>();
            chain.iter_mut().for_each(|entry| *entry /= whole);
            control.check().map(|()| row)
        };
        (0..states).map(kept).collect::<Result<_>>().map(Square)
    }

    pub fn after(&self, weights: &[f64]) -> Vec<f64> {
        product(weights, &self.0)
    }

    pub fn twice(&self, split: usize, control: &Control) -> Result<Square> {
        Square::new(self.0.len(), split, control, |state| {
            self.after(&self.0[state])
        })
    }
}

pub fn only(state: usize, states: usize) -> Vec<f64> {
    let mut weights = vec![0.0; states];
    weights[state] = 1.0;
    weights
}

pub struct Flow {
    /// A clock ticks at this rate, and each tick moves the weights by these chances.
    rate: f64,
    ticks: Rates,
    /// These are the matrices of the mean time of one tick, of two, of four and so on.
    doublings: Vec<Square>,
}

impl Flow {
    /// Serves any time up to the `longest`. A rate from before `split` to past it feeds the second chain,
    /// and takes nothing from the first.
    pub fn new(mut rates: Rates, split: usize, longest: f64, control: &Control) -> Result<Flow> {
        let leaving = |(state, ways): (usize, &Vec<(usize, f64)>)| {
            let within = ways
                .iter()
                .filter(|(to, _)| (*to < split) == (state < split));
            within.map(|(_, rate)| rate).sum::<f64>()
        };
        let exits = Vec::from_iter(rates.iter().enumerate().map(leaving));
        let rate = 1.125
            * exits
                .iter()
                .fold(0.5 / longest, |most, &exit| exit.max(most));
        if !(0.0..1e18).contains(&(rate * longest)) {
            bail!("a standby group's rates are too far from its test intervals; check their units");
        }
        for (state, (ways, exit)) in rates.iter_mut().zip(exits).enumerate() {
            ways.push((state, rate - exit));
            ways.iter_mut().for_each(|(_, chance)| *chance /= rate);
        }
        let states = rates.len();
        let mut flow = Flow {
            rate,
            ticks: rates,
            doublings: Vec::new(),
        };
        while 2f64.powi(flow.doublings.len() as i32) <= 1.001 * rate * longest {
            flow.doublings.push(match flow.doublings.last() {
                Some(last) => last.twice(split, control)?,
                None => Square::new(states, split, control, |state| {
                    flow.briefly(only(state, states), 1.0)
                })?,
            });
        }
        Ok(flow)
    }

    /// Follows the weights for a mean of at most one tick.
    fn briefly(&self, mut term: Vec<f64>, ticks: f64) -> Vec<f64> {
        let (mut sums, mut next) = (term.clone(), vec![0.0; term.len()]);
        for tick in 1.. {
            next.fill(0.0);
            for (weight, ways) in term.iter().zip(&self.ticks) {
                let weight = weight * ticks / f64::from(tick);
                ways.iter()
                    .for_each(|&(to, chance)| next[to] += weight * chance);
            }
            std::mem::swap(&mut term, &mut next);
            let mut counts = false;
            for (sum, term) in sums.iter_mut().zip(&term) {
                *sum += term;
                counts |= term.abs() > NEGLIGIBLE * sum.abs();
            }
            if !counts {
                break;
            }
        }
        let unticked = (-ticks).exp();
        sums.into_iter().map(|sum| sum * unticked).collect()
    }

    pub fn after(&self, weights: Vec<f64>, time: f64) -> Vec<f64> {
        let ticks = self.rate * time.max(0.0);
        let doublings = self
            .doublings
            .iter()
            .enumerate()
            .filter(|(bit, _)| ticks as u64 >> bit & 1 == 1);
        doublings.fold(
            self.briefly(weights, ticks.fract()),
            |weights, (_, matrix)| matrix.after(&weights),
        )
    }

    pub fn states(&self) -> usize {
        self.ticks.len()
    }

    pub fn bytes(&self) -> usize {
        (1 + self.doublings.len()) * self.ticks.len().pow(2) * size_of::<f64>()
    }
}
