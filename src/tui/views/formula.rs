//! This view shows the generating functions.

use ratatui::layout::Rect;

use super::growth::{Grow, Grown};
use crate::analysis::formula::Notation;
use crate::error::Result;
use crate::tui::app::{App, View};
use crate::tui::geometry::inside;
use crate::tui::paint::Painter;

#[derive(Default)]
pub struct FormulaView;

impl View for FormulaView {
    type Query = Grow;

    fn title(&self, _: &App) -> String {
        "Generating functions".into()
    }

    fn query(&self, _: &App) -> Option<Grow> {
        Some(Grow)
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, grown: &Grown) {
        let lines = grown.report.formula_lines();
        app.views.scroll.draw(painter, pane, inside(pane), &lines);
    }

    fn text(grown: &Grown) -> Option<Result<String>> {
        Some(grown.report.export(Notation::SymPy))
    }
}
