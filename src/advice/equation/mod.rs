//! What to change for a typed equation. Every candidate is judged by a real run, which is cut off once it cannot win.

pub mod mends;
pub mod search;

/// The arithmetic operations that one search may take: some seconds.
const MOST_WORK: f64 = 1e10;
