//! The user's own schemes and relaxations on two levels: their speed-up for each k.

use super::best_factor::matrix_factors;
use super::confirm::Confirmer;
use super::{candidate::Candidate, space::Space};
use crate::forecast::answer::GROWTH_LIMIT;
use crate::forecast::counter::{IterationCounter, WorstFirst};
use crate::mgrit::method::Method;
use crate::numeric::threads::Share;

/// So many of the fastest get their count from the forecast itself.
const CONFIRMED: usize = 3;

/// The values of k to try.
pub fn factors(space: &Space, confirmer: &Confirmer<'_>) -> Vec<usize> {
    let goal = confirmer.goal;
    let mut factors: Vec<_> = match confirmer.system.matrix() {
        None => space.hierarchies.iter().filter(|factors| factors.len() == 1).map(|factors| factors[0]).collect(),
        Some(_) => matrix_factors(goal.steps, goal.machine.processors, confirmer.is_measuring()),
    };
    factors.retain(|&k| {
        k <= goal.base.steps_at_once(goal.steps)
            && goal.base.has_rival(&Method { factors: vec![k], ..goal.base.clone() })
    });
    factors.extend(factors.is_empty().then(|| goal.base.k()));
    factors.sort_unstable();
    factors.dedup();
    factors
}

/// `relaxations` are the study's methods of one k, and `coarse` is their scheme's place in the space.
pub fn candidates(space: &Space, relaxations: &[Method], coarse: usize, confirmer: &Confirmer<'_>) -> Vec<Candidate> {
    let with_k = |k: usize| relaxations.iter().map(move |method| Method { factors: vec![k], ..method.clone() });
    let methods =
        factors(space, confirmer).into_iter().flat_map(with_k).filter(|method| !method.leaves_error_untouched());
    methods.map(|method| Candidate::new(method, coarse, confirmer.goal)).collect()
}

/// Those `candidates` that reach the tolerance, and the fastest few of them once more, confirmed.
pub fn scan(
    space: &Space,
    relaxations: &[Method],
    coarse: usize,
    confirmer: &Confirmer<'_>,
    progress: Share<'_>,
) -> (Vec<Candidate>, Vec<Candidate>) {
    let (goal, is_matrix) = (confirmer.goal, confirmer.system.matrix().is_some());
    let mut order = WorstFirst::new(goal.modes.iter().copied());
    let judged = |mut candidate: Candidate| {
        let counter =
            IterationCounter::new(&candidate.method, goal.steps, goal.tolerance, goal.max_iterations, GROWTH_LIMIT);
        let count = counter.probed(&mut order, 1).and_then(|probed| counter.confirmed(&mut order, probed)).ok()?;
        candidate.set_iterations(count);
        Some(candidate)
    };
    let candidates = candidates(space, relaxations, coarse, confirmer);
    let all = match is_matrix {
        true => confirmer.confirmed(&candidates, &[], progress),
        false => candidates.into_iter().filter_map(judged).collect(),
    };
    let mut fastest = all.clone();
    fastest.sort_by(|a, b| b.speedup.total_cmp(&a.speedup));
    let confirm = |rows: &[Candidate]| if is_matrix { rows.to_vec() } else { confirmer.confirmed(rows, &[], progress) };
    let fastest = fastest.chunks(CONFIRMED).map(confirm).find(|rows| !rows.is_empty());
    (all, fastest.unwrap_or_default())
}
