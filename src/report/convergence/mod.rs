//! The Convergence view and `pintscope bound`.

mod blocks;
pub mod bounds;
mod curves;
mod json;
pub mod norms;
mod tables;
