//! The versions of links and study files, and how an old one is opened.
//!
//! A stored study leaves out the fields that are at their defaults. So when a default changes, the version goes up, and
//! a study of an older version starts from the defaults of its own time.

use super::Study;
use super::fields::Key;
use crate::error::{Error, Result, quoted};

pub const VERSION: u32 = 2;

/// Each default that has changed: the last version that had it, the field, and the old value.
const OLD_DEFAULTS: [(u32, Key, &str); 2] = [(1, Key::Stepper, "modes"), (1, Key::Schedule, "pipelined")];

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::of("link", format!("this link is damaged: {cause}"))
}

/// The study that an empty link or file of this version stands for.
pub fn defaults_of(version: &str) -> Result<Study> {
    let known = (1..=VERSION).find(|known| known.to_string() == version);
    let version = known.ok_or_else(|| match version.parse::<u32>() {
        Ok(number) if number > VERSION => {
            Error::of("link", format!("this study is in format {version}, from a newer Pintscope than this one"))
        }
        _ => damaged(format!("{} is not a format version", quoted(version))),
    })?;
    let old = OLD_DEFAULTS.iter().rev().filter(|(last, ..)| version <= *last).map(|&(_, key, value)| (key, value));
    Ok(Study::default().with(&old.collect::<Vec<_>>()))
}
