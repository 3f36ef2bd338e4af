//! The stepper for a diagonal operator. Modes go in blocks that fit the vector registers, so a block's
//! whole time grid stays in the cache through a cycle.

use super::method::Method;
use super::stepper::{Problem, State, Stepper};
use crate::numeric::{Complex, scalar::Scalar};

pub const LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes<T>([T; LANES]);

impl<T: Scalar> Lanes<T> {
    #[inline]
    fn multiply(&mut self, factors: &Self) {
        self.0 = std::array::from_fn(|i| self.0[i] * factors.0[i]);
    }
}

impl<T: Scalar> State for Lanes<T> {
    #[inline]
    fn combine(&mut self, keep: f64, other: &Self, weight: f64) {
        self.0 = std::array::from_fn(|i| self.0[i] * keep + other.0[i] * weight);
    }
    fn clear(&mut self) {
        self.0 = [T::zero(); LANES];
    }
    #[inline]
    fn flush(&mut self) {
        self.0 = self.0.map(T::flushed);
    }
}

pub struct Modes<T> {
    count: usize,
    /// One step of each level.
    multipliers: Vec<Lanes<T>>,
    /// Wu's other fine step, and how many of every k steps take it.
    mixed: (Lanes<T>, usize),
    k: usize,
}

impl<T: Scalar> Modes<T> {
    /// For up to `LANES` values of z. None if z sits on a pole of a scheme.
    pub fn new(method: &Method, z: &[Complex]) -> Option<Self> {
        let of = |scheme: &crate::scheme::Scheme, span: f64| {
            Lanes(std::array::from_fn(|i| {
                z.get(i).map_or(T::zero(), |&z| scheme.stability.value(-T::from_complex(z) * span).flushed())
            }))
        };
        let multipliers: Vec<_> =
            [of(&method.fine, 1.0)].into_iter().chain(method.spans().map(|span| of(&method.coarse, span))).collect();
        let mixed = method.mixed.as_ref().map_or((multipliers[0], 0), |(scheme, count)| (of(scheme, 1.0), *count));
        let is_finite = multipliers.iter().chain([&mixed.0]).flat_map(|lanes| lanes.0).all(|x| x.complex().is_finite());
        is_finite.then_some(Self { count: z.len(), multipliers, mixed, k: method.k() })
    }
}

impl<T: Scalar> Stepper for Modes<T> {
    type State = Lanes<T>;

    #[inline]
    fn step(&mut self, level: usize, index: usize, state: &mut Lanes<T>) {
        let is_mixed = level == 0 && (index - 1) % self.k < self.mixed.1;
        state.multiply(if is_mixed { &self.mixed.0 } else { &self.multipliers[level] });
    }

    #[inline]
    fn interval(&mut self, _: usize, k: usize, state: &mut Lanes<T>) {
        let (mut lanes, fine) = (*state, self.multipliers[0]);
        (0..self.mixed.1).for_each(|_| lanes.multiply(&self.mixed.0));
        for j in self.mixed.1..k {
            lanes.multiply(&fine);
            if j % 16 == 15 {
                lanes.flush();
            }
        }
        *state = lanes;
    }
}

impl<T: Scalar> Problem for Modes<T> {
    fn unknowns(&self) -> usize {
        self.count
    }
    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Lanes<T> {
        let lane = |i: usize| if i < self.count { value(i) } else { (0.0, 0.0) };
        Lanes(std::array::from_fn(lane).map(|(re, im)| T::from_complex(Complex::new(re, im))))
    }
    #[inline]
    fn norm_squared(&mut self, state: &Lanes<T>) -> f64 {
        let [a, b, c, d, e, f, g, h] = state.0.map(T::squared);
        ((a + c) + (e + g)) + ((b + d) + (f + h))
    }
    fn magnitude(state: &Lanes<T>, unknown: usize) -> f64 {
        state.0[unknown].modulus()
    }
}
