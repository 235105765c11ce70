//! A field is one key of the format and what may stand under it. The reader, the tables and the
//! JSON Schema all work from these.

use super::mapping;
use super::scope::Scope;
use crate::error::{Result, Within, bail};
use crate::model::{Value, count_from};
use crate::number::{Dimension, Exact};
use crate::scenario::Node;
use crate::text::quoted;

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub key: &'static str,
    pub form: Form,
    pub is_required: bool,
    /// The schema has this description, which editors show.
    pub about: &'static str,
    /// The field has this label in the settings pane.
    pub label: &'static str,
    /// A column is still of use at this width.
    pub width: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Text,
    Count {
        least: usize,
    },
    /// The value is a count of at least 1 that may be left out.
    Limit,
    /// The value is a number from 0 to 1.
    Share {
        usual: &'static str,
    },
    /// The value is a count that stands in for the system's list of rows.
    Size,
    Number,
    /// The value is a length of time.
    Time {
        usual: &'static str,
    },
    /// The value is a capacity or a steady demand.
    Amount {
        usual: &'static str,
    },
    /// The value is an amount, or a profile of them.
    Demand,
    /// The value is a cost, with or without its unit.
    Price,
    /// The value is a range of counts.
    Range,
    /// The value is a list of changes that can be bought.
    Options,
    /// The value maps addresses or params to their new values.
    Settings,
    /// The value maps rows, addresses or params to their distributions.
    Uncertain,
    Coordinate,
    /// The value is one of these words. The first is the default.
    Choice(&'static [&'static str]),
    Flag,
    /// Names of nodes, or `all`.
    Nodes,
    /// The value is one target as `solve` spells it, or a list.
    Targets,
    /// The value is a list of constant matrix entries.
    Vector,
    Matrices,
    MatrixName,
    BlockName,
    /// The value holds one component's figures.
    Part,
    /// Components under names of the user's choice.
    NamedParts,
    Group(&'static [Field]),
    Rows(&'static Rows),
}

/// This describes a list that the interface shows as a table.
#[derive(Debug)]
pub struct Rows {
    pub role: RowRole,
    /// These are a row's fields other than its figures. The first `leading` of them stand before
    /// the figures.
    pub fields: &'static [Field],
    pub leading: usize,
}

/// This says what each row of a list is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowRole {
    /// The row is a component, for which a bare value is its availability.
    Component,
    Edge,
    /// The row is a node, for which a bare word is its name.
    Node,
    /// The row holds the parts of a strip's cell, under these names or else the cell's own.
    Cell(Option<&'static [&'static str]>),
    MatrixCell,
}

pub const NAME: Field = Field::new("name", Form::Text, "What it is called");
pub const COUNT: Field = Field::new(
    "count",
    Form::Count { least: 0 },
    "How many independent copies; 0 for a row that is listed but not installed",
)
.wide(5);
pub const CELL_COUNT: Field = Field::new(
    "count",
    Form::Count { least: 1 },
    "How many such cells follow each other",
)
.wide(5);
pub const REQUIRED: Field = Field::new(
    "required",
    Form::Limit,
    "How many of its copies must work; the row is then one member of its system",
)
.wide(8);
pub const BETA: Field = Field::new(
    "beta",
    Form::Share { usual: "0" },
    "The share of failures that strike all its copies at once",
)
.wide(5);
pub const FROM: Field = Field::new("from", Form::Text, "The node at one end").required();
pub const TO: Field = Field::new("to", Form::Text, "The node at the other end").required();

/// A flag has these spellings, no before yes.
pub const FLAGS: [&str; 6] = ["false", "true", "no", "yes", "off", "on"];

impl Field {
    pub const fn new(key: &'static str, form: Form, about: &'static str) -> Field {
        Field {
            key,
            form,
            is_required: false,
            about,
            label: key,
            width: 7,
        }
    }

    pub const fn required(self) -> Field {
        Field {
            is_required: true,
            ..self
        }
    }

    pub const fn labelled(self, label: &'static str) -> Field {
        Field { label, ..self }
    }

    pub const fn wide(self, width: usize) -> Field {
        Field { width, ..self }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.form, Form::Rows(_))
    }

    /// Returns the field's value in a mapping, or null.
    pub fn of<'a>(&self, map: &'a Node) -> &'a Node {
        map.get(self.key)
    }

    pub fn text<'a>(&self, value: &'a Node) -> Result<&'a str> {
        mapping::text(value).within(self.key)
    }

    #[inline]
    pub fn optional_text<'a>(&self, value: &'a Node) -> Result<Option<&'a str>> {
        mapping::optional_text(value).within(self.key)
    }

    /// Reads a count. An optional count that is left out is 1.
    #[inline]
    pub fn count(&self, value: &Node, scope: &Scope) -> Result<usize> {
        let least = if let Form::Count { least } = self.form {
            least
        } else {
            0
        };
        if value.is_null() && !self.is_required {
            return Ok(usize::from(matches!(self.form, Form::Count { .. })));
        }
        scope.count(value, least).within(self.key)
    }

    pub fn limit(&self, value: &Node, scope: &Scope) -> Result<Option<usize>> {
        self.bound(value, scope)?
            .map(|limit| count_from(&limit.number, 1))
            .transpose()
    }

    /// Reads a value with the param that it names, unless it is left out.
    #[inline]
    pub fn bound(&self, value: &Node, scope: &Scope) -> Result<Option<Value>> {
        if value.is_null() {
            return Ok(None);
        }
        let read = || {
            let (dimension, least) = match self.form {
                Form::Count { least } => (Dimension::Count, least),
                Form::Limit => (Dimension::Count, 1),
                Form::Size => (Dimension::Count, 0),
                Form::Share { .. } => (Dimension::Probability, 0),
                _ => (Dimension::Plain, 0),
            };
            let value = scope.bound(value, dimension)?;
            if dimension == Dimension::Count {
                count_from(&value.number, least)?;
            }
            Ok(Some(value))
        };
        read().within(self.key)
    }

    /// Reads a mapping's count with the param that it names, as [`Field::count`] does.
    pub fn bound_count(&self, map: &Node, scope: &Scope) -> Result<Value> {
        let count = self.count(self.of(map), scope)?;
        Ok(self
            .bound(self.of(map), scope)?
            .unwrap_or(Exact::whole(count as u64).into()))
    }

    pub fn number(&self, value: &Node, scope: &Scope) -> Result<Option<Exact>> {
        let number = (!value.is_null()).then(|| scope.value(value, Dimension::Plain));
        number.transpose().within(self.key)
    }

    pub fn coordinate(&self, value: &Node) -> Result<Option<f64>> {
        self.optional_text(value)?
            .map(read_coordinate)
            .transpose()
            .within(self.key)
    }

    /// Returns the words that may be chosen. The first is the default.
    pub fn options(&self) -> &'static [&'static str] {
        match self.form {
            Form::Choice(options) => options,
            Form::Flag => &FLAGS[..2],
            _ => &[],
        }
    }

    /// Returns the option that a mapping has, spelled as the format does.
    pub fn choice(&self, map: &Node) -> Result<&'static str> {
        let index = mapping::choice(self.of(map), self.key, self.options()).within(self.key)?;
        Ok(self.options()[index])
    }

    pub fn flag(&self, map: &Node) -> Result<bool> {
        Ok(mapping::choice(self.of(map), "value", &FLAGS).within(self.key)? % 2 == 1)
    }

    /// Reads each row of this list in a mapping. An error gets the row's place.
    pub fn each_row<'a>(
        &self,
        map: &'a Node,
        mut read: impl FnMut(usize, &'a Node) -> Result<()>,
    ) -> Result<()> {
        let list = self.of(map);
        if self.is_required {
            mapping::list(list).map(drop).within(self.key)?;
        }
        let mut rows = mapping::optional_list(list).within(self.key)?;
        rows.try_for_each(|(index, row)| read(index, row).within(index))
            .within(self.key)
    }
}

/// Fails if the mapping has any other key than these, or one twice.
pub fn check_keys(map: &Node, fields: &[Field]) -> Result<()> {
    let keys = fields.iter().map(|field| field.key);
    mapping::read_into(map, keys, &mut vec![None; fields.len()])
}

pub fn read_coordinate(text: &str) -> Result<f64> {
    match text.parse::<f64>() {
        Ok(number) if number.abs() < 1e100 => Ok(number),
        _ => bail!(
            "{} is not a coordinate; give a number such as -3.7",
            quoted(text)
        ),
    }
}

/// Returns a row's `count`. One that cannot be read yet is 1, so that an unfinished row can be
/// shown.
pub fn count_of(row: &Node, scope: &Scope) -> usize {
    COUNT.count(COUNT.of(row), scope).unwrap_or(1)
}
