//! The iteration itself: one cycle, two steppers, and the simulator that runs them.

pub mod adjoint;
pub mod cycle;
pub mod method;
pub mod modes;
pub mod physical;
pub mod simulate;
pub mod stepper;
