//! The headline against dense matrices, the simulator and XBraid.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;
use std::fmt::Write;

#[test]
fn the_speed_up_is_close_to_xbraids_and_hardly_ever_above() {
    for case in data("reference/xbraid.json")["cases"].as_array().unwrap() {
        let keys = ["fine", "coarse", "k", "relax", "cycle", "steps", "processors", "spectrum", "dt"];
        let own =
            run(Command::Advise, &from_flags(&keys.map(|key| (key, case[key].clone())).into_iter().collect()))["own"]
                .take();
        let ratio = own["speedup"].as_f64().unwrap() / case["speedup"].as_f64().unwrap();
        assert!((0.7..=1.1).contains(&ratio), "{ratio} times XBraid's: {case} against {own}");
    }
}

/// Convection and diffusion by upwind differences, with an inflow boundary.
fn convection(n: usize, diffusion: f64) -> String {
    let mut text = format!(
        "%%MatrixMarket matrix coordinate real general\n{n} {n} {}\n1 1 {}\n",
        3 * n - 2,
        1.0 + 2.0 * diffusion
    );
    for i in 2..=n {
        write!(
            text,
            "{i} {i} {}\n{i} {} {}\n{} {i} {}\n",
            1.0 + 2.0 * diffusion,
            i - 1,
            -1.0 - diffusion,
            i - 1,
            -diffusion
        )
        .unwrap();
    }
    text
}

#[track_caller]
fn assert_simulator_confirms(study: &Study, count: &Value) {
    let simulated = run(Command::Simulate, study);
    let (count, needed) = (count.as_f64().unwrap(), simulated["iterations"].as_f64().unwrap());
    assert!(
        simulated["converged"] == true && (needed..=1.4 * needed + 2.0).contains(&count),
        "{count} against {needed}: {}",
        study.link()
    );
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(150) })]

    #[test]
    fn the_headline_count_is_never_below_the_simulators_nor_far_above(
        fine in select(&["backward-euler", "sdirk22", "sdirk33", "esdirk33", "radau-iia5"][..]),
        coarse in select(&["backward-euler", "sdirk22", "sdirk33"][..]), relax in select(&["F", "FCF"][..]), cycle in select(&["V", "F"][..]),
        k in select(&["2", "4", "16", "4x2", "4x4x4", "2x2x2x2x2x2", "8x2x2", "3x5"][..]), steps in select(vec![256, 500, 1024]),
        kind in 0..8usize, share in 0.0..1.0f64,
    ) {
        let fields = format!("fine={fine}&coarse={coarse}&k={k}&relax={relax}&cycle={cycle}&steps={steps}&max-iterations=600");
        let study = match kind {
            0 => study(&format!("{fields}&spectrum=real:0:{}", 10f64.powf(3.0 * share - 1.0))),
            1 => study(&format!("{fields}&spectrum=diffusion-2d&dx=1/16&dt={}", 10f64.powf(-2.0 - 2.0 * share))),
            2 => study(&format!("{fields}&spectrum=imag:0:{}", 0.002 + 0.03 * share)),
            3 => study(&format!("{fields}&spectrum=advection-diffusion&diffusivity=0.02&dt={}", 0.001 + 0.005 * share)),
            4 => with_operator(&format!("{fields}&dt={}", 0.0005 + 0.003 * share), "growing.txt"),
            5 => study(&format!("{fields}&spectrum=advection-inflow&dx=1/24&dt={}", 0.002 + 0.02 * share)),
            6 => with_text(&format!("{fields}&dt={}", 0.05 + share), "spectrum-text", &convection(30, 0.5)),
            _ => with_text(&format!("{}&dt={}", fields.replace("1024", "128").replace("500", "192"), 0.05 + 0.3 * share), "spectrum-text", &convection(300, 1.0)),
        };
        let result = first_result(&study);
        prop_assume!(result["verdict"] == "converges");
        prop_assert_eq!(&result["basis"], ["modes", "matrix", "measured"][usize::from(kind > 4) + usize::from(kind > 6)]);
        assert_simulator_confirms(&study, &result["iterations"]);
    }
}

#[test]
fn a_hierarchy_over_a_million_steps_gets_an_answer() {
    for k in ["2x2", "4x4x4x4x4x4x4x4"] {
        let study =
            study(&format!("fine=backward-euler&k={k}&relax=F&steps=1000000&spectrum=diffusion-1d&dx=1/16&dt=1e-5"));
        let result = first_result(&study);
        assert!(result["verdict"] == "converges" && result["count_from"] == "norms", "{result}");
        // The worst guess is smooth over 10⁵ steps, and a random one has next to nothing of it. So the exact count on nine
        // levels, 25, is further above the run's 16 than in a shorter run.
        assert!(
            run(Command::Simulate, &study)["iterations"].as_u64().unwrap() <= result["iterations"].as_u64().unwrap()
        );
    }
}

#[test]
fn a_matrix_past_the_limit_for_eigenvalues_is_measured() {
    let study = with_text("k=4&relax=FCF&steps=256&dt=0.2", "spectrum-text", &convection(2000, 0.5));
    let result = first_result(&study);
    assert_eq!(
        [&result["verdict"], &result["basis"], &result["exact"]],
        [&json!("converges"), &json!("measured"), &Value::Null]
    );
    assert_simulator_confirms(&study, &result["iterations"]);
    let blown_up = with_text(
        "fine=erk4&coarse=backward-euler&k=4&relax=F&steps=256&dt=2.25",
        "spectrum-text",
        &convection(2000, 0.0),
    );
    assert_eq!(first_result(&blown_up)["verdict"], "unstable");
}

#[test]
fn the_factor_of_a_matrix_is_the_limit_of_its_norms() {
    for relax in ["F", "FCF"] {
        let fields = format!("k=4&relax={relax}&dt=0.04");
        let limit = first_result(&with_operator(&fields, "inflow-upwind.mtx"));
        let long = first_result(&with_operator(&format!("{fields}&steps=4096"), "inflow-upwind.mtx"));
        assert!(limit["basis"] == "matrix" && limit["max"].as_f64() > long["exact"].as_f64());
        assert!(is_close(&limit["max"], &long["exact"], 1e-3, 0.0), "{limit} against {long}");
    }
}

#[test]
fn a_mass_matrix_sets_the_norm_of_a_matrix_that_is_not_normal() {
    // With M = D² and K = D L D, the norms of M are the plain norms of L.
    let plain = with_text("k=4&relax=F&steps=64&dt=0.5", "spectrum-text", "[[1, 0], [-3, 2]]");
    let mut scaled = with_text("k=4&relax=F&steps=64&dt=0.5", "spectrum-text", "[[1, 0], [-300, 20000]]");
    scaled.set("mass-text", "[[1, 0], [0, 10000]]").unwrap();
    let [plain, scaled] = [plain, scaled].map(|study| first_result(&study));
    assert!(
        ["exact", "iterations", "max"].iter().all(|key| is_close(&plain[key], &scaled[key], 1e-6, 0.0)),
        "{plain} {scaled}"
    );
}

#[test]
fn a_scheme_given_by_its_stability_function_steps_a_matrix() {
    let fields = "coarse=backward-euler&k=4&relax=F&steps=128&dt=0.04";
    let by_tableau = with_operator(&format!("fine=gauss4&{fields}"), "inflow-upwind.mtx");
    let mut by_function = by_tableau.clone();
    by_function.set("fine-text", "R(z) = (1 + z/2 + z^2/12)/(1 - z/2 + z^2/12)").unwrap();
    assert!(is_close(&first_result(&by_function)["exact"], &first_result(&by_tableau)["exact"], 1e-10, 0.0));
    assert_simulator_confirms(&by_function, &first_result(&by_function)["iterations"]);
    let [exact, close] = ["exact", "gauss12"]
        .map(|fine| first_result(&with_operator(&format!("fine={fine}&{fields}"), "inflow-upwind.mtx")));
    assert!(is_close(&exact["exact"], &close["exact"], 1e-7, 0.0));
}

#[test]
fn the_advice_and_the_mends_hold_on_the_matrix_itself() {
    let advice = run(Command::Advise, &with_operator("dt=0.015&steps=1024", "inflow-upwind-long.mtx"));
    assert!(!advice["candidates"].as_array().unwrap().is_empty());
    for candidate in advice["candidates"].as_array().unwrap() {
        assert_eq!(first_result(&follow(candidate))["reaches_tolerance_in"], candidate["iterations"]);
        assert_simulator_confirms(&follow(candidate), &candidate["iterations"]);
    }
    for fields in ["fine=erk4&coarse=backward-euler&k=4&steps=512&dt=0.03515625", "k=12&steps=768&dt=0.015"] {
        let study = with_operator(&format!("{fields}&relax=F&max-iterations=1"), "inflow-upwind-long.mtx");
        let mends = run(Command::Advise, &study)["mends"].take();
        assert!(!mends.as_array().unwrap().is_empty(), "{fields}");
        for mend in mends.as_array().unwrap() {
            let mut mended = follow(mend);
            mended.set("max-iterations", "200").unwrap();
            assert_eq!(first_result(&mended)["iterations"], mend["iterations"]);
            assert_simulator_confirms(&mended, &mend["iterations"]);
        }
    }
}

#[test]
fn growing_modes_get_a_verdict_and_advice_with_steps_and_a_request_without() {
    let with_steps = with_operator("k=8&relax=F&steps=1000&dt=0.001", "growing.txt");
    assert_near(&first_result(&with_steps)["solution_growth"], 0.9f64.exp(), 1e-6);
    let advice = run(Command::Advise, &with_steps);
    assert_eq!(advice["own"]["iterations"], first_result(&with_steps)["iterations"]);
    assert_simulator_confirms(&follow(&advice["candidates"][0]), &advice["candidates"][0]["iterations"]);
    let without = run(Command::Bound, &with_operator("k=8&relax=F&dt=0.001", "growing.txt"));
    assert!(without["needs_steps"] == true && without["results"][0]["decaying"]["verdict"] == "converges");
    // The scheme's own growth is no physics.
    assert_eq!(bound("fine=erk4&coarse=backward-euler&k=2&steps=64&spectrum=point:-0.001:5")["verdict"], "unstable");
}

#[test]
fn a_run_without_meaning_reaches_nothing() {
    let blown_up = with_operator(
        "fine=erk4&coarse=backward-euler&k=4&relax=F&steps=512&dt=0.03515625&max-iterations=300",
        "inflow-upwind-long.mtx",
    );
    let huge = study("fine=gauss4&k=4&relax=FCF&steps=256&spectrum=point:-0.2:0");
    for study in [blown_up, huge] {
        let simulated = run(Command::Simulate, &study);
        assert!(
            simulated["converged"] == false
                && !simulated["summary"].as_str().unwrap().to_lowercase().contains("reached"),
            "{simulated}"
        );
        assert_eq!(first_result(&study)["reaches_tolerance_in"], Value::Null);
    }
}

#[test]
fn the_headlines_read_well() {
    let studies = [
        ("fine=backward-euler&k=2x2x2x2x2x2x2x2x2&relax=F&steps=1024", "heat.txt"),
        ("fine=trapezoid&k=2x2x2x2x2x2x2&relax=FCF&steps=256", "heat.txt"),
        ("steps=512", "heat.txt"),
        ("k=16&relax=F&steps=64", "heat.txt"),
        ("fine=backward-euler&coarse=forward-euler&k=4&relax=F&steps=4096", "heat.txt"),
        ("fine=erk4&coarse=backward-euler&k=4&relax=F&steps=512&dt=0.03515625", "inflow-upwind-long.mtx"),
        ("k=4,12&relax=F&steps=384&dt=0.04", "inflow-upwind.mtx"),
        ("k=4&relax=F&dt=0.04", "inflow-upwind.mtx"),
        ("k=4&relax=FCF&dt=1e-7", "wave-in-si-units.mtx"),
        ("k=8&relax=F&steps=1000&dt=0.001", "growing.txt"),
        ("k=8&relax=F&dt=0.001", "growing.txt"),
    ];
    let entry =
        |(fields, file)| format!("{file}, {fields}\n  {}\n", summary(Command::Bound, &with_operator(fields, file)));
    insta::assert_snapshot!(studies.map(entry).concat());
}
