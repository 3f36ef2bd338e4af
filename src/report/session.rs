//! What is kept from one report to the next.

use super::outcome::Outcome;
use crate::error::Result;
use crate::examples::paper;
use crate::settings::cache::{Cache, Memo};
use crate::settings::{checked::Settings, engine::Engine};
use crate::study::Study;
use std::rc::Rc;

/// The work on a series of studies. Each keystroke on the page makes a new study, most of which is as before.
pub struct Session {
    pub cache: Cache,
    outcomes: Memo<Vec<Outcome>>,
}

impl Session {
    pub fn new(engine: Option<Engine>) -> Self {
        Self { cache: Cache::new(engine), outcomes: Memo::default() }
    }

    pub fn settings(&mut self, study: &Study) -> Result<Settings> {
        let settings = self.cache.settings(study)?;
        paper::example(settings.example())?;
        Ok(settings)
    }

    /// The forecast for every method of every pair, kept while only the display changes.
    pub fn outcomes(&mut self, settings: &Settings) -> Result<Rc<Vec<Outcome>>> {
        self.outcomes.get(settings.forecast_fields(), || Outcome::all(settings))
    }
}
