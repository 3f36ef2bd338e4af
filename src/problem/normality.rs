//! Whether a matrix may be judged by its modes, which it may only if its steps are normal.
//!
//! A test on L sees only its stiffest part, and that is the part which the steps damp away. So the test is made on
//! backward Euler steps S = (M + τK)⁻¹M, for τ from the fastest scale of L to its slowest. Every step of every scheme is
//! a function of S, so the answer holds for each h and k.

use super::{Operator, factor::Factors, mass::weight};
use crate::numeric::{lanczos::dot, random::Random, sparse::Sparse};

/// From one τ to the next. A part of L shows in the commutator with about the square of its τξ, or of its inverse.
const RUNG: f64 = 1e3;
/// A commutator of this relative size, or of so many times the rounding error of a solve, is no evidence.
const NEGLIGIBLE: f64 = 1e-9;
const ROUNDING_MARGIN: f64 = 100.0;
/// Where a solve is worse than this, the entries of L do not determine anything slower.
const UNRESOLVED: f64 = 1e-3;

/// What one step size shows.
enum Finding {
    NotNormal,
    NormalSoFar,
    /// It is normal, and no slower mode is left to look at.
    Normal,
}

/// For a matrix that is not symmetric this takes a few factorisations.
pub fn has_normal_steps(operator: &Operator) -> bool {
    let weight = weight(operator).map(|weight| weight.matrix);
    if operator.is_symmetric() && (operator.mass.is_none() || weight.is_some()) {
        return true;
    }
    if operator.algebraic > 0 {
        return false;
    }
    let (slowest, fastest) = operator.row_scales();
    let sizes = std::iter::successors(Some(fastest.recip()), |size| Some(size * RUNG));
    for size in sizes.take_while(|size| size * slowest * f64::EPSILON < 1.0) {
        match examine(operator, weight.as_ref(), operator.generic_step(size)) {
            Finding::NotNormal => return false,
            Finding::NormalSoFar => {}
            Finding::Normal => break,
        }
    }
    true
}

/// Holds SS* against S*S on a random vector. The adjoint is that of the norm of `weight`.
fn examine(operator: &Operator, weight: Option<&Sparse>, tau: f64) -> Finding {
    let (mass, stiffness) = (operator.mass_or_identity(), operator.stiffness.scaled(tau));
    let Some(factors) = Factors::of_sum(&mass, &stiffness) else { return Finding::NormalSoFar };
    let solved = |mut x: Vec<f64>, solve: fn(&Factors, &mut [f64])| {
        solve(&factors, &mut x);
        x
    };
    let step = |x: &[f64]| solved(mass.times(x), Factors::solve);
    let adjoint = |x: &[f64]| match weight {
        Some(_) => solved(mass.times(x), Factors::solve_transposed),
        None => mass.transposed().times(&solved(x.to_vec(), Factors::solve_transposed)),
    };
    let length = |x: &[f64]| weight.map_or(dot(x, x), |weight| dot(x, &weight.times(x))).abs().sqrt();
    let minus = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<_>>();

    // Every unknown gets the same share of the norm.
    let shares = weight.map_or(vec![1.0; operator.size()], Sparse::diagonal);
    let x: Vec<_> = Random(5).vector(operator.size()).iter().zip(shares).map(|(x, share)| x / share.sqrt()).collect();
    let stepped = step(&x);
    let residual = minus(&mass.times(&minus(&x, &stepped)), &stiffness.times(&stepped));
    let rounding = length(&solved(residual, Factors::solve)) / length(&stepped);
    let (one, other) = (step(&adjoint(&x)), adjoint(&stepped));
    match length(&minus(&one, &other)) / length(&one) {
        _ if rounding > UNRESOLVED => Finding::Normal,
        commutator if commutator > NEGLIGIBLE + ROUNDING_MARGIN * rounding => Finding::NotNormal,
        _ if length(&stepped) * RUNG * (operator.size() as f64).sqrt() < length(&x) => Finding::Normal,
        _ => Finding::NormalSoFar,
    }
}
