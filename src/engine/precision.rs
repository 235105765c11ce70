//! A job runs in the cheapest kind of number that keeps the promised digits.

use num_rational::BigRational;

use super::measures::Outcome;
use super::methods::dual::Dual;
use super::methods::pass::{Chances, Pass, Totals};
use super::rounding::{FINAL_ROUNDING, tolerance};
use super::values::{Lookup, scaled};
use crate::control::Control;
use crate::error::{Result, bail};
use crate::model::Chance;
use crate::number::{Big, Double, Real, Ring, Wide};

/// A pass with no more work than this skips plain floats, as more precision costs it little.
pub const SMALL_WORK: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Float,
    Double,
    Bits(u32),
    Exact,
}

/// A job is work that can be done in any kind of number.
pub trait Job {
    type Output;
    /// `unit` is the relative error of one operation.
    fn run<N: Ring>(&self, chances: Chances<N>, unit: Wide) -> Result<Self::Output>;
}

impl Precision {
    /// These precisions are tried in turn when all weights are non-negative.
    pub const RISING: [Precision; 8] = [
        Precision::Float,
        Precision::Double,
        Precision::Bits(256),
        Precision::Bits(1024),
        Precision::Bits(4096),
        Precision::Bits(1 << 14),
        Precision::Bits(1 << 17),
        Precision::Bits(1 << 20),
    ];
    /// Where weights can be negative, the results of one of these pairs must agree. If no pair
    /// agrees, exact arithmetic is used.
    pub const WITNESSES: [(Precision, Precision); 2] = [
        (Precision::Bits(96), Precision::Bits(160)),
        (Precision::Bits(1024), Precision::Bits(1088)),
    ];

    pub fn run<J: Job>(self, job: &J, lookup: Lookup) -> Result<J::Output> {
        fn precise<N: Real>(lookup: Lookup, part: u32, bits: u32) -> Chance<N> {
            let (values, part) = lookup(part);
            values.precise(part, bits)
        }
        let unit = |bits: u32| Wide::ONE.shifted(-i64::from(bits));
        let float = |part: u32| {
            let (values, part) = lookup(part);
            values.float(part)
        };
        match self {
            Precision::Float => job.run(&float, unit(53)),
            Precision::Double => {
                job.run::<Wide<Double>>(&|part| precise(lookup, part, 0), unit(102))
            }
            Precision::Bits(bits) => {
                job.run::<Big>(&|part| precise(lookup, part, bits), unit(bits))
            }
            Precision::Exact => job.run(
                &|part| scaled(&precise::<BigRational>(lookup, part, 0)),
                Wide::ZERO,
            ),
        }
    }
}

pub fn out_of_precision<T>() -> Result<T> {
    bail!(
        "the values span too many orders of magnitude to give sure digits; make the most extreme part perfect or missing"
    )
}

pub struct Forward<'a> {
    pub pass: Pass<'a>,
    pub control: &'a Control,
}

impl Job for Forward<'_> {
    type Output = Vec<Option<Outcome>>;

    fn run<N: Ring>(&self, chances: Chances<N>, unit: Wide) -> Result<Self::Output> {
        let totals = self.pass.run(chances, self.control)?;
        let outcome = |(totals, &cells): (Option<Totals<N>>, &usize)| {
            let Totals { up, down, .. } = totals?;
            let whole = up.weight.plus(&down.weight).approximate();
            let slack_of = |side: &Dual<N>| side.slack.abs();
            let (flow, slack) = if slack_of(&up) <= slack_of(&down) {
                (up.flow.approximate(), slack_of(&up))
            } else {
                (-down.flow.approximate(), slack_of(&down))
            };
            let lost = slack.ratio(flow.abs()).unwrap_or(Wide::ZERO);
            let operations = Wide::from(self.pass.chain.steps(cells) as f64) + lost;
            let error = if N::ROUNDS {
                (operations * unit).to_f64() * 4.0
            } else {
                0.0
            } + FINAL_ROUNDING;
            Some(Outcome {
                up: up.weight.approximate() / whole,
                down: down.weight.approximate() / whole,
                frequency: Some(flow / whole),
                error,
                bounds: None,
            })
        };
        Ok(totals
            .into_iter()
            .zip(self.pass.sizes)
            .map(outcome)
            .collect())
    }
}

/// Gives the outcome at each of the pass's sizes, and raises the precision until its digits are
/// sure.
pub fn settle(pass: Pass, lookup: Lookup, control: &Control) -> Result<Vec<Option<Outcome>>> {
    let mut settled = vec![None; pass.sizes.len()];
    let mut open: Vec<usize> = (0..pass.sizes.len()).collect();
    let small = pass.work() <= SMALL_WORK.max(pass.chain.steps(pass.cells()));
    let attempts: Vec<(Option<Precision>, Precision)> = if pass.chain.signed {
        let pairs = Precision::WITNESSES.map(|(rough, fine)| (Some(rough), fine));
        pairs
            .into_iter()
            .chain([(None, Precision::Exact)])
            .collect()
    } else {
        Precision::RISING[usize::from(small)..]
            .iter()
            .map(|&precision| (None, precision))
            .collect()
    };
    for (witness, precision) in attempts {
        let sizes: Vec<usize> = open.iter().map(|&index| pass.sizes[index]).collect();
        let job = Forward {
            pass: Pass {
                sizes: &sizes,
                ..pass
            },
            control,
        };
        let witnessed = witness
            .map(|witness| witness.run(&job, lookup))
            .transpose()?;
        let mut doubtful = Vec::new();
        for (place, outcome) in precision.run(&job, lookup)?.into_iter().enumerate() {
            let Some(outcome) = outcome else { continue };
            let sure = match witnessed.as_ref().and_then(|outcomes| outcomes[place]) {
                Some(rough) => rough.agrees_with(&outcome).then_some(Outcome {
                    error: FINAL_ROUNDING,
                    ..outcome
                }),
                None => {
                    (outcome.error <= tolerance(pass.chain.steps(sizes[place]))).then_some(outcome)
                }
            };
            settled[open[place]] = sure;
            doubtful.extend(sure.is_none().then_some(open[place]));
        }
        open = doubtful;
        if open.is_empty() {
            return Ok(settled);
        }
    }
    out_of_precision()
}
