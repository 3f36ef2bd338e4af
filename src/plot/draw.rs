//! Draws a chart. Lengths are in CSS pixels, and are multiplied by `density` on the way to plotters,
//! whose coordinates are whole numbers.

use super::chart::{Chart, Mark, Scale, Series};
use super::layout::{FONT, Layout, Point, in_legend, labels, length_in_ems};
use super::palette::{ColourScale, Ramp, Theme};
use super::ticks::{power_of_ten, ticks};
use crate::numeric::format::significant;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Lengths of ink and gap.
const DASHES: [&[f64]; 5] = [&[], &[7.0, 4.0], &[2.0, 3.0], &[9.0, 3.0, 2.0, 3.0], &[14.0, 4.0]];

fn dashes(path: &[Point], pattern: &[f64]) -> Vec<Vec<Point>> {
    if pattern.is_empty() {
        return vec![path.to_vec()];
    }
    let (mut pieces, mut phase, mut left) = (vec![vec![path[0]]], 0, pattern[0]);
    for pair in path.windows(2) {
        let (mut at, to) = (pair[0], pair[1]);
        while let length = (to.0 - at.0).hypot(to.1 - at.1)
            && length > 1e-9
        {
            let step = left.min(length);
            at = (at.0 + (to.0 - at.0) * step / length, at.1 + (to.1 - at.1) * step / length);
            left -= step;
            pieces.last_mut().into_iter().filter(|_| phase % 2 == 0).for_each(|piece| piece.push(at));
            if left <= 0.0 {
                phase += 1;
                left = pattern[phase % pattern.len()];
                pieces.extend((phase % 2 == 0).then(|| vec![at]));
            }
        }
    }
    pieces
}

struct Pen<'a, B: DrawingBackend> {
    area: &'a DrawingArea<B, Shift>,
    theme: &'a Theme,
    /// The back end's units in a pixel of the layout, and in a pixel of the screen.
    density: f64,
    grain: i32,
}

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

impl<B: DrawingBackend> Pen<'_, B> {
    /// The nearest multiple of `grain`.
    fn on_grid(&self, (x, y): Point, grain: i32) -> (i32, i32) {
        let nearest = |length: f64| grain * (length * self.density / f64::from(grain)).round() as i32;
        (nearest(x), nearest(y))
    }

    /// On a whole pixel, which keeps straight lines and text sharp.
    fn at(&self, point: Point) -> (i32, i32) {
        self.on_grid(point, self.grain)
    }

    fn stroke(&self, colour: impl Color, width: f64) -> ShapeStyle {
        colour.stroke_width((width * self.density).round().max(1.0) as u32)
    }

    fn line(&self, path: &[Point], colour: RGBColor, width: f64) -> Drawn<B> {
        // A curve through whole pixels would look faceted.
        let is_straight = path.windows(2).all(|pair| pair[0].0 == pair[1].0 || pair[0].1 == pair[1].1);
        let mut points: Vec<_> =
            path.iter().map(|&point| self.on_grid(point, if is_straight { self.grain } else { 1 })).collect();
        points.dedup();
        self.area.draw(&PathElement::new(points, self.stroke(colour, width)))
    }

    fn fill(&self, from: Point, to: Point, colour: RGBAColor) -> Drawn<B> {
        self.area.draw(&Rectangle::new([self.at(from), self.at(to)], colour.filled()))
    }

    fn style<'s>(&self, colour: &'s RGBColor, align: HPos, size: f64) -> TextStyle<'s> {
        ("sans-serif", size * self.density).into_font().color(colour).pos(Pos::new(align, VPos::Center))
    }

    fn text(&self, text: &str, at: Point, align: HPos, colour: RGBColor) -> Drawn<B> {
        if text.is_empty() { Ok(()) } else { self.area.draw_text(text, &self.style(&colour, align, FONT), self.at(at)) }
    }

    fn marker(&self, series: &Series, (x, y): Point) -> Drawn<B> {
        let colour = self.theme.colour(series.colour);
        let circle = |radius: f64, style: ShapeStyle| {
            self.area.draw(&Circle::new(self.at((x, y)), (radius * self.density) as i32, style))
        };
        match series.mark {
            Mark::Steps | Mark::Dots => {
                let radius = if series.x.len() > 100 { 1.8 } else { 2.8 };
                circle(radius + 0.7, self.theme.paper.mix(0.7).filled())?;
                circle(radius, colour.filled())
            }
            Mark::Rings => circle(4.5, self.theme.paper.filled()).and_then(|()| circle(4.0, self.stroke(colour, 1.8))),
            Mark::Crosses => [(self.theme.paper, 3.6), (colour, 1.6)].into_iter().try_for_each(|(colour, width)| {
                [-4.0, 4.0]
                    .into_iter()
                    .try_for_each(|d| self.line(&[(x - 4.0, y - d), (x + 4.0, y + d)], colour, width))
            }),
            _ => Ok(()),
        }
    }

    fn curve(&self, series: &Series, path: &[Point]) -> Drawn<B> {
        let (colour, width) = match series.mark {
            Mark::Line | Mark::Steps => (self.theme.colour(series.colour), 2.0),
            Mark::Thin => (self.theme.colour(series.colour), 1.2),
            Mark::Guide => (self.theme.faint, 1.2),
            Mark::Contour => {
                self.line(path, self.theme.paper, 3.6).map(|()| (self.theme.colour(series.colour), 1.8))?
            }
            _ => return Ok(()),
        };
        dashes(path, DASHES[series.dash % DASHES.len()]).iter().try_for_each(|piece| self.line(piece, colour, width))
    }

    fn axes(&self, chart: &Chart, layout: &Layout) -> Drawn<B> {
        let (&Layout { left, top, right, bottom, .. }, &Theme { ink, faint, grid, .. }) = (layout, self.theme);
        let has_grid = chart.colour_bar.is_none();
        for (value, label) in ticks(&layout.x, (right - left) / 46.0) {
            let x = layout.pixel(value, 1.0).0;
            if has_grid && !label.is_empty() {
                self.line(&[(x, top), (x, bottom)], grid, 1.0)?;
            }
            self.line(&[(x, bottom), (x, bottom + if label.is_empty() { 2.5 } else { 5.0 })], faint, 1.0)?;
            self.text(&label, (x, bottom + 15.0), HPos::Center, faint)?;
        }
        for (value, label) in ticks(&layout.y, (bottom - top) / 28.0) {
            let y = layout.pixel(1.0, value).1;
            if has_grid && !label.is_empty() {
                self.line(&[(left, y), (right, y)], grid, 1.0)?;
            }
            self.line(&[(left - if label.is_empty() { 2.5 } else { 5.0 }, y), (left, y)], faint, 1.0)?;
            self.text(&label, (left - 8.0, y), HPos::Right, faint)?;
        }
        self.line(&[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], faint, 1.0)?;
        self.text(&chart.x.label, (0.5 * (left + right), bottom + 34.0), HPos::Center, ink)?;
        self.area.draw_text(
            &chart.y.label,
            &self.style(&ink, HPos::Center, FONT).transform(FontTransform::Rotate270),
            self.at((11.0, 0.5 * (top + bottom))),
        )?;
        if chart.title.is_empty() {
            return Ok(());
        }
        let length = 0.52 * chart.title.chars().count() as f64;
        let start = if length * 14.0 + left > layout.width { 6.0 } else { left };
        self.area.draw_text(
            &chart.title,
            &self.style(&ink, HPos::Left, ((layout.width - start) / length).min(14.0)),
            self.at((start, 15.0)),
        )
    }

    fn colour_bar(&self, scale: &ColourScale, layout: &Layout) -> Drawn<B> {
        let (left, height) = (layout.right + 10.0, layout.bottom - layout.top);
        let y = |share: f64| layout.bottom - share * height;
        for step in (0..100).map(f64::from) {
            let [r, g, b, _] = scale.colour(scale.low + (scale.high - scale.low) * (step + 0.5) / 100.0);
            self.fill((left, y((step + 1.0) / 100.0) - 0.5), (left + 12.0, y(step / 100.0)), RGBColor(r, g, b).into())?;
        }
        let stride = ((scale.high - scale.low) / 8.0).ceil().max(1.0) as usize;
        let marks: Vec<_> = if scale.ramp == Ramp::Linear {
            ticks(&Scale::linear("", scale.low, scale.high), 6.0)
        } else if scale.high < 1.0 && scale.low > -1.0 {
            [scale.low, 0.0, scale.high].map(|power| (power, significant(10f64.powf(power), 2))).to_vec()
        } else {
            (scale.low.ceil() as i32..=scale.high as i32)
                .rev()
                .step_by(stride)
                .map(|n| (n.into(), power_of_ten(n)))
                .collect()
        };
        for (value, label) in marks {
            self.text(
                &label,
                (left + 16.0, y((value - scale.low) / (scale.high - scale.low))),
                HPos::Left,
                self.theme.faint,
            )?;
        }
        self.text(&scale.label, (left + 4.0, layout.bottom + 34.0), HPos::Left, self.theme.ink)
    }
}

/// Leaves the background clear, for a raster or a fill to go behind. plotters has whole coordinates, so the back end
/// has `density` units in a pixel of the layout, and `grain` in one of its own.
pub fn draw<B: DrawingBackend>(
    backend: B,
    chart: &Chart,
    layout: &Layout,
    theme: &Theme,
    density: f64,
    grain: i32,
) -> Drawn<B> {
    let area = backend.into_drawing_area().shrink((0, 0), (layout.width * density, layout.height * density));
    let pen = Pen { area: &area, theme, density, grain };
    let shade = theme.colour(Some(0)).mix(0.12);
    if let Some((from, to, _)) = chart.band {
        let [from, to] = [from, to].map(|x| layout.pixel(x, 1.0).0.clamp(layout.left, layout.right));
        pen.fill((from.min(to - 2.0).max(layout.left), layout.top), (to, layout.bottom), shade)?;
    }
    pen.axes(chart, layout)?;
    chart.colour_bar.iter().try_for_each(|scale| pen.colour_bar(scale, layout))?;
    for series in &chart.series {
        layout.paths(series).iter().try_for_each(|path| pen.curve(series, path))?;
    }
    for series in chart.series.iter().filter(|series| series.mark != Mark::Line) {
        let points = series.x.iter().zip(&series.y).map(|(&x, &y)| layout.pixel(x, y));
        points
            .filter(|&point| layout.clipped(point, point).is_some())
            .try_for_each(|point| pen.marker(series, point))?;
    }
    let mut labelled = in_legend(chart);
    for (label, &(x, y)) in labels(chart).zip(&layout.legend) {
        match labelled.next() {
            Some(series) => {
                pen.curve(series, &[(x, y), (x + 22.0, y)]).and_then(|()| pen.marker(series, (x + 11.0, y)))?
            }
            None => pen.fill((x, y - 6.0), (x + 22.0, y + 6.0), shade.mix(2.0))?,
        }
        // An entry that is longer than its line is set smaller.
        let size = ((layout.width - x - 29.0) / length_in_ems(label)).min(FONT);
        area.draw_text(label, &pen.style(&theme.ink, HPos::Left, size), pen.at((x + 27.0, y)))?;
    }
    area.present()
}
