//! A row's share of the downtime is the part of it that would go if the row never failed.
//!
//! Rows that back each other up each have the whole of their common outages, so shares can add up
//! to more than all.

use super::Study;
use super::importance::CRITICALITY;
use super::ranking::{self, Ranked};
use crate::error::Result;
use crate::model::Hold;
use crate::model::Operations;
use crate::number::{Wide, format};

#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub ratio: f64,
    /// The ratio has this absolute error.
    pub error: f64,
}

impl Share {
    /// Gives the share of what these hold perfect, or `None` if the system is never down.
    pub fn of(study: &Study, holds: &[Hold]) -> Result<Option<Share>> {
        let whole = study.evaluator.outcome(study.control)?;
        let without = study.holding(holds)?;
        Ok(without
            .down
            .ratio(whole.down)
            .map(Wide::to_f64)
            .map(|left| Share {
                ratio: 1.0 - left,
                error: left * (whole.error + without.error) + f64::EPSILON,
            }))
    }

    /// Writes a percentage, whole from 1% on, which is all or nothing only if the share is. A share
    /// with no sure digit is `?`.
    pub fn text(self) -> String {
        let [low, high]: [f64; 2] =
            [-1.0, 1.0].map(|side| 100.0 * (self.ratio + side * self.error));
        match () {
            () if self.ratio == 1.0 => "100%".into(),
            () if self.ratio == 0.0 && self.error < 1e-9 => "0%".into(),
            () if low > -0.05 && high < 0.05 => "<0.1%".into(),
            () if high < 0.95 && high - low < 0.01 => format!("{:.1}%", 100.0 * self.ratio),
            () if low > -0.5 && high < 0.95 => "<1%".into(),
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

/// Of the rows that each take an evaluation, so many are measured.
const MOST_MEASURED: usize = 30;

/// Gives the `most` rows with the largest shares. Each line stands for its whole row, and has the
/// measures of the row's most critical part.
pub fn costliest(study: &Study, most: usize) -> Result<Vec<Ranked>> {
    let mut lines = ranking::lines(study, CRITICALITY, most.max(4 * MOST_MEASURED))?;
    let weight = |line: &Ranked| line.key * (line.copies as f64).into();
    lines.sort_by(|one, other| weight(other).total_cmp(&weight(one)));
    let _time = study.control.sharing_time(MOST_MEASURED);
    let mut rows = Vec::<Ranked>::new();
    let mut measured = 0;
    for line in lines {
        let Some(hold) = line
            .hold()
            .filter(|hold| rows.iter().all(|row| row.hold().as_ref() != Some(hold)))
        else {
            continue;
        };
        let mut share = share_of_lone_part(study, &line);
        if share.is_none() && measured < MOST_MEASURED {
            measured += 1;
            share = Share::of(study, &[hold]).ok().flatten();
            study.control.check()?;
        }
        let (name, block) = &line.row;
        rows.extend(share.map(|share| {
            Ranked {
                label: block
                    .as_ref()
                    .map_or(name.clone(), |block| format!("{name} in {block}")),
                key: Wide::from(share.ratio.max(0.0)).coarse(),
                share: Some(share),
                ..line.clone()
            }
        }));
    }
    rows.sort_by(|one, other| other.key.total_cmp(&one.key));
    rows.truncate(most);
    Ok(rows)
}

/// Where a row is one independent part, the results are linear in it, so its share is its criticality.
fn share_of_lone_part(study: &Study, line: &Ranked) -> Option<Share> {
    let system = &study.model.system;
    let Operations {
        failover, windows, ..
    } = system.operations;
    let is_plain =
        !(failover || windows || system.is_dependent() || system.has_interacting_units());
    let is_alone =
        is_plain && system.profile().is_none() && line.limits.is_none() && line.is_whole_row;
    let ratio = line.importance.criticality().filter(|_| is_alone)?;
    Some(Share {
        ratio: ratio.to_f64(),
        error: ratio.to_f64() * line.importance.error_of(CRITICALITY, ratio),
    })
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
                Share::of(study, &[hold]).unwrap().unwrap()
            };
            let down = 1.0 - 0.99 * 0.97;
            assert!((share(0).ratio - (1.0 - 0.03 / down)).abs() < 1e-14);
            assert_eq!([share(0).text(), share(1).text()], ["24%", "75%"]);
        });
    }

    #[test]
    fn the_costliest_rows_have_the_shares_that_holding_them_gives() {
        for (name, text) in crate::scenario::samples::ALL {
            study(text, |study| {
                for row in costliest(study, 6).unwrap_or_default() {
                    let held = Share::of(study, &[row.hold().unwrap()]).unwrap().unwrap();
                    assert!(
                        (held.ratio - row.share.unwrap().ratio).abs() < 1e-9,
                        "{name}: {}",
                        row.label
                    );
                }
            });
        }
        study(
            "system: {kind: series, components: [{q: 0.02}, {q: 0.01, count: 3}]}",
            |study| {
                let texts = costliest(study, 2)
                    .unwrap()
                    .into_iter()
                    .map(|row| row.share.unwrap().text());
                assert_eq!(Vec::from_iter(texts), ["59%", "40%"]);
            },
        );
    }
}
