//! The user's matrices are compiled to steps.
//!
//! A cell spreads each entry of the vector into one lane per monomial of its column, takes each
//! variable as an ordinary branch, and gathers the lanes with their coefficients. Coefficients
//! are scaled to integers, and one state carries the scale.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use crate::engine::methods::chain::{Chain, DOWN, START, Stage, Step, UP};
use crate::model::{Matrix, Product};

/// Until the closing step, the two decided states hold discarded weight and the scale.
const DISCARDED: u32 = UP;
const SCALE: u32 = DOWN;

pub fn chain(product: &Product) -> Chain {
    let right = product
        .right
        .iter()
        .zip(START..)
        .map(|(value, to)| (START, to, value.clone()));
    let opening = linear(right.collect(), (START, SCALE), 1, product.right.len());
    let opening = Stage {
        steps: vec![opening],
        closing: closing(product, product.right.len()),
    };
    let stages = product.matrices.iter().map(|matrix| Stage {
        steps: steps(matrix),
        closing: closing(product, matrix.rows()),
    });
    Chain {
        opening,
        first: None,
        stages: stages.collect(),
        signed: true,
    }
}

/// Makes a step with integer weights from fractions. The term `scale` gets their common
/// denominator.
fn linear(
    terms: Vec<(u32, u32, BigRational)>,
    scale: (u32, u32),
    inputs: usize,
    outputs: usize,
) -> Step {
    let common = terms.iter().fold(BigInt::from(1), |common, (_, _, value)| {
        common.lcm(value.denom())
    });
    let whole = |(from, to, value): (u32, u32, BigRational)| {
        (from, to, value.numer() * (&common / value.denom()))
    };
    let mut terms: Vec<(u32, u32, BigInt)> = terms.into_iter().map(whole).collect();
    terms.push((scale.0, scale.1, common));
    Step::Linear {
        terms,
        inputs: START as usize + inputs,
        states: START as usize + outputs,
    }
}

fn steps(matrix: &Matrix) -> Vec<Step> {
    let mut lanes = BTreeMap::new();
    let mut gather = Vec::new();
    for (row, to) in matrix.entries.iter().zip(START..) {
        for (entry, column) in row.iter().zip(START..) {
            for (powers, coefficient) in entry.terms() {
                let fresh = START + lanes.len() as u32;
                gather.push((
                    *lanes.entry((column, powers)).or_insert(fresh),
                    to,
                    coefficient.clone(),
                ));
            }
        }
    }
    let mut lanes: Vec<_> = lanes
        .into_iter()
        .map(|((column, powers), lane)| (lane, column, powers))
        .collect();
    lanes.sort_unstable();
    let spread = lanes
        .iter()
        .map(|&(lane, column, _)| (column, lane, BigRational::from_integer(1.into())));
    let mut steps = vec![linear(
        spread.collect(),
        (SCALE, SCALE),
        matrix.columns(),
        lanes.len(),
    )];
    for variable in 0..matrix.variables.len() {
        let next = lanes.iter().map(|&(lane, _, powers)| {
            [
                lane,
                if powers.get(variable) == Some(&1) {
                    DISCARDED
                } else {
                    lane
                },
            ]
        });
        steps.push(Step::branch(
            Some(variable),
            next,
            START as usize + lanes.len(),
        ));
    }
    steps.push(linear(gather, (SCALE, SCALE), lanes.len(), matrix.rows()));
    steps
}

/// The product goes to one verdict, and one minus the product to the other.
fn closing(product: &Product, size: usize) -> Option<Step> {
    let (given, other) = if product.gives_availability {
        (UP, DOWN)
    } else {
        (DOWN, UP)
    };
    let terms = product
        .left
        .iter()
        .zip(START..)
        .flat_map(|(value, from)| [(from, given, value.clone()), (from, other, -value)]);
    (size == product.left.len()).then(|| linear(terms.collect(), (SCALE, other), size, 0))
}
