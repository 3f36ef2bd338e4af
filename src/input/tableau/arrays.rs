//! The layout `A = …`, `b = …`, `c = …`, under whatever names, and given at once or entry by entry.

use super::cells::{CellReader, Coefficient, Coefficients, Rows, roughly, sum};
use super::diagonal::{self, add_diagonal};
use super::named::Array;
use super::plausible::{
    LAST_ROW_NOTE, are_nodes, is_consistent, is_explicit, last_row_as_weights, paired, rough_order,
};
use super::roles::{Role, has_word};
use super::shape::{missing_weights, square, wrong_length};
use super::statements::Statements;
use super::vectors::{Vector, Vectors, by_their_names, by_their_values, companions, copies_last_row};
use crate::error::{Error, Place, Result, quoted};

/// The array that is A, or the first half of a pair.
pub fn the_matrix<'a, 'b>(arrays: &'b [Array<'a>]) -> Option<&'b Array<'a>> {
    let is_named = |array: &&Array<'_>| array.role == Some(Role::Matrix);
    let has_entries = |array: &&Array<'_>| array.rows.as_ref().map_or(true, |rows| !rows.is_empty());
    let mut matrices = arrays.iter().filter(|array| !array.is_vector).filter(has_entries);
    let has_vector = arrays.iter().any(|array| array.is_vector);
    let has_short_a = arrays.iter().filter(is_named).any(|a| a.vector().is_ok_and(|entries| entries.len() <= 2));
    // Two rows under the name b are the weights and an embedded row. In the older naming, b is the matrix and a the nodes.
    let could_be = |array: &&Array<'_>| match array.role {
        Some(Role::Weights) => array.height() > 2 || has_short_a || array.is_open,
        _ => !diagonal::is_gamma(array) && (array.list.is_some() || array.rows.is_ok()),
    };
    let flat = || arrays.iter().filter(is_named).find(|array| !array.is_open);
    matrices.clone().find(is_named).or_else(|| matrices.find(|array| has_vector && could_be(array))).or_else(flat)
}

/// Reads the arrays of one text.
pub struct ArrayReader<'a, 'b> {
    pub statements: &'b Statements<'a>,
    pub arrays: &'b [Array<'a>],
}

impl ArrayReader<'_, '_> {
    pub fn read(&self, matrix: &Array<'_>, cells: &mut CellReader<'_>) -> Result<Coefficients> {
        if matrix.role != Some(Role::Matrix) {
            cells.notes.push(format!("{} is the only matrix in the text, so it was read as A.", quoted(&matrix.name)));
        }
        if let Some(pair) = self.pair(matrix, cells) {
            return Ok(pair);
        }
        match (self.tableau(matrix, None, cells), &matrix.list) {
            // The matrix may be the whole tableau, [c A; 0 b].
            (Ok(None), list) => match list.as_ref().and_then(|list| super::grid::from_list(list, cells).ok()) {
                Some(whole) if is_consistent(&whole) => Ok(whole),
                whole => {
                    self.by_last_row(matrix, cells).or(whole.map(Ok)).unwrap_or(Err(missing_weights(matrix.place)))
                }
            },
            (parts, _) => parts.map(Option::unwrap_or_default),
        }
    }

    fn by_last_row(&self, matrix: &Array<'_>, cells: &mut CellReader<'_>) -> Option<Result<Coefficients>> {
        let has_estimate = self.arrays.iter().any(|array| array.role == Some(Role::Embedded));
        let rows = padded(matrix.rows.clone().ok()?, 0);
        // A diagonal that is written only as γ is part of the last row too.
        let mut trials = [rows.clone()].into_iter().chain(diagonal::with_gamma(&rows, self.statements, cells));
        let b = trials.find_map(|a| last_row_as_weights(&a, has_estimate)).filter(|_| !matrix.is_vector)?;
        cells.notes.push(LAST_ROW_NOTE.into());
        self.tableau(matrix, Some(b), cells).transpose()
    }

    /// An IMEX pair: a second matrix under a name like that of the first, where one is explicit and the other is not.
    fn pair(&self, matrix: &Array<'_>, cells: &mut CellReader<'_>) -> Option<Coefficients> {
        let is_half = |array: &Array<'_>| {
            array.role == Some(Role::Matrix) && !array.is_vector && !has_word(&array.name, "predictor interp dense")
        };
        let explicit = |array: &Array<'_>| array.rows.as_ref().ok().map(is_explicit);
        let is_other =
            |array: &&Array<'_>| is_half(array) && explicit(array).zip(explicit(matrix)).is_some_and(|(a, b)| a != b);
        let other = self.arrays.iter().find(is_other).filter(|other| is_half(matrix) && other.height() > 0)?;
        let halves = if explicit(matrix) == Some(true) { [other, matrix] } else { [matrix, other] };
        let stages = matrix.height().max(other.height());
        let [implicit_rows, explicit_rows] = halves.map(|half| padded(half.rows.clone().unwrap_or_default(), stages));
        let notes = cells.notes.len();
        let mut half = |array: &Array<'_>, fallback: &[Coefficient]| match self.tableau(array, None, cells)? {
            None if roughly(sum(fallback), 1.0) => {
                cells
                    .notes
                    .push(format!("No weights are given for {}, so a last row was read as b.", quoted(&array.name)));
                self.tableau(array, Some(fallback.to_vec()), cells)
            }
            parts => Ok(parts),
        };
        // Without weights of its own, the explicit half ends with its last row or shares those of the implicit half.
        let (shared, own) = (implicit_rows.last()?, explicit_rows.last()?);
        let fallback =
            if rough_order(&explicit_rows, own) >= rough_order(&explicit_rows, shared) { own } else { shared };
        let found = half(halves[0], shared).ok().flatten().zip(half(halves[1], fallback).ok().flatten());
        let pair = found.and_then(|(implicit, explicit)| paired(implicit, explicit));
        cells.notes.truncate(if pair.is_some() { usize::MAX } else { notes });
        pair
    }

    /// The tableau of one matrix, with the weights `b` if those are given. None if it has no weights.
    fn tableau(
        &self,
        matrix: &Array<'_>,
        b: Option<Vec<Coefficient>>,
        cells: &mut CellReader<'_>,
    ) -> Result<Option<Coefficients>> {
        let rows = matrix.rows.clone()?;
        let companions = companions(matrix, self.arrays);
        let is_rival = |array: &&Array<'_>| !array.is_vector && array.role == matrix.role && !diagonal::is_gamma(array);
        let is_only = self.arrays.iter().filter(is_rival).count() <= 1;
        let mut vectors = by_their_names(&companions, is_only, rows.len(), cells)?;
        let is_copied = vectors.b.is_none() && copies_last_row(self.statements, rows.len());
        if let Some(entries) = b.or_else(|| rows.last().filter(|_| is_copied).cloned()) {
            vectors.b = Some(Vector { entries, place: matrix.place, is_open: true });
        } else if matrix.role != Some(Role::Matrix) || vectors.b.is_none() {
            vectors = by_their_values(&companions, &rows, cells).unwrap_or(vectors);
        }
        let Some(b) = vectors.b.take() else { return Ok(None) };
        let a = square_matrix(matrix, rows, &b, &vectors, cells)?;
        let mut parts = fitted(a, b, vectors, is_only, cells)?;
        if is_only {
            diagonal::complete(&mut parts, self.statements, self.arrays, cells)?;
        }
        parts.with_embedded_weights(cells).map(Some)
    }
}

/// Square, and at least of this size.
pub fn padded(mut rows: Rows, size: usize) -> Rows {
    let size = rows.iter().map(Vec::len).chain([size, rows.len()]).max().unwrap_or(0);
    rows.resize(size, Vec::new());
    rows.iter_mut().for_each(|row| row.resize_with(size, Coefficient::zero));
    rows
}

/// A, with the rows and entries put back that programs leave out.
fn square_matrix(
    matrix: &Array<'_>,
    mut rows: Rows,
    b: &Vector,
    vectors: &Vectors,
    cells: &mut CellReader<'_>,
) -> Result<Rows> {
    let (stages, start) = (b.entries.len(), matrix.list.as_ref().map_or(matrix.place, |list| list.place));
    if matrix.is_open {
        let others = [&vectors.embedded, &vectors.diagonal].into_iter().flatten().filter(|vector| vector.is_open);
        // One more entry in an error estimate belongs to the first stage of the next step.
        let longest =
            others.map(|vector| vector.entries.len()).filter(|&length| length <= stages.max(rows.len()) + 1).max();
        let has_next_stage = b.is_open && longest > Some(stages.max(rows.len()));
        if has_next_stage {
            rows = [padded(rows, stages), vec![b.entries.clone()]].concat();
        }
        return Ok(padded(rows, stages));
    }
    let first_place = |row: &Vec<Coefficient>| row.first().map_or(start, |entry| entry.expression.place);
    let mut places: Vec<Place> = rows.iter().map(first_place).collect();
    let is_triangle = rows.iter().enumerate().all(|(i, row)| row.len() == i + 1);
    if matrix.is_vector && stages > 1 {
        let message = format!("A is a flat list that does not fit {stages} weights");
        rows = unflattened(rows.concat(), stages, cells).ok_or_else(|| Error::at(start, message))?;
        places = vec![start; rows.len()];
    } else if stages == rows.len() + 1 && is_triangle {
        let note = "A has one row fewer than b has entries, so it was read as strictly lower triangular, without its first row.";
        cells.notes.push(note.into());
        rows.insert(0, Vec::new());
        places.insert(0, start);
    }
    // C and Rust leave out the last column of an explicit scheme.
    if rows.iter().all(|row| row.len() + 1 == rows.len()) && is_explicit(&rows) {
        rows = padded(rows, 0);
    }
    let a = square(rows, &[], &places)?;
    Ok(if matrix.list.as_ref().is_some_and(|list| list.transposed) { transposed(&a) } else { a })
}

/// Joins a square A and its vectors, and checks their lengths. Nodes that may be another matrix's are not insisted on.
fn fitted(mut a: Rows, b: Vector, vectors: Vectors, is_only: bool, cells: &mut CellReader<'_>) -> Result<Coefficients> {
    let s = a.len();
    let sized = |name: &str, mut vector: Vector| {
        if vector.is_open && vector.entries.len() < s {
            vector.entries.resize_with(s, Coefficient::zero);
        }
        let length = vector.entries.len();
        if length == s { Ok(vector.entries) } else { Err(wrong_length(name, length, s, vector.place)) }
    };
    let mut b = sized("b", b)?;
    if let Some(diagonal) = vectors.diagonal.filter(|_| is_explicit(&a)) {
        add_diagonal(&mut a, &sized("the diagonal", diagonal)?);
        cells.notes.push("The diagonal of A is given by itself, and was put in.".into());
    }
    let mut c = vectors
        .c
        .map(|c| sized("c", from_second_stage(c, &a)))
        .transpose()
        .or_else(|error| if is_only { Err(error) } else { Ok(None) })?;
    c.take_if(|c| !is_only && !are_nodes(c, &a));
    if let Some(c) = c.as_mut().filter(|c| !are_nodes(c, &a)) {
        if are_nodes(&b, &a) && roughly(sum(c), 1.0) {
            std::mem::swap(&mut b, c);
            let note =
                "“b” holds the row sums of A and “c” sums to 1, so “c” was read as the weights and “b” as the nodes.";
            cells.notes.push(note.into());
        } else if c.iter().all(Coefficient::is_given) && are_nodes(c, &transposed(&a)) {
            a = transposed(&a);
            let note = "The columns of the matrix sum to c and its rows do not, so it was read as the transpose of A.";
            cells.notes.push(note.into());
        }
    }
    let c = c.map_or(vec![None; s], |c| c.into_iter().map(|node| node.is_given().then_some(node)).collect());
    let embedded = vectors.embedded.and_then(|row| sized("", row).ok());
    Ok(Coefficients { c, embedded, ..Coefficients::new(a, b) })
}

/// Many codes list the nodes from the second stage on, and some then count them from 1.
fn from_second_stage(mut c: Vector, a: &Rows) -> Vector {
    let is_shifted = if c.is_open { !are_nodes(&c.entries, a) && are_nodes(&c.entries, &a[1..]) } else { true };
    if is_shifted && (c.entries.len() + 1 == a.len() || c.is_open && c.entries.len() < a.len()) {
        c.entries.insert(0, Coefficient::zero());
    }
    c
}

fn unflattened(flat: Vec<Coefficient>, s: usize, cells: &mut CellReader<'_>) -> Option<Rows> {
    let lengths: [&dyn Fn(usize) -> usize; 3] = [&|_| s, &|i| i, &|i| i + 1];
    let pattern = (0..3).find(|&pattern| (0..s).map(lengths[pattern]).sum::<usize>() == flat.len())?;
    if pattern > 0 && s > 2 {
        cells.notes.push("A is a flat list, and was read row by row as a lower triangle.".into());
    }
    let mut flat = flat.into_iter();
    Some((0..s).map(|i| flat.by_ref().take(lengths[pattern](i)).collect()).collect())
}

fn transposed(a: &Rows) -> Rows {
    (0..a.len()).map(|j| a.iter().map(|row| row[j].clone()).collect()).collect()
}
