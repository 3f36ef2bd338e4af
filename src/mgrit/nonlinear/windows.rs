//! A whole run on an equation: window after window, each from the end of the one before and from its own guess.

use super::fas::{FasCycle, Trajectory};
use super::levels::{FEW_SLICES, MANY_SLICES, SMALL, Stepped, Tally, TimeGrid};
use super::newton::StepFailure;
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::mgrit::simulate::{Guess, Plan, guess};
use crate::numeric::lanczos::dot;
use std::ops::{ControlFlow, Range};

/// A residual below this share of the solution is rounding, and so is one within `ROUNDING_MARGIN` of what was measured.
const LEAST_FLOOR: f64 = 1e-14;
const ROUNDING_MARGIN: f64 = 10.0;
/// Rounding is measured once a residual below this share of the solution has stopped halving.
const SUSPICIOUS: f64 = 1e-7;

/// How the iteration on a window ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Converged,
    /// At the plan's last iteration, or by the observer.
    Stopped,
    /// In the guess, if there is no residual yet, and otherwise in an iterate.
    Failed(StepFailure),
}

/// The iteration on one window.
#[derive(Clone, Debug)]
pub struct WindowRun {
    /// Its fine steps.
    pub window: Range<usize>,
    /// Of the guess, and after each cycle.
    pub residuals: Vec<f64>,
    /// Residuals below this are rounding.
    pub floor: f64,
    pub ending: Ending,
}

/// A run so far, or at its end. It stops at the first window that does not converge.
#[derive(Clone, Debug, Default)]
pub struct EquationRun {
    pub windows: Vec<WindowRun>,
    /// Of the fine level, and of the coarse ones together.
    pub tallies: [Tally; 2],
}

/// Sees the run and the C-points of its last window, after the guess and after each cycle.
pub type Observer<'a> = &'a mut dyn FnMut(&EquationRun, &Trajectory) -> ControlFlow<()>;

impl WindowRun {
    pub fn iterations(&self) -> usize {
        self.residuals.len().saturating_sub(1)
    }

    /// The largest residual after a cycle, over that of the guess.
    pub fn growth(&self) -> f64 {
        self.residuals
            .iter()
            .skip(1)
            .filter(|&&residual| residual > self.floor)
            .map(|residual| residual / self.residuals[0])
            .fold(0.0, f64::max)
    }
}

impl EquationRun {
    pub fn ending(&self) -> Ending {
        self.windows.last().map_or(Ending::Stopped, |last| last.ending)
    }

    /// The place of the window that says most: the one that did not converge, or else the one that took longest.
    pub fn worst(&self) -> usize {
        let badness = |&i: &usize| (self.windows[i].ending != Ending::Converged, self.windows[i].iterations());
        (0..self.windows.len()).rev().max_by_key(badness).unwrap_or(0)
    }

    pub fn work(&self) -> f64 {
        self.tallies[0].work + self.tallies[1].work
    }

    /// A guess at the share of the run that is done.
    pub fn share_done(&self, plan: Plan) -> f64 {
        let Some(last) = self.windows.last().filter(|last| !last.residuals.is_empty()) else { return 0.0 };
        let fallen = (last.residuals[last.iterations()] / last.residuals[0]).ln() / plan.tolerance.ln();
        let share = (last.iterations() as f64 / plan.max_iterations as f64).max(fallen).min(1.0);
        (last.window.start as f64 + share * last.window.len() as f64) / plan.steps as f64
    }
}

pub fn run(grid: TimeGrid<'_>, method: &Method, plan: Plan, observer: Observer<'_>) -> Result<EquationRun> {
    let in_lanes = if grid.ode.size() <= SMALL { run_in::<MANY_SLICES> } else { run_in::<FEW_SLICES> };
    in_lanes(grid, method, plan, observer)
}

fn run_in<const L: usize>(
    grid: TimeGrid<'_>,
    method: &Method,
    plan: Plan,
    observer: Observer<'_>,
) -> Result<EquationRun> {
    let (mut cycle, mut run, mut start) =
        (FasCycle::<L>::new(grid, method)?, EquationRun::default(), grid.ode.initial.clone());
    for window in method.windows(grid.steps) {
        cycle.open(window.clone(), &start);
        run.windows.push(WindowRun {
            window: window.clone(),
            residuals: Vec::new(),
            floor: 0.0,
            ending: Ending::Stopped,
        });
        let ending = iterate(&mut cycle, method, plan, &mut run, observer).and_then(|ending| {
            // The steps after the last C-point lead to the next window.
            let last = cycle.points().points() - 1;
            start.copy_from_slice(cycle.points().at(last));
            let tail = if ending == Ending::Converged { window.len() % method.k() } else { 0 };
            cycle.narrow.march(window.start + last * method.k(), tail, &mut start).map(|()| ending)
        });
        run.tallies = cycle.tallies();
        run.windows.last_mut().into_iter().for_each(|last| last.ending = ending.unwrap_or_else(Ending::Failed));
        if ending != Ok(Ending::Converged) {
            break;
        }
    }
    Ok(run)
}

fn iterate<const L: usize>(
    cycle: &mut FasCycle<'_, L>,
    method: &Method,
    plan: Plan,
    run: &mut EquationRun,
    observer: Observer<'_>,
) -> Stepped<Ending> {
    match plan.guess {
        Guess::Coarse => cycle.guess_by_coarse_steps()?,
        Guess::Random(seed) => {
            let points = cycle.points_mut();
            (1..points.points()).for_each(|point| {
                points.at_mut(point).iter_mut().enumerate().for_each(|(i, x)| *x = guess(seed, i, point).0)
            });
        }
        Guess::Zero => {}
    }
    let (place, mut measured) = (run.windows.len() - 1, None);
    for iteration in 0..=plan.max_iterations {
        if iteration > 0 {
            cycle.resume(method.thetas[(iteration - 1) % method.thetas.len()])?;
        }
        let (residual, own) = (cycle.residual()?, &mut run.windows[place]);
        let size = dot(&cycle.points().values, &cycle.points().values).sqrt();
        if measured.is_none()
            && residual < SUSPICIOUS * size
            && own.residuals.last().is_some_and(|last| residual > 0.5 * last)
        {
            measured = Some(ROUNDING_MARGIN * cycle.rounding()?);
        }
        own.residuals.push(residual);
        own.floor = (LEAST_FLOOR * size).max(measured.unwrap_or(0.0));
        // A guess so good that the tolerance lies below rounding has converged once it reaches rounding.
        let has_converged = plan.tolerance > 0.0 && residual <= own.floor.max(plan.tolerance * own.residuals[0]);
        run.tallies = cycle.tallies();
        let is_stopped = observer(run, cycle.points()).is_break();
        if has_converged || is_stopped {
            return Ok(if has_converged { Ending::Converged } else { Ending::Stopped });
        }
    }
    Ok(Ending::Stopped)
}
