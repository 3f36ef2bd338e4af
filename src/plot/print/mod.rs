//! A chart as a figure for a paper. `sheet` records its drawing once, and each format writes that record.

pub mod citation;
pub mod latex;
#[cfg(not(target_arch = "wasm32"))]
mod painter;
mod pdf;
mod pgfplots;
pub mod pixels;
pub mod sheet;
pub mod style;
pub mod svg;

use super::chart::Chart;
use crate::error::{Error, Result, quoted};
use sheet::Sheet;
use style::{Figure, Provenance};

/// The file of a figure.
pub fn write(chart: &Chart, figure: &Figure, origin: &Provenance) -> Result<Vec<u8>> {
    let (printed, caption) = (figure.restyled(chart, origin)?, origin.caption(chart));
    let sheet = || Sheet::new(&printed, figure);
    match figure.format.as_str() {
        "svg" => Ok(svg::write(&sheet()?, &caption)?.into_bytes()),
        "pdf" => Ok(pdf::write(&sheet()?, &caption)),
        #[cfg(not(target_arch = "wasm32"))]
        "png" => painter::png_of_sheet(&sheet()?, figure.dpi, &caption),
        "pgfplots" => Ok(pgfplots::write(&printed, figure, &origin.description(chart), &origin.link).into_bytes()),
        "csv" => Ok(chart.csv().into_bytes()),
        other => Err(Error::of("format", format!("{} is not one of: svg, pdf, png, pgfplots, csv", quoted(other)))),
    }
}
