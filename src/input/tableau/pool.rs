//! Every scalar, vector and matrix that a text can be taken to hold. The same numbers may be in several of them.

use super::array::{Array, Rank, Writing};
use super::assigned::Assigned;
use super::cells::{CellReader, Rows, roughly, sum, transposed};
use super::layout::{TableMarks, TableauLayout};
use super::printed;
use super::roles::{NAMELESS, Role};
use super::squares::{is_lower, values};
use super::statements::Statements;
use crate::input::syntax::token::stem_and_index;
use crate::scheme::tableau::MAX_STAGES;

/// The search is bounded by looking at so many arrays and scalars, those with telling names first.
const MOST_ARRAYS: usize = 20;
const MOST_SCALARS: usize = 8;

/// Whether a vector is the row after `before`: `a3` after `a2` or after `a21`, or a list without a name on the next line.
fn continues(before: &Array, next: &Array) -> bool {
    let [(stem, number), (next_stem, next_number)] = [before, next].map(|array| stem_and_index(&array.name));
    let is_numbered = stem == next_stem && !next_number.is_empty() && (before.is_open() || !number.is_empty());
    let is_below = next.name.starts_with(NAMELESS) && next.place.line == before.place.line + 1;
    next.rank == Rank::Vector && next.width() >= before.width() && (is_numbered || is_below)
}

/// The matrices whose rows stand in the text as arrays of their own.
fn stacked(arrays: &[Array]) -> Vec<Array> {
    let matrix = |run: &[Array]| {
        let rows = run.iter().flat_map(|array| &array.rows).filter(|row| !row.is_empty()).cloned().collect();
        let stem = stem_and_index(&run[0].name).0;
        let name = if stem == NAMELESS { format!("rows from {}", run[0].name) } else { stem.into() };
        Array::new(name, run[0].place, rows, Writing::Listed)
    };
    arrays.chunk_by(continues).filter(|run| run.len() > 1).map(matrix).collect()
}

/// The rows of a matrix. A flat list may show its rows by its lines.
fn shown_rows(array: &Array) -> Rows {
    let by_lines = array.rows[0].chunk_by(|x, y| x.expression.place.line == y.expression.place.line).map(Vec::from);
    if array.rank == Rank::Vector { by_lines.collect() } else { array.rows.clone() }
}

/// The few vectors that one array may hold: the weights and their embedded row, or the coefficients of a low-storage form.
fn vectors_in(array: &Array) -> Vec<Array> {
    let (is_weights, width, rows) = (array.role == Some(Role::Weights), array.width(), shown_rows(array));
    let is_full = rows.iter().all(|row| row.len() == rows[0].len());
    // A square with neither a name nor the shape of an A may be anything.
    let is_free = array.role.is_none() && is_full && !is_lower(&values(&rows), 1);
    let ways = match array.rank {
        _ if array.is_open() && array.role == Some(Role::Matrix) => Vec::new(),
        Rank::Vector if is_weights && width % 2 == 0 && roughly(sum(&array.rows[0]), 2.0) => {
            vec![("half", array.rows[0].chunks(width / 2).map(Vec::from).collect())]
        }
        _ if is_free && rows.len() > 2 => vec![("column", transposed(&rows)), ("row", rows)],
        Rank::Matrix if is_full && rows.len() > width + usize::from(!is_weights) => vec![("column", transposed(&rows))],
        _ => vec![("row", array.rows.clone())],
    };
    let vectors = |(line, rows): (&str, Rows)| {
        let rows: Vec<_> = rows.into_iter().zip(1..).filter(|(row, _)| !row.is_empty()).collect();
        let are_weights = is_weights || array.role.is_none() && rows.iter().all(|(row, _)| roughly(sum(row), 1.0));
        let is_wide =
            rows.iter().any(|(row, _)| row.len() + usize::from(are_weights || is_free && row.len() > 2) > rows.len());
        let count = if is_wide && (2..=3).contains(&rows.len()) { rows.len() } else { 0 };
        let vector =
            |(row, number)| array.part(&format!("{line} {number}"), vec![row], array.role.filter(|_| is_weights));
        Vec::from_iter(rows.into_iter().take(count).map(vector))
    };
    ways.into_iter().flat_map(vectors).collect()
}

/// A matrix may be a whole tableau, or A above its weights.
fn parts_of(array: &Array, is_of_stages: &dyn Fn(usize) -> bool) -> Vec<Array> {
    let rows = shown_rows(array);
    if rows.len() < 2 || rows.iter().all(|row| row.len() < 2) || array.is_open() || array.role == Some(Role::Weights) {
        return Vec::new();
    }
    let layout = TableauLayout::of(&rows, TableMarks::default(), is_of_stages(rows.len()));
    // Alone, A is the matrix itself.
    layout.ok().map(|layout| layout.arrays(array)).filter(|parts| parts.len() > 1).unwrap_or_default()
}

/// The pool, and the arrays that cannot be read. `assigned` are those of the statements.
pub fn collect(statements: &Statements<'_>, assigned: &[Assigned<'_>], cells: &mut CellReader<'_>) -> [Vec<Array>; 2] {
    let (mut faulty, mut plain): (Vec<_>, Vec<_>) =
        assigned.iter().map(|one| one.0.clone()).partition(|array| array.fault.is_some());
    let mut scalars: Vec<_> = plain.extract_if(.., |array| array.rank == Rank::Scalar || array.width() == 0).collect();
    // Beside its weights, or a node for each of its rows, a matrix has no rows but stages.
    let is_of_stages = |rows: usize| {
        plain.iter().filter(|array| array.rank == Rank::Vector && !array.is_open()).any(|vector| match vector.role {
            Some(Role::Weights) => true,
            role => {
                (rows..=rows + 1).contains(&vector.width())
                    && (role == Some(Role::Nodes) || roughly(sum(&vector.rows[0]), 1.0))
            }
        })
    };
    let mut pool = printed::arrays(statements, &is_of_stages, cells);
    faulty.extend(pool.iter().filter(|table| table.fault.is_some()).cloned());
    pool.extend(stacked(&plain).into_iter().chain(plain.iter().cloned()));
    pool.extend(plain.iter().flat_map(|array| [vectors_in(array), parts_of(array, &is_of_stages)].concat()));
    pool.retain(|array| {
        array.rows.len() <= MAX_STAGES + 1 && array.width() > 0 && (array.fault.is_none() || array.role.is_none())
    });
    pool.sort_by_key(|array| array.role.is_none());
    pool.truncate(MOST_ARRAYS);
    pool.sort_by_key(|array| array.place);

    for symbol in statements.assignments.iter().filter(|assignment| assignment.brackets.is_empty()) {
        scalars.extend(cells.entry(statements.formula(symbol.value)).map(|entry| Array::scalar(&symbol.name, entry)));
    }
    scalars.retain(|scalar| scalar.entries().any(|entry| entry.value > 0.0));
    scalars.sort_by_key(|scalar| !scalar.name.contains(NAMELESS) && scalar.role != Some(Role::Gamma));
    pool.extend(scalars.into_iter().take(MOST_SCALARS));
    [pool, faulty]
}
