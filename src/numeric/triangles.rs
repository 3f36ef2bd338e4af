//! A = LDU without pivoting, laid out for thousands of solves with one vector or a bundle.
//!
//! A pivoting LU must be ordered for any pivots, which about doubles its entries on a mesh. Stage matrices hardly ever
//! need pivoting, and the caller checks that this one did not.

use super::bundle::BUNDLE;
use super::lanes::{Lane, update};
use super::sparse::Sparse;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

/// The entries of a unit triangle off its diagonal, by rows in the order of elimination. A column is an unknown's own index.
#[derive(Debug)]
struct Triangle {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Debug)]
pub struct TriangularFactors {
    /// The unknown that each step eliminates.
    order: Vec<usize>,
    inverse_pivots: Vec<f64>,
    /// L and U.
    triangles: [Triangle; 2],
    /// Uᵀ and Lᵀ, once they are needed.
    transposed: OnceLock<[Triangle; 2]>,
}

impl Triangle {
    fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    fn push(&mut self, column: usize, value: f64) {
        self.columns.push(column as u32);
        self.values.push(value);
    }

    #[inline(always)]
    fn row(&self, step: usize) -> (&[u32], &[f64]) {
        let (start, end) = (self.starts[step], self.starts[step + 1]);
        (&self.columns[start..end], &self.values[start..end])
    }

    fn transposed(&self, order: &[usize]) -> Self {
        let (step_of, mut starts) = (inverse(order), vec![0; self.starts.len()]);
        self.columns.iter().for_each(|&column| starts[step_of[column as usize] + 1] += 1);
        (1..starts.len()).for_each(|step| starts[step] += starts[step - 1]);
        let (mut next, mut columns, mut values) = (starts.clone(), self.columns.clone(), self.values.clone());
        for (step, &unknown) in order.iter().enumerate() {
            let row = self.row(step);
            for (&column, &value) in row.0.iter().zip(row.1) {
                let place = &mut next[step_of[column as usize]];
                (columns[*place], values[*place], *place) = (unknown as u32, value, *place + 1);
            }
        }
        Self { starts, columns, values }
    }

    /// `start` less a row times x.
    #[inline(always)]
    fn reduce<const L: usize>(&self, step: usize, mut start: Lane<L>, x: &[Lane<L>]) -> Lane<L> {
        let (mut columns, mut values) = self.row(step);
        // One vector keeps four sums going, for the reason that a bundle has sixteen lanes.
        if L == 1 {
            let (fours, mut sums) = ((columns.as_chunks::<4>(), values.as_chunks::<4>()), [0.0; 4]);
            for (columns, values) in fours.0.0.iter().zip(fours.1.0) {
                update(&mut sums, |sum, i| sum + values[i] * x[columns[i] as usize][0]);
            }
            start[0] -= (sums[0] + sums[1]) + (sums[2] + sums[3]);
            (columns, values) = (fours.0.1, fours.1.1);
        }
        for (&column, &value) in columns.iter().zip(values) {
            let known = &x[column as usize];
            update(&mut start, |rest, lane| rest - value * known[lane]);
        }
        start
    }
}

fn inverse(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &item)| places[item] = place);
    places
}

impl TriangularFactors {
    /// Eliminates the unknowns in this order, one row at a time. None at a pivot of zero.
    pub fn new(matrix: &Sparse, order: Vec<usize>) -> Option<Self> {
        let (n, step_of) = (order.len(), inverse(&order));
        let (mut lower, mut upper, mut inverse_pivots) = (Triangle::new(), Triangle::new(), Vec::<f64>::new());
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
                let (entry, (columns, values)) = (std::mem::take(&mut row[order[before]]), upper.row(before));
                for (&column, value) in columns.iter().zip(values) {
                    add(column as usize, -entry * value, &mut row, &mut earlier);
                }
                lower.push(order[before], entry * inverse_pivots[before]);
            }
            let inverse_pivot = Some(std::mem::take(&mut row[unknown]).recip()).filter(|x| x.is_normal())?;
            later.sort_unstable_by_key(|&column| Reverse(step_of[column]));
            later.drain(..).for_each(|column| upper.push(column, std::mem::take(&mut row[column]) * inverse_pivot));
            inverse_pivots.push(inverse_pivot);
            [&mut lower, &mut upper].into_iter().for_each(|triangle| triangle.starts.push(triangle.values.len()));
        }
        Some(Self { order, inverse_pivots, triangles: [lower, upper], transposed: OnceLock::new() })
    }

    fn substitute<const L: usize>(&self, [lower, upper]: &[Triangle; 2], x: &mut [Lane<L>]) {
        for (step, &unknown) in self.order.iter().enumerate() {
            x[unknown] = lower.reduce(step, x[unknown], x);
        }
        for (step, (&unknown, &scale)) in self.order.iter().zip(&self.inverse_pivots).enumerate().rev() {
            let mut start = x[unknown];
            update(&mut start, |entry, _| entry * scale);
            x[unknown] = upper.reduce(step, start, x);
        }
    }

    fn solve_with(&self, triangles: &[Triangle; 2], x: &mut [f64]) {
        match x.len() == self.order.len() {
            true => self.substitute::<1>(triangles, x.as_chunks_mut().0),
            false => self.substitute::<BUNDLE>(triangles, x.as_chunks_mut().0),
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        self.solve_with(&self.triangles, x);
    }

    pub fn solve_transposed(&self, x: &mut [f64]) {
        self.solve_with(self.transposed.get_or_init(|| [1, 0].map(|i| self.triangles[i].transposed(&self.order))), x);
    }
}
