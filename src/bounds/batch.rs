//! φ at several points at once, in vector instructions. It covers the plain two-level method with schemes of low degree,
//! and gives NaN at points that need `Mode`'s care.
//!
//! The formulas repeat `Mode`'s on purpose. `Mode` branches at each point to avoid cancellation, which keeps a loop over it
//! from being vectorised, and makes it several times slower.

use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::scheme::stability::{SAFE_DEGREE, StabilityFunction};
use wide::{CmpGt, CmpLe, CmpLt, f64x4};

pub const WIDTH: usize = 4;
/// Relative differences below this leave the plain formula fewer than a map's seven digits.
const DELICATE: f64 = 1e-7;

/// A comparison of two gives a mask, and `mask.blend(a, b)` has a where it holds and b elsewhere.
pub type Reals = f64x4;

const NAN: Reals = Reals::new([f64::NAN; WIDTH]);
const INFINITY: Reals = Reals::new([f64::INFINITY; WIDTH]);

#[derive(Clone, Copy)]
struct Complexes(Reals, Reals);

impl Complexes {
    #[inline(always)]
    fn times(self, Self(re, im): Self) -> Self {
        Self(self.0 * re - self.1 * im, self.0 * im + self.1 * re)
    }

    #[inline(always)]
    fn squared(self) -> Reals {
        self.0 * self.0 + self.1 * self.1
    }

    #[inline(always)]
    fn polynomial(self, coefficients: &[f64]) -> Self {
        let [rest @ .., next, top] = coefficients else { return Self(coefficients[0].into(), Reals::ZERO) };
        rest.iter().rev().fold(Self(self.0 * *top + *next, self.1 * *top), |sum, &c| {
            let Self(re, im) = sum.times(self);
            Self(re + c, im)
        })
    }

    /// R(scale · self)
    #[inline(always)]
    fn through(self, stability: &StabilityFunction, scale: f64) -> Self {
        let w = Self(self.0 * scale, self.1 * scale);
        let q = w.polynomial(stability.denominator());
        let inverse = 1.0 / q.squared();
        w.polynomial(stability.numerator()).times(Self(q.0 * inverse, -q.1 * inverse))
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

/// The binary digits of k after its first, for powers by repeated squaring.
#[inline(always)]
fn bits(k: usize) -> impl Iterator<Item = bool> {
    (0..k.ilog2()).rev().map(move |bit| k >> bit & 1 == 1)
}

/// φ at `start`, `start + step`, …, to seven digits.
#[inline]
pub fn factors(method: &Method, start: Complex, step: f64) -> [f64; WIDTH] {
    let z = Complexes(Reals::new([0.0, 1.0, 2.0, 3.0]) * step + start.re, start.im.into());
    let (k, lambda) = (method.k(), z.through(&method.fine.stability, -1.0));
    let fine = bits(k)
        .fold(lambda, |power, is_set| if is_set { power.times(power).times(lambda) } else { power.times(power) });
    let coarse = z.through(&method.coarse.stability, -(k as f64));
    let difference = Complexes(coarse.0 - fine.0, coarse.1 - fine.1).squared();
    let (damping, size) = (fine.squared(), coarse.squared());
    let numerator = (0..method.sweeps).fold(difference, |product, _| product * damping);
    let margin = 1.0 - size.sqrt();
    let values = margin.cmp_gt(0.0).blend(numerator.sqrt() / margin, INFINITY);
    let is_sound = margin.abs().cmp_gt(DELICATE) & difference.cmp_gt(size * (DELICATE * DELICATE));
    is_sound.blend(values, NAN).to_array()
}

/// Two polynomials of one length.
#[inline(always)]
fn horner_pair(first: &[f64], second: &[f64], w: Reals) -> (Reals, Reals) {
    let mut terms = first.iter().zip(second).rev();
    let top = terms.next().map_or((Reals::ZERO, Reals::ZERO), |(&a, &b)| (a.into(), b.into()));
    terms.fold(top, |sums, (&a, &b)| (sums.0 * w + a, sums.1 * w + b))
}

/// R and 1/Q.
#[inline(always)]
fn step(stability: &StabilityFunction, w: Reals) -> (Reals, Reals) {
    let (p, q) = horner_pair(&stability.polynomials().p, &stability.polynomials().q, w);
    let inverse = 1.0 / q;
    (p * inverse, inverse)
}

/// `StabilityFunction::defect`, given 1/Q.
#[inline(always)]
fn defects(stability: &StabilityFunction, w: Reals, inverse: Reals) -> Reals {
    let f = stability.polynomials();
    let series = f.defect.iter().rev().fold(Reals::ZERO, |sum, &c| sum * w + c);
    series * (0..f.linear_order).fold(w * inverse, |product, _| product * w)
}

/// φ and |Λ| at positive z, by `Mode`'s formulas and to its accuracy.
#[inline(always)]
pub fn real_factors(method: &Method, z: Reals) -> (Reals, Reals) {
    let (k, small, large) = (method.k(), &method.fine.stability, &method.coarse.stability);
    let kz = z * k as f64;
    let (w, kw) = (-z, -kz);
    let ((lambda, fine_inverse), (coarse, inverse)) = (step(small, w), step(large, kw));
    let fine = bits(k).fold(lambda, |power, is_set| if is_set { power * power * lambda } else { power * power });
    let (mut margin, mut difference) = (1.0 - coarse.abs(), coarse - fine);
    let is_marginal = margin.abs().cmp_le(1e-2);
    if is_marginal.any() {
        let (minus, plus) = horner_pair(&large.polynomials().q_minus_p, &large.polynomials().q_plus_p, kw);
        margin = is_marginal.blend((minus * inverse) * (plus * inverse) / (2.0 - margin), margin);
        difference = (is_marginal & difference.abs().cmp_lt(1e-2)).blend(NAN, difference);
    }
    let is_small = z.cmp_le(small.series_radius()) & kz.cmp_le(large.series_radius());
    if is_small.any() {
        let (own, defect) = (defects(small, w, fine_inverse), defects(large, kw, inverse));
        let growth = bits(k).fold(own, |growth, is_set| {
            let squared = growth * (growth + 2.0);
            if is_set { squared + own * (squared + 1.0) } else { squared }
        });
        difference = is_small.blend(coarse / (1.0 + defect) * (defect - growth), difference);
    }
    let numerator = (0..method.sweeps).fold(difference, |product, _| product * fine);
    let values = margin.cmp_le(0.0).blend(INFINITY, numerator.abs() / margin);
    // A polynomial that overflows leaves NaN, or an inverse of zero.
    let is_sound = (inverse * fine_inverse).abs().cmp_gt(0.0);
    (is_sound.blend(values, NAN), fine.abs())
}
