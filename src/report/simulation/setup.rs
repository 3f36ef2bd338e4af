//! What a simulation is run on, and the prediction that it is held against.

use super::measurement::{SIMULATED_MODES, blocks, modes, residual_bound, residual_bound_of_blocks};
use crate::bounds::powers::{FINE, Subsystem};
use crate::error::Result;
use crate::forecast::answer::{Instability, Run};
use crate::forecast::history::norm_history;
use crate::forecast::run::{ROUNDING, Setup};
use crate::mgrit::simulate::{self, History, Plan};
use crate::mgrit::{memory::steps_in_space, method::Method};
use crate::numeric::Complex;
use crate::problem::{blocks::SystemBlock, dynamics::Dynamics, spectrum::Spectrum};
use crate::settings::checked::{Settings, Stepping};
use serde::{Deserialize, Serialize};

/// A solution that grows by less than this has lost too few digits to matter.
const LARGE_GROWTH: f64 = 1e3;

/// The run that the Simulate view makes.
pub struct SimulatedRun<'a> {
    pub settings: &'a Settings,
    pub plan: Plan,
    /// None when stepping by modes.
    pub dynamics: Option<Dynamics>,
    /// Empty in physical space, and where there are blocks.
    modes: Vec<Complex>,
    blocks: Vec<SystemBlock>,
    pub prediction: Prediction,
}

/// What the forecast says of that run. It is empty until it is set.
#[derive(Default, Deserialize, Serialize)]
pub struct Prediction {
    /// The largest factor by which a cycle, or a whole sequence of θ, can multiply the residual.
    pub bound: Option<f64>,
    pub run: Option<Run>,
    /// The norm of n cycles against n.
    pub envelope: Vec<(usize, f64)>,
}

/// Why the numbers of a run mean nothing, though its residual may have fallen.
#[derive(Clone, Copy, PartialEq)]
pub enum Breakdown {
    UnstableSteps,
    /// The solution is so large that its rounding errors are above the tolerance.
    HugeSolution,
}

impl<'a> SimulatedRun<'a> {
    pub fn new(settings: &'a Settings, pictures: bool) -> Result<Self> {
        let (method, mut plan) = (settings.focused(), Plan { pictures, ..settings.plan()? });
        method.check_steps(plan.steps)?;
        let dynamics = (settings.stepping()? == Stepping::InPhysicalSpace && !settings.problem.lacks_operator())
            .then(|| settings.problem.dynamics())
            .transpose()?;
        if let (Some(dynamics), None) = (&dynamics, settings.steps) {
            plan.steps = steps_in_space(method, dynamics, plan.steps).unwrap_or(plan.steps);
            plan.all_steps = plan.steps;
        }
        let blocks =
            if dynamics.is_some() { Vec::new() } else { blocks(settings, method, plan.steps, SIMULATED_MODES)? };
        let modes =
            if dynamics.is_some() || !blocks.is_empty() { Vec::new() } else { modes(settings, method, plan.steps)? };
        Ok(Self { settings, plan, dynamics, modes, blocks, prediction: Prediction::default() })
    }

    /// Notes on where the run is not quite the one that was asked for.
    pub fn substitutions(&self) -> impl Iterator<Item = String> {
        let is_set = matches!(self.settings.stepping(), Ok(Stepping::InPhysicalSpace)) && !self.is_in_space();
        let left_out = match self.settings.problem.system.spectrum() {
            Spectrum::Points(all)
                if (1..all.len()).contains(&self.modes.len()) && matches!(self.settings.most_modes(), Ok(None)) =>
            {
                Some(format!(
                    "To fit in memory, {} of the {} modes were run, with the worst among them.",
                    self.modes.len(),
                    all.len()
                ))
            }
            _ => None,
        };
        let by_modes = "Eigenvalues alone have no mesh, so they were stepped by modes. For physical space, pick a model problem or give a matrix.";
        let shortened = (self.plan.steps < self.settings.steps_or_default()).then(|| {
            format!(
                "No number of steps was given, and {} fit in memory. A longer run can need more iterations.",
                self.plan.steps
            )
        });
        is_set.then(|| by_modes.into()).into_iter().chain(left_out).chain(shortened)
    }

    pub fn method(&self) -> &Method {
        self.settings.focused()
    }

    pub fn unknowns(&self) -> usize {
        self.dynamics.as_ref().map_or_else(|| self.fine_modes().len(), Dynamics::size)
    }

    pub fn is_in_space(&self) -> bool {
        self.dynamics.is_some()
    }

    /// The hξ of each unknown. There are none in physical space.
    pub fn fine_modes(&self) -> Vec<Complex> {
        let of_blocks = self.blocks.iter().flat_map(SystemBlock::fine_modes).map(|parts| parts[0] + parts[1]);
        self.modes.iter().copied().chain(of_blocks).collect()
    }

    pub fn run(&self, progress: &mut dyn FnMut(&History)) -> Result<History> {
        match &self.dynamics {
            Some(dynamics) => simulate::in_space(self.method(), dynamics, self.plan, progress),
            None if self.modes.is_empty() => simulate::by_blocks(self.method(), &self.blocks, self.plan, progress),
            None => simulate::by_modes(self.method(), &self.modes, self.plan, progress),
        }
    }

    fn forecast_setup(&self) -> Result<Setup<'_>> {
        Setup::new(self.method(), &self.settings.problem.system, self.plan.steps)
    }

    /// By the same functions as the verdict. A study that has no forecast can still be run, so that is no error.
    pub fn predict(&self, with_envelope: bool) -> Prediction {
        let predict = || -> Result<Prediction> {
            let (setup, steps) = (self.forecast_setup()?, self.plan.steps);
            let (method, system, tolerance) = (setup.method, setup.system, self.plan.tolerance.max(1e-14));
            let bound = match &setup.dense {
                _ if !self.blocks.is_empty() => residual_bound_of_blocks(method, &self.blocks, steps),
                _ if self.dynamics.is_none() => residual_bound(method, &Spectrum::Points(self.modes.clone()), steps),
                Some(dense) => {
                    Some(Subsystem::Matrix(dense).powers(method, steps, true).norm(method.thetas.len(), FINE))
                }
                None => system.is_modal().then(|| residual_bound(method, system.spectrum(), steps)).flatten(),
            };
            let stable = Some(setup.fine_growth()?).filter(|(_, instability)| instability.is_none());
            let run = stable.map(|(growth, _)| setup.run(tolerance, growth, &mut |_| {})).transpose()?;
            let envelope =
                run.filter(|_| with_envelope).map(|run| norm_history(method, system, run, tolerance)).transpose()?;
            Ok(Prediction {
                bound,
                run: run.filter(|_| tolerance == self.plan.tolerance),
                envelope: envelope.unwrap_or_default(),
            })
        };
        predict().unwrap_or_default()
    }

    pub fn breakdown(&self, history: &History) -> Option<Breakdown> {
        let instability = || self.forecast_setup().and_then(|setup| setup.fine_growth()).ok().and_then(|found| found.1);
        let is_unstable = |instability: Instability| {
            matches!(instability, Instability::BlowUp(_)) || history.solution_growth > LARGE_GROWTH
        };
        match history.solution_growth {
            ..10.0 => None,
            _ if instability().is_some_and(is_unstable) => Some(Breakdown::UnstableSteps),
            growth => {
                (growth > LARGE_GROWTH && ROUNDING * growth > self.plan.tolerance).then_some(Breakdown::HugeSolution)
            }
        }
    }

    /// Whether the run ended by the exactness property and not by contraction.
    pub fn is_by_exactness(&self, history: &History) -> bool {
        let (needed, used) = (self.method().exact_after(self.plan.steps).unwrap_or(usize::MAX), history.iterations());
        let is_late_collapse = history.rho().is_some_and(|rho| rho >= 0.9) && 3 * used >= needed;
        history.converged && (used >= needed || is_late_collapse)
    }
}
