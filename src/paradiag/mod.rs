//! ParaDiag: the other iteration. It needs no coarse scheme, and converges on waves.
//!
//! On a window of N steps, let C be the down-shift with α in its top right corner. The iteration is u ← u + (I − C ⊗ Φ)⁻¹ r.
//! After scaling step j by α^(j/N), an FFT in time parts that solve into N systems I − dⱼΦ, with dⱼ = α^(1/N) e^(−2πij/N).

pub mod norms;
pub mod run;
mod shifted;

use crate::mgrit::method::Method;
use crate::scheme::Scheme;
use std::sync::Arc;

/// One fully specified iteration. It says nothing of the problem or of the number of steps.
#[derive(Clone, Debug)]
pub struct ParaDiag {
    pub scheme: Arc<Scheme>,
    pub alpha: f64,
}

impl ParaDiag {
    /// The roots of Q − dP, each of which is one complex-shifted solve.
    pub fn shifted_solves(&self) -> usize {
        let stability = &self.scheme.stability;
        (stability.numerator().len().max(stability.denominator().len()) - 1).max(1)
    }

    /// Its single fine steps, for the code that steps a method's intervals.
    pub fn single_steps(&self) -> Method {
        Method::two_level(self.scheme.clone(), self.scheme.clone(), 1)
    }
}
