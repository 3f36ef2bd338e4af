//! The residuals of any linear run, in words, as a chart, as a table and as JSON.

use crate::forecast::run::ROUNDING;
use crate::mgrit::simulate::{History, MOST_WINDOWS, Plan};
use crate::numeric::format::{counted, factor, significant};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::document::{Block, Report, number, object};
use crate::report::table::{BLANK, Row, Table};
use serde_json::Value;

/// Residuals up to this many times the run's floor may be mostly rounding.
pub const NEAR_ROUNDING: f64 = 100.0;

/// The run beside a forecast of `count` iterations. Rounding is blamed only where the residual has come down to it.
pub fn against_forecast(history: &History, count: usize, tolerance: f64) -> String {
    match history.residuals.get(count).filter(|_| history.iterations() > count || !history.converged) {
        None => format!("The forecast, for the worst initial guess, is {count}."),
        Some(&residual) if residual <= NEAR_ROUNDING * history.floor => format!(
            "The forecast is {count}, but by then the residual had come down to the rounding errors of the solution, which leave no room for {tolerance:e}."
        ),
        Some(_) => format!(
            "The forecast was wrong: it gave {count} for the worst initial guess, and this run needed more. Trust the run."
        ),
    }
}

pub fn ending(history: &History, plan: Plan) -> String {
    let (count, tolerance) = (counted(history.iterations(), "iteration"), plan.tolerance);
    let (first, last) = (history.residuals[0].max(f64::MIN_POSITIVE), history.residuals[history.iterations()]);
    let (change, peak) = (significant(last / first, 2), history.residuals.iter().copied().fold(0.0, f64::max) / first);
    match () {
        () if history.converged && ROUNDING * peak > tolerance => {
            format!("Diverged: the residual grew by a factor of {}, and fell only after {count}", significant(peak, 2))
        }
        () if history.converged => format!("Reached {tolerance:e} in {count}"),
        () if history.overflowed => format!("Diverged to overflow after {count}"),
        () if last <= history.floor => {
            format!(
                "Fell to rounding level, {change} of the first residual, and stayed there until the limit of {count}"
            )
        }
        () => format!("Not converged after {count}: the residual is {change} times the first"),
    }
}

pub fn windows(history: &History) -> Option<String> {
    let (count, least) = (history.windows.len(), history.windows.iter().min()?);
    let which = if count == MOST_WINDOWS { "the first " } else { "" };
    (count > 1).then(|| format!("That is the slowest of {which}{count} windows. The quickest took {least}."))
}

/// `envelope` is the forecast's norm of n iterations against n.
pub fn chart(history: &History, plan: Plan, colour: usize, envelope: &[(usize, f64)]) -> Chart {
    let relative = |values: &[f64]| {
        values.iter().enumerate().map(|(i, value)| (i as f64, (value / values[0]).max(1e-300))).collect::<Vec<_>>()
    };
    let (residuals, errors) = (relative(&history.residuals), relative(&history.errors));
    let (least, most) = residuals
        .iter()
        .chain(&errors)
        .map(|point| point.1)
        .filter(|value| value.is_finite())
        .fold((1.0f64, 1.0f64), |(least, most), value| (least.min(value), most.max(value)));
    let most = envelope.iter().map(|point| point.1).fold(most, f64::max);
    let last = history.iterations().max(envelope.last().map_or(4, |point| point.0.min(2 * history.iterations()))).max(4)
        as f64;
    let mut series = vec![
        Series::new("residual", Some(colour), Mark::Steps, residuals),
        Series::new("error", None, Mark::Line, errors).dashed(2),
    ];
    if !envelope.is_empty() {
        let points = envelope.iter().map(|&(cycles, norm)| (cycles as f64, norm));
        series.push(Series::new("predicted envelope", Some(9), Mark::Line, points).dashed(1));
    }
    series.push(Series::new("tolerance", None, Mark::Guide, [0.0, last].map(|x| (x, plan.tolerance))));
    let y = Scale::decades("relative to the initial guess", least.min(plan.tolerance / 2.0).max(1e-17), 2.0 * most);
    Chart::new("history", "Residual and error", Scale::linear("Iteration", 0.0, last), y, series)
}

/// While the run goes on.
pub fn so_far(history: &History, plan: Plan, setting: &str, chart: Chart) -> Report {
    let fallen = (history.residuals[history.iterations()] / history.residuals[0]).ln() / plan.tolerance.ln();
    Report {
        summary: vec![format!("Iteration {}: {setting}.", history.iterations())],
        progress: Some((history.iterations() as f64 / plan.max_iterations as f64).max(fallen).min(1.0)),
        blocks: vec![Block::Charts(vec![chart])],
        ..Report::default()
    }
}

pub fn table(history: &History) -> Block {
    let History { residuals, errors, .. } = history;
    let row = |i: usize| {
        let ratio = if i > 0 && residuals[i] > history.floor {
            factor(residuals[i] / residuals[i - 1], 3)
        } else {
            BLANK.into()
        };
        Row::from(vec![
            i.to_string(),
            format!("{:.3e}", residuals[i]),
            format!("{:.3e}", residuals[i] / residuals[0]),
            ratio,
            format!("{:.3e}", errors[i]),
        ])
    };
    let columns = [
        ("Iteration", ""),
        ("Residual", "the 2-norm over space and time of what the iterate leaves of the fine time-stepping equations"),
        ("Relative", "to the first residual. The tolerance is on this"),
        ("Ratio", "to the residual before. ρ is the largest from iteration 2 on, above rounding"),
        ("Error", "the distance from sequential time stepping, at the coarse time points"),
    ];
    Block::Table(Table::new("Iteration by iteration", &columns, (0..residuals.len()).map(row).collect()))
}

pub fn json(history: &History, plan: Plan, is_in_space: bool) -> Value {
    object([
        ("steps", plan.all_steps.into()),
        ("window", Some(plan.steps).filter(|&steps| steps < plan.all_steps).into()),
        ("initial_residual", number(history.residuals[0])),
        ("residuals", history.residuals[1..].iter().copied().map(number).collect()),
        ("errors", history.errors[1..].iter().copied().map(number).collect()),
        ("rho", number(history.rho())),
        ("iterations", history.iterations().into()),
        ("solution_growth", number(history.solution_growth)),
        ("stepper", if is_in_space { "physical" } else { "modes" }.into()),
        ("overflowed", history.overflowed.into()),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_beyond_its_forecast_blames_rounding_only_where_it_has_reached_it() {
        let run =
            |floor| History { residuals: vec![1.0, 1e-3, 1e-6, 1e-9], floor, converged: true, ..History::default() };
        assert!(against_forecast(&run(1e-13), 3, 1e-8).starts_with("The forecast, for"));
        assert!(against_forecast(&run(1e-13), 2, 1e-8).starts_with("The forecast was wrong"));
        assert!(against_forecast(&run(1e-7), 2, 1e-8).contains("rounding"));
    }
}
