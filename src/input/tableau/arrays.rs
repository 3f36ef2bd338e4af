//! The layout `A = …`, `b = …`, `c = …`, under whatever names.

use super::cells::{CellReader, Coefficient, Coefficients, roughly, sum};
use super::named::{Array, arrays, copies_last_row, patch};
use super::roles::Role;
use super::shape::{missing_weights, square, wrong_length};
use super::statements::Statements;
use crate::error::{Error, Result, quoted};
use crate::numeric::sort::sort_by_number;

/// The vectors that belong to one matrix.
#[derive(Default)]
struct Vectors {
    b: Option<Vec<Coefficient>>,
    embedded: Option<Vec<Coefficient>>,
    c: Option<Vec<Coefficient>>,
}

pub fn read(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Result<Option<Coefficients>> {
    let arrays = arrays(statements);
    let is_matrix = |array: &&Array<'_>| !array.list.is_vector();
    let named = |array: &&Array<'_>| array.role == Some(Role::Matrix);
    let has_vector = arrays.iter().any(|array| array.list.is_vector());
    let choice = arrays.iter().filter(named).find(is_matrix).or_else(|| {
        // Two rows under the name b are the weights and an embedded row.
        let other = arrays.iter().filter(is_matrix).find(|array| {
            has_vector
                && (array.role != Some(Role::Weights)
                    || array.list.rows.len() > 2
                    || arrays.iter().filter(named).any(|a| a.list.rows.concat().len() <= 2))
        });
        other.or_else(|| arrays.iter().find(named))
    });
    let Some(matrix) = choice else { return Ok(None) };
    if let Some(patch) =
        arrays.iter().filter(|array| array.role.is_some()).take(16).find_map(|array| patch(statements, array))
    {
        // `double A[4][4] = {0};` only clears the array.
        let message = "this changes one entry of an array that was given whole: put the value into the array itself";
        return if matrix.list.rows.concat().len() == 1 { Ok(None) } else { Err(Error::at(patch.place, message)) };
    }
    let rivals: Vec<_> = arrays
        .iter()
        .filter(|array| is_matrix(array) && array.role == matrix.role && !std::ptr::eq(*array, matrix))
        .collect();
    if let Some(rival) = rivals.first() {
        cells.notes.push(super::grid::first_of_several(matrix.source.place, rival.source.place));
    }
    if matrix.role != Some(Role::Matrix) {
        cells
            .notes
            .push(format!("{} is the only matrix in the text, so it was read as A.", quoted(&matrix.source.name)));
    }

    let mut rows = matrix.list.entries(cells)?;
    // With several tableaux, names such as b_im go with A_im.
    let suffix = matrix.source.name.get(1..).unwrap_or_default();
    let mut others: Vec<_> = arrays
        .iter()
        .filter(|array| !std::ptr::eq(*array, matrix) && (array.role != matrix.role || array.list.is_vector()))
        .collect();
    others.truncate(64);
    sort_by_number(&mut others, |array| f64::from(rivals.is_empty() || array.source.name.get(1..) != Some(suffix)));
    let mut vectors = named_vectors(&others, rivals.is_empty(), rows.len(), cells)?;
    if vectors.b.is_none() && copies_last_row(statements, rows.len()) {
        vectors.b = rows.last().cloned();
    }
    if matrix.role != Some(Role::Matrix) || vectors.b.is_none() {
        by_their_values(&others, &rows, &mut vectors, cells);
    }
    let Some(mut b) = vectors.b else {
        return super::grid::from_list(&matrix.list, cells).map(Some).map_err(|_| missing_weights(matrix.source.place));
    };

    let mut places: Vec<_> = matrix
        .list
        .rows
        .iter()
        .map(|row| row.first().and_then(|cell| cell.first()).map_or(matrix.list.place, |token| token.place))
        .collect();
    if matrix.list.is_vector() && b.len() > 1 {
        rows = unflattened(rows.concat(), b.len(), cells).ok_or_else(|| {
            Error::at(matrix.list.place, format!("A is a flat list that does not fit {} weights", b.len()))
        })?;
        places = vec![matrix.list.place; rows.len()];
    } else if b.len() == rows.len() + 1 && is_without_first_row(&rows, matrix.list.rows.len()) {
        cells.notes.push(
            "A has one row fewer than b has entries, so it was read as explicit, without its first row of zeros."
                .into(),
        );
        rows.insert(0, Vec::new());
        places.insert(0, matrix.list.place);
    }
    let s = rows.len();
    if let Some(c) = vectors.c.as_mut().filter(|c| c.len() + 1 == s && sum(&rows[0]) == 0.0) {
        c.insert(0, Coefficient::zero());
    }
    // C and Rust leave out the last column of an explicit scheme.
    if rows.iter().enumerate().all(|(i, row)| row.len() + 1 == s && row.iter().skip(i).all(|entry| entry.value == 0.0))
    {
        rows.iter_mut().for_each(|row| row.push(Coefficient::zero()));
    }
    let mut a = square(rows, &[], &places)?;
    let place_of = |role: Role| {
        others.iter().find(|array| array.role == Some(role)).map_or(matrix.list.place, |array| array.source.place)
    };
    for (name, role, vector) in [("b", Role::Weights, Some(&b)), ("c", Role::Nodes, vectors.c.as_ref())] {
        if let Some(vector) = vector.filter(|vector| vector.len() != s) {
            return Err(wrong_length(name, vector.len(), s, place_of(role)));
        }
    }
    if let Some(row) = vectors.embedded.take_if(|row| row.len() != s) {
        cells
            .notes
            .push(format!("The second row of weights has {} entries for {s} stages, so it was left out.", row.len()));
    }
    if matrix.list.transposed {
        a = transposed(&a);
    }
    if let Some(c) = &mut vectors.c {
        if !are_nodes(c, &a) && are_nodes(&b, &a) && roughly(sum(c), 1.0) {
            std::mem::swap(&mut b, c);
            cells.notes.push(
                "“b” holds the row sums of A and “c” sums to 1, so “c” was read as the weights and “b” as the nodes."
                    .into(),
            );
        } else if !are_nodes(c, &a) && are_nodes(c, &transposed(&a)) {
            a = transposed(&a);
            cells.notes.push(
                "The columns of the matrix sum to c and its rows do not, so it was read as the transpose of A.".into(),
            );
        }
    }
    let c = vectors.c.map_or(vec![None; s], |c| c.into_iter().map(Some).collect());
    Coefficients { a, b, c, embedded: vectors.embedded }.with_embedded_weights(cells).map(Some)
}

fn named_vectors(
    arrays: &[&Array<'_>],
    is_only_matrix: bool,
    stages: usize,
    cells: &mut CellReader<'_>,
) -> Result<Vectors> {
    let mut vectors = Vectors::default();
    for array in arrays {
        let is_second_row = vectors.b.is_some() && is_only_matrix;
        let slot = match array.role {
            Some(Role::Weights) if vectors.b.is_none() => &mut vectors.b,
            Some(Role::Weights) if is_second_row && vectors.embedded.is_none() => {
                cells.notes.push(format!(
                    "There are two rows of weights. The later one, {}, was read as the embedded row.",
                    quoted(&array.source.name)
                ));
                &mut vectors.embedded
            }
            Some(Role::Embedded) if vectors.embedded.is_none() => &mut vectors.embedded,
            Some(Role::Nodes) if vectors.c.is_none() => &mut vectors.c,
            _ => continue,
        };
        match array.list.entries(cells)?.as_slice() {
            [first, second] if array.role == Some(Role::Weights) && first.len() == stages && second.len() == stages => {
                *slot = Some(first.clone());
                vectors.embedded = Some(second.clone());
            }
            rows => *slot = Some(rows.concat()),
        }
    }
    Ok(vectors)
}

/// Where the names say nothing, or not the usual thing, the nodes are the vector of row sums and
/// the weights are those that sum to 1.
fn by_their_values(
    arrays: &[&Array<'_>],
    rows: &[Vec<Coefficient>],
    vectors: &mut Vectors,
    cells: &mut CellReader<'_>,
) {
    let mut found = Vectors::default();
    let mut notes = Vec::new();
    for array in arrays.iter().filter(|array| array.list.is_vector()).take(16) {
        let Ok(vector) = array.list.entries(cells).map(|rows| rows.concat()) else { continue };
        let nodes = &vector[vector.len().saturating_sub(rows.len())..];
        let (slot, role, what) = if found.c.is_none()
            && nodes.len() == rows.len()
            && are_nodes(nodes, rows)
            && array.role != Some(Role::Weights)
        {
            (&mut found.c, Role::Nodes, "holds the row sums of A, so it was read as the nodes c")
        } else if !roughly(sum(&vector), 1.0) {
            continue;
        } else if found.b.is_none() {
            (&mut found.b, Role::Weights, "sums to 1, so it was read as the weights b")
        } else {
            (&mut found.embedded, Role::Embedded, "also sums to 1, so it was read as the embedded row")
        };
        if slot.is_none() && array.role != Some(role) {
            notes.push(format!("{} {what}.", quoted(&array.source.name)));
        }
        slot.get_or_insert(vector);
    }
    if found.b.is_some() {
        *vectors = found;
        cells.notes.extend(notes);
    }
}

fn are_nodes(vector: &[Coefficient], rows: &[Vec<Coefficient>]) -> bool {
    vector.iter().zip(rows).all(|(node, row)| roughly(node.value, sum(row)))
}

fn is_without_first_row(rows: &[Vec<Coefficient>], count: usize) -> bool {
    let is_triangle = rows.iter().enumerate().all(|(i, row)| row.len() == i + 1);
    is_triangle && (count > 1 || rows[0].len() == 1)
}

fn unflattened(flat: Vec<Coefficient>, s: usize, cells: &mut CellReader<'_>) -> Option<Vec<Vec<Coefficient>>> {
    let lengths: [&dyn Fn(usize) -> usize; 3] = [&|_| s, &|i| i, &|i| i + 1];
    let pattern = (0..3).find(|&pattern| (0..s).map(lengths[pattern]).sum::<usize>() == flat.len())?;
    if pattern > 0 {
        cells.notes.push("A is a flat list, and was read row by row as a lower triangle.".into());
    }
    let mut flat = flat.into_iter();
    Some((0..s).map(|i| flat.by_ref().take(lengths[pattern](i)).collect()).collect())
}

fn transposed(a: &[Vec<Coefficient>]) -> Vec<Vec<Coefficient>> {
    (0..a.len()).map(|j| a.iter().map(|row| row[j].clone()).collect()).collect()
}
