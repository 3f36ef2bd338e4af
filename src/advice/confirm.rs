//! The search judges methods on a sample of scalar modes. Here each row that it finds gets its count from the forecast,
//! on the problem itself, so that applying a row gives the number that the row promised.

use super::candidate::{Candidate, Goal};
use super::search::{search, worthwhile};
use super::space::Space;
use crate::error::Result;
use crate::forecast::answer::{Basis, GROWTH_LIMIT, Run};
use crate::forecast::measured::runs_at_once;
use crate::forecast::run::Setup;
use crate::mgrit::method::Method;
use crate::numeric::threads::{self, JobNews, Share};
use crate::problem::system::System;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

/// If every row fails on the problem itself, the search is repeated without their coarse schemes, so many times.
const ROUNDS: usize = 3;
/// A large matrix needs a whole run for each row, so the confirming stops once so many have passed.
const MEASURED_ROWS: usize = 3;

/// Other rows are confirmed so many at a time.
const BATCH: usize = 4;

/// Runs that other workers have made, each under its `run_name`.
pub type ReadyRuns = BTreeMap<String, Run>;

/// Tells a run from every other of the same advice. Those share the fine steps, the problem and the list of coarse schemes.
pub fn run_name(candidate: &Candidate, budget: usize) -> String {
    let Method { factors, sweeps, coarse_sweeps, shape, c_weight, correction_weight, thetas, .. } = &candidate.method;
    let Method { coarse_steps, space, window, .. } = &candidate.method;
    let cycle = (factors, sweeps, coarse_sweeps, shape, c_weight, correction_weight, thetas);
    format!("{:?}", (candidate.coarse, cycle, coarse_steps, space, window, budget))
}

/// Confirms methods on one system.
pub struct Confirmer<'a> {
    pub goal: &'a Goal<'a>,
    pub system: &'a System,
    /// That of the fine steps, which all methods share.
    pub solution_growth: f64,
    /// Whether some method so far has needed a measured run.
    pub has_measured: AtomicBool,
    pub ready: ReadyRuns,
}

impl Confirmer<'_> {
    pub fn is_measuring(&self) -> bool {
        self.has_measured.load(Ordering::Relaxed)
    }

    /// The run of one method, as the verdict would give it. If it is measured, it is given up after `budget` cycles.
    pub fn run(&self, candidate: &Candidate, budget: usize, progress: Share<'_>) -> Result<Run> {
        let mut setup = Setup::new(&candidate.method, self.system, self.goal.steps)?;
        setup.budget = setup.budget.min(budget);
        self.has_measured.fetch_or(setup.basis() == Basis::Measured, Ordering::Relaxed);
        match self.ready.get(&run_name(candidate, budget)) {
            Some(&run) => Ok(run),
            None => setup.run(self.goal.tolerance, self.solution_growth, progress),
        }
    }

    /// How many rows are confirmed next, once so many have passed.
    pub fn batch_size(&self, passed: usize) -> usize {
        if self.is_measuring() { MEASURED_ROWS.saturating_sub(passed) } else { BATCH }
    }

    /// The rows that the search finds in a space, best first. They are not yet confirmed.
    pub fn searched(
        &self,
        space: &Space,
        known: &[Candidate],
        progress: &mut dyn FnMut(&[Candidate], f64),
    ) -> Vec<Candidate> {
        // Where no modes stand for the problem, there are only the relaxations to try.
        let mut found = match self.goal.modes.is_empty() {
            true => space.candidates(self.goal),
            false => worthwhile(search(space, self.goal, known.to_vec(), progress), self.goal.steps),
        };
        found.retain(|row| !space.excluded.contains(&row.coarse));
        found
    }

    /// With the counts of their forecasts, and without those that fail, or cannot be set up, at a pole or for lack of memory.
    /// A measured run is stopped once it is too slow for a row beside those `known`.
    pub fn confirmed(&self, candidates: &[Candidate], known: &[Candidate], progress: Share<'_>) -> Vec<Candidate> {
        let best = known.iter().max_by(|a, b| a.speedup.total_cmp(&b.speedup));
        let confirm = |candidate: &Candidate, progress: Share<'_>| {
            let (most, mut row) = (self.goal.max_iterations, candidate.clone());
            let budget = best.map_or(most, |best| row.budget_beside(best).min(most));
            let run = self.run(&row, budget, progress).ok()?;
            row.set_iterations(run.count.iterations().filter(|&n| n <= most && run.growth <= GROWTH_LIMIT)?);
            Some(row)
        };
        let at_once = runs_at_once(candidates.iter().map(|row| &row.method), self.system, self.goal.steps);
        let mut shares = vec![0.0; candidates.len()];
        let rows = threads::map(candidates, at_once, confirm, &mut |place, news| {
            shares[place] = if let JobNews::Progress(share) = news { share } else { 1.0 };
            progress(shares.iter().sum::<f64>() / shares.len() as f64);
        });
        rows.into_iter().flatten().collect()
    }

    /// The fastest methods that hold on the problem itself, among those of a space and those already `known`. `progress`
    /// gets the rows so far and the share of the work that is done. Rows for a matrix are shown only once confirmed.
    pub fn ranking(
        &self,
        mut space: Space,
        known: &[Candidate],
        progress: &mut dyn FnMut(&[Candidate], f64),
    ) -> Vec<Candidate> {
        let (goal, is_matrix) = (self.goal, self.system.matrix().is_some());
        let (searching, mut rows) = (if is_matrix { 0.2 } else { 0.9 }, known.to_vec());
        for _ in 0..ROUNDS {
            let mut show =
                |rows: &[Candidate], share: f64| progress(if is_matrix { known } else { rows }, searching * share);
            let found = self.searched(&space, known, &mut show);
            let mut waiting = &found[..];
            loop {
                let wanted = self.batch_size(rows.len() - known.len());
                let done = found.len() - waiting.len();
                let Some(batch) = waiting.split_off(..wanted.min(found.len() - done)).filter(|batch| !batch.is_empty())
                else {
                    break;
                };
                let confirmed = self.confirmed(batch, &rows, &mut |share| {
                    progress(
                        &rows,
                        searching + (1.0 - searching) * (done as f64 + share * batch.len() as f64) / found.len() as f64,
                    )
                });
                rows.extend(confirmed);
            }
            if !rows.is_empty() || found.is_empty() {
                break;
            }
            space.excluded.extend(found.iter().map(|candidate| candidate.coarse));
        }
        worthwhile(rows, goal.steps)
    }
}
