//! Charts on a canvas.

use super::convert::{Reply, receive, send};
use crate::plot::chart::Chart;
use crate::plot::palette::{DARK, LIGHT};
use crate::plot::{draw, layout::Layout};
use plotters_canvas::CanvasBackend;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

/// Curves are placed to this fraction of a pixel.
const GRAIN: i32 = 8;

/// Sizes the canvas for `width` CSS pixels of `density` pixels each, draws, and returns the layout.
pub fn draw(canvas: HtmlCanvasElement, chart: JsValue, width: f64, density: f64, is_dark: bool) -> Reply {
    let chart: Chart = receive(chart)?;
    let layout = Layout::new(&chart, width);
    let [columns, rows] = [layout.width, layout.height].map(|length| (length * density).round() as u32);
    // Setting either one clears the canvas.
    canvas.set_width(columns);
    if canvas.height() != rows {
        canvas.set_height(rows);
    }
    let context: CanvasRenderingContext2d =
        canvas.get_context("2d")?.ok_or("the canvas has no 2D context")?.unchecked_into();
    let shrink = f64::from(GRAIN).recip();
    context.save();
    context.scale(shrink, shrink)?;
    let backend = CanvasBackend::with_canvas_object(canvas).ok_or("the canvas has no 2D context")?;
    draw::draw(backend, &chart, &layout, if is_dark { &DARK } else { &LIGHT }, density / shrink, GRAIN)
        .map_err(|_| "the chart could not be drawn")?;
    context.restore();
    send(&layout)
}
