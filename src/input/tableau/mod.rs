//! From text to a scheme.
//!
//! `statements` parts the text into assignments and the rest, and `named` follows the assignments to arrays. A tableau is
//! then found in a `grid` like the printed one, in named `arrays`, or is `converted` from another form. A stability function
//! is read by `quotient`. Where names give no reading or a poor one, each array of the `pool` is tried in each role of the
//! known `forms`, and the order conditions make the `choice`. `formulas` follows stage formulas. If nothing
//! fits, the user is `asked`.
//! The result keeps the expressions in a `symbolic` tableau, and `unused` names what was left out.

mod arrays;
mod asked;
mod cells;
mod choice;
mod comments;
mod converted;
mod diagonal;
mod forms;
mod formulas;
mod grid;
mod halves;
pub mod listed;
mod lists;
mod markup;
mod named;
mod plausible;
mod pool;
mod quotient;
mod registers;
mod roles;
mod rows;
mod shape;
mod spreadsheet;
mod statements;
pub mod symbolic;
mod targets;
mod unused;
mod vectors;

use super::syntax::evaluate::Definition;
use super::syntax::lexer;
use super::syntax::token::Token;
use super::text::with_unix_line_ends;
use crate::error::{Error, Result};
use crate::numeric::approx::Approx;
use arrays::{ArrayReader, the_matrix};
use cells::{CellReader, Coefficients};
use choice::ReadingJudge;
use named::Array;
use roles::{Role, role};
use statements::Statements;
use symbolic::SymbolicTableau;
use unused::UsedPlaces;

pub const MAX_BYTES: usize = 1 << 20;

/// The two ways to give a scheme.
#[derive(Debug)]
pub enum Form {
    Tableau(Box<SymbolicTableau>),
    /// The coefficients of P and of Q in R = P/Q.
    Quotient(Vec<Approx>, Vec<Approx>),
}

/// A scheme, and what the user should know about how their text was read.
#[derive(Debug)]
pub struct SchemeReading {
    pub form: Form,
    /// The choices made where the text could be read in more than one way.
    pub notes: Vec<String>,
    /// The arrays and tables of the text that are no part of the scheme.
    pub warnings: Vec<String>,
}

impl SchemeReading {
    fn is_consistent(&self) -> bool {
        if let Form::Tableau(symbolic) = &self.form { plausible::is_consistent(&symbolic.parts) } else { true }
    }

    fn rough_order(&self) -> usize {
        if let Form::Tableau(symbolic) = &self.form {
            plausible::rough_order(&symbolic.parts.a, &symbolic.parts.b)
        } else {
            usize::MAX
        }
    }
}

/// Where the value of `"name": "…"` stands. Its digits are no data.
pub fn json_name(text: &str) -> Option<std::ops::Range<usize>> {
    let value = text.split_once("\"name\"")?.1.trim_start().strip_prefix(':')?.trim_start().strip_prefix('"')?;
    let start = text.len() - value.len();
    Some(start..start + value.lines().next()?.find('"')?)
}

/// Tries the text as it is, without a column of remarks, and with its comments laid open. The first reading whose weights
/// sum to 1 is taken. If there is none, the result is that of the text as it is.
pub fn read(text: &str) -> Result<SchemeReading> {
    if text.len() > MAX_BYTES {
        return Err(Error::new("the text is longer than 1 MB, which is the limit for a tableau"));
    }
    let mut text = with_unix_line_ends(text);
    if let Some(name) = json_name(&text) {
        text.replace_range(name.clone(), &"x".repeat(text[name].chars().count()));
    }
    let text = markup::as_plain_cells(&text).unwrap_or(text);
    if let Some(reading) = asked::read(&text) {
        return reading.map(|(symbolic, note)| SchemeReading {
            form: Form::Tableau(symbolic.into()),
            notes: vec![note],
            warnings: Vec::new(),
        });
    }
    let by_columns = spreadsheet::by_named_columns(&text).and_then(|rewritten| read_code(&rewritten).ok().flatten());
    if let Some(mut reading) = by_columns {
        reading.notes.insert(0, "The columns were read by their headings.".into());
        return Ok(reading);
    }
    let mut first = read_code(&text);
    let others: [&dyn Fn() -> Option<String>; 2] =
        [&|| spreadsheet::without_remarks(&text), &|| Some(comments::uncommented(&text)).filter(|open| *open != text)];
    let is_good =
        |outcome: &Result<Option<SchemeReading>>| matches!(outcome, Ok(Some(reading)) if reading.is_consistent());
    // A row with a remark can pass for prose, and is then left out of an otherwise good reading.
    let is_whole =
        |outcome: &Result<Option<SchemeReading>>| matches!(outcome, Ok(Some(reading)) if reading.warnings.is_empty());
    for (i, other) in others.into_iter().enumerate() {
        if is_good(&first) && (i > 0 || is_whole(&first)) {
            continue;
        }
        let Some(outcome) = other().map(|text| read_code(&text)) else { continue };
        if is_good(&outcome) || matches!(first, Ok(None)) {
            first = outcome;
        }
    }
    let first = drawn_in_comment(&text, &first).map_or(first, |drawn| Ok(Some(drawn)));
    let message =
        "no tableau was found in the text: give rows “c | A” with the weights b below them, or “A = […]” and “b = […]”";
    first.and_then(|first| first.ok_or_else(|| Error::new(message))).map_err(|error| asked::with_offers(error, &text))
}

/// Code may hold only a part of the tableau that is drawn above it, or another form of it. `code` is the reading without
/// comments. What that left out is still warned of.
fn drawn_in_comment(text: &str, code: &Result<Option<SchemeReading>>) -> Option<SchemeReading> {
    let code = code.as_ref().ok()?.as_ref().filter(|code| code.rough_order() < 2)?;
    let mut readings =
        comments::with_drawn_tableau(text)?.into_iter().filter_map(|drawn| read_code(&drawn).ok().flatten());
    let mut drawn = readings.find(|drawn| drawn.rough_order() >= 2)?;
    let Form::Tableau(symbolic) = &code.form else { return None };
    let has_more = symbolic.parts.embedded.is_some()
        || symbolic.parts.c.iter().any(Option::is_some)
        || symbolic.parts.explicit.is_some();
    drawn.warnings.retain(|warning| !warning.starts_with('“'));
    drawn.warnings.extend(
        code.warnings
            .iter()
            .cloned()
            .chain(has_more.then(|| "The code's nodes or second row of weights were not used.".into())),
    );
    drawn.notes.push("The tableau in the comment was read: it has a higher order than the arrays of the code.".into());
    Some(drawn)
}

fn read_code(text: &str) -> Result<Option<SchemeReading>> {
    let tokens = lexer::tokens(text)?;
    let statements = statements::find(&tokens);
    let (definitions, remarks): (Vec<Definition>, Vec<Vec<String>>) = statements.definitions()?.into_iter().unzip();
    let mut cells = CellReader::new(&definitions);
    let arrays = named::arrays(&statements, &mut cells)?;
    let (form, expressions) = match quotient::read(&statements, &mut cells)? {
        Some((expression, (p, q))) => (Form::Quotient(p, q), vec![expression]),
        None => {
            let Some(parts) = best_reading(&tokens, &statements, &arrays, &mut cells)? else { return Ok(None) };
            let sources = parts.halves().flat_map(|half| &half.converted_from);
            let expressions = parts.entries().chain(sources).map(|entry| entry.expression.clone()).collect();
            (Form::Tableau(SymbolicTableau::new(parts, &definitions)?.into()), expressions)
        }
    };
    let used = symbolic::definitions_of(&expressions, &definitions);
    let in_definitions = used.iter().filter_map(|definition| definition.expression.as_ref().ok());
    let warnings = UsedPlaces::new(expressions.iter().chain(in_definitions)).warnings(&statements, &arrays);
    let mut notes = cells.notes;
    notes.extend(
        definitions.iter().zip(remarks).filter(|(definition, _)| used.contains(definition)).flat_map(|entry| entry.1),
    );
    notes.dedup();
    notes.truncate(12);
    Ok(Some(SchemeReading { form, notes, warnings }))
}

/// The reading by names and layout, unless the order conditions speak for another.
fn best_reading(
    tokens: &[Token],
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Result<Option<Coefficients>> {
    let named = layout(statements, arrays, cells);
    let by_names = named.as_ref().ok().and_then(Option::as_ref);
    let notes = cells.notes.clone();
    let pool = pool::collect(tokens, statements, arrays, cells);
    cells.notes = notes;
    let judge = ReadingJudge { pool: &pool };
    let other =
        by_names.and_then(|parts| judge.with_padded_half(parts, cells)).or_else(|| judge.better_than(by_names, cells));
    match other.or_else(|| by_names.is_none().then(|| formulas::read(tokens, cells))?) {
        Some(parts) => Ok(Some(parts)),
        None => named,
    }
}

fn layout(
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Result<Option<Coefficients>> {
    if let Some(parts) = converted::read(statements, arrays, cells) {
        return Ok(Some(parts));
    }
    let (reader, matrix) = (ArrayReader { statements, arrays }, the_matrix(arrays));
    // A grid's own symbols may be called a21 or b2, so an array that is filled by index comes second.
    let is_drawn = grid::is_drawn(statements);
    if let Some(matrix) = matrix.filter(|matrix| !matrix.is_open && (matrix.role == Some(Role::Matrix) || !is_drawn)) {
        return reader.read(matrix, cells).map(Some);
    }
    match (grid::read(statements, arrays, cells), matrix) {
        (Ok(Some(parts)), _) => Ok(Some(parts)),
        // Stray numbers beside a list of coefficients are no grid.
        (Err(error), Some(matrix)) if !is_drawn => reader.read(matrix, cells).map(Some).map_err(|_| error),
        (Err(error), _) => Err(error),
        (Ok(None), Some(matrix)) => reader.read(matrix, cells).map(Some),
        (Ok(None), None) => {
            single_stage(statements, cells)?.map_or_else(|| missing_matrix(arrays), |parts| Ok(Some(parts)))
        }
    }
}

/// `A = 1, b = 1`.
fn single_stage(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Result<Option<Coefficients>> {
    let scalar = |wanted: Role| {
        let mut named = statements.assignments.iter().filter(|assignment| assignment.name.len() == 1);
        named
            .find(|assignment| role(&assignment.name) == Some(wanted))
            .map(|assignment| statements.formula(assignment.value))
    };
    let (Some(a), Some(b)) = (scalar(Role::Matrix), scalar(Role::Weights)) else { return Ok(None) };
    let c = vec![scalar(Role::Nodes).map(|c| cells.entry(c)).transpose()?];
    Ok(Some(Coefficients { c, ..Coefficients::new(vec![vec![cells.entry(a)?]], vec![cells.entry(b)?]) }))
}

/// The complaint for a text that has only vectors.
fn missing_matrix(arrays: &[Array<'_>]) -> Result<Option<Coefficients>> {
    let Some(given) = arrays.iter().find(|array| array.role.is_some() && !array.is_open) else { return Ok(None) };
    let message = match arrays.iter().any(|array| array.role == Some(Role::Weights)) {
        true => "the matrix A is missing",
        false => "only the nodes c are given: the matrix A and the weights b are missing",
    };
    Err(Error::at(given.place, message))
}
