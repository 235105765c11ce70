//! Sheets show the document as tables of editable cells. A sheet knows nothing of keys or screens.

mod addresses;
mod columns;
mod content;
mod copies;
mod demand;
mod edges;
mod export;
mod grouping;
mod mentions;
mod names;
mod needs;
mod network;
mod part;
mod rows;
mod runs;
mod settings;
mod shared;
mod steps;
mod unfinished;
mod uses;

pub use columns::{Column, Facet};
pub use content::Content;
pub use copies::SoleUse;
pub use mentions::{names_in, without_definition};
pub use network::NetworkNodes;
pub use part::{PartField, fitted};
pub use steps::{Nudged, series};
pub use unfinished::{FaultyRow, awaited, is_unfinished};

use std::rc::Rc;

use compact_str::CompactString;

use crate::error::Key;
use crate::model::Matrix;
use crate::scenario::demand::{DEMAND, VALUES};
use crate::scenario::grammar::{Field, Form, RowRole, Rows, SHARED, Scope, Spec};
use crate::scenario::kinds::strip::{CellShape, N};
use crate::scenario::kinds::{Description, Family, GraphDefaults, kind_of, matrix};
use crate::scenario::options::OPTIONS;
use crate::scenario::{Document, Node};
use runs::Runs;

/// This says where a shown value comes from.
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

/// This names one of a system's tables.
#[derive(Clone, Debug, PartialEq)]
pub enum Tab {
    Components,
    /// The table has a ladder's or strip's cells, one to a row whatever their counts.
    Cells,
    Edges,
    Nodes,
    /// The table is one of the lists that define a strip's own cell.
    CellList(&'static str),
    MatrixCells,
    Matrix(CompactString),
    /// The table has the scenario's shared parts, which every system shows alike.
    Shared,
    /// The table has the values of the scenario's demand profile.
    Profile,
    /// The table has the changes that can be bought.
    Options,
    Settings,
}

impl Tab {
    fn of(role: RowRole) -> Tab {
        match role {
            RowRole::Component => Tab::Components,
            RowRole::Edge => Tab::Edges,
            RowRole::Node => Tab::Nodes,
            RowRole::Cell(_) => Tab::Cells,
            RowRole::MatrixCell => Tab::MatrixCells,
        }
    }

    /// Tells whether the table's rows belong to no system, so that the diagram keeps to the system's own.
    pub fn is_of_the_scenario(&self) -> bool {
        matches!(self, Tab::Shared | Tab::Options)
    }

    pub fn title(&self) -> String {
        match self {
            Tab::Components => "Components".into(),
            Tab::Cells | Tab::MatrixCells => "Cells".into(),
            Tab::Edges => "Edges".into(),
            Tab::Nodes => "Nodes".into(),
            Tab::CellList(list) => format!("The cell's {list}"),
            Tab::Matrix(name) => format!("Matrix {name}"),
            Tab::Shared => "Shared parts".into(),
            Tab::Profile => "Demand profile".into(),
            Tab::Options => "Options".into(),
            Tab::Settings => "Settings".into(),
        }
    }
}

/// This holds the system as far as its family's readers can parse it, as it may have an error.
enum Parsed {
    List(Spec),
    Strip(CellShape, GraphDefaults),
    Network(NetworkNodes, GraphDefaults),
    Matrix(Vec<Matrix>, Spec),
}

impl Parsed {
    fn read(kind: &Description, system: &Node, scope: &Scope) -> Parsed {
        let graph = || GraphDefaults::read(system, scope).unwrap_or_default();
        let spec = || {
            (kind.defaults)(system, scope)
                .ok()
                .and_then(|mut defaults| defaults.specs.pop())
                .unwrap_or_default()
        };
        let strip = |shape: Option<CellShape>| {
            Parsed::Strip(shape.unwrap_or_else(CellShape::unknown), graph())
        };
        match kind.family {
            Family::List { .. } => Parsed::List(spec()),
            Family::Ladder => strip(CellShape::ladder(system, scope).ok()),
            Family::Strip => strip(CellShape::strip(system, scope).ok()),
            Family::Network => Parsed::Network(NetworkNodes::read(system, scope), graph()),
            Family::Matrix => Parsed::Matrix(
                matrix::read_matrices(system, scope).unwrap_or_default(),
                spec(),
            ),
        }
    }
}

#[derive(Clone)]
pub struct Sheet {
    pub document: Document,
    /// This is `None` if the system is too broken to lay out. Only its settings are shown then.
    pub kind: Option<&'static Description>,
    /// The system has this path, which is `system` or a block.
    pub home: Vec<Key>,
    pub tab: Tab,
    /// Columns of whole parts show this.
    pub figure: Facet,
    pub scope: Rc<Scope>,
    pub columns: Rc<Vec<Column>>,
    /// The last change of rows put a cell where some of its parts cannot be, so they were dropped.
    pub has_lost_parts: bool,
    /// The user must be told this about the cells written since the sheet was laid out.
    pub notices: Vec<String>,
    /// The user may have to be asked about this.
    pub sole_use: Option<SoleUse>,
    parsed: Rc<Parsed>,
    /// The system's main list has these runs of cells.
    runs: Runs,
    settings: Rc<Vec<(String, Content)>>,
    /// In the table of shared parts, so many parts use each.
    uses: Rc<Vec<usize>>,
}

impl Sheet {
    /// Lays out the system's table `tab`, or its first table if it has no such one.
    pub fn new(document: Document, home: Vec<Key>, tab: &Tab, figure: impl Into<Facet>) -> Sheet {
        let scope = Scope::read(&document.root, &[]).unwrap_or_default();
        let system = document.root.at(&home);
        let kind = kind_of(system).ok();
        let parsed = kind.map_or(Parsed::List(Spec::default()), |kind| {
            Parsed::read(kind, system, &scope)
        });
        let runs = match N.of(system) {
            Node::Null => Runs::of_list(
                system.get(kind.map_or("", |kind| kind.main_list().0)),
                &scope,
            ),
            n => Runs::of_counts([N.count(n, &scope).unwrap_or(0) + 1].into_iter()),
        };
        let sheet = Sheet {
            document,
            kind,
            home,
            tab: Tab::Settings,
            figure: figure.into(),
            scope: Rc::new(scope),
            columns: Rc::default(),
            has_lost_parts: false,
            notices: Vec::new(),
            sole_use: None,
            parsed: Rc::new(parsed),
            runs,
            settings: Rc::default(),
            uses: Rc::default(),
        };
        let tabs = sheet.tabs();
        sheet.showing(
            if tabs.contains(tab) || matches!(tab, Tab::Settings | Tab::Shared) {
                tab
            } else {
                &tabs[0]
            },
        )
    }

    /// Returns another table of the same system.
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
        sheet.uses = Rc::new(if *tab == Tab::Shared {
            uses::count(&sheet.document.root, &sheet.scope)
        } else {
            Vec::new()
        });
        sheet
    }

    /// Returns the same table, laid out anew after a change of structure.
    pub fn refreshed(&self) -> Sheet {
        Sheet::new(
            self.document.clone(),
            self.home.clone(),
            &self.tab,
            self.figure,
        )
    }

    /// Lays the sheet out anew, keeping its notices.
    pub fn refresh(&mut self) {
        let notices = std::mem::take(&mut self.notices);
        *self = Sheet {
            notices,
            ..self.refreshed()
        };
    }

    /// Returns the tables that the kind's description gives this system, each with its rows'
    /// description.
    fn tables(&self) -> Vec<(Tab, Option<&'static Rows>)> {
        let system = self.system();
        let mut tables = Vec::new();
        let rows_of = |field: &Field| {
            if let Form::Rows(rows) = field.form {
                Some(rows)
            } else {
                None
            }
        };
        for field in self.kind.iter().flat_map(|kind| kind.fields) {
            match field.form {
                Form::Rows(rows) => tables.push((Tab::of(rows.role), Some(rows))),
                Form::Group(fields) if !field.of(system).is_null() => {
                    let lists = fields.iter().filter(|field| field.is_list());
                    tables.extend(lists.map(|list| (Tab::CellList(list.key), rows_of(list))));
                }
                Form::Matrices => tables.extend(
                    field
                        .of(system)
                        .keys()
                        .map(|name| (Tab::Matrix(name.into()), None)),
                ),
                _ => {}
            }
        }
        tables
    }

    pub fn tabs(&self) -> Vec<Tab> {
        let mut tabs: Vec<Tab> = self.tables().into_iter().map(|(tab, _)| tab).collect();
        if tabs.is_empty() {
            tabs.push(Tab::Components);
        }
        tabs.extend((!self.shared_parts().is_empty()).then_some(Tab::Shared));
        tabs.extend(self.has_profile().then_some(Tab::Profile));
        tabs.extend((OPTIONS.of(&self.document.root).len() > 0).then_some(Tab::Options));
        tabs
    }

    fn main_list(&self) -> &'static str {
        self.kind.map_or("components", |kind| kind.main_list().0)
    }

    pub fn system(&self) -> &Node {
        self.document.root.at(&self.home)
    }

    fn set_system(&mut self, system: Node) {
        self.document.root = self.document.root.with_at(&self.home, system);
    }

    /// Returns a path below the system.
    fn path(&self, keys: impl IntoIterator<Item = Key>) -> Vec<Key> {
        self.home.iter().cloned().chain(keys).collect()
    }

    /// Returns the list whose items are this table's rows.
    fn list_path(&self) -> Vec<Key> {
        match &self.tab {
            Tab::Nodes => self.path(["nodes".into()]),
            Tab::Shared => vec![SHARED.key.into()],
            Tab::Options => vec![OPTIONS.key.into()],
            Tab::Profile => vec![DEMAND.key.into(), VALUES.key.into()],
            Tab::CellList(list) => self.path(["cell".into(), (*list).into()]),
            Tab::Matrix(name) => self.path(["matrices".into(), name.as_str().into()]),
            _ => self.path([self.main_list().into()]),
        }
    }

    pub fn rows(&self) -> usize {
        match self.tab {
            Tab::Cells => self.runs.cells,
            Tab::Nodes => self.sites().names.len(),
            Tab::Settings => self.settings.len(),
            Tab::Shared => self.shared_parts().len(),
            _ => self.document.root.at(&self.list_path()).len(),
        }
    }

    pub fn n(&self) -> usize {
        self.runs
            .cells
            .saturating_sub(usize::from(self.cell_shape().is_some()))
    }

    pub fn cell_shape(&self) -> Option<&CellShape> {
        if let Parsed::Strip(shape, _) = &*self.parsed {
            Some(shape)
        } else {
            None
        }
    }

    /// Returns what stands at the left of a row.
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
