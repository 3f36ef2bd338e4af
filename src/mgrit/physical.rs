//! The stepper in physical space. The slices of a sweep share their matrices, so it steps them in bundles, on all cores.

use super::method::Method;
use super::sparse_steps::{ForcingTerm, Sense, SparseSteps};
use super::stepper::{AdjointStepper, Direction, SimulatedStepper, State, Stepper};
use crate::error::Result;
use crate::numeric::bundle::{BUNDLE, pack, unpack};
use crate::numeric::{lanczos::dot, random::Random, threads};
use crate::problem::dynamics::Dynamics;
use crate::problem::mass::{Weight, weight};
use crate::scheme::step::Slopes;

/// The bundles that are stepped at once take at most so many bytes. If even one is larger, states are stepped singly.
const MOST_BUNDLE_BYTES: f64 = (128 << 20) as f64;
/// A bundle takes about as long as so many single states.
const LEAST_IN_BUNDLE: usize = 4;
/// With fewer unknowns, handing a bundle to another thread takes longer than its steps.
const LEAST_UNKNOWNS_FOR_THREADS: usize = 200;

/// The memory that one thread steps in.
#[derive(Clone, Default)]
struct StepMemory {
    bundle: Vec<f64>,
    slopes: Slopes<Vec<f64>>,
}

/// Takes the steps of every level on the unknowns themselves.
pub struct Physical<'a> {
    steps: SparseSteps<'a>,
    /// None for the plain norm.
    weight: Option<Weight>,
    single: Slopes<Vec<f64>>,
    /// One for each bundle that is stepped at once.
    bundles: Vec<StepMemory>,
    scratch: Vec<f64>,
}

/// The bytes of one bundle: its states, twice, their copy in a solve, and the slopes and stages of the widest scheme.
pub fn bytes_of_bundle(method: &Method, dynamics: &Dynamics) -> f64 {
    let is_split = dynamics.operator().is_some_and(|operator| operator.explicit.is_some());
    let schemes = method.fine_parts().map(|part| part.0).chain([&*method.coarse]);
    let vectors = schemes
        .filter_map(|scheme| scheme.runge_kutta(is_split))
        .map(|scheme| scheme.stages() * if scheme.is_coupled { 3 } else { 1 + usize::from(scheme.explicit.is_some()) });
    (8 * BUNDLE * (4 + vectors.max().unwrap_or(1))) as f64 * dynamics.size() as f64
}

/// The most bytes that the bundles of a run take, on any number of cores.
pub fn bundle_bytes(method: &Method, dynamics: &Dynamics, steps: usize) -> f64 {
    let bytes = bytes_of_bundle(method, dynamics);
    bytes * (MOST_BUNDLE_BYTES / bytes).floor().min((steps / method.k()).div_ceil(BUNDLE) as f64)
}

impl<'a> Physical<'a> {
    pub fn new(method: &Method, dynamics: &'a Dynamics, forcing: Vec<ForcingTerm>) -> Result<Self> {
        let steps = SparseSteps::new(method, method.factors.len() + 1, dynamics, forcing)?;
        Ok(Self::with(steps, dynamics, dynamics.operator().and_then(weight)))
    }

    /// It can take intervals and nothing else, so it needs fewer factors.
    pub fn of_finest_level(method: &Method, dynamics: &'a Dynamics, forcing: Vec<ForcingTerm>) -> Result<Self> {
        Ok(Self::with(SparseSteps::new(method, 1, dynamics, forcing)?, dynamics, None))
    }

    fn with(steps: SparseSteps<'a>, dynamics: &Dynamics, weight: Option<Weight>) -> Self {
        let cores = if dynamics.size() < LEAST_UNKNOWNS_FOR_THREADS { 1 } else { threads::count() };
        let bundles = cores.min((MOST_BUNDLE_BYTES / bytes_of_bundle(&steps.method, dynamics)) as usize);
        Self {
            steps,
            weight,
            single: Slopes::default(),
            bundles: vec![StepMemory::default(); bundles],
            scratch: vec![0.0; dynamics.size()],
        }
    }

    /// What `start_at` was given.
    pub fn window_start(&self) -> usize {
        self.steps.first
    }

    /// The fine step to point `index`.
    pub fn advance(&mut self, index: usize, state: &mut Vec<f64>) {
        let k = self.steps.method.k();
        self.steps.fine_step(Sense::Forward, (index - 1) % k, &[(index - 1) / k], &mut self.single, state);
    }

    /// Without forcing a zero stays zero. So a slice whose error is gone costs nothing.
    fn is_idle(&self, level: usize, state: &[f64]) -> bool {
        (level > 0 || self.steps.forcing.is_empty()) && state.iter().all(|&x| x == 0.0)
    }

    fn one(&mut self, sense: Sense, level: usize, from: usize, state: &mut Vec<f64>) {
        if !self.is_idle(level, state) {
            self.steps.step(sense, level, &[from], &mut self.single, state);
        }
    }

    /// The states start from the C-points `from`, `from + 1` and so on. Bundles are cut from the front, so which states
    /// share one does not depend on how many are given at once.
    fn several(&mut self, sense: Sense, level: usize, from: usize, states: &mut [Vec<f64>]) {
        let mut bundles = Vec::new();
        for (states, first) in states.chunks_mut(BUNDLE).zip((from..).step_by(BUNDLE)) {
            let (points, states): (Vec<_>, Vec<_>) =
                (first..).zip(states).filter(|entry| !self.is_idle(level, entry.1)).unzip();
            if states.len() < LEAST_IN_BUNDLE || self.bundles.is_empty() {
                points.into_iter().zip(states).for_each(|(point, state)| self.one(sense, level, point, state));
            } else {
                bundles.push((points, states));
            }
        }
        let mut jobs: Vec<_> = bundles.into_iter().zip(&mut self.bundles).collect();
        threads::for_each(&mut jobs, |((points, states), StepMemory { bundle, slopes })| {
            pack(states, bundle);
            self.steps.step(sense, level, points, slopes, bundle);
            unpack(bundle, states);
        });
    }
}

impl Stepper for Physical<'_> {
    type State = Vec<f64>;

    fn interval(&mut self, point: usize, state: &mut Vec<f64>) {
        self.one(Sense::Forward, 0, point - 1, state);
    }

    fn step(&mut self, level: usize, state: &mut Vec<f64>) {
        self.one(Sense::Forward, level, 0, state);
    }

    fn states_at_once(&self) -> Option<usize> {
        Some(BUNDLE * self.bundles.len().max(1))
    }

    fn step_all(&mut self, level: usize, from: usize, states: &mut [Vec<f64>]) {
        self.several(Sense::Forward, level, from, states);
    }

    fn has_coarse_mesh(&self) -> bool {
        self.steps.method.corrects_on_coarse_mesh()
    }

    fn transfer(&mut self, level: usize, direction: Direction, state: &mut Vec<f64>) {
        self.steps.transfer(Sense::Forward, level, direction, state);
    }
}

impl AdjointStepper for Physical<'_> {
    type Entry = f64;

    fn zero(&self) -> Vec<f64> {
        vec![0.0; self.unknowns()]
    }

    fn entries(state: &mut Vec<f64>) -> &mut [f64] {
        state
    }

    fn step_adjoint(&mut self, level: usize, state: &mut Vec<f64>) {
        self.one(Sense::Adjoint, level, 0, state);
    }

    fn step_all_adjoint(&mut self, level: usize, states: &mut [Vec<f64>]) {
        self.several(Sense::Adjoint, level, 0, states);
    }

    fn transfer_adjoint(&mut self, level: usize, direction: Direction, state: &mut Vec<f64>) {
        self.steps.transfer(Sense::Adjoint, level, direction, state);
    }

    fn energy(&mut self, state: &mut Vec<f64>) -> f64 {
        self.norm_squared(state)
    }

    fn weigh(&mut self, state: &mut Vec<f64>) {
        let diagonal = self.weight.iter().flat_map(|weight| weight.matrix.diagonal());
        state.iter_mut().zip(diagonal).for_each(|(x, entry)| *x *= entry.sqrt());
    }

    fn unweigh(&mut self, state: &mut Vec<f64>) {
        self.weight.iter().for_each(|weight| weight.factors.solve(state));
    }
}

impl SimulatedStepper for Physical<'_> {
    fn unknowns(&self) -> usize {
        self.scratch.len()
    }
    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Vec<f64> {
        (0..self.unknowns()).map(|i| value(i).0).collect()
    }
    /// In the norm of the mass matrix, in which M⁻¹K is normal when K is symmetric.
    fn norm_squared(&mut self, state: &Vec<f64>) -> f64 {
        let Some(weight) = &self.weight else { return dot(state, state) };
        weight.matrix.multiply(state, &mut self.scratch);
        dot(state, &self.scratch).abs()
    }
    fn magnitude(state: &Vec<f64>, unknown: usize) -> f64 {
        state[unknown].abs()
    }

    fn start_at(&mut self, step: usize) {
        self.steps.first = step;
    }

    /// What the steps, without forcing, miss of being linear.
    fn rounding(&mut self) -> f64 {
        let forcing = std::mem::take(&mut self.steps.forcing);
        let mut start = Random(10).vector(self.unknowns());
        self.interval(1, &mut start);
        let (mut once, mut thrice) = (start.clone(), start.iter().map(|x| 3.0 * x).collect());
        self.interval(1, &mut once);
        self.interval(1, &mut thrice);
        self.steps.forcing = forcing;
        let size = self.norm_squared(&start).max(self.norm_squared(&once));
        once.combine(1.0, &thrice, -1.0 / 3.0);
        Some((self.norm_squared(&once) / size).sqrt()).filter(|error| error.is_finite()).unwrap_or(0.0)
    }
}
