//! The Simulate view and `pintscope simulate`.

mod charts;
mod experiments;
pub mod history;
mod levels;
pub mod measurement;
pub mod pooled;
pub mod run;
mod sentences;
mod setup;
pub mod watch;
