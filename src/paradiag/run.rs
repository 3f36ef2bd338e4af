//! Runs the iteration for real, with its FFT, so that the rounding at a small α shows as it would.

use super::{ParaDiag, shifted::ShiftedSolver};
use crate::error::{Error, Result};
use crate::mgrit::memory::check_memory;
use crate::mgrit::physical::Physical;
use crate::mgrit::simulate::{Guess, History, OVERFLOW, Plan, forcing, guess, rough_start};
use crate::mgrit::stepper::SimulatedStepper;
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::{Operator, dynamics::Dynamics, factor::fill};
use rustfft::FftPlanner;

/// Factorisations are kept from one iteration to the next while they take fewer bytes than this.
const KEPT_BYTES: f64 = 4e8;
/// Residuals below this share of the solution are rounding.
const FLOOR: f64 = 1e-13;
/// A run holds so many complex numbers for each unknown and step: the iterate, the residual and the sequential solution.
const COPIES: usize = 3;

/// What the iteration needs of a problem.
trait WindowSteps {
    /// Whether a real state stays real.
    fn is_real(&self) -> bool;
    /// The step to point `index` of the whole run.
    fn advance(&mut self, index: usize, state: &[Complex]) -> Vec<Complex>;
    /// Applies (I − dΦ)⁻¹.
    fn solve(&mut self, d: Complex, x: &mut [Complex]) -> Result<()>;
    fn norm_squared(&mut self, state: &[Complex]) -> f64;
}

/// λ for each mode.
struct ModeFactors(Vec<Complex>);

impl WindowSteps for ModeFactors {
    fn is_real(&self) -> bool {
        self.0.iter().all(|factor| factor.im == 0.0)
    }

    fn advance(&mut self, _: usize, state: &[Complex]) -> Vec<Complex> {
        state.iter().zip(&self.0).map(|(x, factor)| (x * factor).flushed()).collect()
    }

    fn solve(&mut self, d: Complex, x: &mut [Complex]) -> Result<()> {
        x.iter_mut().zip(&self.0).for_each(|(x, factor)| *x /= 1.0 - d * factor);
        Ok(())
    }

    fn norm_squared(&mut self, state: &[Complex]) -> f64 {
        state.iter().map(Complex::norm_sqr).sum()
    }
}

/// A sparse operator, whose states are real.
struct InSpace<'a> {
    iteration: &'a ParaDiag,
    operator: Operator,
    h: f64,
    stepper: Physical<'a>,
    kept: Vec<(Complex, ShiftedSolver)>,
    most_kept: usize,
}

fn real_parts(state: &[Complex]) -> Vec<f64> {
    state.iter().map(|x| x.re).collect()
}

impl WindowSteps for InSpace<'_> {
    fn is_real(&self) -> bool {
        true
    }

    fn advance(&mut self, index: usize, state: &[Complex]) -> Vec<Complex> {
        let mut state = real_parts(state);
        self.stepper.advance(index, &mut state);
        state.into_iter().map(Complex::from).collect()
    }

    fn solve(&mut self, d: Complex, x: &mut [Complex]) -> Result<()> {
        let place = self.kept.iter().position(|kept| kept.0 == d);
        if place.is_none() {
            self.kept.truncate(self.most_kept);
            self.kept.push((d, ShiftedSolver::new(self.iteration, &self.operator, self.h, d)?));
        }
        self.kept[place.unwrap_or(self.kept.len() - 1)].1.solve(self.operator.mass.as_ref(), x);
        Ok(())
    }

    fn norm_squared(&mut self, state: &[Complex]) -> f64 {
        self.stepper.norm_squared(&real_parts(state))
    }
}

/// Multiplies each step's state by its factor, and transforms each unknown along the window.
fn transform(states: &mut [Vec<Complex>], fft: &dyn rustfft::Fft<f64>, [before, after]: [&dyn Fn(usize) -> f64; 2]) {
    let (scales, mut line): (Vec<_>, _) =
        ((0..states.len()).map(|j| [before(j), after(j)]).collect(), vec![Complex::ZERO; states.len()]);
    for unknown in 0..states[0].len() {
        line.iter_mut().zip(&*states).zip(&scales).for_each(|((x, state), scale)| *x = state[unknown] * scale[0]);
        fft.process(&mut line);
        states.iter_mut().zip(&line).zip(&scales).for_each(|((state, x), scale)| state[unknown] = x * scale[1]);
    }
}

/// Turns the residual into (I − C ⊗ Φ)⁻¹ of it.
fn precondition(steps: &mut dyn WindowSteps, alpha: f64, residual: &mut [Vec<Complex>]) -> Result<()> {
    let (n, mut planner, is_real) = (residual.len(), FftPlanner::new(), steps.is_real());
    let scale = |j: usize| alpha.powf(j as f64 / n as f64);
    transform(residual, &*planner.plan_fft_forward(n), [&scale, &|_| 1.0]);
    for j in 0..n {
        if is_real && 2 * j > n {
            residual[j] = residual[n - j].iter().map(Complex::conj).collect();
        } else {
            steps
                .solve(Complex::from_polar(scale(1), -std::f64::consts::TAU * j as f64 / n as f64), &mut residual[j])?;
        }
    }
    transform(residual, &*planner.plan_fft_inverse(n), [&|_| 1.0, &|j| (n as f64 * scale(j)).recip()]);
    residual.iter_mut().flatten().filter(|_| is_real).for_each(|x| x.im = 0.0);
    Ok(())
}

fn minus(these: &[Complex], those: &[Complex]) -> Vec<Complex> {
    these.iter().zip(those).map(|(x, y)| x - y).collect()
}

/// Iterates on the `count` steps after step `first`, and replaces `start` by the last of them.
fn on_window(
    steps: &mut dyn WindowSteps,
    (alpha, plan): (f64, Plan),
    (first, count): (usize, usize),
    start: &mut Vec<Complex>,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let mut sequential: Vec<Vec<Complex>> = Vec::new();
    (1..=count).for_each(|j| sequential.push(steps.advance(first + j, sequential.last().unwrap_or(start))));
    let sizes: Vec<_> = sequential.iter().map(|state| steps.norm_squared(state)).collect();
    let size = sizes.iter().sum::<f64>().sqrt();
    if size.is_nan() || size > OVERFLOW {
        return Err(Error::of(
            "fine",
            "sequential time stepping itself overflows: the fine scheme is unstable on this problem, or the solution grows past 1e100",
        ));
    }
    let share = if steps.is_real() { 0.0 } else { 1.0 };
    let guessed = |j: usize, i: usize| match plan.guess {
        Guess::Random(seed) => Complex::new(guess(seed, i, j).0, share * guess(seed, i, j).1),
        Guess::Zero => Complex::ZERO,
        Guess::Coarse => start[i],
    };
    let mut u: Vec<Vec<_>> = (1..=count).map(|j| (0..start.len()).map(|i| guessed(j, i)).collect()).collect();
    let solution_growth =
        (sizes.into_iter().fold(0.0, f64::max) / steps.norm_squared(start).max(f64::MIN_POSITIVE)).sqrt();
    let mut history = History { floor: FLOOR * size, solution_growth, ..History::default() };
    loop {
        let before = [&*start].into_iter().chain(&u);
        let mut residual: Vec<_> =
            before.zip(&u).zip(first + 1..).map(|((from, to), j)| minus(&steps.advance(j, from), to)).collect();
        let norm = residual.iter().map(|state| steps.norm_squared(state)).sum::<f64>().sqrt();
        history.overflowed = norm.is_nan() || norm > OVERFLOW;
        if history.overflowed && !history.residuals.is_empty() {
            break;
        }
        history.residuals.push(norm);
        history.errors.push(
            u.iter().zip(&sequential).map(|(own, exact)| steps.norm_squared(&minus(own, exact))).sum::<f64>().sqrt(),
        );
        // The start can be so good a guess that the tolerance lies below rounding.
        let rounding = if plan.guess == Guess::Coarse { history.floor } else { 0.0 };
        history.converged = history.iterations() > 0
            && plan.tolerance > 0.0
            && norm <= rounding.max(plan.tolerance * history.residuals[0]);
        progress(&history);
        if history.converged || history.iterations() == plan.max_iterations {
            break;
        }
        precondition(steps, alpha, &mut residual)?;
        u.iter_mut().flatten().zip(residual.iter().flatten()).for_each(|(x, change)| *x += change);
    }
    *start = u.swap_remove(count - 1);
    Ok(history)
}

fn iterate(
    steps: &mut dyn WindowSteps,
    iteration: &ParaDiag,
    mut start: Vec<Complex>,
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let bytes = |steps: usize| (steps * COPIES) as f64 * (start.len() * size_of::<Complex>() + 40) as f64;
    check_memory(&iteration.single_steps(), plan.steps, bytes)?;
    History::of_windows(plan.windows(1), |window| {
        on_window(steps, (iteration.alpha, plan), window, &mut start, progress)
    })
}

/// One scalar problem for each z, with u(0) = 1 and no forcing.
pub fn by_modes(
    iteration: &ParaDiag,
    z: &[Complex],
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let factors = z.iter().map(|z| iteration.scheme.stability.value(-z)).collect();
    iterate(&mut ModeFactors(factors), iteration, vec![Complex::ONE; z.len()], plan, progress)
}

/// The problem that the simulator gives MGRIT in physical space.
pub fn in_space(
    iteration: &ParaDiag,
    dynamics: &Dynamics,
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let operator =
        dynamics.operator().ok_or_else(|| Error::of("method", "ParaDiag needs an operator to shift"))?.whole();
    // Pivoting and the two parts of each unknown each take about four times the entries of a Cholesky factor.
    let bytes =
        200.0 * iteration.shifted_solves() as f64 * fill(&operator.stiffness.plus(&operator.mass_or_identity()));
    let stepper = Physical::new(&iteration.single_steps(), dynamics, forcing(dynamics, plan))?;
    let start = (0..operator.size()).map(|unknown| rough_start(unknown).into()).collect();
    let most_kept = (KEPT_BYTES / bytes) as usize;
    let mut steps = InSpace { iteration, operator, h: dynamics.step_size(), stepper, kept: Vec::new(), most_kept };
    iterate(&mut steps, iteration, start, plan, progress)
}
