//! The variables of Octave's text files whose numbers are not simply their rows.

use super::data::{MAX_EIGENVALUES, RawMatrix, too_many, too_many_axes};
use super::numbers::scan;
use crate::error::{Error, Result, quoted};
use crate::numeric::Complex;

/// None for a variable whose rows are as they stand, and for any other text.
pub fn read(text: &str) -> Option<Result<RawMatrix>> {
    let header = |key: &str| {
        text.trim_start().lines().take(8).find_map(|line| line.strip_prefix("# ")?.strip_prefix(key)).map(str::trim)
    };
    let kind = header("type:")?;
    let values = || scan(text).map(|table| table.values);
    match header("ndims:") {
        _ if kind.ends_with("range") => Some(values().and_then(|values| range(&values))),
        _ if ["cell", "struct", "permutation"].iter().any(|word| kind.contains(word)) => {
            Some(Err(Error::new(format!(
                "this variable is of Octave's type {}, which is not read: save the matrix in it on its own",
                quoted(kind)
            ))))
        }
        Some("2") => Some(values().and_then(|values| by_columns(&values))),
        Some(_) => Some(Err(too_many_axes())),
        None => None,
    }
}

/// From its base, its limit and its increment.
fn range(values: &[Complex]) -> Result<RawMatrix> {
    let [base, limit, increment] = values else {
        return Err(Error::new("a range of Octave's has three numbers: its base, its limit and its increment"));
    };
    let count = (((limit.re - base.re) / increment.re * (1.0 + 4.0 * f64::EPSILON)).floor() + 1.0).max(0.0);
    let mut matrix = if count > MAX_EIGENVALUES as f64 { Err(too_many()) } else { RawMatrix::new(count as usize, 1) }?;
    (0..count as usize).try_for_each(|i| matrix.add(i, 0, base + i as f64 * increment))?;
    Ok(matrix)
}

/// From its two sizes, and then its entries.
fn by_columns(values: &[Complex]) -> Result<RawMatrix> {
    let misfit = || Error::new("the array's sizes do not fit its entries");
    let [rows, columns, entries @ ..] = values else { return Err(misfit()) };
    let mut matrix = RawMatrix::new(rows.re as usize, columns.re as usize)?;
    (matrix.rows.checked_mul(matrix.columns) == Some(entries.len())).then_some(()).ok_or_else(misfit)?;
    entries.iter().enumerate().try_for_each(|(n, &value)| matrix.add(n % matrix.rows, n / matrix.rows, value))?;
    Ok(matrix)
}
