//! Samples of a spectrum that hold the worst modes of a method.

use crate::bounds::supremum::hints;
use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::numeric::sort::sort_by_number;
use crate::problem::sample::Sampling;
use crate::problem::sample::chart;
use crate::problem::spectrum::Spectrum;

/// The density of a sample that only screens, or that is for a very long run.
pub const SPARSE: f64 = 0.35;
/// The density, and the number, of the modes that are tried around the worst of a sample.
const DENSE: f64 = 6.0;
const NEIGHBOURS: usize = 10;
/// Over more C-points than these, the modes are sampled sparsely.
const LONG_RUN: usize = 1 << 15;
const SIMULATED_OF_INTERVAL: usize = 64;

/// The modes that a count is taken on: a sample, and those on which one two-level cycle does worst.
pub fn counted(method: &Method, spectrum: &Spectrum, steps: usize) -> Vec<Complex> {
    let density = if steps / method.k() > LONG_RUN { SPARSE } else { 1.0 };
    let mut modes = spectrum.sample(Sampling::Counting { steps, density });
    for hint in hints(method, spectrum, steps) {
        modes.retain(|&z| z != hint);
        modes.push(hint);
    }
    modes
}

/// The modes to simulate, by growing |z|: as many as are `wanted`, or else all of a list that are `fitting`. Where the
/// product chooses, the worst mode is among them.
pub fn simulated(
    method: &Method,
    spectrum: &Spectrum,
    steps: usize,
    wanted: Option<usize>,
    fitting: usize,
) -> Vec<Complex> {
    let place = |modes: &[Complex], hint: Complex| modes.partition_point(|z| z.norm() < hint.norm());
    if let Spectrum::Points(all) = spectrum {
        let mut modes = spectrum.sample(Sampling::of_run(wanted.unwrap_or(fitting), steps));
        if wanted.is_none() && modes.len() < all.len() {
            hints(method, spectrum, steps).into_iter().for_each(|hint| modes.insert(place(&modes, hint), hint));
        }
        return modes;
    }
    let mut modes = spectrum.sample(Sampling::of_run(wanted.unwrap_or(SIMULATED_OF_INTERVAL), steps));
    for hint in hints(method, spectrum, steps) {
        let place = place(&modes, hint);
        if (1..modes.len() - 1).contains(&place) {
            modes[place] = hint;
        }
    }
    modes
}

/// The modes of a much denser sample that lie nearest to `worst`, and are not `known`.
pub fn neighbours(spectrum: &Spectrum, steps: usize, worst: Complex, known: &[Complex]) -> Vec<Complex> {
    let mut near = spectrum.sample(Sampling::Counting { steps, density: DENSE });
    near.retain(|z| !known.contains(z));
    let centre = chart(worst);
    sort_by_number(&mut near, |&z| (chart(z).0 - centre.0).hypot(chart(z).1 - centre.1));
    near.truncate(NEIGHBOURS);
    near
}
