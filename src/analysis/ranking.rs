//! A ranking puts the weakest parts in order.

use std::sync::Arc;

use compact_str::CompactString;

use super::Study;
use super::importance::{Importance, Limits, each};
use super::nested::{Aspect, Nested, like_label_of};
use super::shares::Share;
use crate::control::Control;
use crate::engine::{Evaluator, Outcome};
use crate::error::{Error, Result};
use crate::model::{Address, Component, Event, Hold, System};
use crate::number::{Wide, format};

/// So many standby groups have their units listed, with so many rows each.
const MOST_GROUPS: usize = 20;
const MOST_UNITS: usize = 20;

#[derive(Clone, Debug)]
pub struct Ranked {
    pub name: String,
    pub label: String,
    pub path: Vec<Address>,
    /// These are the label and block of the part's row, without the blocks around that.
    pub row: (String, Option<CompactString>),
    /// The part is this standby group, if it is one.
    pub(super) group: Option<Box<System>>,
    /// The group has this share of its importance in its own windows, as no other is open then.
    pub(super) between_windows: f64,
    /// It is a row of units of such a group.
    pub is_unit: bool,
    /// It is the common cause of the row that the path leads to.
    pub is_common: bool,
    pub aspect: Option<Aspect>,
    pub importance: Importance,
    pub limits: Option<Limits>,
    /// The line stands for so many like parts.
    pub copies: usize,
    /// Its row has no other part, and is in no block.
    pub is_whole_row: bool,
    /// Its row has this share of the downtime, if the ranking is by that.
    pub share: Option<Share>,
    /// Gives the value that the part is ranked by.
    pub key: Wide,
}

impl Ranked {
    /// Writes the measure with this index of the keys, to at most so many sure digits.
    pub fn text(&self, index: usize, digits: usize) -> String {
        match (
            self.limits.and_then(|limits| limits[index]),
            self.importance.all()[index],
        ) {
            (Some(limits), _) => format::bounded(limits, digits),
            (None, Some(value)) => {
                format::sure(value, digits, self.importance.error_of(index, value))
            }
            (None, None) => "-".into(),
        }
    }

    /// Gives what holds the part's row perfect.
    pub fn hold(&self) -> Option<Hold> {
        Some(Hold {
            block: self.row.1.clone(),
            address: self.path.last()?.clone(),
            is_up: true,
        })
    }

    pub fn has_a_sure_digit(&self) -> bool {
        let birnbaum = self.limits.and_then(|limits| limits[0]);
        birnbaum.is_none_or(|limits| format::shared(limits, 15).is_some())
    }

    /// Tells whether any of these measures falls short of the usual accuracy.
    pub fn is_bounded(&self) -> bool {
        self.limits.as_ref().is_some_and(falls_short)
    }
}

pub fn falls_short(limits: &Limits) -> bool {
    limits.iter().flatten().any(|limits| limits.error() > 1e-9)
}

/// Gives the `most` components that are highest in one of the measures. A part that is always up or
/// always down is a fact of the model and no weakness, so it has no rank.
pub fn ranked(
    evaluator: &Evaluator,
    by: usize,
    most: usize,
    control: &Control,
) -> Result<Vec<Ranked>> {
    highest(evaluator, by, most, control, |nested| Some(nested.label()))
}

/// Ranks for people. Like parts share a line, with the measures of one of them, and the rows of a
/// standby group follow it.
pub fn lines(study: &Study, by: usize, most: usize) -> Result<Vec<Ranked>> {
    let label = |nested: &Nested| {
        nested
            .copies()
            .map(|copies| times(nested.like_label(), copies))
    };
    let mut lines: Vec<Ranked> = Vec::new();
    let mut groups: usize = 0;
    // A group's means say what it does to the system only if the two do not both rise and fall with tests.
    let is_apart =
        |group: &System| [0, study.model.system.count_tested()].contains(&group.count_tested());
    for line in highest(study.evaluator, by, most, study.control, label)? {
        let units: Vec<Ranked> = match &line.group {
            Some(group) if groups < MOST_GROUPS && line.limits.is_none() && is_apart(group) => {
                groups += 1;
                units(study, &line, group, by)?
            }
            _ => Vec::new(),
        };
        lines.push(line);
        lines.extend(units);
    }
    lines.truncate(most);
    Ok(lines)
}

/// Gives a label for so many like parts.
pub fn times(label: String, copies: usize) -> String {
    if copies > 1 {
        format!("{label} ×{copies}")
    } else {
        label
    }
}

/// Units wait for each other, so each row is measured whole, by holding it perfect and then down.
fn units(study: &Study, line: &Ranked, group: &System, by: usize) -> Result<Vec<Ranked>> {
    let group: Arc<System> = Arc::new(group.clone());
    let mut rows: Vec<Ranked> = Vec::new();
    for run in group.table.runs(group.table.cells()).take(MOST_UNITS) {
        let held = |is_up: bool| {
            let hold: Hold = Hold {
                block: group.name.clone(),
                address: Address::Row(run.row),
                is_up,
            };
            let evaluator = study.prepared(&group.holding(&[hold])?.without_failover()?)?;
            let whole = evaluator.outcome(study.control)?;
            let between = evaluator.between_windows().outcome(study.control)?.down;
            let down = between + (whole.down - between) * line.between_windows.into();
            Ok::<_, Error>(Outcome { down, ..whole })
        };
        let outcomes: Option<(Outcome, Outcome)> = held(true).ok().zip(held(false).ok());
        study.control.check()?;
        let Some(importance) =
            outcomes.and_then(|(perfect, missing)| line.importance.of_units(&perfect, &missing))
        else {
            continue;
        };
        let name: String = like_label_of(
            &group,
            &Component {
                run,
                cell: run.first_cell,
                slot: 0,
            },
        );
        let all: String = if run.count > 1 {
            format!(" (all {})", run.count)
        } else {
            String::new()
        };
        rows.push(Ranked {
            name: format!("{}/{name}", line.name),
            label: format!("{}/{name}{all}", line.row.0),
            path: [&line.path[..], &[Address::Row(run.row)]].concat(),
            row: (name, group.name.clone()),
            group: None,
            between_windows: 1.0,
            is_unit: true,
            is_common: false,
            aspect: None,
            key: importance.all()[by].unwrap_or(Wide::ZERO).coarse(),
            importance,
            limits: None,
            copies: 1,
            is_whole_row: false,
            share: None,
        });
    }
    Ok(rows)
}

/// A part for which `label` gives nothing is left out.
fn highest(
    evaluator: &Evaluator,
    by: usize,
    most: usize,
    control: &Control,
    label: impl Fn(&Nested) -> Option<String>,
) -> Result<Vec<Ranked>> {
    let mut kept: Vec<Ranked> = Vec::new();
    let mut floor = None;
    let trim = |kept: &mut Vec<Ranked>| {
        kept.sort_by(|one, other| other.key.total_cmp(&one.key));
        kept.truncate(most);
    };
    each(evaluator, control, |nested, importance| {
        // Equal parts must keep their model order, whatever rounding did to their last bits.
        let key = match nested.limits(importance) {
            // A part must not rank high merely because little is known of it.
            Some(limits) => limits[by]
                .or(limits[0])
                .map_or(Wide::ZERO, |limits| limits.low),
            None => importance.all()[by].unwrap_or(importance.birnbaum()),
        }
        .coarse();
        if floor.is_none_or(|floor| key > floor)
            && !nested.is_constant()
            && let Some(label) = label(nested)
        {
            kept.push(Ranked {
                name: nested.name(),
                label,
                row: (nested.row_label(), nested.block()),
                group: nested.group().map(|group| Box::new(group.clone())),
                between_windows: nested.between_windows,
                is_unit: false,
                aspect: nested.aspect(),
                path: nested.path(),
                is_common: matches!(nested.role, Event::Cause(_)),
                importance: *importance,
                limits: nested.limits(importance),
                copies: nested.copies().unwrap_or(1),
                is_whole_row: nested.is_whole_row(),
                share: None,
                key,
            });
        }
        if kept.len() >= most.saturating_mul(2) {
            trim(&mut kept);
            floor = kept.last().map(|last| last.key);
        }
        Ok(())
    })?;
    trim(&mut kept);
    Ok(kept)
}
