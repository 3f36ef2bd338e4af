//! Steps that the user gives themselves, in place of an equation and its schemes.
//!
//! A given factor λ has no hξ. It is placed at 1 − λ, which is small for slow modes as hξ is, and a given matrix Φ is
//! balanced and shown as I − Φ.

use super::Operator;
use crate::numeric::{Complex, sparse::Sparse};

/// A factor this close to the unit circle neither grows nor decays.
const NEUTRAL: f64 = 1e-9;

/// One fine step Φ, and the coarse step Ψ that stands for k of them.
#[derive(Debug)]
pub struct Propagators {
    pub fine: Sparse,
    pub coarse: Sparse,
}

/// What the fine and the coarse step multiply a mode by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GivenMode {
    /// λ
    pub fine: Complex,
    /// μ
    pub coarse: Complex,
}

/// The place of a factor, and the factor at a place.
pub fn reflected(number: Complex) -> Complex {
    1.0 - number
}

/// The same for a matrix.
pub fn complement(matrix: &Sparse) -> Sparse {
    Sparse::identity(matrix.size()).plus(&matrix.scaled(-1.0))
}

/// What a step multiplies the size of the mode at this place by, if that is more than 1.
pub fn growth_at(place: Complex) -> Option<f64> {
    Some(reflected(place).norm()).filter(|&size| size > 1.0 + NEUTRAL)
}

impl Propagators {
    /// From I − Φ, with I − Ψ on its coarse level.
    pub fn of_complements(operator: &Operator) -> Self {
        let [fine, coarse] = [operator, operator.on_coarse_levels()].map(|level| complement(&level.stiffness));
        Self { fine, coarse }
    }
}
