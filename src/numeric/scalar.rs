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
    /// Zero in place of parts so small that products of them would be denormal, and slow.
    fn flushed(self) -> Self;

    fn real(self) -> f64 {
        self.complex().re
    }

    /// (1 + self)^power − 1 for small `self`, without cancellation: repeated squaring with the 1 left out.
    fn growth(self, power: usize) -> Self {
        (0..power.ilog2()).rev().fold(self, |growth, bit| {
            let squared = growth * (growth + Self::from(2.0));
            if power >> bit & 1 == 1 { squared + self * (squared + Self::one()) } else { squared }
        })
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
    fn flushed(self) -> Self {
        // Rounds to a multiple of about 1e-136, in two instructions. Above 1e-100 it changes nothing.
        (self + 1e-120) - 1e-120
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
    fn flushed(self) -> Self {
        Complex::new(self.re.flushed(), self.im.flushed())
    }
}
