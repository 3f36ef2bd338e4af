//! The report of the Simulate view and of `pintscope simulate`: a real run, beside the prediction.

use super::setup::{Prediction, SimulatedRun};
use super::{experiments, history, levels, watch};
use crate::error::Result;
use crate::mgrit::simulate::History;
use crate::report::document::{Block, Detail, Progress, Report};
use crate::report::session::Session;
use crate::settings::checked::{Extra, Settings};

pub fn report(session: &mut Session, settings: &Settings, detail: Detail, progress: Progress<'_>) -> Result<Report> {
    let mut run = SimulatedRun::new(settings, detail == Detail::Page)?;
    let history = run.run(&mut |history| progress(&|| run.so_far(history)))?;
    if detail > Detail::Json {
        progress(&|| run.awaiting_prediction(&history));
        run.prediction = run.predict(detail == Detail::Page);
    }
    whole_report(session, &run, &history, detail, progress)
}

/// The page's report, where other workers have made the run and its prediction.
pub fn report_of(
    session: &mut Session,
    settings: &Settings,
    history: &History,
    prediction: Prediction,
    progress: Progress<'_>,
) -> Result<Report> {
    let mut run = SimulatedRun::new(settings, true)?;
    run.prediction = prediction;
    whole_report(session, &run, history, Detail::Page, progress)
}

/// What the page shows while it waits for that prediction.
pub fn without_prediction(settings: &Settings, history: &History) -> Result<Report> {
    Ok(SimulatedRun::new(settings, true)?.awaiting_prediction(history))
}

fn whole_report(
    session: &mut Session,
    run: &SimulatedRun<'_>,
    history: &History,
    detail: Detail,
    progress: Progress<'_>,
) -> Result<Report> {
    let (settings, mut report) = (run.settings, run.finished(history, detail));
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
    fn awaiting_prediction(&self, history: &History) -> Report {
        Report { progress: Some(0.95), ..self.so_far(history) }
    }

    pub fn so_far(&self, history: &History) -> Report {
        history::so_far(history, self.plan, &self.setting(), self.chart(history))
    }

    fn finished(&self, history: &History, detail: Detail) -> Report {
        let breakdown = self.breakdown(history);
        let pictures = (detail == Detail::Page).then(|| {
            [
                Block::Heading("The whole run".into()),
                Block::Columns(vec![
                    vec![Block::Charts(vec![self.chart(history)])],
                    vec![Block::Frames(self.frames(history))],
                ]),
            ]
        });
        let mut data = history::json(history, self.plan, self.is_in_space());
        (data["k"], data["relax"]) = (self.method().hierarchy().into(), self.method().relaxation().into());
        data["converged"] = (history.converged && breakdown.is_none()).into();
        data["by_exactness"] = self.is_by_exactness(history).into();
        let hides_transients = self.settings.problem.system.matrix().is_some() && !self.is_in_space();
        let mut notes = Vec::from_iter(hides_transients.then(|| "Stepping by modes treats the matrix as if it were normal. Step in physical space to see what it really does.".into()));
        notes.extend(self.substitutions());
        Report {
            summary: self.sentences(history, breakdown),
            notes,
            blocks: pictures.into_iter().flatten().chain([history::table(history)]).collect(),
            data,
            ..Report::default()
        }
    }
}
