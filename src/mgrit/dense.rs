//! The stepper for a small matrix: the step of each level is worked out once, as a dense matrix.

use super::method::Method;
use super::stepper::{AdjointStepper, Stepper};
use crate::error::{Error, Result};
use crate::numeric::packed::PackedMatrix;
use crate::scheme::{Scheme, tableau::Tableau};
use faer::linalg::solvers::Solve;
use faer::{Mat, Scale};
use std::rc::Rc;

pub type Matrix = Mat<f64>;

/// The matrix of one step of each level. That of level 0 crosses a whole interval, k fine steps, at once.
#[derive(Clone)]
pub struct DenseSteps {
    /// Each step and its transpose.
    levels: Rc<[[PackedMatrix; 2]]>,
    scratch: Vec<f64>,
}

fn identity(like: &Matrix) -> Matrix {
    Mat::identity(like.nrows(), like.nrows())
}

pub fn power(base: &Matrix, exponent: usize) -> Matrix {
    let Some(top) = exponent.checked_ilog2() else { return identity(base) };
    (0..top).rev().fold(base.clone(), |power, bit| {
        let squared = &power * &power;
        if exponent >> bit & 1 == 1 { squared * base } else { squared }
    })
}

/// e^(−Z), by the Taylor series of a small part of the step, and squaring.
pub fn exponential(z: &Matrix) -> Matrix {
    let squarings = (4.0 * z.norm_l2()).log2().ceil().max(0.0) as i32;
    let small = Scale(-(0.5f64.powi(squarings))) * z;
    let series = (1..=12).rev().fold(identity(z), |sum, n| identity(z) + Scale(1.0 / f64::from(n)) * (&small * sum));
    (0..squarings).fold(series, |power, _| &power * &power)
}

/// The slopes Z Yᵢ of the stages Yᵢ = I − Σⱼ aᵢⱼ Z Yⱼ.
fn stage_slopes(tableau: &Tableau, z: &Matrix) -> Vec<Matrix> {
    let (s, n) = (tableau.stages(), z.nrows());
    if !tableau.is_lower_triangular() {
        let entry = |i: usize, j: usize| f64::from(i == j) + tableau.a[i / n][j / n].value * z[(i % n, j % n)];
        let stacked =
            Mat::from_fn(s * n, s * n, entry).partial_piv_lu().solve(Mat::from_fn(s * n, n, |i, j| z[(i % n, j)]));
        return (0..s).map(|i| stacked.subrows(i * n, n).to_owned()).collect();
    }
    let mut slopes: Vec<Matrix> = Vec::new();
    for (i, row) in tableau.a.iter().enumerate() {
        let known = row.iter().zip(&slopes).fold(identity(z), |sum, (a, slope)| sum - Scale(a.value) * slope);
        slopes.push((identity(z) + Scale(row[i].value) * z).partial_piv_lu().solve(z * known));
    }
    slopes
}

/// R(−Z)
fn step_matrix(scheme: &Scheme, z: &Matrix) -> Matrix {
    let Some(tableau) = scheme.stepping_tableau() else { return exponential(z) };
    tableau.b.iter().zip(stage_slopes(&tableau, z)).fold(identity(z), |sum, (b, slope)| sum - Scale(b.value) * slope)
}

/// Φᵏ, then the coarse step of each level, for Z = hL. Φᵏ may have overflowed.
pub fn level_matrices(method: &Method, z: &Matrix) -> Result<Vec<Matrix>> {
    let step = |scheme: &Scheme, span: f64| {
        let singular = "a stage matrix is singular: an eigenvalue of the operator sits on a pole of a scheme";
        let matrix = step_matrix(scheme, &(Scale(span) * z));
        if matrix.is_all_finite() { Ok(matrix) } else { Err(Error::new(singular)) }
    };
    let mut interval = identity(z);
    for (scheme, count) in method.fine_parts() {
        interval = power(&step(scheme, 1.0)?, count) * interval;
    }
    [Ok(interval)].into_iter().chain(method.spans().map(|span| step(&method.coarse, span))).collect()
}

impl DenseSteps {
    pub fn new(levels: &[Matrix]) -> Self {
        let n = levels[0].nrows();
        let pack =
            |step: &Matrix| [PackedMatrix::new(n, |i, j| step[(i, j)]), PackedMatrix::new(n, |i, j| step[(j, i)])];
        Self { levels: levels.iter().map(pack).collect(), scratch: vec![0.0; n] }
    }

    pub fn unknowns(&self) -> usize {
        self.scratch.len()
    }
}

impl Stepper for DenseSteps {
    type State = Vec<f64>;

    fn interval(&mut self, _: usize, state: &mut Vec<f64>) {
        self.step(0, state);
    }

    fn step(&mut self, level: usize, state: &mut Vec<f64>) {
        self.levels[level][0].apply(state, &mut self.scratch);
    }
}

impl AdjointStepper for DenseSteps {
    type Entry = f64;

    fn zero(&self) -> Vec<f64> {
        vec![0.0; self.unknowns()]
    }

    fn entries(state: &mut Vec<f64>) -> &mut [f64] {
        state
    }

    fn step_adjoint(&mut self, level: usize, state: &mut Vec<f64>) {
        self.levels[level][1].apply(state, &mut self.scratch);
    }
}
