//! Model problems on uniform meshes, with their spectra in closed form.

use super::{Operator, elements, spectrum::Spectrum};
use crate::error::{Error, Result};
use crate::input::spectrum::MAX_EIGENVALUES;
use crate::numeric::{Complex, sparse::Sparse};
use crate::scheme::axis::Axis;
use std::f64::consts::PI;

/// An equation and its discretisation in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// Second differences in a box with these side lengths, with Dirichlet conditions.
    Differences(&'static [usize]),
    /// Q1 elements in a box, with the consistent mass matrix and Neumann conditions.
    Elements(&'static [usize]),
    /// Elements of this degree on the paper's star.
    Star(usize),
    CentralAdvection,
    UpwindAdvection,
    /// Upwind differences with a given value at the inflow end. It is far from normal: every eigenvalue is the same.
    InflowAdvection,
    AdvectionDiffusion,
    /// First-order form on a staggered periodic mesh.
    Wave,
}

pub const MODELS: [(&str, &str, Model); 15] = [
    ("diffusion-1d", "Heat equation, 1D differences", Model::Differences(&[1])),
    ("diffusion-2d", "Heat equation, 2D differences", Model::Differences(&[1, 1])),
    ("diffusion-3d", "Heat equation, 3D differences", Model::Differences(&[1, 1, 1])),
    ("diffusion-q1-1d", "Heat equation, 1D Q1 elements", Model::Elements(&[1])),
    ("diffusion-q1-2d", "Heat equation, 2D Q1 elements", Model::Elements(&[1, 1])),
    ("diffusion-q1-3d", "Heat equation, 3D Q1 elements", Model::Elements(&[1, 1, 1])),
    ("beam", "Heat equation, 8 × 1 beam, Q1", Model::Elements(&[8, 1])),
    ("star-q1", "Heat equation, star, Q1", Model::Star(1)),
    ("star-q2", "Heat equation, star, Q2", Model::Star(2)),
    ("star-q3", "Heat equation, star, Q3", Model::Star(3)),
    ("advection-central", "Advection, central differences", Model::CentralAdvection),
    ("advection-upwind", "Advection, upwind", Model::UpwindAdvection),
    ("advection-inflow", "Advection, upwind, inflow boundary", Model::InflowAdvection),
    ("advection-diffusion", "Advection-diffusion", Model::AdvectionDiffusion),
    ("wave", "Wave equation", Model::Wave),
];

/// The width and the coefficients that a model problem is taken with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mesh {
    /// Cells per unit length.
    pub cells: usize,
    pub diffusivity: f64,
    pub speed: f64,
}

/// The eigenvalues of the star, as `elements::star` and `eigen::dense` compute them. They are stored
/// because that takes a browser most of a minute.
pub fn stored_star(degree: usize) -> Vec<f64> {
    let files = [
        include_str!("../../spectra/star-q1.txt"),
        include_str!("../../spectra/star-q2.txt"),
        include_str!("../../spectra/star-q3.txt"),
    ];
    files[degree - 1].lines().filter_map(|line| line.parse().ok()).collect()
}

impl Model {
    /// The settings that it depends on.
    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Differences(_) | Self::Elements(_) => &["dx", "diffusivity"],
            Self::Star(_) => &["diffusivity"],
            Self::AdvectionDiffusion => &["dx", "diffusivity", "speed"],
            _ => &["dx", "speed"],
        }
    }

    pub fn is_normal(self) -> bool {
        self != Self::InflowAdvection
    }

    pub fn unknowns(self, mesh: Mesh) -> f64 {
        let cells = mesh.cells as f64;
        match self {
            Self::Differences(sides) => sides.iter().map(|&side| side as f64 * cells - 1.0).product(),
            Self::Elements(sides) => sides.iter().map(|&side| side as f64 * cells + 1.0).product(),
            Self::Star(degree) => elements::star_unknowns(degree) as f64,
            Self::Wave => 2.0 * cells,
            _ => cells,
        }
    }

    /// The eigenvalues ξ. Past a million, diffusion gives the interval that they fill. `star` supplies
    /// the stored spectra.
    pub fn spectrum(self, mesh: Mesh, star: impl FnOnce(usize) -> Result<Vec<f64>>) -> Result<Spectrum> {
        let n = mesh.cells as f64;
        let too_many = self.unknowns(mesh) > MAX_EIGENVALUES as f64;
        let diffusion = |angle: f64| 4.0 * mesh.diffusivity * (n * (0.5 * angle).sin()).powi(2);
        let waves = || (0..mesh.cells).map(|j| self.symbol(mesh, j));
        Ok(Spectrum::Points(match self {
            Self::Differences(sides) | Self::Elements(sides) => {
                let has_mass = matches!(self, Self::Elements(_));
                let value = |j: usize, cells: usize| {
                    let angle = PI * j as f64 / cells as f64;
                    diffusion(angle) * if has_mass { 3.0 / (2.0 + angle.cos()) } else { 1.0 }
                };
                let (first, lines) = (if has_mass { 0 } else { 1 }, sides.iter().map(|side| side * mesh.cells));
                if too_many {
                    let (low, high) = lines.fold((0.0, 0.0), |(low, high), cells| {
                        (low + value(first, cells), high + value(cells - first, cells))
                    });
                    return Ok(Spectrum::Interval { axis: Axis::Real, low, high });
                }
                lines.fold(vec![Complex::ZERO], |sums, cells| {
                    let line: Vec<_> = (first..=cells - first).map(|j| value(j, cells)).collect();
                    sums.iter().flat_map(|sum| line.iter().map(move |xi| sum + xi)).collect()
                })
            }
            Self::Star(degree) => star(degree)?.into_iter().map(|xi| Complex::from(xi * mesh.diffusivity)).collect(),
            _ if too_many => {
                return Err(Error::of("dx", "this mesh has more than a million unknowns, which is the limit"));
            }
            Self::InflowAdvection => vec![(mesh.speed * n).into(); mesh.cells],
            Self::Wave => waves().flat_map(|[xi, _]| [xi, xi.conj()]).collect(),
            _ => waves().map(|[first, second]| first + second).collect(),
        }))
    }

    /// The eigenvalue of the wave e^(2πijx) on a periodic mesh, in two parts. Only advection-diffusion has a second one: its advection.
    pub fn symbol(self, mesh: Mesh, j: usize) -> [Complex; 2] {
        let (n, angle) = (mesh.cells as f64, 2.0 * PI * j as f64 / mesh.cells as f64);
        // sin π must be exactly zero.
        let central = Complex::new(0.0, if 2 * j == mesh.cells { 0.0 } else { mesh.speed * n * angle.sin() });
        match self {
            Self::UpwindAdvection => [2.0 * mesh.speed * n * (0.5 * angle).sin().powi(2) + central, Complex::ZERO],
            Self::AdvectionDiffusion => [(4.0 * mesh.diffusivity * (n * (0.5 * angle).sin()).powi(2)).into(), central],
            Self::Wave => [Complex::new(0.0, 2.0 * mesh.speed * n * (0.5 * angle).sin()), Complex::ZERO],
            _ => [central, Complex::ZERO],
        }
    }

    /// The operator of advection-diffusion, with its advection as the explicit part.
    pub fn split_operator(mesh: Mesh) -> Operator {
        let explicit = Some(Self::CentralAdvection.operator(mesh).stiffness);
        Operator { explicit, ..Self::AdvectionDiffusion.operator(Mesh { speed: 0.0, ..mesh }) }
    }

    pub fn operator(self, mesh: Mesh) -> Operator {
        let (cells, n) = (mesh.cells, mesh.cells as f64);
        let (viscous, advective) = (mesh.diffusivity * n * n, mesh.speed * n);
        let periodic = |[left, centre, right]: [f64; 3]| {
            Sparse::new(
                cells,
                (0..cells)
                    .flat_map(|i| [(i, (i + cells - 1) % cells, left), (i, i, centre), (i, (i + 1) % cells, right)])
                    .collect(),
            )
        };
        let diffusive =
            |operator: Operator| Operator { stiffness: operator.stiffness.scaled(mesh.diffusivity), ..operator };
        let stiffness = match self {
            Self::Differences(sides) => {
                let line = |side: &usize| {
                    let size = side * cells - 1;
                    let entries = (0..size)
                        .map(|i| (i, i, 2.0 * viscous))
                        .chain((1..size).flat_map(|i| [(i, i - 1, -viscous), (i - 1, i, -viscous)]));
                    (Sparse::new(size, entries.collect()), Sparse::identity(size))
                };
                tensor_product(sides.iter().map(line)).stiffness
            }
            Self::Elements(sides) => {
                let line = |side: &usize| elements::Line::new(1, side * cells, *side as f64);
                return diffusive(tensor_product(sides.iter().map(line).map(|line| (line.stiffness, line.mass))));
            }
            Self::Star(degree) => return diffusive(elements::star(degree)),
            Self::CentralAdvection => periodic([-0.5 * advective, 0.0, 0.5 * advective]),
            Self::UpwindAdvection => periodic([-advective, advective, 0.0]),
            Self::InflowAdvection => {
                let from_upwind = (1..cells).map(|i| (i, i - 1, -advective));
                Sparse::new(cells, (0..cells).map(|i| (i, i, advective)).chain(from_upwind).collect())
            }
            Self::AdvectionDiffusion => {
                periodic([-0.5 * advective - viscous, 2.0 * viscous, 0.5 * advective - viscous])
            }
            Self::Wave => {
                let difference = periodic([0.0, -advective, advective]);
                Sparse::new(
                    2 * cells,
                    difference
                        .entries()
                        .flat_map(|(i, j, value)| [(i, cells + j, value), (cells + j, i, -value)])
                        .collect(),
                )
            }
        };
        Operator::new(stiffness, None)
    }
}

/// The operator of a box from the stiffness and mass matrices of its sides.
fn tensor_product(sides: impl Iterator<Item = (Sparse, Sparse)>) -> Operator {
    let point = (Sparse::new(1, Vec::new()), Sparse::identity(1));
    let (stiffness, mass) =
        sides.fold(point, |(k, m), (side_k, side_m)| (k.tensor(&side_m).plus(&m.tensor(&side_k)), m.tensor(&side_m)));
    Operator::new(stiffness, Some(mass))
}
