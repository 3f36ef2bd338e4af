//! Every vector and matrix that a text can be taken to hold, whatever its name. The same numbers may be in several.

use super::cells::{CellReader, Coefficient, Rows};
use super::lists::{List, is_list};
use super::named::Array;
use super::statements::Statements;
use crate::error::quoted;
use crate::input::syntax::parser::indices;
use crate::input::syntax::token::{Bracket, Kind, Token, split, stem_and_index};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::BTreeMap;

/// The search is bounded by looking at the first so many.
const MOST_ITEMS: usize = 12;

/// A vector, which is one row, or a matrix.
#[derive(Clone)]
pub struct PoolItem {
    /// As a sentence names it.
    pub label: String,
    pub rows: Rows,
    pub is_vector: bool,
    /// It was filled by index, so zeros at its ends may be missing.
    pub is_open: bool,
}

/// For each name, the entries that are set one by one.
type Scattered = BTreeMap<String, Vec<(usize, usize, Coefficient)>>;

impl PoolItem {
    pub fn entries(&self) -> Vec<Coefficient> {
        self.rows.concat()
    }

    /// Its rows and columns count from the least index that is used.
    fn of_entries((name, entries): (String, Vec<(usize, usize, Coefficient)>)) -> Option<Self> {
        let (first, mut rows) = (entries.iter().map(|entry| entry.0.min(entry.1)).min()?.min(1), Rows::new());
        for (i, j, entry) in entries {
            let (i, j) = Some((i - first, j - first)).filter(|(i, j)| *i.max(j) <= MAX_STAGES)?;
            rows.resize(rows.len().max(i + 1), Vec::new());
            let length = rows[i].len().max(j + 1);
            rows[i].resize_with(length, Coefficient::zero);
            rows[i][j] = entry;
        }
        Some(Self { label: quoted(&name), is_vector: rows.len() == 1, rows, is_open: true })
    }
}

/// The lists of a record that is filled by position, which shows by holding both vectors and matrices.
fn in_records(tokens: &[Token], cells: &mut CellReader<'_>, found: &mut Vec<PoolItem>) {
    for (_, inner) in tokens.iter().filter_map(Token::group) {
        let fields = split(inner, ",").filter(|field| (0..field.len()).any(|i| is_list(field, i)));
        let lists: Vec<_> = fields.take(MOST_ITEMS).filter_map(|field| Some((List::read(field)?, field))).collect();
        let is_nested = |field: &[Token]| {
            field.iter().filter_map(Token::group).any(|(_, inner)| (0..inner.len()).any(|i| is_list(inner, i)))
        };
        if lists.iter().all(|list| is_nested(list.1)) || !lists.iter().any(|list| is_nested(list.1)) {
            in_records(inner, cells, found);
            continue;
        }
        for (list, field) in lists {
            let (label, is_vector) = (format!("the list on line {}", list.place.line), !is_nested(field));
            let rows = list.entries(cells).map(|rows| if is_vector { vec![rows.concat()] } else { rows });
            found.extend(rows.map(|rows| PoolItem { label, rows, is_vector, is_open: false }));
        }
    }
}

/// Calls such as `set(A, 1, 0, 0.5)`.
fn by_setters(tokens: &[Token], cells: &mut CellReader<'_>, found: &mut Scattered) {
    for (bracket, inner) in tokens.iter().filter_map(Token::group) {
        let index = |tokens: &[Token]| {
            if let [Token { kind: Kind::Number(literal), .. }] = tokens {
                literal.text.parse::<usize>().ok()
            } else {
                None
            }
        };
        match split(inner, ",").take(5).collect::<Vec<_>>()[..] {
            [[.., array], i, j, value] if bracket == Bracket::Round => {
                if let (Some(name), Some(i), Some(j), Ok(entry)) =
                    (array.name(), index(i), index(j), cells.entry(value))
                {
                    found.entry(name.into()).or_default().push((i, j, entry));
                }
            }
            _ => by_setters(inner, cells, found),
        }
    }
}

/// Entries with a leading index that is always the same.
fn under_a_leading_index(statements: &Statements<'_>, cells: &mut CellReader<'_>, found: &mut Scattered) {
    let indexed = statements.assignments.iter().filter_map(|assignment| {
        let at: [usize; 3] =
            assignment.brackets.iter().map(indices).collect::<Option<Vec<_>>>()?.concat().try_into().ok()?;
        Some((assignment, at))
    });
    for (assignment, [leading, i, j]) in indexed {
        let entry = cells.entry(statements.formula(assignment.value)).map(|entry| (i, j, entry));
        found.entry(format!("{}[{leading}]", assignment.name)).or_default().extend(entry);
    }
}

/// A matrix that has entries such as `b21` and whole rows such as `b3`.
fn with_numbered_rows(arrays: &[Array<'_>], found: &mut Scattered) {
    for matrix in arrays.iter().filter(|array| array.is_open && !array.is_vector) {
        let numbered = |array: &Array<'_>| {
            let (stem, digits) = stem_and_index(&array.name);
            Some((digits.parse::<usize>().ok()?.checked_sub(1)?, array.vector().ok()?))
                .filter(|_| stem == matrix.name && array.is_vector)
        };
        let rows: Vec<_> = arrays.iter().filter_map(numbered).collect();
        let all = matrix.rows.iter().flatten().cloned().enumerate().filter(|_| !rows.is_empty()).chain(rows.clone());
        let entries = all.flat_map(|(i, row)| row.into_iter().enumerate().map(move |(j, entry)| (i, j, entry)));
        found.entry(matrix.name.clone()).or_default().extend(entries);
    }
}

/// C++'s `name{…}`, which has no equals sign.
fn initialised(statements: &Statements<'_>, cells: &mut CellReader<'_>, found: &mut Vec<PoolItem>) {
    for line in statements.rest.iter().flat_map(|run| split(run, "\n;")) {
        if let [.., name, braces] = line
            && let (Some(name), Some((Bracket::Curly, _))) = (name.name(), braces.group())
            && let Some(list) = List::read(&line[line.len() - 1..])
        {
            let is_vector = list.is_vector();
            let rows = list.entries(cells).map(|rows| if is_vector { vec![rows.concat()] } else { rows });
            found.extend(rows.map(|rows| PoolItem { label: quoted(name), rows, is_vector, is_open: false }));
        }
    }
}

/// The two rows of a matrix that is wider than that, such as the weights and their embedded row.
fn its_rows(item: &PoolItem) -> Vec<PoolItem> {
    let row = |(i, row): (usize, &Vec<Coefficient>)| PoolItem {
        label: format!("row {} of {}", i + 1, item.label),
        rows: vec![row.clone()],
        is_vector: true,
        ..*item
    };
    item.rows.iter().enumerate().filter(|(_, row)| item.rows.len() == 2 && row.len() > 2).map(row).collect()
}

/// A vector with more rows in brackets on the lines below it.
fn continued(array: &Array<'_>, statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Option<PoolItem> {
    let mut rows = vec![array.vector().ok().filter(|_| array.is_vector)?];
    for line in statements.rest.iter().flat_map(|run| split(run, "\n")) {
        if line.len() == 1 && is_list(line, 0) && line[0].place.line == array.place.line + rows.len() {
            rows.push(List::read(line)?.entries(cells).ok()?.concat());
        }
    }
    (rows.len() > 1).then(|| PoolItem { label: quoted(&array.name), rows, is_vector: false, is_open: false })
}

pub fn collect(
    tokens: &[Token],
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Vec<PoolItem> {
    let (mut found, mut scattered) = (Vec::new(), Scattered::new());
    in_records(tokens, cells, &mut found);
    if found.is_empty() {
        initialised(statements, cells, &mut found);
    }
    by_setters(tokens, cells, &mut scattered);
    under_a_leading_index(statements, cells, &mut scattered);
    with_numbered_rows(arrays, &mut scattered);
    found.extend(scattered.into_iter().filter_map(PoolItem::of_entries));
    for array in arrays.iter().take(MOST_ITEMS).filter(|array| array.looped.is_none()) {
        let plain =
            |rows| PoolItem { label: quoted(&array.name), rows, is_vector: array.is_vector, is_open: array.is_open };
        found.extend(continued(array, statements, cells).or(array.rows.clone().ok().map(plain)));
    }
    found.extend(found.iter().flat_map(its_rows).collect::<Vec<_>>());
    found.retain(|item| item.rows.len() <= MAX_STAGES + 1 && item.entries().iter().any(|entry| entry.value != 0.0));
    found.truncate(MOST_ITEMS);
    found
}
