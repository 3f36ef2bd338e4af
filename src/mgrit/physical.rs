//! The stepper in physical space: Runge-Kutta stages for M u′ + K u = f, with every matrix
//! factorised once.

use super::method::Method;
use super::stepper::{SimulatedStepper, Stepper};
use crate::error::{Error, Result};
use crate::numeric::{format::significant, lanczos::dot, sparse::Sparse};
use crate::problem::{
    Operator,
    factor::{Factors, fill},
};
use crate::scheme::{Scheme, tableau::Tableau};

/// Adds f(t) to a vector.
pub type Forcing<'a> = Box<dyn Fn(f64, &mut [f64]) + 'a>;

/// One scheme at one step size.
struct Stages {
    tableau: Tableau,
    h: f64,
    /// For a triangular A, M + h aᵢᵢ K for each different aᵢᵢ. Otherwise I ⊗ M + h A ⊗ K alone.
    factors: Vec<(f64, Factors)>,
    is_coupled: bool,
}

pub struct Physical<'a> {
    stiffness: &'a Sparse,
    mass: Sparse,
    /// Whether the mass matrix defines the norm.
    is_mass_definite: bool,
    forcing: Option<Forcing<'a>>,
    levels: Vec<Stages>,
    /// Wu's other fine scheme, and how many of every k steps take it.
    mixed: Option<(Stages, usize)>,
    k: usize,
    slopes: Vec<f64>,
    scratch: Vec<f64>,
}

fn tableau_of(scheme: &Scheme) -> Result<Tableau> {
    let message =
        "the exact exponential cannot be stepped with a sparse matrix: use a scheme of high order, such as radau-iia5";
    scheme.stepping_tableau().ok_or_else(|| Error::of("fine", message))
}

/// The entries of all the factors, in units of those of one M + hK.
fn factor_count(method: &Method) -> f64 {
    let count = |scheme: &Scheme| {
        scheme.stepping_tableau().map_or(0, |tableau| match tableau.structure() {
            "fully implicit" => tableau.stages().pow(2),
            "DIRK" => tableau.stages(),
            _ => 2,
        })
    };
    (method.fine_parts().map(|(scheme, _)| count(scheme)).sum::<usize>() + method.factors.len() * count(&method.coarse))
        as f64
}

/// The bytes that the factorisations of all levels take. With pivoting they hold about four times the entries of a
/// Cholesky factor.
pub fn factor_bytes(method: &Method, operator: &Operator) -> f64 {
    48.0 * factor_count(method) * fill(&operator.stiffness.plus(&operator.mass_or_identity()))
}

impl Stages {
    fn new(scheme: &Scheme, h: f64, stiffness: &Sparse, mass: &Sparse, has_mass: bool) -> Result<Self> {
        let tableau = tableau_of(scheme)?;
        let (s, is_coupled) = (tableau.stages(), !tableau.is_lower_triangular());
        let factorise = |a: Sparse| {
            let (masses, stiffnesses) = (Sparse::identity(a.size()).tensor(mass), a.scaled(h).tensor(stiffness));
            let singular = || {
                Error::new(format!(
                    "a stage matrix is singular at the step {}: an eigenvalue of the operator sits on a pole of the scheme",
                    significant(h, 4)
                ))
            };
            Factors::new(&masses.plus(&stiffnesses), masses.norm() + stiffnesses.norm()).ok_or_else(singular)
        };
        let mut factors = Vec::new();
        if is_coupled {
            let entries = (0..s * s).map(|i| (i / s, i % s, tableau.a[i / s][i % s].value));
            factors.push((0.0, factorise(Sparse::new(s, entries.collect()))?));
        } else {
            for diagonal in (0..s).map(|i| tableau.a[i][i].value).filter(|&diagonal| diagonal != 0.0 || has_mass) {
                if factors.iter().all(|known| known.0 != diagonal) {
                    factors.push((diagonal, factorise(Sparse::identity(1).scaled(diagonal))?));
                }
            }
        }
        Ok(Self { tableau, h, factors, is_coupled })
    }
}

impl<'a> Physical<'a> {
    pub fn new(method: &Method, operator: &'a Operator, h: f64, forcing: Option<Forcing<'a>>) -> Result<Self> {
        let (stiffness, mass) = (&operator.stiffness, operator.mass_or_identity());
        let stages =
            |scheme: &Scheme, span: f64| Stages::new(scheme, h * span, stiffness, &mass, operator.mass.is_some());
        let levels = [stages(&method.fine, 1.0)]
            .into_iter()
            .chain(method.spans().map(|span| stages(&method.coarse, span)))
            .collect::<Result<_>>()?;
        let mixed = method.mixed.as_ref().map(|(scheme, count)| Ok((stages(scheme, 1.0)?, *count))).transpose()?;
        let is_mass_definite =
            operator.mass.as_ref().is_some_and(|mass| mass.is_symmetric() && Factors::cholesky(mass).is_some());
        Ok(Self {
            scratch: vec![0.0; mass.size()],
            stiffness,
            mass,
            is_mass_definite,
            forcing,
            levels,
            mixed,
            k: method.k(),
            slopes: Vec::new(),
        })
    }

    /// The step of a level to its point `index`:
    /// M kᵢ + K (u + h Σⱼ aᵢⱼ kⱼ) = f(t + cᵢh), then u ← u + h Σᵢ bᵢ kᵢ.
    pub fn advance(&mut self, level: usize, index: usize, state: &mut [f64]) {
        let mixed = self.mixed.as_ref().filter(|(_, count)| level == 0 && (index - 1) % self.k < *count);
        let Stages { tableau, h, factors, is_coupled } = mixed.map_or(&self.levels[level], |(stages, _)| stages);
        let n = state.len();
        self.slopes.resize(tableau.stages() * n, 0.0);
        let add = |sum: &mut [f64], weights: &[crate::numeric::approx::Approx], slopes: &[f64]| {
            for (weight, slope) in weights.iter().zip(slopes.chunks(n)).filter(|(weight, _)| weight.value != 0.0) {
                sum.iter_mut().zip(slope).for_each(|(x, slope)| *x += h * weight.value * slope);
            }
        };
        for (i, row) in tableau.a.iter().enumerate() {
            let (earlier, rest) = self.slopes.split_at_mut(i * n);
            let slope = &mut rest[..n];
            self.scratch.copy_from_slice(state);
            if !is_coupled {
                add(&mut self.scratch, row, earlier);
            }
            self.stiffness.multiply(&self.scratch, slope);
            slope.iter_mut().for_each(|x| *x = -*x);
            if let Some(forcing) = self.forcing.as_ref().filter(|_| level == 0) {
                forcing(((index - 1) as f64 + tableau.row_sum(i).value) * h, slope);
            }
            if let Some((_, factors)) = factors.iter().find(|known| !is_coupled && known.0 == row[i].value) {
                factors.solve(slope);
            }
        }
        if *is_coupled {
            factors[0].1.solve(&mut self.slopes);
        }
        add(state, &tableau.b, &self.slopes);
    }
}

impl Stepper for Physical<'_> {
    type State = Vec<f64>;

    fn interval(&mut self, point: usize, state: &mut Vec<f64>) {
        ((point - 1) * self.k + 1..=point * self.k).for_each(|index| self.advance(0, index, state));
    }

    fn step(&mut self, level: usize, state: &mut Vec<f64>) {
        self.advance(level, 1, state);
    }
}

impl SimulatedStepper for Physical<'_> {
    fn unknowns(&self) -> usize {
        self.mass.size()
    }
    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Vec<f64> {
        (0..self.unknowns()).map(|i| value(i).0).collect()
    }
    /// In the norm of the mass matrix, in which M⁻¹K is normal when K is symmetric.
    fn norm_squared(&mut self, state: &Vec<f64>) -> f64 {
        if !self.is_mass_definite {
            return dot(state, state);
        }
        self.mass.multiply(state, &mut self.scratch);
        dot(state, &self.scratch).abs()
    }
    fn magnitude(state: &Vec<f64>, unknown: usize) -> f64 {
        state[unknown].abs()
    }
}
