//! The charts of the Convergence view for a problem that falls into blocks: the factor of each, against its size.

use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::{document::Block, outcome::Outcome};
use crate::settings::checked::Settings;

/// One chart for each relaxation of the study's own pair.
pub fn charts(settings: &Settings, own: &[Outcome]) -> Vec<Block> {
    let is_shown = |point: &(f64, f64)| point.0 > 0.0 && point.1 > 0.0;
    let points = |outcome: &Outcome| outcome.forecast.curve.iter().copied().filter(is_shown).collect::<Vec<_>>();
    let all: Vec<_> = own.iter().flat_map(points).collect();
    let extent = |pick: fn(&(f64, f64)) -> f64| {
        all.iter().map(pick).fold((f64::MAX, 0.0f64), |(low, high), x| (low.min(x), high.max(x)))
    };
    let ((left, right), (_, top)) = (extent(|point| point.0), extent(|point| point.1));
    let label = settings.problem.terms().abscissa;
    let name =
        if own[0].forecast.exact.is_some() { "exact norm of one iteration" } else { "φ (error factor per iteration)" };
    let chart = |first: usize| {
        let dots = |outcome: &Outcome| {
            Series::new(
                format!("k = {}", outcome.method.hierarchy()),
                Some(settings.colour(outcome.index)),
                Mark::Dots,
                points(outcome),
            )
        };
        let series = own[first..].iter().step_by(settings.relaxations).take(10).map(dots).collect();
        let lowest = all.iter().map(|point| point.1).fold(1.0, f64::min);
        let (x, y) = (
            Scale::decades(label, left.max(1e-8 * right) / 1.2, 1.2 * right),
            Scale::decades(name, (top / 1e3).min(1e-3).max(lowest / 1.2), top.clamp(1.5, 100.0)),
        );
        let relaxation = own[first].method.relaxation();
        Chart::new(format!("blocks-{relaxation}"), format!("{relaxation}-relaxation"), x, y, series)
            .with_unit_line("factor 1")
    };
    Vec::from_iter((!all.is_empty()).then(|| Block::Charts((0..settings.relaxations.min(4)).map(chart).collect())))
}
