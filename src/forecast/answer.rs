//! The question that a forecast answers, the answer, and the rule that makes a verdict of it.

use crate::bounds::supremum::Supremum;
use crate::mgrit::method::Method;
use crate::numeric::Complex;
use crate::problem::system::System;
use serde::{Deserialize, Serialize};

/// A residual that grows by more than this on the way is no convergence, however it ends.
pub const GROWTH_LIMIT: f64 = 1e3;
/// A run that gains less than this factor in an average iteration crawls: over 50 iterations to 1e-8.
const CRAWL: f64 = 0.7;

/// A ratio of residuals that was measured in one run is only a lower bound on the norm of a cycle.
/// So a measured ratio counts as contraction only with this much room.
const MEASURED_RATIO_MARGIN: f64 = 1.1;
/// A factor this close to 1 is 1, to the rounding of the closed forms.
const STALLING: f64 = 1e-12;
/// So few iterations are no crawl, however loose the tolerance that they reach.
const FEW_ITERATIONS: f64 = 10.0;

/// Everything but the method.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub system: &'a System,
    /// None for any number of steps.
    pub steps: Option<usize>,
    pub tolerance: f64,
}

/// The one word for what a method does, from good to bad. `docs/method.md` has the rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Converges,
    Stalls,
    Diverges,
    Unstable,
    /// The solution of a typed equation does not last until the final time.
    BlowsUp,
    /// A scheme has order 0, so it was mistyped or misread, and whatever the iteration does with it means nothing.
    Inconsistent,
}

/// What the numbers of a forecast were computed on.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Basis {
    /// Exact norms of scalar modes.
    Modes,
    /// Exact norms of the matrix itself, or of all its blocks.
    Matrix,
    /// One run from an error that is close to the worst.
    Measured,
}

/// The iterations to the tolerance and where that number comes from, or the reason that there is none.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Count {
    /// The least n for which the norm of n cycles is below the tolerance.
    Norms(usize),
    /// A run from an error that is close to the worst, with a margin.
    Measured(usize),
    /// The norm of one cycle to the power n, which is never too few.
    PowerOfNorm(usize),
    /// The cycles after which the iterate is exact, which is never too few.
    Exactness(usize),
    Overflow,
    /// Rounding errors can keep the residual above the tolerance.
    Rounding,
    /// It was not reached in the so many cycles that could be followed.
    Beyond(usize),
    /// Some error is never touched, however many cycles are run.
    Never,
}

/// What a run over a given number of steps does.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Run {
    pub steps: usize,
    pub count: Count,
    /// The largest factor by which any number of cycles multiplies the residual.
    pub growth: f64,
    /// Whether `growth` is only the most that was seen, and the norms may be larger.
    pub grows_more: bool,
    /// For a measured run, the largest ratio of one residual to the one before.
    pub measured_ratio: Option<f64>,
    /// The cycles after which the iterate is exact whatever the schemes.
    pub exactness: Option<usize>,
    /// The largest factor by which the fine steps multiply the solution.
    pub solution_growth: f64,
}

/// Why the fine steps are of no use.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Instability {
    /// An eigenvalue lies outside the stability region, which reaches to this |z|.
    Beyond(f64),
    /// The eigenvalues do not show it, but on the matrix the steps grow by this factor, and the equation does not.
    BlowUp(f64),
    /// The mode with this implicit and explicit part of hξ does not grow, and the steps of an IMEX pair make it.
    OnSplitMode([Complex; 2]),
}

/// Why a run that reaches its tolerance is still no good news.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drawback {
    EndsByExactness,
    /// It takes more than half the cycles that exactness needs.
    NearExactness,
    Crawls,
}

/// Everything that is known about one method on one system.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Forecast {
    pub verdict: Verdict,
    pub basis: Basis,
    /// φ. It is a two-level quantity, so a deeper hierarchy has none.
    pub factor: Option<Supremum>,
    /// The norm of one cycle on the error, over the given steps.
    pub exact: Option<Supremum>,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// Where there is no closed form: the exact norm against |z|, or a matrix's φ against the frequency.
    pub curve: Vec<(f64, f64)>,
    pub instability: Option<Instability>,
    pub run: Option<Run>,
    /// Whether the count is the quick bound, which `full::forecast` would replace.
    pub is_provisional: bool,
    /// Without steps, where some modes grow: the forecast for the other modes.
    pub decaying: Option<Box<Forecast>>,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        ["converges", "stalls", "diverges", "unstable", "blows up", "inconsistent"][self as usize]
    }
}

impl Count {
    pub fn iterations(self) -> Option<usize> {
        match self {
            Self::Norms(n) | Self::Measured(n) | Self::PowerOfNorm(n) | Self::Exactness(n) => Some(n),
            Self::Overflow | Self::Rounding | Self::Beyond(_) | Self::Never => None,
        }
    }
}

/// The least n with `factor`ⁿ ≤ `tolerance`, where `factor` is that of a whole sequence of θ.
pub fn power_count(method: &Method, factor: f64, tolerance: f64) -> Option<f64> {
    let rounds = (tolerance.ln() / factor.ln()).ceil().max(1.0);
    (factor < 1.0).then_some(rounds * method.thetas.len() as f64)
}

/// Of a run that reaches its tolerance in `count` iterations.
pub fn drawback_of(count: f64, exactness: Option<usize>, tolerance: f64) -> Option<Drawback> {
    match exactness.map_or(f64::INFINITY, |cycles| cycles as f64) {
        exactness if count >= exactness => Some(Drawback::EndsByExactness),
        exactness if 2.0 * count > exactness => Some(Drawback::NearExactness),
        _ => (count > FEW_ITERATIONS && tolerance.powf(1.0 / count) > CRAWL).then_some(Drawback::Crawls),
    }
}

impl Run {
    /// Whether the tolerance is reached within half the cycles that exactness needs, and without large growth.
    pub fn is_quick(&self, method: &Method) -> bool {
        let exactness = self.exactness.unwrap_or(self.steps / method.k());
        self.count.iterations().is_some_and(|n| 2 * n <= exactness) && self.growth <= GROWTH_LIMIT
    }
}

impl Forecast {
    /// With nothing known yet.
    pub(super) fn new(basis: Basis, instability: Option<Instability>) -> Self {
        let (factor, exact, lower, upper, run, decaying) = (None, None, None, None, None, None);
        let (verdict, curve) = (Verdict::Unstable, Vec::new());
        Self { verdict, basis, factor, exact, lower, upper, curve, instability, run, is_provisional: false, decaying }
    }

    /// Sets the verdict from the rest.
    pub(super) fn decided(mut self, method: &Method) -> Self {
        // Only for modes on two levels does one cycle show what every cycle does.
        let is_plain = method.factors.len() == 1 && self.basis == Basis::Modes;
        let margin = if self.exact.or(self.factor).is_some() { 1.0 } else { MEASURED_RATIO_MARGIN };
        self.verdict = match margin * self.deciding().value {
            _ if !method.is_consistent() => Verdict::Inconsistent,
            _ if self.instability.is_some() => Verdict::Unstable,
            _ if method.leaves_error_untouched() => Verdict::Diverges,
            _ if !is_plain && self.run.is_some_and(|run| run.is_quick(method)) => Verdict::Converges,
            value if (value - 1.0).abs() <= STALLING => Verdict::Stalls,
            ..1.0 => Verdict::Converges,
            _ => Verdict::Diverges,
        };
        let stable_below = self.stable_below();
        for supremum in [&mut self.factor, &mut self.exact].into_iter().flatten() {
            supremum.converges_below = supremum.converges_below.into_iter().chain(stable_below).reduce(f64::min);
        }
        self
    }

    /// The factor of one cycle: its exact norm, or φ without steps, or else the largest ratio measured.
    pub fn deciding(&self) -> Supremum {
        let measured = self.run.and_then(|run| run.measured_ratio).map(Supremum::of_matrix);
        self.exact.or(measured).or(self.factor).unwrap_or(Supremum::of_matrix(f64::INFINITY))
    }

    /// If an eigenvalue makes the fine scheme unstable: the |z| below which it is not.
    pub fn stable_below(&self) -> Option<f64> {
        if let Some(Instability::Beyond(limit)) = self.instability { Some(limit) } else { None }
    }

    /// The iterations that are enough, where the verdict is that it converges.
    pub fn iterations(&self, method: &Method, tolerance: f64) -> Option<f64> {
        match self.run {
            _ if self.verdict != Verdict::Converges => None,
            Some(run) => run.count.iterations().map(|count| count as f64),
            None => power_count(method, self.deciding().value, tolerance),
        }
    }

    pub fn drawback(&self, method: &Method, tolerance: f64) -> Option<Drawback> {
        let count =
            self.run.map_or(self.iterations(method, tolerance), |run| run.count.iterations().map(|n| n as f64))?;
        drawback_of(count, self.run.and_then(|run| run.exactness), tolerance)
    }

    pub fn is_good_news(&self, method: &Method, tolerance: f64) -> bool {
        self.iterations(method, tolerance).is_some() && self.drawback(method, tolerance).is_none()
    }
}
