//! What a run will do: its verdict, its iterations and its time on a machine. No other folder works these out.

pub mod analysis;
pub mod cliff;
pub mod cost;
pub mod iterations;
