//! A chart as pgfplots source, which takes the fonts of the paper.

use super::citation::Citation;
use super::latex::latex;
use super::style::Figure;
use crate::bounds::plane::Window;
use crate::plot::chart::{Chart, Mark, Raster, Scale, Series};
use crate::plot::layout::{FONT, Layout, labels, length_in_ems};
use crate::plot::palette::{ColourScale, Ramp};
use plotters::style::RGBColor;

const DASHES: [&str; 5] = ["solid", "dashed", "dotted", "dashdotted", "loosely dashed"];
/// TeX's memory takes a picture of about this many cells across and down.
const CELLS: usize = 48;

/// The steps of a colour map. Where there are infinite values, two more at its top are grey.
const STOPS: u8 = 32;
/// The millimetres that pgfplots needs beside the axes: on the left, on the right, and there with a colour bar.
const MARGINS: [f64; 3] = [16.0, 4.0, 19.0];
/// A wider figure spans both columns of a paper.
const WIDEST_COLUMN: f64 = 140.0;

fn colour(RGBColor(r, g, b): RGBColor) -> String {
    format!("{{rgb,255:red,{r};green,{g};blue,{b}}}")
}

fn axis(name: &str, scale: &Scale) -> String {
    let mode = if scale.log { format!(" {name}mode=log,") } else { String::new() };
    format!("  {name}label={{{}}}, {name}min={:e}, {name}max={:e},{mode}\n", latex(&scale.label), scale.low, scale.high)
}

/// TeX's numbers overflow far outside the axes, so a point there is drawn in to a few times their range.
fn within_reach(scale: &Scale, value: f64) -> f64 {
    let share = scale.share(value).clamp(-3.0, 4.0);
    match share {
        _ if value.is_nan() || -3.0 < share && share < 4.0 => value,
        _ if scale.log => scale.low * (scale.high / scale.low).powf(share),
        _ => scale.low + (scale.high - scale.low) * share,
    }
}

fn plot(series: &Series, layout: &Layout, figure: &Figure) -> String {
    let (dash, theme) = (DASHES[series.dash % DASHES.len()], figure.theme());
    let style = match series.mark {
        Mark::Line | Mark::Contour => format!("thick, {dash}"),
        Mark::Thin | Mark::Guide => format!("thin, {dash}"),
        Mark::Steps => format!("thick, {dash}, mark=*, mark size=1pt, mark options=solid"),
        Mark::Dots => "only marks, mark=*, mark size=1pt".into(),
        Mark::Rings => "only marks, mark=o, mark size=2pt".into(),
        Mark::Crosses => "only marks, mark=x, mark size=2pt".into(),
    };
    let ink = colour(if series.mark == Mark::Guide { theme.faint } else { theme.colour(series.colour) });
    let point = |(i, (&x, &y)): (usize, (&f64, &f64))| {
        let pair = format!("({:.6e},{:.6e})", within_reach(&layout.x, x), within_reach(&layout.y, y));
        format!("{}{}", if i % 4 == 0 { "\n  " } else { " " }, pair.replace("NaN", "nan"))
    };
    let points: String = series.x.iter().zip(&series.y).enumerate().map(point).collect();
    let entry = format!("\\addlegendentry{{{}}}\n", latex(&series.label));
    match (series.label.is_empty() || series.mark == Mark::Thin, points.is_empty()) {
        (true, true) => String::new(),
        (true, false) => format!("\\addplot[color={ink}, {style}, forget plot] coordinates {{{points}}};\n"),
        (false, true) => format!("\\addlegendimage{{color={ink}, {style}}}\n{entry}"),
        (false, false) => format!("\\addplot[color={ink}, {style}] coordinates {{{points}}};\n{entry}"),
    }
}

/// The options of the axis, and the plot.
fn picture(raster: &Raster, scale: &ColourScale, is_grey: bool) -> (String, String) {
    let samples = raster.sample(CELLS);
    let has_grey = scale.ramp == Ramp::Diverging && samples.iter().any(|sample| sample.2 == f64::INFINITY);
    let (last, at) = (if has_grey { STOPS + 2 } else { STOPS }, |i: u8| {
        scale.low + (scale.high - scale.low) * f64::from(i) / f64::from(STOPS)
    });
    let stop = |i: u8| {
        let [r, g, b, _] = scale.colour(if i > STOPS { f64::INFINITY } else { at(i) });
        if is_grey { format!("rgb255=({g},{g},{g})") } else { format!("rgb255=({r},{g},{b})") }
    };
    let label = format!("{}{}", if scale.ramp == Ramp::Linear { "" } else { "$\\log_{10}$ " }, latex(&scale.label));
    let options = format!(
        "  colormap={{pintscope}}{{{}}},\n  colorbar, colorbar style={{title={{{label}}}, width=3mm}}, point meta min={}, point meta max={},\n",
        (0..=last).map(stop).collect::<Vec<_>>().join(" "),
        scale.low,
        at(last)
    );
    let cell = |&(x, y, value): &(f64, f64, f64)| {
        let shown = if scale.ramp == Ramp::Linear { value } else { value.log10() };
        format!(
            "\n  ({x:.5e},{y:.5e}) [{:.4}]",
            if shown == f64::INFINITY { at(last) } else { shown.min(scale.high).max(scale.low) }
        )
    };
    let cells: String = samples.iter().map(cell).collect();
    let columns = raster.columns.min(CELLS);
    (
        options,
        format!(
            "\\addplot[matrix plot*, mesh/cols={columns}, point meta=explicit, forget plot] coordinates {{{cells}}};\n"
        ),
    )
}

/// A picture without a scale of colours is a shaded region. Each run of shaded cells in a row becomes a rectangle.
fn region(raster: &Raster, layout: &Layout, figure: &Figure) -> String {
    let (Window { x, y }, rows) = (raster.window, raster.rgba.as_chunks::<4>().0.chunks(raster.columns.max(1)));
    let (width, height) = ((x.1 - x.0) / raster.columns as f64, (y.1 - y.0) / rows.len() as f64);
    let corner = |column: usize, row: f64| {
        let (x, y) = (x.0 + width * column as f64, y.1 - height * row);
        (x.clamp(layout.x.low, layout.x.high), y.clamp(layout.y.low, layout.y.high))
    };
    let mut rectangles = String::new();
    for (row, cells) in rows.enumerate() {
        let mut column = 0;
        for run in cells.chunk_by(|this, next| this == next) {
            // The rows overlap, since some viewers show a hairline between shapes that only touch.
            let (from, to) = (corner(column, row as f64), corner(column + run.len(), row as f64 + 1.3));
            column += run.len();
            if run[0][3] > 0 && from.0 < to.0 && to.1 < from.1 {
                rectangles += &format!("\n  ({:.5e},{:.5e}) rectangle ({:.5e},{:.5e})", from.0, from.1, to.0, to.1);
            }
        }
    }
    format!(
        "\\definecolor{{pintscope}}{{HTML}}{{{:06X}}}\n\\fill[pintscope!20]{rectangles};\n",
        figure.theme().series[0]
    )
}

/// A pasted text travels in the link as one long word of mixed case, so a line may also break after a capital.
fn credit(link: &Citation) -> String {
    let breaks: String = ('A'..='Z').map(|c| format!("\\do\\{c}")).collect();
    format!(
        "{{\\footnotesize\\let\\usual\\UrlBreaks\\def\\UrlBreaks{{\\usual{breaks}}}\nComputed with Pintscope: {}\\par}}",
        link.with(|link| format!("\\url{{{link}}}"))
    )
}

fn panel(chart: &Chart, figure: &Figure) -> String {
    let layout = Layout::new(chart, figure.pixels());
    let per_pixel = figure.width / layout.width;
    let (options, mut plots) = match (&chart.raster, &chart.colour_bar) {
        (Some(raster), Some(scale)) => picture(raster, scale, figure.is_grey),
        (Some(raster), None) => (String::new(), region(raster, &layout, figure)),
        (None, _) => Default::default(),
    };
    let longest = labels(chart).map(length_in_ems).fold(0.0, f64::max);
    let width = figure.width - MARGINS[0] - MARGINS[if chart.colour_bar.is_some() { 2 } else { 1 }];
    let legend_columns = (width / per_pixel / (FONT * longest + 50.0)).clamp(1.0, 4.0) as usize;
    if let Some((from, to, label)) = &chart.band {
        let ([from, to], Scale { low, high, .. }) =
            ([from, to].map(|x| x.clamp(layout.x.low, layout.x.high)), &layout.y);
        plots += &format!(
            "\\addplot[draw=none, fill=black!8, area legend] coordinates {{({from:e},{low:e}) ({to:e},{low:e}) ({to:e},{high:e}) ({from:e},{high:e})}};\n\\addlegendentry{{{}}}\n",
            latex(label)
        );
    }
    plots.extend(chart.series.iter().map(|series| plot(series, &layout, figure)));
    format!(
        "\\begin{{tikzpicture}}\n\\begin{{axis}}[\n  \
         scale only axis, width={width:.1}mm, height={:.1}mm, font=\\footnotesize, axis on top, unbounded coords=jump,\n  \
         legend style={{at={{(0.5,0)}}, yshift=-11mm, anchor=north, draw=none, /tikz/every even column/.append style={{column sep=3mm}}}},\n  \
         legend columns={legend_columns}, legend cell align=left,\n  \
         title style={{text width={width:.1}mm, align=center}}, title={{{}}},\n{}{}{options}]\n{plots}\\end{{axis}}\n\\end{{tikzpicture}}",
        // A plane keeps its shape.
        (layout.bottom - layout.top) * if chart.is_plane { width / (layout.right - layout.left) } else { per_pixel },
        latex(&chart.title),
        axis("x", &layout.x),
        axis("y", &layout.y),
    )
}

pub fn write(charts: &[Chart], figure: &Figure, description: &str, link: &Citation) -> String {
    let (own, kind) = (figure.panel(charts.len()), if figure.width > WIDEST_COLUMN { "figure*" } else { "figure" });
    let panels: Vec<_> = charts.iter().map(|chart| panel(chart, &own)).collect();
    format!(
        "% Needs \\usepackage{{pgfplots,url}} and \\pgfplotsset{{compat=1.16}}.\n\\begin{{{kind}}}\n\\centering\n{}\n\\caption{{{}}}\n{}\n\\end{{{kind}}}\n",
        panels.join(if own.width < figure.width { "\\hfill\n" } else { "\n\n" }),
        latex(description),
        credit(link),
    )
}
