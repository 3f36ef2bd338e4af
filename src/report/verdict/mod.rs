//! The verdict above the views, and its mends.

mod decision;
mod failure;
pub mod headline;
pub mod mends;
mod run;
mod sentences;
