//! What to change: the search for the fastest method, and the smallest changes that mend a bad verdict.

pub mod best_factor;
pub mod candidate;
pub mod confirm;
pub mod design;
pub mod equation;
pub mod mends;
pub mod own_scheme;
pub mod search;
pub mod space;
