//! The stepper in physical space, with sparse matrices.

use super::method::Method;
use super::stages::{Stages, StepForcing};
use super::stepper::State;
use super::stepper::{AdjointStepper, Direction, SimulatedStepper, Stepper};
use crate::error::Result;
use crate::numeric::random::Random;
use crate::numeric::{lanczos::dot, sparse::Sparse};
use crate::problem::dynamics::Dynamics;
use crate::problem::factor::fill;
use crate::problem::mass::{Weight, weight};
use crate::problem::{Operator, Transfer};
use crate::scheme::Scheme;

/// Adds f(t) to a vector.
pub type Forcing<'a> = Box<dyn Fn(f64, &mut [f64]) + 'a>;

fn transposed_product(matrix: &Sparse, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.columns()];
    matrix.add_transposed_product(1.0, x, &mut product);
    product
}

/// One step of one level.
enum LevelStep<'a> {
    Scheme(Box<Stages<'a>>),
    Given(&'a Sparse),
}

impl<'a> LevelStep<'a> {
    fn of_scheme(scheme: &Scheme, h: f64, operator: &'a Operator) -> Result<Self> {
        Ok(Self::Scheme(Stages::new(scheme, h, operator)?.into()))
    }

    fn advance(&mut self, state: &mut Vec<f64>, source: Option<StepForcing<'_>>) {
        match self {
            Self::Scheme(stages) => stages.advance(state, source),
            Self::Given(matrix) => {
                *state = matrix.times(state);
                source.iter().for_each(|source| source(0.0, state));
            }
        }
    }

    fn advance_transposed(&mut self, state: &mut Vec<f64>) {
        match self {
            Self::Scheme(stages) => stages.advance_transposed(state),
            Self::Given(matrix) => *state = transposed_product(matrix, state),
        }
    }
}

/// Takes the steps of every level on the unknowns themselves.
pub struct Physical<'a> {
    method: Method,
    h: f64,
    /// None for the plain norm.
    weight: Option<Weight>,
    forcing: Option<Forcing<'a>>,
    /// The fine step at which the window begins.
    first: usize,
    levels: Vec<LevelStep<'a>>,
    /// Wu's other fine scheme, and how many of every k steps take it.
    mixed: Option<(LevelStep<'a>, usize)>,
    /// For each coarsening.
    transfers: Vec<Option<&'a Transfer>>,
    scratch: Vec<f64>,
}

/// The entries of all the factors, in units of those of one M + hK.
fn factor_count(method: &Method) -> f64 {
    let count = |scheme: &Scheme| {
        scheme.stepping_tableau().map_or(0, |tableau| match tableau.structure() {
            "fully implicit" => tableau.stages().pow(2),
            "DIRK" => tableau.stages(),
            _ => 2,
        })
    };
    (method.fine_parts().map(|(scheme, _)| count(scheme)).sum::<usize>() + method.factors.len() * count(&method.coarse))
        as f64
}

/// The bytes that the factorisations of all levels take. With pivoting they hold about four times the entries of a
/// Cholesky factor.
pub fn factor_bytes(method: &Method, operator: &Operator) -> f64 {
    48.0 * factor_count(method) * fill(&operator.whole().stiffness.plus(&operator.mass_or_identity()))
}

/// The maps between the meshes of each level and the next, where those differ.
pub fn transfers<'a>(method: &Method, dynamics: &'a Dynamics) -> Vec<Option<&'a Transfer>> {
    let below =
        |level| dynamics.operator().filter(|_| method.halves_mesh(level))?.below(method.mesh_of(level)).transfer();
    (0..method.factors.len()).map(below).collect()
}

impl<'a> Physical<'a> {
    pub fn new(method: &Method, dynamics: &'a Dynamics, forcing: Option<Forcing<'a>>) -> Result<Self> {
        let (levels, mixed) = match dynamics {
            Dynamics::Given(given) => (vec![LevelStep::Given(&given.fine), LevelStep::Given(&given.coarse)], None),
            Dynamics::Equation { operator, h } => {
                let fine = |scheme: &Scheme| LevelStep::of_scheme(scheme, *h, operator);
                let coarse = |(span, level): (f64, usize)| {
                    LevelStep::of_scheme(
                        &method.coarse,
                        h * method.substep(span),
                        operator.below(method.mesh_of(level)),
                    )
                };
                let levels = [fine(&method.fine)]
                    .into_iter()
                    .chain(method.spans().zip(1..).map(coarse))
                    .collect::<Result<_>>()?;
                (levels, method.mixed.as_ref().map(|(scheme, count)| Ok((fine(scheme)?, *count))).transpose()?)
            }
        };

        Ok(Self {
            levels,
            mixed,
            weight: dynamics.operator().and_then(weight),
            transfers: transfers(method, dynamics),
            scratch: vec![0.0; dynamics.size()],
            method: method.clone(),
            h: dynamics.step_size(),
            forcing,
            first: 0,
        })
    }

    /// The fine step to point `index`.
    pub fn advance(&mut self, index: usize, state: &mut Vec<f64>) {
        let (h, k, first) = (self.h, self.method.k(), self.first);
        let source = self
            .forcing
            .as_ref()
            .map(|forcing| move |share: f64, sum: &mut [f64]| forcing(((first + index - 1) as f64 + share) * h, sum));
        let mixed = self.mixed.as_mut().filter(|(_, count)| (index - 1) % k < *count);
        mixed
            .map_or(&mut self.levels[0], |(stages, _)| stages)
            .advance(state, source.as_ref().map(|source| source as StepForcing<'_>));
    }
}

impl Stepper for Physical<'_> {
    type State = Vec<f64>;

    fn interval(&mut self, point: usize, state: &mut Vec<f64>) {
        let k = self.method.k();
        ((point - 1) * k + 1..=point * k).for_each(|index| self.advance(index, state));
    }

    fn step(&mut self, level: usize, state: &mut Vec<f64>) {
        self.on_its_mesh(level, state, Self::transfer, |own, state| {
            (0..own.method.coarse_steps).for_each(|_| own.levels[level].advance(state, None));
        });
    }

    fn has_coarse_mesh(&self) -> bool {
        self.method.corrects_on_coarse_mesh()
    }

    fn transfer(&mut self, level: usize, direction: Direction, state: &mut Vec<f64>) {
        if let Some(Transfer { prolongation, restriction }) = self.transfers[level] {
            *state = if direction == Direction::ToFine { prolongation } else { restriction }.times(state);
        }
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
        if level == 0 {
            let mixed = self.mixed.as_ref().map_or(0, |(_, count)| *count);
            (mixed..self.method.k()).for_each(|_| self.levels[0].advance_transposed(state));
            return self.mixed.iter_mut().for_each(|(step, _)| (0..mixed).for_each(|_| step.advance_transposed(state)));
        }
        self.on_its_mesh(level, state, Self::transfer_adjoint, |own, state| {
            (0..own.method.coarse_steps).for_each(|_| own.levels[level].advance_transposed(state));
        });
    }

    fn transfer_adjoint(&mut self, level: usize, direction: Direction, state: &mut Vec<f64>) {
        if let Some(Transfer { prolongation, restriction }) = self.transfers[level] {
            *state = transposed_product(if direction == Direction::ToFine { restriction } else { prolongation }, state);
        }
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
        self.first = step;
    }

    /// What the steps, without forcing, miss of being linear.
    fn rounding(&mut self) -> f64 {
        let forcing = self.forcing.take();
        let mut start = Random(10).vector(self.unknowns());
        self.interval(1, &mut start);
        let (mut once, mut thrice) = (start.clone(), start.iter().map(|x| 3.0 * x).collect());
        self.interval(1, &mut once);
        self.interval(1, &mut thrice);
        self.forcing = forcing;
        let size = self.norm_squared(&start).max(self.norm_squared(&once));
        once.combine(1.0, &thrice, -1.0 / 3.0);
        Some((self.norm_squared(&once) / size).sqrt()).filter(|error| error.is_finite()).unwrap_or(0.0)
    }
}
