//! The variables of a binary file. Every size in a header is held against the bytes that are there before it is used.
//!
//! gzip and zip are read by crates. The crates for `.npy` and `.mat` allocate what a header asks for, and none reads
//! MATLAB's sparse matrices, so those few headers are read here.

mod bytes;
mod matlab;
mod numpy;
mod petsc;

use super::data::{Data, MAX_BYTES};
use super::variables::Variable;
use crate::error::Result;
use crate::input::{stored::BinaryFormat, text::decode};
use bytes::{Cursor, damaged, inflated};
use flate2::read::MultiGzDecoder;

/// Finds the variables of a text, which a compressed file may hold.
pub type TextReader<'a> = &'a dyn Fn(&str) -> Vec<Variable<'_>>;
type Chooser<'a> = &'a mut dyn FnMut(Vec<Variable<'_>>) -> Result<Data>;

/// Hands the variables to `choose`. They borrow from data that is inflated here.
pub fn with_variables(bytes: &[u8], in_text: TextReader<'_>, choose: Chooser<'_>) -> Result<Data> {
    let is_packed = BinaryFormat::of(bytes) == Some(BinaryFormat::Gzip);
    let unpacked = is_packed.then(|| inflated(MultiGzDecoder::new(bytes), &mut { MAX_BYTES })).transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    match BinaryFormat::of(bytes) {
        Some(BinaryFormat::Npy) => choose(vec![numpy::array(String::new(), bytes)?]),
        Some(BinaryFormat::Npz) => choose(numpy::variables(&numpy::members(bytes)?)?),
        Some(BinaryFormat::Mat) => choose(matlab::variables(&matlab::arrays(bytes)?)?),
        Some(BinaryFormat::Petsc) => choose(petsc::variables(bytes)?),
        Some(BinaryFormat::Tar) => {
            let texts = tar_members(bytes)?;
            choose(texts.iter().flat_map(|(name, text)| named(name, in_text(text))).collect())
        }
        Some(BinaryFormat::Gzip) | None => choose(in_text(&decode(bytes)?)),
    }
}

fn named<'a>(file: &str, mut variables: Vec<Variable<'a>>) -> Vec<Variable<'a>> {
    variables.iter_mut().for_each(|variable| variable.name = format!("{file} {}", variable.name).trim().into());
    variables
}

/// The text files of an archive, as the SuiteSparse collection serves its matrices.
fn tar_members(bytes: &[u8]) -> Result<Vec<(String, String)>> {
    let (mut cursor, mut members) = (Cursor::new(bytes, false), Vec::new());
    while let header = cursor.take(512)?
        && header[0] != 0
    {
        let field = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_matches(['\0', ' ']).to_owned();
        let size = usize::from_str_radix(&field(&header[124..136]), 8).map_err(|_| damaged("a size is no number"))?;
        let content = cursor.take(size)?;
        cursor.take(size.next_multiple_of(512) - size)?;
        let name = field(&header[..100]).rsplit('/').next().unwrap_or_default().to_owned();
        members.extend(decode(content).ok().filter(|_| matches!(header[156], b'0' | 0)).map(|text| (name, text)));
    }
    Ok(members)
}
