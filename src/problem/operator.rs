//! An operator as sparse matrices, with what the coarse levels and an IMEX pair use in its place.

use super::factor::FactorStore;
use crate::numeric::sparse::Sparse;

/// L = M⁻¹K, for M u′ + K u = f.
#[derive(Clone, Debug)]
pub struct Operator {
    /// K, or its implicit part if there is an explicit one.
    pub stiffness: Sparse,
    pub mass: Option<Sparse>,
    /// The number of equations without a time derivative, which a singular M has. Their modes lie at infinity.
    pub algebraic: usize,
    /// The part of K that an IMEX pair steps explicitly.
    pub explicit: Option<Sparse>,
    /// None where the coarse levels step with this operator too.
    pub coarse: Option<Box<CoarseOperator>>,
    pub factors: FactorStore,
}

/// A cheaper operator on the same unknowns, or that of a coarser mesh.
#[derive(Clone, Debug)]
pub struct CoarseOperator {
    pub operator: Operator,
    pub transfer: Option<Transfer>,
}

/// The maps between a mesh and a coarser one.
#[derive(Clone, Debug)]
pub struct Transfer {
    /// P, from the coarse mesh to the fine one.
    pub prolongation: Sparse,
    /// R, the other way.
    pub restriction: Sparse,
}

impl Operator {
    pub fn new(stiffness: Sparse, mass: Option<Sparse>) -> Self {
        Self { stiffness, mass, algebraic: 0, explicit: None, coarse: None, factors: FactorStore::default() }
    }

    pub fn size(&self) -> usize {
        self.stiffness.size()
    }

    /// With every part of K multiplied, on every level.
    pub fn times(&self, factor: f64) -> Self {
        let scaled = |coarse: &CoarseOperator| CoarseOperator {
            operator: coarse.operator.times(factor),
            transfer: coarse.transfer.clone(),
        };
        Self {
            stiffness: self.stiffness.scaled(factor),
            mass: self.mass.clone(),
            algebraic: self.algebraic,
            explicit: self.explicit.as_ref().map(|part| part.scaled(factor)),
            coarse: self.coarse.as_deref().map(|coarse| scaled(coarse).into()),
            factors: FactorStore::default(),
        }
    }

    /// The fine operator, with its two parts added up.
    pub fn whole(&self) -> Self {
        let stiffness = self.explicit.as_ref().map_or_else(|| self.stiffness.clone(), |part| self.stiffness.plus(part));
        Self { algebraic: self.algebraic, ..Self::new(stiffness, self.mass.clone()) }
    }

    pub fn on_coarse_levels(&self) -> &Self {
        self.coarse.as_ref().map_or(self, |coarse| &coarse.operator)
    }

    /// The operator so many links down the chain of coarse ones, or its last.
    pub fn below(&self, links: usize) -> &Self {
        (0..links).fold(self, |operator, _| operator.on_coarse_levels())
    }

    pub fn transfer(&self) -> Option<&Transfer> {
        self.coarse.as_ref()?.transfer.as_ref()
    }

    pub fn is_symmetric(&self) -> bool {
        self.stiffness.is_symmetric() && self.mass.as_ref().is_none_or(Sparse::is_symmetric)
    }

    pub fn mass_or_identity(&self) -> Sparse {
        self.mass.clone().unwrap_or_else(|| Sparse::identity(self.size()))
    }

    /// The least and the greatest size of a row of K, each over that of its row of M.
    pub fn row_scales(&self) -> (f64, f64) {
        let masses = self.mass_or_identity().row_norms();
        let scales =
            self.stiffness.row_norms().into_iter().zip(masses).map(|(k, m)| k / m).filter(|scale| scale.is_normal());
        scales.map(|scale| (scale, scale)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0))
    }

    /// A step of about this size that is unlikely to meet a pole: no round number, and with the sign of K's trace.
    pub fn generic_step(&self, size: f64) -> f64 {
        (size * std::f64::consts::FRAC_PI_4).copysign(self.stiffness.diagonal().iter().sum())
    }

    /// The pair (K, M + τK). It has the same modes, with ξ/(1 + τξ) for ξ, so those at infinity come to 1/τ.
    pub fn regularised(&self, tau: f64) -> Self {
        Self::new(self.stiffness.clone(), Some(self.mass_or_identity().plus(&self.stiffness.scaled(tau))))
    }
}

impl Transfer {
    /// With R as Pᵀ, its rows scaled to sum to 1. None if a row sums to 0.
    pub fn of_prolongation(prolongation: Sparse) -> Option<Self> {
        let transposed = prolongation.transposed();
        let sums = transposed.times(&vec![1.0; prolongation.size()]);
        let restriction = transposed.weighted(|i, _| sums[i].recip());
        sums.iter().all(|sum| sum.is_normal()).then_some(Self { prolongation, restriction })
    }
}

/// A complex matrix is kept as the real one that acts on the two parts of each unknown.
pub fn reals_per_unknown(is_complex: bool) -> usize {
    if is_complex { 2 } else { 1 }
}
