//! The version that links and study files carry.

use crate::error::{Error, Result, quoted};

pub const VERSION: &str = "1";

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::of("link", format!("this link is damaged: {cause}"))
}

pub fn check_version(version: &str) -> Result<()> {
    match version.parse::<u32>() {
        _ if version == VERSION => Ok(()),
        Ok(2..) => {
            Err(Error::of("link", format!("this study is in format {version}, from a newer Pintscope than this one")))
        }
        _ => Err(damaged(format!("{} is not a format version", quoted(version)))),
    }
}
