//! A painter has the few ways of putting text on a frame. All clip, and all make users' text safe.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::glyphs;
use crate::text::printable;
use crate::tui::editor::Editor;
use crate::tui::geometry::{after, inside, line, split_columns, split_rows};
use crate::tui::theme::{Role, Theme};
use ratatui::layout::Position;

pub struct Painter<'a> {
    pub theme: &'a Theme,
    pub ascii: bool,
    /// The letters of the terminal's encoding are kept, although the signs are ASCII.
    pub charset: Option<&'static encoding_rs::Encoding>,
    pub buffer: Buffer,
    /// Typing goes here, so an input method composes here too.
    pub caret: Option<Position>,
    /// These texts were drawn over others, or lost a number at their end. No frame should have any.
    pub blemishes: Vec<String>,
}

pub struct Frame {
    pub buffer: Buffer,
    pub caret: Option<Position>,
    #[cfg_attr(not(test), allow(dead_code))]
    pub blemishes: Vec<String>,
}

/// Returns the start of the text that fits in `room` columns, and whether a number had to go from its end:
/// a part of one would read as another number.
fn start_of(text: &str, room: usize) -> (&str, bool) {
    let mut used = 0;
    let is_past = |(_, letter): &(usize, char)| {
        used += letter.width().unwrap_or(0);
        used > room
    };
    let (kept, lost) = text.split_at(
        text.char_indices()
            .find(is_past)
            .map_or(text.len(), |(at, _)| at),
    );
    let is_of_a_number = |letter: char| letter.is_ascii_digit() || ".-e".contains(letter);
    let before = kept.trim_end_matches(is_of_a_number);
    let goes_on = lost
        .trim_start_matches(['.', 'e', '-'])
        .starts_with(|letter: char| letter.is_ascii_digit());
    let is_in_a_word = before.ends_with(char::is_alphabetic);
    let splits = goes_on
        && !is_in_a_word
        && kept[before.len()..].contains(|letter: char| letter.is_ascii_digit());
    (if splits { before } else { kept }, splits)
}

/// Returns a pane's top or bottom line, between its corners.
fn border_line(pane: Rect, y: u16) -> Rect {
    Rect::new(inside(pane).x, y, inside(pane).width, 1)
}

impl<'a> Painter<'a> {
    pub fn new(theme: &'a Theme, ascii: bool, area: Rect) -> Self {
        let mut painter = Painter {
            theme,
            ascii,
            charset: None,
            buffer: Buffer::empty(area),
            caret: None,
            blemishes: Vec::new(),
        };
        painter.clear(area, Role::Text);
        painter
    }

    pub fn finish(mut self) -> Frame {
        let cells = self.buffer.content.iter_mut();
        for cell in cells.filter(|cell| self.ascii && !cell.symbol().is_ascii()) {
            let letter = cell.symbol().chars().next().unwrap_or(' ');
            let stays = glyphs::is_letter_of(self.charset, letter);
            cell.set_char(if stays {
                letter
            } else {
                glyphs::single(letter)
            });
        }
        Frame {
            buffer: self.buffer,
            caret: self.caret,
            blemishes: self.blemishes,
        }
    }

    fn shown(&self, text: &str) -> String {
        if self.ascii {
            glyphs::spelled(&printable(text), self.charset)
        } else {
            printable(text).into_owned()
        }
    }

    pub fn width(&self, text: &str) -> usize {
        self.shown(text).width()
    }

    /// Returns as many of the text's clauses as fit whole in this width.
    pub fn clauses<'t>(&self, text: &'t str, width: u16) -> &'t str {
        let ends = [text.len()]
            .into_iter()
            .chain(text.rmatch_indices(',').map(|(at, _)| at));
        ends.map(|end| &text[..end])
            .find(|start| self.width(start) <= width.into())
            .unwrap_or("")
    }

    pub fn clear(&mut self, area: Rect, role: Role) {
        let style = self.theme.style(role);
        for position in area.intersection(self.buffer.area).positions() {
            self.buffer[position].set_symbol(" ").set_style(style);
        }
    }

    /// Writes at the area's top left, ending in … if there is no room, and gives what is left.
    pub fn text(&mut self, area: Rect, text: &str, role: Role) -> Rect {
        let area = area.intersection(self.buffer.area);
        if area.is_empty() {
            return Rect::default();
        }
        let room = usize::from(area.width);
        let style = self.theme.style(role);
        let cut = text.char_indices().nth(4 * room);
        let text = self.shown(cut.map_or(text, |(cut, _)| &text[..cut]));
        let is_cut = text.width() > room;
        let (kept, has_lost_a_number) = if is_cut {
            start_of(&text, room - 1)
        } else {
            (&*text, false)
        };
        let covered = Rect {
            width: kept.width() as u16,
            height: 1,
            ..area
        };
        let is_text = |at: Position| self.buffer[at].symbol().contains(char::is_alphanumeric);
        if has_lost_a_number || covered.positions().any(is_text) {
            self.blemishes.push(text.clone());
        }
        let (mut end, _) = self.buffer.set_stringn(area.x, area.y, kept, room, style);
        if is_cut {
            (end, _) = self.buffer.set_stringn(end, area.y, "…", 1, style);
        }
        after(area, usize::from(end - area.x))
    }

    /// Writes at a column and line of the area.
    pub fn put(&mut self, area: Rect, (x, y): (usize, usize), text: &str, role: Role) {
        self.text(after(line(area, y), x), text, role);
    }

    /// Writes a table's cell. The cursor and the selection fill all of it.
    pub fn cell(&mut self, cell: Rect, text: &str, role: Role) {
        let is_filled = matches!(role, Role::Cursor | Role::Selection);
        self.clear(cell, Role::Text.unless(is_filled, role));
        self.text(cell, text, role);
        if role == Role::Cursor {
            self.caret = Some(cell.as_position());
        }
    }

    /// Writes at the area's right edge, and gives what is left of it.
    pub fn right(&mut self, area: Rect, text: &str, role: Role) -> Rect {
        let width = self.width(text).min(1000) as u16;
        let (rest, own) = split_columns(area, area.width.saturating_sub(width));
        self.text(own, text, role);
        rest
    }

    /// Wraps the text in lines of at most `width`, broken at spaces where it has them.
    pub fn wrap(&self, text: &str, width: u16) -> Vec<String> {
        let width = usize::from(width).max(2);
        let mut lines = vec![String::new()];
        let mut used = 0;
        for word in self.shown(text).split_inclusive(' ') {
            let length = word.trim_end().width();
            let mut breaks = used > 0 && used + length > width && length <= width;
            for letter in word.chars() {
                let own = letter.width().unwrap_or(0);
                if std::mem::take(&mut breaks) || (used + own > width && letter != ' ') {
                    lines.push(String::new());
                    used = 0;
                }
                lines
                    .last_mut()
                    .into_iter()
                    .for_each(|line| line.push(letter));
                used += own;
            }
        }
        lines.iter().map(|line| line.trim_end().into()).collect()
    }

    /// Writes wrapped text, and returns the area below it.
    pub fn paragraph(&mut self, area: Rect, text: &str, role: Role) -> Rect {
        let lines = self.wrap(text, area.width);
        for (index, text) in lines.iter().enumerate() {
            self.text(line(area, index), text, role);
        }
        split_rows(area, lines.len().min(1000) as u16).1
    }

    /// Draws a pane's border and title, and gives the area inside. Focus shows in the title's
    /// marker as well as in the border's colour.
    pub fn pane(&mut self, area: Rect, title: &str, focused: bool) -> Rect {
        let border = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(self.theme.style(Role::Border));
        border.render(area.intersection(self.buffer.area), &mut self.buffer);
        let title = format!("{}{title} ", if focused { "▸" } else { " " });
        let role = Role::Title.unless(focused, Role::Focus);
        self.text(border_line(area, area.y), &title, role);
        inside(area)
    }

    /// Returns the longest stretch of a pane's border on this line that has no text on it yet.
    fn free_border(&self, pane: Rect, y: u16) -> Rect {
        let border = border_line(pane, y).intersection(self.buffer.area);
        let cells = Vec::from_iter(
            border
                .positions()
                .map(|at| (at.x, self.buffer[at].symbol() == "─")),
        );
        let stretches = cells
            .chunk_by(|one, next| one.1 == next.1)
            .filter(|cells| cells[0].1);
        let longest = stretches.max_by_key(|cells| cells.len());
        longest.map_or(Rect::default(), |cells| {
            Rect::new(cells[0].0, y, cells.len() as u16, 1)
        })
    }

    /// Writes a note at the right of a pane's top border, or else of its bottom one, if either has room.
    pub fn corner(&mut self, pane: Rect, text: &str, role: Role) {
        let text = format!(" {text} ");
        let borders = [pane.y, pane.bottom().saturating_sub(1)].map(|y| self.free_border(pane, y));
        if let Some(free) = borders
            .iter()
            .find(|free| usize::from(free.width) >= self.width(&text))
        {
            self.right(*free, &text, role);
        }
    }

    /// Writes a note in a pane's bottom border. Its parts have two spaces between them, and the last ones
    /// are left out if there is no room.
    pub fn footer(&mut self, pane: Rect, mut text: &str, role: Role) {
        let free = self.free_border(pane, pane.bottom().saturating_sub(1));
        while self.width(text) + 2 > free.width.into()
            && let Some((start, _)) = text.rsplit_once("  ")
        {
            text = start;
        }
        self.text(free, &format!(" {text} "), role);
    }

    /// Draws a line being typed, scrolled so that its cursor shows. Returns what is left of the
    /// area.
    pub fn editor(&mut self, area: Rect, editor: &Editor, role: Role) -> Rect {
        let (row, column) = editor.cursor();
        let letters: Vec<char> = editor.lines()[row].chars().collect();
        let width_of = |letters: &[char]| self.width(&letters.iter().collect::<String>());
        let room = usize::from(area.width);
        let first = (column.saturating_sub(room)..column)
            .find(|&first| width_of(&letters[first..column]) + 2 <= room)
            .unwrap_or(column);
        let piece = |start: usize, count| String::from_iter(letters.iter().skip(start).take(count));
        let before = piece(first, column - first);
        let at = piece(column, 1);
        self.clear(area, role);
        let rest = self.text(
            area,
            &before,
            role.unless(editor.is_suggestion(), Role::Selection),
        );
        self.caret = Some(rest.as_position());
        let rest = self.text(rest, if at.is_empty() { " " } else { &at }, Role::Cursor);
        self.text(rest, &piece(column + 1, usize::MAX), role)
    }

    /// Clears a box in the middle of the screen, and gives the area inside it.
    pub fn dialog(&mut self, title: &str, width: u16, height: u16) -> Rect {
        let screen = self.buffer.area;
        let width = width.min(screen.width - 2);
        let height = height.min(screen.height - 4);
        let x = (screen.width - width) / 2;
        let y = 2 + (screen.height - 3 - height) / 3;
        let area = Rect::new(x, y, width, height);
        self.clear(area, Role::Text);
        let inner = self.pane(area, title, true);
        split_columns(after(inner, 1), inner.width - 2).0
    }
}
