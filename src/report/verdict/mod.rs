//! The verdict above the views, and its mends.

pub mod mends;
pub mod sentences;
