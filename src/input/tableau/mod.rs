//! From text to a scheme.
//!
//! `statements` parts the text into assignments and the rest. A tableau is then found in one of
//! three layouts: a `grid` like the printed one, named `arrays`, or `indexed` coefficients. A
//! stability function is read by `quotient`. The result keeps the expressions in a `symbolic` tableau.

mod arrays;
mod cells;
mod grid;
mod indexed;
mod lists;
mod markup;
mod named;
mod quotient;
mod roles;
mod rows;
mod shape;
mod statements;
pub mod symbolic;

use super::syntax::evaluate::Definition;
use super::syntax::lexer;
use super::text::with_unix_line_ends;
use crate::error::{Error, Result};
use crate::numeric::approx::Approx;
use cells::{CellReader, Coefficients};
use symbolic::SymbolicTableau;

pub const MAX_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub enum Form {
    Tableau(SymbolicTableau),
    /// The coefficients of P and of Q.
    Quotient(Vec<Approx>, Vec<Approx>),
}

#[derive(Debug)]
pub struct SchemeReading {
    pub form: Form,
    /// The choices made where the text could be read in more than one way.
    pub notes: Vec<String>,
}

pub fn read(text: &str) -> Result<SchemeReading> {
    if text.len() > MAX_BYTES {
        return Err(Error::new("the text is longer than 1 MB, which is the limit for a tableau"));
    }
    let text = with_unix_line_ends(text);
    let text = markup::as_plain_cells(&text).unwrap_or_else(|| text.to_string());
    let outside_comments = read_code(&text);
    let reading = match outside_comments {
        Ok(Some(reading)) => Some(reading),
        Ok(None) => read_code(&uncommented(&text))?,
        Err(error) => return Err(error),
    };
    reading.ok_or_else(|| Error::new("no tableau was found in the text: give rows “c | A” with the weights b below them, or “A = […]” and “b = […]”"))
}

/// With spaces in place of the comment signs that begin lines, so that every position stays.
fn uncommented(text: &str) -> String {
    let blank = |line: &str| {
        let rest = line.trim_start_matches([' ', '\t']).trim_start_matches(['/', '*', '#', '%', '!']);
        format!("{}{}", " ".repeat(line.len() - rest.len()), rest.replace("*/", "  "))
    };
    text.split('\n').map(blank).collect::<Vec<_>>().join("\n")
}

fn read_code(text: &str) -> Result<Option<SchemeReading>> {
    let tokens = lexer::tokens(text)?;
    let statements = statements::find(&tokens);
    let (definitions, remarks): (Vec<Definition>, Vec<Vec<String>>) = statements.definitions()?.into_iter().unzip();
    let mut cells = CellReader::new(&definitions);
    let form = match quotient::read(&statements, &mut cells)? {
        Some((p, q)) => Form::Quotient(p, q),
        None => match layout(&statements, &mut cells)? {
            Some(draft) => Form::Tableau(SymbolicTableau::new(draft, &definitions)?),
            None => return Ok(None),
        },
    };
    let mut notes = cells.notes;
    if let Form::Tableau(written) = &form {
        let used = definitions.iter().zip(remarks).filter(|(definition, _)| written.definitions.contains(definition));
        notes.extend(used.flat_map(|(_, remarks)| remarks));
    }
    notes.dedup();
    notes.truncate(12);
    Ok(Some(SchemeReading { form, notes }))
}

fn layout(statements: &statements::Statements<'_>, cells: &mut CellReader<'_>) -> Result<Option<Coefficients>> {
    if let Some(draft) = arrays::read(statements, cells)? {
        return Ok(Some(draft));
    }
    let from_grid = grid::read(statements, cells);
    if let Ok(Some(draft)) = from_grid {
        return Ok(Some(draft));
    }
    // A grid's own symbols may be called a21 or b2, so those come second. But stray numbers beside a
    // list of coefficients are no grid.
    match (indexed::read(statements, cells), from_grid) {
        (Ok(Some(draft)), Ok(_)) => Ok(Some(draft)),
        (Ok(Some(draft)), Err(_)) if !grid::is_drawn(statements) => Ok(Some(draft)),
        (_, Err(error)) | (Err(error), _) => Err(error),
        _ => named::missing_matrix(statements).map_or(Ok(None), Err),
    }
}
