//! A small dense matrix, laid out for many products with vectors.

/// The rows whose sums stay in vector registers through a product.
const PANEL: usize = 8;

/// A square matrix as panels of rows, each stored column by column. Columns of a panel that are negligible are
/// left out at both ends, which halves the work for a triangular matrix.
#[derive(Clone, Debug)]
pub struct PackedMatrix {
    /// The first column kept, and the columns from there on.
    panels: Vec<(usize, Vec<[f64; PANEL]>)>,
}

impl PackedMatrix {
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let panel = |top: usize| {
            let column = |j: usize| std::array::from_fn(|i| if top + i < size { entry(top + i, j) } else { 0.0 });
            let columns: Vec<[f64; PANEL]> = (0..size).map(column).collect();
            let counts = |column: &[f64; PANEL]| column.iter().any(|x| x.is_nan() || x.abs() > 1e-100);
            let first = columns.iter().position(counts).unwrap_or(0);
            let end = columns.iter().rposition(counts).map_or(0, |last| last + 1);
            // What is left of smaller entries would make denormal products, which are slow.
            let flushed = |column: &[f64; PANEL]| column.map(|x| if x.abs() <= 1e-100 { 0.0 } else { x });
            (first, columns[first..end].iter().map(flushed).collect())
        };
        Self { panels: (0..size).step_by(PANEL).map(panel).collect() }
    }

    /// x ← Ax. `scratch` is of the same length as x.
    pub fn apply(&self, x: &mut [f64], scratch: &mut [f64]) {
        scratch.copy_from_slice(x);
        for ((first, columns), rows) in self.panels.iter().zip(x.chunks_mut(PANEL)) {
            let add = |sums: &mut [f64; PANEL], column: &[f64; PANEL], weight: f64| {
                sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * weight);
            };
            // Two sets of sums, so that an addition need not wait for the one before.
            let (mut even, mut odd) = ([0.0; PANEL], [0.0; PANEL]);
            let (pairs, last) = columns.as_chunks::<2>();
            let weights = &scratch[*first..*first + columns.len()];
            for (pair, weights) in pairs.iter().zip(weights.as_chunks::<2>().0) {
                add(&mut even, &pair[0], weights[0]);
                add(&mut odd, &pair[1], weights[1]);
            }
            if let [column] = last {
                add(&mut even, column, weights[weights.len() - 1]);
            }
            add(&mut even, &odd, 1.0);
            rows.iter_mut().zip(even).for_each(|(x, sum)| *x = sum);
        }
    }
}
