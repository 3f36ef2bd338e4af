//! What the cycle needs of a problem.

use crate::numeric::scalar::Scalar;

/// The solution at one time.
pub trait State: Clone {
    /// self ← keep · self + weight · other
    fn combine(&mut self, keep: f64, other: &Self, weight: f64);
    fn clear(&mut self);
    /// Drops values so small that arithmetic on them would be slow.
    fn flush(&mut self) {}
}

pub trait Stepper {
    type State: State;
    /// The k steps of level 0 that end at C-point `point`, with their forcing.
    fn interval(&mut self, point: usize, state: &mut Self::State);
    /// One step of a coarse level. Those solve for a correction, and so have no forcing.
    fn step(&mut self, level: usize, state: &mut Self::State);
}

/// A stepper that the simulator can start and measure.
pub trait SimulatedStepper: Stepper {
    /// The number of unknowns in a state.
    fn unknowns(&self) -> usize;
    /// A state from the real and imaginary part of each unknown, by its index.
    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Self::State;
    fn norm_squared(&mut self, state: &Self::State) -> f64;
    fn magnitude(state: &Self::State, unknown: usize) -> f64;
}

impl<T: Scalar> State for T {
    #[inline]
    fn combine(&mut self, keep: f64, other: &Self, weight: f64) {
        *self = *self * keep + *other * weight;
    }
    fn clear(&mut self) {
        *self = T::zero();
    }
    #[inline]
    fn flush(&mut self) {
        *self = self.flushed();
    }
}
