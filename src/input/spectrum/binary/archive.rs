//! The files in a tar or a zip archive.

use super::bytes::{Cursor, damaged, inflated};
use crate::error::Result;

/// The whole path and the bytes of each file.
pub type Members = Vec<(String, Vec<u8>)>;

pub fn of_tar(bytes: &[u8]) -> Result<Members> {
    let (mut cursor, mut members, mut long_path) = (Cursor::new(bytes, false), Vec::new(), None);
    let field = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_matches(['\0', ' ']).to_owned();
    while let header = cursor.take(512)?
        && header[0] != 0
    {
        let size = usize::from_str_radix(&field(&header[124..136]), 8).map_err(|_| damaged("a size is no number"))?;
        let content = cursor.take(size)?;
        cursor.take(size.next_multiple_of(512) - size)?;
        // A long path has its folders in a field of their own, or is the content of the entry before.
        let folders = if &header[257..263] == b"ustar\0" { field(&header[345..500]) } else { String::new() };
        let path = long_path.take().unwrap_or_else(|| format!("{folders}/{}", field(&header[..100])));
        match header[156] {
            b'0' | 0 => members.push((path.trim_start_matches('/').trim_start_matches("./").into(), content.to_vec())),
            b'L' => long_path = Some(field(content)),
            b'x' => long_path = field(content).lines().find_map(|line| Some(line.split_once(" path=")?.1.to_owned())),
            _ => {}
        }
    }
    Ok(members)
}

/// `room` is what may still be inflated.
pub fn of_zip(bytes: &[u8], room: &mut usize) -> Result<Members> {
    let unreadable = |_| damaged("its list of arrays cannot be read");
    let (mut archive, mut members) =
        (zip::ZipArchive::new(std::io::Cursor::new(bytes)).map_err(unreadable)?, Vec::new());
    for i in 0..archive.len() {
        let file = archive.by_index(i).map_err(unreadable)?;
        if !file.is_dir() {
            members.push((String::from_utf8_lossy(file.name_raw()).into(), inflated(file, room)?));
        }
    }
    Ok(members)
}
