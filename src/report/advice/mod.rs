//! The Advice view and `pintscope advise`.

mod answers;
pub mod code;
pub mod design;
mod families;
pub mod ranking;
mod rows;
