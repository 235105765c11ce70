//! An input is one number of a model that may be wrong, with what is known of it.

use statrs::distribution::{ContinuousCDF, Gamma};
use statrs::function::erf::erfc_inv;

use crate::model::blueprint::Failures;
use crate::model::{Drawn, Part};
use crate::number::{Dimension, Exact, Quantity, TimeUnit, Wide};
use std::sync::LazyLock;

/// The 95th percentile of the standard normal distribution.
const Z95: f64 = 1.644_853_626_951_472_7;
/// A drawn value has so many digits, which keeps the fractions of a model in machine words.
const DIGITS: usize = 9;

#[derive(Clone, Copy, Debug)]
pub enum Distribution {
    /// The logarithm is normal.
    Lognormal { centre: f64, deviation: f64 },
    /// The logarithm of the odds is normal.
    LogitNormal { centre: f64, deviation: f64 },
    /// The law has a rate of 1, and is scaled afterwards.
    Gamma { law: Gamma, scale: f64 },
}

impl Distribution {
    /// Gives the lognormal whose 95th percentile is `factor` times its median.
    pub fn with_mean(mean: f64, factor: f64) -> Distribution {
        let deviation = factor.ln() / Z95;
        Distribution::Lognormal {
            centre: mean.ln() - deviation * deviation / 2.0,
            deviation,
        }
    }

    /// Gives the distribution with these 5th and 95th percentiles.
    pub fn between(ends: [Exact; 2], is_share: bool) -> Distribution {
        let scaled = |end: Exact| {
            if is_share {
                end.over(&end.complement())
            } else {
                end
            }
        };
        let [low, high] = ends.map(|end| scaled(end).to_wide().ln());
        let (centre, deviation) = ((low + high) / 2.0, (high - low) / (2.0 * Z95));
        match is_share {
            true => Distribution::LogitNormal { centre, deviation },
            false => Distribution::Lognormal { centre, deviation },
        }
    }

    /// Gives the factor on a typed rate, by which `expected` failures were due where so many were seen.
    pub fn of_record(failures: usize, expected: f64) -> Distribution {
        let law =
            Gamma::new(failures as f64 + 0.5, 1.0).expect("the shape and the rate are positive");
        Distribution::Gamma {
            law,
            scale: 1.0 / expected,
        }
    }

    #[inline(always)]
    pub fn quantile(&self, share: f64) -> f64 {
        let normal = || normal_quantile(share);
        match *self {
            Distribution::Lognormal { centre, deviation } => (centre + deviation * normal()).exp(),
            Distribution::LogitNormal { centre, deviation } => {
                1.0 / (1.0 + (-centre - deviation * normal()).exp())
            }
            Distribution::Gamma { law, scale } => scale * law.inverse_cdf(share),
        }
    }
}

/// Gives a quantile of the standard normal distribution. Away from the tails it comes from a table of
/// values and slopes, within 1e-8, which is several times as quick.
#[inline(always)]
fn normal_quantile(share: f64) -> f64 {
    const STEPS: usize = 2048;
    const TAIL: f64 = 1.0 / 64.0;
    fn exactly(share: f64) -> f64 {
        -std::f64::consts::SQRT_2 * erfc_inv(2.0 * share)
    }
    static TABLE: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
        let slope = |value: f64| {
            (std::f64::consts::TAU.sqrt() * (value * value / 2.0).exp()) / STEPS as f64
        };
        (0..STEPS)
            .map(|step| exactly(step as f64 / STEPS as f64))
            .map(|value| [value, slope(value)])
            .collect()
    });
    if !(TAIL..1.0 - TAIL).contains(&share) {
        return exactly(share);
    }
    let step = (share * STEPS as f64) as usize;
    let part = share * STEPS as f64 - step as f64;
    let ([low, first], [high, last]) = (TABLE[step], TABLE[step + 1]);
    let rise = high - low;
    low + part
        * (first + part * (3.0 * rise - 2.0 * first - last + part * (first + last - 2.0 * rise)))
}

#[derive(Clone, Debug)]
pub enum Role {
    /// The input is the failure rate of the parts that take their failures from the param. Its
    /// setting is a factor on that rate.
    Failures(Failures),
    /// The input is the param's value, and so is its setting.
    Value(Dimension),
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    /// Its index among the model's params.
    pub param: u32,
    /// The param's value as it was typed.
    pub typed: Exact,
    /// The same with its unit.
    pub written: Quantity,
    pub role: Role,
    /// The distribution of its setting, unless nothing is declared.
    pub distribution: Option<Distribution>,
}

impl Input {
    /// Gives the setting that changes nothing.
    pub fn as_typed(&self) -> f64 {
        match self.role {
            Role::Failures(_) => 1.0,
            Role::Value(_) => self.typed.to_wide().to_f64(),
        }
    }

    /// Gives the setting beyond which the input changes no more.
    pub fn most(&self) -> f64 {
        match &self.role {
            Role::Failures(Failures {
                part: Part::Unrated { p },
                ..
            }) => 1.0 / p.complement().to_wide().to_f64(),
            Role::Value(Dimension::Probability) => 1.0,
            _ => f64::INFINITY,
        }
    }

    pub fn drawn(&self, setting: f64) -> Drawn {
        let rounded = |value: f64| Exact::nearest(value.into(), DIGITS);
        match self.role {
            Role::Failures(_) => Drawn::Failures(rounded(setting)),
            // Near 1, a probability has its digits in its complement.
            Role::Value(Dimension::Probability) if setting > 0.5 => {
                Drawn::Value(rounded((1.0 - setting).max(0.0)).complement())
            }
            Role::Value(_) => Drawn::Value(rounded(setting)),
        }
    }

    /// Gives the failure rate at a setting, or else the q, the `cuts` or the value that the input is.
    pub fn value(&self, setting: f64) -> Wide {
        let setting = Wide::from(setting.min(self.most()));
        match &self.role {
            Role::Failures(Failures { figure: None, .. }) => self.typed.to_wide() * setting,
            Role::Failures(Failures {
                part: Part::Unrated { p },
                ..
            }) => p.complement().to_wide() * setting,
            Role::Failures(Failures { part, .. }) => {
                part.rates::<Wide>().unwrap_or_default().0 * setting
            }
            Role::Value(_) => setting,
        }
    }

    /// Gives the input's value at a setting, as the figure in which it was typed.
    pub fn in_its_terms(&self, setting: f64, unit: TimeUnit) -> Exact {
        match (&self.role, self.drawn(setting)) {
            (
                Role::Failures(Failures {
                    figure: Some(figure),
                    part,
                    ..
                }),
                Drawn::Failures(factor),
            ) => figure
                .of(&part.with_failures_times(&factor), unit)
                .unwrap_or(Exact::ZERO),
            (_, Drawn::Failures(factor)) => self.typed.times(&factor),
            (_, Drawn::Value(value)) => value,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_gives_the_normal_quantiles() {
        for share in (1..10_007).map(|step| f64::from(step) / 10_007.0) {
            let found = normal_quantile(share);
            assert!(
                (found + std::f64::consts::SQRT_2 * erfc_inv(2.0 * share)).abs() < 1e-8,
                "{share}"
            );
        }
        assert!((normal_quantile(0.975) - 1.959_963_984_540_054).abs() < 1e-8);
    }
}
