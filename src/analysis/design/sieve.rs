//! Drops most pairs of two fronts by one addition each, before their chances are worked out.

use super::{Chance, Front};

#[derive(Clone, Copy)]
pub enum Join {
    Series,
    Parallel,
}

impl Join {
    pub fn of(self, one: Chance, other: Chance) -> Chance {
        match self {
            Join::Series => one.in_series(other),
            Join::Parallel => one.in_parallel(other),
        }
    }

    /// Returns a logarithm that adds up over the joined parts, and is larger for a better one.
    fn score(self, chance: Chance) -> f64 {
        let ln = |value: f64, complement: f64| {
            if complement < 0.5 {
                (-complement).ln_1p()
            } else {
                value.ln()
            }
        };
        let [up, down] = [chance.up, chance.down].map(|value| value.to_f64());
        match self {
            Join::Series => ln(up, down),
            Join::Parallel => -ln(down, up),
        }
    }
}

/// The costs are split into equal bands. A pair that clearly loses to one in a cheaper band is of no use.
pub struct Sieve {
    scores: [Vec<f64>; 2],
    bands_per_cost: f64,
    /// A pair in each band must reach this score.
    least: Vec<f64>,
}

impl Sieve {
    pub fn new(fronts: [&Front; 2], join: Join, cap: f64) -> Sieve {
        let [one, other] = fronts.map(|front| &front.0);
        let dearest = [one, other]
            .iter()
            .filter_map(|points| points.last())
            .map(|point| point.cost)
            .sum::<f64>()
            .min(cap);
        let bands = 2 * (one.len() + other.len());
        let mut sieve = Sieve {
            scores: [one, other].map(|points| {
                points
                    .iter()
                    .map(|point| join.score(point.levels[0]))
                    .collect()
            }),
            bands_per_cost: if dearest > 0.0 {
                bands as f64 / dearest
            } else {
                0.0
            },
            least: vec![f64::NEG_INFINITY; bands + 2],
        };
        for (second, score) in other.iter().zip(&sieve.scores[1]) {
            for (first, first_score) in one.iter().zip(&sieve.scores[0]) {
                let band = ((first.cost + second.cost) * sieve.bands_per_cost) as usize;
                let Some(least) = sieve.least.get_mut(band + 1) else {
                    break;
                };
                *least = least.max(first_score + score);
            }
        }
        let mut best = f64::NEG_INFINITY;
        for least in &mut sieve.least {
            // A score that has left the range of a float tells nothing.
            best = if least.is_finite() {
                best.max(*least)
            } else {
                best
            };
            *least = best - 1e-9 * best.abs() - 1e-290;
        }
        sieve
    }

    pub fn drops(&self, cost: f64, [row, column]: [usize; 2]) -> bool {
        let least = self.least.get((cost * self.bands_per_cost) as usize);
        let score = self.scores[0][row] + self.scores[1][column];
        least.is_some_and(|&least| score < least)
    }
}
