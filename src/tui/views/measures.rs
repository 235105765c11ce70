//! This view shows every measure with all its sure digits, as `eval` prints them.

use ratatui::layout::Rect;

use crate::analysis::{Study, verdict};
use crate::error::Result;
use crate::report::plain::Plain;
use crate::report::record::aligned;
use crate::report::results::Results;
use crate::tui::app::{App, View};
use crate::tui::geometry::inside;
use crate::tui::paint::Painter;
use crate::tui::work::{Context, Query};

#[derive(Default, PartialEq)]
pub struct Measures;

impl Query for Measures {
    type Answer = Vec<String>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Vec<String>> {
        let results: Results = Results::of(study, false)?;
        let plain: Plain = Plain {
            outcome: &results.outcome,
            regime: results.regime,
            unit: study.model.time_unit,
            verdicts: &verdict::all(study)?,
        };
        let rows: Vec<String> = aligned(&results.rows(plain.unit));
        Ok([rows, vec![String::new()], plain.sentences()].concat())
    }
}

impl View for Measures {
    type Query = Measures;

    fn title(&self, _: &App) -> String {
        "All measures".into()
    }

    fn query(&self, _: &App) -> Option<Measures> {
        Some(Measures)
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, lines: &Vec<String>) {
        app.views.scroll.draw(painter, pane, inside(pane), lines);
    }

    fn text(lines: &Vec<String>) -> Option<Result<String>> {
        Some(Ok(lines.join("\n")))
    }
}
