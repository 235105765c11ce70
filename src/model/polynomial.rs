//! These polynomials are sparse, with numbered variables and rational coefficients.

use std::collections::BTreeMap;

use num_rational::BigRational;

use crate::number::Ring;

/// A term's exponents are listed by variable, without trailing zeros.
pub type Powers = Vec<u32>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Powers, BigRational>);

impl Polynomial {
    pub fn constant(value: BigRational) -> Polynomial {
        let mut constant = Polynomial::default();
        constant.add_term(Vec::new(), value);
        constant
    }

    pub fn whole(value: i64) -> Polynomial {
        Polynomial::constant(BigRational::from_integer(value.into()))
    }

    /// Gives the product of the variables, each raised to its power.
    pub fn monomial(factors: &[(usize, u32)]) -> Polynomial {
        let mut powers = vec![
            0;
            factors
                .iter()
                .map(|(variable, _)| variable + 1)
                .max()
                .unwrap_or(0)
        ];
        for &(variable, power) in factors {
            powers[variable] += power;
        }
        let mut monomial = Polynomial::default();
        monomial.add_term(powers, Ring::one());
        monomial
    }

    pub fn add_term(&mut self, mut powers: Powers, coefficient: BigRational) {
        while powers.last() == Some(&0) {
            powers.pop();
        }
        let sum = match self.0.remove(&powers) {
            Some(present) => present.plus(&coefficient),
            None => coefficient,
        };
        if !sum.is_zero() {
            self.0.insert(powers, sum);
        }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Powers, &BigRational)> {
        self.0.iter()
    }

    pub fn plus(mut self, other: &Polynomial) -> Polynomial {
        for (powers, coefficient) in other.terms() {
            self.add_term(powers.clone(), coefficient.clone());
        }
        self
    }

    pub fn minus(self, other: &Polynomial) -> Polynomial {
        self.plus(&other.times(&Polynomial::whole(-1)))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = Polynomial::default();
        for (left, a) in self.terms() {
            for (right, b) in other.terms() {
                let power =
                    |variable| left.get(variable).unwrap_or(&0) + right.get(variable).unwrap_or(&0);
                product.add_term(
                    (0..left.len().max(right.len())).map(power).collect(),
                    a.times(b),
                );
            }
        }
        product
    }

    pub fn derivative(&self, variable: usize) -> Polynomial {
        let mut derivative = Polynomial::default();
        for (powers, coefficient) in self.terms() {
            if let Some(&power @ 1..) = powers.get(variable) {
                let mut lowered = powers.clone();
                lowered[variable] -= 1;
                derivative.add_term(
                    lowered,
                    coefficient.times(&BigRational::from_integer(power.into())),
                );
            }
        }
        derivative
    }

    /// Gives the coefficients of the powers of variable 0 below `length`, with the others at
    /// `values`.
    pub fn coefficients(&self, values: &[BigRational], length: usize) -> Vec<BigRational> {
        let mut coefficients = vec![BigRational::zero(); length];
        for (powers, coefficient) in self.terms() {
            if let Some(sum) = coefficients.get_mut(*powers.first().unwrap_or(&0) as usize) {
                let factors = powers
                    .iter()
                    .zip(values)
                    .skip(1)
                    .map(|(&power, value)| value.pow(power as i32));
                sum.increase(
                    &factors.fold(coefficient.clone(), |term, factor| term.times(&factor)),
                );
            }
        }
        coefficients
    }

    /// Gives the highest power of variable 0.
    pub fn degree(&self) -> usize {
        self.0
            .keys()
            .next_back()
            .and_then(|powers| powers.first())
            .map_or(0, |&power| power as usize)
    }
}
