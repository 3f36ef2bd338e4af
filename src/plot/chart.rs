//! What a chart shows. It is computed in a worker and drawn on the main thread.

use super::palette::ColourScale;
use crate::bounds::plane::{PlaneSamples, Window};
use crate::numeric::format::lossless;
use serde::{Deserialize, Serialize, Serializer};

/// One axis of a chart.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scale {
    pub label: String,
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

/// How the points of a series are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    Line,
    /// A thin line that accompanies another, and needs no entry in the legend.
    Thin,
    /// A line through dots.
    Steps,
    Dots,
    Rings,
    Crosses,
    /// A thin line that is a reference, not data.
    Guide,
    /// A line with a halo, to stand out on a map.
    Contour,
}

/// One curve, or one set of points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Series {
    /// Series without a label stay out of the legend and of the tables.
    pub label: String,
    /// A place in the palette; none for the colour of text.
    pub colour: Option<usize>,
    pub dash: usize,
    pub mark: Mark,
    /// NaN breaks a line.
    #[serde(with = "super::bytes")]
    pub x: Vec<f64>,
    #[serde(with = "super::bytes")]
    pub y: Vec<f64>,
}

/// A picture behind the series. The page places it, since plotters draws images pixel by pixel.
/// Its bytes are not read back by serde, which would be slow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Raster {
    pub window: Window,
    pub columns: usize,
    #[serde(serialize_with = "as_bytes", skip_deserializing)]
    pub rgba: Vec<u8>,
    /// The values, as little-endian 32-bit floats.
    #[serde(serialize_with = "as_bytes", skip_deserializing)]
    pub values: Vec<u8>,
    pub label: String,
    pub smooth: bool,
}

fn as_bytes<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

/// Two axes and all that is drawn on them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chart {
    /// Names the chart among those of its view, and its downloads.
    pub id: String,
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    pub series: Vec<Series>,
    /// A shaded range of x, and its label.
    pub band: Option<(f64, f64, String)>,
    pub colour_bar: Option<ColourScale>,
    /// One unit is as long on both axes.
    pub is_plane: bool,
    pub raster: Option<Raster>,
}

impl Scale {
    pub fn linear(label: &str, low: f64, high: f64) -> Self {
        Self { label: label.into(), low, high, log: false }
    }

    /// Widened to whole decades.
    pub fn decades(label: &str, low: f64, high: f64) -> Self {
        let first = (low.clamp(1e-290, 1e290).log10() + 1e-9).floor();
        let last = (high.clamp(1e-290, 1e290).log10() - 1e-9).ceil().max(first + 1.0);
        Self { label: label.into(), low: 10f64.powf(first), high: 10f64.powf(last), log: true }
    }

    /// 0 at `low` and 1 at `high`.
    pub fn share(&self, value: f64) -> f64 {
        self.shares()(value)
    }

    /// `share`, for many values.
    pub fn shares(&self) -> impl Fn(f64) -> f64 {
        let warp = |x: f64| if self.log { x.max(1e-300).log10() } else { x };
        let (low, high) = (warp(self.low), warp(self.high));
        move |value| ((warp(value) - low) / (high - low)).clamp(-1e4, 1e4)
    }
}

impl Series {
    pub fn new(
        label: impl Into<String>,
        colour: Option<usize>,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self { label: label.into(), colour, dash: 0, mark, x, y }
    }

    pub fn dashed(self, dash: usize) -> Self {
        Self { dash, ..self }
    }

    /// The curves on which a field is 1.
    pub fn contour(label: &str, colour: Option<usize>, field: &PlaneSamples) -> Self {
        Self::new(
            label,
            colour,
            Mark::Contour,
            field.contours().into_iter().flat_map(|path| path.into_iter().chain([(f64::NAN, f64::NAN)])),
        )
    }
}

impl Raster {
    pub fn new(field: &PlaneSamples, label: &str, smooth: bool, colour: impl Fn(f32) -> [u8; 4]) -> Self {
        let rgba = field.values.iter().flat_map(|&value| colour(value)).collect();
        let values = field.values.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { window: field.window, columns: field.columns, rgba, values, label: label.into(), smooth }
    }

    /// The centres and the values of up to `side` cells across and down, row by row from the top.
    pub fn sample(&self, side: usize) -> Vec<(f64, f64, f64)> {
        let (Window { x, y }, columns) = (self.window, self.columns.max(1));
        let (values, rows) = (self.values.as_chunks().0, self.values.len() / 4 / columns);
        let spread = |count: usize| (0..side.min(count)).map(move |i| (2 * i + 1) * count / (2 * side.min(count)));
        let cell = |row: usize, column: usize| {
            let (across, down) = ((column as f64 + 0.5) / columns as f64, (row as f64 + 0.5) / rows as f64);
            (
                x.0 + (x.1 - x.0) * across,
                y.1 - (y.1 - y.0) * down,
                f32::from_le_bytes(values[row * columns + column]).into(),
            )
        };
        spread(rows).flat_map(|row| spread(columns).map(move |column| cell(row, column))).collect()
    }
}

impl Chart {
    pub fn new(id: impl Into<String>, title: impl Into<String>, x: Scale, y: Scale, series: Vec<Series>) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            x,
            y,
            series,
            band: None,
            colour_bar: None,
            is_plane: false,
            raster: None,
        }
    }

    /// A window of the complex plane of `variable`.
    pub fn plane(id: &str, title: impl Into<String>, variable: &str, window: Window, series: Vec<Series>) -> Self {
        let axis = |part: &str, (low, high)| Scale::linear(&format!("{part} {variable}"), low, high);
        Self { is_plane: true, ..Self::new(id, title, axis("Re", window.x), axis("Im", window.y), series) }
    }

    /// With a horizontal line at 1.
    pub fn with_unit_line(mut self, label: &str) -> Self {
        let ends = if self.x.log { [1e-300, 1e300] } else { [-1e9, 1e9] };
        self.series.push(Series::new(label, None, Mark::Guide, ends.map(|x| (x, 1.0))).dashed(1));
        self
    }

    /// One line for each point of each labelled series, or for each cell of a picture. A leading quote keeps a spreadsheet from
    /// running a label as a formula.
    pub fn csv(&self) -> String {
        let cell = |text: &str| {
            format!(
                "\"{}{}\"",
                if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" },
                text.replace('"', "\"\"")
            )
        };
        if let Some(raster) = &self.raster {
            let line = |(x, y, value): (f64, f64, f64)| format!("{},{},{}\n", lossless(x), lossless(y), value as f32);
            let heading = [&self.x.label, &self.y.label, &raster.label].map(|label| cell(label)).join(",");
            return format!("{heading}\n{}", raster.sample(160).into_iter().map(line).collect::<String>());
        }
        let mut csv = format!("series,{},{}\n", cell(&self.x.label), cell(&self.y.label));
        for series in self.series.iter().filter(|series| !series.label.is_empty() && series.mark != Mark::Guide) {
            for (&x, &y) in series.x.iter().zip(&series.y).filter(|(x, y)| !x.is_nan() && !y.is_nan()) {
                csv += &format!("{},{},{}\n", cell(&series.label), lossless(x), lossless(y));
            }
        }
        csv
    }
}
