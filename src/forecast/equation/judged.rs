//! One method on an equation: its run beside the sequential solution, its verdict, and its time on a machine.

use super::limits::{self, MOST_OF_A_RUN};
use super::sequential::{Sequential, stride_for};
use crate::error::Result;
use crate::forecast::answer::{Drawback, Verdict, drawback_of};
use crate::forecast::cost::{Machine, RunTime, newton_cost};
use crate::mgrit::method::Method;
use crate::mgrit::nonlinear::fas::{Trajectory, distance};
use crate::mgrit::nonlinear::levels::TimeGrid;
use crate::mgrit::nonlinear::windows::{self, Ending, EquationRun, Observer, WindowRun};
use crate::mgrit::simulate::{Guess, Plan};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

/// A run for a verdict that exactness does not end sooner is given up after so many cycles.
const MOST_CYCLES: usize = 500;
/// The errors by slice are kept for so many iterations, in so many columns.
pub const PICTURED_ITERATIONS: usize = 100;
pub const PICTURE_COLUMNS: usize = 128;

/// A run, and how far each iterate was from the sequential solution.
#[derive(Clone)]
pub struct JudgedRun {
    pub method: Method,
    pub sequential: Arc<Sequential>,
    /// It has no window if the sequential solution is of no use.
    pub run: EquationRun,
    /// For each window, the error of the guess and after each cycle.
    pub errors: Vec<Vec<f64>>,
    /// For each iteration, the largest error in each stretch of time. It is NaN where a window had ended by then.
    pub picture: Vec<Vec<f32>>,
    steps: usize,
}

/// The run that a verdict is about: from the coarse guess, until exactness.
pub fn plan_for_verdict(grid: TimeGrid<'_>, method: &Method, tolerance: f64) -> Plan {
    let max_iterations =
        method.exact_after(method.steps_at_once(grid.steps)).map_or(MOST_CYCLES, |cycles| cycles.min(MOST_CYCLES));
    Plan { steps: grid.steps, all_steps: grid.steps, tolerance, max_iterations, guess: Guess::Coarse, pictures: false }
}

/// The fine steps of a window at which its C-points are, the first left out.
pub fn c_points(window: &Range<usize>, k: usize) -> impl Iterator<Item = usize> + use<> {
    (window.start + k..=window.end).step_by(k)
}

/// The speed-up of a run whose windows take so many iterations, at the cost of the steps that it has taken.
pub fn speedup_of(
    method: &Method,
    steps: usize,
    run: &EquationRun,
    sequential: &Sequential,
    machine: &Machine,
    iterations: impl Fn(usize) -> usize,
) -> f64 {
    let cost = |scheme, tally| newton_cost(scheme, tally, machine);
    let (fine, coarse) = (cost(&method.fine, run.tallies[0]), cost(&method.coarse, run.tallies[1]));
    let time = |(i, window): (usize, Range<usize>)| {
        window.len() as f64
            / RunTime::new(method, window.len(), machine, fine, coarse).with_coarse_guess().speedup(iterations(i))
    };
    steps as f64 * cost(&method.fine, sequential.tally)
        / (fine * method.windows(steps).enumerate().map(time).sum::<f64>())
}

impl JudgedRun {
    pub fn new(
        grid: TimeGrid<'_>,
        method: &Method,
        sequential: Arc<Sequential>,
        plan: Plan,
        observer: Observer<'_>,
    ) -> Result<Self> {
        let (mut errors, mut picture, columns) =
            (Vec::<Vec<f64>>::new(), Vec::new(), (grid.steps / method.k()).clamp(1, PICTURE_COLUMNS));
        let mut measure = |run: &EquationRun, points: &Trajectory| {
            let own = &run.windows[run.windows.len() - 1];
            picture.resize(picture.len().max(own.residuals.len().min(PICTURED_ITERATIONS)), vec![f32::NAN; columns]);
            let mut squares = 0.0;
            for (point, step) in (1..).zip(c_points(&own.window, method.k())) {
                let error = distance(points.at(point), sequential.at(step));
                squares += error * error;
                let cell = picture.get_mut(own.iterations()).map(|row: &mut Vec<f32>| {
                    &mut row[((step - 1) as u64 * columns as u64 / grid.steps as u64) as usize]
                });
                cell.into_iter().for_each(|cell| *cell = cell.max(error as f32));
            }
            errors.resize(run.windows.len(), Vec::new());
            errors[run.windows.len() - 1].push(squares.sqrt());
            observer(run, points)?;
            if run.work() > MOST_OF_A_RUN { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let run = if sequential.trouble.is_some() {
            EquationRun::default()
        } else {
            windows::run(grid, method, plan, &mut measure)?
        };
        errors.resize(run.windows.len(), Vec::new());
        Ok(Self { method: method.clone(), sequential, run, errors, picture, steps: grid.steps })
    }

    /// The window that did not converge, or else the one that took longest.
    pub fn worst(&self) -> Option<&WindowRun> {
        self.run.windows.get(self.run.worst())
    }

    /// The most that a window needs to reach the tolerance, whatever the verdict.
    pub fn iterations(&self) -> Option<usize> {
        self.worst().filter(|worst| worst.ending == Ending::Converged).map(WindowRun::iterations)
    }

    /// The cycles after which a whole window is exact.
    pub fn exactness(&self) -> Option<usize> {
        self.method.exact_after(self.method.steps_at_once(self.steps))
    }

    pub fn verdict(&self) -> Verdict {
        match (self.sequential.trouble, self.run.ending(), self.iterations()) {
            _ if !self.method.is_consistent() => Verdict::Inconsistent,
            (Some(trouble), ..) if trouble.is_instability() => Verdict::Unstable,
            (Some(_), ..) => Verdict::BlowsUp,
            (_, Ending::Failed(_), _) => Verdict::Diverges,
            (.., Some(count)) if self.exactness().is_none_or(|exactness| count < exactness) => Verdict::Converges,
            _ => Verdict::Stalls,
        }
    }

    pub fn drawback(&self, tolerance: f64) -> Option<Drawback> {
        drawback_of(self.iterations()? as f64, self.exactness(), tolerance)
    }

    /// Whether it converges, and that is of use.
    pub fn is_good_news(&self, tolerance: f64) -> bool {
        self.verdict() == Verdict::Converges && self.drawback(tolerance).is_none()
    }

    /// The factor by which an average iteration has shrunk the residual.
    pub fn mean_factor(&self) -> Option<f64> {
        let worst = self.worst().filter(|worst| worst.iterations() > 0)?;
        Some((worst.residuals[worst.iterations()] / worst.residuals[0]).powf(1.0 / worst.iterations() as f64))
    }

    /// Of the last iterates of all windows.
    pub fn last_error(&self) -> f64 {
        self.errors.iter().filter_map(|errors| errors.last()).map(|error| error * error).sum::<f64>().sqrt()
    }

    /// With the sequential solution worked out for it alone.
    pub fn alone(grid: TimeGrid<'_>, method: &Method, plan: Plan, observer: Observer<'_>) -> Result<Self> {
        let stride = stride_for([method], grid.steps);
        limits::check(grid, method, stride)?;
        Self::new(grid, method, Arc::new(Sequential::new(grid, method, stride, &mut |_| {})?), plan, observer)
    }

    /// Over the C-points of all windows.
    pub fn discretisation_error(&self) -> Option<f64> {
        let steps = self.method.windows(self.steps).flat_map(|window| c_points(&window, self.method.k()));
        self.sequential.trouble.is_none().then(|| self.sequential.discretisation_error(steps))
    }

    /// The same over one window.
    pub fn window_error(&self, own: &WindowRun) -> f64 {
        self.sequential.discretisation_error(c_points(&own.window, self.method.k()))
    }

    /// For each window, the least n whose error is no larger than its discretisation error.
    fn counts_to_accuracy(&self) -> Option<Vec<usize>> {
        let of_window = |(own, errors): (&WindowRun, &Vec<f64>)| {
            let enough = Some(self.window_error(own)).filter(|error| error.is_finite())?;
            errors.iter().position(|&error| error <= enough.max(own.floor))
        };
        let is_whole = self.run.windows.len() == self.method.windows(self.steps).count();
        self.run.windows.iter().zip(&self.errors).map(of_window).collect::<Option<_>>().filter(|_| is_whole)
    }

    pub fn iterations_to_accuracy(&self) -> Option<usize> {
        self.counts_to_accuracy()?.into_iter().max()
    }

    /// To the tolerance.
    pub fn speedup(&self, machine: &Machine) -> Option<f64> {
        self.iterations().map(|_| {
            speedup_of(&self.method, self.steps, &self.run, &self.sequential, machine, |i| {
                self.run.windows[i].iterations()
            })
        })
    }

    pub fn speedup_to_accuracy(&self, machine: &Machine) -> Option<f64> {
        self.counts_to_accuracy()
            .map(|counts| speedup_of(&self.method, self.steps, &self.run, &self.sequential, machine, |i| counts[i]))
    }
}
