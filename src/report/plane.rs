//! The Complex plane view.

use super::document::{Block, Progress, Report};
use super::spectrum;
use crate::bounds::cycle_norm::{CycleNorm, ROUGH};
use crate::bounds::metric::Metric;
use crate::bounds::plane::{PlaneSamples, Window, zeros};
use crate::error::{Error, Result};
use crate::numeric::{Complex, scalar::Scalar};
use crate::plot::chart::{Chart, Mark, Raster, Series};
use crate::plot::palette::ColourScale;
use crate::settings::checked::Settings;

pub const CHART: &str = "map";

/// A coarse map goes to `progress` first, so that a moved view fills in at once.
pub fn page(settings: &Settings, zoom: Option<Window>, progress: Progress<'_>) -> Result<Report> {
    let (method, own) = (settings.focused(), &settings.problem.spectrum);
    settings.steps.map_or(Ok(()), |steps| method.check_steps(steps))?;
    let reach = 6.0 / (method.k() as f64).sqrt();
    let usual = Window { x: (-0.25 * reach, 1.75 * reach), y: (-0.72 * reach, 0.72 * reach) };
    let window = zoom.or_else(|| spectrum::bounding_window(own).map(|window| window.widened(1.15))).unwrap_or(usual);
    // The axes may be wider or taller than the window, and the map has to fill them.
    let covered = if zoom.is_some() { window } else { window.covering(0.55, 1.1) };

    let is_slow = settings.steps.is_some() && !method.has_closed_form();
    let is_heavy = method.is_weighted()
        || [&method.fine, &method.coarse].iter().any(|scheme| scheme.stability.numerator().len() > 12);
    let coarse_steps = settings.steps.map_or(0, |steps| steps / method.k());
    let sides = match settings.steps {
        None if method.factors.len() > 1 => {
            return Err(Error::of("steps", "more than two levels need a number of steps"));
        }
        Some(_) if is_slow && coarse_steps > 4096 => {
            return Err(Error::of(
                "steps",
                "with more levels, a weight or several θ, the map is limited to 4096 coarse steps",
            ));
        }
        _ if is_slow => [20, (1400.0 / (coarse_steps as f64).sqrt()).clamp(30.0, 110.0) as usize],
        _ if is_heavy => [60, 200],
        _ => [130, 640],
    };
    let symbol = if settings.steps.is_some() { "norm" } else { "φ" };
    let outline = |label: &str, colour: usize, dash: usize, size: &dyn Fn(Complex) -> f64| {
        Series::contour(label, Some(colour), &PlaneSamples::new(covered, 240, 240, size)).dashed(dash)
    };
    let overlays = vec![
        outline("fine scheme: |λ| = 1", 2, 1, &|z| method.fine.stability.value(-z).modulus()),
        outline("coarse scheme: |μ| = 1", 4, 2, &|z| method.coarse.stability.value(-z * method.k() as f64).modulus()),
        Series::new("μ = λᵏ", None, Mark::Crosses, zeros(method, covered).iter().map(|z| (z.re, z.im))),
        spectrum::series(own, covered, Some(7)),
    ];
    let view = |side: usize| {
        let rows =
            ((side as f64 * (covered.y.1 - covered.y.0) / (covered.x.1 - covered.x.0)) as usize).clamp(8, 2 * side);
        let field = match settings.steps {
            Some(steps) if is_slow => PlaneSamples::new(covered, side, rows, |z| {
                CycleNorm { method, steps, cycles: method.thetas.len(), of_residual: false }.at(z, 5.0 * ROUGH)
            }),
            steps => PlaneSamples::of_metric(method, steps.map_or(Metric::Factor, Metric::Exact), covered, side, rows),
        };
        let scale = ColourScale { label: symbol.into(), low: -3.0, high: 1.0, diverging: true };
        let raster = Raster::new(&field, symbol, true, |value| scale.colour(value.log10().into()));
        let series = [vec![Series::contour(&format!("{symbol} = 1"), None, &field)], overlays.clone()].concat();
        let title = format!(
            "{}: {}, {}",
            if settings.steps.is_some() { "Exact norm" } else { "φ" },
            settings.own().label,
            method.label()
        );
        let chart =
            Chart {
                raster: Some(raster), colour_bar: Some(scale), ..Chart::plane(CHART, title, "hξ", window, series)
            };
        let text = format!(
            "The colour is the factor by which one iteration can multiply the error of a mode at hξ, the step size times its eigenvalue. Blue converges and red diverges{}. λ and μ are what one fine and one coarse step multiply the mode by; at a cross the coarse step is exact. Drag to move, and scroll or pinch to zoom.",
            if settings.steps.is_some() {
                ""
            } else {
                "; in the grey part the coarse scheme is unstable and φ is infinite"
            }
        );
        Report { blocks: vec![Block::Charts(vec![chart]), Block::Text(text)], ..Report::default() }
    };
    progress(&|| Report { progress: Some(0.1), ..view(sides[0]) });
    Ok(view(sides[1]))
}
