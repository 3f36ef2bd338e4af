//! The Complex plane view for an IMEX pair: the implicit part of hξ along one axis, and the explicit part along the other.

use super::document::{Block, Report};
use crate::bounds::plane::{PlaneSamples, Window};
use crate::bounds::powers::{ROUGH, Subsystem};
use crate::bounds::{metric::Metric, mode::Mode};
use crate::numeric::Complex;
use crate::plot::chart::{Chart, Mark, Raster, Scale, Series};
use crate::plot::palette::ColourScale;
use crate::problem::blocks::{SplitMode, SystemBlock};
use crate::settings::checked::Settings;

/// 1 or i: the axis that the values of one part lie closest to.
fn direction(modes: &[[Complex; 2]], part: usize) -> Complex {
    let (real, imaginary) = modes.iter().fold((0.0, 0.0), |(re, im), z| (re + z[part].re.abs(), im + z[part].im.abs()));
    if imaginary > real || imaginary == real && part == 1 { Complex::I } else { Complex::ONE }
}

fn factor(settings: &Settings, parts: [Complex; 2]) -> f64 {
    let (method, mode) = (settings.focused(), SystemBlock::Scalar(SplitMode::on_every_level(parts)));
    let block = Subsystem::Block(mode);
    match settings.steps {
        None => Metric::Factor.of(method, &Mode::of_block(method, mode)),
        Some(steps) => block
            .closed_norm(method, steps)
            .unwrap_or_else(|| block.powers(method, steps, false).norm(method.thetas.len(), 5.0 * ROUGH)),
    }
}

pub fn page(settings: &Settings, zoom: Option<Window>, id: &str, columns: usize) -> Report {
    let method = settings.focused();
    let modes: Vec<_> = settings
        .problem
        .system
        .blocks()
        .iter()
        .flat_map(|blocks| blocks.grid())
        .flat_map(|block| block.fine_modes())
        .collect();
    let directions = [0, 1].map(|part| direction(&modes, part));
    let place = |z: &[Complex; 2]| ((z[0] / directions[0]).re.abs(), (z[1] / directions[1]).re.abs());
    let (right, top) =
        modes.iter().map(place).fold((0.0f64, 0.0f64), |(right, top), at| (right.max(at.0), top.max(at.1)));
    let reach =
        |own: f64, usual: f64| if own > 0.0 && own < 1e3 { 1.15 * own } else { usual / (method.k() as f64).sqrt() };
    let window = zoom.unwrap_or(Window { x: (0.0, reach(right, 8.0)), y: (0.0, reach(top, 2.0)) });
    let sampled = |columns: usize, value: &dyn Fn([Complex; 2]) -> f64| {
        // A window that is not symmetric is sampled in full.
        let window = Window { y: (window.y.0, window.y.1 * (1.0 + 1e-12)), ..window };
        PlaneSamples::new(window, columns, columns * 2 / 3, |at| value([directions[0] * at.re, directions[1] * at.im]))
    };
    let (samples, symbol) =
        (sampled(columns, &|parts| factor(settings, parts)), if settings.steps.is_some() { "norm" } else { "φ" });
    let coarse = sampled(200, &|parts| method.split_coarse_factor(parts, method.k() as f64).norm());
    let series = vec![
        Series::contour(&format!("{symbol} = 1"), None, &samples),
        Series::contour("fine scheme: |λ| = 1", Some(2), &sampled(200, &|parts| method.fine.step_factor(parts).norm()))
            .dashed(1),
        Series::contour("coarse scheme: |μ| = 1", Some(4), &coarse).dashed(2),
        Series::new("your modes", Some(7), Mark::Dots, modes.iter().step_by(modes.len() / 400 + 1).map(place)),
    ];
    let axis = |name: &str, part: usize, (low, high): (f64, f64)| {
        Scale::linear(
            &format!("{name} part: {} hξ", if directions[part] == Complex::I { "Im" } else { "Re" }),
            low,
            high,
        )
    };
    let scale = ColourScale::of_factors(symbol, &samples.values);
    let title = format!("{}, {}", settings.own().label, method.label());
    let chart = Chart {
        raster: Some(Raster::new(&samples, symbol, true, |value| scale.colour(value.log10().into()))),
        colour_bar: Some(scale),
        ..Chart::new(id, title, axis("implicit", 0, window.x), axis("explicit", 1, window.y), series)
    };
    let text = "The colour is the factor by which one iteration can multiply the error of a mode whose hξ has these two parts. Blue contracts and red does not. Each part is taken on the axis, real or imaginary, that your values lie closest to; the verdict uses them as they are.";
    Report { blocks: vec![Block::Charts(vec![chart]), Block::Text(text.into())], ..Report::default() }
}
