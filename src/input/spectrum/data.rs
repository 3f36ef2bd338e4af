//! What every reader of spectra and matrices returns, and the limits that they share.

use crate::error::Error;
use crate::numeric::{Complex, format::counted, sparse::Sparse};

pub const MAX_EIGENVALUES: usize = 1_000_000;
/// Squares and products of larger numbers would overflow.
pub const LARGEST_VALUE: f64 = 1e100;

#[derive(Debug)]
pub enum Data {
    Eigenvalues(Vec<Complex>),
    Matrix(Sparse),
}

pub fn too_many() -> Error {
    Error::new("there are more than a million eigenvalues, which is the limit")
}

pub fn not_square(rows: usize, columns: usize) -> Error {
    Error::new(format!("the matrix is not square: it has {} and {}", counted(rows, "row"), counted(columns, "column")))
}
