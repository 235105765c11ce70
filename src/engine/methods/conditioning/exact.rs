//! Exact fractions are sums over all the cases.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::cases::Cases;
use crate::control::Control;
use crate::engine::questions::exact::{Fractions, fractions};
use crate::error::Result;
use crate::model::Chance;
use crate::number::{Ring, lowest_terms};

/// Adds products, and reduces only once: a gcd of long numbers is slow.
fn sum_of_products(terms: &[(&BigRational, &BigRational)]) -> BigRational {
    let (top, bottom): (BigInt, BigInt) = terms.iter().fold(
        (Ring::zero(), Ring::one()),
        |(top, bottom): (BigInt, BigInt), (one, other)| {
            let own = one.denom() * other.denom();
            (
                &top * &own + one.numer() * other.numer() * &bottom,
                bottom * own,
            )
        },
    );
    lowest_terms(top, bottom)
}

/// Gives the system's fractions from those with a pivot up and down.
fn mixed(
    Chance { p, q, f }: &Chance<BigRational>,
    up: &Chance<BigRational>,
    down: &Chance<BigRational>,
) -> Chance<BigRational> {
    let chance = sum_of_products(&[(p, &up.p), (q, &down.p)]);
    Chance {
        q: BigRational::new_raw(chance.denom() - chance.numer(), chance.denom().clone()),
        p: chance,
        f: sum_of_products(&[(p, &up.f), (q, &down.f), (f, &up.p), (&-f, &down.p)]),
    }
}

impl Cases<'_> {
    /// Declines unless the pivots are few.
    pub fn exact(&mut self, sizes: &[usize], control: &Control) -> Result<Option<Fractions>> {
        if !self.pivots.are_few() {
            return Ok(None);
        }
        let Some(shared) = &self.instance.shared else {
            return Ok(None);
        };
        let law = |&row: &u32| {
            shared.exact_chance(shared.system.table.slots_of(row as usize)[0], control)
        };
        let chances: Vec<Chance<BigRational>> =
            self.pivots.rows.iter().map(law).collect::<Result<_>>()?;
        self.exact_given(&mut Vec::new(), &chances, sizes, control)
            .map(Some)
    }

    /// The first pivots are held as `are_up` says.
    fn exact_given(
        &mut self,
        are_up: &mut Vec<bool>,
        chances: &[Chance<BigRational>],
        sizes: &[usize],
        control: &Control,
    ) -> Result<Fractions> {
        let Some(chance) = chances.get(are_up.len()) else {
            return fractions(&*self.prepare(are_up, control)?, sizes, control);
        };
        let mut side = |is_up: bool| {
            are_up.push(is_up);
            let fractions = self.exact_given(are_up, chances, sizes, control);
            are_up.pop();
            fractions
        };
        let up = side(true)?;
        let down = side(false)?;
        Ok(up
            .into_iter()
            .zip(down)
            .map(|(up, down)| Some(mixed(chance, &up?, &down?)))
            .collect())
    }
}
