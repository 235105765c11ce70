//! The one error type holds a cause, and as much of the place as is known.

use std::fmt;

use compact_str::CompactString;

use crate::text::{printable, quoted, suggest};

pub type Result<T> = std::result::Result<T, Error>;

/// This is one step from a YAML collection to something in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Key {
    Name(CompactString),
    Index(usize),
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        Key::Name(name.into())
    }
}

impl From<usize> for Key {
    fn from(index: usize) -> Self {
        Key::Index(index)
    }
}

/// An error says why a scenario could not be read or evaluated.
///
/// Its text names the file, the line, the field and the likely fix, where they are known.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    cause: String,
    file: Option<String>,
    line: Option<usize>,
    path: Vec<Key>,
    /// The path starts at the top of the document, so callers must not extend it.
    rooted: bool,
    kind: ErrorKind,
    /// The hint starts here in `cause`, if [`Error::with_hint`] added one.
    hint_start: Option<usize>,
    further_lines: Vec<String>,
}

/// A kind is the class of an error, which a caller may act on in place of its words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ErrorKind {
    /// The input or the question is at fault.
    #[default]
    Invalid,
    /// One method would pass a limit. Only after this kind is another method tried.
    TooLarge,
    /// Only bounds are known, and they do not answer the question.
    Unsure,
    Cancelled,
    /// The test intervals have too long a period in common.
    LongPeriod,
    /// The model is unfinished, and not wrong.
    Missing(Missing),
    /// A part's availability, failure figure and repair figure contradict each other.
    FiguresDisagree,
    /// A number such as 20,000 has one value with a decimal point and another with a decimal comma.
    AmbiguousDecimal,
    /// An imported file leaves questions open, which the further lines list.
    OpenQuestions,
}

/// This says what an unfinished model still lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Rows,
    Terminals,
    /// A part has no figures at all.
    Figures,
    /// A part has only a repair figure.
    FailureFigure,
    /// A part has only a failure figure.
    RepairFigure,
    /// A standby unit has only an availability.
    StandbyRates,
    Capacity,
}

/// Returns early with a formatted [`Error`].
macro_rules! bail {
    ($($cause:tt)*) => { return Err($crate::error::Error::new(format!($($cause)*))) };
}
pub(crate) use bail;

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Error(Box::new(Details {
            cause: cause.into(),
            ..Details::default()
        }))
    }

    pub(crate) fn of_kind(kind: ErrorKind, cause: impl Into<String>) -> Self {
        let mut error: Error = Error::new(cause);
        error.0.kind = kind;
        error
    }

    pub(crate) fn cancelled() -> Self {
        Error::of_kind(ErrorKind::Cancelled, "cancelled")
    }

    pub(crate) fn too_large(cause: impl Into<String>) -> Self {
        Error::of_kind(ErrorKind::TooLarge, cause)
    }

    pub(crate) fn unsure(cause: impl Into<String>) -> Self {
        Error::of_kind(ErrorKind::Unsure, cause)
    }

    pub(crate) fn missing(what: Missing, cause: impl Into<String>) -> Self {
        Error::of_kind(ErrorKind::Missing(what), cause)
    }

    pub(crate) fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn is_unsure(&self) -> bool {
        self.kind() == ErrorKind::Unsure
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.kind() == ErrorKind::TooLarge
    }

    /// Returns the line of the file at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.kind() == ErrorKind::Cancelled
    }

    pub(crate) fn is_rooted(&self) -> bool {
        self.0.rooted
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    /// Returns the cause up to its first semicolon, after which every message gives its advice.
    pub(crate) fn cause_without_advice(&self) -> &str {
        let cause = self.cause();
        cause.split_once(';').map_or(cause, |(fault, _)| fault)
    }

    pub(crate) fn path(&self) -> &[Key] {
        &self.0.path
    }

    pub(crate) fn within(mut self, key: impl Into<Key>) -> Self {
        if !self.0.rooted {
            self.0.path.insert(0, key.into());
        }
        self
    }

    /// Ends the cause with words that a caller can take off again where they do not apply.
    pub(crate) fn with_hint(mut self, hint: &str) -> Self {
        self.0.hint_start = Some(self.0.cause.len());
        self.0.cause.push_str(hint);
        self
    }

    pub(crate) fn followed_by(mut self, lines: Vec<String>) -> Self {
        self.0.further_lines.extend(lines);
        self
    }

    pub(crate) fn without_hint(mut self) -> Self {
        // A rooted error lies in a block, where the hint does apply.
        if !self.0.rooted
            && let Some(start) = self.0.hint_start.take()
        {
            self.0.cause.truncate(start);
        }
        self
    }

    /// Forgets the file, the line and the field, so that the caller can give another place.
    pub(crate) fn without_place(self) -> Self {
        Error(Box::new(Details {
            cause: self.0.cause,
            kind: self.0.kind,
            hint_start: self.0.hint_start,
            ..Details::default()
        }))
    }

    pub(crate) fn rooted(mut self) -> Self {
        self.0.rooted = true;
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }
}

/// Returns the error for a `what` whose name is none of `known`.
pub fn unknown<'a>(what: &str, found: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    Error::new(format!(
        "unknown {what} {}; {}",
        quoted(found),
        suggest(found, known)
    ))
}

/// Lets a caller fall back to another method.
pub trait UnlessTooLarge<T> {
    /// Gives `None` for an error of that kind, and passes on every other error.
    fn unless_too_large(self) -> Result<Option<T>>;
}

impl<T> UnlessTooLarge<T> for Result<T> {
    fn unless_too_large(self) -> Result<Option<T>> {
        match self {
            Err(error) if error.is_too_large() => Ok(None),
            other => other.map(Some),
        }
    }
}

/// Adds the enclosing field to an error as it travels up.
pub trait Within<T> {
    fn within(self, key: impl Into<Key>) -> Result<T>;
}

impl<T> Within<T> for Result<T> {
    #[inline]
    fn within(self, key: impl Into<Key>) -> Result<T> {
        self.map_err(|error| error.within(key))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut field = String::new();
        for key in &self.0.path {
            match key {
                Key::Name(name) if field.is_empty() => field.push_str(name),
                Key::Name(name) => field.push_str(&format!(".{name}")),
                Key::Index(index) => field.push_str(&format!("[{index}]")),
            }
        }
        let line = self.0.line.map(|line| format!("line {line}"));
        let field = (!field.is_empty()).then_some(field);
        for place in [&self.0.file, &line, &field].into_iter().flatten() {
            write!(out, "{}: ", printable(place))?;
        }
        out.write_str(&printable(&self.0.cause))?;
        (self.0.further_lines.iter()).try_for_each(|line| write!(out, "\n{}", printable(line)))
    }
}

impl std::error::Error for Error {}
