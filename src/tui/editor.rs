//! An editor holds text that is being typed. This is the only module that uses tui-textarea.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_textarea::{CursorMove, TextArea};

#[derive(Clone)]
pub struct Editor {
    area: TextArea<'static>,
    is_multiline: bool,
    /// Typing replaces the text, until a key moves or deletes in it.
    is_suggestion: bool,
}

impl Editor {
    /// Makes a one-line editor with the cursor at its end.
    pub fn line(text: &str) -> Editor {
        let mut editor = Editor {
            area: TextArea::default(),
            is_multiline: false,
            is_suggestion: false,
        };
        editor.paste(text);
        editor
    }

    /// Makes a one-line editor whose text is replaced by typing.
    pub fn suggesting(text: &str) -> Editor {
        Editor {
            is_suggestion: true,
            ..Editor::line(text)
        }
    }

    pub fn is_suggestion(&self) -> bool {
        self.is_suggestion
    }

    pub fn is_at_end(&self) -> bool {
        let (line, column) = self.cursor();
        column == self.lines()[line].chars().count()
    }

    pub fn page(text: &str) -> Editor {
        let mut area = TextArea::from(text.split('\n'));
        area.set_tab_length(2);
        area.set_max_histories(10_000);
        Editor {
            area,
            is_multiline: true,
            is_suggestion: false,
        }
    }

    pub fn text(&self) -> String {
        self.area.lines().join("\n")
    }

    pub fn lines(&self) -> &[String] {
        self.area.lines()
    }

    /// Returns the line, and the number of characters before the cursor.
    pub fn cursor(&self) -> (usize, usize) {
        self.area.cursor()
    }

    pub fn move_lines(&mut self, lines: isize) {
        (0..lines.abs()).for_each(|_| {
            self.area.move_cursor(if lines < 0 {
                CursorMove::Up
            } else {
                CursorMove::Down
            })
        });
    }

    /// Handles a key, and returns whether the text changed.
    pub fn key(&mut self, key: KeyEvent) -> bool {
        let types =
            matches!(key.code, KeyCode::Char(_)) && !key.modifiers.contains(KeyModifiers::CONTROL);
        if std::mem::take(&mut self.is_suggestion) && (types || key.code == KeyCode::Delete) {
            self.area.delete_line_by_head();
            self.key(key);
            return true;
        }
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char('u'), true) if !self.is_multiline => self.area.delete_line_by_head(),
            (KeyCode::Char('z'), true) => self.area.undo(),
            (KeyCode::Char('y'), true) => self.area.redo(),
            (KeyCode::Enter | KeyCode::Tab, _) if !self.is_multiline => false,
            // These keys would scroll a viewport that is never drawn.
            (KeyCode::Char('v'), true) | (KeyCode::PageUp | KeyCode::PageDown, _) => false,
            (KeyCode::Enter, _) => {
                let (line, column) = self.cursor();
                let indent: String = self.lines()[line]
                    .chars()
                    .take(column)
                    .take_while(|letter| *letter == ' ')
                    .collect();
                self.area.insert_str(format!("\n{indent}"))
            }
            _ => self.area.input(KeyEvent {
                modifiers: key.modifiers - KeyModifiers::SHIFT,
                ..key
            }),
        }
    }

    /// Inserts pasted text without running it as keys. In a one-line editor, line ends become
    /// spaces.
    pub fn paste(&mut self, text: &str) {
        if std::mem::take(&mut self.is_suggestion) {
            self.area.delete_line_by_head();
        }
        if self.is_multiline {
            self.area.insert_str(text)
        } else {
            self.area
                .insert_str(text.trim_end_matches('\n').replace(['\n', '\t'], " "))
        };
    }
}
