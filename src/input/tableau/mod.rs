//! From text to a scheme.
//!
//! 1. Collect. `statements` parts the text into assignments and the rest. Those give the `symbols` and the `assigned` arrays,
//!    and the rest the `printed` ones. The `pool` holds them all, with the parts that a `layout` finds in them.
//! 2. Propose. Each `array` is tried in each role of the known `forms`, which `squares` and `recurrences` serve. The
//!    formulas of `stages` and a stability function's `quotient` have readers of their own.
//! 3. The `order` conditions make the `choice`, whose `assembly` keeps the expressions for a `symbolic` tableau.
//! 4. Where that does not decide, the user is `asked`. `unused` names what a reading left out.

mod array;
mod asked;
mod assembly;
mod assigned;
mod cells;
mod choice;
mod comments;
mod forms;
mod layout;
pub mod listed;
mod lists;
mod markup;
mod order;
mod pool;
mod printed;
mod quotient;
mod recurrences;
mod roles;
mod spreadsheet;
mod squares;
mod stages;
mod statements;
pub mod symbolic;
mod symbols;
mod tables;
mod targets;
mod unused;

use super::syntax::{evaluate::Definition, lexer, token::Token};
use super::text::with_unix_line_ends;
use crate::error::{Error, Result};
use crate::numeric::approx::Approx;
use array::Array;
use cells::{CellReader, Coefficients};
use choice::ReadingJudge;
use order::{ROUGHLY, order_within};
use statements::Statements;
use symbolic::SymbolicTableau;
use symbols::Binding;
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
    /// The arrays, tables and formulas of the text that are no part of the scheme.
    pub warnings: Vec<String>,
}

/// The order of the worse half, up to 2, from where on it is no chance. A refusal has none.
fn evidence(outcome: &Result<SchemeReading>) -> Option<usize> {
    let Form::Tableau(symbolic) = &outcome.as_ref().ok()?.form else { return Some(2) };
    let order = |half: &Coefficients| {
        order_within(&squares::values(&half.a), &squares::values(std::slice::from_ref(&half.b))[0], ROUGHLY)
    };
    symbolic.parts.halves().map(order).chain([2]).min()
}

/// Where the value of `"name": "…"` stands. Its digits are no data.
pub fn json_name(text: &str) -> Option<std::ops::Range<usize>> {
    let value = text.split_once("\"name\"")?.1.trim_start().strip_prefix(':')?.trim_start().strip_prefix('"')?;
    let start = text.len() - value.len();
    Some(start..start + value.lines().next()?.find('"')?)
}

/// Tries the text as it is, without a column of remarks, and with its comments laid open. A later try must do better.
pub fn read(text: &str) -> Result<SchemeReading> {
    if text.len() > MAX_BYTES {
        return Err(Error::new("the text is longer than 1 MB, which is the limit for a tableau"));
    }
    let mut text = with_unix_line_ends(text);
    if let Some(name) = json_name(&text) {
        text.replace_range(name.clone(), &"x".repeat(text[name].chars().count()));
    }
    let text = markup::as_plain_cells(&text).unwrap_or(text);
    if let Some(Ok(mut reading)) = spreadsheet::by_named_columns(&text).map(|arrays| read_code(&arrays)) {
        reading.notes.insert(0, "The columns were read by their headings.".into());
        return Ok(reading);
    }
    let mut best = read_code(&text);
    let is_better = |other: &Result<_>, best: &Result<_>| {
        evidence(other) > Some(0) || best.as_ref().is_err_and(|error| error.place.is_none() && error.offers.is_empty())
    };
    // A row with a remark can pass for prose, and is then left out of an otherwise good reading.
    if evidence(&best) < Some(1) || best.as_ref().is_ok_and(|reading| !reading.warnings.is_empty()) {
        best = spreadsheet::without_remarks(&text)
            .map(|bare| read_code(&bare))
            .filter(|bare| is_better(bare, &best))
            .unwrap_or(best);
    }
    if let Some(drawn) =
        best.as_ref().ok().filter(|_| evidence(&best) < Some(2)).and_then(|code| drawn_above(&text, code))
    {
        return Ok(drawn);
    }
    let open = (evidence(&best) < Some(1)).then(|| comments::uncommented(&text)).filter(|open| *open != text);
    open.map(|open| read_code(&open)).filter(|open| is_better(open, &best)).unwrap_or(best)
}

/// Code may hold only a part of the tableau that is drawn in its comment, or another form of it.
fn drawn_above(text: &str, code: &SchemeReading) -> Option<SchemeReading> {
    let mut readings = comments::with_drawn_tableau(text)?.into_iter().map(|drawn| read_code(&drawn));
    let mut drawn = readings.find(|drawn| evidence(drawn) == Some(2))?.ok()?;
    drawn.warnings.retain(|warning| !warning.starts_with('“'));
    drawn.warnings.extend(code.warnings.iter().cloned());
    let has_more =
        |parts: &Coefficients| parts.entries().count() > parts.b.len() * (parts.b.len() + 1) || parts.is_rosenbrock;
    if matches!(&code.form, Form::Tableau(symbolic) if has_more(&symbolic.parts)) {
        drawn.warnings.push("What the code has beside A and b was not used.".into());
    }
    // Two symbols that are called a and b are no arrays.
    if matches!(&code.form, Form::Tableau(symbolic) if symbolic.parts.b.len() > 1) {
        drawn
            .notes
            .push("The tableau in the comment was read: it has a higher order than the arrays of the code.".into());
    }
    Some(drawn)
}

fn read_code(text: &str) -> Result<SchemeReading> {
    let tokens = lexer::tokens(text)?;
    let statements = statements::find(&tokens);
    let first = read_statements(text, &tokens, &statements, Binding::First);
    // The prose above some code may define its symbols too, and loosely: 1/2sqrt(2).
    let last = (evidence(&first) < Some(2) && statements.redefines())
        .then(|| read_statements(text, &tokens, &statements, Binding::Last));
    last.filter(|last| evidence(last) == Some(2)).unwrap_or(first)
}

fn read_statements(
    text: &str,
    tokens: &[Token],
    statements: &Statements<'_>,
    binding: Binding,
) -> Result<SchemeReading> {
    let (definitions, remarks): (Vec<Definition>, Vec<_>) = symbols::symbols(statements, binding)?.into_iter().unzip();
    let mut cells = CellReader::new(&definitions);
    let assigned = assigned::arrays(statements, &mut cells)?;
    let (mut places, mut arrays, mut warnings) = (UsedPlaces::new(), Vec::new(), Vec::new());
    let (form, expressions) = match quotient::read(statements, &mut cells) {
        Ok(Some((expression, (p, q)))) => (Form::Quotient(p, q), vec![expression]),
        // Code has other uses for the names of the polynomials, such as N.
        quotient => {
            let [pool, faulty] = pool::collect(statements, &assigned, &mut cells);
            let parts = match asked::header(text) {
                Some(roles) => asked::by_roles(&pool, roles, &mut cells),
                None => best_reading(tokens, &pool, &faulty, &mut cells, &mut warnings),
            };
            let parts = parts.map_err(|error| quotient.err().unwrap_or_else(|| asked::with_arrays(error, &pool)))?;
            (places, arrays) = (unused::repeated(&pool, &parts), pool);
            let sources = parts.halves().flat_map(|half| &half.converted_from);
            let expressions = parts.entries().chain(sources).map(|entry| entry.expression.clone()).collect();
            (Form::Tableau(SymbolicTableau::new(parts, &definitions)?.into()), expressions)
        }
    };
    let used = symbolic::context(expressions.iter(), &definitions).0;
    for expression in expressions.iter().chain(used.iter().flat_map(|definition| &definition.expression)) {
        expression.walk(&mut |part| places.extend([part.place]));
    }
    let mut notes = cells.notes;
    notes.extend(
        definitions.iter().zip(remarks).filter(|(definition, _)| used.contains(definition)).flat_map(|entry| entry.1),
    );
    notes.dedup();
    notes.truncate(12);
    warnings.extend(unused::warnings(statements, &assigned, &arrays, &places));
    Ok(SchemeReading { form, notes, warnings })
}

/// The reading by names or layout, unless the order conditions speak for another.
fn best_reading(
    tokens: &[Token],
    pool: &[Array],
    faulty: &[Array],
    cells: &mut CellReader<'_>,
    warnings: &mut Vec<String>,
) -> Result<Coefficients> {
    let (judge, fault) = (ReadingJudge::new(pool), asked::fault(pool, faulty));
    let named = judge.as_written().filter(|_| fault.is_none());
    let doubted = named.filter(|reading| judge.is_doubtful(reading));
    let written = named.filter(|_| doubted.is_none());
    // Where the array that was meant cannot be read, a low order is no evidence for another.
    let better = judge.better_than(written).filter(|(best, _)| fault.is_none() || best.order(ROUGHLY) > 2);
    let best = better.map(|(best, _)| best).or(written);
    let order = best.map(|best| best.order(ROUGHLY));
    let lack = match stages::read(tokens, order, cells.definitions) {
        Ok(reading) => {
            cells.notes = vec![reading.note];
            warnings.extend(reading.warning);
            return Ok(reading.parts);
        }
        Err(lack) => lack,
    };
    let best = best
        .ok_or_else(|| fault.or(lack).or(doubted.map(asked::doubt)).unwrap_or_else(|| asked::misfit(pool, faulty)))?;
    let tie = better.and_then(|(_, rival)| Some(asked::tie([best, rival?])));
    asked::unfinished(best, judge.other_half(best).as_ref(), pool, faulty)
        .or(tie)
        .map_or_else(|| assembly::scheme(&judge, best, cells), Err)
}
