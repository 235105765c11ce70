//! Independent trials or batches give an estimate with a 95% confidence interval.

const Z: f64 = 1.959_964;
/// With an effective sample size below this, the spread of the batches means little.
const FEWEST: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub chance: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    pub fn exactly(chance: f64) -> Estimate {
        Estimate {
            chance,
            low: chance,
            high: chance,
        }
    }

    /// Gives how far the interval reaches, as a share of the estimate.
    pub fn spread(&self) -> f64 {
        match (self.high - self.chance).max(self.chance - self.low) {
            0.0 => 0.0,
            reach => reach / self.chance,
        }
    }

    /// Gives Wilson's score interval.
    pub fn of_trials(hits: f64, trials: f64) -> Estimate {
        let centre = (hits + Z * Z / 2.0) / (trials + Z * Z);
        let reach = Z * (hits * (trials - hits) / trials + Z * Z / 4.0).sqrt() / (trials + Z * Z);
        let chance = hits / trials;
        Estimate {
            chance,
            low: (centre - reach).clamp(0.0, chance),
            high: (centre + reach).clamp(chance, 1.0),
        }
    }

    /// Gives Student's interval, or that from 0 to 1 if a few batches carry all the weight.
    pub fn of_batches(batches: &[f64]) -> Estimate {
        let count = batches.len() as f64;
        let chance = batches.iter().sum::<f64>() / count;
        let squares: f64 = batches.iter().map(|own| (own / chance - 1.0).powi(2)).sum();
        if chance == 0.0 || count * count / (count + squares) < FEWEST {
            return Estimate {
                chance,
                low: 0.0,
                high: 1.0,
            };
        }
        let freedom = count - 1.0;
        let student = Z + 2.372 / freedom + 2.823 / (freedom * freedom);
        // The interval is taken on a log scale, as a mean of weights errs more often low than high.
        let factor = (student * (squares / freedom / count).sqrt()).exp();
        Estimate {
            chance,
            low: chance / factor,
            high: chance * factor,
        }
    }

    /// Caps the estimate at a known upper bound on the truth.
    pub fn below(self, bound: f64) -> Estimate {
        let low = if self.chance > bound {
            self.low * bound / self.chance
        } else {
            self.low
        };
        Estimate {
            chance: self.chance.min(bound),
            low,
            high: self.high.min(bound),
        }
    }
}
