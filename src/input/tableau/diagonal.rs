//! The implicit part of a scheme, where it is given apart from A: as one number γ, or as a Rosenbrock method's Γ.

use super::cells::{CellReader, Coefficient, Coefficients, Rows};
use super::named::Array;
use super::plausible::{is_explicit, rough_order};
use super::roles::has_word;
use super::statements::Statements;
use crate::error::{Error, Result, quoted};
use crate::numeric::format::counted;

const GAMMAS: &str = "gamma gam gammas g";

pub const ROSENBROCK_NOTE: &str = "This is a Rosenbrock method. On a linear problem, with the exact Jacobian, it equals the DIRK with the matrix A + Γ, which is what is shown and judged. Its order on nonlinear problems is not checked.";

/// Whether an array is the Γ of a Rosenbrock method.
pub fn is_gamma(array: &Array<'_>) -> bool {
    !array.is_vector && has_word(&array.name, GAMMAS)
}

/// The number that the text calls γ.
pub fn gamma(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Option<Coefficient> {
    let is_named = |name: &str| has_word(name, GAMMAS) && !name.ends_with(|c: char| c.is_ascii_digit());
    let named =
        statements.assignments.iter().filter(|assignment| assignment.brackets.is_empty() && is_named(&assignment.name));
    named.take(4).find_map(|assignment| cells.entry(statements.formula(assignment.value)).ok())
}

pub fn add_diagonal(a: &mut Rows, diagonal: &[Coefficient]) {
    a.iter_mut().zip(diagonal).enumerate().for_each(|(i, (row, entry))| row[i] = entry.clone());
}

/// An explicit A with γ on its diagonal, in the ways that codes mean it: on every stage, or with an explicit first stage,
/// whose a₂₁ is γ too if it is not given.
pub fn with_gamma(a: &Rows, statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Vec<Rows> {
    let Some(gamma) = gamma(statements, cells).filter(|_| is_explicit(a) && a.len() > 1) else { return Vec::new() };
    let mut sdirk = a.clone();
    add_diagonal(&mut sdirk, &vec![gamma.clone(); a.len()]);
    let mut esdirk = sdirk.clone();
    esdirk[0][0] = Coefficient::zero();
    if !esdirk[1][0].is_given() {
        esdirk[1][0] = gamma;
    }
    let order = |a: &Rows| rough_order(a, &a[a.len() - 1]);
    if order(&esdirk) > order(&sdirk) { vec![esdirk, sdirk] } else { vec![sdirk, esdirk] }
}

/// Adds Γ to an explicit A, or else γ to its diagonal if that raises the order.
pub fn complete(
    parts: &mut Coefficients,
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Result<()> {
    if let Some(array) = arrays.iter().find(|array| is_gamma(array)).filter(|_| is_explicit(&parts.a)) {
        return add_rosenbrock(parts, array, gamma(statements, cells), cells);
    }
    let order = |a: &Rows| rough_order(a, &parts.b);
    let best = with_gamma(&parts.a, statements, cells).into_iter().rev().max_by_key(order);
    if let Some(a) = best.filter(|a| order(a) > order(&parts.a)) {
        cells.notes.push("A has no diagonal, and with γ there the order is higher, so γ was put in.".into());
        parts.a = a;
    }
    Ok(())
}

fn add_rosenbrock(
    parts: &mut Coefficients,
    array: &Array<'_>,
    gamma: Option<Coefficient>,
    cells: &mut CellReader<'_>,
) -> Result<()> {
    let (mut rows, s) = (array.rows.clone()?, parts.b.len());
    if !array.is_open && rows.len() + 1 == s && rows[0].len() == 1 {
        rows.insert(0, Vec::new());
    }
    if rows.len() > s || rows.len() < s && !array.is_open || rows.iter().any(|row| row.len() > s) {
        // It is not this scheme's, and is reported as unused.
        return Ok(());
    }
    let has_diagonal = !is_explicit(&rows);
    for (row, added) in parts.a.iter_mut().zip(&rows) {
        row.iter_mut().zip(added).for_each(|(entry, added)| *entry = entry.plus(added));
    }
    if !has_diagonal {
        let message =
            format!("{} has no diagonal for its {}, and no γ is given", quoted(&array.name), counted(s, "stage"));
        add_diagonal(&mut parts.a, &vec![gamma.ok_or_else(|| Error::at(array.place, message))?; s]);
    }
    // The nodes are the row sums of A alone.
    parts
        .converted_from
        .extend(std::mem::replace(&mut parts.c, vec![None; s]).into_iter().flatten().chain(rows.concat()));
    parts.is_rosenbrock = true;
    cells.notes.push(ROSENBROCK_NOTE.into());
    Ok(())
}
