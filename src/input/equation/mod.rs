//! From a typed equation to its fields, their rates and their conditions.
//!
//! `operands` reads one formula as a `term`, with the grammar of `syntax`. A text is `paper`, with its `laws`, `domain`,
//! `conditions` and `names`, or it is a program: `statements` finds its parts, and `code` follows them with terms in place
//! of numbers, so nothing is ever run. Both give a `system`, which `typeset` shows back.

mod code;
mod conditions;
mod domain;
mod laws;
pub mod named;
mod names;
mod operands;
mod paper;
mod program;
mod statements;
pub mod system;
pub mod term;
pub mod typeset;

use crate::error::{Error, Result};
use crate::input::text::with_unix_line_ends;
use statements::Language;
use system::EquationSystem;

const MAX_TEXT: usize = 64 << 10;

/// Spans count the characters of the text with Unix line ends.
pub fn read(text: &str) -> Result<EquationSystem> {
    if text.len() > MAX_TEXT {
        return Err(Error::new("the equation has more than 64 kB of text, which is the limit"));
    }
    let text = with_unix_line_ends(text);
    match Language::of(&text) {
        Some(language) => program::read(&text, language),
        None => paper::read(&text),
    }
}
