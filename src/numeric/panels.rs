//! A sparse triangle with ones on its diagonal, stored in dense panels.
//!
//! On a mesh, most entries of a factor are in rows that have the same columns as their neighbours. Here such rows share
//! one list of columns. A solve then fetches each entry of x once for a whole panel, and reads less memory, in one stream.
//! Its time depends on that once the factors outgrow the cache. The same panels serve the transpose.

use super::lanes::{Lane, update};

/// A row's entries right of the diagonal, each with the unknown of its column, in the order of elimination.
pub type TriangleRow = Vec<(u32, f64)>;

/// The rows that a panel can have, at most. The sums of one vector then fill four registers of 128 bits.
const WIDEST: usize = 8;

/// An upper triangle T, one panel after another.
#[derive(Debug, Default)]
pub struct Panels {
    shapes: Vec<PanelShape>,
    /// A panel has those of its own rows, and then those of its other columns.
    unknowns: Vec<u32>,
    /// By columns.
    values: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct PanelShape {
    /// A power of two.
    rows: u32,
    other_columns: u32,
}

/// One panel of `W` rows.
struct Panel<'a, const W: usize> {
    own: &'a [u32],
    /// The triangle among the own unknowns.
    corner: &'a [f64],
    others: &'a [u32],
    columns: &'a [[f64; W]],
}

/// The entries above the diagonal of a square of this size, which is also where that column begins in a corner.
const fn above_diagonal(size: usize) -> usize {
    size * size.saturating_sub(1) / 2
}

#[inline(always)]
fn subtract<const L: usize>(target: &mut Lane<L>, value: f64, known: &Lane<L>) {
    update(target, |rest, lane| rest - value * known[lane]);
}

impl PanelShape {
    /// How many unknowns and how many values the panel has.
    fn lengths(self) -> (usize, usize) {
        let (rows, others) = (self.rows as usize, self.other_columns as usize);
        (rows + others, above_diagonal(rows) + rows * others)
    }
}

impl<'a, const W: usize> Panel<'a, W> {
    #[inline(always)]
    fn new(unknowns: &'a [u32], values: &'a [f64]) -> Self {
        let ((own, others), (corner, columns)) = (unknowns.split_at(W), values.split_at(above_diagonal(W)));
        Self { own, corner, others, columns: columns.as_chunks().0 }
    }

    /// Solves for the own unknowns with the transpose, and takes them out of the later equations.
    #[inline(always)]
    fn forward<const L: usize>(&self, x: &mut [Lane<L>]) {
        let mut own = [[0.0; L]; W];
        for j in 0..W {
            let mut rest = x[self.own[j] as usize];
            (0..j).for_each(|i| subtract(&mut rest, self.corner[above_diagonal(j) + i], &own[i]));
            (own[j], x[self.own[j] as usize]) = (rest, rest);
        }
        for (&other, column) in self.others.iter().zip(self.columns) {
            let target = &mut x[other as usize];
            if L == 1 && W > 2 {
                // Two sums side by side are one vector instruction.
                let mut sums = [column[0] * own[0][0], column[1] * own[1][0]];
                (1..W / 2).for_each(|i| update(&mut sums, |sum, n| sum + column[2 * i + n] * own[2 * i + n][0]));
                target[0] -= sums[0] + sums[1];
            } else {
                let mut rest = *target;
                (0..W).for_each(|i| subtract(&mut rest, column[i], &own[i]));
                *target = rest;
            }
        }
    }

    /// Solves for the own unknowns, once the later ones are known. Memory is read backwards, as the panels are.
    #[inline(always)]
    fn backward<const L: usize>(&self, scales: &[f64], x: &mut [Lane<L>]) {
        let (mut own, columns) = ([[0.0; L]; W], self.others.iter().zip(self.columns).rev());
        for (rest, &unknown) in own.iter_mut().zip(self.own) {
            update(rest, |_, lane| x[unknown as usize][lane] * scales[unknown as usize]);
        }
        // The registers hold all the rows of one vector, but only one row of a bundle.
        if L == 1 {
            for (&other, column) in columns {
                own.iter_mut().zip(column).for_each(|(rest, &value)| subtract(rest, value, &x[other as usize]));
            }
        } else {
            for i in 0..W {
                let mut rest = own[i];
                columns.clone().for_each(|(&other, column)| subtract(&mut rest, column[i], &x[other as usize]));
                own[i] = rest;
            }
        }
        for i in (0..W).rev() {
            let mut rest = own[i];
            (i + 1..W).for_each(|j| subtract(&mut rest, self.corner[above_diagonal(j) + i], &own[j]));
            (own[i], x[self.own[i] as usize]) = (rest, rest);
        }
    }
}

fn columns_of(row: &[(u32, f64)]) -> impl Iterator<Item = u32> {
    row.iter().map(|entry| entry.0)
}

impl Panels {
    /// `order` has the unknown of each row.
    pub fn new(mut rows: &[TriangleRow], mut order: &[usize]) -> Self {
        let mut panels = Self::default();
        while let Some(first) = rows.first() {
            // A row joins the one before if that has its unknown first, and otherwise the same columns.
            let joins =
                |&i: &usize| columns_of(&rows[i - 1]).eq([order[i] as u32].into_iter().chain(columns_of(&rows[i])));
            let alike = 1 + (1..rows.len().min(WIDEST)).take_while(joins).count();
            let count = 1 << alike.ilog2();
            panels.shapes.push(PanelShape { rows: count as u32, other_columns: rows[count - 1].len() as u32 });
            panels.unknowns.extend([order[0] as u32].into_iter().chain(columns_of(first)));
            for column in 0..first.len() {
                panels.values.extend((0..count.min(column + 1)).map(|i| rows[i][column - i].1));
            }
            (rows, order) = (&rows[count..], &order[count..]);
        }
        panels.values.shrink_to_fit();
        panels
    }

    /// x ← T⁻ᵀx
    pub fn forward<const L: usize>(&self, x: &mut [Lane<L>]) {
        let (mut unknowns_left, mut values_left) = (&self.unknowns[..], &self.values[..]);
        for shape in &self.shapes {
            let lengths = shape.lengths();
            let (unknowns, values);
            (unknowns, unknowns_left) = unknowns_left.split_at(lengths.0);
            (values, values_left) = values_left.split_at(lengths.1);
            match shape.rows {
                1 => Panel::<1>::new(unknowns, values).forward(x),
                2 => Panel::<2>::new(unknowns, values).forward(x),
                4 => Panel::<4>::new(unknowns, values).forward(x),
                _ => Panel::<WIDEST>::new(unknowns, values).forward(x),
            }
        }
    }

    /// x ← T⁻¹Sx, where S has a scale for each unknown on its diagonal.
    pub fn backward<const L: usize>(&self, scales: &[f64], x: &mut [Lane<L>]) {
        let (mut unknowns_left, mut values_left) = (&self.unknowns[..], &self.values[..]);
        for shape in self.shapes.iter().rev() {
            let lengths = shape.lengths();
            let (unknowns, values);
            (unknowns_left, unknowns) = unknowns_left.split_at(unknowns_left.len() - lengths.0);
            (values_left, values) = values_left.split_at(values_left.len() - lengths.1);
            match shape.rows {
                1 => Panel::<1>::new(unknowns, values).backward(scales, x),
                2 => Panel::<2>::new(unknowns, values).backward(scales, x),
                4 => Panel::<4>::new(unknowns, values).backward(scales, x),
                _ => Panel::<WIDEST>::new(unknowns, values).backward(scales, x),
            }
        }
    }
}
