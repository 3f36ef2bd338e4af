//! The run of a matrix that is too large for exact norms: one run from a random guess, with sparse steps.

use super::answer::Count;
use super::stability::growth_in_space;
use crate::error::Result;
use crate::mgrit::cycle::{Cycle, Level};
use crate::mgrit::simulate::{distance_squared, guess};
use crate::mgrit::stepper::SimulatedStepper;
use crate::mgrit::{memory::check_memory_of_cycles, method::Method, physical::Physical};
use crate::numeric::approx::Approx;
use crate::problem::system::WholeMatrix;
use crate::scheme::Scheme;

/// A run is given up after so many cycles, or at this growth, since neither can end well.
const MAX_CYCLES: usize = 300;
const MAX_GROWTH: f64 = 1e6;

/// What one run did.
pub struct Trial {
    pub count: Count,
    /// The largest residual after a cycle, over the first.
    pub growth: f64,
    /// The largest ratio of one residual to the one before.
    pub ratio: f64,
}

/// Another guess, or the worst one, may need a little more than the one that was tried.
pub fn with_margin(method: &Method, steps: usize, cycles: usize) -> Count {
    Count::Measured((cycles + 1 + cycles.div_ceil(8)).min(method.exact_after(steps).unwrap_or(usize::MAX)).max(cycles))
}

pub fn stepper<'a>(method: &Method, matrix: &'a WholeMatrix, steps: usize) -> Result<Physical<'a>> {
    check_memory_of_cycles(method, &matrix.dynamics, steps)?;
    Physical::new(method, &matrix.dynamics, None)
}

/// The growth of the equation itself, by the implicit midpoint rule, which neither adds energy nor removes any.
pub fn growth_of_equation(method: &Method, matrix: &WholeMatrix, steps: usize) -> Result<f64> {
    let midpoint = Scheme::from_quotient(&[1.0, 0.5].map(Approx::exact), &[1.0, -0.5].map(Approx::exact))?;
    let method = Method { fine: midpoint.into(), mixed: None, ..method.clone() };
    Ok(growth_in_space(&mut Physical::new(&method, &matrix.dynamics, None)?, steps / method.k()))
}

/// Iterates on the error alone, so there is no forcing. `progress` gets the share of the work that is done.
pub fn run(
    method: &Method,
    stepper: &mut Physical<'_>,
    steps: usize,
    tolerance: f64,
    progress: &mut dyn FnMut(f64),
) -> Trial {
    let mut cycle = Cycle::new(method, steps, &stepper.state(|_| (0.0, 0.0)));
    for (point, state) in cycle.levels[0].points.iter_mut().enumerate().skip(1) {
        *state = stepper.state(|unknown| guess(1, unknown, point));
    }
    let residual = |cycle: &mut Cycle<Vec<f64>>, stepper: &mut Physical<'_>| {
        cycle.step_ahead(stepper);
        let Level { points, residual: stepped, .. } = &cycle.levels[0];
        distance_squared(stepper, points, stepped).sqrt()
    };
    let initial = residual(&mut cycle, stepper);
    let (mut trial, mut before) = (Trial { count: Count::Beyond(0), growth: 0.0, ratio: 0.0 }, 1.0);
    for cycles in 1..=MAX_CYCLES {
        cycle.resume(stepper, method.thetas[(cycles - 1) % method.thetas.len()]);
        let left = Some(residual(&mut cycle, stepper) / initial).filter(|left| !left.is_nan()).unwrap_or(f64::INFINITY);
        (trial.growth, trial.ratio, before) = (trial.growth.max(left), trial.ratio.max(left / before), left);
        trial.count = match left {
            _ if left <= tolerance => with_margin(method, steps, cycles),
            1e100.. => Count::Overflow,
            _ => Count::Beyond(cycles),
        };
        if left <= tolerance || left > MAX_GROWTH {
            break;
        }
        progress((left.ln() / tolerance.ln()).max(cycles as f64 / MAX_CYCLES as f64));
    }
    trial
}
