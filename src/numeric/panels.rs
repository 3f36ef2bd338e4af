//! A sparse triangle with ones on its diagonal, stored in dense panels. Unknowns are numbered in the order of elimination.
//!
//! On a mesh, most entries of a factor are in rows that have the same columns as their neighbours. Here such rows share
//! one list of columns, so a solve fetches each entry of x once for a whole panel. The same panels serve the transpose.
//!
//! The solves have plain loops. An iterator's `for_each` may not be inlined, and then misses the widest instructions.

use super::lanes::{Lane, in_widest_lanes, prefetch, update};
use std::ops::Range;

/// A row's entries right of the diagonal, each with its column, in order.
pub type TriangleRow = Vec<(u32, f64)>;

/// The rows that a panel can have, at most. The sums of one vector then fill four registers of 128 bits.
const WIDEST: usize = 8;
/// Once the factors outgrow the cache, a solve would wait for memory. So it asks for so many values ahead, and for so many
/// rows of a bundle.
const VALUES_AHEAD: isize = 512;
const ROWS_AHEAD: isize = 48;
/// So many columns of a panel stay in the nearest cache with their rows of a bundle.
const IN_CACHE: usize = 64;
/// The rows of a bundle that are summed in registers at once, so that one load serves both. WebAssembly has room for one.
const TOGETHER: usize = if cfg!(target_arch = "wasm32") { 1 } else { 2 };

/// An upper triangle T, one panel after another.
#[derive(Debug, Default)]
pub struct Panels {
    shapes: Vec<PanelShape>,
    /// The columns of each panel, beside those of its own rows.
    others: Vec<u32>,
    /// By columns: each panel's corner, and then the rest of it.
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
    first_row: usize,
    /// The triangle among the own unknowns.
    corner: &'a [f64],
    others: &'a [u32],
    /// The values in those other columns.
    columns: &'a [[f64; W]],
}

/// The panels that a solve has not come to yet. It takes them from the front, or else from the back.
struct PanelsLeft<'a, const FROM_FRONT: bool> {
    rows: Range<usize>,
    others: &'a [u32],
    values: &'a [f64],
}

/// The entries above the diagonal of a square of this size, which is also where that column begins in a corner.
const fn above_diagonal(size: usize) -> usize {
    size * size.saturating_sub(1) / 2
}

#[inline(always)]
fn subtract<const L: usize>(target: &mut Lane<L>, value: f64, known: &Lane<L>) {
    update(target, |rest, lane| rest - value * known[lane]);
}

/// The `direction` is 1 or −1. Narrow panels have too few of the values for it to pay.
#[inline(always)]
fn prefetch_after<const W: usize>(column: &Lane<W>, direction: isize) {
    if W >= 4 {
        prefetch::<W>(column.as_ptr().wrapping_offset(direction * VALUES_AHEAD).cast());
    }
}

impl<'a, const FROM_FRONT: bool> PanelsLeft<'a, FROM_FRONT> {
    fn new(panels: &'a Panels, rows: usize) -> Self {
        Self { rows: 0..rows, others: &panels.others, values: &panels.values }
    }

    #[inline(always)]
    fn take<T>(list: &mut &'a [T], count: usize) -> &'a [T] {
        let (front, back) = list.split_at(if FROM_FRONT { count } else { list.len() - count });
        *list = if FROM_FRONT { back } else { front };
        if FROM_FRONT { front } else { back }
    }

    #[inline(always)]
    fn next<const W: usize>(&mut self, count: usize) -> Panel<'a, W> {
        let (corner, rest) = Self::take(&mut self.values, above_diagonal(W) + W * count).split_at(above_diagonal(W));
        let Range { start, end } = self.rows;
        self.rows = if FROM_FRONT { start + W..end } else { start..end - W };
        let first_row = if FROM_FRONT { start } else { end - W };
        Panel { first_row, corner, others: Self::take(&mut self.others, count), columns: rest.as_chunks().0 }
    }
}

#[expect(clippy::needless_range_loop, reason = "i and j are the row and the column in a corner")]
impl<const W: usize> Panel<'_, W> {
    /// The `direction` is 1 or −1.
    #[inline(always)]
    fn prefetch_rows<const L: usize>(&self, x: &[Lane<L>], direction: isize) {
        if L > 1 {
            prefetch::<1>(self.corner.as_ptr().wrapping_offset(direction * VALUES_AHEAD).cast());
            for i in 0..W {
                prefetch(x.as_ptr().wrapping_add(self.first_row + i).wrapping_offset(direction * ROWS_AHEAD));
            }
        }
    }

    /// Solves for the own unknowns with the transpose, and takes them out of the later equations.
    #[inline(always)]
    fn forward<const L: usize>(self, x: &mut [Lane<L>]) {
        self.prefetch_rows(x, 1);
        let (mut own, stored) = ([[0.0; L]; W], &mut x[self.first_row..][..W]);
        for j in 0..W {
            let mut rest = stored[j];
            for i in 0..j {
                subtract(&mut rest, self.corner[above_diagonal(j) + i], &own[i]);
            }
            (own[j], stored[j]) = (rest, rest);
        }
        let paired = if L > 1 && W > 2 && TOGETHER > 1 { self.others.len() / 2 * 2 } else { 0 };
        for (&[one, other], [left, right]) in self.others[..paired].as_chunks().0.iter().zip(self.columns.as_chunks().0)
        {
            prefetch_after(left, 1);
            prefetch_after(right, 1);
            let (mut first, mut second) = (x[one as usize], x[other as usize]);
            for i in 0..W {
                subtract(&mut first, left[i], &own[i]);
                subtract(&mut second, right[i], &own[i]);
            }
            (x[one as usize], x[other as usize]) = (first, second);
        }
        for (&other, column) in self.others[paired..].iter().zip(&self.columns[paired..]) {
            prefetch_after(column, 1);
            let target = &mut x[other as usize];
            if L == 1 && W > 2 {
                // Two sums side by side are one vector instruction.
                let mut sums = [column[0] * own[0][0], column[1] * own[1][0]];
                for i in 1..W / 2 {
                    update(&mut sums, |sum, n| sum + column[2 * i + n] * own[2 * i + n][0]);
                }
                target[0] -= sums[0] + sums[1];
            } else {
                let mut rest = *target;
                for i in 0..W {
                    subtract(&mut rest, column[i], &own[i]);
                }
                *target = rest;
            }
        }
    }

    /// Solves for the own unknowns, once the later ones are known. Memory is read backwards, as the panels are.
    #[inline(always)]
    fn backward<const L: usize>(self, scales: &[f64], x: &mut [Lane<L>]) {
        self.prefetch_rows(x, -1);
        let mut own = [[0.0; L]; W];
        let (known, scales) = (&x[self.first_row..][..W], &scales[self.first_row..][..W]);
        for i in 0..W {
            update(&mut own[i], |_, lane| known[i][lane] * scales[i]);
        }
        // The registers hold all the rows of one vector, but only one or two rows of a bundle.
        if L == 1 {
            for (&other, column) in self.others.iter().zip(self.columns).rev() {
                prefetch_after(column, -1);
                for i in 0..W {
                    subtract(&mut own[i], column[i], &x[other as usize]);
                }
            }
        } else {
            for (others, columns) in self.others.rchunks(IN_CACHE).zip(self.columns.rchunks(IN_CACHE)) {
                for turn in 0..W.div_ceil(TOGETHER) {
                    let (i, j) = (TOGETHER * turn, W.min(TOGETHER * (turn + 1)) - 1);
                    let (mut first, mut second) = (own[i], own[j]);
                    for (&other, column) in others.iter().zip(columns).rev() {
                        if i == 0 {
                            prefetch_after(column, -1);
                        }
                        subtract(&mut first, column[i], &x[other as usize]);
                        if W.min(TOGETHER) > 1 {
                            subtract(&mut second, column[j], &x[other as usize]);
                        }
                    }
                    (own[j], own[i]) = (second, first);
                }
            }
        }
        let stored = &mut x[self.first_row..][..W];
        for i in (0..W).rev() {
            let mut rest = own[i];
            for j in i + 1..W {
                subtract(&mut rest, self.corner[above_diagonal(j) + i], &own[j]);
            }
            (own[i], stored[i]) = (rest, rest);
        }
    }
}

fn columns_of(row: &[(u32, f64)]) -> impl Iterator<Item = u32> {
    row.iter().map(|entry| entry.0)
}

impl Panels {
    /// The columns may go on past the last of the rows.
    pub fn new(rows: &[TriangleRow]) -> Self {
        let (mut panels, mut first) = (Self::default(), 0);
        while first < rows.len() {
            // A row joins the one before if that has its unknown first, and otherwise the same columns.
            let joins = |&i: &usize| columns_of(&rows[i - 1]).eq([i as u32].into_iter().chain(columns_of(&rows[i])));
            let alike = 1 + (first + 1..rows.len().min(first + WIDEST)).take_while(joins).count();
            let own = &rows[first..][..1 << alike.ilog2()];
            let (count, last) = (own.len(), &own[own.len() - 1]);
            panels.shapes.push(PanelShape { rows: count as u32, other_columns: last.len() as u32 });
            panels.others.extend(columns_of(last));
            for column in 0..own[0].len() {
                panels.values.extend((0..count.min(column + 1)).map(|i| own[i][column - i].1));
            }
            first += count;
        }
        panels.values.shrink_to_fit();
        panels
    }

    /// x ← T⁻ᵀx
    pub fn forward<const L: usize>(&self, x: &mut [Lane<L>]) {
        in_widest_lanes::<L>(
            #[inline(always)]
            || {
                let mut left = PanelsLeft::<true>::new(self, x.len());
                for shape in &self.shapes {
                    let count = shape.other_columns as usize;
                    match shape.rows {
                        1 => left.next::<1>(count).forward(x),
                        2 => left.next::<2>(count).forward(x),
                        4 => left.next::<4>(count).forward(x),
                        _ => left.next::<WIDEST>(count).forward(x),
                    }
                }
            },
        );
    }

    /// x ← T⁻¹Sx, where S has a scale for each row on its diagonal.
    pub fn backward<const L: usize>(&self, scales: &[f64], x: &mut [Lane<L>]) {
        in_widest_lanes::<L>(
            #[inline(always)]
            || {
                let mut left = PanelsLeft::<false>::new(self, scales.len());
                for shape in self.shapes.iter().rev() {
                    let count = shape.other_columns as usize;
                    match shape.rows {
                        1 => left.next::<1>(count).backward(scales, x),
                        2 => left.next::<2>(count).backward(scales, x),
                        4 => left.next::<4>(count).backward(scales, x),
                        _ => left.next::<WIDEST>(count).backward(scales, x),
                    }
                }
            },
        );
    }
}
