//! A fault says what is wrong with an element, before its file and line are looked up.

use super::definitions::{Element, name_of, tag};
use crate::error::Error;
use crate::text::quoted;

pub struct Fault<'a> {
    pub element: Element<'a>,
    cause: String,
}

pub type Checked<'a, T> = Result<T, Fault<'a>>;

pub fn refuse<'a>(element: Element<'a>, cause: impl Into<String>) -> Fault<'a> {
    Fault {
        element,
        cause: cause.into(),
    }
}

impl Fault<'_> {
    /// Returns an error on the element's line, which names the definition that it is in.
    pub fn into_error(self) -> Error {
        let start = self.element.range().start;
        let line = self.element.document().text_pos_at(start).row as usize;
        let owner: Option<String> = self.element.ancestors().find_map(|outer| {
            let sort: &str = tag(outer).strip_prefix("define-")?;
            Some(format!(
                "{} {}: ",
                sort.replace('-', " "),
                quoted(name_of(outer))
            ))
        });
        Error::new(owner.unwrap_or_default() + &self.cause).on_line(line)
    }
}
