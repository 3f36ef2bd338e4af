//! The smallest changes that turn a bad verdict into a good one.

use crate::forecast::analysis::{Verdict, analyse};
use crate::mgrit::method::Method;
use crate::problem::spectrum::Spectrum;
use crate::scheme::Scheme;
use std::{mem::discriminant, rc::Rc};

/// A factor above this converges, but is no cure.
const USEFUL: f64 = 0.9;
const OFFERED: usize = 3;

/// Schemes are named by their place in the list of L-stable ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Sweeps(usize),
    Factor(usize),
    Coarse(usize),
    /// Back to θ = 1 and no weights.
    Unweighted,
    /// Wu's mixed steps: the scheme, and how many.
    Mixed(usize, usize),
    /// h is divided by this, and the steps multiplied.
    Refine(usize),
    /// The run is cut into windows of this many steps, solved one after another.
    Window(usize),
    Fine(usize),
}

impl Change {
    pub fn alters_solution(self) -> bool {
        matches!(self, Self::Mixed(..) | Self::Refine(_) | Self::Fine(_))
    }
}

#[derive(Debug)]
pub struct Mend {
    pub changes: Vec<Change>,
    pub factor: f64,
}

#[derive(Clone, Copy)]
pub struct MendSearch<'a> {
    pub method: &'a Method,
    pub spectrum: &'a Spectrum,
    pub steps: Option<usize>,
    /// L-stable schemes of order 1, 2, 3, …
    pub damping: &'a [Rc<Scheme>],
}

impl MendSearch<'_> {
    fn factor(&self, changes: &[Change]) -> Option<f64> {
        let (mut method, mut steps, mut refined) = (self.method.clone(), self.steps, None);
        for &change in changes {
            match change {
                Change::Sweeps(sweeps) => method.sweeps = sweeps,
                Change::Factor(k) => method.factors[0] = k,
                Change::Coarse(scheme) => method.coarse = self.damping[scheme].clone(),
                Change::Unweighted => {
                    (method.thetas, method.c_weight, method.correction_weight) = (vec![1.0], 1.0, 1.0)
                }
                Change::Mixed(scheme, count) => method.mixed = Some((self.damping[scheme].clone(), count)),
                Change::Refine(times) => {
                    (refined, steps) =
                        (Some(self.spectrum.scaled(1.0 / times as f64)), steps.map(|steps| steps.saturating_mul(times)))
                }
                Change::Window(window) => steps = Some(window),
                Change::Fine(scheme) => method.fine = self.damping[scheme].clone(),
            }
        }
        // With only a few coarse steps everything "converges", by exactness.
        let is_real_run = steps.is_none_or(|steps| {
            steps <= 1 << 30
                && method.spans().last().is_some_and(|span| span <= steps as f64)
                && steps / method.k() >= 4 * (method.sweeps + 1)
        });
        let fits = method.mixed.as_ref().is_none_or(|(_, count)| *count <= method.k()) && method.k() <= 1 << 20;
        let analysis = (is_real_run && fits)
            .then(|| analyse(&method, refined.as_ref().unwrap_or(self.spectrum), steps).ok())??;
        (analysis.verdict == Verdict::Converges).then(|| analysis.deciding().value).filter(|&factor| factor < USEFUL)
    }

    /// For each kind of change, its versions from the smallest up.
    fn kinds(&self) -> Vec<Vec<Vec<Change>>> {
        let Method { sweeps, fine, .. } = self.method;
        let k = self.method.k();
        let order = fine.stability.linear_order().unwrap_or(usize::MAX).clamp(1, self.damping.len());
        let each = |changes: Vec<Change>| changes.into_iter().map(|change| vec![change]).collect::<Vec<_>>();
        let with = |kind: &[Vec<Change>], more: Change| {
            kind.iter().map(|changes| [changes.as_slice(), &[more]].concat()).collect::<Vec<_>>()
        };
        let factors = each(
            [k + 1, k - 1, 2 * k, k / 2, 4 * k, k / 4, 8 * k, 2]
                .into_iter()
                .filter(|&other| other > 1 && other != k)
                .map(Change::Factor)
                .collect(),
        );
        let coarse = each(vec![Change::Coarse(0), Change::Coarse(1)]);
        let mixed =
            each([1, 2].into_iter().filter(|&count| count < k).map(|count| Change::Mixed(order - 1, count)).collect());
        let is_bounded = self.spectrum.extent().1.is_finite();
        let windows = (0..18)
            .rev()
            .map(|n| k.saturating_mul(4 << n))
            .filter(|&window| self.steps.is_none_or(|steps| window < steps));
        vec![
            each(Vec::from_iter(
                (self.method.is_weighted() || self.method.thetas != [1.0]).then_some(Change::Unweighted),
            )),
            each(vec![Change::Sweeps(sweeps + 1)]),
            factors.clone(),
            coarse.clone(),
            with(&coarse, Change::Sweeps(sweeps + 1)),
            mixed.clone(),
            each((1..=16).filter(|_| is_bounded).map(|n| Change::Refine(1 << n)).collect()),
            with(&factors, Change::Sweeps(sweeps + 1)),
            with(&mixed, Change::Coarse(0)),
            with(&factors, Change::Coarse(0)),
            each(windows.filter(|_| self.method.has_closed_form()).map(Change::Window).collect()),
            vec![
                vec![Change::Fine(order - 1), Change::Coarse(order - 1)],
                [Change::Fine(0), Change::Coarse(0)].into_iter().chain((k > 2).then_some(Change::Factor(2))).collect(),
            ],
        ]
    }

    pub fn mends(&self) -> Vec<Mend> {
        // Large spectra are searched on a sample, and only the finalists are judged on the whole.
        let sample = matches!(self.spectrum, Spectrum::Points(points) if points.len() > 2000)
            .then(|| Spectrum::Points(self.spectrum.sample(500, (0.0, 0.0))));
        let quick = MendSearch { spectrum: sample.as_ref().unwrap_or(self.spectrum), ..*self };
        let mut mends: Vec<Mend> = Vec::new();
        for kind in self.kinds() {
            let found = kind.into_iter().find_map(|changes| {
                // A mend that adds to one already offered has to be clearly better.
                let contains = |mend: &&Mend| {
                    mend.changes
                        .iter()
                        .all(|made| changes.iter().any(|change| discriminant(change) == discriminant(made)))
                };
                let factor = quick
                    .factor(&changes)
                    .filter(|&factor| mends.iter().filter(contains).all(|mend| factor < 0.65 * mend.factor))?;
                Some(Mend { factor: if sample.is_some() { self.factor(&changes)? } else { factor }, changes })
            });
            mends.extend(found);
            if mends.len() == OFFERED {
                break;
            }
        }
        mends
    }
}
