//! The convergence factor against the number of levels.

use super::measurement::{BOUND, MEASURED, Measurement};
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::document::Block;
use crate::report::table::{Row, Table};
use crate::settings::checked::Settings;
use serde_json::Value;

/// Receives the blocks so far, and the share of the work that is done.
pub type Partial<'a> = &'a mut dyn FnMut(&dyn Fn() -> Vec<Block>, f64);

/// The hierarchy, with its last factor repeated while at least four steps remain, as in the paper.
pub fn deepest(factors: &[usize], steps: usize) -> Vec<usize> {
    let mut factors = factors.to_vec();
    let last = factors[factors.len() - 1];
    while factors.iter().fold(steps, |count, k| count / k) / last >= 4 {
        factors.push(last);
    }
    factors
}

/// One chart for each labelled study, which gives its focused k and all its relaxations.
pub fn run(studies: &[(String, &Settings)], partial: Partial<'_>) -> Result<(Vec<Block>, Vec<Value>)> {
    let mut jobs = Vec::new();
    for (chart, (_, settings)) in studies.iter().enumerate() {
        let factors = deepest(&settings.focused().factors, settings.plan()?.steps);
        for method in &settings.own().methods[..settings.relaxations] {
            jobs.extend(
                (1..=factors.len())
                    .map(|depth| (chart, Method { factors: factors[..depth].to_vec(), ..method.clone() })),
            );
        }
    }
    let mut done = Vec::new();
    for (chart, method) in &jobs {
        done.push((*chart, method, Measurement::new(studies[*chart].1, method)?));
        partial(&|| blocks(studies, &done), done.len() as f64 / jobs.len() as f64);
    }
    Ok((
        blocks(studies, &done),
        done.iter().map(|(chart, method, measurement)| measurement.json(&studies[*chart].0, method)).collect(),
    ))
}

fn blocks(studies: &[(String, &Settings)], done: &[(usize, &Method, Measurement)]) -> Vec<Block> {
    let chart = |results: &[(usize, &Method, Measurement)]| {
        let mut series = Vec::new();
        for (i, line) in results.chunk_by(|a, b| a.1.sweeps == b.1.sweeps).enumerate() {
            let points = |pick: fn(&Measurement) -> Option<f64>| {
                line.iter()
                    .filter_map(move |(_, method, measured)| Some((method.factors.len() as f64 + 1.0, pick(measured)?)))
            };
            let (name, colour) = (line[0].1.relaxation(), Some([6, 7, 8][i % 3]));
            series.push(Series::new(
                format!("{name}, measured ρ"),
                colour,
                Mark::Steps,
                points(|measured| measured.rho),
            ));
            series.push(
                Series::new(format!("{name}, bound"), colour, Mark::Line, points(|measured| measured.bound)).dashed(1),
            );
        }
        let largest = |values: &mut dyn Iterator<Item = &f64>| {
            values.copied().filter(|value| value.is_finite()).fold(0.0, f64::max)
        };
        let x = Scale::linear("Levels", 1.5, largest(&mut series.iter().flat_map(|series| &series.x)).max(3.0) + 0.5);
        let y = Scale::linear(
            "convergence factor",
            0.0,
            (1.1 * largest(&mut series.iter().flat_map(|series| &series.y))).clamp(1e-3, 3.0),
        );
        Chart::new(
            format!("levels{}", results[0].0 + 1),
            format!("{}, k = {}", studies[results[0].0].0, results[0].1.k()),
            x,
            y,
            series,
        )
    };
    let row = |(chart, method, measured): &(usize, &Method, Measurement)| {
        Row::from(
            [
                vec![
                    studies[*chart].0.clone(),
                    method.k().to_string(),
                    method.relaxation(),
                    (method.factors.len() + 1).to_string(),
                ],
                measured.cells().to_vec(),
            ]
            .concat(),
        )
    };
    let columns = [("Case", ""), ("k", ""), ("Relax", ""), ("Levels", ""), MEASURED, BOUND];
    let table =
        Table::new("The convergence factor against the number of levels", &columns, done.iter().map(row).collect());
    let remark = "The bound is the worst case for a single cycle. On many levels only a very special error attains it, and the next cycle does far better, so a run can lie well below it.";
    let charts = done.chunk_by(|a, b| a.0 == b.0).map(chart).collect();
    vec![Block::Charts(charts), Block::Text(remark.into()), Block::Table(table)]
}
