//! What the cycle needs of a problem.

use crate::numeric::lanczos::dot;
use crate::numeric::scalar::Scalar;

/// The solution at one time.
pub trait State: Clone {
    /// self ← keep · self + weight · other
    fn combine(&mut self, keep: f64, other: &Self, weight: f64);
    fn scale(&mut self, factor: f64);
    fn clear(&mut self);
    /// Drops values so small that arithmetic on them would be slow.
    fn flush(&mut self) {}
    /// Whether the two are equal to the last bit. A state that is cheap to step need not look.
    fn is_same_as(&self, _: &Self) -> bool {
        false
    }
}

/// The time steps of every level.
pub trait Stepper {
    type State: State;
    /// The k steps of level 0 that end at C-point `point`, with their forcing.
    fn interval(&mut self, point: usize, state: &mut Self::State);
    /// One step of a coarse level. Those solve for a correction, and so have no forcing.
    fn step(&mut self, level: usize, state: &mut Self::State);

    /// How many states `step_all` should get, if it is faster on them than one step after another.
    #[inline(always)]
    fn states_at_once(&self) -> Option<usize> {
        None
    }

    /// A `step` of each state. On level 0 it is an `interval`, and they start from the C-points `from`, `from + 1` and so on.
    fn step_all(&mut self, level: usize, from: usize, states: &mut [Self::State]) {
        for (state, point) in states.iter_mut().zip(from + 1..) {
            if level == 0 { self.interval(point, state) } else { self.step(level, state) }
        }
    }

    /// Whether coarse levels have states of their own meshes, which `transfer` leads to and from.
    fn has_coarse_mesh(&self) -> bool {
        false
    }

    /// Between this level's mesh and the next one's. It does nothing where the two are one.
    fn transfer(&mut self, _level: usize, _: Direction, _: &mut Self::State) {}

    /// Takes a `step` of a level. In Parareal's form the state is one of the finest mesh, and goes down and back for it.
    #[inline(always)]
    fn on_its_mesh(
        &mut self,
        level: usize,
        state: &mut Self::State,
        transfer: impl Fn(&mut Self, usize, Direction, &mut Self::State),
        step: impl FnOnce(&mut Self, &mut Self::State),
    ) {
        let between = if self.has_coarse_mesh() { 0..0 } else { 0..level };
        between.clone().for_each(|above| transfer(self, above, Direction::ToCoarse, state));
        step(self, state);
        between.rev().for_each(|above| transfer(self, above, Direction::ToFine, state));
    }
}

/// Which way a state goes between two meshes.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    ToCoarse,
    ToFine,
}

/// A stepper whose steps can be transposed, which is what an exact norm needs. It has no forcing.
pub trait AdjointStepper: Stepper {
    type Entry: Scalar;
    fn zero(&self) -> Self::State;
    fn entries(state: &mut Self::State) -> &mut [Self::Entry];
    /// The adjoint of `step`, and on level 0 that of `interval`.
    fn step_adjoint(&mut self, level: usize, state: &mut Self::State);
    fn step_all_adjoint(&mut self, level: usize, states: &mut [Self::State]) {
        states.iter_mut().for_each(|state| self.step_adjoint(level, state));
    }
    /// Goes in this direction by the adjoint of the transfer in the other: Pᵀ to the coarse mesh, and Rᵀ to the fine one.
    fn transfer_adjoint(&mut self, _level: usize, _: Direction, _: &mut Self::State) {}

    /// The squared norm of a state, uᴴWu. W is the identity, unless a stepper says otherwise here and in the next two.
    fn energy(&mut self, state: &mut Self::State) -> f64 {
        let entries = Self::entries(state);
        dot(entries, entries)
    }

    /// Multiplies by the root of W's diagonal.
    fn weigh(&mut self, _: &mut Self::State) {}

    /// Multiplies by W⁻¹, which makes a state of what the transposed steps give.
    fn unweigh(&mut self, _: &mut Self::State) {}
}

/// A stepper that the simulator can start and measure.
pub trait SimulatedStepper: Stepper {
    /// The number of unknowns in a state.
    fn unknowns(&self) -> usize;
    /// A state from the real and imaginary part of each unknown, by its index.
    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Self::State;
    fn norm_squared(&mut self, state: &Self::State) -> f64;
    fn magnitude(state: &Self::State, unknown: usize) -> f64;

    /// The forcing is from now on that of a window that begins at this fine step.
    fn start_at(&mut self, _step: usize) {}

    /// The relative rounding error of an interval, where it can be more than a few units in the last place.
    fn rounding(&mut self) -> f64 {
        0.0
    }
}

impl<T: Scalar> State for T {
    #[inline]
    fn combine(&mut self, keep: f64, other: &Self, weight: f64) {
        *self = *self * keep + *other * weight;
    }
    #[inline]
    fn scale(&mut self, factor: f64) {
        *self = *self * factor;
    }
    fn clear(&mut self) {
        *self = T::zero();
    }
    #[inline]
    fn flush(&mut self) {
        *self = self.flushed();
    }
}

impl State for Vec<f64> {
    fn combine(&mut self, keep: f64, other: &Self, weight: f64) {
        self.iter_mut().zip(other).for_each(|(x, y)| *x = keep * *x + weight * y);
    }
    fn scale(&mut self, factor: f64) {
        self.iter_mut().for_each(|x| *x *= factor);
    }
    fn flush(&mut self) {
        self.iter_mut().for_each(|x| *x = x.flushed());
    }
    fn clear(&mut self) {
        self.fill(0.0);
    }
    fn is_same_as(&self, other: &Self) -> bool {
        self == other
    }
}
