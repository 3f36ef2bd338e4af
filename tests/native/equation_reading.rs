//! The reader of equations: each way to write one gives the same run, and each mistake a message at its place.

use super::*;
use proptest::prelude::*;

fn simulate(text: &str) -> Result<Value, String> {
    try_run(Command::Simulate, &with_text("t-final=0.25&steps=8&k=2&relax=F&max-iterations=1", "equation-text", text))
}

/// The texts of a file, which lines of three dashes part.
fn texts(file: &str) -> Vec<String> {
    std::fs::read_to_string(format!("tests/data/equations/{file}"))
        .unwrap()
        .split("\n---\n")
        .map(String::from)
        .collect()
}

#[test]
fn every_spelling_of_an_equation_gives_the_same_run() {
    let mut faults = Vec::new();
    for file in ["lorenz.txt", "oscillator.txt", "burgers.txt"] {
        let all = texts(file);
        let expected = simulate(&all[0]).unwrap();
        for text in &all[1..] {
            match simulate(text) {
                Ok(found)
                    if is_close(&found["final_state"], &expected["final_state"], 1e-11, 1e-13)
                        && found["warnings"] == expected["warnings"] => {}
                Ok(found) => faults.push(format!("{text}\n=> {} {}", found["final_state"][0], found["warnings"])),
                Err(error) => faults.push(format!("{text}\n=> {error}")),
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_mistake_is_named_at_its_place() {
    let answer = |text: &String| {
        format!("{text}\n=> {}\n", simulate(text).map_or_else(|error| error, |found| found["warnings"].to_string()))
    };
    insta::assert_snapshot!(texts("mistakes.txt").iter().map(answer).collect::<Vec<_>>().join("\n"));
}

#[test]
fn a_text_past_a_limit_is_refused_at_once() {
    let doubling: String = (0..60).map(|i| format!("    a{} = a{i} * a{i} + a{i}\n", i + 1)).collect();
    let cases = [
        (format!("x' = 1{}", " + x".repeat(20_000)), "64 kB"),
        (format!("x' = {}x{}\nx(0) = 1", "(".repeat(5000), ")".repeat(5000)), "nested"),
        ("u_t = u_xx\nx in [0, 1], 30000 cells, periodic\nu(x, 0) = 1".into(), "20000 is the limit"),
    ];
    for (text, limit) in cases {
        assert!(simulate(&text).unwrap_err().contains(limit), "{limit}");
    }
    // Written out, its formula would have 3⁶⁰ terms.
    let program = format!("def f(t, y):\n    a0 = y[0]\n{doubling}    return [a60]\ny0 = [0.0]");
    assert!(
        simulate(&program).is_ok_and(|found| found["final_state"][0] == 0.0)
            || simulate(&program).unwrap_err().contains("limit")
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_text_panics_the_reader(pick in any::<prop::sample::Index>(), edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[-+*/^=_'(),:;.@ \n\\[\\]{}\\\\xytu0-9]{0,2}|def |end|_xx|∂|\\\\frac"), 1..4)) {
        let all = ["lorenz.txt", "oscillator.txt", "burgers.txt", "mistakes.txt"].map(texts).concat();
        let mut text: Vec<char> = pick.get(&all).chars().collect();
        for (at, cut, inserted) in edits {
            let at = at.index(text.len() + 1);
            text.splice(at..text.len().min(at + cut), inserted.chars());
        }
        let text: String = text.into_iter().collect();
        let outcome = try_run(Command::Advise, &with_text("processors=0", "equation-text", &text));
        // The processors end the work as soon as the text has been read.
        prop_assert!(outcome.is_err_and(|error| ["equation", "processors", "t-final", "dt", "steps"].iter().any(|field| error.starts_with(field))));
    }
}
