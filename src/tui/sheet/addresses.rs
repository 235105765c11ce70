//! Maps the cells of a sheet to the parts that they describe, and back.

use super::columns::ColumnSource;
use super::{Content, Sheet, Tab};
use crate::error::Key;
use crate::model::{Address, SlotRole};
use crate::scenario::address;
use crate::scenario::grammar::field::NAME;
use crate::scenario::identity::{PartId, SystemIds};
use crate::text::position;

impl Sheet {
    /// Returns the block on show, as its definition spells it.
    pub fn block(&self) -> Option<&str> {
        let [_, Key::Name(name)] = &self.home[..] else {
            return None;
        };
        let blocks = self.document.root.get("blocks");
        Some(blocks.entries()[position(blocks.keys(), name)?].0.trim())
    }

    pub(super) fn change_ids(&mut self, change: impl FnOnce(&mut SystemIds)) {
        let block = self.block().map(String::from);
        self.document.identities.change(block.as_deref(), change);
    }

    /// Returns the slot that a row of one of a strip cell's lists defines.
    pub fn defined_slot(&self, row: usize) -> Option<usize> {
        let slots = &self.cell_shape()?.strip.slots;
        let Tab::CellList(list) = &self.tab else {
            return None;
        };
        let list_of = |role: SlotRole| match role {
            SlotRole::Node(_) => "nodes",
            SlotRole::Hub(_) => "hubs",
            SlotRole::Edge(..) => "edges",
            SlotRole::Link(..) => "links",
        };
        (0..slots.len())
            .filter(|&slot| list_of(slots[slot].role) == *list)
            .nth(row)
    }

    pub fn address(&self, row: usize, column: usize) -> Option<Address> {
        if row >= self.rows() {
            return None;
        }
        let column = self.columns.get(column)?;
        let slot_name = |slot: usize| Some(self.cell_shape()?.strip.slots[slot].name.clone());
        match (&self.tab, &column.source) {
            (Tab::Components | Tab::Edges, _) => Some(Address::Row(row)),
            (Tab::Shared, _) => Some(Address::Shared(self.shared_name(row).into())),
            (Tab::Nodes, _) => Some(Address::Node(self.sites().names[row].clone())),
            (Tab::CellList(_), _) => slot_name(self.defined_slot(row)?).map(Address::InEveryCell),
            (_, ColumnSource::Slot(slot)) => Some(Address::InRow(row, slot_name(*slot)?)),
            (_, ColumnSource::Variable(name)) => self
                .has_variable(row, name)
                .then(|| Address::InRow(row, name.clone())),
            _ => None,
        }
    }

    /// Returns the name by which an address reaches the part in a cell.
    pub fn name_at(&self, row: usize, column: usize) -> Option<String> {
        let root = &self.document.root;
        let (name, position) = match self.address(row, column)? {
            Address::Row(row) => {
                let name = NAME.of(root.at(&self.row_path(row))).as_text();
                (name.map(|name| name.trim().to_string()), Some(row))
            }
            Address::Shared(name) => {
                return address::shortest(root, &self.scope, &[], Some(&name), None);
            }
            Address::Node(name) | Address::InEveryCell(name) => (Some(name.into()), None),
            Address::InRow(cell, name) => {
                let strip = &self.cell_shape()?.strip;
                let slot = strip.slots.iter().position(|slot| slot.name == name)?;
                (Some(strip.part_name(cell, slot)), None)
            }
        };
        address::shortest(root, &self.scope, &self.home, name.as_deref(), position)
    }

    /// Returns the address of the field in a cell, if it holds a number.
    pub fn field_at(&self, row: usize, column: usize) -> Option<String> {
        let key = match self.content(row, column) {
            Content::Part(part) => part.figure.key(),
            Content::Value { field, .. } if address::is_number(&field) => field.key,
            _ => return None,
        };
        let field = format!("{}.{key}", self.name_at(row, column)?);
        let found = address::Address::find(&self.document.root, &self.scope, &field).ok()?;
        found.text(&self.scope).map(|_| field)
    }

    /// Returns whether the row's cells each describe one component, and not copies.
    pub fn is_single(&self, row: usize) -> bool {
        match self.tab {
            Tab::Cells | Tab::Nodes | Tab::Shared => true,
            Tab::Components | Tab::Edges | Tab::MatrixCells => self.copies_in(row) == 1,
            Tab::CellList(_) | Tab::Matrix(_) | Tab::Profile | Tab::Options | Tab::Settings => {
                false
            }
        }
    }

    /// Returns the part whose figure is in this cell.
    pub fn part_id(&self, row: usize, column: usize) -> Option<PartId> {
        let address = self.address(row, column)?;
        let is_part = match self.content(row, column) {
            Content::Part(_) => true,
            Content::Needs(_) => self.columns[column].is_whole_part(),
            _ => false,
        };
        if !is_part {
            return None;
        }
        self.document.identities.id(self.block(), &address)
    }

    /// Returns the cell's part, or else the one that the whole row describes.
    pub fn part_id_near(&self, row: usize, column: usize) -> Option<PartId> {
        if self.columns.get(column)?.is_whole_part() {
            self.part_id(row, column)
        } else {
            self.part_id(row, self.first_column())
        }
    }

    /// Returns the table, row and column that describe a part.
    pub fn find(&self, address: &Address) -> Option<(Tab, usize, usize)> {
        let (tab, row) = match address {
            Address::Row(row) | Address::InRow(row, _) => (self.tabs().swap_remove(0), *row),
            Address::Node(name) => (
                Tab::Nodes,
                self.sites().names.iter().position(|own| own == name)?,
            ),
            Address::Shared(name) => (Tab::Shared, self.shared_row(name)?),
            Address::InEveryCell(_) => return None,
        };
        let sheet = self.showing(&tab);
        let describes = |&column: &usize| {
            sheet.columns[column].holds_parts()
                && sheet.address(row, column).as_ref() == Some(address)
        };
        Some((tab, row, (0..sheet.columns.len()).find(describes)?))
    }
}
