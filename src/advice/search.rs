//! The search for the fastest method: branch and bound on the speed-up.
//!
//! A candidate's cost per cycle is known, so the rows found so far set a budget of iterations for
//! it. Most candidates exceed theirs on the first mode tried.

use super::candidate::{Candidate, Goal, best_first, floor};
use super::space::Space;
use crate::forecast::answer::GROWTH_LIMIT;
use crate::forecast::counter::{IterationCounter, SHORTEST, ShortRun, WorstFirst};
use crate::mgrit::method::Method;
use crate::numeric::threads;

/// The table has this many rows with two levels, and as many with more.
const ROWS: usize = 4;
pub const MAX_STEPS: usize = 1 << 20;

/// The candidates that are judged side by side, at most.
const LARGEST_BATCH: usize = 256;

/// A candidate is tried on those of these that are at most a quarter of its run.
const LONGER_RUNS: [ShortRun; 2] = [ShortRun { points: 256, subsystems: 8 }, ShortRun { points: 1024, subsystems: 8 }];

/// The order in which candidates are judged. The likeliest go first, and set the budgets for the rest.
#[derive(Clone, Copy, PartialEq)]
enum Likelihood {
    /// Two plain levels, with k a power of two that gives each processor at most one interval.
    Usual,
    OtherTwoLevel,
    /// Several coarse steps, or plain FCF with one interval on each processor.
    Promising,
    Remote,
}

impl Likelihood {
    /// Each, with the share of the search that is done before it, and the share that it takes.
    const IN_ORDER: [(Self, f64, f64); 4] = [
        (Self::Usual, 0.0, 0.1),
        (Self::OtherTwoLevel, 0.1, 0.1),
        (Self::Promising, 0.2, 0.3),
        (Self::Remote, 0.5, 0.5),
    ];

    /// `share` is the fine steps of one processor.
    fn of(method: &Method, share: usize) -> Self {
        let (k, is_plain) = (method.k(), !method.is_weighted());
        match method.factors.len() {
            _ if method.coarse_steps > 1 || method.window.is_some() => Self::Promising,
            1 if is_plain && k.is_power_of_two() && k >= share => Self::Usual,
            1 if is_plain => Self::OtherTwoLevel,
            _ if is_plain && k == share.max(2) && method.sweeps == 1 => Self::Promising,
            _ => Self::Remote,
        }
    }
}

/// The modes of one hierarchy, in an order of their own for each length of run: the shorter it is, the faster its worst mode.
#[derive(Clone)]
struct ModeOrders {
    short: WorstFirst<'static>,
    longer: [WorstFirst<'static>; LONGER_RUNS.len()],
    whole: WorstFirst<'static>,
}

/// The state of one search.
struct Search<'a> {
    goal: &'a Goal<'a>,
    rows: Vec<Candidate>,
}

impl Search<'_> {
    /// The row that a candidate would replace: that of its own scheme, or else the last of its kind.
    fn rival(&self, candidate: &Candidate) -> Option<usize> {
        let mut kind = (0..self.rows.len()).filter(|&i| self.rows[i].is_multilevel() == candidate.is_multilevel());
        kind.clone().find(|&i| self.rows[i].coarse == candidate.coarse).or_else(|| kind.nth(ROWS - 1))
    }

    /// The iterations in which a candidate would still earn a row.
    fn budget(&self, candidate: &Candidate) -> usize {
        // Every run ends by exactness, which is no reason to list a method far slower than the best.
        let worthwhile =
            self.rows.first().map_or(usize::MAX, |best| candidate.budget_beside(best)).min(self.goal.max_iterations);
        let Some(rival) = self.rival(candidate).map(|row| &self.rows[row]) else { return worthwhile };
        let most = candidate.schedule.affordable(rival.speedup);
        let only_ties = candidate.schedule.speedup(most) <= rival.speedup && candidate.rank >= rival.rank;
        most.saturating_sub(only_ties.into()).min(worthwhile)
    }

    fn counter<'a>(&self, candidate: &'a Candidate) -> IterationCounter<'a> {
        IterationCounter::new(
            &candidate.method,
            self.goal.steps,
            self.goal.tolerance,
            self.budget(candidate),
            GROWTH_LIMIT,
        )
    }

    /// Those that `count` does not rule out, with its iterations, best first. Hierarchies share nothing, so they take all cores.
    fn counted(
        &self,
        candidates: impl Iterator<Item = Candidate>,
        orders: &mut [ModeOrders],
        count: fn(&Self, &Candidate, &mut ModeOrders) -> Option<usize>,
    ) -> Vec<Candidate> {
        let mut groups: Vec<_> = orders.iter_mut().map(|orders| (orders, Vec::new())).collect();
        candidates.for_each(|candidate| groups[candidate.hierarchy].1.push(candidate));
        groups.retain(|group| !group.1.is_empty());
        threads::for_each(&mut groups, |(orders, group)| {
            group.retain_mut(|row| count(self, row, orders).map(|count| row.set_iterations(count)).is_some())
        });
        let mut kept: Vec<_> = groups.into_iter().flat_map(|group| group.1).collect();
        kept.sort_by(best_first);
        kept
    }

    fn screen(&self, candidate: &Candidate, orders: &mut ModeOrders) -> Option<usize> {
        self.counter(candidate).at_least(&mut orders.short, SHORTEST, 1).ok()
    }

    /// The candidate's iterations, unless it is out. Most that fail on a long run fail on a part of it too.
    fn judge(&self, candidate: &Candidate, orders: &mut ModeOrders) -> Option<usize> {
        let (counter, mut count) = (self.counter(candidate), candidate.iterations);
        for (run, order) in LONGER_RUNS.into_iter().zip(&mut orders.longer) {
            if 4 * run.points <= counter.steps / candidate.method.k() {
                count = counter.at_least(order, run, count).ok()?;
            }
        }
        count = counter.probed(&mut orders.whole, count).ok()?;
        counter.confirmed(&mut orders.whole, count).ok()
    }

    fn admit(&mut self, candidate: Candidate) {
        if let Some(row) = self.rival(&candidate) {
            self.rows.remove(row);
        }
        self.rows.push(candidate);
        self.rows.sort_by(best_first);
    }
}

/// The best rows, from those `known` on. `progress` gets the rows so far and the share of the work that is done.
pub fn search(
    space: &Space,
    goal: &Goal<'_>,
    known: Vec<Candidate>,
    progress: &mut dyn FnMut(&[Candidate], f64),
) -> Vec<Candidate> {
    let (mut search, order) = (Search { goal, rows: known }, WorstFirst::new(goal.modes.iter().copied()));
    let first = ModeOrders { short: order.clone(), longer: std::array::from_fn(|_| order.clone()), whole: order };
    let mut orders = vec![first; space.hierarchies.len()];
    let (share, mut waiting) = (goal.steps.div_ceil(goal.machine.processors), space.candidates(goal));
    for (likelihood, start, width) in Likelihood::IN_ORDER {
        let due = waiting.extract_if(.., |candidate| Likelihood::of(&candidate.method, share) == likelihood);
        let mut candidates = search.counted(due, &mut orders, Search::screen).into_iter();
        let (total, mut batch) = (candidates.len(), 1);
        while candidates.len() > 0 {
            // A new row tightens the budgets, so batches grow only while none comes.
            let passed = search.counted(candidates.by_ref().take(batch), &mut orders, Search::judge);
            batch = if passed.is_empty() { LARGEST_BATCH.min(2 * batch) } else { 1 };
            for row in passed {
                if row.iterations <= search.budget(&row) {
                    search.admit(row);
                }
            }
            progress(&search.rows, start + width * (1.0 - candidates.len() as f64 / total as f64));
        }
    }
    search.rows
}

/// The rows in order, without those that are not worth showing beside the best.
pub fn worthwhile(mut rows: Vec<Candidate>, steps: usize) -> Vec<Candidate> {
    rows.sort_by(best_first);
    let Some(best) = rows.first().cloned() else { return rows };
    // Methods that only end by exactness are all sequential stepping in disguise: one is enough.
    let contracts = |row: &Candidate| row.method.exact_after(steps).is_none_or(|cycles| row.iterations < cycles);
    let others = rows.split_off(1).into_iter().filter(|row| contracts(row) && row.speedup >= floor(&best, row));
    rows.into_iter().chain(others).collect()
}

#[cfg(all(test, not(target_arch = "wasm32")))]
pub fn brute_force(space: &Space, goal: &Goal<'_>) -> Option<Candidate> {
    use crate::bounds::powers::{FINE, Subsystem};
    let judged = space.candidates(goal).into_iter().filter_map(|mut candidate| {
        let steps = candidate.method.steps_at_once(goal.steps);
        let norm = |mode: &Subsystem<'_>, cycles| mode.powers(&candidate.method, steps, true).norm(cycles, FINE);
        let count = (1..=goal.max_iterations)
            .find(|&cycles| goal.modes.iter().all(|mode| norm(mode, cycles) <= goal.tolerance))?;
        candidate.set_iterations(count);
        Some(candidate)
    });
    judged.min_by(best_first)
}
