//! The two time steppers at one z, with their small differences computed without cancellation.

use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::blocks::SystemBlock;
use crate::scheme::stability::StabilityFunction;

/// What the bounds need to know of one mode.
#[derive(Clone, Copy, Debug)]
pub struct Mode<T> {
    /// Λ, the product of k fine steps.
    pub fine: T,
    /// μ, one coarse step.
    pub coarse: T,
    /// μ − Λ
    pub difference: T,
    /// 1 − |μ|
    pub margin: f64,
}

/// g in Π (1 + dᵢ) = 1 + g over the k fine steps, where `defect` gives each dᵢ.
#[inline]
fn fine_growth<T: Scalar>(method: &Method, defect: impl Fn(&StabilityFunction) -> Option<T>) -> Option<T> {
    method.fine_parts().try_fold(T::zero(), |total, (scheme, count)| {
        let growth = defect(&scheme.stability)?.growth(count);
        Some(total + growth + total * growth)
    })
}

impl Mode<Complex> {
    /// A scalar block has no series to fall back on. Where both steps are 1 to rounding, it counts as steady.
    pub fn of_block(method: &Method, block: SystemBlock) -> Self {
        let (fine, coarse) = (method.level_factor(block, 0), method.level_factor(block, 1));
        let (difference, margin) = (coarse - fine, 1.0 - coarse.modulus());
        if difference.modulus() < 1e-14 * method.k() as f64 && margin.abs() < 1e-12 {
            return Self { fine: Complex::ONE, coarse: Complex::ONE, difference: Complex::ZERO, margin: 0.0 };
        }
        Self { fine, coarse, difference, margin }
    }
}

impl<T: Scalar> Mode<T> {
    #[inline]
    pub fn new(method: &Method, z: T) -> Self {
        let (k, repeats, stability) = (method.k(), method.coarse_steps, &method.coarse.stability);
        let w = -z * method.substep(k as f64);
        let once = stability.value(w);
        // 1 − |μ| = 1 − (1 − m)ᴹ, with m the margin of one of the M coarse steps.
        let (coarse, margin) = (once.power(repeats), -(-stability.margin(w, once)).growth(repeats));
        // Near zero both are e⁻ᵏᶻ, to high order.
        if let Some(defect) = stability.defect(w).map(|defect| defect.growth(repeats))
            && let Some(growth) = fine_growth(method, |fine| fine.defect(-z))
        {
            let difference = coarse / (T::one() + defect) * (defect - growth);
            return Self { fine: coarse - difference, coarse, difference, margin };
        }
        // Near infinity both may be ±1.
        if margin.abs() < 1e-2
            && let Some(defect) = stability.stiff_defect(w).map(|defect| defect.growth(repeats))
            && let Some(growth) = fine_growth(method, |fine| fine.stiff_defect(-z))
        {
            let fine_limit: f64 =
                method.fine_parts().map(|(scheme, count)| scheme.stability.at_infinity().power(count)).product();
            let limit = stability.at_infinity().power(repeats);
            let difference = T::from(limit - fine_limit) + defect * limit - growth * fine_limit;
            return Self { fine: (T::one() + growth) * fine_limit, coarse, difference, margin };
        }
        let steps = |(scheme, count): (&crate::scheme::Scheme, usize)| scheme.stability.value(-z).power(count);
        // A high power multiplies the rounding of λ, which the series avoids.
        let by_series = (k > 256)
            .then(|| fine_growth(method, |fine| fine.defect(-z)))
            .flatten()
            .filter(|growth| growth.squared() < 0.25);
        let fine = by_series.map_or_else(
            || method.fine_parts().map(steps).fold(T::one(), |product, part| product * part),
            |growth| (-z * k as f64).exponential() * (T::one() + growth),
        );
        Self { fine, coarse, difference: coarse - fine, margin }
    }

    /// With θμ in place of μ.
    #[inline]
    pub fn weighted(self, theta: f64) -> Self {
        match theta {
            1.0 => self,
            0.0 => Self { coarse: T::zero(), difference: -self.fine, margin: 1.0, ..self },
            _ => Self {
                coarse: self.coarse * theta,
                difference: self.difference + self.coarse * (theta - 1.0),
                margin: 1.0 - theta + theta * self.margin,
                ..self
            },
        }
    }

    /// |Λ|^ν |μ − Λ|, the numerator of every plain bound.
    #[inline]
    pub fn numerator(&self, sweeps: usize) -> f64 {
        self.difference.modulus() * if sweeps == 0 { 1.0 } else { self.fine.modulus().power(sweeps) }
    }

    /// The worst mode with the same |Λ| and |μ|: the two point in opposite directions.
    pub fn opposed(&self) -> Mode<f64> {
        let (fine, coarse) = (self.fine.modulus(), self.coarse.modulus());
        Mode { fine: -fine, coarse, difference: coarse + fine, margin: self.margin }
    }
}
