//! A scale says where values lie between the bottom and the top of a chart.

use crate::number::{Ring, Wide};

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub low: Wide,
    pub high: Wide,
    pub logarithmic: bool,
}

impl Scale {
    /// Fits a scale from the values' minimum to their maximum, or returns `None` if none can be
    /// drawn. By default it is logarithmic where they span more than two decades.
    pub fn fit(values: impl IntoIterator<Item = Wide>, logarithmic: Option<bool>) -> Option<Scale> {
        let values: Vec<Wide> = values
            .into_iter()
            .filter(|value| value.is_finite())
            .collect();
        let span = |values: &mut dyn Iterator<Item = Wide>| {
            let values: Vec<Wide> = values.collect();
            values
                .iter()
                .copied()
                .min_by(Wide::total_cmp)
                .zip(values.iter().copied().max_by(Wide::total_cmp))
        };
        let positive = span(&mut values.iter().copied().filter(|value| *value > Wide::ZERO));
        match positive.filter(|(low, high)| logarithmic.unwrap_or(*high > *low * 100.0.into())) {
            Some((low, high)) => Some(Scale {
                low,
                high,
                logarithmic: true,
            }),
            None => span(&mut values.into_iter()).map(|(low, high)| Scale {
                low,
                high,
                logarithmic: false,
            }),
        }
    }

    /// Returns whether the values differ by no more than this share of them.
    pub fn is_within(&self, share: f64) -> bool {
        self.high - self.low <= self.high.abs() * share.into()
    }

    /// Returns a value's position from 0 at the bottom to 1 at the top, or `None` if the scale has
    /// no place for it.
    pub fn position(&self, value: Wide) -> Option<f64> {
        if !value.is_finite() || (self.logarithmic && (value.is_zero() || value.is_negative())) {
            return None;
        }
        // A span that the labels' ten digits cannot show would be drawn as a trend.
        if self.is_within(1e-9) {
            return Some(0.5);
        }
        Some(if self.logarithmic {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            ((value - self.low) / (self.high - self.low)).to_f64()
        })
    }

    pub fn value(&self, position: f64) -> Wide {
        if self.logarithmic {
            self.low * Wide::exp((self.high / self.low).ln() * position)
        } else {
            self.low + (self.high - self.low) * position.into()
        }
    }

    /// Returns the value at a position, with just the digits that tell the two ends apart.
    pub fn label(&self, position: f64) -> String {
        let closeness = self
            .high
            .abs()
            .ratio(self.high - self.low)
            .filter(|ratio| ratio.is_finite())
            .map_or(0.0, Wide::log10);
        let value = match position {
            0.0 => self.low,
            1.0 => self.high,
            _ => self.value(position),
        };
        let whole_digits = if self.logarithmic {
            0.0
        } else {
            value.abs().log10() + 1.0
        };
        let digits = (closeness.clamp(0.0, 7.0) + 3.0).max(if whole_digits < 9.0 {
            whole_digits
        } else {
            0.0
        });
        crate::number::format::rounded(value, digits as usize)
    }
}
