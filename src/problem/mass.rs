//! The mass matrix: whether it is singular, of what index, and which norm it gives.

use super::{Operator, factor::Factors};
use crate::error::{Error, Result};
use crate::numeric::sparse::Sparse;
use faer::Mat;

/// Up to so many rows, equations without a derivative are found even if they are combinations of rows.
const MAX_DENSE: usize = 1500;
/// A singular value below this share of the largest is zero.
const RANK_TOLERANCE: f64 = 1e-12;

pub fn bad_mass(what: &str) -> Error {
    Error::of("mass", format!("the mass matrix is {what}"))
}

/// With the number of its algebraic equations. A singular M is refused unless the index is 1, which means that
/// differentiating those equations once gives a regular mass matrix.
pub fn classified(operator: Operator) -> Result<Operator> {
    let Some(mass) = operator.mass.as_ref().filter(|mass| Factors::new(mass).is_none()) else { return Ok(operator) };
    if operator.explicit.is_some() {
        return Err(bad_mass("singular, and the explicit half of an IMEX pair would have to solve with it"));
    }
    let algebraic = algebraic_equations(&operator.stiffness, mass)?;
    if let Some(coarse) = &operator.coarse {
        algebraic_equations(&coarse.operator.stiffness, mass)?;
    }
    let mut operator = Operator { algebraic, ..operator };
    operator.coarse.iter_mut().for_each(|coarse| coarse.operator.algebraic = algebraic);
    Ok(operator)
}

fn algebraic_equations(stiffness: &Sparse, mass: &Sparse) -> Result<usize> {
    let (n, is_zero) = (mass.size(), |row: usize| mass.row(row).is_empty());
    let differentiated = mass.plus(&stiffness.weighted(|row, _| f64::from(is_zero(row))));
    let higher_index = "index 2 or higher, as for the Stokes equations: the equations without a time derivative do not determine their own unknowns. Only index 1 is analysed, so eliminate the constraint first";
    let count = match Factors::new(&differentiated) {
        Some(_) => (0..n).filter(|&row| is_zero(row)).count(),
        None if n <= MAX_DENSE => among_combinations(stiffness, mass)
            .ok_or_else(|| bad_mass(&format!("singular, and the system has {higher_index}")))?,
        None => {
            return Err(bad_mass(&format!(
                "singular. Either rows of it that are not zero depend on each other, which is resolved only up to {MAX_DENSE} rows, or the system has {higher_index}"
            )));
        }
    };
    if count < n { Ok(count) } else { Err(bad_mass("zero, so nothing depends on time")) }
}

/// The same where M has dependent rows. Its left singular vectors combine them into rows that are zero.
fn among_combinations(stiffness: &Sparse, mass: &Sparse) -> Option<usize> {
    let (n, scales) = (mass.size(), mass.row_norms());
    let dense = |matrix: &Sparse| {
        let mut dense = Mat::zeros(n, n);
        matrix
            .entries()
            .for_each(|(i, j, value)| dense[(i, j)] = value / if scales[i] > 0.0 { scales[i] } else { 1.0 });
        dense
    };
    let (stiffness, svd) = (dense(stiffness), dense(mass).svd().ok()?);
    let values = svd.S().column_vector();
    let rank = values.iter().filter(|&&value| value > RANK_TOLERANCE * values[0]).count();
    let mut constraints = svd.U().subcols(rank, n - rank).transpose() * stiffness;
    for mut row in constraints.row_iter_mut() {
        let length = row.norm_l2().max(f64::MIN_POSITIVE);
        row /= length;
    }
    let on_free_unknowns = (constraints * svd.V().subcols(rank, n - rank)).singular_values().ok()?;
    (*on_free_unknowns.last()? > RANK_TOLERANCE.sqrt()).then_some(n - rank)
}

/// The matrix W of the norm √(uᵀWu), and its factors.
pub struct Weight {
    pub matrix: Sparse,
    pub factors: Factors,
}

/// M, if that is positive definite. For a singular M and one symmetric K it is M + τK, in which the modes are
/// orthogonal too. None stands for the plain norm.
pub fn weight(operator: &Operator) -> Option<Weight> {
    let mut matrix = operator.mass.clone().filter(Sparse::is_symmetric)?;
    if operator.algebraic > 0 {
        (operator.coarse.is_none() && operator.stiffness.is_symmetric()).then_some(())?;
        matrix = operator.regularised(operator.generic_step(operator.row_scales().1.recip())).mass?;
    }
    Some(Weight { factors: Factors::cholesky(&matrix)?, matrix })
}
