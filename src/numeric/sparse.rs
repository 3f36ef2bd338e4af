//! A real matrix in compressed rows.

/// It is square, unless it was made by `rectangle`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse {
    starts: Vec<usize>,
    cells: Vec<(usize, f64)>,
    columns: usize,
}

/// Row, column and value.
pub type MatrixEntry = (usize, usize, f64);

impl Sparse {
    pub fn new(size: usize, entries: Vec<MatrixEntry>) -> Self {
        Self::rectangle(size, size, entries)
    }

    /// Entries at the same position add up.
    pub fn rectangle(rows: usize, columns: usize, mut entries: Vec<MatrixEntry>) -> Self {
        entries.sort_unstable_by_key(|&(row, column, _)| (row, column));
        entries.dedup_by(|next, kept| {
            let same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if same { next.2 } else { 0.0 };
            same
        });
        entries.retain(|entry| entry.2 != 0.0);
        let starts = (0..=rows).map(|row| entries.partition_point(|entry| entry.0 < row)).collect();
        Self { starts, cells: entries.into_iter().map(|(_, column, value)| (column, value)).collect(), columns }
    }

    pub fn identity(size: usize) -> Self {
        Self::new(size, (0..size).map(|i| (i, i, 1.0)).collect())
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.cells[self.starts[row]..self.starts[row + 1]]
    }

    pub fn entries(&self) -> impl Iterator<Item = MatrixEntry> + '_ {
        (0..self.size()).flat_map(|row| self.row(row).iter().map(move |&(column, value)| (row, column, value)))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.weighted(|_, _| factor)
    }

    pub fn transposed(&self) -> Self {
        Self::rectangle(
            self.columns,
            self.size(),
            self.entries().map(|(row, column, value)| (column, row, value)).collect(),
        )
    }

    pub fn diagonal(&self) -> Vec<f64> {
        let entry = |i: usize| self.row(i).iter().find(|cell| cell.0 == i).map_or(0.0, |cell| cell.1);
        (0..self.size()).map(entry).collect()
    }

    /// With the entry in row i and column j multiplied by `factor(i, j)`.
    pub fn weighted(&self, factor: impl Fn(usize, usize) -> f64) -> Self {
        let cells = self.entries().map(|(row, column, value)| (column, value * factor(row, column)));
        Self { starts: self.starts.clone(), cells: cells.collect(), columns: self.columns }
    }

    pub fn multiply(&self, x: &[f64], product: &mut [f64]) {
        for (row, sum) in product.iter_mut().enumerate() {
            *sum = self.row(row).iter().map(|&(column, value)| value * x[column]).sum();
        }
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        self.multiply(x, &mut product);
        product
    }

    /// sum ← sum + weight · Aᵀx
    pub fn add_transposed_product(&self, weight: f64, x: &[f64], sum: &mut [f64]) {
        for (row, x) in x.iter().enumerate() {
            self.row(row).iter().for_each(|&(column, value)| sum[column] += weight * x * value);
        }
    }

    /// The Kronecker product.
    pub fn tensor(&self, inner: &Self) -> Self {
        let (m, n) = (inner.size(), inner.columns);
        let entries =
            self.entries().flat_map(|(i, j, a)| inner.entries().map(move |(k, l, b)| (i * m + k, j * n + l, a * b)));
        Self::rectangle(self.size() * m, self.columns * n, entries.collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(self.size(), self.entries().chain(other.entries()).collect())
    }

    /// The largest absolute row sum, which bounds every eigenvalue.
    pub fn norm(&self) -> f64 {
        self.row_norms().into_iter().fold(0.0, f64::max)
    }

    /// The absolute sum of each row.
    pub fn row_norms(&self) -> Vec<f64> {
        (0..self.size()).map(|row| self.row(row).iter().map(|cell| cell.1.abs()).sum()).collect()
    }

    /// Whether it equals its transpose, to rounding. Each pair of entries is held against its own size and its own
    /// rows, since a stiff part elsewhere would hide any difference.
    pub fn is_symmetric(&self) -> bool {
        let at = |row: usize, column: usize| {
            self.row(row).binary_search_by_key(&column, |cell| cell.0).map_or(0.0, |found| self.row(row)[found].1)
        };
        let rows = self.row_norms();
        self.entries().all(|(row, column, value)| {
            let (printed, assembled) = (1e-13 * value.abs(), 8.0 * f64::EPSILON * rows[row].min(rows[column]));
            (value - at(column, row)).abs() <= printed.max(assembled)
        })
    }
}
