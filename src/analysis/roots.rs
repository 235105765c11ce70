//! The eigenvalues are a polynomial's reciprocal roots, whose moduli may differ by hundreds of
//! decades.

use num_rational::BigRational;

use crate::control::Control;
use crate::error::Result;
use crate::number::{Big, Real, Ring, Wide};

#[derive(Clone)]
struct Complex(Big, Big);

impl Complex {
    fn minus(&self, other: &Complex) -> Complex {
        Complex(self.0.minus(&other.0), self.1.minus(&other.1))
    }

    fn times(&self, other: &Complex) -> Complex {
        Complex(
            self.0.times(&other.0).minus(&self.1.times(&other.1)),
            self.0.times(&other.1).plus(&self.1.times(&other.0)),
        )
    }

    fn norm(&self) -> Big {
        self.0.times(&self.0).plus(&self.1.times(&self.1))
    }

    fn over(&self, other: &Complex) -> Complex {
        let product = self.times(&Complex(other.0.clone(), Big::zero().minus(&other.1)));
        let norm = other.norm();
        Complex(product.0.over(&norm), product.1.over(&norm))
    }
}

/// Given `1 + c₁z + … + c_d z^d`, finds the moduli of the roots of `ζ^d + c₁ζ^(d−1) + … + c_d` by
/// the Durand-Kerner iteration. The largest comes first, and the list is empty if the iteration
/// does not converge.
pub fn reciprocal_moduli(coefficients: &[BigRational], control: &Control) -> Result<Vec<Wide>> {
    let degree = coefficients
        .iter()
        .rposition(|value| !value.is_zero())
        .unwrap_or(0);
    // A root that repeats m times keeps only one in m of the bits.
    let bits = 128 + 64 * degree.min(8) as u32;
    let big = |value: Wide| Big::from_wide(value, bits);
    let real = |value: &BigRational| {
        Big::from_integer(value.numer())
            .times(&big(Wide::ONE))
            .over(&Big::from_integer(value.denom()))
    };
    let terms: Vec<Big> = coefficients[..=degree].iter().map(real).collect();
    let start = |(index, radius): (usize, Wide)| {
        // The golden angle keeps any run of starting points apart.
        let (sine, cosine) = (0.4 + 2.399_963 * index as f64).sin_cos();
        Complex(big(radius * cosine.into()), big(radius * sine.into()))
    };
    let mut roots: Vec<Complex> = radii(&terms).into_iter().enumerate().map(start).collect();
    for _ in 0..1000 {
        control.check()?;
        let mut settled = true;
        for index in 0..degree {
            let root = &roots[index];
            let horner = |sum: Complex, term: &Big| {
                let Complex(real, imaginary) = sum.times(root);
                Complex(real.plus(term), imaginary)
            };
            let value = terms.iter().fold(Complex(Big::zero(), Big::zero()), horner);
            let others = roots
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index);
            let spread = others.fold(
                Complex(big(Wide::ONE), Big::zero()),
                |product, (_, other)| product.times(&root.minus(other)),
            );
            if !spread.norm().is_zero() {
                let step = value.over(&spread);
                settled &= step.norm().approximate() <= root.norm().approximate() * 1e-36.into();
                roots[index] = root.minus(&step);
            }
        }
        if settled {
            let mut moduli: Vec<Wide> = roots
                .iter()
                .map(|root| root.norm().approximate().sqrt())
                .collect();
            moduli.sort_by(|one, other| other.total_cmp(one));
            return Ok(moduli);
        }
    }
    Ok(Vec::new())
}

/// Estimates the roots' moduli from the Newton polygon, the upper hull of the coefficients'
/// logarithms.
fn radii(terms: &[Big]) -> Vec<Wide> {
    let logs: Vec<f64> = terms
        .iter()
        .map(|term| term.approximate().abs().ln())
        .collect();
    let mut radii = Vec::new();
    while radii.len() + 1 < logs.len() {
        let from = radii.len();
        let slope = |to: usize| (logs[to] - logs[from]) / (to - from) as f64;
        let to = (from + 1..logs.len())
            .max_by(|&one, &other| slope(one).total_cmp(&slope(other)))
            .unwrap_or(from + 1);
        radii.resize(to, Wide::exp(slope(to)));
    }
    radii
}
