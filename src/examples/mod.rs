//! Ready-made studies: plain questions, and the tables and figures of the paper, with the values that it prints.

pub mod example;
pub mod experiments;
pub mod list;
mod paper;
pub mod printed;
mod questions;
