//! From a reading to its coefficients: the formulas of the text where they stand in it, and numbers where they were computed.

use super::array::Array;
use super::cells::{CellReader, Coefficient, Coefficients, Rows, roughly, sum};
use super::choice::ReadingJudge;
use super::forms::{LAST_ROW, Proposal, as_weights};
use super::order::{CLOSELY, ROUGHLY, linear_order};
use super::roles::Role;
use super::squares::{padded, wrong_length};
use super::symbolic::context;
use crate::error::{Result, quoted};
use crate::input::syntax::literal::{Literal, Precision};
use crate::input::syntax::parser::{Expression, Node};
use crate::numeric::format::{fraction, listed};

const LAST_ROW_NOTE: &str =
    "No weights are given, so the last row of A was read as b: the scheme is stiffly accurate, or first same as last.";
const ESTIMATE_NOTE: &str =
    "The second row of weights sums to 0, so it was read as an error estimate, and the embedded row as";
const ROSENBROCK_NOTE: &str = "This is a Rosenbrock method. On a linear problem, with the exact Jacobian, it equals the DIRK with the matrix A + Γ, which is what is shown and judged. Its order on nonlinear problems is not checked.";

/// A computed number as a fraction, or else written with the digits that its sources have.
fn computed(value: f64, precision: Precision) -> Coefficient {
    let number = |text: &str, value| Expression {
        node: Node::Number(Literal { text: text.into(), value }),
        place: Default::default(),
    };
    let whole = |text: &str| number(text, text.parse().unwrap_or(f64::NAN));
    let value = if value.abs() < 1e-15 { 0.0 } else { value };
    let digits = if let Precision::Rounded { digits: digits @ ..16, .. } = precision { digits.max(4) - 1 } else { 15 };
    let decimals = (digits as f64 - 1.0 - value.abs().log10().floor()).clamp(0.0, 40.0) as usize;
    let size = match fraction(value.abs(), 2e-15).filter(|text| text.len() < 10) {
        Some(text) => text.split_once('/').map_or(whole(&text), |(top, bottom)| whole(top).scaled(true, whole(bottom))),
        None => number(&format!("{:.decimals$}", value.abs()), value.abs()),
    };
    let expression =
        if value < 0.0 { Expression { place: size.place, node: Node::Sum(vec![(true, size)]) } } else { size };
    Coefficient { expression, value, span: None }
}

/// The tableau of numbers that were computed from `sources`.
pub fn of_numbers(a: &[Vec<f64>], b: &[f64], sources: Vec<Coefficient>, cells: &CellReader<'_>) -> Coefficients {
    let precision = context(sources.iter().map(|entry| &entry.expression), cells.definitions).1;
    let row = |row: &[f64]| row.iter().map(|&value| computed(value, precision)).collect();
    Coefficients { converted_from: sources, ..Coefficients::new(a.iter().map(|own| row(own)).collect(), row(b)) }
}

/// One tableau, with these nodes and this second row of weights.
pub fn tableau(
    reading: &Proposal<'_>,
    [nodes, embedded]: [Option<&Array>; 2],
    cells: &mut CellReader<'_>,
) -> Result<Coefficients> {
    let (s, sources) = (reading.b.len(), reading.entries().chain(nodes.into_iter().flat_map(Array::entries)));
    let add = |sum: Rows, term: Rows| {
        sum.iter().zip(term).map(|(sum, row)| sum.iter().zip(row).map(|(x, y)| x.plus(&y)).collect()).collect()
    };
    let mut parts = match reading.terms.iter().map(|term| term.rows.clone()).reduce(add) {
        Some(a) => {
            // The weights may be the last row of a matrix: its own, or that of the other half.
            let of_item = |b: &Array| as_weights(b, s).or_else(|| padded(b.rows.clone(), s).pop());
            let b = reading.item("b").and_then(of_item).unwrap_or_else(|| a[s - 1].clone());
            let sources = sources.filter(|_| reading.is_rosenbrock()).cloned().collect();
            Coefficients { converted_from: sources, ..Coefficients::new(a, b) }
        }
        None => of_numbers(&reading.a, &reading.b, sources.cloned().collect(), cells),
    };
    if let Some(nodes) = nodes.filter(|_| parts.converted_from.is_empty()) {
        let first = reading.nodes_from(nodes).unwrap_or(usize::from(nodes.width() + 1 == s && !nodes.is_open()));
        if !(nodes.is_open() && nodes.width() < s || first + nodes.width() == s || reading.nodes_from(nodes).is_some())
        {
            return Err(wrong_length("c", nodes.width(), s, nodes.place));
        }
        let given = nodes.entries().map(|node| Some(node.clone()).filter(Coefficient::is_given));
        parts.c.iter_mut().skip(first).zip(given).for_each(|(slot, node)| *slot = node);
    }
    cells.notes.extend(reading.is_rosenbrock().then(|| ROSENBROCK_NOTE.into()));
    let mut embedded = embedded.and_then(|row| as_weights(row, s));
    // Many codes store the difference of the two rows of weights in place of the second.
    if let Some(row) = embedded.take_if(|row| roughly(sum(row), 0.0) && row.iter().any(|entry| entry.value != 0.0)) {
        // Either row may have been taken from the other. Only the right sign can give a higher order than the wrong one.
        let order = |sign: f64| {
            let weights = Vec::from_iter(reading.b.iter().zip(&row).map(|(b, entry)| b + sign * entry.value));
            linear_order(&reading.a, &weights, CLOSELY)
        };
        let adds = order(1.0) > order(-1.0);
        let combine = if adds { Expression::plus } else { Expression::minus };
        let weights =
            parts.b.iter().zip(row).map(|(b, own)| cells.derived(combine(b.expression.clone(), own.expression)));
        embedded = Some(weights.collect::<Result<_>>()?);
        cells.notes.push(format!("{ESTIMATE_NOTE} b {} it.", if adds { "plus" } else { "minus" }));
    }
    Ok(Coefficients { is_rosenbrock: reading.is_rosenbrock(), embedded, ..parts })
}

/// How a reading came about, unless the names say it all.
fn note(reading: &Proposal<'_>) -> Option<String> {
    let diagonal = reading.item("diagonal").or(reading.item("gamma")).filter(|_| !reading.terms.is_empty());
    let others = reading.roles.iter().filter(|(_, item)| diagonal.is_none_or(|own| !std::ptr::eq(own, *item)));
    let names = listed(&others.map(|(_, item)| quoted(&item.name)).collect::<Vec<_>>());
    let verb = if reading.roles.len() == 1 { "was" } else { "were" };
    let is_turned = reading.terms.iter().any(|term| !term.is_plain);
    let order = ["0", "1", "2", "3", "4 or more"][reading.order(ROUGHLY)];
    let kind = if reading.is_rosenbrock() { "linear order" } else { "order" };
    let parts = [
        reading.roles[0].1.note.clone(),
        (reading.form == LAST_ROW).then(|| LAST_ROW_NOTE.into()),
        (reading.form != LAST_ROW && (reading.terms.is_empty() || !reading.is_as_named()))
            .then(|| format!("{names} {verb} read as {}, for a scheme of {kind} {order}.", reading.form)),
        diagonal
            .map(|item| format!("The diagonal of A is given by itself, as {}, and was put in.", quoted(&item.name))),
        is_turned.then(|| "The matrix meets the order conditions by its columns, so it was transposed.".into()),
    ];
    parts.into_iter().flatten().reduce(|text, more| format!("{text} {more}"))
}

/// The whole scheme that a reading belongs to: with its nodes, its embedded row, and the other half of a pair.
pub fn scheme<'a>(
    judge: &ReadingJudge<'a>,
    reading: &Proposal<'a>,
    cells: &mut CellReader<'_>,
) -> Result<Coefficients> {
    let other = judge.other_half(reading);
    let mut half = |own: &Proposal<'_>, other: Option<&Proposal<'_>>| {
        // Nodes that are called so are kept even if they are wrong, which shows a typo. A converted form keeps none.
        let keeps_nodes = own.is_as_named() && !own.terms.is_empty() && !own.is_rosenbrock();
        let matrices = judge.pool.iter().filter(|item| item.role == Some(Role::Matrix)).count();
        let named = judge.beside(own).into_iter().find(|item| item.role == Some(Role::Nodes));
        let nodes = judge.nodes(own).or(named.filter(|_| matrices == 1 && other.is_none() && keeps_nodes));
        let embedded = judge.embedded(own).filter(|row| other.is_none_or(|other| !other.uses(row)));
        cells.notes.extend(note(own).filter(|note| !cells.notes.contains(note)));
        let guessed = embedded.filter(|row| row.role != Some(Role::Embedded));
        cells.notes.extend(guessed.map(|row| format!("{} was read as the second row of weights.", quoted(&row.name))));
        tableau(own, [nodes, embedded], cells)
    };
    let Some(other) = &other else { return half(reading, None) };
    let (implicit, explicit) = if reading.is_explicit() { (other, reading) } else { (reading, other) };
    let (mut implicit, explicit) = (half(implicit, Some(explicit))?, half(explicit, Some(implicit))?);
    if implicit.b.len() < explicit.b.len() {
        let shifted = |row: &Vec<Coefficient>| [&[Coefficient::zero()], &row[..]].concat();
        let a = padded([Vec::new()].into_iter().chain(implicit.a.iter().map(shifted)).collect(), 0);
        let converted_from = implicit.c.into_iter().flatten().collect();
        implicit = Coefficients { converted_from, ..Coefficients::new(a, shifted(&implicit.b)) };
        cells.notes.push(
            "The arrays were read as an IMEX pair without the zeros of its first stage, which were put in.".into(),
        );
    }
    // A second row for the explicit half alone is of no use.
    let embedded = explicit.embedded.filter(|_| implicit.embedded.is_some());
    Ok(Coefficients { explicit: Some(Coefficients { embedded, ..explicit }.into()), ..implicit })
}
