//! The norms of one cycle on a problem that falls into blocks, and the blocks that stand for it when iterations are counted.

use super::answer::Forecast;
use crate::bounds::powers::{FINE, ROUGH, Subsystem};
use crate::bounds::{metric::Metric, mode::Mode, supremum::Supremum};
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::problem::blocks::{Blocks, SystemBlock};
use std::collections::BTreeMap;

/// Of more scalar blocks than this, the worst of each kind stands for the others.
const SAMPLE: usize = 128;
const CHARTED: usize = 400;

/// Each block with a value.
type BlockValues = Vec<(SystemBlock, f64)>;

fn closed(method: &Method, metric: Metric, block: SystemBlock) -> f64 {
    if let SystemBlock::Aliases(_) = block { f64::INFINITY } else { metric.of(method, &Mode::of_block(method, block)) }
}

/// At most `count` of the blocks: in each range of |hξ|, that with the largest value.
fn worst_of_each_size(mut values: BlockValues, count: usize) -> BlockValues {
    let size = |block: &SystemBlock| block.position().norm().max(1e-12).ln();
    if values.len() > count {
        let (least, most) =
            values.iter().map(|entry| size(&entry.0)).fold((f64::MAX, f64::MIN), |(a, b), x| (a.min(x), b.max(x)));
        let mut ranges = BTreeMap::new();
        for entry in values {
            let holder = ranges
                .entry(((size(&entry.0) - least) / (most - least + 1e-9) * count as f64) as usize)
                .or_insert(entry);
            *holder = if entry.1 > holder.1 { entry } else { *holder };
        }
        values = ranges.into_values().collect();
    }
    sort_by_number(&mut values, |entry| size(&entry.0));
    values
}

/// By growing |hξ|. Scalar blocks are chosen by the norm of the plain two-level cycle.
pub fn sample(method: &Method, blocks: &Blocks, steps: usize) -> Vec<SystemBlock> {
    let (plain, count) = (method.plain(method.sweeps), if blocks.is_scalar() { SAMPLE } else { usize::MAX });
    let values = blocks.grid().into_iter().map(|block| (block, closed(&plain, Metric::Exact(steps), block)));
    worst_of_each_size(values.collect(), count).into_iter().map(|entry| entry.0).collect()
}

/// Goes from the largest of the values to ever nearer neighbours that are larger still.
fn climb(blocks: &Blocks, values: &BlockValues, value: &dyn Fn(SystemBlock) -> f64) -> (SystemBlock, f64) {
    let larger = |best: (SystemBlock, f64), next: (SystemBlock, f64)| if next.1 > best.1 { next } else { best };
    let (mut best, mut distance) = (values.iter().copied().fold(values[0], larger), 1.0);
    for _ in 0..if blocks.is_scalar() { 60 } else { 14 } {
        let next =
            blocks.neighbours(best.0, distance).into_iter().map(|block| (block, value(block))).fold(best, larger);
        distance *= if next.1 > best.1 { 1.0 } else { 0.5 };
        best = next;
    }
    best
}

fn supremum((block, value): (SystemBlock, f64)) -> Supremum {
    match block {
        SystemBlock::Given(_) => Supremum::of_matrix(value),
        _ => Supremum { at: block.position(), ..Supremum::of_matrix(value) },
    }
}

fn curve(values: BlockValues) -> Vec<(f64, f64)> {
    worst_of_each_size(values, CHARTED).into_iter().map(|(block, value)| (block.position().norm(), value)).collect()
}

fn survey_closed(method: &Method, blocks: &Blocks, metric: Metric) -> (Supremum, BlockValues) {
    let values: BlockValues = blocks.grid().into_iter().map(|block| (block, closed(method, metric, block))).collect();
    (supremum(climb(blocks, &values, &|block| closed(method, metric, block))), values)
}

/// φ. The blocks must be scalar, and the levels two.
pub fn add_factor(forecast: &mut Forecast, method: &Method, blocks: &Blocks) {
    let (factor, values) = survey_closed(method, blocks, Metric::Factor);
    (forecast.factor, forecast.curve) = (Some(factor), curve(values));
}

/// The largest norm of so many cycles on the error, and its values against |hξ|.
pub fn norm(method: &Method, blocks: &Blocks, steps: usize, cycles: usize) -> (Supremum, Vec<(f64, f64)>) {
    if method.has_closed_form() && cycles == 1 {
        let (exact, values) = survey_closed(method, blocks, Metric::Exact(steps));
        return (exact, curve(values));
    }
    let norm = |block: SystemBlock, accuracy: f64| {
        let subsystem = Subsystem::Block(block);
        subsystem.powers(method, subsystem.stretch(method, steps, cycles), false).norm(cycles, accuracy)
    };
    let mut values: BlockValues =
        sample(method, blocks, steps).into_iter().map(|block| (block, norm(block, ROUGH))).collect();
    // The rough values can rank near ties wrongly, so the best few are computed properly.
    sort_by_number(&mut values, |entry| -entry.1);
    let (climbed, _) = climb(blocks, &values, &|block| norm(block, ROUGH));
    let best = values.iter().take(4).map(|entry| entry.0).chain([climbed]).map(|block| (block, norm(block, FINE)));
    (supremum(best.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(values[0])), curve(values))
}
