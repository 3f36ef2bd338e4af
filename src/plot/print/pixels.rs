//! PNG files. The page has its browser turn the SVG into pixels, and the command line paints the sheet itself.

use crate::error::{Error, Result};

/// `rgb` has three bytes for each pixel. The file states its resolution, and keeps the caption.
pub fn png(rgb: &[u8], columns: usize, dpi: f64, caption: &str) -> Result<Vec<u8>> {
    let (mut file, per_metre) = (Vec::new(), (dpi / 0.0254).round() as u32);
    let mut encoder = png::Encoder::new(&mut file, columns as u32, (rgb.len() / 3 / columns.max(1)) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    encoder
        .add_itxt_chunk("Description".into(), caption.into())
        .and_then(|()| encoder.write_header()?.write_image_data(rgb))
        .map_err(|error| Error::new(format!("the PNG could not be written: {error}")))?;
    Ok(file)
}

pub fn without_alpha(rgba: &[u8]) -> Vec<u8> {
    rgba.chunks_exact(4).flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
}
