//! Cutting up areas of the screen.

use ratatui::layout::{Margin, Rect};

pub fn inside(pane: Rect) -> Rect {
    pane.inner(Margin::new(1, 1))
}

/// The top `height` rows, and the rest.
pub fn split_rows(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (
        Rect { height, ..area },
        Rect {
            y: area.y + height,
            height: area.height - height,
            ..area
        },
    )
}

pub fn split_columns(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    (
        Rect { width, ..area },
        Rect {
            x: area.x + width,
            width: area.width - width,
            ..area
        },
    )
}

/// One line of an area, or nothing if it has no such line.
pub fn line(area: Rect, index: usize) -> Rect {
    if index < usize::from(area.height) {
        Rect {
            y: area.y + index as u16,
            height: 1,
            ..area
        }
    } else {
        Rect::default()
    }
}

/// What is right of the first so many columns.
pub fn after(area: Rect, columns: usize) -> Rect {
    split_columns(area, columns.min(usize::from(u16::MAX)) as u16).1
}

/// The first of `shown` things among `count`, so that the selected one is near the middle.
pub fn window(selected: usize, count: usize, shown: usize) -> usize {
    selected
        .saturating_sub(shown / 2)
        .min(count.saturating_sub(shown))
}
