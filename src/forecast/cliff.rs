//! How far the time step can grow before a method stops converging.

use super::answer::GROWTH_LIMIT;
use super::counter::{IterationCounter, WorstFirst};
use crate::bounds::powers::Subsystem;
use crate::bounds::{metric::Metric, profile::Profile};
use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::problem::sample::Sampling;
use crate::problem::spectrum::Spectrum;

/// Growth beyond this is not looked at, where it has to be searched for step by step.
const FURTHEST: f64 = 1e4;
/// The search raises h by this factor at a time, and then bisects so often, which leaves 0.2%.
const STRIDE: f64 = 1.25;
const BISECTIONS: i32 = 7;
/// The modes that are tried at each h: many where a closed form judges them, and few where a run does.
const MODES_BY_FORMULA: usize = 256;
const MODES_BY_RUNS: usize = 12;

/// The factor on h at which a two-level cycle stops contracting or the fine scheme turns unstable, for the same number
/// of steps. Infinite if there is none. None if the cycle does not contract as it is, or has no closed form.
pub fn headroom(method: &Method, spectrum: &Spectrum, steps: Option<usize>) -> Option<f64> {
    let metric =
        steps.map_or(Some(Metric::Factor), |steps| method.has_closed_form().then_some(Metric::Exact(steps)))?;
    let high = spectrum.extent().1;
    let Some(axis) = spectrum.axis().filter(|_| high > 0.0 && high.is_finite()) else {
        return search(method, spectrum, MODES_BY_FORMULA, &|z| metric.at(method, z) < 1.0);
    };
    let unstable =
        method.fine_parts().filter_map(|(scheme, _)| scheme.stability.unstable_from(axis, high, f64::INFINITY));
    let diverging = Profile::new(method, metric, axis, high, f64::INFINITY).first_above(1.0, high);
    let first = diverging.into_iter().chain(unstable).reduce(f64::min);
    Some(first.map_or(f64::INFINITY, |first| first / high)).filter(|&factor| factor > 1.0)
}

/// `headroom` for any method. On more levels it is where the verdict's rule stops holding, which is later than where
/// one cycle stops contracting.
pub fn headroom_of_run(method: &Method, spectrum: &Spectrum, steps: usize, tolerance: f64) -> Option<f64> {
    if method.has_closed_form() {
        return headroom(method, spectrum, Some(steps));
    }
    let half_exactness = method.exact_after(steps).unwrap_or(steps / method.k()) / 2;
    let counter = IterationCounter::new(method, steps, tolerance, half_exactness.min(200), GROWTH_LIMIT);
    let converges = |z: Complex| {
        let mode = Subsystem::Mode(z);
        mode.powers(method, mode.stretch(method, steps, 1), false).is_below(method.thetas.len(), 1.0)
            || method.factors.len() > 1 && counter.probed(&mut WorstFirst(vec![mode]), 1).is_ok()
    };
    search(method, spectrum, MODES_BY_RUNS, &converges)
}

/// Raises h by a quarter at a time until one of `count` modes fails, and then bisects.
fn search(method: &Method, spectrum: &Spectrum, count: usize, converges: &dyn Fn(Complex) -> bool) -> Option<f64> {
    let (low, high) = spectrum.extent();
    if high.is_infinite() || high == 0.0 {
        return Some(f64::INFINITY);
    }
    // On an axis the outermost mode passes every place that the others will reach.
    let modes = spectrum.axis().map_or_else(
        || spectrum.sample(Sampling::Spread { count, window: (low, high) }),
        |axis| vec![axis.point(high)],
    );
    let is_stable = |z: Complex| method.fine_parts().all(|(scheme, _)| !scheme.stability.is_unstable_for(z));
    let holds = |factor: f64| modes.iter().rev().map(|z| z * factor).all(|z| is_stable(z) && converges(z));
    let mut factors =
        std::iter::successors(Some(1.0), |factor| Some(factor * STRIDE)).take_while(|&factor| factor < FURTHEST);
    let Some(failing) = factors.find(|&factor| !holds(factor)) else { return Some(f64::INFINITY) };
    let refine = |good: f64, halving: i32| {
        Some(good * STRIDE.powf(0.5f64.powi(halving))).filter(|&trial| holds(trial)).unwrap_or(good)
    };
    (failing > 1.0).then(|| (1..=BISECTIONS).fold(failing / STRIDE, refine))
}
