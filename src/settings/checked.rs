//! The settings that reports are made from.

use super::derived::DEFAULT_STEPS;
use super::pair::Pair;
use super::problem::Problem;
use super::scheme::SelectedScheme;
use super::warning::{Changes, Warning};
use super::{typed::count, values::items};
use crate::advice::design::brief::Poles;
use crate::error::{Result, quoted};
use crate::forecast::cost::{Machine, Schedule, fine_solves, solves};
use crate::mgrit::{method::Method, simulate::Guess, simulate::Plan};
use crate::numeric::format::{counted, lossless};
use crate::plot::print::citation::Citation;
use crate::study::{Study, fields::Key};
use std::sync::Arc;

/// A study whose schemes, methods and problem have been read and checked. The problem is linear, or a typed equation.
pub struct Settings<P = Problem> {
    pub(super) study: Study,
    /// The address that links start with.
    pub(super) site: String,
    /// The study's own pair, then the pinned ones.
    pub pairs: Vec<Pair>,
    pub problem: Arc<P>,
    /// The fine step h.
    pub dt: f64,
    /// For a linear problem, those of one window. All its windows are alike, so one stands for them.
    pub steps: Option<usize>,
    /// Those of the whole run.
    pub all_steps: Option<usize>,
    /// The number of relaxations.
    pub relaxations: usize,
    /// The place, in each pair, of the method that is simulated, mapped and exported.
    pub focus: usize,
    /// What was made of a final time that is no whole number of steps.
    pub(super) time_note: Option<String>,
    /// What was assumed of the time, where the study has to have a run and does not say which.
    pub(super) assumed_time: Option<String>,
}

/// A chart or table that is shown only on request.
#[derive(Clone, Copy)]
pub enum Extra {
    Eigenvalues,
    FiniteBounds,
    LinearScale,
    Levels,
    /// A designed coarse scheme, in place of the ranking.
    Design,
}

/// What the ranking of the advice is limited to.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Filters {
    pub two_levels: bool,
    pub own_scheme: bool,
    pub f_relaxation: bool,
}

/// How the simulator takes its steps.
#[derive(Clone, Copy, PartialEq)]
pub enum Stepping {
    ByModes,
    InPhysicalSpace,
}

impl<P> Settings<P> {
    pub(super) fn new(study: &Study, site: &str, pairs: Vec<Pair>, problem: Arc<P>, dt: f64) -> Result<Self> {
        let (steps, relaxations) = (study.steps()?, study.sweeps()?.len());
        study.option(Key::View, &["convergence", "schemes", "plane", "simulate", "advice"].map(|view| (view, ())))?;
        let mut settings = Self {
            study: study.clone(),
            site: site.into(),
            pairs,
            problem,
            dt,
            steps,
            all_steps: steps,
            relaxations,
            focus: 0,
            time_note: None,
            assumed_time: None,
        };
        settings.find_focus()?;
        Ok(settings)
    }

    pub fn own(&self) -> &Pair {
        &self.pairs[0]
    }

    pub fn focused(&self) -> &Method {
        &self.own().methods[self.focus]
    }

    /// For a result that is about the focused method alone: what only the study's other methods use has had no effect.
    pub fn note_use_of_focus_alone(&self) {
        let method = self.focused();
        let is_multilevel = method.factors.len() > 1 || self.shows(Extra::Levels);
        let has_sweeps = method.sweeps > 0 || is_multilevel && method.sweeps_on(1) > 0;
        let uses = [(Key::CWeight, has_sweeps), (Key::Cycle, is_multilevel), (Key::CoarseRelax, is_multilevel)];
        uses.into_iter().filter(|(_, is_used)| !is_used).for_each(|(key, _)| self.note_idle(key));
    }

    /// The field has done nothing so far, though it was read to check it.
    pub fn note_idle(&self, key: Key) {
        if self.study.peek(key) != key.default_value() {
            self.study.usage.note_idle(key);
        }
    }

    /// A method's colour is that of its k.
    pub fn colour(&self, method: usize) -> usize {
        method / self.relaxations
    }

    pub(super) fn scheme_warnings(&self) -> Vec<Warning> {
        let Pair { fine, coarse, mixed, .. } = self.own();
        let schemes = [
            (Some(fine), "Fine", Key::FineText),
            (Some(coarse).filter(|coarse| !Arc::ptr_eq(coarse, fine)), "Coarse", Key::CoarseText),
            (mixed.as_ref(), "Mixed", Key::MixedText),
        ];
        let of_role = |(selected, role, key): (Option<&Arc<SelectedScheme>>, &str, Key)| {
            let own = selected
                .into_iter()
                .flat_map(|selected| selected.warnings(key).into_iter().chain(selected.namesake_warning(key)));
            own.map(|warning| Warning { text: format!("{role} scheme: {}", warning.text), ..warning })
                .collect::<Vec<_>>()
        };
        schemes.into_iter().flat_map(of_role).collect()
    }

    pub(super) fn scheme_notes(&self) -> Vec<String> {
        let Pair { fine, coarse, .. } = self.own();
        fine.notes.iter().chain(coarse.notes.iter().filter(|_| !Arc::ptr_eq(coarse, fine))).cloned().collect()
    }

    /// The fields of the same run with so many times the steps.
    pub fn refined(&self, times: usize) -> Changes {
        let steps = self.all_steps.map(|steps| (Key::Steps, (steps * times).to_string()));
        let window = self.focused().window.map(|window| (Key::Window, (window * times).to_string()));
        let step = match self.study.peek(Key::FinalTime) {
            "" => vec![(Key::Dt, lossless(self.dt / times as f64))],
            end => vec![(Key::FinalTime, end.into()), (Key::Dt, String::new())],
        };
        step.into_iter().chain(steps).chain(window).collect()
    }

    pub fn plan(&self) -> Result<Plan> {
        let study = &self.study;
        let guesses = [("random", None), ("zero", Some(Guess::Zero)), ("coarse", Some(Guess::Coarse))];
        let guess = match study.option(Key::Initial, &guesses)? {
            Some(guess) => guess,
            None => Guess::Random(study.whole(Key::Seed, 0, u32::MAX as usize)? as u32),
        };
        Ok(Plan {
            steps: self.steps_or_default(),
            all_steps: self.all_steps_or_default(),
            tolerance: study.tolerance(true)?,
            max_iterations: self.max_iterations()?,
            guess,
            pictures: false,
        })
    }

    /// Every pair, for a report that compares them.
    pub fn compared_pairs(&self) -> &[Pair] {
        self.study.usage.note_read(Key::Compare);
        &self.pairs
    }

    /// The measured costs as they are with another method. They were those of the focused one, and each solve keeps its own.
    pub fn costs_with(&self, method: &Method) -> Changes {
        let own = self.focused();
        let ratios = [
            (Key::FineCost, fine_solves(method) / fine_solves(own)),
            (Key::CoarseCost, solves(&method.coarse) / solves(&own.coarse)),
        ];
        let carried = |(key, ratio): (Key, f64)| Some((key, lossless(self.study.unread().positive(key).ok()? * ratio)));
        ratios.into_iter().filter(|&(_, ratio)| ratio != 1.0).filter_map(carried).collect()
    }

    pub fn link(&self) -> String {
        self.link_with(&[])
    }

    /// The permalink of this study with some fields changed.
    pub fn link_with(&self, changes: &[(Key, String)]) -> String {
        format!("{}{}", self.site, self.study.with(changes).link())
    }

    pub fn citation(&self) -> Citation {
        self.citation_with(&[])
    }

    pub fn citation_with(&self, changes: &[(Key, String)]) -> Citation {
        Citation((!self.study.holds_data()).then(|| self.link_with(changes)))
    }

    pub fn filters(&self) -> Result<Filters> {
        let names = ["two-level", "own", "F"];
        let has = |name: &str| items(self.study.text(Key::Only)).any(|item| item.eq_ignore_ascii_case(name));
        match items(self.study.text(Key::Only)).find(|item| !names.iter().any(|name| item.eq_ignore_ascii_case(name))) {
            Some(item) => Err(Key::Only.error(format!("{} is not one of: {}", quoted(item), names.join(", ")))),
            None => Ok(Filters { two_levels: has(names[0]), own_scheme: has(names[1]), f_relaxation: has(names[2]) }),
        }
    }

    /// The solves and the poles that a designed scheme may have.
    pub fn design_budget(&self) -> Result<(usize, Poles)> {
        let poles = self.study.option(Key::Poles, &[("repeated", Poles::Repeated), ("any", Poles::Any)])?;
        Ok((self.study.whole(Key::Solves, 1, 3)?, poles))
    }

    /// The study's own pair as an entry of `compare`.
    pub fn own_pin(&self) -> String {
        self.study.pin()
    }

    /// The label of the example that the study was opened from, or nothing.
    pub fn example(&self) -> &str {
        self.study.text(Key::Example)
    }

    pub fn factors_as_typed(&self) -> &str {
        self.study.text(Key::K)
    }

    pub fn coarse_as_typed(&self) -> &str {
        self.study.text(Key::Coarse)
    }

    pub fn shows(&self, extra: Extra) -> bool {
        let name = ["eigenvalues", "finite", "linear", "levels", "design"][extra as usize];
        items(self.study.text(Key::Show)).any(|item| item == name)
    }

    pub fn tolerance(&self) -> Result<f64> {
        self.study.tolerance(false)
    }

    /// The number of cycles in a row whose norm is wanted.
    pub fn cycles(&self) -> Result<usize> {
        self.study.whole(Key::Cycles, 1, 1000)
    }

    /// The factor above which the command line exits with status 1.
    pub fn required_factor(&self) -> Result<Option<f64>> {
        self.study.optional(Key::Require, |key| self.study.number(key, 0.0, 1e30))
    }

    /// The values of N_c for the curves of the finite bounds.
    pub fn coarse_step_counts(&self) -> Result<Vec<usize>> {
        self.study.coarse_step_counts()
    }

    pub fn steps_or_default(&self) -> usize {
        self.steps.unwrap_or(DEFAULT_STEPS)
    }

    pub fn all_steps_or_default(&self) -> usize {
        self.all_steps.unwrap_or(DEFAULT_STEPS)
    }

    /// "4096 steps", or "4096 steps in windows of 256". `steps` are those that were judged.
    pub fn steps_in_words(&self, steps: usize) -> String {
        match self.all_steps.filter(|&all| self.steps == Some(steps) && all > steps) {
            Some(all) => format!("{all} steps in windows of {steps}"),
            None => counted(steps, "step"),
        }
    }

    pub fn max_iterations(&self) -> Result<usize> {
        self.study.whole(Key::MaxIterations, 1, 10_000)
    }

    /// Measured costs are those of the focused method's schemes.
    pub fn machine(&self) -> Result<Machine> {
        let (study, method) = (&self.study, self.focused());
        if count(study.text(Key::Processors)).is_ok_and(|count| count < 1.0) {
            return Err(Key::Processors.error("at least one processor is needed"));
        }
        // One cost alone is only a unit, unless it is held against a message or stands for Newton's solves.
        let has_both = [Key::FineCost, Key::CoarseCost].iter().all(|&key| !study.peek(key).is_empty());
        let matters = has_both || study.peek(Key::CommCost) != Key::CommCost.default_value() || study.has_equation();
        let cost = |key| study.used_if(matters, key, |study, key| study.optional(key, |key| study.positive(key)));
        let coarse_unit = cost(Key::CoarseCost)?.map(|cost| cost / solves(&method.coarse) / method.share_of(1));
        let fine_unit = cost(Key::FineCost)?.map(|cost| cost / fine_solves(method)).or(coarse_unit).unwrap_or(1.0);
        Ok(Machine {
            processors: study.whole(Key::Processors, 1, 1 << 30)?,
            fine_unit,
            coarse_unit: coarse_unit.unwrap_or(fine_unit),
            message: study.number(Key::CommCost, 0.0, 1e30)?,
            is_measured: coarse_unit.or(cost(Key::FineCost)?).is_some(),
            schedule: study.option(
                Key::Schedule,
                &[("xbraid", Schedule::Xbraid), ("pipelined", Schedule::Pipelined), ("blocking", Schedule::Blocking)],
            )?,
        })
    }
}
