//! The report of the Simulate view and of `pintscope simulate`: a real run, beside the prediction.

use super::setup::SimulatedRun;
use super::{experiments, levels, watch};
use crate::error::Result;
use crate::mgrit::simulate::History;
use crate::numeric::format::factor;
use crate::report::document::{Block, Detail, Progress, Report, number, object};
use crate::report::session::Session;
use crate::report::table::{BLANK, Row, Table};
use crate::settings::checked::{Extra, Settings};

pub fn report(session: &mut Session, settings: &Settings, detail: Detail, progress: Progress<'_>) -> Result<Report> {
    let mut run = SimulatedRun::new(settings, detail == Detail::Page)?;
    let history = run.run(&mut |history| progress(&|| run.so_far(history)))?;
    if detail > Detail::Json {
        progress(&|| Report { progress: Some(0.95), ..run.so_far(&history) });
        run.predict(detail == Detail::Page);
    }
    let mut report = run.finished(&history, detail);
    if detail == Detail::Page {
        report.blocks.splice(..0, watch::blocks(settings)?);
    }
    report.data["link"] = settings.link().into();
    if detail < Detail::Page {
        (report.warnings, report.notes) = (settings.warnings(), [settings.notes(), report.notes].concat());
    }
    // What follows is slow, and is shown as it grows.
    let head = report.clone();
    let mut partial = |blocks: &dyn Fn() -> Vec<Block>, share: f64| {
        progress(&|| Report { progress: Some(share), blocks: [blocks(), head.blocks.clone()].concat(), ..head.clone() })
    };
    let extra = match experiments::run(session, settings, &mut partial)? {
        None if settings.shows(Extra::Levels) => {
            Some(levels::run(&[(settings.own().label.clone(), settings)], &mut partial)?)
        }
        other => other,
    };
    if let Some((blocks, data)) = extra {
        report.blocks.splice(..0, blocks);
        report.data["cells"] = data.into();
    }
    Ok(report)
}

impl SimulatedRun<'_> {
    fn so_far(&self, history: &History) -> Report {
        let fallen = (history.residuals[history.iterations()] / history.residuals[0]).ln() / self.plan.tolerance.ln();
        let share = (history.iterations() as f64 / self.plan.max_iterations as f64).max(fallen).min(1.0);
        Report {
            summary: vec![format!("Iteration {}: {}.", history.iterations(), self.setting())],
            progress: Some(share),
            blocks: vec![Block::Charts(vec![self.chart(history)])],
            ..Report::default()
        }
    }

    fn finished(&self, history: &History, detail: Detail) -> Report {
        let (History { residuals, errors, .. }, breakdown) = (history, self.breakdown(history));
        let row = |i: usize| {
            let ratio = if i > 0 && residuals[i] > history.floor {
                factor(residuals[i] / residuals[i - 1], 3)
            } else {
                BLANK.into()
            };
            Row::from(vec![i.to_string(), format!("{:.3e}", residuals[i]), ratio, format!("{:.3e}", errors[i])])
        };
        let columns = [
            ("Iteration", ""),
            (
                "Residual",
                "the 2-norm over space and time of what the iterate leaves of the fine time-stepping equations",
            ),
            ("Ratio", "to the residual before. ρ is the largest from iteration 2 on, above rounding"),
            ("Error", "the distance from sequential time stepping, at the coarse time points"),
        ];
        let table =
            Block::Table(Table::new("Iteration by iteration", &columns, (0..residuals.len()).map(row).collect()));
        let pictures = (detail == Detail::Page).then(|| {
            [
                Block::Heading("The whole run".into()),
                Block::Columns(vec![
                    vec![Block::Charts(vec![self.chart(history)])],
                    vec![Block::Frames(self.frames(history))],
                ]),
            ]
        });
        let data = object([
            ("k", self.method().hierarchy().into()),
            ("relax", self.method().relaxation().into()),
            ("steps", self.plan.steps.into()),
            ("initial_residual", number(residuals[0])),
            ("residuals", residuals[1..].iter().copied().map(number).collect()),
            ("errors", errors[1..].iter().copied().map(number).collect()),
            ("rho", number(history.rho())),
            ("iterations", history.iterations().into()),
            ("converged", (history.converged && breakdown.is_none()).into()),
            ("solution_growth", number(history.solution_growth)),
            ("stepper", if self.is_in_space() { "physical" } else { "modes" }.into()),
            ("by_exactness", self.is_by_exactness(history).into()),
            ("overflowed", history.overflowed.into()),
        ]);
        let hides_transients = self.settings.problem.system.matrix().is_some() && !self.is_in_space();
        let mut notes = Vec::from_iter(hides_transients.then(|| "Stepping by modes treats the matrix as if it were normal. Step in physical space to see what it really does.".into()));
        notes.extend(self.substitutions());
        Report {
            summary: self.sentences(history, breakdown),
            notes,
            blocks: pictures.into_iter().flatten().chain([table]).collect(),
            data,
            ..Report::default()
        }
    }
}
