//! The stability region: A- and L-stability, the A(α) angle, and its extent along the two axes.

use super::axis::{Axis, AxisFeatures, FAR};
use super::polynomials::Polynomials;
use super::stability::StabilityFunction;
use crate::numeric::polynomial::{derivative, evaluate, magnitude, positive_roots, quotient_slope, roots, trimmed};
use crate::numeric::search::{boundary, climb, log_spaced, sort_distinct, summit};
use crate::numeric::{Complex, scalar::Scalar};

impl StabilityFunction {
    pub fn features(&self, axis: Axis) -> &AxisFeatures {
        self.features[axis as usize].get_or_init(|| self.find_features(axis))
    }

    fn find_features(&self, axis: Axis) -> AxisFeatures {
        let f = &self.polynomials;
        let poles_and_zeros: Vec<Complex> =
            roots(&f.p).into_iter().chain(f.poles.iter().copied()).filter(|w| w.is_finite()).collect();
        let moduli = poles_and_zeros.iter().map(|w| w.norm().clamp(1e-12, 1e12));
        let scale = moduli.fold((1.0f64, 1.0f64), |(low, high), r| (low.min(r), high.max(r)));
        let mut knots = match axis {
            Axis::Real => {
                let slope = quotient_slope(&f.p, &f.q);
                positive_roots(
                    &slope.iter().enumerate().map(|(j, c)| if j % 2 == 0 { *c } else { -c }).collect::<Vec<_>>(),
                )
            }
            Axis::Imaginary => positive_roots(&quotient_slope(&f.e, &f.q_squared)).into_iter().map(f64::sqrt).collect(),
        };
        for w in poles_and_zeros {
            let (along, across) = if axis == Axis::Real { (-w.re, w.im.abs()) } else { (w.im, w.re.abs()) };
            if across < 0.3 * along {
                knots.extend([-3.0, -1.0, -0.4, 0.0, 0.4, 1.0, 3.0].map(|step| along + step * across));
            }
        }
        if f.p.len() > 12 {
            knots.extend(self.sampled_peaks(axis, scale));
        }
        knots.retain(|&t| t > 0.0 && t < FAR);
        sort_distinct(&mut knots);
        AxisFeatures { knots, scale }
    }

    /// Roots of polynomials of high degree are unreliable, so the peaks of |R| are also looked for
    /// directly, on points that crowd at the ends as a Chebyshev polynomial's peaks do.
    fn sampled_peaks(&self, axis: Axis, scale: (f64, f64)) -> Vec<f64> {
        let degree = self.polynomials.p.len() as f64;
        let size = |t: f64| self.value(-axis.point(t)).modulus();
        let limit = scale.1.max(2.0 * degree * degree);
        let reach = log_spaced(1.0, limit, 200).find(|&t| size(t) > 1e3).unwrap_or(limit);
        let count = 12.0 * degree;
        let crowded =
            (0..=count as usize).map(|i| reach * (std::f64::consts::FRAC_PI_2 * i as f64 / count).sin().powi(2));
        let samples: Vec<_> = crowded.map(|t| (t, size(t))).collect();
        let peaks = samples.windows(3).filter(|w| w[1].1 > w[0].1.max(w[2].1) * (1.0 + 1e-9));
        peaks.flat_map(|w| [w[0].0, climb(w[0].0, w[2].0, w[1], 1e-7, size).0, w[2].0]).collect()
    }

    /// Whether a step amplifies the mode z = hξ by the scheme's own fault. Growth that the equation has does not count.
    /// A growing mode is held against the scheme only at a pole, or where the scheme would amplify its oscillation
    /// alone and makes it grow at more than twice the true rate.
    pub fn is_unstable_for(&self, z: Complex) -> bool {
        if z.re >= 0.0 {
            return !(self.is_a_stable() || self.is_stable_at(-z));
        }
        let size = self.value(-z).modulus();
        !size.is_finite() && !self.is_exponential()
            || !self.is_stable_at(Complex::new(0.0, -z.im)) && size.ln() > -2.0 * z.re
    }

    /// Whether |R(w)| ≤ 1, as far as the precision of the coefficients can tell.
    pub fn is_stable_at(&self, w: Complex) -> bool {
        let margin = self.margin(w, self.value(w));
        if margin >= 0.0 || w.re <= 0.0 && self.is_a_stable() {
            return true;
        }
        let Polynomials { e_error, q_squared, precision, .. } = &self.polynomials;
        let cap = 1e-12 + 20.0 * precision * (q_squared.len() as f64).powi(2);
        let slack = if w.re == 0.0 {
            let [error, scale] = Self::sums([e_error, q_squared], w.im * w.im);
            (error / scale).abs().min(cap)
        } else {
            cap * w.norm().min(1.0) * f64::from(w.re < 0.0)
        };
        margin >= -slack.min(1e-2)
    }

    /// The first distance in `[low, high]` past which |R| exceeds 1, if there is one.
    pub fn unstable_from(&self, axis: Axis, low: f64, high: f64) -> Option<f64> {
        let knots = self.features(axis).knots.iter().copied().filter(|&t| low < t && t < high);
        let mut stable = low;
        for t in [low].into_iter().chain(knots).chain([high.min(FAR)]) {
            if !self.is_stable_at(-axis.point(t)) {
                let inside = |t: f64| self.margin(-axis.point(t), self.value(-axis.point(t))) >= 0.0;
                let start = stable.max(1e-9f64.min(t));
                let is_weakly_unstable = stable == 0.0 && (!inside(start) || self.grows_from_the_origin(axis));
                return Some(if is_weakly_unstable { 0.0 } else { boundary(start, t, inside) });
            }
            stable = t;
        }
        None
    }

    fn grows_from_the_origin(&self, axis: Axis) -> bool {
        axis == Axis::Imaginary && self.polynomials.e.iter().find(|&&c| c != 0.0).is_some_and(|&c| c < 0.0)
    }

    /// The length of the stability interval on an axis.
    pub fn stable_up_to(&self, axis: Axis) -> f64 {
        self.unstable_from(axis, 0.0, f64::INFINITY).unwrap_or(f64::INFINITY)
    }

    pub fn is_a_stable(&self) -> bool {
        *self.a_stable.get_or_init(|| self.decide_a_stability())
    }

    /// No pole in the left half-plane, and E(y) ≥ 0 for all y (Hairer and Wanner, "Solving Ordinary
    /// Differential Equations II", section IV.3). E is checked at both ends and at every minimum.
    fn decide_a_stability(&self) -> bool {
        let f = &self.polynomials;
        let e = trimmed(&f.e);
        let ends_positive = !self.grows_from_the_origin(Axis::Imaginary) && e.last().is_none_or(|&c| c > 0.0);
        let dips = |u: f64| evaluate(e, u) < -magnitude(&f.e_error, u);
        f.poles.iter().all(|pole| pole.re > 0.0)
            && ends_positive
            && !positive_roots(&derivative(e)).into_iter().any(dips)
    }

    pub fn is_l_stable(&self) -> bool {
        self.is_a_stable() && self.at_infinity() == 0.0
    }

    /// The half-angle, in degrees, of the widest stable sector about the negative real axis.
    pub fn stability_angle(&self) -> Option<f64> {
        if self.is_a_stable() {
            return Some(90.0);
        }
        if self.stable_up_to(Axis::Real).is_finite() {
            return None;
        }
        // A sector without poles is stable when its edge is, by the maximum principle.
        let poles = &self.polynomials.poles;
        let widest = poles.iter().map(|pole| (-pole).arg().abs()).fold(std::f64::consts::FRAC_PI_2, f64::min);
        let scale = self.features(Axis::Real).scale;
        let mut radii: Vec<_> =
            log_spaced(1e-2 * scale.0, 1e3 * scale.1, 300).chain(poles.iter().map(|pole| pole.norm())).collect();
        sort_distinct(&mut radii);
        let edge_is_stable = |angle: f64| {
            let direction = -Complex::cis(angle);
            let size = |t: f64| self.value(direction * t).modulus();
            let samples: Vec<_> = radii.iter().map(|&t| (t, size(t))).collect();
            summit(&samples, 1.0, 1e-6, size).1 <= 1.0 + 1e-12
        };
        Some(boundary(1e-9, widest, edge_is_stable).to_degrees())
    }
}
