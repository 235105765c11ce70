//! This module holds the table and the settings of the system on show, with the cursor, the
//! selection, the blocks stepped into and the clipboard.

mod grid;

pub use grid::{Grid, Sorting};

use std::ops::RangeInclusive;
use std::rc::Rc;

use ratatui::layout::Position;

use super::geometry::inside;
use super::keys::Motion;
use super::panes::{Areas, Pane, settings_per_line};
use super::sheet::FaultyRow;
use super::sheet::{Content, Facet, Sheet, Tab};
use crate::error::{Key, Result, bail};
use crate::model::Address;
use crate::scenario::grammar::Figure;
use crate::scenario::{Document, Node};
use crate::text::quoted;

/// This says where the cursor is, in a form that outlives the sheet.
#[derive(Clone)]
pub struct Bookmark {
    cell: CellAddress,
    trail: Vec<Entered>,
}

#[derive(Clone)]
struct CellAddress {
    home: Vec<Key>,
    tab: Tab,
    row: usize,
    column: usize,
}

/// The user stepped into this block.
#[derive(Clone)]
pub struct Entered {
    pub name: String,
    /// The block was entered through this part of the outer system.
    pub member: Option<Address>,
    /// The block is this shared part, if it is not a copy.
    shared: Option<String>,
    from: CellAddress,
}

#[derive(Clone)]
pub struct Tables {
    table: Grid,
    /// The system's own table waits here while one of the scenario's is on show.
    behind: Option<Grid>,
    settings: Grid,
    trail: Vec<Entered>,
    /// The selected lines have their other end here.
    anchor: Option<usize>,
    clipboard: Option<(Tab, Rc<[Node]>)>,
    /// The cursor came from here, while the table shows an offered row that the document does not
    /// have yet.
    offered: Option<usize>,
    search: String,
}

fn whole_system() -> Vec<Key> {
    vec!["system".into()]
}

impl Tables {
    pub fn new() -> Tables {
        let grid = Grid::new(Sheet::new(
            Document::default(),
            whole_system(),
            &Tab::Components,
            Figure::P,
        ));
        Tables {
            settings: grid.clone(),
            table: grid,
            behind: None,
            trail: Vec::new(),
            anchor: None,
            clipboard: None,
            offered: None,
            search: String::new(),
        }
    }

    /// Starts on another document. The clipboard and the search stay.
    pub fn open(&mut self, document: &Document) {
        let sheet = Sheet::new(
            document.clone(),
            whole_system(),
            &Tab::Components,
            Figure::P,
        );
        self.settings = Grid::new(sheet.showing(&Tab::Settings));
        self.table = Grid::new(sheet);
        self.trail = Vec::new();
        self.anchor = None;
        self.offered = None;
        self.behind = None;
    }

    pub fn table(&self) -> &Grid {
        &self.table
    }

    pub fn sheet(&self) -> &Sheet {
        &self.table.sheet
    }

    /// Returns the table whose parts the diagram draws.
    pub fn pictured(&self) -> &Grid {
        self.behind.as_ref().unwrap_or(&self.table)
    }

    pub fn settings(&self) -> &Grid {
        &self.settings
    }

    /// Returns the grid that editing keys act on.
    pub fn grid(&self, focus: Pane) -> &Grid {
        match focus {
            Pane::Settings => &self.settings,
            _ => &self.table,
        }
    }

    pub fn trail(&self) -> &[Entered] {
        &self.trail
    }

    /// Returns the part of the whole system that the cursor is on or inside.
    pub fn selected_member(&self) -> Option<Address> {
        self.cursor_path().into_iter().next()
    }

    /// Returns the path to the table on show as the results have it, where a shared part starts a
    /// new path. Returns `None` inside a block that was not entered through a part.
    pub fn path(&self) -> Option<Vec<Address>> {
        let step = |path: Option<Vec<Address>>, entered: &Entered| match &entered.shared {
            Some(name) => Some(vec![Address::Shared(name.into())]),
            None => Some([path?, vec![entered.member.clone()?]].concat()),
        };
        let trail = if self.sheet().tab == Tab::Shared {
            &[]
        } else {
            &self.trail[..]
        };
        trail.iter().fold(Some(Vec::new()), step)
    }

    /// Returns the path to the table on show, extended to the cursor's part.
    pub fn cursor_path(&self) -> Vec<Address> {
        let own = if self.has_offer() {
            None
        } else {
            self.table.member()
        };
        self.path()
            .map_or(Vec::new(), |path| path.into_iter().chain(own).collect())
    }

    /// Returns the shared part that the cursor is on, or that its cell names.
    pub fn shared_here(&self, focus: Pane) -> Option<String> {
        let grid = self.grid(focus);
        grid.sheet.shared_at(grid.row(), grid.column)
    }

    pub fn anchor(&self) -> Option<usize> {
        self.anchor
    }

    pub fn select_from(&mut self, anchor: Option<usize>) {
        self.anchor = anchor;
    }

    pub fn selected_lines(&self) -> RangeInclusive<usize> {
        let line = self.table.line;
        let anchor = self.anchor.unwrap_or(self.table.line);
        line.min(anchor)..=line.max(anchor)
    }

    /// Keeps rows of the table on show, to paste into one like it.
    pub fn copy(&mut self, rows: Option<Vec<Node>>) {
        self.clipboard = rows.map(|rows| (self.sheet().tab.clone(), rows.into()));
    }

    pub fn copied(&self) -> Option<Vec<Node>> {
        let (tab, rows) = self.clipboard.as_ref()?;
        (*tab == self.sheet().tab).then(|| rows.to_vec())
    }

    pub fn search(&self) -> &str {
        &self.search
    }

    pub fn search_for(&mut self, text: &str) {
        self.search = text.into();
    }

    /// Sorts the view. The cursor stays on its row.
    pub fn sort(&mut self, sorting: Option<Sorting>) {
        let row = self.table.row();
        self.table.sorting = sorting;
        self.anchor = None;
        self.go_to_row(row);
    }

    pub fn show_figure(&mut self, figure: Facet) {
        self.table.sheet.figure = figure;
    }

    pub fn show_tab(&mut self, tab: &Tab) {
        let sheet = self.sheet().showing(tab);
        let before = self.pictured().clone();
        let behind = self.behind.take();
        self.table = Grid::new(sheet);
        self.anchor = None;
        if tab.is_of_the_scenario() {
            self.behind = Some(before);
        } else if let Some(grid) = behind.filter(|grid| grid.sheet.tab == *tab) {
            self.go_to(grid.row(), grid.column);
        }
    }

    pub fn go_to(&mut self, row: usize, column: usize) {
        self.table.go_to(row, column);
    }

    pub fn go_to_setting(&mut self, row: usize) {
        self.settings.go_to(row, 0);
    }

    pub fn go_to_row(&mut self, row: usize) {
        self.go_to(row, self.table.column);
    }

    pub fn move_cursor(&mut self, motion: Motion, focus: Pane, areas: Areas) {
        let table = &mut self.table;
        let settings = &mut self.settings;
        if focus == Pane::Settings {
            let step = settings_per_line(areas.settings);
            let page = inside(areas.settings).height;
            settings.line = motion.apply(settings.line, settings.sheet.rows(), step, page.into());
        } else if motion.is_sideways() {
            table.column = motion.apply(table.column, table.sheet.columns.len(), 1, 1);
        } else {
            table.line = motion.apply(table.line, table.sheet.rows(), 1, areas.page(Pane::Table));
        }
    }

    /// Goes to the next cell to type in, or the one before, across rows. Returns false if there is
    /// none.
    pub fn tab(&mut self, focus: Pane, forwards: bool) -> bool {
        let grid = if focus == Pane::Settings {
            &mut self.settings
        } else {
            &mut self.table
        };
        let width = grid.sheet.columns.len();
        let here = grid.line * width + grid.column;
        let cells = grid.sheet.rows() * width;
        // Tab never leaves an offered row for another.
        let within = match self.offered {
            Some(_) => grid.line * width..(grid.line + 1) * width,
            None => 0..cells,
        };
        let stops = |cell: &usize| {
            grid.sheet
                .is_tab_stop(grid.row_at(cell / width), cell % width)
        };
        let found = if forwards {
            (here + 1..within.end).find(stops)
        } else {
            (within.start..here).rfind(stops)
        };
        if let Some(cell) = found {
            grid.line = cell / width;
            grid.column = cell % width;
        }
        found.is_some()
    }

    /// Shows a new row below the cursor's, with the cursor on the first thing to type in it.
    /// It is gone again unless the sheet is committed.
    pub fn offer_row(&mut self) -> Result<()> {
        let mut sheet = self.sheet().clone();
        let from = self.table.row();
        let row = sheet.add_row(from)?;
        let column = sheet
            .lacking_end(row)
            .or((0..sheet.columns.len()).find(|&column| sheet.is_tab_stop(row, column)));
        self.sort(None);
        self.table.replace(sheet);
        self.go_to(row, column.unwrap_or(0));
        self.offered = Some(from);
        Ok(())
    }

    /// Goes to a row, and in a list of components to its first figure.
    pub fn go_to_figures(&mut self, row: usize) {
        match self.sheet().tab {
            Tab::Components | Tab::Shared => self.go_to(row, self.sheet().first_column()),
            _ => self.go_to_row(row),
        }
    }

    pub fn has_offer(&self) -> bool {
        self.offered.is_some()
    }

    /// Shows the row on offer with more of it typed.
    pub fn amend_offer(&mut self, sheet: Sheet) {
        self.table.replace(sheet);
    }

    pub fn withdraw_row(&mut self, document: &Document) {
        if let Some(from) = self.offered {
            self.refresh(document);
            self.go_to_figures(from);
        }
    }

    /// Puts the cursor on the cell at a point inside a pane.
    pub fn point_at(&mut self, at: Position, pane: Pane, mut areas: Areas) {
        let area = *areas.of(pane);
        let inner = inside(area);
        let line = usize::from(at.y - inside(area).y);
        if pane == Pane::Table && line > 0 {
            let table = &self.table;
            let mut columns = table.columns_in(area).into_iter();
            let column = columns.find(|(_, own)| own.contains(at));
            let column = column.map_or(table.column, |(column, _)| column);
            self.go_to(table.row_at(table.top + line - 1), column);
        } else if pane == Pane::Settings {
            let per_line = settings_per_line(area);
            let across = usize::from(at.x - inner.x) * per_line / usize::from(inner.width);
            self.settings
                .go_to((self.settings.top + line) * per_line + across, 0);
        }
    }

    pub fn keep_cursor_in_view(&mut self, areas: Areas) {
        if let height @ 1.. = usize::from(inside(areas.settings).height) {
            self.settings
                .scroll_down(settings_per_line(areas.settings), height);
        }
        if !areas.table.is_empty() {
            self.table.scroll_down(1, areas.page(Pane::Table));
        }
    }

    pub fn bookmark(&self) -> Bookmark {
        let home = self.sheet().home.clone();
        let tab = self.sheet().tab.clone();
        Bookmark {
            cell: CellAddress {
                home,
                tab,
                row: self.table.row(),
                column: self.table.column,
            },
            trail: self.trail.clone(),
        }
    }

    pub fn return_to(&mut self, document: &Document, Bookmark { cell, trail }: Bookmark) {
        self.trail = trail;
        self.lay_out(document, cell.home, &cell.tab);
        self.go_to(cell.row, cell.column);
    }

    /// Lays the sheets out anew, for the system at `home` if it still exists.
    fn lay_out(&mut self, document: &Document, home: Vec<Key>, tab: &Tab) {
        let home = if document.root.at(&home).is_null() {
            whole_system()
        } else {
            home
        };
        if home.len() == 1 {
            self.trail.clear();
        }
        self.adopt(Sheet::new(document.clone(), home, tab, self.sheet().figure));
    }

    /// Follows any change of the document.
    pub fn refresh(&mut self, document: &Document) {
        self.lay_out(
            document,
            self.sheet().home.clone(),
            &self.sheet().tab.clone(),
        );
    }

    /// Leaves all blocks.
    pub fn show_system(&mut self, document: &Document, tab: &Tab) {
        self.lay_out(document, whole_system(), tab);
    }

    /// Shows a sheet that is already laid out.
    pub fn adopt(&mut self, sheet: Sheet) {
        self.offered = None;
        self.settings.replace(sheet.showing(&Tab::Settings));
        let tabs = sheet.tabs();
        let kept = self
            .behind
            .take()
            .filter(|grid| grid.sheet.home == sheet.home && tabs.contains(&grid.sheet.tab));
        self.behind = sheet.tab.is_of_the_scenario().then(|| match kept {
            Some(mut grid) => {
                grid.replace(sheet.showing(&grid.sheet.tab));
                grid
            }
            None => Grid::new(sheet.showing(&tabs[0])),
        });
        if sheet.tab == self.sheet().tab && sheet.home == self.sheet().home {
            self.table.replace(sheet);
        } else {
            self.table = Grid::new(sheet);
        }
        self.anchor = self.anchor.filter(|&line| line < self.sheet().rows());
    }

    /// Returns the block that the cursor is on, as a copy or as a shared part.
    pub fn block_here(&self, focus: Pane) -> Option<String> {
        let grid = self.grid(focus);
        let root = &grid.sheet.document.root;
        let scope = &grid.sheet.scope;
        match grid.content() {
            Content::Block(name) => Some(name.into()),
            Content::Part(part) => part.block(root, scope).or_else(|| {
                Some(
                    root.get("shared")
                        .get(&part.shared(root, scope)?)
                        .get("block")
                        .as_text()?
                        .into(),
                )
            }),
            _ => None,
        }
    }

    pub fn step_in(&mut self, document: &Document, focus: Pane) -> Result<()> {
        let Some(name) = self.block_here(focus) else {
            bail!("this part is not a block; B makes it one")
        };
        if document.root.get("blocks").get(&name).is_null() {
            bail!("there is no block {}; B makes one", quoted(&name));
        }
        let home = vec!["blocks".into(), name.as_str().into()];
        let member = if focus != Pane::Settings {
            self.table.member()
        } else {
            None
        };
        let from = self.bookmark().cell;
        let shared = self
            .shared_here(focus)
            .and_then(|name| self.sheet().shared_row(&name));
        let shared = shared.map(|row| self.sheet().shared_parts()[row].0.trim().into());
        self.trail.push(Entered {
            name,
            member,
            shared,
            from,
        });
        self.lay_out(document, home, &Tab::Components);
        self.anchor = None;
        self.settings.line = 0;
        Ok(())
    }

    /// Puts the cursor on a part, stepping into the blocks on the way to it.
    pub fn jump_to(&mut self, document: &Document, path: &[Address]) -> Result<()> {
        self.show_system(document, &Tab::Components);
        for (depth, member) in path.iter().enumerate() {
            let Some((tab, row, column)) = self.sheet().find(member) else {
                bail!("that part is no longer in the model")
            };
            self.show_tab(&tab);
            self.go_to(row, column);
            if depth + 1 < path.len() {
                self.step_in(document, Pane::Table)?;
            }
        }
        Ok(())
    }

    pub fn go_to_fault(&mut self, document: &Document, row: FaultyRow) {
        if !row.is_in(self.sheet()) {
            self.show_system(document, &Tab::Components);
            if let [_, Key::Name(name)] = &row.home[..] {
                let (name, from) = (name.to_string(), self.bookmark().cell);
                self.trail.push(Entered {
                    name,
                    member: None,
                    shared: None,
                    from,
                });
            }
            self.lay_out(document, row.home, &row.tab);
        }
        self.go_to_figures(row.index);
    }

    pub fn step_out(&mut self, document: &Document) {
        if let Some(Entered { from: cell, .. }) = self.trail.pop() {
            let trail = self.trail.clone();
            self.return_to(document, Bookmark { cell, trail });
        }
    }
}
