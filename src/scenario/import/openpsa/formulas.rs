//! This module has the specification's arithmetic, the means of its distributions, and its laws of
//! failure.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::model::timetable::MOST_TESTS;
use crate::model::{Part, ProofTest, Sawtooth};
use crate::number::TimeUnit;
use crate::number::{Exact, Wide};

/// A computed number may have at most so many bits, which keeps a chain of products small.
const MOST_BITS: u64 = 1 << 13;

/// This says why a formula has no value.
pub enum Failure {
    Unknown,
    Undefined,
}

fn whole(value: usize) -> BigRational {
    BigRational::from_integer(value.into())
}

fn float(number: &BigRational) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}

/// Returns a result that has no exact value, to 15 digits.
fn rounded(value: f64) -> Option<BigRational> {
    let size = value
        .is_finite()
        .then(|| Exact::nearest(Wide::from(value.abs()), 15).to_rational())?;
    Some(if value < 0.0 { -size } else { size })
}

fn bounded(number: BigRational) -> Option<BigRational> {
    (number.numer().bits().max(number.denom().bits()) <= MOST_BITS).then_some(number)
}

fn quotient(top: BigRational, bottom: &BigRational) -> Option<BigRational> {
    (!bottom.is_zero()).then(|| top / bottom)
}

fn sum(numbers: &[BigRational]) -> Option<BigRational> {
    numbers
        .iter()
        .try_fold(whole(0), |sum, next| bounded(sum + next))
}

/// Returns the chance of a failure after this exposure, which is a rate times a time.
fn failed_after(exposure: BigRational) -> Option<BigRational> {
    if exposure.is_negative() {
        return None;
    }
    let exposure = Exact::from(exposure).to_wide();
    let chance: Wide = if exposure < 1e-20.into() {
        exposure
    } else {
        Wide::from(-(-exposure.to_f64()).exp_m1())
    };
    Some(Exact::nearest(chance, 15).to_rational())
}

/// Returns the mean of a lower bound and of bins, each with its upper bound and a second number. SCRAM
/// takes that for the weight of the values between the bounds, and the specification for the value.
fn histogram_mean(
    lowest: &BigRational,
    bins: &[BigRational],
    are_weights: bool,
) -> Option<BigRational> {
    let mut lower = lowest;
    let (mut moment, mut total) = (whole(0), whole(0));
    for bin in bins.chunks(2) {
        let (upper, second) = (&bin[0], bin.get(1)?.clone());
        let (value, weight) = if are_weights {
            ((lower + upper) / whole(2), second)
        } else {
            (second, upper - lower)
        };
        moment = bounded(moment + value * &weight)?;
        total = bounded(total + weight)?;
        lower = upper;
    }
    quotient(moment, &total)
}

/// Returns the value of the element with this tag, whose children have these values.
pub fn apply(
    tag: &str,
    operands: &[BigRational],
    bins_have_weights: bool,
) -> Result<BigRational, Failure> {
    let flag = |holds: bool| Some(whole(holds.into()));
    let value = match (tag, operands) {
        ("pi", []) => rounded(std::f64::consts::PI),
        ("neg", [only]) => Some(-only),
        ("abs", [only]) => Some(only.abs()),
        ("floor", [only]) => Some(only.floor()),
        ("ceil", [only]) => Some(only.ceil()),
        ("add", [_, ..]) => sum(operands),
        ("sub", [first, rest @ ..]) => sum(rest).and_then(|rest| bounded(first - rest)),
        ("mul", [_, ..]) => operands
            .iter()
            .try_fold(BigRational::one(), |product, next| bounded(product * next)),
        ("div", [first, rest @ ..]) => rest
            .iter()
            .try_fold(first.clone(), |top, next| bounded(quotient(top, next)?)),
        ("min", [_, ..]) => operands.iter().min().cloned(),
        ("max", [_, ..]) => operands.iter().max().cloned(),
        ("mean", [_, ..]) | ("uniform-deviate", [_, _]) => {
            sum(operands).map(|sum| sum / whole(operands.len()))
        }
        ("exp", [only]) => rounded(float(only).exp()),
        ("log", [only]) => rounded(float(only).ln()),
        ("log10", [only]) => rounded(float(only).log10()),
        ("sqrt", [only]) => rounded(float(only).sqrt()),
        ("pow", [base, power]) => rounded(float(base).powf(float(power))),
        ("not", [only]) => flag(only.is_zero()),
        ("and", [_, ..]) => flag(!operands.iter().any(Zero::is_zero)),
        ("or", [_, ..]) => flag(!operands.iter().all(Zero::is_zero)),
        ("eq", [one, other]) => flag(one == other),
        ("df", [one, other]) => flag(one != other),
        ("lt", [one, other]) => flag(one < other),
        ("gt", [one, other]) => flag(one > other),
        ("leq", [one, other]) => flag(one <= other),
        ("geq", [one, other]) => flag(one >= other),
        ("ite", [test, then, otherwise]) => {
            Some(if test.is_zero() { otherwise } else { then }.clone())
        }
        ("normal-deviate", [mean, _]) | ("lognormal-deviate", [mean, _, _]) => Some(mean.clone()),
        ("lognormal-deviate", [mu, sigma]) => {
            rounded((float(mu) + float(sigma).powi(2) / 2.0).exp())
        }
        ("gamma-deviate", [shape, scale]) => bounded(shape * scale),
        ("beta-deviate", [alpha, beta]) => {
            quotient(alpha.clone(), &(alpha + beta)).and_then(bounded)
        }
        ("histogram", [lowest, bins @ ..]) => histogram_mean(lowest, bins, bins_have_weights),
        ("exponential", [rate, time]) => failed_after(rate * time),
        ("GLM", [on_demand, lambda, mu, time]) => {
            let settled: Option<BigRational> = failed_after((lambda + mu) * time);
            let steady = quotient(lambda.clone(), &(lambda + mu)).unwrap_or(whole(0));
            settled
                .and_then(|settled| rounded(float(&(on_demand + (steady - on_demand) * settled))))
        }
        ("Weibull", [scale, shape, start, time]) => {
            let age = float(&(time - start)).max(0.0) / float(scale);
            rounded(age.powf(float(shape))).and_then(failed_after)
        }
        ("periodic-test", [_, .., interval, first, _])
            if operands.len() <= 5 && (!interval.is_positive() || first.is_negative()) =>
        {
            None
        }
        ("periodic-test", [rate, mu, _, _, time]) if mu.is_zero() => failed_after(rate * time),
        ("periodic-test", [rate, ..]) if rate.is_zero() && operands.len() == 5 => Some(whole(0)),
        ("periodic-test", [lambda, mu, interval, first, time]) => {
            tested_and_repaired([lambda, mu, interval, first], float(time))
        }
        ("periodic-test", [rate, _, first, time]) if time <= first => failed_after(rate * time),
        // At the moment of a test, the part has gone a whole interval without one.
        ("periodic-test", [rate, interval, first, time]) => quotient(time - first, interval)
            .and_then(|tests| failed_after(rate * interval * (&tests - tests.ceil() + whole(1)))),
        _ => return Err(Failure::Unknown),
    };
    value.ok_or(Failure::Undefined)
}

/// Returns the chance that a part is down at a time, if its repairs start at its tests.
fn tested_and_repaired(figures: [&BigRational; 4], time: f64) -> Option<BigRational> {
    let [Some(lambda), Some(mu), Some(every), Some(first)] =
        figures.map(|number| (!number.is_negative()).then(|| Exact::from(number.clone())))
    else {
        return None;
    };
    let test = ProofTest {
        every,
        first,
        is_staggered: false,
        detected: Exact::ZERO,
        is_instant: false,
        unit: TimeUnit::Hour,
    };
    let law = Sawtooth::of(&Part::Rates { lambda, mu }, &test).ok()??;
    let is_in_reach = time >= 0.0 && law.schedule.before(time) <= MOST_TESTS as f64;
    is_in_reach.then(|| rounded(law.after_start(time).q))?
}
