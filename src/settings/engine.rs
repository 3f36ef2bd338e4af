//! What only the engine module can do.

use super::data::OperatorData;
use crate::error::{Error, Result};
use crate::problem::models;
use crate::study::Study;

/// The parts that are large. The page's first module is built without them, and hands a study that
/// needs one to the second.
#[derive(Clone, Copy)]
pub struct Engine {
    pub load: fn(&Study) -> Result<OperatorData>,
    pub star: fn(usize) -> Vec<f64>,
}

impl Engine {
    pub const FULL: Self = Self { load: OperatorData::new, star: models::stored_star };

    pub fn need(engine: Option<Self>) -> Result<Self> {
        engine.ok_or_else(|| Error::of("engine", "this study needs the engine module"))
    }
}
