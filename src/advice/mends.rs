//! The smallest changes that turn a bad verdict into a good one.

use crate::error::Result;
use crate::forecast::answer::{Drawback, Question, Verdict};
use crate::forecast::{
    bound, counter::reaches_tolerance, full, stability::unstable_eigenvalues, stability::unstable_modes,
};
use crate::mgrit::method::{Method, SpaceCorrection};
use crate::problem::sample::thinned;
use crate::problem::spectrum::Spectrum;
use crate::problem::system::System;
use crate::scheme::Scheme;
use std::{mem::discriminant, sync::Arc};

/// A factor above this converges, but is no cure.
const USEFUL: f64 = 0.9;
const OFFERED: usize = 3;
/// A mend that adds to another is offered only if its factor is below this share of the other's.
const CLEARLY_SMALLER: f64 = 0.65;
/// A forecast on a matrix can take seconds, so at most these are made.
const MATRIX_FORECASTS: usize = 14;

/// One change to a study. Schemes are named by their place in the list of L-stable ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Sweeps(usize),
    Factor(usize),
    Coarse(usize),
    /// So many steps of the coarse scheme make one coarse step.
    CoarseSteps(usize),
    /// A coarser mesh enters the correction as it does in Parareal.
    PararealForm,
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

    /// `damping` is the list of L-stable schemes.
    pub fn apply(self, method: &mut Method, damping: &[Arc<Scheme>]) {
        match self {
            Self::Sweeps(sweeps) => method.sweeps = sweeps,
            Self::Factor(k) => method.factors[0] = k,
            Self::Coarse(scheme) => method.coarse = damping[scheme].clone(),
            Self::CoarseSteps(count) => method.coarse_steps = count,
            Self::PararealForm => {
                method.space.iter_mut().for_each(|space| space.correction = SpaceCorrection::Parareal)
            }
            Self::Unweighted => (method.thetas, method.c_weight, method.correction_weight) = (vec![1.0], 1.0, 1.0),
            Self::Mixed(scheme, count) => method.mixed = Some((damping[scheme].clone(), count)),
            Self::Refine(times) => method.window = method.window.map(|window| window.saturating_mul(times)),
            Self::Window(window) => method.window = Some(window),
            Self::Fine(scheme) => method.fine = damping[scheme].clone(),
        }
    }
}

/// Changes that together give a method that converges.
#[derive(Debug)]
pub struct Mend {
    pub changes: Vec<Change>,
    /// The method that they give.
    pub method: Method,
    /// Of one cycle.
    pub factor: f64,
    pub iterations: f64,
}

/// The search for the mends of one method that fails.
pub struct MendSearch<'a> {
    pub method: &'a Method,
    pub question: Question<'a>,
    /// Then only changes to the fine steps can help.
    pub is_unstable: bool,
    /// Its iterations, if it converges but slowly. Then only good news with fewer is a cure.
    pub crawls_in: Option<f64>,
    /// L-stable schemes of order 1, 2, 3, …
    pub damping: &'a [Arc<Scheme>],
}

/// The failing method and its run, with some changes made.
struct Variation {
    method: Method,
    steps: Option<usize>,
    /// The factor on h.
    scale: f64,
}

impl MendSearch<'_> {
    /// None unless the changes make a run that could be meant.
    fn varied(&self, changes: &[Change]) -> Option<Variation> {
        let (mut method, mut steps, mut scale) = (self.method.clone(), self.question.steps, 1.0);
        for &change in changes {
            change.apply(&mut method, self.damping);
            match change {
                Change::Refine(times) => {
                    (scale, steps) = (1.0 / times as f64, steps.map(|steps| steps.saturating_mul(times)))
                }
                Change::Window(window) => (steps, method.window) = (Some(window), None),
                _ => {}
            }
        }
        // With only a few coarse steps everything "converges", by exactness. Very many take too long to judge.
        let most_points = match self.question.steps {
            _ if method.has_closed_form() && self.question.system.is_modal() => 1 << 30,
            own => (16 * own.unwrap_or(1024) / self.method.k()).clamp(1 << 12, 1 << 20),
        };
        let is_real_run = steps.is_none_or(|steps| {
            let points = steps / method.k();
            steps <= 1 << 30
                && method.check_steps(steps).is_ok()
                && (4 * (method.sweeps + 1)..=most_points).contains(&points)
        });
        let fits = method.mixed.as_ref().is_none_or(|(_, count)| *count <= method.k()) && method.k() <= 1 << 20;
        let fits =
            fits && self.method.allows(&method) && (scale == 1.0 || self.question.system.makeup().has_step_size());
        let helps = !self.is_unstable || changes.iter().any(|change| change.alters_solution());
        (is_real_run && fits && helps).then_some(Variation { method, steps, scale })
    }

    /// A quick test on a sample of `modes` that stand for the system.
    fn is_promising(&self, variation: &Variation, modes: &Spectrum) -> Result<bool> {
        let (Variation { method, steps, scale }, tolerance) = (variation, self.question.tolerance);
        if !self.question.system.has_one_operator() {
            // No modes stand for such a problem, but the eigenvalues show fine steps that are unstable.
            let system = self.question.system.scaled(*scale);
            return Ok(!method.leaves_error_untouched() && unstable_eigenvalues(method, &system).is_none());
        }
        let system = System::Modes(modes.scaled(*scale));
        if unstable_modes(method, system.spectrum()).is_some() {
            return Ok(false);
        }
        let closed = bound::forecast(method, Question { system: &system, steps: *steps, tolerance })?;
        match (closed, steps) {
            (Some(closed), _) if self.question.system.is_modal() || steps.is_none() => {
                Ok(closed.deciding().value < USEFUL)
            }
            (_, steps) => Ok(reaches_tolerance(method, system.spectrum(), steps.unwrap_or(0), tolerance)),
        }
    }

    /// The mend, if the forecast on the system itself bears it out.
    fn confirmed(&self, changes: Vec<Change>, variation: &Variation) -> Option<Mend> {
        let (method, system) = (&variation.method, &self.question.system.scaled(variation.scale));
        let forecast =
            full::forecast(method, Question { system, steps: variation.steps, ..self.question }, &mut |_| {}).ok()?;
        let (factor, tolerance) = (forecast.deciding().value, self.question.tolerance);
        let is_cure = forecast.verdict == Verdict::Converges
            && (factor < USEFUL && self.crawls_in.is_none() || forecast.is_good_news(method, tolerance))
            && forecast.drawback(method, tolerance) != Some(Drawback::EndsByExactness);
        forecast
            .iterations(method, tolerance)
            .filter(|&count| is_cure && self.crawls_in.is_none_or(|slow| count < slow))
            .map(|iterations| Mend { changes, method: method.clone(), factor, iterations })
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
                // Where each needs a whole forecast, only the likeliest are tried.
                .filter(|&other| self.question.system.has_one_operator() || other == 2 * k || other == k / 2)
                .map(Change::Factor)
                .collect(),
        );
        let coarse = each(vec![Change::Coarse(0), Change::Coarse(1)]);
        let mixed =
            each([1, 2].into_iter().filter(|&count| count < k).map(|count| Change::Mixed(order - 1, count)).collect());
        let is_bounded = self.question.system.spectrum().extent().1.is_finite();
        let windows = (0..18)
            .rev()
            .map(|n| k.saturating_mul(4 << n))
            .filter(|&window| self.question.steps.is_none_or(|steps| window < steps));
        vec![
            each(Vec::from_iter(
                (self.method.is_weighted() || self.method.thetas != [1.0]).then_some(Change::Unweighted),
            )),
            each(Vec::from_iter(self.method.corrects_on_coarse_mesh().then_some(Change::PararealForm))),
            each(vec![Change::Sweeps(sweeps + 1)]),
            factors.clone(),
            coarse.clone(),
            with(&coarse, Change::Sweeps(sweeps + 1)),
            each(
                [2, 4]
                    .map(|times| times * self.method.coarse_steps)
                    .into_iter()
                    .filter(|count| 2 * count <= k)
                    .map(Change::CoarseSteps)
                    .collect(),
            ),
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

    pub fn mends(&self) -> Result<Vec<Mend>> {
        let modes = match self.question.system.stand_in_modes() {
            Spectrum::Points(points) if points.len() > 2000 => Spectrum::Points(thinned(&points, 500)),
            modes => modes,
        };
        let mut forecasts_left = match self.question.system {
            System::Matrix(_) => MATRIX_FORECASTS,
            System::Blocks(_) => 3 * MATRIX_FORECASTS,
            System::Modes(_) => usize::MAX,
        };
        let mut mends: Vec<Mend> = Vec::new();
        for kind in self.kinds() {
            for changes in kind {
                let Some(variation) = self.varied(&changes).filter(|_| forecasts_left > 0) else { continue };
                if !self.is_promising(&variation, &modes)? {
                    continue;
                }
                forecasts_left -= 1;
                let confirmed = self.confirmed(changes, &variation);
                if let Some(mend) =
                    confirmed.filter(|mend| mends.iter().all(|offered| mend.is_worth_listing_after(offered)))
                {
                    mends.push(mend);
                    break;
                }
            }
            if mends.len() == OFFERED {
                break;
            }
        }
        Ok(mends)
    }
}

impl Mend {
    /// A mend that only adds to one already offered has to be clearly better.
    fn is_worth_listing_after(&self, offered: &Self) -> bool {
        let is_made = |made: &Change| self.changes.iter().any(|change| discriminant(change) == discriminant(made));
        !offered.changes.iter().all(is_made) || self.factor < CLEARLY_SMALLER * offered.factor
    }
}
