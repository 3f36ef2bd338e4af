//! Levels that differ in their relaxation and their mesh, and windows of linear problems.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(60) })]

    #[test]
    fn the_count_is_never_below_a_run_in_physical_space(
        fine in select(&["backward-euler", "sdirk22", "sdirk33"][..]), relax in select(&["F", "FCF"][..]),
        below in select(&["F", "FCF", "FCFCF"][..]), cycle in select(&["V", "F"][..]), k in select(&["2x2x2", "4x2x2", "4x4x2"][..]),
        meshes in select(&["1", "2x1x1", "1x2x1", "1x2x2", "2x2x2"][..]), window in select(&["", "64", "100"][..]),
        problem in select(&["diffusion-1d&dx=1/32", "diffusion-2d&dx=1/16", "advection-diffusion&diffusivity=0.3&dx=1/32"][..]),
        initial in select(&["random", "zero", "coarse"][..]), dt in 0.002..0.05f64,
    ) {
        let study = study(&format!(
            "fine={fine}&relax={relax}&coarse-relax={below}&cycle={cycle}&k={k}&space-coarsening={meshes}&window={window}&spectrum={problem}\
             &initial={initial}&dt={dt}&steps=256&tol=1e-6&stepper=physical&max-iterations=300"
        ));
        let count = first_result(&study)["reaches_tolerance_in"].as_u64();
        prop_assume!(count.is_some());
        let simulated = run(Command::Simulate, &study);
        prop_assert!(simulated["converged"] == true && simulated["iterations"].as_u64() <= count, "{count:?}: {simulated}");
    }
}

#[test]
fn a_window_is_judged_as_a_run_of_its_length_and_the_advice_searches_it() {
    let fields = "fine=sdirk33&k=4&relax=F&spectrum=imag:0:0.05";
    let [windowed, short] = ["steps=4096&window=256", "steps=256"].map(|time| bound(&format!("{fields}&{time}")));
    assert!(windowed["iterations"] == short["iterations"] && windowed["exact"] == short["exact"]);
    let advice = run(Command::Advise, &study("fine=sdirk33&spectrum=imag:0:0.05&steps=65536&processors=32"));
    let best = &advice["candidates"][0];
    assert_ne!(follow(best).get("window"), Some(""));
    assert!(is_close(&run(Command::Advise, &follow(best))["own"]["speedup"], &best["speedup"], 1e-9, 0.0));
}
