//! The factor of a trial stability function on a sample of the spectrum, and the conditions that it must meet.

use super::brief::Brief;
use crate::bounds::{finite, mode::Mode};
use crate::numeric::polynomial::evaluate;
use crate::numeric::{Complex, scalar::Scalar, search::log_spaced};
use crate::problem::sample::thinned;
use crate::problem::spectrum::Spectrum;

/// The scheme must stay stable until h is this much larger.
pub const STEP_MARGIN: f64 = 1.25;
/// The best functions for FCF run towards |R(∞)| = 1, where they are fragile.
const LARGEST_AT_INFINITY: f64 = 0.8;
/// A little damping is asked for, so that the function is also stable between the samples.
const DAMPING: f64 = 1e-5;

/// R = P/Q, with the coefficients from the constant term up. Those above the number of solves are zero.
#[derive(Clone, Copy, Debug)]
pub struct Rational {
    pub p: [f64; 4],
    pub q: [f64; 4],
    pub degree: usize,
    /// γ, if Q is (1 − γw)ˢ.
    pub repeated: Option<f64>,
}

/// One mode, with what does not depend on the coarse scheme.
#[derive(Clone, Copy)]
struct SampledMode<T> {
    /// −kz, the argument of R.
    w: T,
    /// Λ, and |Λ|^ν. A mode that only has to be stable has the weight 0.
    fine: T,
    weight: f64,
    /// |w|² up to 1: near the origin no step can damp much.
    reach: f64,
}

/// A condition on a function, or its factor on one mode.
#[derive(Clone, Copy)]
pub enum ObjectiveTerm {
    /// A condition on the coefficients, by its place in `shape_conditions`.
    Shape(usize),
    Stability(usize),
    Factor(usize),
}

/// The sample. A real spectrum keeps to real arithmetic.
pub struct Objective {
    real: Vec<SampledMode<f64>>,
    complex: Vec<SampledMode<Complex>>,
    /// The size m of the exact norm's formula, for a finite number of steps.
    size: Option<f64>,
    pub solves: usize,
}

impl Rational {
    /// Each must be at most zero: |R(∞)| is small enough, and the poles lie in the right half-plane (Hurwitz's test).
    fn shape_conditions(&self) -> [f64; 4] {
        let (s, a) = (self.degree, [self.q[0], -self.q[1], self.q[2], -self.q[3]]);
        let hurwitz = if s == 3 { a[3] - 0.98 * a[1] * a[2] } else { -1.0 };
        [0.03f64.powi(s as i32) - a[s], 0.03 - a[1], self.p[s].abs() - LARGEST_AT_INFINITY * a[s], hurwitz]
    }
}

impl<T: Scalar> SampledMode<T> {
    /// |Λ|^ν |μ − Λ| and 1 − |μ|, each times |Q|. Then |Q|, which on the real axis keeps its sign, so
    /// that the conditions are convex.
    #[inline(always)]
    fn parts(&self, function: &Rational) -> (f64, f64, f64) {
        // All four coefficients, since a loop of fixed length is quicker.
        let (p, q) = (evaluate(&function.p, self.w), evaluate(&function.q, self.w));
        let size = if T::IS_REAL && self.w.real() <= 0.0 { q.real() } else { q.modulus() };
        (self.weight * (p - self.fine * q).modulus(), size - p.modulus(), size)
    }

    /// Those parts, and a number that is positive where the step is not stable enough. A mode that grows is free.
    #[inline(always)]
    fn judged(&self, function: &Rational) -> ((f64, f64, f64), f64) {
        let parts @ (_, margin, size) = self.parts(function);
        (parts, if self.w.real() > 0.0 { -1.0 } else { DAMPING * self.reach * size - margin })
    }
}

impl Objective {
    pub fn new(brief: &Brief<'_>) -> Self {
        let (method, k) = (&brief.method, brief.method.k() as f64);
        let (judged, guarded): (Vec<_>, Vec<_>) = match brief.spectrum.scaled(k) {
            Spectrum::Points(points) => {
                let points = thinned(&points, 400);
                (
                    points.clone(),
                    [1.1, STEP_MARGIN].iter().flat_map(|times| points.iter().map(move |z| z * times)).collect(),
                )
            }
            Spectrum::Interval { axis, low, high } => {
                let (top, beyond) = (high.min(1e9), high.min(1e9) * STEP_MARGIN);
                let bottom = low.max(1e-3f64.min(top / 100.0));
                // Densest where the peaks of the factor are.
                let (first, last) = (0.03f64.min(top / 30.0).max(bottom), 300f64.max(30.0 * bottom).min(top));
                let sizes =
                    log_spaced(bottom, first, 8).chain(log_spaced(first, last, 180)).chain(log_spaced(last, top, 30));
                (sizes.map(|t| axis.point(t)).collect(), log_spaced(top, beyond, 8).map(|t| axis.point(t)).collect())
            }
        };
        let judged = judged.into_iter().map(|z| {
            let fine = Mode::new(method, z / k).fine;
            SampledMode { w: -z, fine, weight: fine.modulus().power(method.sweeps), reach: z.norm_sqr().min(1.0) }
        });
        let mut complex: Vec<_> = judged
            .chain(guarded.into_iter().map(|z| SampledMode {
                w: -z,
                fine: Complex::ZERO,
                weight: 0.0,
                reach: z.norm_sqr().min(1.0),
            }))
            .collect();
        complex.retain(|mode| mode.w != Complex::ZERO);
        let real = complex
            .extract_if(.., |mode| mode.w.im == 0.0)
            .map(|mode| SampledMode { w: mode.w.re, fine: mode.fine.re, weight: mode.weight, reach: mode.reach })
            .collect();
        let size = brief.steps.map(|steps| ((steps / method.k()) as f64 - 1.0 - method.sweeps as f64).max(1.0));
        Self { real, complex, size, solves: brief.solves }
    }

    fn factor(&self, (defect, margin, size): (f64, f64, f64)) -> f64 {
        self.size.map_or(defect / margin.max(0.0), |m| finite::norm(defect / size, margin / size, m))
    }

    /// A violated condition, or else the mode with the largest factor, and that factor.
    pub fn worst(&self, function: &Rational) -> (ObjectiveTerm, Option<f64>) {
        if let Some(violated) = function.shape_conditions().iter().position(|&excess| excess > 0.0) {
            return (ObjectiveTerm::Shape(violated), None);
        }
        let mut worst = (0, 0.0);
        let unstable = self.scan(&self.real, 0, function, &mut worst);
        match unstable.or_else(|| self.scan(&self.complex, self.real.len(), function, &mut worst)) {
            Some(i) => (ObjectiveTerm::Stability(i), None),
            None => (ObjectiveTerm::Factor(worst.0), Some(worst.1)),
        }
    }

    /// Raises `worst` to the largest factor among some modes, the first of which has the number `first`.
    /// Stops at a mode that is not stable, and gives its number.
    fn scan<T: Scalar>(
        &self,
        modes: &[SampledMode<T>],
        first: usize,
        function: &Rational,
        worst: &mut (usize, f64),
    ) -> Option<usize> {
        // A sparse pass finds nearly the largest factor, so that the full one seldom has to compute any.
        for stride in [12, 1] {
            let mut i = 0;
            while let Some(mode) = modes.get(i) {
                let (parts, instability) = mode.judged(function);
                if instability > 0.0 {
                    return Some(first + i);
                }
                // The exact norm is at most φ, which is cheap.
                if parts.0 > worst.1 * parts.1 {
                    *worst = Some((first + i, self.factor(parts))).filter(|found| found.1 > worst.1).unwrap_or(*worst);
                }
                i += stride;
            }
        }
        None
    }

    /// With a quarter of the real modes, where they are many: enough to see roughly where the minima are.
    pub fn rough(&self) -> Self {
        let stride = if self.real.len() > 100 { 4 } else { 1 };
        Self { real: self.real.iter().rev().step_by(stride).copied().collect(), complex: self.complex.clone(), ..*self }
    }

    pub fn value(&self, term: ObjectiveTerm, function: &Rational) -> f64 {
        let of_mode = |i: usize| match self.real.get(i) {
            Some(mode) => mode.judged(function),
            None => self.complex[i - self.real.len()].judged(function),
        };
        match term {
            ObjectiveTerm::Shape(i) => function.shape_conditions()[i],
            ObjectiveTerm::Stability(i) => of_mode(i).1,
            ObjectiveTerm::Factor(i) => self.factor(of_mode(i).0),
        }
    }
}
