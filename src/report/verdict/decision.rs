//! What to take: the fastest of a study's methods, and how its pinned pairs compare.

use crate::forecast::{answer::Verdict, cost::RunTime, cost::WORTHWHILE};
use crate::numeric::format::{counted, listed, significant};
use crate::report::outcome::Outcome;
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;

/// A method that converges, and its speed-up over sequential time stepping by the cost model of the advice.
pub struct Fastest<'a> {
    pub outcome: &'a Outcome,
    pub speedup: f64,
    /// "for 4096 steps on 256 processors"
    setting: String,
    /// Whether every k has been searched, and not only the study's own.
    is_of_all_factors: bool,
    /// Whether its count is from the φ of a matrix or of waves, which a run of so few steps can beat by far.
    is_cautious: bool,
}

/// None if nothing converges, or there is no choice. A mistake in the costs is for the advice to report.
pub fn fastest<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Option<Fastest<'a>> {
    (outcomes.len() > 1).then(|| fastest_of(settings, outcomes))?
}

pub fn fastest_of<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Option<Fastest<'a>> {
    // A count over assumed steps says nothing of a longer run.
    let assumed = outcomes.iter().filter_map(|outcome| outcome.forecast.run).map(|run| run.steps).min();
    let (machine, steps) =
        (settings.machine().ok()?, settings.all_steps.or(assumed).unwrap_or(settings.all_steps_or_default()));
    let timed = |outcome: &'a Outcome| {
        let is_usable = outcome.forecast.verdict == Verdict::Converges && outcome.method.check_steps(steps).is_ok();
        let iterations = outcome.iterations.filter(|_| is_usable && outcome.with_growing_modes.is_none())?;
        Some((outcome, RunTime::of(&outcome.method, steps, &machine).speedup(iterations as usize)))
    };
    // Pairs differ in the cost of their fine steps, so it is the speed-up over each one's own sequential run.
    let (outcome, speedup) =
        outcomes.iter().filter_map(timed).reduce(|best, next| if next.1 > best.1 { next } else { best })?;
    let run = settings.steps_in_words(settings.steps.unwrap_or(steps));
    let setting = format!("for {run} on {}", counted(machine.processors, "processor"));
    let system = &settings.problem.system;
    let is_diffusion = system.is_modal() && system.spectrum().axis() == Some(Axis::Real);
    let is_cautious = settings.steps.is_none() && outcome.forecast.run.is_none() && !is_diffusion;
    Some(Fastest { outcome, speedup, setting, is_cautious, is_of_all_factors: settings.wants_best_factor() })
}

/// The method that the verdict names: the fastest, or where none converges the least bad.
pub fn recommended<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Option<&'a Outcome> {
    fastest(settings, outcomes).map(|choice| choice.outcome).or_else(|| outcomes.iter().min_by(|a, b| a.badness(b)))
}

impl Fastest<'_> {
    pub fn is_worthwhile(&self) -> bool {
        self.speedup >= WORTHWHILE
    }

    /// `rate` is how fast it converges, as a clause.
    pub fn decision(&self, name: &str, rate: Option<String>) -> String {
        let setting = &self.setting;
        let (speedup, or_more) = (significant(self.speedup, 2), if self.is_cautious { " or more" } else { "" });
        if self.is_worthwhile() {
            let gain = format!("a speed-up of about {speedup}{or_more} {setting}");
            return rate
                .map_or(format!("Take {name}, with {gain}."), |rate| format!("Take {name}: {rate}, with {gain}."));
        }
        let subject = rate.map_or("it".into(), |rate| format!("{rate}, and"));
        // The search over k does not rank those that cannot pay.
        let opening = match self.is_of_all_factors {
            true if self.is_cautious => {
                "But without the steps, no k is sure to be faster than sequential time stepping: give them for a closer count. With"
            }
            true => "But no k was found that is clearly faster than sequential time stepping. With",
            false => "But it is not clearly faster than sequential time stepping. At best, with",
        };
        format!("{opening} {name}, {subject} runs at {speedup} times that speed{or_more} {setting}.")
    }
}

/// One sentence that covers every pair of a comparison, and the decision.
pub fn comparison(settings: &Settings, outcomes: &[Outcome]) -> String {
    let (methods, mut groups) = (settings.own().methods.len(), [Vec::new(), Vec::new(), Vec::new()]);
    for (pair, own) in settings.pairs.iter().zip(outcomes.chunks(methods)) {
        let good = own.iter().filter(|outcome| outcome.forecast.verdict == Verdict::Converges).count();
        let [always, sometimes, never] = &mut groups;
        let group = match good {
            0 => never,
            _ if good < methods => sometimes,
            _ => always,
        };
        group.push(pair.label.clone());
    }
    let endings = if methods == 1 {
        [["converges", "converge"], [""; 2], ["does not converge", "do not converge"]]
    } else {
        [
            ["converges with every choice", "converge with every choice"],
            ["converges with some choices", "converge with some choices"],
            ["converges with none", "converge with none"],
        ]
    };
    let clause = |(names, [singular, plural]): (&Vec<String>, [&str; 2])| {
        (!names.is_empty()).then(|| format!("{} {}", listed(names), if names.len() > 1 { plural } else { singular }))
    };
    let clauses: Vec<_> = groups.iter().zip(endings).filter_map(clause).collect();
    let decision = fastest(settings, outcomes).map(|choice| {
        let name = format!("{} with {}", settings.pairs[choice.outcome.pair].label, choice.outcome.method.label());
        format!(" {}", choice.decision(&name, None))
    });
    format!("{}.{}", clauses.join("; "), decision.unwrap_or_default())
}
