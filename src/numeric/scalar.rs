//! Real or complex: code written over this trait uses real arithmetic on real spectra.

use super::Complex;
use num_traits::{Num, NumAssign};
use std::ops::{Mul, Neg};

pub trait Scalar: Num + NumAssign + Copy + Neg<Output = Self> + Mul<f64, Output = Self> + From<f64> + 'static {
    const IS_REAL: bool;
    /// A real type keeps the real part.
    fn from_complex(z: Complex) -> Self;
    fn complex(self) -> Complex;
    fn conjugate(self) -> Self;
    fn squared(self) -> f64;
    fn modulus(self) -> f64;
    fn exponential(self) -> Self;
    /// (1 + self)^power − 1 for small `self`, without cancellation.
    fn growth(self, power: f64) -> Self;
    /// Zero in place of parts so small that products of them would be denormal, and slow.
    fn flushed(self) -> Self;

    fn real(self) -> f64 {
        self.complex().re
    }

    fn power(self, mut exponent: usize) -> Self {
        let (mut base, mut result) = (self, Self::one());
        while exponent > 1 {
            if exponent & 1 == 1 {
                result *= base;
            }
            base *= base;
            exponent >>= 1;
        }
        if exponent == 1 { result * base } else { result }
    }
}

impl Scalar for f64 {
    const IS_REAL: bool = true;
    fn from_complex(z: Complex) -> Self {
        z.re
    }
    fn complex(self) -> Complex {
        self.into()
    }
    fn conjugate(self) -> Self {
        self
    }
    fn squared(self) -> f64 {
        self * self
    }
    fn modulus(self) -> f64 {
        self.abs()
    }
    fn exponential(self) -> Self {
        self.exp()
    }
    fn growth(self, power: f64) -> Self {
        (power * self.ln_1p()).exp_m1()
    }
    fn flushed(self) -> Self {
        if self.abs() < 1e-140 { 0.0 } else { self }
    }
}

impl Scalar for Complex {
    const IS_REAL: bool = false;
    fn from_complex(z: Complex) -> Self {
        z
    }
    fn complex(self) -> Complex {
        self
    }
    fn conjugate(self) -> Self {
        self.conj()
    }
    fn squared(self) -> f64 {
        self.norm_sqr()
    }
    fn modulus(self) -> f64 {
        let squared = self.norm_sqr();
        if squared.is_normal() { squared.sqrt() } else { self.norm() }
    }
    fn exponential(self) -> Self {
        self.exp()
    }
    fn growth(self, power: f64) -> Self {
        let log_modulus = 0.5 * (2.0 * self.re + self.norm_sqr()).ln_1p();
        let stretch = (power * log_modulus).exp_m1();
        let (sin, cos) = (0.5 * power * self.im.atan2(1.0 + self.re)).sin_cos();
        Complex::new(stretch - 2.0 * sin * sin * (1.0 + stretch), 2.0 * sin * cos * (1.0 + stretch))
    }
    fn flushed(self) -> Self {
        Complex::new(self.re.flushed(), self.im.flushed())
    }
}
