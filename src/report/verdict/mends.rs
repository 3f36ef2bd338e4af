//! The one-click mends beside a bad verdict.

use super::sentences::described_failure;
use crate::advice::mends::{Change, Mend, MendSearch};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::mgrit::method::Method;
use crate::numeric::format::{counted, factor, listed, significant};
use crate::report::document::{Block, number, object};
use crate::report::table::{BLANK, Row, Table};
use crate::report::{outcome::Outcome, session::Session};
use crate::settings::cache::Cache;
use crate::settings::warning::{Action, Changes};
use crate::settings::{checked::Settings, scheme::SelectedScheme};
use crate::study::fields::Key;
use serde::Serialize;
use std::sync::Arc;

/// L-stable schemes of order 1, 2, 3 and 4.
const DAMPING: [&str; 4] = ["backward-euler", "sdirk22", "sdirk33", "sdirk54"];
/// The same for a user who cannot solve with the explicit part.
const DAMPING_PAIRS: [&str; 4] = ["imex-euler", "ars222", "ars343", "ark4"];

/// One mend as a button, with what it achieves.
#[derive(Serialize)]
pub struct Offer {
    action: Action,
    /// "factor 0.219", or "12 iterations" where there is a number of steps.
    result: String,
    alters_solution: bool,
    #[serde(skip)]
    factor: f64,
    #[serde(skip)]
    iterations: f64,
}

/// The mends of one method.
#[derive(Serialize)]
pub struct Mends {
    heading: String,
    offers: Vec<Offer>,
}

/// A change in words, and the fields that make it. `damping` are the schemes of `DAMPING`.
fn describe<P>(
    change: Change,
    method: &Method,
    settings: &Settings<P>,
    damping: &[Arc<SelectedScheme>],
) -> (String, Changes) {
    let on_grid = |i: usize, grid: &str, key: Key, weights: Key| {
        (
            format!("{} on the {grid} grid", damping[i].name()),
            vec![(key, damping[i].id().unwrap_or_default().into()), (weights, "main".into())],
        )
    };
    match change {
        Change::Sweeps(sweeps) => {
            let name = Method { sweeps, ..method.clone() }.relaxation();
            (format!("{name}-relaxation"), vec![(Key::Relax, name)])
        }
        Change::Factor(k) => {
            let changed = Method { factors: [&[k], &method.factors[1..]].concat(), ..method.clone() };
            (format!("k = {}", changed.hierarchy()), vec![(Key::K, changed.hierarchy())])
        }
        Change::Coarse(i) => on_grid(i, "coarse", Key::Coarse, Key::CoarseWeights),
        Change::Fine(i) => on_grid(i, "fine", Key::Fine, Key::FineWeights),
        Change::CoarseSteps(count) => (
            format!("{count} coarse steps in place of {}", method.coarse_steps),
            vec![(Key::CoarseSteps, count.to_string())],
        ),
        Change::PararealForm => {
            ("Parareal's form of the correction".into(), vec![(Key::SpaceCorrection, "parareal".into())])
        }
        Change::Unweighted => {
            let weights = [Key::Theta, Key::CWeight, Key::CorrectionWeight];
            ("no weights and θ = 1".into(), weights.map(|key| (key, "1".into())).to_vec())
        }
        Change::Mixed(i, count) => (
            format!("{} for {count} of every k fine steps", damping[i].name()),
            vec![(Key::Mixed, damping[i].id().unwrap_or_default().into()), (Key::MixedSteps, count.to_string())],
        ),
        Change::Refine(times) => (
            format!("h = {}, {times} times smaller", significant(settings.dt / times as f64, 4)),
            settings.refined(times),
        ),
        Change::Window(steps) => {
            (format!("windows of {steps} steps, one after another"), vec![(Key::Window, steps.to_string())])
        }
    }
}

fn offer<P>(mend: Mend, method: &Method, settings: &Settings<P>, damping: &[Arc<SelectedScheme>]) -> Offer {
    let Mend { changes, method: mended, factor: value, iterations } = mend;
    let (words, edits): (Vec<_>, Vec<_>) =
        changes.iter().map(|&change| describe(change, method, settings, damping)).unzip();
    let narrowed = vec![(Key::K, method.hierarchy()), (Key::Relax, method.relaxation()), (Key::Focus, String::new())];
    let edits = [narrowed, edits.concat(), settings.costs_with(&mended)].concat();
    let has_steps = settings.steps.is_some() || edits.iter().any(|edit| edit.0 == Key::Window);
    Offer {
        action: Action { label: format!("Use {}", listed(&words)), changes: edits },
        result: if has_steps {
            counted(iterations as usize, "iteration")
        } else {
            format!("factor {}", factor(value, 3))
        },
        alters_solution: changes.iter().any(|change| change.alters_solution()),
        factor: value,
        iterations,
    }
}

/// The focused method if the user has named one. Otherwise that whose failure the verdict describes, or one that crawls.
fn patient<'a>(settings: &Settings, own: &'a [Outcome], tolerance: f64) -> Option<&'a Outcome> {
    let crawls = |outcome: &&Outcome| outcome.forecast.drawback(&outcome.method, tolerance).is_some();
    let ails = |outcome: &&Outcome| outcome.forecast.verdict != Verdict::Converges || crawls(outcome);
    if settings.has_chosen_focus() {
        return Some(&own[settings.focus]).filter(ails);
    }
    // Of methods that never converge, that with the largest k has the most to gain.
    let untouched = own.iter().rev().find(|outcome| outcome.method.leaves_error_untouched());
    untouched.or(described_failure(own)).or_else(|| own.iter().filter(crawls).max_by(|a, b| a.badness(b)))
}

/// Only for a method that the user picked. An unstable fine scheme, or a correction that leaves error untouched, is
/// their pick whatever the k. Where k was left open and none converges, the mends are for the least bad.
pub fn find(session: &mut Session, settings: &Settings) -> Result<Option<Mends>> {
    let outcomes = session.whole_outcomes(settings, &mut |_, _| {})?;
    let Some(failing) = patient(settings, outcomes.own(), settings.tolerance()?) else { return Ok(None) };
    let (method, is_unstable) = (&failing.method, failing.forecast.verdict == Verdict::Unstable);
    if settings.lacks_steps() || !method.is_consistent() {
        return Ok(None);
    }
    let is_hopeless = outcomes.own().iter().all(|outcome| outcome.forecast.verdict != Verdict::Converges);
    // Waves converge on a short enough run, and then a mend for any length is beside the point.
    let needs_steps =
        settings.steps.is_none() && outcomes.own().iter().any(|outcome| outcome.contracts_up_to.is_some());
    let is_wanted =
        is_unstable || method.leaves_error_untouched() || is_hopeless && settings.wants_best_factor() && !needs_steps;
    if !settings.has_chosen_methods() && !is_wanted {
        let heading = match needs_steps {
            true => "Give the number of time steps: on these modes the answer depends on it".into(),
            false => "Give your own k, and the smallest changes that mend it appear here".into(),
        };
        return Ok(is_hopeless.then_some(Mends { heading, offers: Vec::new() }));
    }
    let needs_pairs = settings.problem.system.is_split()
        && settings.own().schemes().any(|selected| selected.scheme.explicit.is_some());
    let damping = damping_schemes(&mut session.cache, needs_pairs)?;
    let crawls_in =
        (failing.forecast.verdict == Verdict::Converges).then(|| failing.iterations.unwrap_or(f64::INFINITY));
    let schemes: Vec<_> = damping.iter().map(|selected| selected.scheme.clone()).collect();
    let search = MendSearch { method, question: settings.question()?, is_unstable, crawls_in, damping: &schemes };
    Ok(Some(Mends::new(search.mends()?, method, settings, &damping)))
}

/// What a mend may put on a grid.
pub fn damping_schemes(cache: &mut Cache, needs_pairs: bool) -> Result<Vec<Arc<SelectedScheme>>> {
    if needs_pairs { DAMPING_PAIRS } else { DAMPING }.into_iter().map(|id| cache.named(id)).collect()
}

impl Mends {
    pub fn new<P>(found: Vec<Mend>, method: &Method, settings: &Settings<P>, damping: &[Arc<SelectedScheme>]) -> Self {
        let offers: Vec<_> = found.into_iter().map(|mend| offer(mend, method, settings, damping)).collect();
        let heading = if offers.is_empty() { "No small change mends" } else { "The smallest changes that mend" };
        Self { heading: format!("{heading} {}", method.label()), offers }
    }

    pub fn has_offers(&self) -> bool {
        !self.offers.is_empty()
    }

    /// A table, or only the heading where there is nothing to offer.
    pub fn block(&self) -> Block {
        if self.has_offers() { Block::Table(self.table()) } else { Block::Text(format!("{}.", self.heading)) }
    }

    fn table(&self) -> Table {
        let row = |offer: &Offer| {
            Row::from(vec![
                offer.action.label.clone(),
                factor(offer.factor, 3),
                significant(offer.iterations, 6),
                if offer.alters_solution { "changes the fine solution" } else { BLANK }.into(),
            ])
        };
        Table::new(
            self.heading.as_str(),
            &[("Change", ""), ("Factor", ""), ("Iterations", ""), ("Caveat", "")],
            self.offers.iter().map(row).collect(),
        )
        .compact()
    }

    pub fn json<P>(&self, settings: &Settings<P>) -> Vec<serde_json::Value> {
        let entry = |offer: &Offer| {
            let link = settings.link_with(&offer.action.changes);
            object([
                ("change", offer.action.label.as_str().into()),
                ("factor", number(offer.factor)),
                ("iterations", (offer.iterations as u64).into()),
                ("alters_solution", offer.alters_solution.into()),
                ("link", link.into()),
            ])
        };
        self.offers.iter().map(entry).collect()
    }
}
