//! Nothing that the user gave vanishes, and nothing is assumed unseen.

use super::*;
use pintscope::Field;
use serde_json::json;

fn warnings(command: Command, study: &Study) -> String {
    run(command, study)["warnings"].to_string()
}

/// A value for each field that is not its default, and that a plain study accepts.
fn other_value(key: &str) -> &'static str {
    let values = "fine=sdirk33 fine-weights=embedded coarse=backward-euler coarse-weights=embedded k=8 levels=3 relax=FCFCF \
        spectrum=real:0:3 variable=K sign=J dx=1/8 diffusivity=3 speed=2 dt=0.02 steps=128 t-final=2 tol=1e-4 cycle=F c-weight=1.2 \
        correction-weight=0.9 theta=0.9 mixed-steps=1 mixed=backward-euler coarse-steps=2 explicit=point:0:0.1 space-coarsening=2 \
        space-correction=parareal compare=fine:sdirk33 cycles=2 require=0.001 focus=32:FCF initial=coarse seed=5 max-iterations=2 \
        stepper=physical modes=1 processors=4 fine-cost=7 coarse-cost=9 comm-cost=2 schedule=blocking only=F solves=1 poles=any \
        method=paradiag alpha=0.1 coarse-relax=FCF window=64 show=levels nc=8 watch=0.3 zoom=map:0:1:0:1";
    let value = values.split_whitespace().find_map(|entry| entry.strip_prefix(key)?.strip_prefix('='));
    match key {
        "fine-text" | "coarse-text" | "mixed-text" => "A = [[0.6]]\nb = [1]",
        "equation-text" => "x' = -x\nx(0) = 1",
        _ if key.ends_with("-text") => "[[2, 0], [0, 3]]",
        _ => value.unwrap_or_default(),
    }
}

#[test]
fn every_field_changes_the_result_or_is_named() {
    let base = "fine=kencarp3&k=32&relax=F,FCF&steps=4096&dt=0.001";
    let problems = [
        study(&format!("{base}&spectrum=real:0:50")),
        study(&format!("{base}&spectrum=diffusion-1d&dx=1/4")),
        with_text(base, "spectrum-text", "[[30, 0], [0, 50]]"),
    ];
    // These stand for a file, which is set through its text, or only say how the page opens.
    let untested =
        |key: &str| Study::default().get(&format!("{key}-text")).is_some() || ["view", "example"].contains(&key);
    let outcome = |command, study: &Study| {
        let mut result = try_run(command, study).ok()?;
        result.as_object_mut().unwrap().remove("link");
        Some(result)
    };
    for (problem, command) in
        problems.iter().flat_map(|problem| [Command::Bound, Command::Simulate].map(|command| (problem, command)))
    {
        let before = outcome(command, problem).unwrap();
        assert_eq!(before["warnings"], json!([]));
        for key in Field::all().iter().map(Field::key) {
            assert!(untested(key) || !other_value(key).is_empty(), "{key} needs a value here");
            let mut changed = problem.clone();
            changed.set(key, other_value(key)).unwrap();
            // A refusal loses nothing either.
            let Some(mut after) = outcome(command, &changed).filter(|_| !other_value(key).is_empty()) else { continue };
            let is_named =
                after["warnings"].take().to_string().contains(&format!("“{}”", key.trim_end_matches("-text")));
            after["warnings"] = json!([]);
            assert!(is_named != (after != before), "{key} in {command:?} of {}: {}", problem.link(), after["summary"]);
        }
    }
}

#[test]
fn a_field_that_has_no_effect_is_named() {
    let cases = [
        (Command::Bound, "t-final=4&steps=64&dt=1", "“dt”"),
        (Command::Bound, "mixed=sdirk22", "“mixed”"),
        (Command::Bound, "relax=F&c-weight=1.3", "“c-weight”"),
        (Command::Design, "k=4&relax=FCF&solves=1&coarse-steps=2&c-weight=1.3", "“c-weight” and “coarse-steps”"),
    ];
    for (command, fields, names) in cases {
        assert!(warnings(command, &study(fields)).contains(names), "{fields}");
    }
    assert_eq!(warnings(Command::Bound, &study("t-final=4&steps=64")), "[]");
    assert_eq!(warnings(Command::Bound, &Study::from_link("v=1&k=4").unwrap()), "[]");
    let export = study("k=4&dx=0.1").run(Command::Advise, Format::Export("xbraid")).unwrap();
    assert!(export.warnings.concat().contains("“dx”"));
}

#[test]
fn a_mass_matrix_comes_from_the_same_file_or_is_named() {
    let bytes = std::fs::read("tests/data/inputs/containers/stiffness-and-mass.mat").unwrap();
    let both = run(Command::Spectrum, &with_file("variable=K,mass:M", "spectrum-text", &bytes).unwrap());
    assert_near(&both["eigenvalues"][0][0], 9.997080656247174, 1e-10);
    assert_eq!(both["warnings"], json!([]));
    assert!(
        warnings(Command::Bound, &with_file("variable=K", "spectrum-text", &bytes).unwrap())
            .contains("“M”, which looks like a mass matrix")
    );
}

#[test]
fn a_name_counts_towards_the_sign() {
    let read = |fields, text| run(Command::Spectrum, &with_text(fields, "spectrum-text", text));
    let signs = [
        "J = [[2,1],[-3,-1]]",
        "jacobian = [[2,1],[-3,-1]]",
        "A = [[2,1],[-3,-1]]",
        "K = [[-2,-1],[3,1]]",
        "A = [[-2,-1],[3,1]]",
    ];
    assert_eq!(signs.map(|text| read("", text)["sign"].take()), ["J", "J", "L", "L", "J"]);
    assert!(read("", signs[0])["warnings"].to_string().contains("named “J”"));
    assert_eq!(read("sign=L", signs[0])["sign"], "L");
}

#[test]
fn a_name_with_two_meanings_says_so_and_both_are_there() {
    assert!(warnings(Command::Bound, &study("fine=Kvaerno4")).contains("kvaerno4-sundials"));
    let verdicts =
        ["Kvaerno4", "kvaerno4-sundials"].map(|name| bound(&format!("fine={name}&k=4&relax=F"))["verdict"].take());
    assert_eq!(verdicts, ["converges", "diverges"]);
    assert!(warnings(Command::Bound, &study("fine=SDIRK2")).contains("sdirk212"));
    assert_eq!(warnings(Command::Bound, &study("fine=sdirk22")), "[]");
}

#[test]
fn advice_with_measured_costs_gives_its_speed_up_once_applied() {
    let advice =
        run(Command::Advise, &study("fine=sdirk33&fine-cost=3&coarse-cost=3&steps=512&processors=64&only=two-level"));
    for answer in advice["answers"].as_array().unwrap() {
        let applied = run(Command::Advise, &follow(answer));
        assert!(is_close(&applied["own"]["speedup"], &answer["speedup"], 1e-9, 0.0), "{answer}");
    }
}
