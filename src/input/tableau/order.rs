//! Quick tests that choose among the readings of a text. They allow for a table of three digits: whether the
//! coefficients are right is judged later, at their own precision.

use super::cells::{Coefficient, Coefficients, Rows, roughly, sum};

/// The relative tolerance on an order condition that such a table meets.
pub const ROUGHLY: f64 = 1e-2;

/// Whether the weights of each half sum to 1. A reading that fails this is the last one tried.
pub fn is_consistent(parts: &Coefficients) -> bool {
    parts.halves().all(|half| roughly(sum(&half.b), 1.0))
}

/// Whether nothing stands on or above the diagonal.
pub fn is_explicit(a: &Rows) -> bool {
    a.iter().enumerate().all(|(i, row)| row.iter().skip(i).all(|entry| entry.value == 0.0))
}

/// The order, up to 4, of a matrix with these weights.
pub fn rough_order(a: &Rows, b: &[Coefficient]) -> usize {
    let numbers = |row: &[Coefficient]| row.iter().map(|entry| entry.value).collect::<Vec<_>>();
    order_within(&a.iter().map(|row| numbers(row)).collect::<Vec<_>>(), &numbers(b), ROUGHLY)
}

/// The same for numbers, with each condition met to a relative tolerance.
pub fn order_within(a: &[Vec<f64>], b: &[f64], tolerance: f64) -> usize {
    let dot = |row: &[f64], x: &[f64]| row.iter().zip(x).map(|(entry, x)| entry * x).sum::<f64>();
    let apply = |x: &[f64]| a.iter().map(|row| dot(row, x)).collect::<Vec<_>>();
    let times = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).collect::<Vec<_>>();
    let ones = vec![1.0; b.len()];
    let c = apply(&ones);
    let (c2, ac) = (times(&c, &c), apply(&c));
    let holds = |x: &[f64], density: f64| (dot(b, x) * density - 1.0).abs() < tolerance;
    let orders = [
        holds(&ones, 1.0),
        holds(&c, 2.0),
        holds(&c2, 3.0) && holds(&ac, 6.0),
        holds(&times(&c2, &c), 4.0)
            && holds(&times(&c, &ac), 8.0)
            && holds(&apply(&c2), 12.0)
            && holds(&apply(&ac), 24.0),
    ];
    orders.into_iter().take_while(|&holds| holds).count()
}

/// The order to which the stability function matches the exponential, which is all that A + Γ has of a Rosenbrock method's.
pub fn linear_order_within(a: &[Vec<f64>], b: &[f64], tolerance: f64) -> usize {
    let dot = |row: &[f64], x: &[f64]| row.iter().zip(x).map(|(entry, x)| entry * x).sum::<f64>();
    let powers = std::iter::successors(Some(vec![1.0; b.len()]), |x| Some(a.iter().map(|row| dot(row, x)).collect()));
    [1.0, 2.0, 6.0, 24.0]
        .into_iter()
        .zip(powers)
        .take_while(|(density, x)| (dot(b, x) * density - 1.0).abs() < tolerance)
        .count()
}

/// The order at which the last row of A can be the weights of a scheme that has no others.
///
/// The last row of most schemes sums to 1, since the last node is 1. Taken as weights, that of the classical fourth-order
/// scheme gives order 2. So an explicit scheme must show a higher order, unless it `has_estimate` of its error.
pub fn least_order_of_last_row(a: &[Vec<f64>], has_estimate: bool) -> usize {
    match a[a.len() - 1][a.len() - 1] != 0.0 {
        true => a.len().min(2),
        false if has_estimate => 2,
        false => (a.len() - 1).clamp(3, 4),
    }
}

pub const LAST_ROW_NOTE: &str =
    "No weights are given, so the last row of A was read as b: the scheme is stiffly accurate, or first same as last.";

/// Two tableaux as one IMEX pair, if exactly one of them is explicit and they have the same size.
pub fn paired(first: Coefficients, second: Coefficients) -> Option<Coefficients> {
    let (implicit, explicit) = if is_explicit(&first.a) { (second, first) } else { (first, second) };
    let is_pair = !is_explicit(&implicit.a) && is_explicit(&explicit.a) && implicit.b.len() == explicit.b.len();
    is_pair.then(|| Coefficients { explicit: Some(explicit.into()), ..implicit })
}
