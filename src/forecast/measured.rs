//! The count where exact norms would take too long: one run, from an error that is close to the worst.

use super::answer::Count;
use crate::bounds::powers::Powers;
use crate::error::Result;
use crate::mgrit::simulate::OVERFLOW;
use crate::mgrit::{
    memory::{check_memory_of_cycles, runs_that_fit},
    method::Method,
    physical::Physical,
};
use crate::problem::system::{System, WholeMatrix};
use std::cell::RefCell;

/// A run is given up after so many cycles, or at this growth, since neither can end well.
pub const MAX_CYCLES: usize = 300;
const MAX_GROWTH: f64 = 1e6;

/// The worst error is looked for over at most so many cycles. A run that needs more is no good anyway.
const AIMED_CYCLES: usize = 80;
/// The margin on a measured count is one cycle, and one more for every so many.
const CYCLES_PER_EXTRA: usize = 8;

/// What one run did.
pub struct Trial {
    pub count: Count,
    /// The largest residual after a cycle, over the first.
    pub growth: f64,
    /// The largest ratio of one residual to the one before.
    pub ratio: f64,
}

/// The worst guess may need a little more than the one that was tried.
pub fn with_margin(method: &Method, steps: usize, cycles: usize) -> Count {
    Count::Measured(
        (cycles + 1 + cycles.div_ceil(CYCLES_PER_EXTRA))
            .min(method.exact_after(steps).unwrap_or(usize::MAX))
            .max(cycles),
    )
}

/// How many runs of these methods may be made side by side, so that together they keep to the limit on memory.
pub fn runs_at_once<'a>(methods: impl Iterator<Item = &'a Method>, system: &System, steps: usize) -> usize {
    let of_method =
        |method: &Method| Some(runs_that_fit(method, &system.matrix()?.dynamics, method.steps_at_once(steps)));
    methods.filter_map(of_method).min().unwrap_or(usize::MAX)
}

pub fn stepper<'a>(method: &Method, matrix: &'a WholeMatrix, steps: usize) -> Result<Physical<'a>> {
    check_memory_of_cycles(method, &matrix.dynamics, steps)?;
    Physical::new(method, &matrix.dynamics, Vec::new())
}

/// Iterates on the error alone, so there is no forcing. It is given up after `budget` cycles. `progress` gets the share of the
/// work that is done.
pub fn run(
    method: &Method,
    powers: &mut dyn Powers,
    steps: usize,
    tolerance: f64,
    budget: usize,
    progress: &mut dyn FnMut(f64),
) -> Trial {
    let (mut trial, mut before) = (Trial { count: Count::Beyond(budget), growth: 0.0, ratio: 0.0 }, 1.0);
    // Nothing is left of any error after the cycles of exactness, and little after one less.
    let aimed = method.exact_after(steps).map_or(AIMED_CYCLES, |cycles| cycles.saturating_sub(2).min(AIMED_CYCLES));
    let progress = RefCell::new(progress);
    powers.follow_worst(
        tolerance,
        aimed,
        &mut |cycles, share| {
            progress.borrow_mut()(0.5 * share.max(0.0));
            // If noise is still there, so is the worst error.
            cycles < budget
        },
        &mut |cycles, left| {
            let left = if left.is_nan() { f64::INFINITY } else { left };
            (trial.growth, trial.ratio, before) = (trial.growth.max(left), trial.ratio.max(left / before), left);
            trial.count = match left {
                _ if left <= tolerance => with_margin(method, steps, cycles),
                OVERFLOW.. => Count::Overflow,
                _ => Count::Beyond(cycles),
            };
            progress.borrow_mut()(
                0.5 + 0.5 * (left.ln() / tolerance.ln()).clamp(cycles as f64 / MAX_CYCLES as f64, 1.0),
            );
            left > tolerance && left <= MAX_GROWTH && cycles < budget
        },
    );
    trial
}
