//! From text to a scheme.
//!
//! 1. Collect: `statements` parts the text into assignments and the rest, `assigned` follows them to arrays, and the `pool`
//!    holds those with every scalar.
//! 2. Propose: each array is tried in each role of the known `forms`, which `squares` and `recurrences` serve. A printed
//!    `layout`, stage `formulas` and a stability function's `quotient` have readers of their own.
//! 3. The order conditions make the `choice`, whose `assembly` keeps the expressions for a `symbolic` tableau.
//! 4. Where that does not decide, the user is `asked`. `unused` names what a reading left out.

mod asked;
mod assembly;
mod assigned;
mod cells;
mod choice;
mod comments;
mod forms;
mod formulas;
mod halves;
mod layout;
pub mod listed;
mod lists;
mod markup;
mod order;
mod pool;
mod quotient;
mod recurrences;
mod roles;
mod shape;
mod spreadsheet;
mod squares;
mod statements;
pub mod symbolic;
mod tables;
mod targets;
mod unused;

use super::syntax::evaluate::Definition;
use super::syntax::lexer;
use super::syntax::token::Token;
use super::text::with_unix_line_ends;
use crate::error::{Error, Result};
use crate::numeric::approx::Approx;
use assigned::Array;
use cells::{CellReader, Coefficients};
use choice::ReadingJudge;
use pool::{PoolItem, Rank};
use roles::Role;
use statements::{Binding, Statements};
use symbolic::SymbolicTableau;
use unused::UsedPlaces;

pub const MAX_BYTES: usize = 1 << 20;
const NO_TABLEAU: &str =
    "no tableau was found in the text: give rows “c | A” with the weights b below them, or “A = […]” and “b = […]”";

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
        if let Form::Tableau(symbolic) = &self.form { order::is_consistent(&symbolic.parts) } else { true }
    }

    fn rough_order(&self) -> usize {
        if let Form::Tableau(symbolic) = &self.form {
            order::rough_order(&symbolic.parts.a, &symbolic.parts.b)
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
    first.and_then(|first| first.ok_or_else(|| Error::new(NO_TABLEAU)))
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
        || symbolic.parts.explicit.is_some()
        || symbolic.parts.is_rosenbrock;
    drawn.warnings.retain(|warning| !warning.starts_with('“'));
    drawn.warnings.extend(
        code.warnings.iter().cloned().chain(has_more.then(|| "What the code has beside A and b was not used.".into())),
    );
    drawn.notes.push("The tableau in the comment was read: it has a higher order than the arrays of the code.".into());
    Some(drawn)
}

fn read_code(text: &str) -> Result<Option<SchemeReading>> {
    let tokens = lexer::tokens(text)?;
    let statements = statements::find(&tokens);
    let is_evident =
        |outcome: &Result<Option<SchemeReading>>| matches!(outcome, Ok(Some(one)) if one.rough_order() >= 2);
    let first = read_statements(text, &tokens, &statements, Binding::First);
    // The prose above some code may define its symbols too, and loosely: 1/2sqrt(2).
    let last = (!is_evident(&first) && statements.redefines())
        .then(|| read_statements(text, &tokens, &statements, Binding::Last));
    last.filter(is_evident).unwrap_or(first)
}

fn read_statements(
    text: &str,
    tokens: &[Token],
    statements: &Statements<'_>,
    binding: Binding,
) -> Result<Option<SchemeReading>> {
    let (definitions, remarks): (Vec<Definition>, Vec<Vec<String>>) =
        statements.definitions(binding)?.into_iter().unzip();
    let mut cells = CellReader::new(&definitions);
    let arrays = assigned::arrays(statements, &mut cells)?;
    let (form, expressions) = match quotient::read(statements, &mut cells)? {
        Some((expression, (p, q))) => (Form::Quotient(p, q), vec![expression]),
        None => {
            let pool = pool::collect(tokens, statements, &arrays, &mut CellReader::new(&definitions));
            let found = match asked::header(text) {
                Some(roles) => asked::by_roles(&pool, roles, &mut cells).map(Some),
                None => best_reading(tokens, statements, &arrays, &pool, &mut cells),
            };
            let Some(parts) = found.map_err(|error| asked::with_arrays(error, &pool))? else { return Ok(None) };
            let sources = parts.halves().flat_map(|half| &half.converted_from);
            let expressions = parts.entries().chain(sources).map(|entry| entry.expression.clone()).collect();
            (Form::Tableau(SymbolicTableau::new(parts, &definitions)?.into()), expressions)
        }
    };
    let used = symbolic::definitions_of(&expressions, &definitions);
    let in_definitions = used.iter().filter_map(|definition| definition.expression.as_ref().ok());
    let warnings = UsedPlaces::new(expressions.iter().chain(in_definitions)).warnings(statements, &arrays);
    let mut notes = cells.notes;
    notes.extend(
        definitions.iter().zip(remarks).filter(|(definition, _)| used.contains(definition)).flat_map(|entry| entry.1),
    );
    notes.dedup();
    notes.truncate(12);
    Ok(Some(SchemeReading { form, notes, warnings }))
}

/// The reading by names or layout, unless the order conditions speak for another.
fn best_reading(
    tokens: &[Token],
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    pool: &[PoolItem],
    cells: &mut CellReader<'_>,
) -> Result<Option<Coefficients>> {
    let (judge, notes) = (ReadingJudge::new(pool), cells.notes.clone());
    let (by_names, is_drawn, unreadable) =
        (judge.as_written(), layout::is_drawn(statements), asked::unreadable(arrays));
    // A grid's own symbols may be called a21 or b2, so an array that is filled by index comes second.
    let is_first = by_names.is_some_and(|one| {
        let matrix = one.roles[0].1;
        !matrix.is_open && matrix.rank != Rank::Scalar && (one.is_as_named() || !is_drawn)
    });
    let is_broken = unreadable.is_some() && arrays.iter().any(|array| array.role == Some(Role::Matrix));
    let written = match (
        if is_first || is_broken && !is_drawn { Ok(None) } else { layout::read(statements, arrays, cells) },
        by_names,
    ) {
        (Ok(Some(parts)), _) => Ok(Some(parts)),
        (Err(error), _) if is_drawn => Err(error),
        (_, Some(reading)) if unreadable.is_none() => assembly::scheme(&judge, reading, cells).map(Some),
        (of_grid, _) => unreadable.clone().or_else(|| asked::misfit(pool)).map_or(of_grid, Err),
    };
    let incumbent = written.as_ref().ok().and_then(Option::as_ref);
    // Where the array that was meant cannot be read, a low order is no evidence for another.
    let better =
        judge.better_than(incumbent).filter(|(best, _)| unreadable.is_none() || best.order(order::ROUGHLY) > 2);
    let order = better.map(|(best, _)| best.order(order::ROUGHLY));
    let order = order.or(incumbent.map(|parts| order::rough_order(&parts.a, &parts.b)));
    let coded = formulas::read(tokens, &mut CellReader::new(cells.definitions));
    match (coded.filter(|parts| Some(order::rough_order(&parts.a, &parts.b)) > order), better) {
        (Some(parts), _) => {
            cells.notes = vec![
                "The stage formulas were converted to a Butcher tableau. Its nodes are the sums of its rows.".into(),
            ];
            Ok(Some(parts))
        }
        (None, Some((best, Some(rival)))) => Err(asked::tie([best, rival])),
        (None, Some((best, None))) => {
            cells.notes = notes;
            assembly::scheme(&judge, best, cells).map(Some)
        }
        (None, None) if matches!(written, Ok(None)) && arrays.len() > 1 => Err(Error::new(NO_TABLEAU)),
        (None, None) => written,
    }
}
