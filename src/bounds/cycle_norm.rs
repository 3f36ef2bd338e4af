//! The exact norm of any cycle, or of several, without a matrix: Lanczos on EᴴE.

use super::mode::Mode;
use crate::mgrit::{adjoint::Propagator, method::Method};
use crate::numeric::lanczos::{Lanczos, dot};
use crate::numeric::search::{log_spaced, sort_distinct, summit};
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, random::Random, scalar::Scalar};
use crate::problem::spectrum::{Spectrum, chart, thinned};
use crate::scheme::axis::Axis;

/// The work grows with the number of C-points, so that is limited.
pub const MAX_POINTS: usize = 1 << 17;
/// Up to this many eigenvalues are all visited.
const VISITED: usize = 64;

/// Relative accuracies: of a reported norm, and of one that only guides a search.
pub const FINE: f64 = 5e-5;
pub const ROUGH: f64 = 4e-3;

#[derive(Clone, Copy)]
pub struct CycleNorm<'a> {
    pub method: &'a Method,
    pub steps: usize,
    pub cycles: usize,
    /// Of the residual's propagator AEA⁻¹, not the error's. With two levels they are the same.
    pub of_residual: bool,
}

/// A propagator, with the change of variables from the residual if that is wanted.
pub struct Powers<T> {
    propagator: Propagator<T>,
    of_residual: bool,
}

impl<T: Scalar> Powers<T> {
    pub fn new(method: &Method, steps: usize, z: T, of_residual: bool) -> Self {
        let propagator = Propagator::new(method, steps, z, Mode::new(method, z).fine);
        Self { propagator, of_residual: of_residual && method.factors.len() > 1 }
    }

    /// Noise, plus smooth waves at the frequencies where the coarse levels resonate.
    pub fn start(&self, noise: f64) -> Vec<T> {
        let n = self.propagator.size();
        let direction = |x: T| if x.squared().is_normal() { x * x.modulus().recip() } else { T::one() };
        let [fine, coarse] = [0, 1].map(|level| direction(self.propagator.multipliers()[level]));
        let turns = [coarse, if T::IS_REAL { -coarse } else { fine }];
        let (mut waves, mut random) = ([T::one(), T::from(0.7)], Random(4));
        let entry = |i: usize| {
            let x = (i + 1) as f64 / (n + 1) as f64;
            waves = [waves[0] * turns[0], waves[1] * turns[1]];
            (waves[0] + waves[1]) * (4.0 * x.sqrt() * (1.0 - x)) + T::from(noise * random.signed())
        };
        (0..n).map(entry).collect()
    }

    /// With A = I − ΛS: x ← A⁻¹x or x ← Ax, or their adjoints.
    fn change(&self, x: &mut [T], inverse: bool, adjoint: bool) {
        if !self.of_residual {
            return;
        }
        let fine = self.propagator.multipliers()[0];
        let (fine, mut before) = (if adjoint { fine.conjugate() } else { fine }, T::zero());
        let mut visit = |x: &mut T| {
            let old = std::mem::replace(x, if inverse { *x + fine * before } else { *x - fine * before });
            before = if inverse { x.flushed() } else { old };
        };
        if adjoint { x.iter_mut().rev().for_each(&mut visit) } else { x.iter_mut().for_each(&mut visit) }
    }

    pub fn apply(&mut self, x: &mut [T], cycles: std::ops::Range<usize>) {
        self.change(x, true, false);
        self.propagator.apply(x, cycles);
        self.change(x, false, false);
    }

    pub fn norm(&mut self, cycles: usize, accuracy: f64) -> f64 {
        self.estimate(cycles, |value, remaining| remaining <= accuracy * value, if accuracy < ROUGH { 4 } else { 2 })
    }

    /// Whether the norm is at most `level`. The search ends as soon as that is clear.
    pub fn is_below(&mut self, cycles: usize, accuracy: f64, level: f64) -> bool {
        self.estimate(
            cycles,
            |value, remaining| value > level || remaining <= accuracy * value || value + 2.0 * remaining < level,
            2,
        ) <= level
    }

    /// Every `stride` steps, `is_done` sees the value so far, which only grows, and an estimate of what remains.
    fn estimate(&mut self, cycles: usize, is_done: impl Fn(f64, f64) -> bool, stride: usize) -> f64 {
        let n = self.propagator.size();
        if n == 0 {
            return 0.0;
        }
        let mut process = Lanczos::new(self.start(1.0), dot);
        let mut earlier = 0.0;
        loop {
            let square = |x: &mut [T]| {
                self.apply(x, 0..cycles);
                self.change(x, false, true);
                self.propagator.apply_adjoint(x, 0..cycles);
                self.change(x, true, true);
            };
            let going = process.step(square, dot) && process.steps() < 600.min(2 * n + 4);
            if !going || process.steps() % stride == 0 {
                // In a dense spectrum the error falls as 1/steps², so it is steps/2 times the change of a step.
                let value = process.largest().max(0.0).sqrt();
                let remaining = (value - earlier) * (process.steps() as f64 / (2 * stride) as f64).max(2.0);
                if !going || is_done(value, remaining) {
                    return value;
                }
                earlier = value;
            }
        }
    }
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
        if z.im == 0.0 {
            Powers::new(self.method, self.steps, z.re, self.of_residual).norm(self.cycles, accuracy)
        } else {
            Powers::new(self.method, self.steps, z, self.of_residual).norm(self.cycles, accuracy)
        }
    }

    /// The range of |z| outside which the norm has no features: below it the whole run is too short to matter.
    pub fn window(&self, axis: Axis) -> (f64, f64) {
        let (low, high) = super::profile::active_range(self.method, axis);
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
            Spectrum::Points(points) => survey_points(points, hints, &mut visit),
        }
        // The rough values can rank near ties wrongly, so the best few are computed properly.
        sort_by_number(&mut seen, |entry| -entry.1);
        let rough_best = seen[0].1;
        seen.iter_mut()
            .take(4)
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
        let per_decade = if axis == Axis::Real { 7.0 } else { 20.0 };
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
fn survey_points(points: &[Complex], hints: &[Complex], visit: &mut dyn FnMut(Complex) -> f64) {
    let mut pool: Vec<_> = points.iter().map(|z| Complex::new(z.re, z.im.abs())).collect();
    let mut seen: Vec<(Complex, f64)> = Vec::new();
    let mut round = hints.to_vec();
    for count in [VISITED].into_iter().chain(std::iter::repeat(VISITED / 4)) {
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
