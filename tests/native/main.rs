//! Tests through the public interface and the command line.
#![cfg(not(target_arch = "wasm32"))]

mod advice;
mod binary;
mod bounds;
mod coarse_grids;
mod command_line;
mod containers;
mod cores;
mod design;
mod equation_reading;
mod equations;
mod field;
mod figures;
mod forecast;
mod formats;
mod guesses;
mod handover;
mod hierarchies;
mod paper;
mod paradiag;
mod reading;
mod recommendation;
mod reference;
mod runs;
mod schemes;
mod shortcuts;
mod spectra;
mod stage_formulas;

use pintscope::{Command, Format, Study};
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

fn study(fields: &str) -> Study {
    Study::from_link(&format!("v=2&{fields}")).unwrap()
}

fn with_text(fields: &str, key: &str, text: &str) -> Study {
    let mut study = study(fields);
    study.set(key, text).unwrap();
    study
}

fn try_run(command: Command, study: &Study) -> Result<Value, String> {
    study
        .run(command, Format::Json)
        .map(|output| serde_json::from_str(&output.text).unwrap())
        .map_err(|error| error.to_string())
}

#[track_caller]
fn run(command: Command, study: &Study) -> Value {
    try_run(command, study).unwrap()
}

/// The first result of `bound`.
#[track_caller]
fn bound(fields: &str) -> Value {
    run(Command::Bound, &study(fields))["results"][0].take()
}

fn read_scheme(text: &str) -> Result<Value, String> {
    try_run(Command::Scheme, &with_text("", "fine-text", text))
}

fn data(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(format!("tests/data/{path}")).unwrap()).unwrap()
}

fn operator_file(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/data/inputs/operators/{name}")).unwrap()
}

fn with_operator(fields: &str, name: &str) -> Study {
    let mut study = study(fields);
    study.set_file("spectrum-text", &operator_file(name)).unwrap();
    study
}

/// A study from flags as the reference files list them. A value with a file's ending is a file of `inputs`.
fn from_flags(flags: &Value) -> Study {
    let mut study = Study::default();
    for (key, value) in flags.as_object().unwrap() {
        match value.as_str() {
            Some(file) if key == "equation" => study
                .set_file("equation-text", &std::fs::read(format!("tests/data/inputs/equations/{file}")).unwrap())
                .unwrap(),

            Some(file) if [".txt", ".mtx", ".npz"].iter().any(|ending| file.ends_with(ending)) => {
                study.set_file(&format!("{key}-text"), &operator_file(file)).unwrap()
            }
            text => study.set(key, &text.map_or(value.to_string(), String::from)).unwrap(),
        }
    }
    study
}

fn first_result(study: &Study) -> Value {
    run(Command::Bound, study)["results"][0].take()
}

fn summary(command: Command, study: &Study) -> String {
    run(command, study)["summary"].as_str().unwrap().into()
}

/// The study of an entry of the advice or of the mends.
fn follow(entry: &Value) -> Study {
    Study::from_link(entry["link"].as_str().unwrap()).unwrap()
}

/// Numbers within the tolerances, lists entry by entry, and anything else exactly.
fn is_close(found: &Value, expected: &Value, relative: f64, absolute: f64) -> bool {
    match (found, expected) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_close(a, b, relative, absolute))
        }
        _ => found
            .as_f64()
            .zip(expected.as_f64())
            .map_or(found == expected, |(a, b)| (a - b).abs() <= relative * b.abs() + absolute),
    }
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, absolute: f64) {
    assert!(is_close(found, &expected.into(), 0.0, absolute), "found {found}, expected {expected}");
}

fn is_same_set(found: &Value, expected: &Value) -> bool {
    let mut left = found.as_array().unwrap().clone();
    let mut take = |wanted| {
        left.iter().position(|value| is_close(value, wanted, 1e-12, 1e-11)).map(|at| left.remove(at)).is_some()
    };
    expected.as_array().unwrap().iter().all(&mut take) && left.is_empty()
}

fn with_file(fields: &str, key: &str, bytes: &[u8]) -> Result<Study, String> {
    let mut study = study(fields);
    study.set_file(key, bytes).map_err(|error| error.to_string())?;
    Ok(study)
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
