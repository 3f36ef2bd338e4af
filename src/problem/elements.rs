//! Continuous Lagrange elements on a line, and their tensor products on the paper's star.

use super::Operator;
use crate::numeric::polynomial::derivative;
use crate::numeric::sparse::Sparse;

/// ∫φᵢ′φⱼ′, ∫φᵢφⱼ and ∫φᵢ′φⱼ on a uniform mesh.
pub struct Line {
    pub stiffness: Sparse,
    pub mass: Sparse,
    mixed: Sparse,
}

/// The polynomial that is 1 at node `i` of `degree + 1` even nodes on [0, 1], and 0 at the others.
fn lagrange(degree: usize, i: usize) -> Vec<f64> {
    (0..=degree).filter(|&j| j != i).fold(vec![1.0], |basis, j| {
        let (slope, root) = (degree as f64 / (i as f64 - j as f64), j as f64 / degree as f64);
        let at = |n: usize| basis.get(n).copied().unwrap_or(0.0);
        (0..=basis.len()).map(|n| slope * (n.checked_sub(1).map_or(0.0, at) - root * at(n))).collect()
    })
}

fn integral(f: &[f64], g: &[f64]) -> f64 {
    f.iter().enumerate().flat_map(|(m, a)| g.iter().enumerate().map(move |(n, b)| a * b / (m + n + 1) as f64)).sum()
}

impl Line {
    pub fn new(degree: usize, cells: usize, length: f64) -> Self {
        let width = length / cells as f64;
        let values: Vec<_> = (0..=degree).map(|i| lagrange(degree, i)).collect();
        let slopes: Vec<_> = values.iter().map(|basis| derivative(basis)).collect();
        let assemble = |left: &[Vec<f64>], right: &[Vec<f64>], scale: f64| {
            let local: Vec<_> = (0..=degree)
                .flat_map(|i| (0..=degree).map(move |j| (i, j, scale * integral(&left[i], &right[j]))))
                .collect();
            let entries = (0..cells)
                .flat_map(|cell| local.iter().map(move |&(i, j, value)| (cell * degree + i, cell * degree + j, value)));
            Sparse::new(cells * degree + 1, entries.collect())
        };
        Self {
            stiffness: assemble(&slopes, &slopes, 1.0 / width),
            mass: assemble(&values, &values, width),
            mixed: assemble(&slopes, &values, 1.0),
        }
    }
}

/// The paper's meshes: 16 × 16 elements a rhombus for Q1, and 8 × 8 above.
fn star_cells(degree: usize) -> usize {
    if degree == 1 { 16 } else { 8 }
}

pub fn star_unknowns(degree: usize) -> usize {
    let side = degree * star_cells(degree);
    1 + 5 * side * (side + 1)
}

/// The Neumann Laplacian on five unit rhombi around the origin. A rhombus is the affine image of a
/// square, with area sin α and inverse metric [[1, −cos α], [−cos α, 1]] / sin² α, α = 72°.
pub fn star(degree: usize) -> Operator {
    let Line { stiffness, mass, mixed } = Line::new(degree, star_cells(degree), 1.0);
    let (sin, cos) = 72f64.to_radians().sin_cos();
    let mirrored = mixed.transposed();
    let shear = mixed.tensor(&mirrored).plus(&mirrored.tensor(&mixed)).scaled(-cos);
    let rhombus_stiffness = stiffness.tensor(&mass).plus(&mass.tensor(&stiffness)).plus(&shear).scaled(1.0 / sin);

    let nodes = mass.size();
    // Each rhombus owns its first edge; its second is the next one's first.
    let owned = |rhombus: usize, i: usize, j: usize| 1 + (rhombus % 5 * (nodes - 1) + i - 1) * nodes + j;
    let global = |rhombus: usize, local: usize| match (local / nodes, local % nodes) {
        (0, 0) => 0,
        (0, j) => owned(rhombus + 1, j, 0),
        (i, j) => owned(rhombus, i, j),
    };
    let assemble = |local: &Sparse| {
        let entries = (0..5).flat_map(|rhombus| {
            local.entries().map(move |(i, j, value)| (global(rhombus, i), global(rhombus, j), value))
        });
        Sparse::new(star_unknowns(degree), entries.collect())
    };
    Operator::new(assemble(&rhombus_stiffness), Some(assemble(&mass.tensor(&mass).scaled(sin))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{eigen, models::stored_star};

    /// With `WRITE_SPECTRA` set, this writes the stored spectra anew.
    #[test]
    fn the_stored_spectra_are_those_of_the_assembled_star() {
        for (degree, unknowns, largest) in [(1, 1361, 6792.64), (2, 1361, 8490.80), (3, 3001, 24076.55)] {
            let computed: Vec<f64> = eigen::dense(&star(degree)).unwrap().values.iter().map(|xi| xi.re).collect();
            assert_eq!(computed.len(), unknowns);
            assert!(
                (computed[unknowns - 1] - largest).abs() < 0.005
                    && computed[0].abs() < 1e-8
                    && (computed[1] - 1.96).abs() < 0.02
            );
            if std::env::var_os("WRITE_SPECTRA").is_some() {
                let lines: String = computed[1..].iter().map(|xi| format!("{xi:.8}\n")).collect();
                std::fs::write(format!("spectra/star-q{degree}.txt"), format!("0\n{lines}")).unwrap();
                continue;
            }
            let stored = stored_star(degree);
            assert_eq!(stored.len(), unknowns);
            assert!(stored.iter().zip(&computed).all(|(stored, computed)| (stored - computed).abs() < 1e-7));
        }
    }
}
