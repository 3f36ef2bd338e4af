//! The search judges methods on a sample of scalar modes. Here each row that it finds gets its count from the forecast,
//! on the problem itself, so that applying a row gives the number that the row promised.

use super::search::{Candidate, Goal, Space, search, worthwhile};
use crate::error::Result;
use crate::forecast::answer::{Basis, GROWTH_LIMIT, Run};
use crate::forecast::run::Setup;
use crate::mgrit::method::Method;
use crate::problem::system::System;
use std::cell::Cell;

/// If every row fails on the problem itself, the search is repeated without their coarse schemes, so many times.
const ROUNDS: usize = 3;
/// A large matrix needs a whole run for each row, so the confirming stops once so many have passed.
const MEASURED_ROWS: usize = 3;

/// Confirms methods on one system.
pub struct Confirmer<'a> {
    pub goal: &'a Goal<'a>,
    pub system: &'a System,
    /// That of the fine steps, which all methods share.
    pub solution_growth: f64,
    /// What the methods so far were confirmed on, at the least.
    pub basis: Cell<Basis>,
}

impl Confirmer<'_> {
    /// The run of one method, as the verdict would give it.
    pub fn run(&self, method: &Method) -> Result<Run> {
        let setup = Setup::new(method, self.system, self.goal.steps)?;
        if self.basis.get() != Basis::Measured {
            self.basis.set(setup.basis());
        }
        setup.run(self.goal.tolerance, self.solution_growth, &mut |_| {})
    }

    /// With the count of its forecast. None if it fails, or cannot be set up, at a pole or for lack of memory.
    pub fn confirmed(&self, mut candidate: Candidate) -> Option<Candidate> {
        let run = self.run(&candidate.method).ok()?;
        candidate.set_iterations(
            run.count.iterations().filter(|&n| n <= self.goal.max_iterations && run.growth <= GROWTH_LIMIT)?,
        );
        Some(candidate)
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
            // Where no modes stand for the problem, there are only the relaxations to try.
            let mut found = match goal.modes.is_empty() {
                true => space.candidates(goal),
                false => worthwhile(search(&space, goal, known.to_vec(), &mut show), goal.steps),
            };
            found.retain(|row| !space.excluded.contains(&row.coarse));
            for (i, candidate) in found.iter().enumerate() {
                if self.basis.get() != Basis::Measured || rows.len() < known.len() + MEASURED_ROWS {
                    rows.extend(self.confirmed(candidate.clone()));
                    progress(&rows, searching + (1.0 - searching) * i as f64 / found.len() as f64);
                }
            }
            if !rows.is_empty() || found.is_empty() {
                break;
            }
            space.excluded.extend(found.iter().map(|candidate| candidate.coarse));
        }
        worthwhile(rows, goal.steps)
    }
}
