//! One reading of a table holds each column's role and unit, and the fate of each row.

use std::collections::BTreeMap;
use std::ops::Range;

use super::grid::{Cell, Row};
use super::role::{Role, Subject};
use super::units::ColumnUnit;
use super::vocabulary::Sureness;
use crate::text::quoted;

/// This says where a column's unit is from.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum UnitSource {
    /// The column has no unit, and no number in it needs one.
    #[default]
    Cells,
    Header,
    Told,
    Line(usize),
    /// A sentence on this line gives the unit.
    Title(usize),
    /// Each row's cell in the column of this index gives the unit.
    Column(usize),
    Assumed,
    /// The header has this text, which is no known unit.
    Unknown(String),
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// The index counts from 0 among all the sheet's columns.
    pub index: usize,
    pub header: String,
    pub role: Role,
    pub sureness: Sureness,
    /// Of several columns of names, a row takes the filled one of the lowest rank.
    pub rank: usize,
    pub unit: Option<ColumnUnit>,
    pub source: UnitSource,
    /// This says why the column does not have the role that its header suggests.
    pub objection: Option<String>,
    /// `--column` knows the column by this name.
    pub selector: String,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub subject: Subject,
    /// This prefix sets the columns apart from those of the file's other tables. It is `node`,
    /// `link` or a number.
    pub key: String,
    /// The columns are a graph's attributes, and the rows have no header.
    pub is_of_graph: bool,
    pub columns: Vec<Column>,
    /// These are all the rows, with the titles and the header.
    pub rows: Vec<Row>,
    /// These rows name the columns and their units.
    pub head: Range<usize>,
    pub delimiter: Option<u8>,
    /// Each unused row has its reason, by its index.
    pub left_out: BTreeMap<usize, &'static str>,
}

impl Column {
    /// Returns the column's name for a message.
    pub fn title(&self) -> String {
        if self.header.is_empty() {
            format!("column {}", self.index + 1)
        } else {
            quoted(&self.header.replace('\n', " "))
        }
    }

    /// Returns the option that gives the column this meaning, quoted for a shell.
    pub fn option(&self, meaning: &str) -> String {
        format!(
            "--column '{}={meaning}'",
            self.selector.replace('\'', r"'\''")
        )
    }

    pub fn ignore(&mut self, objection: impl Into<String>) {
        self.role = Role::Ignore;
        self.unit = None;
        self.source = UnitSource::Cells;
        self.objection = Some(objection.into());
    }

    pub fn lacks_unit(&self) -> bool {
        matches!(self.source, UnitSource::Unknown(_))
    }

    pub fn has_assumed_unit(&self) -> bool {
        matches!(self.source, UnitSource::Assumed | UnitSource::Title(_))
    }

    /// Returns the column's unit, or the one that its header would give it in another role.
    pub fn unit_as(&self, role: Role) -> Option<ColumnUnit> {
        let bracketed = || ColumnUnit::parse(&self.header[self.header.find(['(', '['])?..], role);
        let own = if role == self.role {
            self.unit.clone()
        } else {
            None
        };
        own.or_else(bracketed)
    }

    /// Returns the column's unit in a few letters, with a ? if that is a guess.
    pub fn unit_label(&self) -> String {
        let text = self.unit.as_ref().map_or("", |unit| &unit.text);
        match self.source {
            _ if self.lacks_unit() || self.has_assumed_unit() => format!("{text}?"),
            UnitSource::Column(_) => "by row".into(),
            _ => text.into(),
        }
    }

    pub fn is_told(&self) -> bool {
        self.sureness == Sureness::Told
    }
}

impl Table {
    pub fn column(&self, index: usize) -> Option<&Column> {
        let at = self
            .columns
            .binary_search_by_key(&index, |column| column.index);
        at.ok().map(|at| &self.columns[at])
    }

    pub fn with_role(&self, role: Role) -> Option<&Column> {
        self.columns.iter().find(|column| column.role == role)
    }

    /// Returns the rows below the head that are not left out so far, with their indices.
    pub fn body(&self) -> impl DoubleEndedIterator<Item = (usize, &Row)> {
        let rows = self.rows.iter().enumerate().skip(self.head.end);
        rows.filter(|(index, _)| !self.left_out.contains_key(index))
    }

    /// Returns the body's cells in a column, but for those that say there is no value.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &Cell> {
        let cells = self.body().filter_map(move |(_, row)| row.cell(column));
        cells.filter(|cell| !cell.is_placeholder())
    }

    pub fn has_doubtful_columns(&self) -> bool {
        self.columns
            .iter()
            .any(|column| column.has_assumed_unit() || column.objection.is_some())
    }

    pub fn header(&self) -> Option<&Row> {
        self.rows[self.head.clone()].first()
    }
}
