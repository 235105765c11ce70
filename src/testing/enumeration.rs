//! An enumeration finds the truth about a small system, from all its states. It owes nothing to the
//! engine.

use super::{Case, Piece, number};
use crate::number::{Ring, lowest_terms};
use num_bigint::BigInt;
use num_rational::BigRational;

pub struct Truth {
    pub up: BigRational,
    pub down: BigRational,
    pub frequency: BigRational,
    /// Each part has the system's U with it failed, and with it perfect.
    pub conditional: Vec<(BigRational, BigRational)>,
}

impl Case {
    pub fn enumerate(&self) -> Truth {
        let chances: Vec<BigRational> = self
            .parts
            .iter()
            .map(|(_, piece)| number(&piece.q))
            .collect();
        // Bit i of a state says that part i is up.
        let weights = chances.iter().fold(vec![BigInt::from(1)], |weights, q| {
            let times = |factor: BigInt| {
                weights
                    .iter()
                    .map(|weight| weight * &factor)
                    .collect::<Vec<_>>()
            };
            [times(q.numer().clone()), times(q.denom() - q.numer())].concat()
        });
        let fails: Vec<bool> = (0..weights.len())
            .map(|state| {
                !(self.works)(
                    &(0..chances.len())
                        .map(|part| state >> part & 1 == 1)
                        .collect::<Vec<_>>(),
                )
            })
            .collect();
        let share = |counts: &dyn Fn(usize) -> bool| {
            lowest_terms(
                (0..weights.len())
                    .filter(|&state| counts(state))
                    .map(|state| &weights[state])
                    .sum(),
                weights.iter().sum(),
            )
        };
        // The system is repaired as often as it fails: once for each repair that brings it up.
        let repairs = |(part, (_, piece)): (usize, &(String, Piece))| {
            let is_missing = chances[part] == Ring::one();
            share(&|state| !is_missing && fails[state] && !fails[state | 1 << part])
                .times(&number(piece.mu))
        };
        Truth {
            up: share(&|state| !fails[state]),
            down: share(&|state| fails[state]),
            frequency: self
                .parts
                .iter()
                .enumerate()
                .map(repairs)
                .fold(Ring::zero(), |sum: BigRational, flow| sum.plus(&flow)),
            conditional: (0..chances.len())
                .map(|part| {
                    (
                        share(&|state| fails[state & !(1 << part)]),
                        share(&|state| fails[state | 1 << part]),
                    )
                })
                .collect(),
        }
    }
}
