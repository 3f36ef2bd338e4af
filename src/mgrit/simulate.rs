//! Runs the iteration and records what happens.

use super::aliased::AliasSteps;
use super::cycle::{Cycle, coarse_guess};
use super::memory::{check_memory_in_space, check_memory_of_groups};
use super::method::Method;
use super::modes::{LANES, Modes};
use super::physical::Physical;
use super::sparse_steps::ForcingTerm;
use super::stepper::{SimulatedStepper, State};
use crate::error::{Error, Result};
use crate::numeric::{Complex, coroutine::to_the_end, random::Random, scalar::Scalar};
use crate::problem::blocks::SystemBlock;
use crate::problem::{Operator, aliases::AliasBlock, aliases::WIDEST_BLOCK, dynamics::Dynamics};

/// Far from overflow, so that squares are still finite.
pub const OVERFLOW: f64 = 1e100;
/// Residuals below this share of the solution, or below so many times the measured error of its steps, are rounding.
const LEAST_FLOOR: f64 = 1e-13;
const ROUNDING_MARGIN: f64 = 4.0;
const AT_A_POLE: &str =
    "a stage matrix is singular: an eigenvalue of the operator sits on a pole of a scheme, or a step overflows there";
/// Later iterations get no picture, which bounds the memory.
const PICTURES: usize = 150;
/// So many windows are run. Each is the same iteration, from another start.
pub const MOST_WINDOWS: usize = 64;
const PICTURE_COLUMNS: usize = 128;
const PICTURE_ROWS: usize = 64;

/// The first iterate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guess {
    /// With its seed.
    Random(u32),
    Zero,
    /// By coarse steps from u(0), as Parareal codes start.
    Coarse,
}

/// How long a run is, and where it starts.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Those of one window of a linear problem, and those of all its windows.
    pub steps: usize,
    pub all_steps: usize,
    /// On the residual, relative to that of the initial guess.
    pub tolerance: f64,
    pub max_iterations: usize,
    pub guess: Guess,
    pub pictures: bool,
}

impl Plan {
    /// The first step and the length of each window that is run. One that has another after it ends on a C-point.
    pub fn windows(self, k: usize) -> impl Iterator<Item = (usize, usize)> {
        let length = if self.steps < self.all_steps { self.steps - self.steps % k } else { self.steps };
        (0..self.all_steps)
            .step_by(length)
            .map(move |first| (first, length.min(self.all_steps - first)))
            .take(MOST_WINDOWS)
    }
}

/// The error over time (columns) and unknowns (rows), as log₁₀ of the largest magnitude in each cell.
#[derive(Clone, Debug)]
pub struct Picture {
    pub columns: usize,
    pub cells: Vec<f32>,
}

/// Entry 0 of each list belongs to the initial guess, entry n to the iterate after n cycles.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub residuals: Vec<f64>,
    /// Against sequential time stepping, at the C-points.
    pub errors: Vec<f64>,
    pub pictures: Vec<Picture>,
    /// Residuals below this are rounding.
    pub floor: f64,
    /// The largest norm of the sequential solution at a C-point, over that of u(0).
    pub solution_growth: f64,
    /// Whether the residual fell below the tolerance. That means little if the solution has blown up.
    pub converged: bool,
    pub overflowed: bool,
    /// The iterations on each window. The rest is about the slowest.
    pub windows: Vec<usize>,
}

impl History {
    /// That of the slowest window. The first that does not converge is the last to be run.
    pub fn of_windows<W>(all: impl Iterator<Item = W>, mut run: impl FnMut(W) -> Result<Self>) -> Result<Self> {
        to_the_end(Self::of_awaited_windows(all, async |window| run(window)))
    }

    async fn of_awaited_windows<W>(
        all: impl Iterator<Item = W>,
        mut run: impl AsyncFnMut(W) -> Result<Self>,
    ) -> Result<Self> {
        let (mut slowest, mut windows) = (Self::default(), Vec::new());
        for window in all {
            let history = run(window).await?;
            windows.push(history.iterations());
            if !history.converged {
                return Ok(Self { windows, ..history });
            } else if history.residuals.len() > slowest.residuals.len() {
                slowest = history;
            }
        }
        Ok(Self { windows, ..slowest })
    }

    pub fn iterations(&self) -> usize {
        self.residuals.len() - 1
    }

    /// ρ: the largest ratio of successive residuals above rounding. The first cycle is left out, as
    /// the paper leaves it out.
    pub fn rho(&self) -> Option<f64> {
        self.rho_above(self.floor)
    }

    /// The same among the residuals above `floor`.
    pub fn rho_above(&self, floor: f64) -> Option<f64> {
        let above: Vec<_> = self.residuals[1..].iter().take_while(|&&residual| residual > floor).collect();
        above.windows(2).map(|pair| pair[1] / pair[0]).reduce(f64::max)
    }
}

/// The random guess for one unknown at one C-point. It depends on nothing else, so neither the
/// blocks nor the order of the work change a run.
pub fn guess(seed: u32, unknown: usize, point: usize) -> (f64, f64) {
    let mut random = Random(
        u64::from(seed).wrapping_mul(0xd134_2543_de82_ef95).wrapping_add(((unknown as u64) << 32) + point as u64),
    );
    (random.signed(), random.signed())
}

/// Like `by_modes`, for blocks that are all of one kind.
pub fn by_blocks(
    method: &Method,
    blocks: &[SystemBlock],
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    fn scalars<T: Scalar>(
        method: &Method,
        modes: &[SystemBlock],
        plan: Plan,
        progress: &mut dyn FnMut(&History),
    ) -> Result<History> {
        check_memory_of_groups(method, plan.steps, modes.len().div_ceil(LANES), LANES * size_of::<T>())?;
        let groups: Option<_> = modes.chunks(LANES).map(|modes| Modes::<T>::of_blocks(method, modes)).collect();
        iterate(method, groups.ok_or_else(|| Error::new(AT_A_POLE))?, &|_| 1.0, plan, progress)
    }
    fn aliased<T: Scalar, const N: usize>(
        method: &Method,
        blocks: &[AliasBlock],
        plan: Plan,
        progress: &mut dyn FnMut(&History),
    ) -> Result<History> {
        check_memory_of_groups(method, plan.steps, blocks.len(), N * size_of::<T>())?;
        iterate(
            method,
            blocks.iter().map(|block| AliasSteps::<T, N>::new(method, block)).collect(),
            &|_| 1.0,
            plan,
            progress,
        )
    }
    let (mut modes, mut aliases) = (Vec::new(), Vec::new());
    for block in blocks {
        match *block {
            SystemBlock::Scalar(_) | SystemBlock::Given(_) => modes.push(*block),
            SystemBlock::Aliases(block) => aliases.push(block),
        }
    }
    match (aliases.is_empty(), blocks.iter().all(SystemBlock::is_real)) {
        (true, true) => scalars::<f64>(method, &modes, plan, progress),
        (true, false) => scalars::<Complex>(method, &modes, plan, progress),
        (false, true) => aliased::<f64, WIDEST_BLOCK>(method, &aliases, plan, progress),
        (false, false) if aliases[0].meshes.halvings == 1 => aliased::<Complex, 2>(method, &aliases, plan, progress),
        (false, false) => aliased::<Complex, WIDEST_BLOCK>(method, &aliases, plan, progress),
    }
}

/// One scalar problem for each z, with u(0) = 1 and no forcing.
pub fn by_modes(method: &Method, z: &[Complex], plan: Plan, progress: &mut dyn FnMut(&History)) -> Result<History> {
    fn typed<T: Scalar>(
        method: &Method,
        z: &[Complex],
        plan: Plan,
        progress: &mut dyn FnMut(&History),
    ) -> Result<History> {
        check_memory_of_groups(method, plan.steps, z.len().div_ceil(LANES), LANES * size_of::<T>())?;
        let blocks: Option<_> = z.chunks(LANES).map(|z| Modes::<T>::new(method, z)).collect();
        let blocks = blocks.ok_or_else(|| Error::new(AT_A_POLE))?;
        iterate(method, blocks, &|_| 1.0, plan, progress)
    }
    if z.iter().all(|z| z.im == 0.0) {
        typed::<f64>(method, z, plan, progress)
    } else {
        typed::<Complex>(method, z, plan, progress)
    }
}

/// The u(0) of a run in physical space, which has every mode in it.
pub fn rough_start(unknown: usize) -> f64 {
    guess(0, unknown, 0).0
}

/// With a random guess, a run in physical space has forcing that is smooth in time.
pub fn forcing(dynamics: &Dynamics, plan: Plan) -> Vec<ForcingTerm> {
    let (n, duration) = (dynamics.size(), dynamics.step_size() * plan.all_steps as f64);
    let shape: Vec<_> = (0..n).map(|i| (3.0 * i as f64 / n as f64).sin() / duration).collect();
    let load = dynamics.operator().map(Operator::mass_or_identity).map_or(shape.clone(), |mass| mass.times(&shape));
    let term = ForcingTerm { load, strength: Box::new(move |t| (7.0 * t / duration).cos()) };
    Vec::from_iter(matches!(plan.guess, Guess::Random(_)).then_some(term))
}

/// M u′ + K u = f.
pub fn in_space(
    method: &Method,
    dynamics: &Dynamics,
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    check_memory_in_space(method, dynamics, plan.steps)?;
    iterate(method, vec![Physical::new(method, dynamics, forcing(dynamics, plan))?], &rough_start, plan, progress)
}

/// Unknowns that are stepped together, and their part of the iterate.
struct UnknownGroup<P: SimulatedStepper> {
    problem: P,
    /// The index of its first unknown.
    offset: usize,
    points: Vec<P::State>,
}

impl<P: SimulatedStepper> UnknownGroup<P> {
    /// Sequential time stepping, at the C-points.
    fn solve_in_sequence(&mut self, solution: &mut [P::State]) {
        let mut state = self.points[0].clone();
        for (point, result) in solution.iter_mut().enumerate().skip(1) {
            self.problem.interval(point, &mut state);
            if point % 16 == 0 {
                state.flush();
            }
            result.clone_from(&state);
        }
    }

    /// Raises each cell of a picture of all `unknowns` to the largest error that this block has in it.
    fn paint(&self, sequential: &[P::State], cells: &mut [f64], columns: usize, unknowns: usize) {
        let (rows, count) = (cells.len() / columns, self.points.len() - 1);
        let starts: Vec<_> =
            (0..self.problem.unknowns()).map(|i| (self.offset + i) * rows / unknowns * columns).collect();
        for (i, (point, exact)) in self.points.iter().zip(sequential).skip(1).enumerate() {
            let mut difference = point.clone();
            difference.combine(1.0, exact, -1.0);
            let column = i * columns / count;
            for (unknown, start) in starts.iter().enumerate() {
                let (cell, size) = (&mut cells[start + column], P::magnitude(&difference, unknown));
                *cell = if size > *cell { size } else { *cell };
            }
        }
    }
}

/// Over all C-points but the initial one.
fn distance_squared<P: SimulatedStepper>(problem: &mut P, these: &[P::State], those: &[P::State]) -> f64 {
    let mut difference = these[0].clone();
    let term = |(this, that)| {
        difference.clone_from(this);
        difference.combine(1.0, that, -1.0);
        problem.norm_squared(&difference)
    };
    these[1..].iter().zip(&those[1..]).map(term).sum()
}

impl<P: SimulatedStepper> UnknownGroup<P> {
    /// Starts a window from the last point so far, with the plan's initial guess at the other C-points.
    fn open_window(&mut self, method: &Method, steps: usize, start: Guess) {
        let (problem, offset) = (&mut self.problem, self.offset);
        let guessed = |point| {
            problem.state(|i| if let Guess::Random(seed) = start { guess(seed, offset + i, point) } else { (0.0, 0.0) })
        };
        self.points = self.points.pop().into_iter().chain((1..=steps / method.k()).map(guessed)).collect();
        if start == Guess::Coarse {
            coarse_guess(method, problem, &mut self.points);
        }
    }
}

/// Takes an interval from each state, in place. The first is at this C-point, and the others follow it.
pub trait FineSweep<P: SimulatedStepper>: AsyncFn(&mut P, usize, &mut [P::State]) {}
impl<P: SimulatedStepper, F: AsyncFn(&mut P, usize, &mut [P::State])> FineSweep<P> for F {}

/// The `FineSweep` of a stepper that has no help.
pub fn step_in_turns<P: SimulatedStepper>(problem: &mut P, from: usize, states: &mut [P::State]) {
    let count = problem.states_at_once().unwrap_or(1);
    for (states, from) in states.chunks_mut(count).zip((from..).step_by(count)) {
        problem.step_all(0, from, states);
        states.iter_mut().for_each(State::flush);
    }
}

/// A run under way. Its groups take turns in one cycle's memory.
struct Simulation<'a, P: SimulatedStepper> {
    method: &'a Method,
    groups: &'a mut [UnknownGroup<P>],
    cycle: Cycle<P::State>,
    /// Sequential time stepping at the C-points, for the group that was visited last.
    sequential: Vec<P::State>,
    unknowns: usize,
}

impl<P: SimulatedStepper> Simulation<'_, P> {
    /// The squared norm of the sequential solution at each C-point, the initial one first.
    fn solution_sizes(&mut self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.sequential.len()];
        for group in &mut *self.groups {
            group.solve_in_sequence(&mut self.sequential);
            let states = group.points[..1].iter().chain(&self.sequential[1..]);
            sizes.iter_mut().zip(states).for_each(|(size, state)| *size += group.problem.norm_squared(state));
        }
        sizes
    }

    /// Runs cycle number `iteration`, or none for 0, and returns the norms of the residual and of the error.
    /// `cells` gets the picture of the error, unless it is empty.
    async fn advance(
        &mut self,
        iteration: usize,
        sweep: &impl FineSweep<P>,
        cells: &mut [f64],
        columns: usize,
    ) -> (f64, f64) {
        // A lone group, whose steps are the costly ones, finds its own results still in the shared states.
        // Groups of modes compute them again, which is quicker than fetching them from memory.
        let (is_alone, cycle) = (self.groups.len() == 1, &mut self.cycle);
        let (mut residual, mut error) = (0.0, 0.0);
        for group in &mut *self.groups {
            std::mem::swap(&mut group.points, &mut cycle.levels[0].points);
            let theta = iteration.checked_sub(1).map(|done| self.method.thetas[done % self.method.thetas.len()]);
            if is_alone {
                cycle_alone(cycle, &mut group.problem, theta, sweep).await;
            } else {
                theta.into_iter().for_each(|theta| cycle.run(&mut group.problem, theta));
                cycle.step_ahead(&mut group.problem);
            }
            std::mem::swap(&mut group.points, &mut cycle.levels[0].points);
            if !is_alone {
                group.solve_in_sequence(&mut self.sequential);
            }
            residual += distance_squared(&mut group.problem, &group.points, &cycle.levels[0].residual);
            error += distance_squared(&mut group.problem, &group.points, &self.sequential);
            if !cells.is_empty() {
                group.paint(&self.sequential, cells, columns, self.unknowns);
            }
        }
        (residual.sqrt(), error.sqrt())
    }
}

/// `Cycle::resume`, if there is a θ, and then `Cycle::step_ahead`. All their fine steps are left to `sweep`.
async fn cycle_alone<P: SimulatedStepper>(
    cycle: &mut Cycle<P::State>,
    problem: &mut P,
    theta: Option<f64>,
    sweep: &impl FineSweep<P>,
) {
    let step_ahead = async |cycle: &mut Cycle<P::State>, problem: &mut P| {
        let (from, states) = cycle.states_to_step();
        sweep(problem, from, states).await;
    };
    if let Some(theta) = theta {
        let passes = cycle.fine_passes();
        cycle.take_steps(0, problem);
        for pass in 1..passes {
            step_ahead(cycle, problem).await;
            cycle.take_steps(pass, problem);
        }
        cycle.run_from(passes, problem, theta);
    }
    step_ahead(cycle, problem).await;
}

fn iterate<P: SimulatedStepper>(
    method: &Method,
    problems: Vec<P>,
    start: &dyn Fn(usize) -> f64,
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let sweep = async |problem: &mut P, from: usize, states: &mut [P::State]| step_in_turns(problem, from, states);
    to_the_end(iterate_with(method, problems, start, plan, sweep, progress))
}

pub async fn iterate_with<P: SimulatedStepper>(
    method: &Method,
    problems: Vec<P>,
    start: &dyn Fn(usize) -> f64,
    plan: Plan,
    sweep: impl FineSweep<P>,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let (mut groups, mut unknowns) = (Vec::new(), 0);
    for problem in problems {
        let (offset, count) = (unknowns, problem.unknowns());
        groups.push(UnknownGroup { points: vec![problem.state(|i| (start(offset + i), 0.0))], problem, offset });
        unknowns += count;
    }
    let windows = plan.windows(method.k()).filter(|window| method.check_steps(window.1).is_ok());
    History::of_awaited_windows(windows, async |(first, steps)| {
        for group in &mut groups {
            group.problem.start_at(first);
            group.open_window(method, steps, plan.guess);
        }
        iterate_on_window(method, &mut groups, Plan { steps, ..plan }, &sweep, progress).await
    })
    .await
}

async fn iterate_on_window<P: SimulatedStepper>(
    method: &Method,
    groups: &mut [UnknownGroup<P>],
    plan: Plan,
    sweep: &impl FineSweep<P>,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let (count, zero) = (plan.steps / method.k(), groups[0].problem.state(|_| (0.0, 0.0)));
    let unknowns = groups.iter().map(|group| group.problem.unknowns()).sum();
    let cycle = Cycle::new(method, plan.steps, &zero);
    let mut run = Simulation { method, groups, cycle, sequential: vec![zero; count + 1], unknowns };

    let sizes = run.solution_sizes();
    let size = sizes.iter().sum::<f64>().sqrt();
    if size.is_nan() || size > OVERFLOW {
        return Err(Error::of(
            "fine",
            "sequential time stepping itself overflows: the fine scheme is unstable on this problem, or the solution grows past 1e100",
        ));
    }
    let solution_growth = (sizes.iter().copied().fold(0.0, f64::max) / sizes[0].max(f64::MIN_POSITIVE)).sqrt();
    let rounding =
        run.groups.iter_mut().map(|group| ROUNDING_MARGIN * group.problem.rounding()).fold(LEAST_FLOOR, f64::max);
    let mut history = History { floor: rounding * size, solution_growth, ..History::default() };
    let (columns, rows) = (count.min(PICTURE_COLUMNS), unknowns.min(PICTURE_ROWS));
    for iteration in 0..=plan.max_iterations {
        let has_picture = plan.pictures && iteration <= PICTURES;
        let mut cells = vec![0.0f64; if has_picture { columns * rows } else { 0 }];
        let (residual, error) = run.advance(iteration, sweep, &mut cells, columns).await;
        history.overflowed = !(residual + error).is_finite() || residual > OVERFLOW;
        if history.overflowed && iteration > 0 {
            break;
        }
        history.residuals.push(residual);
        history.errors.push(error);
        if has_picture {
            let cells = cells.iter().map(|cell| cell.max(1e-99).log10() as f32).collect();
            history.pictures.push(Picture { columns, cells });
        }
        // The coarse guess can be so good that the tolerance lies below rounding.
        let rounding = if plan.guess == Guess::Coarse { history.floor } else { 0.0 };
        history.converged =
            iteration > 0 && plan.tolerance > 0.0 && residual <= rounding.max(plan.tolerance * history.residuals[0]);
        progress(&history);
        if history.converged {
            break;
        }
    }
    Ok(history)
}
