//! The search for the fastest method: branch and bound on the speed-up.
//!
//! A candidate's cost per cycle is known, so the rows found so far set a budget of iterations for
//! it. Most candidates exceed theirs on the first mode tried.

use super::best_factor::two_level_factors;
use crate::bounds::powers::Subsystem;
use crate::forecast::answer::GROWTH_LIMIT;
use crate::forecast::cost::{Machine, RunTime, fine_solves, solves};
use crate::forecast::counter::{IterationCounter, SHORTEST, ShortRun, WorstFirst};
use crate::mgrit::method::{Method, Shape};
use crate::numeric::threads;
use crate::scheme::Scheme;
use std::sync::Arc;

/// The table has this many rows with two levels, and as many with more.
const ROWS: usize = 4;
pub const MAX_STEPS: usize = 1 << 20;
/// Hierarchies with more C-points are left out: they take long to judge, and a larger k does as well.
const MAX_POINTS: usize = 1 << 14;

/// The share of the best speed-up that earns a row, on two levels and on more. Those are more work to set up.
const FLOOR_OF_TWO_LEVELS: f64 = 0.2;
const FLOOR_OF_MORE_LEVELS: f64 = 0.8;
/// A scheme of more solves than these is not tried with several coarse steps: one step of a better scheme is cheaper.
const REPEATABLE_COST: f64 = 2.5;

/// The candidates that are judged side by side, at most.
const LARGEST_BATCH: usize = 256;

/// A candidate is tried on those of these that are at most a quarter of its run.
const LONGER_RUNS: [ShortRun; 2] = [ShortRun { points: 256, subsystems: 8 }, ShortRun { points: 1024, subsystems: 8 }];

/// A window with fewer intervals has no speed-up to give.
const LEAST_SLICES: usize = 8;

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

/// The choices that the search runs over.
#[derive(Clone)]
pub struct Space {
    pub coarse: Vec<Arc<Scheme>>,
    /// The places of coarse schemes that are not to be tried.
    pub excluded: Vec<usize>,
    pub hierarchies: Vec<Vec<usize>>,
    /// The sweeps and the C-relaxation weight.
    pub relaxations: Vec<(usize, f64)>,
    /// The numbers of coarse steps, beside one, that are tried with cheap schemes on two levels.
    pub coarse_steps: Vec<usize>,
    /// The windows that are tried on two levels have an interval for one in so many processors.
    pub window_shares: Vec<usize>,
}

/// The run that a method is wanted for.
pub struct Goal<'a> {
    /// Gives the fine steps. Its other choices are searched.
    pub base: &'a Method,
    /// What the search judges methods on, by growing |z|.
    pub modes: Vec<Subsystem<'static>>,
    pub steps: usize,
    pub tolerance: f64,
    pub max_iterations: usize,
    pub machine: Machine,
}

/// One method of the space, with its iterations as far as they are known.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub method: Method,
    /// Its coarse scheme's place in the space.
    pub coarse: usize,
    pub iterations: usize,
    pub speedup: f64,
    /// Its place in the space. Simpler methods come first, and win ties.
    rank: usize,
    hierarchy: usize,
    schedule: RunTime,
}

impl Candidate {
    /// With one iteration, until it has been judged. `coarse` is its scheme's place in the space.
    pub fn new(method: Method, coarse: usize, goal: &Goal<'_>) -> Self {
        let schedule = RunTime::of(&method, goal.steps, &goal.machine);
        Self { method, coarse, iterations: 1, speedup: schedule.speedup(1), rank: 0, hierarchy: 0, schedule }
    }

    /// Whether the two differ in nothing but the coarse scheme, and come to the same iterations at the same cost.
    pub fn is_twin_of(&self, other: &Self) -> bool {
        let shape = |row: &Self| {
            (
                row.method.factors.clone(),
                row.method.relaxations(),
                row.method.c_weight,
                row.method.coarse_steps,
                row.method.window,
                row.iterations,
            )
        };
        shape(self) == shape(other) && (self.speedup - other.speedup).abs() < 1e-9 * self.speedup
    }

    fn is_multilevel(&self) -> bool {
        self.method.factors.len() > 1
    }

    /// The most iterations in which it would still be worth a row beside the `best`.
    pub fn budget_beside(&self, best: &Self) -> usize {
        self.schedule.affordable(floor(best, self))
    }

    pub fn set_iterations(&mut self, iterations: usize) {
        (self.iterations, self.speedup) = (iterations, self.schedule.speedup(iterations));
    }
}

fn best_first(a: &Candidate, b: &Candidate) -> std::cmp::Ordering {
    b.speedup.total_cmp(&a.speedup).then(a.rank.cmp(&b.rank))
}

/// The least speed-up worth a row.
fn floor(best: &Candidate, candidate: &Candidate) -> f64 {
    best.speedup * if candidate.is_multilevel() { FLOOR_OF_MORE_LEVELS } else { FLOOR_OF_TWO_LEVELS }
}

impl Space {
    pub fn usual(coarse: Vec<Arc<Scheme>>, steps: usize, processors: usize) -> Self {
        let share = steps.div_ceil(processors).max(2);
        let mut hierarchies: Vec<_> = two_level_factors(steps, processors).map(|k| vec![k]).collect();
        let mut first = vec![2, 3, 4, 8, share, share + 1, 2 * share];
        first.sort_unstable();
        first.dedup();
        for depth in 1..12 {
            for (&k, rest) in first.iter().flat_map(|k| [2usize, 4, 8, 16].map(|rest| (k, rest))) {
                if (rest as f64).powi(depth) * (2 * k) as f64 <= steps as f64 {
                    hierarchies.push([vec![k], vec![rest; depth as usize]].concat());
                }
            }
        }
        // Many intervals to a processor cost more in coarse steps than they can save.
        hierarchies.retain(|factors| steps / factors[0] <= MAX_POINTS.max(steps / share) && 64 * factors[0] >= share);
        Self {
            coarse,
            excluded: Vec::new(),
            hierarchies,
            relaxations: vec![(0, 1.0), (1, 1.0), (2, 1.0), (1, 1.3), (1, 0.9)],
            coarse_steps: vec![2, 4],
            window_shares: vec![1, 4, 16],
        }
    }

    /// Adds a method's hierarchy and relaxation, if they are not there yet.
    pub fn include(&mut self, method: &Method) {
        let relaxation = (method.sweeps, if method.sweeps == 0 { 1.0 } else { method.c_weight });
        self.hierarchies.extend((!self.hierarchies.contains(&method.factors)).then(|| method.factors.clone()));
        self.relaxations.extend((!self.relaxations.contains(&relaxation)).then_some(relaxation));
    }

    /// The plain methods of one hierarchy, without their coarse scheme.
    fn shapes(&self, factors: &[usize], goal: &Goal<'_>) -> Vec<Method> {
        let plain =
            Method { factors: factors.to_vec(), shape: Shape::V, coarse_steps: 1, window: None, ..goal.base.plain(0) };
        let once = self.relaxations.iter().map(|&(sweeps, c_weight)| Method { sweeps, c_weight, ..plain.clone() });
        let is_plain = |method: &Method| factors.len() == 1 && method.sweeps < 2 && !method.is_weighted();
        let repeats = self.coarse_steps.iter().filter(|&&count| 4 * count <= factors[0]);
        let repeated = repeats.flat_map(|&coarse_steps| {
            once.clone().filter(is_plain).map(move |method| Method { coarse_steps, ..method })
        });
        // F on the first level and FCF below is cheap where the work is, and keeps the coarse levels convergent.
        let has_plain_f = self.relaxations.contains(&(0, 1.0)) && self.relaxations.contains(&(1, 1.0));
        let mixed = (factors.len() > 1 && has_plain_f).then(|| Method { coarse_sweeps: Some(1), ..plain.clone() });
        // A window gives each processor one interval, or leaves some idle so that the error has less time to add up.
        let windows = self.window_shares.iter().map(|share| goal.machine.processors / share);
        let windows = windows.filter(|&slices| slices >= LEAST_SLICES && factors[0].is_power_of_two());
        let windowed =
            windows.map(|slices| slices.saturating_mul(factors[0])).filter(|&window| window < goal.steps).flat_map(
                |window| once.clone().filter(is_plain).map(move |method| Method { window: Some(window), ..method }),
            );
        once.clone()
            .chain(repeated)
            .chain(mixed)
            .chain(windowed)
            .filter(|method| !method.leaves_error_untouched())
            .collect()
    }

    pub fn candidates(&self, goal: &Goal<'_>) -> Vec<Candidate> {
        let costs: Vec<_> = self.coarse.iter().map(|scheme| solves(scheme)).collect();
        let (mut candidates, mut rank) = (Vec::new(), 0);
        let hierarchies = self.hierarchies.iter().enumerate();
        for (hierarchy, shape) in
            hierarchies.flat_map(|(i, factors)| self.shapes(factors, goal).into_iter().map(move |shape| (i, shape)))
        {
            let fine = fine_solves(&shape);
            for (coarse, &cost) in costs.iter().enumerate() {
                rank += 1;
                if self.excluded.contains(&coarse) || shape.coarse_steps > 1 && cost > REPEATABLE_COST {
                    continue;
                }
                let method = Method { coarse: self.coarse[coarse].clone(), ..shape.clone() };
                if !goal.base.has_rival(&method) {
                    continue;
                }
                let schedule = RunTime::new(&method, goal.steps, &goal.machine, fine, cost);
                candidates.push(Candidate {
                    method,
                    coarse,
                    iterations: 1,
                    speedup: schedule.speedup(1),
                    rank,
                    hierarchy,
                    schedule,
                });
            }
        }
        candidates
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
    use crate::bounds::powers::FINE;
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
