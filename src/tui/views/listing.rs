//! A listing is a sentence over a table of which one row is chosen. The planner's views share it.

use ratatui::layout::Rect;

use crate::report::record::aligned;
use crate::tui::app::App;
use crate::tui::geometry::{inside, line, split_columns, split_rows, window};
use crate::tui::keys::Motion;
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::theme::Role;

/// A view lists at most so many rows.
pub const MOST_ROWS: usize = 1000;
pub const DIGITS: usize = 5;

pub struct Listing {
    pub summary: String,
    /// The header is the first row.
    pub rows: Vec<Vec<String>>,
    /// A pane that cannot have all the columns after the first takes them in this order.
    pub priorities: &'static [usize],
    /// The first column is cut short to make room for this many of the `priorities`.
    pub vital: usize,
    /// This row is the chosen one until the user moves.
    pub advised: Option<usize>,
}

/// The rows are sorted by the column of this index and title.
pub struct Sort(Option<(usize, String)>);

impl Sort {
    pub fn apply(self, app: &mut App) {
        app.views.scroll.line = 0;
        app.views.sorted_by = self.0.as_ref().map(|(column, _)| *column);
        app.status.say(match self.0 {
            Some((_, title)) => format!("Sorted by {title}; Space S takes the next column"),
            None => "The view is in its own order".into(),
        });
    }
}

/// Returns the number that a cell starts with. Cells without one come last.
fn number_in(cell: &str) -> f64 {
    let word: &str = cell.split_whitespace().next().unwrap_or("");
    let digits: &str = word.trim_matches(['~', '%', '+']);
    digits.parse().unwrap_or(f64::INFINITY)
}

impl Listing {
    /// Returns the indices of the rows below the header, in the order on the screen.
    fn order(&self, app: &App) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows.len() - 1).collect();
        if let Some(column) = app.views.sorted_by.filter(|&own| own < self.rows[0].len()) {
            let cell = |row: usize| self.rows[row + 1][column].as_str();
            order.sort_by(|&one, &other| {
                let by_number = number_in(cell(one)).total_cmp(&number_in(cell(other)));
                by_number.then_with(|| cell(one).cmp(cell(other)))
            });
        }
        order
    }

    fn line(&self, app: &App) -> usize {
        let is_advised = !app.views.has_moved && app.views.sorted_by.is_none();
        let line = self
            .advised
            .filter(|_| is_advised)
            .unwrap_or(app.views.scroll.line);
        line.min(self.rows.len().saturating_sub(2))
    }

    /// Returns the chosen row's index among the rows below the header.
    pub fn chosen(&self, app: &App) -> usize {
        self.order(app).get(self.line(app)).copied().unwrap_or(0)
    }

    pub fn after(&self, app: &App, motion: Motion) -> usize {
        let page: usize = app.areas().page(Pane::View);
        motion.apply(self.line(app), self.rows.len() - 1, 1, page)
    }

    pub fn lines(&self, app: &App) -> Vec<String> {
        let order = self.order(app).into_iter();
        order.map(|row| self.rows[row + 1].join(" ")).collect()
    }

    /// Returns the next column to sort by, ascending. After the last comes the view's own order.
    pub fn next_sort(&self, app: &App) -> Sort {
        let is_shown = |column: &usize| *column == 0 || self.priorities.contains(column);
        let from: usize = app.views.sorted_by.map_or(0, |column| column + 1);
        let column: Option<usize> = (from..self.rows[0].len()).find(is_shown);
        Sort(column.map(|column| (column, self.rows[0][column].clone())))
    }

    pub fn text(&self) -> String {
        [vec![self.summary.clone()], aligned(&self.rows)]
            .concat()
            .join("\n")
    }

    /// Returns the width of each column, which is 0 for one that is left out.
    pub fn widths(&self, painter: &Painter, room: usize) -> Vec<usize> {
        let wanted = |column: usize| {
            self.rows
                .iter()
                .map(|row| painter.width(&row[column]) + 2)
                .max()
                .unwrap_or(0)
        };
        let vital = self.priorities[..self.vital]
            .iter()
            .filter(|&&column| column < self.rows[0].len())
            .map(|&column| wanted(column));
        let reserved = wanted(0).min(room.saturating_sub(vital.sum()));
        let mut widths = vec![0; self.rows[0].len()];
        let mut left = room - reserved;
        for &column in self
            .priorities
            .iter()
            .filter(|&&column| column < self.rows[0].len())
        {
            widths[column] = Some(wanted(column))
                .filter(|&width| width <= left + 2)
                .unwrap_or(0);
            left = left.saturating_sub(widths[column]);
        }
        widths[0] = wanted(0).min((room + 2).saturating_sub(widths.iter().sum()));
        widths
    }

    /// Draws the listing. `is_weak` says which rows stand out.
    pub fn draw(
        &self,
        painter: &mut Painter,
        app: &App,
        pane: Rect,
        is_weak: impl Fn(usize) -> bool,
    ) {
        let area = painter.paragraph(inside(pane), &self.summary, Role::Text);
        let Some(chosen) = self.rows.get(self.chosen(app) + 1) else {
            return;
        };
        // A name that is cut short is spelled out below.
        let room = self.widths(painter, usize::from(area.width).saturating_sub(1))[0];
        let is_short = self
            .rows
            .iter()
            .any(|row| painter.width(&row[0]) + 2 > room);
        let (area, below) = split_rows(
            area,
            area.height
                .saturating_sub(if is_short && area.height > 4 { 2 } else { 0 }),
        );
        painter.paragraph(below, &chosen[0], Role::Faint);
        self.draw_rows(painter, app, (pane, area), is_weak);
    }

    /// Draws the header and the rows in a part of the pane.
    pub fn draw_rows(
        &self,
        painter: &mut Painter,
        app: &App,
        (pane, area): (Rect, Rect),
        is_weak: impl Fn(usize) -> bool,
    ) {
        let count = self.rows.len() - 1;
        let chosen = self.chosen(app);
        if count == 0 {
            return;
        }
        let widths = self.widths(painter, usize::from(area.width).saturating_sub(1));
        let height = usize::from(area.height).saturating_sub(1);
        let order: Vec<usize> = self.order(app);
        let first: usize = window(self.line(app), count, height);
        let indices = order[first..].iter().copied().take(height).map(Some);
        for (y, index) in [None].into_iter().chain(indices).enumerate() {
            let is_chosen = index == Some(chosen) && app.is_in(Pane::View);
            let role = index.map_or(Role::Faint, |index| {
                Role::Text.unless(is_weak(index), Role::Weak)
            });
            let marker = if is_chosen {
                ">"
            } else if role == Role::Weak {
                "!"
            } else {
                " "
            };
            let mut rest = painter.text(line(area, y), marker, Role::Focus);
            for (column, (cell, &width)) in self.rows[index.map_or(0, |index| index + 1)]
                .iter()
                .zip(&widths)
                .enumerate()
            {
                let own = split_columns(rest, width.saturating_sub(2) as u16).0;
                rest = split_columns(rest, width as u16).1;
                painter.text(
                    own,
                    cell,
                    role.unless(is_chosen && column == 0, Role::Cursor),
                );
            }
        }
        painter.footer(
            pane,
            &format!("{}/{count}", self.line(app) + 1),
            Role::Faint,
        );
    }
}
