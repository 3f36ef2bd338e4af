//! The number of cycles after which the residual is below the tolerance for every initial guess: the
//! least n with ‖Eⁿ‖ ≤ tol on every mode.
//!
//! The search only needs to know whether that is within a budget, and cheap lower bounds mostly
//! settle it: ‖Eⁿx‖/‖x‖ for one vector x, first on a short stretch of time. That is valid because E
//! is causal, so the propagator of a short run is a corner of that of a long one.

use crate::bounds::cycle_norm::{Powers, ROUGH};
use crate::bounds::metric::Metric;
use crate::mgrit::method::Method;
use crate::numeric::{Complex, lanczos::dot, scalar::Scalar};

/// C-points of the short run.
const SHORT: usize = 48;
/// An error that grows this much on the way brings its rounding back above the tolerance.
const GROWTH_LIMIT: f64 = 1e3;

#[derive(Clone, Copy)]
pub struct IterationCounter<'a> {
    pub method: &'a Method,
    pub steps: usize,
    pub tolerance: f64,
    pub budget: usize,
}

/// The modes in the order to try them. One that rules a candidate out moves to the front, since it
/// is likely to rule out the next.
#[derive(Clone)]
pub struct ModeOrder(Vec<Complex>);

impl ModeOrder {
    /// `modes` are sorted by |z|. The order starts with the stiffest, then covers them ever more finely.
    pub fn new(modes: &[Complex]) -> Self {
        let mut ranked: Vec<_> = modes.iter().rev().zip(0usize..).collect();
        ranked.sort_by_key(|&(_, i)| i.reverse_bits());
        Self(ranked.into_iter().map(|(&z, _)| z).collect())
    }

    fn raise(&mut self, start: usize, mut needed: impl FnMut(Complex, usize) -> Option<usize>) -> Option<usize> {
        let mut count = start;
        for i in 0..self.0.len() {
            let found = needed(self.0[i], count);
            if found != Some(count) {
                self.0[..=i].rotate_right(1);
            }
            count = found?;
        }
        Some(count)
    }
}

impl IterationCounter<'_> {
    /// A lower bound on the count, or none if that is over the budget.
    pub fn at_least(&self, order: &mut ModeOrder) -> Option<usize> {
        let short = Self { steps: self.steps.min(SHORT.saturating_mul(self.method.k())), ..*self };
        order.raise(1, |z, count| short.needed(z, count, false))
    }

    /// The count, known to be at least `start`, or none if it is over the budget.
    pub fn count(&self, order: &mut ModeOrder, start: usize) -> Option<usize> {
        let probed = order.raise(start, |z, count| self.needed(z, count, false))?;
        order.raise(probed, |z, count| self.needed(z, count, true))
    }

    fn needed(&self, z: Complex, count: usize, exactly: bool) -> Option<usize> {
        if count > self.budget {
            return None;
        }
        let one_cycle = || Metric::Exact(self.steps).at(self.method, z);
        if self.method.has_closed_form() && one_cycle().power(count) <= self.tolerance {
            return Some(count);
        }
        if z.im == 0.0 { self.by_powers(z.re, count, exactly) } else { self.by_powers(z, count, exactly) }
    }

    fn by_powers<T: Scalar>(&self, z: T, count: usize, exactly: bool) -> Option<usize> {
        let mut powers = Powers::new(self.method, self.steps, z, true);
        let mut x = powers.start(0.5);
        let initial = dot(&x, &x);
        let (mut cycles, mut ratio) = (0, 1.0);
        while cycles < count || ratio > self.tolerance {
            powers.apply(&mut x, cycles..cycles + 1);
            (cycles, ratio) = (cycles + 1, (dot(&x, &x) / initial).sqrt());
            if cycles > self.budget || ratio.is_nan() || ratio > GROWTH_LIMIT {
                return None;
            }
            // Noise has a share of about 1/√n in every direction, so the norm cannot be this far above.
            if ratio * 100.0 * (x.len() as f64).sqrt() <= self.tolerance {
                return Some(cycles.max(count));
            }
        }
        (cycles..=self.budget).find(|&cycles| !exactly || powers.is_below(cycles, ROUGH, self.tolerance))
    }
}
