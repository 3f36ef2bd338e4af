//! φ for a matrix: the limit of the two-level norm for ever more steps.
//!
//! With Φ a fine step and Ψ a stable coarse one, it is the largest ‖(I − xΨ)⁻¹ (Φᵏ − Ψ) Φ^(kν)‖ over |x| = 1.
//! The angle of x is the frequency in time of the error.

use crate::mgrit::dense::{Matrix, power};
use crate::numeric::lanczos::{Lanczos, dot};
use crate::numeric::random::Random;
use crate::numeric::search::{log_spaced, sort_distinct, summit};
use faer::linalg::solvers::Solve;
use faer::{Mat, MatMut};
use std::f64::consts::PI;

/// Each frequency costs a factorisation, so larger matrices are judged over a number of steps.
pub const MAX_UNKNOWNS: usize = 128;

/// The factor at one frequency. A complex vector is its real parts followed by its imaginary ones.
fn at_angle(coarse: &Matrix, defect: &Matrix, angle: f64) -> f64 {
    let (n, (sin, cos)) = (coarse.nrows(), angle.sin_cos());
    let turn = [[cos, -sin], [sin, cos]];
    let entry = |i: usize, j: usize| f64::from(i == j) - turn[i / n][j / n] * coarse[(i % n, j % n)];
    let factors = Mat::from_fn(2 * n, 2 * n, entry).partial_piv_lu();
    let multiply = |x: &mut [f64], transposed: bool| {
        let mut parts = MatMut::from_column_major_slice_mut(x, n, 2);
        let product = if transposed { defect.transpose() * &parts } else { defect * &parts };
        parts.copy_from(product);
    };
    let square = |x: &mut [f64]| {
        multiply(x, false);
        factors.solve_in_place(MatMut::from_column_major_slice_mut(x, 2 * n, 1));
        factors.solve_transpose_in_place(MatMut::from_column_major_slice_mut(x, 2 * n, 1));
        multiply(x, true);
    };
    let mut process = Lanczos::new(Random(7).vector(2 * n), dot);
    while process.step(square, dot) && process.steps() < 40.min(2 * n) {}
    process.largest().max(0.0).sqrt()
}

/// The factor, and its samples against the frequency. `resonances` are frequencies at which a narrow peak is likely.
pub fn factor(interval: &Matrix, coarse: &Matrix, sweeps: usize, resonances: &[f64]) -> (f64, Vec<(f64, f64)>) {
    let defect = (interval - coarse) * power(interval, sweeps);
    // Not from 0, where a steady mode makes I − Ψ singular.
    let mut angles: Vec<_> = log_spaced(1e-6, 0.1, 11).chain((1..=24).map(|i| PI * f64::from(i) / 24.0)).collect();
    angles.extend(resonances.iter().map(|angle| angle.abs().clamp(1e-6, PI)));
    sort_distinct(&mut angles);
    let samples: Vec<_> = angles.into_iter().map(|angle| (angle, at_angle(coarse, &defect, angle))).collect();
    (summit(&samples, 0.0, 3e-3, |angle| at_angle(coarse, &defect, angle)).1, samples)
}
