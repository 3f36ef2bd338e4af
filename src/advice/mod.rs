//! What to change, how much faster it would be, and code for real solvers.

pub mod cliff;
pub mod cost;
pub mod iterations;
pub mod mends;
pub mod pymgrit;
pub mod search;
pub mod xbraid;
