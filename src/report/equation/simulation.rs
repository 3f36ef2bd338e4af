//! The Simulate view of an equation, and `pintscope simulate`.

use super::bounds::run_json;
use super::charts::{history, relative};
use super::{film::EquationFilm, sentences::Narrator};
use crate::error::Result;
use crate::forecast::equation::sequential::{Sequential, stride_for};
use crate::forecast::equation::{judged::JudgedRun, limits};
use crate::mgrit::nonlinear::windows::{Ending, EquationRun, WindowRun};
use crate::mgrit::simulate::Plan;
use crate::numeric::format::{factor, significant};
use crate::plot::chart::{Chart, Mark, Series};
use crate::report::document::{Block, Detail, Progress, Report, number};
use crate::report::table::{BLANK, Row, Table};
use crate::report::verdict::headline::inconsistency;
use crate::settings::equation::EquationSettings;
use serde_json::Value;
use std::ops::ControlFlow;
use std::sync::Arc;

fn chart(settings: &EquationSettings, own: &WindowRun, more: Vec<Series>, plan: Plan) -> Chart {
    let residuals =
        Series::new("residual", Some(settings.colour(settings.focus)), Mark::Steps, relative(&own.residuals));
    history("history", "Residual and error", [vec![residuals], more].concat(), plan.tolerance)
}

fn so_far(settings: &EquationSettings, run: &EquationRun, plan: Plan) -> Report {
    let own = &run.windows[run.windows.len() - 1];
    Report {
        summary: vec![format!(
            "Iteration {}, from t = {}.",
            own.iterations(),
            significant(settings.grid().time(own.window.start), 4)
        )],
        progress: Some(run.share_done(plan)),
        blocks: vec![Block::Charts(vec![chart(settings, own, Vec::new(), plan)])],
        ..Report::default()
    }
}

/// The history of the window that says most.
fn history_blocks(settings: &EquationSettings, judged: &JudgedRun, plan: Plan, detail: Detail) -> Vec<Block> {
    let Some(own) = judged.worst().filter(|own| !own.residuals.is_empty()) else { return Vec::new() };
    let (residuals, errors) = (&own.residuals, &judged.errors[judged.run.worst()]);
    let row = |i: usize| {
        let ratio =
            if i > 0 && residuals[i] > own.floor { factor(residuals[i] / residuals[i - 1], 3) } else { BLANK.into() };
        Row::from(vec![i.to_string(), format!("{:.3e}", residuals[i]), ratio, format!("{:.3e}", errors[i])])
    };
    let columns = [
        ("Iteration", ""),
        ("Residual", "the 2-norm over the C-points. The tolerance is relative to the first"),
        ("Ratio", "to the residual before"),
        ("Error", "the distance from sequential time stepping, at the C-points"),
    ];
    let caption = match judged.method.window {
        Some(_) => format!("The slowest window, from t = {}", significant(settings.grid().time(own.window.start), 4)),
        None => "Iteration by iteration".into(),
    };
    let table = Block::Table(Table::new(caption, &columns, (0..residuals.len()).map(row).collect()));
    let level = judged.window_error(own) / errors[0];
    let enough =
        Series::new("error of the fine steps", Some(9), Mark::Line, (0..errors.len()).map(|i| (i as f64, level)))
            .dashed(1);
    let more = vec![Series::new("error", None, Mark::Line, relative(errors)).dashed(2), enough];
    let pictures = (detail == Detail::Page)
        .then(|| [Block::Heading("The whole run".into()), Block::Charts(vec![chart(settings, own, more, plan)])]);
    pictures.into_iter().flatten().chain([table]).collect()
}

fn json(settings: &EquationSettings, judged: &JudgedRun) -> Result<Value> {
    let mut data = run_json(judged, settings, &settings.machine()?);
    let (own, errors) = (judged.worst(), judged.errors.get(judged.run.worst()));
    let after_cycles = |values: Option<&Vec<f64>>| values.into_iter().flatten().skip(1).copied().map(number).collect();
    let ratios = own
        .into_iter()
        .flat_map(|own| own.residuals.windows(2).skip(1).filter(|pair| pair[1] > own.floor))
        .map(|pair| pair[1] / pair[0]);
    let final_state = judged.sequential.trouble.is_none().then(|| judged.sequential.final_state.clone());
    let fields = [
        ("k", judged.method.hierarchy().into()),
        ("initial_residual", number(own.and_then(|own| own.residuals.first().copied()))),
        ("residuals", after_cycles(own.map(|own| &own.residuals))),
        ("errors", after_cycles(errors)),
        ("rho", number(ratios.reduce(f64::max))),
        ("iterations", own.map_or(0, WindowRun::iterations).into()),
        ("window_iterations", judged.run.windows.iter().map(WindowRun::iterations).collect()),
        ("converged", judged.iterations().is_some().into()),
        (
            "by_exactness",
            judged.iterations().zip(judged.exactness()).is_some_and(|(count, exactness)| count >= exactness).into(),
        ),
        ("overflowed", matches!(judged.run.ending(), Ending::Failed(_)).into()),
        ("final_state", final_state.into()),
        ("link", settings.link().into()),
    ];
    fields.into_iter().for_each(|(key, value)| data[key] = value);
    Ok(data)
}

pub fn report(settings: &EquationSettings, detail: Detail, progress: Progress<'_>) -> Result<Report> {
    let (grid, method, plan, machine) = (settings.grid(), settings.focused(), settings.plan()?, settings.machine()?);
    let stride = stride_for([method], grid.steps);
    limits::check(grid, method, stride)?;
    let mut in_sequence = |share: f64| {
        progress(&|| Report {
            summary: vec!["Taking the fine steps in sequence…".into()],
            progress: Some(share),
            ..Report::default()
        })
    };
    let sequential = Arc::new(Sequential::new(grid, method, stride, &mut in_sequence)?);
    let mut film = (detail == Detail::Page)
        .then(|| EquationFilm::new(grid, method, &sequential, settings.watched()?))
        .transpose()?;
    let judged = JudgedRun::new(grid, method, sequential.clone(), plan, &mut |run, points| {
        film.iter_mut().for_each(|film| film.record(&run.windows[run.windows.len() - 1], points));
        progress(&|| so_far(settings, run, plan));
        ControlFlow::Continue(())
    })?;
    let mut report = Report {
        summary: inconsistency(settings)
            .into_iter()
            .chain(Narrator { grid, judged: &judged, plan, machine }.sentences())
            .collect(),
        blocks: [
            film.map(|film| film.blocks(plan.tolerance)).unwrap_or_default(),
            history_blocks(settings, &judged, plan, detail),
        ]
        .concat(),
        data: json(settings, &judged)?,
        ..Report::default()
    };
    if detail < Detail::Page {
        (report.warnings, report.notes) = (settings.warnings(), settings.notes_and_guesses());
    }
    Ok(report)
}
