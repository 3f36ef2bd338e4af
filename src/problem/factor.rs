//! Sparse factorisations. The orderings, Cholesky and the LU with pivoting are those of faer.

use crate::numeric::triangles::TriangularFactors;
use crate::numeric::{random::Random, sparse::Sparse};
use faer::linalg::solvers::{ShapeCore, Solve};
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::linalg::solvers::{Llt, Lu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{MatMut, Side};
use std::sync::{Arc, Mutex};

/// A matrix with a larger condition number, once its rows are scaled, is singular.
const LARGEST_CONDITION: f64 = 1e13;

/// Factors without pivoting are kept if they solve with a backward error below this in every row.
const BACKWARD_ERROR: f64 = 2e-14;
/// So many factorisations are kept when no stepper uses them any more: the next method has the same fine steps.
const SPARE_FACTORS: usize = 2;

/// They solve for one vector, or for a bundle.
#[derive(Debug)]
pub enum Factors {
    Unpivoted(Box<TriangularFactors>),
    Cholesky(Box<Llt<usize, f64>>),
    Lu(Box<Lu<usize, f64>>),
}

fn columns(size: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Option<SparseColMat<usize, f64>> {
    let triplets: Vec<_> = entries.map(|(row, column, value)| Triplet::new(row, column, value)).collect();
    SparseColMat::try_new_from_triplets(size, size, &triplets).ok()
}

/// The minimum-degree analysis of the symmetrised pattern.
fn analysed(matrix: &Sparse) -> Option<SymbolicCholesky<usize>> {
    let lower =
        matrix.entries().map(|(i, j, _)| (i.max(j), i.min(j), 1.0)).chain((0..matrix.size()).map(|i| (i, i, 1.0)));
    let pattern = columns(matrix.size(), lower)?;
    factorize_symbolic_cholesky(pattern.symbolic(), Side::Lower, SymmetricOrdering::Amd, Default::default()).ok()
}

/// The entries that a Cholesky factor of the symmetrised pattern would have, found without computing it.
pub fn fill(matrix: &Sparse) -> f64 {
    analysed(matrix).map_or(f64::INFINITY, |symbolic| symbolic.len_val() as f64)
}

/// None where the matrix needs pivoting.
fn unpivoted(matrix: &Sparse) -> Option<TriangularFactors> {
    let factors = TriangularFactors::new(matrix, analysed(matrix)?.perm()?.arrays().0)?;
    let load = Random(3).vector(matrix.size());
    let mut x = load.clone();
    factors.solve(&mut x);
    let holds = |(row, load): (usize, &f64)| {
        let terms = matrix.row(row).iter().map(|&(column, value)| value * x[column]).chain([-load]);
        terms.clone().sum::<f64>().abs() <= BACKWARD_ERROR * terms.map(f64::abs).sum::<f64>()
    };
    load.iter().enumerate().all(holds).then_some(factors)
}

fn row_scales(first: &Sparse, second: &Sparse) -> Vec<f64> {
    first.row_norms().iter().zip(second.row_norms()).map(|(a, b)| a + b).collect()
}

/// The factorised stage matrices of one problem, which its methods share. The latest to be used is the last.
#[derive(Clone, Debug, Default)]
pub struct FactorStore(Arc<Mutex<Vec<StoredFactors>>>);

type StoredFactors = (Sparse, Arc<Factors>);

impl FactorStore {
    /// Like `Factors::of_sum`, for many solves.
    pub fn of_sum(&self, first: &Sparse, second: &Sparse) -> Option<Arc<Factors>> {
        let (matrix, mut stored) = (first.plus(second), self.0.lock().ok()?);
        let factors = match stored.iter().position(|entry| entry.0 == matrix) {
            Some(place) => stored.remove(place).1,
            None => {
                let quick = unpivoted(&matrix).map(|factors| Factors::Unpivoted(factors.into()));
                quick.or_else(|| Factors::pivoted(&matrix))?.checked(&row_scales(first, second))?.into()
            }
        };
        let mut idle = stored.iter().filter(|entry| Arc::strong_count(&entry.1) == 1).count();
        stored.retain(|entry| {
            let is_dropped = idle > SPARE_FACTORS && Arc::strong_count(&entry.1) == 1;
            idle -= usize::from(is_dropped);
            !is_dropped
        });
        stored.push((matrix, factors.clone()));
        Some(factors)
    }
}

impl Factors {
    /// None unless the symmetric matrix is positive definite.
    pub fn cholesky(matrix: &Sparse) -> Option<Self> {
        columns(matrix.size(), matrix.entries())?
            .sp_cholesky(Side::Lower)
            .ok()
            .map(|factors| Self::Cholesky(factors.into()))
    }

    /// None if the matrix is singular to working precision.
    pub fn new(matrix: &Sparse) -> Option<Self> {
        Self::pivoted(matrix)?.checked(&matrix.row_norms())
    }

    /// The same for a sum, whose terms may cancel.
    pub fn of_sum(first: &Sparse, second: &Sparse) -> Option<Self> {
        Self::pivoted(&first.plus(second))?.checked(&row_scales(first, second))
    }

    fn pivoted(matrix: &Sparse) -> Option<Self> {
        let lu = || columns(matrix.size(), matrix.entries())?.sp_lu().ok().map(|factors| Self::Lu(factors.into()));
        (0..matrix.size()).all(|row| !matrix.row(row).is_empty()).then_some(())?;
        matrix.is_symmetric().then(|| Self::cholesky(matrix)).flatten().or_else(lu)
    }

    /// Each row is held against its own scale, so that a penalty in one does not make the others look singular.
    fn checked(self, scales: &[f64]) -> Option<Self> {
        let mut probe: Vec<_> = Random(2).vector(scales.len()).iter().zip(scales).map(|(x, scale)| x * scale).collect();
        self.solve(&mut probe);
        probe.iter().all(|x| x.abs() < LARGEST_CONDITION).then_some(self)
    }

    pub fn solve_transposed(&self, x: &mut [f64]) {
        match self {
            Self::Unpivoted(factors) => factors.solve_transposed(x),
            Self::Cholesky(_) => self.solve(x),
            Self::Lu(factors) => factors.solve_transpose_in_place(as_columns(x, factors.nrows())),
        }
    }

    /// x ← scale · (y − start), where y solves for `load`, or without one for x.
    pub fn difference_quotient(&self, load: Option<&[f64]>, start: &[f64], scale: f64, x: &mut [f64]) {
        if let Self::Unpivoted(factors) = self {
            return factors.difference_quotient(load, start, scale, x);
        }
        load.into_iter().for_each(|load| x.copy_from_slice(load));
        self.solve(x);
        x.iter_mut().zip(start).for_each(|(solved, start)| *solved = (*solved - start) * scale);
    }

    pub fn solve(&self, x: &mut [f64]) {
        match self {
            Self::Unpivoted(factors) => factors.solve(x),
            Self::Cholesky(factors) => factors.solve_in_place(as_columns(x, factors.nrows())),
            Self::Lu(factors) => factors.solve_in_place(as_columns(x, factors.nrows())),
        }
    }
}

fn as_columns(x: &mut [f64], rows: usize) -> MatMut<'_, f64> {
    let count = x.len() / rows;
    if count == 1 {
        MatMut::from_column_major_slice_mut(x, rows, 1)
    } else {
        MatMut::from_row_major_slice_mut(x, rows, count)
    }
}
