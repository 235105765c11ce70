//! Adding and removing params, blocks and matrices.

use super::App;
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::text::quoted;
use crate::tui::sheet::{Field, Tab, templates};

impl App {
    pub(super) fn add_param(&mut self, text: &str) -> Result<()> {
        let Some((name, value)) = text
            .split_once(['=', ':'])
            .map(|(name, value)| (name.trim(), value.trim()))
        else {
            bail!("write a name, = and a value, such as repair = 8 h")
        };
        let root = &self.document().root;
        if !root.get("params").get(name).is_null() {
            bail!(
                "there is already a param {}; choose another name",
                quoted(name)
            );
        }
        let root = root.with_at(&["params".into(), name.into()], value.into());
        crate::scenario::build::Scope::read(&root, &[])?;
        self.commit(root);
        self.say(format!("To use it, edit a value with e and type {name}"));
        Ok(())
    }

    /// Removes a param or a block, or returns any other setting to its default.
    pub(super) fn delete_setting(&mut self) -> Result<()> {
        let (group, name) = match (
            self.settings.field(),
            self.settings.sheet.param_at(self.settings.row()),
        ) {
            (Field::Block(name), _) => ("blocks", name.to_string()),
            (_, Some(name)) => ("params", name.into()),
            _ => return self.write_cell(""),
        };
        let root = &self.document().root;
        let rest = root.get(group).with(&name, Node::Null);
        self.commit(root.with(
            group,
            if rest.entries().is_empty() {
                Node::Null
            } else {
                rest
            },
        ));
        Ok(())
    }

    /// A new block starts as the part itself, so that no result changes.
    pub(super) fn make_block(&mut self, name: &str) -> Result<()> {
        let (Field::Part(field), false) = (self.grid().field(), name.is_empty()) else {
            bail!("put the cursor on a part's figure, and give the block a name")
        };
        let mut sheet = self.grid().sheet.clone();
        if sheet.root.get("blocks").get(name).is_null() {
            let part = field
                .written_out(&sheet.root, &sheet.scope)
                .unwrap_or_else(|| "1".into());
            let block = Node::map([
                ("kind", "parallel".into()),
                ("components", Node::list([part])),
            ]);
            sheet.root = sheet.root.with_at(&["blocks".into(), name.into()], block);
        }
        sheet.write(
            self.grid().row(),
            self.grid().column,
            &format!("block={name}"),
        )?;
        self.note_results();
        self.commit(sheet.root);
        self.step_in()
    }

    pub(super) fn add_matrix(&mut self) -> Result<()> {
        let sheet = &self.table.sheet;
        let matrices = sheet.system().get("matrices");
        let Some((first, entries)) = matrices.entries().first() else {
            bail!("only a system of kind matrix has matrices")
        };
        let name = templates::fresh_name("matrix", 2, |name| !matrices.get(name).is_null());
        // With two matrices, every cell must say which one it uses.
        let named = |cell: &Node| {
            if cell.get("matrix").is_null() {
                cell.with("matrix", Node::text(first))
            } else {
                cell.clone()
            }
        };
        let system = sheet
            .system()
            .with("matrices", matrices.with(&name, entries.clone()))
            .with(
                "cells",
                Node::list(sheet.system().get("cells").iter().map(named)),
            );
        self.commit(sheet.root.with_at(&sheet.home, system));
        self.show_table(&Tab::Matrix(name.into()));
        Ok(())
    }
}
