//! The Convergence view of an equation, and `pintscope bound`.

use super::session::{EquationSession, Runs};
use super::{charts, mends, verdict};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::forecast::cost::Machine;
use crate::forecast::equation::{judged::JudgedRun, trouble::Trouble};
use crate::mgrit::nonlinear::newton::{Mishap, StepFailure};
use crate::mgrit::nonlinear::windows::{Ending, WindowRun};
use crate::numeric::format::{factor, significant};
use crate::report::document::{Block, Detail, Report, number, object, table_exports};
use crate::report::table::{BLANK, Row, Table};
use crate::settings::equation::EquationSettings;
use crate::settings::{pair::focus_key, warning::Action};
use crate::study::fields::Key;
use serde_json::Value;

/// What failed, by what cause, and when if that is known.
fn failure(judged: &JudgedRun) -> Option<(&'static str, &'static str, Option<f64>)> {
    let of_steps = |subject, StepFailure { mishap, time }| {
        (subject, if mishap == Mishap::Newton { "newton" } else { "overflow" }, Some(time))
    };
    Some(match (judged.sequential.trouble, judged.worst()) {
        (Some(Trouble::Fails(failure)), _) => of_steps("fine steps", failure),
        (Some(Trouble::RunsAway(_)), _) => ("fine steps", "growth", judged.sequential.lost_from),
        (Some(Trouble::BlowsUp(time)), _) => ("solution", "blow-up", Some(time)),
        (Some(Trouble::Outgrows(time)), _) => ("solution", "overflow", Some(time)),
        (Some(Trouble::Ends(time)), _) => ("solution", "no value", Some(time)),
        (_, Some(WindowRun { ending: Ending::Failed(failure), residuals, .. })) => {
            of_steps(if residuals.is_empty() { "guess" } else { "iterate" }, *failure)
        }
        _ => return None,
    })
}

/// The fields that `bound` and `simulate` share.
pub fn run_json(judged: &JudgedRun, settings: &EquationSettings, machine: &Machine) -> Value {
    let (grid, sequential) = (settings.grid(), &judged.sequential);
    let failure = failure(judged).map(|(subject, cause, time)| {
        object([("of", subject.into()), ("cause", cause.into()), ("time", number(time))])
    });
    let is_whole = sequential.trouble.is_none();
    object([
        ("relax", judged.method.relaxation().into()),
        ("verdict", judged.verdict().word().into()),
        ("steps", grid.steps.into()),
        ("windows", judged.method.windows(grid.steps).count().into()),
        ("iterations_to_accuracy", judged.iterations_to_accuracy().into()),
        ("discretisation_error", number(judged.discretisation_error())),
        ("speedup", number(judged.speedup(machine))),
        ("speedup_to_accuracy", number(judged.speedup_to_accuracy(machine))),
        ("growth", number(judged.worst().map(WindowRun::growth))),
        ("newton_solves", judged.run.tallies.iter().map(|tally| tally.solves).collect()),
        ("perturbation_rate", number(is_whole.then(|| sequential.growth_rate(grid)))),
        ("meaningless_from", number(sequential.lost_from.filter(|_| is_whole))),
        ("failure", failure.into()),
    ])
}

fn result(judged: &JudgedRun, settings: &EquationSettings, machine: &Machine) -> Value {
    let (method, mut data) = (&judged.method, run_json(judged, settings, machine));
    data["k"] = if method.factors.len() == 1 { method.k().into() } else { method.hierarchy().into() };
    data["basis"] = "run".into();
    data["iterations"] = judged.iterations().filter(|_| judged.verdict() == Verdict::Converges).into();
    data["reaches_tolerance_in"] = judged.iterations().into();
    data["mean_factor"] = number(judged.mean_factor());
    for bound in ["max", "argmax", "converges_below", "limit_at_infinity", "lower", "upper", "exact"] {
        data[bound] = Value::Null;
    }
    data
}

fn table(settings: &EquationSettings, runs: &Runs) -> Result<Table> {
    let (machine, tolerance) = (settings.machine()?, settings.tolerance()?);
    let or_blank = |cell: Option<String>| cell.unwrap_or(BLANK.into());
    let (count, speedup) = (
        |count: Option<usize>| or_blank(count.map(|n| n.to_string())),
        |x: Option<f64>| or_blank(x.map(|x| significant(x, 3))),
    );
    let row = |pair: usize, index: usize, judged: &JudgedRun| {
        let is_meaningful = judged.sequential.lost_from.is_none();
        let cells = vec![
            or_blank((settings.pairs.len() > 1).then(|| settings.pairs[pair].label.clone())),
            judged.method.hierarchy(),
            judged.method.relaxation(),
            judged.verdict().word().into(),
            count(judged.iterations()),
            speedup(judged.speedup(&machine)),
            count(judged.iterations_to_accuracy().filter(|_| is_meaningful)),
            speedup(judged.speedup_to_accuracy(&machine).filter(|_| is_meaningful)),
            or_blank(judged.mean_factor().map(|mean| factor(mean, 2))),
            or_blank(failure(judged).and_then(|failure| failure.2).map(|time| significant(time, 3))),
        ];
        let explain = Action { label: "Explain".into(), changes: vec![(Key::Focus, focus_key(&judged.method))] };
        let actions = Vec::from_iter((pair == 0 && runs.own().len() > 1).then_some(explain));
        Row { cells, colour: Some(settings.colour(index)), badge: Some(verdict::badge(judged, tolerance)), actions }
    };
    let row = &row;
    let rows = runs
        .0
        .iter()
        .enumerate()
        .flat_map(|(pair, own)| own.iter().enumerate().map(move |(index, judged)| row(pair, index, judged)));
    let columns = [
        ("Schemes", ""),
        ("k", ""),
        ("Relax", ""),
        ("Verdict", ""),
        ("Iterations", "until the residual is the tolerance times that of the coarse guess"),
        ("Speed-up", "over sequential time stepping, with the Newton solves that were made"),
        ("To accuracy", "the iterations until the error is no larger than that of the fine steps themselves"),
        ("Its speed-up", "if the run stops there"),
        ("Factor", "by which an average iteration shrinks the residual"),
        ("Fails at t", ""),
    ];
    let caption = format!(
        "{}, {}, to {tolerance:e} of the first residual",
        settings.problem.description(),
        settings.time_in_words()
    );
    Ok(Table::new(caption, &columns, rows.collect()).compact())
}

fn table_blocks(settings: &EquationSettings, runs: &Runs) -> Result<Vec<Block>> {
    let table = table(settings, runs)?;
    let exports = table_exports(&table, &settings.citation());
    Ok(vec![Block::Table(table), Block::Exports(exports)])
}

pub fn page(settings: &EquationSettings, runs: &Runs) -> Result<Report> {
    let subject = &runs.own()[runs.subject(settings)?];
    let residuals = charts::residuals(settings, runs)?.map(|chart| Block::Charts(vec![chart]));
    let blocks =
        [Vec::from_iter(residuals), charts::explanation(settings, subject)?, table_blocks(settings, runs)?].concat();
    Ok(Report { blocks, ..Report::default() })
}

/// The sentence for `--require`, if some method misses it.
fn missed_requirement(own: &[JudgedRun], required: f64) -> Option<String> {
    let misses = |judged: &&JudgedRun| {
        judged.verdict() != Verdict::Converges || judged.mean_factor().is_some_and(|mean| mean > required)
    };
    let miss = own.iter().find(misses)?;
    let cause = match miss.mean_factor().filter(|_| miss.verdict() == Verdict::Converges) {
        Some(mean) => format!("the mean factor is {}", factor(mean, 6)),
        None => format!("the verdict is “{}”", miss.verdict().word()),
    };
    Some(format!("The required factor, {}, is missed: with {} {cause}.", significant(required, 6), miss.method.label()))
}

pub fn report(session: &mut EquationSession<'_>, settings: &EquationSettings, detail: Detail) -> Result<Report> {
    let (required, machine) = (settings.required_factor()?, settings.machine()?);
    let runs = session.runs(settings, &mut |_| {})?;
    let results = |own: &Vec<JudgedRun>| own.iter().map(|judged| result(judged, settings, &machine)).collect::<Value>();
    let pinned = settings
        .pairs
        .iter()
        .zip(&runs.0)
        .skip(1)
        .map(|(pair, own)| object([("schemes", pair.label.as_str().into()), ("results", results(own))]));
    let mut report = Report {
        data: object([
            ("results", results(&runs.0[0])),
            ("compared", pinned.collect()),
            ("fine", settings.own().fine.label.as_str().into()),
            ("coarse", settings.own().coarse.label.as_str().into()),
            ("link", settings.link().into()),
        ]),
        blocks: table_blocks(settings, &runs)?,
        ..verdict::report(settings, Some(&runs))?
    };
    report.notes = settings.notes_and_guesses();
    let missed = required.and_then(|required| missed_requirement(runs.own(), required));
    report.note_missed_requirement(missed);
    if detail == Detail::Text {
        report.end_with(mends::find(session, settings)?.map(|mends| mends.block()), &settings.citation());
    }
    Ok(report)
}
