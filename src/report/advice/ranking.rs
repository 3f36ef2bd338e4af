//! The report of the Advice view and of `pintscope advise`.

use super::code;
use super::families::families;
use super::rows::Adviser;
use crate::advice::confirm::{Ranking, ranking, run_of};
use crate::advice::search::{self, Candidate, Goal, Space};
use crate::error::{Error, Result};
use crate::forecast::answer::{Basis, Run};
use crate::forecast::{cliff::headroom_of_run, cost::RunTime, run::Setup, sample};
use crate::mgrit::method::Method;
use crate::numeric::format::{counted, factor, significant};
use crate::report::document::{Block, Progress, Report, number, object, table_exports};
use crate::report::{
    session::Session,
    verdict::{headline, mends},
};
use crate::settings::checked::Settings;

/// A speed-up below this does not pay for the processors.
const WORTHWHILE: f64 = 1.05;

fn goal(settings: &Settings) -> Result<Goal<'_>> {
    let (plan, machine, tolerance) = (settings.plan()?, settings.machine()?, settings.tolerance()?);
    if !(2..=search::MAX_STEPS).contains(&plan.steps) {
        let message =
            format!("advice needs from 2 to {} steps: for a longer run, ask about one window of it", search::MAX_STEPS);
        return Err(Error::of("steps", message));
    }
    if tolerance < 1e-15 {
        return Err(Error::of("tol", "no iteration gets below 1e-15 in double precision"));
    }
    let modes = sample::modes(&settings.problem.system.stand_in_modes(), plan.steps, 1.0);
    Ok(Goal {
        base: settings.focused(),
        modes,
        steps: plan.steps,
        tolerance,
        max_iterations: plan.max_iterations,
        machine,
    })
}

/// The usual choices, and the study's own hierarchies and relaxations.
fn space(settings: &Settings, adviser: &Adviser<'_>) -> Space {
    let Goal { steps, machine, .. } = adviser.goal;
    let schemes = adviser.families.iter().map(|family| family.selected.scheme.clone()).collect();
    let mut space = Space::usual(schemes, steps, machine.processors);
    let fits = |method: &&Method| method.check_steps(steps).is_ok() && steps / method.k() <= 1 << 15;
    settings.own().methods.iter().filter(fits).take(32).for_each(|method| space.include(method));
    space
}

/// How much the fine steps make the solution grow, or none if they are unstable.
fn solution_growth(settings: &Settings, goal: &Goal<'_>) -> Result<Option<f64>> {
    // Only the fine steps matter, so the study's own k need not fit the steps.
    let k = goal.base.k().min(goal.steps);
    let mixed = goal.base.mixed.clone().map(|(scheme, count)| (scheme, count.min(k)));
    let method = Method { factors: vec![k], mixed, ..goal.base.clone() };
    let (growth, instability) = Setup::new(&method, &settings.problem.system, goal.steps)?.fine_growth()?;
    Ok(instability.is_none().then_some(growth))
}

fn best_sentence(adviser: &Adviser<'_>, best: Option<&Candidate>) -> String {
    let Goal { machine, max_iterations, .. } = adviser.goal;
    let on = format!("on {} with {}", counted(machine.processors, "processor"), machine.schedule.label());
    match best {
        Some(best) if best.speedup > WORTHWHILE => format!(
            "The fastest is {}: {}, for a speed-up of about {} {on} ({}% efficiency).",
            adviser.name(best, " on the coarse grid"),
            counted(best.iterations, "iteration"),
            significant(best.speedup, 3),
            significant(100.0 * best.speedup / machine.processors as f64, 2)
        ),
        Some(best) => format!(
            "Nothing beats sequential time stepping here: {on}, the best method found runs at {} times its speed.",
            significant(best.speedup, 2)
        ),
        None => format!(
            "Nothing beats sequential time stepping here: no method found reaches the tolerance in {}.",
            counted(max_iterations, "iteration")
        ),
    }
}

/// Adds the study's own method, with the count that the verdict gives it.
fn add_own(report: &mut Report, settings: &Settings, goal: &Goal<'_>, run: Option<Run>) {
    let count = run.and_then(|run| run.count.iterations());
    let speedup = count.map(|count| RunTime::of(goal.base, goal.steps, &goal.machine).speedup(count));
    report.data["own"] = object([
        ("k", goal.base.hierarchy().into()),
        ("relax", goal.base.relaxation().into()),
        ("iterations", count.into()),
        ("speedup", number(speedup)),
    ]);
    let own = format!("Your own choice ({} on the coarse grid, {})", settings.own().coarse.name(), goal.base.label());
    report.summary.push(match count.zip(speedup) {
        Some((count, speedup)) => {
            format!("{own} takes {}, for a speed-up of {}.", counted(count, "iteration"), significant(speedup, 3))
        }
        None if run.is_none() => format!("{own} cannot be run over these steps."),
        None => format!("{own} does not reach the tolerance reliably."),
    });
}

/// What the reader should know about all the rows.
fn remarks(settings: &Settings, ranking: &Ranking, room: &[Option<f64>], solution_growth: f64) -> Vec<String> {
    let near_cliff =
        room.first().copied().flatten().filter(|&times| times < 4.0 && ranking.rows[0].speedup > WORTHWHILE);
    let cliff = near_cliff.map(|times| {
        format!("Mind the cliff: the fastest stops converging if h grows by a factor of {}.", significant(times, 3))
    });
    let grows = settings.problem.system.growing_modes().next().is_some();
    let growth =
        grows.then(|| format!("The solution itself grows by a factor of {} over the run.", factor(solution_growth, 3)));
    let basis = match ranking.basis {
        Basis::Modes => None,
        Basis::Matrix => Some("Every row was confirmed on the matrix itself."),
        Basis::Measured => {
            Some("Every row was confirmed on the matrix itself, measured from a random guess, with a margin.")
        }
    };
    [cliff, growth, basis.filter(|_| !ranking.rows.is_empty()).map(String::from)].into_iter().flatten().collect()
}

fn add_ranking(report: &mut Report, settings: &Settings, adviser: &Adviser<'_>, growth: f64, progress: Progress<'_>) {
    let (goal, system) = (&adviser.goal, &settings.problem.system);
    let so_far = |rows: &[Candidate], share: f64| Report {
        summary: vec![if rows.is_empty() { "Searching…" } else { "Searching. The best so far:" }.into()],
        progress: Some(share),
        blocks: Vec::from_iter((!rows.is_empty()).then(|| Block::Table(adviser.table(rows, &[])))),
        ..Report::default()
    };
    let ranking =
        ranking(space(settings, adviser), goal, system, growth, &mut |rows, share| progress(&|| so_far(rows, share)));
    let rows = &ranking.rows;
    // A cliff is found on modes, which do not describe a matrix that is judged as a whole.
    let headroom = |row: &Candidate| headroom_of_run(&row.method, &system.spectrum, goal.steps, goal.tolerance);
    let room: Vec<_> = rows.iter().filter(|_| system.matrix.is_none()).map(headroom).collect();

    report.summary.push(best_sentence(adviser, rows.first()));
    add_own(report, settings, goal, run_of(goal.base, system, goal, growth).ok().map(|(run, _)| run));
    report.summary.extend(remarks(settings, &ranking, &room, growth));
    let entry = |(i, row)| adviser.json(settings, row, room.get(i).copied().flatten());
    report.data["candidates"] = rows.iter().enumerate().map(entry).collect();
    report.data["beats_sequential"] = rows.first().is_some_and(|best| best.speedup > WORTHWHILE).into();
    if !rows.is_empty() {
        let table = adviser.table(rows, &room);
        let exports = table_exports(&table, &settings.link());
        report.blocks = vec![Block::Table(table), Block::Exports(exports), Block::Charts(vec![adviser.chart(rows)])];
    }
}

/// The command line gets the mends with it. The page has those beside the verdict, and gets the code.
pub fn report(session: &mut Session, settings: &Settings, with_mends: bool, progress: Progress<'_>) -> Result<Report> {
    let goal = goal(settings)?;
    let data = object([
        ("candidates", Vec::<f64>::new().into()),
        ("beats_sequential", false.into()),
        ("own", object([("iterations", number(None)), ("speedup", number(None))])),
        ("schedule", format!("{:?}", goal.machine.schedule).to_lowercase().into()),
    ]);
    let mut report = Report { data, ..Report::default() };
    match solution_growth(settings, &goal)? {
        _ if !goal.base.is_consistent() => report.summary.extend(headline::inconsistency(settings)),
        Some(growth) => {
            let adviser = Adviser { goal, families: families(session, settings)? };
            add_ranking(&mut report, settings, &adviser, growth, progress);
        }
        None => report.summary.push("The fine scheme is unstable on this problem, so there is no solution worth computing in parallel. Mend that first.".into()),
    }
    // The study's own k need not fit these steps, which is no reason to refuse advice.
    if with_mends {
        (report.warnings, report.notes) = (settings.warnings(), settings.notes());
        let mends = mends::find(session, settings).ok().flatten();
        report.data["mends"] = mends.iter().flat_map(|mends| mends.json(settings)).collect();
        report.blocks.extend(mends.map(|mends| Block::Table(mends.table())));
    } else {
        report.blocks.extend(code::hand_over(settings).map(|code| code.blocks).unwrap_or_default());
    }
    Ok(report)
}
