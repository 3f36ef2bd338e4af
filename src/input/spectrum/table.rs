//! What rows of numbers mean: a list of eigenvalues, their real and imaginary parts, a matrix, or its triplets.

use super::data::{Data, MAX_EIGENVALUES, RawMatrix, Remarks, Wanted, not_square};
use super::listing::enclosing;
use super::numbers::NumberRows;
use crate::error::{Error, Place, Result};
use crate::numeric::{Complex, format::counted};

/// What the text around the numbers says about them.
pub struct Hints {
    /// They are rows of (row, column, value), for MATLAB's `spconvert` or in Octave's text format.
    are_triplets: bool,
    /// The rows that a comment promises, as in PETSc's `% Size = 3 3`.
    rows: usize,
    had_labels: bool,
}

impl Hints {
    pub fn new(text: &str, had_labels: bool) -> Self {
        let size = |line: &str| {
            line.strip_prefix("% Size = ").or(line.strip_prefix("# rows: "))?.split_whitespace().next()?.parse().ok()
        };
        let rows = text.trim_start().lines().take(12).find_map(size).unwrap_or(0);
        Self { are_triplets: text.contains("spconvert") || text.contains("# type: sparse"), rows, had_labels }
    }
}

/// Rows of one length.
struct Columns<'a> {
    table: &'a NumberRows,
    width: usize,
    height: usize,
    is_real: bool,
}

pub fn interpret(table: NumberRows, hints: &Hints, wanted: Wanted, remarks: &mut Remarks) -> Result<Data> {
    remarks
        .warnings
        .extend(table.skipped_lines.iter().map(|line| format!("The numbers on line {line} were not used.")));
    let Some(&(_, width)) = table.rows.first() else {
        return Err(Error::new("no numbers were found: give eigenvalues, one to a line, or a square matrix"));
    };
    let (height, may_be_list) = (table.rows.len(), wanted == Wanted::ListOrSquare);
    let is_real = table.values.iter().all(|value| value.im == 0.0) && !table.has_complex_notation;
    let ragged = table.rows.iter().position(|row| row.1 != width);
    let columns = Columns { table: &table, width, height, is_real };
    if ragged.is_none() && columns.are_triplets(hints, wanted) {
        return columns.triplets(hints, wanted, remarks).map(Data::Matrix);
    }
    if table.is_flat_list && wanted != Wanted::Rectangle || height == 1 && may_be_list {
        if height == 1 && width == 2 && is_real && !table.is_flat_list {
            let note = "The two numbers were read as two real eigenvalues. Write one complex eigenvalue as 1+2i.";
            remarks.notes.push(note.into());
        }
        return Ok(Data::Eigenvalues(table.values));
    }
    let Some(row) = ragged else { return columns.data(hints, wanted, remarks) };
    let (line, length) = table.rows[row];
    // A long list wrapped over lines ends with a short one.
    let is_wrapped = row + 1 == height && length < width && width > 2 && height != width && may_be_list;
    if is_real && !is_wrapped {
        let message = format!("this row has {}, but the first has {width}", counted(length, "number"));
        return Err(Error::at(Place { line, column: 1 }, message));
    }
    let note = "The lines differ in length, so they were read as one wrapped list of eigenvalues.";
    remarks.notes.extend(is_real.then(|| note.into()));
    Ok(Data::Eigenvalues(table.values))
}

impl Columns<'_> {
    fn column(&self, j: usize) -> impl Iterator<Item = Complex> {
        self.table.values.iter().skip(j).step_by(self.width).copied()
    }

    /// The column whose heading has one of these words.
    fn headed(&self, words: &[&str]) -> Option<usize> {
        let has_word = |name: &String| name.split(|c: char| !c.is_alphabetic()).any(|part| words.contains(&part));
        self.table.heading.iter().position(has_word)
    }

    /// The columns of the real and the imaginary parts, where the heading names both.
    fn named_parts(&self) -> Option<(usize, usize)> {
        let parts = self.headed(&["re", "real", "realpart"]).zip(self.headed(&["im", "imag", "imaginary", "imagpart"]));
        parts.filter(|_| self.table.heading.len() <= self.width && self.is_real)
    }

    /// Unless the text says so, two columns of indices that span a square matrix show it. Three rows of three are a matrix.
    fn are_triplets(&self, hints: &Hints, wanted: Wanted) -> bool {
        let is_index =
            |x: Complex| x.im == 0.0 && x.re.fract() == 0.0 && (0.0..=MAX_EIGENVALUES as f64).contains(&x.re);
        if !(3..=4).contains(&self.width) || !self.column(0).chain(self.column(1)).all(is_index) {
            return false;
        }
        let last = |j: usize| self.column(j).map(|x| x.re).fold(0.0, f64::max);
        let is_likely = self.width == 3
            && self.height != 3
            && self.height > 1
            && last(0) == last(1)
            && self.named_parts().is_none();
        hints.are_triplets || is_likely && wanted != Wanted::Rectangle && !self.table.is_nested
    }

    fn triplets(&self, hints: &Hints, wanted: Wanted, remarks: &mut Remarks) -> Result<RawMatrix> {
        let base = usize::from(self.column(0).chain(self.column(1)).all(|index| index.re > 0.0));
        remarks.notes.push(format!(
            "The lines were read as row, column and value of a sparse matrix, whose rows count from {base}."
        ));
        let entry = |row: &[Complex]| {
            (
                row[0].re as usize - base,
                row[1].re as usize - base,
                row[2] + row.get(3).map_or(Complex::ZERO, |im| im * Complex::I),
            )
        };
        enclosing(self.table.values.chunks_exact(self.width).map(entry).collect(), hints.rows, wanted)
    }

    /// Whether the first column only counts the rows.
    fn is_numbered(&self, hints: &Hints) -> bool {
        let has_words = !self.table.heading.is_empty() || hints.had_labels;
        let counts_from =
            |start: u32| self.column(0).zip(start..).all(|(value, i)| value == Complex::from(f64::from(i)));
        let is_long = self.width > 1 && (self.height > 2 || hints.had_labels);
        let could_be_data = self.width == self.height || self.width == 2 && self.is_real;
        is_long && (counts_from(0) || counts_from(1)) && (has_words || !could_be_data)
    }

    fn pairs(&self, re: usize, im: usize) -> Data {
        Data::Eigenvalues(self.column(re).zip(self.column(im)).map(|(re, im)| Complex::new(re.re, im.re)).collect())
    }

    /// Without the `first` so many columns.
    fn matrix(&self, first: usize) -> Result<Data> {
        let mut matrix = RawMatrix::new(self.height, self.width - first)?;
        for (i, row) in self.table.values.chunks_exact(self.width).enumerate() {
            row[first..].iter().enumerate().try_for_each(|(j, &value)| matrix.add(i, j, value))?;
        }
        Ok(Data::Matrix(matrix))
    }

    fn data(&self, hints: &Hints, wanted: Wanted, remarks: &mut Remarks) -> Result<Data> {
        let Self { table, width, height, is_real } = *self;
        if wanted == Wanted::Rectangle {
            return self.matrix(0);
        }
        let (first, has_errors) =
            (usize::from(self.is_numbered(hints)), self.headed(&["ax", "error", "residual"]).is_some());
        if let Some((re, im)) = self.named_parts() {
            let unnamed = (width - table.heading.len()).min(first);
            let note = "The columns headed as real and imaginary parts were read, and the other columns were not.";
            remarks.notes.extend((width > 2 + first).then(|| note.into()));
            return Ok(self.pairs(re + unnamed, im + unnamed));
        }
        let is_square = width - first == height && !has_errors && (first == 0 || !table.heading.is_empty());
        if is_square && (height != 2 || wanted == Wanted::Square || table.is_nested) {
            return self.matrix(first);
        }
        remarks.notes.extend((first == 1).then(|| "The first column only counts the rows, and was left out.".into()));
        remarks
            .notes
            .extend((has_errors && width > 1).then(|| "The last column holds errors, and was left out.".into()));
        match width - first - usize::from(has_errors && width > 1) {
            _ if wanted == Wanted::Square => Err(not_square(height, width)),
            1 => Ok(Data::Eigenvalues(self.column(first).collect())),
            2 if is_real => {
                let other_reading = if height == 2 { " Write a 2 × 2 matrix in nested brackets." } else { "" };
                remarks.notes.push(format!("The two columns were read as real and imaginary parts.{other_reading}"));
                Ok(self.pairs(first, first + 1))
            }
            _ if !is_real && !table.is_nested => Ok(Data::Eigenvalues(table.values.clone())),
            _ => Err(not_square(height, width)),
        }
    }
}
