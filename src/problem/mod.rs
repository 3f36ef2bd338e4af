//! The operator L of u′ + Lu = f: model problems, users' matrices, and their spectra.

pub mod balance;
pub mod eigen;
pub mod elements;
pub mod factor;
pub mod models;
pub mod range;
pub mod spectrum;
pub mod system;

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

    pub fn times(&self, factor: f64) -> Self {
        Self { stiffness: self.stiffness.scaled(factor), mass: self.mass.clone() }
    }

    pub fn is_symmetric(&self) -> bool {
        self.stiffness.is_symmetric() && self.mass.as_ref().is_none_or(Sparse::is_symmetric)
    }

    pub fn mass_or_identity(&self) -> Sparse {
        self.mass.clone().unwrap_or_else(|| Sparse::identity(self.size()))
    }
}
