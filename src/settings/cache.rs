//! Turns a study into checked settings, and remembers the slow parts from one study to the next.

use super::checked::Settings;
use super::composite::{self, BY_THE_MODEL, Composite, second_operator};
use super::data::{self, OperatorData};
use super::engine::Engine;
use super::given::{self, has_propagators};
use super::model;
use super::pair::Pair;
use super::problem::{self, Problem};
use super::scheme::{SelectedScheme, Source};
use crate::error::{Error, Result};
use crate::problem::models::Model;
use crate::study::Study;
use crate::study::fields::{Key, PASTED};
use crate::study::usage::KeySet;
use std::sync::Arc;

/// Every keystroke in a pasted text makes a new scheme, so only this many are kept.
const KEPT_SCHEMES: usize = 120;

/// The last result of some work, the fields that it came from, and those of them that it read.
pub struct Memo<T>(Option<(Study, KeySet, Arc<T>)>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Memo<T> {
    pub fn known(&self, fields: &Study) -> Option<Arc<T>> {
        let (_, reads, value) = self.0.as_ref().filter(|(known, ..)| known == fields)?;
        fields.usage.note_all_read(*reads);
        Some(value.clone())
    }

    /// The kept result if it came from these fields, and otherwise a new one.
    pub fn get(&mut self, fields: Study, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        if let Some(value) = self.known(&fields) {
            return Ok(value);
        }
        // The old result may be large.
        self.0 = None;
        let (made, reads) = fields.usage.reads_of(make);
        Ok(self.0.insert((fields, reads, Arc::new(made?))).2.clone())
    }
}

/// Reads studies, and keeps the schemes and the problem that it has read.
#[derive(Default)]
pub struct Cache {
    pub engine: Option<Engine>,
    /// The address that links start with.
    pub site: String,
    /// What `focus=best` came to in the worker that made the verdict. It is empty in that worker.
    pub verdicts_focus: String,
    schemes: Vec<Arc<SelectedScheme>>,
    data: Memo<OperatorData>,
    composite: Memo<Composite>,
    problem: Memo<Problem>,
}

impl Cache {
    pub fn new(engine: Option<Engine>) -> Self {
        Self { engine, ..Self::default() }
    }

    /// A scheme of the catalogue.
    pub fn named(&mut self, name: &str) -> Result<Arc<SelectedScheme>> {
        self.kept_scheme(Source::Named(name.into()), false)
    }

    pub fn pasted(&mut self, text: &str) -> Result<Arc<SelectedScheme>> {
        self.kept_scheme(Source::Text(text.into()), false)
    }

    fn kept_scheme(&mut self, source: Source, embedded: bool) -> Result<Arc<SelectedScheme>> {
        if let Some(known) = self.schemes.iter().find(|known| known.source == source && known.embedded == embedded) {
            return Ok(known.clone());
        }
        if self.schemes.len() >= KEPT_SCHEMES {
            self.schemes.remove(0);
        }
        let selected = Arc::new(match &source {
            Source::Named(name) => SelectedScheme::named(name, embedded)?,
            Source::Text(text) if text.trim().is_empty() => {
                return Err(Error::new("paste a Butcher tableau, in whatever form you have it"));
            }
            Source::Text(text) => (Engine::need(self.engine)?.read_scheme)(text, embedded)?,
        });
        self.schemes.push(selected.clone());
        Ok(selected)
    }

    /// The scheme in the field `fine`, `coarse` or `mixed`.
    pub fn scheme(&mut self, study: &Study, key: Key) -> Result<Arc<SelectedScheme>> {
        let is_embedded = |weights| study.option(weights, &[("main", false), ("embedded", true)]);
        let embedded = match key {
            Key::Coarse if study.text(key) == "same" => return self.scheme(study, Key::Fine),
            Key::Coarse => is_embedded(Key::CoarseWeights)?,
            Key::Fine => is_embedded(Key::FineWeights)?,
            _ => false,
        };
        let source = match (study.text(key), key.pasted_text()) {
            (PASTED, Some(text)) => Source::Text(study.text(text).into()),
            // The advice gives a designed scheme as its tableau.
            (text, _) if text.contains('\n') => Source::Text(text.into()),
            (name, _) => Source::Named(name.into()),
        };
        self.kept_scheme(source, embedded).map_err(|error| error.in_field(key.name()))
    }

    /// Whether the study leaves it to its schemes to split advection-diffusion, and one of them does.
    fn splits_model(&mut self, study: &Study) -> bool {
        let is_open = study.text(Key::Explicit) == "auto"
            && model::named(study).is_some_and(|(_, model)| model == Model::AdvectionDiffusion);
        let pinned = || study.pins().into_iter().flatten().map(|(_, pinned)| pinned);
        let mut has_pair = |study: &Study| {
            [Key::Fine, Key::Coarse]
                .into_iter()
                .any(|key| self.scheme(study, key).is_ok_and(|scheme| scheme.asks_for_splitting()))
        };
        is_open && (has_pair(study) || pinned().any(|pinned| has_pair(&pinned)))
    }

    /// The linear problem. A study of an equation has none, and is for the engine's `equation` settings.
    pub fn problem(&mut self, study: &Study) -> Result<Arc<Problem>> {
        if study.has_equation() {
            return Err(Error::for_engine());
        }
        let study = &study.with_time_written_out()?.0.with_meshes_written_out()?.with_shared_file();
        let study = study
            .only(&[&problem::KEYS[..], &composite::KEYS].concat())
            .with(&Vec::from_iter(self.splits_model(study).then_some((Key::Explicit, BY_THE_MODEL))));
        let (engine, data, composite, fields) = (self.engine, &mut self.data, &mut self.composite, study.clone());
        if second_operator(&study)?.is_none() && !has_propagators(&study)? {
            let mut load = || data.get(study.only(&data::KEYS), || (Engine::need(engine)?.load)(&study));
            return self.problem.get(fields, || match study.text(Key::Spectrum) {
                PASTED => (Engine::need(engine)?.problem_of_data)(&study, load()?),
                _ => Problem::built_in(&study, Engine::need(engine).map(|engine| engine.models)),
            });
        }
        let study = study.with(&[(Key::Dt, Key::Dt.default_value())]);
        let mut load = || composite.get(study.clone(), || (Engine::need(engine)?.composite)(&study));
        self.problem.get(fields.clone(), || (Engine::need(engine)?.problem_of_parts)(&fields, load()?))
    }

    fn pair(&mut self, study: &Study) -> Result<Pair> {
        if has_propagators(study)? {
            let scheme = Arc::new(given::scheme());
            return Pair::new(study, |_| Ok(scheme.clone()))
                .and_then(|pair| given::check(&pair.methods).map(|()| pair));
        }
        Pair::new(study, |key| self.scheme(study, key))
    }

    /// The study's own pair, then the pinned ones.
    pub(super) fn pairs(&mut self, study: &Study) -> Result<Vec<Pair>> {
        let mut pairs = vec![self.pair(study)?];
        for (_, pinned) in study.pins()? {
            let mut pair = self.pair(&pinned).map_err(|error| {
                if error.needs_engine() { error } else { Key::Compare.error(format!("in a pinned pair, {error}")) }
            })?;
            // Pasted schemes have no names to tell them apart.
            if pairs.iter().any(|earlier| earlier.label == pair.label) {
                pair.label += &format!(" (pin {})", pairs.len());
            }
            pairs.push(pair);
        }
        Ok(pairs)
    }

    pub fn settings(&mut self, study: &Study) -> Result<Settings> {
        let (timed, time_note) = study.with_time_written_out()?;
        let study = &*timed.with_levels_written_out()?;
        let mut pairs = self.pairs(study)?;
        let problem = self.problem(study)?;
        pairs.iter_mut().try_for_each(|pair| pair.fit_to(study, &problem))?;
        let dt = problem.dt;
        let mut settings = Settings::new(study, &self.site, pairs, problem, dt)?;
        settings.time_note = time_note;
        settings.cut_into_windows()?;
        Ok(settings)
    }

    /// The settings of the same study with some fields changed.
    pub fn changed(&mut self, settings: &Settings, changes: &[(Key, String)]) -> Result<Settings> {
        self.settings(&settings.study.with(changes))
    }
}
