//! The search for the fastest method on an equation. It starts from plain methods, and climbs from the best of them.

use super::MOST_WORK;
use crate::advice::best_factor::{FEWEST_SLICES, two_level_factors};
use crate::forecast::answer::Verdict;
use crate::forecast::cost::{Machine, WORTHWHILE};
use crate::forecast::equation::judged::{JudgedRun, plan_for_verdict, speedup_of};
use crate::forecast::equation::{limits, sequential::Sequential};
use crate::mgrit::method::{Method, Shape};
use crate::mgrit::nonlinear::levels::TimeGrid;
use crate::mgrit::nonlinear::windows::{self, Ending, EquationRun, WindowRun};
use crate::mgrit::simulate::Plan;
use crate::numeric::sort::sort_by_number;
use crate::numeric::threads::Share;
use crate::scheme::Scheme;
use std::collections::{HashSet, VecDeque};
use std::ops::ControlFlow;
use std::sync::Arc;

const ROWS: usize = 8;
/// The share of the best speed-up that earns a row. The user's own scheme always has one.
const FLOOR: f64 = 0.3;
/// The cost of a step changes as Newton's method goes, so a run is cut off only when it is this far behind.
const SLACK: f64 = 0.85;
const MOST_WINDOWS: usize = 256;
const MOST_COARSE_STEPS: usize = 64;

/// What is searched, and for which run.
pub struct EquationSearch<'a> {
    pub grid: TimeGrid<'a>,
    /// Gives the fine steps.
    pub base: &'a Method,
    pub sequential: &'a Sequential,
    /// The coarse schemes, the user's own first.
    pub schemes: &'a [Arc<Scheme>],
    pub machine: Machine,
    pub tolerance: f64,
    pub max_iterations: usize,
    pub has_two_levels: bool,
    pub has_f_relaxation: bool,
}

/// A method whose run has converged.
#[derive(Clone)]
pub struct RankedRun {
    pub method: Method,
    /// Its coarse scheme's place in the list.
    pub coarse: usize,
    pub iterations: usize,
    pub speedup: f64,
    /// The iterations and the speed-up to the accuracy of the fine steps, once the search is over.
    pub to_accuracy: Option<(usize, f64)>,
}

impl RankedRun {
    /// Of a run with the study's own coarse scheme. None unless it converges.
    pub fn of(judged: &JudgedRun, machine: &Machine) -> Option<Self> {
        let (iterations, speedup) = judged.iterations().zip(judged.speedup(machine))?;
        let to_accuracy = to_accuracy(judged, machine).filter(|_| judged.sequential.lost_from.is_none());
        let row = Self { method: judged.method.clone(), coarse: 0, iterations, speedup, to_accuracy };
        (judged.verdict() == Verdict::Converges).then_some(row)
    }
}

fn to_accuracy(judged: &JudgedRun, machine: &Machine) -> Option<(usize, f64)> {
    judged.iterations_to_accuracy().zip(judged.speedup_to_accuracy(machine))
}

/// The best method of each kind, best first.
#[derive(Default)]
pub struct SearchResult {
    pub rows: Vec<RankedRun>,
    pub tried: usize,
    pub is_cut_short: bool,
}

/// Methods of one kind compete for one row.
fn kind(coarse: usize, method: &Method) -> (usize, bool, bool) {
    (coarse, method.factors.len() > 1, method.window.is_some())
}

/// All that the search varies.
fn identity(coarse: usize, method: &Method) -> (usize, Vec<usize>, String, usize, Option<usize>) {
    (coarse, method.factors.clone(), method.relaxations(), method.coarse_steps, method.window)
}

impl EquationSearch<'_> {
    fn is_allowed(&self, method: &Method) -> bool {
        let (at_once, k) = (method.steps_at_once(self.grid.steps), method.k());
        method.factors.iter().all(|&factor| factor > 1)
            && at_once / k >= FEWEST_SLICES
            && method.spans().all(|span| 2.0 * span <= at_once as f64)
            && method.window.is_none_or(|window| 2 * window <= self.grid.steps && self.grid.steps <= MOST_WINDOWS * window && window.is_multiple_of(k))
            && (1..=(k / 2).clamp(1, MOST_COARSE_STEPS)).contains(&method.coarse_steps)
            // With mixed steps another k is another fine solution.
            && (method.mixed.is_none() || k == self.base.k())
            && (method.factors.len() == 1 || !self.has_two_levels)
            && (method.sweeps + method.own_coarse_sweeps().unwrap_or(0) == 0 || !self.has_f_relaxation)
            && limits::check(self.grid, method, k).is_ok()
    }

    /// The likeliest to win first: one slice to a processor, unless the coarse sweep would then take most of the time.
    fn sort_factors(&self, factors: &mut [usize]) {
        let steps = self.grid.steps;
        let usual = (steps.div_ceil(self.machine.processors).max(2) as f64).max((steps as f64).sqrt() / 2.0);
        sort_by_number(factors, |&k| (k as f64 / usual).ln().abs());
    }

    /// However large the equation, there is room for a few runs.
    fn budget(&self) -> f64 {
        MOST_WORK.max(40.0 * self.sequential.tally.work)
    }

    /// Plain methods.
    fn starts(&self, own: &[Method]) -> VecDeque<(usize, Method)> {
        let plain = Method { shape: Shape::V, coarse_steps: 1, window: None, ..self.base.plain(0) };
        let (steps, processors) = (self.grid.steps, self.machine.processors);
        let share = steps.div_ceil(processors).max(2);
        let mut factors: Vec<_> =
            (1..=20).map(|n| 1 << n).chain([share, self.base.k()]).filter(|&k| 16 * k >= share).collect();
        self.sort_factors(&mut factors);
        let with_k = |k: usize| Method { factors: vec![k], ..plain.clone() };
        let of_own = own.iter().take(32).map(|method| Method {
            factors: method.factors.clone(),
            coarse_steps: method.coarse_steps,
            window: method.window,
            sweeps: method.sweeps,
            ..plain.clone()
        });
        let windowed = factors
            .iter()
            .take(4)
            .flat_map(|&k| [32, 8].map(|slices| Method { window: Some(slices * k), ..with_k(k) }));
        let repeated = factors.iter().take(4).map(|&k| Method { coarse_steps: 4, ..with_k(k) });
        let others = factors
            .iter()
            .flat_map(|&k| (0..self.schemes.len()).map(move |coarse| (coarse, k)))
            .map(|(coarse, k)| (coarse, with_k(k)));
        let early = factors
            .iter()
            .take(3)
            .flat_map(|&k| [0, 1].map(|sweeps| Method { sweeps, ..with_k(k) }))
            .chain(of_own)
            .map(|method| (0, method));
        early.chain(others).chain(windowed.chain(repeated).map(|method| (0, method))).collect()
    }

    /// The methods that differ from one in one respect.
    fn neighbours(&self, method: &Method) -> Vec<Method> {
        let (k, rest, at_once) = (method.k(), &method.factors[1..], method.steps_at_once(self.grid.steps));
        let with_factors = |factors: Vec<usize>| Method { factors, ..method.clone() };
        let with_k = |k: usize| with_factors([&[k], rest].concat());
        let with_window = |window: usize| Method {
            window: Some(window / k * k).filter(|&window| window < self.grid.steps),
            ..method.clone()
        };
        let mut found = vec![
            with_k(2 * k),
            with_k(k / 2),
            with_k(3 * k / 2),
            with_k(3 * k / 4),
            Method { sweeps: 1 - method.sweeps.min(1), ..method.clone() },
        ];
        found.extend(
            [2 * method.coarse_steps, method.coarse_steps / 2]
                .map(|coarse_steps| Method { coarse_steps, ..method.clone() }),
        );
        found.push(Method { coarse_steps: 2 * method.coarse_steps, ..with_k(2 * k) });
        found.extend([2, 4, 8].map(|factor| Method {
            sweeps: usize::from(!self.has_f_relaxation),
            ..with_factors([&method.factors[..], &[factor]].concat())
        }));
        found.push(Method { sweeps: 0, coarse_sweeps: Some(1), ..method.clone() });
        found.extend([at_once / 2, at_once / 4, 2 * at_once].map(with_window));
        found
    }

    fn plan(&self, method: &Method) -> Plan {
        let plan = plan_for_verdict(self.grid, method, self.tolerance);
        Plan { max_iterations: plan.max_iterations.min(self.max_iterations), ..plan }
    }

    /// The run of a method, until it cannot reach the speed-up `bar` or has taken the work that is left.
    fn trial(&self, coarse: usize, method: &Method, bar: f64, work_left: &mut f64) -> Option<RankedRun> {
        let speedup = |run: &EquationRun, iterations: &dyn Fn(usize) -> usize| {
            speedup_of(method, self.grid.steps, run, self.sequential, &self.machine, iterations)
        };
        // A window that is still to come may need no iteration at all.
        let at_best = |run: &EquationRun| speedup(run, &|i| run.windows.get(i).map_or(0, WindowRun::iterations));
        (speedup(&EquationRun::default(), &|_| 1) >= FLOOR * bar).then_some(())?;
        let mut goes_on = |run: &EquationRun, _: &_| {
            if at_best(run) >= SLACK * bar && run.work() < *work_left {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let run = windows::run(self.grid, method, self.plan(method), &mut goes_on).ok()?;
        *work_left -= run.work();
        let iterations = run.windows[run.worst()].iterations();
        let is_sound = run.ending() == Ending::Converged
            && method.exact_after(method.steps_at_once(self.grid.steps)).is_none_or(|exactness| iterations < exactness);
        Some(RankedRun { method: method.clone(), coarse, iterations, speedup: at_best(&run), to_accuracy: None })
            .filter(|found| is_sound && found.speedup > bar)
    }

    /// The k at which one of these methods is fastest on two levels, among those that `fit`. None if no k is clearly faster
    /// than sequential time stepping.
    pub fn best_factor(&self, methods: &[Method], fit: &dyn Fn(&Method) -> bool, progress: Share<'_>) -> Option<usize> {
        let mut factors: Vec<_> = two_level_factors(self.grid.steps, self.machine.processors).collect();
        self.sort_factors(&mut factors);
        let (mut speedup, mut best, mut work_left) = (WORTHWHILE, None, self.budget());
        for (done, &k) in factors.iter().enumerate() {
            progress((1.0 - work_left / self.budget()).clamp(done as f64 / factors.len() as f64, 1.0));
            for method in methods.iter().map(|method| Method { factors: vec![k], ..method.clone() }) {
                let is_rival =
                    self.base.has_rival(&method) && method.steps_at_once(self.grid.steps) / k >= FEWEST_SLICES;
                if is_rival
                    && work_left > 0.0
                    && fit(&method)
                    && let Some(found) = self.trial(0, &method, speedup, &mut work_left)
                {
                    (speedup, best) = (found.speedup, Some(k));
                }
            }
        }
        best
    }

    /// `own` are the study's methods. `progress` gets the rows so far and the share of the work that is done.
    pub fn run(&self, own: &[Method], progress: &mut dyn FnMut(&[RankedRun], f64)) -> SearchResult {
        let (mut result, mut waiting, mut seen) = (SearchResult::default(), self.starts(own), HashSet::new());
        let budget = self.budget();
        let mut work_left = budget;
        while let Some((coarse, method)) = waiting.pop_front().filter(|_| work_left > 0.0) {
            let method = Method { coarse: self.schemes[coarse].clone(), ..method };
            if self.is_allowed(&method) && seen.insert(identity(coarse, &method)) {
                let rival = result.rows.iter().position(|row| kind(row.coarse, &row.method) == kind(coarse, &method));
                let leader = result.rows.iter().find(|row| coarse != 0 || row.coarse == 0);
                let bar = rival
                    .map_or(0.0, |row| result.rows[row].speedup)
                    .max(FLOOR * leader.map_or(0.0, |row| row.speedup));
                result.tried += 1;
                if let Some(found) = self.trial(coarse, &method, bar, &mut work_left) {
                    rival.into_iter().for_each(|row| drop(result.rows.remove(row)));
                    result.rows.push(found);
                    result.rows.sort_by(|a, b| b.speedup.total_cmp(&a.speedup));
                }
                progress(
                    &result.rows,
                    (1.0 - work_left / budget)
                        .max(result.tried as f64 / (result.tried + waiting.len() + 60) as f64)
                        .min(1.0),
                );
            }
            if waiting.is_empty() {
                // The user's own scheme is the first answer, so it is climbed from first.
                let own_best = result.rows.iter().find(|row| row.coarse == 0);
                let untried = |row: &RankedRun| {
                    let near = self.neighbours(&row.method).into_iter().map(|method| (row.coarse, method));
                    Some(
                        near.filter(|(coarse, method)| {
                            self.is_allowed(method) && !seen.contains(&identity(*coarse, method))
                        })
                        .collect::<VecDeque<_>>(),
                    )
                    .filter(|near| !near.is_empty())
                };
                waiting = own_best.into_iter().chain(&result.rows).find_map(untried).unwrap_or_default();
            }
        }
        self.finished(SearchResult { is_cut_short: work_left <= 0.0, ..result })
    }

    /// Keeps the rows that are worth showing, and runs each beside the sequential solution.
    fn finished(&self, mut result: SearchResult) -> SearchResult {
        let (best, own) =
            (result.rows.first().map_or(0.0, |row| row.speedup), result.rows.iter().position(|row| row.coarse == 0));
        let kept = result
            .rows
            .into_iter()
            .enumerate()
            .filter(|(i, row)| *i < ROWS && row.speedup >= FLOOR * best || Some(*i) == own);
        result.rows = kept.map(|(_, row)| row).collect();
        for row in result.rows.iter_mut().filter(|_| self.sequential.lost_from.is_none()) {
            let judged =
                JudgedRun::alone(self.grid, &row.method, self.plan(&row.method), &mut |_, _| ControlFlow::Continue(()));
            row.to_accuracy = judged.ok().and_then(|judged| to_accuracy(&judged, &self.machine));
        }
        result
    }
}
