//! A sparse matrix as programs print it: `(row, column) value` in MATLAB and SciPy, and `row 0: (column, value) …` in PETSc.

use super::data::{MAX_EIGENVALUES, RawMatrix, Remarks, Wanted};
use super::numbers::one_value;
use crate::error::{Error, Place, Result};
use crate::numeric::Complex;

type ListedEntry = (usize, usize, Complex);

fn index(text: &str) -> Option<usize> {
    text.trim().parse().ok().filter(|&index| index <= MAX_EIGENVALUES)
}

fn entry(line: &str) -> Option<ListedEntry> {
    let (position, value) = line.trim().strip_prefix('(')?.split_once(')')?;
    let (row, column) = position.split_once(',')?;
    Some((index(row)?, index(column)?, one_value(value)?))
}

/// The row's number, and its entries.
fn petsc_row(line: &str) -> Option<(usize, Vec<ListedEntry>)> {
    let (row, rest) = line.trim().strip_prefix("row ")?.split_once(':')?;
    let row = index(row)?;
    let entry = |text: &str| {
        let (column, value) = text.trim().strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
        Some((row, index(column)?, one_value(&value.replace(" i", "i"))?))
    };
    Some((row, rest.trim().split_inclusive(')').map(entry).collect::<Option<_>>()?))
}

/// None if no entry comes within the first lines.
pub fn read(text: &str, wanted: Wanted, remarks: &mut Remarks) -> Option<Result<RawMatrix>> {
    let blank = text.lines().take_while(|line| line.trim().is_empty()).count();
    let is_petsc =
        |line: &str| line.trim_start().starts_with("row ") && line.contains(": (") || petsc_row(line).is_some();
    let first = text.lines().take(blank + 12).position(|line| entry(line).is_some() || is_petsc(line))?;
    let (heading, rest): (Vec<_>, _) = (text.lines().take(first).collect(), text.lines().zip(1..).skip(first));
    let mut lines = rest.filter(|(line, _)| !["", ">>", ">>>"].contains(&line.trim())).peekable();
    let mut above = heading
        .iter()
        .zip(1..)
        .filter(|(line, _)| line.contains(['[', '{']) && line.contains('.') && !line.ends_with("}:"));
    remarks.warnings.extend(above.next().map(|(_, line)| format!("The numbers on line {line} were not used.")));
    Some(match lines.peek() {
        Some((line, _)) if is_petsc(line) => of_petsc(lines, heading.iter().any(|line| line.contains("sbaij")), wanted),
        _ => of_entries(lines, &heading, wanted, remarks),
    })
}

/// The smallest matrix that holds some entries, and has at least so many rows.
pub fn enclosing(entries: Vec<ListedEntry>, rows: usize, wanted: Wanted) -> Result<RawMatrix> {
    let (rows, columns) =
        entries.iter().fold((rows, 0), |(rows, columns), entry| (rows.max(entry.0 + 1), columns.max(entry.1 + 1)));
    let size = rows.max(columns);
    let mut matrix =
        if wanted == Wanted::Rectangle { RawMatrix::new(rows, columns) } else { RawMatrix::new(size, size) }?;
    entries.into_iter().try_for_each(|(i, j, value)| matrix.add(i, j, value))?;
    Ok(matrix)
}

fn of_entries<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
    heading: &[&str],
    wanted: Wanted,
    remarks: &mut Remarks,
) -> Result<RawMatrix> {
    let factor =
        heading.iter().find_map(|line| line.trim().strip_suffix('*')?.trim().parse::<f64>().ok()).unwrap_or(1.0);
    let message = "this is not “(row, column) value” like the lines above it. If the print-out leaves entries out, save the matrix as a Matrix Market file";
    let entries = lines.map(|(text, line)| entry(text).ok_or_else(|| Error::at(Place { line, column: 1 }, message)));
    let entries = entries.collect::<Result<Vec<_>>>()?;
    let base = usize::from(entries.iter().all(|entry| entry.0.min(entry.1) > 0));
    remarks.notes.push(format!("The lines were read as the entries of a sparse matrix, whose rows count from {base}."));
    enclosing(entries.into_iter().map(|(i, j, value)| (i - base, j - base, factor * value)).collect(), 0, wanted)
}

/// PETSc's symmetric type prints only the upper triangle.
fn of_petsc<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
    is_upper_triangle: bool,
    wanted: Wanted,
) -> Result<RawMatrix> {
    let (mut entries, mut rows) = (Vec::new(), 0);
    for (text, line) in lines {
        let message = format!("this is not “row {rows}: (column, value) …”, which should come next");
        let (_, row) = petsc_row(text)
            .filter(|(row, _)| *row == rows)
            .ok_or_else(|| Error::at(Place { line, column: 1 }, message))?;
        entries.extend(row);
        rows += 1;
    }
    if is_upper_triangle && entries.iter().all(|entry| entry.0 <= entry.1) {
        let lower: Vec<_> =
            entries.iter().filter(|entry| entry.0 < entry.1).map(|&(i, j, value)| (j, i, value)).collect();
        entries.extend(lower);
    }
    let matrix = enclosing(entries, rows, wanted)?;
    if matrix.rows > rows {
        return Err(Error::new(format!(
            "there are {rows} rows but {} columns: the print-out seems to be cut off",
            matrix.columns
        )));
    }
    Ok(matrix)
}
