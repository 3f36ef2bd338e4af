//! What ParaDiag will do: its verdict, its iterations with the limits that rounding sets, and its time on a machine.

use super::answer::{Basis, Instability, Verdict};
use super::cost::{Machine, solves};
use super::run::{ROUNDING, Setup};
use crate::error::Result;
use crate::mgrit::dense::level_matrices;
use crate::numeric::Complex;
use crate::paradiag::ParaDiag;
use crate::paradiag::norms::{ModeOverWindow, WindowMap};
use crate::problem::{sample::Sampling, spectrum::Spectrum, system::System};
use crate::scheme::axis::Axis;

/// The scaling by α^(j/N) and back loses digits: an iteration gains at most this over α.
pub const LOST_TO_ROUNDING: f64 = 20.0 * f64::EPSILON;
/// The cost of a complex-shifted solve, in real ones, that speed-ups are given for.
pub const SHIFTED_SOLVE: f64 = 2.0;
const MOST_ITERATIONS: usize = 200;
/// A larger matrix is judged by the growth of its steps.
const MOST_DENSE: usize = 300;

/// ParaDiag on one window of a problem.
#[derive(Clone, Debug)]
pub struct ParaDiagForecast {
    pub verdict: Verdict,
    pub basis: Basis,
    pub instability: Option<Instability>,
    pub steps: usize,
    pub solution_growth: f64,
    /// ‖E‖ and ρ. The first is not known for a large matrix, and the second for any.
    pub exact: Option<f64>,
    pub rho: Option<f64>,
    /// The most that is left of the residual after 1, 2, … iterations, with rounding.
    pub norms: Vec<f64>,
    pub iterations: Option<usize>,
    map: WindowMap,
    tolerance: f64,
}

/// The modes that stand for a spectrum: all of a list, and a close sample of an interval with its slow end.
pub fn modes(spectrum: &Spectrum, steps: usize) -> Vec<Complex> {
    match *spectrum {
        Spectrum::Points(ref all) => all.clone(),
        Spectrum::Interval { axis, low, .. } => {
            let sample = spectrum.sample(Sampling::Spread { count: 800, window: (1e-3 / steps as f64, 1e8) });
            [axis.point(low)].into_iter().chain(sample).collect()
        }
    }
}

/// What the window does to the mode at z of this spectrum.
pub fn over_window(iteration: &ParaDiag, spectrum: &Spectrum, z: Complex, steps: usize) -> ModeOverWindow {
    let mode = ModeOverWindow::new(iteration.scheme.stability.value(-z), steps);
    let is_continuum = matches!(*spectrum, Spectrum::Interval { axis: Axis::Imaginary, low, high } if low < high);
    if is_continuum { mode.at_worst_phase() } else { mode }
}

impl ParaDiagForecast {
    pub fn new(iteration: &ParaDiag, system: &System, steps: usize, tolerance: f64) -> Result<Self> {
        let method = iteration.single_steps();
        let (solution_growth, instability) = Setup::new(&method, system, steps)?.fine_growth()?;
        let (basis, map) = match system.matrix() {
            Some(matrix) if matrix.dynamics.size() <= MOST_DENSE => {
                (Basis::Matrix, WindowMap::of_matrix(&level_matrices(&method, &matrix.dynamics)?[0], steps))
            }
            // The growth was measured on one vector, and its square is the margin for the worst.
            Some(_) => {
                (Basis::Measured, WindowMap::Modes(vec![ModeOverWindow::of_growth(solution_growth.powi(2), steps)]))
            }
            None => {
                let of_mode = |z| over_window(iteration, system.spectrum(), z, steps);
                (Basis::Modes, WindowMap::Modes(modes(system.spectrum(), steps).into_iter().map(of_mode).collect()))
            }
        };
        let (exact, rho) = map.factors(iteration.alpha);
        let (exact, rho) = (Some(exact).filter(|_| basis != Basis::Measured), rho.filter(|_| basis == Basis::Modes));
        let (verdict, norms, iterations) = (Verdict::Diverges, Vec::new(), None);
        let mut forecast =
            Self { verdict, basis, instability, steps, solution_growth, exact, rho, norms, iterations, map, tolerance };
        forecast.norms = forecast.norms_with(iteration.alpha, 0.0);
        forecast.iterations = forecast.count(&forecast.norms).filter(|_| instability.is_none());
        let falls = matches!(forecast.norms[..], [.., before, last] if last < before) || forecast.norms[0] <= tolerance;
        forecast.verdict = match rho {
            _ if !iteration.scheme.is_consistent() => Verdict::Inconsistent,
            _ if instability.is_some() => Verdict::Unstable,
            Some(rho) if (rho - 1.0).abs() < 1e-12 => Verdict::Stalls,
            _ if falls => Verdict::Converges,
            _ => Verdict::Diverges,
        };
        Ok(forecast)
    }

    /// Up to the tolerance, with another α, and with shifted solves that are good only to this relative error.
    fn norms_with(&self, alpha: f64, inner: f64) -> Vec<f64> {
        let (lost, mut before, mut norms) = ((LOST_TO_ROUNDING + inner) / alpha, 1.0, Vec::<f64>::new());
        for exact in self.map.norms(alpha).take(MOST_ITERATIONS) {
            let gain = if before > 0.0 { exact / before } else { 0.0 };
            norms.push(norms.last().unwrap_or(&1.0) * (gain + lost));
            before = exact;
            if !(self.tolerance..1e12).contains(&norms[norms.len() - 1]) {
                break;
            }
        }
        norms
    }

    fn count(&self, norms: &[f64]) -> Option<usize> {
        let is_above_rounding = ROUNDING * self.solution_growth * (self.steps as f64).sqrt() <= self.tolerance;
        norms.last().filter(|&&last| last <= self.tolerance && is_above_rounding).map(|_| norms.len())
    }

    pub fn iterations_with(&self, alpha: f64, inner: f64) -> Option<usize> {
        self.count(&self.norms_with(alpha, inner))
    }
}

/// The time of a run of ParaDiag, in units of the sequential run.
#[derive(Clone, Copy, Debug)]
pub struct ParaDiagTime {
    /// Of the fine steps and the exchanges.
    fixed: f64,
    /// Of the shifted solves, if each cost as much as a real one.
    of_solves: f64,
}

impl ParaDiagTime {
    /// An iteration costs each processor a fine step and the shifted solves of each of its steps, and two all-to-all
    /// exchanges of log₂ P messages.
    pub fn new(iteration: &ParaDiag, steps: usize, iterations: usize, machine: &Machine) -> Self {
        let (step, share) = (solves(&iteration.scheme) * machine.fine_unit, steps.div_ceil(machine.processors) as f64);
        let messages = 2.0 * (machine.processors.min(steps) as f64).log2().ceil() * machine.message;
        let scale = iterations as f64 / (steps as f64 * step);
        Self {
            fixed: scale * (share * step + messages),
            of_solves: scale * share * iteration.shifted_solves() as f64 * machine.fine_unit,
        }
    }

    pub fn speedup(self) -> f64 {
        (self.fixed + SHIFTED_SOLVE * self.of_solves).recip()
    }

    /// The cost of a shifted solve, in real ones, at which the speed-up has fallen to this.
    pub fn break_even(self, speedup: f64) -> f64 {
        ((speedup.recip() - self.fixed) / self.of_solves).max(0.0)
    }
}
