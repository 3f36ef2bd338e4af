//! Users' eigenvalues and matrices.

use super::*;
use serde_json::json;
use std::f64::consts::PI;
use std::fmt::Write;

fn read(text: &str) -> Result<Value, String> {
    try_run(Command::Spectrum, &with_text("", "spectrum-text", text))
}

#[test]
fn every_sample_gives_its_eigenvalues() {
    for (name, expected) in data("inputs/spectra/expected.json").as_object().unwrap() {
        let found = read(&std::fs::read_to_string(format!("tests/data/inputs/spectra/{name}")).unwrap()).unwrap();
        assert!(is_same_set(&found["eigenvalues"], &expected["eigenvalues"]), "{name}: {found}");
    }
}

#[test]
fn other_members_of_the_families_are_read() {
    let pair = [
        "array([-1.5+2.j, -1.5-2.j,\n       -3. +0.j], dtype=complex128)",
        "[np.complex128(-1.5+2j), np.complex128(-1.5-2j), np.complex128(-3+0j)]",
        "lambda = [-1.5+2i; -1.5-2i; -3];",
        "ComplexF64[-1.5 + 2.0im, -1.5 - 2.0im, -3.0 + 0.0im]",
        "[1] -1.5+2i -1.5-2i\n[3] -3.0+0i",
        "Eigenvalues of the Jacobian, run 7\n\nRe;Im\n-1,5;2\n-1,5;-2\n-3;0\n",
        "index,imag,real\n0,2,-1.5\n1,-2,-1.5\n2,0,-3",
        ",0\n0,(-1.5+2j)\n1,(-1.5-2j)\n2,(-3+0j)",
        "{\"eigenvalues\": [[-1.5, 2], [-1.5, -2], [-3, 0]]}",
        "{\n  \"eigenvalues\": [\n    [-1.5, 2],\n    [-1.5, -2],\n    [-3, 0]\n  ]\n}",
        " ( -0.15D+01, 0.2D+01 ) ( -0.15D+01, -0.2D+01 )\n ( -0.3D+01, 0.0D+00 )",
        "−1.5 + 2i\r\n−1.5 − 2i\r\n−3\r\n",
        "Out[4]= {Complex[-1.5, 2.], -1.5 - 2*I, -3}",
        "ans =\n\n  Columns 1 through 2\n\n  -1.5000 + 2.0000i  -1.5000 - 2.0000i\n\n  Column 3\n\n  -3.0000 + 0.0000i",
        "A =\n  -1.5 2 0\n  -2 -1.5 0\n  0 0 -3",
        "A =\n\n   1.0e+01 *\n\n   (1,1)  -0.15\n   (2,1)  -0.2\n   (1,2)  0.2\n   (2,2)  -0.15\n   (3,3)  -0.3\n",
        "  Coords\tValues\n  (0, 0)\t-1.5\n  (0, 1)\t2.0\n  (1, 0)\t-2.0\n  (1, 1)\t-1.5\n  (2, 2)\t-3.0",
        "[-1.5 2 0; -2 -1.5 0; 0 0 -3]",
        "array([[-1.5,  2. ,  0. ],\n       [-2. , -1.5,  0. ],\n       [ 0. ,  0. , -3. ]])",
        "3×3 Matrix{Float64}:\n -1.5   2.0   0.0\n -2.0  -1.5   0.0\n  0.0   0.0  -3.0",
        "%%MatrixMarket matrix array complex general\n3 1\n-1.5 2\n-1.5 -2\n-3 0",
        "mode_a, -1.5, 2\nmode_b, -1.5, -2\nmode_c, -3, 0",
        "name\tvalue\tremark\nmode 1\t-1.5+2i\tslow\nmode 2\t-1.5-2i\tslow\nmode 3\t-3\tfast",
        "mode 1 -1.5 2\nmode 2 -1.5 -2\nmode 3 -3 0",
        "1 1 -1.5\n1 2 2\n2 1 -2\n2 2 -1.5\n3 3 -3",
        "Mat Object: J 2 MPI processes\n  type: mpiaij\nrow 0: (0, -1.5 + 2. i)  (2, 7.) \nrow 1: (1, -1.5 - 2. i) \nrow 2: (2, -3.)",
        "Mat Object: 1 MPI process\n  type: seqdense\n-1.5e+00 2.0e+00 0.0\n-2.0e+00 -1.5e+00 0.0\n0.0 0.0 -3.0",
        "# name: J\n# type: sparse matrix\n# nnz: 5\n# rows: 3\n# columns: 3\n1 1 -1.5\n2 1 -2\n1 2 2\n2 2 -1.5\n3 3 -3",
        "[[-1.5+2j, 1, 0], [0, -1.5-2j, 1j], [0, 0, -3]]",
        "1 -1.5 2\n2 -1.5 -2\n3 -3 0\n4 -3 0\n",
    ];
    for text in pair {
        let mut expected = json!([[-1.5, 2], [-1.5, -2], [-3, 0]]);
        expected.as_array_mut().unwrap().extend(text.contains("\n4 ").then(|| json!([-3, 0])));
        let found = read(text).map_err(|error| format!("{text}: {error}")).unwrap();
        assert!(is_same_set(&found["eigenvalues"], &expected), "{text}: {found}");
    }
    for text in [
        "0.5 2 30",
        "0.5,2,30",
        "0,5\n2\n30",
        "[ 0.5  2.\n 30. ]",
        "eigenvalue\n5e-1\n2\n3.E1",
        "%%MatrixMarket matrix array integer symmetric\n3 3\n0.5\n0\n0\n2\n0\n30",
    ] {
        assert!(is_same_set(&read(text).unwrap()["eigenvalues"], &json!([[0.5, 0], [2, 0], [30, 0]])), "{text}");
    }
}

#[test]
fn bad_data_gets_its_place_and_cause() {
    let banner = "%%MatrixMarket matrix coordinate real general\n";
    let texts = [
        "no numbers here".into(),
        "1\n2\nNaN".into(),
        "NaN\n1".into(),
        "1\n2x\n3".into(),
        "1 2 3\n4 5 6".into(),
        "1 2 3\n4 5\n6 7 8".into(),
        "[1, 2, ..., 9]".into(),
        "  (0, 0)\t2.0\n  :\t:\n  (99, 99)\t2.0".into(),
        "[1, 2".into(),
        "1e200".into(),
        "re,im\nn/a,0\n1,2".into(),
        "#DIV/0!\n1".into(),
        "(1.5)\n(2)".into(),
        "1\n".repeat(1_000_001),
        format!("{banner}2 3 1\n1 1 1"),
        format!("{banner}2 2 2\n1 1 1"),
        format!("{banner}2 2 1\n0 1 1"),
        format!("{banner}9999999999 9999999999 1\n1 1 1"),
        format!("{banner}5000 5000 1\n1 2 1"),
        banner.replace("real", "pattern"),
    ];
    insta::assert_snapshot!(
        texts
            .map(|text: String| format!(
                "{:?}\n  {}\n",
                text.chars().take(80).collect::<String>(),
                read(&text).expect_err(&text)
            ))
            .concat()
    );
}

#[test]
fn the_sign_is_noticed_stated_and_can_be_switched() {
    let run_with = |sign: &str| {
        run(
            Command::Bound,
            &with_text(&format!("fine=backward-euler&k=2&relax=F&sign={sign}"), "spectrum-text", "-1\n-5\n1e-16"),
        )
    };
    assert_near(&run_with("auto")["results"][0]["max"], 0.125, 1e-15);
    assert!(run_with("auto")["notes"].to_string().contains("taken as J"));
    assert_eq!(run_with("L")["results"][0]["verdict"], "unstable");
}

#[test]
fn a_matrix_that_is_not_normal_beats_the_bound_of_its_eigenvalues_but_not_its_own() {
    let rows: Vec<Vec<f64>> =
        (0..30).map(|i| (0..30).map(|j| f64::from(i == j) - f64::from(i == j + 1)).collect()).collect();
    let study = with_text("k=4&relax=F&steps=256&dt=0.5", "spectrum-text", &json!(rows).to_string());
    let (of_matrix, simulated) = (run(Command::Bound, &study), run(Command::Simulate, &study));
    assert!(of_matrix["notes"].to_string().contains("not normal") && simulated["stepper"] == "physical");
    assert!(simulated["rho"].as_f64() > bound("k=4&relax=F&steps=256&spectrum=point:0.5:0")["exact"].as_f64());
    assert!(simulated["rho"].as_f64() < of_matrix["results"][0]["growth"].as_f64());
}

#[test]
fn a_wave_equation_in_mixed_units_has_imaginary_eigenvalues() {
    let found = run(Command::Spectrum, &with_operator("", "wave-in-si-units.mtx"));
    assert!(found["notes"].to_string().contains("balanced") && found["warnings"] == json!([]));
    for xi in found["eigenvalues"].as_array().unwrap() {
        assert!(xi[0].as_f64().unwrap().abs() < 1e-11 * xi[1].as_f64().unwrap().abs(), "{xi}");
    }
}

fn tridiagonal(n: usize, diagonal: f64, beside: f64) -> String {
    let mut text = format!("%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n1 1 {diagonal}\n", 2 * n - 1);
    (2..=n).for_each(|i| write!(text, "{i} {i} {diagonal}\n{i} {} {beside}\n", i - 1).unwrap());
    text
}

#[test]
fn a_mass_matrix_gives_the_generalised_eigenvalues_densely_and_by_lanczos() {
    for n in [9, 3000] {
        let mut study = with_text("", "spectrum-text", &tridiagonal(n, 2.0, -1.0));
        study.set("mass-text", &tridiagonal(n, 4.0, 1.0)).unwrap();
        let found = run(Command::Spectrum, &study)["eigenvalues"].take();
        let exact =
            |j: usize| Some((PI * j as f64 / (n + 1) as f64).cos()).map(|cos| (1.0 - cos) / (2.0 + cos)).unwrap();
        assert!(
            is_close(&found[0][0], &exact(1).into(), 1e-6, 0.0)
                && is_close(&found.as_array().unwrap().last().unwrap()[0], &exact(n).into(), 1e-5, 0.0),
            "{n}"
        );
    }
}

#[test]
fn a_hundred_thousand_unknowns_get_their_interval() {
    let found = read(&tridiagonal(100_000, -2.0, 1.0)).unwrap();
    assert_eq!((&found["interval"], &found["sign"]), (&json!(true), &json!("J")));
    assert_near(&found["eigenvalues"][0][0], -4.0, 1e-5);
    assert!(is_close(&found["eigenvalues"][1][0], &(-(PI / 100_001.0).powi(2)).into(), 1e-4, 0.0), "{found}");
}

#[test]
fn a_million_eigenvalues_give_the_supremum_of_their_interval() {
    let text: String = (1..=1_000_000).map(|i| format!("{i}e-5\n")).collect();
    let found = run(Command::Bound, &with_text("k=4&relax=F&steps=512", "spectrum-text", &text))["results"][0].take();
    let whole = bound("k=4&relax=F&steps=512&spectrum=real:0:10");
    assert!(["max", "exact", "lower", "upper"].iter().all(|key| is_close(&found[key], &whole[key], 1e-9, 0.0)));
}

#[test]
fn the_beam_reaches_the_papers_largest_eigenvalue() {
    let found = run(Command::Spectrum, &study("spectrum=beam&dx=1/16"))["eigenvalues"].take();
    assert_near(&found.as_array().unwrap().last().unwrap()[0], 6144.0, 1e-9);
}
