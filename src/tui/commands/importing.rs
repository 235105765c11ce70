//! Pasted rows that have a header are read as an imported file is.

use super::rows::restructure;
use crate::error::{Key, Result, bail};
use crate::project::Project;
use crate::scenario::grammar::{Aspect, Figure, Spec};
use crate::scenario::import::{self, Options};
use crate::scenario::{Document, Node, Opened};
use crate::text::counted;
use crate::tui::app::App;
use crate::tui::layers::preview::{self, ImportSource, Purpose};
use crate::tui::sheet::Tab;

struct Paste {
    document: Document,
    /// The rows go to the system at this path.
    home: Vec<Key>,
    list: &'static str,
    /// The system's defaults have this repair time, which the rows need not repeat.
    usual_repair: Option<String>,
}

impl Paste {
    fn rows(&self, imported: &Document, options: &Options) -> Vec<Node> {
        let repair = if options.repair != self.usual_repair {
            options.repair.as_ref()
        } else {
            None
        };
        let complete = |row: &Node| match repair {
            Some(time) if import::lacks_repair(row) => row.with("mttr", Node::text(time)),
            _ => row.clone(),
        };
        imported
            .root
            .get("system")
            .get(self.list)
            .iter()
            .map(complete)
            .collect()
    }
}

/// Returns the root with the shared parts that the rows bring.
fn with_shared(root: &Node, imported: &Document) -> Node {
    match imported.root.get("shared").entries() {
        [] => root.clone(),
        new => root.with(
            "shared",
            Node::Map([root.get("shared").entries(), new].concat().into()),
        ),
    }
}

impl Purpose for Paste {
    fn model(&self, imported: &Document, options: &Options) -> Document {
        let path = [&self.home[..], &[self.list.into()]].concat();
        let mut rows = self.document.root.at(&path).items();
        rows.extend(self.rows(imported, options));
        self.document
            .with_root(with_shared(&self.document.root, imported).with_at(&path, rows.into()))
    }

    fn take(
        &self,
        app: &mut App,
        opened: Opened,
        _: Result<Project>,
        options: &Options,
    ) -> Result<()> {
        let rows = self.rows(&opened.document, options);
        if rows.is_empty() {
            bail!(
                "those columns do not describe {}; nothing was changed",
                self.list
            );
        }
        let added = counted(rows.len(), "row");
        let lines = opened.account.lines();
        app.status
            .say(format!("Added {added}; {}", lines[1..].join("; ")));
        restructure(app, |sheet, row, _| {
            sheet.document.root = with_shared(&sheet.document.root, &opened.document);
            let after = (row + 1).min(sheet.rows());
            sheet.splice(after..after, rows).map(|()| after)
        })
    }
}

/// Adds the rows, after a preview if anything about them is in doubt.
pub fn add_rows(app: &mut App, text: &str) -> Result<()> {
    let sheet = app.tables.sheet();
    let is_edges = sheet.tab == Tab::Edges;
    let unit = sheet.scope.unit;
    let defaults = sheet.system().get("defaults");
    let defaults = Spec::read(
        if is_edges {
            defaults.get("edge")
        } else {
            defaults
        },
        &sheet.scope,
    )
    .ok();
    let repair = defaults
        .filter(|spec| spec.has(Aspect::Repair))
        .and_then(|spec| spec.figure(Figure::Mttr, unit)?);
    let options = Options {
        repair: repair.map(|time| format!("{time} {}", unit.symbol())),
        pasted_into: Some(unit),
        kind: sheet
            .kind
            .filter(|kind| kind.name == "capacity")
            .map(|kind| kind.name.into()),
        defined: sheet.document.root.get("shared").clone(),
        ..Options::default()
    };
    let paste = Paste {
        document: app.document.current().clone(),
        home: sheet.home.clone(),
        list: if is_edges { "edges" } else { "components" },
        usual_repair: options.repair.clone(),
    };
    let budget = app.host.environment.budget;
    let source = ImportSource {
        path: "pasted.csv".into(),
        bytes: text.into(),
        budget,
        purpose: Box::new(paste),
    };
    let reading = source.read(&options);
    let tables = &reading.account.tables;
    match reading.imported {
        Ok((opened, project)) if tables.iter().all(|table| table.left_out.is_empty()) => {
            source.purpose.take(app, opened, project, &options)
        }
        Err(error) if tables.is_empty() => Err(error),
        _ => {
            preview::open(app, source, options, reading);
            Ok(())
        }
    }
}
