//! The stepper for a diagonal operator. Modes go in blocks of a few vector registers, so that a block's
//! whole time grid stays in the cache through a cycle.

use super::method::Method;
use super::multipliers::Multipliers;
use super::stepper::{SimulatedStepper, State, Stepper};
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::blocks::SystemBlock;

pub const LANES: usize = 16;

/// The values of several modes at one time.
#[derive(Clone, Copy)]
pub struct Lanes<T, const N: usize = LANES>(pub [T; N]);

impl<T: Scalar, const N: usize> Lanes<T, N> {
    fn is_finite(&self) -> bool {
        self.0.iter().all(|x| x.complex().is_finite())
    }

    #[inline]
    pub fn multiply(&mut self, factors: &Self) {
        self.0.iter_mut().zip(&factors.0).for_each(|(x, &factor)| *x *= factor);
    }
}

impl<T: Scalar, const N: usize> State for Lanes<T, N> {
    #[inline]
    fn combine(&mut self, keep: f64, other: &Self, weight: f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(x, &y)| *x = *x * keep + y * weight);
    }
    fn scale(&mut self, factor: f64) {
        self.0.iter_mut().for_each(|x| *x = *x * factor);
    }
    fn clear(&mut self) {
        self.0 = [T::zero(); N];
    }
    #[inline]
    fn flush(&mut self) {
        self.0.iter_mut().for_each(|x| *x = x.flushed());
    }
}

/// Steps up to `LANES` modes side by side.
pub struct Modes<T> {
    count: usize,
    /// The k fine steps between two C-points, multiplied together. Then one step of each coarse level.
    multipliers: Vec<Lanes<T>>,
}

impl<T: Scalar> Modes<T> {
    /// For up to `LANES` values of z. None if z sits on a pole of a scheme.
    pub fn new(method: &Method, z: &[Complex]) -> Option<Self> {
        let of = |factor: &dyn Fn(T) -> T| {
            Lanes(std::array::from_fn(|i| z.get(i).map_or(T::zero(), |&z| factor(T::from_complex(z)).flushed())))
        };
        let mut interval = Lanes([T::one(); LANES]);
        for (scheme, count) in method.fine_parts() {
            let step = of(&|z| scheme.stability.value(-z));
            if !step.is_finite() {
                return None;
            }
            interval.multiply(&Lanes(step.0.map(|lambda| lambda.power(count))));
        }
        interval.flush();
        let multipliers: Vec<_> =
            [interval].into_iter().chain(method.spans().map(|span| of(&|z| method.coarse_factor(z, span)))).collect();
        multipliers[1..].iter().all(Lanes::is_finite).then_some(Self { count: z.len(), multipliers })
    }

    /// The same for scalar blocks.
    pub fn of_blocks(method: &Method, modes: &[SystemBlock]) -> Option<Self> {
        let each: Vec<_> = modes.iter().map(|&mode| Multipliers::<T>::of_block(method, mode).0).collect();
        let of_level = |level: usize| Lanes(std::array::from_fn(|i| each.get(i).map_or(T::zero(), |own| own[level])));
        let multipliers: Vec<_> = (0..=method.factors.len()).map(of_level).collect();
        multipliers.iter().all(Lanes::is_finite).then_some(Self { count: modes.len(), multipliers })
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
