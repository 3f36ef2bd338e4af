//! The error propagator E of one mode on the finest C-points, and its adjoint.

use super::cycle::{Cycle, Level, Pass};
use super::method::Method;
use super::stepper::Stepper;
use crate::numeric::scalar::Scalar;

/// What one step of each level multiplies the mode by. Level 0 crosses a whole interval at once.
struct Multipliers<T>(Vec<T>);

impl<T: Scalar> Stepper for Multipliers<T> {
    type State = T;
    #[inline]
    fn step(&mut self, level: usize, state: &mut T) {
        *state *= self.0[level];
    }
    #[inline]
    fn interval(&mut self, _: usize, state: &mut T) {
        *state *= self.0[0];
    }
}

pub struct Propagator<T> {
    cycle: Cycle<T>,
    multipliers: Multipliers<T>,
    thetas: Vec<f64>,
}

impl<T: Scalar> Propagator<T> {
    /// `fine` is Λ, the product of k fine steps at z.
    pub fn new(method: &Method, steps: usize, z: T, fine: T) -> Self {
        let coarse = method.spans().map(|span| method.coarse.stability.value(-z * span));
        let multipliers = Multipliers([fine].into_iter().chain(coarse).map(T::flushed).collect());
        Self { cycle: Cycle::new(method, steps, &T::zero()), multipliers, thetas: method.thetas.clone() }
    }

    pub fn size(&self) -> usize {
        self.cycle.levels[0].points.len() - 1
    }

    /// Λ, then the coarse step of each level.
    pub fn multipliers(&self) -> &[T] {
        &self.multipliers.0
    }

    /// x ← E x, for the cycles with these numbers: they choose the θ.
    pub fn apply(&mut self, x: &mut [T], cycles: std::ops::Range<usize>) {
        self.cycle.levels[0].points[1..].copy_from_slice(x);
        for n in cycles {
            self.cycle.run(&mut self.multipliers, self.thetas[n % self.thetas.len()]);
        }
        x.copy_from_slice(&self.cycle.levels[0].points[1..]);
    }

    /// x ← Eᴴ x: the transpose of every pass, in reverse order.
    pub fn apply_adjoint(&mut self, x: &mut [T], cycles: std::ops::Range<usize>) {
        for level in &mut self.cycle.levels {
            level.points.fill(T::zero());
            level.residual.fill(T::zero());
        }
        self.cycle.levels[0].points[1..].copy_from_slice(x);
        let (weight, correction_weight) = (self.cycle.c_weight, self.cycle.correction_weight);
        for n in cycles.rev() {
            let theta = self.thetas[n % self.thetas.len()];
            let step = |level: usize| self.multipliers.0[level].conjugate() * if level == 0 { 1.0 } else { theta };
            let levels = &mut self.cycle.levels;
            for pass in self.cycle.passes.iter().rev() {
                match *pass {
                    Pass::Relax(level) => sweep_back(levels, level, step(level), |point, _| {
                        std::mem::replace(point, *point * (1.0 - weight)) * weight
                    }),
                    Pass::Restrict(level) => {
                        levels.iter_mut().skip(level + 1).take(1).for_each(|next| next.points.fill(T::zero()));
                        sweep_back(levels, level, step(level), |point, residual| {
                            *point -= *residual;
                            std::mem::replace(residual, T::zero())
                        });
                    }
                    Pass::Correct(level) => correct_back(levels, level, step(level + 1), correction_weight),
                }
            }
        }
        x.copy_from_slice(&self.cycle.levels[0].points[1..]);
        self.cycle.levels.iter_mut().for_each(|level| level.points[0] = T::zero());
    }
}

/// The transpose of `Cycle::sweep`. `take` is the transpose of its `store`.
#[inline]
fn sweep_back<T: Scalar>(levels: &mut [Level<T>], level: usize, step: T, take: impl Fn(&mut T, &mut T) -> T) {
    let (above, below) = levels.split_at_mut(level);
    let Level { k, points, residual } = &mut below[0];
    for i in 1..points.len() {
        let mut carried = take(&mut points[i], &mut residual[i]);
        match above.last_mut() {
            None => carried *= step,
            Some(parent) => {
                for source in parent.residual[(i - 1) * *k + 1..=i * *k].iter_mut().rev() {
                    *source += carried;
                    carried *= step;
                }
            }
        }
        points[i - 1] += carried.flushed();
    }
}

fn correct_back<T: Scalar>(levels: &mut [Level<T>], level: usize, step: T, weight: f64) {
    let (above, below) = levels.split_at_mut(level + 1);
    let Level { points, residual, .. } = &mut above[level];
    let (k, mut anchors) =
        below.first_mut().map_or((usize::MAX, [].iter_mut()), |next| (next.k, next.points.iter_mut()));
    let mut until_anchor = (points.len() - 1) % k;
    let mut carried = T::zero();
    for (index, (&point, source)) in points.iter().zip(residual).enumerate().skip(1).rev() {
        carried += point * weight;
        if until_anchor == 0
            && let Some(anchor) = anchors.next_back()
        {
            *anchor += std::mem::replace(&mut carried, T::zero());
            until_anchor = k;
        } else {
            *source += carried;
            carried = if index % 16 == 0 { (carried * step).flushed() } else { carried * step };
        }
        until_anchor -= 1;
    }
}
