//! What every reader of spectra and matrices returns, and the limits that they share.

use crate::error::{Error, Result};
use crate::numeric::{Complex, format::counted, sparse::Sparse};

/// Of a file, and of what a compressed one inflates to.
pub const MAX_BYTES: usize = 64 << 20;
pub const MAX_EIGENVALUES: usize = 1_000_000;
const MAX_ENTRIES: usize = 10_000_000;
/// Squares and products of larger numbers would overflow.
pub const LARGEST_VALUE: f64 = 1e100;

/// Gives an entry from the one across the diagonal.
pub type Mirror = fn(Complex) -> Complex;

/// The numbers of a file.
#[derive(Debug)]
pub enum Data {
    Eigenvalues(Vec<Complex>),
    Matrix(RawMatrix),
}

/// What the numbers are for, which settles a doubtful shape such as two rows of two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    ListOrSquare,
    Square,
    Rectangle,
}

/// What the user should know about how their data was read.
#[derive(Debug, Default)]
pub struct Remarks {
    /// The choices made where it could be read in more than one way.
    pub notes: Vec<String>,
    /// The numbers that were left out.
    pub warnings: Vec<String>,
    /// The name of the variable that was read last, and that of a mass matrix beside it in its file.
    pub variable: String,
    pub mass_beside: Option<String>,
}

/// A matrix as a file gives it: of any shape, and perhaps complex.
#[derive(Clone, Debug)]
pub struct RawMatrix {
    pub rows: usize,
    pub columns: usize,
    /// Those that are not zero, with their row and column from 0.
    entries: Vec<(usize, usize, Complex)>,
    is_complex: bool,
}

pub fn too_many() -> Error {
    Error::new("there are more than a million eigenvalues, which is the limit")
}

pub fn too_many_axes() -> Error {
    Error::new("the array has more than two axes: save one vector of eigenvalues, or one matrix, of it")
}

pub fn not_square(rows: usize, columns: usize) -> Error {
    Error::new(format!("the matrix is not square: it has {} and {}", counted(rows, "row"), counted(columns, "column")))
}

impl RawMatrix {
    /// With no entries yet. The sizes may come from a damaged header, and nothing is allocated for them.
    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        match (rows.min(columns), rows.max(columns)) {
            (0, _) => Err(Error::new("the array is empty")),
            (1, length) if length > MAX_EIGENVALUES => Err(too_many()),
            (_, ..=MAX_EIGENVALUES) => Ok(Self { rows, columns, entries: Vec::new(), is_complex: false }),
            _ => Err(Error::new("the matrix has more than a million rows, which is the limit")),
        }
    }

    pub fn add(&mut self, row: usize, column: usize, value: Complex) -> Result<()> {
        let (rows, columns, position) = (self.rows, self.columns, (row.saturating_add(1), column.saturating_add(1)));
        if row >= rows || column >= columns {
            return Err(Error::new(format!("the entry {position:?} lies outside the {rows} × {columns} matrix")));
        }
        if !(value.re.abs() <= LARGEST_VALUE && value.im.abs() <= LARGEST_VALUE) {
            return Err(Error::new(format!("the entry {position:?} is not a finite number below {LARGEST_VALUE:e}")));
        }
        self.is_complex |= value.im != 0.0;
        // A complex entry becomes four real ones.
        if self.entries.len() * if self.is_complex { 4 } else { 1 } >= MAX_ENTRIES {
            let limit = if self.is_complex { "2.5 million complex" } else { "ten million" };
            return Err(Error::new(format!("the matrix has more than {limit} entries, which is the limit")));
        }
        self.entries.extend((value != Complex::ZERO).then_some((row, column, value)));
        Ok(())
    }

    pub fn is_complex(&self) -> bool {
        self.is_complex
    }

    /// Adds an entry, and the one across the diagonal where only a triangle is stored.
    pub fn add_mirrored(&mut self, row: usize, column: usize, value: Complex, mirror: Option<Mirror>) -> Result<()> {
        self.add(row, column, value)?;
        mirror.filter(|_| row != column).map_or(Ok(()), |mirror| self.add(column, row, mirror(value)))
    }

    /// Whether it is triangular, and would make more sense mirrored. Transport by upwind differences is triangular by
    /// right, and is told apart by rows or columns that sum to zero as they are.
    pub fn looks_like_half(&self) -> bool {
        let (n, beside) = (self.rows, || self.entries.iter().filter(|entry| entry.0 != entry.1));
        if n < 3
            || n != self.columns
            || beside().any(|entry| entry.0 < entry.1) == beside().any(|entry| entry.0 > entry.1)
        {
            return false;
        }
        let [mut diagonal, mut rows, mut columns] = [(); 3].map(|()| vec![0.0; n]);
        for &(i, j, value) in &self.entries {
            if i == j {
                diagonal[i] += value.re
            } else {
                (rows[i], columns[j]) = (rows[i] + value.re, columns[j] + value.re)
            }
        }
        let mostly_cancel = |sum: &dyn Fn(usize) -> f64| {
            3 * (0..n).filter(|&i| (diagonal[i] + sum(i)).abs() < 1e-6 * diagonal[i].abs()).count() >= n
        };
        let could_be_definite = beside().all(|&(i, j, value)| value.norm_sqr() < diagonal[i] * diagonal[j]);
        let is_transport = mostly_cancel(&|i| rows[i]) || mostly_cancel(&|i| columns[i]);
        could_be_definite
            && !is_transport
            && (mostly_cancel(&|i| rows[i] + columns[i]) || n >= 8 && 2 * beside().count() >= 3 * n)
    }

    /// As a real matrix. With `as_complex` it acts on the real and imaginary part of each unknown, and is twice as large.
    pub fn real(&self, as_complex: bool) -> Sparse {
        let entries = self.entries.iter().copied();
        if !as_complex {
            return Sparse::rectangle(self.rows, self.columns, entries.map(|(i, j, value)| (i, j, value.re)).collect());
        }
        let block = |(i, j, Complex { re, im }): (usize, usize, Complex)| {
            [(2 * i, 2 * j, re), (2 * i, 2 * j + 1, -im), (2 * i + 1, 2 * j, im), (2 * i + 1, 2 * j + 1, re)]
        };
        Sparse::rectangle(2 * self.rows, 2 * self.columns, entries.flat_map(block).collect())
    }

    /// A vector is a list of eigenvalues, and so are two real columns.
    pub fn into_data(self, wanted: Wanted, remarks: &mut Remarks) -> Result<Data> {
        let Self { rows, columns, .. } = self;
        let is_two_columns = columns == 2 && rows > 2 && !self.is_complex();
        if wanted == Wanted::ListOrSquare && (rows.min(columns) == 1 || is_two_columns) {
            let mut values = vec![Complex::ZERO; rows.max(columns)];
            for (i, j, value) in self.entries {
                values[if is_two_columns { i } else { i + j }] +=
                    if is_two_columns && j == 1 { value * Complex::I } else { value };
            }
            remarks
                .notes
                .extend(is_two_columns.then(|| "The two columns were read as real and imaginary parts.".into()));
            return Ok(Data::Eigenvalues(values));
        }
        if rows == columns || wanted == Wanted::Rectangle {
            Ok(Data::Matrix(self))
        } else {
            Err(not_square(rows, columns))
        }
    }
}
