//! The convergence factor that a run by modes measures, and the bound that goes with it.

use crate::bounds::cycle_norm::{CycleNorm, LONG_RUN};
use crate::bounds::metric::Metric;
use crate::bounds::supremum::{hints, supremum};
use crate::error::Result;
use crate::mgrit::{method::Method, simulate::by_modes};
use crate::numeric::{Complex, format::factor};
use crate::problem::spectrum::Spectrum;
use crate::report::document::{number, object};
use crate::report::table::BLANK;
use crate::settings::checked::Settings;
use serde_json::Value;

/// The modes to simulate, by growing |z|. An interval is sampled, and its worst mode is among them.
pub fn modes(settings: &Settings, method: &Method, steps: usize) -> Result<Vec<Complex>> {
    let (spectrum, wanted) = (&settings.problem.system.spectrum, settings.most_modes()?);
    if !settings.problem.system.has_eigenvalues() {
        return Ok(settings.problem.system.stand_in_modes().sample(wanted.unwrap_or(usize::MAX), (0.0, 0.0)));
    }
    if matches!(spectrum, Spectrum::Points(_)) {
        return Ok(spectrum.sample(wanted.unwrap_or(usize::MAX), (0.0, 0.0)));
    }
    let mut modes = spectrum.sample(wanted.unwrap_or(64), (0.3 / steps as f64, 1e3));
    let last = modes.len() - 1;
    for hint in hints(method, spectrum, steps) {
        let place = modes.partition_point(|z| z.norm() < hint.norm());
        if (1..last).contains(&place) {
            modes[place] = hint;
        }
    }
    Ok(modes)
}

/// The largest factor by which a cycle, or a whole sequence of θ, can multiply the residual.
pub fn residual_bound(method: &Method, spectrum: &Spectrum, steps: usize) -> Option<f64> {
    if method.has_closed_form() {
        return Some(supremum(method, Metric::Exact(steps), spectrum).value);
    }
    let norm = CycleNorm { method, steps, cycles: method.thetas.len(), of_residual: true };
    (steps / method.k() <= LONG_RUN / 8).then(|| norm.survey(spectrum, &hints(method, spectrum, steps)).value)
}

pub const MEASURED: (&str, &str) = ("Measured ρ", "the largest ratio of successive residuals, above rounding");
pub const BOUND: (&str, &str) = ("Bound", "the exact norm of one cycle on the residual, over the simulated modes");

/// The factor ρ of one run by modes, and its bound.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub rho: Option<f64>,
    pub bound: Option<f64>,
}

impl Measurement {
    pub fn new(settings: &Settings, method: &Method) -> Result<Self> {
        let plan = settings.plan()?;
        method.check_steps(plan.steps)?;
        let modes = modes(settings, method, plan.steps)?;
        let rho = by_modes(method, &modes, plan, &mut |_| {})?.rho();
        Ok(Self { rho, bound: residual_bound(method, &Spectrum::Points(modes), plan.steps) })
    }

    pub fn cells(self) -> [String; 2] {
        [self.rho, self.bound].map(|value| value.map_or(BLANK.into(), |value| factor(value, 3)))
    }

    pub fn json(self, label: &str, method: &Method) -> Value {
        object([
            ("row", label.into()),
            ("k", method.hierarchy().into()),
            ("relax", method.relaxation().into()),
            ("rho", number(self.rho)),
            ("bound", number(self.bound)),
        ])
    }
}
