//! A metric over a rectangle of the complex plane, with its contours and the zeros of μ − Λ.

use super::{batch, metric::Metric, mode::Mode};
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use serde::{Deserialize, Serialize};

/// A rectangle of the plane: the ends of its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub x: (f64, f64),
    pub y: (f64, f64),
}

/// Values at the centres of the cells of a window, row by row from the top.
pub struct PlaneSamples {
    pub window: Window,
    pub columns: usize,
    pub values: Vec<f32>,
}

impl PlaneSamples {
    pub fn new(window: Window, columns: usize, rows: usize, f: impl Fn(Complex) -> f64) -> Self {
        Self::by_rows(window, columns, rows, |start, step, row| {
            row.iter_mut().enumerate().for_each(|(i, value)| *value = f(start + step * i as f64) as f32)
        })
    }

    /// `fill` gets a row's first point and the step to the next. Every function drawn here is
    /// symmetric about the real axis, so a symmetric window costs half.
    fn by_rows(window: Window, columns: usize, rows: usize, fill: impl Fn(Complex, f64, &mut [f32])) -> Self {
        let mut field = Self { window, columns, values: vec![0.0; columns * rows] };
        for row in 0..rows {
            let mirror = rows - 1 - row;
            if window.y.0 == -window.y.1 && mirror < row {
                field.values.copy_within(mirror * columns..(mirror + 1) * columns, row * columns);
                continue;
            }
            let start = field.point(0.0, row as f64);
            fill(start, (window.x.1 - window.x.0) / columns as f64, &mut field.values[row * columns..][..columns]);
        }
        field
    }

    pub fn of_metric(method: &Method, metric: Metric, window: Window, columns: usize, rows: usize) -> Self {
        let careful = |z: Complex| metric.of(method, &Mode::new(method, z));
        if metric != Metric::Factor || !batch::applies(method) {
            return Self::new(window, columns, rows, careful);
        }
        Self::by_rows(window, columns, rows, |start, step, row| {
            for (i, values) in row.chunks_mut(batch::WIDTH).enumerate() {
                let first = start + step * (i * batch::WIDTH) as f64;
                for (j, (value, quick)) in values.iter_mut().zip(batch::factors(method, first, step)).enumerate() {
                    *value = if quick.is_nan() { careful(first + step * j as f64) } else { quick } as f32;
                }
            }
        })
    }

    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    fn point(&self, column: f64, row: f64) -> Complex {
        let Window { x, y } = self.window;
        Complex::new(
            x.0 + (x.1 - x.0) * (column + 0.5) / self.columns as f64,
            y.1 - (y.1 - y.0) * (row + 0.5) / self.rows() as f64,
        )
    }

    /// The curves on which the value is 1, by marching squares, joined into paths.
    pub fn contours(&self) -> Vec<Vec<(f64, f64)>> {
        // A cell's edges are named by the two nodes they join.
        type Edge = (usize, usize);
        let excess = |node: usize| f64::from(self.values[node].min(1e6)) - 1.0;
        let mut links: std::collections::BTreeMap<Edge, Vec<Edge>> = Default::default();
        for node in (0..self.values.len() - self.columns).filter(|node| (node + 1) % self.columns != 0) {
            let below = node + self.columns;
            let edges = [(node, node + 1), (node + 1, below + 1), (below, below + 1), (node, below)];
            let mut crossed = edges.into_iter().filter(|&(a, b)| (excess(a) > 0.0) != (excess(b) > 0.0));
            while let (Some(from), Some(to)) = (crossed.next(), crossed.next()) {
                links.entry(from).or_default().push(to);
                links.entry(to).or_default().push(from);
            }
        }
        let position = |(a, b): Edge| {
            let [from, to] = [a, b].map(|node| self.point((node % self.columns) as f64, (node / self.columns) as f64));
            let z = from + (to - from) * (excess(a) / (excess(a) - excess(b)));
            (z.re, z.im)
        };
        // Open curves are walked from an end, before the closed ones.
        let mut starts: Vec<_> = links.iter().map(|(&edge, next)| (next.len(), edge)).collect();
        starts.sort_unstable();
        let mut paths = Vec::new();
        for (_, mut edge) in starts {
            let mut path = vec![position(edge)];
            while let Some(next) = links.get_mut(&edge).and_then(Vec::pop) {
                links.entry(next).or_default().retain(|&other| other != edge);
                path.push(position(next));
                edge = next;
            }
            paths.extend((path.len() > 1).then_some(path));
        }
        paths
    }
}

/// The z ≠ 0 in a window at which the coarse step is exact. Each local minimum of
/// |μ − Λ| / (|μ| + |Λ|) on a grid is polished by the secant method, and kept if it reaches zero.
pub fn zeros(method: &Method, window: Window) -> Vec<Complex> {
    const SIDE: usize = 160;
    let difference = |z: Complex| Mode::new(method, z).weighted(method.thetas[0]);
    let closeness = |z: Complex| {
        let mode = difference(z);
        mode.difference.modulus() / (mode.coarse.modulus() + mode.fine.modulus())
    };
    let grid = PlaneSamples::new(window, SIDE, SIDE, closeness);
    let cell = grid.point(1.0, 1.0) - grid.point(0.0, 0.0);
    let mut zeros: Vec<Complex> = Vec::new();
    for (row, column) in (1..SIDE - 1).flat_map(|row| (1..SIDE - 1).map(move |column| (row, column))) {
        let node = row * SIDE + column;
        let is_minimum = [1, SIDE - 1, SIDE, SIDE + 1]
            .iter()
            .all(|step| grid.values[node] <= grid.values[node - step].min(grid.values[node + step]));
        if !is_minimum || grid.values[node] > 0.9 || zeros.len() >= 400 {
            continue;
        }
        let start = grid.point(column as f64, row as f64);
        let (mut before, mut z) = (start + 0.1 * cell, start);
        for _ in 0..30 {
            let (old, new) = (difference(before).difference, difference(z).difference);
            let next = z - new * (z - before).fdiv(new - old);
            if next.is_finite() {
                (before, z) = (z, next);
            }
        }
        // The multiple zero at the origin attracts the iteration but never lets it settle.
        let is_settled =
            (z - before).norm() < 1e-9 * z.norm() && closeness(z) < 1e-8 && (z - start).norm() < 3.0 * cell.norm();
        if is_settled && z.norm() > 1e-3 * cell.norm() && zeros.iter().all(|known| (known - z).norm() > 1e-6 * z.norm())
        {
            zeros.push(z);
        }
    }
    zeros
}

impl Window {
    fn with_size(self, width: f64, height: f64) -> Self {
        let around = |(low, high): (f64, f64), size: f64| (0.5 * (low + high - size), 0.5 * (low + high + size));
        Self { x: around(self.x, width), y: around(self.y, height) }
    }

    pub fn widened(self, factor: f64) -> Self {
        self.with_size(factor * (self.x.1 - self.x.0), factor * (self.y.1 - self.y.0))
    }

    /// Large enough for this to be widened to any ratio of height to width between the two.
    pub fn covering(self, flattest: f64, tallest: f64) -> Self {
        let (width, height) = (self.x.1 - self.x.0, self.y.1 - self.y.0);
        self.with_size(width.max(height / flattest), height.max(width * tallest))
    }
}
