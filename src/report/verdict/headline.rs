//! The report above the views: the badge, the sentences and the warnings.

use super::{
    decision::{comparison, fastest, recommended},
    sentences::sentences,
};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::problem::spectrum::Spectrum;
use crate::report::badge::{Badge, Tone};
use crate::report::outcome::Outcome;
use crate::report::session::Session;
use crate::report::{document::Recommendation, document::Report, session::Outcomes};
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;
use crate::settings::warning::{Warning, unused_fields};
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

/// A mode whose real part is less than this share of its imaginary part is a wave.
const WAVE: f64 = 0.05;

fn fails_on_waves(settings: &Settings, outcomes: &Outcomes, tolerance: f64) -> bool {
    let has_waves = match settings.problem.system.spectrum() {
        Spectrum::Interval { axis, .. } => *axis == Axis::Imaginary,
        Spectrum::Points(modes) => 2 * modes.iter().filter(|z| z.re.abs() < WAVE * z.im.abs()).count() >= modes.len(),
    };
    let fails =
        |own: &Outcome| own.forecast.instability.is_none() && !own.forecast.is_good_news(&own.method, tolerance);
    has_waves && !outcomes.own().is_empty() && outcomes.own().iter().all(fails)
}

fn to_paradiag(settings: &Settings) -> Option<Warning> {
    let text = "ParaDiag converges on waves, with your fine scheme and no coarse one.";
    settings
        .problem
        .system
        .has_one_operator()
        .then(|| Warning::with_action(text, "Try ParaDiag", settings.as_paradiag()))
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
    let is_worthwhile = fastest(settings, own).is_some_and(|choice| choice.is_worthwhile());
    let assumed = |best: &Outcome| best.forecast.run.map(|run| run.steps).filter(|_| settings.steps.is_none());
    let choice = recommended(settings, own).map(|best| Recommendation::new(&best.method, is_worthwhile, assumed(best)));
    Ok(Report {
        badge: Some(badge),
        summary,
        warnings: settings.warnings(),
        leads: Vec::from_iter(to_paradiag(settings).filter(|_| fails_on_waves(settings, outcomes, tolerance))),
        guesses: settings.problem.guesses.clone(),
        choice,
        progress,
        ..Report::default()
    })
}

/// The verdict's card.
pub fn page(session: &mut Session, study: &Study) -> Result<Report> {
    let study = study.unread();
    study.is_paradiag()?;
    let settings = session.settings(&study)?;
    let mut card = report(&settings, &session.outcomes(&settings)?)?;
    settings.read_for_all_views();
    card.warnings.extend(unused_fields(&study));
    Ok(card)
}
