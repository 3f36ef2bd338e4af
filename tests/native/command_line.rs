//! The binary: flags, files, standard input and exit statuses.

use super::*;
use std::io::Write;
use std::process::Stdio;

/// The exit status, standard output and standard error, run from a folder with none of our files.
fn pintscope(arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_pintscope"));
    let mut child = command
        .args(arguments)
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn json(arguments: &[&str], input: &str) -> Value {
    serde_json::from_str(&pintscope(&[arguments, &["--json"]].concat(), input).1).unwrap()
}

#[test]
fn a_link_repeats_a_run_from_standard_input_and_files() {
    let file = format!("{}/eigenvalues.txt", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(
        &file,
        [0xfeff].into_iter().chain("-1\r\n-3\r\n".encode_utf16()).flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    let first = json(&["bound", "--fine", "-", "--spectrum", &file, "-k", "2", "--relax", "F"], "1 | 1\n--+--\n | 1");
    assert_near(&first["results"][0]["max"], 0.125, 1e-15);
    assert_eq!(
        json(&["bound", "--link", &format!("https://example.org/x/{}", first["link"].as_str().unwrap())], ""),
        first
    );
    assert_eq!(json(&["spectrum", &file], "")["eigenvalues"][1][0], -3.0);
}

#[test]
fn infinity_is_a_word_and_what_does_not_apply_is_null() {
    let results = json(&["bound", "--fine", "trapezoid", "-k", "2", "--relax", "F"], "")["results"].take();
    assert!(results[0]["max"] == "inf" && results[0]["iterations"].is_null());
    assert_eq!(json(&["scheme", "erk4"], "")["r_infinity"], "inf");
}

#[test]
fn the_exit_status_tells_a_missed_requirement_from_bad_input() {
    let status = |arguments: &[&str]| pintscope(&[&["bound"], arguments].concat(), "").0;
    assert_eq!(
        [
            status(&["--require", "0.3"]),
            status(&["--require", "0.27"]),
            status(&["--fine", "trapezoid"]),
            status(&["--bogus"])
        ],
        [0, 1, 0, 2]
    );
    for arguments in [
        &["bound", "-k", "1"][..],
        &["scheme", "missing.txt"],
        &["spectrum", "real:2:1"],
        &["bound", "--link", "#v=1&zz=1"],
        &["advise", "--processors", "-3"],
    ] {
        let (status, output, error) = pintscope(arguments, "");
        assert!(status == 2 && output.is_empty() && error.starts_with("error: "), "{arguments:?}");
    }
}

#[test]
fn the_text_is_readable() {
    let runs = [
        &["bound", "--fine", "trapezoid", "-k", "4", "--spectrum", "real:0:12"][..],
        &["scheme", "sdirk22"],
        &["simulate", "-k", "4", "--relax", "FCF", "--steps", "256", "--tol", "1e-6"],
    ];
    insta::assert_snapshot!(runs.map(|arguments| pintscope(arguments, "").1).join("\n"));
}
