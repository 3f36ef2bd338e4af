//! A sheet as a one-page PDF.

use super::pdf_font::EmbeddedFont;
use super::sheet::{Ink, Label, Sheet, Stroke};
use super::style::POINTS_PER_PIXEL;
use crate::error::Result;
use crate::plot::layout::{Layout, Point};
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

const FONT: Name<'_> = Name(b"Text");
const PICTURE: Name<'_> = Name(b"Picture");

fn parts(ink: Ink) -> [f32; 3] {
    ink.map(|part| f32::from(part) / 255.0)
}

fn set_text(content: &mut Content, label: &Label, font: &mut EmbeddedFont<'_>) {
    let (codes, length) = font.encode(&label.text);
    let before = (label.anchor * label.size) as f32 * length;
    let ((x, y), [r, g, b]) = ((label.at.0 as f32, label.at.1 as f32), parts(label.ink));
    // The page's y runs downwards, so text is mirrored back.
    let matrix =
        if label.is_turned { [0.0, -1.0, -1.0, 0.0, x, y + before] } else { [1.0, 0.0, 0.0, -1.0, x - before, y] };
    content.set_fill_rgb(r, g, b).begin_text().set_text_matrix(matrix);
    content.set_font(FONT, label.size as f32).show(Str(&codes)).end_text();
}

fn trace<'a>(content: &'a mut Content, points: &[Point]) -> &'a mut Content {
    content.move_to(points[0].0 as f32, points[0].1 as f32);
    points[1..].iter().fold(content, |content, &(x, y)| content.line_to(x as f32, y as f32))
}

fn drawing(sheet: &Sheet, font: &mut EmbeddedFont<'_>) -> Vec<u8> {
    let (Layout { left, top, right, bottom, height, .. }, scale) = (&sheet.layout, POINTS_PER_PIXEL as f32);
    let mut content = Content::new();
    content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * *height as f32]).set_line_join(LineJoinStyle::RoundJoin);
    if sheet.backdrop.is_some() {
        let place = [right - left, 0.0, 0.0, top - bottom, *left, *bottom].map(|length| length as f32);
        content.save_state().transform(place).x_object(PICTURE).restore_state();
    }
    for stroke in &sheet.strokes {
        match stroke {
            Stroke::Line { points, width, ink } => {
                let [r, g, b] = parts(*ink);
                trace(content.set_stroke_rgb(r, g, b).set_line_width(*width as f32), points).stroke();
            }
            Stroke::Fill { points, ink } => {
                let [r, g, b] = parts(*ink);
                trace(content.set_fill_rgb(r, g, b), points).fill_nonzero();
            }
            Stroke::Text(label) => set_text(&mut content, label, font),
        }
    }
    content.finish().into_vec()
}

pub fn write(sheet: &Sheet, caption: &str, font: &[u8]) -> Result<Vec<u8>> {
    let mut font = EmbeddedFont::new(font)?;
    let [catalogue, tree, only_page, picture, stream, info, of_font @ ..]: [Ref; 11] =
        std::array::from_fn(|i| Ref::new(i as i32 + 1));
    let [width, height] = [sheet.layout.width, sheet.layout.height].map(|pixels| (pixels * POINTS_PER_PIXEL) as f32);
    let mut pdf = Pdf::new();
    pdf.catalog(catalogue).pages(tree);
    pdf.pages(tree).kids([only_page]).count(1);
    pdf.document_info(info).subject(TextStr(caption)).creator(TextStr("Pintscope"));
    let mut page = pdf.page(only_page);
    page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
    let mut resources = page.resources();
    resources.fonts().pair(FONT, of_font[0]);
    resources.x_objects().pairs(sheet.backdrop.iter().map(|_| (PICTURE, picture)));
    resources.finish();
    page.finish();
    if let Some(backdrop) = &sheet.backdrop {
        let packed = compress_to_vec_zlib(&backdrop.rgb, 6);
        let mut image = pdf.image_xobject(picture, &packed);
        image.filter(Filter::FlateDecode);
        image
            .width(backdrop.columns as i32)
            .height(backdrop.rows as i32)
            .bits_per_component(8)
            .color_space()
            .device_rgb();
    }
    pdf.stream(stream, &compress_to_vec_zlib(&drawing(sheet, &mut font), 6)).filter(Filter::FlateDecode);
    font.write(&mut pdf, of_font)?;
    Ok(pdf.finish())
}
