//! The pane that edits the YAML text itself.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};

use super::App;
use super::overlay::Reply;
use crate::error::{Result, bail};
use crate::scenario::{Document, Node};
use crate::tui::editor::Editor;

/// Beyond these, reading the text again on every key would be felt.
const MOST_BYTES: usize = 2 << 20;
const MOST_ROWS: usize = 40_000;

impl App {
    pub(super) fn open_source(&mut self) -> Result<()> {
        let rows: usize = self
            .document()
            .root
            .get("system")
            .entries()
            .iter()
            .map(|(_, value)| value.len())
            .sum();
        if self.document().source().len() > MOST_BYTES || rows > MOST_ROWS {
            bail!(
                "the source pane takes up to 2 MB and 40,000 rows; use the table, or a text editor"
            );
        }
        self.mode.source = Some(Editor::page(self.document().rendered()?.0.source()));
        self.note_results();
        Ok(())
    }

    pub(super) fn source_key(&mut self, key: KeyEvent) -> Result<()> {
        let page = self.size.1 as isize - 6;
        let Some(editor) = &mut self.mode.source else {
            return Ok(());
        };
        match key.code {
            KeyCode::Esc => match self.accept_source() {
                Ok(()) => self.mode.source = None,
                Err(error) => self.question(
                    error.to_string(),
                    vec![
                        (KeyCode::Enter, "keep editing", Reply::Nothing),
                        (
                            KeyCode::Char('d'),
                            "discard this text",
                            Reply::DiscardSource,
                        ),
                    ],
                ),
            },
            KeyCode::PageUp => editor.move_lines(-page),
            KeyCode::PageDown => editor.move_lines(page),
            _ if editor.key(key) => self.source_changed(),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn source_changed(&mut self) {
        self.typing = self
            .mode
            .source
            .as_ref()
            .map(|editor| Arc::new(editor.text()));
        self.forced.clear();
        self.write_journal();
    }

    /// Makes what was typed one step of undo. Text that is no YAML stays in the pane.
    pub(super) fn accept_source(&mut self) -> Result<()> {
        let Some(text) = &self.typing else {
            return Ok(());
        };
        let document = Document::parse(text.to_string())?;
        if !matches!(document.root.get("system"), Node::Map(_)) {
            bail!("the text has no `system` with a `kind`");
        }
        self.typing = None;
        self.commit_document(document);
        Ok(())
    }

    pub(super) fn discard_source(&mut self) {
        (self.typing, self.mode.source) = (None, None);
        self.write_journal();
    }
}
