//! Everything that the theory says about one method on one spectrum.

use crate::bounds::cycle_norm::{CycleNorm, MAX_POINTS};
use crate::bounds::metric::Metric;
use crate::bounds::supremum::{Supremum, hints, suprema, supremum};
use crate::error::{Error, Result};
use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::problem::spectrum::Spectrum;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Converges,
    Stalls,
    Diverges,
    Unstable,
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
