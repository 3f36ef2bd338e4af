//! The font of a PDF, embedded with just the glyphs that it uses.

use crate::error::{Error, Result};
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use std::collections::BTreeMap;
use subsetter::GlyphRemapper;
use ttf_parser::Face;

/// Six capitals before the name mark a subset.
const NAME: Name<'_> = Name(b"PINTSC+DejaVuSansCondensed");
const IDENTITY: SystemInfo<'_> = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub struct EmbeddedFont<'a> {
    face: Face<'a>,
    glyphs: GlyphRemapper,
    /// For each code so far, its character and its width in ems.
    used: BTreeMap<u16, (char, f32)>,
}

fn damaged<E>(_: E) -> Error {
    Error::new("the font of the figure could not be read")
}

impl<'a> EmbeddedFont<'a> {
    pub fn new(file: &'a [u8]) -> Result<Self> {
        Ok(Self { face: Face::parse(file, 0).map_err(damaged)?, glyphs: GlyphRemapper::new(), used: BTreeMap::new() })
    }

    /// The codes of a text, and its width in ems. A character that the font lacks is a question mark.
    pub fn encode(&mut self, text: &str) -> (Vec<u8>, f32) {
        let (mut codes, mut length) = (Vec::new(), 0.0);
        for c in text.chars().map(|c| if self.face.glyph_index(c).is_some() { c } else { '?' }) {
            let glyph = self.face.glyph_index(c).unwrap_or_default();
            let width =
                f32::from(self.face.glyph_hor_advance(glyph).unwrap_or(0)) / f32::from(self.face.units_per_em());
            let code = self.glyphs.remap(glyph.0);
            self.used.insert(code, (c, width));
            codes.extend(code.to_be_bytes());
            length += width;
        }
        (codes, length)
    }

    /// The first object is the font. It takes the four others for its parts.
    pub fn write(self, pdf: &mut Pdf, [font, glyphs, descriptor, file, characters]: [Ref; 5]) -> Result<()> {
        pdf.type0_font(font)
            .base_font(NAME)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(characters);
        let mut inner = pdf.cid_font(glyphs);
        inner.subtype(CidFontType::Type2).base_font(NAME).system_info(IDENTITY).font_descriptor(descriptor);
        inner.cid_to_gid_map_predefined(Name(b"Identity"));
        let (mut widths, mut map) = (inner.widths(), UnicodeCmap::new(Name(b"Custom"), IDENTITY));
        for (&code, &(c, width)) in &self.used {
            widths.consecutive(code, [1000.0 * width]);
            map.pair(code, c);
        }
        widths.finish();
        inner.finish();
        pdf.cmap(characters, &map.finish());

        let (face, bounds) = (&self.face, self.face.global_bounding_box());
        let thousandths = |units: i16| 1000.0 * f32::from(units) / f32::from(face.units_per_em());
        let [left, bottom, right, top] = [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(thousandths);
        let mut metrics = pdf.font_descriptor(descriptor);
        metrics.name(NAME).flags(FontFlags::SYMBOLIC).bbox(Rect::new(left, bottom, right, top)).font_file2(file);
        metrics.italic_angle(0.0).ascent(thousandths(face.ascender())).descent(thousandths(face.descender()));
        metrics.cap_height(thousandths(face.capital_height().unwrap_or(face.ascender()))).stem_v(80.0);
        metrics.finish();
        let subset = subsetter::subset(face.raw_face().data, 0, &self.glyphs).map_err(damaged)?;
        pdf.stream(file, &compress_to_vec_zlib(&subset, 6))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        Ok(())
    }
}
