//! A line through cells is drawn in Braille dots, or in ASCII strokes that follow its slope.

use ratatui::layout::Rect;

use super::painter::Painter;
use crate::report::map::{ASPECT, Point, cell_of, trace};
use crate::tui::theme::Role;

const BRAILLE: u32 = 0x2800;
/// Each Braille dot has its bit here, by column and row.
const DOTS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

impl Painter<'_> {
    /// Draws a line through the points, which are columns and rows of the area and may lie outside
    /// it.
    pub fn course(&mut self, area: Rect, course: &[Point], role: Role, is_dashed: bool) {
        let size = (area.width.into(), area.height.into());
        let style = self.theme.style(role);
        let (per_cell, dash) = if self.ascii {
            ((1.0, 1.0), 1)
        } else {
            ((2.0, 4.0), 2)
        };
        let points = course.windows(2).flat_map(|piece| {
            trace(piece, size, per_cell)
                .into_iter()
                .map(move |point| (point, piece))
        });
        for (index, (point, piece)) in points.enumerate() {
            if is_dashed && index / dash % 2 == 1 {
                continue;
            }
            // The point moves back very slightly, so that a line through the cells' middles keeps
            // to one row of dots.
            let point = ((point.0 - 1e-6).max(-0.49), (point.1 - 1e-6).max(-0.49));
            let (x, y) = cell_of(point);
            let within = (point.0 - f64::from(x) + 0.5, point.1 - f64::from(y) + 0.5);
            let cell = &mut self.buffer[(area.x + x as u16, area.y + y as u16)];
            let sign = if self.ascii {
                stroke(piece[0], piece[1], within.1)
            } else {
                let old = cell.symbol().chars().next().map_or(0, u32::from);
                let dot = |share: f64, dots: f64| (share * dots) as usize;
                let new = DOTS[dot(within.0, 2.0).min(1)][dot(within.1, 4.0).min(3)];
                char::from_u32(new | if old & !0xff == BRAILLE { old } else { BRAILLE })
                    .unwrap_or(' ')
            };
            cell.set_char(sign).set_style(style);
        }
    }
}

/// Picks the ASCII stroke for a slope. `depth` is how far down its cell the line passes, from 0 to
/// 1.
fn stroke(from: Point, to: Point, depth: f64) -> char {
    let slope = (to.1 - from.1) * ASPECT / (to.0 - from.0);
    match slope.abs() {
        ..1.1 if depth < 0.25 => '\'',
        ..1.1 if depth > 0.75 => '.',
        ..1.1 => '-',
        ..4.0 if slope > 0.0 => '\\',
        ..4.0 => '/',
        _ => '|',
    }
}
