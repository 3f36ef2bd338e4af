//! What is kept from one report to the next.

use super::outcome::Outcome;
use crate::advice::mends::Judge;
use crate::error::Result;
use crate::examples::list;
use crate::forecast::answer::{Forecast, Question};
use crate::forecast::bound;
use crate::mgrit::method::Method;
use crate::problem::{spectrum::Spectrum, system::System};
use crate::settings::cache::{Cache, Memo};
use crate::settings::checked::Settings;
use crate::settings::engine::{Engine, Share};
use crate::study::{Study, fields::Key};
use std::sync::Arc;

/// The work on a series of studies. Each keystroke on the page makes a new study, most of which is as before.
pub struct Session {
    pub cache: Cache,
    quick: Memo<Option<Vec<Outcome>>>,
    whole: Memo<Vec<Outcome>>,
}

/// The outcome of every method of every pair, in that order, as far as they are known.
#[derive(Clone)]
pub enum Outcomes {
    /// From closed forms alone. None where a method has no closed form.
    Quick(Arc<Option<Vec<Outcome>>>),
    Whole(Arc<Vec<Outcome>>),
}

impl Outcomes {
    /// Empty while nothing is known.
    pub fn all(&self) -> &[Outcome] {
        match self {
            Self::Quick(outcomes) => outcomes.as_deref().unwrap_or_default(),
            Self::Whole(outcomes) => outcomes,
        }
    }

    /// Those of the study's own pair.
    pub fn own(&self) -> &[Outcome] {
        &self.all()[..self.all().partition_point(|outcome| outcome.pair == 0)]
    }

    /// Whether `Session::whole_outcomes` has more to say.
    pub fn is_provisional(&self) -> bool {
        self.all().is_empty() || self.all().iter().any(|outcome| outcome.forecast.is_provisional)
    }
}

/// Each method, with the place of its pair and its own place in that.
fn methods(settings: &Settings) -> Vec<(usize, usize, &Method)> {
    let pairs = settings.compared_pairs().iter().enumerate();
    pairs.flat_map(|(i, pair)| pair.methods.iter().enumerate().map(move |(j, method)| (i, j, method))).collect()
}

impl Session {
    pub fn new(engine: Option<Engine>) -> Self {
        Self { cache: Cache::new(engine), quick: Memo::default(), whole: Memo::default() }
    }

    pub fn settings(&mut self, study: &Study) -> Result<Settings> {
        let settings = self.cache.settings(study)?;
        list::example(settings.example())?;
        Ok(settings)
    }

    /// What is known at once: the whole outcomes if they have been worked out, and otherwise the closed forms.
    pub fn outcomes(&mut self, settings: &Settings) -> Result<Outcomes> {
        if let Some(whole) = self.whole.known(&settings.forecast_fields()) {
            return Ok(Outcomes::Whole(whole));
        }
        let quick = || {
            let (question, cycles, mut outcomes) = (settings.question()?, settings.cycles()?, Vec::new());
            if cycles > 1 && question.steps.is_none() {
                return Err(Key::Cycles.error("the norm of several cycles needs a number of steps"));
            }
            for (pair, index, method) in methods(settings) {
                let forecast = bound::forecast(method, question)?.filter(|_| cycles == 1);
                outcomes.push(forecast.map(|forecast| Outcome::new(settings, pair, index, forecast)).transpose()?);
            }
            Ok(outcomes.into_iter().collect())
        };
        self.quick.get(settings.forecast_fields(), quick).map(Outcomes::Quick)
    }

    /// With the norms that have no closed form. They are kept while only the display changes.
    pub fn whole_outcomes(&mut self, settings: &Settings, progress: Share<'_>) -> Result<Outcomes> {
        let known = self.outcomes(settings)?;
        if !known.is_provisional() {
            return Ok(known);
        }
        let (engine, question, cycles) = (Engine::need(self.cache.engine)?, settings.question()?, settings.cycles()?);
        let methods = methods(settings);
        let outcome = |(done, &(pair, index, method)): (usize, &(usize, usize, &Method))| {
            let mut progress = |share: f64| progress((done as f64 + share) / methods.len() as f64);
            progress(0.0);
            let forecast = (engine.forecast)(method, question, &mut progress)?;
            let steps = question.steps.filter(|_| cycles > 1);
            let of_cycles =
                steps.map(|steps| (engine.norm_of_cycles)(method, question.system, steps, cycles)).transpose()?;
            Ok(Outcome { of_cycles, ..Outcome::new(settings, pair, index, forecast)? })
        };
        self.whole
            .get(settings.forecast_fields(), || methods.iter().enumerate().map(outcome).collect())
            .map(Outcomes::Whole)
    }
}

impl Judge for Session {
    fn reaches_tolerance(&self, method: &Method, spectrum: &Spectrum, steps: usize, tolerance: f64) -> Result<bool> {
        Ok((Engine::need(self.cache.engine)?.reaches_tolerance)(method, spectrum, steps, tolerance))
    }

    fn has_stable_eigenvalues(&self, method: &Method, system: &System) -> Result<bool> {
        Ok((Engine::need(self.cache.engine)?.unstable_eigenvalues)(method, system).is_none())
    }

    fn forecast(&self, method: &Method, question: Question<'_>) -> Result<Forecast> {
        match bound::forecast(method, question)? {
            Some(whole) if !whole.is_provisional => Ok(whole),
            _ => (Engine::need(self.cache.engine)?.forecast)(method, question, &mut |_| {}),
        }
    }
}
