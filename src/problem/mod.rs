//! The operator L of u′ + Lu = f: model problems, users' matrices, and their spectra.

pub mod eigen;
pub mod elements;
pub mod factor;
pub mod models;
pub mod spectrum;

use crate::numeric::sparse::Sparse;

/// L = M⁻¹K, for M u′ + K u = f.
#[derive(Clone, Debug)]
pub struct Operator {
    pub stiffness: Sparse,
    pub mass: Option<Sparse>,
}

impl Operator {
    pub fn size(&self) -> usize {
        self.stiffness.size()
    }

    pub fn mass_or_identity(&self) -> Sparse {
        self.mass.clone().unwrap_or_else(|| Sparse::identity(self.size()))
    }
}
