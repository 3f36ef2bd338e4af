//! A = LDU without pivoting, for thousands of solves with one vector or a bundle.
//!
//! A pivoting LU must be ordered for any pivots, which about doubles its entries on a mesh. Stage matrices hardly ever
//! need pivoting, and the caller checks that this one did not.

use super::bundle::BUNDLE;
use super::lanes::Lane;
use super::panels::{Panels, TriangleRow};
use super::sparse::Sparse;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Debug)]
pub struct TriangularFactors {
    /// Lᵀ
    lower: Panels,
    upper: Panels,
    /// D⁻¹, by unknowns.
    inverse_pivots: Vec<f64>,
}

impl TriangularFactors {
    /// Eliminates the unknowns in this order, one row at a time. None at a pivot of zero.
    pub fn new(matrix: &Sparse, order: &[usize]) -> Option<Self> {
        let (n, mut step_of) = (order.len(), vec![0; order.len()]);
        order.iter().enumerate().for_each(|(step, &unknown)| step_of[unknown] = step);
        let (mut lower, mut upper) = (vec![TriangleRow::new(); n], Vec::<TriangleRow>::new());
        let mut inverse_pivots = vec![0.0; n];
        // The row that is being reduced, and for each of its places the last step that had an entry there.
        let (mut row, mut last_used) = (vec![0.0; n], vec![usize::MAX; n]);
        let (mut earlier, mut later) = (BinaryHeap::new(), Vec::new());
        for (step, &unknown) in order.iter().enumerate() {
            let mut add = |column: usize, value: f64, row: &mut [f64], earlier: &mut BinaryHeap<_>| {
                if std::mem::replace(&mut last_used[column], step) != step && column != unknown {
                    if step_of[column] < step { earlier.push(Reverse(step_of[column])) } else { later.push(column) }
                }
                row[column] += value;
            };
            matrix.row(unknown).iter().for_each(|&(column, value)| add(column, value, &mut row, &mut earlier));
            while let Some(Reverse(before)) = earlier.pop() {
                let entry = std::mem::take(&mut row[order[before]]);
                for &(column, value) in &upper[before] {
                    add(column as usize, -entry * value, &mut row, &mut earlier);
                }
                lower[before].push((unknown as u32, entry * inverse_pivots[order[before]]));
            }
            let inverse_pivot = Some(std::mem::take(&mut row[unknown]).recip()).filter(|x| x.is_normal())?;
            later.sort_unstable_by_key(|&column| step_of[column]);
            let entry = |column: usize| (column as u32, std::mem::take(&mut row[column]) * inverse_pivot);
            upper.push(later.drain(..).map(entry).collect());
            inverse_pivots[unknown] = inverse_pivot;
        }
        let [lower, upper] = [lower, upper].map(|rows| Panels::new(&rows, order));
        Some(Self { lower, upper, inverse_pivots })
    }

    fn substitute<const L: usize>(&self, [first, second]: [&Panels; 2], x: &mut [Lane<L>]) {
        first.forward(x);
        second.backward(&self.inverse_pivots, x);
    }

    fn solve_with(&self, triangles: [&Panels; 2], x: &mut [f64]) {
        match x.len() == self.inverse_pivots.len() {
            true => self.substitute::<1>(triangles, x.as_chunks_mut().0),
            false => self.substitute::<BUNDLE>(triangles, x.as_chunks_mut().0),
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        self.solve_with([&self.lower, &self.upper], x);
    }

    pub fn solve_transposed(&self, x: &mut [f64]) {
        self.solve_with([&self.upper, &self.lower], x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{bundle::times, random::Random};

    /// Patterns that are not symmetric, from nearly diagonal to dense, so that L and U have different panels of every width.
    #[test]
    fn they_solve_with_the_matrix_and_its_transpose() {
        let (n, mut random) = (45, Random(5));
        let order: Vec<_> = (0..n).map(|step| 7 * step % n).collect();
        for density in [0.0, 0.02, 0.05, 0.2, 1.0] {
            let cells = (0..n * n).map(|at| (at / n, at % n, random.signed(), random.signed().abs()));
            let entries = cells.filter(|cell| cell.3 < density).map(|cell| (cell.0, cell.1, cell.2));
            let matrix = Sparse::new(n, entries.chain((0..n).map(|i| (i, i, (n + i) as f64))).collect());
            let factors = TriangularFactors::new(&matrix, &order).unwrap();
            for solution in [n, n * BUNDLE].map(|length| Random(6).vector(length)) {
                let (mut plain, mut transposed) = (times(&matrix, &solution), times(&matrix.transposed(), &solution));
                factors.solve(&mut plain);
                factors.solve_transposed(&mut transposed);
                assert!(
                    [plain, transposed]
                        .iter()
                        .flat_map(|x| x.iter().zip(&solution))
                        .all(|(x, y)| (x - y).abs() < 1e-14)
                );
            }
        }
    }
}
