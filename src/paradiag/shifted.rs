//! The solve with I − dΦ for a sparse operator.
//!
//! With R = P/Q, (1 − dR)⁻¹ = Q/(Q − dP). In partial fractions that is a constant, and one complex-shifted solve for each root.

use super::ParaDiag;
use crate::error::{Error, Result};
use crate::numeric::polynomial::{complex_roots, evaluate, evaluate_complex};
use crate::numeric::{Complex, sparse::Sparse};
use crate::problem::{Operator, factor::Factors};

/// The factorised matrices of one shift d.
pub struct ShiftedSolver {
    constant: Complex,
    /// For each root w, its residue and the factors of hK + wM, as a real matrix on the two parts of each unknown.
    fractions: Vec<(Complex, Factors)>,
}

impl ShiftedSolver {
    pub fn new(iteration: &ParaDiag, operator: &Operator, h: f64, d: Complex) -> Result<Self> {
        let (p, q) = (iteration.scheme.stability.numerator(), iteration.scheme.stability.denominator());
        let at = |of: &[f64], j: usize| of.get(j).copied().unwrap_or(0.0);
        let bottom: Vec<_> = (0..p.len().max(q.len())).map(|j| at(q, j) - d * at(p, j)).collect();
        let slope: Vec<_> = bottom.iter().enumerate().skip(1).map(|(j, c)| j as f64 * c).collect();
        let stiffness = operator.stiffness.scaled(h).tensor(&Sparse::identity(2));
        let fraction = |w: Complex| {
            let turn = Sparse::new(2, vec![(0, 0, w.re), (0, 1, -w.im), (1, 0, w.im), (1, 1, w.re)]);
            let factors = Factors::of_sum(&stiffness, &operator.mass_or_identity().tensor(&turn));
            let singular = "a shifted matrix is singular: α times the growth of a mode over the window is 1";
            Ok((evaluate(q, w) / evaluate_complex(&slope, w), factors.ok_or_else(|| Error::of("alpha", singular))?))
        };
        let fractions = complex_roots(&bottom).into_iter().map(fraction).collect::<Result<_>>()?;
        Ok(Self { constant: at(q, bottom.len() - 1) / bottom[bottom.len() - 1], fractions })
    }

    pub fn solve(&self, mass: Option<&Sparse>, x: &mut [Complex]) {
        let weighted = |i: usize| mass.map_or(x[i], |mass| mass.row(i).iter().map(|&(j, entry)| entry * x[j]).sum());
        let load: Vec<_> = (0..x.len()).map(weighted).flat_map(|value| [value.re, value.im]).collect();
        x.iter_mut().for_each(|value| *value *= self.constant);
        for (residue, factors) in &self.fractions {
            let mut parts = load.clone();
            factors.solve(&mut parts);
            x.iter_mut().zip(parts.chunks(2)).for_each(|(value, y)| *value -= residue * Complex::new(y[0], y[1]));
        }
    }
}
