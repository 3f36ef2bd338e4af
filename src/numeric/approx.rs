//! Numbers that carry the precision they were given in.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value and a first-order bound on its absolute error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Approx {
    pub value: f64,
    pub error: f64,
}

impl Approx {
    pub const fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// The result of an operation: the error it inherits, and its own rounding.
    pub fn rounded(value: f64, inherited: f64) -> Self {
        Self { value, error: inherited + f64::EPSILON * value.abs() }
    }

    /// Whether the two could be roundings of one number.
    pub fn agrees_with(self, other: Self) -> bool {
        let dust = 1e-14 * self.value.abs().max(other.value.abs());
        (self.value - other.value).abs() <= self.error + other.error + dust
    }

    pub fn sum(terms: &[Self]) -> Self {
        terms.iter().fold(Self::default(), |sum, &term| sum + term)
    }
}

impl Add for Approx {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::rounded(self.value + other.value, self.error + other.error)
    }
}

impl Sub for Approx {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Approx {
    type Output = Self;
    fn neg(self) -> Self {
        // Subtracting keeps zero positive.
        Self { value: 0.0 - self.value, error: self.error }
    }
}

impl Mul for Approx {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::rounded(self.value * other.value, self.error * other.value.abs() + other.error * self.value.abs())
    }
}

impl Div for Approx {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self::rounded(value, (self.error + other.error * value.abs()) / other.value.abs())
    }
}
