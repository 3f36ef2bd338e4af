//! The results of `pintscope bound` as JSON.

use super::tables::worst_cases;
use crate::forecast::answer::{Basis, Count, Instability, Run};
use crate::report::document::{number, object};
use crate::report::outcome::Outcome;
use crate::settings::checked::Settings;
use serde_json::Value;

fn run_fields(run: Option<Run>) -> [(&'static str, Value); 6] {
    let source = run.and_then(|run| match run.count {
        Count::Norms(_) => Some("norms"),
        Count::Measured(_) => Some("measurement"),
        Count::PowerOfNorm(_) => Some("one-cycle norm"),
        Count::Exactness(_) => Some("exactness"),
        Count::Overflow | Count::Rounding | Count::Beyond(_) | Count::Never => None,
    });
    [
        ("steps", run.map(|run| run.steps).into()),
        ("reaches_tolerance_in", run.and_then(|run| run.count.iterations()).into()),
        ("count_from", source.into()),
        ("growth", number(run.map(|run| run.growth))),
        ("growth_at_least", run.map(|run| run.grows_more).into()),
        ("solution_growth", number(run.map(|run| run.solution_growth))),
    ]
}

fn result(outcome: &Outcome, settings: &Settings) -> Value {
    let (method, forecast) = (&outcome.method, outcome.with_growing_modes.as_ref().unwrap_or(&outcome.forecast));
    let (phi, iterations) = (forecast.factor, Value::from(outcome.iterations.map(|count| count as u64)));
    let argmax = phi.map(|phi| phi.at).filter(|at| !at.is_nan());
    let mut data = object([
        ("k", if method.factors.len() == 1 { method.k().into() } else { method.hierarchy().into() }),
        ("relax", method.relaxation().into()),
        ("verdict", forecast.verdict.word().into()),
        ("basis", ["modes", "matrix", "measured"][forecast.basis as usize].into()),
        ("max", number(phi.map(|phi| phi.value))),
        ("argmax", number(argmax.map(|at| at.norm()))),
        ("argmax_z", argmax.map(|at| vec![number(at.re), number(at.im)]).into()),
        ("converges_below", number(phi.and_then(|phi| phi.converges_below))),
        ("limit_at_infinity", number(phi.and_then(|phi| phi.limit_at_infinity))),
        ("stable_below", number(forecast.stable_below())),
        ("z_max", number(outcome.plateau_end)),
        ("contracts_up_to", number(outcome.contracts_up_to)),
        ("iterations", iterations.clone()),
    ]);
    if outcome.with_growing_modes.is_some() {
        let verdict = outcome.forecast.verdict.word().into();
        data["decaying"] = object([("verdict", verdict), ("max", number(outcome.value())), ("iterations", iterations)]);
        data["iterations"] = Value::Null;
    }
    if settings.steps.is_some() || forecast.run.is_some() || forecast.basis == Basis::Measured {
        let norms = [
            ("lower", forecast.lower),
            ("upper", forecast.upper),
            ("exact", forecast.exact.map(|exact| exact.value)),
            ("exact_argmax", forecast.exact.map(|exact| exact.at.norm())),
            ("exact_of_cycles", outcome.of_cycles),
        ];
        for (key, value) in norms.map(|(key, value)| (key, number(value))).into_iter().chain(run_fields(forecast.run)) {
            data[key] = value;
        }
    }
    if let Some(Instability::BlowUp(growth)) = forecast.instability {
        data["solution_growth"] = number(growth);
    }
    data
}

/// `outcomes` are those of every pair.
pub fn data(settings: &Settings, outcomes: &[Outcome]) -> Value {
    let own = &outcomes[..settings.own().methods.len()];
    let results = |pair: &[Outcome]| pair.iter().map(|outcome| result(outcome, settings)).collect();
    let compared = |pair: &[Outcome]| {
        object([("schemes", settings.pairs[pair[0].pair].label.as_str().into()), ("results", results(pair))])
    };
    object([
        ("fine", settings.own().fine.label.as_str().into()),
        ("coarse", settings.own().coarse.label.as_str().into()),
        ("results", results(own)),
        ("worst", worst_cases(settings, own).iter().map(|outcome| result(outcome, settings)).collect()),
        ("compared", outcomes.chunks(own.len()).skip(1).map(compared).collect()),
        ("needs_steps", settings.lacks_steps().into()),
        ("link", settings.link().into()),
    ])
}
