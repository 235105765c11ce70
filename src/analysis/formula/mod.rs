//! A system of identical cells has the generating functions G(z) = Σ Aₙzⁿ and Ĝ(z) = Σ νₙzⁿ.

mod closed;
mod notation;
mod recurrence;

pub use notation::{Notation, in_greek};

use num_rational::BigRational;

use super::uniform::Uniform;
use crate::control::Control;
use crate::engine::Evaluator;
use crate::error::{Result, bail};
use crate::model::{Kind, Polynomial};
use crate::number::{Real, Ring};

/// The polynomials' first variables are z and q. After them, each class of parts has its p and its
/// λ.
const Z: usize = 0;
/// q is one minus the first class's p. As a variable of its own, it keeps qᵏ a single term.
const Q: usize = 1;
const P: usize = 2;
const LAMBDA: usize = 3;

/// Past this k, the exact values of a formula's terms get too long to be of use.
const LARGEST_K: usize = 100_000;

/// A term is a product of powers of polynomials over another such product.
#[derive(Clone, Debug)]
struct Term {
    negative: bool,
    numerator: Vec<(Polynomial, u32)>,
    denominator: Vec<(Polynomial, u32)>,
}

/// A function is a sum of fractions.
#[derive(Clone, Debug)]
pub struct Function(Vec<Term>);

#[derive(Clone, Debug)]
pub struct Formula {
    pub availability: Function,
    pub frequency: Function,
    /// Each variable has a name, and a value in the model.
    pub symbols: Vec<String>,
    pub values: Vec<BigRational>,
    /// These are the factors of G's denominator in lowest terms, each with its multiplicity.
    pub(super) poles: Vec<(Polynomial, usize)>,
}

type FunctionsAndPoles = (Function, Function, Vec<(Polynomial, usize)>);

pub(super) fn derive(
    evaluator: &Evaluator,
    uniform: &Uniform,
    control: &Control,
) -> Result<Formula> {
    if uniform.has_too_many_classes {
        bail!("the cell has more than six kinds of part, which is too many for a readable formula");
    }
    if evaluator.system.k().is_some_and(|(k, _)| k > LARGEST_K) {
        bail!("k is over the limit of 100,000 for a formula");
    }
    let mut symbols = vec!["z".to_string(), "q".into()];
    let mut values = vec![BigRational::zero(); 2];
    for class in &uniform.classes {
        let chance = evaluator.instance.exact_chance(class.part, control)?;
        let lambda = if chance.p.is_zero() {
            Ring::zero()
        } else {
            chance.f.over(&chance.p)
        };
        if values.len() == P {
            values[Q] = chance.q;
        }
        symbols.extend(class.symbols.clone());
        values.extend([chance.p, lambda]);
    }
    let (availability, frequency, poles) = match evaluator.system.kind {
        Kind::OutOf { k, mode } => closed::out_of(k as u32, mode),
        Kind::Consecutive {
            k,
            mode,
            circular: false,
        } => closed::consecutive(k as u32, mode),
        _ => {
            let (numerator, denominator) =
                recurrence::fraction(evaluator, uniform, &values, control)?;
            let (availability, frequency) =
                quotient(numerator, denominator.clone(), uniform.classes.len());
            (availability, frequency, vec![(denominator, 1)])
        }
    };
    Ok(Formula {
        availability,
        frequency,
        symbols,
        values,
        poles,
    })
}

/// Applies Σ λp ∂/∂p over the classes.
fn flow(polynomial: &Polynomial, classes: usize) -> Polynomial {
    (0..classes).fold(Polynomial::default(), |sum, class| {
        let p = P + 2 * class;
        let lambda = LAMBDA + 2 * class;
        let slope = if class == 0 {
            polynomial.derivative(p).minus(&polynomial.derivative(Q))
        } else {
            polynomial.derivative(p)
        };
        sum.plus(&slope.times(&Polynomial::monomial(&[(p, 1), (lambda, 1)])))
    })
}

/// Gives a fraction, and its flow by the quotient rule.
fn quotient(
    numerator: Polynomial,
    denominator: Polynomial,
    classes: usize,
) -> (Function, Function) {
    let flow_terms = [
        Term {
            negative: false,
            numerator: vec![(flow(&numerator, classes), 1)],
            denominator: vec![(denominator.clone(), 1)],
        },
        Term {
            negative: true,
            numerator: vec![(numerator.clone(), 1), (flow(&denominator, classes), 1)],
            denominator: vec![(denominator.clone(), 2)],
        },
    ];
    let is_not_zero = |term: &Term| {
        term.numerator
            .iter()
            .all(|(factor, _)| factor.terms().len() > 0)
    };
    let frequency = Function(flow_terms.into_iter().filter(is_not_zero).collect());
    (
        Function(vec![Term {
            negative: false,
            numerator: vec![(numerator, 1)],
            denominator: vec![(denominator, 1)],
        }]),
        frequency,
    )
}

impl Function {
    fn negated(self) -> Function {
        Function(
            self.0
                .into_iter()
                .map(|term| Term {
                    negative: !term.negative,
                    ..term
                })
                .collect(),
        )
    }

    /// Gives the first coefficients of the power series in z, exactly.
    pub fn series(&self, values: &[BigRational], length: usize) -> Vec<BigRational> {
        let convolved =
            |series: &[BigRational], factor: &[BigRational], power: usize, from: usize| {
                (from..=power).fold(BigRational::zero(), |sum, own| {
                    sum.plus(&factor[own].times(&series[power - own]))
                })
            };
        let mut total = vec![BigRational::zero(); length];
        for term in &self.0 {
            let mut series =
                Polynomial::whole(if term.negative { -1 } else { 1 }).coefficients(values, length);
            let expanded = |factors: &[(Polynomial, u32)]| -> Vec<Vec<BigRational>> {
                factors
                    .iter()
                    .flat_map(|(factor, power)| {
                        vec![factor.coefficients(values, length); *power as usize]
                    })
                    .collect()
            };
            for factor in expanded(&term.numerator) {
                series = (0..length)
                    .map(|power| convolved(&series, &factor, power, 0))
                    .collect();
            }
            for factor in expanded(&term.denominator) {
                for power in 0..length {
                    series[power] = series[power]
                        .minus(&convolved(&series, &factor, power, 1))
                        .over(&factor[0]);
                }
            }
            total
                .iter_mut()
                .zip(&series)
                .for_each(|(sum, value)| sum.increase(value));
        }
        total
    }
}
