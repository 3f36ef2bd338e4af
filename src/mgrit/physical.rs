//! The stepper in physical space, with sparse matrices.

use super::method::Method;
use super::stages::{Stages, StepForcing};
use super::stepper::{Direction, SimulatedStepper, Stepper};
use crate::error::Result;
use crate::numeric::{lanczos::dot, sparse::Sparse};
use crate::problem::dynamics::Dynamics;
use crate::problem::factor::{Factors, fill};
use crate::problem::{Operator, Transfer};
use crate::scheme::Scheme;

/// Adds f(t) to a vector.
pub type Forcing<'a> = Box<dyn Fn(f64, &mut [f64]) + 'a>;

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
}

/// Takes the steps of every level on the unknowns themselves.
pub struct Physical<'a> {
    method: Method,
    h: f64,
    /// The mass matrix, if it defines the norm.
    norm: Option<&'a Sparse>,
    forcing: Option<Forcing<'a>>,
    levels: Vec<LevelStep<'a>>,
    /// Wu's other fine scheme, and how many of every k steps take it.
    mixed: Option<(LevelStep<'a>, usize)>,
    transfer: Option<&'a Transfer>,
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

impl<'a> Physical<'a> {
    pub fn new(method: &Method, dynamics: &'a Dynamics, forcing: Option<Forcing<'a>>) -> Result<Self> {
        let (levels, mixed) = match dynamics {
            Dynamics::Given(given) => (vec![LevelStep::Given(&given.fine), LevelStep::Given(&given.coarse)], None),
            Dynamics::Equation { operator, h } => {
                let fine = |scheme: &Scheme| LevelStep::of_scheme(scheme, *h, operator);
                let coarse = |span: f64| {
                    LevelStep::of_scheme(&method.coarse, h * method.substep(span), operator.on_coarse_levels())
                };
                let levels =
                    [fine(&method.fine)].into_iter().chain(method.spans().map(coarse)).collect::<Result<_>>()?;
                (levels, method.mixed.as_ref().map(|(scheme, count)| Ok((fine(scheme)?, *count))).transpose()?)
            }
        };
        let mass = dynamics.operator().and_then(|operator| operator.mass.as_ref());
        Ok(Self {
            levels,
            mixed,
            norm: mass.filter(|mass| mass.is_symmetric() && Factors::cholesky(mass).is_some()),
            transfer: dynamics.operator().and_then(Operator::transfer),
            scratch: vec![0.0; dynamics.size()],
            method: method.clone(),
            h: dynamics.step_size(),
            forcing,
        })
    }

    /// The fine step to point `index`.
    pub fn advance(&mut self, index: usize, state: &mut Vec<f64>) {
        let (h, k) = (self.h, self.method.k());
        let source = self
            .forcing
            .as_ref()
            .map(|forcing| move |share: f64, sum: &mut [f64]| forcing(((index - 1) as f64 + share) * h, sum));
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
        // In Parareal's form each coarse step goes to the coarse mesh and back.
        let moves = !self.has_coarse_mesh();
        if moves {
            self.transfer(Direction::ToCoarse, state);
        }
        (0..self.method.coarse_steps).for_each(|_| self.levels[level].advance(state, None));
        if moves {
            self.transfer(Direction::ToFine, state);
        }
    }

    fn has_coarse_mesh(&self) -> bool {
        self.method.corrects_on_coarse_mesh()
    }

    fn transfer(&mut self, direction: Direction, state: &mut Vec<f64>) {
        if let Some(Transfer { prolongation, restriction }) = self.transfer {
            *state = if direction == Direction::ToFine { prolongation } else { restriction }.times(state);
        }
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
        let Some(mass) = self.norm else { return dot(state, state) };
        mass.multiply(state, &mut self.scratch);
        dot(state, &self.scratch).abs()
    }
    fn magnitude(state: &Vec<f64>, unknown: usize) -> f64 {
        state[unknown].abs()
    }
}
