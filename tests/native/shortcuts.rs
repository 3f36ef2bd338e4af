//! The forecast's shortcuts, on matrices that could fool them. Every run here is in physical space.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;

type Entries = Vec<(usize, usize, f64)>;

fn market(n: usize, entries: &Entries) -> String {
    let lines: String = entries.iter().map(|(i, j, value)| format!("{} {} {value:e}\n", i + 1, j + 1)).collect();
    format!("%%MatrixMarket matrix coordinate real general\n{n} {n} {}\n{lines}", entries.len())
}

/// On the unknowns `first`, `first + stride` and so on.
fn band(n: usize, first: usize, stride: usize, [left, centre, right]: [f64; 3]) -> Entries {
    let at = |i: usize| first + stride * i;
    let sides = (1..n).flat_map(|i| [(at(i), at(i - 1), left), (at(i - 1), at(i), right)]);
    (0..n).map(|i| (at(i), at(i), centre)).chain(sides).collect()
}

const INFLOW: [f64; 3] = [-1.0, 1.0, 0.0];

fn heat(scale: f64) -> [f64; 3] {
    [-scale, 2.0 * scale, -scale]
}

fn with_pair(fields: &str, n: usize, stiffness: &Entries, mass: &Entries) -> Study {
    let mut study = with_text(fields, "spectrum-text", &market(n, stiffness));
    if !mass.is_empty() {
        study.set("mass-text", &market(n, mass)).unwrap();
    }
    study
}

fn needed(study: &Study, guess: &str) -> u64 {
    let mut study = study.clone();
    for (key, value) in [("stepper", "physical"), ("initial", guess), ("max-iterations", "400")] {
        study.set(key, value).unwrap();
    }
    let run = run(Command::Simulate, &study);
    assert_eq!(run["converged"], true, "{}: {}", run["summary"], study.link());
    run["iterations"].as_u64().unwrap()
}

#[track_caller]
fn assert_no_run_needs_more(study: &Study, count: &Value) {
    for guess in ["random", "zero", "coarse"] {
        let needed = needed(study, guess);
        assert!(Some(needed) <= count.as_u64(), "{needed} from the {guess} guess, above {count}: {}", study.link());
    }
}

fn check_group(group: &str) {
    let cases = data("reference/methods.json")["cases"].take();
    let cases: Vec<_> = cases.as_array().unwrap().iter().filter(|case| case["group"] == group).collect();
    assert!(!cases.is_empty());
    for case in cases {
        let result = first_result(&from_flags(&case["flags"]));
        if let Some(count) = case["iterations"].as_u64() {
            assert!(
                is_close(&result["exact"], &case["exact"], 2e-3, 0.0)
                    && (Some(count)..=Some(count + 1)).contains(&result["iterations"].as_u64()),
                "{case}: {result}"
            );
            assert_eq!(
                run(Command::Simulate, &from_flags(&case["flags"]))["iterations"]
                    .as_u64()
                    .map(|needed| needed <= count),
                Some(true),
                "{case}"
            );
        } else if case["verdict"].is_null() {
            let allowed = case["at_least"].as_u64()..=case["at_most"].as_u64();
            assert!(allowed.contains(&result["reaches_tolerance_in"].as_u64()), "{case}: {result}");
        } else {
            assert!(
                result["verdict"] == case["verdict"] && is_close(&result["max"], &case["max"], 2e-3, 0.0),
                "{case}: {result}"
            );
        }
    }
}

#[test]
fn stiff_matrices() {
    check_group("stiff-matrices");
}

#[test]
fn large_matrices() {
    check_group("large-matrices");
}

#[test]
fn coarse_levels_with_their_own_relaxation() {
    check_group("coarse-relax");
}

#[test]
fn meshes_on_several_levels() {
    check_group("meshes");
}

#[test]
fn singular_mass() {
    check_group("singular-mass");
}

/// The size, K and M of one kind of problem. `stiff` is the scale of its stiff part.
fn problem(kind: usize, stiff: f64) -> (usize, Entries, Entries) {
    let ones = |range: std::ops::Range<usize>| range.map(|i| (i, i, 1.0)).collect::<Entries>();
    match kind {
        0 => (20, [band(20, 0, 1, INFLOW), vec![(0, 0, stiff)]].concat(), vec![]),
        1 => (24, [band(6, 0, 1, heat(stiff)), band(18, 6, 1, INFLOW)].concat(), vec![]),
        // Two species that are carried along, and turn into each other.
        2 => {
            let rate = stiff.sqrt();
            let reaction = (0..12).flat_map(|i| band(2, 2 * i, 1, [-rate, rate, -rate]));
            (24, [band(12, 0, 2, INFLOW), band(12, 1, 2, INFLOW), reaction.collect()].concat(), vec![])
        }
        3 => (
            20,
            [band(20, 0, 1, heat(1.0)), vec![(0, 0, stiff), (19, 19, stiff)]].concat(),
            band(20, 0, 1, [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0]),
        ),
        // The stiff part is made by small masses.
        4 => (
            20,
            [band(4, 0, 1, heat(1.0)), band(16, 4, 1, INFLOW)].concat(),
            (0..20).map(|i| (i, i, if i < 4 { 1.0 / stiff } else { 1.0 })).collect(),
        ),
        5 => (20, band(20, 0, 1, heat(1.0)), ones(5..15)),
        6 => (20, band(20, 0, 1, [-1.3, 1.6, -0.3]), ones(3..20)),
        _ => (300, [band(20, 0, 1, heat(stiff)), band(280, 20, 1, [-1.1, 1.2, -0.1])].concat(), vec![]),
    }
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(160) })]

    #[test]
    fn the_headline_is_never_below_a_run_from_any_guess(
        fine in select(&["backward-euler", "sdirk22", "sdirk33", "esdirk32", "radau-iia5"][..]),
        coarse in select(&["backward-euler", "sdirk22"][..]), relax in select(&["F", "FCF"][..]),
        k in select(&["2", "4", "8", "4x2"][..]), kind in 0..8usize, stiffness in 2..15i32, digits in 3..=12i32, dt in 0.05..0.7f64,
    ) {
        let (n, stiffness, mass) = problem(kind, 10f64.powi(stiffness));
        let study = with_pair(&format!("fine={fine}&coarse={coarse}&k={k}&relax={relax}&steps=192&dt={dt}&tol=1e-{digits}"), n, &stiffness, &mass);
        let result = first_result(&study);
        prop_assume!(!result["iterations"].is_null());
        prop_assert_eq!(result["basis"] == "modes", [3, 5].contains(&kind), "{}", study.link());
        assert_no_run_needs_more(&study, &result["iterations"]);
    }
}

#[test]
fn a_penalty_leaves_the_slow_eigenvalues_and_a_normal_matrix_as_they_are() {
    let spectrum = |entries: &[Entries]| run(Command::Spectrum, &with_pair("dt=1e-8", 12, &entries.concat(), &vec![]));
    let penalised = spectrum(&[band(12, 0, 1, heat(1.0)), vec![(0, 0, 1e30)]]);
    assert_near(&penalised["eigenvalues"][0][0], 2.0 - 2.0 * (std::f64::consts::PI / 12.0).cos(), 1e-10);
    let periodic = [band(8, 4, 1, INFLOW), vec![(4, 11, -1.0)], band(4, 0, 1, heat(1e14))];
    assert_eq!([&penalised["normal"], &spectrum(&periodic)["normal"]], [true, true]);
    assert_eq!(spectrum(&[band(8, 4, 1, INFLOW), band(4, 0, 1, heat(1e14))])["normal"], false);
}

#[test]
fn a_singular_mass_matrix_is_judged_at_index_one_and_named_above() {
    let pair = |fields: &str, stiffness: &str, mass: &str| {
        let mut study = with_text(fields, "spectrum-text", stiffness);
        study.set("mass-text", mass).unwrap();
        study
    };
    // M has no zero row here. det(K − ξM) = 5 − 7ξ.
    let hidden = pair("", "[[2, -1], [-1, 3]]", "[[1, 1], [1, 1]]");
    assert!(is_close(&run(Command::Spectrum, &hidden)["eigenvalues"], &json!([[5.0 / 7.0, 0.0]]), 1e-12, 1e-14));
    assert_eq!(
        first_result(&pair("fine=erk4&dt=0.01", "[[2, -1], [-1, 3]]", "[[1, 0], [0, 0]]"))["verdict"],
        "unstable"
    );
    let stokes = pair("", "[[2, 0, 1], [0, 3, 1], [1, 1, 0]]", "[[1, 0, 0], [0, 1, 0], [0, 0, 0]]");
    assert!(try_run(Command::Bound, &stokes).unwrap_err().contains("index 2"));

    let mass: Entries = (1000..2000).map(|i| (i, i, 1.0)).collect();
    let large = with_pair("k=4&relax=F&steps=64", 3000, &band(3000, 0, 1, heat(1.0)), &mass);
    assert_no_run_needs_more(&large, &first_result(&large)["iterations"]);
}

#[test]
fn growth_that_the_equation_has_is_no_instability() {
    let study = with_text("fine=backward-euler&dt=0.003&steps=200&k=4&relax=F", "spectrum-text", "0 5 7\n7 1 7\n0 0 4");
    let result = first_result(&study);
    assert_eq!(result["verdict"], "converges");
    assert_near(&result["solution_growth"], 27.4, 0.1);
}
