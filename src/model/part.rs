//! A part describes one component's behaviour.

use std::sync::Arc;

use super::System;
use crate::number::{Exact, Real, Ring, Wide};

/// Times and rates are in the scenario's time unit. Every `p` lies strictly between 0 and 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Perfect,
    Missing,
    /// An availability with no rate leaves the frequency unknown.
    Unrated {
        p: Exact,
    },
    WithRepair {
        p: Exact,
        mu: Exact,
    },
    WithFailure {
        p: Exact,
        lambda: Exact,
    },
    /// `lambda` is positive; a `mu` of 0 is a part that is never repaired.
    Rates {
        lambda: Exact,
        mu: Exact,
    },
    Block(Arc<System>),
}

/// A chance is a component as the pass sees it: up, down, and how often it fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance<N = Wide> {
    pub p: N,
    pub q: N,
    pub f: N,
}

impl Part {
    /// Gives the steady state, with a frequency of 0 where it is unknown. A block has none of its
    /// own.
    #[inline(always)]
    pub fn steady<N: Real>(&self, bits: u32) -> Option<Chance<N>> {
        self.steady_with([None; 3], bits)
    }

    /// Gives the part with other numbers for some of its p, λ and μ.
    #[inline(always)]
    pub fn steady_with<N: Real>(
        &self,
        [other_p, other_lambda, other_mu]: [Option<&Exact>; 3],
        bits: u32,
    ) -> Option<Chance<N>> {
        Some(match self {
            Part::Perfect => Chance::unrated(&Exact::ONE, bits),
            Part::Missing => Chance::unrated(&Exact::ZERO, bits),
            Part::Unrated { p } => Chance::unrated(other_p.unwrap_or(p), bits),
            Part::WithRepair { p, mu } => {
                let chance = Chance::unrated(other_p.unwrap_or(p), bits);
                Chance {
                    f: N::from_exact(other_mu.unwrap_or(mu), bits).times(&chance.q),
                    ..chance
                }
            }
            Part::WithFailure { p, lambda } => {
                let chance = Chance::unrated(other_p.unwrap_or(p), bits);
                Chance {
                    f: N::from_exact(other_lambda.unwrap_or(lambda), bits).times(&chance.p),
                    ..chance
                }
            }
            Part::Rates { lambda, mu } => {
                let lambda = N::from_exact(other_lambda.unwrap_or(lambda), bits);
                let mu = N::from_exact(other_mu.unwrap_or(mu), bits);
                let both = lambda.plus(&mu);
                let p = mu.over(&both);
                Chance {
                    q: lambda.over(&both),
                    f: lambda.times(&p),
                    p,
                }
            }
            Part::Block(_) => return None,
        })
    }

    /// Gives the failure and repair rates, where the part has them.
    pub fn rates<N: Real>(&self) -> Option<(N, N)> {
        let number = |value: &Exact| N::from_exact(value, 0);
        match self {
            Part::Rates { lambda, mu } => Some((number(lambda), number(mu))),
            Part::WithRepair { .. } | Part::WithFailure { .. } => self
                .steady::<N>(0)
                .map(|chance| (chance.f.over(&chance.p), chance.f.over(&chance.q))),
            _ => None,
        }
    }

    /// Gives the state at `time` after starting up, or with `None` the steady one.
    pub fn at(&self, time: Option<Wide>) -> Option<Chance> {
        let Some((time, (lambda, mu))) = time.and_then(|time| Some((time, self.rates::<Wide>()?)))
        else {
            return self.steady(0);
        };
        let both = lambda + mu;
        let decay = both * time;
        let settled = if decay < 1e-20.into() {
            decay
        } else {
            (-(-decay.to_f64()).exp_m1()).into()
        };
        let p = (mu + lambda * Wide::exp(-decay.to_f64())) / both;
        Some(Chance {
            p,
            q: lambda / both * settled,
            f: lambda * p,
        })
    }

    /// Tells whether it is known how often the part fails, or each part of the block.
    pub fn has_rates(&self) -> bool {
        let is_unrated = |part: &Part| matches!(part, Part::Unrated { .. });
        !is_unrated(self)
            && self
                .as_block()
                .is_none_or(|block| !block.examples().any(is_unrated))
    }

    /// Tells whether the part fails, and then stays failed.
    pub fn is_never_repaired(&self) -> bool {
        matches!(self, Part::Rates { mu, .. } if mu.is_zero())
    }

    pub fn as_block(&self) -> Option<&Arc<System>> {
        if let Part::Block(block) = self {
            Some(block)
        } else {
            None
        }
    }

    /// Gives the part with only this share of its failures, and the same repairs.
    pub fn with_share(&self, share: &Exact) -> Part {
        if let (Part::Rates { lambda, mu }, false) = (self, share.is_zero()) {
            return Part::Rates {
                lambda: lambda.times(share),
                mu: mu.clone(),
            };
        }
        match (self, self.rates::<num_rational::BigRational>()) {
            _ if share.is_zero() && !matches!(self, Part::Missing) => Part::Perfect,
            (Part::Unrated { p }, _) => Part::Unrated {
                p: p.complement().times(share).complement(),
            },
            (_, Some((lambda, mu))) => Part::Rates {
                lambda: Exact::from(lambda).times(share),
                mu: mu.into(),
            },
            (_, None) => self.clone(),
        }
    }

    /// Gives the part with its failure rate multiplied and the same repairs. One that has no rate has
    /// its q multiplied, up to 1. The variant stays, as the parts of a pattern may each have their own μ.
    pub fn with_failures_times(&self, factor: &Exact) -> Part {
        let odds_times = |p: &Exact| p.over(&p.plus(&p.complement().times(factor)));
        match self {
            Part::Unrated { p } => match p.complement().times(factor) {
                q if q < Exact::ONE => Part::Unrated { p: q.complement() },
                _ => Part::Missing,
            },
            Part::WithRepair { p, mu } => Part::WithRepair {
                p: odds_times(p),
                mu: mu.clone(),
            },
            Part::WithFailure { p, lambda } => Part::WithFailure {
                p: odds_times(p),
                lambda: lambda.times(factor),
            },
            Part::Rates { lambda, mu } => Part::Rates {
                lambda: lambda.times(factor),
                mu: mu.clone(),
            },
            Part::Perfect | Part::Missing | Part::Block(_) => self.clone(),
        }
    }

    /// Counts the components that the part stands for.
    pub fn components(&self) -> usize {
        self.as_block().map_or(1, |block| block.components)
    }

    /// Tells whether the two behave alike, however they were written.
    pub fn is_like(&self, other: &Part) -> bool {
        type Ratio = num_rational::BigRational;
        match (self, other) {
            (Part::Block(one), Part::Block(other)) => Arc::ptr_eq(one, other),
            _ => {
                self.steady::<Ratio>(0) == other.steady(0) && self.rates::<Ratio>() == other.rates()
            }
        }
    }
}

impl<N: Real> Chance<N> {
    #[inline(always)]
    fn unrated(p: &Exact, bits: u32) -> Self {
        Chance {
            p: N::from_exact(p, bits),
            q: N::from_exact(&p.complement(), bits),
            f: N::zero(),
        }
    }
}

impl<N: Ring> Chance<N> {
    /// Tells whether the part is certainly up or certainly down.
    pub fn is_certain(&self) -> bool {
        self.p.is_zero() || self.q.is_zero()
    }
}
