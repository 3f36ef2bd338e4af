//! Runs the iteration and records what happens.

use super::cycle::Cycle;
use super::method::Method;
use super::modes::{LANES, Modes};
use super::physical::{Forcing, Physical, factor_count};
use super::stepper::{SimulatedStepper, State};
use crate::error::{Error, Result};
use crate::numeric::{Complex, format::significant, random::Random, scalar::Scalar};
use crate::problem::{Operator, factor::fill};

const MEMORY_LIMIT: f64 = (1u64 << 30) as f64;
/// Far from overflow, so that squares are still finite.
const OVERFLOW: f64 = 1e100;
/// Later iterations get no picture, which bounds the memory.
const PICTURES: usize = 150;
const PICTURE_COLUMNS: usize = 128;
const PICTURE_ROWS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub steps: usize,
    /// On the residual, relative to that of the initial guess.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// Of the random initial guess. Without one the guess is zero.
    pub seed: Option<u32>,
    pub pictures: bool,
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
    pub converged: bool,
    pub overflowed: bool,
}

impl History {
    pub fn iterations(&self) -> usize {
        self.residuals.len() - 1
    }

    /// ρ: the largest ratio of successive residuals above rounding. The first cycle is left out, as
    /// the paper leaves it out.
    pub fn rho(&self) -> Option<f64> {
        let above: Vec<_> = self.residuals[1..].iter().take_while(|&&residual| residual > self.floor).collect();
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

fn check_memory(bytes: f64) -> Result<()> {
    if bytes <= MEMORY_LIMIT {
        return Ok(());
    }
    let needed = significant(bytes / MEMORY_LIMIT, 3);
    Err(Error::of(
        "steps",
        format!(
            "this run needs about {needed} GiB of memory, and 1 GiB is the limit: use fewer steps, a larger k, or fewer modes"
        ),
    ))
}

/// How many states each block has, which are its iterate, and how many the blocks share: the
/// sequential solution and the cycle's own.
fn states(method: &Method, steps: usize) -> (f64, f64) {
    let points = (steps / method.k() + 1) as f64;
    (points, points + method.spans().map(|span| 2.0 * (steps as f64 / span + 1.0)).sum::<f64>())
}

/// One scalar problem for each z, with u(0) = 1 and no forcing.
pub fn by_modes(method: &Method, z: &[Complex], plan: Plan, progress: &mut dyn FnMut(&History)) -> Result<History> {
    fn typed<T: Scalar>(
        method: &Method,
        z: &[Complex],
        plan: Plan,
        progress: &mut dyn FnMut(&History),
    ) -> Result<History> {
        let (own, shared) = states(method, plan.steps);
        check_memory(
            ((own + method.factors.len() as f64 + 8.0) * z.len().div_ceil(LANES) as f64 + shared)
                * (LANES * size_of::<T>()) as f64,
        )?;
        let blocks: Option<_> = z.chunks(LANES).map(|z| Modes::<T>::new(method, z)).collect();
        let blocks = blocks.ok_or_else(|| Error::new("a stage matrix is singular: an eigenvalue of the operator sits on a pole of a scheme, or a step overflows there"))?;
        iterate(method, blocks, &|_| 1.0, plan, progress)
    }
    if z.iter().all(|z| z.im == 0.0) {
        typed::<f64>(method, z, plan, progress)
    } else {
        typed::<Complex>(method, z, plan, progress)
    }
}

/// M u′ + K u = f from a rough u(0). With a random guess there is forcing, smooth in time.
pub fn in_space(
    method: &Method,
    operator: &Operator,
    h: f64,
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let (own, shared) = states(method, plan.steps);
    let (n, mass) = (operator.size(), operator.mass_or_identity());
    let vectors = (own + shared) * (8 * n + 40) as f64;
    check_memory(vectors)?;
    // An LU factorisation with pivoting holds about four times the entries of a Cholesky factor.
    check_memory(vectors + 48.0 * factor_count(method) * fill(&operator.stiffness.plus(&mass)))?;

    let duration = h * plan.steps as f64;
    let mut load = vec![0.0; n];
    mass.multiply(&(0..n).map(|i| (3.0 * i as f64 / n as f64).sin() / duration).collect::<Vec<_>>(), &mut load);
    let forcing: Forcing<'_> = Box::new(move |t, sum| {
        let strength = (7.0 * t / duration).cos();
        sum.iter_mut().zip(&load).for_each(|(x, load)| *x += strength * load);
    });
    let problem = Physical::new(method, operator, h, plan.seed.map(|_| forcing))?;
    iterate(method, vec![problem], &|unknown| guess(0, unknown, 0).0, plan, progress)
}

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

pub(super) fn iterate<P: SimulatedStepper>(
    method: &Method,
    problems: Vec<P>,
    start: &dyn Fn(usize) -> f64,
    plan: Plan,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    let count = plan.steps / method.k();
    let zero = problems[0].state(|_| (0.0, 0.0));
    let (mut unknowns, mut size) = (0, 0.0);
    let (mut blocks, mut sequential) = (Vec::new(), vec![zero.clone(); count + 1]);
    for problem in problems {
        let offset = unknowns;
        unknowns += problem.unknowns();
        let state = problem.state(|i| (start(offset + i), 0.0));
        let guessed = |point: usize| {
            plan.seed.map_or_else(|| zero.clone(), |seed| problem.state(|i| guess(seed, offset + i, point)))
        };
        let points = [state].into_iter().chain((1..=count).map(guessed)).collect();
        let mut block = UnknownGroup { problem, offset, points };
        block.solve_in_sequence(&mut sequential);
        size += block.points[..1]
            .iter()
            .chain(&sequential[1..])
            .map(|state| block.problem.norm_squared(state))
            .sum::<f64>();
        blocks.push(block);
    }
    // A lone block, whose steps are the costly ones, finds its own results still in the shared states.
    // Blocks of modes compute them again, which is quicker than fetching them from memory.
    let is_alone = blocks.len() == 1;
    if size.is_nan() || size.sqrt() > OVERFLOW {
        return Err(Error::of(
            "fine",
            "sequential time stepping itself overflows: the fine scheme is unstable on this problem, so use a smaller step or an implicit scheme",
        ));
    }

    let mut cycle = Cycle::new(method, plan.steps, &zero);
    let mut history = History { floor: 1e-13 * size.sqrt(), ..History::default() };
    let (columns, rows) = (count.min(PICTURE_COLUMNS), unknowns.min(PICTURE_ROWS));
    for iteration in 0..=plan.max_iterations {
        let (mut residual, mut error) = (0.0, 0.0);
        let has_picture = plan.pictures && iteration <= PICTURES;
        let mut cells = vec![0.0f64; if has_picture { columns * rows } else { 0 }];
        for block in &mut blocks {
            std::mem::swap(&mut block.points, &mut cycle.levels[0].points);
            if iteration > 0 {
                let theta = method.thetas[(iteration - 1) % method.thetas.len()];
                if is_alone { cycle.resume(&mut block.problem, theta) } else { cycle.run(&mut block.problem, theta) }
            }
            cycle.step_ahead(&mut block.problem);
            std::mem::swap(&mut block.points, &mut cycle.levels[0].points);
            if !is_alone {
                block.solve_in_sequence(&mut sequential);
            }
            residual += distance_squared(&mut block.problem, &block.points, &cycle.levels[0].residual);
            error += distance_squared(&mut block.problem, &block.points, &sequential);
            if has_picture {
                block.paint(&sequential, &mut cells, columns, unknowns);
            }
        }
        history.overflowed = !(residual + error).is_finite() || residual.sqrt() > OVERFLOW;
        if history.overflowed && iteration > 0 {
            break;
        }
        history.residuals.push(residual.sqrt());
        history.errors.push(error.sqrt());
        history.pictures.extend(
            has_picture
                .then(|| Picture { columns, cells: cells.iter().map(|cell| cell.max(1e-99).log10() as f32).collect() }),
        );
        history.converged =
            iteration > 0 && plan.tolerance > 0.0 && residual.sqrt() <= plan.tolerance * history.residuals[0];
        progress(&history);
        if history.converged {
            break;
        }
    }
    Ok(history)
}
