//! The whole forecast, with the norms that have no closed form. It can take seconds.

use super::answer::{Basis, Count, Forecast, Question, Run};
use super::history::NormHistory;
use super::run::Setup;
use super::{blocks, bound};
use crate::bounds::cycle_norm::CycleNorm;
use crate::bounds::matrix_factor;
use crate::bounds::powers::{FINE, Subsystem};
use crate::bounds::supremum::{Supremum, hints, supremum};
use crate::bounds::{metric::Metric, mode::Mode};
use crate::error::{Error, Result};
use crate::mgrit::{dense::level_matrices, method::Method};
use crate::numeric::{Complex, sort::sort_by_number};
use crate::problem::{spectrum::Spectrum, system::System, system::WholeMatrix};

/// A matrix that has no φ is judged over so many steps, or over 16 coarse ones if that is more, until the user gives a number.
pub const ASSUMED_STEPS: usize = 1024;
/// An eigenvalue below this share of the largest is zero, to the accuracy of the eigensolver.
const STEADY: f64 = 1e-9;
/// φ of a matrix is also sampled at the frequencies of so many of its worst modes, where it can have narrow peaks.
const RESONANCES: usize = 8;

/// `progress` gets the share of the work that is done, where that takes long.
pub fn forecast(method: &Method, question: Question<'_>, progress: &mut dyn FnMut(f64)) -> Result<Forecast> {
    let closed = bound::forecast(method, question)?;
    if let Some(whole) = closed.as_ref().filter(|forecast| !forecast.is_provisional) {
        return Ok(whole.clone());
    }
    let setup = Setup::new(method, question.system, question.steps.unwrap_or(ASSUMED_STEPS.max(16 * method.k())))?;
    let (solution_growth, instability) = setup.fine_growth()?;
    let mut forecast = closed.unwrap_or_else(|| Forecast::new(setup.basis(), instability));
    forecast.is_provisional = false;
    if instability.is_none() || setup.basis() == Basis::Modes {
        add_factor(&mut forecast, method, question.system)?;
        if question.steps.is_none() && needs_no_steps(method, question.system) {
            return Ok(forecast.decided(method));
        }
        add_exact_norm(&mut forecast, &setup);
    }
    if instability.is_none() {
        let run = setup.run(question.tolerance, solution_growth, progress)?;
        if matches!(run.count, Count::Measured(_)) {
            forecast.basis = Basis::Measured;
        }
        forecast.run = Some(with_growth(run, &setup, forecast.exact, question.tolerance));
    }
    Ok(forecast.decided(method))
}

/// Whether the method has a φ on this system.
fn has_factor(method: &Method, system: &System) -> bool {
    let has_matrix_factor = |matrix: &WholeMatrix| {
        method.has_closed_form()
            && method.thetas == [1.0]
            && system.growing_modes().next().is_none()
            && matrix.has_eigenvalues
            && system.has_one_operator()
            && matrix.dynamics.size() <= matrix_factor::MAX_UNKNOWNS
    };
    match (system.blocks(), system.matrix()) {
        (Some(all), _) => all.is_scalar() && method.factors.len() == 1,
        (_, Some(matrix)) => has_matrix_factor(matrix),
        _ => method.factors.len() == 1,
    }
}

/// Whether the verdict needs no steps, and then holds for any number. Nothing does so on a block that grows.
pub fn needs_no_steps(method: &Method, system: &System) -> bool {
    has_factor(method, system) && (system.blocks().is_none() || system.growing_modes().next().is_none())
}

/// φ, if it is not there yet and the method has one.
fn add_factor(forecast: &mut Forecast, method: &Method, system: &System) -> Result<()> {
    if !has_factor(method, system) {
        return Ok(());
    }
    if let Some(all) = system.blocks() {
        blocks::add_factor(forecast, method, all);
        return Ok(());
    }
    let (Some(matrix), Spectrum::Points(eigenvalues)) = (system.matrix(), system.spectrum()) else {
        forecast.factor.get_or_insert_with(|| supremum(method, Metric::Factor, system.spectrum()));
        return Ok(());
    };
    // A steady mode is carried exactly, whatever rounding has left of its eigenvalue.
    let steady = STEADY * system.spectrum().extent().1;
    let mut worst_first: Vec<_> = eigenvalues.iter().copied().filter(|z| z.norm() > steady).collect();
    let scalar = |z: Complex| Metric::Factor.at(method, z);
    sort_by_number(&mut worst_first, |&z| -scalar(z));
    let mut factor = worst_first.first().map_or(0.0, |&z| scalar(z));
    if factor.is_finite() {
        let resonances: Vec<_> =
            worst_first.iter().take(RESONANCES).map(|&z| Mode::new(method, z).coarse.arg()).collect();
        let levels = level_matrices(method, &matrix.dynamics)?;
        (factor, forecast.curve) = matrix_factor::factor(&levels[0], &levels[1], method.sweeps, &resonances);
    }
    forecast.factor = Some(Supremum::of_matrix(factor));
    Ok(())
}

/// The norm of one cycle on the error, or of a whole sequence of θ, if it is not there yet and can be had.
fn add_exact_norm(forecast: &mut Forecast, setup: &Setup<'_>) {
    let Setup { method, system, steps, .. } = *setup;
    let cycles = method.thetas.len();
    if let Some(all) = system.blocks() {
        let (exact, curve) = blocks::norm(method, all, steps, cycles);
        (forecast.exact, forecast.curve) = (Some(exact), curve);
    } else if let Some(dense) = &setup.dense {
        let norm = Subsystem::Matrix(dense).powers(method, steps, false).norm(cycles, FINE);
        forecast.exact = Some(Supremum::of_matrix(norm));
    } else if forecast.exact.is_none() && system.is_modal() {
        let norm = CycleNorm { method, steps, cycles, of_residual: false };
        let survey = norm.survey(system.spectrum(), &hints(method, system.spectrum(), steps));
        let first_above = survey.curve.iter().position(|point| point.1 > 1.0);
        let converges_below = first_above.map(|first| first.checked_sub(1).map_or(0.0, |last| survey.curve[last].0));
        forecast.exact =
            Some(Supremum { value: survey.value, at: survey.at, converges_below, limit_at_infinity: None });
        forecast.curve = survey.curve;
    }
}

/// With the growth from the norms, in place of the most that a probe saw, where those can be had.
fn with_growth(run: Run, setup: &Setup<'_>, exact: Option<Supremum>, tolerance: f64) -> Run {
    // For modes on two levels, the residual has the error's propagator.
    let is_plain = setup.basis() == Basis::Modes && setup.method.factors.len() == 1 && setup.method.thetas.len() == 1;
    let first = exact.filter(|_| is_plain).map_or(0.0, |exact| exact.value);
    let (growth, grows_more) = match run.count {
        _ if is_plain && first <= 1.0 => (first, false),
        Count::Norms(last) => {
            let mut history = NormHistory::new(setup, last, tolerance);
            (history.growth().max(first), !history.is_exact)
        }
        Count::Overflow => (f64::INFINITY, false),
        Count::Never => (exact.map_or(1.0, |exact| exact.value), true),
        _ => (first, true),
    };
    Run { growth: growth.max(run.growth), grows_more, ..run }
}

/// The norm of so many cycles in a row, on the error.
pub fn norm_of_cycles(method: &Method, system: &System, steps: usize, cycles: usize) -> Result<f64> {
    let setup = Setup::new(method, system, steps)?;
    if let Some(all) = system.blocks() {
        return Ok(blocks::norm(method, all, steps, cycles).0.value);
    }
    match (system.matrix(), &setup.dense) {
        (None, _) => {
            let norm = CycleNorm { method, steps, cycles, of_residual: false };
            Ok(norm.survey(system.spectrum(), &hints(method, system.spectrum(), steps)).value)
        }
        (_, Some(dense)) => Ok(Subsystem::Matrix(dense).powers(method, steps, false).norm(cycles, FINE)),
        _ => Err(Error::of("cycles", "this matrix is too large for exact norms, of one cycle or of several")),
    }
}
