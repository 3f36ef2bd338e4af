//! The steps of every level of a method on an equation, for one time slice or for many side by side.

use super::newton::{LaneStepper, StepFailure, bytes_of, check_finite, work_of};
use crate::equation::ode::Ode;
use crate::error::{Error, Result};
use crate::mgrit::method::Method;
use crate::numeric::lanes::Lane;
use crate::scheme::{Scheme, step::RungeKutta};

/// The slices that are stepped together: many for a small system, where decoding the instructions is the cost, and fewer
/// for one with more unknowns than `SMALL`, which has to stay in the processor's cache.
pub const MANY_SLICES: usize = 16;
pub const FEW_SLICES: usize = 8;
pub const SMALL: usize = 16;

pub type Stepped<T = ()> = std::result::Result<T, StepFailure>;

/// An equation on its fine time grid.
#[derive(Clone, Copy)]
pub struct TimeGrid<'a> {
    pub ode: &'a Ode,
    pub h: f64,
    pub steps: usize,
}

/// The steps that one kind of level has taken, and the linear solves of Newton's method in them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub steps: usize,
    pub solves: usize,
    /// The arithmetic operations, roughly.
    pub work: f64,
}

/// The steppers of a method, with `L` lanes.
pub struct LevelSteps<'a, const L: usize> {
    grid: TimeGrid<'a>,
    method: &'a Method,
    /// Fine, coarse, and perhaps mixed, each with the work of a step and of a solve.
    steppers: Vec<(LaneStepper<'a, L>, [f64; 2])>,
    spans: Vec<usize>,
    /// The fine step that each lane has reached.
    reached: [usize; L],
    lanes: usize,
    state: Vec<Lane<L>>,
    /// Of the fine level, and of the coarse ones together.
    pub tallies: [Tally; 2],
}

impl TimeGrid<'_> {
    pub fn time(&self, step: usize) -> f64 {
        self.ode.system.start + step as f64 * self.h
    }
}

/// What a scheme steps an equation with.
pub fn runge_kutta(scheme: &Scheme, ode: &Ode) -> Result<RungeKutta> {
    let message = "an equation is stepped with a Butcher tableau: a stability function or the exact exponential does not say what its stages are";
    scheme.tableau().and_then(|_| scheme.runge_kutta(ode.parts.is_some())).ok_or_else(|| Error::new(message))
}

/// Fine, coarse, and perhaps mixed.
fn schemes(method: &Method, ode: &Ode) -> Result<Vec<RungeKutta>> {
    [&method.fine, &method.coarse]
        .into_iter()
        .chain(method.mixed.as_ref().map(|mixed| &mixed.0))
        .map(|scheme| runge_kutta(scheme, ode))
        .collect()
}

/// The bytes of a method's steppers, and the usual work of one of its fine and one of its coarse steps.
pub fn needs(method: &Method, ode: &Ode) -> Result<(f64, [f64; 2])> {
    const USUAL_ITERATIONS: f64 = 3.0;
    let all = schemes(method, ode)?;
    let work = |scheme: &RungeKutta| {
        let [explicit, solve] = work_of(ode, scheme);
        explicit + USUAL_ITERATIONS * scheme.implicit_solves() as f64 * solve
    };
    Ok((
        all.iter()
            .map(|scheme| {
                bytes_of(ode, scheme, if ode.size() <= SMALL { MANY_SLICES } else { FEW_SLICES })
                    + bytes_of(ode, scheme, 1)
            })
            .sum(),
        [work(&all[0]), work(&all[1])],
    ))
}

impl<'a, const L: usize> LevelSteps<'a, L> {
    pub fn new(grid: TimeGrid<'a>, method: &'a Method) -> Result<Self> {
        let stepper = |scheme: RungeKutta| {
            let work = work_of(grid.ode, &scheme);
            (LaneStepper::new(grid.ode, scheme), work)
        };
        Ok(Self {
            grid,
            method,
            steppers: schemes(method, grid.ode)?.into_iter().map(stepper).collect(),
            spans: [1].into_iter().chain(method.spans().map(|span| span as usize)).collect(),
            reached: [0; L],
            lanes: 0,
            state: vec![[0.0; L]; grid.ode.size()],
            tallies: Default::default(),
        })
    }

    /// Puts up to `L` states into the lanes, each with the fine step that it is at. Spare lanes repeat the first.
    pub fn load<'s>(&mut self, states: impl Iterator<Item = (usize, &'s [f64])>) {
        self.lanes = 0;
        for (lane, (step, values)) in states.take(L).enumerate() {
            let filled = lane..if lane == 0 { L } else { lane + 1 };
            self.state.iter_mut().zip(values).for_each(|(unknown, &value)| unknown[filled.clone()].fill(value));
            self.reached[filled].fill(step);
            self.lanes += 1;
        }
    }

    /// One step of a level, in every lane. With mixed steps, all lanes must be at the same place in their intervals.
    #[inline]
    pub fn step(&mut self, level: usize) -> Stepped {
        let is_mixed =
            || self.method.mixed.as_ref().is_some_and(|(_, count)| self.reached[0] % self.method.k() < *count);
        let (which, parts) = match level {
            0 => (if is_mixed() { 2 } else { 0 }, 1),
            _ => (1, self.method.coarse_steps),
        };
        let ((stepper, [of_step, of_solve]), tally) = (&mut self.steppers[which], &mut self.tallies[level.min(1)]);
        let h = self.grid.h * self.spans[level] as f64 / parts as f64;
        for part in 0..parts {
            let time = std::array::from_fn(|lane| self.grid.time(self.reached[lane]) + part as f64 * h);
            let solves = stepper.step(&time, h, self.lanes, &mut self.state)?;
            tally.steps += self.lanes;
            tally.solves += solves;
            tally.work += self.lanes as f64 * *of_step + solves as f64 * *of_solve;
        }
        self.reached.iter_mut().for_each(|step| *step += self.spans[level]);
        Ok(())
    }

    /// state ← θ · state + source, in one lane.
    pub fn add(&mut self, lane: usize, theta: f64, source: &[f64]) {
        self.state.iter_mut().zip(source).for_each(|(unknown, source)| unknown[lane] = theta * unknown[lane] + source);
    }

    pub fn values(&self, lane: usize) -> impl Iterator<Item = f64> {
        self.state.iter().map(move |unknown| unknown[lane])
    }

    pub fn check(&self) -> Stepped {
        check_finite(&self.state, self.lanes, |lane| self.grid.time(self.reached[lane]))
    }
}

impl LevelSteps<'_, 1> {
    /// So many fine steps from a state at fine step `from`.
    pub fn march(&mut self, from: usize, count: usize, state: &mut [f64]) -> Stepped {
        self.load([(from, &*state)].into_iter());
        (0..count).try_for_each(|_| self.step(0).and_then(|()| self.check()))?;
        state.copy_from_slice(self.state.as_flattened());
        Ok(())
    }
}
