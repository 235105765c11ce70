//! The simulation's random draws come from a seeded generator.

pub use fastrand::Rng;

/// Draws an exponential waiting time with a mean of 1.
#[inline]
pub fn wait(rng: &mut Rng) -> f64 {
    -(1.0 - rng.f64()).ln()
}

/// A sampler draws indices in proportion to their weights.
pub struct WeightedSampler {
    sums: Vec<f64>,
    /// The guide table has, for each equal slice of the total, the first index that may lie in it.
    guide: Vec<u32>,
    /// This is the last index that has any weight.
    last: usize,
}

impl WeightedSampler {
    pub fn new(weights: impl IntoIterator<Item = f64>) -> WeightedSampler {
        let mut total = 0.0;
        let sums = Vec::from_iter(weights.into_iter().map(|weight| {
            total += weight;
            total
        }));
        let slices = 2 * sums.len() + 1;
        let first = |slice: usize| {
            sums.partition_point(|&sum| sum <= total * slice as f64 / slices as f64) as u32
        };
        WeightedSampler {
            guide: (0..slices).map(first).collect(),
            last: sums.partition_point(|&sum| sum < total),
            sums,
        }
    }

    #[inline]
    pub fn total(&self) -> f64 {
        self.sums.last().copied().unwrap_or(0.0)
    }

    #[inline]
    pub fn spin(&self, rng: &mut Rng) -> usize {
        let share = rng.f64();
        let slice = ((share * self.guide.len() as f64) as usize).min(self.guide.len() - 1);
        let mut index = (self.guide[slice] as usize).min(self.last);
        let mark = share * self.total();
        while index < self.last && self.sums[index] <= mark {
            index += 1;
        }
        index
    }
}
