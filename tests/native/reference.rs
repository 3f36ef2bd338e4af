//! The reference values, each at the tolerance that its file states.

use super::*;

fn cases(file: &str) -> Vec<Value> {
    data(&format!("reference/{file}.json"))["cases"].as_array().unwrap().clone()
}

fn fields(case: &Value) -> String {
    let text = |key: &str| case[key].as_str().unwrap();
    let k = case["k"]
        .as_array()
        .map_or(case["k"].to_string(), |factors| factors.iter().map(Value::to_string).collect::<Vec<_>>().join("x"));
    let cycle = case
        .get("cycle")
        .map(|_| format!("&cycle={}&steps={}&c-weight={}", text("cycle"), case["steps"], case["c_weight"]));
    format!(
        "fine={}&coarse={}&k={k}&relax={}{}",
        text("fine"),
        text("coarse"),
        text("relax"),
        cycle.unwrap_or_default()
    )
}

fn at_point(case: &Value, more: &str) -> Value {
    bound(&format!("{}&spectrum=point:{}:{}{more}", fields(case), case["z"][0], case["z"][1]))
}

#[test]
fn suprema() {
    for case in cases("suprema") {
        let result = bound(&format!("{}&spectrum={}", fields(&case), case["spectrum"].as_str().unwrap()));
        for (key, tolerance) in
            [("verdict", 0.0), ("max", 1e-6), ("argmax", 1e-3), ("converges_below", 1e-6), ("limit_at_infinity", 1e-6)]
        {
            assert!(is_close(&result[key], &case[key], tolerance, 0.0), "{key} of {case}: {result}");
        }
    }
}

#[test]
fn points() {
    for case in cases("points") {
        assert!(is_close(&at_point(&case, "")["max"], &case["phi"], 1e-6, 0.0), "{case}");
    }
}

#[test]
fn norms() {
    for case in cases("norms") {
        let result = at_point(&case, "&cycles=3");
        let tolerance = if case["k"][1].is_null() { 1e-9 } else { 1e-3 };
        assert!(is_close(&result["exact"], &case["exact"], tolerance, 1e-14), "{case}: {result}");
        assert!(is_close(&result["exact_of_cycles"], &case["exact_3_iterations"], 1e-3, 1e-14), "{case}: {result}");
    }
}

#[test]
fn histories() {
    for case in cases("histories") {
        let study = with_text(
            &format!("{}&initial=zero&tol=0&max-iterations=5", fields(&case)),
            "spectrum-text",
            &case["z"].to_string(),
        );
        assert!(is_close(&run(Command::Simulate, &study)["residuals"], &case["residuals"], 1e-8, 1e-14), "{case}");
    }
}
