//! NumPy's `.npy` and `.npz` (NEP 1, "A simple file format for NumPy arrays"), and the sparse matrices of SciPy's `save_npz`.

use super::archive::Members;
use super::bytes::{Cursor, Encoding, Stored, compressed, damaged, dense};
use crate::error::{Error, Result, quoted};
use crate::input::spectrum::data::{RawMatrix, too_many_axes};
use crate::input::spectrum::variables::Variable;

/// An `.npy` file, parted into its header's fields and its data.
struct NpyFile<'a> {
    /// Such as `<f8`.
    dtype: &'a str,
    by_columns: bool,
    shape: Vec<usize>,
    data: &'a [u8],
}

impl<'a> NpyFile<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor::new(bytes, false);
        let version = cursor.take(8)?[6];
        let length = cursor.whole(if version == 1 { 2 } else { 4 })?;
        let unreadable = || damaged("its NumPy header cannot be read");
        let header = std::str::from_utf8(cursor.take(length)?).map_err(|_| unreadable())?;
        let after = |key: &str| {
            header.split_once(&format!("'{key}':")).map(|(_, rest)| rest.trim_start()).ok_or_else(unreadable)
        };
        let sizes = after("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(unreadable)?.0;
        let shape = sizes.split(',').map(|size| size.trim_matches([' ', 'L'])).filter(|size| !size.is_empty());
        Ok(Self {
            dtype: after("descr")?.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("a record"),
            by_columns: match after("fortran_order")? {
                order if order.starts_with("True") => true,
                order if order.starts_with("False") => false,
                _ => return Err(unreadable()),
            },
            shape: shape.map(|size| size.parse().map_err(|_| unreadable())).collect::<Result<_>>()?,
            data: cursor.rest,
        })
    }

    fn numbers(&self) -> Result<Stored<'a>> {
        let encoding = match (self.dtype.get(1..2), self.dtype.get(2..).and_then(|size| size.parse().ok())) {
            (Some("f"), Some(size @ (4 | 8))) => Encoding::Float(size),
            (Some("c"), Some(size @ (8 | 16))) => Encoding::Complex(size),
            (Some("i"), Some(size @ (1 | 2 | 4 | 8))) => Encoding::Signed(size),
            (Some("u"), Some(size @ (1 | 2 | 4 | 8))) => Encoding::Unsigned(size),
            _ => {
                let advice = "save it as float64 or complex128, and a sparse matrix with scipy.sparse.save_npz";
                return Err(Error::new(format!(
                    "the array's type is {}, which is not read: {advice}",
                    quoted(self.dtype)
                )));
            }
        };
        let count = self.shape.iter().fold(1usize, |count, &size| count.saturating_mul(size));
        let mut cursor = Cursor::new(self.data, self.dtype.starts_with('>'));
        let numbers = cursor.numbers(count, encoding)?;
        if cursor.rest.is_empty() { Ok(numbers) } else { Err(damaged("it has more entries than its header says")) }
    }
}

pub fn array(name: String, bytes: &[u8]) -> Result<Variable<'_>> {
    let file = NpyFile::new(bytes)?;
    if file.dtype.get(1..2) == Some("O") && !name.is_empty() {
        let cause = "NumPy pickled it, as np.savez does with a sparse matrix. Save that with scipy.sparse.save_npz";
        return Ok(Variable::unreadable(name, cause));
    }
    let shape = match file.shape[..] {
        [] => Some((1, 1)),
        [length] => Some((length, 1)),
        [rows, columns] => Some((rows, columns)),
        _ => None,
    };
    Ok(Variable::new(name, shape, move |wanted, remarks| {
        let (shape, numbers) = (shape.ok_or_else(too_many_axes)?, file.numbers()?);
        dense(shape, file.by_columns, &|n| numbers.get(n))?.into_data(wanted, remarks)
    }))
}

pub fn variables(members: &Members) -> Result<Vec<Variable<'_>>> {
    let has = |wanted: &str| members.iter().any(|(name, _)| name == wanted);
    if has("shape") && has("data") && (has("format") || has("indptr")) {
        return Ok(vec![Variable::new(String::new(), None, |wanted, remarks| {
            sparse(members)?.into_data(wanted, remarks)
        })]);
    }
    members.iter().map(|(name, bytes)| array(name.clone(), bytes)).collect()
}

fn sparse(members: &Members) -> Result<RawMatrix> {
    let file = |wanted: &str| {
        let found = members.iter().find(|(name, _)| name == wanted);
        NpyFile::new(&found.ok_or_else(|| damaged(&format!("its sparse matrix has no {}", quoted(wanted))))?.1)
    };
    let numbers = |name: &str| file(name)?.numbers();
    let format: String =
        file("format")?.data.iter().filter(|&&byte| byte != 0).take(8).map(|&byte| char::from(byte)).collect();
    let (shape, values, sizes) = (numbers("shape")?, numbers("data")?, file("data")?.shape);
    if shape.len() != 2 {
        return Err(if shape.len() > 2 {
            too_many_axes()
        } else {
            Error::new("the sparse array has one axis: save it as a dense vector")
        });
    }
    let mut matrix = RawMatrix::new(shape.index(0)?, shape.index(1)?)?;
    let (rows, columns) = (matrix.rows, matrix.columns);
    match (format.as_str(), sizes.as_slice()) {
        ("csr", _) => {
            compressed(numbers("indptr")?, numbers("indices")?, rows, |i, j, n| matrix.add(i, j, values.get(n)?))?
        }
        ("csc", _) => {
            compressed(numbers("indptr")?, numbers("indices")?, columns, |j, i, n| matrix.add(i, j, values.get(n)?))?
        }
        ("bsr", &[_, height @ (1..), width @ (1..)]) => {
            compressed(numbers("indptr")?, numbers("indices")?, rows / height, |i, j, n| {
                let block = height.saturating_mul(width);
                let column = |m: usize| j.saturating_mul(width).saturating_add(m % width);
                (0..block).try_for_each(|m| {
                    matrix.add(
                        i * height + m / width,
                        column(m),
                        values.get(n.saturating_mul(block).saturating_add(m))?,
                    )
                })
            })?
        }
        ("coo", _) => {
            let (down, across, offset) = match numbers("coords") {
                Ok(both) => (both, both, values.len()),
                Err(_) => (numbers("row")?, numbers("col")?, 0),
            };
            (0..values.len())
                .try_for_each(|n| matrix.add(down.index(n)?, across.index(offset + n)?, values.get(n)?))?;
        }
        ("dia", &[_, length @ (1..)]) => {
            let offsets = numbers("offsets")?;
            for n in (0..values.len()).filter(|n| n % length < columns) {
                let row = (n % length) as f64 - offsets.get(n / length)?.re;
                (0.0..rows as f64)
                    .contains(&row)
                    .then(|| matrix.add(row as usize, n % length, values.get(n)?))
                    .transpose()?;
            }
        }
        _ => return Err(damaged(&format!("its sparse matrix has the unknown format {}", quoted(&format)))),
    }
    Ok(matrix)
}
