//! Where the text does not decide: what is wrong with the arrays that it names, and the roles that the user gives them in a
//! line such as `# roles: A = alpha, b = beta`. That is part of the text, so links and the command line have it too.

use super::array::{Array, Rank, Writing};
use super::assembly;
use super::cells::{CellReader, Coefficient, Coefficients};
use super::forms::{Proposal, proposals};
use super::layout::{TableMarks, TableauLayout};
use super::order::{CLOSELY, ROUGHLY};
use super::roles::{Role, TABLE, has_word};
use super::squares::{is_lower, of_rows, values, wrong_length};
use crate::error::{Error, Place, Result, quoted};
use crate::numeric::format::listed;

const HEADER: &str = "# roles:";
/// The ending of the roles in the explicit half of a pair.
const EXPLICIT: &str = "_explicit";
const NO_TABLEAU: &str =
    "no tableau was found in the text: give rows “c | A” with the weights b below them, or “A = […]” and “b = […]”";
const NO_WEIGHTS: &str = "the weights b are missing: add them as a last row, or as “b = […]”";
const BARE_SQUARE: &str = "this square matrix could be A alone, with the weights b missing: its first column is not the row sums of the rest, as it would be in [c A; 0 b]. Add “b = […]”";
const LOOP: &str = "which is not followed: write them out, or paste the array as the code prints it";
const FORMS: &str = "A and b, perhaps with diagonal, gamma or Gamma; alpha and beta; A2N and B2N; zeta and gamma; subdiagonal and b; gamma1, gamma2 or beta, or all three, perhaps with delta; or A, C, m and gamma";

/// The roles in a text's line, and its place.
pub fn header(text: &str) -> Option<(&str, Place)> {
    text.lines().zip(1..).find_map(|(text, line)| Some((text.trim().strip_prefix(HEADER)?, Place { line, column: 1 })))
}

/// The arrays that can be given a role, each under a name of its own. A matrix may be A above its weights, even if they do
/// not sum to 1.
fn choices(pool: &[Array]) -> Vec<Array> {
    let mut all = pool.to_vec();
    for (array, place) in all.iter_mut().zip(0..) {
        if pool[..place].iter().any(|earlier| earlier.name == array.name) {
            array.name = format!("{} on line {}", array.name, array.place.line);
        }
    }
    for matrix in all.clone().iter().filter(|array| array.rank == Rank::Matrix && array.whole.is_none()) {
        let Some((last, top)) = matrix.rows.split_last() else { continue };
        let is_triangle = top.iter().all(|row| row.len() < last.len());
        if last.len() == matrix.width() && last.len() == top.len() + usize::from(is_triangle) {
            all.extend([matrix.part("top", top.into(), None), matrix.part("last row", vec![last.clone()], None)]);
        }
    }
    all
}

/// The arrays of one half, each with its role.
type Roles<'a> = Vec<(&'a str, &'a Array)>;

pub fn by_roles(pool: &[Array], (line, place): (&str, Place), cells: &mut CellReader<'_>) -> Result<Coefficients> {
    let pool = &choices(pool);
    let given = |entry| {
        let (role, name) = str::split_once(entry, '=').unwrap_or((entry, ""));
        let held = || listed(&pool.iter().map(Array::description).collect::<Vec<_>>());
        let missing = || format!("there is no array {}: the text holds {}", quoted(name.trim()), held());
        let item = pool.iter().find(|item| item.name == name.trim()).ok_or_else(|| Error::at(place, missing()))?;
        Ok((role.trim(), item))
    };
    let mut roles: Roles<'_> = line.split(',').map(given).collect::<Result<_>>()?;
    let of_explicit = roles.extract_if(.., |role| role.0.ends_with(EXPLICIT));
    let mut explicit: Roles<'_> = of_explicit.map(|(role, item)| (role.trim_end_matches(EXPLICIT), item)).collect();
    // The explicit half has the weights of the other, unless it is given its own.
    if let [("A", _)] = explicit[..] {
        explicit.extend(roles.iter().find(|role| role.0 == "b"));
    }
    let mut parts = in_roles(pool, roles, place, cells)?;
    parts.explicit =
        (!explicit.is_empty()).then(|| in_roles(pool, explicit, place, cells).map(Box::new)).transpose()?;
    match &parts.explicit {
        Some(half) if half.b.len() != parts.b.len() || !is_lower(&values(&half.a), 0) => {
            Err(Error::at(place, "the explicit half must be explicit, and have as many stages as the other"))
        }
        _ => Ok(parts),
    }
}

fn in_roles(pool: &[Array], mut roles: Roles<'_>, place: Place, cells: &mut CellReader<'_>) -> Result<Coefficients> {
    let extras = ["c", "bhat"].map(|extra| roles.extract_if(.., |role| role.0 == extra).last().map(|role| role.1));
    let has_them = |reading: &Proposal<'_>| {
        reading.roles.len() == roles.len()
            && roles.iter().all(|(role, item)| reading.item(role).is_some_and(|own| std::ptr::eq(own, *item)))
    };
    let fitting = proposals(pool, has_them).into_iter().rev().max_by_key(|reading| reading.order(ROUGHLY));
    let reading = fitting.ok_or_else(|| {
        let given =
            listed(&roles.iter().map(|(role, item)| format!("{} as {role}", item.description())).collect::<Vec<_>>());
        Error::at(
            place,
            format!(
                "no form has {given}. Give {FORMS}. Any form may add c and bhat, and a pair A_explicit and b_explicit"
            ),
        )
    })?;
    let stages = reading.b.len();
    let is_odd = |row: &&Array| !row.is_open() && row.width() != stages && reading.nodes_from(row).is_none();
    if let Some(odd) = extras.into_iter().flatten().find(is_odd) {
        return Err(Error::at(place, format!("{} does not fit {stages} stages", odd.description())));
    }
    cells
        .notes
        .push(format!("The arrays were read in the roles that line {} gives them: {}.", place.line, reading.form));
    assembly::tableau(&reading, extras, cells)
}

fn line_of(reading: &Proposal<'_>) -> String {
    let roles: Vec<_> = reading.roles.iter().map(|(role, item)| format!("{role} = {}", item.name)).collect();
    format!("“{HEADER} {}”", roles.join(", "))
}

/// The question where two readings fit equally well.
pub fn tie(readings: [&Proposal<'_>; 2]) -> Error {
    let [first, second] = readings.map(line_of);
    let message = format!("two readings meet the order conditions equally well. Add the line {first} or {second}");
    Error::at(readings[0].roles[0].1.place, message)
}

/// The question where the names give a reading that is probably wrong.
pub fn doubt(reading: &Proposal<'_>) -> Error {
    let (order, line) = (reading.order(ROUGHLY), line_of(reading));
    let message = format!(
        "read by their names, the arrays give a scheme of order {order} that leaves out most of the numbers. Give each its role, or if that is the scheme, add the line {line}"
    );
    Error::at(reading.roles[0].1.place, message)
}

/// The mistake in the first array that is called A, b or Γ.
pub fn fault(pool: &[Array], faulty: &[Array]) -> Option<Error> {
    // A printed tableau whose weights are marked needs none of the code around it.
    let is_printed =
        pool.iter().any(|b| b.writing == Writing::LaidOut && b.role == Some(Role::Weights) && b.note.is_none());
    let faulty = || faulty.iter().filter(|array| !is_printed || array.name.starts_with(TABLE));
    let first = |role| {
        let named = pool.iter().chain(faulty()).filter(|array| array.role == Some(role) && array.rank != Rank::Scalar);
        let meant = named.min_by_key(|array| array.precedence())?;
        meant.fault.clone().filter(|_| role != Role::Gamma || meant.rank == Rank::Matrix)
    };
    [Role::Matrix, Role::Weights, Role::Gamma].into_iter().find_map(first)
}

/// An explicit reading may lack an implicit half or a Γ that cannot be read. Or a loop sets entries of a matrix that the reading
/// leaves out, or of one that without them misses its nodes or the second order.
pub fn unfinished(
    reading: &Proposal<'_>,
    half: Option<&Proposal<'_>>,
    pool: &[Array],
    faulty: &[Array],
) -> Option<Error> {
    let is_implicit = |array: &&Array| {
        array.rank == Rank::Matrix
            && (array.role == Some(Role::Gamma) || has_word(&array.name, "ai im imp impl implicit"))
    };
    if let Some(lost) = faulty.iter().find(is_implicit).filter(|_| reading.is_explicit() && half.is_none()) {
        return lost.fault.clone();
    }
    // Without their matrix, nodes and weights pass for a subdiagonal and weights.
    if let Some(lost) = faulty.iter().find(|array| array.rank == Rank::Matrix && !array.is_open())
        && reading.item("subdiagonal").is_some()
    {
        return lost.fault.clone();
    }
    let nodes = Vec::from_iter(pool.iter().filter(|item| item.role == Some(Role::Nodes) && item.rank == Rank::Vector));
    let misses_nodes =
        |user: &Proposal<'_>| !nodes.is_empty() && nodes.iter().all(|item| user.nodes_from(item).is_none());
    let matters = |array: &&Array| {
        let user = [reading].into_iter().chain(half).find(|user| user.uses(array));
        user.map_or(array.role == Some(Role::Matrix), |user| user.order(CLOSELY) < 2 || misses_nodes(user))
    };
    let (name, place) = pool.iter().filter(matters).find_map(|array| Some((quoted(&array.name), array.looped?)))?;
    Some(Error::at(place, format!("this sets entries of {name} in a loop, {LOOP}")))
}

/// Why the arrays make no tableau.
pub fn misfit(pool: &[Array], faulty: &[Array]) -> Error {
    let named = |role| pool.iter().find(|item| item.role == Some(role) && item.rank != Rank::Scalar);
    let tables = pool.iter().chain(faulty).filter(|array| array.rank == Rank::Matrix && !array.is_open());
    let tables = tables.filter(|table| table.fault.is_none() || table.name.starts_with(TABLE));
    let largest = tables.rev().max_by_key(|table| table.entries().count()).and_then(|table| {
        let fault = table.fault.clone().or_else(|| TableauLayout::of(&table.rows, TableMarks::default(), false).err());
        let is_square =
            table.rows.iter().all(|row| row.len() == table.rows.len()) && table.entries().all(Coefficient::is_given);
        fault.or(is_square.then(|| Error::at(table.place, BARE_SQUARE)))
    });
    let weights = named(Role::Weights).filter(|b| b.rows.len() < 4);
    match (named(Role::Matrix), weights, named(Role::Nodes), largest) {
        (Some(a), Some(b), ..) if a.rank == Rank::Vector => {
            Error::at(a.place, format!("A is a flat list that does not fit {} weights", b.width()))
        }
        (Some(a), Some(b), ..) => {
            let wrong_row = of_rows(&a.rows, b.width(), a.place).err().filter(|_| !a.is_open());
            wrong_row.unwrap_or_else(|| wrong_length("b", b.width(), a.rows.len(), b.place))
        }
        (Some(a), None, None, Some(fault)) if a.writing == Writing::LaidOut => fault,
        (Some(a), None, Some(c), _) if a.writing == Writing::LaidOut => {
            Error::at(c.rows[0][c.width() - 1].expression.place, NO_WEIGHTS)
        }
        (Some(a), ..) => Error::at(a.place, NO_WEIGHTS),
        (.., Some(fault)) => fault,
        (_, Some(b), ..) if !b.is_open() => Error::at(b.place, "the matrix A is missing"),
        (_, _, Some(c), _) if !c.is_open() => {
            Error::at(c.place, "only the nodes c are given: the matrix A and the weights b are missing")
        }
        _ => Error::new(NO_TABLEAU),
    }
}

/// A refusal that lists what was found, for the page to ask for the role of each. "roles" stands for the field in such an offer.
pub fn with_arrays(error: Error, pool: &[Array]) -> Error {
    let pool = choices(pool);
    let is_copy = |part: &Array| {
        pool.iter().any(|whole| {
            part.whole.as_ref() == Some(&whole.name)
                && (part.rows.len(), part.width()) == (whole.rows.len(), whole.width())
        })
    };
    let arrays = pool.iter().filter(|one| !is_copy(one) && pool.iter().any(|item| item.rank != Rank::Scalar));
    Error { offers: arrays.map(|item| (item.description(), "roles", item.name.clone())).collect(), ..error }
}
