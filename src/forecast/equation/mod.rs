//! What a run on a typed equation does. One frozen Jacobian is no guide to that, so the run itself is made.
//!
//! `sequential` takes the fine steps in order, and `trouble` says whose fault it is if they fail. `judged` runs a method
//! beside them, and gives its verdict, its counts and its speed-ups. `limits` refuses what is too large.

pub mod judged;
pub mod limits;
pub mod sequential;
pub mod trouble;
