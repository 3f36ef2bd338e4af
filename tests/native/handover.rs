//! The exported code, run. These need the Python and the compiler that `scripts/setup tests` installs.

use super::*;

fn script(study: &Study) -> String {
    study.run(Command::Advise, Format::Export("pymgrit")).unwrap().text
}

/// A study whose data came from files of `inputs`, which its code then loads.
fn from_files(fields: &str, files: &[(&str, &str)]) -> Study {
    let mut study = study(fields);
    for (key, file) in files {
        let path = format!("{}/tests/data/inputs/{file}", env!("CARGO_MANIFEST_DIR"));
        study.set_file(&format!("{key}-text"), &std::fs::read(&path).unwrap()).unwrap();
        study.set_path(key, &path).unwrap();
    }
    study
}

/// A study of a file that holds −L.
fn jacobian(fields: &str) -> Study {
    let (path, text) = (
        format!("{}/jacobian-{:?}.mtx", env!("CARGO_TARGET_TMPDIR"), std::thread::current().id()),
        "%%MatrixMarket matrix coordinate real general\n3 3 5\n1 1 -1\n2 1 4\n2 2 -2\n3 2 3\n3 3 -30\n",
    );
    std::fs::write(&path, text).unwrap();
    let mut study = with_text(fields, "spectrum-text", text);
    study.set_path("spectrum", &path).unwrap();
    study
}

/// The last line of JSON that a script prints.
fn execute(name: &str, script: &str, ranks: &str) -> Value {
    let path = format!("{}/{name}.py", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, script).unwrap();
    let settings = ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"];
    let output = std::process::Command::new("mpiexec")
        .args(["-n", ranks, &std::env::var("PINTSCOPE_PYTHON").unwrap(), &path])
        .envs(settings.map(|name| (name, "1")))
        .env("OMPI_MCA_btl", "self,vader")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let line = printed.lines().rfind(|line| line.starts_with('{'));
    serde_json::from_str(line.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)))).unwrap()
}

#[test]
#[ignore = "needs PyMGRIT and MPI: scripts/test runs it"]
fn the_pymgrit_script_gives_the_simulators_residuals_on_one_and_two_ranks() {
    let studies = [
        study("k=4x2x2&relax=F&coarse-relax=FCF&c-weight=1.1&steps=128&spectrum=real:0:5&modes=4&max-iterations=4"),
        study(
            "coarse=backward-euler&k=2x2x3&relax=F&theta=0.9&initial=coarse&steps=100&spectrum=real:0:5&modes=4&max-iterations=4",
        ),
        study(
            "k=4&relax=FCF&initial=coarse&steps=64&spectrum=diffusion-1d&dx=1/8&dt=0.01&space-coarsening=2&max-iterations=4",
        ),
        study(
            "fine=esdirk33&coarse=sdirk22&k=4&relax=FCF&c-weight=1.3&steps=128&spectrum=real:0:5&modes=6&max-iterations=6",
        ),
        study(
            "fine=gauss4&coarse=backward-euler&k=3x2x2&relax=F&cycle=F&mixed-steps=1&theta=0.95&steps=100&spectrum=advection-upwind&dx=1/8&dt=0.1&seed=4000000000&max-iterations=5",
        ),
        with_text(
            "fine=exact&k=4&relax=FCF&steps=64&spectrum=point:0.1:0.2&initial=zero&tol=1e-5",
            "coarse-text",
            "R(z) = 1/(1-z)",
        ),
        study(
            "fine=ars343&coarse=imex-euler&coarse-steps=2&k=4x2&relax=FCF&steps=64&spectrum=advection-diffusion&diffusivity=0.05&dx=1/8&dt=0.02&max-iterations=4",
        ),
        study(
            "coarse=backward-euler&k=4&relax=FCF&steps=64&spectrum=diffusion-2d&dx=1/8&dt=0.002&space-coarsening=2&max-iterations=5",
        ),
        study(
            "fine=ars222&k=4&relax=F&steps=64&spectrum=advection-diffusion&diffusivity=0.05&dx=1/8&dt=0.02&space-coarsening=2&space-correction=parareal&max-iterations=5",
        ),
        study(
            "k=2x2x2&relax=FCF&steps=64&spectrum=diffusion-1d&dx=1/16&dt=0.004&space-coarsening=2x2x1&max-iterations=5",
        ),
        study(
            "k=4x2x2&relax=F&coarse-relax=FCF&cycle=F&initial=coarse&steps=64&spectrum=diffusion-2d&dx=1/8&dt=0.004&space-coarsening=1x2x2&stepper=physical&max-iterations=4",
        ),
        study("k=4&relax=F&steps=100&window=48&spectrum=real:0:5&modes=4&tol=1e-4"),
        study("k=8&relax=F&steps=128&spectrum=advection-inflow&dx=1/24&dt=0.03&max-iterations=6"),
        from_files(
            "k=8&relax=F&steps=128&max-iterations=5",
            &[("fine-propagator", "operators/factors-fine.txt"), ("coarse-propagator", "operators/factors-coarse.txt")],
        ),
        from_files("k=4&relax=F&steps=64&dt=0.04&max-iterations=5", &[("spectrum", "operators/inflow-upwind.mtx")]),
        from_files(
            "k=4&relax=FCF&steps=64&dt=0.001&variable=K,mass:M&stepper=physical&max-iterations=3",
            &[("spectrum", "containers/stiffness-and-mass.mat")],
        ),
        jacobian("k=4&relax=F&steps=64&dt=0.3&max-iterations=5"),
    ];
    for (i, study) in studies.iter().enumerate() {
        for ranks in ["1", "2"] {
            let (theirs, ours) = (execute(&format!("study_{i}"), &script(study), ranks), run(Command::Simulate, study));
            assert!(
                is_close(&theirs["residuals"], &ours["residuals"], 1e-8, 1e-14),
                "{ranks} ranks: {theirs} against {ours}"
            );
        }
    }
}

#[test]
#[ignore = "needs PyMGRIT and MPI: scripts/test runs it"]
fn the_script_of_an_equation_gives_the_simulators_residuals() {
    let typed = |fields: &str, text: &str| with_text(fields, "equation-text", text);
    let wave = "u_tt = ((1 + u^2/9) u_x)_x + 0.05 u_txx - upwind(u, u)\nx in [0, 1], 8 cells\nu(0, t) = sin(t)^2, u_x(1, t) = t/5\nu(x, 0) = 0, u_t(x, 0) = x";
    let cases = [
        (
            study(
                "equation=brusselator&fine=radau-iia3&coarse=erk4&t-final=6&steps=130&k=4x2&relax=FCF&cycle=F&max-iterations=2",
            ),
            "2",
        ),
        (study("equation=burgers&fine=backward-euler&t-final=1&steps=60&k=10&relax=F&max-iterations=4"), "1"),
        (
            study(
                "equation=kuramoto-sivashinsky&fine=ars222&coarse=imex-euler&coarse-steps=2&t-final=4&steps=48&k=4&relax=F&max-iterations=3",
            ),
            "1",
        ),
        (typed("t-final=1&steps=32&k=4&relax=F&max-iterations=3&initial=random", wave), "1"),
        (
            typed(
                "fine=erk3&coarse=backward-euler&t-final=3&steps=110&k=4&relax=F&window=50&tol=1e-4",
                "λ' = max(-λ, cos(t)) - np\nnp = sech(λ)\nλ(1) = 2",
            ),
            "2",
        ),
    ];
    for (i, (study, ranks)) in cases.iter().enumerate() {
        let (theirs, ours) = (execute(&format!("equation_{i}"), &script(study), ranks), run(Command::Simulate, study));
        assert!(is_close(&theirs["residuals"], &ours["residuals"], 1e-6, 1e-12), "{theirs} against {ours}");
    }
}

/// A tiny complex u₀ under a real L, with a mass matrix and forcing, against the closed form of its one mode.
#[test]
#[ignore = "needs PyMGRIT and MPI: scripts/test runs it"]
fn the_script_solves_a_users_own_problem() {
    const PROBLEM: &str = "
MODE = np.sin(np.pi * np.arange(1, 21) / 21)
def operator(): return 441 * sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(20, 20))
def mass(): return sparse.diags([1.0, 4.0, 1.0], [-1, 0, 1], shape=(20, 20)) / 6
def initial_value(): return 1e-9j * MODE
def forcing(t): return 3e-9 * (mass() @ MODE)
L = sparse.csc_matrix(operator())";
    const CHECK: &str = "    found = main().u[0][-1].values
    rate = (MODE @ L @ MODE) / (MODE @ M @ MODE)
    exact = (3e-9 / rate + (1e-9j - 3e-9 / rate) * np.exp(-rate * STEPS * DT)) * MODE
    print(json.dumps({'error': np.linalg.norm(found - exact) / np.linalg.norm(exact)}))";
    let fields = "coarse=backward-euler&k=8&relax=FCF&steps=256&dt=0.0005&spectrum=real:0:1000";
    let pade = "R(z) = (1 + z/2 + z^2/12)/(1 - z/2 + z^2/12)";
    let studies = [
        study(&format!("fine=radau-iia5&{fields}")),
        study(&format!("fine=exact&{fields}")),
        with_text(fields, "fine-text", pade),
    ];
    for (i, study) in studies.iter().enumerate() {
        let edited = script(study)
            .replace("\nL = sparse.csc_matrix(operator())", PROBLEM)
            .replace("\n    main()", &format!("\n{CHECK}"));
        assert_near(&execute(&format!("own_{i}"), &edited, "1")["error"], 0.0, 1e-7);
    }
}

#[test]
#[ignore = "needs SciPy and MPI: scripts/test runs it"]
fn the_script_of_paradiag_gives_the_simulators_residuals() {
    let fields = "method=paradiag&alpha=0.05&tol=1e-6&steps=48";
    let studies = [
        study(&format!("{fields}&fine=gauss4&spectrum=imag:0:2&modes=5")),
        study(&format!("{fields}&fine=erk3&spectrum=advection-inflow&dx=1/12&dt=0.01&window=20")),
        from_files(
            &format!("{fields}&dt=0.001&variable=K,mass:M&stepper=physical"),
            &[("spectrum", "containers/stiffness-and-mass.mat")],
        ),
        jacobian(&format!("{fields}&fine=esdirk33&dt=0.01&initial=zero")),
    ];
    for (i, study) in studies.iter().enumerate() {
        let script = study.run(Command::Advise, Format::Export("scipy")).unwrap().text;
        let (theirs, ours) = (execute(&format!("paradiag_{i}"), &script, "1"), run(Command::Simulate, study));
        assert!(is_close(&theirs["residuals"], &ours["residuals"], 1e-6, 1e-12), "{theirs} against {ours}");
    }
}

/// What the XBraid program prints when it is built without XBraid, and steps in sequence.
fn stepped_in_c(name: &str, study: &Study) -> Value {
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    let source = format!("{path}.c");
    std::fs::write(&source, study.run(Command::Advise, Format::Export("xbraid-program")).unwrap().text).unwrap();
    let flags = ["-DSEQUENTIAL", "-std=c11", "-O1", "-Wall", "-Werror", "-Wno-unused", &source, "-lm", "-o", &path];
    let compiled = std::process::Command::new("cc").args(flags).output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    serde_json::from_slice(&std::process::Command::new(path).output().unwrap().stdout).unwrap()
}

#[test]
#[ignore = "needs a C compiler and PyMGRIT: scripts/test runs it"]
fn the_xbraid_program_steps_as_the_simulator_and_the_script_do() {
    let equations = [
        "equation=brusselator&fine=radau-iia3&t-final=6&steps=128",
        "equation=burgers&fine=sdirk22&t-final=0.5&steps=32",
        "equation=kuramoto-sivashinsky&fine=ars222&t-final=2&steps=32",
    ];
    for (i, fields) in equations.iter().enumerate() {
        let study = study(&format!("{fields}&k=4&relax=F"));
        let (theirs, ours) = (stepped_in_c(&format!("equation_{i}"), &study), run(Command::Simulate, &study));
        assert!(is_close(&theirs["final_state"], &ours["final_state"], 1e-8, 1e-11), "{fields}: {theirs}");
    }
    let fields = "k=4&relax=FCF&steps=16&tol=1e-13&initial=zero&stepper=physical";
    let linear = [
        study(&format!("{fields}&fine=gauss4&spectrum=diffusion-2d&dx=1/6&dt=0.001")),
        study(&format!("{fields}&fine=ars343&spectrum=advection-diffusion&diffusivity=0.05&dx=1/8&dt=0.02")),
        jacobian(&format!("{fields}&dt=0.02")),
    ];
    for (i, study) in linear.iter().enumerate() {
        let end = "\n    print(json.dumps({'final_state': list(main().u[0][-1].values)}))";
        let name = format!("linear_{i}");
        let (in_c, in_python) =
            (stepped_in_c(&name, study), execute(&name, &script(study).replace("\n    main()", end), "1"));
        assert!(is_close(&in_c["final_state"], &in_python["final_state"], 1e-9, 1e-12), "{in_c} against {in_python}");
    }
}

#[test]
fn data_stays_out_of_exports_and_text_but_not_out_of_json() {
    let study = with_text("k=4&relax=F&steps=64", "spectrum-text", "[[1.234567, 0], [-3, 2]]");
    let exports = ["pymgrit", "xbraid", "xbraid-program"].map(|id| (Command::Advise, Format::Export(id)));
    let others =
        [Format::Text, Format::Export("latex"), Format::Export("markdown")].map(|format| (Command::Bound, format));
    for (command, format) in exports.into_iter().chain(others) {
        let text = study.run(command, format).unwrap().text;
        assert!(
            !text.contains("spectrum-text") && !text.contains("1.234567") && text.contains("link is left out"),
            "{format:?}"
        );
    }
    assert_eq!(follow(&run(Command::Bound, &study)), study);
}
