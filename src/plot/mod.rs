//! Charts as plain data, and their drawing by plotters on any back end.

mod bytes;
pub mod chart;
pub mod draw;
pub mod layout;
pub mod palette;
pub mod print;
mod ticks;
