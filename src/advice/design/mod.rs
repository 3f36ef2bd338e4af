//! A coarse scheme designed to order: the stability function with the least factor, for a given number of solves.
//!
//! `objective` is the factor on a sample of the spectrum, `search` minimises it, and `realisation` makes a tableau of the
//! result. The factor that is reported is that of the tableau's printed digits, by the same code as the verdict.

mod objective;
pub mod realisation;
mod search;

use crate::bounds::{metric::Metric, supremum::supremum};
use crate::input::tableau::{self, Form};
use crate::mgrit::method::Method;
use crate::problem::spectrum::Spectrum;
use crate::scheme::Scheme;
use objective::{Objective, STEP_MARGIN};
use std::rc::Rc;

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

/// The best scheme that was found.
pub struct Design {
    /// Its tableau as plain text.
    pub text: String,
    /// As it reads back from the text.
    pub scheme: Rc<Scheme>,
    pub factor: f64,
}

impl<'a> Brief<'a> {
    pub fn new(base: &Method, spectrum: &'a Spectrum, steps: Option<usize>, solves: usize, poles: Poles) -> Self {
        Self { method: Method { coarse_steps: 1, ..base.plain(base.sweeps) }, spectrum, steps, solves, poles }
    }

    pub fn metric(&self) -> Metric {
        self.steps.map_or(Metric::Factor, Metric::Exact)
    }

    pub fn with(&self, coarse: &Rc<Scheme>) -> Method {
        Method { coarse: coarse.clone(), ..self.method.clone() }
    }

    pub fn factor(&self, coarse: &Rc<Scheme>) -> f64 {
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

    /// None if no function is stable on the spectrum. `progress` gets the share of the work that is done.
    pub fn design(&self, progress: &mut dyn FnMut(f64)) -> Option<Design> {
        let found = search::candidates(&Objective::new(self), self.poles, progress);
        let realised = found.into_iter().filter_map(|function| {
            let text = realisation::text(&function)?;
            let Form::Tableau(symbolic) = tableau::read(&text).ok()?.form else { return None };
            let scheme = Rc::new(Scheme::from_tableau(symbolic.tableau(false).ok()?).ok()?);
            let is_stable = self.stable_up_to(&scheme) >= STEP_MARGIN / 1.1;
            is_stable.then(|| Design { factor: self.factor(&scheme), text, scheme })
        });
        realised.min_by(|a, b| a.factor.total_cmp(&b.factor))
    }
}
