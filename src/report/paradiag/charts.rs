//! How ParaDiag depends on α, on the iterations and on the mode.

use crate::bounds::plane::{PlaneSamples, Window};
use crate::forecast::paradiag::{LOST_TO_ROUNDING, ParaDiagForecast, modes, over_window};
use crate::numeric::Complex;
use crate::numeric::sort::sort_by_number;
use crate::paradiag::norms::ModeOverWindow;
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::problem::sample::thinned;
use crate::report::document::{Block, Report};
use crate::report::plane;
use crate::report::spectrum::{bounding_window, system_series};
use crate::report::table::{BLANK, Row, Table};
use crate::settings::paradiag::ParaDiagSettings;

/// The relative errors of the shifted solves that the counts are shown for.
const INNER: [(f64, &str); 3] = [(0.0, "exact solves"), (1e-10, "solves to 1e-10"), (1e-6, "solves to 1e-6")];
/// Larger counts are off the chart.
const MOST_SHOWN: f64 = 20.0;

/// From the largest.
pub fn alphas() -> impl Iterator<Item = f64> {
    (1..=14).map(|digits| format!("1e-{digits}").parse().unwrap_or(f64::NAN))
}

pub fn alpha_table(forecast: &ParaDiagForecast) -> Table {
    let row = |alpha: f64| {
        let counts = INNER
            .map(|(inner, _)| forecast.iterations_with(alpha, inner).map_or(BLANK.into(), |count| count.to_string()));
        Row::from([&[format!("{alpha:e}")], &counts[..]].concat())
    };
    let columns: Vec<_> = [("α", "")].into_iter().chain(INNER.map(|(_, name)| (name, ""))).collect();
    Table::new("The iterations against α", &columns, alphas().map(row).collect())
}

fn against_alpha(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Chart {
    let curve = |(i, (inner, name)): (usize, (f64, &str))| {
        let count = |alpha| forecast.iterations_with(alpha, inner).map_or(f64::NAN, |count| count as f64);
        Series::new(name, Some(6 + i), Mark::Steps, alphas().map(|alpha| (alpha, count(alpha)))).dashed(i)
    };
    let own = forecast.iterations.map(|count| (settings.iteration.alpha, count as f64));
    let series: Vec<_> =
        INNER.into_iter().enumerate().map(curve).chain([Series::new("your α", None, Mark::Rings, own)]).collect();
    let most = series.iter().flat_map(|series| &series.y).fold(4.0f64, |most, &count| most.max(count)).min(MOST_SHOWN);
    Chart::new(
        "alpha",
        "Iterations against α",
        Scale::decades("α", 1e-14, 1.0),
        Scale::linear("iterations", 0.0, most + 1.0),
        series,
    )
}

fn against_modes(settings: &ParaDiagSettings) -> Option<Chart> {
    let spectrum = Some(&settings.shared.problem.system).filter(|system| system.is_modal())?.spectrum();
    let mut modes: Vec<_> = thinned(&modes(spectrum, settings.steps), 900)
        .into_iter()
        .filter(|z| z.norm() > 0.0 && z.norm() < 1e20)
        .collect();
    sort_by_number(&mut modes, |z| z.norm());
    let (ends, alpha) = ((modes.first()?.norm(), modes.last()?.norm()), settings.iteration.alpha);
    let mark = if modes.len() > 100 && spectrum.axis().is_some() { Mark::Line } else { Mark::Dots };
    let curve = |(which, name): (usize, &str)| {
        let value = |z| over_window(&settings.iteration, spectrum, z, settings.steps).factors(alpha)[which].max(1e-300);
        Series::new(name, Some(which), mark, modes.iter().map(|&z| (z.norm(), value(z)))).dashed(which)
    };
    let series: Vec<_> = ["‖E‖, the first iteration", "ρ, each later one"].into_iter().enumerate().map(curve).collect();
    let most = series[0].y.iter().copied().fold(alpha, f64::max).min(1e3);
    let axes = (
        Scale::decades("|hξ| (step size × |eigenvalue|)", ends.0, ends.1),
        Scale::decades("error factor", 1e-2 * alpha, most.max(1.0)),
    );
    Some(Chart::new("modes", "The factor of each mode", axes.0, axes.1, series).with_unit_line("1"))
}

pub fn convergence(settings: &ParaDiagSettings, forecast: &ParaDiagForecast) -> Vec<Block> {
    let text = format!(
        "A smaller α converges faster in exact arithmetic. But no iteration gains more than {LOST_TO_ROUNDING:.0e}/α for rounding, or τ/α where the shifted solves are good only to τ."
    );
    vec![
        Block::Charts([against_alpha(settings, forecast)].into_iter().chain(against_modes(settings)).collect()),
        Block::Text(text),
    ]
}

/// The Complex plane view.
pub fn map(settings: &ParaDiagSettings, zoom: Option<Window>) -> Report {
    let (system, iteration) = (&settings.shared.problem.system, &settings.iteration);
    let usual = Window { x: (-1.0, 5.0), y: (-2.2, 2.2) };
    let window = zoom.or_else(|| bounding_window(system).map(|window| window.widened(1.15))).unwrap_or(usual);
    let covered = if zoom.is_some() { window } else { window.covering(0.55, 1.1) };
    let norm = |z: Complex| {
        ModeOverWindow::new(iteration.scheme.stability.value(-z), settings.steps).factors(iteration.alpha)[0]
    };
    let title = format!("Exact norm: ParaDiag with {}", settings.shared.own().label);
    let chart = plane::map(
        &PlaneSamples::new(covered, 480, 360, norm),
        "norm",
        &title,
        window,
        system_series(system, covered, 7),
    );
    let text = "The colour is the factor by which the first iteration can multiply the error of a mode at hξ. It is small wherever the fine scheme is stable, on the imaginary axis too.";
    Report { blocks: vec![Block::Charts(vec![chart]), Block::Text(text.into())], ..Report::default() }
}
