//! The iteration on a typed equation: the full approximation scheme, on the same list of passes as the linear cycle.
//!
//! `newton` finds the slopes of a step, `levels` takes the steps of each level for many slices side by side, `fas` is the
//! cycle, and `windows` the whole run.

pub mod fas;
pub mod levels;
pub mod newton;
pub mod windows;
