//! The charts of the page as files, for `pintscope figure` and for programs.

use super::convergence::{bounds, norms};
use super::document::{Block, Detail};
use super::equation::{self, session::EquationMemory, session::EquationSession};
use super::paradiag;
use super::session::Session;
use super::{advice::ranking, plane, scheme, simulation};
use crate::error::{Error, Result, quoted};
use crate::plot::chart::Chart;
use crate::plot::print::{self, style::Figure, style::Provenance};
use crate::settings::equation::EquationSettings;
use crate::settings::paradiag::ParaDiagSettings;
use crate::settings::{checked::Settings, display::zoom_of, engine::Engine};
use crate::study::Study;

/// `problem` is the problem in a few words.
pub fn provenance<P>(settings: &Settings<P>, problem: String) -> Provenance {
    let steps = settings.steps.map(|steps| format!(", {}", settings.steps_in_words(steps))).unwrap_or_default();
    let schemes = match settings.pairs.len() {
        1 => settings.own().label.clone(),
        count => format!("{count} pairs of schemes"),
    };
    // The titles of a simulation's charts do not name its method.
    let method = if settings.view() == "simulate" && !settings.is_paradiag() {
        format!(", {}", settings.focused().label())
    } else {
        String::new()
    };
    Provenance { schemes, problem: problem + &steps + &method, link: settings.citation() }
}

/// The blocks of the study's view, as the page has them.
fn blocks(session: &mut Session, settings: &Settings) -> Result<Vec<Block>> {
    let zooms = settings.zooms()?;
    let zoom = |name: &str| zoom_of(&zooms, name);
    Ok(match settings.view().as_str() {
        "schemes" => scheme::page(&settings.own().fine, &settings.own().coarse, &zoom).blocks,
        "plane" => plane::page(settings, zoom(plane::CHART), &mut |_| {})?.blocks,
        "simulate" => simulation::run::report(session, settings, Detail::Page, &mut |_| {})?.blocks,
        "advice" => ranking::report(session, settings, false, &mut |_| {})?.blocks,
        _ => {
            let (outcomes, window) = (session.whole_outcomes(settings, &mut |_, _| {})?, zoom("curves"));
            let mut blocks = bounds::page(settings, &outcomes, window.map(|window| window.x))?.blocks;
            for chart in blocks.iter_mut().flat_map(Block::charts_mut).filter(|chart| chart.x.log && chart.y.log) {
                (chart.y.low, chart.y.high) =
                    window.map(|window| window.y).filter(|y| y.0 > 0.0).unwrap_or((chart.y.low, chart.y.high));
            }
            [blocks, norms::blocks(settings, outcomes.own())?].concat()
        }
    })
}

fn blocks_of_equation(session: &mut EquationSession<'_>, settings: &EquationSettings) -> Result<Vec<Block>> {
    let zooms = settings.zooms()?;
    let zoom = |name: &str| zoom_of(&zooms, name);
    let report = match settings.view().as_str() {
        "schemes" => scheme::page(&settings.own().fine, &settings.own().coarse, &zoom),
        "plane" => equation::plane::page(settings, zoom(plane::CHART))?,
        "simulate" => equation::simulation::report(settings, Detail::Page, &mut |_| {})?,
        "advice" => equation::advice::report(session, settings, false, &mut |_| {})?,
        _ => equation::bounds::page(settings, &*session.runs(settings, &mut |_| {})?)?,
    };
    Ok(report.blocks)
}

impl Study {
    /// A chart of the study's `view`, as the bytes of a file. An empty name gives the first chart, and an unknown
    /// one an error that lists them. Several names, parted by commas, give a panel each, and `both` the first two.
    pub fn figure(&self, chart: &str, figure: &Figure) -> Result<Vec<u8>> {
        self.figure_in(&mut Session::new(Some(Engine::FULL)), chart, figure)
    }

    /// The same, with what a session knows already.
    pub(crate) fn figure_in(&self, session: &mut Session, chart: &str, figure: &Figure) -> Result<Vec<u8>> {
        let (mut blocks, provenance) = if self.is_paradiag()? {
            let settings = ParaDiagSettings::new(&mut session.cache, self)?;
            (
                paradiag::views::blocks(session, self, &settings)?,
                provenance(&settings.shared, settings.shared.problem.range()),
            )
        } else if self.has_equation() {
            let mut session = EquationSession { cache: &mut session.cache, memory: &mut EquationMemory::default() };
            let settings = session.decided_settings(self)?;
            (blocks_of_equation(&mut session, &settings)?, provenance(&settings, settings.problem.description()))
        } else {
            let settings = session.decided_settings(self)?;
            (blocks(session, &settings)?, provenance(&settings, settings.problem.range()))
        };
        let charts: Vec<_> = blocks.iter_mut().flat_map(Block::charts_mut).map(|chart| &*chart).collect();
        let panels = match chart {
            "both" if charts.len() > 1 => vec![charts[0].clone(), charts[1].clone()],
            names => names.split(',').map(|name| named(&charts, name.trim())).collect::<Result<_>>()?,
        };
        print::write(&panels, figure, &provenance, print::font())
    }
}

fn named(charts: &[&Chart], name: &str) -> Result<Chart> {
    let found = charts.iter().find(|chart| name.is_empty() || chart.id.eq_ignore_ascii_case(name));
    found.map(|&chart| chart.clone()).ok_or_else(|| {
        let names: Vec<_> = charts.iter().map(|chart| chart.id.as_str()).collect();
        match names[..] {
            [] => Error::of("view", "this view has no chart for this study"),
            _ => Error::of("chart", format!("{} is not one of this view's charts: {}", quoted(name), names.join(", "))),
        }
    })
}
