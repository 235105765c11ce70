//! The terms are what the five measures are made of. Unlike those, they can be averaged over the
//! windows and the demand.

use super::measures::{Importance, Proven};
use crate::analysis::nested::Nested;
use crate::engine::{Drifted, Figure, Influence, Outcome};
use crate::model::Chance;
use crate::number::Wide;

/// These are B, Bq and Bf: a part's Birnbaum importance, and its parts of U and of ν.
pub type Products = [Figure; 3];

#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub products: Products,
    /// These are the same between the windows.
    pub between: Products,
    /// These are U with the part perfect, and with it down.
    pub corners: [Figure; 2],
    pub lacks_frequency: bool,
    pub is_bounded: bool,
}

impl Terms {
    /// Gives those of a part in a system with this outcome, and with no windows to count.
    pub fn of(nested: &Nested, importance: &Importance, outcome: &Outcome) -> Terms {
        let Importance {
            birnbaum,
            improved,
            worsened,
            chance,
            ..
        } = *importance;
        let [birnbaum, improved, worsened] = match nested.proven {
            Some(Proven { influence, .. }) => {
                [influence.birnbaum, influence.improved, influence.worsened].map(Figure::from)
            }
            None => [birnbaum, improved, worsened]
                .map(|value| Figure::around(value, importance.error_of(0, value) + outcome.error)),
        };
        // Inside a block that fails over, only some failures count as the part's own.
        let counted = importance
            .system_frequency
            .and_then(|all| outcome.as_chance().f.ratio(all));
        let factors = [Wide::ONE, chance.q, chance.f * counted.unwrap_or(Wide::ONE)];
        let products = factors.map(|factor| birnbaum.times(factor));
        Terms {
            products,
            between: products,
            corners: [improved, worsened],
            lacks_frequency: importance.system_frequency.is_none(),
            is_bounded: nested.proven.is_some(),
        }
    }

    /// Gives those of a part that makes no difference to a system with this outcome.
    pub fn of_idle(outcome: &Outcome) -> Terms {
        Terms {
            corners: [outcome.limits().down.into(); 2],
            is_bounded: outcome.bounds.is_some(),
            ..Terms::default()
        }
    }

    /// Gives those of a part with these products, in a system with this outcome.
    pub fn of_products(drifted: [Drifted; 3], outcome: &Outcome) -> Terms {
        let idle = Terms::of_idle(outcome);
        let products = drifted.map(|product| product.usual + product.during);
        let improved = idle.corners[0] - products[1];
        Terms {
            products,
            between: drifted.map(|product| product.usual),
            corners: [improved, improved + products[0]],
            ..idle
        }
    }

    /// Adds so much of other terms.
    pub fn add(&mut self, other: &Terms, weight: Wide) {
        let sums = self
            .products
            .iter_mut()
            .chain(&mut self.between)
            .chain(&mut self.corners);
        for (sum, term) in sums.zip(
            other
                .products
                .iter()
                .chain(&other.between)
                .chain(&other.corners),
        ) {
            *sum = *sum + term.times(weight);
        }
        self.lacks_frequency |= other.lacks_frequency;
        self.is_bounded |= other.is_bounded;
    }

    /// Gives the share of the Birnbaum importance that the part has between the windows too.
    pub fn share_between_windows(&self) -> f64 {
        self.between[0]
            .value
            .ratio(self.products[0].value)
            .map_or(1.0, Wide::to_f64)
    }

    /// Gives the measures in a `system` that has this importance in itself, and their bounds.
    pub fn measures(
        &self,
        system: &Importance,
        proven: Option<Proven>,
    ) -> (Importance, Option<Proven>) {
        let [birnbaum, downs, flows] = self.products;
        let [improved, worsened] = self.corners;
        let doubts =
            [birnbaum, downs, flows, worsened, improved].map(|figure| figure.error() as f32);
        let q = downs
            .value
            .ratio(birnbaum.value)
            .filter(|q| q.is_finite())
            .unwrap_or_default();
        let importance = Importance {
            birnbaum: birnbaum.value,
            improved: improved.value,
            worsened: worsened.value,
            chance: Chance {
                p: Wide::ONE - q,
                q,
                f: flows.value,
            },
            system_frequency: system.system_frequency.filter(|_| !self.lacks_frequency),
            doubts: if proven.is_some() { [0.0; 5] } else { doubts },
            has_outages_as_f: true,
            ..*system
        };
        let proven = proven.map(|system| Proven {
            influence: Influence {
                birnbaum: birnbaum.interval(),
                improved: improved.interval(),
                worsened: worsened.interval(),
            },
            parts: Some([downs, flows].map(Figure::interval)),
            ..system
        });
        (importance, proven)
    }
}
