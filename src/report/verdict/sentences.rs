//! The verdict on all the methods of a study, in plain sentences.

use super::decision::{Fastest, fastest};
use super::{failure::failure, run};
use crate::forecast::answer::{Run, Verdict};
use crate::forecast::cliff::headroom;
use crate::numeric::format::{capitalised, counted, factor, listed, significant};
use crate::problem::spectrum::Spectrum;
use crate::report::outcome::Outcome;
use crate::settings::checked::Settings;

/// A cliff further off than this factor on h is not worth a sentence.
const NEAR_CLIFF: f64 = 10.0;

fn converges(outcome: &Outcome) -> bool {
    outcome.forecast.verdict == Verdict::Converges
}

/// The worst failure where something converges, and the mildest where nothing does.
pub fn described_failure(outcomes: &[Outcome]) -> Option<&Outcome> {
    let failing = outcomes.iter().filter(|outcome| !converges(outcome));
    if outcomes.iter().any(converges) {
        failing.max_by(|a, b| a.badness(b))
    } else {
        failing.min_by(|a, b| a.badness(b))
    }
}

/// `outcomes` are those of the study's own pair. There is at least one.
pub fn sentences(settings: &Settings, outcomes: &[Outcome], tolerance: f64) -> Vec<String> {
    let best = outcomes.iter().min_by(|a, b| a.badness(b)).unwrap_or(&outcomes[0]);
    let worst = outcomes.iter().max_by(|a, b| a.badness(b)).unwrap_or(best);
    // A comparison has one decision, over all its pairs.
    let fastest = fastest(settings, outcomes).filter(|_| settings.pairs.len() == 1);
    let writer = VerdictWriter { settings, outcomes, best, worst, fastest, tolerance };
    let mut sentences = match (converges(best), converges(worst)) {
        _ if settings.lacks_steps() && best.with_growing_modes.is_none() && best.forecast.instability.is_none() => {
            Vec::new()
        }
        (true, true) => writer.all_converge(),
        (true, false) => writer.some_converge(),
        (false, _) => writer.none_converges(),
    };
    if settings.lacks_steps() && best.forecast.instability.is_none() {
        sentences.insert(0, writer.request_for_steps());
    }
    sentences.extend(writer.remarks());
    sentences
}

/// Writes the sentences about a study's own methods.
struct VerdictWriter<'a> {
    settings: &'a Settings,
    outcomes: &'a [Outcome],
    best: &'a Outcome,
    worst: &'a Outcome,
    fastest: Option<Fastest<'a>>,
    tolerance: f64,
}

impl VerdictWriter<'_> {
    fn spectrum(&self) -> &Spectrum {
        self.settings.problem.system.spectrum()
    }

    /// " with k = 4, FCF", where there is more than one method.
    fn with(&self, outcome: &Outcome) -> String {
        if self.outcomes.len() > 1 { format!(" with {}", outcome.method.label()) } else { String::new() }
    }

    fn decision(&self, choice: &Fastest<'_>) -> String {
        let count = format!("it takes {} to {:e}", run::iterations(choice.outcome), self.tolerance);
        let growth = choice.outcome.forecast.run.and_then(run::growth);
        let growth = growth.map(|growth| format!(", though the residual can first {growth}")).unwrap_or_default();
        choice.decision(&choice.outcome.method.label(), Some(count + &growth))
    }

    /// What it is the fastest of.
    fn among(&self, choice: &Fastest<'_>) -> Option<String> {
        let others =
            if self.settings.wants_best_factor() { "k that was found for your schemes" } else { "of your choices" };
        choice.is_worthwhile().then(|| format!("That is the fastest {others}."))
    }

    fn all_converge(&self) -> Vec<String> {
        let Self { best, worst, .. } = *self;
        let rate = self.rate(worst, " or better");
        if let Some(choice) = self.fastest.as_ref().filter(|_| self.outcomes.len() > 1) {
            let lead = format!("Converges {}. {}", self.place(), self.decision(choice));
            let slowest =
                (worst.index != choice.outcome.index).then(|| format!("At worst,{}, {rate}.", self.with(worst)));
            return [lead]
                .into_iter()
                .chain(self.among(choice))
                .chain(slowest)
                .chain(self.reservation(worst))
                .collect();
        }
        let at_worst = if self.outcomes.len() > 1 { format!("at worst,{}, ", self.with(worst)) } else { String::new() };
        let mut sentences = vec![format!("Converges {}: {at_worst}{rate}.", self.scope())];
        sentences.extend(self.reservation(worst));
        if best.forecast.run.is_some() && best.iterations != worst.iterations {
            sentences.push(format!("At best,{}, it takes {}.", self.with(best), run::iterations(best)));
        } else if best.forecast.run.is_none() && factor(best.value(), 3) != factor(worst.value(), 3) {
            let (with, value) = (self.with(best), factor(best.value(), 3));
            sentences.push(format!("The smallest factor is{with}: {value}, {}.", run::iterations(best)));
        }
        sentences
    }

    fn some_converge(&self) -> Vec<String> {
        let Self { best, worst, .. } = *self;
        let good: Vec<_> = self.outcomes.iter().filter(|outcome| converges(outcome)).collect();
        let choice = self.fastest.as_ref().filter(|_| good.len() > 1);
        let lead = format!("Converges{} only with {}", self.part(), self.subset(&good));
        let mut sentences = match choice {
            Some(choice) => {
                [format!("{lead}. {}", self.decision(choice))].into_iter().chain(self.among(choice)).collect()
            }
            None if good.len() > 1 => vec![format!("{lead}. At best,{}, {}.", self.with(best), self.rate(best, ""))],
            None => vec![format!("Converges{} only{}: {}.", self.part(), self.with(best), self.rate(best, ""))],
        };
        sentences.extend(self.reservation(choice.map_or(best, |choice| choice.outcome)));
        let subject = if worst.forecast.instability.is_some() { "" } else { " it" };
        sentences.push(format!("With {}{subject} {}", worst.method.label(), failure(self.settings, worst)));
        sentences.extend(run::ending(worst, self.tolerance));
        sentences
    }

    fn none_converges(&self) -> Vec<String> {
        let failure = failure(self.settings, self.best);
        let lead = match self.outcomes.len() {
            _ if self.best.forecast.instability.is_some() => capitalised(&failure),
            1 if self.part().is_empty() => capitalised(&failure),
            1 => format!("On the decaying modes it {failure}"),
            _ => format!(
                "None of these choices converges{}. At best,{}, it {failure}",
                self.part(),
                self.with(self.best)
            ),
        };
        [lead].into_iter().chain(run::ending(self.best, self.tolerance)).collect()
    }

    fn request_for_steps(&self) -> String {
        let growing = self.settings.problem.system.growing_modes().count();
        let (verb, them) = if growing == 1 { ("grows", "it") } else { ("grow", "them") };
        format!(
            "Give the number of time steps: {} {verb} in time, and for {them} the answer depends on how long the run is.",
            counted(growing, "mode")
        )
    }

    /// What holds whichever way the verdict goes.
    fn remarks(&self) -> Vec<String> {
        let (best, system) = (self.best, &self.settings.problem.system);
        let longest = |outcome: &&Outcome| outcome.contracts_up_to.unwrap_or(0.0);
        let lasting =
            self.outcomes.iter().max_by(|a, b| longest(a).total_cmp(&longest(b))).filter(|_| !converges(best));
        let advised = self.fastest.as_ref().map_or(best, |choice| choice.outcome);
        let mut remarks = Vec::from_iter(self.step_limit(lasting.unwrap_or(best)).or_else(|| self.cliff(advised)));
        if let Some(run) = best.forecast.run {
            // A matrix that is not normal always shows some growth, which is only its choice of norm.
            let grows = system.growing_modes().next().is_some() || run.solution_growth > 1e3;
            remarks.extend(run::solution_growth(run).filter(|_| grows));
            let assumed = format!(
                "This problem can be judged only over a number of steps, so {} were taken: give yours.",
                run.steps
            );
            remarks.extend(self.settings.steps.is_none().then_some(assumed));
        }
        remarks.extend([best, self.worst].into_iter().chain(self.outcomes).find_map(run::source).map(String::from));
        remarks
    }

    /// " on the decaying modes", where the others cannot be judged.
    fn part(&self) -> &'static str {
        if self.best.with_growing_modes.is_some() { " on the decaying modes" } else { "" }
    }

    fn place(&self) -> &str {
        if self.part().is_empty() { self.settings.problem.terms().scope } else { self.part().trim() }
    }

    fn scope(&self) -> String {
        let over = |run: Run| format!("{}, over {}", self.place(), self.settings.steps_in_words(run.steps));
        self.worst.forecast.run.map_or(self.place().into(), over)
    }

    /// How fast a method converges. With steps the iterations lead, since the factor of one cycle can be far from them.
    fn rate(&self, outcome: &Outcome, qualifier: &str) -> String {
        let per = match outcome.method.thetas.len() {
            1 => "iteration".into(),
            length => format!("{length} iterations"),
        };
        let shrinks = match outcome.value() {
            0.0 => "one iteration leaves no error".into(),
            value => format!("the error shrinks by a factor of {}{qualifier} per {per}", factor(value, 3)),
        };
        let count = format!("{} to {:e}", run::iterations(outcome), self.tolerance);
        let Some(run) = outcome.forecast.run else { return format!("{shrinks}, {count}") };
        match run::growth(run) {
            _ if outcome.iterations.is_none() => shrinks,
            Some(growth) => format!("it takes {count}, though the residual can first {growth}"),
            // The factor of a method with fewer iterations may be the larger one.
            None if outcome.forecast.exact.is_some()
                && 0.0 < outcome.value()
                && outcome.value() < 1.0
                && (qualifier.is_empty() || self.outcomes.iter().all(|other| other.value() <= outcome.value())) =>
            {
                format!("it takes {count}, and {shrinks}")
            }
            None => format!("it takes {count}"),
        }
    }

    /// What spoils the good news about a method that converges.
    fn reservation(&self, outcome: &Outcome) -> Option<String> {
        let unreached = outcome.forecast.run.and_then(|run| run::no_count(run, self.tolerance));
        unreached.or_else(|| {
            run::drawback(outcome, self.tolerance).map(|drawback| format!("But{} {drawback}", self.with(outcome)))
        })
    }

    /// "FCF", "k = 2 and 4", or "F at k = 2, and FCF at k = 8 and 16".
    fn subset(&self, selected: &[&Outcome]) -> String {
        let relaxations = self.settings.relaxations;
        let part = |relaxation: usize| {
            let members: Vec<_> = selected.iter().filter(|outcome| outcome.index % relaxations == relaxation).collect();
            let factors = members.iter().map(|outcome| outcome.method.hierarchy()).collect::<Vec<_>>();
            Some((members.first()?.method.relaxation(), factors))
        };
        let parts: Vec<_> = (0..relaxations).filter_map(part).collect();
        let is_all = |factors: &[String]| factors.len() * relaxations == self.outcomes.len();
        let which = |factors: &[String]| match factors.len() {
            // Where k was searched, that would speak for the values that were tried and dropped too.
            _ if is_all(factors) && !self.settings.wants_best_factor() => "every k".into(),
            count @ 7.. => format!("{count} of the values of k"),
            _ => format!("k = {}", listed(factors)),
        };
        if parts.len() == relaxations && parts.iter().all(|part| part.1 == parts[0].1) {
            which(&parts[0].1)
        } else if parts.iter().all(|part| is_all(&part.1)) {
            listed(&parts.into_iter().map(|part| part.0).collect::<Vec<_>>())
        } else {
            parts
                .iter()
                .map(|(name, factors)| format!("{name} at {}", which(factors)))
                .collect::<Vec<_>>()
                .join(", and ")
        }
    }

    fn step_limit(&self, outcome: &Outcome) -> Option<String> {
        let (method, steps) = (&outcome.method, outcome.contracts_up_to?);
        let with = if self.outcomes.len() > 1 { format!("With {}, an", method.label()) } else { "An".into() };
        let coarse = steps / method.k() as f64;
        Some(match steps {
            f64::INFINITY => format!("{with} iteration still contracts for any finite number of steps."),
            _ if coarse <= method.sweeps as f64 + 2.0 => format!(
                "{with} iteration contracts only up to {steps} steps, which is next to sequential time stepping."
            ),
            ..1e9 => format!("{with} iteration contracts for up to {steps} steps ({coarse} coarse steps)."),
            _ => format!("{with} iteration contracts for up to about {} steps.", significant(steps, 2)),
        })
    }

    fn cliff(&self, outcome: &Outcome) -> Option<String> {
        (converges(outcome) && self.settings.problem.system.is_modal()).then_some(())?;
        let room = headroom(&outcome.method, self.spectrum(), self.settings.steps).filter(|&room| room < NEAR_CLIFF)?;
        let subject = if self.outcomes.len() > 1 { outcome.method.label() } else { "it".into() };
        Some(format!("Mind the cliff: {subject} stops converging if h grows by a factor of {}.", factor(room, 3)))
    }
}
