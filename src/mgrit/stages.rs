//! The stages of a scheme for M u′ + K u = f, with every sparse matrix factorised once. A state is one vector or a bundle.

use crate::error::{Error, Result};
use crate::numeric::bundle::{add_transposed_product, multiply};
use crate::numeric::{format::significant, sparse::Sparse};
use crate::problem::{Operator, factor::Factors};
use crate::scheme::Scheme;
use crate::scheme::step::{PlainTableau, RungeKutta, Slopes, StageEquations};
use std::borrow::Cow;
use std::sync::Arc;

/// One scheme at one step size.
pub struct Stages<'a> {
    scheme: RungeKutta,
    matrices: StageMatrices<'a>,
}

struct StageMatrices<'a> {
    /// The part of K that the implicit half steps.
    stiffness: Cow<'a, Sparse>,
    /// The part that the other half of a pair steps.
    explicit: Option<&'a Sparse>,
    mass: Option<&'a Sparse>,
    h: f64,
    /// Of A itself, where the stages are coupled and it is regular.
    of_tableau: Option<Factors>,
    /// For a triangular A, M + h aᵢᵢ K for each different aᵢᵢ. Otherwise I ⊗ M + h A ⊗ K alone, under 0.
    factors: Vec<(f64, Arc<Factors>)>,
}

/// Adds f at a share of the step, times a weight, to a state.
pub type StepForcing<'a> = &'a dyn Fn(f64, f64, &mut [f64]);

/// A smaller diagonal entry is not divided by.
const LEAST_DIAGONAL: f64 = 1e-3;
/// So many numbers are a quarter of the nearest cache.
const PIECE: usize = 1024;

/// M k + K Y = f, and M k̂ + K̂ Y = 0. Wherever it can, it solves for the stage Y, and takes the slope from that: a product
/// with a stiff K has rounding errors that swamp the slow modes.
struct SparseStages<'a> {
    matrices: &'a StageMatrices<'a>,
    source: Option<StepForcing<'a>>,
}

/// What a scheme steps an operator with. None for the exponential.
pub fn stepping_scheme(scheme: &Scheme, operator: &Operator) -> Result<Option<RungeKutta>> {
    let message = "the mass matrix is singular, so only an implicit Runge-Kutta scheme can take a step, on every level";
    match operator.algebraic {
        0 => Ok(scheme.runge_kutta(operator.explicit.is_some())),
        _ => scheme.without_explicit_stages().map(Some).ok_or_else(|| Error::of("mass", message)),
    }
}

fn as_sparse(a: &[Vec<f64>]) -> Sparse {
    let s = a.len();
    Sparse::new(s, (0..s * s).map(|i| (i / s, i % s, a[i / s][i % s])).collect())
}

fn negated_product(matrix: &Sparse, x: &[f64], product: &mut [f64]) {
    multiply(matrix, x, product);
    product.iter_mut().for_each(|x| *x = -*x);
}

impl StageMatrices<'_> {
    /// None for an explicit stage without a mass matrix.
    fn factors(&self, diagonal: f64) -> Option<&Factors> {
        self.factors.iter().find(|known| known.0 == diagonal).map(|known| &*known.1)
    }

    fn factorised(&self, scheme: &RungeKutta, operator: &Operator) -> Result<Vec<(f64, Arc<Factors>)>> {
        let (a, s, mass) = (&scheme.implicit.a, scheme.stages(), operator.mass_or_identity());
        let factorise = |a: Sparse| {
            let (masses, stiffnesses) =
                (Sparse::identity(a.size()).tensor(&mass), a.scaled(self.h).tensor(&self.stiffness));
            let step = significant(self.h, 4);
            let singular = format!(
                "a stage matrix is singular at the step {step}: an eigenvalue of the operator sits on a pole of the scheme"
            );
            operator.factors.of_sum(&masses, &stiffnesses).ok_or_else(|| Error::new(singular))
        };
        if scheme.is_coupled {
            return Ok(vec![(0.0, factorise(as_sparse(a))?)]);
        }
        // An explicit stage solves with M alone.
        let mut diagonals: Vec<_> = (0..s).map(|i| a[i][i]).chain(self.explicit.map(|_| 0.0)).collect();
        diagonals.retain(|&diagonal| diagonal != 0.0 || operator.mass.is_some());
        diagonals.sort_by(f64::total_cmp);
        diagonals.dedup();
        diagonals.into_iter().map(|diagonal| Ok((diagonal, factorise(Sparse::identity(1).scaled(diagonal))?))).collect()
    }
}

impl SparseStages<'_> {
    /// f − K x
    fn imbalance(&self, node: f64, x: &[f64], result: &mut [f64]) {
        negated_product(&self.matrices.stiffness, x, result);
        self.source.iter().for_each(|source| source(node, 1.0, result));
    }

    /// Without a mass matrix and a forcing, the `load` of a vector is that vector, and needs no copy.
    fn is_own_load(&self) -> bool {
        self.matrices.mass.is_none() && self.source.is_none()
    }

    /// M x + h Σⱼ weightⱼ f(nodeⱼ)
    fn load(&self, x: &[f64], weights: &[f64], nodes: &[f64], result: &mut [f64]) {
        match self.matrices.mass {
            Some(mass) => multiply(mass, x, result),
            None => result.copy_from_slice(x),
        }
        let Some(source) = self.source else { return };
        for (&weight, &node) in weights.iter().zip(nodes) {
            source(node, self.matrices.h * weight, result);
        }
    }

    fn solve(&self, diagonal: f64, x: &mut [f64]) {
        self.matrices.factors(diagonal).iter().for_each(|factors| factors.solve(x));
    }
}

impl StageEquations for SparseStages<'_> {
    type Value = Vec<f64>;

    fn add(&self, sum: &mut Vec<f64>, weight: f64, slope: &Vec<f64>) {
        let weight = self.matrices.h * weight;
        sum.iter_mut().zip(slope).for_each(|(x, slope)| *x += weight * slope);
    }

    /// In pieces that stay in the cache, so that each vector is read from memory once.
    fn combine(&self, sum: &mut Vec<f64>, start: Option<&Vec<f64>>, weights: &[f64], slopes: &[Vec<f64>]) {
        for (first, piece) in (0..).step_by(PIECE).zip(sum.chunks_mut(PIECE)) {
            start.iter().for_each(|start| piece.copy_from_slice(&start[first..][..piece.len()]));
            for (weight, slope) in weights.iter().zip(slopes).filter(|(weight, _)| **weight != 0.0) {
                let weight = self.matrices.h * weight;
                piece.iter_mut().zip(&slope[first..]).for_each(|(x, slope)| *x += weight * slope);
            }
        }
    }

    fn slope(&mut self, node: f64, diagonal: f64, known: &Vec<f64>, slope: &mut Vec<f64>) {
        if diagonal.abs() < LEAST_DIAGONAL {
            self.imbalance(node, known, slope);
            return self.solve(diagonal, slope);
        }
        let load = self.is_own_load().then_some(&known[..]);
        if load.is_none() {
            self.load(known, &[diagonal], &[node], slope);
        }
        let (factors, scale) = (self.matrices.factors(diagonal), (self.matrices.h * diagonal).recip());
        factors.iter().for_each(|factors| factors.difference_quotient(load, known, scale, slope));
    }

    fn explicit_slope(&mut self, _: f64, stage: &Vec<f64>, slope: &mut Vec<f64>) {
        self.matrices.explicit.iter().for_each(|part| negated_product(part, stage, slope));
        self.solve(0.0, slope);
    }

    fn coupled_slopes(&mut self, tableau: &PlainTableau, start: &Vec<f64>, slopes: &mut [Vec<f64>]) {
        let Some(of_tableau) = &self.matrices.of_tableau else {
            tableau.c.iter().zip(&mut *slopes).for_each(|(&node, slope)| self.imbalance(node, start, slope));
            return as_one_vector(slopes, |stacked| self.solve(0.0, stacked));
        };
        tableau.a.iter().zip(&mut *slopes).for_each(|(row, stage)| self.load(start, row, &tableau.c, stage));
        as_one_vector(slopes, |stacked| self.solve(0.0, stacked));
        let stages = slopes.to_vec();
        slopes.iter_mut().for_each(|slope| slope.fill(0.0));
        // k = A⁻¹(Y − u)/h, one column of A⁻¹ at a time.
        for (j, stage) in stages.iter().enumerate() {
            let mut column: Vec<_> = (0..stages.len()).map(|i| f64::from(i == j) / self.matrices.h).collect();
            of_tableau.solve(&mut column);
            for (slope, weight) in slopes.iter_mut().zip(column) {
                slope.iter_mut().zip(stage.iter().zip(start)).for_each(|(k, (y, u))| *k += weight * (y - u));
            }
        }
    }
}

fn as_one_vector(parts: &mut [Vec<f64>], change: impl FnOnce(&mut [f64])) {
    let (mut stacked, n) = (parts.concat(), parts[0].len());
    change(&mut stacked);
    parts.iter_mut().zip(stacked.chunks(n)).for_each(|(part, values)| part.copy_from_slice(values));
}

impl<'a> Stages<'a> {
    pub fn new(scheme: &Scheme, h: f64, operator: &'a Operator) -> Result<Self> {
        let message = "the exact exponential cannot be stepped with a sparse matrix: use a scheme of high order, such as radau-iia5";
        let scheme = stepping_scheme(scheme, operator)?.ok_or_else(|| Error::of("fine", message))?;
        let (stiffness, explicit) = match &operator.explicit {
            Some(_) if scheme.explicit.is_none() => (Cow::Owned(operator.whole().stiffness), None),
            part => (Cow::Borrowed(&operator.stiffness), part.as_ref()),
        };
        let of_tableau = scheme.is_coupled.then(|| Factors::new(&as_sparse(&scheme.implicit.a))).flatten();
        let mut matrices =
            StageMatrices { stiffness, explicit, mass: operator.mass.as_ref(), h, of_tableau, factors: Vec::new() };
        matrices.factors = matrices.factorised(&scheme, operator)?;
        Ok(Self { scheme, matrices })
    }

    /// Gives the memory of a step the shape for this scheme and a state of this length.
    fn fit(&self, slopes: &mut Slopes<Vec<f64>>, length: usize) {
        slopes.implicit.resize(self.scheme.stages(), Vec::new());
        slopes.explicit.resize(self.scheme.explicit.as_ref().map_or(0, |half| half.b.len()), Vec::new());
        let all = slopes.implicit.iter_mut().chain(&mut slopes.explicit).chain([&mut slopes.stage]);
        all.for_each(|vector| vector.resize(length, 0.0));
    }

    pub fn advance(&self, slopes: &mut Slopes<Vec<f64>>, state: &mut Vec<f64>, source: Option<StepForcing<'_>>) {
        self.fit(slopes, state.len());
        let (scheme, equations) = (&self.scheme, &mut SparseStages { matrices: &self.matrices, source });
        let (last, PlainTableau { b, c, .. }) = (scheme.stages() - 1, &scheme.implicit);
        if !scheme.ends_on_its_stage() || b[last].abs() < LEAST_DIAGONAL {
            return scheme.step(equations, slopes, state);
        }
        // Solving for the last stage in place saves a third of the passes over the vectors, which wait for memory.
        (0..last).for_each(|i| scheme.take_stage(i, equations, slopes, state));
        equations.combine(state, None, &b[..last], &slopes.implicit);
        if !equations.is_own_load() {
            equations.load(state, &b[last..], &c[last..], &mut slopes.stage);
            std::mem::swap(state, &mut slopes.stage);
        }
        equations.solve(b[last], state);
    }

    /// The transpose of a step without forcing: its statements in reverse, each transposed. Each slope then holds the
    /// derivative of the result with respect to that slope.
    pub fn advance_transposed(&self, slopes: &mut Slopes<Vec<f64>>, state: &mut Vec<f64>) {
        self.fit(slopes, state.len());
        let (scheme, matrices, Slopes { implicit, explicit, stage }) = (&self.scheme, &self.matrices, slopes);
        let equations = SparseStages { matrices, source: None };
        let solve = |diagonal: f64, x: &mut [f64]| {
            matrices.factors(diagonal).iter().for_each(|factors| factors.solve_transposed(x))
        };
        let spread = |x: &Vec<f64>, weights: &[f64], slopes: &mut [Vec<f64>]| {
            weights.iter().zip(slopes).for_each(|(&weight, slope)| equations.add(slope, weight, x));
        };
        implicit.iter_mut().chain(&mut *explicit).for_each(|slope| slope.fill(0.0));
        spread(state, &scheme.implicit.b, implicit);
        scheme.explicit.iter().for_each(|half| spread(state, &half.b, explicit));
        if scheme.is_coupled {
            as_one_vector(implicit, |stacked| solve(0.0, stacked));
            return implicit.iter().for_each(|slope| add_transposed_product(&matrices.stiffness, -1.0, slope, state));
        }
        for (i, row) in scheme.implicit.a.iter().enumerate().rev() {
            stage.fill(0.0);
            if let Some(part) = matrices.explicit {
                solve(0.0, &mut explicit[i]);
                add_transposed_product(part, -1.0, &explicit[i], stage);
                equations.add(&mut implicit[i], row[i], stage);
            }
            solve(row[i], &mut implicit[i]);
            add_transposed_product(&matrices.stiffness, -1.0, &implicit[i], stage);
            spread(stage, &row[..i], implicit);
            scheme.explicit.iter().for_each(|half| spread(stage, &half.a[i][..i], explicit));
            state.iter_mut().zip(&*stage).for_each(|(x, change)| *x += change);
        }
    }
}
