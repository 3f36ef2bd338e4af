//! The report above the views, for an equation.

use super::sentences::Narrator;
use super::session::{EquationSession, Runs, best_of};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::forecast::cost::WORTHWHILE;
use crate::forecast::equation::judged::{JudgedRun, plan_for_verdict};
use crate::numeric::format::{counted, listed, significant};
use crate::report::badge::{Badge, Tone};
use crate::report::document::{Recommendation, Report};
use crate::report::verdict::headline::inconsistency;
use crate::settings::equation::EquationSettings;
use crate::settings::warning::unused_fields;
use crate::study::Study;

pub fn badge(judged: &JudgedRun, tolerance: f64) -> Badge {
    let tone = match judged.verdict() {
        Verdict::Converges if judged.is_good_news(tolerance) && judged.sequential.lost_from.is_none() => Tone::Good,
        Verdict::Converges | Verdict::Stalls => Tone::Doubt,
        Verdict::Diverges | Verdict::Unstable | Verdict::BlowsUp => Tone::Bad,
        Verdict::Inconsistent => Tone::Open,
    };
    Badge { word: judged.verdict().word(), tone }
}

/// "That is the best of your 8 choices, of which 6 converge and 2 diverge."
fn among_others(own: &[JudgedRun], is_best: bool) -> Option<String> {
    let kinds = [(Verdict::Converges, "converge"), (Verdict::Stalls, "stall"), (Verdict::Diverges, "diverge")];
    let tally = |(verdict, verb): (Verdict, &str)| match own.iter().filter(|judged| judged.verdict() == verdict).count()
    {
        0 => None,
        1 => Some(format!("1 {verb}s")),
        count if count == own.len() => Some(format!("each {verb}s")),
        count => Some(format!("{count} {verb}")),
    };
    let tallies: Vec<_> = kinds.into_iter().filter_map(tally).collect();
    let place = if is_best && own.iter().any(|judged| judged.iterations().is_some()) { "the best" } else { "one" };
    (own.len() > 1 && !tallies.is_empty())
        .then(|| format!("That is {place} of the {} methods that were run, of which {}.", own.len(), listed(&tallies)))
}

/// The best method of each pinned pair.
fn comparison(settings: &EquationSettings, runs: &Runs) -> Result<Vec<String>> {
    let machine = settings.machine()?;
    let sentence = |(label, own): (&String, &Vec<JudgedRun>)| {
        let best = &own[best_of(own, &machine)];
        match best.iterations().zip(best.speedup(&machine)) {
            Some((count, speedup)) => format!(
                "{label} is best with {}: {}, a speed-up of {}.",
                best.method.label(),
                counted(count, "iteration"),
                significant(speedup, 2)
            ),
            None => format!("With {label} no choice reaches the tolerance."),
        }
    };
    Ok(settings.pairs.iter().map(|pair| &pair.label).zip(&runs.0).skip(1).map(sentence).collect())
}

/// Its `progress` is set while there are no runs yet.
pub fn report(settings: &EquationSettings, runs: Option<&Runs>) -> Result<Report> {
    let base = Report { warnings: settings.warnings(), guesses: settings.guesses(), ..Report::default() };
    let open =
        |word, text| Report { badge: Some(Badge { word, tone: Tone::Open }), summary: vec![text], ..base.clone() };
    let runs = match (inconsistency(settings), runs) {
        (Some(text), _) => return Ok(open("no verdict", text)),
        (_, None) => {
            return Ok(Report {
                progress: Some(0.0),
                ..open("working", "Running the iteration on your equation…".into())
            });
        }
        (_, Some(runs)) => runs,
    };
    let (own, machine, tolerance, grid) = (runs.own(), settings.machine()?, settings.tolerance()?, settings.grid());
    let (subject, best) = (runs.subject(settings)?, best_of(own, &machine));
    let judged = &own[subject];
    let mut summary =
        Narrator { grid, judged, plan: plan_for_verdict(grid, &judged.method, tolerance), machine }.sentences();
    if settings.pairs.len() > 1 {
        summary[0].insert_str(0, &format!("{}: ", settings.own().label));
    }
    let is_worthwhile = own[best].speedup(&machine).is_some_and(|speedup| speedup >= WORTHWHILE);
    let is_searched = settings.wants_best_factor() && subject == best && judged.sequential.trouble.is_none();
    let of_search = is_searched.then(|| match is_worthwhile {
        true => "A search of the other k found none faster.".into(),
        false => "A search of the other k found none that is clearly faster than sequential time stepping.".into(),
    });
    summary.extend(among_others(own, subject == best).into_iter().chain(of_search).chain(comparison(settings, runs)?));
    let choice = Some(Recommendation::new(&own[best].method, is_worthwhile, None));
    Ok(Report { badge: Some(badge(judged, tolerance)), summary, choice, ..base })
}

/// The verdict's card.
pub fn page(session: &mut EquationSession<'_>, study: &Study) -> Result<Report> {
    let study = study.unread();
    study.is_paradiag()?;
    let settings = session.settings(&study)?;
    settings.check_limits().and(settings.tolerance())?;
    let mut card = report(&settings, session.known_runs(&settings).as_deref())?;
    settings.read_for_all_views();
    card.warnings.extend(unused_fields(&study));
    Ok(card)
}
