//! This module places the nodes' names, so that none touches another or covers a node.

use super::{Cell, MapLayout, cell_of, trace};

#[derive(Clone, Copy, PartialEq)]
enum Occupant {
    Free,
    Link,
    Node,
    /// The cell holds a node or a sign that must stay in sight.
    Taken,
    Label,
}

struct LabelGrid<'a> {
    layout: &'a MapLayout,
    cells: Vec<Occupant>,
}

impl LabelGrid<'_> {
    fn index(&self, cell: Cell) -> Option<usize> {
        self.layout
            .shows(cell)
            .then(|| cell.1 as usize * self.layout.size.0 + cell.0 as usize)
    }

    fn at(&self, cell: Cell) -> Option<Occupant> {
        self.index(cell).map(|index| self.cells[index])
    }

    fn set(&mut self, cell: Cell, ground: Occupant) {
        if let Some(index) = self.index(cell) {
            self.cells[index] = ground;
        }
    }

    /// Returns how much a label here would hide or confuse, if it may stand here at all.
    fn cost(&self, node: Cell, (x, y): Cell, width: i32, is_vital: bool) -> Option<i32> {
        let mut cost = 0;
        for column in x - 1..=x + width {
            let is_margin = column < x || column == x + width;
            cost += match self.at((column, y)) {
                Some(Occupant::Label) => return None,
                _ if (column, y) == node => 0,
                None | Some(Occupant::Link) if is_margin => 0,
                Some(Occupant::Free) => 0,
                Some(Occupant::Link) => 3,
                Some(Occupant::Node) if is_vital => 30,
                None | Some(Occupant::Node | Occupant::Taken) => return None,
            };
        }
        // Two names with one mark between them read as one.
        let is_crowded = |column: i32| self.at((column, y)) == Some(Occupant::Label);
        Some(cost + 12 * i32::from(is_crowded(x - 2) || is_crowded(x + width + 1)))
    }
}

impl MapLayout {
    /// Returns where each label starts, if there is room for it. `wanted` has nodes with the widths
    /// of their labels, the most important first. The first `vital` of them may cover other nodes
    /// if they must. No label covers one of the `signs`.
    pub fn labels(
        &self,
        wanted: &[(usize, usize)],
        vital: usize,
        signs: &[Cell],
    ) -> Vec<Option<Cell>> {
        let mut grid = LabelGrid {
            layout: self,
            cells: vec![Occupant::Free; self.size.0 * self.size.1],
        };
        for point in self
            .links
            .iter()
            .flat_map(|course| trace(course, self.size, (1.0, 1.0)))
        {
            grid.set(cell_of(point), Occupant::Link);
        }
        self.nodes
            .iter()
            .for_each(|&node| grid.set(node, Occupant::Node));
        let kept = wanted
            .iter()
            .take(vital)
            .map(|&(node, _)| &self.nodes[node]);
        kept.chain(signs)
            .for_each(|&cell| grid.set(cell, Occupant::Taken));
        let place = |(rank, &(node, width)): (usize, &(usize, usize))| {
            let node @ (x, y) = self.nodes[node];
            let width = width.min(self.size.0 + 1) as i32;
            let beside = [(x + 1, y), (x - width, y)];
            let over = [x - width / 2, x, x + 1 - width, x + 1, x - width]
                .into_iter()
                .flat_map(|x| [(x, y - 1), (x, y + 1)]);
            let is_visible = grid.at(node).is_some_and(|own| own != Occupant::Label);
            if !is_visible {
                return None;
            }
            let starts = beside.into_iter().chain(over);
            let priced = starts.zip(0..).filter_map(|(start, order)| {
                Some((
                    grid.cost(node, start, width, rank < vital)? + order / 2,
                    start,
                ))
            });
            // A name that would hide much of the links is better left out.
            let (_, start) = priced
                .filter(|&(cost, _)| rank < vital || cost <= 16)
                .min_by_key(|own| own.0)?;
            (0..width).for_each(|offset| grid.set((start.0 + offset, start.1), Occupant::Label));
            Some(start)
        };
        wanted.iter().enumerate().map(place).collect()
    }
}
