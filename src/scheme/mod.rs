//! Runge-Kutta schemes: the tableau, its stability function, and every property computed from them.

pub mod axis;
mod diagnosis;
pub mod order;
pub mod pair;
mod polynomials;
mod precision;
mod region;
pub mod stability;
pub mod step;
pub mod tableau;
mod typo;

use crate::error::Result;
use crate::numeric::{Complex, approx::Approx, format::fraction};
pub use diagnosis::Diagnosis;
use pair::ExplicitHalf;
use stability::{FunctionKind, StabilityFunction};
use step::{PlainTableau, RungeKutta, StageEquations};
use tableau::Tableau;
pub use typo::TypoCorrection;

/// A stability function that misses an order by more than this many digits misses it on purpose.
const LEAST_GOOD_DIGITS: i32 = 7;

/// A one-step method, as the analysis needs it.
#[derive(Debug)]
pub struct Scheme {
    /// The tableau and what was found in it. A scheme given by its stability function has none.
    pub stages: Option<(Tableau, Diagnosis)>,
    pub stability: StabilityFunction,
    /// For an IMEX pair. Everything else here is then about its implicit half.
    pub explicit: Option<ExplicitHalf>,
}

impl Scheme {
    pub fn from_tableau(tableau: Tableau) -> Result<Self> {
        let (tableau, diagnosis) = Diagnosis::of(tableau);
        let stability = StabilityFunction::new(polynomials::of_tableau(&tableau)?, Some(&tableau));
        Ok(Self { stages: Some((tableau, diagnosis)), stability, explicit: None })
    }

    /// R = P/Q, from coefficients in ascending order with P(0) = Q(0) = 1.
    pub fn from_quotient(p: &[Approx], q: &[Approx]) -> Result<Self> {
        Ok(Self {
            stages: None,
            stability: StabilityFunction::new(polynomials::of_quotient(p, q)?, None),
            explicit: None,
        })
    }

    /// The same for a function that may be printed with more digits than are good. If it matches the exponential further
    /// at fewer digits, it is judged at those, and their number is returned too.
    pub fn from_noisy_quotient(p: &[Approx], q: &[Approx]) -> Result<(Self, Option<i32>)> {
        let as_printed = Self::from_quotient(p, q)?;
        let at = |digits: i32| {
            // A fraction or a short decimal is exact.
            let loosened = |c: &Approx| match fraction(c.value, 0.0) {
                Some(_) => *c,
                None => Approx { error: c.error.max(0.1f64.powi(digits) * c.value.abs()), ..*c },
            };
            let [p, q] = [p, q].map(|side| side.iter().map(loosened).collect::<Vec<_>>());
            Self::from_quotient(&p, &q).ok()
        };
        let order = |scheme: &Self| scheme.stability.linear_order();
        let loosest =
            at(LEAST_GOOD_DIGITS).and_then(|scheme| order(&scheme)).filter(|&best| Some(best) > order(&as_printed));
        let mut trials = (LEAST_GOOD_DIGITS..14).rev().filter_map(|digits| Some((at(digits)?, Some(digits))));
        Ok(loosest
            .and_then(|best| trials.find(|(scheme, _)| order(scheme) == Some(best)))
            .unwrap_or((as_printed, None)))
    }

    /// This tableau as the implicit half of a pair.
    pub fn with_explicit(self, explicit: Tableau) -> Self {
        Self { explicit: self.stages.as_ref().map(|implicit| ExplicitHalf::new(implicit, explicit)), ..self }
    }

    /// What one step multiplies a mode by, where hξ has this implicit and this explicit part:
    /// 1 − (z bᵀ + ẑ b̂ᵀ)(I + zA + ẑÂ)⁻¹1. A scheme that is no pair treats both alike. A pair's A is lower triangular.
    pub fn step_factor(&self, [z, explicit_z]: [Complex; 2]) -> Complex {
        let Some(ExplicitHalf { pair, .. }) = self.explicit.as_ref().filter(|_| explicit_z != Complex::ZERO) else {
            return self.stability.value(-z - explicit_z);
        };
        let mut factor = Complex::ONE;
        pair.step(&mut ScalarStages { z, explicit_z }, &mut pair.slopes(&factor), &mut factor);
        factor
    }

    /// Whether it approximates the equation at all: its weights sum to 1, or R′(0) = 1.
    pub fn is_consistent(&self) -> bool {
        let is_wrong = self.explicit.as_ref().is_some_and(|half| half.diagnosis.wrong_weight_sum.is_some());
        self.stability.linear_order() != Some(0) && !is_wrong
    }

    pub fn exact() -> Self {
        Self { stages: None, stability: StabilityFunction::exponential(), explicit: None }
    }

    /// A step that the user gives as a whole. It has no stages, no stability function and no size.
    pub fn given() -> Self {
        Self { stages: None, stability: StabilityFunction::given(), explicit: None }
    }

    pub fn is_given(&self) -> bool {
        self.stability.kind == FunctionKind::Given
    }

    pub fn tableau(&self) -> Option<&Tableau> {
        self.stages.as_ref().map(|(tableau, _)| tableau)
    }

    /// A tableau to take steps with: its own, or else one made to have its stability function. The exponential has none.
    pub fn stepping_tableau(&self) -> Option<Tableau> {
        let made = || Tableau::with_stability_function(self.stability.numerator(), self.stability.denominator());
        self.tableau().map(Tableau::reduced).or_else(|| (self.stability.kind == FunctionKind::Rational).then(made))
    }

    /// What steps a problem: both halves if it `is_split` and this is a pair. The exponential has nothing.
    pub fn runge_kutta(&self, is_split: bool) -> Option<RungeKutta> {
        match &self.explicit {
            Some(half) if is_split => Some(half.pair.clone()),
            _ => Some(RungeKutta::new(&self.stepping_tableau()?, None)),
        }
    }

    /// What steps a problem whose mass matrix is singular, so that no stage can be explicit: its own tableau, or else one
    /// with the same stability function. None if that is unbounded.
    pub fn without_explicit_stages(&self) -> Option<RungeKutta> {
        let (p, q) = (self.stability.numerator(), self.stability.denominator());
        (p.len() <= q.len() && self.stability.kind == FunctionKind::Rational).then_some(())?;
        let own = self.stepping_tableau().filter(|tableau| tableau.stages() + 1 == q.len());
        Some(RungeKutta::new(&own.unwrap_or_else(|| Tableau::with_stability_function(p, q)), None))
    }

    /// Linear systems per step, counting m coupled stages as m.
    pub fn linear_solves(&self) -> usize {
        self.tableau().map_or(self.stability.denominator().len() - 1, Tableau::linear_solves)
    }
}

/// The stages for one mode, with h = 1.
struct ScalarStages {
    z: Complex,
    explicit_z: Complex,
}

impl StageEquations for ScalarStages {
    type Value = Complex;

    fn add(&self, sum: &mut Complex, weight: f64, slope: &Complex) {
        *sum += weight * slope;
    }

    fn slope(&mut self, _: f64, diagonal: f64, known: &Complex, slope: &mut Complex) {
        *slope = -self.z * known / (1.0 + diagonal * self.z);
    }

    fn explicit_slope(&mut self, _: f64, stage: &Complex, slope: &mut Complex) {
        *slope = -self.explicit_z * stage;
    }

    /// Only pairs come here, and the settings refuse those with coupled stages.
    fn coupled_slopes(&mut self, _: &PlainTableau, _: &Complex, slopes: &mut [Complex]) {
        slopes.fill(f64::NAN.into());
    }
}
