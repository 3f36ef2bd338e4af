//! The order of a tableau, and the signs that it was mistyped.

use super::order::{classical_order, stage_order};
use super::tableau::{Position, Tableau};
use super::typo::{self, TypoCorrection};
use crate::numeric::approx::Approx;

/// Published tables often print more digits than their optimiser delivered.
const PUBLISHED_ACCURACY: f64 = 1e-9;

/// What the order conditions say about a tableau.
#[derive(Debug)]
pub struct Diagnosis {
    pub order: usize,
    pub order_at_least: bool,
    pub stage_order: usize,
    /// The sum of the weights, if it is not 1.
    pub wrong_weight_sum: Option<Approx>,
    /// Rows whose node differs from the row sum.
    pub mismatched_rows: Vec<usize>,
    pub mend: Option<TypoCorrection>,
    /// The order holds only to `PUBLISHED_ACCURACY`, though more digits were given.
    pub overstated_digits: bool,
}

impl Diagnosis {
    /// Also returns the tableau, at the precision it was judged in.
    pub fn of(mut tableau: Tableau) -> (Tableau, Self) {
        let mut order = classical_order(&tableau);
        let mut mend = typo::find(&tableau, &order);
        let mut overstated_digits = false;
        if order.failures.iter().all(|(_, residual)| residual.value.abs() < 1e3 * PUBLISHED_ACCURACY) {
            let loose = loosened(&tableau);
            let loose_order = classical_order(&loose);
            // Near the floor a true failure of one order could hide too, so it takes a gain of two.
            if loose_order.order > order.order + 1 && mend.as_ref().is_none_or(|mend| mend.order < loose_order.order) {
                (tableau, order, mend, overstated_digits) = (loose, loose_order, None, true);
            }
        }
        let mut mismatched_rows = typo::mismatched_rows(&tableau);
        if mismatched_rows.len() > 1 && order.order > 1 && is_quadrature(&tableau, order.order) {
            // By design, as in the two-stage Lobatto IIIB scheme.
            mismatched_rows.clear();
        }
        if let (None, &[row]) = (&mend, mismatched_rows.as_slice()) {
            // The conditions past the first involve the row sums, so A is right and the node wrong.
            let value = tableau.row_sum(row);
            mend =
                (order.order > 1).then_some(TypoCorrection { position: Position::C(row), value, order: order.order });
        }
        let diagnosis = Self {
            order: order.order,
            order_at_least: order.at_least,
            stage_order: stage_order(&tableau).min(order.order.max(usize::from(order.at_least) * tableau.stages())),
            wrong_weight_sum: (order.order == 0 && !order.at_least).then(|| Approx::sum(&tableau.b)),
            mismatched_rows,
            mend,
            overstated_digits,
        };
        (tableau, diagnosis)
    }
}

/// Whether the weights and the given nodes integrate polynomials of degree below `order` exactly.
fn is_quadrature(tableau: &Tableau, order: usize) -> bool {
    let mut terms = tableau.b.clone();
    (2..=order).all(|j| {
        terms.iter_mut().enumerate().for_each(|(i, term)| *term = *term * tableau.get(Position::C(i)));
        Approx::sum(&terms).agrees_with(Approx::exact(1.0 / j as f64))
    })
}

fn loosened(tableau: &Tableau) -> Tableau {
    let mut loose = tableau.clone();
    for entry in loose.a.iter_mut().flatten().chain(&mut loose.b).chain(loose.c.iter_mut().flatten()) {
        entry.error = entry.error.max(PUBLISHED_ACCURACY * entry.value.abs());
    }
    loose
}
