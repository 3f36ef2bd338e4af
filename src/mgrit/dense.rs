//! The stepper for a small matrix: the step of each level is worked out once, as a dense matrix.

use super::method::Method;
use super::sparse_steps::transfers;
use super::stages::stepping_scheme;
use super::stepper::{AdjointStepper, Direction, Stepper};
use crate::error::{Error, Result};
use crate::numeric::{packed::PackedMatrix, sparse::Sparse};
use crate::problem::dynamics::Dynamics;
use crate::problem::{
    Operator, Transfer,
    eigen::{dense_matrix, to_dense},
};
use crate::scheme::Scheme;
use crate::scheme::step::{PlainTableau, RungeKutta, StageEquations};
use faer::linalg::solvers::Solve;
use faer::{Mat, Scale};
use std::sync::Arc;

pub type Matrix = Mat<f64>;

/// The matrix of one step of each level. That of level 0 crosses a whole interval, k fine steps, at once.
#[derive(Clone)]
pub struct DenseSteps {
    /// Each step and its transpose.
    levels: Arc<[[PackedMatrix; 2]]>,
    /// For each coarsening, R, P, Pᵀ and Rᵀ. It is empty unless corrections are computed on coarser meshes.
    transfers: Arc<[Option<[Sparse; 4]>]>,
    scratch: Vec<f64>,
}

/// Z = hL, as the part that an IMEX pair steps implicitly and the part that it steps explicitly.
struct DenseOperator {
    /// The identity, unless M is singular and cannot be divided out.
    mass: Matrix,
    implicit: Matrix,
    explicit: Option<Matrix>,
}

impl DenseOperator {
    fn new(operator: &Operator, h: f64) -> Result<Self> {
        if operator.algebraic > 0 {
            let (mass, implicit) = (to_dense(&operator.mass_or_identity()), to_dense(&operator.stiffness.scaled(h)));
            return Ok(Self { mass, implicit, explicit: None });
        }
        let part = |stiffness: &Sparse| {
            Ok(Scale(h) * dense_matrix(&Operator::new(stiffness.clone(), operator.mass.clone()))?.0)
        };
        let (implicit, explicit) = (part(&operator.stiffness)?, operator.explicit.as_ref().map(part).transpose()?);
        Ok(Self { mass: identity(&implicit), implicit, explicit })
    }

    fn whole(&self) -> Matrix {
        self.explicit.as_ref().map_or_else(|| self.implicit.clone(), |explicit| &self.implicit + explicit)
    }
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

/// e^(−Z), by the Taylor series of a small part of the step, and squaring. The identity is left out until the end: beside
/// a stiff part, what the slow modes do in that small part would be lost in it.
fn exponential(z: &Matrix) -> Matrix {
    let squarings = (4.0 * z.norm_l2()).log2().ceil().max(0.0) as i32;
    let small = Scale(-(0.5f64.powi(squarings))) * z;
    let series = (2..=12).rev().fold(identity(z), |sum, n| identity(z) + Scale(1.0 / f64::from(n)) * (&small * sum));
    identity(z) + (0..squarings).fold(small * series, |change, _| Scale(2.0) * &change + &change * &change)
}

/// The stages for all initial values at once, with h = 1.
impl StageEquations for DenseOperator {
    type Value = Matrix;

    fn add(&self, sum: &mut Matrix, weight: f64, slope: &Matrix) {
        *sum += Scale(weight) * slope;
    }

    fn slope(&mut self, _: f64, diagonal: f64, known: &Matrix, slope: &mut Matrix) {
        *slope = (&self.mass + Scale(diagonal) * &self.implicit).partial_piv_lu().solve(-(&self.implicit * known));
    }

    fn explicit_slope(&mut self, _: f64, stage: &Matrix, slope: &mut Matrix) {
        self.explicit.iter().for_each(|part| *slope = -(part * stage));
    }

    fn coupled_slopes(&mut self, tableau: &PlainTableau, start: &Matrix, slopes: &mut [Matrix]) {
        let (s, n, product) = (slopes.len(), start.nrows(), &self.implicit * start);
        let entry = |i: usize, j: usize| {
            f64::from(i / n == j / n) * self.mass[(i % n, j % n)]
                + tableau.a[i / n][j / n] * self.implicit[(i % n, j % n)]
        };
        let stacked = Mat::from_fn(s * n, s * n, entry)
            .partial_piv_lu()
            .solve(Mat::from_fn(s * n, n, |i, j| -product[(i % n, j)]));
        slopes.iter_mut().enumerate().for_each(|(i, slope)| *slope = stacked.subrows(i * n, n).to_owned());
    }
}

/// The matrix of one step of `size` times h. The two parts of Z need not commute.
fn step_matrix(scheme: Option<RungeKutta>, z: &DenseOperator, size: f64) -> Matrix {
    let Some(scheme) = scheme else { return exponential(&(Scale(size) * z.whole())) };
    let (implicit, explicit) =
        if scheme.explicit.is_some() { (z.implicit.clone(), z.explicit.as_ref()) } else { (z.whole(), None) };
    let mut scaled = DenseOperator {
        mass: z.mass.clone(),
        implicit: Scale(size) * implicit,
        explicit: explicit.map(|part| Scale(size) * part),
    };
    let mut matrix = identity(&z.implicit);
    scheme.step(&mut scaled, &mut scheme.slopes(&matrix), &mut matrix);
    matrix
}

/// Φᵏ, then the step of each coarse level, which may be on a coarser mesh. Φᵏ may have overflowed.
pub fn level_matrices(method: &Method, dynamics: &Dynamics) -> Result<Vec<Matrix>> {
    match dynamics {
        Dynamics::Equation { operator, h } => levels_of_equation(method, operator, *h, &transfers(method, dynamics)),
        Dynamics::Given(given) => Ok(vec![power(&to_dense(&given.fine), method.k()), to_dense(&given.coarse)]),
    }
}

fn levels_of_equation(
    method: &Method,
    operator: &Operator,
    h: f64,
    transfers: &[Option<&Transfer>],
) -> Result<Vec<Matrix>> {
    let step = |scheme: &Scheme, z: &DenseOperator, size: f64| {
        let singular = "a stage matrix is singular: an eigenvalue of the operator sits on a pole of a scheme";
        let matrix = step_matrix(stepping_scheme(scheme, operator)?, z, size);
        if matrix.is_all_finite() { Ok(matrix) } else { Err(Error::new(singular)) }
    };
    let meshes = (0..=method.mesh_of(method.factors.len())).map(|mesh| DenseOperator::new(operator.below(mesh), h));
    let meshes: Vec<_> = meshes.collect::<Result<_>>()?;
    let fine = &meshes[0];
    let mut interval = identity(&fine.implicit);
    for (scheme, count) in method.fine_parts() {
        interval = power(&step(scheme, fine, 1.0)?, count) * interval;
    }
    let coarse_step = |(span, level): (f64, usize)| {
        let matrix =
            power(&step(&method.coarse, &meshes[method.mesh_of(level)], method.substep(span))?, method.coarse_steps);
        let between = transfers[..level].iter().flatten().rev().filter(|_| !method.corrects_on_coarse_mesh());
        Ok(between.fold(matrix, |matrix, maps| to_dense(&maps.prolongation) * matrix * to_dense(&maps.restriction)))
    };
    [Ok(interval)].into_iter().chain(method.spans().zip(1..).map(coarse_step)).collect()
}

impl DenseSteps {
    pub fn new(levels: &[Matrix]) -> Self {
        let pack = |step: &Matrix| {
            [PackedMatrix::new(step.nrows(), |i, j| step[(i, j)]), PackedMatrix::new(step.nrows(), |i, j| step[(j, i)])]
        };
        Self {
            levels: levels.iter().map(pack).collect(),
            transfers: Arc::new([]),
            scratch: vec![0.0; levels[0].nrows()],
        }
    }

    pub fn of_method(method: &Method, dynamics: &Dynamics) -> Result<Self> {
        let all_four = |Transfer { prolongation, restriction }: &Transfer| {
            [restriction.clone(), prolongation.clone(), prolongation.transposed(), restriction.transposed()]
        };
        let maps = transfers(method, dynamics).into_iter().filter(|_| method.corrects_on_coarse_mesh());
        Ok(Self {
            transfers: maps.map(|maps| maps.map(all_four)).collect(),
            ..Self::new(&level_matrices(method, dynamics)?)
        })
    }

    fn apply_transfer(&self, level: usize, which: usize, state: &mut Vec<f64>) {
        if let Some(maps) = &self.transfers[level] {
            *state = maps[which].times(state);
        }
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
        let size = state.len();
        self.levels[level][0].apply(state, &mut self.scratch[..size]);
    }

    fn has_coarse_mesh(&self) -> bool {
        !self.transfers.is_empty()
    }

    fn transfer(&mut self, level: usize, direction: Direction, state: &mut Vec<f64>) {
        self.apply_transfer(level, direction as usize, state);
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
        let size = state.len();
        self.levels[level][1].apply(state, &mut self.scratch[..size]);
    }

    fn transfer_adjoint(&mut self, level: usize, direction: Direction, state: &mut Vec<f64>) {
        self.apply_transfer(level, 2 + direction as usize, state);
    }
}
