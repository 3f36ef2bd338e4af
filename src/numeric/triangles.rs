//! A = LDU without pivoting, for thousands of solves with one vector or a bundle.
//!
//! A pivoting LU must be ordered for any pivots, which about doubles its entries on a mesh. Stage matrices hardly ever
//! need pivoting, and the caller checks that this one did not.

use super::branches::{elimination_tree, halves_and_trunk};
use super::bundle::BUNDLE;
use super::lanes::{Lane, copy, copy_all, prefetch, update, zipped};
use super::panels::{Panels, TriangleRow};
use super::sparse::Sparse;
use super::threads;
use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// With fewer entries in the factors, handing half of a solve to another thread takes about as long as it saves.
const LEAST_ENTRIES_FOR_HALVES: usize = 600_000;

/// A bundle is put in order, and back, in leaps that no processor foresees. So its places are asked for this far ahead.
const UNKNOWNS_AHEAD: usize = 24;

thread_local! {
    /// The right-hand sides in the order of elimination, in which a solve goes through them from end to end.
    static ORDERED: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// One step of the elimination, with its entries numbered by steps.
#[derive(Default)]
struct EliminationStep {
    /// Its column of L and its row of U.
    triangles: [TriangleRow; 2],
    inverse_pivot: f64,
}

/// The factors of some steps. Those of a half are numbered as if the trunk came right after them.
#[derive(Debug)]
struct FactorPart {
    /// Lᵀ and U.
    triangles: [Panels; 2],
    /// D⁻¹
    inverse_pivots: Vec<f64>,
}

/// A solve has the unknowns of each half with a copy of the trunk's after them, and last those of the trunk.
#[derive(Debug)]
pub struct TriangularFactors {
    /// Two, or none.
    halves: Vec<FactorPart>,
    trunk: FactorPart,
    /// Where each unknown stands in a solve.
    places: Vec<u32>,
}

/// Eliminates the unknowns in this order, one row at a time. None at a pivot of zero.
fn eliminated(matrix: &Sparse, order: &[usize], step_of: &[usize]) -> Option<Vec<EliminationStep>> {
    let mut steps: Vec<EliminationStep> = Vec::new();
    // The row that is being reduced, and for each of its places the last step that had an entry there.
    let (mut row, mut last_used) = (vec![0.0; order.len()], vec![usize::MAX; order.len()]);
    let (mut earlier, mut later) = (BinaryHeap::new(), Vec::new());
    for (step, &unknown) in order.iter().enumerate() {
        let mut note = |column: usize, earlier: &mut BinaryHeap<_>| {
            if std::mem::replace(&mut last_used[column], step) != step && column != step {
                if column < step { earlier.push(Reverse(column)) } else { later.push(column) }
            }
        };
        for &(column, value) in matrix.row(unknown) {
            note(step_of[column], &mut earlier);
            row[step_of[column]] += value;
        }
        while let Some(Reverse(before)) = earlier.pop() {
            let entry = std::mem::take(&mut row[before]);
            let EliminationStep { triangles: [lower, upper], inverse_pivot } = &mut steps[before];
            // If this row went into that of its first column, that one brings all its other columns (Eisenstat and Liu,
            // "Exploiting structural symmetry in unsymmetric sparse symbolic factorization", 1992).
            let is_covered = lower.first().zip(upper.first()).is_some_and(|(below, beside)| below.0 == beside.0);
            let new = if is_covered { &upper[..1] } else { &upper[..] };
            new.iter().for_each(|&(column, _)| note(column as usize, &mut earlier));
            upper.iter().for_each(|&(column, value)| row[column as usize] -= entry * value);
            lower.push((step as u32, entry * *inverse_pivot));
        }
        let inverse_pivot = Some(std::mem::take(&mut row[step]).recip()).filter(|x| x.is_normal())?;
        later.sort_unstable();
        let entry = |column: usize| (column as u32, std::mem::take(&mut row[column]) * inverse_pivot);
        steps.push(EliminationStep { triangles: [Vec::new(), later.drain(..).map(entry).collect()], inverse_pivot });
    }
    Some(steps)
}

impl FactorPart {
    /// Takes the entries of its `own` steps, which have their columns among those and the `later` ones.
    fn new(steps: &mut [EliminationStep], own: &[usize], later: &[usize]) -> Self {
        let mut numbers = vec![0; steps.len()];
        own.iter().chain(later).zip(0..).for_each(|(&step, number)| numbers[step] = number);
        let triangle = |side: usize| {
            let mut rows: Vec<_> = own.iter().map(|&step| std::mem::take(&mut steps[step].triangles[side])).collect();
            rows.iter_mut().flatten().for_each(|entry| entry.0 = numbers[entry.0 as usize]);
            Panels::new(&rows)
        };
        let triangles = [0, 1].map(triangle);
        Self { triangles, inverse_pivots: own.iter().map(|&step| steps[step].inverse_pivot).collect() }
    }

    fn size(&self) -> usize {
        self.inverse_pivots.len()
    }

    fn forward<const L: usize>(&self, is_transposed: bool, x: &mut [Lane<L>]) {
        self.triangles[usize::from(is_transposed)].forward(x);
    }

    fn backward<const L: usize>(&self, is_transposed: bool, x: &mut [Lane<L>]) {
        self.triangles[usize::from(!is_transposed)].backward(&self.inverse_pivots, x);
    }
}

/// On two cores for one vector. Bundles have a core each already.
fn on_each<const L: usize>(
    halves: &mut [(&FactorPart, &mut [Lane<L>])],
    work: impl Fn(&FactorPart, &mut [Lane<L>]) + Sync,
) {
    match halves {
        [first, second] if L == 1 => threads::both(|| work(first.0, first.1), || work(second.0, second.1)),
        all => all.iter_mut().for_each(|(half, own)| work(half, own)),
    }
}

impl TriangularFactors {
    /// Eliminates the unknowns in this order. None at a pivot of zero.
    pub fn new(matrix: &Sparse, order: &[usize]) -> Option<Self> {
        Self::halved_from(LEAST_ENTRIES_FOR_HALVES, matrix, order)
    }

    fn halved_from(least_entries: usize, matrix: &Sparse, order: &[usize]) -> Option<Self> {
        let mut step_of = vec![0; order.len()];
        order.iter().enumerate().for_each(|(step, &unknown)| step_of[unknown] = step);
        let mut steps = eliminated(matrix, order, &step_of)?;
        let entries: Vec<_> = steps.iter().map(|step| 1 + step.triangles.iter().map(Vec::len).sum::<usize>()).collect();
        let is_large = entries.iter().sum::<usize>() >= least_entries;
        let (halves, trunk) = match is_large.then(|| halves_and_trunk(&elimination_tree(matrix, &step_of), &entries)) {
            Some(Some([first, second, trunk])) => (vec![first, second], trunk),
            _ => (Vec::new(), Vec::from_iter(0..order.len())),
        };
        // The trunk's own places come last, and replace those of its copies.
        let (laid_out, mut places) = (halves.iter().flat_map(|half| half.iter().chain(&trunk)), vec![0; order.len()]);
        laid_out.chain(&trunk).zip(0..).for_each(|(&step, place)| places[order[step]] = place);
        let halves = halves.iter().map(|half| FactorPart::new(&mut steps, half, &trunk)).collect();
        Some(Self { halves, trunk: FactorPart::new(&mut steps, &trunk, &[]), places })
    }

    fn substitute<const L: usize>(&self, is_transposed: bool, mut x: &mut [Lane<L>]) {
        let mut halves = Vec::new();
        for half in &self.halves {
            let own;
            (own, x) = x.split_at_mut(half.size() + self.trunk.size());
            own[half.size()..].fill([0.0; L]);
            halves.push((half, own));
        }
        on_each(&mut halves, |half, own| half.forward(is_transposed, own));
        for (half, own) in &halves {
            x.iter_mut().zip(&own[half.size()..]).for_each(|(sum, more)| update(sum, |sum, lane| sum + more[lane]));
        }
        self.trunk.forward(is_transposed, x);
        self.trunk.backward(is_transposed, x);
        halves.iter_mut().for_each(|(half, own)| copy_all(&mut own[half.size()..], x));
        on_each(&mut halves, |half, own| half.backward(is_transposed, own));
    }

    /// The right-hand side is `load`, or else `x`. `finish` gets each entry of the solution with its index, for `x`.
    #[inline(always)]
    fn solve_lanes<const L: usize>(
        &self,
        is_transposed: bool,
        load: Option<&[f64]>,
        x: &mut [f64],
        finish: impl Fn(&Lane<L>, usize) -> Lane<L>,
    ) {
        let (mut memory, length) = (ORDERED.take(), self.places.len() + self.halves.len() * self.trunk.size());
        // It starts where a line of the cache does.
        memory.resize(memory.len().max(L * length + 8), 0.0);
        let start = memory.as_ptr().align_offset(64).min(8);
        let ordered = &mut memory[start..].as_chunks_mut::<L>().0[..length];
        let base = ordered.as_ptr();
        let fetch_after = |unknown: usize| {
            if let Some(&place) = self.places.get(unknown + UNKNOWNS_AHEAD).filter(|_| L > 1) {
                prefetch(base.wrapping_add(place as usize));
            }
        };
        for (unknown, (entry, &place)) in load.unwrap_or(x).as_chunks().0.iter().zip(&self.places).enumerate() {
            fetch_after(unknown);
            copy(&mut ordered[place as usize], entry);
        }
        self.substitute(is_transposed, ordered);
        for (unknown, (entry, &place)) in x.as_chunks_mut().0.iter_mut().zip(&self.places).enumerate() {
            fetch_after(unknown);
            copy(entry, &finish(&ordered[place as usize], unknown));
        }
        ORDERED.set(memory);
    }

    fn solve_with(&self, is_transposed: bool, x: &mut [f64]) {
        match x.len() == self.places.len() {
            true => self.solve_lanes::<1>(is_transposed, None, x, |solved, _| *solved),
            false => self.solve_lanes::<BUNDLE>(is_transposed, None, x, |solved, _| *solved),
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        self.solve_with(false, x);
    }

    pub fn solve_transposed(&self, x: &mut [f64]) {
        self.solve_with(true, x);
    }

    /// `Factors::difference_quotient`, in the two passes over the vectors that a solve makes anyway.
    pub fn difference_quotient(&self, load: Option<&[f64]>, start: &[f64], scale: f64, x: &mut [f64]) {
        fn from<const L: usize>(start: &[f64], scale: f64) -> impl Fn(&Lane<L>, usize) -> Lane<L> {
            let start = start.as_chunks().0;
            move |solved, unknown| zipped(solved, &start[unknown], |solved, start| (solved - start) * scale)
        }
        match x.len() == self.places.len() {
            true => self.solve_lanes::<1>(false, load, x, from(start, scale)),
            false => self.solve_lanes::<BUNDLE>(false, load, x, from(start, scale)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{bundle::times, random::Random};

    fn assert_solves(matrix: &Sparse, factors: &TriangularFactors) {
        for solution in [1, BUNDLE].map(|lanes| Random(6).vector(lanes * matrix.size())) {
            let (mut plain, mut transposed) = (times(matrix, &solution), times(&matrix.transposed(), &solution));
            let mut quotient = vec![0.0; solution.len()];
            let tripled: Vec<_> = solution.iter().map(|x| 3.0 * x).collect();
            factors.difference_quotient(Some(&plain), &tripled, -0.5, &mut quotient);
            factors.solve(&mut plain);
            factors.solve_transposed(&mut transposed);
            for found in [plain, transposed, quotient] {
                assert!(found.iter().zip(&solution).all(|(x, y)| (x - y).abs() < 1e-14));
            }
        }
    }

    /// Patterns that are not symmetric, from nearly diagonal to dense, so that L and U have different panels of every width.
    #[test]
    fn they_solve_with_the_matrix_and_its_transpose() {
        let (n, mut random) = (45, Random(5));
        let order: Vec<_> = (0..n).map(|step| 7 * step % n).collect();
        for (density, least_entries) in
            [0.0, 0.02, 0.05, 0.2, 1.0].into_iter().flat_map(|one| [(one, 0), (one, usize::MAX)])
        {
            let cells = (0..n * n).map(|at| (at / n, at % n, random.signed(), random.signed().abs()));
            let entries = cells.filter(|cell| cell.3 < density).map(|cell| (cell.0, cell.1, cell.2));
            let matrix = Sparse::new(n, entries.chain((0..n).map(|i| (i, i, (n + i) as f64))).collect());
            assert_solves(&matrix, &TriangularFactors::halved_from(least_entries, &matrix, &order).unwrap());
        }
    }

    /// Its first panels have more columns than are taken at once.
    #[test]
    fn they_solve_with_a_large_dense_matrix() {
        let (n, mut random) = (150, Random(8));
        let cells = (0..n * n).map(|at| (at / n, at % n, if at % (n + 1) == 0 { 200.0 } else { random.signed() }));
        let matrix = Sparse::new(n, cells.collect());
        assert_solves(&matrix, &TriangularFactors::new(&matrix, &Vec::from_iter(0..n)).unwrap());
    }

    /// Four blocks that are coupled only through the last unknowns, and not symmetrically.
    #[test]
    fn independent_blocks_are_shared_between_two_halves() {
        let (n, first_shared, mut random) = (90, 80, Random(7));
        let is_coupled = |&(i, j): &(usize, usize)| i % 4 == j % 4 || i.max(j) >= first_shared && (i + 2 * j) % 3 == 0;
        let cells = (0..n * n).map(|at| (at / n, at % n)).filter(is_coupled);
        let matrix = Sparse::new(n, cells.map(|(i, j)| (i, j, if i == j { 50.0 } else { random.signed() })).collect());
        let factors = TriangularFactors::halved_from(0, &matrix, &Vec::from_iter(0..n)).unwrap();
        assert_eq!(Vec::from_iter(factors.halves.iter().map(FactorPart::size)), [40, 40]);
        assert_solves(&matrix, &factors);
    }
}
