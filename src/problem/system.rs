//! What a forecast is about: scalar modes, other independent blocks, or a matrix that has to be judged as a whole.

use super::blocks::Blocks;
use super::dynamics::{Dynamics, Makeup};
use super::sample::{Sampling, thinned};
use super::spectrum::Spectrum;
use crate::numeric::{Complex, search::log_spaced};

/// A numerical range that reaches this share of its radius into Re z < 0 would rule out every method.
const FAR_LEFT: f64 = 0.02;
/// Points of its edge with less than this share of the radius as their real part are no guide to the slow modes.
const NEAR_ORIGIN: f64 = 1e-3;

/// The equation u′ + Lu = f at one step size h.
#[derive(Clone, Debug)]
pub enum System {
    /// Scalar modes z = hξ, which say everything: the plain case, which has the paper's formulas.
    Modes(Spectrum),
    Blocks(Blocks),
    Matrix(WholeMatrix),
}

/// An operator that is judged as a whole: one that is not normal, too large for its eigenvalues, or more than one matrix.
#[derive(Clone, Debug)]
pub struct WholeMatrix {
    pub dynamics: Dynamics,
    /// The corners of a polygon around the upper half of the numerical range of hL.
    pub range: Vec<Complex>,
    /// The eigenvalues of hL, which are only shown. Where they are not known, the outline of the range.
    spectrum: Spectrum,
    pub has_eigenvalues: bool,
}

fn outline(range: &[Complex]) -> Vec<Complex> {
    range.iter().copied().chain(range.iter().rev().map(Complex::conj)).collect()
}

impl WholeMatrix {
    /// `eigenvalues` is empty where they were not computed.
    pub fn new(dynamics: Dynamics, range: Vec<Complex>, eigenvalues: Vec<Complex>) -> Self {
        let has_eigenvalues = !eigenvalues.is_empty();
        let spectrum = Spectrum::Points(if has_eigenvalues { eigenvalues } else { outline(&range) });
        Self { dynamics, range, spectrum, has_eigenvalues }
    }

    /// The closed outline of the numerical range of hL.
    pub fn outline(&self) -> Vec<Complex> {
        outline(&self.range)
    }

    fn scaled(&self, factor: f64) -> Self {
        Self {
            dynamics: self.dynamics.scaled(factor),
            range: self.range.iter().map(|z| z * factor).collect(),
            spectrum: self.spectrum.scaled(factor),
            ..*self
        }
    }
}

impl System {
    /// The same equation with h multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        match self {
            Self::Modes(spectrum) => Self::Modes(spectrum.scaled(factor)),
            Self::Blocks(blocks) => Self::Blocks(blocks.scaled(factor)),
            Self::Matrix(matrix) => Self::Matrix(matrix.scaled(factor)),
        }
    }

    /// The values of z = hξ. Only those of modes are judged, and the others are shown.
    pub fn spectrum(&self) -> &Spectrum {
        match self {
            Self::Modes(spectrum) | Self::Matrix(WholeMatrix { spectrum, .. }) => spectrum,
            Self::Blocks(blocks) => &blocks.spectrum,
        }
    }

    pub fn is_modal(&self) -> bool {
        matches!(self, Self::Modes(_))
    }

    pub fn blocks(&self) -> Option<&Blocks> {
        if let Self::Blocks(blocks) = self { Some(blocks) } else { None }
    }

    pub fn matrix(&self) -> Option<&WholeMatrix> {
        if let Self::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// What the steps of its levels are functions of.
    pub fn makeup(&self) -> Makeup {
        match self {
            Self::Modes(_) => Makeup::SINGLE,
            Self::Blocks(blocks) => blocks.makeup,
            Self::Matrix(matrix) => matrix.dynamics.makeup(),
        }
    }

    /// Whether the operator has a part that an IMEX pair steps explicitly.
    pub fn is_split(&self) -> bool {
        matches!(self.makeup(), Makeup::Equation { is_split: true, .. })
    }

    /// Whether the coarse levels step with the fine operator, unsplit.
    pub fn has_one_operator(&self) -> bool {
        self.blocks().is_none() && self.makeup() == Makeup::SINGLE
    }

    pub fn has_eigenvalues(&self) -> bool {
        self.matrix().is_none_or(|matrix| matrix.has_eigenvalues)
    }

    /// The modes that grow in time by the problem's own doing.
    pub fn growing_modes(&self) -> impl Iterator<Item = Complex> {
        let points = match self.spectrum() {
            Spectrum::Points(points) if self.has_eigenvalues() => points.as_slice(),
            _ => &[],
        };
        let makeup = self.makeup();
        points.iter().copied().filter(move |&place| makeup.grows_at(place))
    }

    /// A sample of `stand_in_modes` to count iterations on. None stand for matrices that are not made of an operator.
    pub fn screening_modes(&self, steps: usize) -> Vec<Complex> {
        match self {
            Self::Matrix(matrix) if matrix.dynamics.operator().is_none() => Vec::new(),
            _ => self.stand_in_modes().sample(Sampling::Counting { steps, density: 1.0 }),
        }
    }

    /// Scalar modes that behave much like the system, to try many methods on quickly. What passes on them must still
    /// be confirmed on the system itself.
    ///
    /// For a matrix they lie on the edge of the numerical range, which bounds a function of the matrix up to a factor
    /// of 1 + √2 (Crouzeix and Palencia, "The numerical range is a (1 + √2)-spectral set", 2017). A range that reaches
    /// far into Re z < 0 would rule out every method, so there the eigenvalues serve.
    pub fn stand_in_modes(&self) -> Spectrum {
        let Self::Matrix(matrix) = self else { return self.spectrum().clone() };
        let eigenvalues = match &matrix.spectrum {
            Spectrum::Points(points) if matrix.has_eigenvalues => thinned(points, 48),
            _ => Vec::new(),
        };
        // The middle of a side of the polygon is about where it touches the range.
        let mut edge: Vec<_> = matrix.range.windows(2).map(|side| 0.5 * (side[0] + side[1])).collect();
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
