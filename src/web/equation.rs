//! The engine's answers for a study of a typed equation.

use super::convert::{Reply, receive, send};
use super::figure;
use crate::report::document::{Detail, Progress, Report};
use crate::report::equation::session::{EquationMemory, EquationSession};
use crate::report::equation::{advice, bounds, echo, mends, plane, simulation, verdict};
use crate::report::{figure::provenance, plane::CHART, session::Session};
use crate::settings::display::zoom_of;
use crate::study::Study;
use std::cell::RefCell;
use wasm_bindgen::JsValue;

/// The requests whose answers depend on the kind of problem.
pub const REQUESTS: [&str; 13] = [
    "inputs",
    "verdict",
    "waiting",
    "waiting-errands",
    "leads",
    "design",
    "forecast",
    "mends",
    "convergence",
    "plane",
    "simulate",
    "advice",
    "figure",
];

thread_local! {
    static MEMORY: RefCell<EquationMemory> = RefCell::default();
}

pub fn answer(session: &mut Session, study: &Study, request: &str, argument: JsValue, progress: Progress<'_>) -> Reply {
    MEMORY.with_borrow_mut(|memory| {
        let session = &mut EquationSession { cache: &mut session.cache, memory };
        let settings = match request {
            "inputs" => return send(&echo::of_form(session, study)?),
            "verdict" => return send(&verdict::page(session, study)?),
            "waiting" | "waiting-errands" => return send(&([0; 0], 1)),
            _ => &session.settings(study)?,
        };
        match request {
            "forecast" => {
                session
                    .decide(study, &mut |share| progress(&|| Report { progress: Some(share), ..Report::default() }))?;
                Ok(JsValue::NULL)
            }
            "mends" => send(&mends::find(session, settings)?),
            "convergence" => send(
                &session.known_runs(settings).map_or(Ok(Report::default()), |runs| bounds::page(settings, &runs))?,
            ),
            "plane" => send(&plane::page(settings, zoom_of(&receive::<Vec<_>>(argument)?, CHART))?),
            "simulate" => send(&simulation::report(settings, Detail::Page, progress)?),
            "leads" => send(&advice::report(session, settings, false, &mut |_| {})?.leads),
            "design" => Err(advice::no_design().into()),
            "advice" => send(&advice::report(session, settings, false, progress)?),
            _ => figure::write(&argument, &provenance(settings, settings.problem.description())),
        }
    })
}
