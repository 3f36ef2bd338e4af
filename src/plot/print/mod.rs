//! A chart as a figure for a paper. `sheet` records its drawing once, and each format writes that record.

pub mod citation;
pub mod latex;
#[cfg(not(target_arch = "wasm32"))]
mod painter;
mod pdf;
mod pdf_font;
mod pgfplots;
pub mod pixels;
pub mod sheet;
pub mod style;
pub mod svg;

use super::chart::Chart;
use crate::error::{Error, Result, quoted};
use sheet::Sheet;
use style::{Figure, Provenance};

/// The font of PDF and PNG, about as wide as the Helvetica that the layout leaves room for. The page fetches the
/// same one when it is needed, so its modules do not hold it.
pub fn font() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

/// The file of a figure, with one panel for each chart. `font` is a TrueType file.
pub fn write(charts: &[Chart], figure: &Figure, origin: &Provenance, font: &[u8]) -> Result<Vec<u8>> {
    if charts.len() > 1 && charts.iter().any(|chart| chart.raster.is_some()) {
        return Err(Error::of("chart", "only charts of curves can be panels of one figure"));
    }
    let printed: Vec<_> = charts.iter().map(|chart| figure.restyled(chart, origin)).collect::<Result<_>>()?;
    let (caption, sheet) = (origin.caption(charts), || Sheet::of_panels(&printed, figure));
    match figure.format.as_str() {
        "svg" => Ok(svg::write(&sheet()?, &caption)?.into_bytes()),
        "pdf" => pdf::write(&sheet()?, &caption, font),
        #[cfg(not(target_arch = "wasm32"))]
        "png" => painter::png_of_sheet(&sheet()?, figure.dpi, &caption, font),
        "pgfplots" => Ok(pgfplots::write(&printed, figure, &origin.description(charts), &origin.link).into_bytes()),
        "csv" => Ok(charts.iter().map(Chart::csv).collect::<Vec<_>>().join("\n").into_bytes()),
        other => Err(Error::of("format", format!("{} is not one of: svg, pdf, png, pgfplots, csv", quoted(other)))),
    }
}
