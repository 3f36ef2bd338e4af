//! The Convergence view and `pintscope bound`.

pub mod bounds;
mod curves;
