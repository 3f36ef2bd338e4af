//! Colours. The series follow Okabe and Ito's colour-blind-safe set, then Tol's muted one, darkened
//! or lightened to stand out on each background.

use plotters::style::RGBColor;
use serde::{Deserialize, Serialize};

/// The colours of a chart on one background.
pub struct Theme {
    pub paper: RGBColor,
    pub ink: RGBColor,
    pub faint: RGBColor,
    pub grid: RGBColor,
    pub series: [u32; 10],
}

const fn rgb(hex: u32) -> RGBColor {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const LIGHT: Theme = Theme {
    paper: rgb(0xffffff),
    ink: rgb(0x1b2430),
    faint: rgb(0x566270),
    grid: rgb(0xe6eaee),
    series: [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xc98a00, 0x3aa0dc, 0x332288, 0x882255, 0x7f7f22, 0x666666],
};

/// For print without colour. Curves that share a shade differ in their dashes.
pub const GREY: Theme = Theme {
    paper: rgb(0xffffff),
    ink: rgb(0x000000),
    faint: rgb(0x555555),
    grid: rgb(0xe8e8e8),
    series: [0x000000, 0x888888, 0x444444, 0xaaaaaa, 0x222222, 0x000000, 0x888888, 0x444444, 0xaaaaaa, 0x222222],
};

pub const DARK: Theme = Theme {
    paper: rgb(0x171d25),
    ink: rgb(0xe6ebf0),
    faint: rgb(0xa3aebb),
    grid: rgb(0x29323d),
    series: [0x4aa8e8, 0xf58a3c, 0x2fc79b, 0xe39bc4, 0xf0e442, 0xa5dcf8, 0xa494f0, 0xe06685, 0xbbbb55, 0xaaaaaa],
};

impl Theme {
    pub fn colour(&self, index: Option<usize>) -> RGBColor {
        index.map_or(self.ink, |index| rgb(self.series[index % self.series.len()]))
    }
}

/// How values become colours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ramp {
    /// From light to dark, over powers of ten.
    Decades,
    /// Blue below 1 and red above, over powers of ten.
    Diverging,
    /// From light to dark, over the values themselves.
    Linear,
}

/// The colours of a picture, and the bar beside it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ColourScale {
    pub label: String,
    /// The exponents at the ends, or the values on a linear ramp.
    pub low: f64,
    pub high: f64,
    pub ramp: Ramp,
}

fn blend(stops: &[u32], share: f64) -> [u8; 4] {
    let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let first = (position as usize).min(stops.len() - 2);
    let (RGBColor(r, g, b), RGBColor(to_r, to_g, to_b)) = (rgb(stops[first]), rgb(stops[first + 1]));
    let mix =
        |from: u8, to: u8| (f64::from(from) + (f64::from(to) - f64::from(from)) * (position - first as f64)) as u8;
    [mix(r, to_r), mix(g, to_g), mix(b, to_b), 255]
}

impl ColourScale {
    /// From 1e-3 to 10, or only a little way to both sides of 1 if nine in ten of the factors lie there.
    pub fn of_factors(label: &str, factors: &[f32]) -> Self {
        let holds = |reach: &f64| {
            10 * factors.iter().filter(|&&x| f64::from(x).max(f64::from(x).recip()) <= *reach).count()
                >= 9 * factors.len()
        };
        let (low, high) =
            [1.1, 2.0].into_iter().find(holds).map_or((-3.0, 1.0), |reach| (-reach.log10(), reach.log10()));
        Self { label: label.into(), low, high, ramp: Ramp::Diverging }
    }

    pub fn colour_of(&self, value: f64) -> [u8; 4] {
        self.colour(if self.ramp == Ramp::Linear { value } else { value.log10() })
    }

    pub fn colour(&self, exponent: f64) -> [u8; 4] {
        match exponent {
            _ if self.ramp != Ramp::Diverging => blend(
                &[0xf7f4e4, 0xa8d5b5, 0x41a0b4, 0x2a5c9a, 0x1c1f4a],
                (exponent - self.low) / (self.high - self.low),
            ),
            f64::INFINITY => [150, 150, 156, 255],
            ..0.0 => blend(&[0x123a66, 0x2f77b4, 0x86bcdc, 0xe3f0f6], 1.0 - exponent / self.low),
            _ => blend(&[0xfde3d0, 0xee9672, 0xb5372f], exponent / self.high),
        }
    }
}
