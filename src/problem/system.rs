//! What a forecast is about: scalar modes, other independent blocks, or a matrix that has to be judged as a whole.

use super::spectrum::{Spectrum, thinned};
use super::{
    Operator,
    blocks::{BlockSet, Blocks},
};
use crate::numeric::{Complex, search::log_spaced};
use std::rc::Rc;

/// A numerical range that reaches this share of its radius into Re z < 0 would rule out every method.
const FAR_LEFT: f64 = 0.02;
/// Points of its edge with less than this share of the radius as their real part are no guide to the slow modes.
const NEAR_ORIGIN: f64 = 1e-3;

/// The equation u′ + Lu = f at one step size h.
#[derive(Clone, Debug)]
pub struct System {
    /// The values of z = hξ. For a matrix whose eigenvalues are not known, the edge of its numerical range.
    pub spectrum: Spectrum,
    /// Where there is one, it is judged, and the spectrum is only shown.
    pub matrix: Option<WholeMatrix>,
    /// Likewise. There is never a matrix as well.
    pub blocks: Option<Blocks>,
    /// Whether the operator has a part that an IMEX pair steps explicitly.
    pub is_split: bool,
    /// The user gave the fine step Φ and the coarse step Ψ themselves. They are kept as the operators I − Φ and I − Ψ, of
    /// which they are forward Euler steps with h = 1.
    pub has_given_steps: bool,
}

/// An operator that is judged as a whole: one that is not normal, too large for its eigenvalues, or more than one matrix.
#[derive(Clone, Debug)]
pub struct WholeMatrix {
    pub operator: Rc<Operator>,
    pub h: f64,
    /// The corners of a polygon around the upper half of the numerical range of L.
    pub range: Vec<Complex>,
    pub has_eigenvalues: bool,
}

impl From<Spectrum> for System {
    fn from(spectrum: Spectrum) -> Self {
        Self { spectrum, matrix: None, blocks: None, is_split: false, has_given_steps: false }
    }
}

impl WholeMatrix {
    /// The closed outline of the numerical range of hL.
    pub fn outline(&self) -> Vec<Complex> {
        let mirrored = self.range.iter().rev().map(Complex::conj);
        self.range.iter().copied().chain(mirrored).map(|xi| xi * self.h).collect()
    }
}

impl System {
    /// The same equation with h multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let matrix = self.matrix.clone().map(|matrix| WholeMatrix { h: matrix.h * factor, ..matrix });
        let blocks = self.blocks.clone().map(|blocks| Blocks { h: blocks.h * factor, ..blocks });
        // The grid of two intervals depends on h.
        let combinations = blocks.as_ref().filter(|blocks| matches!(blocks.set, BlockSet::Combinations(_)));
        Self {
            spectrum: combinations.map_or_else(|| self.spectrum.scaled(factor), Blocks::positions),
            matrix,
            blocks,
            ..*self
        }
    }

    /// Whether the spectrum says everything: the plain case, which has the paper's formulas.
    pub fn is_modal(&self) -> bool {
        self.matrix.is_none() && self.blocks.is_none()
    }

    /// Whether the coarse levels have another operator or another mesh.
    pub fn has_coarse_operator(&self) -> bool {
        let mut blocks = self.blocks.iter().flat_map(Blocks::grid);
        self.matrix.as_ref().is_some_and(|matrix| matrix.operator.coarse.is_some())
            || blocks.any(|block| block.fine_modes() != [block.coarse_mode()])
    }

    /// Whether the coarse levels step with the fine operator, unsplit.
    pub fn has_one_operator(&self) -> bool {
        self.blocks.is_none() && self.matrix.as_ref().is_none_or(|matrix| matrix.operator.is_single())
    }

    pub fn has_eigenvalues(&self) -> bool {
        self.matrix.as_ref().is_none_or(|matrix| matrix.has_eigenvalues)
    }

    /// The modes that grow in time by the equation's own doing.
    pub fn growing_modes(&self) -> impl Iterator<Item = Complex> {
        let points = match &self.spectrum {
            Spectrum::Points(points) if self.has_eigenvalues() => points.as_slice(),
            _ => &[],
        };
        points.iter().copied().filter(|z| if self.has_given_steps { (1.0 - z).norm() > 1.0 + 1e-9 } else { z.re < 0.0 })
    }

    /// Scalar modes that behave much like the system, to try many methods on quickly. What passes on them must still
    /// be confirmed on the system itself.
    ///
    /// For a matrix they lie on the edge of the numerical range, which bounds a function of the matrix up to a factor
    /// of 1 + √2 (Crouzeix and Palencia, "The numerical range is a (1 + √2)-spectral set", 2017). A range that reaches
    /// far into Re z < 0 would rule out every method, so there the eigenvalues serve.
    pub fn stand_in_modes(&self) -> Spectrum {
        let Some(matrix) = &self.matrix else { return self.spectrum.clone() };
        let eigenvalues = match &self.spectrum {
            Spectrum::Points(points) if matrix.has_eigenvalues => thinned(points, 48),
            _ => Vec::new(),
        };
        // The middle of a side of the polygon is about where it touches the range.
        let mut edge: Vec<_> = matrix.range.windows(2).map(|side| 0.5 * matrix.h * (side[0] + side[1])).collect();
        let (radius, leftmost) = edge.iter().fold((0.0f64, 0.0f64), |(r, left), z| (r.max(z.norm()), left.min(z.re)));
        if leftmost < -FAR_LEFT * radius && matrix.has_eigenvalues {
            return Spectrum::Points(eigenvalues);
        }
        edge.iter_mut().for_each(|z| z.re = z.re.max(0.0));
        // The tangents are too few to show the slow modes. Those lie between the origin and the nearest side.
        let slowest = edge.iter().rev().copied().find(|z| z.re > NEAR_ORIGIN * radius).unwrap_or_default();
        edge.retain(|z| z.re > NEAR_ORIGIN * radius || z.im > slowest.im);
        let slow = log_spaced(1e-4, 0.6, 16).map(|share| slowest * share);
        Spectrum::Points(edge.into_iter().chain(slow).chain(eigenvalues).collect())
    }
}
