//! Each group's keys in columns, so that the help is always what the key table says.

use ratatui::layout::Rect;

use crate::error::Result;
use crate::tui::app::{App, Layer, Response};
use crate::tui::geometry::{after, line};
use crate::tui::keys::{self, Binding, GROUPS};
use crate::tui::paint::{Painter, Scroll};
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

const COLUMN: usize = 38;
const LEGEND: [&str; 6] = [
    "A word goes into the cell: its first letters are taken back as commands. On a name, any capital but G starts typing; Backspace does anywhere.",
    "While typing, Tab completes a name and goes on to the next cell. In a new row, Enter then starts the next row.",
    "A digit replaces a cell; results follow as you type. A cell takes 0.999, 99.9%, 2/3, 4 h, 0.3/y or a param's name.",
    "After Backspace, any of a part's cells takes any figure: mttr=4h, q=1e-5, fit=250, block=NAME.",
    "Bold values are given, plain ones come from the defaults, and slanted ones follow from the others.",
    "! marks the weakest parts. 1-4e-6 and q5.7e-6 are probabilities just below 1. Actions without a key are in the command palette.",
];

#[derive(Clone, Default)]
pub struct Help {
    scroll: Scroll,
}

impl Layer for Help {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        if let Input::Key(key) = input {
            let Some(motion) = keys::motion(key, app.host.keys) else {
                return Ok(Response::Close);
            };
            self.scroll.go(motion, app.host.page());
        }
        Ok(Response::Stay)
    }

    fn draw(&self, painter: &mut Painter, app: &App) {
        let area = Rect::new(0, 1, app.host.size.0, app.host.size.1 - 2);
        painter.clear(area, Role::Text);
        let columns = (usize::from(area.width) / COLUMN).max(1);
        let entry = |(column, binding): (usize, &Binding)| {
            let keys: String = app.host.keys.way_to(binding);
            let text = format!("{keys:10}{}", binding.label);
            (1 + column * COLUMN, text, Role::Text)
        };
        let mut lines: Vec<Vec<(usize, String, Role)>> = Vec::new();
        for (group, bindings) in GROUPS {
            lines.push(vec![(0, group.into(), Role::Title)]);
            let height = bindings.len().div_ceil(columns);
            for row in 0..height {
                let across = bindings.iter().skip(row).step_by(height);
                lines.push(across.enumerate().map(entry).collect());
            }
            lines.push(Vec::new());
        }
        let legend = LEGEND
            .iter()
            .flat_map(|text| painter.wrap(text, area.width - 2));
        lines.extend(legend.map(|text| vec![(0, text, Role::Text)]));
        let (first, height) = (
            self.scroll.first(lines.len(), area),
            usize::from(area.height),
        );
        for (y, pieces) in lines.iter().skip(first).enumerate() {
            for (x, text, role) in pieces {
                painter.text(after(line(area, y), 1 + x), text, *role);
            }
        }
        if first + height < lines.len() {
            painter.clear(line(area, height - 1), Role::Text);
            painter.right(line(area, height - 1), "more ↓ ", Role::Focus);
        }
    }

    fn hints(&self) -> &'static str {
        "↑↓ scroll  Esc close"
    }
}
