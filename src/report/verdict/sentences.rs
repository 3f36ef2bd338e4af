//! The verdict in plain sentences.

use crate::forecast::analysis::Verdict;
use crate::forecast::cliff::headroom;
use crate::numeric::format::{counted, factor, listed, significant};
use crate::problem::spectrum::Spectrum;
use crate::report::outcome::Outcome;
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;

/// A cliff further off than this factor on h is not worth a sentence.
const NEAR_CLIFF: f64 = 10.0;

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Converges => "converges",
        Verdict::Stalls => "stalls",
        Verdict::Diverges => "diverges",
        Verdict::Unstable => "unstable",
    }
}

/// The worst failure where something converges, and the mildest where nothing does.
pub fn described_failure(outcomes: &[Outcome]) -> Option<&Outcome> {
    let failing = outcomes.iter().filter(|outcome| outcome.analysis.verdict != Verdict::Converges);
    if failing.clone().count() == outcomes.len() {
        failing.min_by(|a, b| a.badness(b))
    } else {
        failing.max_by(|a, b| a.badness(b))
    }
}

/// `outcomes` are those of the study's own pair.
pub fn sentences(settings: &Settings, outcomes: &[Outcome], tolerance: f64) -> Vec<String> {
    let writer = VerdictWriter { settings, outcomes, tolerance };
    let (good, bad): (Vec<_>, Vec<_>) =
        outcomes.iter().partition(|outcome| outcome.analysis.verdict == Verdict::Converges);
    let best = outcomes.iter().min_by(|a, b| a.badness(b)).unwrap_or(&outcomes[0]);
    let worst = outcomes.iter().max_by(|a, b| a.badness(b)).unwrap_or(best);
    let with = |outcome: &Outcome| {
        if outcomes.len() > 1 { format!(" with {}", outcome.method.label()) } else { String::new() }
    };
    let mut sentences = Vec::new();
    if bad.is_empty() {
        sentences.push(format!(
            "Converges {}: the error shrinks by {}.",
            writer.scope(),
            writer.rate(worst, " or better")
        ));
        if factor(best.value(), 3) != factor(worst.value(), 3) {
            sentences.push(format!("The smallest factor is{}: {}.", with(best), writer.brief_rate(best)));
        }
    } else if good.is_empty() {
        let is_unstable = best.analysis.verdict == Verdict::Unstable;
        let lead =
            if outcomes.len() > 1 && !is_unstable { format!("At best,{}, it ", with(best)) } else { String::new() };
        let failure = writer.failure(best);
        sentences.push(if lead.is_empty() {
            failure[..1].to_uppercase() + &failure[1..]
        } else {
            format!("None of these choices converges. {lead}{failure}")
        });
        sentences.extend(
            writer.step_limit(
                outcomes
                    .iter()
                    .max_by(|a, b| a.contracts_up_to.unwrap_or(0.0).total_cmp(&b.contracts_up_to.unwrap_or(0.0)))
                    .unwrap_or(best),
            ),
        );
        sentences.extend(multilevel_caveat(best));
        return sentences;
    } else {
        let among = if good.len() > 1 { format!(". At best,{},", with(best)) } else { ":".into() };
        sentences.push(format!(
            "Converges only with {}{among} the error shrinks by {}.",
            writer.subset(&good),
            writer.rate(best, "")
        ));
        sentences.push(format!("With {} it {}", worst.method.label(), writer.failure(worst)));
        sentences.extend(multilevel_caveat(worst));
    }
    sentences.extend(writer.step_limit(best).or_else(|| writer.cliff(best)));
    sentences
}

/// The norm of one cycle grows with the levels much faster than the rate of a run does.
fn multilevel_caveat(failure: &Outcome) -> Option<String> {
    (failure.method.factors.len() > 1 && failure.analysis.verdict == Verdict::Diverges && failure.value() < 10.0).then(
        || "That is the worst case for a single cycle: on many levels a run can still converge, so simulate it.".into(),
    )
}

struct VerdictWriter<'a> {
    settings: &'a Settings,
    outcomes: &'a [Outcome],
    tolerance: f64,
}

impl VerdictWriter<'_> {
    fn spectrum(&self) -> &Spectrum {
        &self.settings.problem.spectrum
    }

    fn scope(&self) -> String {
        let place =
            if self.spectrum().extent() == (0.0, f64::INFINITY) { "for every step size" } else { "on this spectrum" };
        self.settings.steps.map_or(place.into(), |steps| format!("{place}, over {}", counted(steps, "step")))
    }

    fn iterations(&self, outcome: &Outcome) -> String {
        let count =
            outcome.analysis.iterations(&outcome.method, self.settings.steps, self.tolerance).unwrap_or(f64::INFINITY);
        format!("{} iteration{}", significant(count, 6), if count == 1.0 { "" } else { "s" })
    }

    fn rate(&self, outcome: &Outcome, qualifier: &str) -> String {
        let per = match outcome.method.thetas.len() {
            1 => "iteration".into(),
            length => format!("{length} iterations"),
        };
        format!(
            "a factor of {}{qualifier} per {per}, about {} to {:e}",
            factor(outcome.value(), 3),
            self.iterations(outcome),
            self.tolerance
        )
    }

    fn brief_rate(&self, outcome: &Outcome) -> String {
        format!("{}, about {}", factor(outcome.value(), 3), self.iterations(outcome))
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
            _ if is_all(factors) => "every k".into(),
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

    /// A sentence without its subject, or with its own where the fine scheme is at fault.
    fn failure(&self, outcome: &Outcome) -> String {
        let (z, deciding) = (self.settings.problem.variable(), outcome.analysis.deciding());
        let is_sampled = outcome.analysis.exact.is_some() && !outcome.method.has_closed_form();
        let threshold = |at: f64| if is_sampled { format!("about {}", significant(at, 2)) } else { significant(at, 3) };
        let what = match (outcome.analysis.stable_below, deciding.converges_below) {
            (Some(limit), _) => return self.instability(limit),
            _ if outcome.analysis.verdict == Verdict::Stalls => {
                format!(
                    "stalls: the factor reaches 1 on {} modes",
                    if deciding.at.norm() > 1.0 { "stiff" } else { "slow" }
                )
            }
            (_, Some(0.0)) if outcome.analysis.exact.is_none() => {
                "diverges at every step size, given enough steps".into()
            }
            (_, Some(at)) if at > 0.0 && self.spectrum().axis().is_some() => {
                format!("diverges once {z} exceeds {}", threshold(at))
            }
            _ => format!(
                "diverges: an iteration can multiply the error by {}",
                if deciding.value.is_finite() { factor(deciding.value, 3) } else { "any amount".into() }
            ),
        };
        format!("{what}, because {}.", self.cause(outcome))
    }

    fn instability(&self, limit: f64) -> String {
        let (name, z) = (self.settings.own().fine.name(), self.settings.problem.variable());
        let grows = matches!(self.spectrum(), Spectrum::Points(points) if points.iter().any(|z| z.re < 0.0));
        match limit {
            _ if grows => "the fine scheme is unstable here: some modes of this problem grow in time, and the bounds do not apply to those.".into(),
            0.0 => format!("the fine scheme itself is unstable on this spectrum: {name} amplifies these modes at every step size."),
            _ => format!("the fine scheme itself is unstable on this spectrum: {name} is stable only up to {z} = {}.", significant(limit, 4)),
        }
    }

    fn cause(&self, outcome: &Outcome) -> String {
        let (method, pair, deciding) = (&outcome.method, self.settings.own(), outcome.analysis.deciding());
        let (fine, coarse) = (pair.fine.name(), pair.coarse.name());
        let stability = &method.coarse.stability;
        let is_coarse_unstable = method.spans().any(|span| match self.spectrum() {
            &Spectrum::Interval { axis, low, high } => stability.unstable_from(axis, low * span, high * span).is_some(),
            Spectrum::Points(_) => !stability.is_stable_at(-deciding.at * span),
        });
        let is_stiff = deciding.at.re * method.k() as f64 > 2.0 && deciding.at.re >= deciding.at.im.abs();
        if is_coarse_unstable {
            format!("{coarse} is unstable at the coarse step size")
        } else if is_stiff && stability.at_infinity().abs() > 0.3 {
            format!(
                "{coarse} {} on the coarse grid",
                if stability.at_infinity().abs() >= 1.0 {
                    "does not damp stiff modes"
                } else {
                    "damps stiff modes too weakly"
                }
            )
        } else if method.thetas != [1.0] && !is_stiff {
            "with θ ≠ 1 the coarse step no longer matches the fine ones on slow modes".into()
        } else if method.is_weighted() && self.spectrum().axis() == Some(Axis::Real) {
            "the weights over- or under-correct these modes".into()
        } else if is_stiff {
            format!("{fine} hardly damps stiff modes on the fine grid, while the coarse step does")
        } else if self.spectrum().axis() == Some(Axis::Real) {
            "the coarse step is too far from the fine steps that it stands for".into()
        } else {
            "oscillating modes are hardly damped, so the phase error of the coarse step adds up".into()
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
        let room = headroom(&outcome.method, self.spectrum(), self.settings.steps).filter(|&room| room < NEAR_CLIFF)?;
        let subject = if self.outcomes.len() > 1 { outcome.method.label() } else { "it".into() };
        Some(format!("Mind the cliff: {subject} stops converging if h grows by a factor of {}.", factor(room, 3)))
    }
}
