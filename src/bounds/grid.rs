//! Where a metric is sampled along an axis: a logarithmic grid over the scales of both schemes, and the features of each.

use crate::mgrit::method::Method;
use crate::numeric::search::{log_spaced, sort_distinct};
use crate::scheme::axis::Axis;

const PER_DECADE: f64 = 16.0;
/// Beyond its features the metric follows a power law, until it meets 1/N_c or 1 − θ. So the samples
/// there thin out: they are at these multiples, 1.5ⁱ · 1.06^(i²), of the grid's ends.
const TAIL: [f64; 14] = {
    let (mut tail, mut multiple, mut ratio, mut i) = ([0.0; 14], 1.0, 1.5 * 1.06, 0);
    while i < tail.len() {
        multiple *= ratio;
        (tail[i], ratio, i) = (multiple, ratio * 1.06 * 1.06, i + 1);
    }
    tail
};

/// The range of |z| in which the schemes of a method have their features.
pub fn active_range(method: &Method, axis: Axis) -> (f64, f64) {
    let (k, widest) = (method.k() as f64, method.spans().last().unwrap_or(1.0));
    let coarse = method.coarse.stability.features(axis).scale;
    method.fine_parts().fold((coarse.0 / widest, coarse.1 / method.substep(k)), |(low, high), (scheme, _)| {
        let fine = scheme.stability.features(axis).scale;
        // A fine scheme that does not damp stiff modes needs |z| ≫ k before Λ settles.
        (low.min(fine.0 / k), high.max(fine.1 * if scheme.stability.at_infinity().abs() > 0.9 { k } else { 1.0 }))
    })
}

/// In order, with those ends that are neither zero nor infinite.
pub fn positions(method: &Method, axis: Axis, low: f64, high: f64) -> Vec<f64> {
    let (start, end) = active_range(method, axis);
    let (start, end) = (start / 50.0, end * 50.0);
    let count = (PER_DECADE * (end / start).log10()) as usize;
    let mut positions = Vec::with_capacity(count + 64);
    positions.extend(TAIL.iter().rev().map(|multiple| start / multiple));
    positions.extend(log_spaced(start, end, count));
    positions.extend(TAIL.iter().map(|multiple| end * multiple));
    positions
        .extend(method.coarse.stability.features(axis).knots.iter().map(|t| t / method.substep(method.k() as f64)));
    method.fine_parts().for_each(|(scheme, _)| positions.extend(&scheme.stability.features(axis).knots));
    positions.retain(|&t| low * (1.0 + 1e-8) < t && t < high * (1.0 - 1e-8));
    positions.extend([low, high].into_iter().filter(|&end| end > 0.0 && end.is_finite()));
    sort_distinct(&mut positions);
    positions
}
