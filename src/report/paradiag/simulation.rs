//! A real run of ParaDiag beside its forecast, and the script that repeats it.

use super::verdict::forecast;
use crate::error::{Error, Result};
use crate::handover::paradiag::script;
use crate::mgrit::simulate::{Guess, History};
use crate::numeric::Complex;
use crate::numeric::format::{counted, factor, significant};
use crate::paradiag::run::{by_modes, in_space};
use crate::problem::{blocks::SystemBlock, dynamics::Makeup, sample::Sampling};
use crate::report::advice::code::source_of;
use crate::report::document::{Block, Detail, Export, Progress, Report};
use crate::report::simulation::history::{self, against_forecast};
use crate::settings::{checked::Stepping, paradiag::ParaDiagSettings};

/// Unless the user says otherwise, so many modes are run: of an interval, and at most of a list.
const MODES: [usize; 2] = [64, 256];

fn modes(settings: &ParaDiagSettings) -> Result<Vec<Complex>> {
    let (system, shared) = (&settings.shared.problem.system, &settings.shared);
    let count = shared.most_modes()?.unwrap_or(MODES[usize::from(!shared.problem.is_interval())]);
    let spectrum = if system.has_eigenvalues() { system.spectrum().clone() } else { system.stand_in_modes() };
    Ok(spectrum.sample(Sampling::of_run(count, settings.steps)))
}

pub fn report(settings: &ParaDiagSettings, detail: Detail, progress: Progress<'_>) -> Result<Report> {
    let (shared, iteration, plan) = (&settings.shared, &settings.iteration, settings.shared.plan()?);
    let dynamics = (shared.stepping()? == Stepping::InPhysicalSpace && !shared.problem.lacks_operator())
        .then(|| shared.problem.dynamics())
        .transpose()?;
    let modes = if dynamics.is_some() { Vec::new() } else { modes(settings)? };
    let space = dynamics
        .as_ref()
        .map_or(counted(modes.len(), "mode"), |own| format!("{} in physical space", counted(own.size(), "unknown")));
    let setting = format!(
        "ParaDiag with α = {}, {}, {space}",
        significant(iteration.alpha, 6),
        shared.steps_in_words(plan.steps)
    );
    let mut show =
        |so_far: &History| progress(&|| history::so_far(so_far, plan, &setting, history::chart(so_far, plan, 0, &[])));
    let run = match &dynamics {
        Some(dynamics) => in_space(iteration, dynamics, plan, &mut show)?,
        None => by_modes(iteration, &modes, plan, &mut show)?,
    };
    let forecast = forecast(settings).ok();
    let is_unstable = forecast.as_ref().is_some_and(|forecast| forecast.instability.is_some());
    let ending =
        if is_unstable { "No result: the fine steps are unstable".into() } else { history::ending(&run, plan) };
    let mut summary = vec![format!("{ending} ({setting}).")];
    summary.extend(history::windows(&run));
    summary.extend(
        forecast
            .as_ref()
            .and_then(|forecast| forecast.iterations)
            .map(|count| against_forecast(&run, count, plan.tolerance)),
    );
    summary.extend(run.rho().map(|rho| format!("The measured factor ρ is {}.", factor(rho, 3))));
    let norms = forecast.iter().flat_map(|forecast| forecast.norms.iter().copied());
    let envelope: Vec<_> = [1.0].into_iter().chain(norms).enumerate().collect();
    let chart = (detail == Detail::Page).then(|| Block::Charts(vec![history::chart(&run, plan, 0, &envelope)]));
    let mut data = history::json(&run, plan, dynamics.is_some());
    (data["method"], data["link"]) = ("paradiag".into(), shared.link().into());
    data["converged"] = (run.converged && !is_unstable).into();
    let start = (plan.guess == Guess::Coarse)
        .then(|| "ParaDiag has no coarse steps, so the guess is the initial value at every step.".into());
    let mut report = Report {
        summary,
        notes: Vec::from_iter(start),
        blocks: chart.into_iter().chain([history::table(&run)]).collect(),
        data,
        ..Report::default()
    };
    if detail < Detail::Page {
        (report.warnings, report.notes) = (shared.warnings(), [shared.notes(), report.notes].concat());
    }
    Ok(report)
}

pub fn hand_over(settings: &ParaDiagSettings) -> Result<Report> {
    let shared = &settings.shared;
    let blocks = || Ok(modes(settings)?.into_iter().map(|z| SystemBlock::at(z, Makeup::SINGLE)).collect());
    let text = script(
        &settings.iteration,
        &source_of(shared, blocks)?,
        shared.dt,
        shared.plan()?,
        &shared.citation().to_string(),
    );
    let text = text
        .ok_or_else(|| Error::of("fine", "the script needs a Runge-Kutta scheme, and the exact exponential is none"))?;
    let remark = format!(
        "For ParaDiag with {}. It needs NumPy and SciPy, and gives the simulator's residuals.",
        shared.own().label
    );
    let export = Export { id: "scipy", label: "SciPy script", file: "paradiag_study.py", text };
    let blocks = vec![Block::Heading("Code to start from".into()), Block::Text(remark), Block::Exports(vec![export])];
    Ok(Report { blocks, warnings: shared.warnings(), ..Report::default() })
}
