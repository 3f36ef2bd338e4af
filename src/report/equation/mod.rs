//! The reports on a typed equation. They have the same views as those on a linear problem, and every number in them
//! comes from a real run.

pub mod advice;
pub mod bounds;
mod charts;
pub mod code;
pub mod echo;
mod film;
pub mod mends;
pub mod plane;
mod sentences;
pub mod session;
pub mod simulation;
pub mod verdict;
