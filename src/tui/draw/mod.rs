//! Drawing the state. One file for each pane; none of them changes anything.

mod chart;
mod chrome;
mod compare;
mod diagram;
mod glyphs;
mod graph;
mod growth;
mod importance;
mod overlay;
mod painter;
mod plot;
mod results;
mod settings;
mod source;
mod sparklines;
mod table;
mod view;

pub use chrome::tab_at;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::App;
use super::layout::{Layout, SMALLEST};
use super::theme::Role;
use painter::Painter;

type Draw = fn(&mut Painter, Rect);

pub fn frame(app: &App) -> Buffer {
    let area = Rect::new(0, 0, app.size.0, app.size.1);
    let mut painter = Painter::new(app, area);
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        let notice = format!(
            "Too small: nubar needs {} by {}, and is complete at 80 by 24.",
            SMALLEST.0, SMALLEST.1
        );
        painter.paragraph(area, &notice, Role::Text);
        return painter.finish();
    }
    let layout = Layout::of(app);
    let panes: [(Rect, Draw); 7] = [
        (layout.table, table::draw),
        (layout.settings, settings::draw),
        (layout.diagram, diagram::draw),
        (layout.results, results::draw),
        (layout.sparklines, sparklines::draw),
        (layout.view, view::draw),
        (layout.source, source::draw),
    ];
    for (area, draw) in panes.into_iter().filter(|(area, _)| !area.is_empty()) {
        draw(&mut painter, area);
    }
    chrome::header(&mut painter, area);
    overlay::draw(&mut painter, area);
    chrome::status(&mut painter, area);
    painter.finish()
}
