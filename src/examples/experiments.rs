//! The runs behind the paper's measured tables and figures.
//!
//! Each row fixes its schemes, problem and step. The factors, relaxations, variants and the guess come
//! from the study, and so can be edited.

use crate::settings::warning::Changes;
use crate::study::fields::Key;

/// One row of a measured table, or one chart of a measured figure. It runs up to T = 1.
pub struct PaperRun {
    fine: &'static str,
    coarse: &'static str,
    spectrum: &'static str,
    /// 1/Δx
    cells: u32,
    pub steps: usize,
    /// The printed cells of a table's row, or the k of a figure's chart.
    pub printed: &'static str,
}

const fn run(
    fine: &'static str,
    coarse: &'static str,
    spectrum: &'static str,
    cells: u32,
    steps: usize,
    printed: &'static str,
) -> PaperRun {
    PaperRun { fine, coarse, spectrum, cells, steps, printed }
}

/// A table or figure whose numbers come from runs, not from bounds.
pub enum Experiment {
    /// The k of its columns, its rows, and how many of the last rows are V-cycles.
    Table(&'static [usize], Vec<PaperRun>, usize),
    Figure(Vec<PaperRun>),
}

const BEAM_FACTORS: &[usize] = &[2, 3, 4, 5, 8, 16];

#[rustfmt::skip]
pub fn experiment(label: &str) -> Option<Experiment> {
    Some(match label {
        "tab:ex_diff_star" => Experiment::Table(&[2, 4, 8, 16, 32], vec![
            run("backward-euler", "same", "star-q1", 16, 4096, "0.12/0.05 0.20/0.08 0.24/0.09 0.27/0.10 0.28/0.10"),
            run("sdirk22", "same", "star-q2", 8, 4096, "0.15/0.008 0.21/0.009 0.25/0.01 0.21/0.01 0.19/0.01"),
            run("esdirk32", "same", "star-q2", 8, 4096, "0.15/0.007 0.22/0.008 0.25/0.008 0.25/0.007 0.25/0.008"),
            run("sdirk33", "same", "star-q3", 8, 4096, "0.12/0.003 0.13/0.004 0.11/0.005 0.12/0.005 0.13/0.004"),
            run("backward-euler", "same", "star-q1", 16, 4096, "0.50/0.10 0.36/0.09 0.30/0.08 0.25/0.10 0.27/0.10"),
            run("sdirk22", "same", "star-q2", 8, 4096, "0.30/0.03 0.28/0.003 0.24/0.007 0.22/0.01 0.25/0.009"),
            run("esdirk32", "same", "star-q2", 8, 4096, "0.29/0.004 0.26/0.003 0.25/0.01 0.24/0.01 0.25/0.009"),
            run("sdirk33", "same", "star-q3", 8, 4096, "0.24/0.05 0.17/0.008 0.15/0.004 0.14/0.004 0.14/0.004"),
        ], 4),
        "tab:ex_esdirk33" => Experiment::Table(BEAM_FACTORS, vec![
            run("esdirk33", "same", "beam", 16, 8192, "0.01/0.01 0.03/0.007 0.07/0.009 0.09/0.009 0.50/0.02 >1/0.01"),
            run("esdirk33", "same", "beam", 16, 4096, "0.04/0.007 0.18/0.03 0.50/0.02 0.69/0.01 >1/0.01 >1/0.01"),
            run("esdirk33", "same", "beam", 16, 2048, "0.52/0.02 0.85/0.01 >1/0.01 >1/0.01 >1/0.01 >1/0.01"),
            run("esdirk33", "same", "beam", 16, 1024, ">1/0.02 >1/0.01 >1/0.009 >1/0.01 >1/0.01 >1/0.008"),
            run("esdirk33", "same", "beam", 16, 512, ">1/0.6 >1/0.02 >1/0.01 >1/0.01 >1/0.08 >1/0.01"),
        ], 0),
        "tab:ex_esdirk33_even_odd" => Experiment::Table(BEAM_FACTORS, vec![
            run("esdirk33", "same", "beam", 32, 512, ">1 0.31 0.39 0.01 0.008 0.01"),
            run("esdirk33", "same", "beam", 32, 256, ">1 0.41 0.65 0.03 0.01 0.009"),
            run("esdirk33", "same", "beam", 32, 128, ">1 0.40 0.70 0.02 0.01 0.006"),
        ], 0),
        "tab:ex_tr" => Experiment::Table(&[2, 4, 8, 16], vec![
            run("trapezoid", "same", "beam", 16, 2048, "0.01 0.02 0.02 0.02"),
            run("trapezoid", "same", "beam", 16, 1024, "0.82 0.02 0.02 0.02"),
            run("trapezoid", "same", "beam", 16, 512, ">1 >1 0.41 0.02"),
        ], 0),
        "tab:ex_esdirk33_cg" => Experiment::Table(BEAM_FACTORS, vec![
            run("esdirk33", "backward-euler", "beam", 16, 1024, "0.31/0.10 0.29/0.11 0.30/0.11 0.30/0.10 0.29/0.10 0.28/0.11"),
            run("esdirk33", "backward-euler", "beam", 16, 512, "0.31/0.11 0.29/0.09 0.29/0.10 0.30/0.10 0.28/0.11 0.29/0.09"),
            run("esdirk33", "esdirk32", "beam", 16, 1024, "0.24/0.006 0.24/0.007 0.24/0.01 0.24/0.01 0.24/0.009 0.24/0.01"),
            run("esdirk33", "esdirk32", "beam", 16, 512, "0.38/0.04 0.25/0.009 0.24/0.009 0.25/0.007 0.24/0.01 0.23/0.01"),
        ], 0),
        "fig:mg_conv" => Experiment::Figure(vec![
            run("backward-euler", "same", "star-q1", 16, 4096, "2"),
            run("esdirk32", "same", "star-q2", 8, 4096, "4"),
        ]),
        "fig:tr_conv" => Experiment::Figure(vec![
            run("trapezoid", "same", "beam", 16, 2048, "2"),
            run("trapezoid", "same", "beam", 16, 2048, "4"),
            run("trapezoid", "same", "beam", 16, 1024, "4"),
        ]),
        "fig:esdirk33_cg_conv" => Experiment::Figure(vec![
            run("esdirk33", "backward-euler", "beam", 16, 1024, "2"),
            run("esdirk33", "esdirk32", "beam", 16, 1024, "2"),
            run("esdirk33", "backward-euler", "beam", 16, 1024, "4"),
            run("esdirk33", "esdirk32", "beam", 16, 1024, "4"),
        ]),
        _ => return None,
    })
}

impl PaperRun {
    /// The fields that this run fixes.
    pub fn changes(&self) -> Changes {
        let fixed = [(Key::Fine, self.fine), (Key::Coarse, self.coarse), (Key::Spectrum, self.spectrum)];
        let reset = [Key::FineWeights, Key::CoarseWeights, Key::Diffusivity, Key::Compare, Key::Focus];
        let texts = fixed.into_iter().chain(reset.map(|key| (key, key.default_value())));
        let grid = [
            (Key::Dx, format!("1/{}", self.cells)),
            (Key::Dt, format!("1/{}", self.steps)),
            (Key::Steps, self.steps.to_string()),
        ];
        texts.map(|(key, value)| (key, value.into())).chain(grid).collect()
    }

    /// What tells it from other runs of the same schemes: the degree of the elements, or the step.
    pub fn detail(&self) -> String {
        self.spectrum.strip_prefix("star-q").map_or(format!("h = 1/{}", self.steps), |degree| format!("Q{degree}"))
    }
}
