//! The error propagator E of one cycle on the finest C-points, and its adjoint.
//!
//! The adjoint is the same list of passes, each transposed, in reverse order. So no matrix of the size of the time
//! grid is ever formed.

use super::cycle::{Cycle, Level, Pass};
use super::method::Method;
use super::stepper::{AdjointStepper, Direction, State};
use crate::numeric::{lanczos::dot, random::Random};

/// The share of noise that is left in a start that has been aimed, so that it lacks no direction altogether.
const LEFT_NOISE: f64 = 1e-3;
/// Past this growth the worst direction has long been found.
const AIMED_GROWTH: f64 = 1e6;

/// Holds one vector, the error at every C-point, and applies E, the matrix A of the fine steps, or their adjoints to it.
pub struct Propagator<S: AdjointStepper> {
    cycle: Cycle<S::State>,
    pub stepper: S,
    thetas: Vec<f64>,
}

impl<S: AdjointStepper> Propagator<S> {
    pub fn new(method: &Method, steps: usize, stepper: S) -> Self {
        Self { cycle: Cycle::new(method, steps, &stepper.zero()), stepper, thetas: method.thetas.clone() }
    }

    /// The number of C-points, the initial one left out.
    pub fn points(&self) -> usize {
        self.cycle.levels[0].points.len() - 1
    }

    /// The number of unknowns at each point.
    pub fn width(&self) -> usize {
        S::entries(&mut self.stepper.zero()).len()
    }

    pub fn load(&mut self, x: &[S::Entry]) {
        let width = self.width();
        for (point, values) in self.cycle.levels[0].points[1..].iter_mut().zip(x.chunks_exact(width)) {
            S::entries(point).iter_mut().zip(values).for_each(|(entry, value)| *entry = *value);
        }
    }

    pub fn store(&mut self, x: &mut [S::Entry]) {
        let width = self.width();
        for (point, values) in self.cycle.levels[0].points[1..].iter_mut().zip(x.chunks_exact_mut(width)) {
            S::entries(point).iter().zip(values).for_each(|(entry, value)| *value = *entry);
        }
    }

    fn theta(&self, cycle: usize) -> f64 {
        self.thetas[cycle % self.thetas.len()]
    }

    /// Applies the cycle with this number, from 0, which chooses the θ.
    pub fn run(&mut self, cycle: usize) {
        let theta = self.theta(cycle);
        self.cycle.run(&mut self.stepper, theta);
    }

    /// The norm of the residual of the error that is held.
    pub fn residual(&mut self) -> f64 {
        self.cycle.step_ahead(&mut self.stepper);
        let Level { points, residual, .. } = &mut self.cycle.levels[0];
        let mut difference = self.stepper.zero();
        let squared = |(point, stepped): (&S::State, &S::State)| {
            difference.clone_from(stepped);
            difference.combine(1.0, point, -1.0);
            self.stepper.energy(&mut difference)
        };
        points.iter().zip(&*residual).skip(1).map(squared).sum::<f64>().sqrt()
    }

    /// `run`, straight after `residual`, whose fine steps it uses again.
    pub fn resume(&mut self, cycle: usize) {
        let theta = self.theta(cycle);
        self.cycle.resume(&mut self.stepper, theta);
    }

    /// Applies A = I − ΛS, which takes an error to its residual, or A⁻¹, or the adjoint of either.
    pub fn apply_fine_steps(&mut self, inverse: bool, adjoint: bool) {
        let (stepper, mut carried) = (&mut self.stepper, self.cycle.levels[0].points[0].clone());
        let mut before = carried.clone();
        let mut visit = |point: &mut S::State| {
            if adjoint {
                stepper.step_adjoint(0, &mut carried)
            } else {
                stepper.interval(1, &mut carried)
            }
            before.clone_from(point);
            point.combine(1.0, &carried, if inverse { 1.0 } else { -1.0 });
            carried.clone_from(if inverse { point } else { &before });
            carried.flush();
        };
        let points = self.cycle.levels[0].points[1..].iter_mut();
        if adjoint { points.rev().for_each(&mut visit) } else { points.for_each(&mut visit) }
    }

    /// Applies the adjoint of the first so many cycles.
    pub fn run_adjoint(&mut self, cycles: usize) {
        // A level's residual lives on the mesh of the next.
        let mut zero = self.stepper.zero();
        for (depth, level) in self.cycle.levels.iter_mut().enumerate() {
            level.points.iter_mut().filter(|_| depth > 0).for_each(|point| point.clone_from(&zero));
            if self.stepper.has_coarse_mesh() {
                self.stepper.transfer_adjoint(depth, Direction::ToCoarse, &mut zero);
            }
            level.residual.iter_mut().for_each(|state| state.clone_from(&zero));
        }
        let weight = self.cycle.c_weight;
        for cycle in (0..cycles).rev() {
            let theta = self.theta(cycle);
            let mut back = Transposed { levels: &mut self.cycle.levels, stepper: &mut self.stepper, theta };
            for pass in self.cycle.passes.iter().rev() {
                match *pass {
                    Pass::Relax(level) => back.relax(level, weight),
                    Pass::Restrict(level) => back.restrict(level),
                    Pass::Correct(level) => back.correct(level, self.cycle.correction_weight),
                }
            }
        }
        self.cycle.levels.iter_mut().for_each(|level| level.points[0].clear());
    }

    /// Scales what is held to the plain norm 1, and returns the norm that it had.
    fn normalise(&mut self) -> f64 {
        let points = &mut self.cycle.levels[0].points[1..];
        let squared = |point: &mut S::State| {
            let entries = S::entries(point);
            dot(entries, entries)
        };
        let length = points.iter_mut().map(squared).sum::<f64>().sqrt();
        points
            .iter_mut()
            .for_each(|point| if length.is_normal() { point.scale(length.recip()) } else { point.clear() });
        length
    }

    /// Adds white noise of about this norm.
    fn add_noise(&mut self, size: f64) {
        let (mut random, scale) = (Random(9), size / ((self.points() * self.width()) as f64).sqrt());
        let entries = self.cycle.levels[0].points[1..].iter_mut().flat_map(S::entries);
        entries.for_each(|entry| *entry += S::Entry::from(scale * random.signed()));
    }

    /// Makes what is held an error whose residual is close to the worst for the cycles that reach the tolerance, or for
    /// `most` cycles. False if `goes_on`, which gets the cycles so far and their share of the work, has ended it.
    ///
    /// White noise holds little of that residual. But the transposed cycles, as they reduce noise, leave each singular
    /// vector of their product in proportion to its singular value: half a step of the power method.
    pub fn aim(&mut self, tolerance: f64, most: usize, goes_on: &mut dyn FnMut(usize, f64) -> bool) -> bool {
        self.cycle.levels[0].points.iter_mut().for_each(State::clear);
        self.add_noise(1.0);
        self.cycle.levels[0].points.iter_mut().for_each(|point| self.stepper.weigh(point));
        // Aᵀ, as a sweep, whose steps can be taken together.
        let mut back = Transposed { levels: &mut self.cycle.levels, stepper: &mut self.stepper, theta: 1.0 };
        back.sweep(0, |_, carried, point, _| {
            carried.clone_from(point);
            carried.scale(-1.0);
        });
        self.cycle.levels[0].points[0].clear();
        self.normalise();
        let mut left = 1.0;
        for round in 1..=most / self.thetas.len() {
            self.run_adjoint(self.thetas.len());
            left *= self.normalise();
            if !(tolerance..AIMED_GROWTH).contains(&left) {
                break;
            }
            if !goes_on(round * self.thetas.len(), left.ln() / tolerance.ln()) {
                return false;
            }
        }
        self.apply_fine_steps(true, true);
        self.cycle.levels[0].points.iter_mut().for_each(|point| self.stepper.unweigh(point));
        self.normalise();
        self.add_noise(LEFT_NOISE);
        self.apply_fine_steps(true, false);
        true
    }
}

/// The transposes of the passes of `Cycle`, under the same names.
struct Transposed<'a, S: AdjointStepper> {
    levels: &'a mut [Level<S::State>],
    stepper: &'a mut S,
    theta: f64,
}

#[inline(always)]
fn coarse_step_back<S: AdjointStepper>(stepper: &mut S, level: usize, theta: f64, state: &mut S::State) {
    stepper.step_adjoint(level, state);
    if theta != 1.0 {
        state.scale(theta);
    }
}

impl<S: AdjointStepper> Transposed<'_, S> {
    /// `take` is the transpose of `store` in `Cycle::sweep`: it fills the first state from a point and its residual.
    #[inline]
    fn sweep(&mut self, level: usize, take: impl Fn(&mut S, &mut S::State, &mut S::State, &mut S::State)) {
        if let Some(count) = self.stepper.states_at_once() {
            return self.sweep_together(level, count, take);
        }
        let (above, below) = self.levels.split_at_mut(level);
        let Level { k, points, residual } = &mut below[0];
        let mut carried = points[0].clone();
        for i in 1..points.len() {
            take(self.stepper, &mut carried, &mut points[i], &mut residual[i]);
            match above.last_mut() {
                None => self.stepper.step_adjoint(0, &mut carried),
                Some(parent) => {
                    for source in parent.residual[(i - 1) * *k + 1..=i * *k].iter_mut().rev() {
                        source.combine(1.0, &carried, 1.0);
                        coarse_step_back(self.stepper, level, self.theta, &mut carried);
                    }
                }
            }
            carried.flush();
            points[i - 1].combine(1.0, &carried, 1.0);
        }
    }

    /// `sweep`, with `count` intervals at once.
    fn sweep_together(
        &mut self,
        level: usize,
        count: usize,
        take: impl Fn(&mut S, &mut S::State, &mut S::State, &mut S::State),
    ) {
        let (above, below) = self.levels.split_at_mut(level);
        let Level { k, points, residual } = &mut below[0];
        let intervals = points.len() - 1;
        let mut carried = vec![points[0].clone(); count.min(intervals)];
        for from in (0..intervals).step_by(count) {
            carried.truncate(intervals - from);
            for (state, i) in carried.iter_mut().zip(from + 1..) {
                take(self.stepper, state, &mut points[i], &mut residual[i]);
            }
            match above.last_mut() {
                None => self.stepper.step_all_adjoint(0, &mut carried),
                Some(parent) => (1..=*k).rev().for_each(|place| {
                    let sources = parent.residual[from * *k + place..].iter_mut().step_by(*k);
                    carried.iter().zip(sources).for_each(|(state, source)| source.combine(1.0, state, 1.0));
                    self.stepper.step_all_adjoint(level, &mut carried);
                    carried.iter_mut().filter(|_| self.theta != 1.0).for_each(|state| state.scale(self.theta));
                }),
            }
            for (state, point) in carried.iter_mut().zip(&mut points[from..]) {
                state.flush();
                point.combine(1.0, state, 1.0);
            }
        }
    }

    fn relax(&mut self, level: usize, weight: f64) {
        self.sweep(level, |_, carried, point, _| {
            carried.clone_from(point);
            carried.scale(weight);
            point.scale(1.0 - weight);
        });
    }

    fn restrict(&mut self, level: usize) {
        if let Some(next) = self.levels.get_mut(level + 1) {
            next.points.iter_mut().for_each(State::clear);
        }
        self.sweep(level, |stepper, carried, point, residual| {
            carried.clone_from(residual);
            if stepper.has_coarse_mesh() {
                stepper.transfer_adjoint(level, Direction::ToFine, carried);
            }
            point.combine(1.0, carried, -1.0);
            residual.clear();
        });
    }

    fn correct(&mut self, level: usize, weight: f64) {
        let (above, below) = self.levels.split_at_mut(level + 1);
        let Level { points, residual, .. } = &mut above[level];
        let (k, mut anchors) =
            below.first_mut().map_or((usize::MAX, [].iter_mut()), |next| (next.k, next.points.iter_mut()));
        let mut until_anchor = (points.len() - 1) % k;
        let mut carried = residual[0].clone();
        let mut moved = self.stepper.has_coarse_mesh().then(|| carried.clone());
        for (index, (point, source)) in points.iter().zip(residual).enumerate().skip(1).rev() {
            if let Some(moved) = &mut moved {
                moved.clone_from(point);
                self.stepper.transfer_adjoint(level, Direction::ToCoarse, moved);
            }
            carried.combine(1.0, moved.as_ref().unwrap_or(point), weight);
            if until_anchor == 0
                && let Some(anchor) = anchors.next_back()
            {
                anchor.combine(1.0, &carried, 1.0);
                carried.clear();
                until_anchor = k;
            } else {
                source.combine(1.0, &carried, 1.0);
                coarse_step_back(self.stepper, level + 1, self.theta, &mut carried);
                if index % 16 == 0 {
                    carried.flush();
                }
            }
            until_anchor -= 1;
        }
    }
}
