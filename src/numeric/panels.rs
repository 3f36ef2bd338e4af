//! A sparse triangle with ones on its diagonal, stored in dense panels. Unknowns are numbered in the order of elimination.
//!
//! On a mesh, most entries of a factor are in rows that have the same columns as their neighbours. Here such rows share
//! one list of columns, so a solve fetches each entry of x once for a whole panel. The same panels serve the transpose.
//!
//! The solves have plain loops. An iterator's `for_each` may not be inlined, and then misses the widest instructions.

use super::lanes::{Lane, in_widest_lanes, update};
use std::ops::Range;

/// A row's entries right of the diagonal, each with its column, in order.
pub type TriangleRow = Vec<(u32, f64)>;

/// The rows that a panel can have, at most. The sums of one vector then fill four registers of 128 bits.
const WIDEST: usize = 8;
/// Once the factors outgrow the cache, a solve waits for memory. A core reads so many places side by side nearly twice as
/// fast as it reads one, so the columns of the widest panels are dealt out in turn to so many streams.
const STREAMS: usize = 8;

/// An upper triangle T, one panel after another.
#[derive(Debug, Default)]
pub struct Panels {
    shapes: Vec<PanelShape>,
    /// The columns of each panel, beside those of its own rows.
    others: Vec<u32>,
    /// By columns: each panel's corner, and unless it is of the widest, the rest of it.
    values: Vec<f64>,
    /// That rest of the widest, one stream after another.
    streams: Vec<WideColumn>,
    wide_columns: usize,
}

#[derive(Clone, Copy, Debug)]
struct PanelShape {
    /// A power of two.
    rows: u32,
    other_columns: u32,
}

/// It is one line of the cache.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct WideColumn([f64; WIDEST]);

/// One panel of `W` rows.
struct Panel<'a, const W: usize, Columns> {
    first_row: usize,
    /// The triangle among the own unknowns.
    corner: &'a [f64],
    others: &'a [u32],
    columns: Columns,
}

/// The values in a panel's other columns.
trait PanelColumns<'a, const W: usize>: DoubleEndedIterator<Item = &'a [f64; W]> + ExactSizeIterator + Clone {}
impl<'a, const W: usize, T> PanelColumns<'a, W> for T where
    T: DoubleEndedIterator<Item = &'a [f64; W]> + ExactSizeIterator + Clone
{
}

/// The panels that a solve has not come to yet. It takes them from the front, or else from the back.
struct PanelsLeft<'a, const FROM_FRONT: bool> {
    rows: Range<usize>,
    others: &'a [u32],
    values: &'a [f64],
    streams: &'a [WideColumn],
    wide_columns: Range<usize>,
}

/// The entries above the diagonal of a square of this size, which is also where that column begins in a corner.
const fn above_diagonal(size: usize) -> usize {
    size * size.saturating_sub(1) / 2
}

#[inline(always)]
fn subtract<const L: usize>(target: &mut Lane<L>, value: f64, known: &Lane<L>) {
    update(target, |rest, lane| rest - value * known[lane]);
}

impl<'a, const FROM_FRONT: bool> PanelsLeft<'a, FROM_FRONT> {
    fn new(panels: &'a Panels, rows: usize) -> Self {
        let Panels { others, values, streams, wide_columns, .. } = panels;
        Self { rows: 0..rows, others, values, streams, wide_columns: 0..*wide_columns }
    }

    #[inline(always)]
    fn take<T>(list: &mut &'a [T], count: usize) -> &'a [T] {
        let (front, back) = list.split_at(if FROM_FRONT { count } else { list.len() - count });
        *list = if FROM_FRONT { back } else { front };
        if FROM_FRONT { front } else { back }
    }

    /// The first of those taken.
    #[inline(always)]
    fn take_range(range: &mut Range<usize>, count: usize) -> usize {
        *range = if FROM_FRONT { range.start + count..range.end } else { range.start..range.end - count };
        if FROM_FRONT { range.start - count } else { range.end }
    }

    #[inline(always)]
    fn narrow<const W: usize>(
        &mut self,
        count: usize,
    ) -> Panel<'a, W, impl PanelColumns<'a, W> + use<'a, W, FROM_FRONT>> {
        let (corner, rest) = Self::take(&mut self.values, above_diagonal(W) + W * count).split_at(above_diagonal(W));
        let (first_row, others) = (Self::take_range(&mut self.rows, W), Self::take(&mut self.others, count));
        Panel { first_row, corner, others, columns: rest.as_chunks().0.iter() }
    }

    #[inline(always)]
    fn wide(&mut self, count: usize) -> Panel<'a, WIDEST, impl PanelColumns<'a, WIDEST> + use<'a, FROM_FRONT>> {
        let (first, streams) = (Self::take_range(&mut self.wide_columns, count), self.streams);
        let column = move |j: usize| &streams[j % STREAMS * (streams.len() / STREAMS) + j / STREAMS].0;
        let (first_row, others) = (Self::take_range(&mut self.rows, WIDEST), Self::take(&mut self.others, count));
        let corner = Self::take(&mut self.values, above_diagonal(WIDEST));
        Panel { first_row, corner, others, columns: (first..first + count).map(column) }
    }
}

#[expect(clippy::needless_range_loop, reason = "i and j are the row and the column in a corner")]
impl<'a, const W: usize, Columns: PanelColumns<'a, W>> Panel<'a, W, Columns> {
    /// Solves for the own unknowns with the transpose, and takes them out of the later equations.
    #[inline(always)]
    fn forward<const L: usize>(self, x: &mut [Lane<L>]) {
        let (mut own, stored) = ([[0.0; L]; W], &mut x[self.first_row..][..W]);
        for j in 0..W {
            let mut rest = stored[j];
            for i in 0..j {
                subtract(&mut rest, self.corner[above_diagonal(j) + i], &own[i]);
            }
            (own[j], stored[j]) = (rest, rest);
        }
        for (&other, column) in self.others.iter().zip(self.columns) {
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
        let (mut own, columns) = ([[0.0; L]; W], self.others.iter().zip(self.columns).rev());
        let (known, scales) = (&x[self.first_row..][..W], &scales[self.first_row..][..W]);
        for i in 0..W {
            update(&mut own[i], |_, lane| known[i][lane] * scales[i]);
        }
        // The registers hold all the rows of one vector, but only one row of a bundle.
        if L == 1 {
            for (&other, column) in columns {
                for i in 0..W {
                    subtract(&mut own[i], column[i], &x[other as usize]);
                }
            }
        } else {
            for i in 0..W {
                let mut rest = own[i];
                for (&other, column) in columns.clone() {
                    subtract(&mut rest, column[i], &x[other as usize]);
                }
                own[i] = rest;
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

fn dealt_out(columns: &[WideColumn]) -> Vec<WideColumn> {
    // With an odd length the streams do not compete for the same places in the cache.
    let length = columns.len().div_ceil(STREAMS) | 1;
    let column = |at: usize| columns.get(at % length * STREAMS + at / length).copied().unwrap_or_default();
    (0..length * STREAMS).map(column).collect()
}

impl Panels {
    /// The columns may go on past the last of the rows.
    pub fn new(rows: &[TriangleRow]) -> Self {
        let (mut panels, mut wide_columns, mut first) = (Self::default(), Vec::new(), 0);
        while first < rows.len() {
            // A row joins the one before if that has its unknown first, and otherwise the same columns.
            let joins = |&i: &usize| columns_of(&rows[i - 1]).eq([i as u32].into_iter().chain(columns_of(&rows[i])));
            let alike = 1 + (first + 1..rows.len().min(first + WIDEST)).take_while(joins).count();
            let own = &rows[first..][..1 << alike.ilog2()];
            let (count, last) = (own.len(), &own[own.len() - 1]);
            panels.shapes.push(PanelShape { rows: count as u32, other_columns: last.len() as u32 });
            panels.others.extend(columns_of(last));
            for column in 0..own[0].len() {
                let value = |i: usize| own[i][column - i].1;
                match count == WIDEST && column + 1 >= count {
                    true => wide_columns.push(WideColumn(std::array::from_fn(value))),
                    false => panels.values.extend((0..count.min(column + 1)).map(value)),
                }
            }
            first += count;
        }
        panels.values.shrink_to_fit();
        Self { streams: dealt_out(&wide_columns), wide_columns: wide_columns.len(), ..panels }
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
                        1 => left.narrow::<1>(count).forward(x),
                        2 => left.narrow::<2>(count).forward(x),
                        4 => left.narrow::<4>(count).forward(x),
                        _ => left.wide(count).forward(x),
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
                        1 => left.narrow::<1>(count).backward(scales, x),
                        2 => left.narrow::<2>(count).backward(scales, x),
                        4 => left.narrow::<4>(count).backward(scales, x),
                        _ => left.wide(count).backward(scales, x),
                    }
                }
            },
        );
    }
}
