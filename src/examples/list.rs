//! All the examples, and how one is found.

use super::example::Example;
use super::paper::PAPER;
use super::questions::{COARSE_GRIDS, QUESTIONS};
use crate::error::{Error, Result, quoted};
use crate::study::Study;

/// Each heading of the list, and its examples.
pub const GROUPS: [(&str, &[Example]); 3] =
    [("First questions", QUESTIONS), ("Other coarse grids", COARSE_GRIDS), ("The paper’s tables and figures", PAPER)];

pub fn all() -> impl Iterator<Item = &'static Example> {
    GROUPS.into_iter().flat_map(|group| group.1)
}

impl Study {
    /// An example by its name, such as `waves`, or a table or figure of the paper, as `table-2` or `tab:imp`.
    pub fn example(label: &str) -> Result<Self> {
        find(label)?.study()
    }
}

fn find(label: &str) -> Result<&'static Example> {
    let name = |example: &Example| match example.place {
        "" => example.label.to_owned(),
        place => place.to_lowercase().replace(' ', "-"),
    };
    let known = || all().map(name).collect::<Vec<_>>().join(", ");
    all()
        .find(|example| example.label == label || name(example) == label.to_lowercase().replace(' ', "-"))
        .ok_or_else(|| Error::of("example", format!("{} is not one of: {}", quoted(label), known())))
}

/// The example with this label, or none for a blank one.
pub fn example(label: &str) -> Result<Option<&'static Example>> {
    (!label.is_empty()).then(|| find(label)).transpose()
}
