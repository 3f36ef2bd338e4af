//! A sheet as SVG, at its printed size.

use super::pixels::png;
use super::sheet::{Ink, Label, Sheet, Stroke};
use super::style::POINTS_PER_PIXEL;
use crate::error::Result;
use crate::plot::layout::{Layout, Point};
use base64::{Engine, engine::general_purpose::STANDARD};

fn escaped(text: &str) -> String {
    text.replace(char::is_control, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn element(stroke: &Stroke) -> String {
    let hex = |[r, g, b]: Ink| format!("#{r:02x}{g:02x}{b:02x}");
    let list = |points: &[Point]| points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ");
    match stroke {
        Stroke::Line { points, width, ink } => {
            format!(
                "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{width:.2}\"/>\n",
                list(points),
                hex(*ink)
            )
        }
        Stroke::Fill { points, ink } => format!("<polygon points=\"{}\" fill=\"{}\"/>\n", list(points), hex(*ink)),
        Stroke::Text(Label { text, at: (x, y), anchor, size, is_turned, ink }) => format!(
            "<text transform=\"translate({x:.2} {y:.2}){}\" font-size=\"{size:.2}\" text-anchor=\"{}\" fill=\"{}\">{}</text>\n",
            if *is_turned { " rotate(-90)" } else { "" },
            ["start", "middle", "end"][(2.0 * anchor) as usize],
            hex(*ink),
            escaped(text)
        ),
    }
}

pub fn write(sheet: &Sheet, caption: &str) -> Result<String> {
    let Layout { left, top, right, bottom, width, height, .. } = sheet.layout;
    let [across, down] = [width, height].map(|pixels| pixels * POINTS_PER_PIXEL / 72.0 * 25.4);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{across:.2}mm\" height=\"{down:.2}mm\" viewBox=\"0 0 {width:.2} {height:.2}\" \
         font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n<desc>{}</desc>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        escaped(caption)
    );
    if let Some(backdrop) = &sheet.backdrop {
        svg += &format!(
            "<image x=\"{left}\" y=\"{top}\" width=\"{:.2}\" height=\"{:.2}\" preserveAspectRatio=\"none\" href=\"data:image/png;base64,{}\"/>\n",
            right - left,
            bottom - top,
            STANDARD.encode(png(&backdrop.rgb, backdrop.columns, 96.0, "")?)
        );
    }
    svg.extend(sheet.strokes.iter().map(element));
    Ok(svg + "</svg>\n")
}
