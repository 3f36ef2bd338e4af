//! The iterations of one method over a given number of steps, by the best means that can be afforded.

use super::answer::{Basis, Count, Instability, Run};
use super::bound::upper_count;
use super::counter::{IterationCounter, Miss, WorstFirst};
use super::stability::{blow_up, growth_in_space, growth_of_matrix, growth_of_modes, unstable_eigenvalues};
use super::{blocks, measured, sample};
use crate::bounds::metric::Metric;
use crate::bounds::powers::of_stepper;
use crate::bounds::powers::{MAX_POINTS, Subsystem};
use crate::bounds::supremum::supremum;
use crate::error::{Error, Result};
use crate::mgrit::dense::DenseSteps;
use crate::mgrit::stepper::SimulatedStepper;
use crate::mgrit::{method::Method, simulate::OVERFLOW};
use crate::numeric::Complex;
use crate::numeric::approx::Approx;
use crate::problem::system::{System, WholeMatrix};
use crate::scheme::Scheme;
use crate::scheme::axis::Axis;

/// A matrix is judged exactly up to so many unknowns, and while their square times the coarse steps is below the second.
pub const MAX_DENSE_UNKNOWNS: usize = 256;
const MAX_DENSE_WORK: f64 = 128.0 * 128.0 * 1024.0;
/// The work that probes may do, in the units of `Subsystem::work`: some seconds.
const PROBING_WORK: f64 = 4e9;
/// The norms take about ten times the work of the probes, so they follow only where the probes took less than this.
const CONFIRMED_WORK_OF_MODES: f64 = 2e8;
/// A matrix has one norm to take, not one for each mode near the worst, so it can afford more.
const CONFIRMED_WORK_OF_MATRIX: f64 = 1.5e9;
/// A run that exactness does not end is followed for so many cycles at most.
const MOST_CYCLES: usize = 10_000;

/// Every level resolves the slow modes of diffusion if the longest stretch that is judged holds so many steps of the last.
const RESOLVING_STEPS: f64 = 256.0;
/// A residual can fall to about this share of the largest numbers in its run.
pub const ROUNDING: f64 = 5e-17;
/// Steps with a larger relative error than this have lost digits to cancellation.
const USUAL_ROUNDING: f64 = 1e-14;

/// A method on a system over a number of steps, made ready to be judged.
pub struct Setup<'a> {
    pub method: &'a Method,
    pub system: &'a System,
    pub steps: usize,
    /// The steps of each level, for a matrix that is small enough.
    pub dense: Option<DenseSteps>,
    /// A measured run is given up after so many cycles.
    pub budget: usize,
}

impl<'a> Setup<'a> {
    pub fn new(method: &'a Method, system: &'a System, steps: usize) -> Result<Self> {
        let steps = method.steps_at_once(steps);
        method.check_steps(steps)?;
        let points = steps / method.k();
        // Slow modes of diffusion are harmless where even the last level resolves them, so a part of such a run will do.
        let is_shallow =
            method.spans().last().is_some_and(|span| RESOLVING_STEPS * span <= method.k() as f64 * MAX_POINTS as f64);
        let is_diffusion = system.is_modal() && system.spectrum().axis() == Some(Axis::Real);
        let most = if method.space.is_some() { MAX_POINTS / 16 } else { MAX_POINTS };
        if points > most && !method.has_closed_form() && !(is_diffusion && is_shallow) {
            let message = format!(
                "this method is judged over at most {most} coarse steps, and has {points}: ask about one window of the run"
            );
            return Err(Error::of("steps", message));
        }
        let is_small = |matrix: &&WholeMatrix| {
            let n = matrix.dynamics.size();
            n <= MAX_DENSE_UNKNOWNS && (n * n + 64) as f64 * points as f64 <= MAX_DENSE_WORK * 1.01
        };
        let dense = system.matrix().filter(is_small).map(|matrix| DenseSteps::of_method(method, &matrix.dynamics));
        Ok(Self { method, system, steps, dense: dense.transpose()?, budget: measured::MAX_CYCLES })
    }

    pub fn basis(&self) -> Basis {
        match self.system {
            System::Matrix(_) if self.dense.is_none() => Basis::Measured,
            System::Matrix(_) => Basis::Matrix,
            _ if self.method.space.is_some() => Basis::Matrix,
            _ => Basis::Modes,
        }
    }

    /// The largest factor by which the fine steps multiply the solution, and whether that is an instability.
    pub fn fine_growth(&self) -> Result<(f64, Option<Instability>)> {
        let Self { method, system, steps, .. } = *self;
        if let Some(instability) = unstable_eigenvalues(method, system) {
            return Ok((f64::INFINITY, Some(instability)));
        }
        let System::Matrix(matrix) = system else { return Ok((growth_of_modes(method, system, steps), None)) };
        let intervals = steps / method.k();
        let growth = match &self.dense {
            Some(dense) => growth_of_matrix(&mut dense.clone(), intervals),
            None => growth_in_space(&mut measured::stepper(method, matrix, steps)?, intervals),
        };
        // Given steps have no equation to be held against.
        let Some(operator) = matrix.dynamics.operator() else { return Ok((growth, None)) };
        let of_equation = || {
            // Where the exponential cannot be had, the midpoint rule serves: it neither adds energy nor removes any.
            let midpoint = || Scheme::from_quotient(&[1.0, 0.5].map(Approx::exact), &[1.0, -0.5].map(Approx::exact));
            let fine = if self.dense.is_some() && operator.algebraic == 0 { Scheme::exact() } else { midpoint()? };
            let faithful = Method { fine: fine.into(), mixed: None, ..method.clone() };
            Ok::<_, Error>(match self.dense {
                Some(_) => growth_of_matrix(&mut DenseSteps::of_method(&faithful, &matrix.dynamics)?, intervals),
                None => growth_in_space(&mut measured::stepper(&faithful, matrix, steps)?, intervals),
            })
        };
        // Those steps fail only at a pole, or by overflow, on a mode that grows.
        Ok((growth, blow_up(growth, || of_equation().unwrap_or(f64::INFINITY))))
    }

    /// The modes that stand for the spectrum: a sample, and those on which one two-level cycle does worst.
    pub fn modes(&self) -> Vec<Complex> {
        sample::counted(self.method, self.system.spectrum(), self.steps)
    }

    /// What exact norms are taken on. There is nothing for a large matrix.
    pub fn subsystems(&self) -> Vec<Subsystem<'_>> {
        match self.system {
            System::Modes(_) => WorstFirst::of_modes(&self.modes()).0,
            System::Blocks(all) => {
                WorstFirst::new(blocks::sample(self.method, all, self.steps).into_iter().map(Subsystem::Block)).0
            }
            System::Matrix(_) => self.dense.iter().map(Subsystem::Matrix).collect(),
        }
    }

    /// The count, and the growth seen on the way. `progress` gets the share of a measured run that is done.
    pub fn run(&self, tolerance: f64, solution_growth: f64, progress: &mut dyn FnMut(f64)) -> Result<Run> {
        let Self { method, steps, .. } = *self;
        let reachable = tolerance.max(ROUNDING);
        let (count, growth, measured_ratio) = match self.system.matrix().filter(|_| self.dense.is_none()) {
            _ if method.leaves_error_untouched() => (Count::Never, 1.0, None),
            Some(matrix) => {
                let mut powers = of_stepper(method, steps, measured::stepper(method, matrix, steps)?);
                let trial = measured::run(method, &mut powers, steps, reachable, self.budget, progress);
                (trial.count, trial.growth, Some(trial.ratio))
            }
            None => {
                let (count, growth) = self.count_by_norms(reachable);
                (count, growth, None)
            }
        };
        let is_lost = count.iterations().is_some()
            && (ROUNDING * growth.max(1.0) * solution_growth).max(self.rounding_of_steps()) > tolerance;
        let count = if is_lost { Count::Rounding } else { count };
        let exactness = method.exact_after(steps);
        Ok(Run { steps, count, growth, grows_more: true, measured_ratio, exactness, solution_growth })
    }

    /// The residual that rounding leaves over the run, where products with a stiff matrix make that large.
    fn rounding_of_steps(&self) -> f64 {
        let has_products = |(scheme, _): (&Scheme, usize)| {
            scheme.tableau().is_some_and(|tableau| tableau.stages() > tableau.linear_solves())
        };
        let matrix = self.system.matrix().filter(|_| self.method.fine_parts().any(has_products));
        let stepper = matrix.and_then(|matrix| measured::stepper(self.method, matrix, self.steps).ok());
        let of_interval = stepper.map(|mut stepper| stepper.rounding()).filter(|&error| error > USUAL_ROUNDING);
        of_interval.map_or(0.0, |error| error * ((self.steps / self.method.k()) as f64).sqrt())
    }

    fn count_by_norms(&self, tolerance: f64) -> (Count, f64) {
        let Self { method, steps, .. } = *self;
        let exactness = method.exact_after(steps);
        let counter = IterationCounter::new(method, steps, tolerance, exactness.unwrap_or(MOST_CYCLES), OVERFLOW);
        counter.work_left.set(PROBING_WORK);
        let mut order = WorstFirst(self.subsystems());
        let probed = counter.probed(&mut order, 1);
        let limit = if self.basis() == Basis::Matrix { CONFIRMED_WORK_OF_MATRIX } else { CONFIRMED_WORK_OF_MODES };
        let is_affordable = PROBING_WORK - counter.work_left.get() <= limit;
        counter.work_left.set(f64::INFINITY);
        let count = match probed {
            Ok(count) if Some(count) == exactness => Ok(Count::Norms(count)),
            Ok(count) if is_affordable => self.confirm(&counter, order, count).map(Count::Norms),
            Ok(count) => {
                Ok(self.stand_in(tolerance, order.0.first().and_then(|&worst| self.measure(worst, tolerance, count))))
            }
            Err(miss) => Err(miss),
        };
        let count = count.unwrap_or_else(|miss| match (miss, exactness) {
            (Miss::TooMuchGrowth, _) => Count::Overflow,
            // In exact arithmetic nothing is left by then.
            (Miss::OverBudget, Some(_)) => Count::Rounding,
            (Miss::OverBudget, None) => Count::Beyond(counter.budget),
            (Miss::TooCostly(cycles), _) => match self.stand_in(tolerance, None) {
                Count::Exactness(_) if exactness.is_none() || counter.growth_seen.get() > 1.0 => Count::Beyond(cycles),
                count => count,
            },
        });
        (count, counter.growth_seen.get())
    }

    /// The exact count on the sample, and then on the neighbours of its worst mode.
    fn confirm(
        &self,
        counter: &IterationCounter<'_>,
        mut order: WorstFirst<'_>,
        start: usize,
    ) -> std::result::Result<usize, Miss> {
        let count = counter.confirmed(&mut order, start)?;
        let neighbours = match (order.0.first(), self.system.blocks()) {
            (Some(&Subsystem::Mode(worst)), _) => {
                sample::neighbours(self.system.spectrum(), self.steps, worst, &self.modes())
                    .into_iter()
                    .map(Subsystem::Mode)
                    .collect()
            }
            (Some(&Subsystem::Block(worst)), Some(all)) => [1.0, 0.5, 0.25]
                .into_iter()
                .flat_map(|distance| all.neighbours(worst, distance))
                .map(Subsystem::Block)
                .collect(),
            _ => Vec::new(),
        };
        counter.confirmed(&mut WorstFirst(neighbours), count)
    }

    /// The count of a run from the worst error of one subsystem, or that of the probes if it is larger, with a margin.
    fn measure(&self, subsystem: Subsystem<'_>, tolerance: f64, probed: usize) -> Option<Count> {
        let (method, steps) = (self.method, subsystem.stretch(self.method, self.steps, probed));
        let trial = measured::run(
            method,
            &mut *subsystem.powers(method, steps, true),
            self.steps,
            tolerance,
            measured::MAX_CYCLES,
            &mut |_| {},
        );
        let of_probes = measured::with_margin(method, self.steps, probed);
        Some(if trial.count.iterations()? > of_probes.iterations()? { trial.count } else { of_probes })
    }

    /// Where the norms of n cycles are too costly: a measured count, or a bound if that is as good.
    fn stand_in(&self, tolerance: f64, measured: Option<Count>) -> Count {
        let Self { method, system, steps, .. } = *self;
        let has_closed_form = method.has_closed_form() && system.is_modal();
        let norm = has_closed_form.then(|| supremum(method, Metric::Exact(steps), system.spectrum()).value);
        let bound = upper_count(method, steps, norm.unwrap_or(f64::INFINITY), tolerance);
        // Probes on a part of a run say nothing of the whole, if their mode does not decay.
        let is_whole = steps / method.k() <= MAX_POINTS || system.spectrum().axis() == Some(Axis::Real);
        measured.filter(|measured| is_whole && measured.iterations() < bound.iterations()).unwrap_or(bound)
    }
}
