//! The set of z = hξ that a study is about.

use super::eigen::BAND;
use crate::numeric::{Complex, scalar::Scalar};
use crate::scheme::axis::Axis;

/// The z that stands for infinity, where the modes of algebraic unknowns lie at every step size. Every scheme is at its
/// limit there, to rounding.
pub const ALGEBRAIC: Complex = Complex::new(1e24, 0.0);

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
            Self::Points(points) => {
                Self::Points(points.iter().map(|&z| if z == ALGEBRAIC { z } else { z * factor }).collect())
            }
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

    /// The least and the greatest |z|, without the modes of algebraic unknowns.
    pub fn extent(&self) -> (f64, f64) {
        match self {
            &Self::Interval { low, high, .. } => (low, high),
            Self::Points(points) => points
                .iter()
                .filter(|&&z| z != ALGEBRAIC)
                .map(|z| z.modulus())
                .fold((f64::INFINITY, 0.0), |(low, high), r| (low.min(r), high.max(r))),
        }
    }
}

/// Puts eigenvalues that miss an axis only by an eigensolver's rounding onto it, since a real part of
/// −1e-16 would otherwise make a mode grow. Returns the real parts of the growing modes that this removed.
/// The error of the smallest ones is relative to `finest_scale`, or else to the largest.
pub fn remove_dust(eigenvalues: &mut [Complex], finest_scale: Option<f64>) -> Vec<f64> {
    let largest = eigenvalues.iter().map(|xi| xi.modulus()).filter(|size| size.is_finite()).fold(0.0, f64::max);
    let mut removed = Vec::new();
    for xi in eigenvalues {
        let dust = 1e-12 * finest_scale.map_or(largest, |finest| (BAND * xi.modulus()).max(finest).min(largest));
        let Complex { re, im } = *xi;
        let is_zero = re.abs().max(im.abs()) <= 1e-3 * dust && im != 0.0;
        if is_zero || re.abs() <= dust && (re < 0.0 || re <= 1e-9 * im.abs()) {
            removed.extend((re < 0.0).then_some(re));
            xi.re = 0.0;
        }
        if is_zero || im.abs() <= dust.min(1e-9 * re.abs()) {
            xi.im = 0.0;
        }
    }
    removed
}
