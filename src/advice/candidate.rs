//! What the advice looks for, and one method that it tries.

use crate::bounds::powers::Subsystem;
use crate::forecast::cost::{Machine, RunTime};
use crate::mgrit::method::Method;

/// The share of the best speed-up that earns a row, on two levels and on more. Those are more work to set up.
const FLOOR_OF_TWO_LEVELS: f64 = 0.2;
const FLOOR_OF_MORE_LEVELS: f64 = 0.8;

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
    pub(super) rank: usize,
    pub(super) hierarchy: usize,
    pub(super) schedule: RunTime,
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

    pub fn is_multilevel(&self) -> bool {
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

pub fn best_first(a: &Candidate, b: &Candidate) -> std::cmp::Ordering {
    b.speedup.total_cmp(&a.speedup).then(a.rank.cmp(&b.rank))
}

/// The least speed-up worth a row.
pub fn floor(best: &Candidate, candidate: &Candidate) -> f64 {
    best.speedup * if candidate.is_multilevel() { FLOOR_OF_MORE_LEVELS } else { FLOOR_OF_TWO_LEVELS }
}
