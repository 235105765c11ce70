//! What is proven of A, U and ν where not every state could be followed.

use crate::number::Interval;

/// Bounds with no larger relative error than this make a result as good as any other.
pub const FULL: f64 = 5e-12;

/// How far a system's results can be off, as a share of them, because its blocks are bounded.
///
/// A, U and each Birnbaum importance are sums of products with one factor from each component,
/// and no negative term. ν is such a sum too, with one frequency in each product.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    /// The sum of the relative errors of all the blocks' chances.
    chances: f64,
    /// The largest relative error of a block's frequency.
    frequency: f64,
}

impl Spread {
    pub fn of(block: &Bounds) -> Spread {
        Spread {
            chances: block.up.error().max(block.down.error()),
            frequency: block.frequency.error(),
        }
    }

    pub fn add(&mut self, other: Spread, copies: usize) {
        self.chances += other.chances * copies as f64;
        self.frequency = self.frequency.max(other.frequency);
    }

    pub fn is_none(&self) -> bool {
        *self == Spread::default()
    }

    pub fn of_a_chance(&self) -> f64 {
        self.chances.exp_m1()
    }

    pub fn of_a_frequency(&self) -> f64 {
        (self.chances + self.frequency).exp_m1()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub up: Interval,
    pub down: Interval,
    pub frequency: Interval,
}

impl Bounds {
    pub const UNKNOWN: Bounds = Bounds {
        up: Interval::PROBABILITY,
        down: Interval::PROBABILITY,
        frequency: Interval::ANYTHING,
    };

    /// Of a system that nothing can bring down, or up.
    pub fn certain(is_up: bool) -> Bounds {
        let exactly = |value: bool| Interval::exactly(f64::from(value).into());
        Bounds {
            up: exactly(is_up),
            down: exactly(!is_up),
            frequency: exactly(false),
        }
    }

    /// The largest relative error of the three midpoints.
    pub fn error(&self) -> f64 {
        let errors = [self.up, self.down, self.frequency].map(Interval::error);
        errors.into_iter().fold(0.0, f64::max)
    }

    /// With a further relative `error` in all three, and that of the blocks.
    pub fn widened(self, error: f64, spread: Spread) -> Bounds {
        let chance = |value: Interval| value.widened(error).widened(spread.of_a_chance());
        let widened = Bounds {
            up: chance(self.up),
            down: chance(self.down),
            frequency: self
                .frequency
                .widened(error)
                .widened(spread.of_a_frequency()),
        };
        widened.within(Bounds::UNKNOWN)
    }

    /// What is left where both hold, and A + U = 1.
    pub fn within(self, other: Bounds) -> Bounds {
        let up = self.up.within(other.up);
        let down = self.down.within(other.down);
        Bounds {
            up: up.within(down.complement()),
            down: down.within(up.complement()),
            frequency: self.frequency.within(other.frequency),
        }
    }
}
