//! Where the text does not decide: what is wrong with the arrays that it names, and the roles that the user gives them in a
//! line such as `# roles: A = alpha, b = beta`. That is part of the text, so links and the command line have it too.

use super::assembly;
use super::assigned::Array;
use super::cells::{CellReader, Coefficients};
use super::forms::{Proposal, proposals};
use super::order::ROUGHLY;
use super::pool::{PoolItem, Rank};
use super::roles::Role;
use super::shape::{missing_weights, wrong_length};
use super::squares::of_rows;
use crate::error::{Error, Place, Result, quoted};
use crate::numeric::format::listed;

const HEADER: &str = "# roles:";
const FORMS: &str = "A and b, perhaps with diagonal, gamma or Gamma; alpha and beta; A2N and B2N; zeta and gamma; subdiagonal and b; delta, gamma1, gamma2 and beta; or A, C, m and gamma";

/// The roles in a text's line, and its place.
pub fn header(text: &str) -> Option<(&str, Place)> {
    text.lines().zip(1..).find_map(|(text, line)| Some((text.trim().strip_prefix(HEADER)?, Place { line, column: 1 })))
}

fn held(pool: &[PoolItem]) -> String {
    listed(&pool.iter().map(PoolItem::description).collect::<Vec<_>>())
}

pub fn by_roles(pool: &[PoolItem], (line, place): (&str, Place), cells: &mut CellReader<'_>) -> Result<Coefficients> {
    let given = |entry| {
        let (role, name) = str::split_once(entry, '=').unwrap_or((entry, ""));
        let missing = || format!("there is no array {}: the text holds {}", quoted(name.trim()), held(pool));
        let item = pool.iter().find(|item| item.name == name.trim()).ok_or_else(|| Error::at(place, missing()))?;
        Ok((role.trim(), item))
    };
    let mut roles: Vec<_> = line.split(',').map(given).collect::<Result<_>>()?;
    let extras = ["c", "bhat"].map(|extra| roles.extract_if(.., |role| role.0 == extra).last().map(|role| role.1));
    let has_them = |reading: &Proposal<'_>| {
        reading.roles.len() == roles.len()
            && roles.iter().all(|(role, item)| reading.item(role).is_some_and(|own| std::ptr::eq(own, *item)))
    };
    let fitting = proposals(pool, has_them).into_iter().rev().max_by_key(|reading| reading.order(ROUGHLY));
    let reading = fitting.ok_or_else(|| {
        let given =
            listed(&roles.iter().map(|(role, item)| format!("{} as {role}", item.description())).collect::<Vec<_>>());
        Error::at(place, format!("no form has {given}. Give {FORMS}. Any form may add c and bhat"))
    })?;
    let stages = reading.b.len();
    let is_odd = |row: &&PoolItem| !row.is_open && row.width() != stages && reading.nodes_from(row).is_none();
    if let Some(odd) = extras.into_iter().flatten().find(is_odd) {
        return Err(Error::at(place, format!("{} does not fit {stages} stages", odd.description())));
    }
    cells
        .notes
        .push(format!("The arrays were read in the roles that line {} gives them: {}.", place.line, reading.form));
    assembly::tableau(&reading, extras, cells)
}

/// The question where two readings fit equally well.
pub fn tie(readings: [&Proposal<'_>; 2]) -> Error {
    let [first, second] = readings.map(|reading| {
        let roles: Vec<_> = reading.roles.iter().map(|(role, item)| format!("{role} = {}", item.name)).collect();
        format!("“{HEADER} {}”", roles.join(", "))
    });
    let message = format!("two readings meet the order conditions equally well. Add the line {first} or {second}");
    Error::at(readings[0].roles[0].1.place, message)
}

/// The mistake in an array that is called A or b.
pub fn unreadable(arrays: &[Array<'_>]) -> Option<Error> {
    let counts = |array: &&Array<'_>| array.role != Some(Role::Gamma) || !array.is_vector;
    let first = |role| {
        // Beside an array called a, the symbol a0 is not the matrix.
        let named = arrays.iter().filter(counts).filter(|array| array.role == Some(role));
        named.min_by_key(|array| role == Role::Matrix && array.is_open && array.is_vector)?.rows.clone().err()
    };
    first(Role::Matrix).or_else(|| first(Role::Weights)).or_else(|| first(Role::Gamma))
}

/// Why the arrays that are called A and b make no tableau. None if there are none.
pub fn misfit(pool: &[PoolItem]) -> Option<Error> {
    let named = |role| pool.iter().find(|item| item.role == Some(role) && item.rank != Rank::Scalar);
    let (matrix, weights) = match (named(Role::Matrix), named(Role::Weights)) {
        (Some(matrix), Some(weights)) => (matrix, weights),
        (Some(matrix), None) => return Some(missing_weights(matrix.place)),
        (None, weights) => {
            let lone = weights.or(named(Role::Nodes)).filter(|item| !item.is_open)?;
            let message = if weights.is_some() {
                "the matrix A is missing"
            } else {
                "only the nodes c are given: the matrix A and the weights b are missing"
            };
            return Some(Error::at(lone.place, message));
        }
    };
    let stages = weights.width();
    Some(match of_rows(matrix, stages) {
        _ if matrix.rank == Rank::Vector => {
            Error::at(matrix.place, format!("A is a flat list that does not fit {stages} weights"))
        }
        Err(error) if !matrix.is_open => error,
        _ => wrong_length("b", stages, matrix.rows.len(), weights.place),
    })
}

/// A refusal that lists what was found, for the page to ask for the role of each.
pub fn with_arrays(error: Error, pool: &[PoolItem]) -> Error {
    let arrays = pool.iter().filter(|_| pool.iter().any(|item| item.rank != Rank::Scalar));
    Error { offers: arrays.map(|item| (item.description(), ROLE_OFFER, item.name.clone())).collect(), ..error }
}

/// Stands for the field in an offer that is an array to give a role to.
const ROLE_OFFER: &str = "roles";
