//! The two half-axes on which most spectra lie.

use crate::numeric::Complex;

/// A half-line of z = hξ = −w: the decaying real modes, or the oscillating ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Real,
    Imaginary,
}

impl Axis {
    /// The point z at distance t from the origin.
    pub fn point(self, t: f64) -> Complex {
        match self {
            Self::Real => Complex::new(t, 0.0),
            Self::Imaginary => Complex::new(0.0, t),
        }
    }
}

/// The distances along an axis at which something happens to R.
#[derive(Debug)]
pub struct AxisFeatures {
    /// In order. |R| is monotone between neighbours, and its argument changes moderately.
    pub knots: Vec<f64>,
    /// The least and the greatest modulus of a pole or zero, or 1.
    pub scale: (f64, f64),
}

/// Far enough out for every rational function to be at its limit.
pub const FAR: f64 = 1e30;
