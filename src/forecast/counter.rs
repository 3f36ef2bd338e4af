//! The number of cycles after which the residual is below the tolerance for every initial guess: the least n with
//! ‖Eⁿ‖ ≤ tol on every subsystem.
//!
//! Most of the work is done by probes. A probe follows one vector x, and ‖Eⁿx‖/‖x‖ is a lower bound on the norm. Only
//! where that comes near the tolerance is the norm itself computed.

use super::{answer::GROWTH_LIMIT, sample};
use crate::bounds::powers::{Powers, Subsystem};
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::sample::Sampling;
use crate::problem::spectrum::Spectrum;
use std::cell::Cell;

/// A part of a run, for a cheap lower bound: its C-points, and how many subsystems are tried on it.
#[derive(Clone, Copy)]
pub struct ShortRun {
    pub points: usize,
    pub subsystems: usize,
}

/// Long enough that exactness does not end a usual run first.
pub const SHORTEST: ShortRun = ShortRun { points: 48, subsystems: 16 };
/// A probe that has fallen this far below the tolerance, over and above its share in the worst direction, needs no norm.
const CONCLUSIVE: f64 = 100.0;
/// The cycles and the work, about a second, that the quick test of `reaches_tolerance` may take.
const SCREENED_CYCLES: usize = 100;
const SCREENING_WORK: f64 = 3e8;

/// Why a count ended without a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Miss {
    OverBudget,
    TooMuchGrowth,
    /// The work allowed ran out after so many cycles.
    TooCostly(usize),
}

pub type Counted = Result<usize, Miss>;

/// Counts the iterations of one method, within limits.
#[derive(Clone)]
pub struct IterationCounter<'a> {
    pub method: &'a Method,
    pub steps: usize,
    pub tolerance: f64,
    /// The most cycles that are of interest.
    pub budget: usize,
    /// The most that the residual may grow on the way.
    pub growth_limit: f64,
    /// The work that the probes may still do, in the units of `Subsystem::work`.
    pub work_left: Cell<f64>,
    /// The largest factor by which a probe has seen the residual multiplied.
    pub growth_seen: Cell<f64>,
}

/// Subsystems in the order to try them. One that raises a count moves to the front, since it is likely to raise the next.
#[derive(Clone)]
pub struct WorstFirst<'a>(pub Vec<Subsystem<'a>>);

impl<'a> WorstFirst<'a> {
    /// The subsystems are sorted by |z|. The order starts with the stiffest, then covers them ever more finely.
    pub fn new(sorted: impl DoubleEndedIterator<Item = Subsystem<'a>>) -> Self {
        let mut ranked: Vec<_> = sorted.rev().zip(0usize..).collect();
        ranked.sort_by_key(|&(_, i)| i.reverse_bits());
        Self(ranked.into_iter().map(|(subsystem, _)| subsystem).collect())
    }

    pub fn of_modes(modes: &[Complex]) -> Self {
        Self::new(modes.iter().copied().map(Subsystem::Mode))
    }

    /// Raises a count from `start` to what each subsystem needs.
    fn raise(&mut self, start: usize, mut needed: impl FnMut(Subsystem<'_>, usize) -> Counted) -> Counted {
        let mut count = start;
        for i in 0..self.0.len() {
            let found = needed(self.0[i], count);
            if found != Ok(count) {
                self.0[..=i].rotate_right(1);
            }
            count = found?;
        }
        Ok(count)
    }
}

/// What a probe found.
struct Probe {
    powers: Box<dyn Powers>,
    cycles: usize,
    /// Whether so little was left that the norm, too, must be below the tolerance.
    is_conclusive: bool,
}

impl<'a> IterationCounter<'a> {
    /// Without a limit on the work.
    pub fn new(method: &'a Method, steps: usize, tolerance: f64, budget: usize, growth_limit: f64) -> Self {
        let (work_left, growth_seen) = (Cell::new(f64::INFINITY), Cell::new(0.0));
        Self { method, steps: method.steps_at_once(steps), tolerance, budget, growth_limit, work_left, growth_seen }
    }

    /// A cheap lower bound, known to be at least `start`. No later time affects an
    /// earlier one, so the propagator of a short run is a corner of that of a long one.
    pub fn at_least(&self, order: &mut WorstFirst<'_>, run: ShortRun, start: usize) -> Counted {
        let short = Self { steps: self.steps.min(run.points.saturating_mul(self.method.k())), ..self.clone() };
        let rest = order.0.split_off(order.0.len().min(run.subsystems));
        let count = short.probed(order, start);
        order.0.extend(rest);
        count
    }

    /// The cycles that the probes need, known to be at least `start`. It is a lower bound, and usually close.
    pub fn probed(&self, order: &mut WorstFirst<'_>, start: usize) -> Counted {
        order.raise(start, |subsystem, count| Ok(self.probe(subsystem, count)?.map_or(count, |probe| probe.cycles)))
    }

    /// The count itself, known to be at least `start`.
    pub fn confirmed(&self, order: &mut WorstFirst<'_>, start: usize) -> Counted {
        order.raise(start, |subsystem, count| match self.probe(subsystem, count)? {
            None => Ok(count),
            Some(Probe { cycles, is_conclusive: true, .. }) => Ok(cycles),
            Some(Probe { mut powers, cycles, .. }) => self.least_sufficient(&mut *powers, cycles),
        })
    }

    /// None where the closed form shows at once that `count` cycles are enough.
    fn probe(&self, subsystem: Subsystem<'_>, count: usize) -> Result<Option<Probe>, Miss> {
        if count > self.budget {
            return Err(Miss::OverBudget);
        }
        if subsystem.closed_norm(self.method, self.steps).is_some_and(|norm| norm.power(count) <= self.tolerance) {
            return Ok(None);
        }
        // A stretch of the run serves only for the cycles that it was chosen for.
        let mut horizon = count.max(20) + 5;
        loop {
            let steps = subsystem.stretch(self.method, self.steps, horizon);
            match self.follow(subsystem, steps, count, if steps < self.steps { horizon } else { usize::MAX })? {
                Some(probe) => return Ok(Some(probe)),
                None => horizon *= 4,
            }
        }
    }

    /// Follows one vector for at least `count` cycles, and until it is below the tolerance. None past the `horizon`.
    fn follow(
        &self,
        subsystem: Subsystem<'_>,
        steps: usize,
        count: usize,
        horizon: usize,
    ) -> Result<Option<Probe>, Miss> {
        let (mut powers, work) = (subsystem.powers(self.method, steps, true), subsystem.work(self.method, steps));
        // Noise has a share of about 1/√n in every direction, so the norm cannot be this far above what is left of it.
        let conclusive = self.tolerance / (CONCLUSIVE * (powers.size() as f64).sqrt());
        let mut outcome = Ok(None);
        powers.follow(&mut |cycles, left| {
            self.work_left.set(self.work_left.get() - work);
            self.growth_seen.set(self.growth_seen.get().max(left));
            outcome = match left {
                _ if left.is_nan() || left > self.growth_limit => Err(Miss::TooMuchGrowth),
                _ if left <= conclusive => Ok(Some((cycles.max(count), true))),
                _ if left <= self.tolerance && cycles >= count => Ok(Some((cycles, false))),
                _ if cycles >= self.budget => Err(Miss::OverBudget),
                _ if self.work_left.get() < 0.0 => Err(Miss::TooCostly(cycles)),
                _ => Ok(None),
            };
            outcome == Ok(None) && cycles < horizon
        });
        Ok(outcome?.map(|(cycles, is_conclusive)| Probe { powers, cycles, is_conclusive }))
    }

    /// The least n from `start` on whose norm is below the tolerance: by doubling strides, then by bisection.
    fn least_sufficient(&self, powers: &mut dyn Powers, start: usize) -> Counted {
        let (mut too_few, mut enough, mut stride) = (start - 1, start, 1);
        while !powers.is_below(enough, self.tolerance) {
            if enough >= self.budget {
                return Err(Miss::OverBudget);
            }
            (too_few, enough, stride) = (enough, (enough + stride).min(self.budget), 2 * stride);
        }
        while enough > too_few + 1 {
            let middle = (too_few + enough) / 2;
            *(if powers.is_below(middle, self.tolerance) { &mut enough } else { &mut too_few }) = middle;
        }
        Ok(enough)
    }
}

/// A quick test for a method that is worth a forecast: within `SCREENED_CYCLES`, before exactness and without large growth,
/// the probes reach the tolerance on a sample of the modes.
pub fn reaches_tolerance(method: &Method, spectrum: &Spectrum, steps: usize, tolerance: f64) -> bool {
    let budget = method.exact_after(steps).map_or(SCREENED_CYCLES, |exactness| (exactness - 1).min(SCREENED_CYCLES));
    let counter = IterationCounter::new(method, steps, tolerance, budget, GROWTH_LIMIT);
    counter.work_left.set(SCREENING_WORK);
    let mut order = WorstFirst::of_modes(&spectrum.sample(Sampling::Counting { steps, density: sample::SPARSE }));
    let counted = counter.at_least(&mut order, SHORTEST, 1).and_then(|start| counter.probed(&mut order, start));
    matches!(counted, Ok(_) | Err(Miss::TooCostly(_)))
}
