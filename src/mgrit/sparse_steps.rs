//! The steps of every level with sparse matrices, on one state or on a bundle. They hold no state, so threads share them.

use super::method::Method;
use super::stages::{Stages, StepForcing};
use super::stepper::Direction;
use crate::error::Result;
use crate::numeric::bundle::{add_multiples, times, transposed_times};
use crate::numeric::sparse::Sparse;
use crate::problem::dynamics::Dynamics;
use crate::problem::{Operator, Transfer};
use crate::scheme::{Scheme, step::Slopes};

/// One term of f(t): a vector, times a function of time.
pub struct ForcingTerm {
    pub load: Vec<f64>,
    pub strength: Box<dyn Fn(f64) -> f64 + Send + Sync>,
}

/// Whether a step is taken, or its transpose.
#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    Forward,
    Adjoint,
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

    fn take(&self, sense: Sense, slopes: &mut Slopes<Vec<f64>>, state: &mut Vec<f64>, source: Option<StepForcing<'_>>) {
        match (self, sense) {
            (Self::Scheme(stages), Sense::Forward) => stages.advance(slopes, state, source),
            (Self::Scheme(stages), Sense::Adjoint) => stages.advance_transposed(slopes, state),
            (Self::Given(matrix), Sense::Forward) => {
                *state = times(matrix, state);
                source.iter().for_each(|source| source(0.0, 1.0, state));
            }
            (Self::Given(matrix), Sense::Adjoint) => *state = transposed_times(matrix, state),
        }
    }
}

pub struct SparseSteps<'a> {
    pub method: Method,
    h: f64,
    pub forcing: Vec<ForcingTerm>,
    /// The fine step at which the window begins.
    pub first: usize,
    levels: Vec<LevelStep<'a>>,
    /// Wu's other fine scheme, and how many of every k steps take it.
    mixed: Option<(LevelStep<'a>, usize)>,
    /// For each coarsening.
    transfers: Vec<Option<&'a Transfer>>,
}

/// The maps between the meshes of each level and the next, where those differ.
pub fn transfers<'a>(method: &Method, dynamics: &'a Dynamics) -> Vec<Option<&'a Transfer>> {
    let below =
        |level| dynamics.operator().filter(|_| method.halves_mesh(level))?.below(method.mesh_of(level)).transfer();
    (0..method.factors.len()).map(below).collect()
}

impl<'a> SparseSteps<'a> {
    /// Those of so many `levels`, from the finest.
    pub fn new(method: &Method, levels: usize, dynamics: &'a Dynamics, forcing: Vec<ForcingTerm>) -> Result<Self> {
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
                    .take(levels)
                    .collect::<Result<_>>()?;
                (levels, method.mixed.as_ref().map(|(scheme, count)| Ok((fine(scheme)?, *count))).transpose()?)
            }
        };

        let (transfers, h) = (transfers(method, dynamics), dynamics.step_size());
        Ok(Self { method: method.clone(), h, forcing, first: 0, levels, mixed, transfers })
    }

    /// The fine step with this place among the k of an interval. `points` has the C-point that each lane starts from.
    pub fn fine_step(
        &self,
        sense: Sense,
        place: usize,
        points: &[usize],
        slopes: &mut Slopes<Vec<f64>>,
        state: &mut Vec<f64>,
    ) {
        let source = |share: f64, weight: f64, sum: &mut [f64]| {
            let time = |point: &usize| ((self.first + point * self.method.k() + place) as f64 + share) * self.h;
            for ForcingTerm { load, strength } in &self.forcing {
                add_multiples(load, |lane| points.get(lane).map_or(0.0, |point| weight * strength(time(point))), sum);
            }
        };
        let step = self.mixed.as_ref().filter(|(_, count)| place < *count).map_or(&self.levels[0], |mixed| &mixed.0);
        step.take(sense, slopes, state, (!self.forcing.is_empty()).then_some(&source));
    }

    /// One step of a coarse level, or on level 0 the k steps from these C-points.
    pub fn step(
        &self,
        sense: Sense,
        level: usize,
        points: &[usize],
        slopes: &mut Slopes<Vec<f64>>,
        state: &mut Vec<f64>,
    ) {
        if level == 0 {
            let k = self.method.k();
            let places = (0..k).map(|i| if sense == Sense::Forward { i } else { k - 1 - i });
            return places.for_each(|place| self.fine_step(sense, place, points, slopes, state));
        }
        // In Parareal's form the state is one of the finest mesh, and goes down and back.
        let between = if self.method.corrects_on_coarse_mesh() { 0..0 } else { 0..level };
        between.clone().for_each(|above| self.transfer(sense, above, Direction::ToCoarse, state));
        (0..self.method.coarse_steps).for_each(|_| self.levels[level].take(sense, slopes, state, None));
        between.rev().for_each(|above| self.transfer(sense, above, Direction::ToFine, state));
    }

    pub fn transfer(&self, sense: Sense, level: usize, direction: Direction, state: &mut Vec<f64>) {
        let Some(Transfer { prolongation, restriction }) = self.transfers[level] else { return };
        *state = match (sense, direction) {
            (Sense::Forward, Direction::ToFine) => times(prolongation, state),
            (Sense::Forward, Direction::ToCoarse) => times(restriction, state),
            (Sense::Adjoint, Direction::ToFine) => transposed_times(restriction, state),
            (Sense::Adjoint, Direction::ToCoarse) => transposed_times(prolongation, state),
        };
    }
}
