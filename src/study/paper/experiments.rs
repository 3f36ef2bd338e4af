//! The paper's measured tables and figures, run again.
//!
//! Each row fixes its schemes, problem and step. The factors, relaxations, variants and the guess come
//! from the study, and so can be edited.

use super::printed::cell;
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::study::report::Block;
use crate::study::table::{BLANK, Row, Table};
use crate::study::views::levels::{self, BOUND, MEASURED, Measurement, Partial, deepest};
use crate::study::{Study, session::Session};
use serde_json::Value;

/// Schemes, problem, 1/dx and the steps up to T = 1, then the printed cells, or the k of a figure.
struct PaperRun(&'static str, &'static str, &'static str, u32, u32, &'static str);

enum Experiment {
    /// The k of its columns, its rows, and how many of the last rows are V-cycles.
    Table(&'static [usize], &'static [PaperRun], usize),
    Figure(&'static [PaperRun]),
}

const BEAM_FACTORS: &[usize] = &[2, 3, 4, 5, 8, 16];

#[rustfmt::skip]
fn experiment(label: &str) -> Option<Experiment> {
    Some(match label {
        "tab:ex_diff_star" => Experiment::Table(&[2, 4, 8, 16, 32], &[
            PaperRun("backward-euler", "same", "star-q1", 16, 4096, "0.12/0.05 0.20/0.08 0.24/0.09 0.27/0.10 0.28/0.10"),
            PaperRun("sdirk22", "same", "star-q2", 8, 4096, "0.15/0.008 0.21/0.009 0.25/0.01 0.21/0.01 0.19/0.01"),
            PaperRun("esdirk32", "same", "star-q2", 8, 4096, "0.15/0.007 0.22/0.008 0.25/0.008 0.25/0.007 0.25/0.008"),
            PaperRun("sdirk33", "same", "star-q3", 8, 4096, "0.12/0.003 0.13/0.004 0.11/0.005 0.12/0.005 0.13/0.004"),
            PaperRun("backward-euler", "same", "star-q1", 16, 4096, "0.50/0.10 0.36/0.09 0.30/0.08 0.25/0.10 0.27/0.10"),
            PaperRun("sdirk22", "same", "star-q2", 8, 4096, "0.30/0.03 0.28/0.003 0.24/0.007 0.22/0.01 0.25/0.009"),
            PaperRun("esdirk32", "same", "star-q2", 8, 4096, "0.29/0.004 0.26/0.003 0.25/0.01 0.24/0.01 0.25/0.009"),
            PaperRun("sdirk33", "same", "star-q3", 8, 4096, "0.24/0.05 0.17/0.008 0.15/0.004 0.14/0.004 0.14/0.004"),
        ], 4),
        "tab:ex_esdirk33" => Experiment::Table(BEAM_FACTORS, &[
            PaperRun("esdirk33", "same", "beam", 16, 8192, "0.01/0.01 0.03/0.007 0.07/0.009 0.09/0.009 0.50/0.02 >1/0.01"),
            PaperRun("esdirk33", "same", "beam", 16, 4096, "0.04/0.007 0.18/0.03 0.50/0.02 0.69/0.01 >1/0.01 >1/0.01"),
            PaperRun("esdirk33", "same", "beam", 16, 2048, "0.52/0.02 0.85/0.01 >1/0.01 >1/0.01 >1/0.01 >1/0.01"),
            PaperRun("esdirk33", "same", "beam", 16, 1024, ">1/0.02 >1/0.01 >1/0.009 >1/0.01 >1/0.01 >1/0.008"),
            PaperRun("esdirk33", "same", "beam", 16, 512, ">1/0.6 >1/0.02 >1/0.01 >1/0.01 >1/0.08 >1/0.01"),
        ], 0),
        "tab:ex_esdirk33_even_odd" => Experiment::Table(BEAM_FACTORS, &[
            PaperRun("esdirk33", "same", "beam", 32, 512, ">1 0.31 0.39 0.01 0.008 0.01"),
            PaperRun("esdirk33", "same", "beam", 32, 256, ">1 0.41 0.65 0.03 0.01 0.009"),
            PaperRun("esdirk33", "same", "beam", 32, 128, ">1 0.40 0.70 0.02 0.01 0.006"),
        ], 0),
        "tab:ex_tr" => Experiment::Table(&[2, 4, 8, 16], &[
            PaperRun("trapezoid", "same", "beam", 16, 2048, "0.01 0.02 0.02 0.02"),
            PaperRun("trapezoid", "same", "beam", 16, 1024, "0.82 0.02 0.02 0.02"),
            PaperRun("trapezoid", "same", "beam", 16, 512, ">1 >1 0.41 0.02"),
        ], 0),
        "tab:ex_esdirk33_cg" => Experiment::Table(BEAM_FACTORS, &[
            PaperRun("esdirk33", "backward-euler", "beam", 16, 1024, "0.31/0.10 0.29/0.11 0.30/0.11 0.30/0.10 0.29/0.10 0.28/0.11"),
            PaperRun("esdirk33", "backward-euler", "beam", 16, 512, "0.31/0.11 0.29/0.09 0.29/0.10 0.30/0.10 0.28/0.11 0.29/0.09"),
            PaperRun("esdirk33", "esdirk32", "beam", 16, 1024, "0.24/0.006 0.24/0.007 0.24/0.01 0.24/0.01 0.24/0.009 0.24/0.01"),
            PaperRun("esdirk33", "esdirk32", "beam", 16, 512, "0.38/0.04 0.25/0.009 0.24/0.009 0.25/0.007 0.24/0.01 0.23/0.01"),
        ], 0),
        "fig:mg_conv" => Experiment::Figure(&[
            PaperRun("backward-euler", "same", "star-q1", 16, 4096, "2"),
            PaperRun("esdirk32", "same", "star-q2", 8, 4096, "4"),
        ]),
        "fig:tr_conv" => Experiment::Figure(&[
            PaperRun("trapezoid", "same", "beam", 16, 2048, "2"),
            PaperRun("trapezoid", "same", "beam", 16, 2048, "4"),
            PaperRun("trapezoid", "same", "beam", 16, 1024, "4"),
        ]),
        "fig:esdirk33_cg_conv" => Experiment::Figure(&[
            PaperRun("esdirk33", "backward-euler", "beam", 16, 1024, "2"),
            PaperRun("esdirk33", "esdirk32", "beam", 16, 1024, "2"),
            PaperRun("esdirk33", "backward-euler", "beam", 16, 1024, "4"),
            PaperRun("esdirk33", "esdirk32", "beam", 16, 1024, "4"),
        ]),
        _ => return None,
    })
}

impl PaperRun {
    fn labelled(&self, session: &mut Session, study: &Study) -> Result<(String, Study)> {
        let Self(fine, coarse, spectrum, cells, steps, _) = *self;
        let fixed = [
            ("fine", fine),
            ("coarse", coarse),
            ("spectrum", spectrum),
            ("fine-weights", "main"),
            ("coarse-weights", "main"),
            ("diffusivity", "1"),
            ("compare", ""),
            ("focus", ""),
        ];
        let study = study.with(&fixed).with(&[
            ("dx", format!("1/{cells}")),
            ("dt", format!("1/{steps}")),
            ("steps", steps.to_string()),
        ]);
        let detail = spectrum.strip_prefix("star-q").map_or(format!("h = 1/{steps}"), |degree| format!("Q{degree}"));
        Ok((format!("{}, {detail}", session.settings(&study)?.own().label), study))
    }
}

/// None unless the study's example is a measured one.
pub fn run(session: &mut Session, study: &Study, partial: Partial<'_>) -> Result<Option<(Vec<Block>, Vec<Value>)>> {
    let (factors, cases, cycles) = match experiment(study.text("example")) {
        None => return Ok(None),
        Some(Experiment::Table(factors, cases, cycles)) => (factors, cases, cycles),
        Some(Experiment::Figure(cases)) => {
            let studies = cases
                .iter()
                .map(|case| case.labelled(session, &study.with(&[("k", case.5)])))
                .collect::<Result<Vec<_>>>()?;
            return levels::run(session, &studies, partial).map(Some);
        }
    };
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
    let remark = "The paper does not give its initial guess. The random one here excites every mode, so ρ comes close to the bound, and in places well above the printed value. The rows fix their own schemes, problem and step; k, the relaxation and the variants are yours to edit.";
    let blocks = |table: &Table| vec![Block::Table(table.clone()), Block::Text(remark.into())];
    let mut data = Vec::new();
    for (i, case) in cases.iter().enumerate() {
        let (label, study) = case.labelled(session, study)?;
        let settings = session.settings(&study)?;
        for (index, method) in settings.own().methods.iter().enumerate() {
            let printed = cell(case.5, factors, method).filter(|_| method.factors.len() == 1);
            let is_cycle = i + cycles >= cases.len();
            let method = Method {
                factors: if is_cycle { deepest(&method.factors, case.4 as usize) } else { method.factors.clone() },
                ..method.clone()
            };
            let measured = Measurement::new(session, &study, &method)?;
            let [rho, bound] = measured.cells();
            let cells = vec![
                label.clone(),
                (method.factors.len() + 1).to_string(),
                method.k().to_string(),
                method.relaxation(),
                rho,
                printed.unwrap_or(BLANK).into(),
                bound,
            ];
            table.rows.push(Row { colour: Some(settings.colour(index)), ..cells.into() });
            let mut entry = measured.json(&label, &method);
            entry["printed"] = printed.into();
            data.push(entry);
            partial(&|| blocks(&table), data.len() as f64 / (cases.len() * settings.own().methods.len()) as f64);
        }
    }
    Ok(Some((blocks(&table), data)))
}
