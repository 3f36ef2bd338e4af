//! The search against brute force, and the cost model against the published formula.

use super::*;
use crate::advice::candidate::{Candidate, Goal};
use crate::advice::search::{self, brute_force};
use crate::advice::space::Space;
use crate::forecast::cliff::{headroom, headroom_of_run};
use crate::forecast::cost::{Machine, RunTime, Schedule};
use crate::problem::sample::Sampling;

const MACHINE: Machine = Machine {
    processors: 32,
    fine_unit: 1.0,
    coarse_unit: 1.0,
    message: 0.0,
    is_measured: false,
    schedule: Schedule::Pipelined,
};

#[test]
fn the_pruned_search_finds_the_winner_of_brute_force() {
    for (fields, message) in [
        ("fine=sdirk22&spectrum=real:0:20", 0.0),
        ("fine=trapezoid&spectrum=real:0.01:5", 0.5),
        ("fine=gauss4&spectrum=imag:0:0.05", 0.0),
        ("fine=erk4&spectrum=point:0.1:0.2", 2.0),
    ] {
        let settings = settings(fields);
        let coarse =
            ["backward-euler", "trapezoid", "sdirk22", "sdirk33"].map(|id| method(&format!("fine={id}")).fine).to_vec();
        let space = Space {
            window_shares: vec![1],
            coarse,
            excluded: Vec::new(),
            hierarchies: vec![vec![3], vec![4], vec![8], vec![9], vec![16], vec![4, 2], vec![8, 4], vec![8, 2, 2]],
            relaxations: vec![(0, 1.0), (1, 1.0), (1, 1.3)],
            coarse_steps: vec![2],
        };
        let modes = settings
            .problem
            .system
            .spectrum()
            .sample(Sampling::Spread { count: 10, window: (1e-3, 1e3) })
            .into_iter()
            .map(crate::bounds::powers::Subsystem::Mode)
            .collect();
        let goal = Goal {
            base: settings.focused(),
            modes,
            steps: 256,
            tolerance: 1e-6,
            max_iterations: 16,
            machine: Machine { message, ..MACHINE },
        };
        let (pruned, complete) =
            (search::search(&space, &goal, Vec::new(), &mut |_, _| {}).remove(0), brute_force(&space, &goal).unwrap());
        let identity = |winner: &Candidate| {
            (
                winner.coarse,
                winner.method.factors.clone(),
                winner.method.sweeps,
                winner.method.c_weight,
                winner.iterations,
            )
        };
        assert_eq!(identity(&pruned), identity(&complete), "{fields}");
    }
}

#[test]
fn parareal_with_one_slice_each_has_the_pipelined_speed_up() {
    let (method, a) = (method("fine=sdirk22&coarse=backward-euler&k=10&relax=F"), 1.0 / 20.0);
    assert_close(RunTime::of(&method, 320, &MACHINE).speedup(3), 32.0 / (32.0 * a + 3.0 * (1.0 + a)), 1e-12);
    assert_close(
        RunTime::of(&method, 320, &Machine { schedule: Schedule::Blocking, ..MACHINE }).speedup(3),
        32.0 / (3.0 * (32.0 * a + 1.0)),
        1e-12,
    );
}

/// The trapezoid rule with k = 4 and FCF converges below hξ = 7.755.
#[test]
fn the_cliff_is_where_the_bound_reaches_one() {
    let room = |fields: &str, steps: Option<usize>| {
        let settings = settings(&format!("fine=trapezoid&k=4&relax=FCF&{fields}"));
        let (method, spectrum) = (settings.focused(), settings.problem.system.spectrum());
        steps.map_or(headroom(method, spectrum, None), |steps| headroom_of_run(method, spectrum, steps, 1e-8))
    };
    assert_close(room("spectrum=real:0:6", None).unwrap(), 7.7550606943 / 6.0, 1e-9);
    assert_close(room("spectrum=real:0:6&c-weight=1.0001", Some(4096)).unwrap(), 7.7550606943 / 6.0, 5e-3);
    assert_eq!(room("spectrum=real:0:12", None), None);
}

#[test]
fn the_advice_takes_the_runs_of_its_errands_and_comes_out_the_same() {
    use crate::forecast::answer::Count;
    use crate::report::advice::{errands, ranking};
    let settings = settings("spectrum=advection-inflow&dx=1/300&dt=0.002&k=4&steps=128&processors=32");
    let advice = |session: &mut Session| ranking::report(session, &settings, false, &mut |_| {}).unwrap().data;
    let fresh = || Session::new(Some(Engine::FULL));
    let mut session = fresh();
    for place in errands::waiting(&mut session, &settings).unwrap().0 {
        let run = errands::run(&mut fresh(), &settings, place, &mut |_| {}).unwrap();
        session.errands(&settings).push((place, run));
    }
    assert!(errands::waiting(&mut session, &settings).unwrap().0.is_empty());
    let alone = advice(&mut fresh());
    assert_eq!(advice(&mut session), alone);

    // Were any of these runs made again, its count would not be the false one.
    let runs = session.errands(&settings).iter_mut().filter_map(|errand| errand.1.as_mut());
    runs.for_each(|run| run.1.count = Count::Measured(1));
    let falsified = advice(&mut session);
    assert_eq!([&falsified["own"]["iterations"], &falsified["candidates"][0]["iterations"]], [1, 1]);
    assert!(falsified["answers"].as_array().unwrap().iter().all(|answer| answer["iterations"] == 1));
    assert_ne!(alone["candidates"][0]["iterations"], 1);
}
