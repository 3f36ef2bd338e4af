//! Coarse steps, other operators and meshes, IMEX pairs and given propagators.

use super::*;
use serde_json::json;

fn with_texts(fields: &str, texts: &[(&str, &str)]) -> Study {
    let mut study = study(fields);
    texts.iter().for_each(|(key, text)| study.set(&format!("{key}-text"), text).unwrap());
    study
}

fn text(name: &str) -> String {
    String::from_utf8(operator_file(name)).unwrap()
}

/// The values are those of Gander and Vandewalle's constant, 0.298, for more steps.
#[test]
fn more_coarse_steps_lower_the_factor_as_the_formula_says() {
    for (count, factor) in [(1, 0.298), (2, 0.155), (4, 0.079)] {
        assert_near(
            &bound(&format!("fine=exact&coarse=backward-euler&k=64&relax=F&coarse-steps={count}"))["max"],
            factor,
            6e-4,
        );
    }
}

/// Sparse steps in physical space know nothing of aliases, and must show the factor that the blocks predict.
#[test]
fn the_blocks_of_a_coarser_mesh_agree_with_physical_space() {
    for problem in [
        "diffusion-2d&dx=1/12&dt=0.002",
        "diffusion-3d&dx=1/6&dt=0.002",
        "advection-upwind&dx=1/16&dt=0.01",
        "advection-diffusion&dx=1/16&diffusivity=0.05&dt=0.005&fine=ars222",
    ] {
        for form in ["mgrit", "parareal"] {
            let fields =
                format!("spectrum={problem}&k=4&relax=FCF&steps=256&space-coarsening=2&space-correction={form}");
            let result = bound(&fields);
            let count = result["reaches_tolerance_in"].as_f64().unwrap();
            for stepper in ["physical", "modes"] {
                let needed = run(Command::Simulate, &study(&format!("{fields}&stepper={stepper}")))["iterations"]
                    .as_f64()
                    .unwrap();
                assert!(
                    needed <= count && count <= 1.4 * needed + 2.0,
                    "{fields}, {stepper}: {count} against {needed}"
                );
            }
        }
    }
}

#[test]
fn periodic_blocks_have_the_norm_of_their_dense_matrices() {
    let matrix = |rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> f64| {
        json!((0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect::<Vec<_>>()).collect::<Vec<_>>()).to_string()
    };
    let upwind = |n: usize| matrix(n, n, &|i, j| n as f64 * (f64::from(i == j) - f64::from((j + 1) % n == i)));
    let hats = matrix(16, 8, &|i, j| f64::from(i == 2 * j + 1) + 0.5 * f64::from(i == 2 * j || i == (2 * j + 2) % 16));
    for form in ["mgrit", "parareal"] {
        let fields = format!("k=4&relax=FCF&steps=128&dt=0.01&coarse-steps=2&space-correction={form}");
        let dense = first_result(&with_texts(
            &fields,
            &[("spectrum", &upwind(16)), ("coarse-spectrum", &upwind(8)), ("prolongation", &hats)],
        ));
        let blocks = bound(&format!("{fields}&spectrum=advection-upwind&dx=1/16&space-coarsening=2"));
        assert!(
            is_close(&blocks["exact"], &dense["exact"], 3e-4, 0.0) && blocks["iterations"] == dense["iterations"],
            "{blocks} against {dense}"
        );
    }
}

#[test]
fn advection_diffusion_splits_itself_for_a_pair_and_old_names_keep_their_meaning() {
    let fields = "spectrum=advection-diffusion&diffusivity=0.002&dt=0.002&k=4&relax=F&steps=256";
    let exact = |more: &str| bound(&format!("{fields}&{more}"))["exact"].take();
    assert_ne!(exact("fine=ars222"), exact("fine=ars222&explicit=none"));
    assert_eq!(
        exact("fine=ars222&explicit=none").as_f64().map(|x| (x * 1e9).round()),
        exact("fine=sdirk22").as_f64().map(|x| (x * 1e9).round())
    );
    assert_eq!(exact("fine=ars443"), exact("fine=ars443&explicit=none"));
    assert_ne!(exact("fine=ars443"), exact("fine=ars443&explicit=model"));
}

#[test]
fn two_intervals_span_every_combination() {
    let fields = "fine=ars222&coarse=imex-euler&k=4&relax=F&steps=256";
    let whole = bound(&format!("{fields}&spectrum=real:0.05:50&explicit=imag:0:0.1"))["exact"].as_f64().unwrap();
    let (implicit, explicit): (Vec<_>, Vec<_>) = (0..6000)
        .map(|i| {
            (format!("{}", 0.05 * 1000f64.powf(f64::from(i / 6) / 999.0)), format!("0+{}i", 0.02 * f64::from(i % 6)))
        })
        .unzip();
    let listed = first_result(&with_texts(
        fields,
        &[("spectrum", &implicit.join("\n")), ("explicit", &explicit.join("\n"))],
    ))["exact"]
        .as_f64()
        .unwrap();
    assert!(listed <= whole * (1.0 + 1e-9) && whole < listed * 1.001, "{whole} against {listed}");
}

#[test]
fn the_advice_and_the_mends_hold_on_each_kind_of_problem() {
    let run_of = "steps=256&processors=32&k=8&relax=F";
    let studies = [
        study(&format!("{run_of}&spectrum=diffusion-1d&dx=1/32&dt=0.001&space-coarsening=2")),
        study(&format!("{run_of}&fine=ars222&spectrum=advection-diffusion&dx=1/32&diffusivity=0.02&dt=0.004")),
        with_texts(
            &format!("{run_of}&fine=erk3&coarse=backward-euler&dt=0.1"),
            &[("spectrum", &text("third-order-upwind.txt")), ("coarse-spectrum", &text("first-order-upwind.txt"))],
        ),
        with_texts(
            run_of,
            &[("fine-propagator", &text("verlet-fine.mtx")), ("coarse-propagator", &text("verlet-coarse.mtx"))],
        ),
        with_texts(
            run_of,
            &[("fine-propagator", &text("factors-fine.txt")), ("coarse-propagator", &text("factors-coarse.txt"))],
        ),
        with_texts(
            &format!("{run_of}&fine=ars222&coarse=imex-euler&dt=0.004"),
            &[("spectrum", &text("diffusion-part.mtx")), ("explicit", &text("advection-part.mtx"))],
        ),
    ];
    for study in studies {
        let advice = run(Command::Advise, &study);
        assert_ne!(advice["candidates"], json!([]), "{}", study.link());
        for row in ["answers", "candidates", "mends"].iter().flat_map(|key| advice[key].as_array().unwrap()) {
            let simulated = run(Command::Simulate, &follow(row));
            assert_eq!(first_result(&follow(row))["reaches_tolerance_in"], row["iterations"], "{row}");
            assert!(
                simulated["converged"] == true && simulated["iterations"].as_u64() <= row["iterations"].as_u64(),
                "{row}"
            );
        }
    }
}

#[test]
fn what_cannot_be_done_or_is_not_used_is_said() {
    let (list, short, matrix, coarse, hats) =
        ("1\n2\n3", "1\n2", text("laplacian.mtx"), text("laplacian-coarse.mtx"), text("interpolation.mtx"));
    let studies = [
        with_texts("k=4", &[("spectrum", list), ("coarse-spectrum", short)]),
        with_texts("k=4", &[("spectrum", list), ("explicit", short)]),
        with_texts("k=4", &[("coarse-spectrum", short)]),
        with_texts("k=4", &[("spectrum", &matrix), ("explicit", &coarse)]),
        with_texts("k=4", &[("spectrum", &matrix), ("explicit", list)]),
        with_texts("k=4", &[("spectrum", &matrix), ("coarse-spectrum", &coarse)]),
        with_texts("k=4", &[("spectrum", &matrix), ("coarse-spectrum", &matrix), ("prolongation", &hats)]),
        with_texts("k=4", &[("spectrum", &matrix), ("prolongation", &hats)]),
        with_texts("k=4", &[("fine-propagator", list)]),
        with_texts("k=4", &[("fine-propagator", list), ("coarse-propagator", short)]),
        with_texts("k=4,8", &[("fine-propagator", short), ("coarse-propagator", short)]),
        with_texts(
            "k=4&relax=F&fine=erk4&steps=64",
            &[("fine-propagator", "0.9\n0.5"), ("coarse-propagator", "0.7\n0.1")],
        ),
        study("k=2x2&steps=64&spectrum=diffusion-1d&space-coarsening=2x2x2"),
        study("spectrum=beam&space-coarsening=2"),
        study("spectrum=diffusion-1d&dx=1/15&space-coarsening=2"),
        study("explicit=imag"),
        study("k=4&relax=F&fine=ars222"),
        study("k=4&relax=F&fine=imex-euler&spectrum=real:0:1&explicit=imag:0:0.1"),
        study("k=4&relax=F&steps=256&fine=ars222&spectrum=real:1:10&explicit=imag:0:1"),
        study("k=4&steps=128&spectrum=diffusion-1d&dt=0.001&space-coarsening=2"),
    ];
    let entry = |study: Study| {
        try_run(Command::Bound, &study)
            .map_or_else(|message| message, |found| format!("{} {}", found["summary"], found["warnings"]))
            + "\n"
    };
    insta::assert_snapshot!(studies.map(entry).concat());
}
