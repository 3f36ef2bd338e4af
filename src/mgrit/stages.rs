//! One step of a Runge-Kutta scheme or an IMEX pair for M u′ + K u = f, with every sparse matrix factorised once.

use crate::error::{Error, Result};
use crate::numeric::{approx::Approx, format::significant, sparse::Sparse};
use crate::problem::{Operator, factor::Factors};
use crate::scheme::{Scheme, tableau::Tableau};
use std::borrow::Cow;

/// One scheme at one step size.
pub struct Stages<'a> {
    tableau: Tableau,
    /// The part of K that `tableau` steps.
    stiffness: Cow<'a, Sparse>,
    /// The other half of a pair, and its part of K.
    explicit: Option<(Tableau, &'a Sparse)>,
    h: f64,
    /// For a triangular A, M + h aᵢᵢ K for each different aᵢᵢ. Otherwise I ⊗ M + h A ⊗ K alone.
    factors: Vec<(f64, Factors)>,
    is_coupled: bool,
    /// The slopes of the stages, for each half.
    slopes: [Vec<f64>; 2],
    stage: Vec<f64>,
}

/// Adds f at this share of the step to a vector.
pub type StepForcing<'a> = &'a dyn Fn(f64, &mut [f64]);

/// sum ← sum + h Σⱼ weightⱼ slopeⱼ
fn add_slopes(sum: &mut [f64], h: f64, weights: &[Approx], slopes: &[f64]) {
    for (weight, slope) in weights.iter().zip(slopes.chunks(sum.len())).filter(|(weight, _)| weight.value != 0.0) {
        sum.iter_mut().zip(slope).for_each(|(x, slope)| *x += h * weight.value * slope);
    }
}

fn negated_product(matrix: &Sparse, x: &[f64], product: &mut [f64]) {
    matrix.multiply(x, product);
    product.iter_mut().for_each(|x| *x = -*x);
}

impl<'a> Stages<'a> {
    pub fn new(scheme: &Scheme, h: f64, operator: &'a Operator) -> Result<Self> {
        let explicit = scheme.explicit.as_ref().map(|half| half.tableau.clone()).zip(operator.explicit.as_ref());
        let message = "the exact exponential cannot be stepped with a sparse matrix: use a scheme of high order, such as radau-iia5";
        let tableau = if explicit.is_some() { scheme.tableau().cloned() } else { scheme.stepping_tableau() };
        let tableau = tableau.ok_or_else(|| Error::of("fine", message))?;
        let stiffness = match operator.explicit {
            Some(_) if explicit.is_none() => Cow::Owned(operator.whole().stiffness),
            _ => Cow::Borrowed(&operator.stiffness),
        };
        let (n, s, is_coupled) = (operator.size(), tableau.stages(), !tableau.is_lower_triangular());
        let slopes = [vec![0.0; s * n], vec![0.0; s * n * usize::from(explicit.is_some())]];
        let mut stages =
            Self { tableau, stiffness, explicit, h, factors: Vec::new(), is_coupled, slopes, stage: vec![0.0; n] };
        stages.factors = stages.factorised(operator)?;
        Ok(stages)
    }

    fn factorised(&self, operator: &Operator) -> Result<Vec<(f64, Factors)>> {
        let (Self { tableau, h, .. }, mass) = (self, operator.mass_or_identity());
        let factorise = |a: Sparse| {
            let (masses, stiffnesses) =
                (Sparse::identity(a.size()).tensor(&mass), a.scaled(*h).tensor(&self.stiffness));
            let step = significant(*h, 4);
            let singular = format!(
                "a stage matrix is singular at the step {step}: an eigenvalue of the operator sits on a pole of the scheme"
            );
            Factors::new(&masses.plus(&stiffnesses), masses.norm() + stiffnesses.norm())
                .ok_or_else(|| Error::new(singular))
        };
        let s = tableau.stages();
        if self.is_coupled {
            let entries = (0..s * s).map(|i| (i / s, i % s, tableau.a[i / s][i % s].value));
            return Ok(vec![(0.0, factorise(Sparse::new(s, entries.collect()))?)]);
        }
        // An explicit stage solves with M alone.
        let mut diagonals: Vec<_> =
            (0..s).map(|i| tableau.a[i][i].value).chain(self.explicit.as_ref().map(|_| 0.0)).collect();
        diagonals.retain(|&diagonal| diagonal != 0.0 || operator.mass.is_some());
        diagonals.sort_by(f64::total_cmp);
        diagonals.dedup();
        diagonals.into_iter().map(|diagonal| Ok((diagonal, factorise(Sparse::identity(1).scaled(diagonal))?))).collect()
    }

    /// M kᵢ + K Yᵢ = f(t + cᵢh) and M k̂ᵢ + K̂ Yᵢ = 0, with Yᵢ = u + h Σⱼ (aᵢⱼ kⱼ + âᵢⱼ k̂ⱼ). Then u ← u + h Σᵢ (bᵢ kᵢ + b̂ᵢ k̂ᵢ).
    pub fn advance(&mut self, state: &mut [f64], source: Option<StepForcing<'_>>) {
        let Self { tableau, stiffness, explicit, h, factors, is_coupled, slopes: [slopes, explicit_slopes], stage } =
            self;
        let (n, h) = (state.len(), *h);
        let solve = |diagonal: f64, x: &mut [f64]| {
            factors.iter().filter(|known| known.0 == diagonal).for_each(|known| known.1.solve(x))
        };
        for (i, row) in tableau.a.iter().enumerate() {
            let (earlier, rest) = slopes.split_at_mut(i * n);
            let slope = &mut rest[..n];
            stage.copy_from_slice(state);
            add_slopes(stage, h, row, if *is_coupled { &[] } else { earlier });
            explicit.iter().for_each(|(half, _)| add_slopes(stage, h, &half.a[i], &explicit_slopes[..i * n]));
            negated_product(stiffness, stage, slope);
            source.iter().for_each(|source| source(tableau.row_sum(i).value, slope));
            if !*is_coupled {
                solve(row[i].value, slope);
            }
            if let Some((_, part)) = explicit {
                let explicit_slope = &mut explicit_slopes[i * n..][..n];
                add_slopes(stage, h, &row[i..=i], slope);
                negated_product(part, stage, explicit_slope);
                solve(0.0, explicit_slope);
            }
        }
        if *is_coupled {
            solve(0.0, slopes);
        }
        add_slopes(state, h, &tableau.b, slopes);
        explicit.iter().for_each(|(half, _)| add_slopes(state, h, &half.b, explicit_slopes));
    }
}
