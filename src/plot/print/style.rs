//! The choices for a figure, and what they do to a chart.

use super::citation::Citation;
use crate::error::{Error, Result};
use crate::numeric::format::listed;
use crate::plot::chart::{Chart, Mark};
use crate::plot::layout::FONT;
use crate::plot::palette::{GREY, LIGHT, Theme};
use serde::Deserialize;

/// Text is set at this size, whatever the width.
const FONT_POINTS: f64 = 8.0;
pub const POINTS_PER_PIXEL: f64 = FONT_POINTS / FONT;
const DASH_PATTERNS: usize = 5;

/// How a chart is to be printed. Start from `Figure::default()`, and set fields.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Figure {
    /// `svg`, `pdf`, `png`, `pgfplots` or `csv`.
    pub format: String,
    /// In millimetres, from 60 to 400.
    pub width: f64,
    /// The resolution of a PNG, from 50 to 1200.
    pub dpi: f64,
    /// Whether the title stands above the axes.
    pub has_title: bool,
    /// Whether it has no colours.
    pub is_grey: bool,
}

impl Default for Figure {
    fn default() -> Self {
        Self { format: "pdf".into(), width: 85.0, dpi: 300.0, has_title: true, is_grey: false }
    }
}

/// In millimetres.
const NARROWEST: f64 = 60.0;

/// How the title of a chart about one scheme begins. It needs nothing else of the study.
pub const REGION: &str = "Stability region of ";

/// The study that a chart comes from, which a reader of the paper cannot see.
#[derive(Deserialize, serde::Serialize)]
pub struct Provenance {
    pub schemes: String,
    /// "hξ from 0 to 6, 4096 steps"
    pub problem: String,
    pub link: Citation,
}

impl Provenance {
    pub fn description(&self, panels: &[Chart]) -> String {
        let titles = listed(&panels.iter().map(|chart| self.title(chart)).collect::<Vec<_>>());
        if titles.starts_with(REGION) {
            titles + "."
        } else {
            format!("{titles}. {} on {}.", self.schemes, self.problem)
        }
    }

    fn title(&self, chart: &Chart) -> String {
        chart.title.replace("Your schemes", &self.schemes)
    }

    pub fn caption(&self, panels: &[Chart]) -> String {
        format!("{} Computed with Pintscope: {}", self.description(panels), self.link)
    }
}

impl Figure {
    pub(crate) fn theme(&self) -> &'static Theme {
        if self.is_grey { &GREY } else { &LIGHT }
    }

    /// One of so many panels. They stand side by side where there is room, and otherwise above each other.
    pub(crate) fn panel(&self, count: usize) -> Self {
        let share = self.width / count as f64;
        Self { width: if share >= NARROWEST { share } else { self.width }, ..self.clone() }
    }

    /// The width to lay the chart out at.
    pub(crate) fn pixels(&self) -> f64 {
        self.width / 25.4 * 72.0 / POINTS_PER_PIXEL
    }

    /// With names in place of "your", and a pattern of its own for each curve, which a grey print keeps.
    pub(crate) fn restyled(&self, chart: &Chart, origin: &Provenance) -> Result<Chart> {
        for (field, value, range) in [("width", self.width, NARROWEST..=400.0), ("dpi", self.dpi, 50.0..=1200.0)] {
            if !range.contains(&value) {
                return Err(Error::of(field, format!("{value} is not between {} and {}", range.start(), range.end())));
            }
        }
        let mut chart = chart.clone();
        let name = |label: &mut String| {
            if let Some(thing) = label.strip_prefix("your ") {
                *label = format!("{}: {thing}", origin.schemes);
            }
        };
        chart.band.iter_mut().for_each(|band| name(&mut band.2));
        chart.series.iter_mut().for_each(|series| name(&mut series.label));
        chart.title = match self.has_title {
            true if chart.title.starts_with(REGION) || origin.title(&chart).contains(&origin.schemes) => {
                origin.title(&chart)
            }
            true => format!("{}: {}", origin.schemes, chart.title),
            false => String::new(),
        };
        let labelled = || chart.series.iter().enumerate().filter(|(_, series)| !series.label.is_empty());
        let of_kind = |marks: &[Mark]| {
            labelled().filter(|(_, series)| marks.contains(&series.mark)).map(|(i, _)| i).collect::<Vec<_>>()
        };
        let (curves, dots) = (of_kind(&[Mark::Line, Mark::Steps, Mark::Contour]), of_kind(&[Mark::Dots]));
        // A few curves whose dashes already mean something keep them.
        let keeps_dashes = curves.len() <= 3 && curves.iter().any(|&i| chart.series[i].dash > 0);
        for (place, i) in curves.into_iter().enumerate() {
            let series = &mut chart.series[i];
            series.dash = if keeps_dashes { series.dash } else { place };
            series.colour = if self.is_grey { Some(place / DASH_PATTERNS) } else { series.colour };
        }
        for (place, i) in dots.into_iter().enumerate().filter(|_| self.is_grey) {
            let series = &mut chart.series[i];
            (series.mark, series.colour) = ([Mark::Dots, Mark::Crosses][place % 2], Some(place / 2));
        }
        Ok(chart)
    }
}
