//! A run in physical space whose fine steps are taken by helpers, which share no memory with it or with each other.
//!
//! The run stops at each sweep of the finest level, and hands out its slices in batches. A batch has whole bundles, cut as
//! the run alone would cut them, so no digit depends on the helpers.

use super::memory::check_memory_in_space;
use super::method::Method;
use super::physical::Physical;
use super::simulate::{History, Plan, forcing, iterate_with, rough_start, step_in_turns};
use super::stepper::SimulatedStepper;
use crate::error::Result;
use crate::numeric::bundle::BUNDLE;
use crate::problem::dynamics::Dynamics;

/// A batch has at least so many steps of one unknown. They take some milliseconds, and so outweigh sending it.
const LEAST_WORK: usize = 500_000;

/// Slices that follow one another. It is one list of numbers, which a browser can hand over without a copy: the fine step at
/// which the window begins, the C-point of the first slice, and the state at the start of each. It comes back with their ends.
pub type Batch = Vec<f64>;
const HEADER: usize = 2;

/// The slices in a full batch.
pub fn batch_length(method: &Method, dynamics: &Dynamics) -> usize {
    LEAST_WORK.div_ceil(method.k() * dynamics.size()).next_multiple_of(BUNDLE)
}

/// `simulate::in_space`. `send` returns the batches, in their order, once each has been through a `Helper`.
pub async fn lead(
    method: &Method,
    dynamics: &Dynamics,
    plan: Plan,
    send: impl AsyncFn(Vec<Batch>) -> Vec<Batch>,
    progress: &mut dyn FnMut(&History),
) -> Result<History> {
    check_memory_in_space(method, dynamics, plan.steps)?;
    let (stepper, length) = (Physical::new(method, dynamics, forcing(dynamics, plan))?, batch_length(method, dynamics));
    let sweep = async |stepper: &mut Physical<'_>, from: usize, states: &mut [Vec<f64>]| {
        let pack = |(states, from): (&mut [Vec<f64>], usize)| {
            let mut batch = Vec::with_capacity(HEADER + states.len() * dynamics.size());
            batch.extend([stepper.window_start() as f64, from as f64]);
            // The states are given up while they are away, so that the run needs no more memory than alone.
            states.iter_mut().for_each(|state| batch.extend(std::mem::take(state)));
            batch
        };
        let batches = send(states.chunks_mut(length).zip((from..).step_by(length)).map(pack).collect()).await;
        for (states, batch) in states.chunks_mut(length).zip(batches) {
            states.iter_mut().zip(batch[HEADER..].chunks(dynamics.size())).for_each(|(state, end)| *state = end.into());
        }
    };
    iterate_with(method, vec![stepper], &rough_start, plan, sweep, progress).await
}

/// Takes the fine steps of the run that has the same arguments.
pub struct Helper<'a>(Physical<'a>);

impl<'a> Helper<'a> {
    pub fn new(method: &Method, dynamics: &'a Dynamics, plan: Plan) -> Result<Self> {
        Physical::of_finest_level(method, dynamics, forcing(dynamics, plan)).map(Self)
    }

    pub fn step(&mut self, batch: &mut Batch) {
        let Some((&mut [window, from], numbers)) = batch.split_first_chunk_mut::<HEADER>() else { return };
        let unknowns = self.0.unknowns();
        let mut states: Vec<_> = numbers.chunks_exact(unknowns).map(Vec::from).collect();
        self.0.start_at(window as usize);
        step_in_turns(&mut self.0, from as usize, &mut states);
        numbers.chunks_exact_mut(unknowns).zip(states).for_each(|(start, end)| start.copy_from_slice(&end));
    }
}
