//! The report above the views: the badge, the sentences and the warnings.

use super::{
    decision::{comparison, fastest},
    sentences::sentences,
};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::report::badge::{Badge, Tone};
use crate::report::session::Session;
use crate::report::{document::Report, session::Outcomes};
use crate::settings::checked::Settings;
use crate::settings::warning::unused_fields;
use crate::study::Study;

/// The sentence that stands in place of every result where a scheme has order 0.
pub fn inconsistency<P>(settings: &Settings<P>) -> Option<String> {
    let pair = settings.own();
    let schemes = [("fine", Some(&pair.fine)), ("coarse", Some(&pair.coarse)), ("mixed", pair.mixed.as_ref())];
    let (role, _) =
        schemes.into_iter().find(|(_, selected)| selected.is_some_and(|selected| !selected.scheme.is_consistent()))?;
    Some(format!(
        "No verdict: as it was read, the {role} scheme has order 0, so it does not solve the equation. Hold the tableau against its source."
    ))
}

/// Its `progress` is set while the outcomes are provisional.
pub fn report(settings: &Settings, outcomes: &Outcomes) -> Result<Report> {
    if let Some(text) = inconsistency(settings) {
        let badge = Some(Badge { word: "no verdict", tone: Tone::Open });
        return Ok(Report { badge, summary: vec![text], warnings: settings.warnings(), ..Report::default() });
    }
    let (own, tolerance) = (outcomes.own(), settings.tolerance()?);
    let badges = outcomes.all().iter().map(|outcome| Badge::of(&outcome.forecast, &outcome.method, tolerance));
    let is_unstable = own.iter().all(|outcome| outcome.forecast.verdict == Verdict::Unstable);
    let (badge, mut summary) = match badges.reduce(Badge::and) {
        Some(_) if settings.lacks_steps() && !is_unstable => {
            (Badge { word: "needs steps", tone: Tone::Open }, sentences(settings, own, tolerance))
        }
        Some(badge) if outcomes.is_provisional() => {
            (Badge { tone: Tone::Open, ..badge }, sentences(settings, own, tolerance))
        }
        Some(badge) => (badge, sentences(settings, own, tolerance)),
        None => {
            let text = match settings.problem.system.matrix() {
                Some(_) => "Judging the matrix itself…",
                None if settings.problem.system.blocks().is_some() => "Judging the problem block by block…",
                None => "Counting the iterations from the norm of n cycles…",
            };
            (Badge { word: "working", tone: Tone::Open }, vec![text.into()])
        }
    };
    if settings.pairs.len() > 1 && !own.is_empty() && !settings.lacks_steps() {
        summary[0].insert_str(0, &format!("{}: ", settings.own().label));
        summary.insert(0, comparison(settings, outcomes.all()));
    }
    let progress = outcomes.is_provisional().then_some(0.0);
    let choice = fastest(settings, own)
        .filter(|choice| choice.outcome.index != settings.focus)
        .and_then(|choice| choice.action());
    Ok(Report {
        badge: Some(badge),
        summary,
        warnings: settings.warnings(),
        guesses: settings.problem.guesses.clone(),
        choice,
        progress,
        ..Report::default()
    })
}

/// The verdict's card.
pub fn page(session: &mut Session, study: &Study) -> Result<Report> {
    let study = study.unread();
    let settings = session.settings(&study)?;
    let mut card = report(&settings, &session.outcomes(&settings)?)?;
    settings.read_for_all_views();
    card.warnings.extend(unused_fields(&study));
    Ok(card)
}
