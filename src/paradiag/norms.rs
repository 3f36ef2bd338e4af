//! The norms of n iterations on a window of N steps, in exact arithmetic.
//!
//! The error after an iteration depends only on that of the last step: eⱼ ← ΦʲG e_N, with G = −α(I − αΦᴺ)⁻¹. So for a mode
//! ρ = |αλᴺ/(1 − αλᴺ)| and ‖Eⁿ‖ = ρⁿ⁻¹ α|λ| √(1 + |λ|² + … + |λ|^(2N−2)) / |1 − αλᴺ|, on the error and the residual alike.

use crate::mgrit::dense::Matrix;
use crate::numeric::{Complex, scalar::Scalar};
use faer::linalg::solvers::Solve;
use faer::{Mat, Scale, Side};

/// What a window does to one mode, whatever α is.
#[derive(Clone, Copy, Debug)]
pub struct ModeOverWindow {
    /// λᴺ
    power: Complex,
    /// √(|λ|² + … + |λ|^(2N))
    reach: f64,
}

/// The same for a problem.
#[derive(Clone, Debug)]
pub enum WindowMap {
    Modes(Vec<ModeOverWindow>),
    /// Φᴺ, and over j = 1, …, N the sums of (Φʲ)ᵀΦʲ and of Φʲ(Φʲ)ᵀ.
    Matrix(Box<[Matrix; 3]>),
}

impl ModeOverWindow {
    pub fn new(factor: Complex, steps: usize) -> Self {
        let (n, rate) = (steps as f64, 2.0 * factor.modulus().ln());
        let sum = if rate == 0.0 { n } else { (n * rate).exp_m1() / rate.exp_m1() };
        Self { power: factor.power(steps), reach: factor.modulus() * sum.sqrt() }
    }

    /// A stand-in for any step whose powers multiply a norm by at most this.
    pub fn of_growth(growth: f64, steps: usize) -> Self {
        Self { power: growth.into(), reach: growth * (steps as f64).sqrt() }
    }

    /// With the phase of λᴺ that is worst, which some neighbour in a continuum of waves has.
    pub fn at_worst_phase(self) -> Self {
        Self { power: self.power.modulus().into(), ..self }
    }

    /// ‖E‖ and ρ.
    pub fn factors(self, alpha: f64) -> [f64; 2] {
        let gap = (1.0 - alpha * self.power).modulus();
        [self.reach, self.power.modulus()]
            .map(|size| Some(alpha * size / gap).filter(|x| !x.is_nan()).unwrap_or(f64::INFINITY))
    }
}

fn root_of_largest_eigenvalue(symmetric: &Matrix) -> f64 {
    let values = Some(symmetric)
        .filter(|matrix| matrix.is_all_finite())
        .and_then(|matrix| matrix.self_adjoint_eigenvalues(Side::Lower).ok());
    values.and_then(|values| values.last().copied()).map_or(f64::INFINITY, |largest| largest.max(0.0).sqrt())
}

impl WindowMap {
    /// The sums are doubled along with the power.
    pub fn of_matrix(step: &Matrix, steps: usize) -> Self {
        let one = [step.clone(), step.transpose() * step, step * step.transpose()];
        let joined = |[power, before, after]: &[Matrix; 3], more: &[Matrix; 3]| {
            [
                power * &more[0],
                before + power.transpose() * &more[1] * power,
                after + power * &more[2] * power.transpose(),
            ]
        };
        Self::Matrix(Box::new((0..steps.ilog2()).rev().fold(one.clone(), |so_far, bit| {
            let doubled = joined(&so_far, &so_far);
            if steps >> bit & 1 == 1 { joined(&doubled, &one) } else { doubled }
        })))
    }

    fn inverse_gap(power: &Matrix, alpha: f64) -> Matrix {
        let identity: Matrix = Mat::identity(power.nrows(), power.nrows());
        (&identity - Scale(alpha) * power).partial_piv_lu().solve(Scale(alpha) * identity)
    }

    /// The norm of one iteration on the error, and the factor that later ones tend to, where that is known.
    pub fn factors(&self, alpha: f64) -> (f64, Option<f64>) {
        match self {
            Self::Modes(modes) => {
                let largest = |which: usize| modes.iter().map(|mode| mode.factors(alpha)[which]).fold(0.0, f64::max);
                (largest(0), Some(largest(1)))
            }
            Self::Matrix(parts) => {
                let first = Self::inverse_gap(&parts[0], alpha);
                (root_of_largest_eigenvalue(&(first.transpose() * &parts[1] * &first)), None)
            }
        }
    }

    /// The norms of 1, 2, … iterations on the residual.
    pub fn norms(&self, alpha: f64) -> Box<dyn Iterator<Item = f64> + '_> {
        match self {
            Self::Modes(modes) => {
                let mut all: Vec<_> = modes.iter().map(|mode| mode.factors(alpha)).collect();
                let next =
                    move || all.iter_mut().map(|[norm, rho]| std::mem::replace(norm, *norm * *rho)).fold(0.0, f64::max);
                Box::new(std::iter::repeat_with(next))
            }
            Self::Matrix(parts) => {
                let first = Self::inverse_gap(&parts[0], alpha);
                let further = &first * &parts[0];
                let products = std::iter::successors(Some(first), move |product| Some(product * &further));
                Box::new(
                    products.map(|product| root_of_largest_eigenvalue(&(&product * &parts[2] * product.transpose()))),
                )
            }
        }
    }
}
