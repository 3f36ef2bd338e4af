//! How an export, a caption or a printed result points back to its study.

use serde::{Deserialize, Serialize};
use std::fmt;

/// The study's link, unless that would pass on a matrix or a list of eigenvalues.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Citation(pub Option<String>);

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_deref().unwrap_or("the link is left out, since it would hold the study's data"))
    }
}

impl Citation {
    /// With the link as `marked` sets it.
    pub fn with(&self, marked: impl FnOnce(&str) -> String) -> String {
        self.0.as_deref().map_or_else(|| self.to_string(), marked)
    }
}
