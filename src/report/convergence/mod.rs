//! The Convergence view and `pintscope bound`.

pub mod bounds;
mod curves;
mod json;
pub mod norms;
mod tables;
