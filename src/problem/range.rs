//! The numerical range of an operator: the set of all x*Lx with ‖x‖ = 1.
//!
//! For a normal operator the range is the convex hull of the eigenvalues. For any other it is larger, and it is the
//! range, not the eigenvalues, that says what a few steps do. It needs no dense matrix.

use super::{Operator, factor::Factors, mass::bad_mass};
use crate::error::Result;
use crate::numeric::lanczos::{Lanczos, dot};
use crate::numeric::{Complex, random::Random, sparse::Sparse};
use std::f64::consts::PI;

/// The upper half of the range is enclosed by this many tangents, plus one.
const DIRECTIONS: usize = 24;

/// The corners of a polygon of tangents around the upper half of the range, from right to left. The range of an
/// operator with algebraic unknowns is infinite, and is cut off beyond its fastest row.
pub fn numerical_range(operator: &Operator) -> Result<Vec<Complex>> {
    let whole = operator.whole();
    let finite =
        if whole.algebraic > 0 { whole.regularised(whole.generic_step(0.1 / whole.row_scales().1)) } else { whole };
    Ok(Products::new(&finite)?.range())
}

/// L = M⁻¹K and its adjoint, as products with vectors.
struct Products<'a> {
    stiffness: &'a Sparse,
    transposed: Sparse,
    mass: MassSolver<'a>,
}

enum MassSolver<'a> {
    Identity,
    /// It defines the inner product.
    Definite(&'a Sparse, Factors),
    /// The factors of M and of Mᵀ. The inner product is the plain one.
    General(Factors, Factors),
}

impl<'a> Products<'a> {
    fn new(operator: &'a Operator) -> Result<Self> {
        let factors = |mass: &Sparse| Factors::new(mass).ok_or_else(|| bad_mass("singular"));
        let mass = match &operator.mass {
            None => MassSolver::Identity,
            Some(mass) => match mass.is_symmetric().then(|| Factors::cholesky(mass)).flatten() {
                Some(cholesky) => MassSolver::Definite(mass, cholesky),
                None => MassSolver::General(factors(mass)?, factors(&mass.transposed())?),
            },
        };
        Ok(Self { stiffness: &operator.stiffness, transposed: operator.stiffness.transposed(), mass })
    }

    fn apply(&self, x: &[f64]) -> Vec<f64> {
        let mut product = self.stiffness.times(x);
        if let MassSolver::Definite(_, factors) | MassSolver::General(factors, _) = &self.mass {
            factors.solve(&mut product);
        }
        product
    }

    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        if let MassSolver::General(_, transposed) = &self.mass {
            let mut solved = x.to_vec();
            transposed.solve(&mut solved);
            return self.transposed.times(&solved);
        }
        let mut product = self.transposed.times(x);
        if let MassSolver::Definite(_, factors) = &self.mass {
            factors.solve(&mut product);
        }
        product
    }

    fn inner(&self, x: &[f64], y: &[f64]) -> f64 {
        if let MassSolver::Definite(mass, _) = &self.mass { dot(x, &mass.times(y)) } else { dot(x, y) }
    }

    /// How far the range reaches in a direction: the largest eigenvalue of the Hermitian part of e^(−i·angle) L.
    /// A complex vector is its real parts followed by its imaginary ones.
    fn reach(&self, angle: f64) -> f64 {
        let (n, (sin, cos)) = (self.stiffness.size(), angle.sin_cos());
        let inner = |x: &[f64], y: &[f64]| self.inner(&x[..n], &y[..n]) + self.inner(&x[n..], &y[n..]);
        let half = |x: &[f64], y: &[f64], sin: f64| {
            let mixed = |sin: f64| x.iter().zip(y).map(|(x, y)| 0.5 * (cos * x + sin * y)).collect::<Vec<_>>();
            let (direct, adjoint) = (self.apply(&mixed(sin)), self.apply_adjoint(&mixed(-sin)));
            direct.iter().zip(adjoint).map(|(a, b)| a + b).collect::<Vec<_>>()
        };
        let hermitian_part = |x: &mut [f64]| {
            let (real, imaginary) = (half(&x[..n], &x[n..], sin), half(&x[n..], &x[..n], -sin));
            x[..n].copy_from_slice(&real);
            x[n..].copy_from_slice(&imaginary);
        };
        // The error falls as 1/steps²: 24 steps leave a third of a per cent of the range's width.
        let steps = (1_000_000 / (n + self.stiffness.entries().count())).clamp(24, 150).min(2 * n + 2);
        let mut process = Lanczos::new(Random(6).vector(2 * n), inner);
        while process.step(hermitian_part, inner) && process.steps() < steps {}
        process.largest()
    }

    fn range(&self) -> Vec<Complex> {
        let turn = PI / DIRECTIONS as f64;
        let reaches: Vec<_> = (0..=DIRECTIONS).map(|i| self.reach(turn * i as f64)).collect();
        let corner = |i: usize| {
            let along = (reaches[i + 1] - reaches[i] * turn.cos()) / turn.sin();
            Complex::cis(turn * i as f64) * Complex::new(reaches[i], along)
        };
        let upper = (0..DIRECTIONS).map(corner).map(|z| Complex::new(z.re, z.im.max(0.0)));
        [reaches[0].into()].into_iter().chain(upper).chain([(-reaches[DIRECTIONS]).into()]).collect()
    }
}
