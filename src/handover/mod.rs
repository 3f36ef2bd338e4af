//! Code that sets up a method in a real solver. Only numbers, formulas, names without special marks and the percent-encoded
//! link are put into it.

pub mod paradiag;
pub mod program;
pub mod pymgrit;
mod python;
mod python_problem;
pub mod source;
pub mod xbraid;
