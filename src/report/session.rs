//! What is kept from one report to the next.

use super::outcome::Outcome;
use super::verdict::decision::recommended;
use crate::advice::best_factor::{FactorSearch, USUAL_ITERATIONS};
use crate::error::Result;
use crate::examples::list;
use crate::forecast::answer::{Forecast, Run};
use crate::forecast::{bound, cost::RunTime, full, full::ASSUMED_STEPS, measured::runs_at_once};
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::numeric::threads::{self, JobNews, Share};
use crate::settings::cache::{Cache, Memo};
use crate::settings::checked::Settings;
use crate::settings::engine::Engine;
use crate::study::{Study, fields::Key};
use std::sync::Arc;

/// The forecast for one method, and the norm of the study's number of cycles.
pub type Judgement = (Forecast, Option<f64>);

/// A run of the advice, with its `run_name`.
pub type NamedRun = (String, Run);

/// The work on a series of studies. Each keystroke on the page makes a new study, most of which is as before.
pub struct Session {
    pub cache: Cache,
    quick: Memo<Option<Vec<Outcome>>>,
    whole: Memo<Vec<Outcome>>,
    likely_factors: Memo<Vec<usize>>,
    /// The fields whose whole outcomes are under way, and those that have come, by their places.
    found: (Study, Vec<(usize, Outcome)>),
    /// The same for the errands of the advice.
    errands: (Study, Vec<(usize, Option<NamedRun>)>),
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
        Self {
            cache: Cache::new(engine),
            quick: Memo::default(),
            whole: Memo::default(),
            likely_factors: Memo::default(),
            found: Default::default(),
            errands: Default::default(),
        }
    }

    pub fn settings(&mut self, study: &Study) -> Result<Settings> {
        let mut settings = self.cache.settings(study)?;
        list::example(settings.example())?;
        if settings.follow_verdict(&self.cache.verdicts_focus)? {
            return Ok(settings);
        }
        self.add_best_factor(&mut settings)?;
        // What is wrong with the study is for the reports to say.
        if let Some(Ok(outcomes)) = settings.wants_best_focus().then(|| self.outcomes(&settings)) {
            settings.focus = recommended(&settings, outcomes.own()).map_or(0, |best| best.index);
        }
        Ok(settings)
    }

    /// Like `settings`, whose best focus is from what is known so far. This waits for the whole forecast.
    pub fn decided_settings(&mut self, study: &Study) -> Result<Settings> {
        let settings = self.settings(study)?;
        let is_refined = settings.wants_best_focus() && self.whole_outcomes(&settings, &mut |_, _| {}).is_ok();
        if is_refined { self.settings(study) } else { Ok(settings) }
    }

    /// Where the study leaves k open, those that may be the fastest join the usual ones, until they have been judged.
    pub fn add_best_factor(&mut self, settings: &mut Settings) -> Result<()> {
        if !settings.wants_best_factor() {
            return Ok(());
        }
        let (machine, question) = (settings.machine()?, settings.question()?);
        let (methods, steps, engine) =
            (settings.methods_of_one_factor(), settings.all_steps_or_default(), self.cache.engine);
        let search = FactorSearch { methods, steps, machine };
        let find = || match question.steps {
            None if question.system.is_modal() => Ok(Vec::from_iter(search.by_factors(question))),
            _ => Ok((Engine::need(engine)?.likely_factors)(search, question)),
        };
        let (likely, usual) = (self.likely_factors.get(settings.choice_fields(), find)?, settings.own().methods.len());
        likely.iter().for_each(|&k| settings.add_factor(k));
        match self.whole.known(&settings.forecast_fields()).filter(|_| likely.len() > 1) {
            Some(judged) => self.keep_best_factor(settings, usual, judged),
            None => Ok(()),
        }
    }

    /// Of the methods after the first `usual`, only those with the best k stay. Nobody asked for the others, so the verdict
    /// should not dwell on how they fail.
    fn keep_best_factor(&mut self, settings: &mut Settings, usual: usize, judged: Arc<Vec<Outcome>>) -> Result<()> {
        let judged = Outcomes::Whole(judged);
        let best = recommended(settings, judged.own()).filter(|best| best.method.factors.len() == 1);
        let best = Vec::from_iter(best.map(|best| best.method.k()));
        settings.pairs.iter_mut().for_each(|pair| pair.methods.truncate(usual));
        best.iter().for_each(|&k| settings.add_factor(k));
        let kept = judged.all().iter().filter(|outcome| outcome.index < usual || outcome.method.factors == best);
        let kept = kept.zip(methods(settings)).map(|(outcome, (_, index, _))| Outcome { index, ..outcome.clone() });
        let kept = kept.collect();
        self.whole.get(settings.forecast_fields(), || Ok(kept))?;
        self.likely_factors = Memo::default();
        self.likely_factors.get(settings.choice_fields(), || Ok(best)).map(drop)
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

    /// The places among all methods of those that still need their norms, the likeliest to win first, and how many of
    /// them may be judged side by side.
    pub fn waiting(&mut self, settings: &Settings) -> Result<(Vec<usize>, usize)> {
        if !self.outcomes(settings)?.is_provisional() {
            return Ok((Vec::new(), 1));
        }
        let (methods, found) = (methods(settings), self.found(settings));
        let mut places: Vec<_> =
            (0..methods.len()).filter(|&place| found.iter().all(|known| known.0 != place)).collect();
        if let (2.., Ok(machine)) = (places.len(), settings.machine()) {
            let time = |place: usize| RunTime::of(methods[place].2, settings.all_steps_or_default(), &machine);
            sort_by_number(&mut places, |&place| -time(place).speedup(USUAL_ITERATIONS));
        }
        let steps = settings.steps.unwrap_or(ASSUMED_STEPS);
        Ok((places, runs_at_once(methods.iter().map(|entry| entry.2), &settings.problem.system, steps)))
    }

    fn found(&mut self, settings: &Settings) -> &mut Vec<(usize, Outcome)> {
        let fields = settings.forecast_fields();
        if self.found.0 != fields {
            self.found = (fields, Vec::new());
        }
        &mut self.found.1
    }

    /// The errands of the advice that other workers have done for this study, by their places.
    pub fn errands(&mut self, settings: &Settings) -> &mut Vec<(usize, Option<NamedRun>)> {
        let fields = settings.all_but_display();
        if self.errands.0 != fields {
            self.errands = (fields, Vec::new());
        }
        &mut self.errands.1
    }

    /// The work for the method at one place. It needs nothing of the session, so another thread or worker can do it.
    pub fn judge(settings: &Settings) -> Result<impl Fn(&usize, Share<'_>) -> Result<Judgement> + Sync> {
        let (question, cycles) = (settings.question()?, settings.cycles()?);
        let methods = methods(settings);
        Ok(move |&place: &usize, progress: Share<'_>| {
            let (method, steps) = (methods[place].2, question.steps.filter(|_| cycles > 1));
            let forecast = full::forecast(method, question, progress)?;
            let of_cycles = steps.map(|steps| full::norm_of_cycles(method, question.system, steps, cycles));
            Ok((forecast, of_cycles.transpose()?))
        })
    }

    /// Keeps what `judge` has found. The outcomes are whole once every method has one.
    pub fn take(&mut self, settings: &Settings, place: usize, (forecast, of_cycles): Judgement) -> Result<()> {
        let methods = methods(settings);
        let outcome = Outcome { of_cycles, ..Outcome::new(settings, methods[place].0, methods[place].1, forecast)? };
        let found = self.found(settings);
        found.retain(|known| known.0 != place);
        found.insert(found.partition_point(|known| known.0 < place), (place, outcome));
        if found.len() == methods.len() {
            let all = std::mem::take(found).into_iter().map(|entry| entry.1).collect();
            self.whole.get(settings.forecast_fields(), || Ok(all))?;
        }
        Ok(())
    }

    /// The outcomes that have come so far.
    pub fn so_far(&self) -> Vec<Outcome> {
        self.found.1.iter().map(|entry| entry.1.clone()).collect()
    }

    /// With the norms that have no closed form. They are kept while only the display changes. `progress` gets the session
    /// and the share of the work that is done.
    pub fn whole_outcomes(&mut self, settings: &Settings, progress: &mut dyn FnMut(&Self, f64)) -> Result<Outcomes> {
        let (places, at_once) = self.waiting(settings)?;
        if places.is_empty() {
            return self.outcomes(settings);
        }
        let (mut shares, mut kept) = (vec![0.0; places.len()], Ok(()));
        let results = threads::map(&places, at_once, Self::judge(settings)?, &mut |job, news| {
            shares[job] = if let JobNews::Progress(share) = news { share } else { 1.0 };
            if let (JobNews::Done(Ok(judgement)), Ok(())) = (news, &kept) {
                kept = self.take(settings, places[job], judgement.clone());
            }
            progress(self, shares.iter().sum::<f64>() / shares.len() as f64);
        });
        results.into_iter().try_for_each(|result| result.map(drop)).and(kept)?;
        self.outcomes(settings)
    }
}
