//! Takes the units out of a matrix by a diagonal scaling (Parlett and Reinsch, "Balancing a matrix for calculation of
//! eigenvalues and eigenvectors", 1969).
//!
//! A wave equation as [[0, −I], [K, 0]] in SI units has entries of 1 and of 1e14. Its computed eigenvalues then leave
//! the imaginary axis, and a 2-norm adds metres to metres per second.

use super::{CoarseOperator, Operator, Transfer};
use crate::numeric::sparse::Sparse;

/// A scaling that shrinks the matrix by less than this is not applied: the user's own norm is then a fair one.
const WORTHWHILE: f64 = 4.0;
const MAX_SWEEPS: usize = 60;

/// D⁻¹LD and the ratio of the largest entry of D to the smallest, or none if the operator needs no balancing. Each
/// `group` of neighbouring unknowns shares a scale, as the two parts of a complex one must.
pub fn balanced(operator: &Operator, group: usize) -> Option<(Operator, f64)> {
    // The norm of the mass matrix already takes out the scale of each unknown's own mass.
    let masses = operator.mass_or_identity().diagonal();
    let root = |i: usize| if masses[i] == 0.0 { 1.0 } else { masses[i].abs().sqrt() };
    let matrix = operator.whole().stiffness.weighted(|i, j| 1.0 / (root(i) * root(j)));
    let scales: Vec<_> = scales(&matrix).chunks(group).flat_map(|shared| vec![shared[0]; shared.len()]).collect();
    let apply = |matrix: &Sparse| matrix.weighted(|i, j| scales[j] / scales[i]);
    let size = |matrix: &Sparse| matrix.entries().map(|entry| entry.2 * entry.2).sum::<f64>().sqrt();
    let (least, most) = scales.iter().fold((f64::MAX, 0.0f64), |(least, most), &d| (least.min(d), most.max(d)));
    (size(&matrix) > WORTHWHILE * size(&apply(&matrix))).then(|| (rescaled(operator, &scales), most / least))
}

/// The same operator on every level, for unknowns that are divided by the scales.
fn rescaled(operator: &Operator, scales: &[f64]) -> Operator {
    let apply = |matrix: &Sparse| matrix.weighted(|i, j| scales[j] / scales[i]);
    let coarse = |coarse: &CoarseOperator| match &coarse.transfer {
        Some(Transfer { prolongation, restriction }) => {
            let (prolongation, restriction) =
                (prolongation.weighted(|i, _| scales[i].recip()), restriction.weighted(|_, j| scales[j]));
            CoarseOperator { operator: coarse.operator.clone(), transfer: Some(Transfer { prolongation, restriction }) }
        }
        None => CoarseOperator { operator: rescaled(&coarse.operator, scales), transfer: None },
    };
    Operator {
        stiffness: apply(&operator.stiffness),
        mass: operator.mass.as_ref().map(apply),
        algebraic: operator.algebraic,
        factors: Default::default(),
        explicit: operator.explicit.as_ref().map(apply),
        coarse: operator.coarse.as_deref().map(|own| coarse(own).into()),
    }
}

/// Powers of two, which round nothing, that bring the length of each row close to that of its column.
fn scales(matrix: &Sparse) -> Vec<f64> {
    let (transposed, diagonal) = (matrix.transposed(), matrix.diagonal());
    let mut scales = vec![1.0; matrix.size()];
    for _ in 0..MAX_SWEEPS {
        let mut is_settled = true;
        for i in 0..matrix.size() {
            let length = |cells: &[(usize, f64)], factor: &dyn Fn(usize) -> f64| {
                cells
                    .iter()
                    .filter(|cell| cell.0 != i)
                    .map(|&(j, value)| (value * factor(j)).powi(2))
                    .sum::<f64>()
                    .sqrt()
            };
            let row = length(matrix.row(i), &|j| scales[j] / scales[i]);
            let column = length(transposed.row(i), &|j| scales[i] / scales[j]);
            // An unknown that nothing feeds, or that feeds nothing, could be scaled without end.
            if row == 0.0 || column == 0.0 {
                continue;
            }
            let (row, column) = (row.hypot(diagonal[i]), column.hypot(diagonal[i]));
            let factor = (0.5 * (row / column).log2()).round().exp2();
            if column * factor + row / factor < 0.95 * (column + row) {
                scales[i] *= factor;
                is_settled = false;
            }
        }
        if is_settled {
            break;
        }
    }
    scales
}
