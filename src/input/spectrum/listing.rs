//! A sparse matrix as MATLAB and SciPy print it: `(row, column) value`, one entry to a line.

use super::data::{Data, LARGEST_VALUE, MAX_EIGENVALUES};
use crate::error::{Error, Place, Result};
use crate::numeric::sparse::{MatrixEntry, Sparse};

fn entry(line: &str) -> Option<MatrixEntry> {
    let (position, value) = line.trim().strip_prefix('(')?.split_once(')')?;
    let (row, column) = position.split_once(',')?;
    let index = |text: &str| text.trim().parse().ok().filter(|&index| index <= MAX_EIGENVALUES);
    Some((index(row)?, index(column)?, value.trim().parse().ok().filter(|value: &f64| value.abs() <= LARGEST_VALUE)?))
}

/// None if no entry comes within the first lines.
pub fn read(text: &str, notes: &mut Vec<String>) -> Option<Result<Data>> {
    let first = text.lines().take(12).position(|line| entry(line).is_some())?;
    let factor = text.lines().take(first).find_map(|line| line.trim().strip_suffix('*')?.trim().parse::<f64>().ok());
    let factor = factor.filter(|factor| factor.abs() <= 1e30).unwrap_or(1.0);
    let lines = text.lines().zip(1..).skip(first).filter(|(line, _)| !["", ">>", ">>>"].contains(&line.trim()));
    let message = "this is not “(row, column) value” like the lines above it. If the print-out leaves entries out, save the matrix as a Matrix Market file";
    let entries = lines.map(|(text, line)| entry(text).ok_or_else(|| Error::at(Place { line, column: 1 }, message)));
    Some(entries.collect::<Result<Vec<_>>>().map(|entries| {
        let base = usize::from(entries.iter().all(|entry| entry.0.min(entry.1) > 0));
        let size = entries.iter().map(|entry| entry.0.max(entry.1)).max().unwrap_or(base) + 1 - base;
        notes.push(format!("The lines were read as the entries of a sparse matrix, whose rows count from {base}."));
        Data::Matrix(Sparse::new(
            size,
            entries.into_iter().map(|(i, j, value)| (i - base, j - base, factor * value)).collect(),
        ))
    }))
}
