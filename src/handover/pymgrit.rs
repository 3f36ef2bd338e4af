//! A complete PyMGRIT script. Only numbers, formulas and the percent-encoded link are put into it.

use super::python::{self, float};
use crate::error::Result;
use crate::mgrit::nonlinear::levels::{TimeGrid, runge_kutta};
use crate::mgrit::{method::Method, simulate::Guess, simulate::Plan};
use crate::numeric::{Complex, approx::Approx, format::lossless};
use crate::problem::blocks::SystemBlock;
use crate::scheme::{Scheme, tableau::Tableau};

fn list(values: impl Iterator<Item = f64>) -> String {
    format!("[{}]", values.map(float).collect::<Vec<_>>().join(", "))
}

fn halves(tableau: &Tableau, ending: &str) -> String {
    let row = |row: &Vec<Approx>| list(row.iter().map(|entry| entry.value));
    let rows = tableau.a.iter().map(row).collect::<Vec<_>>().join(",\n        ");
    format!("    \"A{ending}\": [\n        {rows},\n    ],\n    \"b{ending}\": {},\n", row(&tableau.b))
}

fn scheme(scheme: &Scheme) -> String {
    let stability = &scheme.stability;
    let explicit = scheme.explicit.as_ref().map(|half| halves(&half.tableau, "_explicit")).unwrap_or_default();
    match scheme.tableau() {
        Some(tableau) => format!("{{\n{}{explicit}}}", halves(tableau, "")),
        None if scheme.is_given() => "{\"given\": True}  # the level's L is I minus its step".into(),
        None if stability.is_exponential() => "{}  # the exact exponential".into(),
        None => format!(
            "{{\"P\": {}, \"Q\": {}}}",
            list(stability.numerator().iter().copied()),
            list(stability.denominator().iter().copied())
        ),
    }
}

/// A list of ξ from values of hξ, or Python's None for no values.
fn eigenvalues(values: &[Complex], h: f64) -> String {
    let is_real = values.iter().all(|z| z.im == 0.0);
    let eigenvalue = |z: &Complex| {
        if is_real { float(z.re / h) } else { format!("complex({}, {})", float(z.re / h), float(z.im / h)) }
    };
    let lines = values
        .chunks(if is_real { 4 } else { 2 })
        .map(|line| format!("    {},\n", line.iter().map(eigenvalue).collect::<Vec<_>>().join(", ")));
    if values.is_empty() { "None".into() } else { format!("[\n{}]", lines.collect::<String>()) }
}

/// The script's own problem: one unknown for each mode of the blocks.
fn problem(method: &Method, blocks: &[SystemBlock], h: f64) -> Vec<String> {
    let fine: Vec<_> = blocks.iter().flat_map(SystemBlock::fine_modes).collect();
    let coarse = Some(blocks.iter().map(SystemBlock::coarse_mode).collect())
        .filter(|coarse: &Vec<_>| *coarse != fine)
        .unwrap_or_default();
    let is_split = fine.iter().any(|parts| parts[1] != Complex::ZERO);
    let part = |modes: &[[Complex; 2]], part: usize| {
        eigenvalues(&modes.iter().map(|parts| parts[part]).filter(|_| part == 0 || is_split).collect::<Vec<_>>(), h)
    };
    let of_block = |(column, block): (usize, &SystemBlock)| match block {
        SystemBlock::Aliases(block) => {
            block.aliases().iter().map(|alias| format!("({column}, {})", float(alias.weight))).collect()
        }
        SystemBlock::Scalar(_) | SystemBlock::Given(_) => Vec::new(),
    };
    let interpolation: Vec<String> = blocks.iter().enumerate().flat_map(of_block).collect();
    let scale = if let Some(SystemBlock::Aliases(block)) = blocks.first() {
        float(block.meshes.restriction_scale())
    } else {
        "None".into()
    };
    let correction = method.space.map_or("None".into(), |space| format!("\"{:?}\"", space.correction).to_lowercase());
    vec![
        format!("SPACE_CORRECTION = {correction}  # how a coarser mesh enters: \"mgrit\", \"parareal\" or None"),
        format!("EIGENVALUES = {}", part(&fine, 0)),
        format!("EXPLICIT_EIGENVALUES = {}", part(&fine, 1)),
        format!("COARSE_EIGENVALUES = {}", part(&coarse, 0)),
        format!("COARSE_EXPLICIT_EIGENVALUES = {}", part(&coarse, 1)),
        format!("INTERPOLATION = [{}]  # for each row of P, its one column and value", interpolation.join(", ")),
        format!("RESTRICTION_SCALE = {scale}  # R is this times the transpose of P"),
    ]
}

/// What PyMGRIT has no setting for.
pub fn left_out(method: &Method) -> Vec<String> {
    let omega = format!(
        "PyMGRIT cannot weight the coarse correction: ω = {} is not applied, so its residuals will differ.",
        lossless(method.correction_weight)
    );
    let thetas = "PyMGRIT cannot change the coarse step between iterations: only the first θ is applied, so its residuals will differ.".to_owned();
    [(method.correction_weight != 1.0, omega), (method.thetas.len() > 1, thetas)]
        .into_iter()
        .filter_map(|(applies, text)| applies.then_some(text))
        .collect()
}

/// The constants that every script has.
fn settings(method: &Method, h: f64, plan: Plan, link: &str) -> Vec<String> {
    let mut lines = vec![format!("# The study: {link}")];
    lines.extend(left_out(method).iter().map(|note| format!("# NOTE: {note}")));
    lines.extend([
        format!("FINE = {}", scheme(&method.fine)),
        format!("COARSE = {}", scheme(&method.coarse)),
        format!("MIXED = {}", method.mixed.as_ref().map_or("None".into(), |(other, _)| scheme(other))),
        format!(
            "MIXED_STEPS = {}  # of every k fine steps use MIXED",
            method.mixed.as_ref().map_or(0, |(_, count)| *count)
        ),
        format!("THETA = {}  # weight on the coarse step", float(method.thetas[0])),
        format!("DT = {}", float(h)),
        format!("STEPS = {}", plan.steps),
        format!("FACTORS = {:?}", method.factors),
        format!("SWEEPS = {}  # {}-relaxation", method.sweeps, method.relaxation()),
        format!("COARSE_SWEEPS = {}  # on the levels below the first", method.sweeps_on(1)),
        format!("C_WEIGHT = {}", float(method.c_weight)),
        format!("CYCLE = \"{:?}\"", method.shape),
        format!("TOLERANCE = {}  # relative to the first residual", float(plan.tolerance)),
        format!("MAX_ITERATIONS = {}", plan.max_iterations),
        format!("SEED = {}", if let Guess::Random(seed) = plan.guess { seed.to_string() } else { "None".into() }),
        format!(
            "COARSE_GUESS = {}  # start from coarse steps, as Parareal does",
            if plan.guess == Guess::Coarse { "True" } else { "False" }
        ),
        format!("COARSE_STEPS = {}  # steps of COARSE in one coarse step", method.coarse_steps),
    ]);
    lines
}

/// `template` is a script with marks for its settings and for the classes that all scripts share.
fn filled(template: &str, settings: &[String]) -> String {
    template.replacen("# SHARED\n", include_str!("pymgrit_shared.py"), 1).replacen(
        "# SETTINGS",
        &settings.join("\n"),
        1,
    )
}

pub fn script(method: &Method, blocks: &[SystemBlock], h: f64, plan: Plan, link: &str) -> String {
    filled(include_str!("pymgrit.py"), &[settings(method, h, plan, link), problem(method, blocks, h)].concat())
}

pub fn script_for_equation(method: &Method, grid: TimeGrid<'_>, plan: Plan, link: &str) -> Result<String> {
    runge_kutta(&method.fine, grid.ode)?;
    let own = vec![
        format!("START = {}", float(grid.time(0))),
        format!("WINDOW = {}  # the steps that are solved at once", method.steps_at_once(grid.steps)),
        format!(
            "IS_SPLIT = {}  # whether there is an explicit part",
            if grid.ode.parts.is_some() { "True" } else { "False" }
        ),
    ];
    let template = include_str!("pymgrit_equation.py").replacen("# EQUATION\n", &python::functions(grid.ode), 1);
    Ok(filled(&template, &[settings(method, grid.h, plan, link), own].concat()))
}
