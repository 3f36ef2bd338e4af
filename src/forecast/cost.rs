//! Work on the critical path. `docs/advice.md` states the model and what it leaves out.

use crate::mgrit::cycle::{Pass, passes};
use crate::mgrit::method::Method;
use crate::mgrit::nonlinear::levels::Tally;
use crate::scheme::Scheme;

/// A stage of an explicit scheme applies the operator once, which is taken to cost this share of a solve.
const EXPLICIT_STAGE: f64 = 0.1;
/// Two coupled stages are at best one complex solve, which costs about four real ones.
const COUPLED_STAGE: f64 = 2.0;
/// A speed-up below this does not pay for the processors.
pub const WORTHWHILE: f64 = 1.05;

/// How a code arranges the work of a cycle among its processors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Schedule {
    /// As XBraid runs, with the exported calls.
    Xbraid,
    /// A processor starts its next cycle without waiting for those to its right. Neither XBraid nor PyMGRIT does.
    Pipelined,
    /// Every cycle waits for the whole coarsest solve, and nothing else is charged.
    Blocking,
}

impl Schedule {
    /// How a speed-up is qualified in a sentence.
    pub fn label(self) -> &'static str {
        match self {
            Self::Xbraid => "XBraid's schedule",
            Self::Pipelined => "a pipelined schedule, which XBraid and PyMGRIT do not have",
            Self::Blocking => "an ideal blocking schedule",
        }
    }
}

/// The processors, the costs and the code that a method runs with.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub processors: usize,
    /// The cost of one linear solve in a fine and in a coarse step, and of one message.
    pub fine_unit: f64,
    pub coarse_unit: f64,
    pub message: f64,
    /// Whether the units come from measured steps, which have the iterations of Newton's method in them.
    pub is_measured: bool,
    pub schedule: Schedule,
}

/// The cost of one step, in linear solves.
pub fn solves(scheme: &Scheme) -> f64 {
    let stages = scheme.tableau().map_or(scheme.stability.numerator().len() - 1, |tableau| tableau.reduced().stages());
    let is_coupled = scheme.tableau().is_some_and(|tableau| !tableau.is_lower_triangular());
    match scheme.linear_solves() {
        0 if scheme.is_given() => EXPLICIT_STAGE,
        0 if stages > 0 => EXPLICIT_STAGE * stages as f64,
        count => count.max(1) as f64 * if is_coupled { COUPLED_STAGE } else { 1.0 },
    }
}

/// The same on an equation: the solves that Newton's method made in an average step.
pub fn newton_cost(scheme: &Scheme, tally: Tally, machine: &Machine) -> f64 {
    let systems = scheme.runge_kutta(false).map_or(0, |stepped| stepped.implicit_solves());
    if machine.is_measured || tally.solves == 0 || systems == 0 {
        return solves(scheme);
    }
    solves(scheme) * tally.solves as f64 / (tally.steps * systems) as f64
}

/// The time of a parallel run, in units of the whole sequential run.
#[derive(Clone, Copy, Debug)]
pub struct RunTime {
    once: f64,
    per_cycle: f64,
    /// What the coarse guess adds.
    guess: f64,
}

/// What the parts of a cycle cost on the critical path.
struct PassCosts<'a> {
    method: &'a Method,
    steps: usize,
    machine: &'a Machine,
    /// Of one step of each level.
    step: Vec<f64>,
}

impl PassCosts<'_> {
    fn points(&self, level: usize) -> usize {
        self.method.factors[..level].iter().fold(self.steps, |count, k| count / k)
    }

    /// One processor's share of the points of a level.
    fn share(&self, level: usize) -> usize {
        self.points(level).div_ceil(self.machine.processors)
    }

    fn messages(&self, count: usize) -> f64 {
        self.machine.message * count.min(self.machine.processors - 1) as f64
    }

    /// `length` steps in every interval of a level. Each processor takes its intervals in turn. Where there are more
    /// processors than intervals, one interval is spread over several, and passed along.
    fn sweep(&self, level: usize, length: usize) -> f64 {
        let (k, intervals) = (self.method.factors[level], self.points(level + 1).max(1));
        let own_intervals = match self.machine.schedule {
            // XBraid shares out points, not intervals, and splits an interval between neighbours.
            Schedule::Xbraid => (self.share(level) as f64 / k as f64).max(1.0),
            _ => intervals.div_ceil(self.machine.processors) as f64,
        };
        own_intervals * length as f64 * self.step[level]
            + self.messages((self.machine.processors / intervals).clamp(1, length.max(1)))
    }

    /// The coarsest solve, from the first processor to the last.
    fn whole_solve(&self) -> f64 {
        let points = self.points(self.method.factors.len());
        points as f64 * self.step[self.method.factors.len()] + self.messages(points)
    }

    /// One processor's part of it, which is all that a solve costs when it follows another like a wave.
    fn own_solve(&self) -> f64 {
        self.share(self.method.factors.len()) as f64 * self.step[self.method.factors.len()] + self.messages(1)
    }

    fn pass(&self, pass: Pass) -> f64 {
        let (factors, schedule) = (&self.method.factors, self.machine.schedule);
        match pass {
            // The full approximation scheme takes one more coarse step at each coarse point.
            Pass::Restrict(level) if schedule == Schedule::Xbraid => {
                self.sweep(level, factors[level]) + self.share(level + 1) as f64 * self.step[level + 1]
            }
            Pass::Relax(level) | Pass::Restrict(level) => self.sweep(level, factors[level]),
            Pass::Correct(level) if level + 1 < factors.len() => self.sweep(level + 1, factors[level + 1] - 1),
            Pass::Correct(_) if schedule == Schedule::Blocking => self.whole_solve(),
            Pass::Correct(_) => self.own_solve(),
        }
    }
}

impl RunTime {
    /// `fine` and `coarse` are the solves of one step of each scheme on the fine mesh.
    pub fn new(method: &Method, steps: usize, machine: &Machine, fine: f64, coarse: f64) -> Self {
        let window = method.steps_at_once(steps);
        let (full, rest) = (Self::of_window(method, window, machine, fine, coarse), steps % window);
        // What is too short for a window of its own is stepped in sequence.
        let last = match method.spans().last().is_some_and(|span| span <= rest as f64) {
            true => Self::of_window(method, rest, machine, fine, coarse),
            false => Self { once: 1.0, per_cycle: 0.0, guess: 0.0 },
        };
        let mean = |part: fn(&Self) -> f64| part(&full) + (part(&last) - part(&full)) * rest as f64 / steps as f64;
        Self { once: mean(|time| time.once), per_cycle: mean(|time| time.per_cycle), guess: mean(|time| time.guess) }
    }

    fn of_window(method: &Method, steps: usize, machine: &Machine, fine: f64, coarse: f64) -> Self {
        // R and P together are taken to cost one application of the operator, on the finer of their meshes.
        let transfers = |level: usize| f64::from(method.halves_mesh(level)) * EXPLICIT_STAGE * method.share_of(level);
        let in_parareals_form = !method.corrects_on_coarse_mesh();
        let of_level = |level: usize| {
            let moved: f64 = (if in_parareals_form { 0 } else { level - 1 }..level).map(transfers).sum();
            coarse * machine.coarse_unit * method.share_of(level) * method.coarse_steps as f64
                + moved * machine.fine_unit
        };
        let step = [fine * machine.fine_unit].into_iter().chain((1..=method.factors.len()).map(of_level)).collect();
        let costs = PassCosts { method, steps, machine, step };
        let passes: f64 = passes(method).into_iter().map(|pass| costs.pass(pass)).sum();
        let tail = (steps % method.k()) as f64 * costs.step[0];
        let (once, per_cycle) = match machine.schedule {
            Schedule::Pipelined => (tail + costs.whole_solve(), passes),
            Schedule::Blocking => (tail, passes),
            // The test of the residual makes every cycle wait for one whole solve. It comes a cycle late, and a last
            // F-relaxation fills in the solution.
            Schedule::Xbraid => {
                let per_cycle = passes + costs.whole_solve() - costs.own_solve();
                (per_cycle + costs.sweep(0, method.k() - 1), per_cycle)
            }
        };
        let sequential = steps as f64 * costs.step[0];
        // A pipeline's first solve is the guess.
        let first_solve = if machine.schedule == Schedule::Pipelined { 0.0 } else { costs.whole_solve() };
        let guess =
            first_solve + (1..method.factors.len()).map(|level| costs.pass(Pass::Correct(level - 1))).sum::<f64>();
        Self { once: once / sequential, per_cycle: per_cycle / sequential, guess: guess / sequential }
    }

    pub fn of(method: &Method, steps: usize, machine: &Machine) -> Self {
        Self::new(method, steps, machine, fine_solves(method), solves(&method.coarse))
    }

    pub fn with_coarse_guess(self) -> Self {
        Self { once: self.once + self.guess, guess: 0.0, ..self }
    }

    pub fn speedup(&self, iterations: usize) -> f64 {
        (self.once + self.per_cycle * iterations as f64).recip()
    }

    /// The most iterations that still reach a speed-up.
    pub fn affordable(&self, speedup: f64) -> usize {
        ((speedup.recip() - self.once) / self.per_cycle + 1e-9) as usize
    }
}

/// The mean over the k fine steps.
pub fn fine_solves(method: &Method) -> f64 {
    method.fine_parts().map(|(scheme, count)| solves(scheme) * count as f64).sum::<f64>() / method.k() as f64
}
