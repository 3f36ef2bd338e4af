//! The simulator and its steppers.

use super::*;
use crate::bounds::metric::Metric;
use crate::input::catalogue::CATALOGUE;
use crate::mgrit::physical::Physical;
use crate::mgrit::simulate::{Guess, Plan, by_modes, in_space};
use crate::mgrit::sparse_steps::ForcingTerm;
use crate::mgrit::{
    cycle::Cycle,
    modes::{LANES, Modes},
    stepper::SimulatedStepper,
};
use crate::numeric::{Complex, random::Random, sparse::Sparse};
use crate::problem::dynamics::Dynamics;
use crate::problem::models::{MODELS, Mesh, Model};
use crate::problem::spectrum::Spectrum;
use crate::problem::{Operator, eigen};
use proptest::prelude::*;
use proptest::sample::select;

fn plan(steps: usize, max_iterations: usize) -> Plan {
    Plan { steps, all_steps: steps, tolerance: 0.0, max_iterations, guess: Guess::Random(7), pictures: false }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn two_levels_are_exact_in_time_and_never_beat_the_exact_norm(
        fine in select(&A_STABLE[..]), coarse in select(&L_STABLE[..]), k in 2..7usize, steps in 30..100usize, sweeps in 0..3usize,
        z in prop::collection::vec((0.0..2.0f64, -1.0..1.0f64), 1..12), is_real: bool,
    ) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax=F{}", "CF".repeat(sweeps)));
        let z: Vec<_> = z.into_iter().map(|(re, im)| Complex::new(re.powi(4), if is_real { 0.0 } else { im })).collect();
        let cycles = (steps / k).div_ceil(sweeps + 1);
        let history = by_modes(&method, &z, plan(steps, cycles), &mut |_| {}).unwrap();
        prop_assert!(history.errors[cycles] < 1e-11 * history.errors.iter().copied().fold(0.0, f64::max));
        let norm = z.iter().map(|&z| Metric::Exact(steps).at(&method, z)).fold(0.0, f64::max);
        prop_assert!(history.residuals.windows(2).all(|pair| pair[1] <= norm * pair[0] + history.floor));
    }

    #[test]
    fn every_variant_converges_to_sequential_time_stepping(
        k in select(&["4", "2x2x2", "3x4", "5x2x3"][..]), steps in 100..200usize, cycle in select(&["V", "F"][..]),
        variant in select(&["theta=1,0.5", "mixed-steps=1", "c-weight=1.3", "correction-weight=0.9"][..]),
    ) {
        let method = method(&format!("fine=sdirk33&coarse=backward-euler&k={k}&relax=FCF&cycle={cycle}&{variant}"));
        let history = by_modes(&method, &[0.01.into(), Complex::new(0.2, 0.3), 30.0.into()], plan(steps, 60), &mut |_| {}).unwrap();
        prop_assert!(history.errors[60] < 1e-12 * history.errors[0]);
    }
}

/// A lone block resumes from its measuring sweep, and several blocks do not. Squared norms add over modes.
#[test]
fn one_block_and_several_give_the_same_run() {
    let z: Vec<_> = (1..=LANES + 3).map(|i| Complex::from(0.02 * i as f64)).collect();
    for fields in ["k=4&relax=F", "k=3x2&relax=F&theta=1,0.9", "k=2x2x2&relax=FCF&c-weight=1.3&cycle=F"] {
        let run = |z: &[Complex]| {
            by_modes(&method(fields), z, Plan { guess: Guess::Zero, ..plan(100, 3) }, &mut |_| {}).unwrap()
        };
        let (whole, first, rest) = (run(&z), run(&z[..LANES]), run(&z[LANES..]));
        for n in 0..=3 {
            assert_close(whole.residuals[n], first.residuals[n].hypot(rest.residuals[n]), 1e-12);
            assert_close(whole.errors[n], first.errors[n].hypot(rest.errors[n]), 1e-12);
        }
    }
}

#[test]
fn exactness_takes_all_its_cycles() {
    let history =
        by_modes(&method("fine=trapezoid&k=4&relax=FCF"), &[Complex::new(0.0, 0.6)], plan(44, 6), &mut |_| {}).unwrap();
    assert!(history.errors[5] > 1e-6 && history.errors[6] < 1e-12);
}

/// L = [[a, −b], [b, a]] acts on (x, y) as a + ib does on x + iy.
#[test]
fn the_two_steppers_agree_on_a_normal_operator() {
    let (xi, h, steps) = (Complex::new(3.0, 4.0), 0.05, 50);
    let stiffness = Sparse::new(2, vec![(0, 0, xi.re), (0, 1, -xi.im), (1, 0, xi.im), (1, 1, xi.re)]);
    let mass = Sparse::new(2, vec![(0, 0, 2.0), (0, 1, 0.5), (1, 0, 0.5), (1, 1, 1.0)]);
    let product = mass
        .entries()
        .flat_map(|(i, j, m)| stiffness.row(j).iter().map(move |&(column, k)| (i, column, m * k)))
        .collect();
    let operators = [Operator::new(Sparse::new(2, product), Some(mass)), Operator::new(stiffness, None)];
    for fields in [
        "fine=esdirk33&coarse=sdirk22&k=4",
        "fine=gauss4&coarse=radau-iia5&k=3x2&cycle=F&c-weight=1.2",
        "fine=erk4&coarse=lobatto-iiia4&k=4x3&mixed-steps=2&theta=0.9",
    ] {
        for operator in &operators {
            let method = method(&format!("{fields}&relax=FCF"));
            let dynamics = Dynamics::of_equation(operator.clone(), h);
            let mut physical = Physical::new(&method, &dynamics, Vec::new()).unwrap();
            let mut modes = Modes::<Complex>::new(&method, &[xi * h]).unwrap();
            let (mut in_space, mut by_mode) =
                (Cycle::new(&method, steps, &vec![0.0; 2]), Cycle::new(&method, steps, &modes.state(|_| (0.0, 0.0))));
            let mut random = Random(1);
            for (vector, lanes) in in_space.levels[0].points.iter_mut().zip(&mut by_mode.levels[0].points) {
                *vector = vec![random.signed(), random.signed()];
                *lanes = modes.state(|_| (vector[0], vector[1]));
            }
            for _ in 0..2 {
                in_space.run(&mut physical, method.thetas[0]);
                by_mode.run(&mut modes, method.thetas[0]);
            }
            for (vector, lanes) in in_space.levels[0].points.iter().zip(&mut by_mode.levels[0].points) {
                crate::mgrit::stepper::State::combine(lanes, 1.0, &modes.state(|_| (vector[0], vector[1])), -1.0);
                assert!(modes.norm_squared(lanes) < 1e-26, "{fields}");
            }
        }
    }
}

/// u = (sin 3t, cos 2t) solves u′ + Ku = f for a K that is not normal.
#[test]
fn every_scheme_reaches_its_order_on_a_manufactured_solution() {
    let operator = Operator::new(Sparse::new(2, vec![(0, 0, 0.5), (0, 1, 1.0), (1, 1, 0.3)]), None);
    let solution = |t: f64| vec![(3.0 * t).sin(), (2.0 * t).cos()];
    for listing in CATALOGUE {
        let (method, order) =
            (method(&format!("fine={}", listing.id)), listing.header("order").unwrap().parse::<f64>().unwrap());
        let error = |steps: usize| {
            let term = |load: [f64; 2], strength| ForcingTerm { load: load.to_vec(), strength };
            let forcing = vec![
                term([1.0, 0.0], Box::new(move |t| 3.0 * (3.0 * t).cos() + 0.5 * solution(t)[0] + solution(t)[1])),
                term([0.0, 1.0], Box::new(move |t| -2.0 * (2.0 * t).sin() + 0.3 * solution(t)[1])),
            ];
            let dynamics = Dynamics::of_equation(operator.clone(), 4.0 / steps as f64);
            let mut stepper = Physical::new(&method, &dynamics, forcing).unwrap();
            let mut state = solution(0.0);
            let errors = (1..=steps).map(|index| {
                stepper.advance(index, &mut state);
                state
                    .iter()
                    .zip(solution(4.0 * index as f64 / steps as f64))
                    .map(|(x, exact)| (x - exact).abs())
                    .fold(0.0, f64::max)
            });
            errors.fold(0.0, f64::max)
        };
        // As fine as rounding allows.
        let steps = (2..12).map(|n| 1 << n).take_while(|&steps| error(2 * steps) > 3e-13).last().unwrap_or(4);
        let measured = (error(steps) / error(2 * steps)).log2();
        assert!((measured - order).abs() < 0.4, "{} shows order {measured} at {steps} steps", listing.id);
    }
}

#[test]
fn every_model_operator_has_its_stated_spectrum() {
    for (name, _, model) in MODELS.into_iter().filter(|entry| !matches!(entry.2, Model::Star(_))) {
        let mesh = Mesh { cells: 6, diffusivity: 0.3, speed: 2.0 };
        let Spectrum::Points(stated) = model.spectrum(mesh, |_| unreachable!()).unwrap() else {
            panic!("{name} is an interval")
        };
        let computed = eigen::dense(&model.operator(mesh)).unwrap();
        assert!(
            crate::problem::normality::has_normal_steps(&model.operator(mesh)) == model.is_normal()
                && computed.values.len() == stated.len()
                && stated.len() == model.unknowns(mesh) as usize,
            "{name}"
        );
        let mut left = computed.values;
        for xi in stated {
            left.remove(
                left.iter().position(|other| (other - xi).norm() < 1e-9).unwrap_or_else(|| panic!("{name} lacks {xi}")),
            );
        }
    }
}

#[test]
fn elements_in_physical_space_come_close_to_the_bound_but_stay_below() {
    let settings = settings("spectrum=diffusion-q1-2d&dx=1/8&dt=0.002&k=4&relax=F");
    let history =
        in_space(settings.focused(), &settings.problem.dynamics().unwrap(), plan(256, 10), &mut |_| {}).unwrap();
    let bound =
        crate::bounds::supremum::supremum(settings.focused(), Metric::Exact(256), settings.problem.system.spectrum())
            .value;
    assert!((0.85 * bound..=bound).contains(&history.rho().unwrap()));
}

#[test]
fn the_transposed_steps_in_space_are_the_transposes() {
    use crate::mgrit::stepper::{AdjointStepper, Stepper};
    use crate::numeric::{lanczos::dot, random::Random};
    let matrix = |seed: u64, shift: f64| {
        let values = Random(seed).vector(16);
        Sparse::new(4, (0..16).map(|i| (i / 4, i % 4, 0.3 * values[i] + shift * f64::from(i % 5 == 0))).collect())
    };
    let operator = Operator { explicit: Some(matrix(3, 0.0)), ..Operator::new(matrix(1, 1.0), Some(matrix(2, 2.0))) };
    let dynamics = Dynamics::of_equation(operator, 0.3);
    for fields in
        ["fine=ars343&coarse=radau-iia5&coarse-steps=2", "fine=erk4&mixed-steps=1&mixed=ars222&coarse=esdirk33"]
    {
        let mut stepper = Physical::new(&method(&format!("{fields}&k=3")), &dynamics, Vec::new()).unwrap();
        for level in [0, 1] {
            let (x, y) = (Random(4).vector(4), Random(5).vector(4));
            let (mut forward, mut back) = (x.clone(), y.clone());
            if level == 0 {
                stepper.interval(1, &mut forward)
            } else {
                stepper.step(1, &mut forward)
            }
            stepper.step_adjoint(level, &mut back);
            assert_close(dot(&forward, &y), dot(&x, &back), 1e-12);
        }
    }
}

/// Two helpers take the batches in turn, as the page's workers do, through windows, several sweeps and several levels.
#[test]
fn helpers_change_no_digit_of_a_run() {
    use crate::mgrit::shared::Batch;
    use crate::numeric::coroutine::Halt;
    use crate::report::simulation::pooled;
    let problem = "spectrum=diffusion-1d&dx=1/2000&dt=1e-4&stepper=physical&max-iterations=30&tol=1e-4";
    for fields in ["k=8&relax=F&steps=1001&initial=zero", "k=8x2&relax=FCFCF&steps=1500&window=700&c-weight=1.2"] {
        let settings = || settings(&format!("{problem}&{fields}"));
        assert!(pooled::helpers(&settings()).unwrap() > 2, "{fields}");
        let (mut halt, mut helpers) = (pooled::leader(settings()), [None, None]);
        let mut step = |(place, batch): (usize, Batch)| {
            let halt = match helpers[place % 2].take() {
                Some(helper) => crate::numeric::coroutine::Paused::resume(helper, batch),
                None => pooled::helper(settings(), batch),
            };
            let Halt::Asks(batch, helper) = halt else { panic!("{fields}") };
            helpers[place % 2] = Some(helper);
            batch
        };
        let shared = loop {
            match halt {
                Halt::Asks((batches, _), run) => {
                    halt = run.resume(batches.into_iter().enumerate().map(&mut step).collect())
                }
                Halt::Ends(history) => break history.unwrap(),
            }
        };
        let (own, plan) = (settings(), Plan { pictures: true, ..settings().plan().unwrap() });
        let alone = in_space(own.focused(), &own.problem.dynamics().unwrap(), plan, &mut |_| {}).unwrap();
        assert!(alone.converged && alone.iterations() > 1, "{fields}");
        assert_eq!(format!("{shared:?}"), format!("{alone:?}"), "{fields}");
    }
}
