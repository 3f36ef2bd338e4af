//! The Lanczos process for the ends of a self-adjoint operator's spectrum. Only three vectors are
//! kept: lost orthogonality repeats converged values, but does not move the extreme ones.

use super::scalar::Scalar;

pub struct Lanczos<T> {
    previous: Vec<T>,
    current: Vec<T>,
    next: Vec<T>,
    diagonal: Vec<f64>,
    /// `off_diagonal[j]` couples vectors j and j + 1.
    off_diagonal: Vec<f64>,
}

/// The real part of xᴴy. Four partial sums let the loop use vector instructions.
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> f64 {
    let ((x_fours, x_rest), (y_fours, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let product = |(&a, &b): (&T, &T)| (a.conjugate() * b).real();
    let mut sums = [0.0; 4];
    for (a, b) in x_fours.iter().zip(y_fours) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, pair)| *sum += product(pair));
    }
    sums.iter().sum::<f64>() + x_rest.iter().zip(y_rest).map(product).sum::<f64>()
}

impl<T: Scalar> Lanczos<T> {
    /// `product` is the inner product in which the operator is self-adjoint, here and in `step`.
    pub fn new(mut start: Vec<T>, mut product: impl FnMut(&[T], &[T]) -> f64) -> Self {
        let scale = product(&start, &start).sqrt().recip();
        start.iter_mut().for_each(|x| *x = *x * scale);
        let zeros = vec![T::zero(); start.len()];
        Self { previous: zeros.clone(), current: start, next: zeros, diagonal: Vec::new(), off_diagonal: Vec::new() }
    }

    pub fn steps(&self) -> usize {
        self.diagonal.len()
    }

    /// One step, with `apply` replacing a vector by its image. False when no further step can add
    /// anything: the space is invariant, or the numbers have overflowed.
    pub fn step(&mut self, apply: impl FnOnce(&mut [T]), mut product: impl FnMut(&[T], &[T]) -> f64) -> bool {
        self.next.copy_from_slice(&self.current);
        apply(&mut self.next);
        let (alpha, beta) = (product(&self.current, &self.next), self.off_diagonal.last().copied().unwrap_or(0.0));
        for ((next, &current), &previous) in self.next.iter_mut().zip(&self.current).zip(&self.previous) {
            *next -= current * alpha + previous * beta;
        }
        let length = product(&self.next, &self.next).sqrt();
        self.diagonal.push(alpha);
        self.off_diagonal.push(length);
        if !length.is_finite() || length <= 1e-13 * alpha.abs().max(beta) {
            return false;
        }
        std::mem::swap(&mut self.previous, &mut self.current);
        let scale = length.recip();
        self.current.iter_mut().zip(&self.next).for_each(|(current, &next)| *current = (next * scale).flushed());
        true
    }

    pub fn largest(&self) -> f64 {
        self.extreme(1.0)
    }

    pub fn smallest(&self) -> f64 {
        -self.extreme(-1.0)
    }

    /// The largest eigenvalue of `sign` times the tridiagonal matrix. Laguerre's iteration on the
    /// characteristic polynomial falls to it from above, without overshooting.
    fn extreme(&self, sign: f64) -> f64 {
        let n = self.steps();
        let coupling = |j: usize| if j == 0 || j == n { 0.0 } else { self.off_diagonal[j - 1] };
        if !(0..n).all(|j| (self.diagonal[j] + coupling(j)).is_finite()) {
            return f64::INFINITY;
        }
        let mut x = (0..n).map(|j| sign * self.diagonal[j] + coupling(j) + coupling(j + 1)).fold(f64::MIN, f64::max);
        for _ in 0..200 {
            // The pivots d of xI − T, with d′/d and d″/d, give the derivatives of log det.
            let (mut pivot, mut slope, mut bend) = (1.0, 0.0, 0.0);
            let (mut first, mut second) = (0.0, 0.0);
            for j in 0..n {
                let pull = coupling(j).powi(2) / pivot;
                pivot = x - sign * self.diagonal[j] - pull;
                if pivot <= 0.0 {
                    return x;
                }
                (slope, bend) = ((1.0 + pull * slope) / pivot, pull * (bend - 2.0 * slope * slope) / pivot);
                first += slope;
                second += slope * slope - bend;
            }
            let order = n as f64;
            let step = order / (first + ((order - 1.0) * (order * second - first * first)).max(0.0).sqrt());
            if !step.is_finite() || step <= 1e-15 * x.abs() {
                break;
            }
            x -= step;
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_both_ends_of_a_diagonal_matrix() {
        let mut process = Lanczos::new(vec![1.0; 50], dot);
        while process.steps() < 80
            && process.step(|x| x.iter_mut().enumerate().for_each(|(i, x)| *x *= i as f64 - 7.0), dot)
        {}
        assert!((process.largest() - 42.0).abs() < 1e-10 && (process.smallest() + 7.0).abs() < 1e-10);
    }
}
