//! PETSc's binary matrices and vectors, as its manual page of `MatLoad` describes them.

use super::bytes::{Cursor, Encoding, Stored, damaged, dense};
use crate::error::{Error, Result};
use crate::input::spectrum::data::RawMatrix;
use crate::input::spectrum::variables::Variable;
use std::collections::BTreeSet;

const MATRIX: usize = 1_211_216;
const VECTOR: usize = 1_211_214;

/// A file does not say whether PETSc was built for real or complex numbers. Only one of the two ends each object where the
/// next begins. Single precision is not read, since a file that is cut off could pass for it.
pub fn variables(bytes: &[u8]) -> Result<Vec<Variable<'_>>> {
    let index = if bytes.starts_with(&[0; 4]) { 8 } else { 4 };
    let all = |scalar: Encoding| {
        let (mut cursor, mut found) = (Cursor::new(bytes, true), Vec::new());
        while !cursor.rest.is_empty() {
            found.push(object(&mut cursor, found.len() + 1, index, scalar)?);
        }
        Ok(found)
    };
    let doubted = |error| {
        if all(Encoding::Float(4)).is_ok() { other_precision("is cut off, or is in single precision") } else { error }
    };
    all(Encoding::Float(8)).or_else(|error| all(Encoding::Complex(16)).map_err(|_| error)).map_err(doubted)
}

fn other_precision(finding: &str) -> Error {
    Error::new(format!(
        "this PETSc file {finding}, which is not read: write it from a build in double precision, or as text with MatView"
    ))
}

/// A complex number in single precision is as long as a double, and a real one in quadruple precision as long as a complex
/// double. Taken for those, their later halves give them away, unless all of these are zero.
fn check_precision(values: Stored<'_>, scalar: Encoding) -> Result<()> {
    let mut sample = (0..values.len().min(4096)).map(|n| values.get(n)).collect::<Result<Vec<_>>>()?;
    if scalar == Encoding::Complex(16) {
        sample.retain(|x| x.re != 0.0);
        let is_wild = |x: f64| x != 0.0 && !(1e-60..1e60).contains(&x.abs());
        let is_quadruple =
            sample.iter().all(|x| (0.5..4.0).contains(&x.re.abs())) && sample.iter().any(|x| is_wild(x.im));
        return if is_quadruple { Err(other_precision("seems to be in quadruple precision")) } else { Ok(()) };
    }
    let halves: BTreeSet<_> = sample.iter().map(|x| x.re.to_bits() as u32).filter(|&half| half << 1 != 0).collect();
    // By chance, the later half of a double is a float of usual size one time in three, and a round one hardly ever.
    let are_floats = halves.iter().all(|&half| (1e-12..1e12).contains(&f32::from_bits(half).abs()));
    let is_evident = halves.len() >= 12 || halves.len() >= 2 && halves.iter().all(|half| half.trailing_zeros() >= 16);
    if are_floats && is_evident {
        Err(other_precision("seems to hold complex numbers in single precision"))
    } else {
        Ok(())
    }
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
            check_precision(values, scalar)?;
            dense(shape, false, &|n| values.get(n))?.into_data(wanted, remarks)
        }));
    };
    let (lengths, indices) =
        (cursor.numbers(rows, Encoding::Signed(index))?, cursor.numbers(count, Encoding::Signed(index))?);
    let values = cursor.numbers(count, scalar)?;
    Ok(Variable::new(name, Some(shape), move |wanted, remarks| {
        check_precision(values, scalar)?;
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
