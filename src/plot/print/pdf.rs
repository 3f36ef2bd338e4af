//! A sheet as a one-page PDF. Its text is set in Helvetica and Symbol, which every reader has.

use super::latex::script;
use super::sheet::{Ink, Label, Sheet, Stroke};
use super::style::POINTS_PER_PIXEL;
use crate::plot::layout::{Layout, Point};
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

const LATIN: Name<'_> = Name(b"Helvetica");
const SYMBOL: Name<'_> = Name(b"Symbol");
const PICTURE: Name<'_> = Name(b"Picture");

/// The widths of Helvetica's characters from the space to the tilde, in thousandths of the size (Adobe's font metrics).
const WIDTHS: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556,
    556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833,
    722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556,
    556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334,
    260, 334, 584,
];

/// The font of a character, its code in that font, and its width in ems. One that neither font has is a question mark.
fn glyph(c: char) -> (Name<'static>, u8, f32) {
    let code = |known: &str, codes: &[u8]| known.chars().position(|other| other == c).map(|i| codes[i]);
    let greek = code("αβγδεζηθικλμνξοπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", b"abgdezhqiklmnxoprstujcywGDQLXPSFYW");
    match (greek.or_else(|| code("−∞→≤≥≈√′", b"-\xa5\xae\xa3\xb3\xbb\xd6\xa2")), c) {
        (Some(code), _) => (SYMBOL, code, 0.56),
        (_, ' '..='~') => (LATIN, c as u8, f32::from(WIDTHS[c as usize - 32]) / 1000.0),
        (_, '\u{a0}'..='ÿ') => (LATIN, c as u8, 0.58),
        _ => (LATIN, code("–—‘’“”…", b"\x96\x97\x91\x92\x93\x94\x85").unwrap_or(b'?'), 0.56),
    }
}

fn parts(ink: Ink) -> [f32; 3] {
    ink.map(|part| f32::from(part) / 255.0)
}

fn set_text(content: &mut Content, label: &Label) {
    let sized = |c: char| {
        let (plain, height) = script(c).unwrap_or((c, 0));
        (glyph(plain), height, label.size as f32 * if height == 0 { 1.0 } else { 0.7 })
    };
    let glyphs: Vec<_> = label.text.chars().map(sized).collect();
    let before = label.anchor as f32 * glyphs.iter().map(|((.., width), _, size)| width * size).sum::<f32>();
    let ((x, y), [r, g, b]) = ((label.at.0 as f32, label.at.1 as f32), parts(label.ink));
    // The page's y runs downwards, so text is mirrored back.
    let matrix =
        if label.is_turned { [0.0, -1.0, -1.0, 0.0, x, y + before] } else { [1.0, 0.0, 0.0, -1.0, x - before, y] };
    content.set_fill_rgb(r, g, b).begin_text().set_text_matrix(matrix);
    for run in glyphs.chunk_by(|this, next| (this.0.0, this.1) == (next.0.0, next.1)) {
        let ((font, ..), height, size) = run[0];
        let codes: Vec<_> = run.iter().map(|((_, code, _), ..)| *code).collect();
        content.set_font(font, size).set_rise(0.5 * size * f32::from(height)).show(Str(&codes));
    }
    content.end_text();
}

fn trace<'a>(content: &'a mut Content, points: &[Point]) -> &'a mut Content {
    content.move_to(points[0].0 as f32, points[0].1 as f32);
    points[1..].iter().fold(content, |content, &(x, y)| content.line_to(x as f32, y as f32))
}

fn drawing(sheet: &Sheet) -> Vec<u8> {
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
            Stroke::Text(label) => set_text(&mut content, label),
        }
    }
    content.finish().into_vec()
}

pub fn write(sheet: &Sheet, caption: &str) -> Vec<u8> {
    let [catalogue, tree, only_page, latin, symbol, picture, stream, info] =
        std::array::from_fn(|i| Ref::new(i as i32 + 1));
    let [width, height] = [sheet.layout.width, sheet.layout.height].map(|pixels| (pixels * POINTS_PER_PIXEL) as f32);
    let mut pdf = Pdf::new();
    pdf.catalog(catalogue).pages(tree);
    pdf.pages(tree).kids([only_page]).count(1);
    pdf.document_info(info).subject(TextStr(caption)).creator(TextStr("Pintscope"));
    let mut page = pdf.page(only_page);
    page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
    let mut resources = page.resources();
    resources.fonts().pair(LATIN, latin).pair(SYMBOL, symbol);
    resources.x_objects().pairs(sheet.backdrop.iter().map(|_| (PICTURE, picture)));
    resources.finish();
    page.finish();
    pdf.type1_font(latin).base_font(LATIN).encoding_predefined(Name(b"WinAnsiEncoding"));
    pdf.type1_font(symbol).base_font(SYMBOL);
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
    pdf.stream(stream, &compress_to_vec_zlib(&drawing(sheet), 6)).filter(Filter::FlateDecode);
    pdf.finish()
}
