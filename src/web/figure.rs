//! A chart of the page as a file.

use super::convert::{Reply, receive, send};
use crate::plot::chart::Chart;
use crate::plot::print::style::{Figure, Provenance};
use crate::plot::print::{self, pixels};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::JsValue;

fn bytes(parts: &Array, index: u32) -> Vec<u8> {
    Uint8Array::new(&parts.get(index)).to_vec()
}

/// Takes the charts, the choices, the colours and values of the first chart's picture, and the font.
/// Gives the file and its caption.
pub fn write(argument: &JsValue, origin: &Provenance) -> Reply {
    let parts = Array::from(argument);
    let (mut charts, figure): (Vec<Chart>, Figure) = (receive(parts.get(0))?, receive(parts.get(1))?);
    if let Some(raster) = &mut charts[0].raster {
        (raster.rgba, raster.values) = (bytes(&parts, 2), bytes(&parts, 3));
    }
    let file = Uint8Array::from(&print::write(&charts, &figure, origin, &bytes(&parts, 4))?[..]);
    Ok(Array::of2(&file, &send(&origin.caption(&charts))?).into())
}

/// Takes the pixels of a canvas, and its width, resolution and caption.
pub fn png(argument: &JsValue) -> Reply {
    let parts = Array::from(argument);
    let (columns, dpi, caption): (usize, f64, String) = receive(parts.get(1))?;
    Ok(Uint8Array::from(&pixels::png(&pixels::without_alpha(&bytes(&parts, 0)), columns, dpi, &caption)?[..]).into())
}
