//! The ways in which an item of the pool is a square matrix: whole, ragged, packed, or a diagonal.

use super::cells::{Coefficient, Rows, transposed};
use super::order::is_explicit;
use super::pool::{PoolItem, Rank};
use super::recurrences::Numbers;
use super::roles::Role;
use super::shape::square;
use crate::error::Result;

/// One such way.
pub struct Square<'a> {
    pub item: &'a PoolItem,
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

/// Square, and at least of this size.
pub fn padded(mut rows: Rows, size: usize) -> Rows {
    let size = rows.iter().map(Vec::len).chain([size, rows.len()]).max().unwrap_or(0);
    rows.resize(size, Vec::new());
    rows.iter_mut().for_each(|row| row.resize_with(size, Coefficient::zero));
    rows
}

/// A matrix that was given row by row, as that of so many stages. It may leave out a first row of zeros, and an explicit
/// scheme its last column. The error says which row has the wrong length.
pub fn of_rows(item: &PoolItem, stages: usize) -> Result<Rows> {
    let mut rows = item.rows.clone();
    let is_lower = rows.iter().enumerate().all(|(i, row)| row.iter().skip(i + 1).all(|entry| entry.value == 0.0));
    let ends_on_diagonal = rows.iter().enumerate().all(|(i, row)| row.len() == i + 2);
    if rows.len() + 1 == stages && (is_lower || ends_on_diagonal) && item.width() <= stages {
        rows.insert(0, Vec::new());
        rows = padded(rows, 0);
    } else if rows.iter().all(|row| row.len() + 1 == rows.len()) && is_explicit(&rows) {
        rows = padded(rows, 0);
    }
    let places: Vec<_> =
        rows.iter().map(|row| row.first().map_or(item.place, |entry| entry.expression.place)).collect();
    square(rows, &[], &places)
}

/// A flat list as the rows of a full matrix, of one without its last column, or of a triangle.
fn unpacked(item: &PoolItem, s: usize) -> Option<Rows> {
    let lengths: [&dyn Fn(usize) -> usize; 4] = [&|_| s, &|i| i, &|i| i + 1, &|_| s - 1];
    let count = |length: &dyn Fn(usize) -> usize| (0..s).map(length).sum::<usize>();
    let is_cut_short = item.is_open && (s * (s - 1) + 1..s * s).contains(&item.width());
    let length =
        lengths.into_iter().find(|length| count(length) == item.width()).or(is_cut_short.then_some(lengths[0]))?;
    let mut flat = item.entries().cloned();
    Some(padded((0..s).map(|i| flat.by_ref().take(length(i)).collect()).collect(), s))
}

impl<'a> Square<'a> {
    fn new(item: &'a PoolItem, rows: Rows, is_plain: bool) -> Self {
        let is_stretched = item.rank == Rank::Matrix
            && !item.is_open
            && item.rows.len() < rows.len()
            && item.rows[0].len() > 1
            && item.rows[0].len() == item.width();
        Self { item, is_stretched, numbers: values(&rows), is_explicit: is_explicit(&rows), rows, is_plain }
    }

    /// As a whole matrix of so many stages, by rows and by columns.
    pub fn whole(item: &'a PoolItem, s: usize) -> Vec<Self> {
        let rows = match item.rank {
            Rank::Matrix if item.is_open => Some(padded(item.rows.clone(), s)),
            Rank::Matrix if (s - 1..=s).contains(&item.rows.len()) => of_rows(item, s).ok(),
            Rank::Matrix => None,
            Rank::Scalar if item.role != Some(Role::Matrix) || s > 1 => None,
            Rank::Vector | Rank::Scalar => unpacked(item, s),
        };
        let Some(rows) = rows.filter(|rows| rows.len() == s) else {
            // A matrix that is stored by columns may leave out the first stage too.
            let turned = item.turned().filter(|turned| !item.is_open && turned.rows.len() + 1 == s);
            let rows = turned.and_then(|turned| of_rows(&turned, s).ok()).filter(|rows| rows.len() == s);
            return Vec::from_iter(rows.map(|rows| Self::new(item, rows, false)));
        };
        let is_full = item.is_open || item.entries().count() + s >= s * s && s > 1;
        let turned = is_full.then(|| Self::new(item, transposed(&rows), item.is_by_columns));
        [Self::new(item, rows, !(is_full && item.is_by_columns))].into_iter().chain(turned).collect()
    }

    /// As a diagonal. One number γ stands on every stage, or on all but an explicit first one, whose a₂₁ may be γ too.
    pub fn diagonals(item: &'a PoolItem, s: usize) -> Vec<Self> {
        let filled = |entry: &dyn Fn(usize, usize) -> Option<&'a Coefficient>| {
            let row = |i| (0..s).map(|j| entry(i, j).cloned().unwrap_or_else(Coefficient::zero)).collect();
            Self::new(item, (0..s).map(row).collect(), true)
        };
        let row = &item.rows[0];
        match item.rank {
            Rank::Vector if row.len() == s => vec![filled(&|i, j| row.get(i).filter(|_| i == j))],
            Rank::Scalar if s > 1 => vec![
                filled(&|i, j| row.first().filter(|_| i == j)),
                filled(&|i, j| row.first().filter(|_| i == j && i > 0)),
                filled(&|i, j| row.first().filter(|_| i > 0 && (i == j || (i, j) == (1, 0)))),
            ],
            _ => Vec::new(),
        }
    }
}
