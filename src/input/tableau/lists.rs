//! Vectors and matrices as programming languages write them, down to rows of cells.

use super::array::too_many_stages;
use super::cells::{CellReader, Rows};
use super::roles::{has_word, role};
use crate::error::{Place, Result};
use crate::input::syntax::functions::{is_cast, is_function, is_type};
use crate::input::syntax::parser::{indices, whole};
use crate::input::syntax::token::{Bracket, Kind, Token, is_continued, spaced_cells, split, trim};
use crate::scheme::tableau::MAX_STAGES;

/// An array whose cells are not yet read.
#[derive(Clone, Debug, Default)]
pub struct List<'a> {
    pub rows: Vec<Vec<&'a [Token]>>,
    pub place: Place,
    pub transposed: bool,
    /// None for bare numbers.
    pub bracket: Option<Bracket>,
    /// Factors in front of or behind the brackets, each marked if it divides.
    factors: Vec<(bool, &'a [Token])>,
}

fn cells_of(row: &[Token]) -> Vec<&[Token]> {
    let row = trim(row, "\n\t");
    let row = &row[row.iter().take_while(|token| token.kind == Kind::Rule).count()..];
    if row.iter().any(|token| token.is("&")) {
        row.split(|token| token.is("&")).collect()
    } else if row.iter().any(|token| token.is(",")) {
        split(row, ",").collect()
    } else {
        spaced_cells(row)
    }
}

/// MATLAB may part the cells of one row by commas and by spaces. That is clear where a number follows the space.
fn at_spaces(cell: &[Token]) -> Vec<&[Token]> {
    let parts = spaced_cells(cell);
    let is_clear = parts.len() > 1 && parts[1..].iter().all(|part| matches!(part[0].kind, Kind::Number(_)));
    if is_clear { parts } else { vec![cell] }
}

/// A line break ends a row, unless a comma or an operator says that it goes on.
fn rows_of(tokens: &[Token], is_table: bool) -> Vec<Vec<&[Token]>> {
    let mut rows = Vec::new();
    let mut start = 0;
    for i in 0..=tokens.len() {
        let is_by_comma = || i > 0 && tokens[i - 1].is(",") || tokens.get(i + 1).is_some_and(|next| next.is(","));
        let goes_on = || is_by_comma() || is_continued(tokens, i) && (!is_table || i > 0 && tokens[i - 1].is("+-*/"));
        if tokens.get(i).is_none_or(|token| token.is(";") || token.is("\n") && !goes_on()) {
            let row = &tokens[start..i];
            // In a LaTeX column a cell may hold spaces.
            let is_one_cell =
                is_table && !row.is_empty() && !row.iter().any(|token| token.is("&") || token.kind == Kind::Rule);
            rows.push(if is_one_cell { vec![row] } else { cells_of(row) });
            start = i + 1;
        }
    }
    rows.retain(|row| !row.is_empty());
    rows
}

/// Whether the token at `at` is the brackets of an array, and not those of a formula, a function or an index.
pub fn is_list(tokens: &[Token], at: usize) -> bool {
    let Some((bracket, inner)) = tokens[at].group() else { return false };
    // The second index of A[1][0] belongs to the name before the first.
    let start = at
        - usize::from(at > 1 && !tokens[at].spaced && indices(&tokens[at - 1]).is_some() && bracket == Bracket::Square);
    let name = start.checked_sub(1).and_then(|before| tokens[before].name());
    let is_scalar_call = name.is_some_and(|name| {
        is_function(name)
            || "Rational Fraction Power pow convert parse oftype real frac FRAC F R Last rep"
                .split(' ')
                .any(|call| call == name)
            || bracket == Bracket::Curly && inner.len() == 1 && inner[0].name().is_some() && tokens.len() > at + 1
    });
    let is_index = || {
        name.is_some_and(|name| {
            (name.len() == 1 && name != "T"
                || has_word(name, "get at")
                || role(name).is_some() && !name.to_lowercase().contains("matrix"))
                && (name != "c" || bracket != Bracket::Round)
        }) && (indices(&tokens[at]).is_some() || inner.iter().any(|token| token.is(":")))
    };
    // `span[0]` is an entry. Julia's `Float64[0]` is a list, and so is Rust's `vec![0]`, whose “!” leaves a gap.
    let is_entry = || {
        let is_container = |name: &str| {
            name.starts_with(char::is_uppercase) && (is_cast(name) || has_word(name, "sa vector svector list matrix"))
        };
        bracket == Bracket::Square
            && whole(inner).is_some()
            && name.is_some_and(|name| tokens[start - 1].span.1 == tokens[start].span.0 && !is_container(name))
    };
    match bracket {
        Bracket::Table => true,
        _ if is_index() || is_entry() || at > 0 && tokens[at - 1].is("√") => false,
        Bracket::Square | Bracket::Curly => !is_scalar_call || has_list(inner),
        Bracket::Round if inner.is_empty() => tokens.len() == 1,
        Bracket::Round => !is_scalar_call && inner.iter().any(|token| token.is(",")) || has_list(inner),
        Bracket::Silent => has_list(inner) || name.is_none() && split(inner, ",").count() > 1,
    }
}

pub fn has_list(tokens: &[Token]) -> bool {
    (0..tokens.len()).any(|i| is_list(tokens, i))
}

/// The cells that R's `rep(0, 12)` stands for. Any other cell is one.
fn repeated(cell: &[Token]) -> Vec<&[Token]> {
    if let [name, call] = cell
        && let (Some("rep"), Some((_, inner))) = (name.name(), call.group())
        && let [entry, count] = split(inner, ",").take(3).collect::<Vec<_>>()[..]
        && let Some(count @ ..=MAX_STAGES) = whole(count)
    {
        return vec![entry; count];
    }
    vec![cell]
}

/// Whether the items are a dictionary's, `0: …, 1: …`, with keys that count up by one.
fn is_keyed_in_order(items: &[&[Token]]) -> bool {
    let key = |item: &&[Token]| item.get(1).filter(|colon| colon.is(":")).and_then(|_| whole(&item[..1]));
    let keys: Option<Vec<_>> = items.iter().map(key).collect();
    keys.is_some_and(|keys| keys.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1)))
}

impl<'a> List<'a> {
    /// The array in a value, or none if the value is a single number.
    pub fn read(value: &'a [Token]) -> Option<Self> {
        let place = value.first()?.place;
        let lines = || split(value, "\n");
        if lines().count() > 1 && lines().all(|line| line.len() > 1 && line[0].is("-") && line[1].spaced) {
            let item = |line: &'a [Token]| Self::read(&line[1..]).map_or(vec![&line[1..]], |list| list.rows.concat());
            return Some(Self { rows: lines().map(item).collect(), place, ..Self::default() });
        }
        // MATLAB's common factor stands on a line of its own.
        let first = if value.get(1).is_some_and(|times| times.is("*")) { 3 } else { 0 };
        match (0..value.len()).rev().find(|&i| is_list(value, i)) {
            None if (first..value.len()).any(|i| value[i].is("\n") && is_continued(value, i)) => None,
            Some(at) => Self::bracketed(value, at),
            None => Some(Self::bare(value, place)).filter(|list| list.rows.concat().len() > 1),
        }
    }

    /// Numbers without brackets, perhaps with MATLAB's common factor and its blocks of columns.
    fn bare(mut value: &'a [Token], place: Place) -> Self {
        let mut list = Self { place, ..Self::default() };
        if let [_, times, line_end, rest @ ..] = value
            && times.is("*")
            && line_end.is("\n")
        {
            list.factors.push((false, &value[..1]));
            value = rest;
        }
        for block in value.split(|token| token.kind == Kind::MoreColumns) {
            let rows = split(block, "\n;").map(cells_of);
            if list.rows.is_empty() {
                list.rows = rows.collect();
            } else {
                list.rows.iter_mut().zip(rows).for_each(|(row, more)| row.extend(more));
            }
        }
        list
    }

    fn bracketed(value: &'a [Token], at: usize) -> Option<Self> {
        let (bracket, inner) = value[at].group()?;
        let callee = at.checked_sub(1).and_then(|before| value[before].name()).unwrap_or_default().to_lowercase();
        let arguments: Vec<_> = split(inner, ",").collect();
        let is_call = bracket == Bracket::Silent
            || bracket == Bracket::Round && (!callee.is_empty() || arguments.len() == 1)
            || ["n", "transpose"].contains(&callee.as_str());
        let is_keyword = |argument: &[Token]| argument.iter().any(|token| token.is("="));
        let mut wrapped = arguments.iter().filter(|argument| is_call && !is_keyword(argument) && has_list(argument));
        let is_wrapper = callee == "reshape" || wrapped.clone().count() == 1;
        let mut list = match wrapped.next().filter(|_| is_wrapper) {
            Some(argument) => Self::read(argument)?,
            None => Self::plain(inner, bracket, value[at].place),
        };
        // Fortran, MATLAB, Julia and R fill a matrix by columns, unless told otherwise.
        let by_rows = arguments.iter().any(|argument| match argument {
            [name, _, order] if name.name().is_some_and(|name| name.eq_ignore_ascii_case("order")) => {
                indices(order) == Some(vec![2, 1])
            }
            [name, _, flag] => name.name() == Some("byrow") && flag.name().is_some_and(|flag| flag.starts_with('T')),
            _ => false,
        });
        let is_flat = list.rows.len() == 1;
        list.transposed ^= callee == "transpose" || is_flat && !by_rows && (callee == "reshape" || callee == "matrix");

        // These do more than wrap their argument. Reading one as a factor fails, with a message that names it.
        if "diag diagm diagonal inv inverse tril triu kron flip fliplr flipud reverse"
            .split(' ')
            .any(|name| name == callee)
        {
            list.factors.push((false, &value[at - 1..at]));
        }
        let constructor = value[..at]
            .iter()
            .rev()
            .take_while(|token| {
                token.name().is_some_and(|name| name.len() > 1 || name == "T" || name == "c")
                    || token.group().is_some_and(|(bracket, inner)| {
                        bracket == Bracket::Curly || inner.first().is_none_or(|first| first.name().is_some_and(is_type))
                    })
            })
            .count();
        let front = trim(&value[..at - constructor], "*&\n");
        if !front.is_empty() {
            list.factors.push((false, front));
        }
        let mut behind = &value[at + 1..];
        while let [first, rest @ ..] = behind
            && first.is("'")
        {
            (list.transposed, behind) = (!list.transposed, rest);
        }
        match behind.split(|token| token.is(",\n")).next().unwrap_or_default() {
            [operator, factor @ ..] if operator.is("*/") => list.factors.push((operator.is("/"), factor)),
            // Reading this as a factor fails, with a message that points at it.
            [operator, ..] if operator.is("+-^") => list.factors.push((false, &behind[..1])),
            _ => {}
        }
        Some(list)
    }

    fn plain(inner: &'a [Token], bracket: Bracket, place: Place) -> Self {
        let mut rows = rows_of(inner, bracket == Bracket::Table);
        let is_matlab = bracket == Bracket::Square && inner.iter().any(|token| token.is(";"));
        let parts = if is_matlab { at_spaces } else { repeated };
        rows.iter_mut().for_each(|row| *row = row.iter().flat_map(|cell| parts(cell)).collect());
        let items = rows.concat();
        let is_dictionary = is_keyed_in_order(&items);
        let nested: Option<Vec<_>> =
            items.iter().map(|item| Self::as_row(if is_dictionary { &item[2..] } else { item })).collect();
        if let Some(nested) = nested {
            rows = match nested.as_slice() {
                // C++ doubles the outer braces.
                [only] => only.rows.clone(),
                _ => nested.iter().map(|list| list.rows.concat()).collect(),
            };
        }
        Self { rows, place, bracket: Some(bracket), ..Self::default() }
    }

    fn as_row(row: &'a [Token]) -> Option<Self> {
        if matches!(row, [only] if matches!(only.name(), Some("None" | "NULL" | "nullptr"))) {
            return Some(Self::default());
        }
        has_list(row).then(|| Self::read(row))?.filter(|list| !list.is_scaled())
    }

    pub fn is_scaled(&self) -> bool {
        !self.factors.is_empty()
    }

    pub fn is_vector(&self) -> bool {
        self.rows.len() <= 1 || self.rows.iter().all(|row| row.len() == 1)
    }

    /// Those of a vector are one row.
    pub fn entries(&self, cells: &mut CellReader<'_>) -> Result<Rows> {
        if self.rows.iter().map(Vec::len).sum::<usize>() > 8192 {
            return Err(too_many_stages(self.place));
        }
        let factors: Vec<_> =
            self.factors.iter().map(|&(divides, tokens)| Ok((divides, cells.entry(tokens)?))).collect::<Result<_>>()?;
        let mut entry = |cell: &[Token]| {
            factors.iter().try_fold(cells.entry(cell)?, |entry, (divides, factor)| {
                cells.derived(entry.expression.scaled(*divides, factor.expression.clone()))
            })
        };
        let rows = if self.is_vector() { &vec![self.rows.concat()] } else { &self.rows };
        rows.iter().map(|row| row.iter().map(|cell| entry(cell)).collect()).collect()
    }
}
