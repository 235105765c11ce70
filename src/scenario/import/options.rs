//! The options are what the user says of a file, on the command line or in the preview.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::demand::DemandSource;
use super::numerals::DecimalMark;
use super::role::Role;
use super::units::ColumnUnit;
use crate::error::{Result, bail, unknown};
use crate::number::{Dimension, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::grammar::{Scope, Spec};
use crate::text::quoted;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Each further file of a fault tree has its name and its bytes.
    pub further_files: Vec<(String, Vec<u8>)>,
    pub kind: Option<String>,
    pub k: Option<String>,
    pub demand: Option<DemandSource>,
    /// A step of the demand's profile has this length.
    pub step: Option<String>,
    pub scale: Option<String>,
    pub decimal: Option<DecimalMark>,
    /// If two choices name one column, the later holds.
    pub columns: Vec<Choice>,
    /// This chooses a workbook's sheet or a file's graph, by name or number.
    pub sheet: Option<String>,
    /// The header is on this line, which is 0 if the table has none.
    pub header: Option<usize>,
    pub skip: Vec<RangeInclusive<usize>>,
    pub keep: Vec<RangeInclusive<usize>>,
    /// The user has typed these texts in place of cells, which go by line and column index.
    pub retyped: BTreeMap<(usize, usize), String>,
    /// The default figures are given as a mapping.
    pub edge: Node,
    pub node: Node,
    /// These are the figures of the shared part of that name, or of all the others.
    pub shared: Vec<(Option<String>, Node)>,
    /// The model that rows are pasted into has these shared parts already.
    pub defined: Node,
    pub terminals: Option<String>,
    /// A cable is cut so often per 1,000 km a year.
    pub cuts: Option<String>,
    pub repair: Option<String>,
    pub largest_part: bool,
    pub keep_opposites: bool,
    /// The columns without a role, and the other sheets, are meant to be unused.
    pub ignore_rest: bool,
    /// The rows are to join a model with this time unit. Nothing is then said of them as a system.
    pub pasted_into: Option<TimeUnit>,
}

impl Options {
    pub fn wants_capacities(&self) -> bool {
        self.kind.as_ref().map_or(self.demand.is_some(), |kind| {
            kind.eq_ignore_ascii_case("capacity")
        })
    }

    pub fn skips(&self, line: usize) -> bool {
        self.skip.iter().any(|lines| lines.contains(&line))
    }

    pub fn keeps(&self, line: usize) -> bool {
        self.keep.iter().any(|lines| lines.contains(&line))
    }
}

/// The user gives a column this role.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The column goes by a header or a number from 1, perhaps after its table's key and a dot.
    pub column: String,
    pub role: Role,
    pub unit: Option<ColumnUnit>,
}

impl Choice {
    /// Reads `COLUMN=ROLE` or `COLUMN=ROLE:UNIT`.
    pub fn parse(text: &str) -> Result<Choice> {
        let Some((column, meaning)) = text.rsplit_once('=') else {
            bail!("write it as COLUMN=ROLE or COLUMN=ROLE:UNIT, such as 'Rate=lambda:1/y'")
        };
        let (key, unit) = meaning.split_once(':').unwrap_or((meaning, ""));
        let role = Role::all()
            .find(|role| role.key().eq_ignore_ascii_case(key.trim()))
            .or_else(|| super::vocabulary::recognise(key).map(|meaning| meaning.role))
            .ok_or_else(|| unknown("role", key.trim(), Role::all().map(Role::key)))?;
        let unit = match (unit.trim(), ColumnUnit::parse(unit, role)) {
            ("", _) => None,
            (_, Some(unit)) => Some(unit),
            _ if !role.takes_unit() => bail!("{} takes no unit; leave it out", role.key()),
            (unit, None) => bail!(
                "{} is no unit of {}; use one such as {}",
                quoted(unit),
                role.key(),
                ColumnUnit::offered(role).join(", ")
            ),
        };
        Ok(Choice {
            column: column.trim().into(),
            role,
            unit,
        })
    }
}

/// Returns the text if it is a time that a repair can take, and fails otherwise.
pub fn repair_time(text: &str) -> Result<String> {
    if Quantity::parse(text)?
        .value(Dimension::Time, TimeUnit::Hour)?
        .is_zero()
    {
        bail!("a repair cannot take no time; give one such as 4 h");
    }
    Ok(text.into())
}

/// Reads `KEY=VALUE,KEY=VALUE`.
pub fn figures(text: &str) -> Result<Node> {
    let pair = |pair: &'_ str| {
        pair.split_once('=')
            .map(|(key, value)| (key.trim().into(), value.trim().into()))
    };
    let Some(entries) = text.split(',').map(pair).collect() else {
        bail!("write it as KEY=VALUE,KEY=VALUE, such as p=0.99,mu=1")
    };
    let node = Node::Map(entries);
    Spec::read(&node, &Scope::default()).map(|_| node)
}

/// Reads figures, perhaps after a name and a colon.
pub fn named_figures(text: &str) -> Result<(Option<String>, Node)> {
    Ok(match text.rsplit_once(':') {
        Some((name, rest)) => (Some(name.trim().into()), figures(rest)?),
        None => (None, figures(text)?),
    })
}
