//! The arrays that a text's statements build, whether at once or piece by piece, and the lists that have no name.

use super::array::{Array, Rank, Writing, role_of_array, too_many_stages};
use super::cells::{CellReader, Coefficient, Rows, transposed};
use super::lists::{List, has_list, is_list};
use super::roles::{NAMELESS, Role, role};
use super::squares::padded;
use super::statements::{Assignment, Statements};
use super::targets::{Subscript, Target, Write, count_of, first_index, position, subscripts, targets};
use crate::error::{Error, Place, Result};
use crate::input::syntax::token::{Bracket, Token, split, trim};
use crate::scheme::tableau::MAX_STAGES;

const MAX_ARRAYS: usize = 256;
const NO_VALUE: &str = "this entry has no value after its sign: write one, or 0";
const OPEN_SLICE: &str = "this gives one value to a slice whose length is not known: write out the entries";
const CHANGED: &str = "this changes one entry of an array that was given whole: put the value into the array itself";
const GIVEN_TWICE: &str =
    "this coefficient was already given another value: if the text holds two schemes, paste one of them";

/// An array, and the values in the text that went into it.
pub type Assigned<'a> = (Array, Vec<&'a [Token]>);

/// Follows the assignments of a text in their order.
struct ArrayBuilder<'a, 'c, 'd> {
    statements: &'a Statements<'a>,
    cells: &'c mut CellReader<'d>,
    arrays: Vec<Assigned<'a>>,
    /// Whether the indices of an array count from 0 or from 1.
    first_index: &'c dyn Fn(&str) -> usize,
    /// The arrays before this place belong to an earlier scheme, and are not added to.
    first_current: usize,
}

/// Runs a change on the rows of an array, and keeps its first mistake.
fn update(array: &mut Array, change: impl FnOnce(&mut Rows) -> Result<()>) {
    array.fault = array.fault.take().or_else(|| change(&mut array.rows).err());
}

/// The entry at a row and column, with zeros put in before it. A vector may be a whole matrix, row after row.
fn slot(rows: &mut Rows, (i, j): (usize, usize), place: Place) -> Result<&mut Coefficient> {
    if i >= MAX_STAGES || j >= MAX_STAGES * if i == 0 { MAX_STAGES } else { 1 } {
        return Err(too_many_stages(place));
    }
    rows.resize(rows.len().max(i + 1), Vec::new());
    let length = rows[i].len().max(j + 1);
    rows[i].resize_with(length, Coefficient::zero);
    Ok(&mut rows[i][j])
}

impl<'a> ArrayBuilder<'a, '_, '_> {
    fn current(&mut self, name: &str, wanted: impl Fn(&Array) -> bool) -> Option<usize> {
        (self.first_current..self.arrays.len())
            .rev()
            .find(|&i| self.arrays[i].0.name == name && wanted(&self.arrays[i].0))
    }

    /// The array that a piece goes into, which is made if this is its first piece.
    fn growing(&mut self, name: &str, piece: &Assignment<'a>, is_vector: bool, writing: Writing) -> &mut Array {
        let rank = if is_vector { Rank::Vector } else { Rank::Matrix };
        let is_it = |array: &Array| array.rank == rank && matches!(array.writing, Writing::Appended | Writing::Indexed);
        let index = self.current(name, is_it).unwrap_or_else(|| {
            self.arrays.push((Array { rank, ..Array::new(name, piece.place, Vec::new(), writing) }, Vec::new()));
            self.arrays.len() - 1
        });
        self.arrays[index].1.push(piece.value);
        &mut self.arrays[index].0
    }

    /// The entries of an earlier array that `b`, `b[:-1]` or `A(3, :)` stands for. A loop's variable counts as a colon.
    fn slice(&mut self, value: &[Token]) -> Option<Result<Vec<Coefficient>>> {
        let (name, brackets) = trim(value, "'").split_first()?;
        brackets.iter().all(|token| token.group().is_some()).then_some(())?;
        let (at, first) = (subscripts(brackets), (self.first_index)(name.name()?));
        let earlier = self.current(name.name()?, |array| (array.rank == Rank::Matrix) == (at.len() == 2))?;
        let Array { rows, fault, .. } = &self.arrays[earlier].0;
        let entry = |row: &Vec<Coefficient>, j: usize| row.get(j).cloned().unwrap_or_else(Coefficient::zero);
        let mut line = match at[..] {
            [] | [Subscript::Each | Subscript::Range(None, _) | Subscript::AllBut(_)] => rows.concat(),
            [Subscript::At(i), Subscript::Each | Subscript::Range(None, None)] => {
                rows.get(i.checked_sub(first)?)?.clone()
            }
            [Subscript::Each | Subscript::Range(None, None), Subscript::At(j)] => {
                rows.iter().map(|row| entry(row, j.saturating_sub(first))).collect()
            }
            _ => return None,
        };
        line.truncate(match at[..] {
            [Subscript::Range(_, Some(end))] => end,
            [Subscript::AllBut(last)] => line.len().saturating_sub(last),
            _ => usize::MAX,
        });
        Some(fault.clone().map_or(Ok(line), Err))
    }

    /// The entries of a value that is a list or a slice. None for a single number.
    fn row_of(&mut self, value: &[Token]) -> Option<Result<Vec<Coefficient>>> {
        let (name, rest) = value.split_first().map(|(first, rest)| (first.name().unwrap_or_default(), rest))?;
        if let Some(slice) = self.slice(value) {
            return Some(slice);
        }
        // C++'s vector(n, x).
        if let ("vector", [call]) = (name, rest)
            && let Some((_, inner)) = call.group().filter(|(_, inner)| !has_list(inner))
            && let Ok(count) = self.cells.entry(split(inner, ",").next().unwrap_or_default())
        {
            let entry = self.cells.entry(split(inner, ",").nth(1).unwrap_or_default());
            return Some(entry.map(|entry| vec![entry; (count.value as usize).min(MAX_STAGES + 1)]));
        }
        List::read(value).map(|list| Ok(list.entries(self.cells)?.concat()))
    }

    /// A list may give some of its rows by the names of earlier vectors or with a factor, as `[first, [1, 3]/4]` does.
    fn whole(&mut self, name: &str, place: Place, list: &List<'a>) -> Array {
        let items = list.rows.concat();
        let has_row = (2..=MAX_STAGES + 1).contains(&items.len())
            && items.iter().any(|item| has_list(item) || self.slice(item).is_some());
        let by_rows = (has_row && !list.is_scaled())
            .then(|| items.into_iter().map(|item| self.row_of(item)).collect::<Option<Result<Rows>>>());
        let writing = if list.transposed { Writing::ByColumns } else { Writing::Listed };
        match by_rows.flatten().unwrap_or_else(|| list.entries(self.cells)) {
            Ok(rows) => Array::new(name, place, rows, writing),
            Err(error) => {
                let rank = if list.is_vector() { Rank::Vector } else { Rank::Matrix };
                Array { fault: Some(error), rank, ..Array::new(name, place, Vec::new(), writing) }
            }
        }
    }

    fn append(&mut self, piece: &Assignment<'a>) {
        let value = piece.value[0].group().map_or(&[][..], |(_, inner)| inner);
        let entry = self.cells.entry(value);
        // A row may be appended before anything was put into it.
        let is_empty_row = value.len() == 1 && entry.is_err() && role(&piece.name) == Some(Role::Matrix);
        let row = self.row_of(value).or(is_empty_row.then_some(Ok(Vec::new())));
        update(self.growing(&piece.name, piece, row.is_none(), Writing::Appended), |rows| {
            match row {
                Some(row) => rows.push(row?),
                None => *slot(rows, (0, rows.first().map_or(0, Vec::len)), piece.place)? = entry?,
            }
            if rows.len() > MAX_STAGES + 1 { Err(too_many_stages(piece.place)) } else { Ok(()) }
        });
    }

    /// Whether an array that was given whole stays so. `double A[4][4] = {0};` only makes one, which is then filled. So
    /// does a call whose arguments are no numbers. `double b[3] =`, where a selection ends, changes nothing.
    fn stays_whole(&mut self, piece: &Assignment<'a>, at: &[Subscript]) -> bool {
        let found = self.current(&piece.name, |_| !piece.brackets.is_empty());
        let Some(index) = found.filter(|&i| matches!(self.arrays[i].0.writing, Writing::Listed | Writing::ByColumns))
        else {
            return false;
        };
        let (whole, values) = &mut self.arrays[index];
        let is_call = values[0].last().and_then(Token::group).is_some_and(|(bracket, inner)| {
            bracket == Bracket::Round && inner.iter().all(|token| token.group().is_none_or(|group| group.0 == bracket))
        });
        if if whole.fault.is_some() { is_call } else { whole.entries().all(|entry| entry.value == 0.0) } {
            self.arrays.remove(index);
            return false;
        } else if at.iter().any(Subscript::is_unknown) {
            whole.looped = Some(piece.place);
        } else if !piece.value[0].is("=") {
            whole.fault = Some(Error::at(piece.place, CHANGED));
            values.push(piece.value);
        }
        true
    }

    fn write_part(&mut self, name: &str, piece: &Assignment<'a>, at: &[Subscript]) {
        if self.stays_whole(piece, at) {
            return;
        } else if at.iter().any(Subscript::is_unknown) {
            return self.write_in_loop(name, piece, at);
        }
        let first = (self.first_index)(name);
        let is_slice = at.iter().any(Subscript::is_slice);
        let (row, count) = (is_slice.then(|| self.row_of(piece.value)).flatten(), count_of(at, first));
        let entry = match self.statements.formula(piece.value) {
            [] => Err(Error::at(piece.place, NO_VALUE)),
            formula => self.cells.entry(formula),
        };
        let (array, place) = (self.growing(name, piece, at.len() == 1, Writing::Indexed), piece.place);
        update(array, |rows| {
            let entries =
                row.unwrap_or_else(|| Ok(vec![entry?; count.ok_or_else(|| Error::at(place, OPEN_SLICE))?]))?;
            for (n, entry) in entries.into_iter().take(count.unwrap_or(usize::MAX)).enumerate() {
                let slot = slot(rows, position(at, first, n), place)?;
                // A scratch array, which has no role, is filled anew for each row.
                if role(name).is_some() && slot.value != 0.0 && slot.value != entry.value {
                    return Err(Error::at(place, GIVEN_TWICE));
                }
                *slot = entry;
            }
            Ok(())
        });
    }

    /// A loop is not followed. But one that only copies a row or a column is taken to fill what is not set of another.
    fn write_in_loop(&mut self, name: &str, piece: &Assignment<'a>, at: &[Subscript]) {
        let is_line =
            matches!(at, [Subscript::Each] | [Subscript::Each, Subscript::At(_)] | [Subscript::At(_), Subscript::Each]);
        let is_copy = is_line && subscripts(&piece.value[1..]).contains(&Subscript::Each);
        let (source, first) = (is_copy.then(|| self.slice(piece.value)?.ok()).flatten(), (self.first_index)(name));
        let array = self.growing(name, piece, at.len() == 1, Writing::Indexed);
        array.looped = Some(piece.place);
        for (n, entry) in source.into_iter().flatten().enumerate().filter(|entry| entry.1.value != 0.0) {
            let free = slot(&mut array.rows, position(at, first, n), piece.place).ok().filter(|slot| !slot.is_given());
            free.into_iter().for_each(|slot| slot.clone_from(&entry));
        }
    }

    fn take(&mut self, Target { array, write, source }: &Target<'a>) {
        match write {
            Write::Whole(_) if is_record(source.value) => self.take_nameless(source.value),
            Write::Whole(list) => {
                let whole = self.whole(array, source.place, list);
                // What has no role and cannot be read in round brackets is the arguments of some call.
                let is_call = whole.fault.is_some()
                    && whole.role.is_none()
                    && list.bracket == Some(Bracket::Round)
                    && list.is_vector();
                self.arrays.extend((!is_call).then_some((whole, vec![source.value])));
            }
            Write::Part(at) => self.write_part(array, source, at),
            Write::Copy => {
                let copied =
                    self.slice(source.value).and_then(Result::ok).filter(|_| source.value[0].name() != Some(array));
                let copy = copied.map(|row| Array::new(*array, source.place, vec![row], Writing::Listed));
                self.arrays.extend(copy.map(|copy| (copy, vec![source.value])));
            }
            Write::Append => self.append(source),
            Write::Clear => self.current(array, |_| true).into_iter().for_each(|i| self.arrays[i].0.rows.clear()),
            Write::NewTable => self.first_current = self.arrays.len(),
        }
    }

    /// The fields of `Tableau([[…], […]], […])` or `return {…}`. A number before a list is kept too: it may be γ.
    fn take_nameless(&mut self, tokens: &'a [Token]) {
        let mut before = None;
        for field in split(tokens, ",;\n") {
            let Some(last) = (0..field.len())
                .rev()
                .find(|&i| is_list(field, i) && field[i].group().is_some_and(|group| group.0 != Bracket::Table))
            else {
                before = self.cells.entry(field).ok();
                continue;
            };
            let is_known =
                |value: &&[Token]| value.iter().any(|own| (own.span.0..own.span.1).contains(&field[last].span.0));
            if self.arrays.len() >= MAX_ARRAYS
                || self.arrays.iter().flat_map(|known| &known.1).any(is_known) && !is_record(field)
            {
                continue;
            }
            let name = format!(
                "{NAMELESS}{}",
                1 + self.arrays.iter().filter(|known| known.0.name.starts_with(NAMELESS)).count()
            );
            // What stands before the brackets may be a factor, or words such as `return`.
            let is_array = !is_record(field) && !field.iter().any(|token| token.is("="));
            let lists = [field, &field[last..]].into_iter().filter(|_| is_array).filter_map(List::read);
            let found = lists.filter(|list| list.bracket != Some(Bracket::Round) || list.rows.concat().len() > 2);
            let found =
                found.map(|list| self.whole(&name, list.place, &list)).find(|array| array.entries().count() > 1);
            let Some(array) = found else {
                field.iter().filter_map(Token::group).for_each(|(_, inner)| self.take_nameless(inner));
                continue;
            };
            self.arrays
                .extend(before.take().map(|entry| (Array::scalar(&format!("before {name}"), entry), Vec::new())));
            self.arrays.push((array, vec![field]));
        }
    }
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

/// In the order of their first lines.
pub fn arrays<'a>(statements: &'a Statements<'a>, cells: &mut CellReader<'_>) -> Result<Vec<Assigned<'a>>> {
    let targets = targets(statements);
    let first_index = &first_index(&targets);
    let mut builder = ArrayBuilder { statements, cells, arrays: Vec::new(), first_index, first_current: 0 };
    for target in &targets {
        builder.take(target);
        if builder.arrays.iter().filter(|known| known.0.rank != Rank::Scalar).count() > MAX_ARRAYS {
            return Err(Error::at(
                target.source.place,
                format!("there are more than {MAX_ARRAYS} arrays, which is the limit"),
            ));
        }
    }
    statements.rest.iter().for_each(|run| builder.take_nameless(run));
    // A matrix of which only one row or column was set, as `b(0, j)` or `b(i, 1)` sets it, is a vector.
    for (array, _) in builder.arrays.iter_mut().filter(|known| known.0.rank == Rank::Matrix) {
        if array.is_open()
            && array.width() == 1
            && array.role != Some(Role::Matrix)
            && !array.name.ends_with(char::is_numeric)
            && array.entries().count() > 1
        {
            array.rows = transposed(&padded(std::mem::take(&mut array.rows), 0)).into_iter().take(1).collect();
        }
        if array.role == Some(Role::Weights)
            && array.entries().count() == array.width()
            && array.width() > array.rows.len()
        {
            array.rows.retain(|row| !row.is_empty());
        }
        array.role = role_of_array(&array.name, &array.rows);
        array.rank = if array.rows.len() == 1 { Rank::Vector } else { Rank::Matrix };
    }
    builder.arrays.sort_by_key(|known| known.0.place);
    Ok(builder.arrays)
}
