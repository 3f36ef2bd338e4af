//! The largest value of a two-level quantity over a whole spectrum, and where it first exceeds 1.

use super::profile::{Peak, Profile};
use super::{metric::Metric, mode::Mode};
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::spectrum::Spectrum;
use crate::scheme::axis::Axis;
use serde::{Deserialize, Serialize};

/// The supremum of a metric over a spectrum.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Supremum {
    pub value: f64,
    /// Has an infinite part where the supremum is only approached at infinity, and is NaN for a matrix.
    pub at: Complex,
    /// If the metric exceeds 1 somewhere: the |z| below which it does not.
    pub converges_below: Option<f64>,
    pub limit_at_infinity: Option<f64>,
}

impl Supremum {
    /// A value that belongs to no one mode.
    pub fn of_matrix(value: f64) -> Self {
        Self { value, at: Complex::new(f64::NAN, 0.0), converges_below: None, limit_at_infinity: None }
    }
}

/// Where the plain two-level method peaks, with F-relaxation and with the method's own.
pub fn hints(method: &Method, spectrum: &Spectrum, steps: usize) -> Vec<Complex> {
    [0, method.sweeps.max(1)]
        .map(|sweeps| supremum(&method.plain(sweeps), Metric::Exact(steps), spectrum).at)
        .into_iter()
        .filter(|z| z.is_finite())
        .collect()
}

pub fn supremum(method: &Method, metric: Metric, spectrum: &Spectrum) -> Supremum {
    let [found] = suprema(method, [metric], spectrum);
    found
}

pub fn suprema<const N: usize>(method: &Method, metrics: [Metric; N], spectrum: &Spectrum) -> [Supremum; N] {
    let mut found = match spectrum {
        &Spectrum::Interval { axis, low, high } => metrics.map(|metric| over_interval(method, metric, axis, low, high)),
        Spectrum::Points(points) => over_points(method, metrics, points),
    };
    // Where the first failure is the start of the spectrum or one of its points, the axis tells more.
    for (supremum, metric) in
        found.iter_mut().zip(metrics).filter(|(_, metric)| matches!(metric, Metric::Factor | Metric::Exact(_)))
    {
        let is_inside = |first: f64| matches!(spectrum, Spectrum::Interval { low, .. } if *low < first);
        if let Some(first) = supremum.converges_below.filter(|&first| first > 0.0 && !is_inside(first))
            && let Some(axis) = spectrum.axis()
        {
            supremum.converges_below =
                Profile::new(method, metric, axis, 0.0, first).first_above(1.0, 0.0).or(Some(first));
        }
    }
    found
}

fn over_interval(method: &Method, metric: Metric, axis: Axis, low: f64, high: f64) -> Supremum {
    let profile = Profile::new(method, metric, axis, low, high);
    let Peak { at, value } = profile.supremum();
    let is_wanted = matches!(metric, Metric::Factor | Metric::Exact(_)) && value > 1.0 + 1e-12;
    let converges_below = is_wanted.then(|| profile.first_above(1.0, 0.0).unwrap_or(at));
    Supremum { value, at: axis.point(at), converges_below, limit_at_infinity: profile.limit_at_infinity() }
}

/// One pass for all the metrics.
fn over_points<const N: usize>(method: &Method, metrics: [Metric; N], points: &[Complex]) -> [Supremum; N] {
    fn visit<T: Scalar, const N: usize>(method: &Method, metrics: [Metric; N], z: T, found: &mut [Supremum; N]) {
        let mode = Mode::new(method, z);
        // No metric of a stable mode exceeds φ, or this bound on it, so most need not be computed.
        let bound =
            if method.is_weighted() { Metric::Factor.ceiling(method, &mode) } else { Metric::Factor.of(method, &mode) };
        for (best, metric) in found.iter_mut().zip(metrics).filter(|(best, _)| bound > best.value.min(1.0)) {
            let value = metric.of(method, &mode);
            if value > best.value || value == best.value && z.modulus() < best.at.modulus() {
                (best.value, best.at) = (value, z.complex());
            }
            if value > 1.0 + 1e-12 {
                best.converges_below = Some(z.modulus().min(best.converges_below.unwrap_or(f64::INFINITY)));
            }
        }
    }
    let mut found = [Supremum { value: -1.0, at: Complex::ZERO, converges_below: None, limit_at_infinity: None }; N];
    for &z in points {
        if z.im == 0.0 { visit(method, metrics, z.re, &mut found) } else { visit(method, metrics, z, &mut found) }
    }
    found
}

/// The most fine steps for which the exact norm is below 1. Infinite if it always is.
pub fn contracts_up_to(method: &Method, spectrum: &Spectrum) -> Option<f64> {
    let size = method.has_closed_form().then(|| supremum(method, Metric::InverseStepLimit, spectrum).value.recip())?;
    // The largest whole m below `size`, where m = N_c − 1 − ν.
    Some(((size * (1.0 - 1e-12)).ceil() + method.sweeps as f64) * method.k() as f64)
}

/// The first peak of φ on the real axis, and the z at which φ climbs back above it: the paper's ẑ_max.
pub fn plateau(method: &Method, spectrum: &Spectrum) -> Option<(Peak, f64)> {
    let &Spectrum::Interval { axis: Axis::Real, low: 0.0, high } = spectrum else { return None };
    let profile = Profile::new(method, Metric::Factor, Axis::Real, 0.0, high);
    let peak = profile.first_peak().filter(|peak| peak.value < 1.0)?;
    Some((peak, profile.first_above(peak.value * (1.0 + 1e-10), peak.at)?))
}
