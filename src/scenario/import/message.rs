//! A message is what an import says, with the command line's options kept apart from the rest.

use std::fmt;

use crate::error::{Error, ErrorKind};

/// A message is a note, a doubt or a refusal.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub text: String,
    /// These options would settle the matter. Only the command line shows them.
    pub advice: Option<String>,
}

/// Returns a message whose advice goes on from the words "import with".
pub fn advised(text: impl Into<String>, advice: impl Into<String>) -> Message {
    Message {
        text: text.into(),
        advice: Some(advice.into()),
    }
}

impl Message {
    fn ending(&self) -> String {
        self.advice
            .as_ref()
            .map_or(String::new(), |advice| format!("; import with {advice}"))
    }

    /// Returns the message as an error, whose hint is the advice.
    pub fn error(&self) -> Error {
        self.refusal(ErrorKind::Invalid)
    }

    pub fn refusal(&self, kind: ErrorKind) -> Error {
        Error::of_kind(kind, &self.text).with_hint(&self.ending())
    }
}

impl From<String> for Message {
    fn from(text: String) -> Message {
        Message { text, advice: None }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Message {
        text.to_string().into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.text, self.ending())
    }
}
