//! A sparkline shows the demand profile, with the row under the cursor marked.

use ratatui::layout::Rect;
use ratatui::widgets::{Sparkline, Widget};

use crate::number::{Quantity, format};
use crate::scenario::Node;
use crate::scenario::demand::{DEMAND, VALUES};
use crate::scenario::grammar::amounts::split_unit;
use crate::tui::app::App;
use crate::tui::geometry::{after, split_rows};
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let sheet = app.tables.sheet();
    let number = |value: &Node| {
        let (text, _): (&str, &str) = split_unit(value.as_text()?.trim());
        text.parse::<f64>().ok().or_else(|| {
            Some(
                Quantity::parse(text)
                    .ok()?
                    .in_unit(sheet.scope.unit)
                    .to_wide()
                    .to_f64(),
            )
        })
    };
    let values: Vec<f64> = VALUES
        .of(DEMAND.of(&sheet.document.root))
        .iter()
        .map(|own| number(own).filter(|own| own.is_finite()).unwrap_or(0.0))
        .collect();
    let area: Rect = painter.pane(pane, "Demand", false);
    let width: usize = area.width.into();
    if values.is_empty() || width == 0 {
        return;
    }
    let peak: f64 = values.iter().copied().fold(0.0, f64::max);
    painter.corner(
        pane,
        &format!("0 to {}", format::rounded(peak.into(), 4)),
        Role::Faint,
    );
    let (bars, axis): (Rect, Rect) = split_rows(area, area.height.saturating_sub(1));
    let top: u64 = 8 * u64::from(bars.height);
    // A column shows the highest of its steps, so that no peak is hidden.
    let height = |column: usize| {
        let first: usize = column * values.len() / width;
        let end: usize = ((column + 1) * values.len() / width).max(first + 1);
        let highest: f64 = values[first..end].iter().copied().fold(0.0, f64::max);
        (highest / peak * top as f64).round() as u64
    };
    let heights: Vec<u64> = (0..width).map(height).collect();
    let style = painter.theme.style(Role::Curve);
    Sparkline::default()
        .data(&heights)
        .max(top)
        .style(style)
        .render(bars, &mut painter.buffer);
    let row: usize = app.tables.table().row().min(values.len() - 1);
    painter.text(
        after(axis, (2 * row + 1) * width / (2 * values.len())),
        "▲",
        Role::Focus,
    );
}
