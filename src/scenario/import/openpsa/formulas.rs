//! The specification's laws of failure.

use num_rational::BigRational;
use num_traits::Signed;

use crate::number::{Exact, Wide};

/// Why a formula has no value.
pub enum Failure {
    Unknown,
    Undefined,
}

/// Returns the chance of a failure after this exposure, which is a rate times a time.
fn failed_after(exposure: BigRational) -> Option<BigRational> {
    if exposure.is_negative() {
        return None;
    }
    let exposure: Wide = Exact::from(exposure).to_wide();
    let chance: Wide = if exposure < 1e-20.into() {
        exposure
    } else {
        Wide::from(-(-exposure.to_f64()).exp_m1())
    };
    Some(Exact::nearest(chance, 15).to_rational())
}

/// Returns the value of the element with this tag, whose children have these values.
pub fn apply(tag: &str, operands: &[BigRational]) -> Result<BigRational, Failure> {
    let value: Option<BigRational> = match (tag, operands) {
        ("exponential", [rate, time]) => failed_after(rate * time),
        _ => return Err(Failure::Unknown),
    };
    value.ok_or(Failure::Undefined)
}
