//! The two-level quantities of one mode that have a closed form.

use super::{finite, mode::Mode, weighted};
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use std::f64::consts::PI;

/// The numbers are counts of fine steps. All but `Factor` need `Method::has_closed_form`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    /// φ, for any number of steps. With several θ it is the product over the sequence.
    Factor,
    /// The bounds of the paper's Theorem "tight two-grid bound". Infinite where |μ| > 1, where they do not apply.
    Lower(usize),
    Upper(usize),
    Exact(usize),
    /// One over the size m of the problem at which the exact norm reaches 1.
    InverseStepLimit,
}

impl Metric {
    pub fn at(self, method: &Method, z: Complex) -> f64 {
        if z.im == 0.0 { self.of(method, &Mode::new(method, z.re)) } else { self.of(method, &Mode::new(method, z)) }
    }

    #[inline]
    pub fn of<T: Scalar>(self, method: &Method, mode: &Mode<T>) -> f64 {
        let value = match self {
            Self::Factor => method.thetas.iter().map(|&theta| factor(method, &mode.weighted(theta))).product(),
            _ => self.of_finite(method, &mode.weighted(method.thetas[0])),
        };
        if value.is_nan() { f64::INFINITY } else { value }
    }

    fn of_finite<T: Scalar>(self, method: &Method, mode: &Mode<T>) -> f64 {
        let (numerator, margin) = (mode.numerator(method.sweeps), mode.margin);
        let (Self::Lower(steps) | Self::Upper(steps) | Self::Exact(steps)) = self else {
            return finite::size_at_norm_one(numerator, margin).recip();
        };
        let n = (steps / method.k()) as f64 - method.sweeps as f64;
        let bound = |c: f64| numerator / (margin * margin + PI * PI * (1.0 - margin) / (c * n * n)).sqrt();
        match self {
            _ if n < 2.0 => 0.0,
            Self::Exact(_) => finite::norm(numerator, margin, n - 1.0),
            _ if margin < -1e-14 => f64::INFINITY,
            Self::Lower(_) => bound(1.0),
            _ => bound(6.0),
        }
    }

    /// At least the value, whatever the angle between Λ and μ.
    pub fn ceiling<T: Scalar>(self, method: &Method, mode: &Mode<T>) -> f64 {
        let opposed = mode.opposed();
        if !method.is_weighted() {
            return self.of(method, &opposed);
        }
        let parts = method.thetas.iter().map(|&theta| opposed.weighted(theta));
        parts.map(|mode| if mode.margin > 0.0 { weighted::ceiling(method, &mode) } else { f64::INFINITY }).product()
    }
}

#[inline]
fn factor<T: Scalar>(method: &Method, mode: &Mode<T>) -> f64 {
    if mode.margin > 0.0 {
        if method.is_weighted() { weighted::factor(method, mode) } else { mode.numerator(method.sweeps) / mode.margin }
    } else if mode.difference.is_zero() && mode.coarse.is_one() {
        // z = 0: both schemes are exact.
        (1.0 - method.correction_weight).abs()
    } else {
        f64::INFINITY
    }
}
