//! The methods that the advice tries.

use super::best_factor::two_level_factors;
use super::candidate::{Candidate, Goal};
use crate::forecast::cost::{RunTime, fine_solves, solves};
use crate::mgrit::method::{Method, Shape};
use crate::scheme::Scheme;
use std::sync::Arc;

/// Hierarchies with more C-points are left out: they take long to judge, and a larger k does as well.
const MAX_POINTS: usize = 1 << 14;
/// A scheme of more solves than these is not tried with several coarse steps: one step of a better scheme is cheaper.
const REPEATABLE_COST: f64 = 2.5;
/// A window with fewer intervals has no speed-up to give.
const LEAST_SLICES: usize = 8;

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
