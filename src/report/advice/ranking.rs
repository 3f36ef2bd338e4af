//! The Advice view and `pintscope advise`.

use super::code;
use super::families::{Family, families};
use crate::advice::search::{self, Candidate, Goal, Space};
use crate::error::{Error, Result};
use crate::forecast::analysis::fine_instability;
use crate::forecast::cliff::headroom;
use crate::forecast::cost::{Machine, RunTime};
use crate::forecast::iterations::{IterationCounter, ModeOrder};
use crate::mgrit::method::Method;
use crate::numeric::format::{counted, lossless, significant};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::document::{Block, Progress, Report, number, object};
use crate::report::table::{BLANK, Row, Table};
use crate::report::{convergence::bounds as bound, session::Session, verdict::mends};
use crate::settings::checked::Settings;
use crate::settings::warning::{Action, Changes};
use crate::study::fields::Key;

/// A speed-up below this does not pay for the processors.
const WORTHWHILE: f64 = 1.05;

fn weight_of(method: &Method) -> String {
    if method.c_weight == 1.0 { String::new() } else { format!(", w = {}", method.c_weight) }
}

struct Adviser<'a> {
    goal: Goal<'a>,
    families: Vec<Family>,
}

impl Adviser<'_> {
    fn changes(&self, candidate: &Candidate) -> Changes {
        let (method, family) = (&candidate.method, &self.families[candidate.coarse]);
        let mut changes = vec![
            (Key::Coarse, family.value.clone()),
            (Key::K, method.hierarchy()),
            (Key::Relax, method.relaxation()),
            (Key::CWeight, lossless(method.c_weight)),
            (Key::Steps, self.goal.steps.to_string()),
        ];
        changes.extend(
            [
                (Key::Cycle, "V"),
                (Key::Theta, "1"),
                (Key::CorrectionWeight, "1"),
                (Key::Focus, ""),
                (Key::Compare, ""),
                (Key::Example, ""),
            ]
            .map(|(key, value)| (key, value.into())),
        );
        changes.extend((!family.selected.embedded).then(|| (Key::CoarseWeights, "main".into())));
        changes
    }

    fn name(&self, candidate: &Candidate, role: &str) -> String {
        let weight = weight_of(&candidate.method);
        format!("{}{role}, {}{weight}", self.families[candidate.coarse].selected.label, candidate.method.label())
    }

    /// `room` gives each row's headroom, once that is known.
    fn table(&self, rows: &[Candidate], room: &[Option<f64>]) -> Table {
        let row = |(i, candidate): (usize, &Candidate)| {
            let (method, family) = (&candidate.method, &self.families[candidate.coarse]);
            let cliff = match room.get(i) {
                None => BLANK.into(),
                Some(None) => "past it".into(),
                Some(Some(f64::INFINITY)) => "none".into(),
                Some(Some(times)) => format!("{} × h", significant(*times, 2)),
            };
            let twins = if family.others.is_empty() {
                BLANK.into()
            } else {
                family.others.iter().take(3).cloned().collect::<Vec<_>>().join("; ")
            };

            let cells = vec![
                family.selected.label.clone(),
                method.hierarchy(),
                method.relaxation() + &weight_of(method),
                candidate.iterations.to_string(),
                significant(candidate.speedup, 3),
                cliff,
                twins,
            ];
            let action = |label: &str, view: &str| Action {
                label: label.into(),
                changes: [self.changes(candidate), vec![(Key::View, view.into())]].concat(),
            };
            Row { actions: vec![action("Apply", "convergence"), action("Simulate", "simulate")], ..cells.into() }
        };
        let columns = [
            ("Coarse scheme", ""),
            ("k", "the coarsening factor; 16x4 is a hierarchy of three levels"),
            ("Relax", "F is Parareal, FCF adds a sweep, and w weights its C-relaxation"),
            ("Iterations", "enough to reach the tolerance from any initial guess"),
            ("Speed-up", "over sequential time stepping, counting the work on the critical path"),
            (
                "Cliff",
                "the step size at which an iteration stops contracting. “Past it”: the error may grow before it falls",
            ),
            ("Same as", "schemes with the same stability function, which converge alike"),
        ];
        let Goal { steps, machine, tolerance, .. } = self.goal;
        Table::new(
            format!(
                "The fastest methods for {steps} steps on {}, to {tolerance:e}",
                counted(machine.processors, "processor")
            ),
            &columns,
            rows.iter().enumerate().map(row).collect(),
        )
        .compact()
    }

    fn chart(&self, rows: &[Candidate]) -> Chart {
        let Goal { steps, machine, .. } = self.goal;
        let most = steps.max(machine.processors).max(10);
        let mut counts: Vec<_> = crate::numeric::search::log_spaced(1.0, most as f64, 90)
            .map(|count| count.round() as usize)
            .chain([machine.processors])
            .collect();
        counts.sort_unstable();
        counts.dedup();
        let curve = |(i, row): (usize, &Candidate)| {
            let speedup = |&processors: &usize| {
                (
                    processors as f64,
                    RunTime::of(&row.method, steps, &Machine { processors, ..machine }).speedup(row.iterations),
                )
            };
            Series::new(self.name(row, ""), Some([6, 7, 8, 9][i]), Mark::Line, counts.iter().map(speedup)).dashed(i)
        };
        let mut series: Vec<_> = rows.iter().take(4).enumerate().map(curve).collect();
        let (least, top) = series
            .iter()
            .flat_map(|series| &series.y)
            .fold((1.0f64, 1.0f64), |(least, top), &y| (least.min(y), top.max(y)));
        series.push(Series::new(
            "your processors",
            None,
            Mark::Rings,
            rows.iter().take(4).map(|row| (machine.processors as f64, row.speedup)),
        ));
        let axes =
            (Scale::decades("processors", 1.0, most as f64), Scale::decades("speed-up", least.max(0.01), 1.1 * top));
        Chart::new("speedup", "Speed-up against processors", axes.0, axes.1, series).with_unit_line("sequential")
    }

    fn sentences(&self, rows: &[Candidate], settings: &Settings) -> Vec<String> {
        let Goal { base, steps, machine, tolerance, max_iterations, ref modes } = self.goal;
        let processors = counted(machine.processors, "processor");
        let mut sentences = vec![match rows.first() {
            Some(best) if best.speedup > WORTHWHILE => {
                let efficiency = significant(100.0 * best.speedup / machine.processors as f64, 2);
                format!(
                    "The fastest is {}: {}, for a speed-up of about {} on {processors} ({efficiency}% efficiency).",
                    self.name(best, " on the coarse grid"),
                    counted(best.iterations, "iteration"),
                    significant(best.speedup, 3)
                )
            }
            Some(best) => format!(
                "Nothing beats sequential time stepping here: on {processors} the best method found runs at {} times its speed.",
                significant(best.speedup, 2)
            ),
            None => format!(
                "Nothing beats sequential time stepping here: no method found reaches the tolerance in {}.",
                counted(max_iterations, "iteration")
            ),
        }];
        let count = base.check_steps(steps).ok().and_then(|()| {
            IterationCounter { method: base, steps, tolerance, budget: max_iterations }
                .count(&mut ModeOrder::new(modes), 1)
        });
        let own = format!("Your own choice ({} on the coarse grid, {})", settings.own().coarse.name(), base.label());
        sentences.push(match count {
            Some(count) => format!(
                "{own} takes {}, for a speed-up of {}.",
                counted(count, "iteration"),
                significant(RunTime::of(base, steps, &machine).speedup(count), 3)
            ),
            None => format!("{own} does not reach the tolerance reliably in {}.", counted(max_iterations, "iteration")),
        });
        sentences
    }
}

pub fn report(session: &mut Session, settings: &Settings, with_mends: bool, progress: Progress<'_>) -> Result<Report> {
    let (base, plan, spectrum) = (settings.focused(), settings.plan()?, &settings.problem.spectrum);
    let (machine, tolerance) = (settings.machine()?, settings.tolerance()?);
    if !(2..=search::MAX_STEPS).contains(&plan.steps) {
        return Err(Error::of(
            "steps",
            format!("advice needs from 2 to {} steps: for a longer run, ask about one window of it", search::MAX_STEPS),
        ));
    }
    if tolerance < 1e-15 {
        return Err(Error::of("tol", "no iteration gets below 1e-15 in double precision"));
    }
    let mut report = Report { data: object([("candidates", Vec::<f64>::new().into())]), ..Report::default() };
    if with_mends {
        (report.warnings, report.notes) = (settings.warnings(), settings.notes());
    }
    if fine_instability(base, spectrum).is_some() {
        report.summary.push("The fine scheme is unstable on this spectrum, so there is no solution worth computing in parallel. Mend that first.".into());
    } else {
        let families = families(session, settings)?;
        let mut space = Space::usual(
            families.iter().map(|family| family.selected.scheme.clone()).collect(),
            plan.steps,
            machine.processors,
        );
        for method in settings
            .own()
            .methods
            .iter()
            .filter(|method| method.check_steps(plan.steps).is_ok() && plan.steps / method.k() <= 1 << 15)
            .take(32)
        {
            space.include(method);
        }
        let goal = Goal {
            base,
            modes: search::modes(spectrum, plan.steps),
            steps: plan.steps,
            tolerance,
            max_iterations: plan.max_iterations,
            machine,
        };
        let adviser = Adviser { goal, families };
        let so_far = |rows: &[Candidate], share: f64| Report {
            summary: vec!["Searching. The best so far:".into()],
            progress: Some(share),
            blocks: vec![Block::Table(adviser.table(rows, &[]))],
            ..Report::default()
        };
        let rows = search::search(&space, &adviser.goal, &mut |rows, share| progress(&|| so_far(rows, share)));
        let room: Vec<_> = rows.iter().map(|row| headroom(&row.method, spectrum, Some(plan.steps))).collect();
        report.summary = adviser.sentences(&rows, settings);
        if let Some(times) =
            room.first().copied().flatten().filter(|&times| times < 4.0 && rows[0].speedup > WORTHWHILE)
        {
            report.summary.push(format!(
                "Mind the cliff: the fastest stops converging if h grows by a factor of {}.",
                significant(times, 3)
            ));
        }
        let entry = |(row, room): (&Candidate, &Option<f64>)| {
            let family = &adviser.families[row.coarse];
            object([
                ("coarse", family.value.as_str().into()),
                ("k", row.method.hierarchy().into()),
                ("relax", row.method.relaxation().into()),
                ("c_weight", row.method.c_weight.into()),
                ("iterations", row.iterations.into()),
                ("speedup", row.speedup.into()),
                ("cliff", number(*room)),
                ("same_as", family.others.clone().into()),
                ("link", settings.link_with(&adviser.changes(row)).into()),
            ])
        };
        report.data["candidates"] = rows.iter().zip(&room).map(entry).collect();
        if !rows.is_empty() {
            let table = adviser.table(&rows, &room);
            let exports = bound::table_exports(&table, &settings.link());
            report.blocks =
                vec![Block::Table(table), Block::Exports(exports), Block::Charts(vec![adviser.chart(&rows)])];
        }
    }
    report.data["beats_sequential"] =
        report.data["candidates"][0]["speedup"].as_f64().is_some_and(|speedup| speedup > WORTHWHILE).into();
    // The study's own k need not fit these steps, which is no reason to refuse advice.
    if with_mends {
        let mends = mends::find(session, settings).ok().flatten();
        report.data["mends"] = mends.iter().flat_map(|mends| mends.json(settings)).collect();
        report.blocks.extend(mends.map(|mends| Block::Table(mends.table())));
    } else {
        report.blocks.extend(code::hand_over(settings).map(|code| code.blocks).unwrap_or_default());
    }
    Ok(report)
}
