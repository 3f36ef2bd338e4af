//! From a tableau to the polynomials of R = P/Q.
//!
//! They are computed in double-double arithmetic for every member of the precision ensemble. A
//! coefficient that the precision cannot tell from zero is then set to zero. That removes the dust
//! of a singular A, and lets a five-digit Gauss tableau have |R| = 1 on the imaginary axis.

use super::precision::{ensemble, error_of, spread};
use super::tableau::Tableau;
use crate::error::{Error, Result};
use crate::numeric::double::{Double, convolve};
use crate::numeric::polynomial::{evaluate, magnitude, roots, trimmed};
use crate::numeric::{Complex, approx::Approx};
use std::cell::LazyCell;

/// `p`, `q`, `q_minus_p`, `q_plus_p`, `e` and `q_squared` have one length.
#[derive(Clone, Debug, Default)]
pub struct Polynomials {
    pub p: Vec<f64>,
    pub q: Vec<f64>,
    pub q_minus_p: Vec<f64>,
    pub q_plus_p: Vec<f64>,
    /// The E-polynomial |Q(iy)|² − |P(iy)|², in powers of y².
    pub e: Vec<f64>,
    pub e_error: Vec<f64>,
    /// |Q(iy)|², in powers of y².
    pub q_squared: Vec<f64>,
    /// The series of P e⁻ʷ − Q, from its first non-zero term, w to the power `linear_order + 1`.
    pub defect: Vec<f64>,
    pub linear_order: usize,
    pub poles: Vec<Complex>,
    /// The largest relative error of a coefficient.
    pub precision: f64,
}

type Quotient = (Vec<Double>, Vec<Double>);

pub fn of_tableau(tableau: &Tableau) -> Result<Polynomials> {
    let tableau = tableau.reduced();
    let (s, entries) = (tableau.stages(), tableau.entries());
    let members: Vec<_> = ensemble(&entries).iter().map(|entries| quotient(entries, s)).collect();
    let diagonal = (0..s).map(|i| tableau.a[i][i].value).filter(|&entry| entry != 0.0);
    let poles = tableau.is_lower_triangular().then(|| diagonal.map(|entry| Complex::from(1.0 / entry)).collect());
    assemble(members, poles, &entries)
}

pub fn of_quotient(p: &[Approx], q: &[Approx]) -> Result<Polynomials> {
    let entries = [&p[1..], &q[1..]].concat();
    let length = p.len().max(q.len());
    let padded = |tail: &[f64]| {
        [1.0].iter().chain(tail).chain(std::iter::repeat(&0.0)).take(length).map(|&c| c.into()).collect()
    };
    let split = |values: &Vec<f64>| (padded(&values[..p.len() - 1]), padded(&values[p.len() - 1..]));
    assemble(ensemble(&entries).iter().map(split).collect(), None, &entries)
}

/// Q = det(I − wA), and P = Q · (1 + Σ wʲ bᵀAʲ⁻¹1), which ends at degree s.
fn quotient(entries: &[f64], s: usize) -> Quotient {
    let times = |row: &[f64], vector: &[Double]| {
        row.iter().zip(vector).filter(|(a, _)| **a != 0.0).map(|(&a, &x)| x * a.into()).sum()
    };
    let mut vector = vec![Double::from(1.0); s];
    let mut series = vec![Double::from(1.0)];
    for _ in 0..s {
        series.push(times(&entries[s * s..], &vector));
        vector = entries.chunks(s).take(s).map(|row| times(row, &vector)).collect();
    }
    let matrix =
        |entry: &dyn Fn(usize, usize) -> Double| (0..s).map(|i| (0..s).map(|j| entry(i, j)).collect()).collect();
    // Transposed, a lower triangular A is already in Hessenberg form.
    let q = determinant(matrix(&|i, j| entries[j * s + i].into()));
    let sizes = |f: &[Double]| f.iter().map(|c| c.high.abs().into()).collect::<Vec<_>>();
    let terms = convolve(&sizes(&q), &sizes(&series), s + 1);
    // With many implicit stages that product cancels, by about a digit a stage. P = det(I − w(A − 1bᵀ))
    // does not, but leaves dust for a zero. Dust differs between the matrix and its transpose.
    let shifted = |i: usize, j: usize| Double::from(entries[i * s + j]) - entries[s * s + j].into();
    let twice = LazyCell::new(|| [determinant(matrix(&shifted)), determinant(matrix(&|i, j| shifted(j, i)))]);
    let coefficient = |(j, c): (usize, Double)| match c.high.abs() / terms[j].high {
        ..1e-13 if s > 16 && (twice[0][j] - twice[1][j]).high.abs() < 1e-15 * twice[0][j].high.abs() => twice[0][j],
        ..1e-29 => Double::default(),
        _ => c,
    };
    (convolve(&q, &series, s + 1).into_iter().enumerate().map(coefficient).collect(), q)
}

/// det(I − wH): elimination to Hessenberg form, then expansion along the last column.
fn determinant(mut h: Vec<Vec<Double>>) -> Vec<Double> {
    let s = h.len();
    for top in 1..s {
        let pivot =
            (top..s).max_by(|&i, &j| h[i][top - 1].high.abs().total_cmp(&h[j][top - 1].high.abs())).unwrap_or(top);
        if h[pivot][top - 1].high == 0.0 {
            continue;
        }
        h.swap(pivot, top);
        h.iter_mut().for_each(|row| row.swap(pivot, top));
        for i in top + 1..s {
            let ratio = h[i][top - 1] / h[top][top - 1];
            h[i] = h[i].iter().zip(&h[top]).map(|(&x, &y)| x - ratio * y).collect();
            h.iter_mut().for_each(|row| row[top] = row[top] + ratio * row[i]);
        }
    }
    let mut minors = vec![vec![Double::from(1.0)]];
    for n in 0..s {
        let mut minor = [minors[n].as_slice(), &[Double::default()]].concat();
        let mut chain = Double::from(1.0);
        for i in (0..=n).rev() {
            let weight = chain * h[i][n];
            for (term, &c) in minor[n - i + 1..].iter_mut().zip(&minors[i]) {
                *term = *term - weight * c;
            }
            chain = if i > 0 { chain * h[i][i - 1] } else { chain };
        }
        minors.push(minor);
    }
    minors.swap_remove(s)
}

/// The coefficients of a polynomial derived from P and Q, each with its error.
fn over(members: &[Quotient], derive: impl Fn(&[Double], &[Double]) -> Vec<Double>) -> Vec<Approx> {
    let all: Vec<_> = members.iter().map(|(p, q)| derive(p, q)).collect();
    (0..all[0].len()).map(|j| spread(all.iter().map(|member| member[j].high))).collect()
}

fn is_dust(c: Approx) -> bool {
    c.value.abs() <= c.error
}

fn without_leading_dust(coefficients: &[Approx]) -> Vec<f64> {
    let mut values: Vec<f64> = coefficients.iter().map(|c| c.value).collect();
    for j in (1..values.len()).rev() {
        // Where A is singular whatever the rounding, only the arithmetic's own dust is left.
        let size = (1..j).map(|i| values[i].abs().powf(1.0 / i as f64)).fold(0.0, f64::max);
        let neighbours = (1..=j.min(3)).map(|back| values[j - back].abs() * size.powi(back as i32)).fold(0.0, f64::max);
        if !is_dust(coefficients[j]) && values[j].abs() > 1e-26 * neighbours {
            break;
        }
        values[j] = 0.0;
    }
    values
}

/// |F(iy)|² in powers of y².
fn squared_on_axis(f: &[Double]) -> Vec<Double> {
    let alternate = |(j, c): (usize, Double)| if j % 2 == 0 { c } else { -c };
    let mirrored: Vec<_> = f.iter().copied().enumerate().map(alternate).collect();
    convolve(f, &mirrored, 2 * f.len() - 1).into_iter().step_by(2).enumerate().map(alternate).collect()
}

fn difference(a: &[Double], b: &[Double]) -> Vec<Double> {
    a.iter().enumerate().map(|(j, &c)| c - b.get(j).copied().unwrap_or_default()).collect()
}

/// Divides out the poles that P shares, which repeated stages leave. Returns the others.
fn cancel(members: &mut [Quotient], poles: Vec<Complex>) -> Vec<Complex> {
    let mut kept = Vec::new();
    for pole in poles.into_iter().filter(|pole| pole.im > -1e-7 * pole.norm()) {
        let p: Vec<f64> = members[0].0.iter().map(|c| c.high).collect();
        let is_real = pole.im < 1e-7 * pole.norm();
        let inverse = if is_real { Complex::from(pole.re) } else { pole }.inv();
        // Past 16 stages a small value of P can be mere cancellation.
        if p.len() > 17 || evaluate(&p, pole).norm() > 1e-13 * magnitude(&p, pole.norm()) {
            kept.extend(if is_real { vec![pole.re.into()] } else { vec![pole, pole.conj()] });
            continue;
        }
        let factor = if is_real { vec![-inverse.re] } else { vec![-2.0 * inverse.re, inverse.norm_sqr()] };
        for f in members.iter_mut().flat_map(|(p, q)| [p, q]) {
            f.truncate(f.len().saturating_sub(factor.len()).max(1));
            for j in 1..f.len() {
                f[j] = f[j] - factor.iter().zip(f[..j].iter().rev()).map(|(&a, &c)| c * a.into()).sum();
            }
        }
    }
    kept
}

/// Sets the leading dust of P and Q to zero in every member, and drops the degrees left empty.
fn clean(members: &mut [Quotient]) -> (Vec<f64>, Vec<f64>) {
    let mut p = without_leading_dust(&over(members, |p, _| p.to_vec()));
    let mut q = without_leading_dust(&over(members, |_, q| q.to_vec()));
    let (p_length, q_length) = (trimmed(&p).len(), trimmed(&q).len());
    let length = p_length.max(q_length);
    for (f, own_length) in members.iter_mut().flat_map(|(p, q)| [(p, p_length), (q, q_length)]) {
        f.truncate(own_length);
        f.resize(length, Double::default());
    }
    p.truncate(length);
    q.truncate(length);
    (p, q)
}

fn assemble(mut members: Vec<Quotient>, poles: Option<Vec<Complex>>, entries: &[Approx]) -> Result<Polynomials> {
    if !members.iter().flat_map(|(p, q)| p.iter().chain(q)).all(|c| c.high.abs() < 1e100) {
        return Err(Error::new("the coefficients are too large: the stability function overflows"));
    }
    let (_, q) = clean(&mut members);
    let poles = cancel(&mut members, poles.unwrap_or_else(|| roots(&q)));
    let (mut p, q) = clean(&mut members);
    let top = p.len() - 1;
    let q_minus_p = without_leading_dust(&over(&members, |p, q| difference(q, p)));
    let q_plus_p = without_leading_dust(&over(&members, |p, q| q.iter().zip(p).map(|(&q, &p)| q + p).collect()));
    let unit_at_infinity = q_minus_p[top] == 0.0 || q_plus_p[top] == 0.0;
    if unit_at_infinity {
        p[top] = q[top].copysign(p[top]);
    }

    let mut decay = vec![Double::from(1.0)];
    (1..2 * top + 50).for_each(|j| decay.push(-decay[j - 1] / (j as f64).into()));
    let defect = over(&members, |p, q| difference(&convolve(p, &decay, decay.len()), q));
    // No quotient does better than the Padé approximant of its degrees.
    let possible = trimmed(&p).len() + trimmed(&q).len() - 2;
    let linear_order = defect[1..].iter().take(possible).take_while(|&&c| is_dust(c)).count();
    let leading_is_dust = is_dust(defect[linear_order + 1]);
    let mut defect: Vec<f64> = defect[linear_order + 1..].iter().map(|c| c.value).collect();

    let e_given = over(&members, |p, q| difference(&squared_on_axis(q), &squared_on_axis(p)));
    let mut e: Vec<f64> = e_given.iter().map(|&c| if is_dust(c) { 0.0 } else { c.value }).collect();
    e[..=(linear_order / 2).min(top)].fill(0.0);
    if unit_at_infinity {
        e[top] = 0.0;
    }
    // At an odd order the first term of E is the defect's; their ratio is the limit of φ at zero.
    let first = linear_order.div_ceil(2);
    if linear_order % 2 == 1 && e[first] != 0.0 {
        let ratio = if first % 2 == 0 { -2.0 } else { 2.0 };
        if leading_is_dust { defect[0] = e[first] / ratio } else { e[first] = ratio * defect[0] }
    }
    let largest = entries.iter().map(|entry| entry.value.abs()).fold(f64::MIN_POSITIVE, f64::max);
    Ok(Polynomials {
        e_error: e.iter().zip(&e_given).map(|(&c, given)| if c == 0.0 { 0.0 } else { given.error }).collect(),
        q_squared: squared_on_axis(&members[0].1).iter().map(|c| c.high).collect(),
        precision: entries.iter().map(|&entry| error_of(entry)).fold(0.0, f64::max) / largest,
        p,
        q,
        q_minus_p,
        q_plus_p,
        e,
        defect,
        linear_order,
        poles,
    })
}
