//! MATLAB's `.mat` files of version 5, which `-v6` and `-v7` write (MathWorks, "MAT-File Format").

use super::bytes::{Cursor, Encoding, Stored, compressed, damaged, dense, inflated};
use crate::error::{Error, Result};
use crate::input::spectrum::data::{RawMatrix, too_many_axes};
use crate::input::spectrum::variables::Variable;
use crate::numeric::Complex;
use flate2::read::ZlibDecoder;

/// The types of the data elements that hold an array, and another element compressed.
const ARRAY: usize = 14;
const COMPRESSED: usize = 15;
/// The classes of an array.
const CELL: usize = 1;
const STRUCTURE: usize = 2;
const OBJECT: usize = 3;
const SPARSE: usize = 5;
const NUMERIC: std::ops::RangeInclusive<usize> = 6..=15;

/// An object of MATLAB's newer classes, such as a table or a GPU array.
const OPAQUE: usize = 17;
const MOST_NESTED: usize = 4;
const MOST_CELLS: usize = 64;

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

/// `room` is what may still be inflated.
pub fn arrays(bytes: &[u8], room: &mut usize) -> Result<MatArrays> {
    let mut cursor = Cursor::new(bytes, bytes.get(126..128) == Some(b"MI"));
    let mut contents = Vec::new();
    cursor.take(128)?;
    while !cursor.rest.is_empty() {
        contents.push(match element(&mut cursor)? {
            (ARRAY, content) => content.rest.to_vec(),
            (COMPRESSED, content) => {
                let plain = inflated(ZlibDecoder::new(content.rest), room)?;
                element(&mut Cursor { rest: &plain, ..cursor })?.1.rest.to_vec()
            }
            _ => return Err(damaged("it holds something that is no variable")),
        });
    }
    Ok(MatArrays { contents, is_big_endian: cursor.is_big_endian })
}

/// The arrays of numbers, with those in cells and in the fields of a structure, such as SuiteSparse's `Problem.A`.
pub fn variables(arrays: &MatArrays) -> Result<Vec<Variable<'_>>> {
    let mut found = Vec::new();
    for content in &arrays.contents {
        collect(Cursor::new(content, arrays.is_big_endian), None, 0, &mut found)?;
    }
    Ok(found)
}

/// A cell or a field of a structure has no name of its own, and is given its `path`.
fn collect<'a>(
    mut cursor: Cursor<'a>,
    path: Option<String>,
    depth: usize,
    found: &mut Vec<Variable<'a>>,
) -> Result<()> {
    const ON_ITS_OWN: &str = "Put the matrix into a variable of its own, and save that";
    let flags = if cursor.rest.is_empty() { 0 } else { numbers(&mut cursor)?.index(0)? };
    let (class, is_complex) = (flags & 0xff, flags & 0x800 != 0);
    if ![CELL, STRUCTURE, OBJECT, SPARSE, OPAQUE].contains(&class) && !NUMERIC.contains(&class) {
        return Ok(());
    }
    let sizes = (class != OPAQUE).then(|| numbers(&mut cursor)).transpose()?;
    let own_name = name_of(element(&mut cursor)?.1.rest);
    let name = path.unwrap_or(own_name);
    let Some(sizes) = sizes.filter(|_| class != OBJECT) else {
        found.push(Variable::unreadable(name, &format!("it is an object of MATLAB's. {ON_ITS_OWN}")));
        return Ok(());
    };
    let shape = (sizes.index(0)?, sizes.index(1)?);
    let count =
        (0..sizes.len()).try_fold(1usize, |count, axis| sizes.index(axis).map(|size| count.saturating_mul(size)))?;
    match class {
        _ if name.is_empty() => {}
        CELL | STRUCTURE if count > MOST_CELLS || depth == MOST_NESTED => {
            found.push(Variable::unreadable(name, &format!("it has too many cells or levels. {ON_ITS_OWN}")))
        }
        CELL => (1..=count)
            .try_for_each(|i| collect(element(&mut cursor)?.1, Some(format!("{name}{{{i}}}")), depth + 1, found))?,
        STRUCTURE => {
            let length = numbers(&mut cursor)?.index(0)?.max(1);
            let fields = element(&mut cursor)?.1.rest;
            for (i, field) in (1..=count).flat_map(|i| fields.chunks(length).map(move |field| (i, field))) {
                let index = if count > 1 { format!("({i})") } else { String::new() };
                collect(element(&mut cursor)?.1, Some(format!("{name}{index}.{}", name_of(field))), depth + 1, found)?;
            }
        }
        _ if sizes.len() > 2 => found.push(Variable::new(name, None, |_, _| Err(too_many_axes()))),
        _ => found.push(Variable::new(name, Some(shape), move |wanted, remarks| {
            matrix(cursor, shape, class == SPARSE, is_complex)?.into_data(wanted, remarks)
        })),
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
