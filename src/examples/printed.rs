//! The values that the paper prints for its bounds. `docs/paper.md` explains those that differ.

use crate::mgrit::method::Method;
use crate::scheme::axis::Axis;
use crate::settings::{checked::Settings, pair::Pair};

pub struct Printed {
    pub value: &'static str,
    pub reason: Option<&'static str>,
}

/// max φ for F/FCF at k = 2, 4, 8, 16, 32 and 64.
#[rustfmt::skip]
const IMPLICIT: [(&str, &str); 9] = [
    ("backward-euler", "0.13/0.05 0.20/0.08 0.25/0.10 0.27/0.10 0.28/0.11 0.29/0.11"),
    ("implicit-midpoint", "∞/∞ ∞/∞ ∞/∞ ∞/∞ ∞/∞ ∞/∞"),
    ("trapezoid", "∞/∞ ∞/∞ ∞/∞ ∞/∞ ∞/∞ ∞/∞"),
    ("sdirk22", "0.29/0.008 0.26/0.01 0.26/0.01 0.26/0.01 0.26/0.01 0.26/0.01"),
    ("sdirk23", ">1/>1 >1/>1 >1/0.25 >1/0.02 >1/0.013 >1/0.013"),
    ("esdirk32", "0.29/0.008 0.26/0.01 0.26/0.011 0.26/0.011 0.26/0.011 0.26/0.011"),
    ("esdirk33", ">1/>1 >1/>1 >1/0.25 >1/0.019 >1/0.013 >1/0.013"),
    ("sdirk33", "0.16/0.004 0.15/0.005 0.15/0.005 0.15/0.005 0.15/0.005 0.15/0.005"),
    ("sdirk34", ">1/0.75 >1/0.19 >1/0.019 >1/0.007 >1/0.007 >1/0.007"),
];

/// The entry for a method in a printed row, whose cells are "F/FCF" or FCF alone.
pub fn cell(row: &'static str, factors: &[usize], method: &Method) -> Option<&'static str> {
    let is_plain = method.thetas == [1.0] && !method.is_weighted() && method.mixed.is_none();
    let cell = row.split(' ').nth(factors.iter().position(|&k| k == method.k()).filter(|_| is_plain)?)?;
    match (cell.split_once('/'), method.sweeps) {
        (Some((f, _)), 0) => Some(f),
        (both, 1) => Some(both.map_or(cell, |(_, fcf)| fcf)),
        _ => None,
    }
}

pub fn bound(settings: &Settings, pair: &Pair, method: &Method) -> Option<Printed> {
    let id = pair.fine.id().filter(|_| pair.fine.id() == pair.coarse.id() && method.factors.len() == 1)?;
    match (settings.example(), settings.problem.system.spectrum().whole_axis()) {
        ("tab:imp", Some(Axis::Real)) => {
            let value = cell(IMPLICIT.iter().find(|row| row.0 == id)?.1, &[2, 4, 8, 16, 32, 64], method)?;
            let reason = match (id, method.k(), method.sweeps) {
                ("sdirk34", _, 1) => Some("printed for a mistyped tableau, with −3 for 1 − 4γ"),
                ("sdirk22" | "esdirk32", 2, 1) => Some("the printed peak, at 0.70, is the lower of two"),
                _ => None,
            };
            Some(Printed { value, reason })
        }
        ("fig:evalsimag", Some(Axis::Imaginary)) if id == "backward-euler" => {
            let value = cell("0.75/0.75 0.875/0.875 0.9375/0.9375 0.96875/0.96875", &[4, 8, 16, 32], method)?;
            Some(Printed { value, reason: Some("the printed value is the limit at hξ → 0, not the supremum") })
        }
        _ => None,
    }
}

/// The worst case over k of F-relaxation under backward Euler.
pub fn worst_case(settings: &Settings, pair: &Pair, method: &Method) -> Option<&'static str> {
    let applies = settings.example() == "tab:comp"
        && settings.problem.system.spectrum().whole_axis() == Some(Axis::Real)
        && pair.coarse.id() == Some("backward-euler")
        && method.sweeps == 0
        && method.has_closed_form();
    match pair.fine.id().filter(|_| applies && method.thetas == [1.0] && method.mixed.is_none())? {
        "backward-euler" => Some("0.298, the limit for large k"),
        "trapezoid" => Some("1"),
        "tr-bdf2" | "sdirk22" => Some("0.316"),
        "sdirk23" => Some("0.392 for k ≥ 3, and 0.301 for k ≥ 4"),
        "gauss4" => Some("0.298 below ẑ max"),
        _ => None,
    }
}
