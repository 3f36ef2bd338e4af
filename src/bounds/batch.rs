//! φ at many points at once, in loops that compile to vector instructions. It covers the plain
//! two-level method with schemes of low degree, and gives NaN at points that need `Mode`'s care.
//!
//! The formulas repeat `Mode`'s on purpose. `Mode` branches at each point to avoid cancellation, which keeps a loop over it
//! from being vectorised: with this file switched off, the benchmark's suprema take nearly 3 times as long, and its map 8 times.

use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::scheme::stability::{SAFE_DEGREE, StabilityFunction};

pub const WIDTH: usize = 8;
/// Relative differences below this leave the plain formula fewer than a map's seven digits.
const DELICATE: f64 = 1e-7;

type Reals = [f64; WIDTH];

#[derive(Clone, Copy)]
struct Complexes(Reals, Reals);

#[inline(always)]
fn each(f: impl Fn(usize) -> f64) -> Reals {
    let mut lanes = [0.0; WIDTH];
    lanes.iter_mut().enumerate().for_each(|(i, lane)| *lane = f(i));
    lanes
}

impl Complexes {
    #[inline(always)]
    fn times(self, Self(re, im): Self) -> Self {
        Self(each(|i| self.0[i] * re[i] - self.1[i] * im[i]), each(|i| self.0[i] * im[i] + self.1[i] * re[i]))
    }

    #[inline(always)]
    fn squared(self) -> Reals {
        each(|i| self.0[i] * self.0[i] + self.1[i] * self.1[i])
    }

    #[inline(always)]
    fn polynomial(self, coefficients: &[f64]) -> Self {
        let [rest @ .., next, top] = coefficients else { return Self([coefficients[0]; WIDTH], [0.0; WIDTH]) };
        let linear = Self(self.0.map(|x| top * x + next), self.1.map(|y| top * y));
        rest.iter().rev().fold(linear, |sum, c| {
            let Self(re, im) = sum.times(self);
            Self(re.map(|x| x + c), im)
        })
    }

    /// R(scale · self)
    #[inline(always)]
    fn through(self, stability: &StabilityFunction, scale: f64) -> Self {
        let w = Self(self.0.map(|x| scale * x), self.1.map(|y| scale * y));
        let q = w.polynomial(stability.denominator());
        let inverse = q.squared().map(f64::recip);
        w.polynomial(stability.numerator()).times(Self(each(|i| q.0[i] * inverse[i]), each(|i| -q.1[i] * inverse[i])))
    }
}

pub fn applies(method: &Method) -> bool {
    let is_tame = |stability: &StabilityFunction| {
        !stability.is_exponential() && stability.numerator().len().max(stability.denominator().len()) <= SAFE_DEGREE + 1
    };
    method.has_closed_form()
        && method.thetas == [1.0]
        && method.mixed.is_none()
        && method.coarse_steps == 1
        && method.k() <= 256
        && is_tame(&method.fine.stability)
        && is_tame(&method.coarse.stability)
}

/// φ at `start`, `start + step`, …, to seven digits.
pub fn factors(method: &Method, start: Complex, step: f64) -> Reals {
    let z = Complexes(each(|i| start.re + step * i as f64), [start.im; WIDTH]);
    let (k, lambda) = (method.k(), z.through(&method.fine.stability, -1.0));
    let fine = (0..k.ilog2()).rev().fold(lambda, |power, bit| {
        if k >> bit & 1 == 1 { power.times(power).times(lambda) } else { power.times(power) }
    });
    let coarse = z.through(&method.coarse.stability, -(k as f64));
    let difference = Complexes(each(|i| coarse.0[i] - fine.0[i]), each(|i| coarse.1[i] - fine.1[i])).squared();
    let (damping, size) = (fine.squared(), coarse.squared());
    let numerator = (0..method.sweeps).fold(difference, |product, _| each(|i| product[i] * damping[i]));
    each(|i| {
        let margin = 1.0 - size[i].sqrt();
        let value = if margin > 0.0 { numerator[i].sqrt() / margin } else { f64::INFINITY };
        if (margin.abs() > DELICATE) & (difference[i] > DELICATE * DELICATE * size[i]) { value } else { f64::NAN }
    })
}

#[inline(always)]
fn horner(coefficients: &[f64], w: Reals) -> Reals {
    let [rest @ .., top] = coefficients else { return [0.0; WIDTH] };
    rest.iter().rev().fold([*top; WIDTH], |sum, c| each(|i| sum[i] * w[i] + c))
}

/// `StabilityFunction::defect`, given 1/Q.
#[inline(always)]
fn defects(stability: &StabilityFunction, w: Reals, inverse: Reals) -> Reals {
    let f = stability.polynomials();
    let series = horner(&f.defect, w);
    (0..=f.linear_order).fold(each(|i| series[i] * inverse[i]), |product, _| each(|i| product[i] * w[i]))
}

/// φ and Λ at growing positive z, by `Mode`'s formulas and to its accuracy.
pub fn real_factors(method: &Method, z: Reals) -> (Reals, Reals) {
    let (k, small, large) = (method.k(), &method.fine.stability, &method.coarse.stability);
    let (w, kw) = (each(|i| -z[i]), each(|i| -z[i] * k as f64));
    let step = |stability: &StabilityFunction, w: Reals| {
        let (p, q) = (horner(&stability.polynomials().p, w), horner(&stability.polynomials().q, w));
        let inverse = each(|i| 1.0 / q[i]);
        (each(|i| p[i] * inverse[i]), inverse)
    };
    let ((lambda, fine_inverse), (coarse, inverse)) = (step(small, w), step(large, kw));
    let bits = || (0..k.ilog2()).rev().map(|bit| k >> bit & 1 == 1);
    let fine = bits().fold(lambda, |power, is_set| {
        let squared = each(|i| power[i] * power[i]);
        if is_set { each(|i| squared[i] * lambda[i]) } else { squared }
    });
    let (mut margin, mut difference) = (each(|i| 1.0 - coarse[i].abs()), each(|i| coarse[i] - fine[i]));
    if margin.iter().fold(false, |any, margin| any | (margin.abs() <= 1e-2)) {
        let (minus, plus) = (horner(&large.polynomials().q_minus_p, kw), horner(&large.polynomials().q_plus_p, kw));
        let close = each(|i| (minus[i] * inverse[i]) * (plus[i] * inverse[i]) / (2.0 - margin[i]));
        difference =
            each(|i| if (margin[i].abs() <= 1e-2) & (difference[i].abs() < 1e-2) { f64::NAN } else { difference[i] });
        margin = each(|i| if margin[i].abs() <= 1e-2 { close[i] } else { margin[i] });
    }
    let is_small = |i: usize| (z[i] <= small.series_radius()) & (-kw[i] <= large.series_radius());
    if is_small(0) {
        let (own, defect) = (defects(small, w, fine_inverse), defects(large, kw, inverse));
        let growth = bits().fold(own, |growth, is_set| {
            let squared = each(|i| growth[i] * (growth[i] + 2.0));
            if is_set { each(|i| squared[i] + own[i] * (squared[i] + 1.0)) } else { squared }
        });
        let series = each(|i| coarse[i] / (1.0 + defect[i]) * (defect[i] - growth[i]));
        difference = each(|i| if is_small(i) { series[i] } else { difference[i] });
    }
    let numerator = (0..method.sweeps).fold(difference, |product, _| each(|i| product[i] * fine[i]));
    let quotient = each(|i| numerator[i].abs() / margin[i]);
    // A polynomial that overflows leaves NaN, or an inverse of zero.
    let is_sound = |i: usize| (inverse[i] * fine_inverse[i]).abs() > 0.0;
    let values = each(|i| if margin[i] <= 0.0 { f64::INFINITY } else { quotient[i] });
    (each(|i| if is_sound(i) { values[i] } else { f64::NAN }), fine)
}
