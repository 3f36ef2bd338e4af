//! Settings go in, and sentences, tables, charts and JSON come out. Each view has a file or a folder.

pub mod advice;
mod badge;
mod catalogue;
pub mod convergence;
pub mod document;
pub mod equation;
pub mod figure;
pub mod inputs;
mod outcome;
mod pair_map;
pub mod paradiag;
pub mod plane;
pub mod run;
pub mod scheme;
pub mod session;
pub mod sharing;
pub mod simulation;
pub mod spectrum;
mod table;
pub mod verdict;
