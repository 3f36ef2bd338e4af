//! A SciPy script that runs ParaDiag.

use super::pymgrit::{filled, halves, list};
use super::{python::float, python_problem, source::ProblemSource};
use crate::mgrit::simulate::{Guess, Plan};
use crate::paradiag::ParaDiag;

/// None for the exact exponential, which has no solves.
pub fn script(iteration: &ParaDiag, source: &ProblemSource, h: f64, plan: Plan, link: &str) -> Option<String> {
    let stability = &iteration.scheme.stability;
    let settings = [
        format!("# The study: {link}"),
        format!("FINE = {{\n{}}}", halves(&iteration.scheme.stepping_tableau()?, "")),
        format!("NUMERATOR = {}  # of its stability function R = P/Q", list(stability.numerator().iter().copied())),
        format!("DENOMINATOR = {}", list(stability.denominator().iter().copied())),
        format!("ALPHA = {}", float(iteration.alpha)),
        format!("DT = {}", float(h)),
        format!("STEPS = {}", plan.all_steps),
        format!("WINDOW = {}  # the steps that are solved at once", plan.steps),
        format!("TOLERANCE = {}  # relative to the first residual", float(plan.tolerance)),
        format!("MAX_ITERATIONS = {}", plan.max_iterations),
        format!("SEED = {}", if let Guess::Random(seed) = plan.guess { seed.to_string() } else { "None".into() }),
        format!(
            "HOLDS_START = {}  # 1 guesses the initial value at every step, and 0 guesses zero",
            u8::from(plan.guess == Guess::Coarse)
        ),
    ];
    let template = include_str!("paradiag.py").replacen("# PROBLEM\n", &python_problem::functions(source, h), 1);
    Some(filled(&template, &settings))
}
