//! Sparse systems that are solved once each, as those of Newton's method are: an ordering that makes them banded, and
//! Gaussian elimination within the band. A general sparse solver would spend longer on its set-up than this on the solve.

use super::lanes::{Lane, update, zipped};
use std::collections::VecDeque;
use std::ops::Range;

/// An order of the unknowns that keeps the entries near the diagonal.
#[derive(Debug)]
pub struct BandOrdering {
    /// The new place of each unknown.
    pub places: Vec<usize>,
    /// No entry is further than this from the diagonal.
    pub reach: usize,
}

impl BandOrdering {
    /// Breadth first from a least connected unknown (Cuthill and McKee, 1969). That interleaves several fields, and folds
    /// a periodic mesh.
    pub fn new(size: usize, entries: &[(usize, usize)]) -> Self {
        let mut neighbours = vec![Vec::new(); size];
        for &(row, column) in entries {
            neighbours[row].push(column);
            neighbours[column].push(row);
        }
        let degrees: Vec<_> = neighbours.iter().map(Vec::len).collect();
        let mut starts: Vec<_> = (0..size).collect();
        starts.sort_by_key(|&i| degrees[i]);
        let (mut places, mut count, mut queue) = (vec![usize::MAX; size], 0, VecDeque::new());
        for start in starts {
            queue.push_back(start);
            while let Some(next) = queue.pop_front() {
                if places[next] == usize::MAX {
                    (places[next], count) = (count, count + 1);
                    neighbours[next].sort_by_key(|&i| degrees[i]);
                    queue.extend(neighbours[next].iter().filter(|&&i| places[i] == usize::MAX));
                }
            }
        }
        Self {
            reach: entries.iter().map(|&(row, column)| places[row].abs_diff(places[column])).max().unwrap_or(0),
            places,
        }
    }
}

/// A row is taken as the pivot only if its entry is this much larger than the diagonal's. Lanes then seldom part ways.
const PIVOT_GAIN: f64 = 4.0;

/// In each of `L` lanes, a banded matrix and one right-hand side. Each row has room for what pivoting fills in.
pub struct BandSystem<const L: usize> {
    reach: usize,
    cells: Vec<Lane<L>>,
    pub vector: Vec<Lane<L>>,
}

impl<const L: usize> BandSystem<L> {
    pub fn new(size: usize, reach: usize) -> Self {
        Self { reach, cells: vec![[0.0; L]; size * (3 * reach + 1)], vector: vec![[0.0; L]; size] }
    }

    /// Where an entry is kept.
    #[inline(always)]
    fn cell(&self, row: usize, column: usize) -> usize {
        3 * self.reach * row + self.reach + column
    }

    #[inline(always)]
    pub fn entry(&mut self, row: usize, column: usize) -> &mut Lane<L> {
        let cell = self.cell(row, column);
        &mut self.cells[cell]
    }

    pub fn set_identity(&mut self) {
        self.cells.as_flattened_mut().fill(0.0);
        self.cells.iter_mut().skip(self.reach).step_by(3 * self.reach + 1).for_each(|diagonal| *diagonal = [1.0; L]);
    }

    /// Swaps rows, lane by lane, where the diagonal is small. Returns the last row that was taken.
    #[cold]
    fn pivot(&mut self, column: usize, below: Range<usize>) -> usize {
        let (diagonal, width, mut last) =
            (self.cell(column, column), (2 * self.reach + 1).min(self.vector.len() - column), column);
        for lane in 0..L {
            let magnitude = |row: usize| self.cells[self.cell(row, column)][lane].abs();
            let pivot =
                below.clone().fold(column, |best, row| if magnitude(row) > magnitude(best) { row } else { best });
            if magnitude(pivot) > PIVOT_GAIN * magnitude(column) {
                let other = self.cell(pivot, column);
                (0..width).for_each(|j| {
                    self.cells.as_flattened_mut().swap((diagonal + j) * L + lane, (other + j) * L + lane)
                });
                self.vector.as_flattened_mut().swap(column * L + lane, pivot * L + lane);
                last = last.max(pivot);
            }
        }
        last
    }

    /// Replaces the vector by the solution, and spends the matrix. A singular one leaves numbers that are not finite.
    pub fn solve(&mut self) {
        // How far right of the diagonal the rows reach, which pivoting can raise.
        let (size, mut width) = (self.vector.len(), self.reach);
        for column in 0..size {
            let (below, diagonal) = (column + 1..size.min(column + self.reach + 1), self.cell(column, column));
            let is_larger = |row: usize| {
                let pairs = self.cells[self.cell(row, column)].iter().zip(&self.cells[diagonal]);
                pairs.fold(false, |found, (entry, diagonal)| found | (entry.abs() > PIVOT_GAIN * diagonal.abs()))
            };
            if below.clone().any(is_larger) {
                width = width.max(self.pivot(column, below.clone()) - column + self.reach);
            }
            update(&mut self.cells[diagonal], |entry, _| entry.recip());
            for row in below {
                let first = self.cell(row, column);
                let ((upper, lower), (above, rest)) = (self.cells.split_at_mut(first), self.vector.split_at_mut(row));
                let factor = zipped(&lower[0], &upper[diagonal], |entry, inverse| entry * inverse);
                for (entry, pivot) in lower[1..=width.min(size - 1 - column)].iter_mut().zip(&upper[diagonal + 1..]) {
                    subtract_product(entry, &factor, pivot);
                }
                subtract_product(&mut rest[0], &factor, &above[column]);
            }
        }
        for row in (0..size).rev() {
            let (diagonal, (own, known)) = (self.cell(row, row), self.vector.split_at_mut(row + 1));
            for (x, entry) in known.iter().zip(&self.cells[diagonal + 1..][..width]) {
                subtract_product(&mut own[row], x, entry);
            }
            own[row] = zipped(&own[row], &self.cells[diagonal], |x, inverse| x * inverse);
        }
    }
}

#[inline(always)]
fn subtract_product<const L: usize>(target: &mut Lane<L>, a: &Lane<L>, b: &Lane<L>) {
    *target = zipped(target, &zipped(a, b, |a, b| a * b), |target, product| target - product);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;

    #[test]
    fn a_periodic_system_with_a_zero_diagonal_is_folded_and_solved() {
        let (n, mut random) = (41, Random(1));
        let entries: Vec<_> = (0..n).flat_map(|i| [(i, (i + 1) % n), (i, (i + n - 1) % n)]).collect();
        let (BandOrdering { places, reach }, solution) = (BandOrdering::new(n, &entries), Random(2).vector(n));
        assert_eq!(reach, 2);
        let mut system = BandSystem::<2>::new(n, reach);
        for (row, column) in entries {
            for lane in 0..2 {
                let value = 2.0 + random.signed();
                system.entry(places[row], places[column])[lane] = value;
                system.vector[places[row]][lane] += value * solution[column];
            }
        }
        system.solve();
        assert!((0..n).all(|i| system.vector[places[i]].iter().all(|x| (x - solution[i]).abs() < 1e-10)));
    }
}
