//! A study holds only text, so a binary file is kept in it as base64 under a heading. Links and study files then carry it
//! like any other text.

use super::text::decode;
use crate::error::{Error, Result};
use base64::{Engine, engine::general_purpose::STANDARD};

const HEADING: &str = "pintscope binary file, base64\n";

/// The binary formats of spectra and matrices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BinaryFormat {
    Gzip,
    Tar,
    Npy,
    /// NumPy's `.npz` is one.
    Zip,
    Mat,
    Petsc,
}

/// Spreadsheets and other documents are zip files too, and begin with one of these members.
fn is_document(zip: &[u8]) -> bool {
    let name = zip.get(26..).unwrap_or_default();
    ["[Content_Types]", "mimetype", "xl/", "_rels/", "docProps/", "word/", "META-INF/"]
        .iter()
        .any(|start| name.starts_with(start.as_bytes()))
        || name.len() < 100
}

impl BinaryFormat {
    /// By the first bytes of a file.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        // PETSc's numbers for a matrix and a vector, as an integer of 32 or 64 bits.
        let petsc = bytes.strip_prefix(&[0; 4]).unwrap_or(bytes);
        Some(match bytes {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Self::Npy,
            [b'P', b'K', 3, 4, rest @ ..] if !is_document(rest) => Self::Zip,
            _ if bytes.starts_with(b"MATLAB 5.0 MAT-file") => Self::Mat,
            _ if matches!(petsc, [0, 0x12, 0x7b, 0x50 | 0x4e, ..]) => Self::Petsc,
            _ if bytes.get(257..262) == Some(b"ustar") => Self::Tar,
            _ => return None,
        })
    }
}

/// The text that stands for a file of eigenvalues or a matrix.
pub fn data_as_text(bytes: &[u8]) -> Result<String> {
    match BinaryFormat::of(bytes) {
        Some(_) => Ok(format!("{HEADING}{}", STANDARD.encode(bytes))),
        None => decode(bytes),
    }
}

/// The file that a text stands for. None if it is just a text.
pub fn binary_file(text: &str) -> Option<Result<Vec<u8>>> {
    let damaged = |_| Error::new("the stored binary file is cut off or changed: open the file again");
    text.strip_prefix(HEADING).map(|encoded| STANDARD.decode(encoded.trim()).map_err(damaged))
}
