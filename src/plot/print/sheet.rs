//! A drawing as a list of shapes, in the pixels of its layout. plotters draws into it as into any back end.

use super::style::Figure;
use crate::error::{Error, Result};
use crate::plot::chart::Chart;
use crate::plot::draw::draw;
use crate::plot::layout::{Layout, Point};
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use std::convert::Infallible;

/// plotters has whole coordinates, so it draws this many times as large.
const DENSITY: f64 = 20.0;

/// Red, green and blue. What is translucent on the page has been mixed with white.
pub type Ink = [u8; 3];

/// One line of text.
pub struct Label {
    pub text: String,
    /// The point of the baseline that `anchor` refers to.
    pub at: Point,
    /// The share of its length that lies before that point.
    pub anchor: f64,
    pub size: f64,
    /// Whether it reads upwards.
    pub is_turned: bool,
    pub ink: Ink,
}

/// One thing on a sheet.
pub enum Stroke {
    Line { points: Vec<Point>, width: f64, ink: Ink },
    Fill { points: Vec<Point>, ink: Ink },
    Text(Label),
}

/// The part of a chart's picture that is within its axes.
pub struct Backdrop {
    pub rgb: Vec<u8>,
    pub columns: usize,
    pub rows: usize,
}

/// A whole figure. The backdrop lies under the strokes, and fills the axes.
pub struct Sheet {
    pub layout: Layout,
    pub backdrop: Option<Backdrop>,
    pub strokes: Vec<Stroke>,
}

struct Recorder<'a>(&'a mut Vec<Stroke>, (u32, u32));

type Recorded = std::result::Result<(), DrawingErrorKind<Infallible>>;

fn point((x, y): BackendCoord) -> Point {
    (f64::from(x) / DENSITY, f64::from(y) / DENSITY)
}

fn on_white(BackendColor { alpha, rgb: (r, g, b) }: BackendColor) -> Ink {
    [r, g, b].map(|part| (255.0 - alpha * f64::from(255 - part)).round() as u8)
}

impl Recorder<'_> {
    fn shape(&mut self, points: Vec<Point>, style: &impl BackendStyle, is_filled: bool) -> Recorded {
        let (ink, width) = (on_white(style.color()), f64::from(style.stroke_width()) / DENSITY);
        if points.len() > 1 {
            self.0.push(if is_filled { Stroke::Fill { points, ink } } else { Stroke::Line { points, width, ink } });
        }
        Ok(())
    }
}

impl DrawingBackend for Recorder<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.1
    }
    fn ensure_prepared(&mut self) -> Recorded {
        Ok(())
    }
    fn present(&mut self) -> Recorded {
        Ok(())
    }
    fn draw_pixel(&mut self, at: BackendCoord, colour: BackendColor) -> Recorded {
        self.draw_rect(at, (at.0 + 1, at.1 + 1), &colour, true)
    }
    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Recorded {
        self.shape(path.into_iter().map(point).collect(), style, false)
    }
    fn draw_rect<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S, fill: bool) -> Recorded {
        self.shape([from, (to.0, from.1), to, (from.0, to.1), from].map(point).to_vec(), style, fill)
    }
    fn draw_circle<S: BackendStyle>(&mut self, centre: BackendCoord, radius: u32, style: &S, fill: bool) -> Recorded {
        let ((x, y), radius) = (point(centre), f64::from(radius) / DENSITY);
        let angles = (0..=20).map(|i| f64::from(i) * std::f64::consts::TAU / 20.0);
        self.shape(angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin())).collect(), style, fill)
    }
    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Recorded {
        let ((x, y), size) = (point(at), style.size() / DENSITY);
        let is_turned = matches!(style.transform(), FontTransform::Rotate270);
        let anchor = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        // plotters names the middle of the letters' height.
        let at = if is_turned { (x + 0.35 * size, y) } else { (x, y + 0.35 * size) };
        let text = text.chars().filter(|c| !c.is_control()).collect();
        self.0.push(Stroke::Text(Label { text, at, anchor, size, is_turned, ink: on_white(style.color()) }));
        Ok(())
    }
}

/// Resampled to two cells for each pixel of the layout.
fn backdrop(chart: &Chart, layout: &Layout) -> Option<Backdrop> {
    let raster = chart.raster.as_ref()?;
    let (columns, rows) = (2 * (layout.right - layout.left) as usize, 2 * (layout.bottom - layout.top) as usize);
    let (window, height) = (raster.window, raster.rgba.len() / 4 / raster.columns.max(1));
    let cell = |share: f64, count: usize| (0.0..1.0).contains(&share).then_some((share * count as f64) as usize);
    let colour = |i: usize| {
        let x = layout.x.low + (layout.x.high - layout.x.low) * ((i % columns) as f64 + 0.5) / columns as f64;
        let y = layout.y.high - (layout.y.high - layout.y.low) * ((i / columns) as f64 + 0.5) / rows as f64;
        let column = cell((x - window.x.0) / (window.x.1 - window.x.0), raster.columns)?;
        let row = cell((window.y.1 - y) / (window.y.1 - window.y.0), height)?;
        let &[r, g, b, alpha] = raster.rgba.get(4 * (row * raster.columns + column)..)?.first_chunk()?;
        Some(on_white(BackendColor { alpha: f64::from(alpha) / 255.0, rgb: (r, g, b) }))
    };
    Some(Backdrop { rgb: (0..columns * rows).flat_map(|i| colour(i).unwrap_or([255; 3])).collect(), columns, rows })
}

fn make_grey(ink: &mut [u8]) {
    ink.fill((0.3 * f64::from(ink[0]) + 0.59 * f64::from(ink[1]) + 0.11 * f64::from(ink[2])).round() as u8);
}

impl Stroke {
    fn points(&mut self) -> &mut [Point] {
        match self {
            Self::Line { points, .. } | Self::Fill { points, .. } => points,
            Self::Text(label) => std::slice::from_mut(&mut label.at),
        }
    }
}

impl Sheet {
    /// Only the first chart may have a picture.
    pub fn of_panels(charts: &[Chart], figure: &Figure) -> Result<Self> {
        let panel = figure.panel(charts.len());
        let mut whole = Self::new(&charts[0], &panel)?;
        for chart in &charts[1..] {
            let (Self { layout, mut strokes, .. }, Layout { width, height, .. }) =
                (Self::new(chart, &panel)?, &mut whole.layout);
            let (across, down) = if panel.width < figure.width { (*width, 0.0) } else { (0.0, *height) };
            strokes.iter_mut().flat_map(Stroke::points).for_each(|point| *point = (point.0 + across, point.1 + down));
            (*width, *height) = (across + layout.width, height.max(down + layout.height));
            whole.strokes.append(&mut strokes);
        }
        Ok(whole)
    }

    pub fn new(chart: &Chart, figure: &Figure) -> Result<Self> {
        let (layout, mut strokes) = (Layout::new(chart, figure.pixels()), Vec::new());
        let size = ((layout.width * DENSITY) as u32, (layout.height * DENSITY) as u32);
        draw(Recorder(&mut strokes, size), chart, &layout, figure.theme(), DENSITY, 1)
            .map_err(|_| Error::new("the chart could not be drawn"))?;
        let mut backdrop = backdrop(chart, &layout);
        if figure.is_grey {
            backdrop.iter_mut().flat_map(|backdrop| backdrop.rgb.chunks_mut(3)).for_each(make_grey);
            for stroke in &mut strokes {
                if let Stroke::Fill { ink, .. } = stroke {
                    make_grey(ink);
                }
            }
        }
        Ok(Self { layout, backdrop, strokes })
    }
}
