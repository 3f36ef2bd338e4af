//! The search over stability functions. It draws no random numbers, so it always gives the same result.
//!
//! For a fixed Q the factor is quasi-convex in P, and on the real axis it is so in P and Q together. A repeated pole makes Q
//! a curve, so there γ is scanned.

use super::brief::Poles;
use super::objective::{Objective, ObjectiveTerm, Rational};
use crate::numeric::ellipsoid::{Minimax, minimise};
use crate::numeric::search::{climb, log_spaced};
use crate::numeric::sort::sort_by_number;

const SCANNED_POLES: usize = 40;
/// So many of the scan's local minima are refined.
const REFINED_POLES: usize = 3;
/// A minimum is not refined if its scanned factor is this many times the least.
const CONTENDING: f64 = 2.5;

/// The functions with R(0) = R′(0) = 1 of one degree. The variables are p₂, …, pₛ, and then q₁, …, qₛ unless γ is fixed.
struct Denominators<'a> {
    objective: &'a Objective,
    repeated: Option<f64>,
}

impl Denominators<'_> {
    fn function(&self, x: &[f64]) -> Rational {
        let degree = self.objective.solves;
        let (mut p, mut q) = ([1.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]);
        match self.repeated {
            Some(gamma) => {
                (0..degree).for_each(|_| q = [q[0], q[1] - gamma * q[0], q[2] - gamma * q[1], q[3] - gamma * q[2]])
            }
            None => q[1..=degree].copy_from_slice(&x[degree - 1..]),
        }
        p[1] = q[1] + 1.0;
        p[2..=degree].copy_from_slice(&x[..degree - 1]);
        Rational { p, q, degree, repeated: self.repeated }
    }
}

impl Minimax for Denominators<'_> {
    type Term = ObjectiveTerm;

    fn worst(&self, x: &[f64]) -> (ObjectiveTerm, Option<f64>) {
        self.objective.worst(&self.function(x))
    }

    fn value(&self, term: ObjectiveTerm, x: &[f64]) -> f64 {
        self.objective.value(term, &self.function(x))
    }
}

fn with_pole(objective: &Objective, gamma: f64, accuracy: f64) -> Option<(Rational, f64)> {
    let family = Denominators { objective, repeated: Some(gamma) };
    let (x, value) = minimise(&family, &vec![0.0; objective.solves - 1], 3.0 * gamma * gamma + 0.2, accuracy)?;
    Some((family.function(&x), value))
}

fn repeated_poles(objective: &Objective, progress: &mut dyn FnMut(f64)) -> Vec<Rational> {
    // `climb` looks for a maximum.
    let merit = |sample: &Objective, gamma: f64, accuracy: f64| {
        with_pole(sample, gamma, accuracy).map_or(0.0, |found| found.1.recip())
    };
    let rough = objective.rough();
    let scan = log_spaced(0.05, 2.0, SCANNED_POLES).enumerate().map(|(i, gamma)| {
        progress(0.5 * i as f64 / SCANNED_POLES as f64);
        (gamma, merit(&rough, gamma, 1e-4))
    });
    let scan: Vec<_> = [(0.04, 0.0)].into_iter().chain(scan).chain([(2.5, 0.0)]).collect();
    let mut peaks: Vec<_> = scan.windows(3).filter(|w| w[1].1 > 0.0 && w[1].1 >= w[0].1.max(w[2].1)).collect();
    sort_by_number(&mut peaks, |around| -around[1].1);
    let refined = |around: &[(f64, f64)]| {
        let (start, fine_merit) = (around[1].0, |gamma| merit(objective, gamma, 1e-6));
        climb(around[0].0, around[2].0, (start, fine_merit(start)), 2e-4, fine_merit).0
    };
    let best = peaks.first().map_or(0.0, |around| around[1].1);
    peaks
        .into_iter()
        .filter(|around| CONTENDING * around[1].1 >= best)
        .take(REFINED_POLES)
        .filter_map(|around| Some(with_pole(objective, refined(around), 1e-9)?.0))
        .collect()
}

/// From each function, in ever smaller ellipsoids, which helps where the problem is not convex.
fn freed(objective: &Objective, start: &Rational) -> Option<Rational> {
    let family = Denominators { objective, repeated: None };
    let variables = [&start.p[2..=start.degree], &start.q[1..=start.degree]].concat();
    let mut best = (family.worst(&variables).1?, variables);
    for radius in [2.0, 0.1] {
        let found = minimise(&family, &best.1, radius, 1e-7).filter(|found| found.1 < best.0);
        best = found.map_or(best, |(x, value)| (value, x));
    }
    Some(family.function(&best.1))
}

/// The best functions that were found on the sample, with their factors there, from the least.
pub fn candidates(objective: &Objective, poles: Poles, progress: &mut dyn FnMut(f64)) -> Vec<(Rational, f64)> {
    let mut found = repeated_poles(objective, progress);
    if poles == Poles::Any && objective.solves > 1 {
        progress(0.7);
        found.extend(found.clone().iter().take(2).filter_map(|start| freed(objective, start)));
    }
    let mut judged: Vec<_> =
        found.into_iter().filter_map(|function| Some((function, objective.worst(&function).1?))).collect();
    sort_by_number(&mut judged, |candidate| candidate.1);
    judged
}
