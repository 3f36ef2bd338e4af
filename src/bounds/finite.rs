//! The exact two-level norm for a finite number of steps, at a cost that does not depend on it.
//!
//! The norm is |Λ|^ν |μ − Λ| / σ, with σ the smallest singular value of the m × m bidiagonal
//! I − μS. With a = |μ|, σ² = (1 − a)² + 4a sin²(t/2), where t is the first root of
//! sin((m+1)t) = a sin(mt). For a > (m+1)/m that root is imaginary.

use crate::numeric::search::root;
use std::f64::consts::PI;

/// `numerator` / σ, with `margin` = 1 − a.
pub fn norm(numerator: f64, margin: f64, m: f64) -> f64 {
    let (a, excess) = (1.0 - margin, -margin * m);
    if a <= 1.0 {
        return numerator / margin.hypot(2.0 * a.sqrt() * (0.5 * stable_root(margin, m)).sin());
    }
    if !excess.is_finite() {
        return if m == 1.0 { numerator } else { f64::INFINITY };
    }
    // In x = mt: m sin t cot x − 2m sin²(t/2) = m(a − 1). The left side tends to 1 as x tends to 0.
    if excess < 1.0 {
        let f = |x: f64| m * ((x / m).sin() / x.tan() - 2.0 * (0.5 * x / m).sin().powi(2)) - excess;
        let x = root((0.0, 1.0 - excess), (0.5 * PI, f(0.5 * PI)), f);
        return numerator * if x > 0.0 { x.sin() / (x / m).sin() } else { m };
    }
    let f = |x: f64| m * ((x / m).sinh() / x.tanh() + 2.0 * (0.5 * x / m).sinh().powi(2)) - excess;
    // The root is just below m ln a, and equal to it to rounding once that is large.
    let top = m * (-margin).ln_1p();
    let x = if top > 20.0 { top } else { root((0.0, 1.0 - excess), (top, f(top)), f) };
    match x {
        ..=0.0 => numerator * m,
        ..20.0 => numerator * x.sinh() / (x / m).sinh(),
        _ => (numerator.ln() + x - x / m - (-(-2.0 * x / m).exp_m1()).ln()).exp(),
    }
}

/// The angle θ(t) = arg(1 − a e⁻ⁱᵗ) and its derivative. The root has (m+1)t + θ(t) = π.
fn lag(margin: f64, t: f64) -> (f64, f64) {
    let (a, (sin, cos)) = (1.0 - margin, (0.5 * t).sin_cos());
    let versine = 2.0 * sin * sin;
    ((2.0 * a * sin * cos).atan2(margin + a * versine), a * (margin - versine) / (margin * margin + 2.0 * a * versine))
}

/// By Newton's method, from a start that is right for both a = 1 and a = 0.
fn stable_root(margin: f64, m: f64) -> f64 {
    let mut t = (PI - (1.0 - margin) * 2.4f64.atan2(margin * (m + 1.0))) / (m + 1.0);
    for _ in 0..30 {
        let (angle, slope) = lag(margin, t);
        let step = ((m + 1.0) * t + angle - PI) / (m + 1.0 + slope);
        t -= step;
        // Convergence is quadratic: the next step would be below rounding.
        if step.abs() < 1e-7 * t {
            break;
        }
    }
    t
}

/// The real m at which the norm reaches 1: the formulas above, solved for m at σ = `numerator`.
/// Infinite if it never does.
pub fn size_at_norm_one(numerator: f64, margin: f64) -> f64 {
    let a = 1.0 - margin;
    let squared_sine = (numerator - margin.abs()) * (numerator + margin.abs()) / (4.0 * a);
    if numerator >= 1.0 || !numerator.is_finite() || !a.is_finite() {
        1.0
    } else if numerator == 0.0 || margin >= numerator {
        f64::INFINITY
    } else if squared_sine > 0.0 {
        let t = 2.0 * squared_sine.sqrt().min(1.0).asin();
        (PI - lag(margin, t).0) / t - 1.0
    } else {
        // sinh(mt) = sinh t / σ
        let t = 2.0 * (-squared_sine).sqrt().asinh();
        if t > 0.0 { (t.sinh() / numerator).asinh() / t } else { numerator.recip() }
    }
}
