//! What only the engine module can do.

use super::composite::Composite;
use super::data::{OperatorData, model_operator};
use super::given::{self, has_propagators};
use super::problem::{ModelWork, Problem};
use super::scheme::SelectedScheme;
use crate::advice::best_factor::FactorSearch;
use crate::error::{Error, Result};
use crate::forecast::answer::Question;
use std::sync::Arc;

use crate::problem::{models, range::numerical_range};
use crate::study::Study;

/// The parts that are large. The page's first module is built without them, and hands a study that
/// needs one to the second.
#[derive(Clone, Copy)]
pub struct Engine {
    pub read_scheme: fn(&str, bool) -> Result<SelectedScheme>,
    pub load: fn(&Study) -> Result<OperatorData>,
    pub composite: fn(&Study) -> Result<Composite>,
    pub problem_of_data: fn(&Study, Arc<OperatorData>) -> Result<Problem>,
    pub problem_of_parts: fn(&Study, Arc<Composite>) -> Result<Problem>,
    pub models: ModelWork,
    pub likely_factors: fn(FactorSearch<'_>, Question<'_>) -> Vec<usize>,
}

impl Engine {
    pub const FULL: Self = Self {
        read_scheme: SelectedScheme::of_text,
        load: OperatorData::new,
        composite: |study| if has_propagators(study)? { given::read(study) } else { Composite::new(study) },
        problem_of_data: Problem::of_data,
        problem_of_parts: Problem::of_composite,
        models: ModelWork { star: models::stored_star, operator: model_operator, range: numerical_range },
        likely_factors: |search, question| search.worth_judging(question),
    };

    pub fn need(engine: Option<Self>) -> Result<Self> {
        engine.ok_or_else(Error::for_engine)
    }
}
