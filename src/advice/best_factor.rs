//! The k at which the user's own schemes are fastest on two levels, from a quick estimate of their iterations. The verdict
//! then judges that k like any other, so an error here can cost speed but never gives a wrong number.

use crate::bounds::{metric::Metric, powers::Subsystem};
use crate::forecast::answer::{Basis, GROWTH_LIMIT, Question, power_count};
use crate::forecast::cost::{Machine, RunTime, WORTHWHILE};
use crate::forecast::counter::{IterationCounter, SHORTEST, WorstFirst};
use crate::forecast::full::{ASSUMED_STEPS, needs_no_steps};
use crate::forecast::{blocks, run::Setup};
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::problem::sample::Sampling;

/// Before anything is known of a method, it is ranked by the speed-up that it would have with so many iterations.
pub const USUAL_ITERATIONS: usize = 6;
/// No method that needs more is recommended.
const MOST_ITERATIONS: usize = 100;
/// With fewer slices in a window, everything converges by exactness.
pub const FEWEST_SLICES: usize = 4;
/// Where the steps are only assumed, a k must leave so many.
const FEWEST_ASSUMED_SLICES: usize = 16;

/// The values of k that are tried on two levels: from 2 to 12, then 2ⁿ, 2ⁿ + 1 and 3·2ⁿ⁻¹, and those around the steps of
/// one processor. An odd k can converge where an even one does not.
pub fn two_level_factors(steps: usize, processors: usize) -> impl Iterator<Item = usize> {
    let share = steps.div_ceil(processors).max(2);
    let powers = (4..20).flat_map(|n| [1 << n, (1 << n) + 1, 3 << (n - 1)]);
    let mut all: Vec<usize> =
        (2..=12).chain(powers).chain([share, share + 1, 2 * share, 2 * share + 1, share.div_ceil(2)]).collect();
    sort_by_number(&mut all, |&k| k as f64);
    all.dedup();
    all.into_iter().filter(move |&k| k > 1 && k <= (steps / 2).max(2))
}

/// Those that a matrix gets a whole forecast for: near one interval on each processor, and fewer where each is a long run.
pub fn matrix_factors(steps: usize, processors: usize, is_measured: bool) -> Vec<usize> {
    let share = steps.div_ceil(processors).max(2);
    let eighths: &[usize] = if is_measured { &[2, 8, 32] } else { &[1, 2, 4, 8, 16, 32] };
    eighths.iter().map(|eighths| (share * eighths / 8).max(2)).collect()
}

/// The search over k for some methods that differ only in their relaxation.
#[derive(Clone, Copy)]
pub struct FactorSearch<'a> {
    pub methods: &'a [Method],
    /// Those of the whole run.
    pub steps: usize,
    pub machine: Machine,
}

impl FactorSearch<'_> {
    /// The methods with this k that can be run.
    fn with_factor(self, k: usize, question: Question<'_>) -> impl Iterator<Item = Method> {
        let (base, fewest) = (&self.methods[0], question.steps.map_or(FEWEST_ASSUMED_SLICES, |_| FEWEST_SLICES));
        let fits = k <= base.steps_at_once(self.steps) / fewest;
        let methods = self.methods.iter().map(move |method| Method { factors: vec![k], ..method.clone() });
        methods.filter(move |method| fits && base.has_rival(method) && !method.leaves_error_untouched())
    }

    /// `count` gives a method's iterations, unless they are more than its second argument. None if no k is clearly faster
    /// than sequential time stepping.
    fn best(self, question: Question<'_>, count: &mut dyn FnMut(&Method, usize) -> Option<usize>) -> Option<usize> {
        let methods =
            two_level_factors(self.steps, self.machine.processors).flat_map(|k| self.with_factor(k, question));
        let candidates: Vec<_> =
            methods.map(|method| (RunTime::of(&method, self.steps, &self.machine), method)).collect();
        let mut order: Vec<_> = (0..candidates.len()).collect();
        sort_by_number(&mut order, |&i| -candidates[i].0.speedup(USUAL_ITERATIONS));
        let (mut speedup, mut best) = (WORTHWHILE, None);
        for (time, method) in order.into_iter().map(|i| &candidates[i]) {
            let found = count(method, time.affordable(speedup).min(MOST_ITERATIONS)).map(|count| time.speedup(count));
            if let Some(faster) = found.filter(|&found| found > speedup) {
                (speedup, best) = (faster, Some(method.k()));
            }
        }
        best
    }

    /// By φ on a sample of the modes, which holds for any number of steps.
    pub fn by_factors(self, question: Question<'_>) -> Option<usize> {
        // The worst mode of a large k is slow.
        let mut modes = question.system.spectrum().sample(Sampling::Counting { steps: 16 * self.steps, density: 1.0 });
        self.best(question, &mut |method, budget| {
            let mut needed = 1;
            for i in 0..modes.len() {
                let count = power_count(method, Metric::Factor.at(method, modes[i]), question.tolerance);
                let Some(count) = count.filter(|&count| count <= budget as f64) else {
                    modes[..=i].rotate_right(1);
                    return None;
                };
                needed = needed.max(count as usize);
            }
            Some(needed)
        })
    }

    /// The values of k that are worth a forecast. The estimate by modes can be far off for a matrix, and for a count by φ.
    pub fn worth_judging(mut self, question: Question<'_>) -> Vec<usize> {
        let (base, system) = (&self.methods[0], question.system);
        let is_by_factor = question.steps.is_none() && needs_no_steps(base, system);
        if question.steps.is_none() && !is_by_factor {
            self.steps = ASSUMED_STEPS;
        }
        let mut factors = Vec::from_iter(self.by_norms(question));
        if system.matrix().is_some() || is_by_factor {
            let is_measured = Setup::new(base, system, self.steps).is_ok_and(|setup| setup.basis() == Basis::Measured);
            let near = matrix_factors(self.steps, self.machine.processors, is_measured && !is_by_factor);
            factors.extend(near.into_iter().filter(|&k| self.with_factor(k, question).count() == self.methods.len()));
        }
        sort_by_number(&mut factors, |&k| k as f64);
        factors
    }

    /// By the norms of n cycles, on the modes or blocks that stand for the problem.
    fn by_norms(self, question: Question<'_>) -> Option<usize> {
        let steps = self.methods[0].steps_at_once(self.steps);
        let mut order = match question.system.blocks() {
            Some(all) => {
                WorstFirst::new(blocks::sample(&self.methods[0], all, steps).into_iter().map(Subsystem::Block))
            }
            None => WorstFirst::of_modes(&question.system.screening_modes(steps)),
        };
        self.best(question, &mut |method, budget| {
            let counter = IterationCounter::new(method, steps, question.tolerance, budget, GROWTH_LIMIT);
            let count = counter.at_least(&mut order, SHORTEST, 1).and_then(|start| counter.probed(&mut order, start));
            // A run that ends only by exactness is no convergence.
            let count = count.ok().filter(|&count| method.exact_after(steps).is_none_or(|exact| 2 * count <= exact))?;
            counter.confirmed(&mut order, count).ok()
        })
    }
}
