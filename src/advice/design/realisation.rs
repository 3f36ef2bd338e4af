//! From a stability function to something that can be implemented: a tableau, and for complex poles one complex solve.

use super::objective::Rational;
use crate::numeric::Complex;
use crate::numeric::polynomial::{evaluate, roots};
use crate::numeric::sort::sort_by_number;
use crate::scheme::stability::StabilityFunction;
use faer::Mat;
use faer::linalg::solvers::Solve;

/// Enough that rounding does not show in a factor of 1e-6.
const DECIMALS: usize = 12;

/// The γⱼ of Q = Π (1 − γⱼw): the real ones, and then one of each conjugate pair.
fn reciprocal_poles(q: &[f64]) -> Vec<Complex> {
    let real_if_nearly = |gamma: Complex| if gamma.im.abs() < 1e-7 * gamma.re.abs() { gamma.re.into() } else { gamma };
    let mut gammas: Vec<_> =
        roots(q).into_iter().map(|pole| real_if_nearly(pole.inv())).filter(|gamma| gamma.im >= 0.0).collect();
    sort_by_number(&mut gammas, |gamma| gamma.im);
    gammas
}

/// Each real pole is one backward Euler step from the stage before. A conjugate pair α ± iβ is two coupled stages.
fn matrix(gammas: &[Complex]) -> Vec<Vec<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for gamma in gammas {
        let before = rows.last().cloned().unwrap_or_default();
        let blocks = if gamma.im == 0.0 {
            vec![vec![gamma.re]]
        } else {
            vec![vec![gamma.re, -gamma.im], vec![gamma.im, gamma.re]]
        };
        rows.extend(blocks.into_iter().map(|own| [before.clone(), own].concat()));
    }
    rows
}

/// The weights that give a matrix this function: bᵀAʲ⁻¹1 is the jth Taylor coefficient of R.
fn weights(a: &[Vec<f64>], function: &Rational) -> Vec<f64> {
    let (s, mut series) = (a.len(), Vec::<f64>::new());
    for j in 0..=s {
        series.push(function.p[j] - (1..=j).map(|i| function.q[i] * series[j - i]).sum::<f64>());
    }
    let times_a = |x: &Vec<f64>| Some(a.iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect());
    let powers: Vec<Vec<f64>> = std::iter::successors(Some(vec![1.0; s]), times_a).take(s).collect();
    let solved =
        Mat::from_fn(s, s, |j, i| powers[j][i]).partial_piv_lu().solve(Mat::from_fn(s, 1, |j, _| series[j + 1]));
    (0..s).map(|i| solved[(i, 0)]).collect()
}

/// The tableau as a user would paste it, with its name.
pub fn text(function: &Rational) -> Option<String> {
    let s = function.degree;
    let gammas = function.repeated.map_or_else(|| reciprocal_poles(&function.q[..=s]), |gamma| vec![gamma.into(); s]);
    let printed = |x: f64| format!("{x:.DECIMALS$}");
    let a: Vec<Vec<f64>> =
        matrix(&gammas).iter().map(|row| row.iter().filter_map(|&x| printed(x).parse().ok()).collect()).collect();
    (a.len() == s).then_some(())?;
    let mut b = weights(&a, function);
    b[s - 1] = 1.0 - b[..s - 1].iter().filter_map(|&x| printed(x).parse::<f64>().ok()).sum::<f64>();
    let list = |row: &Vec<f64>| {
        format!("[{}]", (0..s).map(|j| row.get(j).map_or("0".into(), |&x| printed(x))).collect::<Vec<_>>().join(", "))
    };
    let kind = match gammas.last()?.im {
        _ if function.repeated.is_some() => "SDIRK",
        0.0 => "DIRK",
        _ => "complex-pole scheme",
    };
    let (rows, solves) =
        (a.iter().map(list).collect::<Vec<_>>().join(",\n     "), if s == 1 { "solve" } else { "solves" });
    Some(format!("# name: Designed {kind}, {s} {solves}\nA = [{rows}]\nb = {}\n", list(&b)))
}

/// A step as R(∞)u plus a sum of solves, each as its γ and its weight ρ in ρ/(1 − γw). A conjugate pair is given once, and
/// twice its real part counts. None unless there is such a pair.
pub fn partial_fractions(stability: &StabilityFunction) -> Option<Vec<(Complex, Complex)>> {
    let gammas =
        Some(reciprocal_poles(stability.denominator())).filter(|gammas| gammas.iter().any(|gamma| gamma.im > 0.0))?;
    let all: Vec<_> =
        gammas.iter().flat_map(|gamma| [*gamma].into_iter().chain((gamma.im > 0.0).then(|| gamma.conj()))).collect();
    let weight = |gamma: Complex| {
        let others: Complex = all.iter().filter(|&&other| other != gamma).map(|other| 1.0 - other / gamma).product();
        evaluate(stability.numerator(), gamma.inv()) / others
    };
    Some(gammas.into_iter().map(|gamma| (gamma, weight(gamma))).collect())
}
