//! Numbers from bytes, with no read past the end.

use crate::error::{Error, Result};
use crate::input::spectrum::data::RawMatrix;
use crate::numeric::Complex;
use std::io::Read;

pub fn damaged(cause: &str) -> Error {
    Error::new(format!("the file is damaged or cut off: {cause}"))
}

/// All that a decompressor gives, within the `room` that is left of the limit.
pub fn inflated(reader: impl Read, room: &mut usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(*room as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|_| damaged("its compressed data cannot be inflated"))?;
    let too_large = || Error::new("the data inflates to more than 64 MB, which is the limit");
    *room = room.checked_sub(bytes.len()).ok_or_else(too_large)?;
    Ok(bytes)
}

/// How one number is stored, each with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
    /// Two floats.
    Complex(usize),
}

impl Encoding {
    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size) | Self::Complex(size)) = self;
        size
    }
}

/// The bytes of a file that are not yet read.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    pub is_big_endian: bool,
}

/// A run of numbers in a file.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    bytes: Cursor<'a>,
    encoding: Encoding,
}

impl<'a> Cursor<'a> {
    pub fn new(rest: &'a [u8], is_big_endian: bool) -> Self {
        Self { rest, is_big_endian }
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let (taken, rest) =
            self.rest.split_at_checked(count).ok_or_else(|| damaged("it ends before its header says"))?;
        self.rest = rest;
        Ok(taken)
    }

    pub fn numbers(&mut self, count: usize, encoding: Encoding) -> Result<Stored<'a>> {
        let rest = self.take(count.saturating_mul(encoding.size()))?;
        Ok(Stored { bytes: Self { rest, ..*self }, encoding })
    }

    /// A size or an index of so many bytes.
    pub fn whole(&mut self, size: usize) -> Result<usize> {
        self.numbers(1, Encoding::Unsigned(size))?.index(0)
    }

    fn bits(&self, at: usize, size: usize) -> u64 {
        let (bytes, push) = (self.rest[at..at + size].iter(), |bits: u64, byte: &u8| bits << 8 | u64::from(*byte));
        if self.is_big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) }
    }

    fn float(&self, at: usize, size: usize) -> f64 {
        let bits = self.bits(at, size);
        if size == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }
}

impl Stored<'_> {
    pub fn len(&self) -> usize {
        self.bytes.rest.len() / self.encoding.size()
    }

    pub fn get(&self, i: usize) -> Result<Complex> {
        if i >= self.len() {
            return Err(damaged("it has fewer entries than its header says"));
        }
        let (bytes, at) = (self.bytes, i * self.encoding.size());
        Ok(match self.encoding {
            Encoding::Unsigned(size) => (bytes.bits(at, size) as f64).into(),
            Encoding::Signed(size) => {
                (((bytes.bits(at, size) << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64).into()
            }
            Encoding::Float(size) => bytes.float(at, size).into(),
            Encoding::Complex(size) => Complex::new(bytes.float(at, size / 2), bytes.float(at + size / 2, size / 2)),
        })
    }

    pub fn index(&self, i: usize) -> Result<usize> {
        Some(self.get(i)?.re)
            .filter(|x| *x >= 0.0)
            .map(|x| x as usize)
            .ok_or_else(|| damaged("a size or an index is negative"))
    }
}

/// The nth stored value of a matrix.
pub type Values<'a> = &'a dyn Fn(usize) -> Result<Complex>;

pub fn dense((rows, columns): (usize, usize), by_columns: bool, value: Values<'_>) -> Result<RawMatrix> {
    let mut matrix = RawMatrix::new(rows, columns)?;
    for n in 0..rows.saturating_mul(columns) {
        let (i, j) = if by_columns { (n % rows, n / rows) } else { (n / columns, n % columns) };
        matrix.add(i, j, value(n)?)?;
    }
    Ok(matrix)
}

/// The entries of a matrix in compressed rows or columns, each as its line, its index within that, and its number.
pub fn compressed(
    starts: Stored<'_>,
    indices: Stored<'_>,
    lines: usize,
    mut visit: impl FnMut(usize, usize, usize) -> Result<()>,
) -> Result<()> {
    for line in 0..lines {
        let (start, end) = (starts.index(line)?, starts.index(line + 1)?);
        if start > end || line == 0 && start > 0 {
            return Err(damaged("the rows of its sparse matrix are out of order"));
        }
        (start..end).try_for_each(|n| visit(line, indices.index(n)?, n))?;
    }
    Ok(())
}
