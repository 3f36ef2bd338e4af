//! One fully specified Parareal or MGRIT method.

use crate::error::{Error, Result};
use crate::scheme::Scheme;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    V,
    F,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub fine: Rc<Scheme>,
    pub coarse: Rc<Scheme>,
    /// Wu's variant: the first so many of every k fine steps use this scheme.
    pub mixed: Option<(Rc<Scheme>, usize)>,
    /// The coarsening factor below each level but the last.
    pub factors: Vec<usize>,
    /// ν, the number of CF sweeps.
    pub sweeps: usize,
    pub shape: Shape,
    pub c_weight: f64,
    pub correction_weight: f64,
    /// θ-Parareal's weights on the coarse step, used in turn.
    pub thetas: Vec<f64>,
}

impl Method {
    /// The first coarsening factor.
    pub fn k(&self) -> usize {
        self.factors[0]
    }

    /// The schemes of k fine steps, with the number of steps of each.
    pub fn fine_parts(&self) -> impl Iterator<Item = (&Scheme, usize)> {
        let mixed = self.mixed.as_ref().map(|(scheme, count)| (&**scheme, *count));
        let rest = self.k() - mixed.map_or(0, |(_, count)| count);
        mixed.into_iter().chain([(&*self.fine, rest)]).filter(|&(_, count)| count > 0)
    }

    /// Whether each of its schemes approximates the equation at all.
    pub fn is_consistent(&self) -> bool {
        self.coarse.is_consistent() && self.fine_parts().all(|(scheme, _)| scheme.is_consistent())
    }

    /// How many fine steps one step of each coarse level spans.
    pub fn spans(&self) -> impl Iterator<Item = f64> {
        self.factors.iter().scan(1.0, |span, &k| {
            *span *= k as f64;
            Some(*span)
        })
    }

    /// Whether the relaxation or the correction is weighted. Sweeps that are not made have no weight.
    pub fn is_weighted(&self) -> bool {
        self.correction_weight != 1.0 || self.sweeps > 0 && self.c_weight != 1.0
    }

    /// Whether the error propagator is the plain two-level one, whose norm has a closed form.
    pub fn has_closed_form(&self) -> bool {
        self.factors.len() == 1 && self.thetas.len() == 1 && !self.is_weighted()
    }

    /// The cycles after which the iterate is exact whatever the schemes: each makes ν + 1 more
    /// C-points exact. A weight spoils the gain of the step it weights.
    pub fn exact_after(&self, steps: usize) -> Option<usize> {
        let gain = usize::from(self.correction_weight == 1.0) + if self.c_weight == 1.0 { self.sweeps } else { 0 };
        (gain > 0).then(|| (steps / self.k()).div_ceil(gain))
    }

    /// Refuses a run that is too short for even one step on the last level.
    pub fn check_steps(&self, steps: usize) -> Result<()> {
        match self.spans().last() {
            Some(span) if span > steps as f64 => Err(Error::of(
                "steps",
                format!("k = {} needs at least {span} steps, and there are {steps}", self.hierarchy()),
            )),
            _ => Ok(()),
        }
    }

    /// "k = 4, FCF"
    pub fn label(&self) -> String {
        format!("k = {}, {}", self.hierarchy(), self.relaxation())
    }

    /// As `-k` takes it.
    pub fn hierarchy(&self) -> String {
        self.factors.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
    }

    pub fn relaxation(&self) -> String {
        format!("F{}", "CF".repeat(self.sweeps))
    }
}
