//! The runs of a study's methods, which are kept while only the display changes.

use crate::advice::best_factor::{FactorSearch, USUAL_ITERATIONS};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::forecast::cost::Machine;
use crate::forecast::equation::judged::{JudgedRun, plan_for_verdict};
use crate::forecast::equation::sequential::{Sequential, stride_for};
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

/// Each k needs a whole run. So where the study leaves k open, it gets the power of two that the cost model favours.
pub fn add_likely_factor(settings: &mut EquationSettings) {
    let Some(Ok(machine)) = settings.wants_best_factor().then(|| settings.machine()) else { return };
    let search = FactorSearch {
        methods: settings.methods_of_one_factor(),
        steps: settings.grid().steps,
        least_slices: 16,
        machine,
    };
    let best = search.best(&mut |method, _| method.k().is_power_of_two().then_some(USUAL_ITERATIONS));
    best.into_iter().for_each(|k| settings.add_factor(k));
}

impl EquationSession<'_> {
    pub fn settings(&mut self, study: &Study) -> Result<EquationSettings> {
        let mut settings = self.memory.equations.settings(self.cache, study)?;
        add_likely_factor(&mut settings);
        if let Some(runs) = self.known_runs(&settings).filter(|_| settings.wants_best_focus()) {
            settings.focus = runs.subject(&settings)?;
        }
        Ok(settings)
    }

    /// Like `settings`, but it makes the runs that the best focus needs.
    pub fn decided_settings(&mut self, study: &Study) -> Result<EquationSettings> {
        let settings = self.settings(study)?;
        let has_runs = settings.wants_best_focus() && self.runs(&settings, &mut |_| {}).is_ok();
        if has_runs { self.settings(study) } else { Ok(settings) }
    }

    pub fn known_runs(&self, settings: &EquationSettings) -> Option<Arc<Runs>> {
        self.memory.runs.known(&settings.run_fields())
    }

    pub fn runs(&mut self, settings: &EquationSettings, progress: Share<'_>) -> Result<Arc<Runs>> {
        settings.check_limits()?;
        self.memory.runs.get(settings.run_fields(), || Runs::new(settings, progress))
    }
}
