//! How far the time step can grow before a method stops converging.

use crate::bounds::cycle_norm::{Powers, ROUGH};
use crate::bounds::{metric::Metric, profile::Profile};
use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::problem::spectrum::Spectrum;

/// Growth beyond this is not looked at, where it has to be searched for step by step.
const FURTHEST: f64 = 1e4;

/// The factor on h at which a cycle stops contracting or the fine scheme turns unstable, for the same
/// number of steps. Infinite if there is none; none if the cycle does not contract as it is.
pub fn headroom(method: &Method, spectrum: &Spectrum, steps: Option<usize>) -> Option<f64> {
    let metric = match steps {
        None => Some(Metric::Factor),
        Some(steps) => method.has_closed_form().then_some(Metric::Exact(steps)),
    };
    let (low, high) = spectrum.extent();
    if high.is_infinite() || high == 0.0 {
        return Some(f64::INFINITY);
    }
    if let (Some(metric), Some(axis)) = (metric, spectrum.axis()) {
        let unstable =
            method.fine_parts().filter_map(|(scheme, _)| scheme.stability.unstable_from(axis, high, f64::INFINITY));
        let first = Profile::new(method, metric, axis, high, f64::INFINITY)
            .first_above(1.0, high)
            .into_iter()
            .chain(unstable)
            .reduce(f64::min);
        return Some(first.map_or(f64::INFINITY, |first| first / high)).filter(|&factor| factor > 1.0);
    }
    // On an axis the outermost mode passes every place that the others will reach.
    let modes = spectrum.axis().map_or_else(
        || spectrum.sample(if metric.is_some() { 256 } else { 12 }, (low, high)),
        |axis| vec![axis.point(high)],
    );
    let contracts = |z: Complex| match (metric, steps) {
        (Some(metric), _) => metric.at(method, z) < 1.0,
        (_, steps) if z.im == 0.0 => {
            Powers::new(method, steps.unwrap_or(0), z.re, false).is_below(method.thetas.len(), ROUGH, 1.0)
        }
        (_, steps) => Powers::new(method, steps.unwrap_or(0), z, false).is_below(method.thetas.len(), ROUGH, 1.0),
    };
    let holds = |factor: f64| {
        modes
            .iter()
            .rev()
            .map(|z| z * factor)
            .all(|z| method.fine_parts().all(|(scheme, _)| scheme.stability.is_stable_at(-z)) && contracts(z))
    };
    let Some(failing) = std::iter::successors(Some(1.0), |factor| Some(factor * 1.25))
        .take_while(|&factor| factor < FURTHEST)
        .find(|&factor| !holds(factor))
    else {
        return Some(f64::INFINITY);
    };
    (failing > 1.0).then(|| {
        (1..=7).fold(failing / 1.25, |good, halving| {
            Some(good * 1.25f64.powf(0.5f64.powi(halving))).filter(|&trial| holds(trial)).unwrap_or(good)
        })
    })
}
