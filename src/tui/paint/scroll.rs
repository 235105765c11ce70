//! A scroll is a position in a text that is longer than its pane.

use std::cell::Cell;

use ratatui::layout::Rect;

use super::painter::Painter;
use crate::tui::geometry::line;
use crate::tui::keys::Motion;
use crate::tui::theme::Role;

#[derive(Clone, Default)]
pub struct Scroll {
    pub line: usize,
    /// Only drawing knows the furthest position, as drawing does the wrapping.
    limit: Cell<usize>,
}

impl Scroll {
    pub fn go(&mut self, motion: Motion, page: usize) {
        self.line = motion.apply(self.line, self.limit.get() + 1, 1, page);
    }

    /// Returns the first line to show in the area, of a text with this many `lines`.
    pub fn first(&self, lines: usize, area: Rect) -> usize {
        self.limit
            .set(lines.saturating_sub(usize::from(area.height)));
        self.line.min(self.limit.get())
    }

    /// Wraps the lines, and says in the pane's corner which of them show.
    pub fn draw(&self, painter: &mut Painter, pane: Rect, area: Rect, lines: &[String]) {
        let lines: Vec<String> = lines
            .iter()
            .flat_map(|text| painter.wrap(text, area.width))
            .collect();
        let first = self.first(lines.len(), area);
        let height = usize::from(area.height);
        for (index, text) in lines.iter().skip(first).take(height).enumerate() {
            painter.text(line(area, index), text, Role::Text);
        }
        if lines.len() > height {
            let shown = format!("{}-{} of {} lines", first + 1, first + height, lines.len());
            painter.corner(pane, &shown, Role::Faint);
        }
    }
}
