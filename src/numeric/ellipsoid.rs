//! Minimises the largest of many functions of a few variables, by the ellipsoid method (Shor; Yudin and Nemirovski).
//!
//! The gradient of the largest function at the centre rules out half of an ellipsoid, and the least ellipsoid around the
//! other half is the next. Corners, where the largest function changes, do not stall it as they do a simplex. It finds the
//! global minimum of a quasi-convex problem, and is a good heuristic for others.

use super::lanczos::dot;

/// Functions to be kept at or below zero, and functions whose largest value is to be least.
pub trait Minimax {
    /// Names one of the functions.
    type Term: Copy;
    /// A violated constraint, or else the largest of the other functions and its value.
    fn worst(&self, x: &[f64]) -> (Self::Term, Option<f64>);
    fn value(&self, term: Self::Term, x: &[f64]) -> f64;
}

/// The best feasible point within about `radius` of `start`, and its value. The ellipsoid shrinks by the factor `accuracy`.
pub fn minimise(problem: &impl Minimax, start: &[f64], radius: f64, accuracy: f64) -> Option<(Vec<f64>, f64)> {
    let (n, size) = (start.len(), start.len() as f64);
    let (mut centre, mut best) = (start.to_vec(), None::<(Vec<f64>, f64)>);
    // The ellipsoid is the centre plus these rows times the unit ball.
    let mut shape: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| radius * f64::from(i == j)).collect()).collect();
    let (mut moved, mut slope) = (vec![0.0; n], vec![0.0; n]);
    let mut recent = [None; 4];
    // On a line each step halves the interval.
    let steps = if n == 1 { -accuracy.log2() } else { -2.0 * size * size * accuracy.ln() };
    for _ in 0..=steps as usize {
        // Any function that is above the best value so far gives a cut, and the last few that were largest often are.
        // One that is far above may be near a pole, where its slope says nothing.
        let least = best.as_ref().map_or(f64::INFINITY, |best| best.1);
        let is_above = |term: &&_| (least * (1.0 + 1e-12)..4.0 * least).contains(&problem.value(**term, &centre));
        let (term, value) =
            recent.iter().flatten().find(is_above).map_or_else(|| problem.worst(&centre), |&term| (term, None));
        if value.is_some() {
            recent = [Some(term), recent[0], recent[1], recent[2]];
        }
        if let Some(value) = value.filter(|value| best.as_ref().is_none_or(|best| *value < best.1)) {
            best = Some((centre.clone(), value));
        }
        // Differences along the ellipsoid's own axes keep their digits as it flattens.
        let mut along = |j: usize, step: f64| {
            moved.iter_mut().zip(centre.iter().zip(&shape)).for_each(|(to, (x, row))| *to = x + step * row[j]);
            problem.value(term, &moved)
        };
        slope.iter_mut().enumerate().for_each(|(j, part)| *part = along(j, 1e-5) - along(j, -1e-5));
        let length = dot(&slope, &slope).sqrt();
        if !length.is_normal() {
            break;
        }
        slope.iter_mut().for_each(|x| *x /= length);
        let (across, lengthwise) = (if n > 1 { size / (size * size - 1.0).sqrt() } else { 0.5 }, size / (size + 1.0));
        for (x, row) in centre.iter_mut().zip(&mut shape) {
            let reach = dot(row, &slope);
            *x -= reach / (size + 1.0);
            row.iter_mut()
                .zip(&slope)
                .for_each(|(entry, slope)| *entry = across * *entry + (lengthwise - across) * reach * slope);
        }
    }
    best
}
