//! The settings of a study whose problem is a typed equation. Only the engine module has them.

use super::cache::{Cache, Memo};
use super::checked::Settings;
use super::form::PartialSettings;
use super::pair::Pair;
use super::warning::Warning;
use crate::equation::ode::Ode;
use crate::error::{Error, Result, quoted};
use crate::forecast::equation::{limits, sequential::stride_for};
use crate::input::equation::{self, named, system::EquationSystem};
use crate::input::text::with_unix_line_ends;
use crate::mgrit::nonlinear::levels::{TimeGrid, runge_kutta};
use crate::numeric::format::{counted, lossless, significant};
use crate::study::fields::{Key, PASTED};
use crate::study::{Study, link::PINNED};
use std::sync::Arc;

/// For a run that neither the study nor the text gives them for.
const ASSUMED_TIME: f64 = 10.0;
const ASSUMED_STEPS: usize = 1024;
const MOST_WINDOWS: usize = 4096;

/// The variants that an equation cannot have, each with the reason.
const REFUSED: [(Key, &str); 7] = [
    (Key::SpaceCoarsening, "an equation has one mesh on all its levels"),
    (Key::Prolongation, "an equation has one mesh on all its levels"),
    (Key::CoarseSpectrum, "an equation has one right-hand side on all its levels"),
    (Key::FinePropagator, "given propagators take the place of an equation and its schemes"),
    (Key::CoarsePropagator, "given propagators take the place of an equation and its schemes"),
    (Key::Explicit, "an equation marks its explicit part in its text, as explicit(…)"),
    (Key::Mass, "an equation has no mass matrix"),
];

/// An equation, and the text that it was read from.
pub struct TypedEquation {
    pub ode: Ode,
    pub text: String,
    /// The name of a built-in one.
    pub name: Option<String>,
}

pub type EquationSettings = Settings<TypedEquation>;

/// Reads studies of equations, and keeps the last equation.
#[derive(Default)]
pub struct EquationCache(Memo<TypedEquation>);

impl TypedEquation {
    fn new(study: &Study) -> Result<Self> {
        let (text, name) = match study.text(Key::Equation) {
            PASTED => (with_unix_line_ends(study.text(Key::EquationText)), None),
            name => {
                let names: Vec<_> = named::EQUATIONS.iter().map(|entry| entry.0).collect();
                let unknown =
                    || Error::new(format!("{} is not a file, and not one of: {}", quoted(name), names.join(", ")));
                let text = named::find(name).ok_or_else(unknown)?;
                (text.to_owned(), Some(named::title(text).to_owned()))
            }
        };
        Ok(Self { ode: Ode::new(equation::read(&text)?)?, text, name })
    }

    /// "Burgers: 49 unknowns on 50 cells"
    pub fn description(&self) -> String {
        let mesh = self.ode.system.space.as_ref().map(|space| format!(" on {} cells", space.cells)).unwrap_or_default();
        format!("{}: {}{mesh}", self.name.as_deref().unwrap_or("Your equation"), counted(self.ode.size(), "unknown"))
    }
}

/// The study with two of h, T and the steps, and a sentence if one had to be made up. The text gives what the study does not.
fn with_whole_time(study: &Study, system: &EquationSystem) -> Result<(Study, Option<String>)> {
    let has_step = !study.peek(Key::Dt).is_empty();
    let (end, steps) = (study.optional(Key::FinalTime, |key| study.positive(key))?, study.steps()?);
    let with_end = |end: f64| (Key::FinalTime, lossless(end));
    let with_steps = |steps: usize| (Key::Steps, steps.to_string());
    let steps_to = |end: f64| {
        let scaled = system
            .steps
            .zip(system.duration)
            .map(|(steps, duration)| (steps as f64 * end / duration).round().max(1.0) as usize);
        scaled.or(system.steps)
    };
    let assumed_end = || format!("No final time is given, so T = {ASSUMED_TIME} is assumed.");
    let assumed_steps = || format!("No step size is given, so {ASSUMED_STEPS} steps are assumed.");
    let (mut changes, mut assumed) = (Vec::new(), Vec::new());
    if end.is_none() && !(has_step && steps.is_some()) {
        changes.push(with_end(system.duration.unwrap_or(ASSUMED_TIME)));
        assumed.extend(system.duration.is_none().then(assumed_end));
    }
    if !has_step && steps.is_none() {
        let of_text = end.map_or(system.steps, steps_to);
        changes.push(with_steps(of_text.unwrap_or(ASSUMED_STEPS)));
        assumed.extend(of_text.is_none().then(assumed_steps));
    }
    Ok((study.with(&changes), Some(assumed.join(" ")).filter(|text| !text.is_empty())))
}

impl Pair {
    fn fit_to_equation(&mut self, window: Option<usize>, grid: TimeGrid<'_>) -> Result<()> {
        for (key, selected) in [Key::Fine, Key::Coarse, Key::Mixed].into_iter().zip(self.schemes()) {
            let stepped = runge_kutta(&selected.scheme, grid.ode).map_err(|error| error.in_field(key.name()))?;
            if selected.is_rosenbrock() {
                return Err(key.error("a Rosenbrock scheme is analysed on linear problems only: on an equation it is no Runge-Kutta scheme"));
            }
            if stepped.is_coupled && stepped.explicit.is_some() {
                return Err(key.error("an IMEX pair is analysed only if its implicit half is diagonally implicit"));
            }
        }
        for method in &mut self.methods {
            method.window = window.filter(|&window| window < grid.steps);
            if method.window.is_some() {
                method
                    .check_steps(method.steps_at_once(grid.steps))
                    .map_err(|error| Key::Window.error(error.message + " in a window"))?;
            }
            if method.mixed.is_some() && method.window.is_some_and(|window| !window.is_multiple_of(method.k())) {
                return Err(
                    Key::Window.error(format!("with mixed steps, the window must be a multiple of k = {}", method.k()))
                );
            }
        }
        let windows = window.map_or(1, |window| grid.steps.div_ceil(window));
        if windows > MOST_WINDOWS {
            Err(Key::Window.error(format!("that makes {windows} windows, and {MOST_WINDOWS} is the limit")))
        } else {
            Ok(())
        }
    }
}

impl EquationCache {
    pub fn equation(&mut self, study: &Study) -> Result<Arc<TypedEquation>> {
        let read = || TypedEquation::new(study).map_err(|error| error.in_field(Key::Equation.name()));
        self.0.get(study.only(&[Key::Equation, Key::EquationText]), read)
    }

    pub fn settings(&mut self, cache: &mut Cache, study: &Study) -> Result<EquationSettings> {
        for (key, reason) in REFUSED {
            let is_empty =
                study.peek(key) == PASTED && key.pasted_text().is_some_and(|text| study.peek(text).trim().is_empty());
            if !is_empty && ![key.default_value(), "none"].contains(&study.text(key)) {
                let offer = ("Leave it out".to_owned(), key.name(), key.default_value().to_owned());
                return Err(Error {
                    offers: vec![offer],
                    ..key.error(format!("this cannot be combined with an equation: {reason}"))
                });
            }
        }
        let problem = self.equation(study)?;
        let (whole, assumed) = with_whole_time(study, &problem.ode.system)?;
        let (timed, time_note) = whole.with_time_written_out()?;
        let (h, steps) = (timed.positive(Key::Dt)?, timed.steps()?.unwrap_or(ASSUMED_STEPS));
        // Links and mends keep T as it was typed.
        let end = if time_note.is_none() && !whole.peek(Key::FinalTime).is_empty() {
            whole.peek(Key::FinalTime).into()
        } else {
            lossless(h * steps as f64)
        };
        let study = timed.with_levels_written_out()?.with(&[(Key::FinalTime, end), (Key::Dt, String::new())]);
        let grid = TimeGrid { ode: &problem.ode, h: study.positive(Key::FinalTime)? / steps as f64, steps };
        let (mut pairs, window) = (cache.pairs(&study)?, study.window()?);
        pairs.iter_mut().try_for_each(|pair| pair.fit_to_equation(window, grid))?;
        let h = grid.h;
        Ok(Settings { time_note, assumed_time: assumed, ..Settings::new(&study, &cache.site, pairs, problem, h)? })
    }

    /// For the page's form.
    pub fn partial(&mut self, cache: &mut Cache, study: &Study) -> Result<PartialSettings<TypedEquation>> {
        let problem = self.equation(study);
        PartialSettings::of(cache, study, problem, |cache| self.settings(cache, study))
    }

    /// The settings of the same study with some fields changed.
    pub fn changed(
        &mut self,
        cache: &mut Cache,
        settings: &EquationSettings,
        changes: &[(Key, String)],
    ) -> Result<EquationSettings> {
        self.settings(cache, &settings.study.with(changes))
    }
}

impl EquationSettings {
    pub fn grid(&self) -> TimeGrid<'_> {
        TimeGrid { ode: &self.problem.ode, h: self.dt, steps: self.steps_or_default() }
    }

    /// Refuses at once what is too large to run.
    pub fn check_limits(&self) -> Result<()> {
        let stride = stride_for(&self.own().methods, self.grid().steps);
        self.pairs
            .iter()
            .flat_map(|pair| &pair.methods)
            .try_for_each(|method| limits::check(self.grid(), method, stride))
    }

    /// "400 steps of h = 0.01"
    pub fn time_in_words(&self) -> String {
        format!("{} of h = {}", counted(self.grid().steps, "step"), significant(self.dt, 4))
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let is_idle =
            self.problem.ode.parts.is_none() && self.own().schemes().any(|scheme| scheme.asks_for_splitting());
        let idle = is_idle.then(|| {
            "No term is marked as explicit(…), so the IMEX pair's implicit half steps all of the equation.".to_owned()
        });
        let own = self.problem.ode.system.warnings.iter().cloned().chain(idle).map(Warning::from);
        self.scheme_warnings().into_iter().chain(own).collect()
    }

    /// What was assumed, and could change the verdict.
    pub fn guesses(&self) -> Vec<Warning> {
        self.assumed_time.iter().cloned().map(Warning::from).collect()
    }

    /// How the texts were read, and what was assumed.
    pub fn notes_and_guesses(&self) -> Vec<String> {
        let is_unsplit =
            self.problem.ode.parts.is_some() && self.own().schemes().all(|selected| selected.scheme.explicit.is_none());
        let unsplit =
            is_unsplit.then(|| "No scheme is an IMEX pair, so explicit(…) is stepped like the rest.".to_owned());
        let own = self
            .problem
            .ode
            .system
            .notes
            .iter()
            .cloned()
            .chain(unsplit)
            .chain(self.time_note.clone())
            .chain(self.assumed_time.clone());
        self.scheme_notes().into_iter().chain(own).collect()
    }

    /// The fields that the runs depend on. While these stay the same, the runs can be kept.
    pub fn run_fields(&self) -> Study {
        use Key::*;
        self.fields_of_methods(
            &[
                &PINNED[..],
                &[Equation, EquationText, Relax, CoarseRelax, Steps, FinalTime, Window, Cycle, Compare, Tol],
            ]
            .concat(),
        )
    }

    /// Reads the fields that only some views need. The page has all the views, so it has a use for these.
    pub fn read_for_all_views(&self) {
        let _ = (self.plan(), self.machine(), self.filters(), self.watched(), self.zooms(), self.compared_pairs());
        let _ = (self.study.text(Key::Seed), self.study.text(Key::Show), self.example());
    }
}
