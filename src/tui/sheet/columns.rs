//! This module gives each table's columns, and what stands in each of its cells.

use compact_str::CompactString;

use super::part::Holder;
use super::{Content, Parsed, PartField, Sheet, Tab};
use crate::error::Key;
use crate::scenario::Node;
use crate::scenario::grammar::field::{BETA, NAME, count_of};
use crate::scenario::grammar::for_sale;
use crate::scenario::grammar::operation;
use crate::scenario::grammar::operation::{COVERAGE, EVERY, FAILOVER, MAINTENANCE};
use crate::scenario::grammar::operation::{DETECTED, FIRST_TEST, TEST};
use crate::scenario::grammar::price::{COST, COUNT_RANGE};
use crate::scenario::grammar::{Field, Figure, Form, NEEDS, PER, RowRole, Rows, SHARED_ROWS, Spec};
use crate::scenario::options;

use crate::scenario::demand::VALUES;
use crate::scenario::kinds::capacity::OWN_DEMAND;
use crate::scenario::kinds::matrix;
use crate::scenario::kinds::network::defaults_of_edge;

/// In a table of more rows, no column counts as empty.
const MOST_SURVEYED: usize = 2000;
const SELDOM: [&str; 6] = [
    FAILOVER.key,
    TEST.key,
    MAINTENANCE.key,
    PER.key,
    COST.key,
    COUNT_RANGE.key,
];

#[derive(Clone, Debug)]
pub(super) enum ColumnSource {
    Field(Field),
    Figure(Figure),
    Slot(usize),
    Variable(CompactString),
    Entry(usize),
    Terminal,
    Setting,
    Needs,
    SharedName,
    Uses,
}

/// This says what is shown of a part that has a single cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Facet {
    Figure(Figure),
    Needs,
}

impl From<Figure> for Facet {
    fn from(figure: Figure) -> Facet {
        Facet::Figure(figure)
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub title: String,
    /// The column is still of use at this width.
    pub width: usize,
    /// No row has a value here, so the column is the first to give way.
    pub is_empty: bool,
    /// The column is empty and seldom needed, so it shows only while the cursor is in it.
    pub is_hidden: bool,
    pub(super) source: ColumnSource,
}

impl Column {
    fn new(title: &str, width: usize, source: ColumnSource) -> Column {
        Column {
            title: title.into(),
            width,
            is_empty: false,
            is_hidden: false,
            source,
        }
    }

    pub(super) fn is_of_a_test(&self) -> bool {
        matches!(self.source, ColumnSource::Field(field) if operation::OF_A_TEST.iter().any(|known| known.key == field.key))
    }

    pub fn holds_parts(&self) -> bool {
        matches!(
            self.source,
            ColumnSource::Figure(_) | ColumnSource::Slot(_) | ColumnSource::Variable(_)
        )
    }

    /// Returns whether the column stands for a part of its own, and not for one figure of the
    /// row's.
    pub fn is_whole_part(&self) -> bool {
        matches!(
            self.source,
            ColumnSource::Slot(_) | ColumnSource::Variable(_)
        )
    }

    pub fn is_numeric(&self) -> bool {
        self.holds_parts()
            || matches!(
                self.source,
                ColumnSource::Field(Field {
                    form: Form::Count { .. }
                        | Form::Limit
                        | Form::Number
                        | Form::Time { .. }
                        | Form::Amount { .. }
                        | Form::Price
                        | Form::Share { .. },
                    ..
                })
            )
    }
}

impl Sheet {
    pub fn figure_title(&self, figure: impl Into<Facet>) -> String {
        let Facet::Figure(figure) = figure.into() else {
            return NEEDS.key.into();
        };
        let unit = self.scope.unit.symbol();
        match figure {
            Figure::P | Figure::Q => figure.key().into(),
            Figure::Lambda => format!("λ /{unit}"),
            Figure::Mu => format!("μ /{unit}"),
            Figure::Fit => "FIT".into(),
            _ => format!("{} {unit}", figure.key().to_uppercase()),
        }
    }

    pub(super) fn lay_out_columns(&self) -> Vec<Column> {
        if self.tab == Tab::Settings {
            return vec![Column::new("", 10, ColumnSource::Setting)];
        }
        if self.tab == Tab::Profile {
            return vec![Column::new(
                "demand",
                VALUES.width,
                ColumnSource::Field(VALUES),
            )];
        }
        if self.tab == Tab::Options {
            return options::FIELDS
                .map(|field| Column::new(field.key, field.width, ColumnSource::Field(field)))
                .into();
        }
        if self.tab == Tab::Shared {
            let mut columns = self.columns_of(&SHARED_ROWS);
            columns.splice(
                0..0,
                [
                    Column::new(NAME.key, 9, ColumnSource::SharedName),
                    Column::new("uses", 4, ColumnSource::Uses),
                ],
            );
            return columns;
        }
        if let Some((_, Some(rows))) = self.tables().into_iter().find(|(tab, _)| *tab == self.tab) {
            return self.columns_of(rows);
        }
        let rows = self.document.root.at(&self.list_path());
        let column = |index: usize| {
            let widths = rows
                .iter()
                .map(|row| row.item(index).as_text().map_or(0, str::len));
            Column::new(
                &(index + 1).to_string(),
                widths.max().unwrap_or(0).clamp(5, 20),
                ColumnSource::Entry(index),
            )
        };
        (0..rows.item(0).len()).map(column).collect()
    }

    fn columns_of(&self, rows: &Rows) -> Vec<Column> {
        let is_shown = |field: &&Field| match field.form {
            Form::Coordinate => self.tab == Tab::Nodes && self.sites().axes.contains(&field.key),
            // A standby group counts its units until it has a demand.
            Form::Amount { .. } if rows.leading == 1 => {
                !OWN_DEMAND.of(self.system()).is_null()
                    || self
                        .system()
                        .get(self.main_list())
                        .iter()
                        .any(|row| !field.of(row).is_null())
            }
            Form::BlockName => !self.document.root.get("blocks").entries().is_empty(),
            _ => field.key != BETA.key || self.runs.has_copies,
        };
        let fields = |fields: &[Field]| -> Vec<Column> {
            fields
                .iter()
                .filter(is_shown)
                .map(|field| {
                    Column::new(
                        if field.key == COUNT_RANGE.key {
                            field.label
                        } else {
                            field.key
                        },
                        field.width,
                        ColumnSource::Field(*field),
                    )
                })
                .collect()
        };
        let figure = |figure: Figure| {
            let width = if matches!(figure, Figure::Mttf | Figure::Mttr) {
                7
            } else {
                8
            };
            Column::new(
                &self.figure_title(figure),
                width,
                ColumnSource::Figure(figure),
            )
        };
        let (leading, trailing) = rows.fields.split_at(rows.leading);
        let mut columns = fields(leading);
        match (rows.role, &*self.parsed) {
            (RowRole::Component | RowRole::Edge | RowRole::Node, _) => {
                columns.extend(
                    (self.tab == Tab::Nodes)
                        .then(|| Column::new("terminal", 8, ColumnSource::Terminal)),
                );
                let mut needs = self
                    .check_can_share()
                    .is_ok()
                    .then(|| Column::new(NEEDS.key, 7, ColumnSource::Needs));
                // With shared parts such as ducts, a link's needs say more than its figures, so
                // they come first.
                columns.extend(
                    needs.take_if(|_| self.tab == Tab::Edges && !self.shared_parts().is_empty()),
                );
                columns.extend([Figure::P, Figure::Mttf, Figure::Mttr].map(figure));
                columns.extend(fields(trailing));
                columns.extend(needs);

                let is_in_group: bool = self.tab == Tab::Components || self.tab == Tab::Edges;
                let skipped: usize = if is_in_group { 0 } else { 2 };
                columns.extend(fields(&operation::FIELDS[skipped..]));
                columns.extend([Figure::Q, Figure::Lambda, Figure::Mu].map(figure));
                columns.extend(fields(&Vec::from_iter(for_sale(rows.fields))));
            }
            (RowRole::Cell(_), Parsed::Strip(shape, _)) => {
                let slots = shape.strip.slots.iter().enumerate();
                columns.extend(slots.map(|(index, slot)| {
                    Column::new(
                        &slot.name,
                        slot.name
                            .len()
                            .clamp(if shape.strip.is_ladder { 9 } else { 7 }, 14),
                        ColumnSource::Slot(index),
                    )
                }));
            }
            (RowRole::MatrixCell, Parsed::Matrix(matrices, _)) => {
                let mut seen = rustc_hash::FxHashSet::default();
                let names = matrices
                    .iter()
                    .flat_map(|matrix| &matrix.variables)
                    .filter(|name| seen.insert(*name));
                columns.extend(
                    names.map(|name| Column::new(name, 6, ColumnSource::Variable(name.clone()))),
                );
            }
            (RowRole::Cell(_) | RowRole::MatrixCell, _) => {}
        }
        self.mark_empty(&mut columns);
        columns
    }

    fn mark_empty(&self, columns: &mut [Column]) {
        let list = self.document.root.at(&self.list_path());
        if list.len().max(list.entries().len()) > MOST_SURVEYED {
            return;
        }
        let defaults = self.system().get("defaults");
        let rows = list.iter().chain(list.entries().iter().map(|(_, row)| row));
        let rows = rows.chain([defaults, defaults.get("edge"), defaults.get("node")]);
        let keys = rustc_hash::FxHashSet::from_iter(rows.flat_map(Node::keys));
        let has = |key: &str| keys.iter().any(|given| given.eq_ignore_ascii_case(key));
        for column in columns {
            let (is_used, is_usual) = match column.source {
                ColumnSource::Figure(figure @ (Figure::Q | Figure::Lambda | Figure::Mu)) => {
                    (has(figure.key()), false)
                }
                // Tests say more than an empty column of needs, and a narrow screen has room for only one.
                ColumnSource::Needs => (has(NEEDS.key), !has(TEST.key)),
                ColumnSource::Field(field) if field.key == COVERAGE.key => {
                    (has(FAILOVER.key), false)
                }
                ColumnSource::Field(field) if field.key == EVERY.key => {
                    (has(MAINTENANCE.key), false)
                }
                ColumnSource::Field(field)
                    if [DETECTED.key, FIRST_TEST.key].contains(&field.key) =>
                {
                    (has(field.key), has(TEST.key))
                }
                ColumnSource::Field(field) => (has(field.key), !SELDOM.contains(&field.key)),
                _ => (true, true),
            };
            column.is_empty = !is_used;
            column.is_hidden = !is_used && !is_usual;
        }
    }

    /// Returns the path of the document's row behind a row of the table.
    pub(super) fn row_path(&self, row: usize) -> Vec<Key> {
        let index = match self.tab {
            Tab::Cells => self.runs.at_cell(row).row,
            Tab::Nodes => self
                .sites()
                .described
                .get(row)
                .copied()
                .flatten()
                .unwrap_or(usize::MAX),
            _ => row,
        };
        self.list_path().into_iter().chain([index.into()]).collect()
    }

    pub fn content(&self, row: usize, column: usize) -> Content {
        if row >= self.rows() {
            return Content::Blank;
        }
        let Some(column) = self.columns.get(column) else {
            return Content::Blank;
        };
        let path = self.row_path(row);
        let below = |keys: &[Key]| [&path, keys].concat();
        let slot = |path: Vec<Key>, defaults: &Spec, is_node: bool| {
            let part = |figure| PartField {
                path,
                figure,
                holder: Holder::Bare,
                defaults: defaults.clone(),
                is_node,
            };
            match self.figure {
                Facet::Figure(figure) => Content::Part(part(figure)),
                Facet::Needs if self.check_can_share().is_ok() => Content::Needs(part(Figure::P)),
                Facet::Needs => Content::Part(part(Figure::P)),
            }
        };
        let whole_row = |figure: Figure| PartField {
            defaults: self.row_defaults(&path),
            path: path.clone(),
            figure,
            holder: self.holder(),
            is_node: self.holder() == Holder::Node,
        };
        match (&column.source, &*self.parsed) {
            (ColumnSource::Setting, _) => self.settings[row].1.clone(),
            (ColumnSource::Terminal, _) => Content::Terminal(row),
            (ColumnSource::Field(field), _) if field.key == NAME.key && self.tab == Tab::Nodes => {
                Content::NodeName(row)
            }
            (&ColumnSource::Field(field), _) => {
                let is_bare_name = field.key == NAME.key
                    && self.holder() == Holder::Node
                    && self.document.root.at(&path).as_text().is_some();
                Content::Value {
                    path: if is_bare_name || self.tab == Tab::Profile {
                        path
                    } else {
                        below(&[field.key.into()])
                    },
                    field,
                }
            }
            (ColumnSource::Entry(index), _) => Content::Entry(below(&[(*index).into()])),
            (&ColumnSource::Figure(figure), _) => Content::Part(whole_row(figure)),
            (ColumnSource::Needs, _) => Content::Needs(whole_row(Figure::P)),
            (ColumnSource::SharedName, _) => Content::SharedName(row),
            (ColumnSource::Uses, _) => Content::Uses(self.uses.get(row).copied().unwrap_or(0)),
            (&ColumnSource::Slot(index), Parsed::Strip(shape, _))
                if shape.strip.slots[index].exists_in(row) =>
            {
                let own = &shape.strip.slots[index];
                slot(
                    below(&[own.name.as_str().into()]),
                    &shape.defaults[index],
                    own.is_node(),
                )
            }
            (ColumnSource::Variable(name), Parsed::Matrix(_, defaults))
                if self.has_variable(row, name) =>
            {
                slot(
                    below(&[matrix::WITH.key.into(), name.as_str().into()]),
                    defaults,
                    false,
                )
            }
            _ => Content::Blank,
        }
    }

    pub(super) fn holder(&self) -> Holder {
        match self.tab {
            Tab::Nodes | Tab::CellList("nodes" | "hubs") => Holder::Node,
            Tab::Edges | Tab::CellList(_) => Holder::Edge,
            _ => Holder::Bare,
        }
    }

    pub(super) fn row_defaults(&self, path: &[Key]) -> Spec {
        match &*self.parsed {
            _ if self.tab == Tab::Shared => Spec::default(),
            Parsed::List(defaults) | Parsed::Matrix(_, defaults) => defaults.clone(),
            Parsed::Strip(_, defaults) | Parsed::Network(_, defaults)
                if self.holder() == Holder::Node =>
            {
                defaults.node.clone()
            }
            Parsed::Strip(_, defaults) | Parsed::Network(_, defaults) => {
                let row = self.document.root.at(path);
                defaults_of_edge(&defaults.edge, row, self.system(), &self.scope)
                    .unwrap_or_else(|_| defaults.edge.clone())
            }
        }
    }

    pub(super) fn has_variable(&self, row: usize, name: &str) -> bool {
        let Parsed::Matrix(matrices, _) = &*self.parsed else {
            return false;
        };
        let used = matrix::chooser(matrices)(self.document.root.at(&self.row_path(row)));
        used.is_ok_and(|used| matrices[used].variables.iter().any(|own| own == name))
    }

    /// Tests a row quickly for a search. Returns false only if nothing typed in the row has the
    /// lower-case text.
    pub fn might_contain(&self, row: usize, text: &str) -> bool {
        fn holds(node: &Node, text: &str) -> bool {
            let own = node
                .as_text()
                .is_some_and(|own| own.to_lowercase().contains(text));
            own || node
                .iter()
                .chain(node.entries().iter().map(|(_, value)| value))
                .any(|inner| holds(inner, text))
        }
        matches!(self.tab, Tab::Nodes | Tab::Shared)
            || holds(self.document.root.at(&self.row_path(row)), text)
    }

    /// Returns how many columns at the left hold names.
    pub fn name_columns(&self) -> usize {
        let is_name = |column: &&Column| {
            matches!(
                column.source,
                ColumnSource::Field(Field {
                    form: Form::Text,
                    ..
                }) | ColumnSource::SharedName
            )
        };
        self.columns.iter().take_while(is_name).count()
    }

    /// Returns whether Tab stops in this cell, as it does in each on show that takes text.
    pub fn is_tab_stop(&self, row: usize, column: usize) -> bool {
        !self.columns[column].is_hidden
            && !matches!(
                self.content(row, column),
                Content::Blank | Content::Block(_) | Content::Kind | Content::Uses(_)
            )
    }

    pub fn has_copies(&self) -> bool {
        self.runs.has_copies
    }

    /// Returns the `count` of a row of a list.
    pub fn copies_in(&self, row: usize) -> usize {
        let own: &Node = self.document.root.at(&self.row_path(row));
        count_of(own, &self.scope)
    }

    pub fn column_titled(&self, title: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.title == title)
    }

    /// Returns the column of the first row's first availability.
    pub fn first_column(&self) -> usize {
        (0..self.columns.len())
            .find(|&column| {
                self.columns[column].holds_parts()
                    && !matches!(self.content(0, column), Content::Blank)
            })
            .unwrap_or(0)
    }
}
