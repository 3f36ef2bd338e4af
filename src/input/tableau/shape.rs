//! Whether rows of different lengths are a triangle with its zeros left out, or a mistake.

use super::cells::{Coefficient, roughly, sum};
use crate::error::{Error, Place, Result};
use crate::numeric::format::counted;
use crate::scheme::tableau::MAX_STAGES;

pub fn too_many_stages() -> String {
    format!("the tableau has more than {MAX_STAGES} stages, which is the limit")
}

/// Pads the rows of A with zeros. `places` says where each row starts.
///
/// Rows may all be full, or all end on or just before the diagonal. A row that breaks the
/// pattern of the others is accepted only if its node vouches for it, and zeros are not written elsewhere.
pub fn square(
    mut rows: Vec<Vec<Coefficient>>,
    nodes: &[Option<Coefficient>],
    places: &[Place],
) -> Result<Vec<Vec<Coefficient>>> {
    let s = rows.len();
    if s > MAX_STAGES {
        return Err(Error::at(places[MAX_STAGES], too_many_stages()));
    }
    let patterns: [&dyn Fn(usize) -> usize; 3] = [&|i| i, &|i| i + 1, &|_| s];
    let matches = |pattern: usize| (0..s).filter(|&i| rows[i].len() == patterns[pattern](i)).count();
    let writes_zeros = rows.iter().enumerate().any(|(i, row)| row.len() > i + 1 && row[row.len() - 1].value == 0.0);
    let reaches_above = rows.iter().enumerate().filter(|(i, row)| row.len() > i + 1).count();
    let pattern = if writes_zeros || rows[0].len() > 1 || 2 * reaches_above >= s {
        2
    } else {
        (0..3).rev().max_by_key(|&pattern| matches(pattern)).unwrap_or(2)
    };
    for (i, row) in rows.iter().enumerate() {
        let expected = patterns[pattern](i);
        let vouched =
            !writes_zeros && nodes.get(i).and_then(Option::as_ref).is_some_and(|node| roughly(node.value, sum(row)));
        let is_explicit_start = i == 0 && sum(row) == 0.0 && row.len() <= 1 && !writes_zeros;
        let is_odd = row.len() < expected && !is_explicit_start || row.len() > expected.max(i + 1);
        if row.len() > s || is_odd && !vouched {
            let wanted = if pattern == 2 || row.len() > s {
                format!("A has {}", counted(s, "row"))
            } else {
                format!("a triangle needs {expected} there")
            };
            return Err(Error::at(
                places[i],
                format!("row {} of A has {}, but {wanted}", i + 1, counted(row.len(), "entry")),
            ));
        }
    }
    rows.iter_mut().for_each(|row| row.resize_with(s, Coefficient::zero));
    Ok(rows)
}

pub fn wrong_length(name: &str, length: usize, stages: usize, place: Place) -> Error {
    Error::at(place, format!("{name} has {}, but A has {}", counted(length, "entry"), counted(stages, "stage")))
}

pub fn missing_weights(place: Place) -> Error {
    Error::at(place, "the weights b are missing: add them as a last row, or as “b = […]”")
}
