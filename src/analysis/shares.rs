//! A row's share of the downtime is the part of it that would go if the row never failed.
//!
//! Rows that back each other up each have the whole of their common outages, so shares can add up
//! to more than all.

use super::Study;
use crate::engine::Outcome;
use crate::error::Result;
use crate::model::Hold;
use crate::number::{Wide, format};

#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub ratio: f64,
    /// The ratio has this absolute error.
    pub error: f64,
    /// The system has these results with the row perfect.
    pub without: Outcome,
}

impl Share {
    /// Gives the share of the row that this holds perfect, or `None` if the system is never down.
    pub fn of(study: &Study, hold: &Hold) -> Result<Option<Share>> {
        let whole: Outcome = study.evaluator.outcome(study.control)?;
        let without: Outcome = study.holding(std::slice::from_ref(hold))?;
        Ok(without
            .down
            .ratio(whole.down)
            .map(Wide::to_f64)
            .map(|left| Share {
                ratio: 1.0 - left,
                error: left * (whole.error + without.error) + f64::EPSILON,
                without,
            }))
    }

    /// Writes a whole percentage, which is all or nothing only if the share is. A share with no
    /// sure digit is `?`.
    pub fn text(self) -> String {
        let [low, high]: [f64; 2] =
            [-1.0, 1.0].map(|side| 100.0 * (self.ratio + side * self.error));
        match () {
            () if self.ratio == 1.0 => "100%".into(),
            () if self.ratio == 0.0 && self.error < 1e-9 => "0%".into(),
            () if low > -0.5 && high < 0.5 => "<1%".into(),
            () if low >= 99.5 => ">99%".into(),
            () if low.round() == high.round() || high - low < 1e-6 => {
                format!("{:.0}%", 100.0 * self.ratio)
            }
            () if high - low < 5.0 => format!(
                "{}{:.0}..{:.0}%",
                format::BOUNDED,
                low.floor().max(0.0),
                high.ceil()
            ),
            () => "?".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Address;
    use crate::testing::study;

    #[test]
    fn a_share_is_what_goes_if_the_row_never_fails() {
        let model =
            "system: {kind: series, components: [{q: 0.1, count: 2, required: 1}, {q: 0.03}]}";
        study(model, |study| {
            let share = |row| {
                let hold = Hold {
                    block: None,
                    address: Address::Row(row),
                    is_up: true,
                };
                Share::of(study, &hold).unwrap().unwrap()
            };
            let down = 1.0 - 0.99 * 0.97;
            assert!((share(0).ratio - (1.0 - 0.03 / down)).abs() < 1e-14);
            assert_eq!([share(0).text(), share(1).text()], ["24%", "75%"]);
        });
    }
}
