//! A figure is a result beside A, U and ν, with a bound on its absolute error.

use crate::number::{Interval, Wide};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figure {
    pub value: Wide,
    pub margin: Wide,
}

impl std::ops::Add for Figure {
    type Output = Figure;

    fn add(self, other: Figure) -> Figure {
        Figure {
            value: self.value + other.value,
            margin: self.margin + other.margin,
        }
    }
}

impl std::ops::Sub for Figure {
    type Output = Figure;

    fn sub(self, other: Figure) -> Figure {
        self + Figure {
            value: -other.value,
            ..other
        }
    }
}

impl std::ops::Mul for Figure {
    type Output = Figure;

    fn mul(self, other: Figure) -> Figure {
        Figure {
            value: self.value * other.value,
            margin: self.margin * (other.value.abs() + other.margin)
                + self.value.abs() * other.margin,
        }
    }
}

impl From<Interval> for Figure {
    fn from(bounds: Interval) -> Figure {
        let value = bounds.middle();
        Figure {
            value,
            margin: bounds.high - value,
        }
    }
}

impl Figure {
    pub fn abs(self) -> Figure {
        Figure {
            value: self.value.abs(),
            ..self
        }
    }

    pub fn around(value: Wide, error: f64) -> Figure {
        Figure {
            value,
            margin: value.abs() * error.into(),
        }
    }

    pub fn widened(self, error: f64) -> Figure {
        Figure {
            margin: self.margin + self.value.abs() * error.into(),
            ..self
        }
    }

    pub fn times(self, factor: Wide) -> Figure {
        Figure {
            value: self.value * factor,
            margin: self.margin * factor.abs(),
        }
    }

    /// Gives where it lies, unless it is negative.
    pub fn interval(self) -> Interval {
        Interval::rounded(self.value - self.margin, self.value + self.margin)
    }

    /// Gives its relative error, which is at most 1.
    pub fn error(self) -> f64 {
        let share = self.margin.ratio(self.value.abs());
        share.map_or(0.0, Wide::to_f64).min(1.0)
    }
}

/// The results that only a scenario with windows or with a demand has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// What the windows add to U.
    pub excess: Option<Figure>,
    /// The mean amount by which the supply falls short of the demand.
    pub shortfall: Option<Figure>,
}
