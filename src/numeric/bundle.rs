//! Vectors side by side, entry by entry. A sparse matrix is then read once for all of them, and the arithmetic is done
//! with vector instructions. The functions here take such a bundle or one vector, and tell the two apart by their length.

use super::lanes::{Lane, update};
use super::sparse::Sparse;

/// The vectors in a bundle. Their sums fill eight registers of 128 bits, so no addition waits for the one before.
pub const BUNDLE: usize = 16;

/// Lanes without a vector are zero.
pub fn pack(vectors: &[&mut Vec<f64>], bundle: &mut Vec<f64>) {
    bundle.resize(BUNDLE * vectors[0].len(), 0.0);
    for (i, entries) in bundle.as_chunks_mut::<BUNDLE>().0.iter_mut().enumerate() {
        update(entries, |_, lane| vectors.get(lane).map_or(0.0, |vector| vector[i]));
    }
}

pub fn unpack(bundle: &[f64], vectors: &mut [&mut Vec<f64>]) {
    for (i, entries) in bundle.as_chunks::<BUNDLE>().0.iter().enumerate() {
        vectors.iter_mut().zip(entries).for_each(|(vector, entry)| vector[i] = *entry);
    }
}

/// product ← Ax
pub fn multiply(matrix: &Sparse, x: &[f64], product: &mut [f64]) {
    if x.len() == matrix.columns() {
        return matrix.multiply(x, product);
    }
    let x: &[Lane<BUNDLE>] = x.as_chunks().0;
    for (row, result) in product.as_chunks_mut().0.iter_mut().enumerate() {
        let mut sum = [0.0; BUNDLE];
        for &(column, value) in matrix.row(row) {
            let entries = &x[column];
            update(&mut sum, |sum, lane| sum + value * entries[lane]);
        }
        *result = sum;
    }
}

/// sum ← sum + weight · Aᵀx
pub fn add_transposed_product(matrix: &Sparse, weight: f64, x: &[f64], sum: &mut [f64]) {
    if x.len() == matrix.size() {
        return matrix.add_transposed_product(weight, x, sum);
    }
    let sum: &mut [Lane<BUNDLE>] = sum.as_chunks_mut().0;
    for (row, entries) in x.as_chunks::<BUNDLE>().0.iter().enumerate() {
        for &(column, value) in matrix.row(row) {
            update(&mut sum[column], |sum, lane| sum + weight * value * entries[lane]);
        }
    }
}

pub fn times(matrix: &Sparse, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; x.len() / matrix.columns() * matrix.size()];
    multiply(matrix, x, &mut product);
    product
}

pub fn transposed_times(matrix: &Sparse, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; x.len() / matrix.size() * matrix.columns()];
    add_transposed_product(matrix, 1.0, x, &mut product);
    product
}

/// Adds a multiple of `vector` to each vector of `sum`. `weight` gives it for each lane.
pub fn add_multiples(vector: &[f64], weight: impl Fn(usize) -> f64, sum: &mut [f64]) {
    if sum.len() == vector.len() {
        let weight = weight(0);
        return sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += weight * entry);
    }
    let weights: Lane<BUNDLE> = std::array::from_fn(weight);
    for (sums, entry) in sum.as_chunks_mut::<BUNDLE>().0.iter_mut().zip(vector) {
        update(sums, |sum, lane| sum + weights[lane] * entry);
    }
}
