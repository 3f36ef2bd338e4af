//! Runge-Kutta schemes: the tableau, its stability function, and every property computed from them.

pub mod axis;
mod diagnosis;
pub mod order;
mod polynomials;
mod precision;
mod region;
pub mod stability;
pub mod tableau;
mod typo;

use crate::error::Result;
use crate::numeric::approx::Approx;
pub use diagnosis::Diagnosis;
use stability::StabilityFunction;
use tableau::Tableau;
pub use typo::TypoCorrection;

/// A one-step method, as the analysis needs it.
#[derive(Debug)]
pub struct Scheme {
    /// The tableau and what was found in it. A scheme given by its stability function has none.
    pub stages: Option<(Tableau, Diagnosis)>,
    pub stability: StabilityFunction,
}

impl Scheme {
    pub fn from_tableau(tableau: Tableau) -> Result<Self> {
        let (tableau, diagnosis) = Diagnosis::of(tableau);
        let stability = StabilityFunction::new(polynomials::of_tableau(&tableau)?, Some(&tableau));
        Ok(Self { stages: Some((tableau, diagnosis)), stability })
    }

    /// R = P/Q, from coefficients in ascending order with P(0) = Q(0) = 1.
    pub fn from_quotient(p: &[Approx], q: &[Approx]) -> Result<Self> {
        Ok(Self { stages: None, stability: StabilityFunction::new(polynomials::of_quotient(p, q)?, None) })
    }

    pub fn exact() -> Self {
        Self { stages: None, stability: StabilityFunction::exponential() }
    }

    pub fn tableau(&self) -> Option<&Tableau> {
        self.stages.as_ref().map(|(tableau, _)| tableau)
    }

    /// A tableau to take steps with: its own, or else one made to have its stability function. The exponential has none.
    pub fn stepping_tableau(&self) -> Option<Tableau> {
        let made = || Tableau::with_stability_function(self.stability.numerator(), self.stability.denominator());
        self.tableau().map(Tableau::reduced).or_else(|| (!self.stability.is_exponential()).then(made))
    }

    /// Linear systems per step, counting m coupled stages as m.
    pub fn linear_solves(&self) -> usize {
        self.tableau().map_or(self.stability.denominator().len() - 1, Tableau::linear_solves)
    }
}
