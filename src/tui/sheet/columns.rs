//! Each table's columns, and the field behind each of its cells. A new kind of system adds
//! its layout here.

use compact_str::CompactString;

use super::part::Holder;
use super::{Field, Form, Member, PartField, Shape, Sheet, Tab};
use crate::error::Key;
use crate::scenario::Node;
use crate::scenario::build::network::read_edge;
use crate::scenario::build::{Figure, Spec, matrix};

#[derive(Clone, Debug, PartialEq)]
enum Content {
    /// A plain value under this key.
    Key(&'static str),
    Figure(Figure),
    Slot(usize),
    Variable(CompactString),
    Entry(usize),
    Terminal,
    Setting,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub title: String,
    /// The narrowest that is still of use.
    pub width: usize,
    content: Content,
}

impl Column {
    pub fn holds_parts(&self) -> bool {
        matches!(
            self.content,
            Content::Figure(_) | Content::Slot(_) | Content::Variable(_)
        )
    }

    /// Whether the column stands for a part of its own, and not for one figure of the row's.
    pub fn is_whole_part(&self) -> bool {
        matches!(self.content, Content::Slot(_) | Content::Variable(_))
    }

    pub fn is_numeric(&self) -> bool {
        self.holds_parts() || matches!(self.content, Content::Key("count" | "km"))
    }
}

impl Sheet {
    pub fn figure_title(&self, figure: Figure) -> String {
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
        let column = |title: &str, width: usize, content: Content| Column {
            title: title.into(),
            width,
            content,
        };
        let key = |key: &'static str, width: usize| column(key, width, Content::Key(key));
        let figures = |figures: &[Figure]| -> Vec<Column> {
            let width = |figure: Figure| {
                if matches!(figure, Figure::Mttf | Figure::Mttr) {
                    7
                } else {
                    8
                }
            };
            figures
                .iter()
                .map(|&figure| {
                    column(
                        &self.figure_title(figure),
                        width(figure),
                        Content::Figure(figure),
                    )
                })
                .collect()
        };
        let (main, rest) = (
            figures(&[Figure::P, Figure::Mttf, Figure::Mttr]),
            figures(&[Figure::Q, Figure::Lambda, Figure::Mu]),
        );
        match (&self.tab, &*self.shape) {
            (Tab::Settings, _) => vec![column("", 10, Content::Setting)],
            (Tab::Components, _) => {
                [vec![key("name", 7)], main, vec![key("count", 5)], rest].concat()
            }
            (Tab::Edges, _) => [
                vec![key("from", 9), key("to", 9)],
                main,
                vec![key("km", 6), key("name", 7), key("count", 5)],
                rest,
            ]
            .concat(),
            (Tab::Nodes, _) => {
                let place = self.plan().axes.map(|axis| key(axis, 8));
                [
                    vec![key("name", 11), column("terminal", 8, Content::Terminal)],
                    main,
                    place.into(),
                    rest,
                ]
                .concat()
            }
            (Tab::CellList("nodes" | "hubs"), _) => [vec![key("name", 8)], main, rest].concat(),
            (Tab::CellList(_), _) => [
                vec![key("from", 6), key("to", 6)],
                main,
                vec![key("name", 7)],
                rest,
            ]
            .concat(),
            (Tab::Cells, Shape::Strip(shape, _)) => shape
                .strip
                .slots
                .iter()
                .enumerate()
                .map(|(index, slot)| {
                    column(
                        &slot.name,
                        slot.name.len().clamp(7, 14),
                        Content::Slot(index),
                    )
                })
                .collect(),
            (Tab::MatrixCells, Shape::Matrix(matrices, _)) => {
                let mut columns = vec![key("matrix", 6), key("count", 5)];
                for name in matrices.iter().flat_map(|matrix| &matrix.variables) {
                    if !columns
                        .iter()
                        .any(|known| known.content == Content::Variable(name.clone()))
                    {
                        columns.push(column(name, 6, Content::Variable(name.clone())));
                    }
                }
                columns
            }
            _ => {
                let rows = self.root.at(&self.list_path());
                let width = |index: usize| {
                    rows.iter()
                        .map(|row| row.item(index).as_text().map_or(0, str::len))
                        .max()
                        .unwrap_or(0)
                        .clamp(5, 20)
                };
                (0..rows.item(0).len())
                    .map(|index| {
                        column(
                            &(index + 1).to_string(),
                            width(index),
                            Content::Entry(index),
                        )
                    })
                    .collect()
            }
        }
    }

    /// The path of the document's row behind a row of the table.
    pub(super) fn row_path(&self, row: usize) -> Vec<Key> {
        let index = match self.tab {
            Tab::Cells => self.runs.at_cell(row).row,
            Tab::Nodes => self
                .plan()
                .described
                .get(row)
                .copied()
                .flatten()
                .unwrap_or(usize::MAX),
            _ => row,
        };
        self.list_path().into_iter().chain([index.into()]).collect()
    }

    pub fn field(&self, row: usize, column: usize) -> Field {
        let Some(column) = self.columns.get(column).filter(|_| row < self.rows()) else {
            return Field::Blank;
        };
        let path = self.row_path(row);
        let below = |keys: &[Key]| [&path, keys].concat();
        let slot = |path: Vec<Key>, defaults: &Spec, is_node: bool| {
            Field::Part(PartField {
                path,
                figure: self.figure,
                holder: Holder::Bare,
                defaults: defaults.clone(),
                is_node,
            })
        };
        match (&column.content, &*self.shape) {
            (Content::Setting, _) => self.settings[row].1.clone(),
            (Content::Terminal, _) => Field::Terminal(row),
            (Content::Key("name"), Shape::Network(..)) if self.tab == Tab::Nodes => {
                Field::NodeName(row)
            }
            (Content::Key("name"), _)
                if self.holder() == Holder::Node && self.root.at(&path).as_text().is_some() =>
            {
                Field::Value {
                    path,
                    form: Form::Word,
                    absent: "",
                }
            }
            (Content::Key(key), _) => {
                let (form, absent) = match *key {
                    "name" if self.holder() != Holder::Node => (Form::Text, "·"),
                    "count" => (Form::Count { least: 1 }, "1"),
                    "km" => (Form::Quantity, "·"),
                    "matrix" => (
                        Form::Choice(
                            self.system()
                                .get("matrices")
                                .keys()
                                .map(String::from)
                                .collect(),
                        ),
                        "",
                    ),
                    "name" | "from" | "to" => (Form::Word, "?"),
                    _ => (Form::Coordinate, "·"),
                };
                Field::Value {
                    path: below(&[(*key).into()]),
                    form,
                    absent,
                }
            }
            (Content::Entry(index), _) => Field::Value {
                path: below(&[(*index).into()]),
                form: Form::Entry,
                absent: "?",
            },
            (&Content::Figure(figure), _) => {
                let holder = self.holder();
                Field::Part(PartField {
                    defaults: self.row_defaults(&path),
                    path,
                    figure,
                    holder,
                    is_node: holder == Holder::Node,
                })
            }
            (&Content::Slot(index), Shape::Strip(shape, _))
                if shape.strip.slots[index].exists_in(row) =>
            {
                let own = &shape.strip.slots[index];
                slot(
                    below(&[own.name.as_str().into()]),
                    &shape.defaults[index],
                    own.is_node(),
                )
            }
            (Content::Variable(name), Shape::Matrix(_, defaults))
                if self.variable_slot(row, name).is_some() =>
            {
                slot(
                    below(&["with".into(), name.as_str().into()]),
                    defaults,
                    false,
                )
            }
            _ => Field::Blank,
        }
    }

    pub(super) fn holder(&self) -> Holder {
        match self.tab {
            Tab::Nodes | Tab::CellList("nodes" | "hubs") => Holder::Node,
            Tab::Edges | Tab::CellList(_) => Holder::Edge,
            _ => Holder::Bare,
        }
    }

    fn row_defaults(&self, path: &[Key]) -> Spec {
        match &*self.shape {
            Shape::List(defaults) | Shape::Matrix(_, defaults) => defaults.clone(),
            Shape::Strip(_, defaults) | Shape::Network(_, defaults)
                if self.holder() == Holder::Node =>
            {
                defaults.node.clone()
            }
            Shape::Strip(_, defaults) | Shape::Network(_, defaults) => {
                let by_length = read_edge(
                    self.root.at(path),
                    self.system(),
                    &defaults.edge,
                    &self.scope,
                )
                .ok()
                .and_then(|(.., by_length)| by_length);
                by_length.unwrap_or_else(|| defaults.edge.clone())
            }
            Shape::Unknown => Spec::default(),
        }
    }

    fn variable_slot(&self, row: usize, name: &str) -> Option<usize> {
        let Shape::Matrix(matrices, _) = &*self.shape else {
            return None;
        };
        let used = matrix::matrix_of(self.root.at(&self.row_path(row)), matrices).ok()?;
        matrices[used]
            .variables
            .iter()
            .position(|variable| variable == name)
    }

    /// The first component that a cell describes, and whether it is the only one.
    pub fn member(&self, row: usize, column: usize) -> Option<(Member, bool)> {
        let (content, run) = (
            &self
                .columns
                .get(column)
                .filter(|_| row < self.rows())?
                .content,
            self.runs.at_row(row),
        );
        match (&self.tab, content) {
            (Tab::Components, _) => Some(((run.first, 0), run.count == 1)),
            (Tab::Edges, _) => Some(((0, run.first), run.count == 1)),
            (Tab::Nodes, _) => Some(((0, self.runs.cells + self.plan().numbers[row]), true)),
            (_, Content::Slot(slot)) => Some(((row, *slot), true)),
            (_, Content::Variable(name)) => {
                Some(((run.first, self.variable_slot(row, name)?), run.count == 1))
            }
            _ => None,
        }
    }

    /// The table, row and column that describe a component.
    pub fn find(&self, (cell, slot): Member) -> Option<(Tab, usize, usize)> {
        let (tab, row) = match &*self.shape {
            Shape::Strip(..) => return Some((Tab::Cells, cell, slot)),
            Shape::Network(plan, _) if slot >= self.runs.cells => (
                Tab::Nodes,
                plan.numbers
                    .iter()
                    .position(|&number| number == slot - self.runs.cells)?,
            ),
            Shape::Network(..) => (Tab::Edges, self.runs.at_cell(slot).row),
            Shape::Matrix(..) => (Tab::MatrixCells, self.runs.at_cell(cell).row),
            _ => (Tab::Components, self.runs.at_cell(cell).row),
        };
        let sheet = self.showing(&tab);
        let describes = |&column: &usize| {
            sheet.columns[column].holds_parts()
                && sheet
                    .member(row, column)
                    .is_some_and(|((_, own), _)| own == slot || tab != Tab::MatrixCells)
        };
        Some((tab.clone(), row, (0..sheet.columns.len()).find(describes)?))
    }

    /// A quick test for a search: false only if nothing typed in the row has the lower-case text.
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
        self.tab == Tab::Nodes || holds(self.root.at(&self.row_path(row)), text)
    }

    /// The first row's first availability.
    pub fn first_column(&self) -> usize {
        (0..self.columns.len())
            .find(|&column| matches!(self.field(0, column), Field::Part(_)))
            .unwrap_or(0)
    }
}
