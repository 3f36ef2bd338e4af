//! The verdict on ParaDiag, and the report of `pintscope bound` for it.

use super::charts;
use super::offer::what_it_asks;
use crate::error::Result;
use crate::forecast::answer::{Basis, Verdict, drawback_of};
use crate::forecast::cost::WORTHWHILE;
use crate::forecast::paradiag::{LOST_TO_ROUNDING, ParaDiagForecast, ParaDiagTime};
use crate::numeric::format::{capitalised, counted, factor, significant};
use crate::report::badge::{Badge, Tone};
use crate::report::document::{Block, Detail, Report, number, object, table_exports};
use crate::report::table::{BLANK, Row, Table};
use crate::report::verdict::{failure::unstable, headline::inconsistency};
use crate::settings::paradiag::ParaDiagSettings;
use crate::settings::warning::Warning;
use crate::study::fields::Key;

pub fn forecast(settings: &ParaDiagSettings) -> Result<ParaDiagForecast> {
    ParaDiagForecast::new(
        &settings.iteration,
        &settings.shared.problem.system,
        settings.steps,
        settings.shared.tolerance()?,
    )
}

fn time(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Result<Option<ParaDiagTime>> {
    let machine = settings.shared.machine()?;
    Ok(forecast.iterations.map(|count| ParaDiagTime::new(&settings.iteration, settings.steps, count, &machine)))
}

fn sentences(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Result<Vec<String>> {
    let (shared, alpha) = (&settings.shared, settings.iteration.alpha);
    let (tolerance, subject) = (shared.tolerance()?, format!("ParaDiag with α = {}", significant(alpha, 6)));
    let scope = format!("{}, over {}", shared.problem.terms().scope, shared.steps_in_words(settings.steps));
    if let Some(text) =
        inconsistency(shared).or(forecast.instability.map(|cause| capitalised(&unstable(shared, cause))))
    {
        return Ok(vec![text]);
    }
    let mut sentences = match (forecast.iterations.zip(time(settings, forecast)?), forecast.verdict) {
        (Some((count, time)), _) => {
            let (sure, processors) =
                (if forecast.basis == Basis::Measured { "about" } else { "at most" }, shared.machine()?.processors);
            let gain = match time.speedup() {
                ..WORTHWHILE => "which is no faster than sequential time stepping".into(),
                speedup => format!("for a speed-up of about {}", significant(speedup, 2)),
            };
            vec![
                format!(
                    "{subject} converges {scope}: it takes {sure} {} to {tolerance:e}, {gain} on {}.",
                    counted(count, "iteration"),
                    counted(processors, "processor")
                ),
                what_it_asks(&settings.iteration, time, None),
            ]
        }
        (None, Verdict::Converges) => vec![format!(
            "{subject} contracts {scope}, but a run cannot be relied on to reach {tolerance:e}: it is too slow, or rounding is above that."
        )],
        (None, verdict) => {
            let cause = if LOST_TO_ROUNDING / alpha > 0.5 {
                "at so small an α, rounding spoils every correction"
            } else {
                "α times the growth of a mode over the window must stay below 1/2"
            };
            vec![format!("{subject} {} {scope}, because {cause}.", verdict.word())]
        }
    };
    if forecast.solution_growth > 2.0 && shared.problem.system.growing_modes().next().is_some() {
        sentences.push(format!(
            "The solution itself grows by a factor of {} over a window.",
            factor(forecast.solution_growth, 3)
        ));
    }
    let measured = "The matrix is too large for exact norms, so the count is from the measured growth of its steps, with a margin.";
    sentences.extend((forecast.basis == Basis::Measured).then(|| measured.into()));
    Ok(sentences)
}

/// The button for the largest α that takes the fewest iterations, if it takes fewer than the study's.
fn better_alpha(forecast: &ParaDiagForecast) -> Option<Warning> {
    let counts = charts::alphas().filter_map(|alpha| Some((forecast.iterations_with(alpha, 0.0)?, alpha)));
    let (count, alpha) = counts.min_by_key(|entry| entry.0).filter(|_| forecast.instability.is_none())?;
    let alpha = format!("{alpha:e}");
    let text = format!("With α = {alpha} it takes {}, if the shifted solves are exact.", counted(count, "iteration"));
    Some(Warning::with_action(text, format!("Use α = {alpha}"), vec![(Key::Alpha, alpha)]))
}

pub fn headline(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Result<Report> {
    let (shared, tolerance) = (&settings.shared, settings.shared.tolerance()?);
    let is_good = forecast.iterations.is_some_and(|count| drawback_of(count as f64, None, tolerance).is_none());
    let tone = match forecast.verdict {
        Verdict::Converges if is_good => Tone::Good,
        Verdict::Converges | Verdict::Stalls => Tone::Doubt,
        Verdict::Inconsistent => Tone::Open,
        _ => Tone::Bad,
    };
    let assumed = (!settings.has_steps()).then(|| {
        Warning::from(format!("The window was taken to have {} steps, one for each processor.", settings.steps))
    });
    Ok(Report {
        badge: Some(Badge { word: forecast.verdict.word(), tone }),
        summary: sentences(settings, forecast)?,
        leads: Vec::from_iter((!is_good).then(|| better_alpha(forecast)).flatten()),
        warnings: shared.warnings(),
        guesses: shared.problem.guesses.iter().cloned().chain(assumed).collect(),
        ..Report::default()
    })
}

fn table(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Result<Vec<Block>> {
    let shown = |value: Option<f64>| value.map_or(BLANK.into(), |value| factor(value, 3));
    let cells = vec![
        significant(settings.iteration.alpha, 6),
        forecast.verdict.word().into(),
        forecast.iterations.map_or(BLANK.into(), |count| count.to_string()),
        shown(forecast.rho),
        shown(forecast.exact),
        time(settings, forecast)?.map_or(BLANK.into(), |time| significant(time.speedup(), 3)),
    ];
    let columns = [
        ("α", ""),
        ("Verdict", ""),
        ("Iterations", "enough to reach the tolerance from any initial guess, with rounding"),
        ("ρ", "the factor of each iteration after the first"),
        ("‖E‖", "the exact norm of one iteration"),
        ("Speed-up", "over sequential time stepping, if a complex-shifted solve costs two real ones"),
    ];
    let shared = &settings.shared;
    let caption = format!(
        "ParaDiag with {} on {}, {}",
        shared.own().label,
        shared.problem.range(),
        shared.steps_in_words(settings.steps)
    );
    let table = Table::new(caption, &columns, vec![Row::from(cells)]).compact();
    let exports = table_exports(&table, &shared.citation());
    Ok(vec![Block::Table(table), Block::Exports(exports)])
}

/// The Convergence view.
pub fn page(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Result<Report> {
    let charts = if forecast.instability.is_none() { charts::convergence(settings, forecast) } else { Vec::new() };
    Ok(Report { blocks: [charts, table(settings, forecast)?].concat(), ..Report::default() })
}

pub fn report(settings: &ParaDiagSettings, detail: Detail) -> Result<Report> {
    let (shared, forecast) = (&settings.shared, forecast(settings)?);
    let result = object([
        ("method", "paradiag".into()),
        ("alpha", settings.iteration.alpha.into()),
        ("k", None::<usize>.into()),
        ("relax", None::<usize>.into()),
        ("verdict", forecast.verdict.word().into()),
        ("basis", ["modes", "matrix", "measured"][forecast.basis as usize].into()),
        ("max", number(forecast.rho)),
        ("exact", number(forecast.exact)),
        ("steps", settings.steps.into()),
        ("iterations", forecast.iterations.into()),
        ("reaches_tolerance_in", forecast.iterations.into()),
        ("growth", number(forecast.norms.iter().copied().fold(0.0, f64::max))),
        ("solution_growth", number(forecast.solution_growth)),
        ("speedup", number(time(settings, &forecast)?.map(ParaDiagTime::speedup))),
    ]);
    let data = object([
        ("fine", shared.own().fine.label.as_str().into()),
        ("results", vec![result].into()),
        ("link", shared.link().into()),
    ]);
    let mut report =
        Report { notes: shared.notes(), blocks: table(settings, &forecast)?, data, ..headline(settings, &forecast)? };
    let missed = shared
        .required_factor()?
        .filter(|&required| forecast.verdict != Verdict::Converges || forecast.norms[0] > required);
    report.note_missed_requirement(
        missed.map(|required| format!("The required factor, {}, is missed.", significant(required, 6))),
    );
    if detail == Detail::Text {
        report.end_with(
            forecast.instability.is_none().then(|| Block::Table(charts::alpha_table(&forecast))),
            &shared.citation(),
        );
    }
    Ok(report)
}
