//! The settings that only a linear problem has.

use super::checked::{Extra, Settings, Stepping};
use super::warning::Warning;
use super::{composite, problem};
use crate::error::Result;
use crate::forecast::answer::Question;
use crate::study::{Study, fields::Key, link::PINNED};

impl Settings {
    pub fn warnings(&self) -> Vec<Warning> {
        [self.scheme_warnings(), self.problem.warnings.clone(), Vec::from_iter(self.idle_half().map(Warning::from))]
            .concat()
    }

    /// The sentence for a pair that has no explicit part to step.
    fn idle_half(&self) -> Option<String> {
        let is_idle = !self.problem.system.is_split()
            && self.study.text(Key::Explicit) != "none"
            && self.own().schemes().any(|scheme| scheme.asks_for_splitting());
        is_idle.then(|| {
            "No explicit part of the operator is given, so the IMEX pair's implicit half steps all of it.".into()
        })
    }

    /// Reads the fields that only some views need. The page has all the views, so it has a use for these.
    pub fn read_for_all_views(&self) {
        let _ = (self.plan(), self.stepping(), self.most_modes(), self.machine(), self.filters(), self.design_budget());
        let _ = (
            self.watched(),
            self.zooms(),
            self.coarse_step_counts(),
            self.shows(Extra::Design),
            self.study.text(Key::Seed),
        );
        let _ = (self.tolerance(), self.cycles(), self.compared_pairs());
    }

    /// How the texts were read.
    pub fn notes(&self) -> Vec<String> {
        let splitting = match (
            self.problem.system.is_split(),
            self.own().schemes().find(|scheme| scheme.scheme.explicit.is_some()),
        ) {
            (true, None) => Some("No scheme is an IMEX pair, so the two parts of the operator are stepped alike."),
            (false, Some(pair)) if !pair.asks_for_splitting() => Some(
                "No explicit part is given, so ARS(4,4,3) is its implicit half alone. For advection-diffusion, set the explicit part to “model”.",
            ),
            _ => None,
        };
        self.scheme_notes()
            .into_iter()
            .chain(self.problem.notes.clone())
            .chain(splitting.map(String::from))
            .chain(self.time_note.clone())
            .collect()
    }

    /// The fields that the forecasts depend on. While these stay the same, the forecasts can be kept.
    pub fn forecast_fields(&self) -> Study {
        let own = [
            Key::K,
            Key::Relax,
            Key::CoarseRelax,
            Key::Steps,
            Key::Cycle,
            Key::Cycles,
            Key::Compare,
            Key::Tol,
            Key::SpaceCorrection,
        ];
        self.study.only(&[&PINNED[..], &problem::KEYS, &composite::KEYS, &own].concat())
    }

    /// What each method's forecast has to answer.
    pub fn question(&self) -> Result<Question<'_>> {
        Ok(Question { system: &self.problem.system, steps: self.steps, tolerance: self.tolerance()? })
    }

    /// Whether some modes grow, so that nothing holds for every number of steps, and none is given.
    pub fn lacks_steps(&self) -> bool {
        let system = &self.problem.system;
        self.steps.is_none() && system.is_modal() && system.growing_modes().next().is_some()
    }

    pub fn stepping(&self) -> Result<Stepping> {
        // The exact exponential cannot be stepped with a sparse matrix.
        let is_whole = self.problem.system.matrix().is_some() && !self.focused().fine.stability.is_exponential();
        let auto = if is_whole { Stepping::InPhysicalSpace } else { Stepping::ByModes };
        self.study.option(
            Key::Stepper,
            &[("auto", auto), ("modes", Stepping::ByModes), ("physical", Stepping::InPhysicalSpace)],
        )
    }

    /// The most modes to simulate, if the user has limited them.
    pub fn most_modes(&self) -> Result<Option<usize>> {
        self.study.optional(Key::Modes, |key| self.study.whole(key, 1, 1_000_000))
    }
}
