//! Advice, checked by the simulator and by PyMGRIT.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;

fn spectra() -> impl Strategy<Value = (String, bool)> {
    prop_oneof![
        (-1.0..2.5f64).prop_map(|exponent| (format!("real:0:{}", 10f64.powf(exponent)), true)),
        (-4.0..-2.0f64).prop_map(|exponent| (format!("diffusion-1d&dt={}", 10f64.powf(exponent)), true)),
        (0.005..0.2f64).prop_map(|high| (format!("imag:0:{high}"), false)),
        (0.001..0.02f64, select(&["advection-upwind", "advection-diffusion&diffusivity=0.01"][..]))
            .prop_map(|(dt, model)| (format!("{model}&dt={dt}"), false)),
    ]
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(24) })]

    #[test]
    fn the_simulator_confirms_every_candidate(
        (spectrum, is_real) in spectra(), fine in select(&["backward-euler", "sdirk22", "esdirk33", "trapezoid", "radau-iia5"][..]),
        steps in select(vec![256, 600, 1024]), processors in select(vec![16, 64, 200]), tolerance in select(&["1e-5", "1e-8", "1e-10"][..]),
    ) {
        let advice = run(Command::Advise, &study(&format!("fine={fine}&spectrum={spectrum}&steps={steps}&processors={processors}&tol={tolerance}")));
        let candidates = advice["candidates"].as_array().unwrap();
        prop_assert!(!candidates.is_empty() && candidates.is_sorted_by(|a, b| a["speedup"].as_f64() >= b["speedup"].as_f64()));
        for candidate in candidates {
            let simulated = run(Command::Simulate, &follow(candidate));
            let (predicted, needed) = (candidate["iterations"].as_f64().unwrap(), simulated["iterations"].as_f64().unwrap());
            prop_assert!(simulated["converged"] == true && needed <= predicted, "{candidate} took {needed}");
            prop_assert!(!is_real || predicted <= (1.25 * needed).max(needed + 2.0), "{candidate} took {needed}");
        }
    }
}

#[test]
fn a_wave_problem_is_told_that_nothing_helps() {
    let advice = run(Command::Advise, &study("fine=trapezoid&spectrum=wave&dt=1/64&steps=1024"));
    assert!(
        advice["beats_sequential"] == false
            && advice["summary"].as_str().unwrap().starts_with("No Parareal or MGRIT beats sequential")
    );
}

#[test]
fn rows_that_differ_only_in_name_are_merged() {
    let rows = run(Command::Advise, &study("fine=sdirk22&steps=512&processors=32"))["candidates"].take();
    let shapes: Vec<_> = rows
        .as_array()
        .unwrap()
        .iter()
        .map(|row| ["k", "relax", "c_weight", "iterations", "speedup"].map(|key| &row[key]))
        .collect();
    assert!(shapes.iter().enumerate().all(|(i, shape)| !shapes[..i].contains(shape)));
    let own = run(Command::Advise, &study("fine=sdirk22&steps=512&processors=32&only=own"))["candidates"][0].take();
    assert!(own["coarse"] == "sdirk22" && own["same_as"].to_string().contains("TR-BDF2"), "{own}");
}

/// "Will Parareal work with my ESDIRK, and with which k?"
#[test]
fn the_first_answer_is_about_the_users_own_scheme() {
    let tableau = study("fine=kvaerno3").run(Command::Scheme, Format::Export("text")).unwrap().text;
    let pasted = |fields: &str| with_text(&format!("relax=F&{fields}"), "fine-text", &tableau);
    let advice = run(Command::Advise, &pasted(""));
    let [own, familiar] = [0, 1].map(|i| &advice["answers"][i]);
    assert!(own["name"] == "Pasted scheme" && own["relax"] == "F" && !own["k"].to_string().contains('x'), "{own}");
    assert!(
        !familiar["to_write"].to_string().contains("coupled")
            && familiar["speedup"].as_f64() >= own["speedup"].as_f64()
    );
    assert!(advice["mends"] == serde_json::json!([]) && !advice["summary"].to_string().contains("Your own choice"));
    for k in [8, 16, 32, 64, 128] {
        let other = run(Command::Advise, &pasted(&format!("k={k}&only=own,two-level,F")));
        assert!(other["own"]["speedup"].as_f64().unwrap() * 0.96 <= own["speedup"].as_f64().unwrap(), "k = {k}");
        assert!(
            other["candidates"]
                .as_array()
                .unwrap()
                .iter()
                .all(|row| row["relax"] == "F" && row["name"] == "Pasted scheme")
        );
    }
}

#[test]
fn a_method_that_crawls_gets_mends() {
    let crawling = study("fine=sdirk23&k=2&relax=F&spectrum=real:0:4.2&processors=2&max-iterations=1&steps=4096");
    let (before, mends) = (first_result(&crawling), run(Command::Advise, &crawling)["mends"].take());
    assert!(before["verdict"] == "converges" && before["iterations"].as_u64() > Some(50), "{before}");
    assert!(mends[0]["iterations"].as_u64().is_some_and(|count| count < 50), "{mends}");
}

#[test]
fn every_mend_converges_with_the_factor_it_promises() {
    for fields in [
        "fine=trapezoid",
        "fine=trapezoid&spectrum=real:0:12",
        "fine=esdirk33",
        "fine=erk4&spectrum=diffusion-1d&dt=0.001",
        "spectrum=imag:0:0.3",
        "theta=0.5",
    ] {
        let mends =
            run(Command::Advise, &study(&format!("{fields}&k=4&relax=F&processors=2&max-iterations=1")))["mends"]
                .take();
        assert!((1..=3).contains(&mends.as_array().unwrap().len()), "{fields}");
        for mend in mends.as_array().unwrap() {
            let (before, after) = (study(fields), follow(mend));
            let result = run(Command::Bound, &after)["results"][0].take();
            assert!(
                result["verdict"] == "converges"
                    && is_close(result.get("exact").unwrap_or(&result["max"]), &mend["factor"], 1e-9, 0.0),
                "{mend}"
            );
            assert_eq!(
                mend["alters_solution"],
                ["fine", "dt", "mixed-steps"].iter().any(|key| before.get(key) != after.get(key))
            );
        }
    }
}

#[test]
fn the_code_says_what_a_solver_cannot_do() {
    let export = |id| {
        study("fine=trapezoid&coarse=backward-euler&k=4x2&relax=F&steps=256&cycle=F&mixed-steps=1&correction-weight=0.9&theta=1,0.5").run(Command::Advise, Format::Export(id)).unwrap().text
    };
    assert_eq!(export("pymgrit").matches("# NOTE: PyMGRIT cannot").count(), 2);
    insta::assert_snapshot!(export("xbraid"));
    let table = |id| study("fine=sdirk23&k=2,16").run(Command::Bound, Format::Export(id)).unwrap().text;
    insta::assert_snapshot!("tables", table("latex") + &table("markdown"));
}
