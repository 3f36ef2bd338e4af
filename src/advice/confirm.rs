//! The search judges methods on a sample of scalar modes. Here each row that it finds gets its count from the forecast,
//! on the problem itself, so that applying a row gives the number that the row promised.

use super::search::{Candidate, Goal, Space, search, worthwhile};
use crate::error::Result;
use crate::forecast::answer::{Basis, GROWTH_LIMIT, Run};
use crate::forecast::run::Setup;
use crate::mgrit::method::Method;
use crate::problem::system::System;

/// If every row fails on the problem itself, the search is repeated without their coarse schemes, so many times.
const ROUNDS: usize = 3;
/// A large matrix needs a whole run for each row, so the confirming stops once so many have passed.
const MEASURED_ROWS: usize = 3;

/// The fastest methods that hold on the problem itself.
pub struct Ranking {
    pub rows: Vec<Candidate>,
    /// What they were confirmed on.
    pub basis: Basis,
}

/// The run of one method, as the verdict would give it. `solution_growth` is that of the fine steps, which all share.
pub fn run_of(method: &Method, system: &System, goal: &Goal<'_>, solution_growth: f64) -> Result<(Run, Basis)> {
    let setup = Setup::new(method, system, goal.steps)?;
    Ok((setup.run(goal.tolerance, solution_growth, &mut |_| {})?, setup.basis()))
}

/// `progress` gets the rows so far and the share of the work that is done. Rows for a matrix are shown only once confirmed.
pub fn ranking(
    mut space: Space,
    goal: &Goal<'_>,
    system: &System,
    solution_growth: f64,
    progress: &mut dyn FnMut(&[Candidate], f64),
) -> Ranking {
    let is_matrix = system.matrix.is_some();
    let searching = if is_matrix { 0.2 } else { 0.9 };
    let (mut rows, mut basis) = (Vec::new(), if is_matrix { Basis::Matrix } else { Basis::Modes });
    for _ in 0..ROUNDS {
        let found =
            search(&space, goal, &mut |rows, share| progress(if is_matrix { &[] } else { rows }, searching * share));
        let found = worthwhile(found, goal.steps);
        for (i, candidate) in found.iter().enumerate() {
            if basis == Basis::Measured && rows.len() >= MEASURED_ROWS {
                break;
            }
            // A method that cannot be set up, at a pole or for lack of memory, is no advice.
            let Ok((run, judged_on)) = run_of(&candidate.method, system, goal, solution_growth) else { continue };
            basis = if judged_on == Basis::Measured { judged_on } else { basis };
            if let Some(count) =
                run.count.iterations().filter(|&n| n <= goal.max_iterations && run.growth <= GROWTH_LIMIT)
            {
                let mut row = candidate.clone();
                row.set_iterations(count);
                rows.push(row);
            }
            progress(
                if is_matrix { &rows } else { &found },
                searching + (1.0 - searching) * i as f64 / found.len() as f64,
            );
        }
        if !rows.is_empty() || found.is_empty() {
            break;
        }
        space.excluded.extend(found.iter().map(|candidate| candidate.coarse));
    }
    Ranking { rows: worthwhile(rows, goal.steps), basis }
}
