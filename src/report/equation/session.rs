//! The runs of a study's methods, which are kept while only the display changes.

use crate::advice::equation::search::EquationSearch;
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::forecast::cost::Machine;
use crate::forecast::equation::judged::{JudgedRun, plan_for_verdict};
use crate::forecast::equation::limits;
use crate::forecast::equation::sequential::{Sequential, stride_for};
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::numeric::threads::Share;
use crate::settings::cache::{Cache, Memo};
use crate::settings::equation::{EquationCache, EquationSettings};
use crate::study::Study;
use std::ops::ControlFlow;
use std::sync::Arc;

/// What is kept from one report on an equation to the next.
#[derive(Default)]
pub struct EquationMemory {
    pub equations: EquationCache,
    best_factor: Memo<Option<usize>>,
    runs: Memo<Runs>,
}

/// That, with the schemes that have been read.
pub struct EquationSession<'a> {
    pub cache: &'a mut Cache,
    pub memory: &'a mut EquationMemory,
}

/// For each pair, the run of each of its methods.
pub struct Runs(pub Vec<Vec<JudgedRun>>);

impl Runs {
    fn new(settings: &EquationSettings, progress: Share<'_>) -> Result<Self> {
        let (grid, tolerance, pairs) = (settings.grid(), settings.tolerance()?, settings.compared_pairs());
        let (stride, total) =
            (stride_for(&settings.own().methods, grid.steps), pairs.len() * settings.own().methods.len());
        let (mut all, mut done) = (Vec::new(), 0.0);
        for pair in pairs {
            let mut own: Vec<JudgedRun> = Vec::new();
            for method in &pair.methods {
                let mut report = |share: f64| progress((done + share) / total as f64);
                // With mixed steps another k is another fine solution.
                let sequential = match own.last().filter(|last| method.mixed.is_none() || last.method.k() == method.k())
                {
                    Some(last) => last.sequential.clone(),
                    None => Arc::new(Sequential::new(grid, method, stride, &mut |share| report(0.3 * share))?),
                };
                let plan = plan_for_verdict(grid, method, tolerance);
                own.push(JudgedRun::new(grid, method, sequential, plan, &mut |run, _| {
                    report(0.3 + 0.7 * run.share_done(plan));
                    ControlFlow::Continue(())
                })?);
                done += 1.0;
            }
            all.push(own);
        }
        Ok(Self(all))
    }

    /// Those of the study's own pair.
    pub fn own(&self) -> &[JudgedRun] {
        &self.0[0]
    }

    /// The place of the method that the verdict is about: the user's, or else the best of their choices.
    pub fn subject(&self, settings: &EquationSettings) -> Result<usize> {
        Ok(if settings.has_one_method() { settings.focus } else { best_of(self.own(), &settings.machine()?) })
    }
}

/// The place of the fastest run among those with the best verdict.
pub fn best_of(runs: &[JudgedRun], machine: &Machine) -> usize {
    let best = runs.iter().map(JudgedRun::verdict).min().unwrap_or(Verdict::Converges);
    let mut places: Vec<_> = (0..runs.len()).filter(|&i| runs[i].verdict() == best).collect();
    sort_by_number(&mut places, |&i| -runs[i].speedup(machine).unwrap_or(0.0));
    places[0]
}

/// The fastest k for the study's own schemes, by real runs.
fn best_factor(settings: &EquationSettings, progress: Share<'_>) -> Result<Option<usize>> {
    let (grid, methods) = (settings.grid(), &settings.own().methods);
    let sequential = Sequential::new(grid, &methods[0], stride_for(&methods[..1], grid.steps), &mut |_| {})?;
    if sequential.trouble.is_some() || !methods[0].is_consistent() {
        return Ok(None);
    }
    let search = EquationSearch {
        grid,
        base: &methods[0],
        sequential: &sequential,
        schemes: &[],
        machine: settings.machine()?,
        tolerance: settings.tolerance()?,
        max_iterations: usize::MAX,
        has_two_levels: true,
        has_f_relaxation: false,
    };
    // The sequential solution is kept at the C-points of all methods, so another k can need far more memory.
    let fits = |other: &Method| {
        let (all, stride) = (methods.iter().chain([other]), stride_for(methods.iter().chain([other]), grid.steps));
        all.into_iter().all(|method| limits::check(grid, method, stride).is_ok())
    };
    Ok(search.best_factor(settings.methods_of_one_factor(), &fits, progress))
}

impl EquationMemory {
    /// Where the study leaves k open, the fastest joins the usual ones once it has been found.
    pub fn add_best_factor(&self, settings: &mut EquationSettings) {
        let known = self.best_factor.known(&settings.choice_fields());
        known.and_then(|best| *best).into_iter().for_each(|k| settings.add_factor(k));
    }

    fn lacks_best_factor(&self, settings: &EquationSettings) -> bool {
        settings.wants_best_factor() && self.best_factor.known(&settings.choice_fields()).is_none()
    }
}

impl EquationSession<'_> {
    pub fn settings(&mut self, study: &Study) -> Result<EquationSettings> {
        let mut settings = self.memory.equations.settings(self.cache, study)?;
        if settings.follow_verdict(&self.cache.verdicts_focus)? {
            return Ok(settings);
        }
        self.memory.add_best_factor(&mut settings);
        if let Some(runs) = self.known_runs(&settings).filter(|_| settings.wants_best_focus()) {
            settings.focus = runs.subject(&settings)?;
        }
        Ok(settings)
    }

    /// Makes all the runs that the verdict needs. Afterwards `settings` has the best k and the best focus.
    pub fn decide(&mut self, study: &Study, progress: Share<'_>) -> Result<()> {
        let (settings, mut searched) = (self.settings(study)?, 0.0);
        if self.memory.lacks_best_factor(&settings) {
            settings.check_limits()?;
            searched = 0.5;
            let search = || best_factor(&settings, &mut |share| progress(searched * share));
            self.memory.best_factor.get(settings.choice_fields(), search)?;
        }
        let settings = self.settings(study)?;
        self.runs(&settings, &mut |share| progress(searched + (1.0 - searched) * share)).map(drop)
    }

    /// Like `settings`, but it first decides what the study leaves open. What is wrong with it is for the reports to say.
    pub fn decided_settings(&mut self, study: &Study) -> Result<EquationSettings> {
        let settings = self.settings(study)?;
        let is_open = settings.wants_best_factor() || settings.wants_best_focus();
        if is_open && self.decide(study, &mut |_| {}).is_ok() { self.settings(study) } else { Ok(settings) }
    }

    pub fn known_runs(&self, settings: &EquationSettings) -> Option<Arc<Runs>> {
        self.memory.runs.known(&settings.run_fields()).filter(|_| !self.memory.lacks_best_factor(settings))
    }

    pub fn runs(&mut self, settings: &EquationSettings, progress: Share<'_>) -> Result<Arc<Runs>> {
        settings.check_limits()?;
        self.memory.runs.get(settings.run_fields(), || Runs::new(settings, progress))
    }
}
