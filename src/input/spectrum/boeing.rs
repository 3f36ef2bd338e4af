//! Harwell-Boeing and Rutherford-Boeing files (Duff, Grimes and Lewis, "The Rutherford-Boeing Sparse Matrix Collection", 1997).
//!
//! After a title come the counts of lines, then the type and the sizes, and then the Fortran formats of the three parts:
//! the start of each column, the row of each entry, and the values.

use super::data::{Mirror, RawMatrix, Remarks};
use crate::error::{Error, Place, Result, quoted};
use crate::numeric::Complex;

/// The three letters of the type, and the rows, the columns and the entries.
fn sizes(line: &str) -> Option<([u8; 3], [usize; 3])> {
    let mut words = line.split_whitespace();
    let kind: [u8; 3] = words.next()?.to_ascii_lowercase().as_bytes().try_into().ok()?;
    let is_kind = b"rcipq".contains(&kind[0]) && b"suhzr".contains(&kind[1]) && b"ae".contains(&kind[2]);
    let mut size = || words.next()?.parse().ok();
    Some((kind, [size()?, size()?, size()?])).filter(|_| is_kind)
}

/// The width of a field in a format such as `16I5` or `1P,4D20.12`.
fn width(format: &str) -> Option<usize> {
    let after = &format[format.find(|c: char| "IEDFG".contains(c.to_ascii_uppercase()))? + 1..];
    after.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok().filter(|&width| width > 0)
}

fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()).ok()
}

/// So many numbers from the next lines. Fields that fill their width touch, and are then parted by it.
fn part<'a>(lines: &mut impl Iterator<Item = (&'a str, usize)>, count: usize, width: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    while values.len() < count {
        let (text, line) = lines
            .next()
            .ok_or_else(|| Error::new("the Harwell-Boeing file ends before its header says: it seems to be cut off"))?;
        let fields =
            text.trim_end().as_bytes().chunks(width).map(|field| std::str::from_utf8(field).unwrap_or_default().trim());
        let found =
            fields.map(number).collect::<Option<Vec<_>>>().or_else(|| text.split_whitespace().map(number).collect());
        let fail = |message: String| Error::at(Place { line, column: 1 }, message);
        values.extend(found.ok_or_else(|| {
            fail(format!("{} is not a line of numbers in the format of the header", quoted(text.trim())))
        })?);
        if values.len() > count {
            return Err(fail("there are more numbers here than the Harwell-Boeing header says".into()));
        }
    }
    Ok(values)
}

/// None if the text has no such header.
pub fn read(text: &str, remarks: &mut Remarks) -> Option<Result<RawMatrix>> {
    let head: Vec<_> = text.lines().take(16).collect();
    let at = (1..head.len().saturating_sub(1))
        .find(|&i| sizes(head[i]).is_some() && head[i + 1].trim_start().starts_with('('))?;
    let widths: Vec<_> = head[at + 1].split(')').filter_map(width).collect();
    // A fifth count says that right-hand sides follow the matrix, and one more line of the header describes those.
    let has_sides = head[at - 1].split_whitespace().nth(4).is_some_and(|count| count != "0");
    let mut lines = text.lines().zip(1..).skip(at + 2 + usize::from(has_sides));
    let matrix = sizes(head[at]).map(|(kind, sizes)| body(kind, sizes, &widths, &mut lines));
    let has_digits = |(text, _): &(&str, usize)| text.contains(|c: char| c.is_ascii_digit());
    let stray = text
        .lines()
        .zip(1..)
        .take(at.saturating_sub(2))
        .find(has_digits)
        .or(lines.find(has_digits).filter(|_| !has_sides));
    remarks.warnings.extend(stray.map(|(_, line)| format!("The numbers from line {line} were not used.")));
    matrix
}

fn body<'a>(
    kind: [u8; 3],
    [rows, columns, count]: [usize; 3],
    widths: &[usize],
    mut lines: impl Iterator<Item = (&'a str, usize)>,
) -> Result<RawMatrix> {
    let (mut matrix, per_entry) = (RawMatrix::new(rows, columns)?, if kind[0] == b'c' { 2 } else { 1 });
    let [of_starts, of_rows, of_values] = match (kind, widths) {
        ([b'p' | b'q', ..], _) => {
            return Err(Error::new(
                "this Harwell-Boeing file is a pattern: it says where the entries are, but not their values",
            ));
        }
        ([.., b'e'], _) => {
            return Err(Error::new(
                "this Harwell-Boeing file holds element matrices, which are not read: assemble them",
            ));
        }
        (_, &[starts, rows, values, ..]) => [starts, rows, values],
        _ => return Err(Error::new("the Fortran formats in the Harwell-Boeing header cannot be read")),
    };
    let mirror: Option<Mirror> = match kind[1] {
        b's' => Some(|x| x),
        b'h' => Some(|x| x.conj()),
        b'z' => Some(|x| -x),
        _ => None,
    };
    let (starts, indices) = (part(&mut lines, columns + 1, of_starts)?, part(&mut lines, count, of_rows)?);
    let values = part(&mut lines, count * per_entry, of_values)?;
    let is_index = |x: &f64| *x >= 1.0 && x.fract() == 0.0;
    if starts[0] != 1.0
        || starts[columns] != count as f64 + 1.0
        || !starts.is_sorted()
        || !starts.iter().chain(&indices).all(is_index)
    {
        return Err(Error::new("the indices of the Harwell-Boeing file do not fit its header"));
    }
    for (column, ends) in starts.windows(2).enumerate() {
        for n in ends[0] as usize - 1..ends[1] as usize - 1 {
            let value = Complex::new(values[n * per_entry], if per_entry == 2 { values[2 * n + 1] } else { 0.0 });
            matrix.add_mirrored(indices[n] as usize - 1, column, value, mirror)?;
        }
    }
    Ok(matrix)
}
