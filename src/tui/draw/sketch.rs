//! A sketch is a block diagram in text, with labels joined in a line or side by side, to any depth.

use ratatui::layout::Rect;

use crate::tui::geometry::window;
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

/// A line enters a sketch at the left and leaves it at the right.
#[derive(Default)]
pub struct Sketch {
    pub width: usize,
    pub height: usize,
    /// The line enters and leaves at this row.
    rail: usize,
    pieces: Vec<((usize, usize), String, Role)>,
    /// This is the middle of what the cursor is on.
    focus: Option<(usize, usize)>,
}

impl Sketch {
    /// Makes a sketch of one label. `width` is that of the text as it is painted.
    pub fn label(text: String, width: usize, role: Role) -> Sketch {
        Sketch {
            width,
            height: 1,
            pieces: vec![((0, 0), text, role)],
            ..Sketch::default()
        }
    }

    /// Marks this sketch as the one that the view keeps in sight.
    pub fn focused(self) -> Sketch {
        Sketch {
            focus: Some((self.width.min(20) / 2, 0)),
            ..self
        }
    }

    fn wire(&mut self, at: (usize, usize), text: String) {
        self.pieces.push((at, text, Role::Text));
    }

    fn place(&mut self, inner: Sketch, (x, y): (usize, usize)) {
        let moved = |(across, down): (usize, usize)| (x + across, y + down);
        self.pieces.extend(
            inner
                .pieces
                .into_iter()
                .map(|(at, text, role)| (moved(at), text, role)),
        );
        self.focus = self.focus.or(inner.focus.map(moved));
        self.width = self.width.max(x + inner.width);
        self.height = self.height.max(y + inner.height);
    }

    pub fn in_line(parts: Vec<Sketch>) -> Sketch {
        let rail = parts.iter().map(|part| part.rail).max().unwrap_or(0);
        let mut whole = Sketch {
            rail,
            ..Sketch::default()
        };
        for part in parts {
            let x = whole.width + usize::from(whole.width > 0);
            if x > 0 {
                whole.wire((x - 1, rail), "─".into());
            }
            let y = rail - part.rail;
            whole.place(part, (x, y));
        }
        whole
    }

    /// Joins the parts in series, and breaks them between parts into lines of at most `width`.
    pub fn in_lines(parts: Vec<Sketch>, width: usize) -> Sketch {
        let arrow = || Sketch::label("▸".into(), 1, Role::Text);
        let mut lines: Vec<Vec<Sketch>> = Vec::new();
        let mut line: Vec<Sketch> = Vec::new();
        let mut used: usize = 0;
        let last: usize = parts.len() - 1;
        for (index, part) in parts.into_iter().enumerate() {
            // The two ends stay with their neighbours.
            if index > 1 && index < last && used + part.width + 2 > width {
                line.push(arrow());
                lines.push(std::mem::replace(&mut line, vec![arrow()]));
                used = 2;
            }
            used += part.width + 1;
            line.push(part);
        }
        let mut whole: Sketch = Sketch::default();
        for line in lines.into_iter().chain([line]) {
            whole.place(Sketch::in_line(line), (0, whole.height));
        }
        whole
    }

    pub fn side_by_side(parts: Vec<Sketch>) -> Sketch {
        if parts.len() < 2 {
            return Sketch::in_line(parts);
        }
        let inner = parts.iter().map(|part| part.width).max().unwrap_or(0);
        let last = parts.len() - 1;
        let mut whole = Sketch {
            rail: parts[0].rail,
            ..Sketch::default()
        };
        let mut above = None;
        for (index, part) in parts.into_iter().enumerate() {
            let top = whole.height;
            let rail = whole.height + part.rail;
            for y in above.map_or(rail, |above| above + 1)..rail {
                [0, inner + 1]
                    .into_iter()
                    .for_each(|x| whole.wire((x, y), "│".into()));
            }
            let (left, right) = match index {
                0 => ("┬", "┬"),
                _ if index == last => ("╰", "╯"),
                _ => ("├", "┤"),
            };
            whole.wire((0, rail), left.into());
            whole.wire(
                (1 + part.width, rail),
                "─".repeat(inner - part.width) + right,
            );
            whole.place(part, (1, top));
            above = Some(rail);
        }
        Sketch {
            width: inner + 2,
            ..whole
        }
    }

    /// Adds a title above the sketch, with a dotted line to the sketch's end.
    pub fn titled(self, title: Sketch) -> Sketch {
        // The line parts a title from the next one, however narrow the sketch is.
        let width = self.width.max(title.width + 2);
        let rail = self.rail + 1;
        let mut whole = Sketch {
            rail,
            ..Sketch::default()
        };
        whole.pieces.push((
            (title.width, 0),
            "╌".repeat(width - title.width),
            Role::Faint,
        ));
        whole.wire((self.width, rail), "─".repeat(width - self.width));
        whole.place(title, (0, 0));
        whole.place(self, (0, 1));
        whole
    }

    pub fn fits(&self, area: Rect) -> bool {
        self.width <= area.width.into() && self.height <= area.height.into()
    }

    /// Draws the sketch in the middle of the area, or as much of it as fits around its focus.
    pub fn draw(&self, painter: &mut Painter, area: Rect) {
        let width = usize::from(area.width);
        let height = usize::from(area.height);
        let focus = self.focus.unwrap_or_default();
        let left = window(focus.0, self.width, width);
        let top = window(focus.1, self.height, height);
        let margin = (
            width.saturating_sub(self.width) / 2,
            height.saturating_sub(self.height) / 2,
        );
        for ((x, y), text, role) in self.pieces.iter().filter(|((_, y), ..)| *y >= top) {
            let mut text = String::from_iter(text.chars().skip(left.saturating_sub(*x)));
            let is_cut = *x < left || x - left + painter.width(&text) > width;
            // A piece of a name or of a count would read as another one.
            if is_cut && text.contains(char::is_alphanumeric) && painter.width(&text) < width {
                text = "⋯".into();
            }
            painter.put(
                area,
                (margin.0 + x.saturating_sub(left), margin.1 + y - top),
                &text,
                *role,
            );
        }
    }
}
