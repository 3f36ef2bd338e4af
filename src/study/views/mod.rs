//! The reports: one for each view of the page, and for each command.

pub mod advice;
pub mod bound;
pub mod code;
pub mod curves;
mod families;
pub mod inputs;
pub mod levels;
pub mod mends;
pub mod plane;
pub mod scheme;
pub mod simulation;
pub mod spectrum;
mod verdict;

use crate::mgrit::method::Method;

/// "k = 4, FCF"
pub fn method_label(method: &Method) -> String {
    format!("k = {}, {}", method.hierarchy(), method.relaxation())
}
