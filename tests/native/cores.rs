//! Stepping in bundles and on several cores changes no result.

use super::*;

/// Convection and diffusion on a square mesh. With `central` differences and a large step, its stages need pivoting.
fn square(n: usize, diffusion: f64, central: bool) -> String {
    let (behind, ahead) = if central { (-0.5, 0.5) } else { (-1.0, 0.0) };
    let mut lines = Vec::new();
    for (i, j) in (0..n * n).map(|at| (at / n, at % n)) {
        let at = i * n + j + 1;
        lines.push(format!("{at} {at} {}", 4.0 * diffusion - 2.0 * (behind + ahead)));
        for (place, stride) in [(i, n), (j, 1)] {
            lines.extend((place > 0).then(|| format!("{at} {} {}", at - stride, behind - diffusion)));
            lines.extend((place + 1 < n).then(|| format!("{at} {} {}", at + stride, ahead - diffusion)));
        }
    }
    format!("%%MatrixMarket matrix coordinate real general\n{0} {0} {1}\n{2}\n", n * n, lines.len(), lines.join("\n"))
}

#[test]
fn the_number_of_threads_changes_no_digit_and_a_pipe_gets_no_progress() {
    let path = format!("{}/square.mtx", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, square(17, 0.3, false)).unwrap();
    for command in ["simulate -k 4x2 --relax FCF", "bound -k 4,8", "advise --processors 32"] {
        let outputs = ["1", "3"].map(|threads| {
            std::process::Command::new(env!("CARGO_BIN_EXE_pintscope"))
                .args(command.split(' ').chain(["--json", "--steps", "300", "--dt", "0.2", "--spectrum", &path]))
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap()
        });
        assert!(outputs[0].status.success() && outputs[0] == outputs[1] && outputs[0].stderr.is_empty(), "{command}");
    }
}

/// The errors are against single steps in sequence, so they vanish only if a bundle takes the same steps.
#[test]
fn bundles_reach_the_solution_of_single_steps() {
    let schemes = ["sdirk33", "esdirk32", "radau-iia5", "sdirk22&mixed=backward-euler&mixed-steps=1"];
    let problems = [(square(6, 0.3, false), 0.3), (square(6, 1e-4, true), 3e3)];
    for (fine, (matrix, dt)) in schemes.iter().flat_map(|fine| problems.iter().map(move |problem| (fine, problem))) {
        let fields =
            format!("fine={fine}&coarse=backward-euler&k=3x2&relax=FCF&steps=150&dt={dt}&tol=1e-12&stepper=physical");
        let simulated = run(Command::Simulate, &with_text(&fields, "spectrum-text", matrix));
        assert_near(simulated["errors"].as_array().unwrap().last().unwrap(), 0.0, 1e-9);
    }
}

#[test]
fn watching_the_progress_changes_no_result() {
    let study = with_text("k=4,8&steps=256&dt=0.2", "spectrum-text", &square(17, 0.3, false));
    let mut shares = Vec::new();
    let watched = study.run_with_progress(Command::Bound, Format::Json, &mut |share, _| shares.push(share)).unwrap();
    assert!(shares.iter().all(|share| (0.0..=1.0).contains(share)));
    assert_eq!(watched.text, study.run(Command::Bound, Format::Json).unwrap().text);
}
