//! The search for one mistyped coefficient.
//!
//! Each entry in turn is solved for from the first failing order condition, and kept if the other
//! conditions then hold too. One free number can always meet one condition, so a gain of one low
//! order proves nothing: backward Euler is not a mistyped midpoint rule. A mend is offered only
//! where something else points at it.

use super::order::{Order, classical_order};
use super::precision::error_of;
use super::tableau::{Position, Tableau};
use crate::numeric::approx::Approx;
use crate::numeric::sort::sort_by_number;

#[derive(Clone, Debug)]
pub struct TypoCorrection {
    pub position: Position,
    pub value: Approx,
    /// The order with the new value.
    pub order: usize,
}

/// The rows whose given node differs from the row sum.
pub fn mismatched_rows(tableau: &Tableau) -> Vec<usize> {
    (0..tableau.stages()).filter(|&i| !tableau.get(Position::C(i)).agrees_with(tableau.row_sum(i))).collect()
}

pub fn find(tableau: &Tableau, order: &Order) -> Option<TypoCorrection> {
    let s = tableau.stages();
    let mismatches = mismatched_rows(tableau).len();
    let mut entries: Vec<f64> = tableau.entries().iter().map(|entry| entry.value).collect();
    let (triangular, explicit) = (tableau.is_lower_triangular(), tableau.structure() == "ERK");
    // Weights that sum to −1 have all their signs turned, which no one entry explains.
    if s > 1 && (tableau.b.iter().map(|weight| weight.value).sum::<f64>() + 1.0).abs() < 1e-6 {
        return None;
    }
    let mut candidates = Vec::new();
    for index in 0..entries.len() {
        let (i, j) = (index / s, index % s);
        let position = if i == s { Position::B(j) } else { Position::A(i, j) };
        let keeps_structure = i == s || !(triangular && j > i || explicit && j == i);
        if let Some(value) = keeps_structure.then(|| solve_for(index, &mut entries, s, order)).flatten() {
            candidates.push((position, value));
        }
    }
    // Every entry of a large first-order scheme is a candidate; only a bounded number is tried.
    let suspect = |position| matches!(position, Position::A(i, _) if !tableau.get(Position::C(i)).agrees_with(tableau.row_sum(i)));
    sort_by_number(&mut candidates, |&(position, _)| {
        2.0 * f64::from(!suspect(position)) + f64::from(tableau.get(position).value == 0.0)
    });
    candidates.truncate((400_000 / (s * s)).max(s));

    candidates
        .into_iter()
        .filter_map(|(position, value)| {
            let changed = tableau.with(position, value);
            let new_order = classical_order(&changed).order;
            let (gain, left) = (new_order.checked_sub(order.order + 1)? + 1, mismatched_rows(&changed).len());
            let restores_pattern = s > 1 && left <= mismatches && pattern(&changed) > pattern(tableau);
            let convincing =
                gain > 1 || new_order > 3 && order.failures.len() > 1 || left < mismatches || restores_pattern;
            let change = (value.value - tableau.get(position).value).abs();
            let doubt = (left, 2 - pattern(&changed), tableau.get(position).value == 0.0);
            // Less than this is the rounding of whatever program made the tableau.
            (convincing && change > 1e-13).then_some((
                TypoCorrection { position, value, order: new_order },
                doubt,
                change,
            ))
        })
        .min_by(|x, y| (y.0.order, x.1).cmp(&(x.0.order, y.1)).then(x.2.total_cmp(&y.2)))
        .map(|(mend, ..)| mend)
}

/// How many of the patterns that designers aim for the tableau has. Either is too easily met by
/// chance in two stages, where it is a single equation between simple numbers.
fn pattern(tableau: &Tableau) -> usize {
    let singly = matches!(tableau.structure(), "SDIRK" | "ESDIRK");
    let stiffly = tableau.is_stiffly_accurate();
    if tableau.stages() > 2 { usize::from(singly) + usize::from(stiffly) } else { usize::from(singly && stiffly) }
}

/// The value of one entry that meets all the failing conditions, if there is one.
fn solve_for(index: usize, entries: &mut [f64], stages: usize, order: &Order) -> Option<Approx> {
    let significance = |residual: Approx| residual.value.abs() / residual.error;
    let &(tree, residual) = order.failures.iter().max_by(|x, y| significance(x.1).total_cmp(&significance(y.1)))?;
    let original = entries[index];
    let mut residual_at = |tree: usize, x: f64| {
        entries[index] = x;
        let residual = order.forest.residual(tree, entries, stages);
        entries[index] = original;
        residual
    };
    let (mut x, mut miss, mut slope) = (original, residual.value, 0.0);
    for _ in 0..12 {
        let probe = 1e-4 * (1.0 + x.abs());
        slope = (residual_at(tree, x + probe) - miss) / probe;
        x -= miss / slope;
        if !x.is_finite() || x.abs() > 1e3 * (1.0 + original.abs()) {
            return None;
        }
        miss = residual_at(tree, x);
        if miss.abs() <= 1e-2 * residual.error.min(1e-14) {
            break;
        }
    }
    let error = error_of(Approx { value: x, error: residual.error / slope.abs() });
    let explained = |&(tree, residual): &(usize, Approx)| {
        let left = residual_at(tree, x).abs();
        left <= 4.0 * residual.error + (residual.value * error / (x - original)).abs() * 4.0
    };
    let clear = (x - original).abs() > error;
    (clear && order.failures.iter().all(explained))
        .then_some(Approx { value: if x.abs() <= error { 0.0 } else { x }, error })
}
