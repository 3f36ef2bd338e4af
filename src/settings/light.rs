//! Which studies are so little work that the page can do it between a keystroke and the next frame.

use crate::input::catalogue::CATALOGUE;
use crate::study::{Study, fields::Key};

/// The fields that may differ from their defaults: those checked below, and those that cost the bounds nothing.
const FREE: [Key; 16] = {
    use Key::*;
    [
        Fine, Coarse, K, Relax, Spectrum, Dt, Tol, Focus, Zoom, Watch, Example, Stepper, Initial, Seed, Schedule,
        Processors,
    ]
};
const LONGEST_VALUE: usize = 100;
const MOST_METHODS: usize = 16;
/// Beyond it, φ is no longer computed in batches.
const LARGEST_K: usize = 256;
/// The order conditions multiply beyond it, as they do for an IMEX pair.
const HIGHEST_ORDER: u32 = 4;

fn is_small_scheme(name: &str) -> bool {
    let listing = CATALOGUE.iter().find(|listing| listing.id == name && !listing.is_pair());
    listing.and_then(|listing| listing.header("order")?.parse().ok()).is_some_and(|order: u32| order <= HIGHEST_ORDER)
}

/// Whether the study is a few plain two-level methods with small built-in schemes, on an interval of the real axis.
/// It is told from the text alone, before any of that work is done.
pub fn is_light(study: &Study) -> bool {
    let has_few_methods = || {
        let (Ok(hierarchies), Ok(sweeps)) = (study.hierarchies(), study.sweeps()) else { return false };
        hierarchies.len() * sweeps.len() <= MOST_METHODS
            && hierarchies.iter().all(|factors| matches!(factors[..], [k] if k <= LARGEST_K))
    };
    study.only(&FREE) == *study
        && FREE.iter().all(|&key| study.as_typed(key).len() <= LONGEST_VALUE)
        && study.text(Key::Spectrum).split(':').next() == Some("real")
        && is_small_scheme(study.text(Key::Fine))
        && (study.text(Key::Coarse) == Key::Coarse.default_value() || is_small_scheme(study.text(Key::Coarse)))
        && has_few_methods()
}
