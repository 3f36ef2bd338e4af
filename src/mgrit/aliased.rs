//! The stepper for one coarse mode and its aliases. The fine steps are diagonal, and the coarse mesh has one unknown.

use super::method::Method;
use super::modes::Lanes;
use super::stepper::{AdjointStepper, Direction, SimulatedStepper, Stepper};
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::aliases::AliasBlock;

/// For a block of at most N modes. A state on the coarse mesh is the first entry.
pub struct AliasSteps<T, const N: usize> {
    count: usize,
    /// Λ for each alias.
    pub fine: Lanes<T, N>,
    /// μ on the coarse mesh.
    pub coarse: T,
    /// The one column of P, and the one row of R.
    prolongation: [f64; N],
    restriction: [f64; N],
    has_coarse_mesh: bool,
}

impl<T: Scalar, const N: usize> AliasSteps<T, N> {
    pub fn new(method: &Method, block: &AliasBlock) -> Self {
        let aliases = block.aliases();
        let factor = |i: usize| {
            aliases.get(i).map_or(T::zero(), |alias| T::from_complex(method.interval_factor(alias.z)).flushed())
        };
        let prolongation = std::array::from_fn(|i| aliases.get(i).map_or(0.0, |alias| alias.weight));
        Self {
            count: aliases.len(),
            fine: Lanes(std::array::from_fn(factor)),
            coarse: T::from_complex(method.split_coarse_factor(block.coarse(), method.k() as f64)).flushed(),
            restriction: prolongation.map(|weight| weight * block.meshes.restriction_scale()),
            prolongation,
            has_coarse_mesh: method.corrects_on_coarse_mesh(),
        }
    }

    /// Multiplies the coarse unknown. In Parareal's form the state comes from the fine mesh by `down`, and returns by `up`.
    #[inline]
    fn coarse_step(&self, factor: T, [down, up]: [&[f64; N]; 2], state: &mut Lanes<T, N>) {
        if self.has_coarse_mesh {
            state.0[0] *= factor;
        } else {
            let coarse = gathered(down, state) * factor;
            state.0 = up.map(|weight| coarse * weight);
        }
    }
}

#[inline]
fn gathered<T: Scalar, const N: usize>(weights: &[f64; N], state: &Lanes<T, N>) -> T {
    state.0.iter().zip(weights).fold(T::zero(), |sum, (&x, &weight)| sum + x * weight)
}

#[inline]
fn moved<T: Scalar, const N: usize>(
    direction: Direction,
    [down, up]: [&[f64; N]; 2],
    state: &Lanes<T, N>,
) -> Lanes<T, N> {
    Lanes(match direction {
        Direction::ToCoarse => std::array::from_fn(|i| if i == 0 { gathered(down, state) } else { T::zero() }),
        Direction::ToFine => up.map(|weight| state.0[0] * weight),
    })
}

impl<T: Scalar, const N: usize> Stepper for AliasSteps<T, N> {
    type State = Lanes<T, N>;

    #[inline]
    fn interval(&mut self, _: usize, state: &mut Self::State) {
        state.multiply(&self.fine);
    }

    #[inline]
    fn step(&mut self, _: usize, state: &mut Self::State) {
        self.coarse_step(self.coarse, [&self.restriction, &self.prolongation], state);
    }

    fn has_coarse_mesh(&self) -> bool {
        self.has_coarse_mesh
    }

    #[inline]
    fn transfer(&mut self, direction: Direction, state: &mut Self::State) {
        *state = moved(direction, [&self.restriction, &self.prolongation], state);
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
        match level {
            0 => state.multiply(&Lanes(self.fine.0.map(T::conjugate))),
            _ => self.coarse_step(self.coarse.conjugate(), [&self.prolongation, &self.restriction], state),
        }
    }

    #[inline]
    fn transfer_adjoint(&mut self, direction: Direction, state: &mut Self::State) {
        *state = moved(direction, [&self.prolongation, &self.restriction], state);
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
