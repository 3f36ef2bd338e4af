//! The Advice view and `pintscope advise`.

pub mod code;
mod families;
pub mod ranking;
mod rows;
