//! The views of a study of ParaDiag, and what the other studies say of it.

pub mod charts;
pub mod offer;
pub mod simulation;
pub mod verdict;
pub mod views;
