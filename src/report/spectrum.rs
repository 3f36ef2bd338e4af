//! `pintscope spectrum`, and the picture of the spectrum.

use super::document::{Block, Report, number, object};
use crate::bounds::plane::Window;
use crate::error::Result;
use crate::numeric::{Complex, format::complex};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::problem::blocks::Blocks;
use crate::problem::spectrum::ALGEBRAIC;
use crate::problem::{spectrum::Spectrum, system::System};
use crate::scheme::axis::Axis;
use crate::settings::problem::Problem;
use std::collections::BTreeSet;

pub fn report(problem: &Problem) -> Result<Report> {
    let eigenvalues = problem.eigenvalues()?;
    let is_interval = problem.is_interval();
    let data = object([
        ("eigenvalues", eigenvalues.iter().map(|xi| vec![number(xi.re), number(xi.im)]).collect()),
        ("interval", is_interval.into()),
        ("sign", problem.sign().into()),
        ("normal", problem.is_normal().into()),
    ]);
    let heading = if is_interval { "The ends of the interval" } else { "Eigenvalues" };
    let list = eigenvalues.iter().map(|&xi| complex(xi, 12).replace('−', "-")).collect::<Vec<_>>().join("\n");
    let blocks = vec![Block::Text(format!(
        "{heading}{}:\n{list}",
        if problem.sign().is_some() { ", with their signs as written" } else { "" }
    ))];
    Ok(Report {
        summary: vec![format!("{}.", problem.description())],
        warnings: problem.warnings.clone(),
        notes: problem.notes.clone(),
        blocks,
        data,
        ..Report::default()
    })
}

/// The spectrum within a window: an interval as a line, and one point for each small cell that has any.
fn series(spectrum: &Spectrum, window: Window, colour: Option<usize>) -> Series {
    let label = "your spectrum";
    match spectrum {
        &Spectrum::Interval { axis, low, high } => {
            let ends =
                [low, high.min(1e3 * (window.x.1.abs() + window.y.1.abs() + window.y.0.abs()))].map(|t| axis.point(t));
            let mirrored = [Complex::new(f64::NAN, f64::NAN), ends[0].conj(), ends[1].conj()]
                .into_iter()
                .filter(|_| axis == Axis::Imaginary);
            Series::new(label, colour, Mark::Contour, ends.into_iter().chain(mirrored).map(|z| (z.re, z.im)))
        }
        Spectrum::Points(points) => {
            let cell =
                (window.x.1 - window.x.0).max(window.y.1 - window.y.0) / if points.len() > 3000 { 70.0 } else { 300.0 };
            let is_inside =
                |z: &&Complex| (window.x.0..=window.x.1).contains(&z.re) && (window.y.0..=window.y.1).contains(&z.im);
            let mut seen = BTreeSet::new();
            let kept =
                points.iter().filter(is_inside).filter(|z| seen.insert(((z.re / cell) as i64, (z.im / cell) as i64)));
            Series::new(label, colour, Mark::Dots, kept.map(|z| (z.re, z.im)))
        }
    }
}

/// The eigenvalues, and for a matrix that is judged as a whole its numerical range.
pub fn system_series(system: &System, window: Window, colour: usize) -> Vec<Series> {
    let range = system.matrix().map(|matrix| {
        Series::new("numerical range", Some(1), Mark::Contour, matrix.outline().into_iter().map(|z| (z.re, z.im)))
    });
    range.into_iter().chain(system.has_eigenvalues().then(|| series(system.spectrum(), window, Some(colour)))).collect()
}

/// The smallest window that shows a bounded spectrum, or a numerical range, and the origin.
pub fn bounding_window(system: &System) -> Option<Window> {
    let range = system.matrix().map(|matrix| Spectrum::Points(matrix.outline()));
    let spectrum = range.as_ref().unwrap_or(system.spectrum());
    let reach = Some(spectrum.extent().1).filter(|&reach| reach > 0.0 && reach.is_finite())?;
    let corners = match spectrum {
        &Spectrum::Interval { axis, high, .. } => &vec![axis.point(high)],
        Spectrum::Points(points) => points,
    };
    let (left, right, top) = corners
        .iter()
        .filter(|&&z| z != ALGEBRAIC)
        .fold((0.0f64, 0.0f64, 0.0f64), |(left, right, top), z| (left.min(z.re), right.max(z.re), top.max(z.im.abs())));
    Some(Window { x: (left - 0.1 * reach, right + 0.1 * reach), y: (-top - 0.1 * reach, top + 0.1 * reach) })
}

/// A long real list is shown sorted, which tells its density, and any other in the plane. An interval needs no picture.
pub fn picture(problem: &Problem) -> Option<Chart> {
    let is_sampled = problem.system.blocks().is_some_and(Blocks::is_sampled);
    let window = bounding_window(&problem.system).filter(|_| problem.system.makeup().has_step_size() && !is_sampled)?;
    match problem.system.spectrum() {
        Spectrum::Interval { .. } if problem.system.matrix().is_none() => None,
        Spectrum::Points(points)
            if points.len() > 12
                && problem.system.matrix().is_none()
                && problem.system.spectrum().axis() == Some(Axis::Real) =>
        {
            let mut sorted: Vec<_> = points.iter().filter(|&&z| z != ALGEBRAIC).map(|z| z.re).collect();
            sorted.sort_by(f64::total_cmp);
            let (count, last) = (sorted.len().min(200), sorted.len() - 1);
            let shown = (0..count).map(|i| i * last / (count - 1)).map(|i| ((i + 1) as f64, sorted[i]));
            let series =
                vec![Series::new("your spectrum", Some(0), if count < 200 { Mark::Dots } else { Mark::Line }, shown)];
            Some(Chart::new(
                "spectrum",
                "The spectrum, sorted",
                Scale::linear("mode", 0.0, (last + 1) as f64),
                Scale::linear("hξ", 0.0, 1.05 * sorted[last]),
                series,
            ))
        }
        _ => Some(Chart::plane("spectrum", "The spectrum", "hξ", window, system_series(&problem.system, window, 0))),
    }
}
