//! A study read field by field, for the page's form: one mistake does not hide what the other fields hold.

use super::cache::Cache;
use super::checked::Settings;
use super::problem::Problem;
use super::scheme::SelectedScheme;
use crate::error::{Error, Result};
use crate::study::{Study, fields::Key};
use std::sync::Arc;

/// As much of a study as could be read, and a message for each field that could not.
pub struct PartialSettings<P = Problem> {
    /// Fine, coarse and mixed.
    pub schemes: Vec<Option<Arc<SelectedScheme>>>,
    pub problem: Option<Arc<P>>,
    pub settings: Option<Settings<P>>,
    /// The entries of `compare`, once the settings are there.
    pub pins: Vec<String>,
    /// The study's own pair as such an entry.
    pub own_pin: String,
    pub example: String,
    /// Whether a scheme is an IMEX pair, so that the form asks for the explicit part.
    pub has_pair: bool,
    pub errors: Vec<Error>,
}

impl PartialSettings {
    /// Fails only if the study needs the engine.
    pub fn new(cache: &mut Cache, study: &Study) -> Result<Self> {
        let problem = cache.problem(study);
        Self::of(cache, study, problem, |cache| cache.settings(study))
    }
}

impl<P> PartialSettings<P> {
    pub(super) fn of(
        cache: &mut Cache,
        study: &Study,
        problem: Result<Arc<P>>,
        settings: impl FnOnce(&mut Cache) -> Result<Settings<P>>,
    ) -> Result<Self> {
        let mut read = Self {
            schemes: Vec::new(),
            problem: None,
            settings: None,
            pins: Vec::new(),
            own_pin: study.pin(),
            example: study.text(Key::Example).into(),
            has_pair: false,
            errors: Vec::new(),
        };
        for key in [Key::Fine, Key::Coarse, Key::Mixed] {
            let is_used = key != Key::Mixed || study.text(Key::MixedSteps) != "0";
            let scheme = is_used.then(|| read.or_error(cache.scheme(study, key))).flatten();
            read.schemes.push(scheme);
        }
        read.has_pair = read.schemes.iter().flatten().any(|selected| selected.scheme.explicit.is_some());
        read.problem = read.or_error(problem);
        if read.problem.is_some() {
            read.settings = read.or_error(settings(cache));
        }
        if read.settings.is_some() {
            read.pins = study.pins()?.into_iter().map(|(pin, _)| pin.into()).collect();
        }
        read.or_error(study.hierarchies());
        read.or_error(study.sweeps());
        read.or_error(study.steps());
        read.errors.iter().find(|error| error.needs_engine()).cloned().map_or(Ok(read), Err)
    }

    /// The value, or else none and the error kept, if it is the first of its field.
    pub fn or_error<T>(&mut self, result: Result<T>) -> Option<T> {
        let is_new =
            |error: &Error| self.errors.iter().all(|known| (known.kind, known.field) != (error.kind, error.field));
        self.errors.extend(result.as_ref().err().filter(|error| is_new(error)).cloned());
        result.ok()
    }
}
