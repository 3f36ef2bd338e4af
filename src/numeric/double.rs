//! Double-double arithmetic, about 31 digits (Dekker, "A floating-point technique for extending
//! the available precision", 1971). Products are split by hand because WebAssembly has no fused
//! multiply-add, which the libraries for this rely on.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Double {
    pub high: f64,
    low: f64,
}

fn exact_sum(a: f64, b: f64) -> Double {
    let high = a + b;
    let b_seen = high - a;
    Double { high, low: (a - (high - b_seen)) + (b - b_seen) }
}

fn halves(x: f64) -> (f64, f64) {
    let spread = 134_217_729.0 * x;
    let top = spread - (spread - x);
    (top, x - top)
}

impl From<f64> for Double {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Double {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let sum = exact_sum(self.high, other.high);
        exact_sum(sum.high, sum.low + (self.low + other.low))
    }
}

impl Neg for Double {
    type Output = Self;
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for Double {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Double {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        let ((a, a_rest), (b, b_rest)) = (halves(self.high), halves(other.high));
        let lost = ((a * b - high) + a * b_rest + a_rest * b) + a_rest * b_rest;
        exact_sum(high, lost + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Double {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        exact_sum(first, (self - other * first.into()).high / other.high)
    }
}

impl Sum for Double {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// The first `length` coefficients of the product of two power series.
pub fn convolve(a: &[Double], b: &[Double], length: usize) -> Vec<Double> {
    let coefficient = |n: usize| (n.saturating_sub(b.len() - 1)..a.len().min(n + 1)).map(|i| a[i] * b[n - i]).sum();
    (0..length).map(coefficient).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_thirty_digits() {
        let third = Double::from(1.0) / 3.0.into();
        assert!((third * 3.0.into() - 1.0.into()).high.abs() < 1e-31);
        assert_eq!((Double::from(1.0) + 1e-25.into() - 1.0.into()).high, 1e-25);
    }
}
