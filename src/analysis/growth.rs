//! When the cells are alike, the failure rate grows with n as λ̄ ≈ intercept + slope × n.

use super::formula::{self, Formula};
use super::roots::reciprocal_moduli;
use super::uniform::Uniform;
use crate::control::Control;
use crate::engine::Evaluator;
use crate::error::{Error, Result};
use crate::model::{Kind, Mode};
use crate::number::{Ring, Wide};

/// A factor of the denominator has its eigenvalues listed only up to this degree.
const MOST_EIGENVALUES: usize = 40;
/// A term has faded once it has fallen by e to this power.
const FADED: f64 = 36.0;

#[derive(Clone, Copy, Debug)]
pub struct Asymptote {
    pub slope: Wide,
    pub intercept: Wide,
    /// These are the relative errors of the slope and the intercept.
    pub errors: [f64; 2],
}

impl Asymptote {
    pub fn at(&self, n: Wide) -> Wide {
        self.intercept + self.slope * n
    }
}

#[derive(Clone, Debug)]
pub struct Growth {
    /// This holds the generating functions, or the reason why they are not given.
    pub formula: std::result::Result<Formula, String>,
    /// The eigenvalues are given by their moduli, largest first.
    pub eigenvalues: Vec<Wide>,
    /// This is false if there are too many eigenvalues, and only the largest are given.
    pub has_all_eigenvalues: bool,
    /// This holds the line, or the reason why there is none.
    pub asymptote: std::result::Result<Asymptote, String>,
}

/// Finds how the system grows with n, or fails with the reason if its cells differ.
pub fn growth(evaluator: &Evaluator, control: &Control) -> Result<Growth> {
    let uniform = Uniform::of(evaluator)?;
    let derived = match evaluator.instance.helping_part(control)? {
        Some(name) => Err(Error::new(format!(
            "a failure of {name} can bring the system up"
        ))),
        None => formula::derive(evaluator, &uniform, control),
    };
    let formula = match derived {
        Err(error) if error.is_cancelled() => return Err(error),
        formula => formula.map_err(|error: Error| error.to_string()),
    };
    let mut eigenvalues = Vec::new();
    let mut has_all_eigenvalues = formula.is_ok();
    for (factor, repeats) in formula.iter().flat_map(|formula| &formula.poles) {
        let values = formula.as_ref().map_or(&[][..], |formula| &formula.values);
        let moduli = match factor.degree() {
            degree @ ..=MOST_EIGENVALUES => {
                reciprocal_moduli(&factor.coefficients(values, degree + 1), control)?
            }
            _ => Vec::new(),
        };
        has_all_eigenvalues &= factor.degree() <= MOST_EIGENVALUES;
        eigenvalues.extend(
            moduli
                .into_iter()
                .flat_map(|modulus| std::iter::repeat_n(modulus, *repeats)),
        );
    }
    eigenvalues.sort_by(|one, other| other.total_cmp(one));
    let settled = match evaluator.system.kind {
        Kind::OutOf { mode: Mode::G, .. } | Kind::Consecutive { mode: Mode::G, .. } => {
            Err("the largest eigenvalue is 1, and the failure rate falls to 0".into())
        }
        Kind::OutOf { k: 2.., .. } => Err("the largest eigenvalue is not simple".into()),
        _ => match eigenvalues[..] {
            [largest, second, ..] if has_all_eigenvalues => match (largest / second).ln() {
                ..1e-9 => Err(
                    "the two largest eigenvalues are equal in size, or too close to tell apart"
                        .into(),
                ),
                gap => settle(evaluator, (FADED / gap) as usize, control)?,
            },
            _ => settle(evaluator, 0, control)?,
        },
    };
    if eigenvalues.is_empty()
        && let Ok(settled) = &settled
    {
        eigenvalues.push(settled.largest_eigenvalue);
        has_all_eigenvalues = false;
    }
    Ok(Growth {
        formula,
        eigenvalues,
        has_all_eigenvalues,
        asymptote: settled.and_then(|settled| settled.line),
    })
}

pub(super) struct Settled {
    largest_eigenvalue: Wide,
    pub line: std::result::Result<Asymptote, String>,
}

/// Follows the exact curve to where it is straight. The other eigenvalues fade geometrically,
/// so this serves for a matrix of any size. `from` is an n by which they are known to have faded.
pub(super) fn settle(
    evaluator: &Evaluator,
    from: usize,
    control: &Control,
) -> Result<std::result::Result<Settled, String>> {
    let system = &evaluator.system;
    let first = system.k().map_or(0, |(k, _)| 2 * k).max(16).max(from);
    let uncounted = system.cells_for(&[0])?[0];
    let sizes = (0..13)
        .map(|doubling| first << doubling)
        .take_while(|&n| n <= 2 * from || 4 * n < system.greatest_n());
    for n in sizes {
        let outcomes = evaluator.outcomes(
            &[n, 2 * n, 4 * n, 4 * n + 1].map(|n| n + uncounted),
            control,
        )?;
        let [Some(near), Some(middle), Some(far), Some(next)] = outcomes[..] else {
            break;
        };
        let growth = |one: Wide, other: Wide| other.ratio(one).filter(|ratio| ratio.is_finite());
        let Some(largest_eigenvalue) = growth(far.up, next.up) else {
            return Ok(Err("the system is never up when it is long".into()));
        };
        let limit = (20.0 * far.error).max(1e-13);
        let Some([near_rate, middle_rate, far_rate]) = near
            .failure_rate()
            .zip(middle.failure_rate())
            .zip(far.failure_rate())
            .map(|((a, b), c)| [a, b, c])
        else {
            let steady = growth(near.up, middle.up)
                .zip(growth(middle.up, far.up))
                .is_some_and(|(early, late)| (early * early - late).abs() <= late * limit.into());
            if steady {
                return Ok(Ok(Settled {
                    largest_eigenvalue,
                    line: Err(format!(
                        "the failure rate is unknown, as {}",
                        evaluator
                            .instance
                            .why_no_frequency(control)?
                            .unwrap_or("a component has no rate".into())
                    )),
                }));
            }
            continue;
        };
        let rise = far_rate - middle_rate;
        let noise = far_rate * limit.into();
        let bend = (rise - (middle_rate - near_rate) * 2.0.into()).abs();
        if bend > noise {
            continue;
        }
        let offset: Wide = middle_rate - rise;
        let intercept: Wide = if offset.abs() > noise {
            offset
        } else {
            Wide::ZERO
        };
        let error = |value: Wide| {
            if value.is_zero() {
                0.0
            } else {
                ((far_rate * (4.0 * far.error).into() + bend) / value.abs()).to_f64()
            }
        };
        let line = Asymptote {
            slope: rise / (2.0 * n as f64).into(),
            intercept,
            errors: [error(rise), error(intercept)],
        };
        let line = if rise > noise {
            Ok(line)
        } else {
            Err("the largest eigenvalue is 1, so the failure rate stops growing".into())
        };
        return Ok(Ok(Settled {
            largest_eigenvalue,
            line,
        }));
    }
    Ok(Err(
        "the failure rate has not settled onto one at the largest n that was tried".into(),
    ))
}
