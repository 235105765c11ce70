//! Draws the state. Each pane has one file, and none of them changes anything.

mod diagram;
pub mod footer;
mod graph;
mod header;
pub mod measures;
mod nested;
mod profile;
mod results;
pub mod settings;
pub mod shares;
mod sketch;
pub mod sparkline;
pub mod table;
pub mod tinting;

pub use graph::differs_through;

use ratatui::layout::Rect;

use super::app::App;
use super::paint::Frame;
use super::paint::Painter;
use super::panes::SMALLEST;
use super::theme::Role;

type Draw = fn(&mut Painter, &App, Rect);

pub fn frame(app: &App) -> Frame {
    let area = Rect::new(0, 0, app.host.size.0, app.host.size.1);
    let mut painter = Painter::new(&app.host.theme, app.host.environment.ascii, area);
    painter.charset = app.host.environment.charset;
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        let notice = format!(
            "Too small: nubar needs {} by {}, and is complete at 80 by 24.",
            SMALLEST.0, SMALLEST.1
        );
        painter.paragraph(area, &notice, Role::Text);
        return painter.finish();
    }
    let areas = app.areas();
    let panes: [(Rect, Draw); 6] = [
        (areas.settings_line, settings::draw_line),
        (areas.table, table::draw),
        (areas.settings, settings::draw),
        (areas.diagram, diagram::draw),
        (areas.results, results::draw),
        (areas.sparkline, sparkline::draw),
    ];
    for (area, draw) in panes.into_iter().filter(|(area, _)| !area.is_empty()) {
        draw(&mut painter, app, area);
    }
    if let Some(view) = app.views.named(app.panes.view)
        && !areas.view.is_empty()
    {
        view.draw_pane(&mut painter, app, areas.view);
    }
    header::draw(&mut painter, app, area);
    for layer in app.layers.iter() {
        layer.draw(&mut painter, app);
    }
    footer::draw(&mut painter, app, area);
    painter.finish()
}
