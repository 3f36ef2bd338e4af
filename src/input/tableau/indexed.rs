//! The layout that lists coefficients one by one: `a21 = …`, `A[1][0] = …`, `b(2) = …`.

use super::cells::{CellReader, Coefficient, Coefficients};
use super::named::{copies_last_row, named_weights};
use super::roles::{Role, coefficient, role};
use super::shape::{missing_weights, too_many_stages, wrong_length};
use super::statements::Statements;
use crate::error::{Error, Result};
use crate::input::syntax::token::Bracket;
use crate::scheme::tableau::MAX_STAGES;

pub fn read(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Result<Option<Coefficients>> {
    let mut found = Vec::new();
    for assignment in &statements.assignments {
        // In `double b[3] = {…}` the number is a size.
        let is_array = || matches!(assignment.value, [only] if only.group().is_some_and(|(bracket, _)| matches!(bracket, Bracket::Curly | Bracket::Square)));
        if let Some((role, indices)) =
            assignment.indices().and_then(|indices| coefficient(&assignment.name, indices)).filter(|_| !is_array())
        {
            found.push((role, indices, assignment));
        }
    }
    let Some(first) = found.iter().find(|entry| entry.0 == Role::Matrix).map(|entry| entry.2.place) else {
        return single_stage(statements, cells);
    };
    let base = usize::from(found.iter().all(|entry| !entry.1.contains(&0)));
    let (_, _, last) = found.iter().max_by_key(|entry| entry.1.iter().max()).unwrap_or(&found[0]);
    let highest = found.iter().flat_map(|entry| &entry.1).max().map_or(0, |&index| index - base);
    if highest >= MAX_STAGES {
        return Err(Error::at(last.place, too_many_stages()));
    }
    let s = highest + 1;
    // The rows of A, then b, the embedded row and c.
    let mut table = vec![vec![None; s]; s + 3];
    for (role, indices, assignment) in &found {
        let row = match role {
            Role::Matrix => indices[0] - base,
            Role::Weights => s,
            Role::Embedded => s + 1,
            Role::Nodes => s + 2,
        };
        let slot: &mut Option<Coefficient> = &mut table[row][indices[indices.len() - 1] - base];
        let entry = cells.entry(statements.formula(assignment.value))?;
        if slot.as_ref().is_some_and(|earlier| earlier.value != entry.value) {
            return Err(Error::at(
                assignment.place,
                "this coefficient was already given another value: if the text holds two schemes, paste one of them",
            ));
        }
        *slot = Some(entry);
    }
    let filled = |row: &Vec<Option<Coefficient>>| {
        row.iter().map(|entry| entry.clone().unwrap_or_else(Coefficient::zero)).collect::<Vec<_>>()
    };
    let given = |row: usize| table[row].iter().any(Option::is_some).then(|| filled(&table[row]));
    let b = match given(s) {
        Some(b) => b,
        None if copies_last_row(statements, s) => filled(&table[s - 1]),
        None => named_weights(statements, cells).unwrap_or_else(|| Err(missing_weights(first)))?,
    };
    if b.len() != s {
        return Err(wrong_length("b", b.len(), s, first));
    }
    let draft =
        Coefficients { a: table[..s].iter().map(filled).collect(), b, embedded: given(s + 1), c: table[s + 2].clone() };
    draft.with_embedded_weights(cells).map(Some)
}

/// `A = 1, b = 1`.
fn single_stage(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Result<Option<Coefficients>> {
    let scalar = |wanted: Role| {
        let named = statements
            .assignments
            .iter()
            .find(|assignment| assignment.name.len() == 1 && role(&assignment.name) == Some(wanted));
        named.map(|assignment| statements.formula(assignment.value))
    };
    let (Some(a), Some(b)) = (scalar(Role::Matrix), scalar(Role::Weights)) else { return Ok(None) };
    let c = scalar(Role::Nodes).map(|c| cells.entry(c)).transpose()?;
    Ok(Some(Coefficients { a: vec![vec![cells.entry(a)?]], b: vec![cells.entry(b)?], c: vec![c], embedded: None }))
}
