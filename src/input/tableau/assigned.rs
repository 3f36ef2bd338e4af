//! The arrays that a text builds under names, whether at once or piece by piece. Every layout takes parts from them.

use super::cells::{CellReader, Coefficient, Rows, sum};
use super::lists::{List, is_list};
use super::roles::NAMELESS;
use super::roles::role_of_numbers;
use super::roles::{Role, role};
use super::shape::too_many_stages;
use super::statements::Statements;
use super::targets::{Subscript, Target, Write, first_index, targets};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::token::{Bracket, Kind, Token, split};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::BTreeSet;

const MAX_ARRAYS: usize = 256;

/// A vector or matrix of the text, with all that was assigned to it.
#[derive(Clone)]
pub struct Array<'a> {
    pub name: String,
    pub place: Place,
    pub role: Option<Role>,
    /// A vector is one row. A mistake in an array matters only if that array is needed.
    pub rows: Result<Rows>,
    pub is_vector: bool,
    /// It was filled by index, so the entries that were never set are zeros, and its size is not known.
    pub is_open: bool,
    /// Its brackets, if it was given at once.
    pub list: Option<List<'a>>,
    /// The values that were assigned to it.
    pub values: Vec<&'a [Token]>,
    /// Where a loop sets some of its entries. Loops are not followed.
    pub looped: Option<Place>,
    /// What stands before it in a record that is filled by position, if that is no list.
    pub beside: Option<&'a [Token]>,
}

impl<'a> Array<'a> {
    fn empty(name: &str, place: Place, is_vector: bool, is_open: bool) -> Self {
        let (role, rows) = (role_of_numbers(name), Ok(Vec::new()));
        Self {
            name: name.into(),
            place,
            role,
            rows,
            is_vector,
            is_open,
            list: None,
            values: Vec::new(),
            looped: None,
            beside: None,
        }
    }

    fn whole(name: &str, place: Place, list: List<'a>, value: &'a [Token], cells: &mut CellReader<'_>) -> Self {
        let is_vector = list.is_vector();
        let rows = list.entries(cells).map(|rows| if is_vector { vec![rows.concat()] } else { rows });
        Self { rows, list: Some(list), values: vec![value], ..Self::empty(name, place, is_vector, false) }
    }

    /// All the entries in one row.
    pub fn vector(&self) -> Result<Vec<Coefficient>> {
        Ok(self.rows.clone()?.concat())
    }

    /// `double A[4][4] = {0};` and `A = Matrix(4, 4)` only make an array.
    fn is_blank(&self) -> bool {
        let is_size = |list: &List<'_>| list.bracket == Some(Bracket::Round) && list.rows.concat().len() == 2;
        // R's `c(0.5, 0.5)` has the same shape. Sizes are whole, and those of an array that is worth filling sum to over 2.
        let has_entries = self.vector().is_ok_and(|sizes| {
            sum(&sizes) <= 2.0 || sizes.iter().any(|size| size.value < 1.0 || size.value.fract() != 0.0)
        });
        let is_made = self.list.as_ref().is_some_and(is_size) && self.values[0][0].name().is_some() && !has_entries;
        is_made || self.vector().is_ok_and(|entries| entries.iter().all(|entry| entry.value == 0.0))
    }

    /// Runs a change on the rows, and keeps its mistake if it has one.
    fn update(&mut self, change: impl FnOnce(&mut Rows) -> Result<()>) {
        if let Ok(rows) = &mut self.rows
            && let Err(error) = change(rows)
        {
            self.rows = Err(error);
        }
    }
}

fn set(rows: &mut Rows, (i, j): (usize, usize), entry: Coefficient, may_overwrite: bool, place: Place) -> Result<()> {
    if i >= MAX_STAGES || j >= MAX_STAGES * if i == 0 { MAX_STAGES } else { 1 } {
        return Err(Error::at(place, too_many_stages()));
    }
    rows.resize(rows.len().max(i + 1), Vec::new());
    let length = rows[i].len().max(j + 1);
    rows[i].resize_with(length, Coefficient::zero);
    if !may_overwrite && rows[i][j].value != 0.0 && rows[i][j].value != entry.value {
        let message =
            "this coefficient was already given another value: if the text holds two schemes, paste one of them";
        return Err(Error::at(place, message));
    }
    rows[i][j] = entry;
    Ok(())
}

/// Follows the assignments of a text in their order.
struct ArrayBuilder<'a, 'c, 'd> {
    statements: &'a Statements<'a>,
    cells: &'c mut CellReader<'d>,
    arrays: Vec<Array<'a>>,
    /// The arrays before this place belong to an earlier scheme, and are not added to.
    first_current: usize,
    first_index: usize,
    /// The arrays that have an index 0 of their own.
    from_zero: BTreeSet<&'a str>,
}

impl<'a> ArrayBuilder<'a, '_, '_> {
    fn current(&mut self, name: &str, wanted: impl Fn(&Array<'_>) -> bool) -> Option<&mut Array<'a>> {
        self.arrays[self.first_current..].iter_mut().rev().find(|array| array.name == name && wanted(array))
    }

    /// The array that a piece is added to, which is made if this is its first piece.
    fn growing(&mut self, target: &Target<'a>, is_vector: bool, is_open: bool) -> &mut Array<'a> {
        let fits =
            |array: &Array<'_>| array.name == target.array && array.list.is_none() && array.is_vector == is_vector;
        let found = self.arrays[self.first_current..].iter().rposition(fits).map(|i| i + self.first_current);
        let index = found.unwrap_or_else(|| {
            self.arrays.push(Array::empty(target.array, target.source.place, is_vector, is_open));
            self.arrays.len() - 1
        });
        self.arrays[index].values.push(target.source.value);
        &mut self.arrays[index]
    }

    /// The entries of a value that is a list, or the name of an earlier vector. None for a single number.
    fn row_of(&mut self, value: &[Token]) -> Option<Result<Vec<Coefficient>>> {
        match value {
            // C++'s vector(n, x).
            [callee, Token { kind: Kind::Group(_, inner), .. }] if callee.name() == Some("vector") => {
                let arguments: Vec<_> = split(inner, ",").collect();
                let count = arguments.first().map_or(Ok(0.0), |count| self.cells.entry(count).map(|count| count.value));
                let entry = self.cells.entry(arguments.get(1).copied().unwrap_or_default());
                if count.is_ok() && !(0..inner.len()).any(|i| is_list(inner, i)) {
                    return Some(count.and_then(|count| Ok(vec![entry?; count.min(MAX_STAGES as f64 + 1.0) as usize])));
                }
            }
            [name, rest @ ..] if rest.iter().all(is_transpose_or_range) => {
                if let Some(vector) = name.name().and_then(|name| self.current(name, |array| array.is_vector)) {
                    return Some(vector.vector());
                }
            }
            _ => {}
        }
        List::read(value).map(|list| Ok(list.entries(self.cells)?.concat()))
    }

    /// The rows of a list such as `[first, [0, 1]]`, which gives some by the names of earlier vectors.
    fn named_rows(&mut self, list: &List<'_>) -> Option<Result<Rows>> {
        let items = list.rows.concat();
        let has_name = items.iter().any(|item| matches!(item, [only] if only.name().is_some()));
        (has_name && (2..=MAX_STAGES + 1).contains(&items.len()) && list.is_plain()).then_some(())?;
        items.into_iter().map(|item| self.row_of(item)).collect()
    }

    fn append(&mut self, target: &Target<'a>) {
        let value = target.source.value.first().and_then(Token::group).map_or(&[][..], |(_, inner)| inner);
        // A row that is appended before anything was put into it.
        let is_unfilled = matches!(value, [only] if only.name().is_some()) && self.cells.entry(value).is_err();
        let is_empty = is_unfilled && role(target.array) == Some(Role::Matrix)
            || matches!(value, [only] if only.group().is_some_and(|(_, inner)| inner.is_empty()));
        let row = self.row_of(value).or(is_empty.then_some(Ok(Vec::new())));
        let (is_vector, row) = (row.is_none(), row.unwrap_or_else(|| Ok(vec![self.cells.entry(value)?])));
        self.growing(target, is_vector, false).update(|rows| {
            match rows.first_mut().filter(|_| is_vector) {
                Some(vector) => vector.extend(row?),
                None => rows.push(row?),
            }
            let is_too_long = rows.len().max(rows[0].len()) > MAX_STAGES + 1;
            if is_too_long { Err(Error::at(target.source.place, too_many_stages())) } else { Ok(()) }
        });
    }

    fn write_part(&mut self, target: &Target<'a>, at: &[Subscript]) {
        let place = target.source.place;
        if let Some(whole) =
            self.current(target.array, |_| !target.source.brackets.is_empty()).filter(|array| array.list.is_some())
        {
            if at.contains(&Subscript::Unknown) {
                whole.looped = Some(place);
                return;
            } else if !whole.is_blank() {
                let message =
                    "this changes one entry of an array that was given whole: put the value into the array itself";
                whole.rows = Err(Error::at(place, message));
                whole.values.push(target.source.value);
                // With round brackets it would now pass for blank, as a call with unreadable sizes does.
                whole.list.iter_mut().for_each(|list| list.bracket = None);
                return;
            }
            self.arrays.retain(|array| array.name != target.array || array.list.is_none() || !array.is_blank());
            self.first_current = self.first_current.min(self.arrays.len());
        }
        let has_range = at.iter().any(|subscript| matches!(subscript, Subscript::Range(..)));
        let row = (has_range || target.list.is_some()).then(|| self.row_of(target.source.value)).flatten();
        let at = match *at {
            [Subscript::At(i)] if row.is_some() => [Subscript::At(i), Subscript::Range(None, None)].to_vec(),
            _ => at.to_vec(),
        };
        if at.contains(&Subscript::Unknown) {
            self.growing(target, at.len() == 1, true).looped = Some(place);
            return;
        }
        let entry = self.cells.entry(self.statements.formula(target.source.value));
        let first = if self.from_zero.contains(target.array) { 0 } else { self.first_index };
        // A scratch array is filled anew for each row.
        let may_overwrite = role(target.array).is_none();
        self.growing(target, at.len() == 1, true).update(|rows| {
            let entries = match row {
                Some(row) => row?,
                None => vec![entry?; count_of(&at, first).ok_or_else(|| Error::at(place, OPEN_SLICE))?],
            };
            let mut placed = entries.into_iter().take(count_of(&at, first).unwrap_or(usize::MAX)).enumerate();
            placed.try_for_each(|(n, entry)| set(rows, position(&at, first, n), entry, may_overwrite, place))
        });
    }

    fn take(&mut self, target: Target<'a>) {
        match (&target.write, target.list.clone()) {
            (Write::Whole, Some(_)) if is_record(target.source.value) => self.take_nameless(target.source.value),
            (Write::Whole, Some(list)) => {
                let rows = self.named_rows(&list);
                let array = Array::whole(target.array, target.source.place, list, target.source.value, self.cells);
                self.arrays.push(match rows {
                    Some(rows) => Array { rows, is_vector: false, ..array },
                    None => array,
                });
            }
            (Write::Part(at), _) => self.write_part(&target, at),
            (Write::Append, _) => self.append(&target),
            (Write::Clear, _) => {
                self.current(target.array, |_| true).into_iter().for_each(|array| array.rows = Ok(Vec::new()))
            }
            (Write::NewTable, _) => self.first_current = self.arrays.len(),
            (Write::Whole, _) => {}
        }
    }

    /// The lists that have no name, such as those of `Tableau([[…], […]], […])` or `return {…}`.
    fn take_nameless(&mut self, tokens: &'a [Token]) {
        let mut before = None;
        for field in split(tokens, ",;\n") {
            let is_array = has_list(field) && !is_record(field) && !field.iter().any(|token| token.is("="));
            let last = (0..field.len()).rev().find(|&i| is_list(field, i)).unwrap_or(0);
            // What stands before the brackets may be a factor, or words such as `return`.
            let mut lists = [field, &field[last..]].into_iter().filter(|_| is_array).filter_map(List::read);
            let is_data = |list: &List<'_>| list.bracket != Some(Bracket::Round) || list.rows.concat().len() > 2;
            match lists.find(|list| is_data(list) && list.entries(self.cells).is_ok_and(|rows| rows.concat().len() > 1))
            {
                _ if self.arrays.len() >= MAX_ARRAYS => return,
                Some(_)
                    if self.arrays.iter().flat_map(|array| &array.values).any(|value| holds(value, &field[last])) => {}
                Some(list) => {
                    let count = self.arrays.iter().filter(|array| array.name.starts_with(NAMELESS)).count();
                    let array = Array::whole(&format!("{NAMELESS}{}", count + 1), list.place, list, field, self.cells);
                    self.arrays.push(Array { beside: before.take(), ..array });
                }
                None if !has_list(field) => before = Some(field),
                None => {
                    let groups = field.iter().filter_map(Token::group).filter(|group| group.0 != Bracket::Table);
                    groups.for_each(|(_, inner)| self.take_nameless(inner));
                }
            }
        }
    }
}

fn holds(value: &[Token], token: &Token) -> bool {
    value.iter().any(|own| (own.span.0..own.span.1).contains(&token.span.0))
}

fn has_list(tokens: &[Token]) -> bool {
    (0..tokens.len()).any(|i| is_list(tokens, i) && tokens[i].group().is_some_and(|group| group.0 != Bracket::Table))
}

/// Whether a value holds a matrix beside other lists, so that those are no rows of one matrix.
fn is_record(value: &[Token]) -> bool {
    value.iter().filter_map(Token::group).any(|(_, inner)| {
        let lists: Vec<_> = split(inner, ",").filter(|field| has_list(field)).take(MAX_ARRAYS).collect();
        match lists[..] {
            [only] => is_record(only),
            _ => lists.iter().any(|field| List::read(field).is_some_and(|list| !list.is_vector())),
        }
    })
}

const OPEN_SLICE: &str = "this gives one value to a slice whose length is not known: write out the entries";

fn is_transpose_or_range(token: &Token) -> bool {
    token.is("'") || token.group().is_some_and(|(_, inner)| inner.first().is_some_and(|first| first.is(":")))
}

/// How many entries the subscripts cover, if they say. Python's ranges and MATLAB's end at the same written number.
fn count_of(at: &[Subscript], first: usize) -> Option<usize> {
    let length = |subscript: &Subscript| match *subscript {
        Subscript::Range(start, end) => {
            end.map(|end| end.saturating_sub(start.map_or(0, |start| start.saturating_sub(first))))
        }
        _ => Some(1),
    };
    at.iter().map(length).try_fold(1, |count, length| Some((count * length?.min(MAX_STAGES + 1)).min(MAX_STAGES + 1)))
}

/// The row and column, from 0, of the nth entry that the subscripts cover.
fn position(at: &[Subscript], first: usize, n: usize) -> (usize, usize) {
    let index = |subscript: &Subscript| match *subscript {
        Subscript::At(i) => i.saturating_sub(first),
        Subscript::Range(Some(start), _) => start.saturating_sub(first).saturating_add(n),
        _ => n,
    };
    if let [row, column] = at { (index(row), index(column)) } else { (0, index(&at[0])) }
}

/// Every array of the text, in the order of their first lines.
pub fn arrays<'a>(statements: &'a Statements<'a>, cells: &mut CellReader<'_>) -> Result<Vec<Array<'a>>> {
    let targets = targets(statements);
    let first_index = first_index(&targets);
    let has_zero = |target: &&Target<'_>| matches!(&target.write, Write::Part(at) if at.contains(&Subscript::At(0)));
    let from_zero = targets.iter().filter(has_zero).map(|target| target.array).collect();
    let mut builder = ArrayBuilder { statements, cells, arrays: Vec::new(), first_current: 0, first_index, from_zero };
    for target in targets {
        let (name, place) = (target.array, target.source.place);
        builder.take(target);
        if builder.arrays.len() > MAX_ARRAYS {
            let message = format!("with {} there are more than {MAX_ARRAYS} arrays, which is the limit", quoted(name));
            return Err(Error::at(place, message));
        }
    }
    statements.rest.iter().for_each(|run| builder.take_nameless(run));
    builder.arrays.sort_by_key(|array| array.place);
    Ok(builder.arrays)
}
