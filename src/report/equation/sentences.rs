//! A run on an equation, in words.

use crate::forecast::answer::Drawback;
use crate::forecast::cost::{Machine, WORTHWHILE};
use crate::forecast::equation::{judged::JudgedRun, trouble::Trouble};
use crate::mgrit::nonlinear::levels::TimeGrid;
use crate::mgrit::nonlinear::newton::{Mishap, StepFailure};
use crate::mgrit::nonlinear::windows::{Ending, WindowRun};
use crate::mgrit::simulate::{Guess, Plan};
use crate::numeric::format::{counted, factor, significant};
use crate::report::advice::rows::variants;

/// A residual that grows by more than this on the way is worth a word.
const NOTABLE_GROWTH: f64 = 10.0;

/// Tells of one run.
pub struct Narrator<'a> {
    pub grid: TimeGrid<'a>,
    pub judged: &'a JudgedRun,
    pub plan: Plan,
    pub machine: Machine,
}

fn time(t: f64) -> String {
    format!("t = {}", significant(t, 3))
}

impl Narrator<'_> {
    fn name(&self) -> String {
        self.judged.method.label() + &variants(&self.judged.method)
    }

    /// An overflow cannot be told from the root of a negative number.
    fn overflows(&self) -> &'static str {
        if self.grid.ode.whole.plain.has_partial_functions() {
            "overflows or leaves the domain of the right-hand side"
        } else {
            "overflows"
        }
    }

    fn trouble(&self, trouble: Trouble) -> String {
        const SMALLER: &str = "Smaller, L-stable steps do not";
        match trouble {
            Trouble::Fails(StepFailure { mishap: Mishap::Overflow, time: t }) => {
                format!(
                    "The fine steps are unstable: taken in sequence, their solution {} at {}. {SMALLER} fail.",
                    self.overflows(),
                    time(t)
                )
            }
            Trouble::Fails(StepFailure { mishap: Mishap::Newton, time: t }) => {
                format!(
                    "The fine steps are too large: taken in sequence, Newton's method fails in the step at {}. {SMALLER} fail.",
                    time(t)
                )
            }
            Trouble::RunsAway(times) => format!(
                "The fine steps are unstable: taken in sequence, they leave the solution{} and grow to {} times its size. {SMALLER}.",
                self.judged.sequential.lost_from.map(|t| format!(" at {}", time(t))).unwrap_or_default(),
                factor(times, 2)
            ),
            Trouble::BlowsUp(t) => format!(
                "The solution itself blows up at about {}, whatever the scheme. End the run before that.",
                time(t)
            ),
            Trouble::Outgrows(t) => format!(
                "The solution itself grows past 1e100 at about {}, which is the limit. End the run before that.",
                time(t)
            ),
            Trouble::Ends(t) => format!(
                "The solution itself ends at about {}, whatever the scheme: the right-hand side has no finite value past it. End the run before that.",
                time(t)
            ),
        }
    }

    fn failure(&self, worst: &WindowRun, StepFailure { mishap, time: t }: StepFailure) -> String {
        let subject = match (worst.residuals.len(), self.plan.guess) {
            (0, Guess::Coarse) => "the coarse guess".to_owned(),
            (0, _) => "the initial guess".into(),
            (count, _) => format!("iterate {count}"),
        };
        let cause = match mishap {
            Mishap::Overflow => format!("{subject} {} at {}", self.overflows(), time(t)),
            Mishap::Newton => format!("Newton's method fails on {subject} at {}", time(t)),
        };
        let step = self.grid.h * self.judged.method.spans().last().map_or(1.0, |span| self.judged.method.substep(span));
        format!(
            "Diverges with {}: {cause}. The fine steps are sound, but the coarsest have size {}.",
            self.name(),
            significant(step, 3)
        )
    }

    fn speedup(speedup: Option<f64>) -> String {
        speedup.map(|speedup| format!(", a speed-up of {}", significant(speedup, 2))).unwrap_or_default()
    }

    fn success(&self, count: usize) -> String {
        let (judged, tolerance) = (self.judged, self.plan.tolerance);
        let each = if judged.run.windows.len() > 1 {
            format!(" or fewer in each of {} windows", judged.run.windows.len())
        } else {
            String::new()
        };
        let is_rounding = judged.worst().is_some_and(|worst| worst.residuals[count] > tolerance * worst.residuals[0]);
        let goal = if is_rounding { "rounding".into() } else { format!("{tolerance:e}") };
        let outcome =
            format!("{}{each} to {goal}{}", counted(count, "iteration"), Self::speedup(judged.speedup(&self.machine)));
        match judged.drawback(tolerance) {
            Some(Drawback::EndsByExactness) => {
                format!("Stalls with {}: it ends only by exactness, after {outcome}.", self.name())
            }
            Some(Drawback::NearExactness) => format!(
                "Converges with {}, but needs over half the iterations that make it exact: {outcome}.",
                self.name()
            ),
            Some(Drawback::Crawls) => format!("Converges slowly with {}: {outcome}.", self.name()),
            None => format!("Converges with {}: {outcome}.", self.name()),
        }
    }

    fn accuracy(&self) -> Option<String> {
        let judged = self.judged;
        let error =
            judged.discretisation_error().filter(|error| error.is_finite() && judged.sequential.lost_from.is_none())?;
        let speedup = Self::speedup(judged.speedup_to_accuracy(&self.machine));
        match judged.iterations_to_accuracy() {
            Some(0) => Some("The guess is already as accurate as the fine steps themselves.".into()),
            Some(count) => Some(format!("After {count} it is as accurate as the fine steps themselves{speedup}.")),
            None => judged.iterations().map(|_| {
                format!(
                    "Its error, {}, is then still above that of the fine steps, {}: tighten the tolerance.",
                    significant(judged.last_error(), 2),
                    significant(error, 2)
                )
            }),
        }
    }

    /// How fast perturbations grow, and from when the fine solution means nothing.
    fn chaos(&self) -> Option<String> {
        let (sequential, grid) = (&self.judged.sequential, self.grid);
        let growth = sequential.is_sensitive().then(|| {
            format!(
                "Perturbations grow like exp({} t), by {} over the run, so a small residual is no small error.",
                significant(sequential.growth_rate(grid), 2),
                significant(sequential.log_growth.min(690.0).exp(), 1)
            )
        });
        let loss = match sequential.lost_from {
            Some(t) => Some(format!(
                "From {} the fine solution means nothing: it parts from the one at half the step.",
                time(t)
            )),
            None => growth.as_ref().map(|_| {
                format!(
                    "At this rate the fine solution would mean nothing from about t = {}.",
                    significant(sequential.predicted_loss(grid), 2)
                )
            }),
        };
        Some(growth.into_iter().chain(loss).collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    }

    /// The outcome first.
    pub fn sentences(&self) -> Vec<String> {
        let judged = self.judged;
        let Some(worst) = judged.worst() else {
            return Vec::from_iter(judged.sequential.trouble.map(|trouble| self.trouble(trouble)));
        };
        let outcome = match worst.ending {
            Ending::Converged => self.success(worst.iterations()),
            Ending::Failed(failure) => self.failure(worst, failure),
            Ending::Stopped => format!(
                "With {} the tolerance is not reached in the {} that were run: the residual is then {} times the first.",
                self.name(),
                counted(worst.iterations(), "iteration"),
                significant(worst.residuals[worst.iterations()] / worst.residuals[0], 2)
            ),
        };
        let growth = (worst.growth() > NOTABLE_GROWTH)
            .then(|| format!("On the way the residual grows by a factor of {}.", significant(worst.growth(), 2)));
        let speedups = [
            judged.speedup(&self.machine),
            judged.speedup_to_accuracy(&self.machine).filter(|_| judged.sequential.lost_from.is_none()),
        ];
        let costs = speedups.into_iter().flatten().reduce(f64::max).map(|best| {
            let is_implicit = judged.run.tallies.iter().any(|tally| tally.solves > 0) && !self.machine.is_measured;
            format!(
                "Speed-ups are on {} with {}{}{}.",
                counted(self.machine.processors, "processor"),
                self.machine.schedule.label(),
                if is_implicit { ", and count the Newton solves that were made" } else { "" },
                if best < WORTHWHILE { ": this method is no faster than sequential stepping" } else { "" }
            )
        });
        let scope =
            format!("This is a run from one initial value to {}, not a bound.", time(self.grid.time(self.grid.steps)));
        [Some(outcome), self.accuracy(), growth, self.chaos(), costs, Some(scope)].into_iter().flatten().collect()
    }
}
