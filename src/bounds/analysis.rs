//! Everything that the theory says about one method on one spectrum.

use super::cycle_norm::{CycleNorm, MAX_POINTS};
use super::profile::{Peak, Profile};
use super::{metric::Metric, mode::Mode};
use crate::error::{Error, Result};
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::spectrum::Spectrum;
use crate::scheme::axis::Axis;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Converges,
    Stalls,
    Diverges,
    Unstable,
}

/// The supremum of a metric over a spectrum.
#[derive(Clone, Copy, Debug)]
pub struct Supremum {
    pub value: f64,
    /// Has an infinite part where the supremum is only approached at infinity.
    pub at: Complex,
    /// If the metric exceeds 1 somewhere: the |z| below which it does not.
    pub converges_below: Option<f64>,
    pub limit_at_infinity: Option<f64>,
}

#[derive(Debug)]
pub struct Analysis {
    pub verdict: Verdict,
    /// φ. It is a two-level quantity, so a deeper hierarchy has none.
    pub factor: Option<Supremum>,
    pub exact: Option<Supremum>,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// The exact norm against |z|, where it has no closed form.
    pub exact_curve: Vec<(f64, f64)>,
    /// If the fine scheme is unstable: the |z| below which it is not.
    pub stable_below: Option<f64>,
}

impl Analysis {
    /// The one that decides the verdict.
    pub fn deciding(&self) -> Supremum {
        self.exact.or(self.factor).unwrap_or(Supremum {
            value: f64::INFINITY,
            at: Complex::ZERO,
            converges_below: None,
            limit_at_infinity: None,
        })
    }

    /// The iterations that the bound guarantees to be enough.
    pub fn iterations(&self, method: &Method, steps: Option<usize>, tolerance: f64) -> Option<f64> {
        let rounds = (tolerance.ln() / self.deciding().value.ln()).ceil().max(1.0);
        let exactness = steps.and_then(|steps| method.exact_after(steps)).map_or(f64::INFINITY, |cycles| cycles as f64);
        (self.verdict == Verdict::Converges)
            .then_some((rounds * method.thetas.len() as f64).min(exactness))
            .filter(|count| count.is_finite())
    }
}

pub fn analyse(method: &Method, spectrum: &Spectrum, steps: Option<usize>) -> Result<Analysis> {
    let is_two_level = method.factors.len() == 1;
    let stable_below = fine_instability(method, spectrum);
    let mut analysis = Analysis {
        verdict: Verdict::Unstable,
        factor: None,
        exact: None,
        lower: None,
        upper: None,
        exact_curve: Vec::new(),
        stable_below,
    };
    match steps {
        None if !is_two_level => {
            return Err(Error::of(
                "steps",
                "more than two levels need a number of steps: no bound is known for any number of them",
            ));
        }
        None => analysis.factor = Some(supremum(method, Metric::Factor, spectrum)),
        Some(steps) if method.has_closed_form() => {
            let [factor, exact, lower, upper] = suprema(
                method,
                [Metric::Factor, Metric::Exact(steps), Metric::Lower(steps), Metric::Upper(steps)],
                spectrum,
            );
            (analysis.factor, analysis.exact) = (Some(factor), Some(exact));
            [analysis.lower, analysis.upper] =
                [lower, upper].map(|bound| Some(bound.value).filter(|value| value.is_finite()));
        }
        Some(steps) if steps / method.k() > MAX_POINTS => {
            return Err(Error::of(
                "steps",
                format!(
                    "with more levels, a weight or several θ, the exact norm is limited to {MAX_POINTS} coarse steps"
                ),
            ));
        }
        Some(steps) => {
            analysis.factor = is_two_level.then(|| supremum(method, Metric::Factor, spectrum));
            let survey = CycleNorm { method, steps, cycles: method.thetas.len(), of_residual: false }
                .survey(spectrum, &hints(method, spectrum, steps));
            let converges_below = survey
                .curve
                .iter()
                .position(|point| point.1 > 1.0)
                .map(|first| first.checked_sub(1).map_or(0.0, |last| survey.curve[last].0));
            analysis.exact =
                Some(Supremum { value: survey.value, at: survey.at, converges_below, limit_at_infinity: None });
            analysis.exact_curve = survey.curve;
        }
    }
    analysis.verdict = match analysis.deciding().value {
        _ if stable_below.is_some() => Verdict::Unstable,
        value if (value - 1.0).abs() <= 1e-12 => Verdict::Stalls,
        ..1.0 => Verdict::Converges,
        _ => Verdict::Diverges,
    };
    for supremum in [&mut analysis.factor, &mut analysis.exact].into_iter().flatten() {
        supremum.converges_below = supremum.converges_below.into_iter().chain(stable_below).reduce(f64::min);
    }
    Ok(analysis)
}

/// Where the plain two-level method peaks, with F-relaxation and with the method's own.
pub fn hints(method: &Method, spectrum: &Spectrum, steps: usize) -> Vec<Complex> {
    let plain = |sweeps| Method {
        factors: vec![method.k()],
        sweeps,
        c_weight: 1.0,
        correction_weight: 1.0,
        thetas: vec![1.0],
        ..method.clone()
    };
    [0, method.sweeps.max(1)]
        .map(|sweeps| supremum(&plain(sweeps), Metric::Exact(steps), spectrum).at)
        .into_iter()
        .filter(|z| z.is_finite())
        .collect()
}

/// The |z| below which the fine steps are stable, if they are unstable somewhere on the spectrum.
pub fn fine_instability(method: &Method, spectrum: &Spectrum) -> Option<f64> {
    let of = |(scheme, _): (&crate::scheme::Scheme, usize)| {
        let stability = &scheme.stability;
        let first = match spectrum {
            &Spectrum::Interval { axis, low, high } => stability.unstable_from(axis, low, high),
            Spectrum::Points(points) => {
                let is_safe = |z: &Complex| z.re >= 0.0;
                let is_a_stable = stability.is_a_stable();
                points
                    .iter()
                    .filter(|z| !(is_a_stable && is_safe(z) || stability.is_stable_at(-*z)))
                    .map(|z| z.norm())
                    .reduce(f64::min)
            }
        }?;
        Some(spectrum.axis().map_or(first, |axis| stability.stable_up_to(axis).min(first)))
    };
    method.fine_parts().filter_map(of).reduce(f64::min)
}

pub fn supremum(method: &Method, metric: Metric, spectrum: &Spectrum) -> Supremum {
    let [found] = suprema(method, [metric], spectrum);
    found
}

fn suprema<const N: usize>(method: &Method, metrics: [Metric; N], spectrum: &Spectrum) -> [Supremum; N] {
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
