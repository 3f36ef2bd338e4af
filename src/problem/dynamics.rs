//! What the steps of a problem are made from: an equation and the study's schemes, or the user's own propagators.

use super::Operator;
use super::given::{self, Propagators};
use crate::numeric::Complex;
use std::sync::Arc;

/// What the steps of the levels are functions of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Makeup {
    Equation {
        /// The operator has a part that an IMEX pair steps explicitly.
        is_split: bool,
        /// The coarse levels have another operator or another mesh.
        has_coarse_operator: bool,
    },
    /// The user gave one fine and one coarse step. There is no equation, and no scheme, h or k is left to choose.
    Propagators,
}

impl Makeup {
    /// Every step of every level is a function of one matrix.
    pub const SINGLE: Self = Self::Equation { is_split: false, has_coarse_operator: false };

    /// Given steps have their size built in.
    pub fn has_step_size(self) -> bool {
        matches!(self, Self::Equation { .. })
    }

    /// Whether the mode at this place grows in time by the problem's own doing.
    pub fn grows_at(self, place: Complex) -> bool {
        match self {
            Self::Equation { .. } => place.re < 0.0,
            Self::Propagators => given::growth_at(place).is_some(),
        }
    }
}

/// A problem in physical space.
#[derive(Clone, Debug)]
pub enum Dynamics {
    /// M u′ + K u = f, with the fine step h.
    Equation {
        operator: Arc<Operator>,
        h: f64,
    },
    Given(Arc<Propagators>),
}

impl Dynamics {
    pub fn of_equation(operator: Operator, h: f64) -> Self {
        Self::Equation { operator: operator.into(), h }
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        match self {
            Self::Equation { operator, .. } => operator.size(),
            Self::Given(propagators) => propagators.fine.size(),
        }
    }

    /// The time that one fine step takes.
    pub fn step_size(&self) -> f64 {
        if let Self::Equation { h, .. } = self { *h } else { 1.0 }
    }

    pub fn operator(&self) -> Option<&Operator> {
        if let Self::Equation { operator, .. } = self { Some(operator) } else { None }
    }

    pub fn makeup(&self) -> Makeup {
        self.operator().map_or(Makeup::Propagators, |operator| Makeup::Equation {
            is_split: operator.explicit.is_some(),
            has_coarse_operator: operator.coarse.is_some(),
        })
    }

    /// With h multiplied. Given steps have their size built in.
    pub fn scaled(&self, factor: f64) -> Self {
        match self {
            Self::Equation { operator, h } => Self::Equation { operator: operator.clone(), h: h * factor },
            Self::Given(_) => self.clone(),
        }
    }
}
