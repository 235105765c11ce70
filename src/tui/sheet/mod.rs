//! The document as tables of editable cells. A sheet knows nothing of keys or screens.

mod columns;
mod export;
mod field;
mod network;
mod part;
mod rows;
mod runs;
mod settings;
mod steps;
pub mod templates;

pub use columns::Column;
pub use field::{Field, Form};
pub use network::Plan;
pub use part::{PartField, fitted};
pub use steps::{Nudged, series};

use std::rc::Rc;

use compact_str::CompactString;

use crate::error::Key;
use crate::model::Matrix;
use crate::scenario::Node;
use crate::scenario::build::network::GraphDefaults;
use crate::scenario::build::strip::CellShape;
use crate::scenario::build::{Figure, Scope, Spec, kind_of, matrix};
use runs::Runs;

/// Where a shown value comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Given,
    Inherited,
    Derived,
    Absent,
}

pub struct Shown {
    pub text: String,
    pub origin: Origin,
}

impl Shown {
    fn new(text: impl Into<String>, origin: Origin) -> Shown {
        Shown {
            text: text.into(),
            origin,
        }
    }
}

/// One of a system's tables.
#[derive(Clone, Debug, PartialEq)]
pub enum Tab {
    Components,
    /// A ladder's or strip's cells, one to a row whatever their counts.
    Cells,
    Edges,
    Nodes,
    /// One of the lists that define a strip's own cell.
    CellList(&'static str),
    MatrixCells,
    Matrix(CompactString),
    Settings,
}

impl Tab {
    pub fn title(&self) -> String {
        match self {
            Tab::Components => "Components".into(),
            Tab::Cells | Tab::MatrixCells => "Cells".into(),
            Tab::Edges => "Edges".into(),
            Tab::Nodes => "Nodes".into(),
            Tab::CellList(list) => format!("The cell's {list}"),
            Tab::Matrix(name) => format!("Matrix {name}"),
            Tab::Settings => "Settings".into(),
        }
    }
}

/// A component's cell and slot in the model.
pub type Member = (usize, usize);

/// What the system's kind needs known to lay out its tables.
enum Shape {
    List(Spec),
    Strip(CellShape, GraphDefaults),
    Network(Plan, GraphDefaults),
    Matrix(Vec<Matrix>, Spec),
    /// The system is too broken to lay out; only its settings are shown.
    Unknown,
}

#[derive(Clone)]
pub struct Sheet {
    pub root: Node,
    /// The path of the system: `system`, or a block.
    pub home: Vec<Key>,
    pub tab: Tab,
    /// The figure that columns of whole parts show.
    pub figure: Figure,
    pub scope: Rc<Scope>,
    pub columns: Rc<Vec<Column>>,
    /// The last change of rows put a cell where some of its parts cannot be, so they were dropped.
    pub has_lost_parts: bool,
    shape: Rc<Shape>,
    /// For the system's main list.
    runs: Runs,
    settings: Rc<Vec<(String, Field)>>,
}

impl Sheet {
    /// The system's table `tab`, or its first if it has none such.
    pub fn new(root: Node, home: Vec<Key>, tab: &Tab, figure: Figure) -> Sheet {
        let scope = Scope::read(&root, &[]).unwrap_or_default();
        let system = root.at(&home);
        let graph = || GraphDefaults::read(system, &scope).unwrap_or_default();
        let spec = || Spec::read(system.get("defaults"), &scope).unwrap_or_default();
        let shape = match kind_of(system) {
            Ok("ladder" | "strip") => Shape::Strip(
                CellShape::read(system, &scope).unwrap_or_else(|_| CellShape::unknown()),
                graph(),
            ),
            Ok("network") => Shape::Network(Plan::read(system, &scope), graph()),
            Ok("matrix") => Shape::Matrix(
                matrix::read_matrices(system, &scope).unwrap_or_default(),
                spec(),
            ),
            Ok(_) => Shape::List(spec()),
            Err(_) => Shape::Unknown,
        };
        let runs = match system.get("n") {
            Node::Null => Runs::of_list(system.get(shape.main_list()), &scope),
            n => Runs::of_counts([scope.count(n, 0).unwrap_or(0) + 1].into_iter()),
        };
        let sheet = Sheet {
            root,
            home,
            tab: Tab::Settings,
            figure,
            scope: Rc::new(scope),
            columns: Rc::default(),
            has_lost_parts: false,
            shape: Rc::new(shape),
            runs,
            settings: Rc::default(),
        };
        let tabs = sheet.tabs();
        sheet.showing(if tabs.contains(tab) || *tab == Tab::Settings {
            tab
        } else {
            &tabs[0]
        })
    }

    /// Another table of the same system.
    pub fn showing(&self, tab: &Tab) -> Sheet {
        let mut sheet = Sheet {
            tab: tab.clone(),
            ..self.clone()
        };
        sheet.columns = Rc::new(sheet.lay_out_columns());
        sheet.settings = Rc::new(if *tab == Tab::Settings {
            sheet.list_settings()
        } else {
            Vec::new()
        });
        sheet
    }

    /// The same table, laid out anew after a change of structure.
    pub fn refreshed(&self) -> Sheet {
        Sheet::new(self.root.clone(), self.home.clone(), &self.tab, self.figure)
    }

    pub fn tabs(&self) -> Vec<Tab> {
        match *self.shape {
            Shape::List(_) | Shape::Unknown => vec![Tab::Components],
            Shape::Strip(..) if self.system().get("cell").is_null() => vec![Tab::Cells],
            Shape::Strip(..) => [Tab::Cells]
                .into_iter()
                .chain(["nodes", "edges", "links", "hubs"].map(Tab::CellList))
                .collect(),
            Shape::Network(..) => vec![Tab::Edges, Tab::Nodes],
            Shape::Matrix(..) => [Tab::MatrixCells]
                .into_iter()
                .chain(
                    self.system()
                        .get("matrices")
                        .keys()
                        .map(|name| Tab::Matrix(name.into())),
                )
                .collect(),
        }
    }

    pub fn system(&self) -> &Node {
        self.root.at(&self.home)
    }

    fn set_system(&mut self, system: Node) {
        self.root = self.root.with_at(&self.home, system);
    }

    /// A path below the system.
    fn path(&self, keys: impl IntoIterator<Item = Key>) -> Vec<Key> {
        self.home.iter().cloned().chain(keys).collect()
    }

    /// The list whose items are this table's rows.
    fn list_path(&self) -> Vec<Key> {
        match &self.tab {
            Tab::Nodes => self.path(["nodes".into()]),
            Tab::CellList(list) => self.path(["cell".into(), (*list).into()]),
            Tab::Matrix(name) => self.path(["matrices".into(), name.as_str().into()]),
            _ => self.path([self.shape.main_list().into()]),
        }
    }

    pub fn rows(&self) -> usize {
        match self.tab {
            Tab::Cells => self.runs.cells,
            Tab::Nodes => self.plan().names.len(),
            Tab::Settings => self.settings.len(),
            _ => self.root.at(&self.list_path()).len(),
        }
    }

    pub fn n(&self) -> usize {
        self.runs
            .cells
            .saturating_sub(usize::from(self.cell_shape().is_some()))
    }

    pub fn cell_shape(&self) -> Option<&CellShape> {
        if let Shape::Strip(shape, _) = &*self.shape {
            Some(shape)
        } else {
            None
        }
    }

    pub fn is_network(&self) -> bool {
        matches!(*self.shape, Shape::Network(..))
    }

    /// What stands at the left of a row.
    pub fn row_label(&self, row: usize) -> String {
        match self.tab {
            Tab::Settings => self
                .settings
                .get(row)
                .map(|(label, _)| label.clone())
                .unwrap_or_default(),
            Tab::Cells => row.to_string(),
            Tab::Components | Tab::Edges | Tab::MatrixCells => {
                (self.runs.at_row(row).first + 1).to_string()
            }
            _ => (row + 1).to_string(),
        }
    }
}

impl Shape {
    fn main_list(&self) -> &'static str {
        match self {
            Shape::List(_) | Shape::Unknown => "components",
            Shape::Network(..) => "edges",
            Shape::Strip(..) | Shape::Matrix(..) => "cells",
        }
    }
}
