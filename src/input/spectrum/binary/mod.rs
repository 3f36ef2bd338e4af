//! The variables of a binary file. Every size in a header is held against the bytes that are there before it is used.
//!
//! gzip and zip are read by crates. The crates for `.npy` and `.mat` allocate what a header asks for, and none reads
//! MATLAB's sparse matrices, so those few headers are read here.

mod archive;
mod bytes;
mod matlab;
mod numpy;
mod petsc;

use super::data::{Data, MAX_BYTES};
use super::variables::{Variable, holds_number};
use crate::error::{Error, Result};
use crate::input::{stored::BinaryFormat, text::decode};
use archive::Members;
use bytes::inflated;
use flate2::read::MultiGzDecoder;

/// Enough for a compressed file in a compressed archive.
const MAX_DEPTH: usize = 4;
/// The members of an archive that are no data, whatever numbers they hold.
const NO_DATA: [&str; 9] = [".png", ".jpg", ".jpeg", ".gif", ".svg", ".pdf", ".md", ".html", ".ds_store"];

/// Finds the variables of a text, which a compressed file may hold.
pub type TextReader<'a> = &'a dyn Fn(&str) -> Vec<Variable<'_>>;
type Chooser<'a> = &'a mut dyn FnMut(Vec<Variable<'_>>) -> Result<Data>;

/// A file, with all that is compressed in it inflated.
enum OpenFile {
    Text(String),
    Npy(Vec<u8>),
    Npz(Members),
    Mat(matlab::MatArrays),
    Petsc(Vec<u8>),
    /// Each member under its whole path.
    Archive(Vec<(String, Result<OpenFile>)>),
}

impl OpenFile {
    /// `room` is what may still be inflated.
    fn new(bytes: Vec<u8>, room: &mut usize, depth: usize) -> Result<Self> {
        let of_members = |members: Members, room: &mut usize| {
            let is_data = |(path, _): &(String, Vec<u8>)| {
                !path.contains("/._")
                    && !path.starts_with("._")
                    && !NO_DATA.iter().any(|ending| path.to_lowercase().ends_with(ending))
            };
            Self::Archive(
                members
                    .into_iter()
                    .filter(is_data)
                    .map(|(path, bytes)| (path, Self::new(bytes, room, depth + 1)))
                    .collect(),
            )
        };
        Ok(match BinaryFormat::of(&bytes) {
            _ if depth > MAX_DEPTH => return Err(Error::new("archives are nested too deeply here: unpack them")),
            Some(BinaryFormat::Gzip) => Self::new(inflated(MultiGzDecoder::new(&bytes[..]), room)?, room, depth + 1)?,
            Some(BinaryFormat::Npy) => Self::Npy(bytes),
            Some(BinaryFormat::Mat) => Self::Mat(matlab::arrays(&bytes, room)?),
            Some(BinaryFormat::Petsc) => Self::Petsc(bytes),
            Some(BinaryFormat::Tar) => of_members(archive::of_tar(&bytes)?, room),
            Some(BinaryFormat::Zip) => match archive::of_zip(&bytes, room)? {
                members if members.iter().all(|(path, _)| path.ends_with(".npy")) => Self::Npz(
                    members.into_iter().map(|(path, bytes)| (path.trim_end_matches(".npy").into(), bytes)).collect(),
                ),
                members => of_members(members, room),
            },
            None => Self::Text(decode(&bytes)?),
        })
    }

    fn variables<'a>(&'a self, in_text: TextReader<'_>) -> Result<Vec<Variable<'a>>> {
        let of_member = |(path, file): &'a (String, Result<Self>)| match file
            .as_ref()
            .map_err(Error::clone)
            .and_then(|file| file.variables(in_text))
        {
            _ if matches!(file, Ok(Self::Text(text)) if !text.lines().any(holds_number)) => Vec::new(),
            Ok(mut variables) => {
                variables
                    .iter_mut()
                    .for_each(|variable| variable.name = format!("{path} {}", variable.name).trim().into());
                variables
            }
            Err(error) => vec![Variable::unreadable(path.clone(), &error.message)],
        };
        match self {
            Self::Text(text) => Ok(in_text(text)),
            Self::Npy(bytes) => Ok(vec![numpy::array(String::new(), bytes)?]),
            Self::Npz(members) => numpy::variables(members),
            Self::Mat(arrays) => matlab::variables(arrays),
            Self::Petsc(bytes) => petsc::variables(bytes),
            Self::Archive(members) => Ok(members.iter().flat_map(of_member).collect()),
        }
    }
}

/// Hands the variables to `choose`. They borrow from data that is inflated here.
pub fn with_variables(bytes: Vec<u8>, in_text: TextReader<'_>, choose: Chooser<'_>) -> Result<Data> {
    choose(OpenFile::new(bytes, &mut { MAX_BYTES }, 0)?.variables(in_text)?)
}
