//! A quick order for choosing among readings. Whether the coefficients are right is judged later, at their own precision.

use crate::numeric::lanczos::dot;
use crate::scheme::order::HIGHEST_ORDER;

/// The relative tolerance on an order condition that a table of three digits meets.
pub const ROUGHLY: f64 = 1e-2;
/// A reading that nobody has named must meet its conditions this closely, and have at least the second order.
pub const CLOSELY: f64 = 5e-4;
/// Weights with more than eight decimals are held to this.
pub const PRECISELY: f64 = 1e-7;

fn apply(a: &[Vec<f64>], x: &[f64]) -> Vec<f64> {
    a.iter().map(|row| dot(row, x)).collect()
}

/// How many of the conditions bᵀAⁿ⁻¹1 = 1/n! hold, to a relative tolerance. They are all that A + Γ has of a Rosenbrock method's.
pub fn linear_order(a: &[Vec<f64>], b: &[f64], tolerance: f64) -> usize {
    let terms = std::iter::successors(Some((vec![1.0; b.len()], 2.0)), |(x, n)| {
        Some((apply(a, x).iter().map(|x| n * x).collect(), n + 1.0))
    });
    terms.take(HIGHEST_ORDER).take_while(|(x, _)| (dot(b, x) - 1.0).abs() < tolerance).count()
}

/// The linear order, where it is above 4. It tells the weights of a high order from their embedded row.
pub fn further_order(a: &[Vec<f64>], b: &[f64]) -> usize {
    linear_order(a, b, PRECISELY).max(4)
}

/// The order, up to 4.
pub fn order_within(a: &[Vec<f64>], b: &[f64], tolerance: f64) -> usize {
    let linear = linear_order(a, b, tolerance).min(4);
    let c = apply(a, &vec![1.0; b.len()]);
    let times_c = |x: &[f64]| x.iter().zip(&c).map(|(x, c)| x * c).collect::<Vec<_>>();
    let (c2, holds) = (times_c(&c), |x: &[f64], density: f64| (dot(b, x) * density - 1.0).abs() < tolerance);
    match linear {
        3.. if !holds(&c2, 3.0) => 2,
        4 if !(holds(&times_c(&c2), 4.0) && holds(&times_c(&apply(a, &c)), 8.0) && holds(&apply(a, &c2), 12.0)) => 3,
        _ => linear,
    }
}

/// Whether the last row of A, which gives this `order`, can be the weights of a scheme that has no others.
///
/// The last row of most schemes sums to 1, since the last node is 1. Taken as weights, that of the classical fourth-order
/// scheme gives order 2, and that of Fehlberg's thirteen stages order 4. So an explicit scheme must show an order that fits
/// its stages, unless it `has_estimate` of its error.
pub fn is_last_row_evident(a: &[Vec<f64>], order: usize, has_estimate: bool) -> bool {
    let s = a.len();
    match a[s - 1][s - 1] != 0.0 {
        true => order >= s.min(2),
        false if has_estimate => order >= 2,
        false => order >= (s - 1).clamp(3, 4) && (s < 9 || linear_order(a, &a[s - 1], CLOSELY) > 5),
    }
}
