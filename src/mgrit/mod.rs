//! The iteration itself: one cycle, the steppers, and the simulator that runs them.

pub mod adjoint;
pub mod aliased;
pub mod cycle;
pub mod dense;
pub mod memory;
pub mod method;
pub mod modes;
pub mod multipliers;
pub mod nonlinear;
pub mod physical;
pub mod shared;
pub mod simulate;
pub mod sparse_steps;
mod stages;
pub mod stepper;
pub mod trace;
