//! CHOLMOD's triplets: a line with the rows, the columns and the number of entries, and then a line for each entry. A fourth
//! number that is not 0 says that one triangle of a symmetric matrix is stored.

use super::data::{Mirror, RawMatrix, Remarks};
use super::numbers::NumberRows;
use crate::error::{Error, Result};
use crate::numeric::Complex;

/// None unless the first row gives the sizes of the others. A square table is a matrix.
pub fn read(table: &NumberRows, remarks: &mut Remarks) -> Option<Result<RawMatrix>> {
    let [(_, first @ (3 | 4)), (_, width @ (3 | 4)), ..] = table.rows[..] else { return None };
    let is_square = first == width && table.rows.len() == width;
    (!is_square && !table.is_nested && !table.has_complex_notation && table.rows[1..].iter().all(|row| row.1 == width))
        .then_some(())?;
    let ((head, rest), count) = (table.values.split_at(first), table.rows.len() - 1);
    let entries = || rest.chunks_exact(width);
    let is_within = |x: Complex, size: Complex| x.re.fract() == 0.0 && (0.0..=size.re).contains(&x.re);
    let fits = head.iter().all(|x| x.re.fract() == 0.0) && head[2].re == count as f64;
    (fits && entries().all(|entry| is_within(entry[0], head[0]) && is_within(entry[1], head[1]))).then_some(())?;
    let base = usize::from(entries().all(|entry| entry[0].re > 0.0 && entry[1].re > 0.0));
    let mirror = head.get(3).filter(|kind| kind.re != 0.0).map(|_| (|x| x.conj()) as Mirror);
    if mirror.is_some()
        && entries().any(|entry| entry[0].re < entry[1].re)
        && entries().any(|entry| entry[0].re > entry[1].re)
    {
        return Some(Err(Error::new(
            "the size line says that one triangle is stored, but there are entries in both: make its fourth number 0",
        )));
    }
    let mirrored = if mirror.is_some() { " One triangle is stored, and was mirrored." } else { "" };
    remarks.notes.push(format!("The first line was read as the sizes, and the others as row, column and value, with rows that count from {base}.{mirrored}"));
    Some(RawMatrix::new(head[0].re as usize, head[1].re as usize).and_then(|mut matrix| {
        for entry in entries() {
            let value = Complex::new(entry[2].re, entry.get(3).map_or(0.0, |im| im.re));
            matrix.add_mirrored(entry[0].re as usize - base, entry[1].re as usize - base, value, mirror)?;
        }
        Ok(matrix)
    }))
}
