//! Help, pickers, prompts and questions.

use ratatui::layout::Rect;

use super::diagram::window;
use super::painter::{Painter, after, line};
use crate::tui::app::Overlay;
use crate::tui::keys::{self, GROUPS};
use crate::tui::layout::{split_columns, split_rows};
use crate::tui::theme::Role;

const LEGEND: [&str; 4] = [
    "A digit replaces a cell; results follow as you type. A cell takes 0.999, 99.9%, 2/3, 4 h, 0.3/y or a param's name.",
    "After Backspace, any of a part's cells takes any figure: mttr=4h, q=1e-5, fit=250, block=NAME.",
    "Bold values are given, plain ones come from the defaults, and slanted ones follow from the others.",
    "! marks the weakest parts. Actions without a key are in the command palette.",
];

/// Clears a box in the middle of the screen, and gives the area inside it.
fn dialog(painter: &mut Painter, screen: Rect, title: &str, (width, height): (u16, u16)) -> Rect {
    let (width, height) = (width.min(screen.width - 2), height.min(screen.height - 4));
    let area = Rect::new(
        (screen.width - width) / 2,
        2 + (screen.height - 3 - height) / 3,
        width,
        height,
    );
    painter.clear(area, Role::Text);
    let inner = painter.pane(area, title, true);
    split_columns(after(inner, 1), inner.width - 2).0
}

pub fn draw(painter: &mut Painter, screen: Rect) {
    match &painter.app.mode.overlay {
        None => {}
        Some(Overlay::Help { scroll }) => help(
            painter,
            Rect::new(0, 1, screen.width, screen.height - 2),
            *scroll,
        ),
        Some(Overlay::Prompt { title, editor, .. }) => {
            // At the bottom, so that the view that it changes stays in sight.
            let area = Rect::new(
                0,
                screen.height - 4 - 2 * u16::from(painter.app.message.is_some()),
                screen.width,
                3,
            );
            painter.clear(area, Role::Text);
            let inner = painter.pane(area, title, true);
            painter.editor(after(inner, 1), editor, Role::Given);
        }
        Some(Overlay::Picker(picker)) => {
            let area = dialog(
                painter,
                screen,
                &picker.title,
                (
                    if picker.paths.is_some() { 70 } else { 46 },
                    picker.items.len().min(14) as u16 + 3,
                ),
            );
            let (filter, list) = split_rows(area, 1);
            let rest = painter.text(filter, "/ ", Role::Faint);
            painter.editor(rest, &picker.filter, Role::Given);
            let matches = picker.matches();
            let page = usize::from(list.height).max(1);
            let first = window(picker.index / page * page + page / 2, matches.len(), page);
            for (y, (index, item)) in matches
                .iter()
                .enumerate()
                .skip(first)
                .take(page)
                .enumerate()
            {
                let rest = painter.right(line(list, y), &item.detail, Role::Faint);
                let rest = painter.text(
                    rest,
                    if index == picker.index { "> " } else { "  " },
                    Role::Focus,
                );
                painter.text(
                    rest,
                    &item.label,
                    if index == picker.index {
                        Role::Cursor
                    } else {
                        Role::Text
                    },
                );
            }
        }
        Some(Overlay::Question { text, answers }) => {
            let height = painter.wrap(text, 54).len().min(6) + answers.len() + 4;
            let area = dialog(painter, screen, "nubar", (58, height as u16));
            let (words, choices) =
                split_rows(area, area.height.saturating_sub(answers.len() as u16 + 1));
            painter.paragraph(words, text, Role::Title);
            let keys = answers
                .iter()
                .map(|(code, label, _)| (keys::name(&(*code).into()), *label));
            for (y, (key, label)) in keys.chain([("Esc".into(), "not now")]).enumerate() {
                painter.text(line(choices, y), &key, Role::Focus);
                painter.text(after(line(choices, y), 7), label, Role::Text);
            }
        }
    }
}

/// Each group's keys in columns, so that the help is always what the table says.
fn help(painter: &mut Painter, area: Rect, scroll: usize) {
    const COLUMN: usize = 38;
    painter.clear(area, Role::Text);
    let columns = (usize::from(area.width) / COLUMN).max(1);
    let mut lines: Vec<Vec<(usize, String, Role)>> = Vec::new();
    for (group, bindings) in GROUPS {
        lines.push(vec![(0, group.into(), Role::Title)]);
        let height = bindings.len().div_ceil(columns);
        lines.extend((0..height).map(|row| {
            let across = bindings.iter().skip(row).step_by(height).enumerate();
            across
                .map(|(column, binding)| {
                    (
                        1 + column * COLUMN,
                        format!(
                            "{:10}{}",
                            if binding.keys.is_empty() {
                                "(palette)"
                            } else {
                                binding.keys
                            },
                            binding.label
                        ),
                        Role::Text,
                    )
                })
                .collect()
        }));
        lines.push(Vec::new());
    }
    lines.extend(
        LEGEND
            .iter()
            .flat_map(|text| painter.wrap(text, area.width - 2))
            .map(|text| vec![(0, text, Role::Text)]),
    );
    let limit = lines.len().saturating_sub(usize::from(area.height));
    painter.app.scroll_limit.set(limit);
    for (y, pieces) in lines.iter().skip(scroll.min(limit)).enumerate() {
        for (x, text, role) in pieces {
            painter.text(after(line(area, y), 1 + x), text, *role);
        }
    }
    if scroll < limit {
        painter.right(
            line(area, usize::from(area.height) - 1),
            "more ↓ ",
            Role::Focus,
        );
    }
}
