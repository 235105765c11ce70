//! A spread is the mean and three percentiles of a result over the draws.
//!
//! Each of a few consecutive blocks of the draws is an even sample by itself. How much their
//! figures differ gives the error, from above, as the blocks also fill each other's gaps.

use crate::number::Packed;
use crate::number::Wide;

const BLOCKS: usize = 16;
/// An error is so many standard errors.
const COVER: f64 = 2.0;
/// With fewer draws than this, none lies beyond a 5th percentile.
pub const LEAST_DRAWS: usize = 2 * BLOCKS;

/// A figure from the draws, with its absolute error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: Wide,
    pub margin: Wide,
}

impl Estimate {
    /// Takes the same figure from each block.
    fn new(value: Wide, of_blocks: impl Iterator<Item = Wide> + Clone) -> Estimate {
        let count = Wide::from(BLOCKS as f64);
        let centre = sum(of_blocks.clone()) / count;
        let squares = sum(of_blocks.map(|figure| (figure - centre) * (figure - centre)));
        Estimate {
            value,
            margin: (squares / (count * (count - Wide::ONE))).sqrt() * COVER.into(),
        }
    }

    pub fn mean(draws: usize, value: impl Fn(usize) -> Wide) -> Estimate {
        let sums = Vec::from_iter(
            blocks(draws).map(|block| (sum(block.clone().map(&value)), block.len())),
        );
        let mean = sum(sums.iter().map(|(sum, _)| *sum)) / (draws as f64).into();
        Estimate::new(
            mean,
            sums.iter().map(|&(sum, count)| sum / (count as f64).into()),
        )
    }

    pub fn error(&self) -> f64 {
        self.margin.ratio(self.value).map_or(0.0, Wide::to_f64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: Estimate,
    /// The 5th, the 50th and the 95th.
    pub percentiles: [Estimate; 3],
}

impl Spread {
    /// Each of the `values` has at most this relative `error` of its own.
    pub fn of(mut values: Vec<Packed>, error: f64) -> Spread {
        let mean = Estimate::mean(values.len(), |draw| values[draw].into());
        let of_blocks =
            Vec::from_iter(blocks(values.len()).map(|block| percentiles(&mut values[block])));
        let whole = percentiles(&mut values);
        let widened = |found: Estimate| Estimate {
            margin: found.margin + found.value * error.into(),
            ..found
        };
        Spread {
            mean: widened(mean),
            percentiles: [0, 1, 2].map(|index| {
                widened(Estimate::new(
                    whole[index],
                    of_blocks.iter().map(|block| block[index]),
                ))
            }),
        }
    }

    /// Gives the largest relative error of a percentile.
    pub fn error(&self) -> f64 {
        self.percentiles
            .iter()
            .map(Estimate::error)
            .fold(0.0, f64::max)
    }
}

fn sum(terms: impl Iterator<Item = Wide>) -> Wide {
    terms.fold(Wide::ZERO, |sum, term| sum + term)
}

fn blocks(draws: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..BLOCKS).map(move |block| block * draws / BLOCKS..(block + 1) * draws / BLOCKS)
}

/// Draw i of n stands at the share (i + ½)/n, and a percentile lies between its two neighbours.
fn percentiles(values: &mut [Packed]) -> [Wide; 3] {
    let count = values.len();
    let at = |values: &mut [Packed], first: usize, share: f64| {
        let rank =
            (share * count as f64 - 0.5).clamp(first as f64, (first + values.len() - 1) as f64);
        let (_, &mut low, higher) = values.select_nth_unstable(rank as usize - first);
        let [low, high] = [low, higher.iter().copied().min().unwrap_or(low)].map(Wide::from);
        low + (high - low) * rank.fract().into()
    };
    let median = at(values, 0, 0.5);
    let (lower, upper) = values.split_at_mut(count / 2);
    [at(lower, 0, 0.05), median, at(upper, count / 2, 0.95)]
}
