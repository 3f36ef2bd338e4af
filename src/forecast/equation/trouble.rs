//! Whose fault it is when the fine steps fail or run away: the scheme's, or the equation's.
//!
//! The judge is a solution by L-stable steps that are made as small as they need to be.

use crate::mgrit::nonlinear::fas::distance;
use crate::mgrit::nonlinear::levels::TimeGrid;
use crate::mgrit::nonlinear::newton::{LaneStepper, StepFailure, check_finite, work_of};
use crate::numeric::{approx::Approx, lanczos::dot};
use crate::scheme::{step::RungeKutta, tableau::Tableau};

/// The error that one step of the judge may make, relative to the solution.
const STEP_ERROR: f64 = 1e-5;
/// It gives up at a step of this share of the run, or after so many arithmetic operations.
const SMALLEST_STEP: f64 = 1e-13;
const MOST_WORK: f64 = 3e9;
/// A solution that has grown by this factor when it ends has blown up. Fine steps that exceed it by `RUNAWAY` are unstable.
const BLOWN_UP: f64 = 1e3;
const RUNAWAY: f64 = 20.0;

/// Why the sequential solution is of no use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    /// The fine steps fail where smaller, L-stable ones do not.
    Fails(StepFailure),
    /// They exceed the solution by this factor.
    RunsAway(f64),
    /// The solution itself becomes infinite at about this time.
    BlowsUp(f64),
    /// It may stay finite, but passes the largest number that a run may hold at this time.
    Outgrows(f64),
    /// It stays finite, but cannot be continued past this time: the right-hand side has no value there, or is infinite.
    Ends(f64),
}

impl Trouble {
    pub fn is_instability(self) -> bool {
        matches!(self, Self::Fails(_) | Self::RunsAway(_))
    }
}

/// SDIRK22.
fn l_stable() -> RungeKutta {
    let gamma = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
    let [first, last] = [[gamma, 0.0], [1.0 - gamma, gamma]].map(|row| row.map(Approx::exact).to_vec());
    RungeKutta::new(&Tableau { a: vec![first, last.clone()], b: last, c: vec![None; 2] }, None)
}

/// The largest norm of the solution, and what ends it early. Each step is held against two of half its size.
fn true_course(grid: TimeGrid<'_>) -> (f64, Option<Trouble>) {
    let (mut stepper, end) = (LaneStepper::<1>::new(grid.ode, l_stable()), grid.time(grid.steps));
    let (mut state, mut time, mut h) = (grid.ode.initial.as_chunks::<1>().0.to_vec(), grid.time(0), grid.h);
    let norm = |state: &[[f64; 1]]| dot(state.as_flattened(), state.as_flattened()).sqrt();
    // A solution that starts from zero has the scale of its first step.
    let rates = grid.ode.whole.plain.values(time, &grid.ode.initial);
    let scale = Some(norm(&state)).filter(|&size| size > 0.0).unwrap_or(grid.h * dot(&rates, &rates).sqrt());
    let mut peak = scale;
    for _ in 0..(MOST_WORK / (18.0 * work_of(grid.ode, &stepper.scheme)[1])) as usize {
        h = h.min(end - time);
        let mut by_parts = |parts: u8| {
            let (mut stepped, size) = (state.clone(), h / f64::from(parts));
            (0..parts)
                .try_for_each(|part| stepper.step(&[time + f64::from(part) * size], size, 1, &mut stepped).map(drop))
                .ok()?;
            Some(stepped).filter(|stepped| stepped.iter().all(|x| x[0].is_finite()))
        };
        let tried = by_parts(1).zip(by_parts(2));
        let excess = tried.as_ref().map_or(f64::INFINITY, |(whole, halves)| {
            distance(whole.as_flattened(), halves.as_flattened())
                / (STEP_ERROR * (norm(halves) + 1e-3 * peak) + f64::MIN_POSITIVE)
        });
        if let Some((_, halves)) = tried.filter(|_| excess <= 1.0) {
            (peak, state, time) = (peak.max(norm(&halves)), halves, time + h);
        }
        h *= (0.8 / excess.cbrt()).clamp(0.2, 3.0);
        let smallest = SMALLEST_STEP * (end - grid.time(0));
        if time >= end - smallest {
            break;
        }
        if check_finite(&state, 1, |_| time).is_err() {
            return (peak, Some(Trouble::Outgrows(time)));
        } else if h < smallest {
            return (peak, Some(if peak > BLOWN_UP * scale { Trouble::BlowsUp(time) } else { Trouble::Ends(time) }));
        }
    }
    (peak, None)
}

/// For fine steps that ended in a `failure`, or that reached the norm `peak` and differ from smaller ones.
pub fn diagnose(grid: TimeGrid<'_>, failure: Option<StepFailure>, peak: f64) -> Option<Trouble> {
    let (true_peak, end) = true_course(grid);
    end.or(failure.map(Trouble::Fails)).or((peak > RUNAWAY * true_peak).then(|| Trouble::RunsAway(peak / true_peak)))
}
