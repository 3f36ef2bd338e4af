//! Runs on typed equations, against an independent solver, published runs and closed forms.

use super::*;
use serde_json::json;

const BRUSSELATOR: &str = "equation=brusselator&fine=erk4&t-final=12&steps=640";

fn typed(fields: &str, text: &str) -> Study {
    with_text(fields, "equation-text", text)
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|x| x.as_f64().unwrap()).collect()
}

#[test]
fn the_reference_runs_come_out() {
    for case in data("reference/equations.json")["cases"].as_array().unwrap() {
        let (study, flags) = (from_flags(&case["flags"]), &case["flags"]);
        let result = first_result(&study);
        assert_eq!(result["basis"], "run");
        if !case["verdict"].is_null() {
            assert_eq!(result["verdict"], case["verdict"], "{flags}");
            continue;
        }
        let found = run(Command::Simulate, &study);
        let largest = numbers(&case["final_state"]).iter().fold(0.0f64, |most, x| most.max(x.abs()));
        assert!(is_close(&found["final_state"], &case["final_state"], 0.0, 1e-6 * largest), "{flags}");
        for key in ["initial_residual", "discretisation_error"] {
            assert!(is_close(&found[key], &case[key], 1e-2, 0.0), "{key} of {flags}: {}", found[key]);
        }
        for key in ["residuals", "errors"] {
            let expected = numbers(&case[key]);
            for (ours, theirs) in numbers(&found[key]).iter().zip(&expected).filter(|(_, x)| **x > 1e-6 * expected[0]) {
                assert!((ours / theirs - 1.0).abs() < 1e-2, "{key} of {flags}: {ours} against {theirs}");
            }
        }
        for key in ["iterations", "iterations_to_accuracy"] {
            assert_eq!([&found[key], &result[key]], [&case[key]; 2], "{key} of {flags}");
        }
    }
}

/// From the stored results of nnGParareal (Gattiglio, Grigoryeva and Tamborrino, arXiv:2405.12182). The counts are those to a
/// largest error of 1e-6, which the 2-norm bounds from above, and from below with the root of the number of entries.
#[test]
fn the_published_runs_come_out() {
    let runs = [
        (
            "x' = 3(x - x^3/3 + y)\ny' = -(x - 0.2 + 0.2y)/3\nx(0) = -1, y(0) = 1",
            "coarse=erk2&t-final=40&steps=160000&k=4000&coarse-steps=4",
            80.0,
            10,
        ),
        (
            "x' = 1 + x^2 y - 4x\ny' = 3x - x^2 y\nx(0) = 1, y(0) = 3.07",
            "t-final=100&steps=25000&k=1000&coarse-steps=10",
            50.0,
            18,
        ),
        (
            "x' = 10(y - x)\ny' = 28x - x z - y\nz' = x y - 8z/3\nx(0) = -15, y(0) = -15, z(0) = 20",
            "t-final=18&steps=22500&k=450&coarse-steps=6",
            150.0,
            15,
        ),
    ];
    for (text, fields, entries, published) in runs {
        let mut study = typed(&format!("fine=erk4&relax=F&tol=0&max-iterations=22&{fields}"), text);
        if fields.contains("erk2") {
            study.set("coarse-text", "A = [[0, 0], [0.5, 0]]\nb = [0, 1]").unwrap();
        }
        let errors = numbers(&run(Command::Simulate, &study)["errors"]);
        let count = |bound: f64| 1 + errors.iter().position(|&error| error <= bound).unwrap();
        let (fewest, most) = (count(1e-6 * f64::sqrt(entries)), count(1e-6));
        assert!((fewest..=most).contains(&published) && most <= published + 1, "{text}: {fewest} to {most}");
    }
}

#[test]
fn a_linear_equation_stays_within_the_forecast_for_its_matrix() {
    let heat = "u_t = u_xx\nx in [0, 1], 16 cells\nu(0, t) = 0, u(1, t) = 0\nu(x, 0) = x (1 - x) exp(3x)";
    let pair = "x' = -x + 30y\ny' = -2y\nx(0) = 1, y(0) = 1";
    for method in [
        "k=4&relax=F",
        "coarse=backward-euler&k=8&relax=FCF",
        "fine=sdirk33&k=4x2x2&relax=FCF&cycle=F",
        "k=8&relax=F&coarse-steps=2&theta=0.95",
    ] {
        let fields = format!("{method}&dt=0.004&steps=256");
        let matrices = [
            study(&format!("{fields}&spectrum=diffusion-1d&dx=1/16")),
            with_text(&fields, "spectrum-text", "[[1, -30], [0, 2]]"),
        ];
        for (text, matrix) in [heat, pair].into_iter().zip(matrices) {
            let forecast = first_result(&matrix)["reaches_tolerance_in"].as_u64().unwrap();
            for guess in ["coarse", "random"] {
                let count = run(Command::Simulate, &typed(&format!("{fields}&initial={guess}"), text))["iterations"]
                    .as_u64()
                    .unwrap();
                assert!((1..=forecast).contains(&count), "{method}, {guess}: {count} against {forecast}");
            }
        }
    }
}

#[test]
fn one_mode_typed_as_an_equation_has_the_residuals_of_the_linear_simulator() {
    for method in [
        "k=4&relax=F&correction-weight=0.9",
        "fine=gauss4&coarse=backward-euler&k=3x2x2&relax=FCF&cycle=F&c-weight=1.2&theta=1,0.9&mixed-steps=1",
    ] {
        let fields = format!("{method}&dt=0.01&steps=100&initial=coarse&max-iterations=4");
        let linear = run(Command::Simulate, &study(&format!("{fields}&spectrum=point:7:0")));
        let ours = run(Command::Simulate, &typed(&fields, "u' = -7u\nu(0) = 1"));
        assert!(is_close(&ours["residuals"], &linear["residuals"], 1e-6, 1e-15), "{ours} against {linear}");
    }
}

#[test]
fn solutions_match_their_closed_forms() {
    let cases = [
        ("y' = cos(t) y\ny(1) = 1", 0, (2f64.sin() - 1f64.sin()).exp(), 1e-8),
        ("x'' + 4x = 0\nx(0) = 0, x'(0) = 2", 1, 2.0 * 2f64.cos(), 1e-8),
        // Three points are exact on a parabola, at either kind of end.
        ("u_t = u_xx\nx in [0, 1], 4 cells\nu_x(0, t) = 0, u(1, t) = 1 + 2t\nu(x, 0) = x^2", 2, 2.25, 1e-10),
        (
            "u_tt = u_xx\nx in [0, 1], 4 cells\nu(0, t) = t^2, u_x(1, t) = 2\nu(x, 0) = x^2, u_t(x, 0) = 0",
            1,
            1.25,
            1e-10,
        ),
        ("u_t = -upwind(2, u)\nx in [0, 1], 4 cells\nu(0, t) = -2t\nu(x, 0) = x", 3, -1.0, 1e-10),
    ];
    for (text, place, expected, tolerance) in cases {
        let found = run(Command::Simulate, &typed("fine=gauss4&coarse=sdirk22&t-final=1&steps=128&k=4&relax=F", text));
        assert_near(&found["final_state"][place], expected, tolerance);
    }
}

#[test]
fn failure_is_a_result_with_its_time_and_cause() {
    let cases = [
        ("y' = y^2\ny(0) = 1", "fine=erk4&t-final=2&steps=256", "blows up", "solution", 1.0),
        ("y' = y^2\ny(0) = 1", "fine=backward-euler&t-final=2&steps=256", "blows up", "solution", 1.0),
        ("y' = -1/y\ny(0) = 1", "t-final=2&steps=256", "blows up", "solution", 0.5),
        ("y' = -1000(y - cos(t))\ny(0) = 0", "fine=erk4&t-final=2&steps=256", "unstable", "fine steps", 0.39),
        ("y' = -100y^3\ny(0) = 1", "coarse=forward-euler&t-final=2&steps=256", "diverges", "guess", 0.375),
        ("y' = y^2\ny(0) = 1", "fine=erk4&coarse=backward-euler&t-final=0.95&steps=64", "diverges", "guess", 0.59),
    ];
    for (text, fields, verdict, culprit, time) in cases {
        let result = first_result(&typed(&format!("{fields}&k=8&relax=F"), text));
        assert_eq!([&result["verdict"], &result["failure"]["of"]], [verdict, culprit], "{text}: {result}");
        assert_near(&result["failure"]["time"], time, 0.13);
    }
}

#[test]
fn exponential_growth_is_not_called_a_singularity() {
    let told = summary(Command::Bound, &typed("t-final=300&k=4&relax=F", "y' = y\ny(0) = 1"));
    assert!(told.contains("grows past 1e100 at about t = 230"), "{told}");
}

#[test]
fn chaos_is_told_with_its_rate_and_the_time_that_the_solution_lasts() {
    let study = study("equation=lorenz&fine=erk4&t-final=60&steps=12000&k=4&relax=F&window=400");
    let result = first_result(&study);
    // The largest Lyapunov exponent of the Lorenz attractor is 0.906.
    assert_near(&result["perturbation_rate"], 0.9, 0.15);
    assert_near(&result["meaningless_from"], 20.0, 10.0);
    let told = summary(Command::Bound, &study);
    assert!(told.contains("means nothing") && told.contains("not a bound") && !told.contains("as accurate"), "{told}");
    assert!(!summary(Command::Bound, &self::study(&format!("{BRUSSELATOR}&k=20"))).contains("Perturbations"));
}

#[test]
fn windows_are_runs_that_follow_each_other() {
    let simulate =
        |fields: &str| run(Command::Simulate, &study(&format!("equation=brusselator&fine=erk4&k=10&relax=F&{fields}")));
    let (windowed, first, whole) = (
        simulate("t-final=12&steps=640&window=205"),
        simulate("dt=0.01875&steps=205"),
        simulate("t-final=12&steps=640"),
    );
    assert_eq!(windowed["window_iterations"].as_array().unwrap().len(), 4);
    assert_eq!(windowed["window_iterations"][0], first["iterations"]);
    assert_eq!(windowed["final_state"], whole["final_state"]);
    assert!(numbers(&windowed["errors"]).last().unwrap() < &1e-8);
}

#[test]
fn costs_count_the_solves_of_newtons_method() {
    // A linear fine step is one solve, like each of its coarse steps, and a nonlinear coarse step takes more than a fine one.
    let fields = "fine=backward-euler&t-final=4&steps=400&k=10&relax=F&processors=40&schedule=blocking";
    let nominal = |result: &Value| 400.0 / (40.0 + 50.0 * result["iterations"].as_f64().unwrap());
    let linear = first_result(&typed(fields, "y' = -y\ny(0) = 1"));
    assert_near(&linear["speedup"], nominal(&linear), 1e-12);
    let burgers = bound(&format!("{fields}&equation=burgers"));
    assert!(burgers["speedup"].as_f64().unwrap() < 0.95 * nominal(&burgers), "{burgers}");
}

#[test]
fn applying_a_row_of_the_advice_or_a_mend_gives_its_numbers() {
    let studies = [
        study(&format!("{BRUSSELATOR}&k=80&relax=F&processors=32")),
        study(
            "equation=lorenz&fine=erk4&coarse=forward-euler&t-final=20&steps=3200&k=80&relax=F&fine-cost=3&coarse-cost=1",
        ),
        study("equation=robertson&fine=erk4&t-final=1&steps=128&k=8&relax=F"),
    ];
    for (study, has_rows) in studies.iter().zip([true, true, false]) {
        let advice = run(Command::Advise, study);
        let [rows, mends] = ["candidates", "mends"].map(|key| advice[key].as_array().unwrap());
        assert!(rows.is_empty() != has_rows && !mends.is_empty(), "{advice}");
        for row in rows.iter().chain(mends) {
            let result = first_result(&follow(row));
            assert_eq!([&result["verdict"], &result["iterations"]], [&json!("converges"), &row["iterations"]], "{row}");
            assert!(
                row["speedup"].is_null() || is_close(&result["speedup"], &row["speedup"], 1e-9, 0.0),
                "{row}: {result}"
            );
        }
    }
}

#[test]
fn the_advice_is_as_fast_as_the_best_of_a_plain_sweep() {
    let best = run(Command::Advise, &study(BRUSSELATOR))["candidates"][0]["speedup"].as_f64().unwrap();
    for coarse in ["erk4", "erk2", "forward-euler"] {
        for result in run(Command::Bound, &study(&format!("{BRUSSELATOR}&coarse={coarse}&k=2,4,8,16,32,64")))["results"]
            .as_array()
            .unwrap()
        {
            assert!(result["verdict"] != "converges" || result["speedup"].as_f64().unwrap() <= best, "{result}");
        }
    }
}

#[test]
fn the_time_comes_from_the_study_then_from_the_text_and_is_else_said_to_be_assumed() {
    let end = |study: &Study| {
        let found = run(Command::Simulate, study);
        assert_eq!(found["final_state"], run(Command::Simulate, &follow(&found))["final_state"]);
        (
            found["steps"].as_u64().unwrap(),
            found["final_state"][0].as_f64().unwrap().round(),
            found["notes"].to_string().contains("assumed"),
        )
    };
    let (bare, timed) = ("y' = 1\ny(0) = 0", "y' = 1\ny(0) = 0\nt in [0, 4], 40 steps");
    assert_eq!(end(&typed("", bare)), (1024, 10.0, true));
    assert_eq!(end(&typed("", timed)), (40, 4.0, false));
    assert_eq!(end(&typed("t-final=8", timed)), (80, 8.0, false));
    assert_eq!(end(&typed("steps=16", timed)), (16, 4.0, false));
    assert_eq!(end(&typed("dt=0.5", timed)), (8, 4.0, false));
    let mut unit = typed("steps=16", timed);
    unit.set("dt", "1").unwrap();
    assert_eq!(end(&unit), (16, 16.0, false));
}

#[test]
fn an_equation_has_defaults_of_its_own_and_links_keep_the_others() {
    for link in ["v=2&equation=lorenz&dt=1&initial=random", "v=2&initial=random&dt=1&equation=lorenz"] {
        let study = Study::from_link(link).unwrap();
        assert_eq!(study.link(), "#v=2&equation=lorenz&dt=1&initial=random");
        assert_eq!(Study::from_file(study.to_file().as_bytes()).unwrap(), study);
    }
    let plain = typed("k=4", "x' = -x\nx(0) = 1");
    for mut study in [Study::from_link(&plain.link()).unwrap(), Study::from_file(plain.to_file().as_bytes()).unwrap()] {
        assert_eq!([study.get("dt"), study.get("initial")], [Some(""), Some("coarse")]);
        study.set("equation", "none").unwrap();
        assert_eq!(study.link(), "#v=2&k=4");
    }
}

#[test]
fn what_cannot_be_combined_or_is_too_large_is_refused() {
    let cases = [
        "space-coarsening=2",
        "explicit=imag:0:1",
        "fine=exact&coarse=sdirk22",
        "window=3&k=4",
        "steps=2000000000",
        "window=2&k=2&steps=100000",
    ];
    let mut refusals = cases
        .map(|fields| try_run(Command::Bound, &study(&format!("equation=burgers&{fields}"))).unwrap_err())
        .to_vec();
    refusals.push(try_run(Command::Design, &study("equation=burgers")).unwrap_err());
    refusals.push(try_run(Command::Bound, &study("equation=burger")).unwrap_err());
    refusals
        .push(try_run(Command::Bound, &with_text("equation=burgers", "coarse-text", "R(z) = 1/(1-z)")).unwrap_err());
    insta::assert_snapshot!(refusals.join("\n"));
    let warnings = run(Command::Bound, &study(&format!("{BRUSSELATOR}&k=20&spectrum=imag")))["warnings"].to_string();
    assert!(warnings.contains("“spectrum”"), "{warnings}");
}

#[test]
fn every_named_equation_converges_as_it_opens_and_has_its_figures() {
    for name in [
        "brusselator",
        "lorenz",
        "van-der-pol",
        "arenstorf",
        "fitzhugh-nagumo",
        "robertson",
        "burgers",
        "allen-cahn",
        "kuramoto-sivashinsky",
    ] {
        let fields = format!("equation={name}&k=4&relax=FCF");
        let found = run(Command::Bound, &study(&fields));
        assert_eq!(
            [&found["results"][0]["verdict"], &found["warnings"]],
            [&json!("converges"), &json!([])],
            "{name}: {}",
            found["summary"]
        );
    }
    for (view, chart) in [("convergence", "defect"), ("convergence", "slices"), ("plane", "map"), ("simulate", "phase")]
    {
        let mut style = pintscope::Figure::default();
        style.format = "svg".into();
        let figure = study(&format!("{BRUSSELATOR}&k=20&view={view}")).figure(chart, &style).unwrap();
        assert!(String::from_utf8(figure).unwrap().contains("Brusselator"), "{chart}");
    }
}
