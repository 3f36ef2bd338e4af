//! The groups of `reference/runs.json`, which was computed with dense matrices, and the simulator on each of its cases.

use super::*;
use serde_json::json;

fn check_group(group: &str) {
    let cases = data("reference/runs.json")["cases"].take();
    let cases: Vec<_> = cases.as_array().unwrap().iter().filter(|case| case["group"] == group).collect();
    assert!(!cases.is_empty());
    for case in cases {
        let study = from_flags(&case["flags"]);
        let result = first_result(&study);
        assert_eq!(result["verdict"], case["verdict"], "{case}: {result}");
        if case.get("exact").is_some() {
            let one_more = case["iterations"].as_u64().map(|count| count + 1);
            assert!(
                is_close(&result["exact"], &case["exact"], 1e-3, 0.0)
                    && is_close(&result["growth"], &case["growth"], 0.02, 0.0)
                    && [&case["iterations"], &json!(one_more)].contains(&&result["reaches_tolerance_in"]),
                "{case}: {result}"
            );
            let shown = if case["verdict"] == "converges" { &result["reaches_tolerance_in"] } else { &Value::Null };
            assert_eq!(&result["iterations"], shown);
            let simulated = run(Command::Simulate, &study);
            let needed = simulated["iterations"].as_u64().filter(|_| simulated["converged"] == true);
            match result["reaches_tolerance_in"].as_u64() {
                Some(count) => {
                    assert!(count > 100 || needed.is_some_and(|needed| needed <= count), "{case}: {simulated}")
                }
                None => assert_eq!(needed, None, "{case}"),
            }
        }
    }
}

#[test]
fn levels() {
    check_group("levels");
}

#[test]
fn growing() {
    check_group("growing");
}

#[test]
fn matrices() {
    check_group("matrices");
}

#[test]
fn coarse_steps() {
    check_group("coarse-steps");
}

#[test]
fn coarse_operator() {
    check_group("coarse-operator");
}

#[test]
fn space() {
    check_group("space");
}

#[test]
fn propagators() {
    check_group("propagators");
}

#[test]
fn imex() {
    check_group("imex");
}
