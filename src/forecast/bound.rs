//! The part of a forecast that has a closed form: two levels on scalar modes. It takes a millisecond.

use super::answer::{Basis, Count, Forecast, Question, Run, power_count};
use super::stability::{growth_of_modes, unstable_modes};
use crate::bounds::metric::Metric;
use crate::bounds::supremum::{suprema, supremum};
use crate::error::{Error, Result};
use crate::mgrit::method::Method;
use crate::problem::spectrum::Spectrum;

/// Whole without steps, and provisional with them. None where there is no closed form.
pub fn forecast(method: &Method, question: Question<'_>) -> Result<Option<Forecast>> {
    match question.steps {
        Some(steps) => method.check_steps(steps)?,
        None if method.factors.len() > 1 => {
            let message = "more than two levels need a number of steps: no bound is known for any number of them";
            return Err(Error::of("steps", message));
        }
        None => {}
    }
    let spectrum = question.system.spectrum();
    Ok(match question.steps {
        _ if !question.system.is_modal() => None,
        None => {
            let decaying = spectrum.decaying_part().map(|part| Box::new(for_any_steps(method, &part)));
            Some(Forecast { decaying, ..for_any_steps(method, spectrum) })
        }
        Some(steps) => method.has_closed_form().then(|| over_steps(method, question, steps)),
    })
}

fn for_any_steps(method: &Method, spectrum: &Spectrum) -> Forecast {
    let factor = Some(supremum(method, Metric::Factor, spectrum));
    Forecast { factor, ..Forecast::new(Basis::Modes, unstable_modes(method, spectrum)) }.decided(method)
}

fn over_steps(method: &Method, question: Question<'_>, steps: usize) -> Forecast {
    let spectrum = question.system.spectrum();
    let metrics = [Metric::Factor, Metric::Exact(steps), Metric::Lower(steps), Metric::Upper(steps)];
    let [factor, exact, lower, upper] = suprema(method, metrics, spectrum);
    let [lower, upper] = [lower, upper].map(|bound| Some(bound.value).filter(|value| value.is_finite()));
    let instability = unstable_modes(method, spectrum);
    let run = instability.is_none().then(|| Run {
        steps,
        count: upper_count(method, steps, exact.value, question.tolerance),
        growth: exact.value,
        grows_more: exact.value > 1.0,
        measured_ratio: None,
        exactness: method.exact_after(steps),
        solution_growth: growth_of_modes(method, question.system, steps),
    });
    let (factor, exact, is_provisional) = (Some(factor), Some(exact), run.is_some());
    Forecast { factor, exact, lower, upper, run, is_provisional, ..Forecast::new(Basis::Modes, instability) }
        .decided(method)
}

/// The smaller of two counts that are never too few: by powers of the `norm` of one cycle, and by exactness.
pub(super) fn upper_count(method: &Method, steps: usize, norm: f64, tolerance: f64) -> Count {
    let exactness = method.exact_after(steps).unwrap_or(usize::MAX);
    match power_count(method, norm, tolerance) {
        Some(count) if count < exactness as f64 => Count::PowerOfNorm(count as usize),
        _ => Count::Exactness(exactness),
    }
}
