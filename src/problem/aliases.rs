//! A finite-difference model problem with a mesh of twice the width on the coarse level.
//!
//! P is linear interpolation, R = Pᵀ/2ᵈ is full weighting, and the coarse operator is discretised anew. A coarse mode then
//! couples only with its aliases, the 2ᵈ fine modes that look the same on the coarse mesh. So the problem falls into blocks.

use super::models::{Mesh, Model};
use super::{CoarseOperator, Operator, Transfer};
use crate::numeric::{Complex, sparse::Sparse};
use std::f64::consts::{PI, SQRT_2};

/// A model problem whose coarse level has half the cells in each direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoMeshes {
    pub model: Model,
    pub mesh: Mesh,
    /// Whether advection is an IMEX pair's explicit part.
    pub is_split: bool,
}

/// One coarse mode and its aliases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AliasBlock {
    pub meshes: TwoMeshes,
    /// The mode's number in each direction, from 0.
    pub index: [usize; 3],
    pub h: f64,
}

/// A fine mode of a block.
#[derive(Clone, Copy)]
pub struct Alias {
    /// The implicit and the explicit part of hξ.
    pub z: [Complex; 2],
    /// Its entry of P, between modes of norm 1.
    pub weight: f64,
}

impl TwoMeshes {
    /// Whether the model has such a coarse mesh at all.
    pub fn is_possible(model: Model) -> bool {
        !matches!(model, Model::Elements(_) | Model::Star(_) | Model::Wave)
    }

    pub fn dimensions(self) -> usize {
        if let Model::Differences(sides) = self.model { sides.len() } else { 1 }
    }

    /// The blocks in each direction.
    pub fn side(self) -> usize {
        self.mesh.cells / 2
    }

    fn coarse_mesh(self) -> Mesh {
        Mesh { cells: self.side(), ..self.mesh }
    }

    /// The coarse unknowns over the fine ones.
    pub fn coarse_share(self) -> f64 {
        self.model.unknowns(self.coarse_mesh()) / self.model.unknowns(self.mesh)
    }

    /// The factor that makes R of Pᵀ.
    pub fn restriction_scale(self) -> f64 {
        0.5f64.powi(self.dimensions() as i32)
    }

    /// The same in physical space.
    pub fn operator(self) -> Operator {
        let on = |mesh: Mesh| if self.is_split { Model::split_operator(mesh) } else { self.model.operator(mesh) };
        // With Dirichlet conditions the last point of a line is no unknown. Coarse point j is fine point 2j + 1.
        let ends = if matches!(self.model, Model::Differences(_)) { 1 } else { 0 };
        let (rows, columns) = (self.mesh.cells - ends, self.side() - ends);
        let is_periodic = ends == 0 && self.model != Model::InflowAdvection;
        let hat = |j: usize| {
            [(2 * j, j, 0.5), (2 * j + 1, j, 1.0), (if is_periodic { (2 * j + 2) % rows } else { 2 * j + 2 }, j, 0.5)]
        };
        let line =
            Sparse::rectangle(rows, columns, (0..columns).flat_map(hat).filter(|entry| entry.0 < rows).collect());
        let prolongation = (1..self.dimensions()).fold(line.clone(), |product, _| product.tensor(&line));
        let transfer =
            Some(Transfer { restriction: prolongation.transposed().scaled(self.restriction_scale()), prolongation });
        Operator { coarse: Some(CoarseOperator { operator: on(self.coarse_mesh()), transfer }.into()), ..on(self.mesh) }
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

    /// The aliases in one direction: sines j and n − j, or waves j and j + n/2.
    fn line(&self, index: usize) -> Vec<Alias> {
        let (mesh, n) = (self.meshes.mesh, self.meshes.mesh.cells);
        let alias = |j: usize, weight: f64| Alias { z: self.along(mesh, j), weight: SQRT_2 * weight };
        let squares = |angle: f64| (angle.cos().powi(2), angle.sin().powi(2));
        let j = self.coarse_number(index);
        match self.meshes.model {
            // The middle sine vanishes at every coarse point.
            Model::Differences(_) if 2 * j == n => vec![alias(j, 0.0)],
            Model::Differences(_) => {
                let (smooth, rough) = squares(0.5 * PI * j as f64 / n as f64);
                vec![alias(j, smooth), alias(n - j, -rough)]
            }
            _ => {
                let (smooth, rough) = squares(PI * j as f64 / n as f64);
                vec![alias(j, smooth), alias(j + n / 2, rough)]
            }
        }
    }

    fn coarse_number(&self, index: usize) -> usize {
        // Sines count from 1, and waves from 0.
        if matches!(self.meshes.model, Model::Differences(_)) { index + 1 } else { index }
    }

    pub fn aliases(&self) -> Vec<Alias> {
        let join = |a: &Alias, b: &Alias| Alias { z: [a.z[0] + b.z[0], a.z[1] + b.z[1]], weight: a.weight * b.weight };
        let lines = self.index[..self.meshes.dimensions()].iter().map(|&index| self.line(index));
        lines.reduce(|all, line| all.iter().flat_map(|a| line.iter().map(|b| join(a, b))).collect()).unwrap_or_default()
    }

    /// The two parts of hξ for its mode on the coarse mesh.
    pub fn coarse(&self) -> [Complex; 2] {
        let parts = self.index[..self.meshes.dimensions()]
            .iter()
            .map(|&index| self.along(self.meshes.coarse_mesh(), self.coarse_number(index)));
        parts.fold([Complex::ZERO; 2], |sum, z| [sum[0] + z[0], sum[1] + z[1]])
    }
}
