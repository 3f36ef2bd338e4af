//! φ at many points of a horizontal line at once, in loops that compile to vector instructions.
//! It uses the plain formula, and says where that cancels too much for a map's seven digits.

use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::scheme::stability::StabilityFunction;

pub const WIDTH: usize = 8;
const DELICATE: f64 = 1e-7;

type Reals = [f64; WIDTH];

#[derive(Clone, Copy)]
struct Complexes(Reals, Reals);

#[inline(always)]
fn each(f: impl FnMut(usize) -> f64) -> Reals {
    std::array::from_fn(f)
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
        !stability.is_exponential() && stability.numerator().len().max(stability.denominator().len()) <= 8
    };
    method.has_closed_form()
        && method.thetas == [1.0]
        && method.mixed.is_none()
        && method.k() <= 256
        && is_tame(&method.fine.stability)
        && is_tame(&method.coarse.stability)
}

/// φ at `start`, `start + step`, …, with NaN where the careful formula is needed.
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
