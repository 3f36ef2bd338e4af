//! Where the parts of a chart go, in CSS pixels.

use super::chart::{Chart, Mark, Scale, Series};
use super::ticks::ticks;
use serde::Serialize;

pub const FONT: f64 = 12.5;
const LEGEND_LINE: f64 = 19.0;
/// A curve may be drawn this far from its points.
const UNSEEN: f64 = 0.08;

pub type Point = (f64, f64);

/// Where the parts of a chart go at a given width.
#[derive(Clone, Debug, Serialize)]
pub struct Layout {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    pub width: f64,
    pub height: f64,
    /// The scales as drawn: a plane is widened so that circles stay round.
    pub x: Scale,
    pub y: Scale,
    /// Where each entry of the legend starts. It lies below the axes, where it covers no data.
    #[serde(skip)]
    pub legend: Vec<Point>,
}

pub fn in_legend(chart: &Chart) -> impl Iterator<Item = &Series> {
    chart.series.iter().filter(|series| !series.label.is_empty() && series.mark != Mark::Thin)
}

pub fn labels(chart: &Chart) -> impl Iterator<Item = &str> {
    in_legend(chart).map(|series| series.label.as_str()).chain(chart.band.as_ref().map(|band| band.2.as_str()))
}

/// An estimate for a sans-serif font, so that SVG and canvas have one layout.
pub fn length_in_ems(text: &str) -> f64 {
    let of = |c: char| match c {
        ' ' | ',' | '.' | ':' | ';' | '|' | '(' | ')' | '/' | '-' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' => 0.3,
        'A'..='Z' | 'm' | 'w' | '∞' => 0.72,
        _ => 0.56,
    };
    text.chars().map(of).sum()
}

impl Layout {
    pub fn new(chart: &Chart, width: f64) -> Self {
        let widest = ticks(&chart.y, 10.0).iter().map(|tick| FONT * length_in_ems(&tick.1)).fold(0.0, f64::max);
        let (left, top) =
            ((34.0 + widest).clamp(60.0, 100.0).round(), if chart.title.is_empty() { 10.0 } else { 32.0 });
        let right = width - if chart.colour_bar.is_some() { 68.0 } else { 16.0 };
        let bottom = top
            + if chart.is_plane {
                (0.72 * (right - left)).clamp(220.0, 480.0)
            } else {
                (0.5 * width).clamp(200.0, 300.0)
            };
        let (mut x, mut y) = (chart.x.clone(), chart.y.clone());
        if chart.is_plane {
            let per_pixel = ((x.high - x.low) / (right - left)).max((y.high - y.low) / (bottom - top));
            for (scale, pixels) in [(&mut x, right - left), (&mut y, bottom - top)] {
                let middle = 0.5 * (scale.low + scale.high);
                (scale.low, scale.high) = (middle - 0.5 * per_pixel * pixels, middle + 0.5 * per_pixel * pixels);
            }
        }
        let indent = if width < 520.0 { 12.0 } else { left };
        let mut next = (indent, bottom + 56.0);
        let place = |label: &str| {
            let length = 42.0 + FONT * length_in_ems(label);
            let start = if next.0 > indent && next.0 + length > width { (indent, next.1 + LEGEND_LINE) } else { next };
            next = (start.0 + length, start.1);
            start
        };
        let legend: Vec<_> = labels(chart).map(place).collect();
        Self {
            left,
            top,
            right,
            bottom,
            width,
            height: legend.last().map_or(bottom + 46.0, |last| last.1 + 14.0),
            x,
            y,
            legend,
        }
    }

    pub fn pixel(&self, x: f64, y: f64) -> Point {
        self.at_shares(self.x.share(x), self.y.share(y))
    }

    fn at_shares(&self, across: f64, up: f64) -> Point {
        (self.left + across * (self.right - self.left), self.bottom - up * (self.bottom - self.top))
    }

    /// The part of a segment that is inside the axes (Liang and Barsky).
    pub fn clipped(&self, from: Point, to: Point) -> Option<(Point, Point)> {
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (towards, room) in
            [(-dx, from.0 - self.left), (dx, self.right - from.0), (-dy, from.1 - self.top), (dy, self.bottom - from.1)]
        {
            match towards {
                0.0 if room < -1e-6 => return None,
                0.0 => {}
                ..0.0 => enter = enter.max(room / towards),
                _ => leave = leave.min(room / towards),
            }
        }
        let at = |t: f64| if t == 1.0 { to } else { (from.0 + t * dx, from.1 + t * dy) };
        (enter <= leave && (dx + dy).is_finite()).then(|| (at(enter), at(leave)))
    }

    pub fn paths(&self, series: &Series) -> Vec<Vec<Point>> {
        let (across, up) = (self.x.shares(), self.y.shares());
        let points: Vec<_> = series
            .x
            .iter()
            .zip(&series.y)
            .map(
                |(&x, &y)| {
                    if x.is_nan() || y.is_nan() { (f64::NAN, f64::NAN) } else { self.at_shares(across(x), up(y)) }
                },
            )
            .collect();
        let mut paths: Vec<Vec<Point>> = Vec::new();
        for (from, to) in points.windows(2).filter_map(|pair| self.clipped(pair[0], pair[1])) {
            match paths.last_mut().filter(|path| path.last() == Some(&from)) {
                Some(path) => path.push(to),
                None => paths.push(vec![from, to]),
            }
        }
        paths.iter_mut().for_each(straighten);
        paths
    }
}

/// Drops the points at which a path goes straight on, as far as can be seen (Reumann and Witkam).
fn straighten(path: &mut Vec<Point>) {
    let (mut kept, mut direction, mut reach) = (0, (0.0, 0.0), 0.0);
    for i in 1..path.len() {
        let offset = |from: Point| (path[i].0 - from.0, path[i].1 - from.1);
        let (dx, dy) = offset(path[kept]);
        let (along, across) = (dx * direction.0 + dy * direction.1, dx * direction.1 - dy * direction.0);
        if along > reach && across.abs() < UNSEEN {
            reach = along;
            continue;
        }
        let (dx, dy) = offset(path[i - 1]);
        kept += usize::from(i > 1);
        path[kept] = path[i - 1];
        reach = (dx * dx + dy * dy).sqrt();
        direction = (dx / reach, dy / reach);
    }
    path[kept + 1] = path[path.len() - 1];
    path.truncate(kept + 2);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straightened_path_keeps_its_corners_and_its_spikes() {
        let mut path = [(0, 0), (1, 0), (2, 0), (2, 0), (2, 5), (2, 9), (2, 0), (3, 1), (4, 2)]
            .map(|(x, y)| (f64::from(x), f64::from(y)))
            .to_vec();
        straighten(&mut path);
        path.dedup();
        assert_eq!(path, [(0.0, 0.0), (2.0, 0.0), (2.0, 9.0), (2.0, 0.0), (4.0, 2.0)]);
    }
}
