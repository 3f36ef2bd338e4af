//! The iterates of a short run, kept whole, for pictures. It starts from the coarse guess, as Parareal does.

use super::cycle::{Cycle, coarse_guess};
use super::method::Method;
use super::stepper::{State, Stepper};

/// The C-points of the first `slices` slices: of the coarse guess, then after each cycle. No later time
/// affects an earlier one, so they are those of a run of any length.
pub fn iterates<P: Stepper>(
    method: &Method,
    stepper: &mut P,
    start: &P::State,
    slices: usize,
    cycles: usize,
) -> Vec<Vec<P::State>> {
    let mut zero = start.clone();
    zero.clear();
    let mut cycle = Cycle::new(method, slices * method.k(), &zero);
    cycle.levels[0].points[0].clone_from(start);
    coarse_guess(method, stepper, &mut cycle.levels[0].points);
    let mut iterates = vec![cycle.levels[0].points.clone()];
    for &theta in method.thetas.iter().cycle().take(cycles) {
        cycle.run(stepper, theta);
        iterates.push(cycle.levels[0].points.clone());
    }
    iterates
}
