//! A metric along an interval of an axis: its global supremum, and where it first exceeds a level.
//!
//! The samples are placed so that every peak shows: a logarithmic grid over the scales of both
//! schemes, the features of each, and more wherever Λ changes quickly. On the imaginary axis Λ can
//! turn too often to follow. Those stretches are bisected, and dropped as soon as the metric's
//! ceiling shows that they cannot matter. The ends at zero and infinity are limits, not samples.

use super::grid::{active_range, positions};
use super::{
    batch::{self, WIDTH},
    metric::Metric,
    mode::Mode,
};
use crate::mgrit::method::Method;
use crate::numeric::search::{boundary, climb, summit};
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, scalar::Scalar};
use crate::scheme::axis::{Axis, FAR};
use std::array::from_fn;

/// The change of |Λ|^(ν+1) between neighbouring samples, at most.
const LARGEST_CHANGE: f64 = 0.25;
/// The turn of Λ between neighbouring samples, in radians.
const TURN_PER_SAMPLE: f64 = 0.4;
/// A stretch that turns further is bisected and not sampled through.
const LONGEST_TURN: f64 = 25.0;
/// Stretches sampled through in one search, at most.
const BUDGET: usize = 3000;
const RESOLUTION: f64 = 2e-6;
/// `at` is 0 or infinite where the value is only approached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub at: f64,
    pub value: f64,
}

#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    value: f64,
    /// |Λ|
    fine: f64,
}

#[derive(Clone, Copy)]
struct MetricOnAxis<'a> {
    method: &'a Method,
    metric: Metric,
    axis: Axis,
    /// Whether `batch` covers it.
    is_plain: bool,
}

/// The samples of one metric between `low` and `high` on an axis.
pub struct Profile<'a> {
    line: MetricOnAxis<'a>,
    low: f64,
    high: f64,
    /// The low end of the active range.
    least_scale: f64,
    /// Positions and values, in order.
    pub samples: Vec<(f64, f64)>,
    /// The stretches between samples in which Λ turns too often.
    unresolved: Vec<(f64, f64)>,
}

impl MetricOnAxis<'_> {
    #[inline]
    fn sample(self, t: f64) -> Sample {
        fn measure<T: Scalar>(line: MetricOnAxis<'_>, t: f64, z: T) -> Sample {
            let mode = Mode::new(line.method, z);
            Sample { t, value: line.metric.of(line.method, &mode), fine: mode.fine.modulus() }
        }
        if self.axis == Axis::Real { measure(self, t, t) } else { measure(self, t, Complex::new(0.0, t)) }
    }

    #[inline(always)]
    fn sample_batch(self, t: [f64; WIDTH]) -> [Sample; WIDTH] {
        if !self.is_plain {
            return t.map(|t| self.sample(t));
        }
        let (values, fine) = batch::real_factors(self.method, t.into());
        let is_sound = values.is_nan().none();
        let (values, fine) = (values.to_array(), fine.to_array());
        let quick: [Sample; WIDTH] = from_fn(|i| Sample { t: t[i], value: values[i], fine: fine[i] });
        if is_sound {
            quick
        } else {
            quick.map(|quick| if quick.value.is_nan() { self.sample(quick.t) } else { quick })
        }
    }

    /// False for most neighbours on the real axis, between which `Profile::extend` would add nothing.
    #[inline]
    fn may_hide_features(self, a: Sample, b: Sample) -> bool {
        (self.axis == Axis::Imaginary) | ((a.fine - b.fine).abs() * (1 + self.method.sweeps) as f64 > LARGEST_CHANGE)
    }

    fn value(self, t: f64) -> f64 {
        let quick = if self.is_plain && t > 0.0 {
            batch::real_factors(self.method, t.into()).0.to_array()[0]
        } else {
            f64::NAN
        };
        if quick.is_nan() { self.sample(t).value } else { quick }
    }

    fn ceiling(self, t: f64) -> f64 {
        self.metric.ceiling(self.method, &Mode::new(self.method, self.axis.point(t)))
    }

    /// An estimate from above of the ceiling over a stretch.
    fn ceiling_over(self, (a, b): (f64, f64)) -> f64 {
        let [left, middle, right] = [a, 0.5 * (a + b), b].map(|t| self.ceiling(t));
        let bend = (2.0 * middle - left - right).max(0.0);
        left.max(middle).max(right) + if bend.is_finite() { bend } else { 0.0 }
    }

    /// How far Λ turns over a stretch of the imaginary axis.
    fn turn(self, (a, b): (f64, f64)) -> f64 {
        let of = |(scheme, count): (&crate::scheme::Scheme, usize)| {
            let [from, to] = [a, b].map(|t| scheme.stability.value(Complex::new(0.0, -t)));
            count as f64 * if scheme.stability.is_exponential() { b - a } else { (to * from.conj()).arg().abs() }
        };
        self.method.fine_parts().map(of).sum()
    }

    /// Samples that follow the turning of Λ over a stretch, both ends included.
    fn through(self, (a, b): (f64, f64), turn: f64) -> impl Iterator<Item = (f64, f64)> {
        let count = (turn / TURN_PER_SAMPLE).ceil().max(1.0);
        (0..=count as usize).map(move |i| a + (b - a) * i as f64 / count).map(move |t| (t, self.value(t)))
    }

    /// The limit from two values far towards an end: a power law either way, or a constant.
    fn limit(near: f64, nearer: f64) -> f64 {
        match nearer / near {
            _ if nearer < 1e-12 && !(0.999..1.001).contains(&(nearer / near)) => 0.0,
            ratio if ratio > 5.0 => f64::INFINITY,
            ratio if ratio < 0.2 => 0.0,
            _ if (nearer - 1.0).abs() < 1e-9 => 1.0,
            _ => nearer,
        }
    }
}

impl<'a> Profile<'a> {
    pub fn new(method: &'a Method, metric: Metric, axis: Axis, low: f64, high: f64) -> Self {
        let is_plain = axis == Axis::Real && metric == Metric::Factor && high > 0.0 && batch::applies(method);
        let line = MetricOnAxis { method, metric, axis, is_plain };
        let active = active_range(method, axis);
        let positions = positions(method, axis, active, (low, high));
        let samples = Vec::with_capacity(positions.len() + 32);
        let mut profile = Self { line, low, high, least_scale: active.0, samples, unresolved: Vec::new() };
        profile.sample_all(if positions.is_empty() { std::slice::from_ref(&low) } else { &positions });
        profile
    }

    /// Samples at growing positions, a batch at a time, and between them where that is needed.
    fn sample_all(&mut self, positions: &[f64]) {
        let (line, mut previous) = (self.line, None::<Sample>);
        for chunk in positions.chunks(WIDTH) {
            let last = chunk.len() - 1;
            let samples = line.sample_batch(chunk.try_into().unwrap_or_else(|_| from_fn(|i| chunk[i.min(last)])));
            let before = |i: usize| if i > 0 { samples[i - 1] } else { previous.unwrap_or(samples[0]) };
            if (0..WIDTH).fold(last + 1 < WIDTH, |any, i| any | line.may_hide_features(before(i), samples[i])) {
                for next in samples.into_iter().take(chunk.len()) {
                    match previous.replace(next) {
                        Some(previous) => self.extend(previous, next, 0),
                        None => self.samples.push((next.t, next.value)),
                    }
                }
            } else {
                self.samples.extend_from_slice(&samples.map(|sample| (sample.t, sample.value)));
                previous = Some(samples[WIDTH - 1]);
            }
        }
    }

    /// Appends `b`, after the samples needed between `a` and `b`.
    fn extend(&mut self, a: Sample, b: Sample, depth: usize) {
        let largest = a.fine.max(b.fine);
        let matters = a.value.min(b.value).is_finite() && a.fine.min(b.fine) < 2.0;
        if matters
            && depth < 40
            && (a.fine - b.fine).abs() * (1 + self.line.method.sweeps) as f64 > LARGEST_CHANGE * largest.max(1.0)
        {
            let middle = self.line.sample(0.5 * (a.t + b.t));
            self.extend(a, middle, depth + 1);
            return self.extend(middle, b, depth + 1);
        }
        let turn = if self.line.axis == Axis::Imaginary && matters && largest > 1e-12 {
            self.line.turn((a.t, b.t))
        } else {
            0.0
        };
        if turn > LONGEST_TURN {
            self.unresolved.push((a.t, b.t));
        } else if turn > TURN_PER_SAMPLE {
            self.samples.extend(self.line.through((a.t, b.t), turn).skip(1));
            self.samples.pop();
        }
        self.samples.push((b.t, b.value));
    }

    fn limit_at_zero(&self) -> Option<f64> {
        // As near to zero as the order allows without underflow.
        let order = self.line.method.coarse.stability.linear_order().unwrap_or(0) as f64;
        let t = (self.least_scale * if order < 19.0 { 1e-13 } else { 10f64.powf(-270.0 / (order + 2.0)) })
            .min(self.high / 1e3);
        (self.low == 0.0).then(|| MetricOnAxis::limit(self.line.value(100.0 * t), self.line.value(t)))
    }

    pub fn limit_at_infinity(&self) -> Option<f64> {
        // The exponential turns for ever on the imaginary axis: there this is the upper limit.
        let keeps_turning = self.line.axis == Axis::Imaginary && self.line.method.fine.stability.is_exponential();
        let at = |t: f64| if keeps_turning { self.line.ceiling(t) } else { self.line.value(t) };
        self.high.is_infinite().then(|| MetricOnAxis::limit(at(FAR / 1e4), at(FAR)))
    }

    pub fn supremum(&self) -> Peak {
        let limits = [(0.0, self.limit_at_zero()), (f64::INFINITY, self.limit_at_infinity())];
        let limits = limits.into_iter().filter_map(|(at, value)| Some(Peak { at, value: value? }));
        let limit = limits
            .reduce(|best, next| if next.value > best.value { next } else { best })
            .unwrap_or(Peak { at: self.low, value: -1.0 });
        let mut best = summit(&self.samples, limit.value, RESOLUTION, |t| self.line.value(t));
        if best.1.is_infinite()
            && (limit.at > 0.0 || limit.value.is_finite())
            && let Some(first) = self.samples.iter().position(|sample| sample.1.is_infinite())
        {
            let start = self.samples[first].0;
            let at = first
                .checked_sub(1)
                .map_or(self.low, |before| boundary(self.samples[before].0, start, |t| self.line.value(t).is_finite()));
            return Peak { at, value: f64::INFINITY };
        }
        let mut pending: Vec<_> =
            self.unresolved.iter().map(|&stretch| (self.line.ceiling_over(stretch), stretch)).collect();
        sort_by_number(&mut pending, |stretch| stretch.0);
        let mut budget = BUDGET;
        while let Some((ceiling, (a, b))) = pending.pop()
            && budget > 0
        {
            if ceiling <= best.1.max(limit.value) * (1.0 + 1e-9) {
                continue;
            }
            let (turn, middle) = (self.line.turn((a, b)), 0.5 * (a + b));
            if turn <= LONGEST_TURN || middle <= a || middle >= b {
                let top = summit(
                    &self.line.through((a, b), turn.min(LONGEST_TURN)).collect::<Vec<_>>(),
                    best.1,
                    RESOLUTION,
                    |t| self.line.value(t),
                );
                best = if top.1 > best.1 { top } else { best };
                budget -= 1;
            } else {
                let [left, right] = [(a, middle), (middle, b)].map(|half| (self.line.ceiling_over(half), half));
                pending.extend(if left.0 > right.0 { [right, left] } else { [left, right] });
            }
        }
        if best.1 > limit.value * (1.0 + 1e-11) { Peak { at: best.0, value: best.1 } } else { limit }
    }

    /// The first position past `from` at which the metric rises above `level`.
    pub fn first_above(&self, level: f64, from: f64) -> Option<f64> {
        let samples = &self.samples[self.samples.partition_point(|sample| sample.0 < from)..];
        let mut first = self.crossing(samples, level);
        let mut pending: Vec<_> = self.unresolved.iter().rev().copied().filter(|stretch| stretch.0 >= from).collect();
        let mut budget = BUDGET;
        while let Some((a, b)) = pending.pop()
            && budget > 0
            && first.is_none_or(|first| a < first)
        {
            let (turn, middle) = (self.line.turn((a, b)), 0.5 * (a + b));
            if self.line.ceiling_over((a, b)) <= level {
                continue;
            } else if turn <= LONGEST_TURN || middle <= a || middle >= b {
                let found =
                    self.crossing(&self.line.through((a, b), turn.min(LONGEST_TURN)).collect::<Vec<_>>(), level);
                first = found.into_iter().chain(first).reduce(f64::min);
                budget -= 1;
            } else {
                pending.extend([(middle, b), (a, middle)]);
            }
        }
        let Some(first) = first else {
            let last = self.samples[self.samples.len() - 1].0;
            return self
                .limit_at_infinity()
                .filter(|&limit| limit > level)
                .map(|_| boundary(last, FAR, |t| self.line.value(t) <= level));
        };
        // If it never was clearly below the level, it starts at or above it.
        let was_below =
            samples.iter().take_while(|sample| sample.0 <= first).any(|sample| sample.1 < level * (1.0 - 1e-9));
        Some(if was_below || self.limit_at_zero().is_some_and(|limit| limit < level * (1.0 - 1e-9)) {
            first
        } else {
            from.max(self.low)
        })
    }

    fn crossing(&self, samples: &[(f64, f64)], level: f64) -> Option<f64> {
        let value = |t: f64| self.line.value(t);
        let is_above = |value: f64| value > level * (1.0 + 1e-12);
        (0..samples.len()).find_map(|i| {
            let (left, here, right) =
                (samples[i.saturating_sub(1)], samples[i], samples[(i + 1).min(samples.len() - 1)]);
            let may_hide_peak = !is_above(here.1) && here.1 > 0.7 * level && here.1 >= left.1.max(right.1);
            let top = if may_hide_peak { climb(left.0, right.0, here, RESOLUTION, value) } else { here };
            let start = if i == 0 && self.low == 0.0 && top == self.samples[0] { left.0 * 1e-12 } else { left.0 };
            is_above(top.1).then(|| boundary(start, top.0, |t| value(t) <= level))
        })
    }

    /// The local maximum nearest to the origin.
    pub fn first_peak(&self) -> Option<Peak> {
        let around = self
            .samples
            .windows(3)
            .find(|w| w[1].1 > w[0].1 && w[1].1 > w[2].1 * (1.0 + 1e-9) && w[1].1.is_finite())?;
        let (at, value) = climb(around[0].0, around[2].0, around[1], RESOLUTION, |t| self.line.value(t));
        Some(Peak { at, value })
    }
}
