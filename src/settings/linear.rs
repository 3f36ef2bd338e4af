//! The settings that only a linear problem has.

use super::checked::{Extra, Settings, Stepping};
use super::data::chosen_variables;
use super::warning::Warning;
use super::{composite, problem};
use crate::error::Result;
use crate::forecast::answer::Question;
use crate::handover::source::DataFile;
use crate::study::DATA;
use crate::study::{Study, fields::Key, link::PINNED};

impl Settings {
    /// Without a number of steps, the run is one window.
    pub(super) fn cut_into_windows(&mut self) -> Result<()> {
        let Some(window) = self.study.window()?.filter(|&window| self.steps.is_none_or(|steps| window < steps)) else {
            return Ok(());
        };
        for method in self.pairs.iter_mut().flat_map(|pair| &mut pair.methods) {
            method.check_steps(window).map_err(|error| Key::Window.error(error.message + " in a window"))?;
            method.window = Some(window);
        }
        (self.all_steps, self.steps) = (self.steps.or(Some(window)), Some(window));
        Ok(())
    }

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
            Key::Relax,
            Key::CoarseRelax,
            Key::Steps,
            Key::Window,
            Key::Cycle,
            Key::Cycles,
            Key::Compare,
            Key::Tol,
            Key::SpaceCorrection,
        ];
        self.fields_of_methods(&[&PINNED[..], &problem::KEYS, &composite::KEYS, &own].concat())
    }

    /// Whether the coarser meshes are a model problem's own, so that any levels could have them.
    pub fn has_model_meshes(&self) -> bool {
        self.focused().space.is_some() && self.study.peek(Key::SpaceCoarsening).contains('2')
    }

    /// The user's matrices, the operator first. It is empty for a model problem and for lists of modes.
    pub fn data_files(&self) -> Vec<DataFile> {
        let (problem, study) = (&self.problem, self.study.unread().with_shared_file());
        let has_matrices = problem.is_users_matrix() || problem.system.matrix().is_some();
        let file = |key: Key| {
            let chosen = chosen_variables(&study).find(|entry| entry.0 == key.name()).map(|entry| entry.1);
            let variable = chosen.unwrap_or(if key == Key::Spectrum { problem.variable_name() } else { "" }).into();
            let holder = if self.study.has_pasted(key) { key } else { Key::Spectrum };
            let path = study.path(holder).map_or(format!("{}.mtx", holder.name()), String::from);
            DataFile { role: key.name(), path, variable }
        };
        let is_needed = |&key: &Key| study.has_pasted(key) || key == Key::Spectrum && !self.focused().fine.is_given();
        DATA.into_iter().filter(|_| has_matrices && problem.stencil().is_none()).filter(is_needed).map(file).collect()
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
