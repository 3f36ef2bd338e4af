//! What a run will do: its verdict, its iterations and its time on a machine. No other folder works these out, so the
//! verdict, the table, the mends, the advice and the simulator's envelope cannot disagree.
//!
//! `answer` has the result and the rule for the verdict. `bound` gives what has a closed form, and `full` everything.
//! The count comes from `run`, which follows the norms of n cycles with `counter`, or `measured` for a large matrix.
//! A typed `equation` is judged by its own run.

pub mod answer;
pub mod blocks;
pub mod bound;
pub mod cliff;
pub mod cost;
pub mod counter;
pub mod equation;
pub mod full;
pub mod history;
pub mod measured;
pub mod paradiag;
pub mod run;
pub mod sample;
pub mod stability;
