//! Where a metric is sampled along an axis: a logarithmic grid over the scales of both schemes, and the features of each.

use crate::mgrit::method::Method;
use crate::numeric::search::log_spaced;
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

/// In order, with those ends that are neither zero nor infinite. `active` is the method's `active_range`.
pub fn positions(method: &Method, axis: Axis, active: (f64, f64), (low, high): (f64, f64)) -> Vec<f64> {
    let (start, end) = (active.0 / 50.0, active.1 * 50.0);
    let count = ((PER_DECADE * (end / start).log10()) as usize).max(2);
    let mut positions = Vec::with_capacity(count + 64);
    positions.extend(TAIL.iter().rev().map(|multiple| start / multiple));
    positions.extend(log_spaced(start, end, count));
    positions.extend(TAIL.iter().map(|multiple| end * multiple));

    let coarse_step = method.substep(method.k() as f64);
    let schemes = method.fine_parts().map(|(scheme, _)| (scheme, 1.0)).chain([(&*method.coarse, coarse_step)]);
    for (scheme, step) in schemes {
        scheme.stability.features(axis).knots.iter().for_each(|knot| insert(&mut positions, knot / step));
    }

    positions.truncate(positions.partition_point(|&t| t < high * (1.0 - 1e-8)));
    positions.drain(..positions.partition_point(|&t| t <= low * (1.0 + 1e-8)));
    [low, high].into_iter().filter(|&end| end > 0.0 && end.is_finite()).for_each(|end| insert(&mut positions, end));
    positions
}

/// Puts `t` in its place, unless a neighbour there differs from it only by rounding.
fn insert(positions: &mut Vec<f64>, t: f64) {
    let place = positions.partition_point(|&earlier| earlier < t * (1.0 - 1e-9));
    if positions.get(place).is_none_or(|&next| next > t * (1.0 + 1e-9)) {
        positions.insert(place, t);
    }
}
