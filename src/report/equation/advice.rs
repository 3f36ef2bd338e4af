//! The Advice view of an equation, and `pintscope advise`.

use super::session::EquationSession;
use super::{code, mends, sentences::Narrator};
use crate::advice::equation::search::{EquationSearch, RankedRun};
use crate::error::{Error, Result};
use crate::forecast::cost::WORTHWHILE;
use crate::forecast::equation::judged::{JudgedRun, plan_for_verdict};
use crate::mgrit::method::Method;
use crate::numeric::format::{capitalised, counted, significant};
use crate::report::advice::families::Family;
use crate::report::advice::rows::{actions_for, changes_for, faster_way, variants};
use crate::report::document::{Block, Card, Progress, Report, number, object, table_exports};
use crate::report::table::{BLANK, Row, Table};
use crate::report::verdict::headline::inconsistency;
use crate::settings::checked::Extra;
use crate::settings::equation::EquationSettings;
use crate::settings::warning::Changes;
use crate::study::fields::Key;
use serde_json::Value;
use std::ops::ControlFlow;

/// The coarse schemes that are tried beside the user's: cheap ones of each order, explicit and implicit.
const SCHEMES: [&str; 8] =
    ["backward-euler", "sdirk22", "forward-euler", "erk2", "erk4", "trapezoid", "sdirk33", "erk3"];
const PAIRS: [&str; 6] = ["imex-euler", "ars222", "ars343", "forward-euler", "erk2", "erk4"];
/// A new coarse scheme is worth writing only for a speed-up this much larger.
const CLEARLY_BETTER: f64 = 1.15;

pub fn no_design() -> Error {
    Error::of(
        "show",
        "a coarse scheme is designed for a spectrum, which an equation does not have: the advice ranks built-in schemes by real runs",
    )
}

/// A row that the advice leads with.
struct LeadingRun<'r> {
    heading: &'static str,
    /// As the JSON has it.
    name: &'static str,
    row: &'r RankedRun,
}

/// Presents the findings for one study.
struct EquationAdviser<'a> {
    settings: &'a EquationSettings,
    /// The study's own coarse scheme comes first.
    families: Vec<Family>,
    /// The method that the verdict names, where that is the best over all k and converges.
    verdicts: Option<RankedRun>,
}

fn families(session: &mut EquationSession<'_>, settings: &EquationSettings) -> Result<Vec<Family>> {
    let (pair, ids) = (settings.own(), if mends::needs_pairs(settings) { &PAIRS[..] } else { &SCHEMES });
    let own = [(pair.coarse.clone(), settings.coarse_as_typed().to_owned()), (pair.fine.clone(), "same".into())];
    let others = ids.iter().map(|&id| Ok((session.cache.named(id)?, id.to_owned()))).collect::<Result<Vec<_>>>()?;
    let mut families: Vec<Family> = Vec::new();
    for (selected, value) in own.into_iter().chain(others) {
        if families
            .iter()
            .all(|family| (&family.selected.source, family.selected.embedded) != (&selected.source, selected.embedded))
        {
            families.push(Family {
                value: selected.id().map_or(value, String::from),
                selected,
                others: Vec::new(),
                is_designed: false,
            });
        }
    }
    Ok(families)
}

impl EquationAdviser<'_> {
    fn changes(&self, row: &RankedRun) -> Changes {
        let window = row.method.window.map(|window| window.to_string()).unwrap_or_default();
        [changes_for(self.settings, &row.method, &self.families[row.coarse]), vec![(Key::Window, window)]].concat()
    }

    fn name(&self, row: &RankedRun) -> String {
        format!(
            "{} on the coarse grid, {}{}",
            self.families[row.coarse].selected.label,
            row.method.label(),
            variants(&row.method)
        )
    }

    fn table(&self, rows: &[RankedRun], answers: &[LeadingRun<'_>]) -> Result<Table> {
        let (machine, tolerance) = (self.settings.machine()?, self.settings.tolerance()?);
        let row = |row: &RankedRun| {
            let cells = vec![
                significant(row.speedup, 3),
                self.families[row.coarse].selected.label.clone(),
                row.method.hierarchy(),
                row.method.relaxations() + &variants(&Method { window: None, ..row.method.clone() }),
                row.method.window.map_or(BLANK.into(), |window| window.to_string()),
                row.iterations.to_string(),
                row.to_accuracy
                    .map_or(BLANK.into(), |(count, speedup)| format!("{count}, speed-up {}", significant(speedup, 3))),
                self.remark(answers, row).unwrap_or(BLANK.into()),
            ];
            Row { actions: actions_for(&self.changes(row)), ..cells.into() }
        };
        let columns = [
            ("Speed-up", "over sequential time stepping, with the Newton solves that were made"),
            ("Coarse scheme", ""),
            ("k", "the coarsening factor; 16x4 is a hierarchy of three levels"),
            ("Relax", "F is Parareal, and FCF adds a sweep"),
            ("Window", "the fine steps that are solved at once"),
            ("Iterations", "of the real run from the coarse guess, in its slowest window"),
            ("To accuracy", "the iterations until the error is no larger than that of the fine steps themselves"),
            ("Answer", ""),
        ];
        let caption = format!(
            "The fastest runs of {} on {}, to {tolerance:e}, with {}",
            self.settings.time_in_words(),
            counted(machine.processors, "processor"),
            machine.schedule.label()
        );
        Ok(Table::new(caption, &columns, rows.iter().map(row).collect()).compact())
    }

    fn json(&self, row: &RankedRun) -> Value {
        let family = &self.families[row.coarse];
        object([
            ("coarse", family.value.as_str().into()),
            ("name", family.selected.label.as_str().into()),
            ("k", row.method.hierarchy().into()),
            ("relax", row.method.relaxation().into()),
            ("coarse_relax", row.method.coarse_relaxation().into()),
            ("coarse_steps", row.method.coarse_steps.into()),
            ("window", row.method.window.into()),
            ("iterations", row.iterations.into()),
            ("speedup", row.speedup.into()),
            ("iterations_to_accuracy", row.to_accuracy.map(|found| found.0).into()),
            ("speedup_to_accuracy", number(row.to_accuracy.map(|found| found.1))),
            ("link", self.settings.link_with(&self.changes(row)).into()),
        ])
    }

    /// The verdict's method, the best with the user's schemes, and the best of all, each if it is clearly better than the last.
    fn answers<'r>(&'r self, rows: &'r [RankedRun]) -> Vec<LeadingRun<'r>> {
        let own = rows.iter().find(|row| row.coarse == 0);
        let offered = [
            ("Your schemes as they are", "own schemes", self.verdicts.as_ref().or(own)),
            ("Your schemes in another cycle", "another cycle", own),
            ("With another coarse scheme", "best of all", rows.first().filter(|best| best.coarse != 0)),
        ];
        let mut answers: Vec<LeadingRun<'r>> = Vec::new();
        for (heading, name, row) in offered {
            let least = answers.last().map_or(0.0, |last| CLEARLY_BETTER * last.row.speedup);
            answers.extend(row.filter(|row| row.speedup > least).map(|row| LeadingRun { heading, name, row }));
        }
        answers
    }

    /// The rows with the verdict's method among them.
    fn with_verdicts(&self, mut rows: Vec<RankedRun>) -> Vec<RankedRun> {
        if let Some(named) = &self.verdicts {
            rows.retain(|row| self.name(row) != self.name(named));
            rows.insert(rows.partition_point(|row| row.speedup > named.speedup), named.clone());
        }
        rows
    }

    /// Marks the answers, and says why a faster row is none.
    fn remark(&self, answers: &[LeadingRun<'_>], row: &RankedRun) -> Option<String> {
        if let Some(answer) = answers.iter().find(|answer| self.name(answer.row) == self.name(row)) {
            return Some(format!("★ {}", answer.heading));
        }
        let gain = answers.last().map(|best| row.speedup / best.row.speedup - 1.0).filter(|&gain| gain > 0.0)?;
        Some(format!("Only {}% faster, and more to change", significant((100.0 * gain).ceil(), 2)))
    }

    fn card(&self, heading: &str, row: &RankedRun) -> Card {
        let accuracy = row.to_accuracy.map(|(count, speedup)| {
            format!("As accurate as the fine steps after {count}, a speed-up of {}.", significant(speedup, 3))
        });
        Card {
            heading: heading.into(),
            figure: capitalised(&format!(
                "{}, speed-up {}",
                counted(row.iterations, "iteration"),
                significant(row.speedup, 3)
            )),
            lines: [format!("{}.", self.name(row))].into_iter().chain(accuracy).collect(),
            actions: actions_for(&self.changes(row)),
        }
    }

    fn sentence(&self, best: Option<&RankedRun>) -> Result<String> {
        let machine = self.settings.machine()?;
        let on = format!("on {} with {}", counted(machine.processors, "processor"), machine.schedule.label());
        Ok(match best {
            Some(best) if best.speedup > WORTHWHILE => format!(
                "The fastest answer has a speed-up of {} {on}: {}.",
                significant(best.speedup, 3),
                self.name(best)
            ),
            Some(best) => format!(
                "Nothing beats sequential time stepping to this tolerance: {on}, the best run found has {} times its speed, with {}.",
                significant(best.speedup, 2),
                self.name(best)
            ),
            None => "Nothing beats sequential time stepping here: no run that was tried converges.".into(),
        })
    }

    fn add_rows(&self, report: &mut Report, rows: &[RankedRun], code: Vec<Block>) -> Result<()> {
        let answers = self.answers(rows);
        let answer_json = |&LeadingRun { name, row, .. }: &LeadingRun<'_>| {
            let mut data = self.json(row);
            data["answer"] = name.into();
            data
        };
        report.summary.insert(
            0,
            self.sentence(
                answers.last().map(|best| best.row).filter(|best| best.speedup > WORTHWHILE).or(rows.first()),
            )?,
        );
        report.data["answers"] = answers.iter().map(answer_json).collect();
        report.data["candidates"] = rows.iter().map(|row| self.json(row)).collect();
        report.data["beats_sequential"] = rows.first().is_some_and(|best| best.speedup > WORTHWHILE).into();
        report.blocks.extend(
            (!answers.is_empty())
                .then(|| Block::Cards(answers.iter().map(|answer| self.card(answer.heading, answer.row)).collect())),
        );
        report.blocks.extend(code);
        if !rows.is_empty() {
            let table = self.table(rows, &answers)?;
            let exports = table_exports(&table, &self.settings.citation());
            report.blocks.extend([Block::Table(table), Block::Exports(exports)]);
        }
        Ok(())
    }
}

/// The command line gets the mends with it. The page has those beside the verdict, and gets the code.
pub fn report(
    session: &mut EquationSession<'_>,
    settings: &EquationSettings,
    with_mends: bool,
    progress: Progress<'_>,
) -> Result<Report> {
    if !with_mends && settings.shows(Extra::Design) {
        return Err(no_design());
    }
    let (grid, base, machine) = (settings.grid(), settings.focused(), settings.machine()?);
    let plan = plan_for_verdict(grid, base, settings.tolerance()?);
    let own = JudgedRun::alone(grid, base, plan, &mut |_, _| ControlFlow::Continue(()))?;
    let own_json = [
        ("k", base.hierarchy().into()),
        ("relax", base.relaxation().into()),
        ("iterations", own.iterations().into()),
        ("speedup", number(own.speedup(&machine))),
    ];
    let none = || Value::Array(Vec::new());
    let schedule = format!("{:?}", machine.schedule).to_lowercase().into();
    let data = object([
        ("answers", none()),
        ("candidates", none()),
        ("beats_sequential", false.into()),
        ("own", object(own_json)),
        ("schedule", schedule),
    ]);
    let (mut report, told) =
        (Report { data, ..Report::default() }, Narrator { grid, judged: &own, plan, machine }.sentences());
    if let Some(text) = inconsistency(settings).or(own.sequential.trouble.map(|_| told[0].clone())) {
        report.summary = vec![text, "So there is no solution worth computing in parallel. Mend that first.".into()];
    } else {
        let verdicts = RankedRun::of(&own, &machine).filter(|_| settings.leaves_all_to_verdict());
        let adviser = EquationAdviser { settings, families: families(session, settings)?, verdicts };
        let filters = settings.filters()?;
        let schemes: Vec<_> = adviser
            .families
            .iter()
            .take(if filters.own_scheme { 1 } else { usize::MAX })
            .map(|family| family.selected.scheme.clone())
            .collect();
        let search = EquationSearch {
            grid,
            base,
            sequential: &own.sequential,
            schemes: &schemes,
            machine,
            tolerance: plan.tolerance,
            max_iterations: settings.max_iterations()?,
            has_two_levels: filters.two_levels,
            has_f_relaxation: filters.f_relaxation,
        };
        let mut found = search.run(&settings.own().methods, &mut |rows, share| {
            progress(&|| Report {
                summary: vec![
                    if rows.is_empty() { "Running candidates…" } else { "Running candidates. The best so far:" }.into(),
                ],
                progress: Some(share),
                blocks: adviser.table(rows, &[]).into_iter().filter(|_| !rows.is_empty()).map(Block::Table).collect(),
                ..Report::default()
            })
        });
        found.rows = adviser.with_verdicts(found.rows);
        report.summary.extend(settings.has_one_method().then(|| {
            format!("Your own choice, with {} on the coarse grid. {}", settings.own().coarse.name(), told[0])
        }));
        let limit = if found.is_cut_short {
            " The search reached its limit of work, so a faster method may exist."
        } else {
            ""
        };
        report.summary.push(format!(
            "Every row is a real run from your initial value, of {} that were tried.{limit}",
            found.tried
        ));
        let (answers, speedup) = (adviser.answers(&found.rows), own.speedup(&machine).unwrap_or(0.0));
        let is_named = settings.has_one_method() || settings.wants_best_focus();
        let faster = answers
            .last()
            .map(|answer| answer.row)
            .filter(|best| best.speedup > WORTHWHILE.max(CLEARLY_BETTER * speedup));
        let lead = faster.map(|best| faster_way(&adviser.name(best), best.speedup, None, &adviser.changes(best)));
        report.leads.extend(lead.filter(|_| is_named && !with_mends));
        // Until the user picks a method, the code is for the first answer that is worth running.
        let first =
            answers.iter().find(|answer| answer.row.speedup > WORTHWHILE).map(|answer| adviser.changes(answer.row));
        let code =
            match first.and_then(|changes| session.memory.equations.changed(session.cache, settings, &changes).ok()) {
                _ if with_mends => Vec::new(),
                _ if settings.has_one_method() => code::hand_over(settings)?.blocks,
                answered => answered.as_ref().map(code::hand_over).transpose()?.unwrap_or_default().blocks,
            };
        adviser.add_rows(&mut report, &found.rows, code)?;
    }
    if with_mends {
        (report.warnings, report.notes) = (settings.warnings(), settings.notes_and_guesses());
        let mends = mends::find(session, settings).ok().flatten();
        report.data["mends"] = mends.iter().flat_map(|mends| mends.json(settings)).collect();
        report.blocks.extend(mends.map(|mends| mends.block()));
    }
    Ok(report)
}
