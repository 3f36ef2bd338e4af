//! The modes that stand for a spectrum, for each purpose that needs some.

use super::spectrum::Spectrum;
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, scalar::Scalar, search::log_spaced};
use crate::scheme::axis::Axis;
use std::collections::BTreeMap;

/// One part of a split operator that reaches infinity is sampled up to this |hξ|, and one that reaches zero from its
/// inverse square root.
pub const STIFFEST: f64 = 1e8;
/// Over a run of N steps, a mode with |hξ| below this over N hardly changes, and is no trouble.
const SLOWEST: f64 = 0.3;
/// Above this |hξ| every usual scheme is near its limit at infinity.
const STIFF: f64 = 1e3;

/// What a sample is for.
#[derive(Clone, Copy)]
pub enum Sampling {
    /// At most `count` modes. An interval that reaches zero or infinity is cut off at the ends of `window`.
    Spread { count: usize, window: (f64, f64) },
    /// To count the iterations of a run: 128 of a list, or 8 a decade of the real axis and 20 of the imaginary one, all
    /// times `density`. A mode stands for its conjugate too.
    Counting { steps: usize, density: f64 },
    /// About so many values of one part of a split operator, at even steps in both |z| and its logarithm.
    OnePart(usize),
}

impl Sampling {
    /// At most `count` of the modes that matter in a run of so many steps.
    pub fn of_run(count: usize, steps: usize) -> Self {
        Self::Spread { count, window: (SLOWEST / steps as f64, STIFF) }
    }
}

impl Spectrum {
    /// By growing |z|, unless it is `OnePart` of an interval.
    pub fn sample(&self, sampling: Sampling) -> Vec<Complex> {
        let (axis, low, high) = match self {
            Self::Points(points) => return of_list(points, sampling),
            &Self::Interval { axis, low, high } => (axis, low, high),
        };
        sizes(axis, low, high, sampling).into_iter().map(|t| axis.point(t)).collect()
    }
}

fn of_list(points: &[Complex], sampling: Sampling) -> Vec<Complex> {
    let mut modes = match sampling {
        Sampling::Spread { count, .. } => thinned(points, count),
        Sampling::OnePart(count) => thinned(points, 2 * count),
        Sampling::Counting { density, .. } => {
            let fastest = points.iter().copied().filter(|z| z.re < 0.0).min_by(|a, b| a.re.total_cmp(&b.re));
            let modes = thinned(points, (128.0 * density) as usize).into_iter().chain(fastest);
            modes.map(|z| Complex::new(z.re, z.im.abs())).collect()
        }
    };
    sort_by_number(&mut modes, Complex::norm_sqr);
    if let Sampling::Counting { .. } = sampling {
        modes.dedup();
    }
    modes
}

/// The values of |z| in an interval.
fn sizes(axis: Axis, low: f64, high: f64, sampling: Sampling) -> Vec<f64> {
    match sampling {
        Sampling::Spread { count, window } => {
            let top = if high.is_finite() { high } else { window.1.max(100.0 * low) };
            let bottom = low.max(window.0.min(top / 100.0));
            log_spaced(bottom, top, if bottom < top { count } else { 1 }).collect()
        }
        Sampling::Counting { steps, density } => {
            let top = high.min(STIFF.max(10.0 * low));
            let bottom = low.max((SLOWEST / steps as f64).min(top / 10.0));
            let per_decade = density * if axis == Axis::Real { 8.0 } else { 20.0 };
            let count = if bottom < top { 2 + (per_decade * (top / bottom).log10()) as usize } else { 1 };
            let stiff = [10.0, 1e3, 1e9].map(|times| top * times).into_iter().filter(|&t| t < high);
            let end = (top < high && high.is_finite()).then_some(high);
            log_spaced(bottom, top, count.min((400.0 * density) as usize)).chain(stiff).chain(end).collect()
        }
        Sampling::OnePart(count) => {
            let high = high.min(STIFFEST.max(10.0 * low));
            let bottom = low.max(STIFFEST.sqrt().recip().min(high / 100.0));
            let even = (0..count / 3).map(|i| low + (high.min(low + 20.0) - low) * i as f64 / (count / 3) as f64);
            even.chain(log_spaced(bottom, high, count)).collect()
        }
    }
}

/// Coordinates in which the bounds vary at about the same rate everywhere: the logarithm of |z|, and
/// that of its angle from the imaginary axis.
pub fn chart(z: Complex) -> (f64, f64) {
    let radius = z.modulus().max(1e-300);
    (radius.ln().max(-40.0), (z.re / radius * 100.0).asinh())
}

/// At most `count` of the points, spread evenly in `chart` coordinates. Each cell is represented by
/// its least damped point, and the outermost point is always kept.
pub fn thinned(points: &[Complex], count: usize) -> Vec<Complex> {
    if points.len() <= count {
        return points.to_vec();
    }
    let outermost =
        points.iter().copied().fold(points[0], |far, z| if z.norm_sqr() > far.norm_sqr() { z } else { far });
    let mut kept: Vec<_> = points.iter().map(|&z| (chart(z), z)).collect();
    let span = |pick: fn((f64, f64)) -> f64| {
        let (low, high) = kept
            .iter()
            .map(|point| pick(point.0))
            .fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        high - low
    };
    let mut cell = (span(|at| at.0).max(span(|at| at.1)) / (16 * count) as f64).max(1e-12);
    while kept.len() >= count.max(5) {
        let mut cells = BTreeMap::new();
        for (at, z) in kept {
            let holder = cells.entry(((at.0 / cell).floor() as i64, (at.1 / cell).floor() as i64)).or_insert((at, z));
            if (-at.1, at.0) > (-holder.0.1, holder.0.0) {
                *holder = (at, z);
            }
        }
        kept = cells.into_values().collect();
        cell *= (kept.len() as f64 / count as f64).sqrt().max(1.1);
    }
    [outermost]
        .into_iter()
        .chain(kept.into_iter().map(|point| point.1).filter(|&z| z != outermost))
        .take(count)
        .collect()
}
