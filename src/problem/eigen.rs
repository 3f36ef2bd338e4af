//! The eigenvalues of a user's matrix: all of them if it is small, the two ends if it is large and symmetric.

use super::Operator;
use super::factor::{Factors, fill};
use super::mass::{bad_mass, weight};
use crate::error::{Error, Result};
use crate::numeric::lanczos::dot;
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, lanczos::Lanczos, random::Random, sparse::Sparse};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

pub const MAX_DENSE_SYMMETRIC: usize = 2000;
pub const MAX_DENSE: usize = 1500;
/// Factors with more entries than this take too long in a browser.
const MAX_FILL: f64 = 3e7;
const MAX_STEPS: usize = 1200;
/// An eigensolver's error is relative to the largest eigenvalue. Where the rows of a matrix differ in scale by more than
/// this, its eigenvalues are found in bands of this width.
pub const BAND: f64 = 1e7;

/// What could be found of the spectrum of a matrix.
#[derive(Debug)]
pub struct Eigenvalues {
    /// All of them, or the least and the greatest.
    pub values: Vec<Complex>,
    pub ends_only: bool,
    /// The end nearer to zero did not converge, and zero stands in for it.
    pub widened: bool,
    /// The scale that the error of the smallest ones is relative to.
    pub finest_scale: f64,
}

/// With `is_complex`, those of the complex matrix whose real form the operator is.
pub fn solve(operator: &Operator, is_complex: bool) -> Result<Eigenvalues> {
    let n = operator.size();
    match (operator.is_symmetric(), n) {
        (_, ..=MAX_DENSE_SYMMETRIC) if is_complex => of_complex(operator),
        (true, ..=MAX_DENSE_SYMMETRIC) | (false, ..=MAX_DENSE) => dense(operator),
        (true, _) if operator.algebraic > 0 => slow_end(operator),
        (true, _) => ends(operator),
        _ if is_complex => Err(Error::new(format!(
            "the matrix has {} complex rows and is not Hermitian, and {} is the limit for the eigenvalues of such a matrix. The verdict, the simulator and the advice do not need them",
            n / 2,
            MAX_DENSE_SYMMETRIC / 2
        ))),
        _ => Err(Error::new(format!(
            "the matrix has {n} rows and is not symmetric, and {MAX_DENSE} is the limit for the eigenvalues of such a matrix. The verdict, the simulator and the advice do not need them"
        ))),
    }
}

/// The real form has each eigenvalue and its conjugate. With iσ added to the matrix, its own ones are the upper half.
fn of_complex(operator: &Operator) -> Result<Eigenvalues> {
    let both = dense(operator)?;
    if both.values.iter().all(|value| value.im == 0.0) {
        return Ok(Eigenvalues { values: both.values.into_iter().step_by(2).collect(), ..both });
    }
    let shift = 1.5 * both.values.iter().map(|value| value.norm()).fold(0.0, f64::max);
    // A mass matrix has the blocks [[a, −b], [b, a]], and i times it has [[−b, −a], [a, −b]].
    let mass = operator.mass_or_identity();
    let turned =
        mass.entries().map(|(i, j, value)| (i ^ 1, j, if i % 2 == 0 { shift * value } else { -shift * value }));
    let stiffness = operator.stiffness.plus(&Sparse::new(mass.size(), turned.collect()));
    let shifted = dense(&Operator { stiffness, ..operator.clone() })?.values;
    // The first computation has no error from the shift, so it gives the values, and this one only chooses among them.
    let mut unmatched = both.values;
    let mut take_nearest = |own: Complex| {
        let distance = |i: &usize| (unmatched[*i] - own).norm();
        (0..unmatched.len())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map_or(own, |i| unmatched.swap_remove(i))
    };
    let values =
        shifted.iter().filter(|value| value.im > 0.0).map(|value| take_nearest(value - shift * Complex::I)).collect();
    Ok(Eigenvalues { values, ends_only: false, widened: false, finest_scale: both.finest_scale })
}

pub fn to_dense(matrix: &Sparse) -> Mat<f64> {
    let mut dense = Mat::zeros(matrix.size(), matrix.columns());
    matrix.entries().for_each(|(row, column, value)| dense[(row, column)] = value);
    dense
}

/// L as a dense matrix, in coordinates whose plain 2-norm is the norm of the problem, and whether it is symmetric.
pub fn dense_matrix(operator: &Operator) -> Result<(Mat<f64>, bool)> {
    let mut matrix = to_dense(&operator.stiffness);
    let mut is_symmetric = operator.stiffness.is_symmetric();
    if let Some(mass) = &operator.mass {
        // With M = CCᵀ, C⁻¹KC⁻ᵀ is similar to M⁻¹K, and its 2-norms are those of M.
        match mass.is_symmetric().then(|| to_dense(mass).llt(Side::Lower).ok()).flatten() {
            Some(cholesky) => {
                cholesky.L().solve_lower_triangular_in_place(matrix.as_mut());
                cholesky.L().solve_lower_triangular_in_place(matrix.as_mut().transpose_mut());
            }
            None => {
                Factors::new(mass).ok_or_else(|| bad_mass("singular"))?;
                to_dense(mass).partial_piv_lu().solve_in_place(matrix.as_mut());
                is_symmetric = false;
            }
        }
        if !matrix.norm_l2().is_finite() {
            return Err(bad_mass("singular"));
        }
    }
    Ok((matrix, is_symmetric))
}

/// Every eigenvalue, with an error relative to the largest.
fn unrefined(operator: &Operator) -> Result<Vec<Complex>> {
    let scale = operator.stiffness.norm().max(f64::MIN_POSITIVE);
    let (matrix, is_symmetric) = dense_matrix(&operator.times(1.0 / scale))?;
    let values = if is_symmetric {
        matrix.self_adjoint_eigenvalues(Side::Lower).map(|values| values.into_iter().map(Complex::from).collect())
    } else {
        matrix.eigenvalues()
    };
    let values: Vec<Complex> =
        values.map_err(|_| Error::new("the eigenvalue iteration did not converge on this matrix"))?;
    Ok(values.into_iter().map(|value| value * scale).collect())
}

/// The pair (M, M + τK), whose eigenvalues are 1/(1 + τξ).
fn inverted(operator: &Operator, tau: f64) -> Operator {
    Operator::new(operator.mass_or_identity(), operator.regularised(tau).mass)
}

/// The `count` smallest eigenvalues, with an error relative to `scale`.
fn smallest(operator: &Operator, count: usize, scale: f64) -> Result<Vec<Complex>> {
    let tau = operator.generic_step(scale.recip());
    let mut values: Vec<_> =
        unrefined(&inverted(operator, tau))?.into_iter().map(|step| (step.inv() - 1.0) / tau).collect();
    values.retain(|xi| xi.is_finite());
    sort_by_number(&mut values, |xi| xi.norm());
    values.truncate(count);
    Ok(values)
}

/// Every finite eigenvalue.
pub fn dense(operator: &Operator) -> Result<Eigenvalues> {
    let (slowest, fastest) = operator.row_scales();
    let mut values = match operator.algebraic {
        0 => unrefined(operator)?,
        algebraic => smallest(operator, operator.size() - algebraic, fastest)?,
    };
    let mut finest_scale = values.iter().map(|xi| xi.norm()).fold(0.0, f64::max);
    while finest_scale > BAND * slowest {
        finest_scale /= BAND;
        let unresolved = values.extract_if(.., |xi| xi.norm() < finest_scale).count();
        values.extend(smallest(operator, unresolved, finest_scale)?);
    }
    values.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    Ok(Eigenvalues { values, ends_only: false, widened: false, finest_scale })
}

/// For a large symmetric pair with algebraic unknowns: its least eigenvalue, and infinity.
fn slow_end(operator: &Operator) -> Result<Eigenvalues> {
    let finest_scale = operator.row_scales().0 / BAND;
    let tau = operator.generic_step(finest_scale.recip());
    let (mass, indefinite) =
        (operator.mass_or_identity(), || bad_mass("singular, and K is not positive on all its modes"));
    let shifted = weight(&operator.regularised(tau)).ok_or_else(indefinite)?;
    let [_, (step, _)] = lanczos_ends(&mass, &shifted.matrix, &|x| shifted.factors.solve(x), true);
    let least = (step.recip() - 1.0).max(0.0) / tau;
    let values = [least, f64::INFINITY.copysign(tau)].map(Complex::from).to_vec();
    Ok(Eigenvalues { values, ends_only: true, widened: false, finest_scale })
}

/// The ends of the spectrum of B⁻¹A, A symmetric and B positive definite, each with an estimate of
/// its remaining error. `solve` applies B⁻¹.
fn lanczos_ends(a: &Sparse, b: &Sparse, solve: &dyn Fn(&mut [f64]), only_largest: bool) -> [(f64, f64); 2] {
    let mut scratch = vec![0.0; a.size()];
    let mut product = |x: &[f64], y: &[f64]| {
        b.multiply(y, &mut scratch);
        dot(x, &scratch)
    };
    let mut process = Lanczos::new(Random(3).vector(a.size()), &mut product);
    let mut copy = vec![0.0; a.size()];
    let mut ends = [(f64::INFINITY, 0.0); 2];
    let mut going = true;
    while going && process.steps() < MAX_STEPS {
        let apply = |x: &mut [f64]| {
            copy.copy_from_slice(x);
            a.multiply(&copy, x);
            solve(x);
        };
        going = process.step(apply, &mut product);
        if !going || process.steps() % 20 == 0 {
            // In a dense spectrum the error falls as 1/steps², so it is steps/2 times the change of a step.
            let remaining = process.steps() as f64 / 30.0;
            for (end, value) in ends.iter_mut().zip([process.smallest(), process.largest()]) {
                *end = (value, if going { remaining * (value - end.0).abs() } else { 0.0 });
            }
            let wanted = if only_largest { &ends[1..] } else { &ends[..] };
            going &= wanted.iter().any(|end| end.1 > 1e-8 * end.0.abs());
        }
    }
    ends
}

fn ends(operator: &Operator) -> Result<Eigenvalues> {
    // Turn the matrix so that the far end is the positive one.
    let trace: f64 = operator.stiffness.entries().filter(|entry| entry.0 == entry.1).map(|entry| entry.2).sum();
    let sign = if trace < 0.0 { -1.0 } else { 1.0 };
    let (stiffness, mass) = (operator.stiffness.scaled(sign), operator.mass_or_identity());
    if operator.mass.is_some() && fill(&mass) > 2.0 * MAX_FILL {
        return Err(bad_mass(
            "too large to factorise here: give its lumped diagonal, or the interval of the eigenvalues",
        ));
    }
    let mass_factors = operator
        .mass
        .as_ref()
        .map(|mass| Factors::cholesky(mass).ok_or_else(|| bad_mass("not positive definite")))
        .transpose()?;
    let [(mut low, low_error), (high, high_error)] =
        lanczos_ends(&stiffness, &mass, &|x| mass_factors.iter().for_each(|factors| factors.solve(x)), false);
    let high = (high + high_error).min(if operator.mass.is_none() { stiffness.norm() } else { f64::INFINITY });
    let mut widened = false;
    if low_error > 1e-7 * low.abs() {
        // Shift and invert: the end near zero becomes the largest, and well separated.
        let least_shift = 1e-11 * high.min(1e3 * operator.row_scales().0);
        let is_near_zero = low > -1e-11 * high;
        // A stiff part can hide growing modes from the Lanczos process. They make the least shifts fail.
        let shifts =
            std::iter::successors(Some(least_shift), |shift| Some(shift * 100.0)).take_while(|&shift| shift < high);
        let mut shifts = shifts.filter(|_| is_near_zero);
        let factorised = |shift: f64| {
            let shifted = stiffness.plus(&mass.scaled(shift));
            Some((shift, Factors::cholesky(&shifted)?, shifted))
        };
        match (fill(&stiffness.plus(&mass)) <= MAX_FILL).then(|| shifts.find_map(factorised)).flatten() {
            Some((shift, factors, shifted)) => {
                low = lanczos_ends(&mass, &shifted, &|x| factors.solve(x), true)[1].0.recip() - shift;
                low = if shift == least_shift { low.max(0.0) } else { low };
            }
            None if is_near_zero => (low, widened) = ((low - low_error).max(0.0), low_error > low),
            None => low -= low_error,
        }
    }
    let values = if sign > 0.0 { [low, high] } else { [-high, 0.0 - low] };
    Ok(Eigenvalues {
        values: values.map(Complex::from).to_vec(),
        ends_only: true,
        widened,
        finest_scale: high.abs().min(1e3 * operator.row_scales().0),
    })
}
