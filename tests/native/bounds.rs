//! Verdicts, variants and bad settings.

use super::*;
use serde_json::json;

fn summary(fields: &str) -> String {
    run(Command::Bound, &study(fields))["summary"].as_str().unwrap().into()
}

#[test]
fn the_verdicts_read_well() {
    let studies = [
        "k=4&relax=F",
        "fine=trapezoid&k=4&relax=F",
        "fine=trapezoid&coarse=backward-euler&k=4&relax=F",
        "fine=esdirk33",
        "fine=erk4&coarse=backward-euler",
        "fine=erk2&k=4&relax=F&spectrum=real:0:1",
        "fine=erk2&spectrum=imag:0:1",
        "fine=trapezoid&k=4&relax=FCF&spectrum=real:0:6",
        "k=4&relax=F&spectrum=imag:0:0.1",
        "k=4&relax=F&spectrum=imag:0:0.1&steps=256",
        "k=4&relax=F&theta=0.5",
        "k=4&relax=F&spectrum=point:-0.1:1",
        "fine=trapezoid&k=2x2x2&relax=F&steps=256&spectrum=real:0:10",
    ];
    insta::assert_snapshot!(studies.map(|fields| format!("{fields}\n  {}\n", summary(fields))).concat());
}

#[test]
fn bad_settings_get_their_field_and_cause() {
    let bounds = [
        "k=1",
        "k=2.5",
        "k=",
        "k=4x1",
        "k=1048577",
        "k=8..2",
        "k=2..9999",
        "k=many",
        "relax=FC",
        "fine=sdirk2x",
        "fine=nonesuch",
        "fine=erk4:2",
        "fine=tr-bdf2:0",
        "coarse=exact",
        "fine-weights=embedded",
        "spectrum=real:5:1",
        "spectrum=real:-1:1",
        "spectrum=real:0:NaN",
        "spectrum=real:1",
        "spectrum=point:1",
        "spectrum=cube",
        "spectrum=wave&dx=1e-7",
        "spectrum=beam&dx=0",
        "dt=0",
        "dt=NaN",
        "tol=1",
        "tol=0",
        "steps=0",
        "steps=8",
        "k=2x2",
        "k=2x2&steps=100000000&spectrum=imag",
        "mixed-steps=3",
        "theta=-1",
        "cycle=W",
        "cycles=2",
        "focus=3:F",
        "compare=k:2",
        "compare=fine:x",
        "example=fig:none",
        "spectrum=pasted",
        "fine=pasted",
    ];
    let runs = [
        "steps=1000000000",
        "t-final=1&dt=0.1&steps=7",
        "levels=2&k=2x2&steps=64",
        "fine=erk4&spectrum=real:0:100",
        "fine=backward-euler&spectrum=point:-1:0",
        "max-iterations=0",
    ];
    let advice = ["processors=0", "tol=1", "steps=1", "steps=2000000", "fine-cost=-1"];
    let groups = [(Command::Bound, &bounds[..]), (Command::Simulate, &runs), (Command::Advise, &advice)];
    let entries = groups.iter().flat_map(|&(command, studies)| {
        studies
            .iter()
            .map(move |fields| format!("{fields}\n  {}\n", try_run(command, &study(fields)).expect_err(fields)))
    });
    insta::assert_snapshot!(entries.collect::<String>());
}

#[test]
fn an_unstable_fine_scheme_says_how_far_it_is_stable() {
    let result = bound("fine=forward-euler&coarse=backward-euler&spectrum=real:0:3");
    assert_eq!((&result["verdict"], &result["stable_below"]), (&json!("unstable"), &json!(2.0)));
    assert_eq!(bound("fine=forward-euler&coarse=backward-euler&spectrum=real:0:2&relax=F")["verdict"], "stalls");
    assert_eq!(bound("fine=erk4&coarse=backward-euler&spectrum=imag:0:2.8&k=2")["stable_below"], Value::Null);
}

#[test]
fn the_variants_have_their_known_values() {
    assert_near(
        &bound("fine=trapezoid&coarse=backward-euler&k=4&relax=F&mixed-steps=2&mixed=sdirk22")["max"],
        0.3044,
        5e-5,
    );
    assert!(is_close(
        &bound("fine=esdirk33&k=8&relax=F&theta=1,0")["max"],
        &bound("fine=esdirk33&k=8&relax=FCF")["max"],
        1e-12,
        0.0
    ));
    let slowed = bound("k=4&relax=F&theta=0.5");
    assert_eq!((&slowed["verdict"], &slowed["argmax"]), (&json!("stalls"), &json!(0.0)));
}

#[test]
fn the_exact_norm_of_a_billion_steps_is_the_factor() {
    let result = bound("k=2&relax=FCF&steps=2000000000");
    assert!(["lower", "upper", "exact"].iter().all(|key| is_close(&result[key], &result["max"], 1e-10, 0.0)));
}

#[test]
fn the_largest_factor_tends_to_the_exact_propagator() {
    assert!(is_close(
        &bound("fine=gauss4&coarse=sdirk22&k=1048576&relax=F&spectrum=real:0:1")["max"],
        &bound("fine=exact&coarse=sdirk22&k=2&relax=F")["max"],
        1e-9,
        0.0
    ));
}

#[test]
fn the_simulator_names_overflow_and_exactness() {
    let overflow = run(Command::Simulate, &study("fine=backward-euler&coarse=forward-euler&k=4&spectrum=real:0:100"));
    assert!(
        overflow["converged"] == false && overflow["summary"].as_str().unwrap().starts_with("Diverged to overflow")
    );
    let collapse = run(Command::Simulate, &study("fine=trapezoid&k=4&relax=F&steps=64&spectrum=point:0:1"));
    assert!(
        collapse["converged"] == true
            && collapse["by_exactness"] == true
            && collapse["summary"].as_str().unwrap().contains("exactness property")
    );
    let singular =
        with_text("fine=backward-euler&sign=L&stepper=physical&steps=16", "spectrum-text", "[[-1, 5], [0, 2]]");
    assert!(try_run(Command::Simulate, &singular).unwrap_err().contains("stage matrix is singular"));
}

#[test]
fn a_seed_fixes_a_run() {
    let residuals = |seed: u32| run(Command::Simulate, &study(&format!("seed={seed}&steps=101")))["residuals"].take();
    assert!(residuals(1) == residuals(1) && residuals(1) != residuals(2));
}
