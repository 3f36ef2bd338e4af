//! PETSc's binary matrices and vectors, as its manual page of `MatLoad` describes them.

use super::bytes::{Cursor, Encoding, damaged, dense};
use crate::error::Result;
use crate::input::spectrum::data::RawMatrix;
use crate::input::spectrum::variables::Variable;

const MATRIX: usize = 1_211_216;
const VECTOR: usize = 1_211_214;

/// A file does not say whether PETSc was built for real or complex numbers. Only one of the two ends each object where the
/// next begins. Single precision is not tried, since a file that is cut off could pass for it.
pub fn variables(bytes: &[u8]) -> Result<Vec<Variable<'_>>> {
    let index = if bytes.starts_with(&[0; 4]) { 8 } else { 4 };
    let all = |scalar: Encoding| {
        let (mut cursor, mut found) = (Cursor::new(bytes, true), Vec::new());
        while !cursor.rest.is_empty() {
            found.push(object(&mut cursor, found.len() + 1, index, scalar)?);
        }
        Ok(found)
    };
    all(Encoding::Float(8)).or_else(|error| all(Encoding::Complex(16)).map_err(|_| error))
}

/// `index` is the size of an integer.
fn object<'a>(cursor: &mut Cursor<'a>, number: usize, index: usize, scalar: Encoding) -> Result<Variable<'a>> {
    let (class, rows) = (cursor.whole(index)?, cursor.whole(index)?);
    let (name, columns, count) = match class {
        VECTOR => ("Vec", 1, None),
        // A dense matrix has −1 for its number of entries.
        MATRIX => ("Mat", cursor.whole(index)?, cursor.numbers(1, Encoding::Signed(index))?.index(0).ok()),
        _ => return Err(damaged("it holds something that is no PETSc matrix or vector")),
    };
    let (name, shape) = (format!("{name}{number}"), (rows, columns));
    let Some(count) = count else {
        let values = cursor.numbers(rows.saturating_mul(columns), scalar)?;
        return Ok(Variable::new(name, Some(shape), move |wanted, remarks| {
            dense(shape, false, &|n| values.get(n))?.into_data(wanted, remarks)
        }));
    };
    let (lengths, indices) =
        (cursor.numbers(rows, Encoding::Signed(index))?, cursor.numbers(count, Encoding::Signed(index))?);
    let values = cursor.numbers(count, scalar)?;
    Ok(Variable::new(name, Some(shape), move |wanted, remarks| {
        let (mut matrix, mut n) = (RawMatrix::new(rows, columns)?, 0);
        for row in 0..rows {
            for _ in 0..lengths.index(row)? {
                matrix.add(row, indices.index(n)?, values.get(n)?)?;
                n += 1;
            }
        }
        if n == count {
            matrix.into_data(wanted, remarks)
        } else {
            Err(damaged("its rows do not add up to its entries"))
        }
    }))
}
