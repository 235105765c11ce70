//! Bounds hold what is proven of A, U and ν when a method has dropped states.

use crate::number::Interval;

/// A result counts as fully accurate if its bounds have at most this relative error.
pub const FULL: f64 = 5e-12;

/// A spread is the relative error that a system inherits from blocks that have only bounds.
///
/// A, U and each Birnbaum importance are sums of products with one factor from each component,
/// and no negative term. ν is such a sum too, with one frequency in each product.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    /// This sums the relative errors of all the blocks' chances.
    chances: f64,
    /// This is the largest relative error of a block's frequency.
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

    /// Gives the bounds of a system that is always up, or always down.
    pub fn certain(is_up: bool) -> Bounds {
        let exactly = |value: bool| Interval::exactly(f64::from(value).into());
        Bounds {
            up: exactly(is_up),
            down: exactly(!is_up),
            frequency: exactly(false),
        }
    }

    /// Gives the largest relative error of the three midpoints.
    pub fn error(&self) -> f64 {
        let errors = [self.up, self.down, self.frequency].map(Interval::error);
        errors.into_iter().fold(0.0, f64::max)
    }

    /// Widens all three intervals by a relative `error`, and by the error of the blocks.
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

    /// Intersects the two bounds, and tightens the result by A + U = 1.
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
