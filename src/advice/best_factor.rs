//! The k at which the user's own schemes are fastest on two levels, from a quick estimate of their iterations. The verdict
//! then judges that k like any other, so an error here can cost speed but never gives a wrong number.

use crate::bounds::{metric::Metric, powers::Subsystem};
use crate::forecast::answer::{GROWTH_LIMIT, Question, power_count};
use crate::forecast::blocks;
use crate::forecast::cost::{Machine, RunTime, WORTHWHILE};
use crate::forecast::counter::{IterationCounter, SHORTEST, WorstFirst};
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::problem::sample::Sampling;

/// Before anything is known of a method, it is ranked by the speed-up that it would have with so many iterations.
pub const USUAL_ITERATIONS: usize = 6;
/// No method that needs more is recommended.
const MOST_ITERATIONS: usize = 100;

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

/// The search over k for some methods that differ only in their relaxation.
#[derive(Clone, Copy)]
pub struct FactorSearch<'a> {
    pub methods: &'a [Method],
    /// Those of the whole run.
    pub steps: usize,
    /// A k that leaves fewer intervals in a window is not tried.
    pub least_slices: usize,
    pub machine: Machine,
}

impl FactorSearch<'_> {
    /// `count` gives a method's iterations, unless they are more than its second argument. None if no k is clearly faster
    /// than sequential time stepping.
    pub fn best(self, count: &mut dyn FnMut(&Method, usize) -> Option<usize>) -> Option<usize> {
        let (base, mut candidates) = (&self.methods[0], Vec::new());
        let most = base.steps_at_once(self.steps) / self.least_slices;
        for k in two_level_factors(self.steps, self.machine.processors).filter(|&k| k <= most) {
            let methods = self.methods.iter().map(|method| Method { factors: vec![k], ..method.clone() });
            let allowed = methods.filter(|method| base.has_rival(method) && !method.leaves_error_untouched());
            candidates.extend(allowed.map(|method| (RunTime::of(&method, self.steps, &self.machine), method)));
        }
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
        self.best(&mut |method, budget| {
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

    /// By the norms of n cycles, on the modes or blocks that stand for the problem.
    pub fn by_norms(self, question: Question<'_>) -> Option<usize> {
        let steps = self.methods[0].steps_at_once(self.steps);
        let mut order = match question.system.blocks() {
            Some(all) => {
                WorstFirst::new(blocks::sample(&self.methods[0], all, steps).into_iter().map(Subsystem::Block))
            }
            None => WorstFirst::of_modes(&question.system.screening_modes(steps)),
        };
        self.best(&mut |method, budget| {
            let counter = IterationCounter::new(method, steps, question.tolerance, budget, GROWTH_LIMIT);
            let count = counter.at_least(&mut order, SHORTEST, 1).and_then(|start| counter.probed(&mut order, start));
            // A run that ends only by exactness is no convergence.
            let count = count.ok().filter(|&count| method.exact_after(steps).is_none_or(|exact| 2 * count <= exact))?;
            counter.confirmed(&mut order, count).ok()
        })
    }
}
