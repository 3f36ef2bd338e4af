//! How far a computed quantity may be from its true value, given the precision of the coefficients.
//!
//! The quantity is computed again with each coefficient moved by its error. The changes add up, in
//! absolute value, to a first-order worst case. Equal coefficients move together, as they were
//! rounded together. Many coefficients move in groups with fixed random signs, which keeps the cost
//! bounded and still gives several standard deviations.

use crate::numeric::approx::Approx;
use crate::numeric::random::Random;

const GROUPS: usize = 12;
/// No coefficient is trusted further: tables printed from floating-point runs are this far off.
const LEAST_RELATIVE_ERROR: f64 = 2e-14;

pub fn error_of(entry: Approx) -> f64 {
    entry.error.max(LEAST_RELATIVE_ERROR * entry.value.abs())
}

/// The values as given, followed by the moved copies.
pub fn ensemble(entries: &[Approx]) -> Vec<Vec<f64>> {
    let values: Vec<f64> = entries.iter().map(|entry| entry.value).collect();
    let mut distinct: Vec<f64> = values.iter().copied().filter(|&value| value != 0.0).collect();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let mut copies = vec![values; 1 + distinct.len().min(GROUPS)];
    for (i, &entry) in entries.iter().enumerate() {
        if let Ok(rank) = distinct.binary_search_by(|value| value.total_cmp(&entry.value)) {
            let sign = Random(rank as u64).signed().signum();
            copies[1 + rank % GROUPS][i] += sign * error_of(entry);
        }
    }
    copies
}

/// A quantity with its error, from its values over an ensemble.
pub fn spread(mut values: impl Iterator<Item = f64>) -> Approx {
    let value = values.next().unwrap_or(0.0);
    Approx { value, error: values.map(|moved| (moved - value).abs()).sum() }
}
