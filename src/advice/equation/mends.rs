//! The smallest changes that turn a bad run on an equation into a good one.

use super::MOST_WORK;
use crate::advice::mends::{Change, Mend};
use crate::forecast::answer::Verdict;
use crate::forecast::equation::judged::{JudgedRun, plan_for_verdict};
use crate::forecast::equation::limits;
use crate::mgrit::nonlinear::levels::TimeGrid;
use crate::mgrit::nonlinear::windows::{self, Ending, EquationRun};
use crate::mgrit::simulate::Plan;
use crate::scheme::Scheme;
use std::ops::ControlFlow;
use std::sync::Arc;

const OFFERED: usize = 3;
/// A run that needs more iterations is no cure, and is cut off.
const MOST_ITERATIONS: usize = 50;
const MOST_WINDOWS: usize = 256;

/// For each kind of change, its versions from the smallest up.
fn kinds(failing: &JudgedRun, steps: usize, schemes: usize) -> Vec<Vec<Vec<Change>>> {
    let (method, k) = (&failing.method, failing.method.k());
    let order = method.fine.stability.linear_order().unwrap_or(usize::MAX).clamp(1, schemes);
    let each = |changes: Vec<Change>| changes.into_iter().map(|change| vec![change]).collect::<Vec<_>>();
    let halvings = |from: usize| (1..20).map(move |n| from >> n);
    let refinements = each((1..=12).map(|n| Change::Refine(1 << n)).collect());
    if failing.verdict() == Verdict::Unstable {
        let pairs = |scheme: usize| {
            [vec![Change::Fine(scheme), Change::Coarse(scheme)], vec![Change::Fine(scheme), Change::Coarse(0)]]
        };
        let damped = refinements.iter().map(|changes| [&changes[..], &[Change::Coarse(0)]].concat());
        return vec![
            [pairs(order - 1), pairs(order.min(2) - 1), pairs(0)].concat(),
            refinements.clone(),
            damped.collect(),
        ];
    }
    let windows =
        halvings(method.steps_at_once(steps) / k).filter(|&slices| slices >= 8 && steps <= MOST_WINDOWS * slices * k);
    let factors = halvings(k).filter(|&other| other > 1 && method.mixed.is_none());
    let windowed = factors
        .clone()
        .flat_map(|k| [32, 16].map(|slices| (k, slices * k)))
        .filter(|&(_, window)| window < steps && steps <= MOST_WINDOWS * window);
    vec![
        each(Vec::from_iter((method.is_weighted() || method.thetas != [1.0]).then_some(Change::Unweighted))),
        each(vec![Change::Sweeps(method.sweeps + 1)]),
        each(factors.map(Change::Factor).collect()),
        each(
            (1..=6).map(|n| method.coarse_steps << n).filter(|count| 2 * count <= k).map(Change::CoarseSteps).collect(),
        ),
        each((0..schemes).map(Change::Coarse).collect()),
        each(windows.map(|slices| Change::Window(slices * k)).collect()),
        windowed.clone().map(|(k, window)| vec![Change::Factor(k), Change::Window(window)]).collect(),
        windowed
            .map(|(k, window)| vec![Change::Coarse(order - 1), Change::Factor(k), Change::Window(window)])
            .collect(),
        refinements,
    ]
}

/// `damping` are L-stable schemes of order 1, 2, 3, …
pub fn mends(grid: TimeGrid<'_>, failing: &JudgedRun, damping: &[Arc<Scheme>], tolerance: f64) -> Vec<Mend> {
    let mut work_left = (MOST_WORK / 2.0).max(5.0 * failing.run.work());
    let to_beat = failing
        .iterations()
        .filter(|_| failing.verdict() == Verdict::Converges)
        .map_or(MOST_ITERATIONS, |slow| MOST_ITERATIONS.min(slow.saturating_sub(1)));
    let mut cure = |changes: Vec<Change>| {
        let (mut method, mut grid) = (failing.method.clone(), grid);
        for change in &changes {
            change.apply(&mut method, damping);
            if let Change::Refine(times) = *change {
                grid = TimeGrid { h: grid.h / times as f64, steps: grid.steps.checked_mul(times)?, ..grid };
            }
        }
        limits::check(grid, &method, method.k()).ok().filter(|()| work_left > 0.0)?;
        let plan = plan_for_verdict(grid, &method, tolerance);
        let plan = Plan { max_iterations: to_beat.min(plan.max_iterations / 2), ..plan };
        let mut goes_on = |run: &EquationRun, _: &_| {
            if run.work() < work_left { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let trial = windows::run(grid, &method, plan, &mut goes_on).ok()?;
        work_left -= trial.work();
        // The iteration can converge to fine steps that are themselves of no use.
        let judged = (trial.ending() == Ending::Converged)
            .then(|| JudgedRun::alone(grid, &method, plan, &mut |_, _| ControlFlow::Continue(())))?
            .ok()?;
        let iterations = judged.iterations().filter(|_| judged.is_good_news(tolerance))?;
        Some(Mend { changes, method, factor: judged.mean_factor().unwrap_or(0.0), iterations: iterations as f64 })
    };
    kinds(failing, grid.steps, damping.len())
        .into_iter()
        .filter_map(|kind| kind.into_iter().find_map(&mut cure))
        .take(OFFERED)
        .collect()
}
