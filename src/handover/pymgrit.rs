//! A complete PyMGRIT script. Only numbers and the percent-encoded link are put into it.

use crate::mgrit::{method::Method, simulate::Plan};
use crate::numeric::{Complex, approx::Approx, format::lossless};
use crate::scheme::Scheme;

/// A Python float.
fn float(x: f64) -> String {
    let text = lossless(x);
    if text.contains(['.', 'e']) { text } else { text + ".0" }
}

fn list(values: impl Iterator<Item = f64>) -> String {
    format!("[{}]", values.map(float).collect::<Vec<_>>().join(", "))
}

fn scheme(scheme: &Scheme) -> String {
    let row = |row: &Vec<Approx>| list(row.iter().map(|entry| entry.value));
    let stability = &scheme.stability;
    match scheme.tableau() {
        Some(tableau) => format!(
            "{{\n    \"A\": [\n        {},\n    ],\n    \"b\": {},\n}}",
            tableau.a.iter().map(row).collect::<Vec<_>>().join(",\n        "),
            row(&tableau.b)
        ),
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

/// `modes` are values of z = hξ.
pub fn script(method: &Method, modes: &[Complex], h: f64, plan: Plan, link: &str) -> String {
    let is_real = modes.iter().all(|z| z.im == 0.0);
    let eigenvalue = |z: &Complex| {
        if is_real { float(z.re / h) } else { format!("complex({}, {})", float(z.re / h), float(z.im / h)) }
    };
    let eigenvalues: String = modes
        .chunks(if is_real { 4 } else { 2 })
        .map(|line| format!("    {},\n", line.iter().map(eigenvalue).collect::<Vec<_>>().join(", ")))
        .collect();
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
        format!("C_WEIGHT = {}", float(method.c_weight)),
        format!("CYCLE = \"{:?}\"", method.shape),
        format!("TOLERANCE = {}  # relative to the first residual", float(plan.tolerance)),
        format!("MAX_ITERATIONS = {}", plan.max_iterations),
        format!("SEED = {}", plan.seed.map_or("None".into(), |seed| seed.to_string())),
        format!("EIGENVALUES = [\n{eigenvalues}]"),
    ]);
    include_str!("pymgrit.py").replacen("# SETTINGS", &lines.join("\n"), 1)
}
