//! What to take: the fastest of a study's methods, and how its pinned pairs compare.

use crate::forecast::{answer::Verdict, cost::RunTime, cost::WORTHWHILE};
use crate::numeric::format::{counted, listed, significant};
use crate::report::outcome::Outcome;
use crate::settings::{checked::Settings, pair::focus_key, warning::Action};
use crate::study::fields::Key;

/// A method that converges, and its speed-up over sequential time stepping by the cost model of the advice.
pub struct Fastest<'a> {
    pub outcome: &'a Outcome,
    speedup: f64,
    /// "4096 steps on 256 processors"
    setting: String,
}

/// None if nothing converges, or there is no choice. A mistake in the costs is for the advice to report.
pub fn fastest<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Option<Fastest<'a>> {
    (outcomes.len() > 1).then(|| fastest_of(settings, outcomes))?
}

pub fn fastest_of<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Option<Fastest<'a>> {
    let (machine, steps) = (settings.machine().ok()?, settings.all_steps_or_default());
    let timed = |outcome: &'a Outcome| {
        let is_usable = outcome.forecast.verdict == Verdict::Converges && outcome.method.check_steps(steps).is_ok();
        let iterations = outcome.iterations.filter(|_| is_usable && outcome.with_growing_modes.is_none())?;
        Some((outcome, RunTime::of(&outcome.method, steps, &machine).speedup(iterations as usize)))
    };
    // Pairs differ in the cost of their fine steps, so it is the speed-up over each one's own sequential run.
    let (outcome, speedup) =
        outcomes.iter().filter_map(timed).reduce(|best, next| if next.1 > best.1 { next } else { best })?;
    let setting = format!("{} on {}", counted(steps, "step"), counted(machine.processors, "processor"));
    Some(Fastest { outcome, speedup, setting })
}

impl Fastest<'_> {
    /// Makes it the method that is simulated, mapped and exported. None unless it is worth taking.
    pub fn action(&self) -> Option<Action> {
        let method = &self.outcome.method;
        let changes = vec![(Key::Focus, focus_key(method))];
        (self.speedup >= WORTHWHILE).then(|| Action { label: format!("Use the fastest: {}", method.label()), changes })
    }

    pub fn decision(&self, name: &str) -> String {
        let Self { speedup, setting, .. } = self;
        if *speedup < WORTHWHILE {
            format!(
                "But by this bound none of your choices is clearly faster than sequential time stepping, for {setting}: see Advice."
            )
        } else {
            format!(
                "Take {name}: the fastest of your choices, with a speed-up of about {} for {setting}.",
                significant(*speedup, 2)
            )
        }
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
        format!(" {}", choice.decision(&name))
    });
    format!("{}.{}", clauses.join("; "), decision.unwrap_or_default())
}
