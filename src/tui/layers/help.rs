//! The help shows the first steps, and then every key of the table. Typing searches all of it.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use crate::error::Result;
use crate::tui::app::{App, Layer, Response};
use crate::tui::editor::Editor;
use crate::tui::geometry::{after, line, split_rows};
use crate::tui::keys::{self, Action, Binding, GROUPS, Keys};
use crate::tui::paint::{Painter, Scroll};
use crate::tui::terminal::input::Input;
use crate::tui::theme::Role;

const KEY_WIDTH: usize = 11;

const FIRST_STEPS: [(&str, &str); 10] = [
    ("Arrows", "Move. Tab goes to the next pane."),
    (
        "Type",
        "Replace the field. Results follow; Enter accepts, Esc cancels.",
    ),
    ("Enter", "Edit what is in the field, or step into a block."),
    ("Space", "The menu of common actions. The next key acts."),
    (
        "Ctrl-N",
        "Start a new model. Ctrl-O opens a file or a sample.",
    ),
    (
        "a",
        "Add a row, and Tab across it. Space % sets the target.",
    ),
    ("w", "Find the weakest parts. Esc goes back."),
    ("Ctrl-Z", "Undo. Ctrl-Y redoes."),
    (
        ":",
        "Find any command by a word, such as html, spare or SLO.",
    ),
    ("Ctrl-S", "Save. Ctrl-Q quits."),
];

const FIELDS: [&str; 5] = [
    "A field takes 0.999, 99.9%, 2/3, 4 h, 0.3/y or a param's name.",
    "Any of a part's fields takes any figure: mttr=4h, q=1e-5, fit=250, block=NAME.",
    "Bold values are given, plain ones come from the defaults, and slanted ones follow from the others.",
    "downtime is the share that would go if the row never failed; in a narrow table, ! marks the weakest parts.",
    "With --keys vi, a letter acts as if Space had come first, hjkl move, and Backspace starts typing.",
];

struct Topic {
    key: String,
    text: String,
    /// A search also finds the topic by these words.
    words: &'static str,
}

fn sections(keys: Keys) -> Vec<(&'static str, Vec<Topic>)> {
    let step = |(key, text): (&str, &str)| Topic {
        key: match (key, keys) {
            ("Type", Keys::Vi) => "Backspace".into(),
            _ => keys.spell(key),
        },
        text: text.into(),
        words: "",
    };
    let action = |binding: &Binding| Topic {
        key: match keys.way_to(binding) {
            way if way.is_empty() => ":".into(),
            way => way,
        },
        text: format!("{:22}{}", format!("{} ", binding.label), binding.about),
        words: binding.words,
    };
    let mut sections: Vec<(&str, Vec<Topic>)> = vec![
        ("First steps", FIRST_STEPS.map(step).into()),
        ("Fields", FIELDS.map(|text| step(("", text))).into()),
    ];
    sections.extend(GROUPS.map(|(title, own)| (title, own.iter().map(action).collect())));
    sections
}

#[derive(Clone)]
pub struct Help {
    search: Editor,
    scroll: Scroll,
}

impl Help {
    pub fn new() -> Help {
        Help {
            search: Editor::line(""),
            scroll: Scroll::default(),
        }
    }

    /// Returns each line's key, and its text in its role.
    fn lines(&self, painter: &Painter, app: &App, width: u16) -> Vec<(String, String, Role)> {
        let search: String = self.search.text().to_lowercase();
        let is_found = |topic: &Topic| {
            let all: String =
                format!("{} {} {}", topic.key, topic.text, topic.words).to_lowercase();
            search.split_whitespace().all(|word| all.contains(word))
        };
        let mut lines: Vec<(String, String, Role)> = Vec::new();
        for (title, mut topics) in sections(app.host.keys) {
            topics.retain(is_found);
            if topics.is_empty() {
                continue;
            }
            lines.push((String::new(), title.into(), Role::Title));
            for topic in topics {
                if topic.key.is_empty() {
                    let wrapped = painter.wrap(&topic.text, width).into_iter();
                    lines.extend(wrapped.map(|text| (String::new(), text, Role::Text)));
                } else {
                    lines.push((topic.key, topic.text, Role::Text));
                }
            }
            lines.push((String::new(), String::new(), Role::Text));
        }
        if lines.is_empty() {
            lines.push((String::new(), "Nothing matches.".into(), Role::Weak));
        }
        lines
    }
}

impl Layer for Help {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        let Input::Key(key) = input else {
            return Ok(Response::Stay);
        };
        let is_fresh: bool = self.search.text().is_empty();
        match keys::direct(key) {
            _ if keys::dismisses(key) || key.code == KeyCode::Enter => return Ok(Response::Close),
            Some(Action::Help) => return Ok(Response::Close),
            Some(Action::Move(motion)) => self.scroll.go(motion, app.host.page()),
            // Any typing searches, so a slash typed first out of habit is ignored.
            Some(Action::Search) if is_fresh => {}
            _ if self.search.key(*key) => self.scroll = Scroll::default(),
            _ => {}
        }
        Ok(Response::Stay)
    }

    fn draw(&self, painter: &mut Painter, app: &App) {
        let whole: Rect = Rect::new(0, 1, app.host.size.0, app.host.size.1 - 2);
        painter.clear(whole, Role::Text);
        let (top, area): (Rect, Rect) = split_rows(after(whole, 1), 1);
        let rest: Rect = painter.text(top, "Search the help: ", Role::Faint);
        painter.editor(rest, &self.search, Role::Given);
        let lines: Vec<(String, String, Role)> = self.lines(painter, app, area.width - 1);
        let first: usize = self.scroll.first(lines.len(), area);
        for (y, (key, text, role)) in lines.iter().skip(first).enumerate() {
            painter.text(line(area, y), key, Role::Focus);
            let indent: usize = if key.is_empty() { 0 } else { KEY_WIDTH };
            painter.text(after(line(area, y), indent), text, *role);
        }
        if first + usize::from(area.height) < lines.len() {
            painter.right(top, "more ↓ ", Role::Focus);
        }
    }

    fn hints(&self) -> &'static str {
        "Type to search  ↑↓ scroll  Esc close"
    }
}
