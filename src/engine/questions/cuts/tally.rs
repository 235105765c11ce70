//! A tally summarises a family of cuts, order by order.

use crate::number::Wide;

/// A window adds this to the order of a cut, beside the 1 that every event adds. So the cuts with a
/// window are kept apart, and no two of them are ever joined.
const WINDOW: usize = 1 << (usize::BITS - 4);
pub const ORDER_OF_A_WINDOW: usize = WINDOW + 1;

/// A term summarises the cuts of one order.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// The count is exact up to 2⁵³.
    pub count: Wide,
    /// These are the sum and the largest of the cuts' chances.
    pub sum: Wide,
    pub best: Wide,
}

/// The terms are sorted by ascending order.
#[derive(Clone, Default)]
pub struct Tally(Vec<(usize, Term)>);

impl Tally {
    pub fn single(order: usize, chance: Wide) -> Tally {
        Tally(vec![(
            order,
            Term {
                count: Wide::ONE,
                sum: chance,
                best: chance,
            },
        )])
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.0.iter().map(|(order, term)| (*order, term))
    }

    pub fn best(&self, order: usize) -> Option<Wide> {
        let index = self.0.binary_search_by_key(&order, |(own, _)| *own).ok()?;
        Some(self.0[index].1.best)
    }

    /// Gives the tally of the cuts of both families.
    pub fn plus(mut self, other: &Tally) -> Tally {
        self.0.extend(&other.0);
        self.merged()
    }

    /// Gives the tally of each cut of one family joined with each of the other, up to the order
    /// `most`.
    pub fn times(&self, other: &Tally, most: usize) -> Tally {
        let mut terms = Vec::new();
        for (first, one) in self.terms() {
            let joined = |(second, other): (usize, &Term)| {
                (
                    first + second,
                    Term {
                        count: one.count * other.count,
                        sum: one.sum * other.sum,
                        best: one.best * other.best,
                    },
                )
            };
            terms.extend(
                other
                    .terms()
                    .map(joined)
                    .filter(|(order, _)| order % WINDOW <= most && order / WINDOW <= 1),
            );
        }
        Tally(terms).merged()
    }

    /// Gives the tally by the number of events alone.
    pub fn by_size(&self) -> Tally {
        Tally(
            self.terms()
                .map(|(order, term)| (order % WINDOW, *term))
                .collect(),
        )
        .merged()
    }

    fn merged(mut self) -> Tally {
        self.0.sort_by_key(|(order, _)| *order);
        self.0.dedup_by(|(order, term), (kept_order, kept)| {
            if order == kept_order {
                let best = if term.best > kept.best {
                    term.best
                } else {
                    kept.best
                };
                *kept = Term {
                    count: kept.count + term.count,
                    sum: kept.sum + term.sum,
                    best,
                };
            }
            order == kept_order
        });
        self.0.shrink_to_fit();
        self
    }
}
