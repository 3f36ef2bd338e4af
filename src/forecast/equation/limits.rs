//! The work and the memory that a run on an equation may take. Both are estimated before it starts.

use crate::error::{Error, Result};
use crate::mgrit::method::Method;
use crate::mgrit::nonlinear::levels::{TimeGrid, needs};
use crate::numeric::format::significant;

/// The arithmetic operations of one sweep over all the steps: some seconds.
const MOST_OF_A_SWEEP: f64 = 5e9;
/// A run for a verdict is given up after so many: about a minute.
pub const MOST_OF_A_RUN: f64 = 1e11;
const MOST_BYTES: f64 = (1u64 << 30) as f64;

/// `stride` is the steps between the states of the sequential solution that are kept.
pub fn check(grid: TimeGrid<'_>, method: &Method, stride: usize) -> Result<()> {
    method.check_steps(method.steps_at_once(grid.steps))?;
    let ((steppers, [fine, coarse]), steps) = (needs(method, grid.ode)?, grid.steps as f64);
    let work =
        steps * fine + method.spans().map(|span| steps / span).sum::<f64>() * method.coarse_steps as f64 * coarse;
    if work > MOST_OF_A_SWEEP {
        let message = format!(
            "one sweep over these steps takes about {} operations, and {MOST_OF_A_SWEEP:e} is the limit: use fewer steps or fewer cells",
            significant(work, 2)
        );
        return Err(Error::of("steps", message));
    }
    let at_once = method.steps_at_once(grid.steps) as f64;
    let states = steps / stride as f64
        + 2.0 * at_once / method.k() as f64
        + method.spans().map(|span| 2.0 * at_once / span).sum::<f64>();
    let bytes = steppers + 8.0 * states * (grid.ode.size() + 1) as f64;
    let message = format!(
        "this run needs about {} GiB of memory, and 1 GiB is the limit: use fewer steps, a larger k, or fewer cells",
        significant(bytes / MOST_BYTES, 3)
    );
    if bytes > MOST_BYTES { Err(Error::of("steps", message)) } else { Ok(()) }
}
