//! The set of z = hξ that a study is about.

use crate::numeric::{Complex, scalar::Scalar};
use crate::scheme::axis::Axis;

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
