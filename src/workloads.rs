//! The work that the benchmark times, the same natively and in the browser. `benches/baselines.py`
//! does the same work with NumPy, SciPy and PyMGRIT.

use crate::advice::design::brief::{Brief, Poles};
use crate::bounds::cycle_norm::CycleNorm;
use crate::bounds::plane::{PlaneSamples, Window};
use crate::bounds::powers::{FINE, Subsystem};
use crate::bounds::{metric::Metric, profile::Profile};
use crate::error::{Error, Result};
use crate::forecast::{full, run::Setup};
use crate::input::equation::named;
use crate::mgrit::method::Method;
use crate::mgrit::nonlinear::windows;
use crate::mgrit::simulate::{Guess, Plan, by_modes, in_space};
use crate::numeric::{Complex, search::log_spaced, sparse::Sparse};
use crate::problem::dynamics::Dynamics;
use crate::problem::spectrum::Spectrum;
use crate::problem::system::System;
use crate::report::run::{Command, Format};
use crate::scheme::axis::Axis;
use crate::settings::equation::EquationCache;
use crate::settings::{cache::Cache, engine::Engine};
use crate::study::{Study, fields::Key};
use std::hint::black_box;
use std::ops::ControlFlow;

pub const NAMES: [&str; 16] = [
    "suprema",
    "map",
    "two-level",
    "four-level",
    "simulation",
    "count",
    "matrix",
    "coarse-mesh",
    "design",
    "lorenz",
    "lorenz-compiled",
    "burgers",
    "sparse-simulation",
    "sparse-bound",
    "sparse-advice",
    "wave-advice",
];

/// Does the work once, and returns the numbers to compare with the baseline's.
pub type Work = Box<dyn Fn() -> Vec<f64>>;

/// So many iterations of Parareal from the coarse guess. The last residuals are near rounding, and are not compared.
fn on_equation(fields: &str, text: &str, iterations: usize) -> Result<Work> {
    let mut study = Study::from_link(&format!("v=2&relax=F&tol=0&max-iterations={iterations}&{fields}"))?;
    study.set(Key::EquationText.name(), text)?;
    let settings = EquationCache::default().settings(&mut Cache::new(None), &study)?;
    let plan = settings.plan()?;
    Ok(Box::new(move || {
        let run = windows::run(settings.grid(), settings.focused(), plan, &mut |_, _| ControlFlow::Continue(()));
        run.iter().flat_map(|run| &run.windows[0].residuals[1..=iterations / 2]).copied().collect()
    }))
}

/// Upwind convection with the velocity (1, 0.5) and the diffusivity 0.01 on the unit square, over 1024 steps. The mesh has
/// 71 × 71 unknowns, or `scale` times as many.
fn convection_diffusion(fields: &str, scale: usize) -> Result<Study> {
    let n = (71.0 * (scale as f64).sqrt()).round() as usize;
    let along = |speed: f64| {
        let (convection, diffusion) = (speed * (n + 1) as f64, 0.01 * (n + 1).pow(2) as f64);
        let sides = (1..n).flat_map(|i| [(i, i - 1, -convection - diffusion), (i - 1, i, -diffusion)]);
        Sparse::new(n, (0..n).map(|i| (i, i, convection + 2.0 * diffusion)).chain(sides).collect())
    };
    let matrix = Sparse::identity(n).tensor(&along(1.0)).plus(&along(0.5).tensor(&Sparse::identity(n)));
    let lines: Vec<_> = matrix.entries().map(|(i, j, value)| format!("{} {} {value:e}\n", i + 1, j + 1)).collect();
    let head = format!("%%MatrixMarket matrix coordinate real general\n{0} {0} {1}\n", n * n, lines.len());
    let mut study = Study::from_link(&format!("v=2&steps=1024&dt=0.001&{fields}"))?;
    study.set(Key::SpectrumText.name(), &(head + &lines.concat()))?;
    Ok(study)
}

/// All that the command line does. The answer is the count of each result or candidate.
fn whole_command(study: Study, command: Command) -> Work {
    Box::new(move || {
        let output = study.run(command, Format::Json).map(|output| output.text).unwrap_or_default();
        let data: serde_json::Value = serde_json::from_str(&output).unwrap_or_default();
        let rows = ["results", "candidates"].into_iter().filter_map(|key| data[key].as_array()).flatten();
        rows.map(|row| row["iterations"].as_f64().unwrap_or(f64::NAN)).collect()
    })
}

/// `scale` is 1, or 10 for ten times the size. Reading the schemes is not part of the work.
pub fn prepare(name: &str, scale: usize) -> Result<Work> {
    let methods = |study: Study| {
        Cache::new(None)
            .settings(&study)
            .map(|settings| settings.pairs.into_iter().flat_map(|pair| pair.methods).collect::<Vec<_>>())
    };
    let method = |fields: &str| {
        methods(Study::from_link(&format!("v=1&fine=sdirk22&relax=FCF&{fields}"))?)
            .map(|mut methods| methods.swap_remove(0))
    };
    Ok(match name {
        "suprema" => {
            let methods = methods(
                Study::example("tab:imp")?
                    .with(&[(Key::K, if scale == 1 { "2,4,8,16,32,64" } else { "2..61" }), (Key::Focus, "")]),
            )?;
            Box::new(move || {
                methods
                    .iter()
                    .map(|method| Profile::new(method, Metric::Factor, Axis::Real, 0.0, f64::INFINITY).supremum().value)
                    .collect()
            })
        }
        "map" => {
            // Off-centre, so that symmetry saves nothing.
            let (method, window, side) =
                (method("k=4")?, Window { x: (-1.0, 7.0), y: (-2.0, 6.0) }, (512.0 * (scale as f64).sqrt()) as usize);
            Box::new(move || {
                PlaneSamples::of_metric(&method, Metric::Factor, window, side, side)
                    .values
                    .iter()
                    .step_by(1009)
                    .map(|&value| value.into())
                    .collect()
            })
        }
        "two-level" => {
            let method = method("k=4")?;
            Box::new(move || vec![Metric::Exact(black_box(4 * 512 * scale)).at(&method, black_box(Complex::from(0.3)))])
        }
        "four-level" => {
            let method = method("k=2x2x2")?;
            Box::new(move || {
                vec![
                    CycleNorm { method: &method, steps: 1024 * scale, cycles: 1, of_residual: false }
                        .at(black_box(0.2.into()), FINE),
                ]
            })
        }
        "simulation" => {
            let method = method("k=4x4x4")?;
            let modes: Vec<_> = log_spaced(1e-4, 10.0, 256).map(Complex::from).collect();
            let plan = Plan {
                steps: 4096 * scale,
                all_steps: 4096 * scale,
                tolerance: 0.0,
                max_iterations: 10,
                guess: Guess::Zero,
                pictures: false,
            };
            Box::new(move || {
                by_modes(&method, &modes, plan, &mut |_| {})
                    .map(|history| history.residuals[1..].to_vec())
                    .unwrap_or_default()
            })
        }
        "count" => {
            let method =
                methods(Study::from_link("v=2&fine=backward-euler&relax=F&k=2x2x2x2x2x2x2x2x2")?)?.swap_remove(0);
            let system = System::Modes(Spectrum::Points(log_spaced(0.002, 10.0, 9).map(Complex::from).collect()));
            Box::new(move || {
                let run =
                    Setup::new(&method, &system, 1024 * scale).and_then(|setup| setup.run(1e-8, 1.0, &mut |_| {}));
                Vec::from_iter(run.ok().and_then(|run| run.count.iterations()).map(|count| count as f64))
            })
        }
        "matrix" => {
            let study = Study::from_link("v=2&k=4&relax=F&spectrum=advection-inflow&dx=1/64&dt=0.015")?;
            let settings = Cache::new(Some(Engine::FULL)).settings(&study)?;
            Box::new(move || {
                let (method, steps) = (settings.focused(), 256 * scale);
                let dense = Setup::new(method, &settings.problem.system, steps).ok().and_then(|setup| setup.dense);
                Vec::from_iter(dense.map(|dense| Subsystem::Matrix(&dense).powers(method, steps, false).norm(1, FINE)))
            })
        }
        "coarse-mesh" => {
            // Ten times the modes is √10 times the cells.
            let cells = 2 * (128.0 * (scale as f64).sqrt()).round() as usize;
            let fields =
                "coarse=backward-euler&k=4&relax=FCF&spectrum=diffusion-2d&dt=1e-4&steps=1024&space-coarsening=2";
            let settings =
                Cache::new(Some(Engine::FULL)).settings(&Study::from_link(&format!("v=2&{fields}&dx=1/{cells}"))?)?;
            Box::new(move || {
                let found =
                    settings.question().and_then(|question| full::forecast(settings.focused(), question, &mut |_| {}));
                Vec::from_iter(found.ok().map(|found| found.deciding().value))
            })
        }
        "design" => {
            let (method, spectrum) =
                (method("k=4")?.plain(0), Spectrum::Interval { axis: Axis::Real, low: 0.0, high: f64::INFINITY });
            Box::new(move || {
                let design = |k: usize| {
                    Brief::new(&Method { factors: vec![k], ..method.clone() }, &spectrum, None, 2, Poles::Repeated)
                        .design(&mut |_| {})
                };
                (4..4 + scale).filter_map(design).map(|design| design.factor).collect()
            })
        }
        "lorenz" | "lorenz-compiled" => on_equation(
            &format!("fine=erk4&t-final=10&steps={}&k={}", 14_400 * scale, 80 * scale),
            named::find("lorenz").unwrap_or_default(),
            10,
        )?,
        "burgers" => {
            let text = named::find("burgers").unwrap_or_default().replace("50 cells", &format!("{} cells", 50 * scale));
            on_equation("fine=backward-euler&t-final=4&steps=400&k=10", &text, 13)?
        }
        "sparse-simulation" => {
            let study = convection_diffusion("k=8&relax=F&initial=zero&tol=0&max-iterations=10", scale)?;
            let settings = Cache::new(Some(Engine::FULL)).settings(&study)?;
            let (dynamics, plan) = (settings.problem.dynamics()?, settings.plan()?);
            Box::new(move || {
                // A copy of the operator has no factors yet, so each run makes its own, as the baseline's does.
                let fresh = dynamics.operator().map(|own| Dynamics::of_equation(own.times(1.0), dynamics.step_size()));
                let run = in_space(settings.focused(), fresh.as_ref().unwrap_or(&dynamics), plan, &mut |_| {});
                run.map(|history| history.residuals[..=5].to_vec()).unwrap_or_default()
            })
        }
        "sparse-bound" => whole_command(convection_diffusion("k=2,4,8,16", scale)?, Command::Bound),
        "sparse-advice" => whole_command(convection_diffusion("k=2,4,8,16", scale)?, Command::Advise),
        "wave-advice" => {
            let fields = format!("v=2&spectrum=advection-upwind&dx=1/1000&dt=5e-4&steps={}", 100_000 * scale);
            whole_command(Study::from_link(&fields)?, Command::Advise)
        }
        _ => return Err(Error::new("there is no such workload")),
    })
}
