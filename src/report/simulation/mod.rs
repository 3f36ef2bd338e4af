//! The Simulate view and `pintscope simulate`.

mod experiments;
mod levels;
pub mod measurement;
pub mod run;
