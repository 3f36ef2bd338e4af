//! The engine's answers for a study of ParaDiag.

use super::convert::{Reply, receive, send};
use super::figure;
use crate::report::document::{Detail, Progress};
use crate::report::paradiag::{charts, simulation, verdict, views};
use crate::report::{figure::provenance, plane::CHART, session::Session};
use crate::settings::{display::zoom_of, paradiag::ParaDiagSettings};
use crate::study::Study;
use wasm_bindgen::JsValue;

/// The requests whose answers depend on the iteration.
pub const REQUESTS: [&str; 8] = ["verdict", "mends", "leads", "convergence", "plane", "simulate", "advice", "figure"];

pub fn answer(session: &mut Session, study: &Study, request: &str, argument: JsValue, progress: Progress<'_>) -> Reply {
    let settings = &ParaDiagSettings::new(&mut session.cache, study)?;
    match request {
        "verdict" => send(&views::card(session, study)?),
        "mends" | "leads" => Ok(JsValue::NULL),
        "convergence" => send(&verdict::page(settings, &verdict::forecast(settings)?)?),
        "plane" => send(&charts::map(settings, zoom_of(&receive::<Vec<_>>(argument)?, CHART))),
        "simulate" => send(&simulation::report(settings, Detail::Page, progress)?),
        "advice" => send(&views::advice(session, study, progress)?),
        _ => figure::write(&argument, &provenance(&settings.shared, settings.shared.problem.range())),
    }
}
