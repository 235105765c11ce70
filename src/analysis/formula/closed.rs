//! These generating functions are known in closed form for every k.

use super::{Function, FunctionsAndPoles, LAMBDA, P, Q, Term, Z, quotient};
use crate::model::{Mode, Polynomial};

fn one_minus(factors: &[(usize, u32)]) -> Polynomial {
    Polynomial::whole(1).minus(&Polynomial::monomial(factors))
}

/// Gives the variables for the chance that a component counts, and that it does not.
fn chances(mode: Mode) -> (usize, usize) {
    if mode == Mode::G { (P, Q) } else { (Q, P) }
}

/// Gives the generating function of the complement, which is 1/(1 − z) minus the function.
fn complement(function: Function) -> Function {
    let always = Term {
        negative: false,
        numerator: Vec::new(),
        denominator: vec![(one_minus(&[(Z, 1)]), 1)],
    };
    Function([always].into_iter().chain(function.negated().0).collect())
}

pub fn out_of(k: u32, mode: Mode) -> FunctionsAndPoles {
    let (hit, miss) = chances(mode);
    let certain = one_minus(&[(Z, 1)]);
    let waiting = one_minus(&[(miss, 1), (Z, 1)]);
    let numerator = vec![(Polynomial::monomial(&[(hit, k), (Z, k)]), 1)];
    let reached = Function(vec![Term {
        negative: false,
        numerator,
        denominator: vec![(certain.clone(), 1), (waiting.clone(), k)],
    }]);
    // The frequency is νₙ = λp · k·C(n, k) · hitᵏ⁻¹ · missⁿ⁻ᵏ.
    let flow = Polynomial::monomial(&[(LAMBDA, 1), (P, 1), (hit, k - 1), (Z, k)])
        .times(&Polynomial::whole(k.into()));
    let frequency = Function(vec![Term {
        negative: false,
        numerator: vec![(flow, 1)],
        denominator: vec![(waiting.clone(), k + 1)],
    }]);
    let repeated = (waiting.clone(), k as usize);
    match mode {
        Mode::G => (reached, frequency, vec![(certain, 1), repeated]),
        Mode::F if k == 1 => (
            Function(vec![Term {
                negative: false,
                numerator: Vec::new(),
                denominator: vec![(waiting, 1)],
            }]),
            frequency,
            vec![repeated],
        ),
        Mode::F => (complement(reached), frequency, vec![repeated]),
    }
}

pub fn consecutive(k: u32, mode: Mode) -> FunctionsAndPoles {
    let (hit, miss) = chances(mode);
    let denominator =
        one_minus(&[(Z, 1)]).plus(&Polynomial::monomial(&[(miss, 1), (hit, k), (Z, k + 1)]));
    let (no_run, flow) = quotient(one_minus(&[(hit, k), (Z, k)]), denominator, 1);
    // The numerator and the denominator share the factor 1 − hit·z, which is no pole.
    let reduced = (0..k).fold(Polynomial::whole(1), |sum, run| {
        sum.minus(&Polynomial::monomial(&[
            (miss, 1),
            (hit, run),
            (Z, run + 1),
        ]))
    });
    match mode {
        Mode::F => (no_run, flow, vec![(reduced, 1)]),
        Mode::G => (
            complement(no_run),
            flow.negated(),
            vec![(one_minus(&[(Z, 1)]), 1), (reduced, 1)],
        ),
    }
}
