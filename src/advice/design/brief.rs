//! What a coarse scheme is designed for, and how a candidate is judged.

use crate::bounds::{metric::Metric, supremum::supremum};
use crate::mgrit::method::Method;
use crate::problem::spectrum::Spectrum;
use crate::scheme::Scheme;
use std::sync::Arc;

/// What the denominator of a designed function may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Poles {
    /// One real pole, so that an SDIRK with one factorisation has this function.
    Repeated,
    Any,
}

/// What a scheme is designed for.
pub struct Brief<'a> {
    /// Gives the fine steps, k and the sweeps. It is a plain two-level method.
    pub method: Method,
    pub spectrum: &'a Spectrum,
    /// With steps the exact norm is minimised, and otherwise φ.
    pub steps: Option<usize>,
    pub solves: usize,
    pub poles: Poles,
}

impl<'a> Brief<'a> {
    pub fn new(base: &Method, spectrum: &'a Spectrum, steps: Option<usize>, solves: usize, poles: Poles) -> Self {
        Self { method: Method { coarse_steps: 1, ..base.plain(base.sweeps) }, spectrum, steps, solves, poles }
    }

    pub fn metric(&self) -> Metric {
        self.steps.map_or(Metric::Factor, Metric::Exact)
    }

    pub fn with(&self, coarse: &Arc<Scheme>) -> Method {
        Method { coarse: coarse.clone(), ..self.method.clone() }
    }

    pub fn factor(&self, coarse: &Arc<Scheme>) -> f64 {
        supremum(&self.with(coarse), self.metric(), self.spectrum).value
    }

    /// The factor on h up to which a scheme stays stable on the spectrum, at the coarse step. It is below 1 if it is not.
    pub fn stable_up_to(&self, coarse: &Scheme) -> f64 {
        let (stability, k) = (&coarse.stability, self.method.k() as f64);
        let is_stable = |times: f64| match self.spectrum.scaled(k * times) {
            Spectrum::Interval { axis, low, high } => stability.unstable_from(axis, low, high).is_none(),
            Spectrum::Points(points) => points.iter().all(|&z| !stability.is_unstable_for(z)),
        };
        let mut trials = (0..120).map(|n| 1.05f64.powi(n) * if n > 60 { 1.2f64.powi(n - 60) } else { 1.0 });
        let failing = (!stability.is_a_stable()).then(|| trials.find(|&times| !is_stable(times))).flatten();
        failing.map_or(f64::INFINITY, |times| times / if times > 1.05f64.powi(60) { 1.26 } else { 1.05 })
    }

    /// Whether a scheme is of the kind and the cost that is asked for, and stable with the margin.
    pub fn admits(&self, scheme: &Scheme) -> bool {
        let is_of_kind = scheme.tableau().is_some_and(|tableau| {
            let mut diagonal = (0..tableau.stages()).map(|i| tableau.a[i][i].value).filter(|&entry| entry != 0.0);
            let first = diagonal.next();
            self.poles == Poles::Any || tableau.is_lower_triangular() && diagonal.all(|entry| Some(entry) == first)
        });
        is_of_kind && (1..=self.solves).contains(&scheme.linear_solves()) && self.stable_up_to(scheme) >= 1.0
    }
}
