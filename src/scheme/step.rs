//! One step of a Runge-Kutta scheme or of an IMEX pair, for any kind of state: a number, a matrix or a vector.
//!
//! For u′ = f(t, u) + f̂(t, u) the stages are Yᵢ = u + h Σⱼ (aᵢⱼ kⱼ + âᵢⱼ k̂ⱼ), with the slopes kᵢ = f(Yᵢ) and k̂ᵢ = f̂(Yᵢ).
//! The step is u ← u + h Σᵢ (bᵢ kᵢ + b̂ᵢ k̂ᵢ). Each kind of problem only says how it finds a slope.

use super::tableau::Tableau;
use crate::numeric::approx::Approx;

/// The coefficients of one tableau, as plain numbers.
#[derive(Clone, Debug)]
pub struct PlainTableau {
    pub a: Vec<Vec<f64>>,
    pub b: Vec<f64>,
    /// The row sums of A.
    pub c: Vec<f64>,
}

/// A scheme as it is stepped with.
#[derive(Clone, Debug)]
pub struct RungeKutta {
    pub implicit: PlainTableau,
    /// The other half of a pair. The first is then lower triangular.
    pub explicit: Option<PlainTableau>,
    /// Whether A has entries above its diagonal, so that all stages are solved for together.
    pub is_coupled: bool,
}

/// The equations for the slopes of one problem, at one step size. A node is the time of a stage, as a share of the step.
pub trait StageEquations {
    type Value: Clone;

    fn copy(target: &mut Self::Value, source: &Self::Value) {
        target.clone_from(source);
    }

    /// sum ← sum + weight · h · slope
    fn add(&self, sum: &mut Self::Value, weight: f64, slope: &Self::Value);

    /// sum ← start + h Σⱼ weightⱼ · slopeⱼ, where the start is the sum itself unless one is given.
    #[inline(always)]
    fn combine(&self, sum: &mut Self::Value, start: Option<&Self::Value>, weights: &[f64], slopes: &[Self::Value]) {
        if let Some(start) = start {
            Self::copy(sum, start);
        }
        for (&weight, slope) in weights.iter().zip(slopes).filter(|(weight, _)| **weight != 0.0) {
            self.add(sum, weight, slope);
        }
    }

    /// Solves k = f(known + diagonal · h · k).
    fn slope(&mut self, node: f64, diagonal: f64, known: &Self::Value, slope: &mut Self::Value);

    /// k̂ = f̂(stage)
    fn explicit_slope(&mut self, node: f64, stage: &Self::Value, slope: &mut Self::Value);

    /// Solves kᵢ = f(start + h Σⱼ aᵢⱼ kⱼ) for all i at once.
    fn coupled_slopes(&mut self, tableau: &PlainTableau, start: &Self::Value, slopes: &mut [Self::Value]);
}

/// The memory that a step works in.
#[derive(Clone, Default)]
pub struct Slopes<V> {
    pub implicit: Vec<V>,
    pub explicit: Vec<V>,
    pub stage: V,
}

impl PlainTableau {
    fn of(tableau: &Tableau) -> Self {
        let values = |row: &Vec<Approx>| row.iter().map(|entry| entry.value).collect();
        let c = (0..tableau.stages()).map(|i| tableau.row_sum(i).value).collect();
        Self { a: tableau.a.iter().map(values).collect(), b: values(&tableau.b), c }
    }
}

impl RungeKutta {
    pub fn new(implicit: &Tableau, explicit: Option<&Tableau>) -> Self {
        let is_coupled = !implicit.is_lower_triangular();
        Self { implicit: PlainTableau::of(implicit), explicit: explicit.map(PlainTableau::of), is_coupled }
    }

    pub fn stages(&self) -> usize {
        self.implicit.b.len()
    }

    /// The systems that a step solves, with coupled stages as one.
    pub fn implicit_solves(&self) -> usize {
        if self.is_coupled { 1 } else { (0..self.stages()).filter(|&i| self.implicit.a[i][i] != 0.0).count() }
    }

    /// Memory for states of the shape of `like`.
    pub fn slopes<V: Clone>(&self, like: &V) -> Slopes<V> {
        let explicit = vec![like.clone(); self.explicit.as_ref().map_or(0, |half| half.b.len())];
        Slopes { implicit: vec![like.clone(); self.stages()], explicit, stage: like.clone() }
    }

    #[inline]
    pub fn step<E: StageEquations>(&self, equations: &mut E, slopes: &mut Slopes<E::Value>, state: &mut E::Value) {
        if self.is_coupled {
            equations.coupled_slopes(&self.implicit, state, &mut slopes.implicit);
        } else {
            (0..self.stages()).for_each(|i| self.take_stage(i, equations, slopes, state));
        }
        equations.combine(state, None, &self.implicit.b, &slopes.implicit);
        self.explicit.iter().for_each(|half| equations.combine(state, None, &half.b, &slopes.explicit));
    }

    /// Whether the last stage is the result, and is solved for by itself.
    pub fn ends_on_its_stage(&self) -> bool {
        !self.is_coupled && self.explicit.is_none() && self.implicit.a.last() == Some(&self.implicit.b)
    }

    /// Finds the slopes of stage i from those before it.
    #[inline(always)]
    pub fn take_stage<E: StageEquations>(
        &self,
        i: usize,
        equations: &mut E,
        slopes: &mut Slopes<E::Value>,
        start: &E::Value,
    ) {
        let (Slopes { implicit, explicit, stage }, row) = (slopes, &self.implicit.a[i]);
        // The first stage knows only the start, and needs a copy of it only to add to.
        let is_start = i == 0 && self.explicit.is_none();
        if !is_start {
            equations.combine(stage, Some(start), &row[..i], implicit);
        }
        self.explicit.iter().for_each(|half| equations.combine(stage, None, &half.a[i][..i], explicit));
        equations.slope(self.implicit.c[i], row[i], if is_start { start } else { stage }, &mut implicit[i]);
        if let Some(half) = &self.explicit {
            equations.combine(stage, None, &row[i..=i], &implicit[i..]);
            equations.explicit_slope(half.c[i], stage, &mut explicit[i]);
        }
    }
}
