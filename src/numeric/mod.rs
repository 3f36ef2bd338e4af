//! Arithmetic and small algorithms that know nothing of time integration.

pub mod approx;
pub mod band;
mod branches;
pub mod bundle;
pub mod coroutine;
pub mod double;
pub mod ellipsoid;
pub mod format;
pub mod lanczos;
pub mod lanes;
pub mod packed;
mod panels;
pub mod polynomial;
pub mod random;
pub mod scalar;
pub mod search;
pub mod sort;
pub mod sparse;
pub mod threads;
pub mod triangles;

pub use num_complex::Complex64 as Complex;
