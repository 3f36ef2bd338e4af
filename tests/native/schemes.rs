//! The properties of schemes, and the typos in them.

use super::*;
use serde_json::json;

fn named(name: &str) -> Value {
    let mut study = Study::default();
    study.set("fine", name).unwrap();
    run(Command::Scheme, &study)
}

fn text_of(a: &Value, b: &Value) -> String {
    format!("A = {a}\nb = {b}")
}

fn catalogue() -> impl Iterator<Item = (String, String)> {
    let files = std::fs::read_dir("schemes").unwrap().map(|file| file.unwrap().path());
    files.map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), std::fs::read_to_string(&path).unwrap()))
}

fn rounded(value: &Value, digits: usize) -> Value {
    value.as_array().map_or_else(
        || format!("{:.digits$}", value.as_f64().unwrap()).into(),
        |row| row.iter().map(|x| rounded(x, digits)).collect(),
    )
}

#[test]
fn the_catalogue_has_its_published_orders_and_stability_even_when_rounded() {
    assert!(catalogue().count() >= 50);
    for (id, text) in catalogue() {
        let header = |key: &str| text.lines().find_map(|line| line.strip_prefix(&format!("# {key}: "))).unwrap();
        let exact = named(&id);
        let copies = [6, 9, 13].map(|digits| {
            read_scheme(&format!(
                "{}\nc = {}",
                text_of(&rounded(&exact["a"], digits), &rounded(&exact["b"], digits)),
                rounded(&exact["c"], digits)
            ))
            .unwrap()
        });
        // Six digits cannot show that a scheme of order 8 is not of order 9.
        let skip = usize::from(exact["order"].as_u64() > Some(7));
        for found in copies.iter().skip(skip).chain([&exact]) {
            let stability = if found["l_stable"] == true {
                "L"
            } else if found["a_stable"] == true {
                "A"
            } else {
                "conditional"
            };
            assert_eq!(
                (found["order"].to_string().as_str(), stability, &found["warnings"]),
                (header("order"), header("stability"), &json!([])),
                "{id}: {found}"
            );
        }
        assert!(header("source").len() > 20);
        if !exact["bhat"].is_null() {
            let embedded = run(Command::Scheme, &study(&format!("fine={id}&fine-weights=embedded")));
            assert_eq!(
                (embedded["order"].as_u64().unwrap() + 1, &embedded["warnings"]),
                (exact["order"].as_u64().unwrap(), &json!([])),
                "{id}"
            );
        }
    }
}

#[test]
fn other_names_and_parameters_are_understood() {
    for (name, label) in [
        ("Crank-Nicolson", "Trapezoid"),
        ("implicit Euler", "Backward Euler"),
        ("ode45", "Dormand-Prince 5(4)"),
        ("tr-bdf2(1/2)", "TR-BDF2(0.5)"),
    ] {
        assert_eq!(named(name)["name"], label);
    }
    assert_eq!(named("tr-bdf2:0.5")["l_stable"], false);
    assert_near(&named("theta:0.501")["r_infinity"], -0.499 / 0.501, 1e-14);
    assert_eq!(
        (named("theta:0.499")["a_stable"].clone(), named("theta:0.5")["order"].clone()),
        (json!(false), json!(2))
    );
    assert_eq!(read_scheme("A = [0 0; 0.499 0.501]; b = [0.499 0.501]").unwrap()["order"], 1);
}

#[test]
fn stage_orders_intervals_and_angles_are_the_known_ones() {
    for (id, stage_order, stiffly, solves) in [
        ("implicit-midpoint", 1, false, 1),
        ("trapezoid", 2, true, 1),
        ("sdirk34", 1, false, 3),
        ("esdirk33", 2, true, 2),
        ("radau-iia5", 3, true, 3),
        ("gauss12", 6, false, 6),
        ("erk4", 1, false, 0),
    ] {
        let found = named(id);
        assert_eq!(
            [&found["stage_order"], &found["stiffly_accurate"], &found["linear_solves"]],
            [&json!(stage_order), &json!(stiffly), &json!(solves)],
            "{id}"
        );
    }
    assert_near(&named("erk4")["real_interval"], 2.785293563405282, 1e-12);
    assert_near(&named("erk4")["imaginary_interval"], 8f64.sqrt(), 1e-12);
    assert_near(&named("erk3")["imaginary_interval"], 3f64.sqrt(), 1e-12);
    assert_eq!(named("erk2")["imaginary_interval"], 0.0);
    // The (0,3) and (0,4) Padé approximants. The angles are from sampling |R| along rays.
    assert_near(&read_scheme("R(z) = 1/(1 - z + z^2/2 - z^3/6)").unwrap()["alpha"], 88.23, 0.006);
    assert_near(&read_scheme("P = [1]\nQ = [1, -1, 1/2, -1/6, 1/24]").unwrap()["alpha"], 83.984, 0.006);
    // |R| = 1 on the imaginary axis, but the pole is on the left.
    assert_eq!(read_scheme("A = [[-1/2]]; b = [-1]").unwrap()["a_stable"], false);
}

#[test]
fn the_cases_reported_in_solver_libraries() {
    let found = read_scheme("A = [[γ,0],[1−2γ,γ]], b = [½,½], γ = 1 − 1/√2").unwrap();
    assert_eq!(
        [&found["l_stable"], &found["stiffly_accurate"], &found["warnings"]],
        [&json!(true), &json!(false), &json!([])]
    );

    let large = "A = [[γ,0],[1−γ,γ]], b = [1−γ,γ], γ = (2+√2)/2";
    assert_eq!(["order", "l_stable"].map(|key| read_scheme(large).unwrap()[key].clone()), [json!(2), json!(true)]);
    let results = run(Command::Bound, &with_text("k=2", "fine-text", large))["results"].take();
    assert_near(&results[0]["max"], 0.117, 5e-4);
    assert_near(&results[1]["max"], 0.043, 5e-4);

    let found = read_scheme("A = [[½,0],[−½,2]], b = [−½,3/2]").unwrap();
    assert_eq!((&found["order"], &found["warnings"]), (&json!(1), &json!([])));

    let found =
        read_scheme("A = [0 0 0 0; 1/2 0 0 0; 0 1/2 0 0; 0 0 1 1]; b = [1/6 1/3 1/3 1/6]; c = [0 1/2 1/2 1]").unwrap();
    assert!(found["warnings"][0].as_str().unwrap().contains("row 4"));
    assert_eq!(found["mend"], json!({"part": "a", "index": [4, 4], "value": 0.0, "order": 4}));

    let found = read_scheme(&include_str!("../../schemes/fehlberg.txt").replace("3544", "3554")).unwrap();
    assert!(found["warnings"].to_string().contains("with a₆₃ = −3544/2565, the order is 5"));

    let found = read_scheme(&include_str!("../../schemes/sdirk34.txt").replace("1-4*gamma", "-3")).unwrap();
    assert!(found["order"] == 1 && found["warnings"].to_string().contains("with a₃₂ = 1 − 4γ ≈ −3.2743"));
}

#[test]
fn any_one_wrong_entry_of_a_higher_order_scheme_is_found_without_the_nodes() {
    for id in ["erk4", "sdirk34", "radau-iia5", "kvaerno4", "cash-karp", "gauss4"] {
        let right = named(id);
        let s = right["b"].as_array().unwrap().len();
        for (i, j) in (0..=s).flat_map(|i| (0..s).map(move |j| (i, j))) {
            let mut wrong = right.clone();
            let entry = if i < s { &mut wrong["a"][i][j] } else { &mut wrong["b"][j] };
            let value = entry.as_f64().unwrap();
            *entry = (value * 1.013).into();
            let found = read_scheme(&text_of(&wrong["a"], &wrong["b"])).unwrap();
            if found["order"] != right["order"] {
                assert_eq!(
                    found["mend"]["index"],
                    if i < s { json!([i + 1, j + 1]) } else { json!([j + 1]) },
                    "{id}: {found}"
                );
                assert_near(&found["mend"]["value"], value, 1e-9);
            }
        }
    }
}

#[test]
fn unused_and_repeated_stages_leave_no_trace() {
    for text in
        ["A = [1 0; 0 -1]; b = [1 0]", "A = [1 0; 0 1]; b = [1/2 1/2]", "A = [1 0 0; 0 -1 0; 0 0 -1]; b = [1 1 -1]"]
    {
        let found = read_scheme(text).unwrap();
        assert_eq!((&found["q"], &found["l_stable"]), (&json!([1.0, -1.0]), &json!(true)), "{text}");
    }
}

/// s small Euler steps are one step of s stages. Summing its polynomial would lose every digit.
#[test]
fn sixty_four_stages_keep_their_accuracy() {
    let substeps = |diagonal: usize| {
        let rows: Vec<_> =
            (0..64).map(|i| (0..64).map(|j| f64::from(j < i + diagonal) / 64.0).collect::<Vec<_>>()).collect();
        text_of(&json!(rows), &json!(vec![1.0 / 64.0; 64]))
    };
    assert_near(&read_scheme(&substeps(0)).unwrap()["real_interval"], 128.0, 1e-9);
    assert_eq!(read_scheme(&substeps(1)).unwrap()["l_stable"], true);
    for (diagonal, small, high) in [(0, "forward-euler", 127.0), (1, "backward-euler", 1e6)] {
        let whole = run(
            Command::Bound,
            &with_text(&format!("coarse=sdirk22&k=2&relax=F&spectrum=real:0:{high}"), "fine-text", &substeps(diagonal)),
        );
        let parts = bound(&format!("fine={small}&coarse=sdirk22&k=128&relax=F&spectrum=real:0:{}", high / 64.0));
        assert!(is_close(&whole["results"][0]["max"], &parts["max"], 1e-9, 0.0), "{whole} against {parts}");
    }
}

/// Tableaux with the stability functions of Gauss and Radau IIA: the tridiagonal X of the W-transformation
/// (Hairer and Wanner II, section IV.5), in the basis of running sums.
#[test]
fn many_coupled_stages_keep_their_stability() {
    for (s, is_radau) in [(20, true), (24, true), (40, false), (48, true), (64, false)] {
        let x = |i: usize, j: usize| match i.max(j) as f64 {
            _ if j == s => 0.0,
            0.0 => 0.5,
            n if i.abs_diff(j) == 1 => (i as f64 - j as f64) / (2.0 * (4.0 * n * n - 1.0).sqrt()),
            n if is_radau && i == j && i == s - 1 => 1.0 / (4.0 * n + 2.0),
            _ => 0.0,
        };
        let row = |i: usize| (0..s).map(|j| (0..=i).map(|row| x(row, j) - x(row, j + 1)).sum()).collect::<Vec<f64>>();
        let (a, b): (Vec<_>, Vec<_>) = (0..s).map(|i| (row(i), f64::from(i == 0))).unzip();
        let found = read_scheme(&format!("A = {a:?}\nb = {b:?}")).unwrap();
        assert_eq!(found["a_stable"], true, "{s} stages");
        assert_eq!(found["imaginary_interval"], "inf", "{s} stages");
        assert_eq!(found["r_infinity"], f64::from(!is_radau), "{s} stages");
    }
}

#[test]
fn a_stability_function_can_stand_for_a_scheme() {
    for text in [
        "R(z) = (1 + z/2)/(1 - z/2)",
        "(2+z)/(2-z)",
        "P = [1, 0.5]\nQ = [1, -0.5]",
        "P(z) = 1 + z/2, Q(z) = 1 - z/2",
        "R(z) = \\frac{1 - z/2}{1 + z/2}",
        "R(w) = 1 + w/(1 - w/2)",
    ] {
        let study = with_text("k=4&relax=FCF&spectrum=real:0:6", "fine-text", text);
        assert_near(&run(Command::Bound, &study)["results"][0]["max"], 0.369140625, 1e-12);
        for format in ["text", "latex", "json"] {
            assert_eq!(
                read_scheme(&study.run(Command::Scheme, Format::Export(format)).unwrap().text).unwrap()["q"],
                json!([1.0, -0.5])
            );
        }
    }
    assert_near(&bound("fine=exact&coarse=backward-euler&k=7&relax=F")["max"], 0.298426, 5e-7);
}
