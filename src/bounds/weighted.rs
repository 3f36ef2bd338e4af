//! φ with a weighted correction (ω) or a weighted C-relaxation (w): the maximum over |x| = 1 of
//! |1 − ω + ω(Λ − μ)x / (1 − μx)| · |1 − w + wΛx|^ν.

use super::mode::Mode;
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar, search::summit};
use std::f64::consts::TAU;

pub fn factor<T: Scalar>(method: &Method, mode: &Mode<T>) -> f64 {
    let (omega, w, sweeps) = (method.correction_weight, method.c_weight, method.sweeps);
    let (mu, fine, excess, margin) =
        (mode.coarse.complex(), mode.fine.complex(), -mode.difference.complex(), mode.margin);
    let a = mu.modulus();
    if w == 1.0 || sweeps == 0 {
        // The first factor traces a circle: its centre's distance plus its radius.
        let scale = omega / (margin * (1.0 + a));
        return fine.modulus().power(sweeps)
            * ((excess * mu.conj() * scale + (1.0 - omega)).modulus() + excess.modulus() * scale);
    }
    // τ is the angle from the resonance, so that 1 − μx = 1 − a + a(1 − e^{iτ}) keeps its digits.
    let resonance = if a > 0.0 { mu.conj() / a } else { Complex::ONE };
    let at = |tau: f64| {
        let (sin, cos) = (0.5 * tau).sin_cos();
        let drop = Complex::new(2.0 * sin * sin, -2.0 * sin * cos);
        let x = resonance * (1.0 - drop);
        (excess * x * omega / (drop * a + margin) + (1.0 - omega)).modulus()
            * (fine * x * w + (1.0 - w)).modulus().power(sweeps)
    };
    if T::IS_REAL && omega == 1.0 {
        // The square is a convex function of cos τ over a linear one, so it peaks at an end.
        return at(0.0).max(at(0.5 * TAU));
    }
    // Even angles, and angles that are even on the circle that the first factor traces.
    let even = (0..16).map(|i| TAU * (f64::from(i) - 7.5) / 16.0);
    let near = even.clone().map(|angle| 2.0 * (margin / (1.0 + a) * (0.5 * angle).tan()).atan());
    let mut angles: Vec<_> = even.chain(near).chain([0.0, 0.54 * TAU, -0.54 * TAU]).collect();
    angles.sort_by(f64::total_cmp);
    angles.dedup();
    summit(&angles.into_iter().map(|tau| (tau, at(tau))).collect::<Vec<_>>(), 0.0, 1e-6, at).1
}

/// An upper bound on `factor` that depends only on the moduli.
pub fn ceiling(method: &Method, mode: &Mode<f64>) -> f64 {
    let (omega, w) = (method.correction_weight, method.c_weight);
    ((1.0 - omega).abs() + omega * mode.difference.abs() / mode.margin)
        * ((1.0 - w).abs() + w * mode.fine.abs()).power(method.sweeps)
}
