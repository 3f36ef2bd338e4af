//! ParaDiag: its forecast against dense matrices and against its runs.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;

#[test]
fn the_reference_cases_hold() {
    let cases = data("reference/methods.json")["cases"].take();
    let cases: Vec<_> = cases.as_array().unwrap().iter().filter(|case| case["group"] == "paradiag").collect();
    assert_eq!(cases.len(), 4);
    for case in cases {
        let (study, count) = (from_flags(&case["flags"]), case["iterations"].as_u64().unwrap());
        let result = first_result(&study);
        assert_eq!(result["verdict"], case["verdict"]);
        assert!(["exact", "max"].iter().all(|key| is_close(&result[key], &case[key], 2e-3, 0.0)), "{case}: {result}");
        assert!((count..=count + 1).contains(&result["iterations"].as_u64().unwrap()), "{case}: {result}");
        assert!(run(Command::Simulate, &study)["iterations"].as_u64().unwrap() <= count);
    }
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(100) })]

    #[test]
    fn the_count_is_never_below_a_run(
        fine in select(&["backward-euler", "trapezoid", "sdirk22", "esdirk33", "gauss4", "radau-iia5", "erk4"][..]),
        problem in select(&["imag:0:40", "real:0:100", "advection-central&dx=1/16", "advection-inflow&dx=1/24", "diffusion-1d&dx=1/8"][..]),
        stepper in select(&["modes", "physical"][..]), initial in select(&["random", "zero"][..]),
        window in 2..80usize, windows in 1..3usize, alpha in -9.0..-0.6f64, digits in 3..11, dt in 0.001..0.01f64,
    ) {
        let stepper = if problem.contains("dx") && !problem.contains("inflow") { stepper } else { "auto" };
        let study = study(&format!(
            "method=paradiag&fine={fine}&spectrum={problem}&stepper={stepper}&initial={initial}&window={window}&steps={}&alpha={}&tol=1e-{digits}&dt={dt}",
            window * windows, 10f64.powf(alpha)
        ));
        let count = first_result(&study)["iterations"].as_u64();
        prop_assume!(count.is_some());
        let simulated = run(Command::Simulate, &study);
        prop_assert!(simulated["converged"] == true && simulated["iterations"].as_u64() <= count, "{count:?}: {simulated}");
    }
}

#[test]
fn rounding_at_a_small_alpha_shows_in_the_forecast_and_in_the_run() {
    let at =
        |alpha| study(&format!("method=paradiag&fine=trapezoid&spectrum=imag:0:1&steps=64&tol=1e-10&alpha={alpha}"));
    let first_gain = |alpha| {
        let run = run(Command::Simulate, &at(alpha));
        run["residuals"][0].as_f64().unwrap() / run["initial_residual"].as_f64().unwrap()
    };
    assert!(first_gain(1e-13) > 1e3 * first_gain(1e-8));
    assert!(first_result(&at(1e-13))["iterations"].as_u64() > first_result(&at(1e-8))["iterations"].as_u64());
    assert_eq!(first_result(&at(1e-17))["verdict"], "diverges");
}

#[test]
fn the_advice_offers_it_for_a_wave_with_the_numbers_that_it_then_has() {
    let wave = study("fine=gauss4&spectrum=imag:0:1&steps=1024&processors=128");
    assert!(summary(Command::Bound, &wave).contains("ParaDiag"));
    let offer = run(Command::Advise, &wave)["paradiag"].take();
    let applied = first_result(&follow(&offer));
    assert!(["iterations", "speedup"].iter().all(|key| is_close(&applied[key], &offer[key], 1e-12, 0.0)), "{offer}");
    assert!(offer["break_even"].as_f64() > Some(2.0));
}

#[test]
fn what_does_not_apply_is_named() {
    let error = |fields| try_run(Command::Bound, &study(fields)).unwrap_err();
    assert!(error("method=paradiag&equation=lorenz").contains("does not apply to an equation"));
    let mut with_k = study("method=paradiag&steps=32");
    with_k.set("k", "4").unwrap();
    assert!(run(Command::Bound, &with_k)["warnings"].to_string().contains("“k”"));
}
