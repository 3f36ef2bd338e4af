//! The one error type: what is wrong, and where.

use serde::Serialize;
use std::fmt;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A position in a user's text. Lines and columns count characters, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Place {
    pub line: usize,
    pub column: usize,
}

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ErrorKind {
    Refused,
    /// Nothing is wrong, but the page's first module lacks the code, and hands the work to its second.
    NeedsEngine,
}

/// Bad input, or a request past a limit. Its text names the place and the cause.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
pub struct Error {
    pub(crate) kind: ErrorKind,
    pub(crate) field: Option<&'static str>,
    pub(crate) place: Option<Place>,
    pub(crate) message: String,
    /// What the user may have meant: the label of a button, and the field and the value that it sets.
    pub(crate) offers: Vec<(String, &'static str, String)>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Refused, field: None, place: None, message: message.into(), offers: Vec::new() }
    }

    pub(crate) fn at(place: Place, message: impl Into<String>) -> Self {
        Self { place: Some(place), ..Self::new(message) }
    }

    pub(crate) fn of(field: &'static str, message: impl Into<String>) -> Self {
        Self::new(message).in_field(field)
    }

    pub(crate) fn for_engine() -> Self {
        Self { kind: ErrorKind::NeedsEngine, ..Self::new("this needs the engine module") }
    }

    /// Whether the work was not refused, but needs the page's engine module.
    pub(crate) fn needs_engine(&self) -> bool {
        self.kind == ErrorKind::NeedsEngine
    }

    /// Blames `field`, unless a more specific one is already blamed.
    pub(crate) fn in_field(mut self, field: &'static str) -> Self {
        self.field.get_or_insert(field);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(field) = self.field {
            write!(f, "{field}: ")?;
        }
        if let Some(Place { line, column }) = self.place {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// A user's text in quotes, cut short and without control characters, for use in a message.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("“{shown}{}”", if text.chars().nth(40).is_some() { "…" } else { "" })
}
