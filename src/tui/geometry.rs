//! These functions cut up areas of the screen.

use ratatui::layout::{Margin, Rect};

pub fn inside(pane: Rect) -> Rect {
    pane.inner(Margin::new(1, 1))
}

/// Returns the top `height` rows, and the rest.
pub fn split_rows(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    let rest = Rect::new(area.x, area.y + height, area.width, area.height - height);
    (Rect { height, ..area }, rest)
}

pub fn split_columns(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    let rest = Rect::new(area.x + width, area.y, area.width - width, area.height);
    (Rect { width, ..area }, rest)
}

/// Returns one line of an area, or nothing if it has no such line.
pub fn line(area: Rect, index: usize) -> Rect {
    if index < usize::from(area.height) {
        Rect::new(area.x, area.y + index as u16, area.width, 1)
    } else {
        Rect::default()
    }
}

/// Returns the area without its first `columns` columns.
pub fn after(area: Rect, columns: usize) -> Rect {
    split_columns(area, columns.min(usize::from(u16::MAX)) as u16).1
}

/// Returns the first of `shown` things among `count`, so that the selected one is near the middle.
pub fn window(selected: usize, count: usize, shown: usize) -> usize {
    selected
        .saturating_sub(shown / 2)
        .min(count.saturating_sub(shown))
}
