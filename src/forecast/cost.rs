//! Work on the critical path. `docs/advice.md` states the model and what it leaves out.

use crate::mgrit::cycle::{Pass, passes};
use crate::mgrit::method::Method;
use crate::scheme::Scheme;

/// A stage of an explicit scheme applies the operator once, which is taken to cost this share of a solve.
const EXPLICIT_STAGE: f64 = 0.1;
/// Two coupled stages are at best one complex solve, which costs about four real ones.
const COUPLED_STAGE: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub processors: usize,
    /// The cost of one linear solve in a fine and in a coarse step, and of one message.
    pub fine_unit: f64,
    pub coarse_unit: f64,
    pub message: f64,
    /// Whether a processor starts its next cycle without waiting for those to its right.
    pub pipelined: bool,
}

/// The cost of one step, in linear solves.
pub fn solves(scheme: &Scheme) -> f64 {
    let stages = scheme.tableau().map_or(scheme.stability.numerator().len() - 1, |tableau| tableau.reduced().stages());
    let is_coupled = scheme.tableau().is_some_and(|tableau| !tableau.is_lower_triangular());
    match scheme.linear_solves() {
        0 if stages > 0 => EXPLICIT_STAGE * stages as f64,
        count => count.max(1) as f64 * if is_coupled { COUPLED_STAGE } else { 1.0 },
    }
}

/// Times in units of the whole sequential run.
#[derive(Clone, Copy, Debug)]
pub struct RunTime {
    once: f64,
    per_cycle: f64,
}

impl RunTime {
    /// `fine` and `coarse` are the solves of one step.
    pub fn new(method: &Method, steps: usize, machine: &Machine, fine: f64, coarse: f64) -> Self {
        let (fine, coarse) = (fine * machine.fine_unit, coarse * machine.coarse_unit);
        let points = |level: usize| method.factors[..level].iter().fold(steps, |count, k| count / k);
        let messages = |count: usize| machine.message * count.min(machine.processors - 1) as f64;
        // Each processor takes its intervals in turn. Where there are more processors than
        // intervals, one interval is spread over several, and passed along.
        let sweep = |level: usize, length: usize| {
            let intervals = points(level + 1).max(1);
            let steps = (intervals.div_ceil(machine.processors) * length) as f64;
            steps * if level == 0 { fine } else { coarse }
                + messages((machine.processors / intervals).clamp(1, length.max(1)))
        };
        let last = method.factors.len();
        let whole_solve = points(last) as f64 * coarse + messages(points(last));
        let own_solve = points(last).div_ceil(machine.processors) as f64 * coarse + messages(1);
        let pass = |pass: Pass| match pass {
            Pass::Relax(level) | Pass::Restrict(level) => sweep(level, method.factors[level]),
            Pass::Correct(level) if level + 1 < last => sweep(level + 1, method.factors[level + 1] - 1),
            Pass::Correct(_) if machine.pipelined => own_solve,
            Pass::Correct(_) => whole_solve,
        };
        let tail = (steps % method.k()) as f64 * fine;
        let sequential = steps as f64 * fine;
        Self {
            once: (tail + if machine.pipelined { whole_solve } else { 0.0 }) / sequential,
            per_cycle: passes(method).into_iter().map(pass).sum::<f64>() / sequential,
        }
    }

    pub fn of(method: &Method, steps: usize, machine: &Machine) -> Self {
        Self::new(method, steps, machine, fine_solves(method), solves(&method.coarse))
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
