//! A finite-difference model problem with meshes of twice, four times, … the width on the coarse levels.
//!
//! P is linear interpolation, R = Pᵀ/2ᵈ is full weighting, and each coarse operator is discretised anew. A mode of the coarsest
//! mesh then couples only with its aliases, the modes of the finer ones that look the same on it. So the problem falls into
//! blocks.

use super::models::{Mesh, Model};
use super::{CoarseOperator, Operator, Transfer};
use crate::numeric::{Complex, sparse::Sparse};
use std::f64::consts::{PI, SQRT_2};

/// A problem with larger blocks than this is judged as a whole.
pub const WIDEST_BLOCK: usize = 16;

/// A model problem whose cells are halved, in each direction, so many times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NestedMeshes {
    pub model: Model,
    pub mesh: Mesh,
    pub halvings: usize,
    /// Whether advection is an IMEX pair's explicit part.
    pub is_split: bool,
}

/// One mode of the coarsest mesh and its aliases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AliasBlock {
    pub meshes: NestedMeshes,
    /// The mode's number in each direction, from 0.
    pub index: [usize; 3],
    pub h: f64,
}

/// A mode of a block, on one of the meshes.
#[derive(Clone, Copy)]
pub struct Alias {
    /// The implicit and the explicit part of hξ.
    pub z: [Complex; 2],
    /// The place of the mode that it looks like on the next mesh, and its entry of P, between modes of norm 1.
    pub parent: usize,
    pub weight: f64,
}

impl NestedMeshes {
    /// Whether the model has such coarse meshes at all.
    pub fn is_possible(model: Model) -> bool {
        !matches!(model, Model::Elements(_) | Model::Star(_) | Model::Wave)
    }

    /// How often a mesh can be halved. At least two cells are left.
    pub fn most_halvings(mesh: Mesh) -> usize {
        (mesh.cells.trailing_zeros().min(mesh.cells.ilog2().saturating_sub(1))) as usize
    }

    pub fn dimensions(self) -> usize {
        if let Model::Differences(sides) = self.model { sides.len() } else { 1 }
    }

    /// The blocks in each direction.
    pub fn side(self) -> usize {
        self.mesh(self.halvings).cells
    }

    /// The fine modes in a block.
    pub fn block_width(self) -> usize {
        1 << (self.dimensions() * self.halvings).min(30)
    }

    fn mesh(self, halvings: usize) -> Mesh {
        Mesh { cells: self.mesh.cells >> halvings, ..self.mesh }
    }

    /// The unknowns of the first coarse mesh over the fine ones.
    pub fn coarse_share(self) -> f64 {
        self.model.unknowns(self.mesh(1)) / self.model.unknowns(self.mesh)
    }

    /// The factor that makes R of Pᵀ.
    pub fn restriction_scale(self) -> f64 {
        0.5f64.powi(self.dimensions() as i32)
    }

    /// The same in physical space.
    pub fn operator(self) -> Operator {
        let own = if self.is_split { Model::split_operator(self.mesh) } else { self.model.operator(self.mesh) };
        let Some(halvings) = self.halvings.checked_sub(1) else { return own };
        // With Dirichlet conditions the last point of a line is no unknown. Coarse point j is fine point 2j + 1.
        let ends = if matches!(self.model, Model::Differences(_)) { 1 } else { 0 };
        let (rows, columns) = (self.mesh.cells - ends, self.mesh.cells / 2 - ends);
        let is_periodic = ends == 0 && self.model != Model::InflowAdvection;
        let hat = |j: usize| {
            [(2 * j, j, 0.5), (2 * j + 1, j, 1.0), (if is_periodic { (2 * j + 2) % rows } else { 2 * j + 2 }, j, 0.5)]
        };
        let line =
            Sparse::rectangle(rows, columns, (0..columns).flat_map(hat).filter(|entry| entry.0 < rows).collect());
        let prolongation = (1..self.dimensions()).fold(line.clone(), |product, _| product.tensor(&line));
        let transfer =
            Some(Transfer { restriction: prolongation.transposed().scaled(self.restriction_scale()), prolongation });
        let operator = Self { mesh: self.mesh(1), halvings, ..self }.operator();
        Operator { coarse: Some(CoarseOperator { operator, transfer }.into()), ..own }
    }
}

impl AliasBlock {
    /// The two parts of hξ for the mode with number j in one direction of a mesh.
    fn along(&self, mesh: Mesh, j: usize) -> [Complex; 2] {
        let n = mesh.cells as f64;
        let [first, second] = match self.meshes.model {
            Model::Differences(_) => {
                [(4.0 * mesh.diffusivity * (n * (0.5 * PI * j as f64 / n).sin()).powi(2)).into(), Complex::ZERO]
            }
            model => model.symbol(mesh, j),
        };
        if self.meshes.is_split {
            [first * self.h, second * self.h]
        } else {
            [(first + second) * self.h, Complex::ZERO]
        }
    }

    /// The numbers of the aliases in one direction of a mesh, the smoothest first. Sines count from 1, and waves from 0. The
    /// last block of sines holds those that vanish on some coarse mesh.
    fn numbers(&self, index: usize, halvings: usize) -> Vec<usize> {
        let (n, side) = (self.meshes.mesh(halvings).cells, self.meshes.side());
        match self.meshes.model {
            Model::Differences(_) if index + 1 == side => (side..n).step_by(side).collect(),
            Model::Differences(_) => {
                let mirrored =
                    (0..n).step_by(2 * side).flat_map(|start| [start + index + 1, start + 2 * side - index - 1]);
                mirrored.filter(|&j| j < n).collect()
            }
            _ => (index..n).step_by(side).collect(),
        }
    }

    /// The aliases in one direction, and how many there are on the next mesh.
    fn line(&self, index: usize, halvings: usize) -> (Vec<Alias>, usize) {
        let (mesh, is_last) = (self.meshes.mesh(halvings), halvings == self.meshes.halvings);
        let (n, parents) = (mesh.cells, if is_last { Vec::new() } else { self.numbers(index, halvings + 1) });
        let alias = |j: usize| {
            let (number, sign, angle) = match self.meshes.model {
                Model::Differences(_) if 2 * j > n => (n - j, -1.0, 0.5 * PI),
                Model::Differences(_) => (j, 1.0, 0.5 * PI),
                _ => (j % (n / 2), 1.0, PI),
            };
            let parent = parents.iter().position(|&other| other == number);
            let weight = parent.map_or(0.0, |_| sign * SQRT_2 * (angle * j as f64 / n as f64).cos().powi(2));
            Alias { z: self.along(mesh, j), parent: parent.unwrap_or(0), weight }
        };
        (self.numbers(index, halvings).into_iter().map(alias).collect(), parents.len())
    }

    /// Its modes on the mesh that has been halved so many times.
    pub fn on_mesh(&self, halvings: usize) -> Vec<Alias> {
        let start = vec![Alias { z: [Complex::ZERO; 2], parent: 0, weight: 1.0 }];
        self.index[..self.meshes.dimensions()].iter().fold(start, |all, &index| {
            let (line, parents) = self.line(index, halvings);
            let join = |a: &Alias, b: &Alias| Alias {
                z: [a.z[0] + b.z[0], a.z[1] + b.z[1]],
                parent: a.parent * parents + b.parent,
                weight: a.weight * b.weight,
            };
            all.iter().flat_map(|a| line.iter().map(|b| join(a, b))).collect()
        })
    }

    pub fn aliases(&self) -> Vec<Alias> {
        self.on_mesh(0)
    }

    /// The two parts of hξ for its smoothest mode on the first coarse mesh, or else on the fine one.
    pub fn coarse(&self) -> [Complex; 2] {
        self.on_mesh(1).first().map_or_else(|| self.aliases()[0].z, |alias| alias.z)
    }
}
