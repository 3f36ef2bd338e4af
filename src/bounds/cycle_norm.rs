//! The largest norm of a cycle, or of several, over a spectrum, where it has no closed form.

use super::powers::{FINE, ROUGH, Subsystem};
use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::numeric::search::{log_spaced, sort_distinct, summit};
use crate::numeric::sort::sort_by_number;
use crate::problem::sample::{chart, thinned};
use crate::problem::spectrum::Spectrum;
use crate::scheme::axis::Axis;

/// The work grows with the number of C-points, so with more than these less care is taken.
pub const LONG_RUN: usize = 1 << 17;
/// Up to this many eigenvalues are all visited.
const VISITED: usize = 64;

/// The norm of so many cycles of one method, as a function of the mode.
#[derive(Clone, Copy)]
pub struct CycleNorm<'a> {
    pub method: &'a Method,
    pub steps: usize,
    pub cycles: usize,
    /// Of the residual's propagator AEA⁻¹, not the error's. For a mode on two levels they are the same.
    pub of_residual: bool,
}

/// The supremum over a spectrum, and the values seen on the way.
pub struct Survey {
    pub at: Complex,
    pub value: f64,
    /// |z| and the norm there, in order.
    pub curve: Vec<(f64, f64)>,
}

impl CycleNorm<'_> {
    pub fn at(&self, z: Complex, accuracy: f64) -> f64 {
        let (mode, steps) = (Subsystem::Mode(z), self.steps);
        let steps = if self.is_long() { mode.stretch(self.method, steps, self.cycles) } else { steps };
        mode.powers(self.method, steps, self.of_residual).norm(self.cycles, accuracy)
    }

    /// A long run is surveyed more coarsely, and a mode that decays on only as much of it as it can feel.
    fn is_long(&self) -> bool {
        self.steps / self.method.k() > LONG_RUN
    }

    /// The range of |z| outside which the norm has no features: below it the whole run is too short to matter.
    pub fn window(&self, axis: Axis) -> (f64, f64) {
        let (low, high) = super::grid::active_range(self.method, axis);
        ((low / 10.0).min(1.0 / self.steps as f64), 30.0 * high)
    }

    /// `hints` are places that a cheaper estimate marks as likely peaks.
    pub fn survey(&self, spectrum: &Spectrum, hints: &[Complex]) -> Survey {
        let mut seen = Vec::new();
        let mut visit = |z: Complex| {
            let value = self.at(z, ROUGH);
            seen.push((z, value));
            value
        };
        match spectrum {
            &Spectrum::Interval { axis, low, high } => self.survey_interval(axis, low, high, hints, &mut visit),
            Spectrum::Points(points) => {
                survey_points(points, hints, if self.is_long() { VISITED / 3 } else { VISITED }, &mut visit)
            }
        }
        // The rough values can rank near ties wrongly, so the best few are computed properly.
        sort_by_number(&mut seen, |entry| -entry.1);
        let rough_best = seen[0].1;
        seen.iter_mut()
            .take(if self.is_long() { 0 } else { 4 })
            .filter(|entry| entry.1 > 0.98 * rough_best && entry.1.is_finite())
            .for_each(|entry| entry.1 = entry.1.max(self.at(entry.0, FINE)));
        let (at, value) = seen.iter().copied().fold(seen[0], |best, entry| if entry.1 > best.1 { entry } else { best });
        let mut curve: Vec<_> = seen.into_iter().map(|(z, value)| (z.norm(), value)).collect();
        sort_by_number(&mut curve, |point| point.0);
        Survey { at, value, curve }
    }

    fn survey_interval(
        &self,
        axis: Axis,
        low: f64,
        high: f64,
        hints: &[Complex],
        visit: &mut dyn FnMut(Complex) -> f64,
    ) {
        let (start, end) = self.window(axis);
        let (start, end) = (start.min(high / 10.0).max(low), end.max(10.0 * low).min(high));
        let per_decade = if axis == Axis::Real { 7.0 } else { 20.0 } / if self.is_long() { 2.5 } else { 1.0 };
        let mut positions: Vec<_> = if start > 0.0 {
            log_spaced(start, end, 3 + (per_decade * (end / start).log10()) as usize).collect()
        } else {
            vec![0.0]
        };
        positions.extend(
            [low, 10.0 * end, 1e3 * end, high.min(1e12 * end)]
                .into_iter()
                .chain(hints.iter().map(|z| z.norm()))
                .filter(|t| (low..=high).contains(t) && t.is_finite()),
        );
        sort_distinct(&mut positions);
        let samples: Vec<_> = positions.into_iter().map(|t| (t, visit(axis.point(t)))).collect();
        // Rough values are too noisy to climb on a plateau, and a plateau hides no peak.
        let best = samples.iter().map(|sample| sample.1).fold(0.0, f64::max);
        let stands_out = |w: &&[(f64, f64)]| {
            w[1].1 >= w[0].1.max(w[2].1) && w[1].1 > 1.004 * w[0].1.min(w[2].1) && w[1].1 > 0.85 * best
        };
        for around in samples.windows(3).filter(stands_out).take(6) {
            summit(around, 0.0, 0.01, |t| visit(axis.point(t)));
        }
    }
}

/// Visits a spread of the points, then ever closer neighbours of the best so far.
fn survey_points(points: &[Complex], hints: &[Complex], first: usize, visit: &mut dyn FnMut(Complex) -> f64) {
    let mut pool: Vec<_> = points.iter().map(|z| Complex::new(z.re, z.im.abs())).collect();
    let mut seen: Vec<(Complex, f64)> = Vec::new();
    let mut round = hints.to_vec();
    for count in [first].into_iter().chain(std::iter::repeat(first / 4)) {
        round.extend(thinned(&pool, count));
        for z in round.drain(..) {
            if seen.iter().all(|entry| entry.0 != z) {
                seen.push((z, visit(z)));
            }
        }
        if pool.len() <= count {
            return;
        }
        let centre =
            chart(seen.iter().copied().fold(seen[0], |best, entry| if entry.1 > best.1 { entry } else { best }).0);
        let distance = |z: &Complex| (chart(*z).0 - centre.0).hypot(chart(*z).1 - centre.1);
        let mut near: Vec<_> = pool.iter().map(|z| (distance(z), *z)).collect();
        let kept = pool.len() / 4;
        near.select_nth_unstable_by(kept, |x, y| x.0.total_cmp(&y.0));
        pool = near[..kept].iter().map(|entry| entry.1).collect();
    }
}
