//! This view shows the results as exact fractions.

use ratatui::layout::Rect;

use crate::analysis::Study;
use crate::error::Result;
use crate::report::results::exact_rows;
use crate::tui::app::{App, View};
use crate::tui::geometry::inside;
use crate::tui::paint::Painter;
use crate::tui::work::{Context, Query};

#[derive(Default, PartialEq)]
pub struct Fractions;

impl Query for Fractions {
    type Answer = Vec<String>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Vec<String>> {
        let rows = exact_rows(&study.evaluator.exact(study.control)?).into_iter();
        Ok(rows
            .map(|(label, value)| format!("{label} = {value}"))
            .collect())
    }
}

impl View for Fractions {
    type Query = Fractions;

    fn title(&self, _: &App) -> String {
        "Exact fractions".into()
    }

    fn query(&self, _: &App) -> Option<Fractions> {
        Some(Fractions)
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, lines: &Vec<String>) {
        app.views.scroll.draw(painter, pane, inside(pane), lines);
    }

    fn text(lines: &Vec<String>) -> Option<Result<String>> {
        Some(Ok(lines.join("\n")))
    }
}
