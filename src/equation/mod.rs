//! A typed equation made ready to run, as u′ = f(t, u).
//!
//! `mesh` writes every unknown's rate into one `graph` of arithmetic, which also gives the exact Jacobian. A `tape` is a
//! part of that graph as a list of instructions, which evaluates it for several time slices at once.

mod graph;
pub mod mesh;
pub mod ode;
pub mod tape;
