//! Code that sets up a method in a real solver.

pub mod pymgrit;
mod python;
pub mod xbraid;
