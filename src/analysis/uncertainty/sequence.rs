//! The draws follow a Sobol sequence with Owen's scrambling, in which each input has a dimension. A
//! point depends only on the seed and its own index, so the number of cores changes nothing.

use sobol_burley::NUM_DIMENSION_SETS_4D;
use sobol_burley::parts::{Int4, owen_scramble_int4_rev, owen_scramble_rev, sobol_int4_rev};

/// One sequence has so many points. Further draws, and inputs past its dimensions, take it shuffled
/// and scrambled anew.
pub const POINTS: usize = 1 << 16;
const SETS: usize = NUM_DIMENSION_SETS_4D as usize;

/// One stretch of [`POINTS`] points, whose dimensions come in sets of four.
pub struct Sequence {
    /// A Sobol point is linear in the bits of its index, so each set has the share of either byte in a table.
    tables: Vec<[[Int4; 256]; 2]>,
    /// Each set has what shuffles its indices, and what scrambles its points.
    scramblings: Vec<(u32, Int4)>,
}

impl Sequence {
    pub fn new(dimensions: usize, seed: u64, stretch: usize) -> Sequence {
        let sets = dimensions.div_ceil(4);
        let table = |set: usize| {
            [16, 24].map(|shift| {
                std::array::from_fn(|byte| sobol_int4_rev((byte as u32) << shift, set as u32))
            })
        };
        let mut random =
            fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..) ^ stretch as u64);
        let mut shuffle = 0;
        let scrambling = |set: usize| {
            if set.is_multiple_of(SETS) {
                shuffle = random.u32(..);
            }
            (shuffle, Int4::from([(); 4].map(|()| random.u32(..))))
        };
        Sequence {
            tables: (0..sets.min(SETS)).map(table).collect(),
            scramblings: (0..sets).map(scrambling).collect(),
        }
    }

    /// Gives four coordinates of a point, each above 0 and below 1.
    #[inline(always)]
    pub fn shares(&self, draw: usize, set: usize) -> [f64; 4] {
        let (shuffle, scramble) = self.scramblings[set];
        let index = owen_scramble_rev(((draw % POINTS) as u32).reverse_bits(), shuffle) as usize;
        let [low, high] = &self.tables[set % SETS];
        let point: [u32; 4] =
            owen_scramble_int4_rev(low[index >> 16 & 255] ^ high[index >> 24], scramble)
                .reverse_bits()
                .into();
        point.map(|bits| (f64::from(bits) + 0.5) / (1u64 << 32) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_dimension_is_filled_evenly_and_no_two_go_together() {
        let sequence = Sequence::new(600, 7, 3);
        let column = |dimension: usize| {
            Vec::from_iter(
                (0..1024).map(|draw| sequence.shares(draw, dimension / 4)[dimension % 4]),
            )
        };
        for dimension in [0, 1, 255, 256, 599] {
            let mut strata = Vec::from_iter(
                column(dimension)
                    .into_iter()
                    .map(|share| (share * 1024.0) as usize),
            );
            strata.sort_unstable();
            assert_eq!(strata, Vec::from_iter(0..1024));
        }
        // Dimension 256 is dimension 0 again, and only its shuffle keeps the two apart.
        for other in [1, 256, 512] {
            let covariance: f64 = column(0)
                .into_iter()
                .zip(column(other))
                .map(|(one, other)| (one - 0.5) * (other - 0.5))
                .sum();
            assert!((12.0 * covariance / 1024.0).abs() < 0.1, "{other}");
        }
    }
}
