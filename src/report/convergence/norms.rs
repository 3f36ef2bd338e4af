//! The charts of the norm of n cycles against n: the worst that a run can look like.

use crate::error::Result;
use crate::forecast::history::norm_history;
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::{document::Block, outcome::Outcome};
use crate::settings::checked::Settings;

/// More curves than this cannot be told apart.
const MAX_CURVES: usize = 10;

fn series(settings: &Settings, outcome: &Outcome, tolerance: f64) -> Result<Option<Series>> {
    let Some(run) = outcome.forecast.run.filter(|_| !outcome.forecast.is_provisional) else { return Ok(None) };
    if outcome.norm_history.get().is_none() {
        let history = norm_history(&outcome.method, &settings.problem.system, run, tolerance)?;
        outcome.norm_history.get_or_init(|| history);
    }
    let Some(history) = outcome.norm_history.get().filter(|history| !history.is_empty()) else { return Ok(None) };
    let (label, colour) = (format!("k = {}", outcome.method.hierarchy()), settings.colour(outcome.index));
    Ok(Some(Series::new(label, Some(colour), Mark::Steps, history.iter().map(|&(n, norm)| (n as f64, norm)))))
}

/// One chart for each relaxation of the study's own pair. None without steps, or where the norms are too costly.
pub fn blocks(settings: &Settings, own: &[Outcome]) -> Result<Vec<Block>> {
    let (tolerance, relaxations) = (settings.tolerance()?, settings.relaxations);
    let stride = relaxations * (own.len() / relaxations).div_ceil(MAX_CURVES).max(1);
    let mut panels = Vec::new();
    for first in 0..relaxations.min(4).min(own.len()) {
        let curves = own[first..].iter().step_by(stride).map(|outcome| series(settings, outcome, tolerance));
        let curves: Vec<_> = curves.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        panels.extend((!curves.is_empty()).then(|| (own[first].method.relaxation(), curves)));
    }
    let largest = |pick: fn(&Series) -> &[f64]| {
        panels.iter().flat_map(|panel| &panel.1).flat_map(pick).fold(1.0f64, |a, &b| a.max(b))
    };
    let (last, top) = (largest(|series| &series.x).max(4.0), largest(|series| &series.y));
    let chart = |(relaxation, mut series): (String, Vec<Series>)| {
        series.push(Series::new("tolerance", None, Mark::Guide, [0.0, last].map(|x| (x, tolerance))));
        let (x, y) =
            (Scale::linear("iterations n", 0.0, last), Scale::decades("norm of n cycles", tolerance / 3.0, 2.0 * top));
        Chart::new(format!("norms-{relaxation}"), format!("{relaxation}-relaxation: the worst residual"), x, y, series)
    };
    let charts: Vec<_> = panels.into_iter().map(chart).collect();
    Ok(Vec::from_iter((!charts.is_empty()).then_some(Block::Charts(charts))))
}
