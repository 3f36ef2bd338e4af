//! The MGRIT cycle, for any stepper, any number of levels, and every variant.
//!
//! Only C-points are stored. After an F-relaxation the F-points follow from the C-point before
//! them, so they are recomputed by the sweep that needs them. A cycle is then a fixed list of three
//! kinds of pass, which `adjoint` runs backwards.

use super::method::{Method, Shape};
use super::stepper::{Direction, State, Stepper};

/// One pass over the intervals of a level. Each begins with that level's F-relaxation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    /// C-relaxation.
    Relax(usize),
    /// Injects the C-point residual into the next level, and zeroes the guess there.
    Restrict(usize),
    /// Adds the next level's solution to the C-points. The last level is solved here, in sequence.
    Correct(usize),
}

pub fn passes(method: &Method) -> Vec<Pass> {
    fn visit(method: &Method, level: usize, shape: Shape, passes: &mut Vec<Pass>) {
        if level == method.factors.len() {
            return;
        }
        passes.extend(std::iter::repeat_n(Pass::Relax(level), method.sweeps_on(level)));
        passes.push(Pass::Restrict(level));
        visit(method, level + 1, shape, passes);
        passes.push(Pass::Correct(level));
        if level > 0 && shape == Shape::F {
            visit(method, level, Shape::V, passes);
        }
    }
    let mut passes = Vec::new();
    visit(method, 0, method.shape, &mut passes);
    passes
}

/// Fills the C-points from the first: the last level is stepped in sequence, and each finer one F-relaxed from it.
pub fn coarse_guess<P: Stepper>(method: &Method, stepper: &mut P, points: &mut [P::State]) {
    let (moves, mut starts) = (stepper.has_coarse_mesh(), vec![points[0].clone()]);
    for level in 0..method.factors.len() {
        starts.push(starts[level].clone());
        if moves {
            stepper.transfer(level, Direction::ToCoarse, &mut starts[level + 1]);
        }
    }
    for level in (1..starts.len()).rev() {
        points[0].clone_from(&starts[level]);
        for point in 1..points.len() {
            let (deepest, stride) = method.deepest_level_at(point);
            if deepest == level {
                points[point] = points[point - stride].clone();
                stepper.step(level, &mut points[point]);
                points[point].flush();
            }
        }
        let filled = points
            .iter_mut()
            .enumerate()
            .skip(1)
            .filter(|(point, _)| moves && method.deepest_level_at(*point).0 >= level);
        filled.for_each(|(_, point)| stepper.transfer(level - 1, Direction::ToFine, point));
    }
    points[0].clone_from(&starts[0]);
}

/// The states of one level but the last.
pub struct Level<S> {
    /// The coarsening factor below it.
    pub k: usize,
    /// Its C-points, the initial one first.
    pub points: Vec<S>,
    /// The residual at those points, which is the right-hand side of the next level.
    pub residual: Vec<S>,
}

/// The iterate, the memory that a cycle works in, and the list of its passes.
pub struct Cycle<S> {
    pub levels: Vec<Level<S>>,
    pub(super) passes: Vec<Pass>,
    pub(super) c_weight: f64,
    pub(super) correction_weight: f64,
    /// So many of the first C-points have no residual at all, and no cycle changes them. `take_steps` counts them at the
    /// first pass, for the rest of the cycle and for the steps ahead of the next.
    settled: usize,
}

/// `State::combine`, without the multiplications in the two usual cases.
#[inline(always)]
fn blend<S: State>(state: &mut S, keep: f64, other: &S, weight: f64) {
    match (keep, weight) {
        (1.0, 1.0) => state.combine(1.0, other, 1.0),
        (0.0, 1.0) => state.clone_from(other),
        _ => state.combine(keep, other, weight),
    }
}

impl<S: State> Cycle<S> {
    pub fn new(method: &Method, steps: usize, zero: &S) -> Self {
        let mut count = steps;
        let level = |&k: &usize| {
            count /= k;
            Level { k, points: vec![zero.clone(); count + 1], residual: vec![zero.clone(); count + 1] }
        };
        Self {
            levels: method.factors.iter().map(level).collect(),
            passes: passes(method),
            c_weight: method.c_weight,
            correction_weight: method.correction_weight,
            settled: 0,
        }
    }

    /// One cycle on `levels[0].points`, with every coarse step weighted by `theta`.
    pub fn run(&mut self, stepper: &mut impl Stepper<State = S>, theta: f64) {
        self.run_from(0, stepper, theta);
    }

    /// Steps from each finest C-point to the next, and leaves the results in `levels[0].residual`. The
    /// simulator measures its residual from them, and the next cycle begins with the same steps.
    pub fn step_ahead(&mut self, stepper: &mut impl Stepper<State = S>) {
        self.sweep(stepper, 0, 1.0, |stepped, _, result| result.clone_from(stepped));
        self.settled = 0;
    }

    /// `step_ahead`, but for the steps themselves. The caller takes them in place, on these states. The first is a copy of
    /// this C-point.
    pub fn states_to_step(&mut self) -> (usize, &mut [S]) {
        let (Level { points, residual, .. }, settled) = (&mut self.levels[0], self.settled);
        (1..points.len()).for_each(|i| residual[i].clone_from(&points[if i <= settled { i } else { i - 1 }]));
        (settled, &mut residual[settled + 1..])
    }

    /// A cycle begins with so many passes over the finest level, each of which steps ahead.
    pub fn fine_passes(&self) -> usize {
        self.passes.iter().take_while(|pass| matches!(pass, Pass::Relax(0) | Pass::Restrict(0))).count()
    }

    /// `run`, after `step_ahead`.
    pub fn resume(&mut self, stepper: &mut impl Stepper<State = S>, theta: f64) {
        self.take_steps(0, stepper);
        self.run_from(1, stepper, theta);
    }

    /// The rest of one of the `fine_passes`, once it has stepped ahead.
    pub fn take_steps(&mut self, pass: usize, stepper: &mut impl Stepper<State = S>) {
        let (Level { points, residual, .. }, weight) = (&mut self.levels[0], self.c_weight);
        if pass == 0 && stepper.states_at_once().is_some() {
            self.settled = points.iter().zip(&*residual).skip(1).take_while(|pair| pair.0.is_same_as(pair.1)).count();
        }
        let pairs = points.iter_mut().zip(residual).skip(1);
        if self.passes[pass] == Pass::Relax(0) {
            pairs.for_each(|(point, stepped)| point.combine(1.0 - weight, stepped, weight));
        } else {
            pairs.for_each(|(point, stepped)| stepped.combine(1.0, point, -1.0));
            self.hand_down(stepper, 0);
        }
    }

    pub fn run_from(&mut self, first: usize, stepper: &mut impl Stepper<State = S>, theta: f64) {
        for i in first..self.passes.len() {
            match self.passes[i] {
                Pass::Relax(level) => self.relax(stepper, level, theta),
                Pass::Restrict(level) => self.restrict(stepper, level, theta),
                Pass::Correct(level) => self.correct(stepper, level, theta),
            }
        }
    }

    /// Moves a level's residual to the mesh of the next, and zeroes the guess there.
    fn hand_down(&mut self, stepper: &mut impl Stepper<State = S>, level: usize) {
        let (above, below) = self.levels.split_at_mut(level + 1);
        let (residual, moves) = (&mut above[level].residual[1..], stepper.has_coarse_mesh());
        if moves {
            residual.iter_mut().for_each(|state| stepper.transfer(level, Direction::ToCoarse, state));
        }
        for point in below.iter_mut().take(1).flat_map(|next| &mut next.points) {
            residual.first().filter(|_| moves).into_iter().for_each(|like| point.clone_from(like));
            point.clear();
        }
    }

    /// For each C-point of a level, last first: steps to it from the C-point before, and hands
    /// `store` the result, the point and its residual.
    #[inline]
    fn sweep(
        &mut self,
        stepper: &mut impl Stepper<State = S>,
        level: usize,
        theta: f64,
        store: impl Fn(&mut S, &mut S, &mut S),
    ) {
        if let Some(count) = stepper.states_at_once() {
            return self.sweep_together(stepper, level, theta, count, &store);
        }
        let (above, below) = self.levels.split_at_mut(level);
        let Level { k, points, residual } = &mut below[0];
        let mut state = points[0].clone();
        for i in (1..points.len()).rev() {
            state.clone_from(&points[i - 1]);
            match above.last() {
                None => stepper.interval(i, &mut state),
                Some(parent) => {
                    let first = (i - 1) * *k + 1;
                    for source in &parent.residual[first..first + *k] {
                        stepper.step(level, &mut state);
                        blend(&mut state, theta, source, 1.0);
                    }
                }
            }
            state.flush();
            store(&mut state, &mut points[i], &mut residual[i]);
        }
    }

    /// `sweep`, with `count` intervals at once.
    fn sweep_together(
        &mut self,
        stepper: &mut impl Stepper<State = S>,
        level: usize,
        theta: f64,
        count: usize,
        store: &dyn Fn(&mut S, &mut S, &mut S),
    ) {
        let (above, below) = self.levels.split_at_mut(level);
        let (Level { k, points, residual }, mut states) = (&mut below[0], Vec::new());
        let (settled, intervals) = (if level == 0 { self.settled } else { 0 }, points.len() - 1);
        for from in (settled..intervals).step_by(count).rev() {
            points[from..intervals.min(from + count)].clone_into(&mut states);
            match above.last() {
                None => stepper.step_all(0, from, &mut states),
                Some(parent) => (1..=*k).for_each(|place| {
                    stepper.step_all(level, 0, &mut states);
                    let sources = parent.residual[from * *k + place..].iter().step_by(*k);
                    states.iter_mut().zip(sources).for_each(|(state, source)| blend(state, theta, source, 1.0));
                }),
            }
            for (state, i) in states.iter_mut().zip(from + 1..) {
                state.flush();
                store(state, &mut points[i], &mut residual[i]);
            }
        }
        (1..=settled).for_each(|i| store(&mut points[i].clone(), &mut points[i], &mut residual[i]));
    }

    fn relax(&mut self, stepper: &mut impl Stepper<State = S>, level: usize, theta: f64) {
        let weight = self.c_weight;
        self.sweep(stepper, level, theta, |stepped, point, _| blend(point, 1.0 - weight, stepped, weight));
    }

    fn restrict(&mut self, stepper: &mut impl Stepper<State = S>, level: usize, theta: f64) {
        self.sweep(stepper, level, theta, |stepped, point, residual| {
            stepped.combine(1.0, point, -1.0);
            residual.clone_from(stepped);
        });
        self.hand_down(stepper, level);
    }

    fn correct(&mut self, stepper: &mut impl Stepper<State = S>, level: usize, theta: f64) {
        let (above, below) = self.levels.split_at_mut(level + 1);
        let Level { points, residual, .. } = &mut above[level];
        let (k, mut anchors) = below.first().map_or((usize::MAX, [].iter()), |next| (next.k, next.points[1..].iter()));
        let mut correction = residual[residual.len() - 1].clone();
        correction.clear();
        let mut moved = stepper.has_coarse_mesh().then(|| correction.clone());
        let (mut since_anchor, weight) = (0, self.correction_weight);
        for (index, (point, source)) in points.iter_mut().zip(&*residual).enumerate().skip(1) {
            since_anchor += 1;
            if since_anchor == k
                && let Some(anchor) = anchors.next()
            {
                correction.clone_from(anchor);
                since_anchor = 0;
            } else {
                stepper.step(level + 1, &mut correction);
                blend(&mut correction, theta, source, 1.0);
                if index % 16 == 0 {
                    correction.flush();
                }
            }
            if let Some(moved) = &mut moved {
                moved.clone_from(&correction);
                stepper.transfer(level, Direction::ToFine, moved);
            }
            blend(point, 1.0, moved.as_ref().unwrap_or(&correction), weight);
        }
    }
}
