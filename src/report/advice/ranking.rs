//! The report of the Advice view and of `pintscope advise`.

use super::answers::{self, Answer};
use super::families::families;
use super::rows::{Adviser, Offered};
use super::setup::{by_kind, confirmer, filtered, goal, space};
use super::{code, design, meshes};
use crate::advice::{candidate::Candidate, confirm::Confirmer, own_scheme, search::worthwhile, space::Space};
use crate::error::Result;
use crate::forecast::cost::WORTHWHILE;
use crate::numeric::format::{counted, factor, significant};
use crate::report::document::{Block, Progress, Report, number, object, table_exports};
use crate::report::paradiag::offer::ParaDiagOffer;
use crate::report::session::Session;
use crate::report::verdict::{headline, mends};
use crate::settings::checked::{Extra, Filters, Settings};
use crate::settings::warning::Warning;

/// All that the searches found.
struct Findings {
    answers: Vec<Answer>,
    /// The study's own schemes, for each k.
    scanned: Vec<Candidate>,
    tried: Vec<usize>,
    ranking: Vec<Offered>,
}

fn find(
    adviser: &Adviser<'_>,
    confirmer: &Confirmer<'_>,
    named: Option<&Candidate>,
    filters: Filters,
    progress: Progress<'_>,
) -> Findings {
    let (settings, steps, space) = (adviser.settings, adviser.goal.steps, space(adviser));
    let mut search = |space: Space, known: &[Candidate], (start, width): (f64, f64)| {
        confirmer.ranking(space, known, &mut |rows, share| progress(&|| so_far(adviser, rows, start + width * share)))
    };
    let [familiar, new_kind] = by_kind(settings, &space);
    let mut without_new = search(familiar, &[], (0.0, 0.6));
    let mut all = search(new_kind, &without_new, (0.6, 0.1));
    let ranking = (filters != Filters::default()).then(|| search(filtered(space.clone(), filters), &[], (0.7, 0.1)));
    let mut show = |share: f64| progress(&|| so_far(adviser, &all, 0.8 + 0.2 * share));
    let (mut scanned, own) =
        own_scheme::scan(&space, &settings.own().methods[..settings.relaxations], 0, confirmer, &mut show);
    let of_two_levels = named.filter(|own| own.method.factors.len() == 1);
    scanned.extend(of_two_levels.filter(|_| settings.wants_best_focus()).cloned());
    let named = if settings.leaves_all_to_verdict() { named } else { of_two_levels };
    for rows in [&mut without_new, &mut all] {
        *rows = worthwhile([&own[..own.len().min(1)], rows].concat(), steps);
    }
    let answers = answers::answers(adviser, [&own, &without_new, &all], named);
    Findings {
        answers,
        scanned,
        tried: own_scheme::factors(&space, confirmer),
        ranking: adviser.merged(&ranking.unwrap_or(all)),
    }
}

fn so_far(adviser: &Adviser<'_>, rows: &[Candidate], share: f64) -> Report {
    let plain = |row: &Candidate| Offered { candidate: row.clone(), cliff: None, same_as: Vec::new() };
    let rows: Vec<_> = worthwhile(rows.to_vec(), adviser.goal.steps).iter().map(plain).collect();
    Report {
        summary: vec![rows.first().map_or("Searching…".into(), |Offered { candidate, .. }| {
            format!(
                "Searching. The best so far reaches {}: {}.",
                significant(candidate.speedup, 3),
                adviser.name(candidate, "")
            )
        })],
        progress: Some(share),
        blocks: Vec::from_iter((!rows.is_empty()).then(|| Block::Table(adviser.table(&rows, &|_| None)))),
        ..Report::default()
    }
}

/// The study's own method, with the count that the verdict gives it. An error if it cannot be run over these steps.
fn own_candidate(confirmer: &Confirmer<'_>) -> Result<Option<Candidate>> {
    let mut own = Candidate::new(confirmer.goal.base.clone(), 0, confirmer.goal);
    let count = confirmer.run(&own, usize::MAX, &mut |_| {})?.count.iterations();
    Ok(count.map(|count| own.set_iterations(count)).map(|()| own))
}

/// It gets a sentence only if the user picked it, and it is not an answer anyway.
fn add_own(report: &mut Report, adviser: &Adviser<'_>, judged: &Result<Option<Candidate>>, answers: &[Answer]) {
    let (settings, goal, row) = (adviser.settings, adviser.goal, judged.as_ref().ok().and_then(Option::as_ref));
    let (count, speedup) = (row.map(|row| row.iterations), row.map(|row| row.speedup));
    let is_answer = answers.iter().any(|answer| row.is_some_and(|row| row.is_twin_of(&answer.row.candidate)));
    report.data["own"] = object([
        ("k", goal.base.hierarchy().into()),
        ("relax", goal.base.relaxation().into()),
        ("iterations", count.into()),
        ("speedup", number(speedup)),
    ]);
    let own = format!("Your own choice ({} on the coarse grid, {})", settings.own().coarse.name(), goal.base.label());
    report.summary.extend((settings.has_one_method() && !is_answer).then(|| match count.zip(speedup) {
        Some((count, speedup)) => {
            format!("{own} takes {}, for a speed-up of {}.", counted(count, "iteration"), significant(speedup, 3))
        }
        None if judged.is_err() => format!("{own} cannot be run over these steps."),
        None => format!("{own} does not reach the tolerance reliably."),
    }));
}

/// What the reader should know about all the rows.
fn remarks(confirmer: &Confirmer<'_>) -> impl Iterator<Item = String> {
    let grows = confirmer.system.growing_modes().next().is_some();
    let growth = grows.then(|| {
        format!("The solution itself grows by a factor of {} over the run.", factor(confirmer.solution_growth, 3))
    });
    let basis = confirmer.system.matrix().map(|_| match confirmer.is_measuring() {
        true => "Every row was confirmed on the matrix itself, measured from nearly the worst guess, with a margin.",
        false => "Every row was confirmed on the matrix itself.",
    });
    growth.into_iter().chain(basis.map(String::from))
}

/// `code` goes between the answers and the ranking.
fn add_findings(
    report: &mut Report,
    adviser: &Adviser<'_>,
    Findings { answers, scanned, tried, mut ranking }: Findings,
    other: Option<ParaDiagOffer>,
    code: Vec<Block>,
) {
    report.summary.splice(
        ..0,
        answers::sentences(adviser, &answers).into_iter().chain(other.as_ref().map(ParaDiagOffer::sentence)),
    );
    report.data["paradiag"] = other.as_ref().map(|other| other.json(adviser.settings)).into();
    report.data["answers"] = answers.iter().map(|answer| answer.json(adviser)).collect();
    report.data["candidates"] = ranking.iter().map(|row| adviser.json(row)).collect();
    report.data["beats_sequential"] = answers.iter().any(|answer| answer.row.candidate.speedup > WORTHWHILE).into();
    let cards: Vec<_> =
        answers.iter().map(|answer| answer.card(adviser)).chain(other.map(|other| other.card())).collect();
    report.blocks.extend((!cards.is_empty()).then_some(Block::Cards(cards)));
    report.blocks.extend(code);
    if !answers.is_empty() {
        let mut answered: Vec<_> = answers.iter().map(|answer| &answer.row.candidate).collect();
        answered.dedup_by(|a, b| a.is_twin_of(b));
        let against_k = (scanned.len() > 1).then(|| adviser.chart_against_k(&scanned, &tried));
        report
            .blocks
            .push(Block::Charts(against_k.into_iter().chain([adviser.chart_against_processors(&answered)]).collect()));
    }
    if !ranking.is_empty() {
        for answer in answers.iter().filter(|_| adviser.settings.filters() == Ok(Filters::default())) {
            if !ranking.iter().any(|row| row.candidate.is_twin_of(&answer.row.candidate)) {
                let place = ranking.partition_point(|row| row.candidate.speedup >= answer.row.candidate.speedup);
                ranking.insert(place, answer.row.clone());
            }
        }
        let table = adviser.table(&ranking, &|row| answers::remark(adviser, &answers, row));
        let exports = table_exports(&table, &adviser.settings.citation());
        report.blocks.extend([Block::Table(table), Block::Exports(exports)]);
    }
}

/// The command line gets the mends with it. The page has those beside the verdict, and gets the code.
pub fn report(session: &mut Session, settings: &Settings, with_mends: bool, progress: Progress<'_>) -> Result<Report> {
    if !with_mends && settings.shows(Extra::Design) {
        return design::report(session, settings, progress);
    }
    let (goal, filters) = (goal(settings)?, settings.filters()?);
    let data = object([
        ("answers", Vec::<f64>::new().into()),
        ("candidates", Vec::<f64>::new().into()),
        ("beats_sequential", false.into()),
        ("own", object([("iterations", number(None)), ("speedup", number(None))])),
        ("schedule", format!("{:?}", goal.machine.schedule).to_lowercase().into()),
    ]);
    let mut report = Report { data, ..Report::default() };
    // The study's own k need not fit these steps, which is no reason to refuse advice.
    let code = |of: &Settings| {
        let is_wanted = !with_mends && !settings.is_paradiag();
        is_wanted.then(|| code::hand_over(of).ok()).flatten().map(|code| code.blocks).unwrap_or_default()
    };
    let confirmer =
        confirmer(settings, &goal, session.errands(settings).iter().filter_map(|done| done.1.clone()).collect())?;
    // The answers already give a k to whoever has none.
    let needs_mends = settings.has_chosen_methods() || confirmer.is_none();
    match confirmer {
        _ if !goal.base.is_consistent() => report.summary.extend(headline::inconsistency(settings)),
        Some(confirmer) => {
            let adviser = Adviser { settings, goal: &goal, families: families(session, settings, &goal)? };
            let own = own_candidate(&confirmer);
            let is_named = settings.has_one_method() || settings.wants_best_focus();
            let named = own.as_ref().ok().and_then(Option::as_ref).filter(|_| is_named);
            let findings = find(&adviser, &confirmer, named, filters, progress);
            add_own(&mut report, &adviser, &own, &findings.answers);
            report.summary.extend(remarks(&confirmer));
            let lead = answers::lead(&adviser, &findings.answers, named.map_or(0.0, |own| own.speedup));
            report.leads.extend(lead.filter(|_| is_named && !with_mends));
            // Until the user picks a method, the code is for the first answer that is worth running.
            let first = findings.answers.iter().map(|answer| &answer.row.candidate).find(|row| row.speedup > WORTHWHILE);
            let first = named.filter(|own| own.speedup > WORTHWHILE).or(first);
            let code = match first.and_then(|first| session.cache.changed(settings, &adviser.changes(first)).ok()) {
                _ if settings.has_one_method() => code(settings),
                answered => answered.as_ref().map(code).unwrap_or_default(),
            };
            let best = findings.answers.iter().map(|answer| answer.row.candidate.speedup).fold(0.0, f64::max);
            let other = ParaDiagOffer::new(settings, &goal.machine, best)?.filter(|other| other.is_clearly_best() || settings.is_paradiag());
            add_findings(&mut report, &adviser, findings, other, code);
            meshes::add(&mut report, &adviser, &confirmer);
        }
        None => report.summary.push("The fine scheme is unstable on this problem, so there is no solution worth computing in parallel. Mend that first.".into()),
    }
    if with_mends {
        (report.warnings, report.notes) = (settings.warnings(), settings.notes());
        let mends = needs_mends.then(|| mends::find(session, settings).ok()?).flatten();
        report.data["mends"] = mends.iter().flat_map(|mends| mends.json(settings)).collect();
        report.blocks.extend(mends.map(|mends| mends.block()));
    }
    Ok(report)
}

/// What the verdict has to say of the advice.
pub fn leads(session: &mut Session, settings: &Settings) -> Result<Vec<Warning>> {
    if settings.shows(Extra::Design) {
        return Ok(Vec::new());
    }
    Ok(report(session, settings, false, &mut |_| {})?.leads)
}
