//! Ready-made studies: the tables and figures of the paper, with the values that it prints.

pub mod experiments;
pub mod paper;
pub mod printed;
