//! G(z) is found in lowest terms for any small repeated matrix.
//!
//! At given values of the symbols, the Berlekamp-Massey algorithm finds the shortest recurrence
//! of the Aₙ that the pass yields. Doing so on a grid of values, modulo a large prime, and
//! interpolating gives its coefficients as polynomials. The result is checked against the exact
//! pass before it is used.

use num_rational::BigRational;

use super::{Function, P, Term};
use crate::analysis::uniform::Uniform;
use crate::control::Control;
use crate::engine::Evaluator;
use crate::error::{Error, Result};
use crate::model::{Chance, Part, Polynomial};
use crate::number::{Modular, Ring};

const MOST_STATES: usize = 100;
const LONGEST_RECURRENCE: usize = 30;
/// This bounds grid points × recurrence length × states.
const MOST_WORK: usize = 1_000_000;

fn too_large() -> Error {
    Error::new("the repeated matrix is too large for a readable generating function")
}

/// Gives the grid's `index`th value along one class's axis, which is far from any special value.
fn node(class: usize, index: usize) -> Modular {
    Modular::new(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c834)
        .power(class as u64 + 1)
        .plus(&Modular::new(index as u128))
}

/// Gives the numerator and denominator of G.
pub fn fraction(
    evaluator: &Evaluator,
    uniform: &Uniform,
    values: &[BigRational],
    control: &Control,
) -> Result<(Polynomial, Polynomial)> {
    let states = evaluator.instance.plan.repeated_states()?;
    if states > MOST_STATES {
        return Err(too_large());
    }
    let sizes = |terms: usize| {
        evaluator
            .system
            .cells_for(&(0..terms).collect::<Vec<usize>>())
    };
    let sequence = |point: &[usize], cells: &[usize]| -> Result<Vec<Modular>> {
        let chances = |part: u32| {
            let is_perfect = matches!(evaluator.system.table.parts.variant(part), Part::Perfect);
            let constant = Modular::new(u128::from(is_perfect));
            let p = uniform
                .class_of
                .get(&part)
                .map_or(constant, |&class| node(class, point[class]));
            Chance {
                p,
                q: Modular::one().minus(&p),
                f: Modular::zero(),
            }
        };
        let share = |(up, down): (Modular, Modular)| {
            if up.plus(&down) == Modular::one() {
                up
            } else {
                up.times(&up.plus(&down).inverse())
            }
        };
        Ok(evaluator
            .instance
            .weights(cells, &chances, control)?
            .into_iter()
            .map(|weights| weights.map_or(Modular::zero(), share))
            .collect())
    };
    let origin = vec![0; uniform.classes.len()];
    let length = shortest_recurrence(&sequence(
        &origin,
        &sizes(2 * LONGEST_RECURRENCE.min(states + 2) + 4)?,
    )?)
    .len()
        - 1;
    let extents: Vec<usize> = uniform
        .classes
        .iter()
        .map(|class| class.per_cell * length + 1)
        .collect();
    let points = extents
        .iter()
        .fold(1usize, |points, extent| points.saturating_mul(*extent));
    if length > LONGEST_RECURRENCE || points.saturating_mul(length * states) > MOST_WORK {
        return Err(too_large());
    }
    control.begin("formula");
    let cells = sizes(2 * length + 2)?;
    // Each coefficient of the numerator, and then of the denominator, has a value at every point.
    let mut samples = vec![Vec::with_capacity(points); 2 * length + 1];
    for point in 0..points {
        let terms = sequence(&digits(point, &extents), &cells)?;
        let denominator = shortest_recurrence(&terms);
        if denominator.len() != length + 1 {
            return Err(too_large());
        }
        let numerator = (0..length).map(|power| convolved(&denominator, &terms, power));
        samples
            .iter_mut()
            .zip(numerator.chain(denominator.iter().copied()))
            .for_each(|(sample, value)| sample.push(value));
    }
    let (numerator, denominator) = samples.split_at_mut(length);
    let numerator = polynomial(numerator, &extents)?;
    let denominator = polynomial(denominator, &extents)?;

    let found = Function(vec![Term {
        negative: false,
        numerator: vec![(numerator.clone(), 1)],
        denominator: vec![(denominator.clone(), 1)],
    }]);
    let exact = evaluator.exact_outcomes(&cells, control)?;
    let agrees = found
        .series(values, cells.len())
        .iter()
        .zip(exact)
        .all(|(found, exact)| exact.is_none_or(|exact| exact.up == *found));
    if agrees {
        Ok((numerator, denominator))
    } else {
        Err(too_large())
    }
}

/// Gives a point's position along each axis. The first axis varies fastest.
fn digits(mut point: usize, extents: &[usize]) -> Vec<usize> {
    let next = |extent: &usize| {
        let digit = point % extent;
        point /= extent;
        digit
    };
    extents.iter().map(next).collect()
}

fn convolved(recurrence: &[Modular], terms: &[Modular], power: usize) -> Modular {
    recurrence
        .iter()
        .zip(terms[..=power].iter().rev())
        .fold(Modular::zero(), |sum, (weight, term)| {
            sum.plus(&weight.times(term))
        })
}

/// Finds the shortest `1, c₁, …, c_L` with Σ cⱼ·terms[n − j] = 0 for every n ≥ L.
fn shortest_recurrence(terms: &[Modular]) -> Vec<Modular> {
    let mut current = vec![Modular::one()];
    let mut previous = vec![Modular::one()];
    let mut length = 0;
    let mut shift = 1;
    let mut scale = Modular::one();
    for index in 0..terms.len() {
        let discrepancy = convolved(&current, terms, index);
        if !discrepancy.is_zero() {
            let before = current.clone();
            current.resize(current.len().max(previous.len() + shift), Modular::zero());
            for (weight, old) in current[shift..].iter_mut().zip(&previous) {
                *weight = weight.minus(&discrepancy.times(&scale).times(old));
            }
            if 2 * length <= index {
                length = index + 1 - length;
                previous = before;
                scale = discrepancy.inverse();
                shift = 0;
            }
        }
        shift += 1;
    }
    current.resize(length + 1, Modular::zero());
    current
}

/// Interpolates the polynomial whose coefficient of each power of z takes these values on the grid.
fn polynomial(samples: &mut [Vec<Modular>], extents: &[usize]) -> Result<Polynomial> {
    let inverses: Vec<Modular> = (0..extents.iter().copied().max().unwrap_or(0))
        .map(|gap| Modular::new(gap as u128).inverse())
        .collect();
    let mut polynomial = Polynomial::default();
    for (power, grid) in samples.iter_mut().enumerate() {
        let mut stride = 1;
        for (class, &extent) in extents.iter().enumerate() {
            for start in (0..grid.len()).filter(|start| start / stride % extent == 0) {
                let mut line: Vec<Modular> = (0..extent)
                    .map(|index| grid[start + index * stride])
                    .collect();
                interpolate(&mut line, node(class, 0), &inverses);
                line.into_iter()
                    .enumerate()
                    .for_each(|(index, value)| grid[start + index * stride] = value);
            }
            stride *= extent;
        }
        for (point, value) in grid
            .iter()
            .enumerate()
            .filter(|(_, value)| !value.is_zero())
        {
            let mut powers = vec![0; P + 2 * extents.len()];
            powers[0] = power as u32;
            digits(point, extents)
                .into_iter()
                .enumerate()
                .for_each(|(class, digit)| powers[P + 2 * class] = digit as u32);
            polynomial.add_term(powers, value.to_fraction().ok_or_else(too_large)?);
        }
    }
    Ok(polynomial)
}

/// Replaces the values at `first`, `first + 1`, … with the coefficients of their polynomial.
fn interpolate(line: &mut [Modular], first: Modular, inverses: &[Modular]) {
    for (gap, inverse) in inverses.iter().enumerate().take(line.len()).skip(1) {
        for index in (gap..line.len()).rev() {
            line[index] = line[index].minus(&line[index - 1]).times(inverse);
        }
    }
    for low in (0..line.len()).rev() {
        let node = first.plus(&Modular::new(low as u128));
        for index in low..line.len() - 1 {
            line[index] = line[index].minus(&node.times(&line[index + 1]));
        }
    }
}
