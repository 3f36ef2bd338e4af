//! Code that sets up a method in a real solver.

pub mod pymgrit;
pub mod xbraid;
