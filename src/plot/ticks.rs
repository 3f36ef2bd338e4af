//! Where an axis has its ticks, and what they say.

use super::chart::Scale;
use crate::numeric::format::{significant, superscript};

pub fn power_of_ten(exponent: i32) -> String {
    format!("10{}", superscript(exponent))
}

/// About `room` labelled ticks at most. Minor ticks have an empty label.
pub fn ticks(scale: &Scale, room: f64) -> Vec<(f64, String)> {
    let inside = |tick: &(f64, String)| (-1e-6..=1.0 + 1e-6).contains(&scale.share(tick.0));
    let decades = (scale.high / scale.low).log10();
    if scale.log && (0.99..1000.0).contains(&decades) {
        let stride = (decades / room.max(2.0)).ceil() as i32;
        let exponents = scale.low.log10().floor() as i32..=scale.high.log10().ceil() as i32;
        let decade = |n: i32| {
            let label = if n % stride == 0 { power_of_ten(n) } else { String::new() };
            let minor = (2..10)
                .filter(move |_| decades < room)
                .map(move |times| (f64::from(times) * 10f64.powi(n), String::new()));
            [(10f64.powi(n), label)].into_iter().chain(minor)
        };
        return exponents.flat_map(decade).filter(inside).collect();
    }
    let rough = (scale.high - scale.low) / (0.8 * room).max(2.0);
    let unit = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0].into_iter().map(|times| times * unit).find(|&step| step >= rough).unwrap_or(rough);
    // Counts have no halves.
    let step = if ["Iteration", "Levels", "time step"].contains(&scale.label.as_str()) { step.max(1.0) } else { step };
    let first = (scale.low / step).floor();
    (0..50).map(|i| (first + f64::from(i)) * step).map(|value| (value, significant(value, 10))).filter(inside).collect()
}
