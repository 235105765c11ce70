//! These edits add, remove, copy and split a sheet's rows.

use std::ops::Range;

use super::part::as_map;
use super::{Content, Sheet, Tab};
use crate::error::{Result, bail};
use crate::limits;
use crate::scenario::grammar::field::{COUNT, REQUIRED};
use crate::scenario::identity::SystemIds;
use crate::scenario::part_field::with_count;
use crate::scenario::{Node, templates};

/// Groups ascending rows into ranges, last first, so that changing one does not move the others.
pub(super) fn stretches(rows: &[usize]) -> impl Iterator<Item = Range<usize>> {
    rows.chunk_by(|one, next| one + 1 == *next)
        .rev()
        .map(|chunk| chunk[0]..chunk[0] + chunk.len())
}

impl Sheet {
    fn main_rows(&self) -> Node {
        self.system().get(self.main_list()).clone()
    }

    fn set_main_rows(&mut self, rows: Node) {
        self.set_system(self.system().with(self.main_list(), rows));
    }

    fn has_only_n(&self) -> bool {
        self.cell_shape().is_some() && !self.system().get("n").is_null()
    }

    /// Makes a row of the document start at this cell, and gives that row.
    fn split_at(&mut self, cell: usize) -> usize {
        if self.has_only_n() {
            self.set_system(self.system().renamed("n", "cells"));
            self.set_main_rows(Node::list([with_count(&Node::map([]), self.runs.cells)]));
        }
        let run = self.runs.at_cell(cell);
        if run.first == cell {
            return run.row;
        }
        let mut rows = self.main_rows().items();
        let head = cell - run.first;
        let whole = rows[run.row].clone();
        // Beside other keys even a count of 1 stays, as a comment may stand on its line.
        rows.set(
            run.row,
            if whole.entries().len() == 1 {
                with_count(&whole, head)
            } else {
                whole.with(COUNT.key, Node::text(head))
            },
        );
        rows.insert(run.row + 1, with_count(&whole, run.count - head));
        self.set_main_rows(rows.into());
        self.runs.split(run, head);
        run.row + 1
    }

    /// Splits the document's rows at both ends of a range of the table's, and returns those
    /// between.
    fn carve(&mut self, rows: Range<usize>) -> Range<usize> {
        if self.tab == Tab::Cells {
            self.split_at(rows.start)..self.split_at(rows.end)
        } else {
            rows
        }
    }

    /// Makes sure that writing to the cell changes this row alone, and has a mapping to go into.
    pub(super) fn isolate(&mut self, row: usize, column: usize) {
        match (&self.tab, self.content(row, column)) {
            (Tab::Cells, Content::Part(_) | Content::Needs(_)) => drop(self.carve(row..row + 1)),
            (
                Tab::Nodes | Tab::Components | Tab::Shared,
                field @ (Content::Part(_) | Content::Needs(_) | Content::Value { .. }),
            ) => {
                self.describe_node(row);
                if let Content::Value { .. } = field {
                    let path = self.row_path(row);
                    self.document.root = self
                        .document
                        .root
                        .with_at(&path, as_map(self.document.root.at(&path), self.holder()));
                }
            }
            _ => {}
        }
    }

    /// Resizes the system to its first n components or cells. Past the end, the last one repeats.
    pub(super) fn resize(&mut self, text: &str) -> Result<()> {
        let uncounted = usize::from(self.cell_shape().is_some());
        let cells = self.scope.count(&text.into(), 1 - uncounted)? + uncounted;
        if cells > limits::COMPONENTS {
            bail!("{}", limits::TOO_MANY_COMPONENTS);
        }
        let kept = if uncounted > 0 {
            cells
        } else {
            self.runs.at_cell(cells - 1).row + 1
        };
        self.change_ids(|ids| ids.truncate(kept));
        if self.has_only_n() {
            self.set_system(self.system().with("n", text.into()));
            return Ok(());
        }
        let last = self
            .runs
            .at_cell(cells.min(self.runs.cells).saturating_sub(1));
        let mut rows = self.main_rows().items();
        rows.truncate((last.row + 1).min(rows.len()));
        match rows.back().cloned() {
            _ if last.first + last.count == cells => {}
            // With `required`, the count is that of the row's spares, so the row itself repeats.
            Some(row) if !REQUIRED.of(&row).is_null() => {
                rows.extend(std::iter::repeat_n(row, cells - last.first - 1))
            }
            Some(row) => drop(rows.set(rows.len() - 1, with_count(&row, cells - last.first))),
            None => {}
        }
        self.set_main_rows(rows.into());
        Ok(())
    }

    fn check_rows_can_move(&self) -> Result<()> {
        match self.tab {
            Tab::Nodes => {
                bail!("nodes are listed as the edges name them; change the edges instead")
            }
            Tab::Settings => bail!("settings have no rows to copy or move"),
            _ => Ok(()),
        }
    }

    /// Returns copies of ascending rows, as the document has them.
    pub fn copy_rows(&self, rows: &[usize]) -> Result<Vec<Node>> {
        self.check_rows_can_move()?;
        if self.tab == Tab::Shared {
            return Ok(rows.iter().map(|&row| self.copy_of_shared(row)).collect());
        }
        let mut sheet = self.clone();
        let mut copied = Vec::new();
        for stretch in stretches(rows) {
            let stretch = sheet.carve(stretch);
            let path = sheet.list_path();
            copied.extend(
                stretch
                    .rev()
                    .map(|row| sheet.document.root.at(&path).item(row).clone()),
            );
        }
        copied.reverse();
        Ok(copied)
    }

    /// Gives each copy whose name ends in a number the next free one.
    pub fn renumbered(&self, copies: Vec<Node>) -> Vec<Node> {
        let rows = self.document.root.at(&self.list_path()).iter();
        let names = rows
            .filter_map(|row| row.get("name").as_text())
            .map(str::to_lowercase);
        let mut taken = rustc_hash::FxHashSet::from_iter(names);
        let renumber = |copy: Node| {
            let name = copy.get("name").as_text().unwrap_or_default();
            let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
            let Ok(number) = name[stem.len()..].parse::<u32>() else {
                return copy;
            };
            let name = templates::fresh_name(stem, number as usize, |name| {
                taken.contains(&name.to_lowercase())
            });
            taken.insert(name.to_lowercase());
            copy.with("name", name.as_str().into())
        };
        if self.tab == Tab::Components {
            copies.into_iter().map(renumber).collect()
        } else {
            copies
        }
    }

    /// Replaces a stretch of rows. The sheet is laid out anew.
    pub fn splice(&mut self, rows: Range<usize>, new: Vec<Node>) -> Result<()> {
        self.check_rows_can_move()?;
        let kept = self.rows() - rows.len().min(self.rows().saturating_sub(rows.start));
        self.replace(rows.clone(), new);
        self.tidy();
        let added = self.rows() - kept;
        self.change_row_ids(|ids| ids.splice(rows, added));
        Ok(())
    }

    /// Lets the rows from `middle` on change places with those before it.
    pub fn swap_rows(&mut self, rows: Range<usize>, middle: usize) -> Result<()> {
        let copy = |rows: Range<usize>| self.copy_rows(&rows.collect::<Vec<usize>>());
        let swapped = [copy(middle..rows.end)?, copy(rows.start..middle)?].concat();
        self.replace(rows.clone(), swapped);
        self.tidy();
        if self.has_lost_parts {
            bail!(
                "cell 0 has no links and only it has hubs, so this move would drop figures; reset them first"
            );
        }
        self.change_row_ids(|ids| ids.swap(rows, middle));
        Ok(())
    }

    /// Changes the rows' identities. Only the main list has them, as other parts go by their names.
    fn change_row_ids(&mut self, change: impl FnOnce(&mut SystemIds)) {
        if self.tabs().first() == Some(&self.tab) {
            self.change_ids(change);
        }
    }

    fn replace(&mut self, rows: Range<usize>, new: Vec<Node>) {
        if self.tab == Tab::Shared {
            return self.replace_shared(rows, new);
        }
        let rows = self.carve(rows);
        let path = self.list_path();
        let mut items = self.document.root.at(&path).items();
        let tail = items.split_off(rows.end.min(items.len()));
        items.truncate(rows.start.min(items.len()));
        items.extend(new);
        items.append(tail);
        self.document.root = self.document.root.with_at(
            &path,
            if items.is_empty() {
                Node::Null
            } else {
                items.into()
            },
        );
    }

    /// Lays the sheet out anew. A cell that has moved to or from the front loses what cannot be there.
    fn tidy(&mut self) {
        self.refresh();
        if self.tab != Tab::Cells {
            return;
        }
        let Some(shape) = self.cell_shape() else {
            return;
        };
        let absent = |cell: usize| -> Vec<String> {
            shape
                .strip
                .slots
                .iter()
                .filter(|slot| !slot.exists_in(cell))
                .map(|slot| slot.name.to_string())
                .collect()
        };
        let links = absent(0);
        let hubs = absent(1);
        let stripped = |row: &Node, names: &[String]| {
            names.iter().fold(row.clone(), |row, name| {
                if row.get(name).is_null() {
                    row
                } else {
                    row.with(name, Node::Null)
                }
            })
        };
        let mut rows = self.main_rows().items();
        if self.runs.at_cell(0).count == 1
            && let Some(first) = rows.front_mut()
        {
            *first = stripped(first, &links);
        }
        if !hubs.is_empty() {
            rows.iter_mut()
                .skip(1)
                .for_each(|row| *row = stripped(row, &hubs));
        }
        if !self.has_only_n() {
            self.has_lost_parts = rows != self.main_rows().items();
            self.set_main_rows(rows.into());
        }
    }

    /// Adds a row after the given one, and gives it. A component starts without figures.
    pub fn add_row(&mut self, after: usize) -> Result<usize> {
        let mut row = (after + 1).min(self.rows());
        let path = self.row_path(after);
        let pattern = self.document.root.at(&path).clone();
        let new = match &self.tab {
            Tab::Nodes => {
                row = self.add_node(after);
                None
            }
            Tab::Cells if self.has_only_n() => {
                self.change_ids(|ids| ids.splice(row..row, 1));
                self.resize(&(self.n() + 1).to_string()).map(|()| None)?
            }
            Tab::CellList(list @ ("nodes" | "hubs")) => {
                let taken = |name: &str| {
                    self.cell_shape()
                        .is_some_and(|shape| shape.strip.slots.iter().any(|slot| slot.name == name))
                };
                Some(Node::text(templates::fresh_name(
                    if *list == "hubs" { "hub" } else { "N" },
                    self.rows() + 1,
                    taken,
                )))
            }
            Tab::CellList(_) if pattern.is_null() => {
                let first = Node::text(self.showing(&Tab::CellList("nodes")).text(0, 0));
                Some(Node::map([("from", first.clone()), ("to", first)]))
            }
            Tab::Edges => Some(Sheet::edge_after(&pattern)),
            Tab::Shared => Some(self.shared_after(after)),
            Tab::Matrix(_) => Some(Node::list(pattern.iter().map(|_| "0".into()))),
            // A new component starts empty, as figures copied from a neighbour would pass for known
            // ones.
            Tab::Components | Tab::Options => Some(Node::map([])),
            Tab::Profile => Some("".into()),
            _ if pattern.as_text().is_some() => Some(pattern),
            _ => Some(pattern.with("name", Node::Null).with(COUNT.key, Node::Null)),
        };
        match new {
            Some(new) => self.splice(row..row, vec![new])?,
            None => self.tidy(),
        }
        Ok(row)
    }

    /// Fails if this many rows are too slow to write at once. Each write copies the list of shared
    /// parts.
    pub fn check_amount(&self, rows: usize) -> Result<()> {
        if self.tab == Tab::Shared && rows > 1000 {
            bail!(
                "that is over the limit of 1,000 shared parts at once; take fewer, or use a param"
            );
        }
        Ok(())
    }

    /// Adds rows like the last one until there are so many.
    pub fn grow_to(&mut self, rows: usize) -> Result<()> {
        if rows <= self.rows() {
            return Ok(());
        }
        self.check_amount(rows - self.rows())?;
        let added = self.add_row(self.rows().saturating_sub(1))?;
        let copies = self
            .copy_rows(&[added])?
            .into_iter()
            .cycle()
            .take(rows - self.rows())
            .collect();
        self.splice(added..added, copies)
    }

    pub fn delete_rows(&mut self, rows: &[usize]) -> Result<()> {
        if rows.len() >= self.rows()
            && !matches!(
                self.tab,
                Tab::CellList("edges" | "links" | "hubs") | Tab::Shared | Tab::Options
            )
        {
            bail!("the table needs at least one row");
        }
        self.change_row_ids(|ids| stretches(rows).for_each(|rows| ids.splice(rows, 0)));
        match self.tab {
            Tab::Nodes => self.remove_nodes(rows)?,
            Tab::Shared => self.remove_shared(rows),
            Tab::Cells if self.has_only_n() => self.resize(&(self.n() - rows.len()).to_string())?,
            _ => stretches(rows).for_each(|stretch| self.replace(stretch, Vec::new())),
        }
        self.tidy();
        Ok(())
    }

    /// Adds a column of zeros to a matrix after the given one, or removes that one.
    pub fn change_columns(&mut self, column: usize, add: bool) -> Result<()> {
        if !matches!(self.tab, Tab::Matrix(_)) || (!add && self.columns.len() < 2) {
            bail!("this works on a matrix's entries, where t leads, and one column must stay");
        }
        let change = |row: &Node| {
            let mut entries = row.items();
            if add {
                entries.insert((column + 1).min(entries.len()), "0".into());
            } else if column < entries.len() {
                entries.remove(column);
            }
            entries.into()
        };
        let path = self.list_path();
        self.document.root = self.document.root.with_at(
            &path,
            Node::list(self.document.root.at(&path).iter().map(change)),
        );
        self.tidy();
        Ok(())
    }
}
