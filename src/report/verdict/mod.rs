//! The verdict above the views, and its mends.

pub mod decision;
pub mod failure;
pub mod headline;
pub mod mends;
mod run;
mod sentences;
