//! The eigenvalues of an equation's Jacobian: along the solution in the Complex plane view, and at its start for
//! `pintscope spectrum`.

use crate::bounds::metric::Metric;
use crate::bounds::plane::{PlaneSamples, Window};
use crate::error::Result;
use crate::forecast::equation::limits;
use crate::mgrit::nonlinear::levels::{LevelSteps, TimeGrid};
use crate::numeric::Complex;
use crate::numeric::format::{complex, significant};
use crate::plot::chart::{Chart, Mark, Series};
use crate::problem::{Operator, eigen, spectrum::Spectrum, system::System};
use crate::report::document::{Block, Report, number, object};
use crate::report::plane::{CHART, map, stability_edges};
use crate::report::spectrum::bounding_window;
use crate::settings::equation::EquationSettings;

/// The Jacobian is taken at so many times, or at as many as this much work on its eigenvalues allows.
const MOST_TIMES: usize = 240;
const MOST_WORK: f64 = 1e8;
const MOST_POINTS: usize = 6000;
/// The run is coloured in so many stretches of time.
const STRETCHES: usize = 3;

/// The eigenvalues of the Jacobian J. Of a large symmetric one, only the two ends.
fn eigenvalues(grid: TimeGrid<'_>, step: usize, state: &[f64]) -> Result<eigen::Eigenvalues> {
    eigen::solve(&Operator::new(grid.ode.jacobian(grid.time(step), state), None), false)
}

/// Times, each with hξ for the eigenvalues ξ of −J. They end where the fine steps fail.
fn along_solution(settings: &EquationSettings) -> Result<Vec<(f64, Vec<Complex>)>> {
    let (grid, method) = (settings.grid(), settings.focused());
    limits::check(grid, method, grid.steps)?;
    let n = grid.ode.size();
    let gaps = ((MOST_WORK / (n as f64).powi(3)) as usize)
        .min(MOST_POINTS / n)
        .clamp(STRETCHES - 1, MOST_TIMES)
        .min(grid.steps);
    let (mut steps, mut state, mut reached, mut found) =
        (LevelSteps::<1>::new(grid, method)?, grid.ode.initial.clone(), 0, Vec::new());
    for step in (0..=gaps).map(|i| (i as u64 * grid.steps as u64 / gaps as u64) as usize) {
        if steps.march(reached, step - reached, &mut state).is_err() {
            break;
        }
        reached = step;
        found.push((
            grid.time(step),
            eigenvalues(grid, step, &state)?.values.iter().map(|value| -grid.h * value).collect(),
        ));
    }
    Ok(found)
}

pub fn page(settings: &EquationSettings, zoom: Option<Window>) -> Result<Report> {
    let (found, method) = (along_solution(settings).map_err(|error| error.in_field("view"))?, settings.focused());
    let all = System::Modes(Spectrum::Points(found.iter().flat_map(|(_, values)| values.iter().copied()).collect()));
    let window = zoom
        .or_else(|| bounding_window(&all).map(|window| window.widened(1.15)))
        .unwrap_or(Window { x: (-1.0, 1.0), y: (-1.0, 1.0) });
    let covered = if zoom.is_some() { window } else { window.covering(0.55, 1.1) };
    let stretch = |(i, times): (usize, &[(f64, Vec<Complex>)])| {
        let label = match times {
            [first, .., last] => format!("t = {} to {}", significant(first.0, 3), significant(last.0, 3)),
            _ => format!("t = {}", significant(times[0].0, 3)),
        };
        let points = times.iter().flat_map(|(_, values)| values).map(|z| (z.re, z.im));
        Series::new(label, Some([7, 1, 3][i]), [Mark::Dots, Mark::Rings, Mark::Crosses][i], points)
    };
    let stretches = found.chunks(found.len().div_ceil(STRETCHES).max(1)).enumerate().map(stretch);
    let series = stability_edges(method, covered).into_iter().chain(stretches).collect();
    let title = format!("The Jacobian along the solution: {}", method.label());
    let is_split = settings.problem.ode.parts.is_some()
        && settings.own().schemes().any(|selected| selected.scheme.explicit.is_some());
    let (chart, background) = if is_split {
        (
            Chart::plane(CHART, title, "hξ", window, series),
            "The curves are those of the implicit halves, which step only a part of this Jacobian.",
        )
    } else {
        let rows = (400.0 * (covered.y.1 - covered.y.0) / (covered.x.1 - covered.x.0)).clamp(8.0, 800.0) as usize;
        let samples = PlaneSamples::of_metric(&method.plain(method.sweeps), Metric::Factor, covered, 400, rows);
        (
            map(&samples, "φ", &title, window, series),
            "The colour is the two-level factor φ that a mode would have if it stayed there for ever: blue contracts, and red or grey does not.",
        )
    };
    let text = format!(
        "Each mark is hξ for an eigenvalue ξ of −∂f/∂u at one time, so modes that decay lie to the right. {background} This shows which modes the coarse step gets wrong, and when. It does not predict the iterations: only the run does."
    );
    Ok(Report { blocks: vec![Block::Charts(vec![chart]), Block::Text(text)], ..Report::default() })
}

pub fn spectrum(settings: &EquationSettings) -> Result<Report> {
    let found =
        eigenvalues(settings.grid(), 0, &settings.problem.ode.initial).map_err(|error| error.in_field("equation"))?;
    let list = found.values.iter().map(|&value| complex(value, 12).replace('−', "-")).collect::<Vec<_>>().join("\n");
    let heading = if found.ends_only { "The two ends of the spectrum" } else { "Eigenvalues" };
    Ok(Report {
        summary: vec![
            format!("{}.", settings.problem.description()),
            "One frozen Jacobian is no guide to the iterations.".into(),
        ],
        blocks: vec![Block::Text(format!("{heading} of the Jacobian at the initial value:\n{list}"))],
        data: object([
            ("eigenvalues", found.values.iter().map(|value| vec![number(value.re), number(value.im)]).collect()),
            ("interval", found.ends_only.into()),
            ("sign", "J".into()),
        ]),
        warnings: settings.warnings(),
        ..Report::default()
    })
}
