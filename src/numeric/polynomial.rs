//! Real polynomials, as their coefficients from the constant term up.

use super::{Complex, scalar::Scalar, search};

#[inline]
pub fn evaluate<T: Scalar>(coefficients: &[f64], x: T) -> T {
    coefficients.iter().rev().fold(T::zero(), |sum, &c| sum * x + T::from(c))
}

/// xⁿ p(1/x) for n + 1 coefficients: the form that does not overflow when 1/x is large.
#[inline]
pub fn evaluate_reversed<T: Scalar>(coefficients: &[f64], x: T) -> T {
    coefficients.iter().fold(T::zero(), |sum, &c| sum * x + T::from(c))
}

/// Σ |cⱼ| rʲ, the scale of the rounding error of an evaluation at radius r.
pub fn magnitude(coefficients: &[f64], radius: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * radius + c.abs())
}

/// Without leading zeros.
pub fn trimmed(coefficients: &[f64]) -> &[f64] {
    &coefficients[..coefficients.iter().rposition(|&c| c != 0.0).map_or(0, |last| last + 1)]
}

pub fn derivative(coefficients: &[f64]) -> Vec<f64> {
    coefficients.iter().enumerate().skip(1).map(|(j, c)| j as f64 * c).collect()
}

/// The numerator of (p/q)′.
pub fn quotient_slope(p: &[f64], q: &[f64]) -> Vec<f64> {
    let mut slope = vec![0.0; p.len() + q.len()];
    for (i, a) in p.iter().enumerate() {
        for (j, b) in q.iter().enumerate().filter(|&(j, _)| j != i) {
            slope[i + j - 1] += (i as f64 - j as f64) * a * b;
        }
    }
    slope
}

/// Fujiwara's bound on the moduli of the roots.
fn root_bound(p: &[f64]) -> f64 {
    let degree = p.len() - 1;
    let radius = |j: usize| ((p[j].abs().ln() - p[degree].abs().ln()) / (degree - j) as f64).exp();
    2.0 * (0..degree).map(radius).fold(0.0, f64::max)
}

/// Every x > 0 where the polynomial changes sign, in order. By Rolle's theorem there is at most one
/// between neighbouring sign changes of the derivative, so none can be missed.
pub fn positive_roots(coefficients: &[f64]) -> Vec<f64> {
    let p = trimmed(coefficients);
    let p = &p[p.iter().position(|&c| c != 0.0).unwrap_or(0)..];
    if p.iter().all(|&c| c >= 0.0) || p.iter().all(|&c| c <= 0.0) {
        return Vec::new();
    }
    let positive = |x: f64| (if x > 1.0 { evaluate_reversed(p, 1.0 / x) } else { evaluate(p, x) }) > 0.0;
    let mut fences = vec![0.0];
    fences.extend(positive_roots(&derivative(p)));
    fences.push((1.1 * root_bound(p)).min(1e150));
    let crossed = fences.windows(2).filter(|pair| positive(pair[0]) != positive(pair[1]));
    crossed
        .map(|pair| (pair, positive(pair[0])))
        .map(|(pair, sign)| search::boundary(pair[0], pair[1], |x| positive(x) == sign))
        .collect()
}

/// All complex roots of a polynomial with a non-zero constant term, by the Aberth–Ehrlich iteration.
pub fn roots(coefficients: &[f64]) -> Vec<Complex> {
    complex_roots(&trimmed(coefficients).iter().map(Complex::from).collect::<Vec<_>>())
}

pub fn evaluate_complex(coefficients: &[Complex], x: Complex) -> Complex {
    coefficients.iter().rev().fold(Complex::ZERO, |sum, &c| sum * x + c)
}

/// The same for complex coefficients, of which the last is not zero.
pub fn complex_roots(p: &[Complex]) -> Vec<Complex> {
    let degree = p.len().saturating_sub(1);
    if degree == 0 {
        return Vec::new();
    }
    let slope: Vec<_> = p.iter().enumerate().skip(1).map(|(j, c)| j as f64 * c).collect();
    let sizes: Vec<_> = p.iter().map(|c| c.norm()).collect();
    let radius = (sizes[0] / sizes[degree]).powf(1.0 / degree as f64);
    let turn = std::f64::consts::TAU / degree as f64;
    let mut roots: Vec<_> = (0..degree).map(|j| Complex::from_polar(radius, turn * j as f64 + 0.7)).collect();
    for _ in 0..200 {
        let mut settled = true;
        for i in 0..degree {
            let x = roots[i];
            let value = evaluate_complex(p, x);
            if value.modulus() <= f64::EPSILON * magnitude(&sizes, x.modulus()) {
                continue;
            }
            let repulsion: Complex = (0..degree).filter(|&j| j != i).map(|j| (x - roots[j]).inv()).sum();
            let step = (evaluate_complex(&slope, x).fdiv(value) - repulsion).finv();
            if step.is_finite() {
                roots[i] -= step;
                settled &= step.modulus() <= 1e-15 * x.modulus();
            }
        }
        if settled {
            break;
        }
    }
    roots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn isolates_roots_that_are_close_or_far_apart() {
        // (x − 1)(x − 1.001)(x − 10⁶)
        let found = positive_roots(&[-1.001e6, 2.001e6 + 1.001, -1e6 - 2.001, 1.0]);
        assert_eq!(found.len(), 3);
        for (x, expected) in found.iter().zip([1.0, 1.001, 1e6]) {
            assert!((x / expected - 1.0).abs() < 1e-10);
        }
    }

    #[test]
    fn finds_complex_roots() {
        let found = roots(&[12.0, -6.0, 1.0]);
        assert!(found.iter().all(|x| (x.re - 3.0).abs() < 1e-14 && (x.im.abs() - 3f64.sqrt()).abs() < 1e-14));
        assert!(found[0].im * found[1].im < 0.0);
    }
}
