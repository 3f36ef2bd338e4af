//! The paper's measured tables and figures, run again.

use super::levels::{self, Partial, deepest};
use super::measurement::{BOUND, MEASURED, Measurement};
use crate::error::Result;
use crate::examples::experiments::{Experiment, PaperRun, experiment};
use crate::examples::printed::cell;
use crate::mgrit::method::Method;
use crate::report::table::{BLANK, Row, Table};
use crate::report::{document::Block, session::Session};
use crate::settings::checked::Settings;
use crate::study::fields::Key;
use serde_json::Value;

const REMARK: &str = "The paper does not give its initial guess. The random one here excites every mode, so ρ comes close to the bound, and in places well above the printed value. The rows fix their own schemes, problem and step; k, the relaxation and the variants are yours to edit.";

/// None unless the study's example is a measured one.
pub fn run(
    session: &mut Session,
    settings: &Settings,
    partial: Partial<'_>,
) -> Result<Option<(Vec<Block>, Vec<Value>)>> {
    match experiment(settings.example()) {
        None => Ok(None),
        Some(Experiment::Table(factors, runs, cycles)) => {
            let settings_of = |run: &PaperRun| session.cache.changed(settings, &run.changes());
            let all_settings = runs.iter().map(settings_of).collect::<Result<Vec<_>>>()?;
            table(factors, &runs, &all_settings, cycles, partial).map(Some)
        }
        Some(Experiment::Figure(runs)) => {
            let settings_of = |run: &PaperRun| {
                session.cache.changed(settings, &[run.changes(), vec![(Key::K, run.printed.into())]].concat())
            };
            let all_settings = runs.iter().map(settings_of).collect::<Result<Vec<_>>>()?;
            let charts: Vec<_> = runs.iter().zip(&all_settings).map(|(run, own)| (label(run, own), own)).collect();
            levels::run(&charts, partial).map(Some)
        }
    }
}

fn label(run: &PaperRun, settings: &Settings) -> String {
    format!("{}, {}", settings.own().label, run.detail())
}

/// `factors` are the k of the printed columns, and the last `cycles` runs are V-cycles.
fn table(
    factors: &[usize],
    runs: &[PaperRun],
    all_settings: &[Settings],
    cycles: usize,
    partial: Partial<'_>,
) -> Result<(Vec<Block>, Vec<Value>)> {
    let columns = [
        ("Case", ""),
        ("Levels", ""),
        ("k", ""),
        ("Relax", ""),
        MEASURED,
        ("Printed", "the paper's measured ρ"),
        BOUND,
    ];
    let mut table = Table::new("The paper's table, measured again", &columns, Vec::new());
    let blocks = |table: &Table| vec![Block::Table(table.clone()), Block::Text(REMARK.into())];
    let mut data = Vec::new();
    for (i, (run, settings)) in runs.iter().zip(all_settings).enumerate() {
        let (label, is_cycle, methods) = (label(run, settings), i + cycles >= runs.len(), &settings.own().methods);
        for (index, method) in methods.iter().enumerate() {
            let printed = cell(run.printed, factors, method).filter(|_| method.factors.len() == 1);
            let hierarchy = if is_cycle { deepest(&method.factors, run.steps) } else { method.factors.clone() };
            let method = Method { factors: hierarchy, ..method.clone() };
            let measured = Measurement::new(settings, &method)?;
            let ([rho, bound], levels) = (measured.cells(), (method.factors.len() + 1).to_string());
            let shown = printed.unwrap_or(BLANK).into();
            let cells = vec![label.clone(), levels, method.k().to_string(), method.relaxation(), rho, shown, bound];
            table.rows.push(Row { colour: Some(settings.colour(index)), ..cells.into() });
            let mut entry = measured.json(&label, &method);
            entry["printed"] = printed.into();
            data.push(entry);
            partial(&|| blocks(&table), data.len() as f64 / (runs.len() * methods.len()) as f64);
        }
    }
    Ok((blocks(&table), data))
}
