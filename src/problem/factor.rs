//! Sparse factorisations, by faer.

use crate::numeric::{random::Random, sparse::Sparse};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::linalg::solvers::{Llt, Lu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{MatMut, Side};

/// A matrix with a larger condition number, once its rows are scaled, is singular.
const LARGEST_CONDITION: f64 = 1e13;

pub enum Factors {
    Cholesky(Box<Llt<usize, f64>>),
    Lu(Box<Lu<usize, f64>>),
}

fn columns(size: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Option<SparseColMat<usize, f64>> {
    let triplets: Vec<_> = entries.map(|(row, column, value)| Triplet::new(row, column, value)).collect();
    SparseColMat::try_new_from_triplets(size, size, &triplets).ok()
}

/// The entries that a Cholesky factor of the symmetrised pattern would have, found without computing it.
pub fn fill(matrix: &Sparse) -> f64 {
    let lower =
        matrix.entries().map(|(i, j, _)| (i.max(j), i.min(j), 1.0)).chain((0..matrix.size()).map(|i| (i, i, 1.0)));
    let analysed = columns(matrix.size(), lower).and_then(|pattern| {
        factorize_symbolic_cholesky(pattern.symbolic(), Side::Lower, SymmetricOrdering::Amd, Default::default()).ok()
    });
    analysed.map_or(f64::INFINITY, |symbolic| symbolic.len_val() as f64)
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
        Self::checked(matrix, &matrix.row_norms())
    }

    /// The same for a sum, whose terms may cancel.
    pub fn of_sum(first: &Sparse, second: &Sparse) -> Option<Self> {
        let scales: Vec<_> = first.row_norms().iter().zip(second.row_norms()).map(|(a, b)| a + b).collect();
        Self::checked(&first.plus(second), &scales)
    }

    /// Each row is held against its own scale, so that a penalty in one does not make the others look singular.
    fn checked(matrix: &Sparse, scales: &[f64]) -> Option<Self> {
        let lu = || columns(matrix.size(), matrix.entries())?.sp_lu().ok().map(|factors| Self::Lu(factors.into()));
        scales.iter().all(|&scale| scale > 0.0).then_some(())?;
        let factors = matrix.is_symmetric().then(|| Self::cholesky(matrix)).flatten().or_else(lu)?;
        let mut probe: Vec<_> =
            Random(2).vector(matrix.size()).iter().zip(scales).map(|(x, scale)| x * scale).collect();
        factors.solve(&mut probe);
        probe.iter().all(|x| x.abs() < LARGEST_CONDITION).then_some(factors)
    }

    pub fn solve_transposed(&self, vector: &mut [f64]) {
        let rows = vector.len();
        match self {
            Self::Cholesky(_) => self.solve(vector),
            Self::Lu(factors) => factors.solve_transpose_in_place(MatMut::from_column_major_slice_mut(vector, rows, 1)),
        }
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let rows = vector.len();
        let column = MatMut::from_column_major_slice_mut(vector, rows, 1);
        match self {
            Self::Cholesky(factors) => factors.solve_in_place(column),
            Self::Lu(factors) => factors.solve_in_place(column),
        }
    }
}
