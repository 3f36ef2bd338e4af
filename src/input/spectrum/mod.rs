//! From text to eigenvalues or a matrix.

mod data;
mod listing;
mod market;
mod numbers;

use crate::error::{Error, Place, Result};
use crate::numeric::{Complex, format::counted, sparse::Sparse};
pub use data::{Data, MAX_EIGENVALUES};
use data::{not_square, too_many};
use numbers::NumberRows;

pub const MAX_BYTES: usize = 64 << 20;
#[derive(Debug)]
pub struct DataReading {
    pub data: Data,
    pub notes: Vec<String>,
}

/// `as_matrix` settles the one doubtful shape, two rows of two numbers.
pub fn read(text: &str, as_matrix: bool) -> Result<DataReading> {
    if text.len() > MAX_BYTES {
        return Err(Error::new("the data is larger than 64 MB, which is the limit"));
    }
    let mut notes = Vec::new();
    let data = match market::read(text).or_else(|| listing::read(text, &mut notes)) {
        Some(data) => data?,
        None => interpret(numbers::scan(text)?, as_matrix, &mut notes)?,
    };
    match &data {
        Data::Eigenvalues(values) if values.len() > MAX_EIGENVALUES => Err(too_many()),
        _ => Ok(DataReading { data, notes }),
    }
}

fn interpret(mut table: NumberRows, as_matrix: bool, notes: &mut Vec<String>) -> Result<Data> {
    let Some(&(_, width)) = table.rows.first() else {
        return Err(Error::new("no numbers were found: give eigenvalues, one to a line, or a square matrix"));
    };
    let height = table.rows.len();
    let is_real = table.values.iter().all(|value| value.im == 0.0) && !table.has_complex_notation;
    let ragged = table.rows.iter().position(|row| row.1 != width);
    let column = |j: usize| table.values.iter().skip(j).step_by(width).copied();
    let heading = |words: &[&str]| {
        table.heading.iter().position(|name| {
            words.iter().any(|word| name.split(|c: char| !c.is_alphabetic()).any(|part| part == *word))
        })
    };
    let named_parts = heading(&["re", "real", "realpart"]).zip(heading(&["im", "imag", "imaginary", "imagpart"]));
    let counts_rows = |start: f64| {
        width > 1
            && height > 2
            && ragged.is_none()
            && column(0).zip(0..).all(|(value, i)| value == Complex::from(start + f64::from(i)))
    };
    let is_numbered = (counts_rows(0.0) || counts_rows(1.0)) && (width != height || !table.heading.is_empty());

    if table.is_flat_list || height == 1 && !as_matrix {
        if height == 1 && width == 2 && is_real && !table.is_flat_list {
            notes.push(
                "The two numbers were read as two real eigenvalues. Write one complex eigenvalue as 1+2i.".into(),
            );
        }
        return Ok(Data::Eigenvalues(table.values));
    }
    if let Some(row) = ragged {
        // A long list wrapped over lines ends with a short one.
        if !is_real || row + 1 == height && table.rows[row].1 < width && width > 2 && height != width && !as_matrix {
            notes.extend(
                is_real.then(|| {
                    "The lines differ in length, so they were read as one wrapped list of eigenvalues.".into()
                }),
            );
            return Ok(Data::Eigenvalues(table.values));
        }
        let (line, length) = table.rows[row];
        return Err(Error::at(
            Place { line, column: 1 },
            format!("this row has {}, but the first has {width}", counted(length, "number")),
        ));
    }
    let has_errors = heading(&["ax", "error", "residual"]).is_some();
    let first = usize::from(is_numbered && (width > 2 || !table.heading.is_empty() || !is_real));
    let pairs = |re: usize, im: usize| column(re).zip(column(im)).map(|(re, im)| Complex::new(re.re, im.re)).collect();
    if let Some((re, im)) = named_parts.filter(|_| table.heading.len() <= width && is_real) {
        let unnamed = width - table.heading.len();
        return Ok(Data::Eigenvalues(pairs(re + unnamed.min(first), im + unnamed.min(first))));
    }
    let size = width - first;
    if size == height
        && !has_errors
        && (size != 2 || as_matrix || table.is_nested)
        && (first == 0 || !table.heading.is_empty())
    {
        if !table.values.iter().all(|value| value.im == 0.0) {
            return Err(Error::new(
                "this is a square array of complex numbers: only real matrices are read, so give its eigenvalues, one to a line",
            ));
        }
        let entries = table.values.iter().enumerate().filter(|(i, value)| value.re != 0.0 && i % width >= first);
        return Ok(Data::Matrix(Sparse::new(
            size,
            entries.map(|(i, value)| (i / width, i % width - first, value.re)).collect(),
        )));
    }
    if first == 1 {
        notes.push("The first column only counts the rows, and was left out.".into());
    }
    match width - first - usize::from(has_errors && width > 1) {
        _ if as_matrix => Err(not_square(height, width)),
        1 => Ok(Data::Eigenvalues(column(first).collect())),
        2 if is_real => {
            let other_reading = if height == 2 { " Write a 2 × 2 matrix in nested brackets." } else { "" };
            notes.push(format!("The two columns were read as real and imaginary parts.{other_reading}"));
            Ok(Data::Eigenvalues(pairs(first, first + 1)))
        }
        _ if !is_real && !table.is_nested => Ok(Data::Eigenvalues(std::mem::take(&mut table.values))),
        _ => Err(not_square(height, width)),
    }
}
