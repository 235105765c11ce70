//! The host is the interface's access to the terminal and the machine, and its messages to the
//! user.

use std::path::PathBuf;

use crate::control::Effort;
use crate::tui::keys::Keys;
use crate::tui::theme::Theme;

/// Terminals drop a longer clipboard request.
const MOST_COPIED: usize = 70_000;

/// Only the event loop can carry out such a request.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Copy(String),
    Mouse(bool),
    Repaint,
    Suspend,
    Quit,
}

#[derive(Clone, Default)]
pub struct Environment {
    pub budget: usize,
    pub effort: Effort,
    pub themes: Option<PathBuf>,
    pub preferences: Option<PathBuf>,
    pub journals: Option<PathBuf>,
    pub ascii: bool,
    pub has_job_control: bool,
    /// Work that takes the process past so many bytes is stopped.
    pub most_resident: Option<usize>,
    /// The terminal has this encoding, if it has one byte for each letter.
    pub charset: Option<&'static encoding_rs::Encoding>,
    /// This is the working folder.
    pub folder: PathBuf,
}

pub struct Host {
    pub environment: Environment,
    pub size: (u16, u16),
    pub theme: Theme,
    pub keys: Keys,
    pub effects: Vec<Effect>,
    mouse: bool,
}

impl Host {
    pub fn new(environment: Environment, theme: Theme) -> Host {
        Host {
            environment,
            size: (80, 24),
            theme,
            keys: Keys::default(),
            effects: Vec::new(),
            mouse: false,
        }
    }

    pub fn set_mouse(&mut self, on: bool) {
        self.mouse = on;
        self.effects.push(Effect::Mouse(on));
    }

    /// Sends text to the terminal's clipboard. Returns false if the text is too long.
    pub fn copy(&mut self, text: String) -> bool {
        let fits = text.len() <= MOST_COPIED;
        self.effects.extend(fits.then_some(Effect::Copy(text)));
        fits
    }

    /// Returns how many lines a dialog moves by for a page.
    pub fn page(&self) -> usize {
        usize::from(self.size.1).saturating_sub(6).max(1)
    }

    pub fn has_mouse(&self) -> bool {
        self.mouse
    }
}

/// The user is told this until the next key.
#[derive(Default)]
pub struct Status {
    message: Option<String>,
    is_error: bool,
    /// These remarks on the model have been shown.
    remarks: Vec<String>,
    notices: Vec<String>,
}

impl Status {
    /// Returns the message on show, and whether it is an error.
    pub fn message(&self) -> Option<(String, bool)> {
        Some((self.message.clone()?, self.is_error))
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(text.into());
        self.is_error = false;
    }

    /// Shows a message unless another one is on show.
    pub fn mention(&mut self, text: String) {
        if self.message.is_none() {
            self.say(text);
        }
    }

    pub fn complain(&mut self, text: String) {
        self.message = Some(text);
        self.is_error = true;
    }

    /// Shows the remarks on the model once, when no other message is on show.
    pub fn remark(&mut self, remarks: &[String]) {
        if self.message.is_none() && remarks != self.remarks {
            self.remarks = remarks.into();
            if !remarks.is_empty() {
                self.say(remarks.join("; "));
            }
        }
    }

    /// Takes the notices about an edit. They stay in sight while the typing goes on.
    pub fn notify(&mut self, notices: &mut Vec<String>) {
        for text in notices.drain(..) {
            self.notices.retain(|own| *own != text);
            self.notices.insert(0, text);
            self.notices.truncate(3);
        }
    }

    /// Returns the notices, newest first.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    pub fn drop_notices(&mut self) {
        self.notices.clear();
    }

    pub fn clear(&mut self) {
        self.message = None;
    }
}
