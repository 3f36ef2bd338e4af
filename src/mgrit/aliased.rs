//! The stepper for one block of aliases. The steps of every level are diagonal, and each mode has one entry of P.

use super::method::Method;
use super::modes::Lanes;
use super::stepper::{AdjointStepper, Direction, SimulatedStepper, Stepper};
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::aliases::{Alias, AliasBlock};

/// For a block of at most N modes. A state on a coarser mesh is in the first entries.
pub struct AliasSteps<T, const N: usize> {
    count: usize,
    /// Λ for each alias, and then μ of each coarse level.
    pub factors: Vec<Lanes<T, N>>,
    /// For each coarsening that halves the mesh, the column and the value in each row of P.
    prolongations: Vec<Option<[(usize, f64); N]>>,
    restriction_scale: f64,
    has_coarse_mesh: bool,
}

impl<T: Scalar, const N: usize> AliasSteps<T, N> {
    pub fn new(method: &Method, block: &AliasBlock) -> Self {
        let levels: Vec<_> = (0..=method.factors.len()).map(|level| block.on_mesh(method.mesh_of(level))).collect();
        let spans = [None].into_iter().chain(method.spans().map(Some));
        let factors = levels.iter().zip(spans).map(|(modes, span)| {
            let factor = |z| span.map_or_else(|| method.interval_factor(z), |span| method.split_coarse_factor(z, span));
            Lanes(std::array::from_fn(|i| {
                modes.get(i).map_or(T::zero(), |mode| T::from_complex(factor(mode.z)).flushed())
            }))
        });
        let rows =
            |modes: &[Alias]| std::array::from_fn(|i| modes.get(i).map_or((0, 0.0), |mode| (mode.parent, mode.weight)));
        Self {
            count: levels[0].len(),
            factors: factors.collect(),
            prolongations: (0..method.factors.len())
                .map(|level| method.halves_mesh(level).then(|| rows(&levels[level])))
                .collect(),
            restriction_scale: block.meshes.restriction_scale(),
            has_coarse_mesh: method.corrects_on_coarse_mesh(),
        }
    }

    /// Applies P or Pᵀ, times a factor.
    #[inline]
    fn interpolate(&self, level: usize, direction: Direction, factor: f64, state: &mut Lanes<T, N>) {
        let Some(rows) = &self.prolongations[level] else { return };
        let mut moved = [T::zero(); N];
        for (row, &(column, weight)) in rows.iter().enumerate() {
            match direction {
                Direction::ToCoarse => moved[column % N] += state.0[row] * (weight * factor),
                Direction::ToFine => moved[row] = state.0[column % N] * (weight * factor),
            }
        }
        state.0 = moved;
    }
}

impl<T: Scalar, const N: usize> Stepper for AliasSteps<T, N> {
    type State = Lanes<T, N>;

    #[inline]
    fn interval(&mut self, _: usize, state: &mut Self::State) {
        state.multiply(&self.factors[0]);
    }

    #[inline]
    fn step(&mut self, level: usize, state: &mut Self::State) {
        self.on_its_mesh(level, state, Self::transfer, |own, state| state.multiply(&own.factors[level]));
    }

    fn has_coarse_mesh(&self) -> bool {
        self.has_coarse_mesh
    }

    #[inline]
    fn transfer(&mut self, level: usize, direction: Direction, state: &mut Self::State) {
        self.interpolate(
            level,
            direction,
            if direction == Direction::ToCoarse { self.restriction_scale } else { 1.0 },
            state,
        );
    }
}

impl<T: Scalar, const N: usize> AdjointStepper for AliasSteps<T, N> {
    type Entry = T;

    fn zero(&self) -> Self::State {
        Lanes([T::zero(); N])
    }

    #[inline]
    fn entries(state: &mut Self::State) -> &mut [T] {
        &mut state.0
    }

    #[inline]
    fn step_adjoint(&mut self, level: usize, state: &mut Self::State) {
        let factors = Lanes(self.factors[level].0.map(T::conjugate));
        self.on_its_mesh(level, state, Self::transfer_adjoint, |_, state| state.multiply(&factors));
    }

    #[inline]
    fn transfer_adjoint(&mut self, level: usize, direction: Direction, state: &mut Self::State) {
        self.interpolate(
            level,
            direction,
            if direction == Direction::ToFine { self.restriction_scale } else { 1.0 },
            state,
        );
    }
}

impl<T: Scalar, const N: usize> SimulatedStepper for AliasSteps<T, N> {
    fn unknowns(&self) -> usize {
        self.count
    }

    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Self::State {
        let lane = |i: usize| if i < self.count { value(i) } else { (0.0, 0.0) };
        Lanes(std::array::from_fn(lane).map(|(re, im)| T::from_complex(Complex::new(re, im))))
    }

    fn norm_squared(&mut self, state: &Self::State) -> f64 {
        state.0.iter().map(|x| x.squared()).sum()
    }

    fn magnitude(state: &Self::State, unknown: usize) -> f64 {
        state.0[unknown].modulus()
    }
}
