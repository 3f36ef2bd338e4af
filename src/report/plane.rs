//! The Complex plane view.

use super::document::{Block, Progress, Report};
use super::pair_map;
use super::spectrum::{bounding_window, system_series};
use crate::bounds::plane::{PlaneSamples, Window, zeros};
use crate::bounds::{cycle_norm::CycleNorm, metric::Metric, powers::ROUGH};
use crate::error::{Error, Result};
use crate::mgrit::method::Method;
use crate::numeric::{Complex, scalar::Scalar};
use crate::plot::chart::{Chart, Mark, Raster, Series};
use crate::plot::palette::ColourScale;
use crate::problem::dynamics::Makeup;
use crate::settings::checked::Settings;

pub const CHART: &str = "map";

/// The cells across the first, rough map, and across the final one: fewer where a value costs more.
fn resolutions(settings: &Settings) -> Result<[usize; 2]> {
    let method = settings.focused();
    let is_heavy = method.is_weighted()
        || [&method.fine, &method.coarse].iter().any(|scheme| scheme.stability.numerator().len() > 12);
    match settings.steps.filter(|_| !method.has_closed_form()).map(|steps| steps / method.k()) {
        None if method.factors.len() > 1 => Err(Error::of("steps", "more than two levels need a number of steps")),
        None => Ok(if is_heavy { [60, 200] } else { [130, 640] }),
        Some(4097..) => {
            Err(Error::of("steps", "with more levels, a weight or several θ, the map is limited to 4096 coarse steps"))
        }
        Some(coarse_steps) => Ok([20, (1400.0 / (coarse_steps as f64).sqrt()).clamp(30.0, 110.0) as usize]),
    }
}

/// The edges of both stability regions.
pub fn stability_edges(method: &Method, covered: Window) -> Vec<Series> {
    let outline = |label: &str, colour: usize, dash: usize, size: &dyn Fn(Complex) -> f64| {
        Series::contour(label, Some(colour), &PlaneSamples::new(covered, 240, 240, size)).dashed(dash)
    };
    vec![
        outline("fine scheme: |λ| = 1", 2, 1, &|z| method.fine.stability.value(-z).modulus()),
        outline("coarse scheme: |μ| = 1", 4, 2, &|z| method.coarse_factor(z, method.k() as f64).modulus()),
    ]
}

/// Those, the points where the coarse step is exact, and the user's problem.
fn overlays(settings: &Settings, covered: Window) -> Vec<Series> {
    let method = settings.focused();
    let exact = Series::new("μ = λᵏ", None, Mark::Crosses, zeros(method, covered).iter().map(|z| (z.re, z.im)));
    [stability_edges(method, covered), vec![exact], system_series(&settings.problem.system, covered, 7)].concat()
}

/// A factor over the plane, with the curve on which it is 1.
pub fn map(samples: &PlaneSamples, symbol: &str, title: &str, window: Window, overlays: Vec<Series>) -> Chart {
    let scale = ColourScale::of_factors(symbol, &samples.values);
    let raster = Raster::new(samples, symbol, true, |value| scale.colour(value.log10().into()));
    let series = [vec![Series::contour(&format!("{symbol} = 1"), None, samples)], overlays].concat();
    Chart { raster: Some(raster), colour_bar: Some(scale), ..Chart::plane(CHART, title, "hξ", window, series) }
}

fn factors(settings: &Settings, covered: Window, columns: usize) -> PlaneSamples {
    let (method, shape) = (settings.focused(), (covered.y.1 - covered.y.0) / (covered.x.1 - covered.x.0));
    let rows = ((columns as f64 * shape) as usize).clamp(8, 2 * columns);
    match settings.steps {
        Some(steps) if !method.has_closed_form() => {
            let norm = CycleNorm { method, steps, cycles: method.thetas.len(), of_residual: false };
            PlaneSamples::new(covered, columns, rows, |z| norm.at(z, 5.0 * ROUGH))
        }
        steps => PlaneSamples::of_metric(method, steps.map_or(Metric::Factor, Metric::Exact), covered, columns, rows),
    }
}

fn explanation(settings: &Settings) -> Vec<Block> {
    let grey = if settings.steps.is_some() {
        ""
    } else {
        "; in the grey part the coarse scheme is unstable and φ is infinite"
    };
    let map = format!(
        "The colour is the factor by which one iteration can multiply the error of a mode at hξ, the step size times its eigenvalue. Blue contracts and red does not{grey}. λ and μ are what one fine and one coarse step multiply the mode by; at a cross the coarse step is exact. Drag to move, and scroll or pinch to zoom."
    );
    let range = "The numerical range is the set of all x*hLx with ‖x‖ = 1. Over many steps a matrix that is not normal acts as if its modes were spread over that range, wherever its eigenvalues are. So look at where the range crosses the red, or leaves the fine scheme's curve.";
    settings.problem.system.matrix().iter().map(|_| range.into()).chain([map]).map(Block::Text).collect()
}

/// A coarse map goes to `progress` first, so that a moved view fills in at once.
pub fn page(settings: &Settings, zoom: Option<Window>, progress: Progress<'_>) -> Result<Report> {
    let method = settings.focused();
    settings.steps.map_or(Ok(()), |steps| method.check_steps(steps))?;
    let system = &settings.problem.system;
    if !matches!(system.makeup(), Makeup::Equation { has_coarse_operator: false, .. })
        || system.is_split() && system.matrix().is_some()
    {
        let text = "There is no map for this problem. A map gives the factor of a mode from its hξ, and here the steps depend on more than one matrix, or the coarse level has another operator.";
        return Ok(Report { blocks: vec![Block::Text(text.into())], ..Report::default() });
    }
    let [rough, fine] = resolutions(settings)?;
    if system.is_split() || system.is_modal() && settings.own().schemes().any(|scheme| scheme.asks_for_splitting()) {
        return Ok(pair_map::page(settings, zoom, CHART, fine.min(300)));
    }
    let reach = 6.0 / (method.k() as f64).sqrt();
    let usual = Window { x: (-0.25 * reach, 1.75 * reach), y: (-0.72 * reach, 0.72 * reach) };
    let window =
        zoom.or_else(|| bounding_window(&settings.problem.system).map(|window| window.widened(1.15))).unwrap_or(usual);
    // The axes may be wider or taller than the window, and the map has to fill them.
    let covered = if zoom.is_some() { window } else { window.covering(0.55, 1.1) };
    let (symbol, name) = if settings.steps.is_some() { ("norm", "Exact norm") } else { ("φ", "φ") };
    let (title, overlays) =
        (format!("{name}: {}, {}", settings.own().label, method.label()), overlays(settings, covered));
    let view = |columns: usize| {
        let chart = map(&factors(settings, covered, columns), symbol, &title, window, overlays.clone());
        Report { blocks: [vec![Block::Charts(vec![chart])], explanation(settings)].concat(), ..Report::default() }
    };
    progress(&|| Report { progress: Some(0.1), ..view(rough) });
    Ok(view(fine))
}
