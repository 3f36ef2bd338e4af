//! The stepper for one scalar mode.

use super::method::Method;
use super::stepper::{AdjointStepper, Stepper};
use crate::numeric::scalar::Scalar;
use crate::problem::blocks::SystemBlock;

/// What one step of each level multiplies a mode by. Level 0 crosses a whole interval, k fine steps, at once.
pub struct Multipliers<T>(pub Vec<T>);

impl<T: Scalar> Multipliers<T> {
    /// `fine` is Λ, the product of k fine steps at z.
    pub fn new(method: &Method, z: T, fine: T) -> Self {
        let coarse = method.spans().map(|span| method.coarse_factor(z, span));
        Self([fine].into_iter().chain(coarse).map(T::flushed).collect())
    }

    /// For a block of aliases, those of its smoothest mode.
    pub fn of_block(method: &Method, block: SystemBlock) -> Self {
        let levels = (0..=method.factors.len()).map(|level| method.level_factor(block, level));
        Self(levels.map(|factor| T::from_complex(factor).flushed()).collect())
    }
}

impl<T: Scalar> Stepper for Multipliers<T> {
    type State = T;
    #[inline]
    fn step(&mut self, level: usize, state: &mut T) {
        *state *= self.0[level];
    }
    #[inline]
    fn interval(&mut self, _: usize, state: &mut T) {
        *state *= self.0[0];
    }
}

impl<T: Scalar> AdjointStepper for Multipliers<T> {
    type Entry = T;
    fn zero(&self) -> T {
        T::zero()
    }
    #[inline]
    fn entries(state: &mut T) -> &mut [T] {
        std::slice::from_mut(state)
    }
    #[inline]
    fn step_adjoint(&mut self, level: usize, state: &mut T) {
        *state *= self.0[level].conjugate();
    }
}
