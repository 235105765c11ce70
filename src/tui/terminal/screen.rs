//! Turns a drawn frame into the fewest bytes that bring the terminal up to date.
//!
//! ratatui's own backend spells even the sixteen named colours as 256-colour codes, and resets
//! and repositions on every frame; on a slow link or an old terminal neither will do.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::Depth;
use crate::text::is_unprintable;
use crate::tui::paint::Frame;
use ratatui::layout::Position;

const ATTRIBUTES: [(Modifier, &str); 5] = [
    (Modifier::BOLD, "1"),
    (Modifier::DIM, "2"),
    (Modifier::ITALIC, "3"),
    (Modifier::UNDERLINED, "4"),
    (Modifier::REVERSED, "7"),
];
const SHOWS_ON_A_SPACE: Modifier = Modifier::UNDERLINED.union(Modifier::REVERSED);

#[derive(Clone, Copy, Default, PartialEq)]
struct Pen {
    foreground: Color,
    background: Color,
    attributes: Modifier,
}

pub struct Screen {
    depth: Depth,
    /// The terminal shows this, if it is known.
    shown: Option<Buffer>,
    caret: Option<Position>,
    pen: Pen,
}

fn is_blank(cell: &Cell) -> bool {
    cell.symbol() == " " && !cell.modifier.intersects(SHOWS_ON_A_SPACE)
}

impl Screen {
    pub fn new(depth: Depth) -> Screen {
        Screen {
            depth,
            shown: None,
            caret: None,
            pen: Pen::default(),
        }
    }

    /// Forgets what the terminal shows, so that the next frame is painted whole.
    pub fn forget(&mut self) {
        self.shown = None;
    }

    pub fn update(&mut self, frame: Frame) -> String {
        let (mut frame, caret) = (frame.buffer, frame.caret);
        for cell in &mut frame.content {
            if cell.symbol().contains(is_unprintable) {
                cell.set_symbol("?");
            }
            if is_blank(cell) {
                cell.fg = Color::Reset;
                cell.modifier = Modifier::empty();
            }
        }
        let mut out = String::new();
        let shown = self
            .shown
            .take()
            .filter(|shown| shown.area == frame.area)
            .unwrap_or_else(|| {
                out.push_str("\x1b[m\x1b[2J");
                self.pen = Pen::default();
                Buffer::empty(frame.area)
            });
        let changes = shown.diff(&frame);
        let mut cursor = None;
        let mut index = 0;
        while let Some(&(x, y, cell)) = changes.get(index) {
            let _ = match cursor {
                Some(at) if at == (x, y) => Ok(()),
                Some((from, row)) if row == y && from < x => {
                    // Spaces that are already there are shorter to write again than to jump.
                    let spaces = x - from < 4
                        && (from..x).all(|passed| self.draws_blank(&frame[(passed, y)]));
                    if spaces {
                        write!(out, "{:1$}", "", usize::from(x - from))
                    } else {
                        write!(out, "\x1b[{}C", x - from)
                    }
                }
                Some((_, row)) if row + 1 == y && x < 2 => {
                    write!(out, "\r\n{}", if x == 1 { "\x1b[C" } else { "" })
                }
                _ if x == 0 => write!(out, "\x1b[{}H", y + 1),
                _ => write!(out, "\x1b[{};{}H", y + 1, x + 1),
            };
            self.take_pen(cell, &mut out);
            let blanks = (x..frame.area.width)
                .take_while(|&next| {
                    is_blank(&frame[(next, y)]) && frame[(next, y)].bg == Color::Reset
                })
                .count() as u16;
            let erased = changes[index..]
                .iter()
                .take_while(|&&(column, row, _)| row == y && column < x + blanks)
                .count();
            if erased > 8 {
                let _ = write!(out, "\x1b[{blanks}X");
                cursor = Some((x, y));
                index += erased;
            } else {
                out.push_str(cell.symbol());
                // Terminals disagree about how wide an emoji is, so the cursor is positioned anew
                // after one.
                let is_plain = cell.symbol().chars().count() == 1 && cell.symbol().width() == 1;
                cursor = is_plain.then_some((x + 1, y));
                index += 1;
            }
        }
        if let Some(at) = caret.filter(|_| !out.is_empty() || caret != self.caret) {
            let _ = write!(out, "\x1b[{};{}H", at.y + 1, at.x + 1);
        }
        (self.shown, self.caret) = (Some(frame), caret);
        out
    }

    fn draws_blank(&self, cell: &Cell) -> bool {
        is_blank(cell)
            && cell.bg == self.pen.background
            && !self.pen.attributes.intersects(SHOWS_ON_A_SPACE)
    }

    fn take_pen(&mut self, cell: &Cell, out: &mut String) {
        let pen = Pen {
            foreground: cell.fg,
            background: cell.bg,
            attributes: cell.modifier,
        };
        if pen == self.pen || self.draws_blank(cell) {
            return;
        }
        let returns = |old: Color, new: Color| new == Color::Reset && old != new;
        let resets = !pen.attributes.contains(self.pen.attributes)
            || returns(self.pen.foreground, pen.foreground)
            || returns(self.pen.background, pen.background);
        let old = if resets { Pen::default() } else { self.pen };
        let mut codes: Vec<String> = resets.then(String::new).into_iter().collect();
        codes.extend(
            ATTRIBUTES
                .iter()
                .filter(|(attribute, _)| (pen.attributes - old.attributes).contains(*attribute))
                .map(|(_, code)| code.to_string()),
        );
        for (old, new, background) in [
            (old.foreground, pen.foreground, false),
            (old.background, pen.background, true),
        ] {
            codes.extend(
                (old != new)
                    .then(|| self.depth.code(new, background))
                    .flatten(),
            );
        }
        if !codes.is_empty() {
            let _ = write!(out, "\x1b[{}m", codes.join(";"));
        }
        self.pen = pen;
    }
}
