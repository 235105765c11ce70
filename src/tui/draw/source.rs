//! The YAML text, with the line of its error marked.

use ratatui::layout::Rect;

use super::painter::{Painter, after, line};
use crate::tui::layout::split_columns;
use crate::tui::theme::Role;

pub fn draw(painter: &mut Painter, pane: Rect) {
    let Some(editor) = &painter.app.mode.source else {
        return;
    };
    let area = painter.pane(pane, "YAML source", true);
    let (lines, (cursor, column)) = (editor.lines(), editor.cursor());
    painter.corner(pane, &format!("{}:{}", cursor + 1, column + 1), Role::Faint);
    let faulty = painter
        .app
        .desk
        .problem()
        .and_then(|error| error.line())
        .map(|line| line.min(lines.len()) - 1);
    // Scrolling by half pages keeps most cursor moves from repainting the text.
    let half = (usize::from(area.height) / 2).max(1);
    let first = (cursor.saturating_sub(half / 2) / half * half)
        .min(lines.len().saturating_sub(usize::from(area.height)));
    let (numbers, body) = split_columns(area, lines.len().to_string().len() as u16 + 1);
    for (y, (index, text)) in lines
        .iter()
        .enumerate()
        .skip(first)
        .take(usize::from(area.height))
        .enumerate()
    {
        let is_faulty = faulty == Some(index);
        painter.right(
            line(numbers, y),
            &format!("{}{}", if is_faulty { "!" } else { "" }, index + 1),
            if is_faulty { Role::Error } else { Role::Faint },
        );
        let (own, role) = (
            after(line(body, y), 1),
            if is_faulty { Role::Error } else { Role::Text },
        );
        if index == cursor {
            painter.editor(own, editor, role);
        } else {
            let (code, comment) = text.split_at(if text.starts_with('#') {
                0
            } else {
                text.find(" #").unwrap_or(text.len())
            });
            let rest = painter.text(own, code, role);
            painter.text(rest, comment, Role::Faint);
        }
    }
}
