//! The convergence factor that a run by modes measures, and the bound that goes with it.

use crate::bounds::cycle_norm::{CycleNorm, LONG_RUN};
use crate::bounds::metric::Metric;
use crate::bounds::powers::{ROUGH, Subsystem};
use crate::bounds::supremum::{hints, supremum};
use crate::error::{Error, Result};
use crate::forecast::blocks::sample;
use crate::forecast::sample::simulated;
use crate::mgrit::{
    method::Method,
    simulate::{by_blocks, by_modes},
};
use crate::numeric::{Complex, format::factor};
use crate::problem::blocks::{BlockSet, SystemBlock};
use crate::problem::sample::Sampling;
use crate::problem::spectrum::Spectrum;
use crate::report::document::{number, object};
use crate::report::table::BLANK;
use crate::settings::checked::Settings;
use serde_json::Value;

/// Of a problem that falls into blocks, at most so many modes are simulated.
pub const SIMULATED_MODES: usize = 4096;

/// Unless the user says how many modes to run, modes times C-points stay below this: 512 MiB of complex numbers.
const AUTOMATIC_VALUES: usize = 1 << 25;

fn modes_that_fit(method: &Method, steps: usize) -> usize {
    (AUTOMATIC_VALUES / (steps / method.k() + 16)).max(16)
}

/// The modes to simulate, by growing |z|. An interval is sampled, and its worst mode is among them.
pub fn modes(settings: &Settings, method: &Method, steps: usize) -> Result<Vec<Complex>> {
    let (spectrum, wanted) = (settings.problem.system.spectrum(), settings.most_modes()?);
    if !settings.problem.system.has_one_operator() {
        let message = "these matrices need not share their eigenvectors, so they can be stepped only in physical space";
        return Err(Error::of("stepper", message));
    }
    let fitting = modes_that_fit(method, steps);
    if !settings.problem.system.has_eigenvalues() {
        return Ok(settings.problem.system.stand_in_modes().sample(Sampling::of_run(wanted.unwrap_or(fitting), steps)));
    }
    Ok(simulated(method, spectrum, steps, wanted, fitting))
}

/// The blocks to simulate, where the problem has any: all of them if they are few, and else the forecast's sample.
pub fn blocks(settings: &Settings, method: &Method, steps: usize, most: usize) -> Result<Vec<SystemBlock>> {
    let (Some(all), most) =
        (settings.problem.system.blocks(), settings.most_modes()?.unwrap_or(modes_that_fit(method, steps)).min(most))
    else {
        return Ok(Vec::new());
    };
    let width = if let BlockSet::Aliases(meshes) = all.set { meshes.block_width() } else { 1 };
    let count = (most / width).max(1);
    let whole = Some(all.all_up_to(count)).filter(|whole| whole.len() <= count && !all.is_sampled());
    let blocks = whole.unwrap_or_else(|| sample(method, all, steps));
    Ok(blocks.iter().copied().step_by(blocks.len().div_ceil(count)).collect())
}

/// `residual_bound`, for blocks.
pub fn residual_bound_of_blocks(method: &Method, blocks: &[SystemBlock], steps: usize) -> Option<f64> {
    let norm = |&block: &SystemBlock| {
        let block = Subsystem::Block(block);
        block
            .closed_norm(method, steps)
            .unwrap_or_else(|| block.powers(method, steps, true).norm(method.thetas.len(), ROUGH / 8.0))
    };
    let is_affordable = method.has_closed_form() || blocks.len() as f64 * (steps / method.k()) as f64 <= 4e5;
    blocks.iter().filter(|_| is_affordable).map(norm).reduce(f64::max)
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
        if !settings.focused().allows(method) {
            return Err(Error::of(
                "show",
                "given propagators have two levels only, so there is no factor against the levels",
            ));
        }
        let blocks = blocks(settings, method, plan.steps, SIMULATED_MODES)?;
        if !blocks.is_empty() {
            let rho = by_blocks(method, &blocks, plan, &mut |_| {})?.rho();
            return Ok(Self { rho, bound: residual_bound_of_blocks(method, &blocks, plan.steps) });
        }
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
