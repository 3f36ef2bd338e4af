//! Other forms of a Runge-Kutta scheme, converted to a Butcher tableau. A form is taken only if the result is consistent.

use super::arrays::padded;
use super::cells::{CellReader, Coefficient, Coefficients, Rows, roughly, sum};
use super::diagonal::{ROSENBROCK_NOTE, gamma};
use super::named::Array;
use super::plausible::{are_nodes, is_explicit, rough_order};
use super::registers::Numbers;
use super::registers::{subdiagonal, two_registers, williamson};
use super::roles::{Role, has_word};
use super::statements::Statements;
use super::symbolic::precision_of;
use crate::error::quoted;
use crate::input::syntax::literal::{Literal, Precision};
use crate::input::syntax::parser::{Expression, Node};
use crate::numeric::format::fraction;
use crate::scheme::tableau::MAX_STAGES;

pub fn read(statements: &Statements<'_>, arrays: &[Array<'_>], cells: &mut CellReader<'_>) -> Option<Coefficients> {
    let (mut parts, note) = shu_osher(arrays, cells)
        .or_else(|| transformed_rosenbrock(statements, arrays, cells))
        .or_else(|| low_storage(arrays, cells))?;
    cells.notes.push(note);
    // The nodes often stand beside the other form, and agree.
    let vectors = arrays.iter().filter(|array| array.is_vector).filter_map(|array| array.vector().ok());
    let fits = |c: &Vec<Coefficient>| {
        (0..2).any(|skipped| c.len() + skipped == parts.b.len() && are_nodes(c, &parts.a[skipped..]))
    };
    let nodes: Vec<_> = vectors.filter(fits).flatten().collect();
    parts.converted_from.extend(nodes);
    Some(parts)
}

pub fn values(rows: &Rows) -> Numbers {
    rows.iter().map(|row| row.iter().map(|entry| entry.value).collect()).collect()
}

/// A computed number as a fraction, or else written with the digits that its sources have.
fn computed(value: f64, precision: Precision) -> Coefficient {
    let number = |text: String, value: f64| Expression {
        node: Node::Number(Literal { text, value }),
        place: Default::default(),
    };
    let whole = |text: &str| number(text.into(), text.parse().unwrap_or(f64::NAN));
    let value = if value.abs() < 1e-15 { 0.0 } else { value };
    let simple = fraction(value.abs(), 2e-15).filter(|text| text.len() < 10);
    let size = match (simple, precision) {
        (Some(text), _) => {
            text.split_once('/').map_or(whole(&text), |(top, bottom)| whole(top).scaled(true, whole(bottom)))
        }
        (_, Precision::Rounded { digits: digits @ ..16, .. }) => {
            number(decimal(value.abs(), digits.max(4) - 1), value.abs())
        }
        _ => number(decimal(value.abs(), 15), value.abs()),
    };
    let expression =
        if value < 0.0 { Expression { place: size.place, node: Node::Sum(vec![(true, size)]) } } else { size };
    Coefficient { expression, value, span: None }
}

fn decimal(value: f64, digits: usize) -> String {
    let decimals = (digits as f64 - 1.0 - value.log10().floor()).clamp(0.0, 40.0) as usize;
    format!("{value:.decimals$}")
}

/// The tableau whose last row of `rows` is the weights, if it has at least this order.
pub fn tableau(
    rows: &Numbers,
    sources: Vec<Coefficient>,
    order: usize,
    cells: &CellReader<'_>,
) -> Option<Coefficients> {
    let (precision, s) = (precision_of(&sources, cells.definitions), rows.len() - 1);
    let entry = |row: &Vec<f64>, j: usize| computed(row.get(j).copied().unwrap_or(0.0), precision);
    let mut a: Rows = rows.iter().map(|row| (0..s).map(|j| entry(row, j)).collect()).collect();
    let b = a.pop()?;
    let is_finite = rows.iter().flatten().all(|x| x.is_finite());
    (is_finite && rough_order(&a, &b) >= order)
        .then(|| Coefficients { converted_from: sources, ..Coefficients::new(a, b) })
}

/// X with (D − N)X = R, for a lower triangular N and D = `diagonal`·I.
fn forward_substitution(diagonal: f64, lower: &Numbers, right: &Numbers) -> Numbers {
    let mut solved: Numbers = Vec::new();
    for (i, (row, right)) in lower.iter().zip(right).enumerate() {
        let entry =
            |j: usize| (right[j] + row.iter().zip(&solved).map(|(n, x)| n * x[j]).sum::<f64>()) / (diagonal - row[i]);
        solved.push((0..right.len()).map(entry).collect());
    }
    solved
}

fn matrix_named<'a, 'b>(arrays: &'b [Array<'a>], words: &str) -> Option<(&'b Array<'a>, Rows)> {
    let array = arrays.iter().find(|array| !array.is_vector && has_word(&array.name, words))?;
    array
        .rows
        .clone()
        .ok()
        .filter(|rows| (1..=MAX_STAGES).contains(&rows.len()) && rows.iter().all(|row| row.len() <= MAX_STAGES))
        .map(|rows| (array, rows))
}

/// Yᵢ = Σⱼ (αᵢⱼ Yⱼ + h βᵢⱼ f(Yⱼ)), whose tableau is (I − α)⁻¹β (Shu and Osher, "Efficient implementation of essentially
/// non-oscillatory shock-capturing schemes", 1988).
fn shu_osher(arrays: &[Array<'_>], cells: &CellReader<'_>) -> Option<(Coefficients, String)> {
    let by_names = |first, second| matrix_named(arrays, first).zip(matrix_named(arrays, second));
    let has_weights = arrays.iter().any(|array| array.is_vector && array.role == Some(Role::Weights));
    let ((first, mut alpha), (second, mut beta)) =
        by_names("alpha alphas", "beta betas").or_else(|| by_names("a", "b").filter(|_| !has_weights))?;
    let sources = [alpha.concat(), beta.concat()].concat();
    // The row of the first stage is often left out.
    if roughly(sum(&alpha[0]), 1.0) {
        alpha.insert(0, Vec::new());
        beta.insert(0, Vec::new());
    }
    let size = alpha.len().max(beta.len());
    let (alpha, beta) = (padded(alpha, size), padded(beta, size));
    let is_convex = alpha[1..].iter().all(|row| roughly(sum(row), 1.0)) || has_word(&first.name, "alpha alphas");
    let is_lower = alpha.iter().enumerate().all(|(i, row)| row[i + 1..].iter().all(|entry| entry.value == 0.0));
    (alpha.len() == size && beta.len() == size && size > 1 && is_lower && is_convex).then_some(())?;
    let rows = forward_substitution(1.0, &values(&alpha), &values(&beta));
    rows.iter().all(|row| row[size - 1] == 0.0).then_some(())?;
    let names = [first, second].map(|array| quoted(&array.name));
    let note =
        format!("{} and {} were read as a Shu-Osher form, and converted to a Butcher tableau.", names[0], names[1]);
    Some((tableau(&rows, sources, 1, cells)?, note))
}

/// The form that codes use, with a = AΓ⁻¹, C = I/γ − Γ⁻¹ and m = bΓ⁻¹ (Hairer and Wanner, "Solving Ordinary Differential
/// Equations II", section IV.7).
fn transformed_rosenbrock(
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Option<(Coefficients, String)> {
    let ((_, a), (_, c)) = matrix_named(arrays, "a").zip(matrix_named(arrays, "c"))?;
    let gamma = gamma(statements, cells)?;
    let m = arrays.iter().find(|array| array.is_vector && has_word(&array.name, "m b"))?.vector().ok()?;
    let s = m.len().max(c.len());
    let sources = [a.concat(), c.concat(), m.clone(), vec![gamma.clone()]].concat();
    let (a, c) = (padded(a, s), padded(c, s));
    (s <= MAX_STAGES && a.len() == s && c.len() == s && is_explicit(&a) && is_explicit(&c)).then_some(())?;
    let rows = rosenbrock_rows(&values(&a), &values(&c), &values(&vec![m])[0], gamma.value);
    Some((Coefficients { is_rosenbrock: true, ..tableau(&rows, sources, 2, cells)? }, ROSENBROCK_NOTE.into()))
}

/// The rows of A + Γ and then the weights, from the square matrices a and C of that form.
pub fn rosenbrock_rows(a: &Numbers, c: &Numbers, m: &[f64], gamma: f64) -> Numbers {
    let s = a.len();
    let identity = (0..s).map(|i| (0..s).map(|j| f64::from(i == j)).collect()).collect();
    let matrix = forward_substitution(gamma.recip(), c, &identity);
    let times = |row: &[f64], j: usize| row.iter().zip(&matrix).map(|(entry, of)| entry * of[j]).sum::<f64>();
    let stage = |(row, own): (&Vec<f64>, &Vec<f64>)| (0..s).map(|j| times(row, j) + own[j]).collect();
    a.iter().zip(&matrix).map(stage).chain([(0..s).map(|j| times(m, j)).collect()]).collect()
}

/// Two vectors in a text that has no matrix. Of the forms that they could be, that with the highest order is taken.
fn low_storage(arrays: &[Array<'_>], cells: &CellReader<'_>) -> Option<(Coefficients, String)> {
    arrays
        .iter()
        .all(|array| array.is_vector || array.role.is_none() && !has_word(&array.name, "alpha beta"))
        .then_some(())?;
    let vectors: Vec<_> = arrays
        .iter()
        .filter(|array| array.is_vector)
        .filter_map(|array| Some((array, array.vector().ok()?)))
        .take(6)
        .collect();
    let mut found = Vec::new();
    for ((first, a), (second, b)) in vectors.iter().flat_map(|first| vectors.iter().map(move |second| (first, second)))
    {
        let [mut x, y] = [a, b].map(|vector| vector.iter().map(|entry| entry.value).collect::<Vec<_>>());
        if x.len() + 1 == y.len() {
            x.insert(0, 0.0);
        }
        // With two stages, the forms cannot be told from a flat A.
        let is_flat = y.len() < 3 && roughly(sum(b), 1.0);
        if x.len() != y.len()
            || !(2..=MAX_STAGES).contains(&y.len())
            || x[0] != 0.0
            || is_flat
            || first.place == second.place
        {
            continue;
        }
        let forms = [
            (williamson(1.0, &x, &y), "Williamson's low-storage (2N) form"),
            (two_registers(&x, &y), "van der Houwen's low-storage (2R) form"),
            (subdiagonal(&x, &y), "the subdiagonal of A and the weights"),
        ];
        // Nodes and weights alone would pass for a subdiagonal.
        for (rows, form) in forms.into_iter().take(if first.role == Some(Role::Matrix) { 3 } else { 1 }) {
            let [first, second] = [first, second].map(|array| quoted(&array.name));
            let note = format!("{first} and {second} were read as {form}, and converted to a Butcher tableau.");
            found.extend(tableau(&rows, [a.as_slice(), b].concat(), 2, cells).map(|parts| (parts, note)));
        }
    }
    found.into_iter().rev().max_by_key(|(parts, _)| rough_order(&parts.a, &parts.b))
}
