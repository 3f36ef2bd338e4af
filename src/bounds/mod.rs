//! Convergence bounds (Friedhoff and Southworth, "On 'Optimal' h-Independent Convergence of Parareal
//! and MGRIT using Runge-Kutta Time Integration") and exact norms. `docs/method.md` has the formulas.

mod batch;
pub mod cycle_norm;
pub mod finite;
pub mod grid;
pub mod matrix_factor;
pub mod metric;
pub mod mode;
pub mod plane;
pub mod powers;
pub mod profile;
pub mod supremum;
mod weighted;
