//! The stepper for a diagonal operator. Modes go in blocks of a few vector registers, so that a block's
//! whole time grid stays in the cache through a cycle.

use super::method::Method;
use super::stepper::{SimulatedStepper, State, Stepper};
use crate::numeric::{Complex, scalar::Scalar};

pub const LANES: usize = 16;

#[derive(Clone, Copy)]
pub struct Lanes<T>([T; LANES]);

impl<T: Scalar> Lanes<T> {
    fn is_finite(&self) -> bool {
        self.0.iter().all(|x| x.complex().is_finite())
    }

    #[inline]
    fn multiply(&mut self, factors: &Self) {
        self.0.iter_mut().zip(&factors.0).for_each(|(x, &factor)| *x *= factor);
    }
}

impl<T: Scalar> State for Lanes<T> {
    #[inline]
    fn combine(&mut self, keep: f64, other: &Self, weight: f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(x, &y)| *x = *x * keep + y * weight);
    }
    fn scale(&mut self, factor: f64) {
        self.0.iter_mut().for_each(|x| *x = *x * factor);
    }
    fn clear(&mut self) {
        self.0 = [T::zero(); LANES];
    }
    #[inline]
    fn flush(&mut self) {
        self.0.iter_mut().for_each(|x| *x = x.flushed());
    }
}

pub struct Modes<T> {
    count: usize,
    /// The k fine steps between two C-points, multiplied together. Then one step of each coarse level.
    multipliers: Vec<Lanes<T>>,
}

impl<T: Scalar> Modes<T> {
    /// For up to `LANES` values of z. None if z sits on a pole of a scheme.
    pub fn new(method: &Method, z: &[Complex]) -> Option<Self> {
        let of = |scheme: &crate::scheme::Scheme, span: f64| {
            Lanes(std::array::from_fn(|i| {
                z.get(i).map_or(T::zero(), |&z| scheme.stability.value(-T::from_complex(z) * span).flushed())
            }))
        };
        let mut interval = Lanes([T::one(); LANES]);
        for (scheme, count) in method.fine_parts() {
            let step = of(scheme, 1.0);
            if !step.is_finite() {
                return None;
            }
            interval.multiply(&Lanes(step.0.map(|lambda| lambda.power(count))));
        }
        interval.flush();
        let multipliers: Vec<_> =
            [interval].into_iter().chain(method.spans().map(|span| of(&method.coarse, span))).collect();
        multipliers[1..].iter().all(Lanes::is_finite).then_some(Self { count: z.len(), multipliers })
    }
}

impl<T: Scalar> Stepper for Modes<T> {
    type State = Lanes<T>;

    #[inline]
    fn step(&mut self, level: usize, state: &mut Lanes<T>) {
        state.multiply(&self.multipliers[level]);
    }

    #[inline]
    fn interval(&mut self, _: usize, state: &mut Lanes<T>) {
        state.multiply(&self.multipliers[0]);
    }
}

impl<T: Scalar> SimulatedStepper for Modes<T> {
    fn unknowns(&self) -> usize {
        self.count
    }
    fn state(&self, value: impl Fn(usize) -> (f64, f64)) -> Lanes<T> {
        let lane = |i: usize| if i < self.count { value(i) } else { (0.0, 0.0) };
        Lanes(std::array::from_fn(lane).map(|(re, im)| T::from_complex(Complex::new(re, im))))
    }
    #[inline]
    fn norm_squared(&mut self, state: &Lanes<T>) -> f64 {
        // Four partial sums, which can be added side by side.
        let lanes = &state.0;
        let part = |i: usize| {
            (lanes[i].squared() + lanes[i + 4].squared()) + (lanes[i + 8].squared() + lanes[i + 12].squared())
        };
        (part(0) + part(2)) + (part(1) + part(3))
    }
    fn magnitude(state: &Lanes<T>, unknown: usize) -> f64 {
        state.0[unknown].modulus()
    }
}
