//! The reports of a study of ParaDiag that need more than its own settings.

use super::{charts, simulation, verdict};
use crate::error::Result;
use crate::report::document::{Block, Detail, Progress, Report};
use crate::report::{advice::ranking, plane, scheme, session::Session};
use crate::settings::warning::unused_fields;
use crate::settings::{display::zoom_of, paradiag::ParaDiagSettings};
use crate::study::Study;

/// The verdict's card.
pub fn card(session: &mut Session, study: &Study) -> Result<Report> {
    let study = study.unread();
    study.is_paradiag()?;
    let settings = ParaDiagSettings::new(&mut session.cache, &study)?;
    let mut card = verdict::headline(&settings, &verdict::forecast(&settings)?)?;
    settings.read_for_all_views();
    card.warnings.extend(unused_fields(&study));
    Ok(card)
}

/// The Advice view: the best MGRIT beside it, and then its script.
pub fn advice(session: &mut Session, study: &Study, progress: Progress<'_>) -> Result<Report> {
    let code = simulation::hand_over(&ParaDiagSettings::new(&mut session.cache, study)?);
    let settings = session.settings(study)?;
    let mut report = ranking::report(session, &settings, false, progress)?;
    let place = report.blocks.len().min(1);
    report.blocks.splice(place..place, code.map(|code| code.blocks).unwrap_or_default());
    Ok(report)
}

/// The blocks of the study's view.
pub fn blocks(session: &mut Session, study: &Study, settings: &ParaDiagSettings) -> Result<Vec<Block>> {
    let (zooms, fine) = (settings.shared.zooms()?, &settings.shared.own().fine);
    let report = match settings.shared.view().as_str() {
        "schemes" => scheme::page(fine, fine, &|name| zoom_of(&zooms, name)),
        "plane" => charts::map(settings, zoom_of(&zooms, plane::CHART)),
        "simulate" => simulation::report(settings, Detail::Page, &mut |_| {})?,
        "advice" => advice(session, study, &mut |_| {})?,
        _ => verdict::page(settings, &verdict::forecast(settings)?)?,
    };
    Ok(report.blocks)
}
