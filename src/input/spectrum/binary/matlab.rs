//! MATLAB's `.mat` files of version 5, which `-v6` and `-v7` write (MathWorks, "MAT-File Format").

use super::bytes::{Cursor, Encoding, Stored, compressed, damaged, dense, inflated};
use crate::error::{Error, Result};
use crate::input::spectrum::data::{MAX_BYTES, RawMatrix};
use crate::input::spectrum::variables::Variable;
use crate::numeric::Complex;
use flate2::read::ZlibDecoder;

/// The types of the data elements that hold an array, and another element compressed.
const ARRAY: usize = 14;
const COMPRESSED: usize = 15;
/// The classes of an array.
const STRUCTURE: usize = 2;
const SPARSE: usize = 5;
const NUMERIC: std::ops::RangeInclusive<usize> = 6..=15;

/// The content of each array of a file, inflated.
pub struct MatArrays {
    contents: Vec<Vec<u8>>,
    is_big_endian: bool,
}

/// The type and the content of the next data element.
fn element<'a>(cursor: &mut Cursor<'a>) -> Result<(usize, Cursor<'a>)> {
    let first = cursor.whole(4)?;
    // A small element has its size in the upper half of its type.
    let (kind, size, room) = match first >> 16 {
        0 => {
            let size = cursor.whole(4)?;
            (first, size, if first == COMPRESSED { size } else { size.saturating_add(7) / 8 * 8 })
        }
        size => (first & 0xffff, size.min(4), 4),
    };
    let content = Cursor { rest: cursor.take(size)?, ..*cursor };
    cursor.take((room.max(size) - size).min(cursor.rest.len()))?;
    Ok((kind, content))
}

fn numbers<'a>(cursor: &mut Cursor<'a>) -> Result<Stored<'a>> {
    let (kind, mut content) = element(cursor)?;
    let encoding = match kind {
        1 | 3 | 5 => Encoding::Signed(1 << (kind / 2)),
        2 | 4 | 6 => Encoding::Unsigned(1 << (kind / 2 - 1)),
        7 => Encoding::Float(4),
        9 => Encoding::Float(8),
        12 => Encoding::Signed(8),
        13 => Encoding::Unsigned(8),
        _ => return Err(damaged("an array has entries of an unknown type")),
    };
    content.numbers(content.rest.len() / encoding.size(), encoding)
}

fn name_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

pub fn arrays(bytes: &[u8]) -> Result<MatArrays> {
    let mut cursor = Cursor::new(bytes, bytes.get(126..128) == Some(b"MI"));
    let (mut contents, mut room) = (Vec::new(), MAX_BYTES);
    cursor.take(128)?;
    while !cursor.rest.is_empty() {
        contents.push(match element(&mut cursor)? {
            (ARRAY, content) => content.rest.to_vec(),
            (COMPRESSED, content) => {
                let plain = inflated(ZlibDecoder::new(content.rest), &mut room)?;
                element(&mut Cursor { rest: &plain, ..cursor })?.1.rest.to_vec()
            }
            _ => return Err(damaged("it holds something that is no variable")),
        });
    }
    Ok(MatArrays { contents, is_big_endian: cursor.is_big_endian })
}

/// The arrays of numbers, with those in the fields of a structure, such as SuiteSparse's `Problem.A`.
pub fn variables(arrays: &MatArrays) -> Result<Vec<Variable<'_>>> {
    let mut found = Vec::new();
    for content in &arrays.contents {
        collect(Cursor::new(content, arrays.is_big_endian), None, &mut found)?;
    }
    Ok(found)
}

/// A field of a structure has no name of its own, and is given its `path`.
fn collect<'a>(mut cursor: Cursor<'a>, path: Option<String>, found: &mut Vec<Variable<'a>>) -> Result<()> {
    let flags = if cursor.rest.is_empty() { 0 } else { numbers(&mut cursor)?.index(0)? };
    let (class, is_complex) = (flags & 0xff, flags & 0x800 != 0);
    if class != STRUCTURE && class != SPARSE && !NUMERIC.contains(&class) {
        return Ok(());
    }
    let sizes = numbers(&mut cursor)?;
    let shape = (sizes.index(0)?, sizes.index(1)?);
    let own_name = name_of(element(&mut cursor)?.1.rest);
    let name = path.unwrap_or(own_name);
    if class == STRUCTURE && shape == (1, 1) && name.matches('.').count() < 3 {
        let length = numbers(&mut cursor)?.index(0)?.max(1);
        for field in element(&mut cursor)?.1.rest.chunks(length) {
            collect(element(&mut cursor)?.1, Some(format!("{name}.{}", name_of(field))), found)?;
        }
    } else if class != STRUCTURE && !name.is_empty() {
        found.push(Variable::new(name, Some(shape), move |wanted, remarks| match sizes.len() {
            2 => matrix(cursor, shape, class == SPARSE, is_complex)?.into_data(wanted, remarks),
            count => {
                Err(Error::new(format!("the array has {count} dimensions: give a vector of eigenvalues or a matrix")))
            }
        }));
    }
    Ok(())
}

fn matrix(mut cursor: Cursor<'_>, shape: (usize, usize), is_sparse: bool, is_complex: bool) -> Result<RawMatrix> {
    let pattern = is_sparse.then(|| Ok::<_, Error>((numbers(&mut cursor)?, numbers(&mut cursor)?))).transpose()?;
    let (real, imaginary) = (numbers(&mut cursor)?, is_complex.then(|| numbers(&mut cursor)).transpose()?);
    let value =
        |n: usize| Ok(Complex::new(real.get(n)?.re, imaginary.map_or(Ok(Complex::ZERO), |part| part.get(n))?.re));
    let Some((indices, starts)) = pattern else {
        let fits = shape.0.checked_mul(shape.1) == Some(real.len());
        return if fits { dense(shape, true, &value) } else { Err(damaged("an array's sizes do not fit its entries")) };
    };
    let mut matrix = RawMatrix::new(shape.0, shape.1)?;
    compressed(starts, indices, shape.1, |j, i, n| matrix.add(i, j, value(n)?))?;
    Ok(matrix)
}
