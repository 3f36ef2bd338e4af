//! The fine steps taken in sequence, with their discretisation error and the growth of a perturbation along them.

use super::trouble::{Trouble, diagnose};
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::mgrit::nonlinear::fas::{Trajectory, distance};
use crate::mgrit::nonlinear::levels::{LevelSteps, Stepped, Tally, TimeGrid};
use crate::numeric::{lanczos::dot, random::Random};

/// The fine solution means nothing once it is this share of its size from that at half the step.
const LOST: f64 = 0.2;
/// A perturbation has this share of the solution's size, and is brought back to that after so many steps.
const PERTURBATION: f64 = 1e-7;
const RENORMALISED_EVERY: usize = 16;
/// A curve through so many points looks smooth.
pub const DRAWN_POINTS: usize = 512;

/// The sequential solution, at every `stride`th step.
pub struct Sequential {
    pub stride: usize,
    pub states: Trajectory,
    /// At the same steps, the distance from the solution at half the step. It is infinite where that has failed.
    pub errors: Vec<f64>,
    pub final_state: Vec<f64>,
    /// The largest norm of a state.
    pub peak: f64,
    pub tally: Tally,
    /// The logarithm of the factor by which a small perturbation of the initial value has grown at the end.
    pub log_growth: f64,
    /// The time from which it means nothing.
    pub lost_from: Option<f64>,
    /// Why it is of no use. If the steps failed, the states end there.
    pub trouble: Option<Trouble>,
}

fn norm(state: &[f64]) -> f64 {
    dot(state, state).sqrt()
}

/// A stride at which the states hold the C-points of all these methods, and if it can be enough points to draw.
pub fn stride_for<'a>(methods: impl IntoIterator<Item = &'a Method>, steps: usize) -> usize {
    fn divisor(a: usize, b: usize) -> usize {
        if b == 0 { a } else { divisor(b, a % b) }
    }
    let longest = methods.into_iter().flat_map(|method| [method.k(), method.window.unwrap_or(0)]).fold(0, divisor);
    let drawable = (steps / (8 * DRAWN_POINTS)).max(1)..=(steps / DRAWN_POINTS).max(1);
    drawable.rev().find(|stride| longest.is_multiple_of(*stride)).unwrap_or(longest)
}

/// A solution that starts next to the fine one, and is pulled back to it before it is far.
struct Neighbour<'a> {
    steps: LevelSteps<'a, 1>,
    state: Vec<f64>,
    gap: f64,
    log_growth: f64,
}

impl Neighbour<'_> {
    /// `direction` need have no particular length.
    fn place(&mut self, beside: &[f64], direction: &[f64], scale: f64) {
        let length = norm(direction).max(f64::MIN_POSITIVE);
        self.gap = PERTURBATION * if scale > 0.0 { scale } else { 1.0 };
        self.state = beside.iter().zip(direction).map(|(x, away)| x + self.gap * away / length).collect();
    }

    fn pull_back(&mut self, beside: &[f64], scale: f64) {
        let away: Vec<_> = self.state.iter().zip(beside).map(|(own, x)| own - x).collect();
        self.log_growth += (norm(&away) / self.gap).max(f64::EPSILON).ln();
        self.place(beside, &away, scale);
    }
}

impl Sequential {
    /// `progress` gets the share of the work that is done.
    pub fn new(grid: TimeGrid<'_>, method: &Method, stride: usize, progress: &mut dyn FnMut(f64)) -> Result<Self> {
        let (n, initial) = (grid.ode.size(), &grid.ode.initial);
        let mut own = Self {
            stride,
            states: Trajectory::zeros(n, 0),
            errors: vec![0.0],
            final_state: initial.clone(),
            peak: norm(initial),
            tally: Tally::default(),
            log_growth: 0.0,
            lost_from: None,
            trouble: None,
        };
        own.states.values.extend(initial);
        // At half the step, the mixed steps are twice as many of twice as many.
        let mixed = method.mixed.clone().map(|(scheme, count)| (scheme, 2 * count));
        let halved = Method { factors: vec![2 * method.k()], mixed, ..method.clone() };
        let mut steps =
            [LevelSteps::new(grid, method)?, LevelSteps::new(TimeGrid { h: grid.h / 2.0, ..grid }, &halved)?];
        let mut neighbour =
            Neighbour { steps: LevelSteps::new(grid, method)?, state: Vec::new(), gap: 0.0, log_growth: 0.0 };
        neighbour.place(initial, &Random(11).vector(n), own.peak);
        let outcome = own.follow(grid, &mut steps, &mut neighbour, progress);
        (own.tally, own.log_growth) = (steps[0].tallies[0], neighbour.log_growth);
        if outcome.is_err() || own.lost_from.is_some() {
            own.trouble = diagnose(grid, outcome.err(), own.peak);
        }
        Ok(own)
    }

    fn follow(
        &mut self,
        grid: TimeGrid<'_>,
        [steps, half_steps]: &mut [LevelSteps<'_, 1>; 2],
        neighbour: &mut Neighbour<'_>,
        progress: &mut dyn FnMut(f64),
    ) -> Stepped {
        let (mut finer, mut has_neighbour, mut gaps) = (Some(self.final_state.clone()), true, Vec::new());
        for step in 0..grid.steps {
            steps.march(step, 1, &mut self.final_state)?;
            let (state, size) = (&self.final_state, norm(&self.final_state));
            self.peak = self.peak.max(size);
            finer.take_if(|finer| half_steps.march(2 * step, 2, finer).is_err());
            has_neighbour = has_neighbour && neighbour.steps.march(step, 1, &mut neighbour.state).is_ok();
            if has_neighbour && ((step + 1) % RENORMALISED_EVERY == 0 || step + 1 == grid.steps) {
                neighbour.pull_back(state, size.max(1e-3 * self.peak));
            }
            let error = finer.as_ref().map_or(f64::INFINITY, |finer| distance(state, finer));
            // Each error that is larger than all before it, of which one is the first to be too large.
            gaps.extend(
                Some((error, step + 1)).filter(|_| gaps.last().is_none_or(|last: &(f64, usize)| error > 1.05 * last.0)),
            );
            if (step + 1) % self.stride == 0 {
                self.states.values.extend(state);
                self.errors.push(error);
            }
            if step % 64 == 0 {
                progress(step as f64 / grid.steps as f64);
            }
        }
        self.lost_from = gaps.iter().find(|(error, _)| *error > LOST * self.peak).map(|&(_, step)| grid.time(step));
        Ok(())
    }

    /// The state at a multiple of the stride.
    pub fn at(&self, step: usize) -> &[f64] {
        self.states.at(step / self.stride)
    }

    /// The norm of the difference from the solution at half the step, over some steps.
    pub fn discretisation_error(&self, steps: impl Iterator<Item = usize>) -> f64 {
        steps.map(|step| self.errors[step / self.stride].powi(2)).sum::<f64>().sqrt()
    }

    /// If its error goes on growing as perturbations have: the time from which it would mean nothing.
    pub fn predicted_loss(&self, grid: TimeGrid<'_>) -> f64 {
        let error = self.errors.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        grid.time(grid.steps) + (LOST * self.peak / error).ln() / self.growth_rate(grid)
    }

    /// Perturbations grow as e to this times t.
    pub fn growth_rate(&self, grid: TimeGrid<'_>) -> f64 {
        self.log_growth / (grid.h * grid.steps as f64)
    }

    /// Whether perturbations grow far more than the solution itself.
    pub fn is_sensitive(&self) -> bool {
        const SENSITIVE: f64 = 300.0;
        let early =
            (0..self.states.points().min(2)).map(|point| norm(self.states.at(point))).fold(f64::MIN_POSITIVE, f64::max);
        self.log_growth > (SENSITIVE * (self.peak / early).max(1.0)).ln()
    }
}
