//! The runs of a study's methods, which are kept while only the display changes.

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

impl EquationSession<'_> {
    pub fn settings(&mut self, study: &Study) -> Result<EquationSettings> {
        self.memory.equations.settings(self.cache, study)
    }

    pub fn known_runs(&self, settings: &EquationSettings) -> Option<Arc<Runs>> {
        self.memory.runs.known(&settings.run_fields())
    }

    pub fn runs(&mut self, settings: &EquationSettings, progress: Share<'_>) -> Result<Arc<Runs>> {
        settings.check_limits()?;
        self.memory.runs.get(settings.run_fields(), || Runs::new(settings, progress))
    }
}
