//! The ways in which an array is a square matrix: whole, ragged, packed, or a diagonal.

use super::array::{Array, Rank, Writing, too_many_stages};
use super::cells::{Coefficient, Rows, roughly, sum, transposed};
use super::order::ROUGHLY;
use super::recurrences::Numbers;
use super::roles::Role;
use crate::error::{Error, Place, Result};
use crate::numeric::format::counted;
use crate::scheme::tableau::MAX_STAGES;

/// One such way.
pub struct Square<'a> {
    pub item: &'a Array,
    pub rows: Rows,
    pub numbers: Numbers,
    /// Whether it is the first that a person would think of. The transpose is not.
    pub is_plain: bool,
    /// It was square or wider, and got one more row, as if it began at the second stage.
    pub is_stretched: bool,
    pub is_explicit: bool,
}

pub fn values(rows: &[Vec<Coefficient>]) -> Numbers {
    rows.iter().map(|row| row.iter().map(|entry| entry.value).collect()).collect()
}

/// Whether all is zero from the diagonal on, or with 1 from right of it.
pub fn is_lower(rows: &[Vec<f64>], above: usize) -> bool {
    rows.iter().enumerate().all(|(i, row)| row.iter().skip(i + above).all(|&x| x == 0.0))
}

/// Square, and at least of this size.
pub fn padded(mut rows: Rows, size: usize) -> Rows {
    let size = rows.iter().map(Vec::len).chain([size, rows.len()]).max().unwrap_or(0);
    rows.resize(size, Vec::new());
    rows.iter_mut().for_each(|row| row.resize_with(size, Coefficient::zero));
    rows
}

pub fn wrong_length(name: &str, length: usize, stages: usize, place: Place) -> Error {
    Error::at(place, format!("{name} has {}, but A has {}", counted(length, "entry"), counted(stages, "stage")))
}

/// Pads the rows of A with zeros, or finds the one that has the wrong length. `places` says where each row starts.
///
/// Rows may all be full, or all end on or just before the diagonal. A row that breaks the pattern of the others is accepted
/// only if its node vouches for it, and zeros are not written elsewhere.
pub fn square(rows: Rows, nodes: &[Coefficient], places: &[Place]) -> Result<Rows> {
    let s = rows.len();
    if s > MAX_STAGES {
        return Err(too_many_stages(places[MAX_STAGES]));
    }
    let length = |pattern: usize, i: usize| [i, i + 1, s][pattern];
    let long = || rows.iter().enumerate().filter(|(i, row)| row.len() > i + 1).map(|(_, row)| row);
    let writes_zeros = long().any(|row| row[row.len() - 1].value == 0.0);
    let is_full = writes_zeros || rows[0].len() > 1 || 2 * long().count() >= s;
    let fitting = |&pattern: &usize| (0..s).filter(|&i| rows[i].len() == length(pattern, i)).count();
    let pattern = (0..3).rev().max_by_key(fitting).filter(|_| !is_full).unwrap_or(2);
    for (i, row) in rows.iter().enumerate() {
        let expected = length(pattern, i);
        let is_vouched_for = nodes.get(i).is_some_and(|node| node.is_given() && roughly(node.value, sum(row)));
        let is_explicit_start = i == 0 && sum(row) == 0.0 && row.len() <= 1;
        let is_odd = !(expected..=expected.max(i + 1)).contains(&row.len());
        if row.len() > s || is_odd && (writes_zeros || !is_vouched_for && !is_explicit_start) {
            let wanted = match pattern == 2 || row.len() > s {
                true => format!("A has {}", counted(s, "row")),
                false => format!("a triangle needs {expected} there"),
            };
            return Err(Error::at(
                places[i],
                format!("row {} of A has {}, but {wanted}", i + 1, counted(row.len(), "entry")),
            ));
        }
    }
    Ok(padded(rows, s))
}

/// A matrix that was given row by row, as that of so many stages. It may leave out a first row of zeros, and an explicit
/// scheme its last column. The error says which row has the wrong length.
pub fn of_rows(rows: &Rows, stages: usize, place: Place) -> Result<Rows> {
    let ends_on_diagonal = rows.iter().enumerate().all(|(i, row)| row.len() == i + 2);
    let is_narrow = rows.iter().all(|row| row.len() <= stages);
    if rows.len() + 1 == stages && (is_lower(&values(rows), 1) || ends_on_diagonal) && is_narrow {
        return Ok(padded([&[Vec::new()], &rows[..]].concat(), 0));
    } else if rows.iter().all(|row| row.len() + 1 == rows.len()) && is_lower(&values(rows), 0) {
        return Ok(padded(rows.clone(), 0));
    }
    let places: Vec<_> = rows.iter().map(|row| row.first().map_or(place, |entry| entry.expression.place)).collect();
    square(rows.clone(), &[], &places)
}

/// A flat list as the rows of a full matrix, of one without its last column, or of a triangle.
fn unpacked(item: &Array, s: usize) -> Option<Rows> {
    let length = |pattern: usize, i: usize| [s, i, i + 1, s - 1][pattern];
    let is_cut_short = item.is_open() && (s * (s - 1) + 1..s * s).contains(&item.width());
    let fits = |&pattern: &usize| (0..s).map(|i| length(pattern, i)).sum::<usize>() == item.width();
    let (pattern, mut flat) = (is_cut_short.then_some(0).or((0..4).find(fits))?, item.entries().cloned());
    Some(padded((0..s).map(|i| flat.by_ref().take(length(pattern, i)).collect()).collect(), s))
}

/// Whether a flat list is as long as a square without the first stage and the last column.
fn is_flat_from_second(item: &Array, s: usize) -> bool {
    item.rank == Rank::Vector && !item.is_open() && s > 2 && item.width() == (s - 1).pow(2)
}

impl<'a> Square<'a> {
    fn new(item: &'a Array, rows: Rows, is_plain: bool) -> Self {
        let (numbers, first) = (values(&rows), &item.rows[0]);
        let has_moved =
            item.rank == Rank::Matrix && item.rows.len() < rows.len() && rows[0].iter().all(|entry| !entry.is_given());
        let is_stretched = is_flat_from_second(item, rows.len())
            || has_moved
                && if item.is_open() { !first.is_empty() } else { first.len() > 1 && first.len() == item.width() };
        Self { item, is_stretched, is_explicit: is_lower(&numbers, 0), numbers, rows, is_plain }
    }

    /// As a whole matrix of so many stages, by rows and by columns.
    pub fn whole(item: &'a Array, s: usize) -> Vec<Self> {
        let by_rows = |rows: &Rows| (s - 1..=s).contains(&rows.len()).then(|| of_rows(rows, s, item.place).ok())?;
        let is_rectangle = item.rank == Rank::Matrix && item.rows.iter().all(|row| row.len() == item.width());
        let ways = match item.rank {
            _ if item.writing == Writing::LaidOut => {
                return Vec::from_iter(
                    (item.rows.len() == s && item.width() == s).then(|| Self::new(item, item.rows.clone(), true)),
                );
            }
            Rank::Matrix if item.is_open() => [
                Some(padded(item.rows.clone(), s)),
                by_rows(&item.rows).filter(|_| item.rows.len() < s && !item.rows[0].is_empty()),
            ],
            Rank::Matrix => [by_rows(&item.rows), None],
            // A number such as a5 is an entry of something else.
            Rank::Scalar if item.role != Some(Role::Matrix) || s > 1 || item.name.ends_with(char::is_numeric) => {
                [None, None]
            }
            Rank::Vector if is_flat_from_second(item, s) => {
                [unpacked(item, s - 1).and_then(|rows| by_rows(&rows)), None]
            }
            Rank::Vector | Rank::Scalar => [unpacked(item, s), None],
        };
        let is_full = item.is_open() || item.entries().count() + s >= s * s && s > 1;
        let mut found = Vec::new();
        for rows in ways.into_iter().flatten().filter(|rows| rows.len() == s) {
            // Code that transposes an explicit A takes its stages from the columns.
            let is_turned = is_full && item.writing == Writing::ByColumns && !is_lower(&values(&rows), 0);
            let turned = is_full.then(|| Self::new(item, transposed(&rows), is_turned));
            found.extend([Self::new(item, rows, !is_turned)].into_iter().chain(turned));
        }
        // A matrix that is stored by columns may leave out the first stage too.
        if found.is_empty() && is_rectangle && item.width() + 1 == s {
            found.extend(
                by_rows(&transposed(&item.rows))
                    .filter(|rows| rows.len() == s)
                    .map(|rows| Self::new(item, rows, false)),
            );
        }
        found
    }

    /// As a diagonal. One number γ stands on every stage, or on all but an explicit first one, whose a₂₁ may be γ too.
    pub fn diagonals(item: &'a Array, s: usize) -> Vec<Self> {
        let filled = |stands: fn(usize, usize) -> bool| {
            let entry =
                |i: usize, j| if stands(i, j) { item.rows[0][i % item.width()].clone() } else { Coefficient::zero() };
            Self::new(item, (0..s).map(|i| (0..s).map(|j| entry(i, j)).collect()).collect(), true)
        };
        let shapes: [fn(usize, usize) -> bool; 3] =
            [|i, j| i == j, |i, j| i == j && i > 0, |i, j| i > 0 && (i == j || (i, j) == (1, 0))];
        match item.rank {
            Rank::Vector if item.width() == s => vec![filled(shapes[0])],
            // A tolerance would meet the order conditions as well as no diagonal does.
            Rank::Scalar if s > 1 && item.rows[0][0].value > ROUGHLY => shapes.map(filled).into(),
            _ => Vec::new(),
        }
    }
}
