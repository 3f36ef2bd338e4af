//! Whether the fine steps are stable, and how much the solution grows over a run.

use super::answer::Instability;
use crate::mgrit::dense::DenseSteps;
use crate::mgrit::method::Method;
use crate::mgrit::stepper::{AdjointStepper, SimulatedStepper, State, Stepper};
use crate::numeric::{Complex, lanczos::dot, random::Random, scalar::Scalar};
use crate::problem::given;
use crate::problem::{spectrum::Spectrum, system::System};
use crate::scheme::Scheme;

/// Fine steps may grow by this factor more than the equation, as stable schemes do on a matrix that is not normal.
const TRANSIENT: f64 = 10.0;

/// Whether some eigenvalue makes a fine scheme unstable.
pub fn unstable_modes(method: &Method, spectrum: &Spectrum) -> Option<Instability> {
    let stable_below = |(scheme, _): (&Scheme, usize)| {
        let stability = &scheme.stability;
        let first = match spectrum {
            &Spectrum::Interval { axis, low, high } => stability.unstable_from(axis, low, high),
            Spectrum::Points(points) => {
                points.iter().filter(|&&z| stability.is_unstable_for(z)).map(|z| z.norm()).reduce(f64::min)
            }
        }?;
        Some(spectrum.axis().map_or(first, |axis| stability.stable_up_to(axis).min(first)))
    };
    method.fine_parts().filter_map(stable_below).reduce(f64::min).map(Instability::Beyond)
}

/// The two parts of hξ for every fine mode of a split problem that falls into blocks, or for a grid of them.
fn split_modes(system: &System) -> impl Iterator<Item = [Complex; 2]> {
    system
        .blocks()
        .into_iter()
        .filter(|_| system.is_split())
        .flat_map(|blocks| blocks.all_up_to(1 << 20))
        .flat_map(|block| block.fine_modes())
}

/// Whether the eigenvalues show a fine scheme to be unstable. Given steps have no equation to be held against, and the
/// eigenvalues of two matrices say nothing of an IMEX step.
pub fn unstable_eigenvalues(method: &Method, system: &System) -> Option<Instability> {
    if !system.is_split() {
        return (system.has_eigenvalues() && !method.fine.is_given())
            .then(|| unstable_modes(method, system.spectrum()))
            .flatten();
    }
    let excess = |parts: [Complex; 2]| {
        let sizes = method
            .fine_parts()
            .map(|(scheme, _)| scheme.step_factor(parts).modulus() - 1.0 - 1e-12 - scheme.stability.precision());
        sizes.fold(0.0, f64::max)
    };
    let decaying = split_modes(system).filter(|parts| (parts[0] + parts[1]).re >= 0.0);
    let worst = decaying.map(|parts| (parts, excess(parts))).max_by(|a, b| a.1.total_cmp(&b.1));
    worst.filter(|worst| worst.1 > 0.0).map(|worst| Instability::OnSplitMode(worst.0))
}

/// What the fine steps multiply the fastest growing mode by, over the run.
pub fn growth_of_modes(method: &Method, system: &System, steps: usize) -> f64 {
    if method.fine.is_given() {
        return system.growing_modes().filter_map(given::growth_at).fold(1.0, f64::max).powf(steps as f64);
    }
    let rate = |z: [Complex; 2]| {
        let parts = method.fine_parts().map(|(scheme, count)| count as f64 * scheme.step_factor(z).modulus().ln());
        parts.sum::<f64>() / method.k() as f64
    };
    let unsplit = system.growing_modes().filter(|_| !system.is_split()).map(|z| [z, Complex::ZERO]);
    (unsplit.chain(split_modes(system)).map(rate).fold(0.0, f64::max) * steps as f64).exp()
}

/// Whether the `growth` of the fine steps is their own doing. `of_equation` gives that of the exact solution. A scheme
/// may overshoot a growth that the equation has, so only twice its rate counts.
pub fn blow_up(growth: f64, of_equation: impl FnOnce() -> f64) -> Option<Instability> {
    (growth > TRANSIENT && growth > TRANSIENT * of_equation().powi(2)).then_some(Instability::BlowUp(growth))
}

/// Steps `state` over so many intervals. Returns the largest growth of its norm, and after how many intervals.
fn peak<S: Stepper<State = Vec<f64>>>(
    stepper: &mut S,
    mut state: Vec<f64>,
    intervals: usize,
    squared: impl Fn(&mut S, &Vec<f64>) -> f64,
) -> (f64, usize) {
    let (initial, mut largest) = (squared(stepper, &state), (1.0, 0));
    for point in 1..=intervals {
        stepper.interval(point, &mut state);
        state.flush();
        match (squared(stepper, &state) / initial).sqrt() {
            growth if !growth.is_finite() => return (f64::INFINITY, point),
            growth if growth > largest.0 => largest = (growth, point),
            // So little is left that it cannot come back.
            ..1e-60 => break,
            _ => {}
        }
    }
    largest
}

/// The largest growth of a random vector, which is less than that of the worst one.
pub fn growth_in_space(stepper: &mut impl SimulatedStepper<State = Vec<f64>>, intervals: usize) -> f64 {
    let start = Random(8).vector(stepper.unknowns());
    peak(stepper, start, intervals, |stepper, state| stepper.norm_squared(state)).0
}

/// The largest norm of a power of the fine steps. Noise may hold so little of what grows that its own norm never rises,
/// so it is first turned into nearly the worst vector, for a few lengths of time, by passes back through the adjoint.
pub fn growth_of_matrix(stepper: &mut DenseSteps, intervals: usize) -> f64 {
    let noise = Random(8).vector(stepper.unknowns());
    let follow = |stepper: &mut DenseSteps, start: &Vec<f64>| {
        peak(stepper, start.clone(), intervals, |_, state| dot(state, state))
    };
    let (mut largest, first_peak) = follow(stepper, &noise);
    for mut horizon in [first_peak, intervals, intervals / 8] {
        let mut start = noise.clone();
        for _ in 0..2 {
            if horizon == 0 || largest > 1e70 {
                break;
            }
            for step in [DenseSteps::step, DenseSteps::step_adjoint] {
                for _ in 0..horizon {
                    step(stepper, 0, &mut start);
                    start.flush();
                }
                let length = dot(&start, &start).sqrt();
                start = if length.is_normal() { start.iter().map(|x| x / length).collect() } else { noise.clone() };
            }
            let next = follow(stepper, &start);
            (largest, horizon) = (largest.max(next.0), next.1);
        }
    }
    largest
}
