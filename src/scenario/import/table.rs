//! A table with its mapping: the header, each column's role and unit, and the rows that are left out.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Cell, ColumnUnit, Role, Row, Subject};
use crate::scenario::grammar::Aspect;
use crate::text::{listed, quoted};

/// This says where a column's unit is from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum UnitSource {
    /// The column has no unit, and no number in it needs one.
    #[default]
    Cells,
    Header,
    Told,
    Line(usize),
    /// Each row's cell in the column of this index gives the unit.
    Column(usize),
    /// Mean times are in hours, and what is pasted is in the model's unit.
    Custom,
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// The index counts from 0 among all the sheet's columns.
    pub index: usize,
    pub header: String,
    pub role: Role,
    /// The user has given the role.
    pub is_told: bool,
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

    pub fn set_role(&mut self, role: Role) {
        (self.role, self.unit, self.source) = (role, None, UnitSource::Cells);
    }

    pub fn ignore(&mut self, objection: impl Into<String>) {
        self.set_role(Role::Ignore);
        self.objection = Some(objection.into());
    }

    /// Tells whether neither the file nor the user says what the column is.
    pub fn has_no_role(&self) -> bool {
        self.role == Role::Ignore && !self.is_told && self.objection.is_none()
    }

    pub fn lacks_unit(&self) -> bool {
        self.source == UnitSource::Unknown
    }

    /// Tells whether the column says how much a part fails.
    pub fn gives_failure(&self) -> bool {
        self.role
            .aspect()
            .is_some_and(|aspect| aspect != Aspect::Repair)
    }

    pub fn unit_label(&self) -> String {
        match (self.source, &self.unit) {
            (UnitSource::Unknown, _) => "?".into(),
            (UnitSource::Column(_), _) => "by row".into(),
            (_, Some(unit)) => unit.text.clone(),
            (_, None) => String::new(),
        }
    }
}

impl Table {
    pub fn column(&self, index: usize) -> Option<&Column> {
        let at = self.columns.partition_point(|column| column.index < index);
        self.columns.get(at).filter(|column| column.index == index)
    }

    pub fn with_role(&self, role: Role) -> Option<&Column> {
        self.columns.iter().find(|column| column.role == role)
    }

    pub fn all_with_role(&self, role: Role) -> Vec<&Column> {
        Vec::from_iter(self.columns.iter().filter(|column| column.role == role))
    }

    pub fn has_rates_per_km(&self) -> bool {
        let mut units = self.columns.iter().flat_map(|column| &column.unit);
        units.any(|unit| unit.is_per_km)
    }

    pub fn gives_failure(&self) -> bool {
        self.columns.iter().any(Column::gives_failure)
    }

    pub fn has_capacities(&self) -> bool {
        self.columns.iter().any(|column| column.role.is_capacity())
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

    /// Tells whether the column counts the rows, from 0 or from 1.
    pub fn counts_rows(&self, column: usize) -> bool {
        let mut numbers = self
            .values(column)
            .map(|cell| cell.text.trim_end_matches('.').parse::<usize>());
        let mut count = 1;
        let Some(Ok(mut last @ (0 | 1))) = numbers.next() else {
            return false;
        };
        // Rows that are left out may have had their numbers.
        numbers.all(|number| {
            count += 1;
            number.is_ok_and(|number| std::mem::replace(&mut last, number) < number)
        }) && last <= count + self.left_out.range(self.head.end..).count()
    }

    pub fn header(&self) -> Option<&Row> {
        self.rows[self.head.clone()].first()
    }
}

/// Gives the column that has this index in the sheet.
impl std::ops::Index<usize> for Table {
    type Output = Column;

    fn index(&self, index: usize) -> &Column {
        self.column(index).expect("each filled cell has a column")
    }
}

pub fn titles(columns: &[&Column]) -> String {
    listed(&Vec::from_iter(columns.iter().map(|one| one.title())), 40)
}
