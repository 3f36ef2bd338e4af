//! Why a run on an equation takes as long as it does: the solution, the coarse step's defect along it, and the error.

use super::session::Runs;
use crate::bounds::plane::{PlaneSamples, Window};
use crate::equation::{mesh::FieldLayout, ode::Ode};
use crate::error::Result;
use crate::forecast::equation::judged::JudgedRun;
use crate::forecast::equation::sequential::{DRAWN_POINTS, Sequential};
use crate::mgrit::nonlinear::fas::distance;
use crate::mgrit::nonlinear::levels::{LevelSteps, TimeGrid};
use crate::plot::chart::{Chart, Mark, Raster, Scale, Series};
use crate::plot::palette::{ColourScale, Ramp};
use crate::report::document::Block;
use crate::settings::equation::EquationSettings;

/// So many fields are drawn: as curves, and over space and time.
pub const MOST_CURVES: usize = 6;
pub const MOST_MAPS: usize = 2;
pub const MAP_ROWS: usize = 128;
const MAP_COLUMNS: usize = 256;
/// The least residual that is drawn, relative to the first.
const LEAST_SHARE: f64 = 1e-17;

pub fn time_axis(grid: TimeGrid<'_>) -> Scale {
    Scale::linear("time t", grid.time(0), grid.time(grid.steps))
}

/// The least and the greatest of the finite values. The two are never equal.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let (low, high) = values
        .into_iter()
        .filter(|x| x.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    match high - low {
        ..0.0 => (0.0, 1.0),
        width if width <= 1e-9 * high.abs() => (low - 0.1 * low.abs().max(1e-9), high + 0.1 * high.abs().max(1e-9)),
        _ => (low, high),
    }
}

/// An axis with a little room beyond the values.
pub fn value_axis(label: &str, values: impl IntoIterator<Item = f64>) -> Scale {
    let (low, high) = extent(values);
    Scale::linear(label, low - 0.06 * (high - low), high + 0.06 * (high - low))
}

/// The fine steps at which the sequential solution is drawn.
pub fn drawn_steps(sequential: &Sequential) -> impl Iterator<Item = usize> + use<> {
    let (points, stride) = (sequential.states.points(), sequential.stride);
    (0..points).step_by((points / (2 * DRAWN_POINTS)).max(1)).map(move |point| point * stride)
}

/// The places in the state of the rows of a field's map, from the top.
pub fn map_rows(field: &FieldLayout) -> impl Iterator<Item = usize> + use<> {
    let (count, offset) = (field.nodes.len(), field.offset);
    let rows = count.min(MAP_ROWS);
    (0..rows).rev().map(move |row| offset + (2 * row + 1) * count / (2 * rows))
}

pub fn picture(
    id: &str,
    title: &str,
    [x, y]: [Scale; 2],
    columns: usize,
    values: Vec<f32>,
    scale: ColourScale,
) -> Chart {
    let field = PlaneSamples { window: Window { x: (x.low, x.high), y: (y.low, y.high) }, columns, values };
    let colour = |value: f32| if value.is_nan() { [0; 4] } else { scale.colour_of(value.into()) };
    Chart {
        raster: Some(Raster::new(&field, &scale.label, false, colour)),
        colour_bar: Some(scale),
        ..Chart::new(id, title, x, y, Vec::new())
    }
}

/// One field over space and time. `value` gets a fine step and a place in the state.
pub fn space_time(
    id: &str,
    title: &str,
    grid: TimeGrid<'_>,
    field: &FieldLayout,
    scale: ColourScale,
    value: impl Fn(usize, usize) -> f64,
) -> Chart {
    let columns = grid.steps.min(MAP_COLUMNS);
    let steps: Vec<_> =
        (1..=columns).map(|column| (column as u64 * grid.steps as u64 / columns as u64) as usize).collect();
    let values = map_rows(field)
        .flat_map(|place| steps.iter().map(move |&step| (step, place)))
        .map(|(step, place)| value(step, place) as f32);
    let space = grid.ode.system.space.as_ref().map_or(Scale::linear("x", 0.0, 1.0), |space| {
        let edge = |node: usize| space.position(node as isize) - 0.5 * space.width();
        Scale::linear(&space.variable, edge(field.nodes.start), edge(field.nodes.end))
    });
    picture(id, title, [time_axis(grid), space], columns, values.collect(), scale)
}

/// The colours of a field, from the range of the sequential solution.
pub fn colours_of(field: &FieldLayout, sequential: &Sequential) -> ColourScale {
    let (low, high) =
        extent(drawn_steps(sequential).flat_map(|step| sequential.at(step)[field.places()].iter().copied()));
    ColourScale { label: field.label.clone(), low, high, ramp: Ramp::Linear }
}

/// From the tolerance, or a little below, up to the largest error.
pub fn colours_of_errors(largest: f64, tolerance: f64) -> ColourScale {
    let high = largest.clamp(1e-30, 1e30).log10().ceil();
    ColourScale {
        label: "error".into(),
        low: high + tolerance.clamp(1e-14, 1e-3).log10().floor() - 1.0,
        high,
        ramp: Ramp::Decades,
    }
}

fn solution(grid: TimeGrid<'_>, sequential: &Sequential) -> Vec<Chart> {
    let Ode { layout, system, .. } = grid.ode;
    if system.space.is_some() {
        let reached = (sequential.states.points() - 1) * sequential.stride;
        let value = |step: usize, place: usize| {
            if step < reached + sequential.stride { sequential.at(step)[place] } else { f64::NAN }
        };
        let map = |(i, field): (usize, &FieldLayout)| {
            let (id, title) = (["field", "second-field"][i], format!("The solution {}", field.label));
            space_time(id, &title, grid, field, colours_of(field, sequential), value)
        };
        return layout.iter().take(MOST_MAPS).enumerate().map(map).collect();
    }
    let curve = |(i, field): (usize, &FieldLayout)| {
        Series::new(
            &field.label,
            Some(i),
            Mark::Line,
            drawn_steps(sequential).map(|step| (grid.time(step), sequential.at(step)[field.offset])),
        )
    };
    let series: Vec<_> = layout.iter().take(MOST_CURVES).enumerate().map(curve).collect();
    let y = value_axis("solution", series.iter().flat_map(|series| series.y.iter().copied()));
    vec![Chart::new("trajectory", "The solution, by fine steps in sequence", time_axis(grid), y, series)]
}

/// ‖F(uⱼ) − G(uⱼ)‖ along the sequential solution, for every slice or for as many as can be drawn.
fn defect(grid: TimeGrid<'_>, judged: &JudgedRun) -> Result<Chart> {
    let (k, sequential, mut steps) =
        (judged.method.k(), &judged.sequential, LevelSteps::<1>::new(grid, &judged.method)?);
    let (slices, mut defects, mut failures) = (grid.steps / k, Vec::new(), Vec::new());
    for start in (0..slices).step_by(slices.div_ceil(2 * DRAWN_POINTS)).map(|slice| slice * k) {
        steps.load([(start, sequential.at(start))].into_iter());
        let is_taken = steps.step(1).and_then(|()| steps.check()).is_ok();
        let gap = distance(&steps.values(0).collect::<Vec<_>>(), sequential.at(start + k));
        defects.push((grid.time(start + k), if is_taken { gap.max(LEAST_SHARE * sequential.peak) } else { f64::NAN }));
        failures.extend((!is_taken).then(|| grid.time(start + k)));
    }
    let (low, high) = extent(defects.iter().map(|point| point.1));
    let y = Scale::decades("‖F(u) − G(u)‖", low.max(1e-12 * high), high);
    let mark = if slices <= 64 { Mark::Steps } else { Mark::Line };
    let failed = (!failures.is_empty())
        .then(|| Series::new("the step fails", Some(1), Mark::Crosses, failures.iter().map(|&t| (t, 0.8 * y.high))));
    let series = [Series::new("defect", Some(0), mark, defects)].into_iter().chain(failed).collect();
    Ok(Chart::new("defect", "The coarse step's defect on each slice", time_axis(grid), y, series))
}

fn errors_by_slice(grid: TimeGrid<'_>, judged: &JudgedRun, tolerance: f64) -> Option<Chart> {
    let columns = judged.picture.first()?.len();
    let values: Vec<_> = judged.picture.iter().rev().flatten().copied().collect();
    let scale = colours_of_errors(
        extent(values.iter().map(|&error| error.into())).1.min(10.0 * judged.sequential.peak),
        tolerance,
    );
    let axes = [time_axis(grid), Scale::linear("Iteration", -0.5, judged.picture.len() as f64 - 0.5)];
    Some(picture("slices", "The error by slice and iteration", axes, columns, values, scale))
}

pub fn explanation(settings: &EquationSettings, judged: &JudgedRun) -> Result<Vec<Block>> {
    let (grid, mut charts) = (settings.grid(), solution(settings.grid(), &judged.sequential));
    if judged.sequential.trouble.is_some() {
        return Ok(vec![Block::Charts(charts)]);
    }
    charts.push(defect(grid, judged)?);
    charts.extend(errors_by_slice(grid, judged, settings.tolerance()?));
    let text = "The defect is the distance between the fine steps F and the coarse step G across one slice, both from the sequential solution. Errors start where it is large, and grow where the solution is sensitive.";
    Ok(vec![
        Block::Heading(format!("Where the work goes with {}", judged.method.label())),
        Block::Charts(charts),
        Block::Text(text.into()),
    ])
}

/// Each value over the first, against its iteration.
pub fn relative(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    values.iter().enumerate().map(|(i, value)| (i as f64, (value / values[0]).max(LEAST_SHARE)))
}

/// Curves against the iteration, with the tolerance.
pub fn history(id: &str, title: &str, mut series: Vec<Series>, tolerance: f64) -> Chart {
    let last = series.iter().map(|series| series.x.len().saturating_sub(1)).fold(4, usize::max) as f64;
    let (least, most) = extent(series.iter().flat_map(|series| series.y.iter().copied()).chain([1.0]));
    series.push(Series::new("tolerance", None, Mark::Guide, [0.0, last].map(|x| (x, tolerance))));
    let y = Scale::decades(
        "relative to the initial guess",
        least.min(tolerance / 2.0).max(LEAST_SHARE),
        2.0 * most.min(1e12),
    );
    Chart::new(id, title, Scale::linear("Iteration", 0.0, last), y, series)
}

/// Of every method that got as far as a residual.
pub fn residuals(settings: &EquationSettings, runs: &Runs) -> Result<Option<Chart>> {
    let mut series = Vec::new();
    for (place, (pair, own)) in settings.pairs.iter().zip(&runs.0).enumerate() {
        for (i, judged) in own.iter().enumerate() {
            let Some(worst) = judged.worst().filter(|worst| !worst.residuals.is_empty()) else { continue };
            let label = if settings.pairs.len() > 1 {
                format!("{}, {}", pair.label, judged.method.label())
            } else {
                judged.method.label()
            };
            let dash = place * settings.relaxations + i % settings.relaxations;
            series.push(
                Series::new(label, Some(settings.colour(i)), Mark::Steps, relative(&worst.residuals)).dashed(dash),
            );
        }
    }
    let title = if settings.focused().window.is_some() {
        "The residual in the slowest window"
    } else {
        "The residual of each iteration"
    };
    Ok((!series.is_empty())
        .then_some(settings.tolerance()?)
        .map(|tolerance| history("residuals", title, series, tolerance)))
}
