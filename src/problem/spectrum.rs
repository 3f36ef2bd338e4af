//! The set of z = hξ that a study is about.

use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, scalar::Scalar, search::log_spaced};
use crate::scheme::axis::Axis;
use std::collections::BTreeMap;

/// The values of z = hξ: a stretch of an axis, or a list.
#[derive(Clone, Debug)]
pub enum Spectrum {
    /// `high` may be infinite.
    Interval {
        axis: Axis,
        low: f64,
        high: f64,
    },
    Points(Vec<Complex>),
}

impl Spectrum {
    pub fn scaled(&self, factor: f64) -> Self {
        match self {
            &Self::Interval { axis, low, high } => Self::Interval { axis, low: low * factor, high: high * factor },
            Self::Points(points) => Self::Points(points.iter().map(|z| z * factor).collect()),
        }
    }

    /// The half-line that holds the whole spectrum or its mirror image, if there is one.
    pub fn axis(&self) -> Option<Axis> {
        match self {
            Self::Interval { axis, .. } => Some(*axis),
            Self::Points(points) if points.iter().all(|z| z.im == 0.0 && z.re >= 0.0) => Some(Axis::Real),
            Self::Points(points) => points.iter().all(|z| z.re == 0.0).then_some(Axis::Imaginary),
        }
    }

    /// The half-line, if the spectrum is all of it.
    pub fn whole_axis(&self) -> Option<Axis> {
        if let &Self::Interval { axis, low: 0.0, high: f64::INFINITY } = self { Some(axis) } else { None }
    }

    /// The modes that do not grow, if there are modes of both kinds.
    pub fn decaying_part(&self) -> Option<Self> {
        let Self::Points(points) = self else { return None };
        points.iter().any(|z| z.re < 0.0).then_some(())?;
        let decaying: Vec<_> = points.iter().copied().filter(|z| z.re >= 0.0).collect();
        (!decaying.is_empty()).then_some(Self::Points(decaying))
    }

    /// The least and the greatest |z|.
    pub fn extent(&self) -> (f64, f64) {
        match self {
            &Self::Interval { low, high, .. } => (low, high),
            Self::Points(points) => points
                .iter()
                .map(|z| z.modulus())
                .fold((f64::INFINITY, 0.0), |(low, high), r| (low.min(r), high.max(r))),
        }
    }

    /// At most `count` points that stand for the spectrum, by growing |z|. An interval that reaches
    /// zero or infinity is cut off at the ends of `window`.
    pub fn sample(&self, count: usize, window: (f64, f64)) -> Vec<Complex> {
        let mut points = match self {
            &Self::Interval { axis, low, high } => {
                let top = if high.is_finite() { high } else { window.1.max(100.0 * low) };
                let bottom = low.max(window.0.min(top / 100.0));
                log_spaced(bottom, top, if bottom < top { count } else { 1 }).map(|t| axis.point(t)).collect()
            }
            Self::Points(points) => thinned(points, count),
        };
        sort_by_number(&mut points, Complex::norm_sqr);
        points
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

/// Whether the values look like those of J in u′ = Ju, which decay to the left.
pub fn looks_like_jacobian(eigenvalues: &[Complex]) -> bool {
    let (real, size) = eigenvalues.iter().fold((0.0, 0.0), |(real, size), xi| (real + xi.re, size + xi.modulus()));
    real < -1e-12 * size
}

/// Puts eigenvalues that miss an axis only by an eigensolver's rounding onto it, since a real part of
/// −1e-16 would otherwise make a mode grow. Returns how many growing modes that removed.
pub fn remove_dust(eigenvalues: &mut [Complex]) -> usize {
    let dust = 1e-12 * eigenvalues.iter().map(|xi| xi.modulus()).fold(0.0, f64::max);
    let mut removed = 0;
    for xi in eigenvalues {
        let Complex { re, im } = *xi;
        let is_zero = re.abs().max(im.abs()) <= 1e-3 * dust && im != 0.0;
        if is_zero || re.abs() <= dust && (re < 0.0 || re <= 1e-9 * im.abs()) {
            removed += usize::from(re < 0.0);
            xi.re = 0.0;
        }
        if is_zero || im.abs() <= dust.min(1e-9 * re.abs()) {
            xi.im = 0.0;
        }
    }
    removed
}
