//! Finds the weights and the nodes that go with a matrix, by their names or else by their values.

use super::cells::{CellReader, Coefficient, Rows, roughly, sum};
use super::named::Array;
use super::plausible::are_nodes;
use super::roles::{Role, role, tag};
use super::statements::Statements;
use crate::error::{Place, Result, quoted};
use crate::input::syntax::token::{Bracket, Kind, Token};
use crate::numeric::sort::sort_by_number;

/// A vector, with what is needed to fit it to the number of stages.
#[derive(Clone)]
pub struct Vector {
    pub entries: Vec<Coefficient>,
    pub place: Place,
    /// It was filled by index, so it may end with zeros that are not written.
    pub is_open: bool,
}

/// The vectors that belong to one matrix.
#[derive(Default)]
pub struct Vectors {
    pub b: Option<Vector>,
    pub embedded: Option<Vector>,
    pub c: Option<Vector>,
    pub diagonal: Option<Vector>,
}

impl Vector {
    fn of(array: &Array<'_>, entries: Vec<Coefficient>) -> Self {
        Self { entries, place: array.place, is_open: array.is_open }
    }
}

/// The arrays that may go with a matrix, the likeliest first, each with its role. Where there are several matrices,
/// `b_im` goes with `A_im`, and the second `b` with the second `A`.
pub fn companions<'a, 'b>(matrix: &Array<'_>, arrays: &'b [Array<'a>]) -> Vec<(&'b Array<'a>, Option<Role>)> {
    let rivals =
        arrays.iter().filter(|other| !other.is_vector && other.role == matrix.role && other.place != matrix.place);
    let foreign: Vec<_> = rivals.map(|rival| tag(&rival.name)).collect();
    let occurrence =
        |array: &Array<'_>| arrays.iter().filter(|other| other.name == array.name && other.place < array.place).count();
    let own = tag(&matrix.name);
    let mut found = Vec::new();
    for array in arrays
        .iter()
        .filter(|array| array.place != matrix.place && (array.is_vector || array.role == Some(Role::Weights)))
    {
        let is_own = !foreign.is_empty() && tag(&array.name) == own && occurrence(array) == occurrence(matrix);
        let is_foreign = !is_own && foreign.contains(&tag(&array.name));
        // Beside Â, the vector b̂ is the weights of that half, and no embedded row.
        let is_main =
            array.role == Some(Role::Embedded) && array.name.starts_with(['b', 'B']) && (is_own || is_foreign);
        let role = if is_main { Some(Role::Weights) } else { array.role };
        found.push((if is_own { 0.0 } else { 1.0 + f64::from(is_foreign) }, array, role));
    }
    sort_by_number(&mut found, |entry| entry.0);
    found.into_iter().take(64).map(|(_, array, role)| (array, role)).collect()
}

/// With `is_only_matrix`, a second vector of weights is the embedded row.
pub fn by_their_names(
    companions: &[(&Array<'_>, Option<Role>)],
    is_only_matrix: bool,
    stages: usize,
    cells: &mut CellReader<'_>,
) -> Result<Vectors> {
    let mut vectors = Vectors::default();
    for &(array, role) in companions {
        let slot = match role {
            Some(Role::Weights) if vectors.b.is_none() => &mut vectors.b,
            Some(Role::Weights)
                if is_only_matrix && vectors.embedded.is_none() && array.is_vector && array.rows.is_ok() =>
            {
                let name = quoted(&array.name);
                cells.notes.push(format!(
                    "There are two rows of weights. The later one, {name}, was read as the embedded row."
                ));
                &mut vectors.embedded
            }
            Some(Role::Embedded) if vectors.embedded.is_none() => &mut vectors.embedded,
            Some(Role::Nodes) if vectors.c.is_none() => &mut vectors.c,
            Some(Role::Diagonal) if vectors.diagonal.is_none() => &mut vectors.diagonal,
            _ => continue,
        };
        // An array that only a loop fills has nothing to give.
        match array.rows.clone()?.as_slice() {
            [] => {}
            [first, second] if first.len() == stages && second.len() == stages => {
                *slot = Some(Vector::of(array, first.clone()));
                vectors.embedded = Some(Vector::of(array, second.clone()));
            }
            rows if rows.len() == 1 || !array.is_open => *slot = Some(Vector::of(array, rows.concat())),
            _ => {}
        }
    }
    Ok(vectors)
}

/// Where the names say nothing, or not the usual thing, the nodes are the vector of row sums and the weights are those
/// that sum to 1. None if there are no such weights.
pub fn by_their_values(
    companions: &[(&Array<'_>, Option<Role>)],
    rows: &Rows,
    cells: &mut CellReader<'_>,
) -> Option<Vectors> {
    let (mut found, mut notes) = (Vectors::default(), Vec::new());
    for &(array, named) in companions.iter().filter(|(array, _)| array.is_vector).take(16) {
        let Ok(vector) = array.vector() else { continue };
        let nodes = &vector[vector.len().saturating_sub(rows.len())..];
        let has_all_nodes = nodes.len() == rows.len() || array.is_open && nodes.len() > 1;
        let (slot, role, what) = match sum(&vector) {
            _ if found.c.is_none() && has_all_nodes && are_nodes(nodes, rows) && named != Some(Role::Weights) => {
                (&mut found.c, Role::Nodes, "holds the row sums of A, so it was read as the nodes c")
            }
            total if named == Some(Role::Embedded) && roughly(total, 0.0) => (&mut found.embedded, Role::Embedded, ""),
            total if !roughly(total, 1.0) => continue,
            _ if found.b.is_none() => (&mut found.b, Role::Weights, "sums to 1, so it was read as the weights b"),
            _ => (&mut found.embedded, Role::Embedded, "also sums to 1, so it was read as the embedded row"),
        };
        if slot.is_none() && named != Some(role) {
            notes.push(format!("{} {what}.", quoted(&array.name)));
        }
        slot.get_or_insert(Vector::of(array, vector));
    }
    found.b.is_some().then(|| {
        cells.notes.extend(notes);
        found
    })
}

/// `b = A[-1]`, `b = A(end, :)`, `b = Last[A]` and the like.
pub fn copies_last_row(statements: &Statements<'_>, stages: usize) -> bool {
    let is_last =
        |index: &[Token], bracket: Bracket| match index.split(|token| token.is(",")).next().unwrap_or_default() {
            [end] if end.name() == Some("end") => true,
            [minus, Token { kind: Kind::Number(one), .. }] | [_, minus, Token { kind: Kind::Number(one), .. }] => {
                minus.is("-") && one.value == 1.0
            }
            // In square brackets the rows may count from 0, unless the language is Julia.
            [Token { kind: Kind::Number(row), .. }] => {
                row.value == stages as f64
                    || row.value + 1.0 == stages as f64 && bracket == Bracket::Square && index.len() == 1
            }
            _ => false,
        };
    let is_matrix = |token: &Token| token.name().and_then(role) == Some(Role::Matrix);
    let mut weights = statements.assignments.iter().filter(|assignment| role(&assignment.name) == Some(Role::Weights));
    weights.any(|assignment| match assignment.value {
        [head, Token { kind: Kind::Group(bracket, inner), .. }, ..] => {
            is_matrix(head) && is_last(inner, *bracket) || head.name() == Some("Last") && inner.iter().all(is_matrix)
        }
        _ => false,
    })
}
