//! A sheet as pixels, for the command line.

use super::pixels;
use super::sheet::{Ink, Label, Sheet, Stroke};
use super::style::POINTS_PER_PIXEL;
use crate::error::{Error, Result};
use crate::plot::layout::Point;
use tiny_skia::{Color, FillRule, IntSize, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Transform};
use ttf_parser::{Face, OutlineBuilder};

/// The outlines of a line of text, with the pen's position along it, in the font's units.
struct Lettering(PathBuilder, f32);

impl OutlineBuilder for Lettering {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(self.1 + x, y);
    }
    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(self.1 + x, y);
    }
    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(self.1 + x1, y1, self.1 + x, y);
    }
    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(self.1 + x1, y1, self.1 + x2, y2, self.1 + x, y);
    }
    fn close(&mut self) {
        self.0.close();
    }
}

fn outline(label: &Label, face: &Face<'_>) -> Option<Path> {
    let mut lettering = Lettering(PathBuilder::new(), 0.0);
    for glyph in label.text.chars().map(|c| face.glyph_index(c).unwrap_or_default()) {
        face.outline_glyph(glyph, &mut lettering);
        lettering.1 += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let scale = label.size as f32 / f32::from(face.units_per_em());
    let place = Transform::from_translate(-lettering.1 * label.anchor as f32, 0.0)
        .post_scale(scale, -scale)
        .post_rotate(if label.is_turned { -90.0 } else { 0.0 })
        .post_translate(label.at.0 as f32, label.at.1 as f32);
    lettering.0.finish()?.transform(place)
}

fn path(points: &[Point]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    builder.move_to(points[0].0 as f32, points[0].1 as f32);
    points[1..].iter().for_each(|&(x, y)| builder.line_to(x as f32, y as f32));
    builder.finish()
}

fn paint(&[r, g, b]: &Ink) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, 255);
    paint
}

fn painted(sheet: &Sheet, scale: f64, font: &[u8]) -> Option<Pixmap> {
    let (layout, face) = (&sheet.layout, Face::parse(font, 0).ok()?);
    let mut canvas = Pixmap::new((layout.width * scale).round() as u32, (layout.height * scale).round() as u32)?;
    canvas.fill(Color::WHITE);
    let whole = Transform::from_scale(scale as f32, scale as f32);
    if let Some(backdrop) = &sheet.backdrop {
        let rgba = backdrop.rgb.chunks(3).flat_map(|pixel| [pixel[0], pixel[1], pixel[2], 255]).collect();
        let picture = Pixmap::from_vec(rgba, IntSize::from_wh(backdrop.columns as u32, backdrop.rows as u32)?)?;
        let (across, down) = (
            (layout.right - layout.left) / backdrop.columns as f64,
            (layout.bottom - layout.top) / backdrop.rows as f64,
        );
        let place = whole.pre_translate(layout.left as f32, layout.top as f32).pre_scale(across as f32, down as f32);
        canvas.draw_pixmap(0, 0, picture.as_ref(), &PixmapPaint::default(), place, None);
    }
    for stroke in &sheet.strokes {
        let (shape, ink) = match stroke {
            Stroke::Line { points, width, ink } => {
                let pen = tiny_skia::Stroke { width: *width as f32, line_join: LineJoin::Round, ..Default::default() };
                (path(points).and_then(|line| line.stroke(&pen, scale as f32)), ink)
            }
            Stroke::Fill { points, ink } => (path(points), ink),
            Stroke::Text(label) => (outline(label, &face), &label.ink),
        };
        if let Some(shape) = shape {
            canvas.fill_path(&shape, &paint(ink), FillRule::Winding, whole, None);
        }
    }
    Some(canvas)
}

pub fn png_of_sheet(sheet: &Sheet, dpi: f64, caption: &str, font: &[u8]) -> Result<Vec<u8>> {
    let canvas = painted(sheet, POINTS_PER_PIXEL * dpi / 72.0, font)
        .ok_or_else(|| Error::new("the chart could not be painted"))?;
    pixels::png(&pixels::without_alpha(canvas.data()), canvas.width() as usize, dpi, caption)
}
