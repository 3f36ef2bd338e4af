//! One Runge-Kutta step of u′ = f(t, u) in `L` lanes. Implicit stages are solved by Newton's method with the exact Jacobian.
//! Each lane iterates on its own, so its result does not depend on its neighbours.

use crate::equation::ode::{Ode, RightHandSide};
use crate::equation::tape::TapeRunner;
use crate::mgrit::simulate::OVERFLOW;
use crate::numeric::band::BandSystem;
use crate::numeric::lanes::{Lane, copy, copy_all, larger, update, zipped};
use crate::scheme::step::{PlainTableau, RungeKutta, Slopes, StageEquations};

const MOST_ITERATIONS: usize = 40;
/// Newton's method stops when what it would change next is this share of the stage.
const TOLERANCE: f64 = 1e-15;
const LEAST_RATIO: f64 = 1e-4;
/// A change below this share that no longer shrinks is the rounding of a stiff system.
const STAGNATION: f64 = 1e-7;
/// An unknown far below the largest is held to this share of the largest.
const SMALLEST_SCALE: f64 = 1e-4;

/// Why steps could not be taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mishap {
    /// The numbers passed 1e100, or had no value.
    Overflow,
    Newton,
}

/// What went wrong, and at what time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StepFailure {
    pub mishap: Mishap,
    pub time: f64,
}

/// The steps of one scheme.
pub struct LaneStepper<'a, const L: usize> {
    pub scheme: RungeKutta,
    stages: NewtonStages<'a, L>,
    slopes: Slopes<Vec<Lane<L>>>,
}

struct NewtonStages<'a, const L: usize> {
    plain: TapeRunner<'a, L>,
    explicit: Option<TapeRunner<'a, L>>,
    /// None for an explicit scheme.
    solver: Option<Newton<'a, L>>,
    h: f64,
    time: Lane<L>,
}

/// Solves kᵢ = f(tᵢ, known + h Σⱼ aᵢⱼ kⱼ) for one stage, or for several that are coupled.
struct Newton<'a, const L: usize> {
    rates: &'a RightHandSide,
    linearised: TapeRunner<'a, L>,
    /// For each stage, f and the entries of the Jacobian.
    values: Vec<Vec<Lane<L>>>,
    /// The last stage that was found, at first the start of the step. It is the first guess for the next.
    stage: Vec<Lane<L>>,
    system: BandSystem<L>,
    /// The lanes in use are the first so many.
    lanes: usize,
    solves: usize,
    failure: Option<StepFailure>,
}

#[inline(always)]
fn add_scaled<const L: usize>(sum: &mut [Lane<L>], weight: f64, slope: &[Lane<L>]) {
    for (sum, slope) in sum.iter_mut().zip(slope) {
        *sum = zipped(sum, slope, |sum, slope| sum + weight * slope);
    }
}

impl<const L: usize> Newton<'_, L> {
    fn solve(&mut self, a: &[&[f64]], times: &[Lane<L>], h: f64, known: &[Lane<L>], slopes: &mut [Vec<Lane<L>>]) {
        // For each lane that is not done, the size of its last change.
        let mut changes: [Option<f64>; L] =
            std::array::from_fn(|lane| (lane < self.lanes && self.failure.is_none()).then_some(f64::NAN));
        for iteration in 1..=MOST_ITERATIONS {
            if changes.iter().all(Option::is_none) {
                break;
            }
            for ((row, time), values) in a.iter().zip(times).zip(&mut self.values) {
                copy_all(&mut self.stage, known);
                row.iter().zip(&*slopes).for_each(|(entry, slope)| add_scaled(&mut self.stage, h * entry, slope));
                self.linearised.run(time, &self.stage, values);
            }
            self.solve_linearised(a, h, slopes);
            let moved =
                self.correct(changes.map(|change| if change.is_some() { 1.0 } else { 0.0 }), a, h, known, slopes);
            for (lane, change) in moved.into_iter().enumerate() {
                let Some(before) = changes[lane] else { continue };
                self.solves += 1;
                // The error falls quadratically, so the next change is this one times the square of its ratio to the last.
                // At a kink it falls more slowly, which the least ratio that is believed allows for.
                let ratio = change / before;
                let is_done = self.rates.is_affine
                    || change <= 100.0 * TOLERANCE
                    || ratio < 0.5 && change * ratio * ratio.max(LEAST_RATIO) <= TOLERANCE
                    || ratio >= 0.5 && change <= STAGNATION;
                changes[lane] = Some(change).filter(|_| !is_done && change.is_finite());
                if !change.is_finite() || !is_done && iteration == MOST_ITERATIONS {
                    let has_overflowed = !known.iter().all(|x| x[lane].abs() < OVERFLOW.sqrt());
                    self.failure.get_or_insert(StepFailure {
                        mishap: if has_overflowed { Mishap::Overflow } else { Mishap::Newton },
                        time: times[0][lane],
                    });
                }
            }
        }
    }

    /// Leaves the step of Newton's method in the system's vector.
    fn solve_linearised(&mut self, a: &[&[f64]], h: f64, slopes: &[Vec<Lane<L>>]) {
        let (n, s, places, system) = (self.stage.len(), a.len(), &self.rates.band.places, &mut self.system);
        system.set_identity();
        for (i, (row, values)) in a.iter().zip(&self.values).enumerate() {
            for ((place, rate), slope) in places.iter().zip(values).zip(&slopes[i]) {
                system.vector[place * s + i] = zipped(rate, slope, |rate, slope| rate - slope);
            }
            for (j, weight) in row.iter().map(|entry| h * entry).enumerate() {
                for (&(from, to), value) in self.rates.entries.iter().zip(&values[n..]) {
                    // A derivative has no value at the foot of a root, where Newton's method does without it.
                    let cell = system.entry(places[from] * s + i, places[to] * s + j);
                    *cell = zipped(cell, value, |cell, value| {
                        cell - weight * if value.abs() < f64::INFINITY { value } else { 0.0 }
                    });
                }
            }
        }
        system.solve();
    }

    /// Takes that step in the lanes that are `active`, which is 1 or 0. Returns the largest relative change of a stage.
    fn correct(
        &self,
        active: Lane<L>,
        a: &[&[f64]],
        h: f64,
        known: &[Lane<L>],
        slopes: &mut [Vec<Lane<L>>],
    ) -> Lane<L> {
        let weight = h * a.iter().flat_map(|row| *row).fold(0.0, |most, entry| larger(most, entry.abs()));
        let sizes =
            || self.stage.iter().zip(known).map(|(stage, known)| zipped(stage, known, |a, b| a.abs() + b.abs()));
        let (mut least, mut largest, mut total) = ([0.0; L], [0.0; L], [0.0; L]);
        for size in sizes() {
            update(&mut least, |least, lane| larger(least, SMALLEST_SCALE * size[lane] + f64::MIN_POSITIVE));
        }
        for (i, slope) in slopes.iter_mut().enumerate() {
            for ((slope, place), size) in slope.iter_mut().zip(&self.rates.band.places).zip(sizes()) {
                let change =
                    zipped(
                        &self.system.vector[place * a.len() + i],
                        &active,
                        |change, active| if active > 0.0 { change } else { 0.0 },
                    );
                let moved = zipped(&change, &change, |change, _| (weight * change).abs());
                *slope = zipped(slope, &change, |slope, change| slope + change);
                update(&mut largest, |largest, lane| {
                    larger(largest, moved[lane] / (size[lane] + least[lane] + moved[lane]))
                });
                update(&mut total, |total, lane| total + moved[lane]);
            }
        }
        zipped(&largest, &total, |largest, total| if total.is_finite() { largest } else { f64::NAN })
    }
}

impl<const L: usize> NewtonStages<'_, L> {
    #[inline(always)]
    fn time_at(&self, node: f64) -> Lane<L> {
        std::array::from_fn(|lane| self.time[lane] + node * self.h)
    }
}

impl<const L: usize> StageEquations for NewtonStages<'_, L> {
    type Value = Vec<Lane<L>>;

    #[inline(always)]
    fn copy(target: &mut Self::Value, source: &Self::Value) {
        copy_all(target, source);
    }

    #[inline(always)]
    fn add(&self, sum: &mut Self::Value, weight: f64, slope: &Self::Value) {
        add_scaled(sum, self.h * weight, slope);
    }

    #[inline]
    fn slope(&mut self, node: f64, diagonal: f64, known: &Self::Value, slope: &mut Self::Value) {
        let (time, h) = (self.time_at(node), self.h);
        let Some(solver) = self.solver.as_mut().filter(|_| diagonal != 0.0) else {
            return self.plain.run(&time, known, slope);
        };
        for ((slope, guess), known) in slope.iter_mut().zip(&solver.stage).zip(known) {
            *slope = zipped(guess, known, |guess, known| (guess - known) * (h * diagonal).recip());
        }
        solver.solve(&[&[diagonal]], &[time], h, known, std::slice::from_mut(slope));
        copy_all(&mut solver.stage, known);
        add_scaled(&mut solver.stage, h * diagonal, slope);
    }

    fn explicit_slope(&mut self, node: f64, stage: &Self::Value, slope: &mut Self::Value) {
        let time = self.time_at(node);
        self.explicit.iter_mut().for_each(|explicit| explicit.run(&time, stage, slope));
    }

    fn coupled_slopes(&mut self, tableau: &PlainTableau, start: &Self::Value, slopes: &mut [Self::Value]) {
        let times: Vec<_> = tableau.c.iter().map(|&node| self.time_at(node)).collect();
        let rows: Vec<_> = tableau.a.iter().map(Vec::as_slice).collect();
        slopes.iter_mut().for_each(|slope| slope.fill([0.0; L]));
        self.solver.iter_mut().for_each(|solver| solver.solve(&rows, &times, self.h, start, slopes));
    }
}

/// What the implicit half of a scheme steps.
fn implicit_part<'a>(ode: &'a Ode, scheme: &RungeKutta) -> &'a RightHandSide {
    ode.parts.as_ref().filter(|_| scheme.explicit.is_some()).map_or(&ode.whole, |parts| &parts.0)
}

/// The stages that are solved for together, and the reach of their banded system.
fn block_of(rates: &RightHandSide, scheme: &RungeKutta) -> (usize, usize) {
    let stages = if scheme.is_coupled { scheme.stages() } else { 1 };
    (stages, (rates.band.reach + 1) * stages - 1)
}

/// The arithmetic operations of a step's explicit work, and those of one iteration of Newton's method.
pub fn work_of(ode: &Ode, scheme: &RungeKutta) -> [f64; 2] {
    let (rates, s) = (implicit_part(ode, scheme), scheme.stages() as f64);
    let (stages, reach) = block_of(rates, scheme);
    let rows = (ode.size() * stages) as f64;
    let elimination = rows * (30.0 + (reach as f64).min(rows) * (4.0 + (reach as f64).min(rows)));
    [
        s * (ode.whole.plain.work() + s * ode.size() as f64),
        stages as f64 * (rates.linearised.work() + (4 * stages * rates.entries.len()) as f64) + elimination,
    ]
}

/// The bytes of a stepper with so many lanes.
pub fn bytes_of(ode: &Ode, scheme: &RungeKutta, lanes: usize) -> f64 {
    let rates = implicit_part(ode, scheme);
    let (stages, reach) = block_of(rates, scheme);
    let n = ode.size() as f64;
    let plain = (2 * scheme.stages() + 2) as f64 * n + 2.0 * ode.whole.plain.registers() as f64;
    let of_newton = lanes as f64
        * (rates.linearised.registers() as f64 + stages as f64 * (n + rates.entries.len() as f64))
        + (lanes * stages * (3 * reach + 2)) as f64 * n;
    8.0 * (lanes as f64 * plain + if scheme.implicit_solves() > 0 { of_newton } else { 0.0 })
}

impl<'a, const L: usize> LaneStepper<'a, L> {
    pub fn new(ode: &'a Ode, scheme: RungeKutta) -> Self {
        let (rates, state) = (implicit_part(ode, &scheme), vec![[0.0; L]; ode.size()]);
        let (stages, reach) = block_of(rates, &scheme);
        let solver = (scheme.implicit_solves() > 0).then(|| Newton {
            rates,
            linearised: rates.linearised.runner(),
            values: vec![vec![[0.0; L]; ode.size() + rates.entries.len()]; stages],
            stage: state.clone(),
            system: BandSystem::new(ode.size() * stages, reach),
            lanes: L,
            solves: 0,
            failure: None,
        });
        let explicit = ode.parts.as_ref().filter(|_| scheme.explicit.is_some()).map(|parts| parts.1.runner());
        let stages = NewtonStages { plain: rates.plain.runner(), explicit, solver, h: 0.0, time: [0.0; L] };
        Self { slopes: scheme.slopes(&state), scheme, stages }
    }

    /// A step from `time`, in the first so many lanes. Returns the linear solves that it took in all of them.
    #[inline]
    pub fn step(
        &mut self,
        time: &Lane<L>,
        h: f64,
        lanes: usize,
        state: &mut Vec<Lane<L>>,
    ) -> Result<usize, StepFailure> {
        copy(&mut self.stages.time, time);
        self.stages.h = h;
        if let Some(solver) = &mut self.stages.solver {
            copy_all(&mut solver.stage, state);
            (solver.lanes, solver.solves, solver.failure) = (lanes, 0, None);
        }
        self.scheme.step(&mut self.stages, &mut self.slopes, state);
        self.stages.solver.as_ref().map_or(Ok(0), |solver| solver.failure.map_or(Ok(solver.solves), Err))
    }
}

/// Fails if a lane of a state, whose time `time` gives, has overflowed.
pub fn check_finite<const L: usize>(
    state: &[Lane<L>],
    lanes: usize,
    time: impl Fn(usize) -> f64,
) -> Result<(), StepFailure> {
    let overflowed = (0..lanes).find(|&lane| !state.iter().all(|x| x[lane].abs() < OVERFLOW));
    overflowed.map_or(Ok(()), |lane| Err(StepFailure { mishap: Mishap::Overflow, time: time(lane) }))
}
