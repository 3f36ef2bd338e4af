//! Evaluation of a stability function R(w), accurate from w = 0 to infinity.
//!
//! The bounds divide by 1 − |R| and subtract values that agree to many digits, so besides R itself
//! this gives those small quantities directly: each from a polynomial whose cancelling terms are
//! exactly zero.

use super::axis::AxisFeatures;
use super::polynomials::Polynomials;
use super::tableau::Tableau;
use crate::numeric::polynomial::{evaluate, evaluate_reversed, magnitude, trimmed};
use crate::numeric::{Complex, scalar::Scalar, search};
use std::sync::OnceLock;

/// Up to this degree, Horner's rule on P and Q loses too few digits to be worth watching.
pub const SAFE_DEGREE: usize = 6;

/// What is known of R.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FunctionKind {
    /// P/Q, as every Runge-Kutta scheme has.
    Rational,
    Exponential,
    /// Nothing: the user gives the step itself, as a matrix or as factors. Every value of R is NaN.
    Given,
}

#[derive(Debug)]
pub struct StabilityFunction {
    pub(super) polynomials: Polynomials,
    pub(super) features: [OnceLock<AxisFeatures>; 2],
    pub(super) a_stable: OnceLock<bool>,
    pub kind: FunctionKind,
    /// Within this radius, R e⁻ʷ − 1 is small and comes from its series.
    series_radius: f64,
    /// Kept for schemes of high degree, whose polynomials cancel too badly to be summed.
    tableau: Option<Tableau>,
}

impl StabilityFunction {
    pub(super) fn new(mut polynomials: Polynomials, tableau: Option<&Tableau>) -> Self {
        let Polynomials { defect, q, linear_order, poles, .. } = &mut polynomials;
        let reach = poles.iter().map(|pole| 0.5 * pole.norm()).fold(8.0, f64::min);
        let small =
            |r: f64| magnitude(defect, r) * r.powi(*linear_order as i32 + 1) < 1e-3 * evaluate(q, r).abs().min(1.0);
        let series_radius = search::boundary(1e-300, reach, small);
        let negligible = 1e-18 * magnitude(defect, series_radius);
        while defect.len() > 1
            && defect[defect.len() - 1].abs() * series_radius.powi(defect.len() as i32 - 1) < negligible
        {
            defect.pop();
        }
        let tableau = tableau.filter(|_| q.len() > SAFE_DEGREE + 1).map(Tableau::reduced);
        Self {
            polynomials,
            features: Default::default(),
            a_stable: OnceLock::new(),
            kind: FunctionKind::Rational,
            series_radius,
            tableau,
        }
    }

    pub(super) fn exponential() -> Self {
        let polynomials = Polynomials { p: vec![1.0], q: vec![1.0], ..Polynomials::default() };
        Self {
            polynomials,
            features: Default::default(),
            a_stable: OnceLock::new(),
            kind: FunctionKind::Exponential,
            series_radius: f64::INFINITY,
            tableau: None,
        }
    }

    pub(super) fn given() -> Self {
        let polynomials = Polynomials { p: vec![f64::NAN], q: vec![1.0], ..Polynomials::default() };
        Self { polynomials, kind: FunctionKind::Given, series_radius: 0.0, ..Self::exponential() }
    }

    pub fn is_exponential(&self) -> bool {
        self.kind == FunctionKind::Exponential
    }

    pub fn numerator(&self) -> &[f64] {
        trimmed(&self.polynomials.p)
    }

    pub fn denominator(&self) -> &[f64] {
        trimmed(&self.polynomials.q)
    }

    pub fn polynomials(&self) -> &Polynomials {
        &self.polynomials
    }

    pub fn series_radius(&self) -> f64 {
        self.series_radius
    }

    /// The order to which R matches the exponential; none unless R is rational.
    pub fn linear_order(&self) -> Option<usize> {
        (self.kind == FunctionKind::Rational).then_some(self.polynomials.linear_order)
    }

    /// The relative precision that the coefficients were given in.
    pub fn precision(&self) -> f64 {
        self.polynomials.precision
    }

    /// R(−∞); +∞ where |R| grows without bound.
    pub fn at_infinity(&self) -> f64 {
        match (self.polynomials.p.last(), self.polynomials.q.last()) {
            _ if self.is_exponential() => 0.0,
            (Some(p), Some(&q)) if q != 0.0 => p / q + 0.0,
            _ => f64::INFINITY,
        }
    }

    /// Whether the two are one function, to the precision of their coefficients.
    pub fn same_as(&self, other: &Self) -> bool {
        let tolerance = 1e-11 + 10.0 * (self.precision() + other.precision());
        let close = |a: &[f64], b: &[f64]| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance * a.abs() + 1e-15)
        };
        self.kind == other.kind
            && (self.kind != FunctionKind::Rational
                || close(self.numerator(), other.numerator()) && close(self.denominator(), other.denominator()))
    }

    /// Several polynomials of one length at w, all divided by the same power of w when it is large.
    #[inline]
    pub(super) fn sums<T: Scalar, const N: usize>(polynomials: [&[f64]; N], w: T) -> [T; N] {
        let size = w.squared();
        if size <= 1e4 {
            polynomials.map(|f| evaluate(f, w))
        } else {
            let inverse = w.conjugate() * size.recip();
            polynomials.map(|f| evaluate_reversed(f, inverse))
        }
    }

    /// R from the stages, where summing P and Q would lose more than three digits.
    fn by_stages<T: Scalar>(&self, w: T) -> Option<T> {
        let tableau = self.tableau.as_ref()?;
        let Polynomials { p, q, .. } = &self.polynomials;
        let radius = w.modulus();
        let scale = evaluate(p, w).modulus().max(evaluate(q, w).modulus());
        (magnitude(p, radius) + magnitude(q, radius) > 1e3 * scale).then(|| solve_stages(tableau, w))
    }

    #[inline]
    pub fn value<T: Scalar>(&self, w: T) -> T {
        if self.is_exponential() {
            return w.exponential();
        }
        self.by_stages(w).unwrap_or_else(|| {
            let [p, q] = Self::sums([&self.polynomials.p, &self.polynomials.q], w);
            divide(p, q)
        })
    }

    /// ε in R(w) = eʷ (1 + ε), where w is small enough for it to be tiny.
    #[inline]
    pub fn defect<T: Scalar>(&self, w: T) -> Option<T> {
        let Polynomials { defect, q, linear_order, .. } = &self.polynomials;
        (w.squared() <= self.series_radius * self.series_radius)
            .then(|| evaluate(defect, w) * w.power(linear_order + 1) / evaluate(q, w))
    }

    /// δ in R(w) = R(∞) (1 + δ), where |R(∞)| = 1 and w is large enough for δ to be small.
    pub fn stiff_defect<T: Scalar>(&self, w: T) -> Option<T> {
        let Polynomials { q, q_minus_p, q_plus_p, .. } = &self.polynomials;
        let vanishing = [q_minus_p, q_plus_p].into_iter().find(|f| f.last() == Some(&0.0))?;
        let [excess, q] = Self::sums([vanishing, q], w);
        Some(-divide(excess, q)).filter(|delta| delta.squared() < 1e-4)
    }

    /// 1 − |R(w)|, given `value` = R(w).
    #[inline]
    pub fn margin<T: Scalar>(&self, w: T, value: T) -> f64 {
        let plain = 1.0 - value.modulus();
        if plain.abs() > 1e-2 { plain } else { self.small_margin(w, plain) }
    }

    fn small_margin<T: Scalar>(&self, w: T, plain: f64) -> f64 {
        let Complex { re: x, im: y } = w.complex();
        if self.is_exponential() {
            return -x.exp_m1();
        }
        let Polynomials { q, q_minus_p, q_plus_p, e, q_squared, .. } = &self.polynomials;
        // 1 − |R| = (1 − |R|²) / (1 + |R|)
        let from_squares = |numerator: f64, denominator: f64| numerator / denominator / (2.0 - plain);
        let near_axis = 1e-8 * y.abs();
        if x == 0.0 && (trimmed(e).is_empty() || self.by_stages(w).is_none()) {
            let [e, q_squared] = Self::sums([e, q_squared], y * y);
            from_squares(e, q_squared)
        } else if x != 0.0 && x.abs() < 0.5 * near_axis {
            // The formula below would lose x in the rounding of y. The margin is linear in x here.
            let [on, off] =
                [0.0, near_axis.copysign(x)].map(|x| Complex::new(x, y)).map(|w| self.margin(w, self.value(w)));
            on + (off - on) * x.abs() / near_axis
        } else if self.by_stages(w).is_some() {
            plain
        } else {
            let [minus, plus, q] = Self::sums([q_minus_p, q_plus_p, q], w);
            from_squares((divide(minus, q) * divide(plus, q).conjugate()).real(), 1.0)
        }
    }
}

/// A quotient that is infinite, not NaN, at a pole or on overflow.
#[inline]
fn divide<T: Scalar>(top: T, bottom: T) -> T {
    if T::IS_REAL || bottom.squared().is_normal() {
        return top / bottom;
    }
    let quotient = top.complex().fdiv(bottom.complex());
    T::from_complex(if quotient.is_nan() { f64::INFINITY.into() } else { quotient })
}

/// 1 + w bᵀ(I − wA)⁻¹1, by substitution where A is triangular and by elimination where it is not.
fn solve_stages<T: Scalar>(tableau: &Tableau, w: T) -> T {
    let s = tableau.stages();
    let entry = |i: usize, j: usize| T::from(f64::from(i == j)) - w * tableau.a[i][j].value;
    let mut stages = vec![T::one(); s];
    let mut substitute = |entry: &dyn Fn(usize, usize) -> T, right: &dyn Fn(usize) -> T| {
        for i in 0..s {
            stages[i] = (0..i).fold(right(i), |sum, j| sum - entry(i, j) * stages[j]) / entry(i, i);
        }
    };
    if tableau.is_lower_triangular() {
        substitute(&entry, &|_| T::one());
    } else {
        let mut rows: Vec<Vec<T>> = (0..s).map(|i| (0..s).map(|j| entry(i, j)).chain([T::one()]).collect()).collect();
        for last in (1..s).rev() {
            let pivot =
                (0..=last).max_by(|&i, &j| rows[i][last].squared().total_cmp(&rows[j][last].squared())).unwrap_or(last);
            rows.swap(pivot, last);
            let (above, rest) = rows.split_at_mut(last);
            for row in above {
                let ratio = row[last] / rest[0][last];
                row.iter_mut().zip(&rest[0]).for_each(|(x, &y)| *x -= ratio * y);
            }
        }
        substitute(&|i, j| rows[i][j], &|i| rows[i][s]);
    }
    T::one() + w * stages.iter().zip(&tableau.b).fold(T::zero(), |sum, (&stage, b)| sum + stage * b.value)
}
