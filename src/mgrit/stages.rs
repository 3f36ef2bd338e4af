//! The stages of a scheme for M u′ + K u = f, with every sparse matrix factorised once.

use crate::error::{Error, Result};
use crate::numeric::{format::significant, sparse::Sparse};
use crate::problem::{Operator, factor::Factors};
use crate::scheme::Scheme;
use crate::scheme::step::{PlainTableau, RungeKutta, Slopes, StageEquations};
use std::borrow::Cow;

/// One scheme at one step size.
pub struct Stages<'a> {
    scheme: RungeKutta,
    matrices: StageMatrices<'a>,
    slopes: Slopes<Vec<f64>>,
}

struct StageMatrices<'a> {
    /// The part of K that the implicit half steps.
    stiffness: Cow<'a, Sparse>,
    /// The part that the other half of a pair steps.
    explicit: Option<&'a Sparse>,
    h: f64,
    /// For a triangular A, M + h aᵢᵢ K for each different aᵢᵢ. Otherwise I ⊗ M + h A ⊗ K alone, under 0.
    factors: Vec<(f64, Factors)>,
}

/// Adds f at this share of the step to a vector.
pub type StepForcing<'a> = &'a dyn Fn(f64, &mut [f64]);

/// M k + K Y = f, and M k̂ + K̂ Y = 0.
struct SparseStages<'a> {
    matrices: &'a StageMatrices<'a>,
    source: Option<StepForcing<'a>>,
}

fn negated_product(matrix: &Sparse, x: &[f64], product: &mut [f64]) {
    matrix.multiply(x, product);
    product.iter_mut().for_each(|x| *x = -*x);
}

impl StageMatrices<'_> {
    /// None for an explicit stage without a mass matrix.
    fn factors(&self, diagonal: f64) -> Option<&Factors> {
        self.factors.iter().find(|known| known.0 == diagonal).map(|known| &known.1)
    }

    fn factorised(&self, scheme: &RungeKutta, operator: &Operator) -> Result<Vec<(f64, Factors)>> {
        let (a, s, mass) = (&scheme.implicit.a, scheme.stages(), operator.mass_or_identity());
        let factorise = |a: Sparse| {
            let (masses, stiffnesses) =
                (Sparse::identity(a.size()).tensor(&mass), a.scaled(self.h).tensor(&self.stiffness));
            let step = significant(self.h, 4);
            let singular = format!(
                "a stage matrix is singular at the step {step}: an eigenvalue of the operator sits on a pole of the scheme"
            );
            Factors::new(&masses.plus(&stiffnesses), masses.norm() + stiffnesses.norm())
                .ok_or_else(|| Error::new(singular))
        };
        if scheme.is_coupled {
            let entries = (0..s * s).map(|i| (i / s, i % s, a[i / s][i % s]));
            return Ok(vec![(0.0, factorise(Sparse::new(s, entries.collect()))?)]);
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
        self.source.iter().for_each(|source| source(node, result));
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

    fn slope(&mut self, node: f64, diagonal: f64, known: &Vec<f64>, slope: &mut Vec<f64>) {
        self.imbalance(node, known, slope);
        self.solve(diagonal, slope);
    }

    fn explicit_slope(&mut self, _: f64, stage: &Vec<f64>, slope: &mut Vec<f64>) {
        self.matrices.explicit.iter().for_each(|part| negated_product(part, stage, slope));
        self.solve(0.0, slope);
    }

    fn coupled_slopes(&mut self, tableau: &PlainTableau, start: &Vec<f64>, slopes: &mut [Vec<f64>]) {
        tableau.c.iter().zip(&mut *slopes).for_each(|(&node, slope)| self.imbalance(node, start, slope));
        as_one_vector(slopes, |stacked| self.solve(0.0, stacked));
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
        let scheme = scheme.runge_kutta(operator.explicit.is_some()).ok_or_else(|| Error::of("fine", message))?;
        let (stiffness, explicit) = match &operator.explicit {
            Some(_) if scheme.explicit.is_none() => (Cow::Owned(operator.whole().stiffness), None),
            part => (Cow::Borrowed(&operator.stiffness), part.as_ref()),
        };
        let mut matrices = StageMatrices { stiffness, explicit, h, factors: Vec::new() };
        matrices.factors = matrices.factorised(&scheme, operator)?;
        Ok(Self { slopes: scheme.slopes(&vec![0.0; operator.size()]), scheme, matrices })
    }

    pub fn advance(&mut self, state: &mut Vec<f64>, source: Option<StepForcing<'_>>) {
        self.scheme.step(&mut SparseStages { matrices: &self.matrices, source }, &mut self.slopes, state);
    }
}
