//! The modes that stand for a spectrum when iterations are counted.

use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, search::log_spaced};
use crate::problem::spectrum::{Spectrum, chart};
use crate::scheme::axis::Axis;

/// The density of a sample that only screens, or that is for a very long run.
pub const SPARSE: f64 = 0.35;
/// The density, and the number, of the modes that are tried around the worst of a sample.
const DENSE: f64 = 6.0;
const NEIGHBOURS: usize = 10;

/// By growing |z|: 128 of a list, or 8 a decade of the real axis and 20 of the imaginary one, all times `density`.
pub fn modes(spectrum: &Spectrum, steps: usize, density: f64) -> Vec<Complex> {
    let (axis, low, high) = match spectrum {
        &Spectrum::Interval { axis, low, high } => (axis, low, high),
        Spectrum::Points(points) => {
            let mut modes = spectrum.sample((128.0 * density) as usize, (0.0, 0.0));
            let fastest = points.iter().copied().filter(|z| z.re < 0.0).min_by(|a, b| a.re.total_cmp(&b.re));
            modes.extend(fastest);
            return distinct(modes);
        }
    };
    let top = high.min(1e3f64.max(10.0 * low));
    // A mode that hardly changes over the whole run is no trouble.
    let bottom = low.max((0.3 / steps as f64).min(top / 10.0));
    let per_decade = density * if axis == Axis::Real { 8.0 } else { 20.0 };
    let count = if bottom < top { 2 + (per_decade * (top / bottom).log10()) as usize } else { 1 };
    let stiff = [10.0, 1e3, 1e9].map(|times| top * times).into_iter().filter(|&t| t < high);
    let end = (top < high && high.is_finite()).then_some(high);
    log_spaced(bottom, top, count.min((400.0 * density) as usize))
        .chain(stiff)
        .chain(end)
        .map(|t| axis.point(t))
        .collect()
}

/// A mode and its conjugate behave alike.
fn distinct(modes: Vec<Complex>) -> Vec<Complex> {
    let mut upper: Vec<_> = modes.into_iter().map(|z| Complex::new(z.re, z.im.abs())).collect();
    sort_by_number(&mut upper, Complex::norm_sqr);
    upper.dedup();
    upper
}

/// The modes of a much denser sample that lie nearest to `worst`, and are not `known`.
pub fn neighbours(spectrum: &Spectrum, steps: usize, worst: Complex, known: &[Complex]) -> Vec<Complex> {
    let mut near = modes(spectrum, steps, DENSE);
    near.retain(|z| !known.contains(z));
    let centre = chart(worst);
    sort_by_number(&mut near, |&z| (chart(z).0 - centre.0).hypot(chart(z).1 - centre.1));
    near.truncate(NEIGHBOURS);
    near
}
