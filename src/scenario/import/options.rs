//! The options are what the user says of a file, on the command line or in the preview.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::demand::DemandSource;
use super::{ColumnUnit, DecimalMark, Role, Subject, Table};
use crate::error::{Result, bail, unknown};
use crate::number::{Dimension, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::grammar::{Scope, Spec};
use crate::text::quoted;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Each further file of a fault tree has its name and its bytes.
    pub further_files: Vec<(String, Vec<u8>)>,
    /// The files that options name are looked for here.
    pub folder: PathBuf,
    /// The command that opens the file has the options of `nubar import`.
    pub can_be_answered: bool,
    pub kind: Option<String>,
    pub k: Option<String>,
    pub demand: Option<DemandSource>,
    /// A step of the demand's profile has this length.
    pub step: Option<String>,
    pub scale: Option<String>,
    /// These options are about the table of loads.
    pub loads: Option<Box<Options>>,
    pub rows: Vec<LoadRows>,
    pub decimal: Option<DecimalMark>,
    /// If two choices name one column, the later holds.
    pub columns: Vec<Choice>,
    /// This chooses a workbook's sheet or a file's graph, by name or number.
    pub sheet: Option<String>,
    /// The header is on this line, which is 0 if the table has none.
    pub header: Option<usize>,
    pub skip: Lines,
    /// The user vouches for the rows on these lines.
    pub keep: Lines,
    /// Wherever a cell has the one text, the other is read.
    pub readings: BTreeMap<String, String>,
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
    /// A fault tree's values are taken so long after the start of its mission.
    pub moment: Option<String>,
    /// This says whether the units that a fault tree declares are converted to hours.
    pub converts_units: Option<bool>,
    /// This says whether a histogram's bins have weights, or else values.
    pub bins_have_weights: Option<bool>,
    pub largest_part: bool,
    /// This says whether both of two opposite links count.
    pub keeps_opposites: Option<bool>,
    /// The columns without a role, and the other sheets, are meant to be unused.
    pub ignore_rest: bool,
    /// The rows are to join a model with this time unit. Nothing is then said of them as a system.
    pub pasted_into: Option<TimeUnit>,
}

/// This says how the rows of a table of loads make steps, where they are not one each and in order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoadRows {
    Sort,
    Add,
    Join,
    Across,
}

impl Options {
    /// Applies the option `--flag text`. An empty text takes back one that has a single value.
    pub fn set(&mut self, flag: &str, text: &str) -> Result<()> {
        let given = Some(text.trim()).filter(|text| !text.is_empty());
        let word = given.map(String::from);
        match flag {
            "kind" => self.kind = word,
            "k" => self.k = word,
            "demand" => {
                self.demand = given
                    .map(|text| DemandSource::of(text, &self.folder))
                    .transpose()?
            }
            "step" => self.step = given.map(span).transpose()?,
            "scale" => self.scale = word,
            "demand-column" if Choice::parse(text).is_err() => {
                self.set(flag, &format!("{text}=load"))?
            }
            _ if let Some(flag) = flag.strip_prefix("demand-") => {
                self.loads.get_or_insert_default().set(flag, text)?
            }
            "rows" => {
                use LoadRows::{Across, Add, Join, Sort};
                self.rows.push(one_of(
                    text,
                    &[
                        ("sort", Sort),
                        ("add", Add),
                        ("join", Join),
                        ("across", Across),
                    ],
                )?)
            }
            "decimal" => {
                let marks = [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
                self.decimal = given.map(|text| one_of(text, &marks)).transpose()?
            }
            "column" => self.columns.push(Choice::parse(text)?),
            "sheet" | "graph" | "gate" => self.sheet = word,
            "header" => self.header = given.map(line_number).transpose()?,
            "skip" => self.skip.add(text)?,
            "keep" => self.keep.add(text)?,
            "read" => match text.rsplit_once('=') {
                Some((written, meant)) => {
                    _ = self
                        .readings
                        .insert(written.trim().into(), meant.trim().into())
                }
                None => bail!("write it as TEXT=TEXT, such as 'duty/standby=1oo2'"),
            },
            "edge" => self.edge = given.map(figures).transpose()?.unwrap_or_default(),
            "node" => self.node = given.map(figures).transpose()?.unwrap_or_default(),
            "shared" => match (given, text.rsplit_once(':')) {
                (None, _) => self.shared.clear(),
                (_, Some((name, rest))) => {
                    self.shared.push((Some(name.trim().into()), figures(rest)?))
                }
                (_, None) => self.shared.push((None, figures(text)?)),
            },
            "terminals" => self.terminals = word,
            "cuts" => self.cuts = given.map(Quantity::parse).transpose()?.and(word),
            "repair" => self.repair = given.map(span).transpose()?,
            "at" => self.moment = given.map(span).transpose()?,
            "units" => {
                self.converts_units =
                    Some(one_of(text, &[("converted", true), ("as-written", false)])?)
            }
            "histogram" => {
                self.bins_have_weights =
                    Some(one_of(text, &[("weights", true), ("values", false)])?)
            }
            "largest-part" => self.largest_part = true,
            "keep-opposites" => self.keeps_opposites = Some(true),
            "merge-opposites" => self.keeps_opposites = Some(false),
            "ignore-rest" => self.ignore_rest = true,
            _ => bail!("--{flag} is no option of an import"),
        }
        Ok(())
    }

    /// Gives the options that edit this table's mapping.
    pub fn for_table(&mut self, table: &Table) -> &mut Options {
        match table.subject {
            Subject::Loads => self.loads.get_or_insert_default(),
            _ => self,
        }
    }

    pub fn forget_the_table(&mut self) {
        (self.columns, self.header, self.retyped, self.readings) = Default::default();
        (self.skip, self.keep, self.ignore_rest) = Default::default();
    }

    pub fn has_loads(&self) -> bool {
        matches!(self.demand, Some(DemandSource::File { .. }))
    }

    pub fn wants_capacities(&self) -> bool {
        self.kind.as_ref().map_or(self.demand.is_some(), |kind| {
            kind.eq_ignore_ascii_case("capacity")
        })
    }

    pub fn skips(&self, line: usize) -> bool {
        self.skip.has(line)
    }

    pub fn keeps(&self, line: usize) -> bool {
        self.keep.has(line)
    }

    /// Returns what is to be read where the file has this text.
    pub fn reading<'a>(&'a self, written: &'a str) -> &'a str {
        self.readings.get(written).map_or(written, String::as_str)
    }
}

/// A set of lines is kept as the first and the last line of each run.
#[derive(Clone, Debug, Default)]
pub struct Lines(BTreeMap<usize, usize>);

impl Lines {
    /// Adds lines such as `5,9..12`.
    fn add(&mut self, text: &str) -> Result<()> {
        for run in text.split(',') {
            let (first, last) = run.split_once("..").unwrap_or((run, run));
            let (first, last) = (line_number(first)?, line_number(last)?);
            if first > last {
                bail!("give the smaller line first, as in 9..12");
            }
            self.set(first, last, true);
        }
        Ok(())
    }

    pub fn set(&mut self, first: usize, last: usize, is_in: bool) {
        let touched = self
            .0
            .range(..=last)
            .rev()
            .take_while(|(_, end)| **end >= first);
        for (start, end) in Vec::from_iter(touched.map(|(start, end)| (*start, *end))) {
            self.0.remove(&start);
            self.0.extend((start < first).then(|| (start, first - 1)));
            self.0.extend((end > last).then(|| (last + 1, end)));
        }
        self.0.extend(is_in.then_some((first, last)));
    }

    fn has(&self, line: usize) -> bool {
        self.0
            .range(..=line)
            .next_back()
            .is_some_and(|(_, last)| line <= *last)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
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
    fn parse(text: &str) -> Result<Choice> {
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

fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices
        .iter()
        .find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
    let words = choices.iter().map(|(word, _)| *word);
    found
        .map(|(_, choice)| *choice)
        .ok_or_else(|| unknown("value", text, words))
}

fn line_number(text: &str) -> Result<usize> {
    match text.trim().parse() {
        Ok(line) => Ok(line),
        Err(_) => bail!("{} is no line; give a whole number", quoted(text)),
    }
}

/// Returns the text if it is a time above 0.
fn span(text: &str) -> Result<String> {
    if Quantity::parse(text)?
        .value(Dimension::Time, TimeUnit::Hour)?
        .is_zero()
    {
        bail!("this cannot take no time; give one such as 4 h");
    }
    Ok(text.into())
}

/// Reads `KEY=VALUE,KEY=VALUE`.
fn figures(text: &str) -> Result<Node> {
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
