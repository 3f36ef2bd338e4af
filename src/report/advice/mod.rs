//! The Advice view and `pintscope advise`.

mod answers;
pub mod code;
pub mod design;
pub mod errands;
pub mod families;
mod meshes;
pub mod ranking;
pub mod rows;
mod setup;
