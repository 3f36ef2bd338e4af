//! One fully specified Parareal or MGRIT method.

use crate::error::{Error, Result};
use crate::numeric::{Complex, scalar::Scalar};
use crate::problem::blocks::SystemBlock;
use crate::scheme::Scheme;
use std::ops::Range;
use std::sync::Arc;

/// The order in which a cycle visits three or more levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    V,
    F,
}

/// How a coarser mesh enters the coarse correction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpaceCorrection {
    /// Each coarse step is PΨR.
    Parareal,
    /// The residual is restricted, the whole coarse problem solved there, and its solution prolonged.
    Mgrit,
}

/// Coarser meshes on the coarse levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpaceCoarsening {
    pub correction: SpaceCorrection,
    /// Bit l is set if the mesh is halved between level l and the next.
    pub halved: u32,
    /// The unknowns of a mesh over those of the one before.
    pub share: f64,
}

/// The schemes, levels and relaxation of an iteration. It says nothing of the problem or of the number of steps.
#[derive(Clone, Debug)]
pub struct Method {
    pub fine: Arc<Scheme>,
    pub coarse: Arc<Scheme>,
    /// Wu's variant: the first so many of every k fine steps use this scheme.
    pub mixed: Option<(Arc<Scheme>, usize)>,
    /// The coarsening factor below each level but the last.
    pub factors: Vec<usize>,
    /// ν, the number of CF sweeps.
    pub sweeps: usize,
    /// Those of the levels below the first, if they have their own.
    pub coarse_sweeps: Option<usize>,
    pub shape: Shape,
    pub c_weight: f64,
    pub correction_weight: f64,
    /// θ-Parareal's weights on the coarse step, used in turn.
    pub thetas: Vec<f64>,
    /// A step of a coarse level is so many equal steps of the coarse scheme.
    pub coarse_steps: usize,
    pub space: Option<SpaceCoarsening>,
    /// The fine steps that are solved at once, if not all are. Each window starts from the end of the one before.
    pub window: Option<usize>,
}

fn relaxation_of(sweeps: usize) -> String {
    format!("F{}", "CF".repeat(sweeps))
}

impl Method {
    /// Plain Parareal.
    pub fn two_level(fine: Arc<Scheme>, coarse: Arc<Scheme>, k: usize) -> Self {
        Self {
            fine,
            coarse,
            mixed: None,
            factors: vec![k],
            sweeps: 0,
            coarse_sweeps: None,
            shape: Shape::V,
            c_weight: 1.0,
            correction_weight: 1.0,
            thetas: vec![1.0],
            coarse_steps: 1,
            space: None,
            window: None,
        }
    }

    /// The first coarsening factor.
    pub fn k(&self) -> usize {
        self.factors[0]
    }

    /// The same schemes and k on two levels, with so many sweeps and no weights.
    pub fn plain(&self, sweeps: usize) -> Self {
        Self {
            factors: vec![self.k()],
            sweeps,
            coarse_sweeps: None,
            c_weight: 1.0,
            correction_weight: 1.0,
            thetas: vec![1.0],
            ..self.clone()
        }
    }

    /// Whether `other` can take this method's place. Given steps fix all but the relaxation, the weights and the window.
    pub fn allows(&self, other: &Self) -> bool {
        !self.fine.is_given()
            || other.fine.is_given()
                && other.coarse.is_given()
                && other.mixed.is_none()
                && (&other.factors, other.coarse_steps) == (&self.factors, self.coarse_steps)
    }

    /// Whether `other` is also another way to the same fine solution. With mixed steps another k is not.
    pub fn has_rival(&self, other: &Self) -> bool {
        self.allows(other) && (self.mixed.is_none() || other.k() == self.k())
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

    /// The deepest level that has C-point number `point` of level 0, and how many of those C-points one of its steps spans.
    pub fn deepest_level_at(&self, point: usize) -> (usize, usize) {
        let strides = self.factors[1..].iter().scan(1usize, |stride, &k| {
            *stride = stride.saturating_mul(k);
            Some(*stride)
        });
        (2..).zip(strides).take_while(|(_, stride)| point.is_multiple_of(*stride)).last().unwrap_or((1, 1))
    }

    /// The size, in fine steps, of one step of the coarse scheme on a level with this span.
    pub fn substep(&self, span: f64) -> f64 {
        span / self.coarse_steps as f64
    }

    /// What a step of a coarse level with this span multiplies a mode by.
    #[inline]
    pub fn coarse_factor<T: Scalar>(&self, z: T, span: f64) -> T {
        self.coarse.stability.value(-z * self.substep(span)).power(self.coarse_steps)
    }

    /// Λ, for a mode with an implicit and an explicit part.
    pub fn interval_factor(&self, parts: [Complex; 2]) -> Complex {
        self.fine_parts().map(|(scheme, count)| scheme.step_factor(parts).power(count)).product()
    }

    /// `coarse_factor`, for such a mode.
    pub fn split_coarse_factor(&self, parts: [Complex; 2], span: f64) -> Complex {
        self.coarse.step_factor(parts.map(|z| z * self.substep(span))).power(self.coarse_steps)
    }

    /// What the first so many fine steps of an interval multiply a scalar block by.
    pub fn fine_factor(&self, block: SystemBlock, steps: usize) -> Complex {
        let mut left = steps;
        let mut part = |parts: [Complex; 2], (scheme, count): (&Scheme, usize)| {
            let taken = count.min(left);
            left -= taken;
            scheme.step_factor(parts).power(taken)
        };
        match block {
            SystemBlock::Given(mode) => mode.fine.power(steps),
            SystemBlock::Scalar(mode) => self.fine_parts().map(|steps| part(mode.fine, steps)).product(),
            SystemBlock::Aliases(block) => self.fine_parts().map(|steps| part(block.aliases()[0].z, steps)).product(),
        }
    }

    /// What a step of a level multiplies a scalar block by: Λ on level 0, and μ on the others.
    pub fn level_factor(&self, block: SystemBlock, level: usize) -> Complex {
        match (block, level.checked_sub(1).and_then(|above| self.spans().nth(above))) {
            (_, None) => self.fine_factor(block, self.k()),
            (SystemBlock::Given(mode), _) => mode.coarse,
            (_, Some(span)) => self.split_coarse_factor(block.coarse_mode(), span),
        }
    }

    pub fn halves_mesh(&self, level: usize) -> bool {
        level < self.factors.len() && self.space.is_some_and(|space| space.halved >> level & 1 == 1)
    }

    /// The place of a level's operator in the chain of coarse ones. Without meshes, all coarse levels have the first.
    pub fn mesh_of(&self, level: usize) -> usize {
        self.space.map_or(level.min(1), |_| (0..level).filter(|&above| self.halves_mesh(above)).count())
    }

    /// A level's unknowns over those of the finest.
    pub fn share_of(&self, level: usize) -> f64 {
        self.space.map_or(1.0, |space| space.share.powi(self.mesh_of(level) as i32))
    }

    /// As `--space-coarsening` takes it.
    pub fn mesh_factors(&self) -> String {
        let factors = (0..self.factors.len()).map(|level| if self.halves_mesh(level) { "2" } else { "1" });
        if self.share_of(self.factors.len()) < 1.0 { factors.collect::<Vec<_>>().join("x") } else { "1".into() }
    }

    /// Whether a correction is computed on a coarser mesh as a whole, which cannot hold all of the residual.
    pub fn corrects_on_coarse_mesh(&self) -> bool {
        self.space.is_some_and(|space| space.correction == SpaceCorrection::Mgrit)
            && self.mesh_of(self.factors.len()) > 0
    }

    /// Whether some error is never touched: what R annihilates is not corrected, and F-relaxation leaves C-points alone.
    pub fn leaves_error_untouched(&self) -> bool {
        let unrelaxed = (0..self.factors.len()).take_while(|&level| self.sweeps_on(level) == 0).count();
        self.corrects_on_coarse_mesh() && self.share_of(unrelaxed) < 1.0
    }

    /// Whether the relaxation or the correction is weighted. Sweeps that are not made have no weight.
    pub fn is_weighted(&self) -> bool {
        self.correction_weight != 1.0
            || self.sweeps.max(self.own_coarse_sweeps().unwrap_or(0)) > 0 && self.c_weight != 1.0
    }

    /// Whether the error propagator is the plain two-level one, whose norm has a closed form.
    pub fn has_closed_form(&self) -> bool {
        self.factors.len() == 1 && self.thetas.len() == 1 && !self.is_weighted() && self.space.is_none()
    }

    /// The cycles after which the iterate is exact whatever the schemes: each makes ν + 1 more
    /// C-points exact. A weight spoils the gain of the step it weights, and a coarse mesh that of a correction made on it.
    pub fn exact_after(&self, steps: usize) -> Option<usize> {
        let by_correction = if self.correction_weight == 1.0 && !self.corrects_on_coarse_mesh() { 1 } else { 0 };
        let by_relaxation = if self.c_weight == 1.0 { self.sweeps } else { 0 };
        let gain = by_correction + by_relaxation;
        (gain > 0).then(|| (self.steps_at_once(steps) / self.k()).div_ceil(gain))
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

    pub fn steps_at_once(&self, steps: usize) -> usize {
        self.window.map_or(steps, |window| window.min(steps))
    }

    /// The fine steps of each window. The last may be shorter.
    pub fn windows(&self, steps: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let length = self.steps_at_once(steps);
        (0..steps).step_by(length).map(move |start| start..steps.min(start + length))
    }

    /// "k = 4, FCF"
    pub fn label(&self) -> String {
        format!("k = {}, {}", self.hierarchy(), self.relaxations())
    }

    /// As `-k` takes it.
    pub fn hierarchy(&self) -> String {
        self.factors.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
    }

    pub fn relaxation(&self) -> String {
        relaxation_of(self.sweeps)
    }

    pub fn sweeps_on(&self, level: usize) -> usize {
        self.coarse_sweeps.filter(|_| level > 0).unwrap_or(self.sweeps)
    }

    /// None unless some coarse level is relaxed, and otherwise than the first.
    pub fn own_coarse_sweeps(&self) -> Option<usize> {
        self.coarse_sweeps.filter(|&sweeps| self.factors.len() > 1 && sweeps != self.sweeps)
    }

    /// As `--coarse-relax` takes it.
    pub fn coarse_relaxation(&self) -> String {
        self.own_coarse_sweeps().map_or("same".into(), relaxation_of)
    }

    /// "FCF", or "F over FCF" where the coarse levels have their own.
    pub fn relaxations(&self) -> String {
        self.relaxation()
            + &self.own_coarse_sweeps().map(|sweeps| format!(" over {}", relaxation_of(sweeps))).unwrap_or_default()
    }
}
