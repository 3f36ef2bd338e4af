//! The files of the catalogue. Their one strict form needs little code, so the page's first module can read them without
//! the reader of pasted texts, which would make it a quarter larger.
//!
//! A file has `#` headers, rows `c | A`, a rule, rows `| b`, and definitions `name = value`. Space parts the cells. The
//! explicit half of a pair follows the implicit one.

use super::cells::{CellReader, Coefficient, Coefficients};
use super::symbolic::SymbolicTableau;
use crate::error::{Error, Place, Result};
use crate::input::syntax::{evaluate::Definition, lexer::tokens, parser::parse};

pub fn read(text: &str) -> Result<SymbolicTableau> {
    let lines = || text.lines().filter(|line| !line.starts_with('#'));
    let definition = |(name, value): (&str, &str)| {
        let expression = tokens(value).and_then(|value| parse(&value, Place::default(), &mut Vec::new()));
        Definition { name: name.into(), expression }
    };
    let definitions: Vec<_> = lines().filter_map(|line| line.split_once(" = ")).map(definition).collect();
    let (mut cells, mut halves) = (CellReader::new(&definitions), Vec::<Coefficients>::new());
    for (node, entries) in lines().filter_map(|line| line.split_once('|')) {
        let mut row = Vec::new();
        for cell in node.split_whitespace().chain(entries.split_whitespace()) {
            row.push(cells.entry(&tokens(cell)?)?);
        }
        let is_stage = !node.trim().is_empty();
        if is_stage && halves.last().is_none_or(|half| !half.b.is_empty()) {
            halves.push(Coefficients::default());
        }
        match halves.last_mut() {
            Some(half) if is_stage => {
                half.c.push(Some(row.remove(0)));
                half.a.push(row);
            }
            Some(half) if half.b.is_empty() => half.b = row,
            Some(half) => half.embedded = Some(row),
            None => {}
        }
    }
    for half in &mut halves {
        let stages = half.a.len();
        half.a.iter_mut().for_each(|row| row.resize(stages, Coefficient::zero()));
    }
    let mut halves = halves.into_iter();
    let first = halves.next().ok_or_else(|| Error::new("the catalogue's file has no tableau"))?;
    SymbolicTableau::new(Coefficients { explicit: halves.next().map(Box::new), ..first }, &definitions)
}
