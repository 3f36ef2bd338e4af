//! The forecast for each method of a study, which the verdict, the table and the curves share.

use crate::bounds::supremum::{contracts_up_to, plateau};
use crate::error::Result;
use crate::forecast::answer::{Forecast, Verdict};
use crate::mgrit::method::Method;
use crate::problem::spectrum::ALGEBRAIC;
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;
use std::sync::OnceLock;

/// The forecast for one method of one pair, and the further figures that its row of the table shows.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub pair: usize,
    /// Its place among the pair's methods.
    pub index: usize,
    pub method: Method,
    /// Where some modes grow and no steps are given, it is for the other modes.
    pub forecast: Forecast,
    /// In that case, the forecast for all the modes.
    pub with_growing_modes: Option<Forecast>,
    /// The iterations that are enough, where it converges.
    pub iterations: Option<f64>,
    /// Off the real axis: the most steps for which a cycle contracts.
    pub contracts_up_to: Option<f64>,
    /// The z at which φ climbs back above its first peak: the paper's ẑ max.
    pub plateau_end: Option<f64>,
    /// The norm of the study's number of cycles, if that is more than one.
    pub of_cycles: Option<f64>,
    /// The norm of n cycles against n, once it has been charted.
    pub norm_history: OnceLock<Vec<(usize, f64)>>,
}

impl Outcome {
    pub fn new(settings: &Settings, pair: usize, index: usize, mut whole: Forecast) -> Result<Self> {
        let (method, system) = (settings.pairs[pair].methods[index].clone(), &settings.problem.system);
        for supremum in
            [&mut whole.factor, &mut whole.exact].into_iter().flatten().filter(|found| found.at == ALGEBRAIC)
        {
            supremum.at.re = f64::INFINITY;
        }
        let phi = whole.factor.filter(|_| system.is_modal());
        let is_limited = system.spectrum().axis() != Some(Axis::Real)
            && whole.verdict != Verdict::Unstable
            && phi.is_some_and(|phi| phi.value >= 1.0);
        // The plateau tells something where the supremum is a second rise, and the first peak is of use.
        let rises_again = phi.is_some_and(|phi| phi.at.re.is_infinite() && phi.value <= 1.0 && method.sweeps == 0);
        let (forecast, with_growing_modes) = match whole.decaying.take().filter(|_| whole.instability.is_none()) {
            Some(decaying) => (*decaying, Some(whole)),
            None => (whole, None),
        };
        Ok(Self {
            iterations: forecast.iterations(&method, settings.tolerance()?),
            contracts_up_to: is_limited.then(|| contracts_up_to(&method, system.spectrum())).flatten(),
            plateau_end: rises_again.then(|| plateau(&method, system.spectrum())).flatten().map(|(_, z)| z),
            pair,
            index,
            method,
            forecast,
            with_growing_modes,
            of_cycles: None,
            norm_history: OnceLock::new(),
        })
    }

    /// The factor of one cycle.
    pub fn value(&self) -> f64 {
        self.forecast.deciding().value
    }

    /// Orders from good to bad.
    pub fn badness(&self, other: &Self) -> std::cmp::Ordering {
        let count = |outcome: &Self| outcome.iterations.unwrap_or(f64::INFINITY);
        let reach = |outcome: &Self| outcome.forecast.deciding().converges_below.unwrap_or(0.0);
        (self.forecast.verdict.cmp(&other.forecast.verdict))
            .then(count(self).total_cmp(&count(other)))
            .then(reach(other).total_cmp(&reach(self)))
            .then(self.value().total_cmp(&other.value()))
    }
}
