//! A complete PyMGRIT script.

use super::python::{self, float};
use super::{python_problem, source::ProblemSource};
use crate::error::Result;
use crate::mgrit::nonlinear::levels::{TimeGrid, runge_kutta};
use crate::mgrit::{method::Method, simulate::Guess, simulate::Plan};
use crate::numeric::{approx::Approx, format::lossless};
use crate::scheme::{Scheme, tableau::Tableau};

pub(super) fn list(values: impl Iterator<Item = f64>) -> String {
    format!("[{}]", values.map(float).collect::<Vec<_>>().join(", "))
}

pub(super) fn halves(tableau: &Tableau, ending: &str) -> String {
    let row = |row: &Vec<Approx>| list(row.iter().map(|entry| entry.value));
    let rows = tableau.a.iter().map(row).collect::<Vec<_>>().join(",\n        ");
    format!("    \"A{ending}\": [\n        {rows},\n    ],\n    \"b{ending}\": {},\n", row(&tableau.b))
}

pub(super) fn scheme(scheme: &Scheme) -> String {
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
        format!("STEPS = {}", plan.all_steps),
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

/// `template` is a script with marks for its settings and for the code that scripts share.
pub(super) fn filled(template: &str, settings: &[String]) -> String {
    let shared = template.replacen("# SHARED\n", include_str!("pymgrit_shared.py"), 1);
    shared.replacen("# RANDOM\n", include_str!("random.py"), 1).replacen("# SETTINGS", &settings.join("\n"), 1)
}

pub fn script(method: &Method, source: &ProblemSource, h: f64, plan: Plan, link: &str) -> String {
    let correction = method.space.map_or("None".into(), |space| format!("\"{:?}\"", space.correction).to_lowercase());
    let has_one_operator = method.space.is_none() && matches!(source, ProblemSource::Stencil(_));
    let meshes: Vec<_> =
        (0..=method.factors.len()).map(|level| if has_one_operator { 0 } else { method.mesh_of(level) }).collect();
    let own = vec![
        format!(
            "WINDOW = {}  # the steps that are solved at once",
            plan.windows(method.k()).next().map_or(1, |first| first.1)
        ),
        format!("MESHES = {meshes:?}  # which operator each level has"),
        format!("SPACE_CORRECTION = {correction}  # how coarser meshes enter: \"mgrit\", \"parareal\" or None"),
    ];
    let template = include_str!("pymgrit.py").replacen("# PROBLEM\n", &python_problem::functions(source, h), 1);
    filled(&template, &[settings(method, h, plan, link), own].concat())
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
