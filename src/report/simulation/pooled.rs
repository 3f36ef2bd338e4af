//! A simulation in physical space that several workers make: one leads, one predicts, and the others take the fine steps.
//! The leader and the helpers are coroutines, so they keep their factors from one message to the next.

use super::setup::{Prediction, SimulatedRun};
use crate::error::Result;
use crate::mgrit::memory::helpers_that_fit;
use crate::mgrit::shared::{Batch, Helper, batch_length, lead};
use crate::mgrit::simulate::History;
use crate::numeric::coroutine::{self, Halt};
use crate::report::document::Report;
use crate::settings::checked::Settings;
use std::cell::Cell;
use std::convert::Infallible;

/// A run with fewer steps of one unknown in a sweep is over before the helpers have started.
const LEAST_WORK: usize = 1_000_000;

/// How many workers, beside the leader, would have work and fit in memory.
pub fn helpers(settings: &Settings) -> Result<usize> {
    let run = SimulatedRun::new(settings, true)?;
    let (method, steps) = (run.method(), run.plan.steps);
    let large = run.dynamics.as_ref().filter(|dynamics| dynamics.size().saturating_mul(steps) >= LEAST_WORK);
    Ok(large.map_or(0, |dynamics| {
        let batches = (steps / method.k()).div_ceil(batch_length(method, dynamics));
        helpers_that_fit(method, dynamics, steps).min(batches + 1)
    }))
}

/// The batches of a sweep, and the report so far if a cycle has ended since the last.
pub type SweepRequest = (Vec<Batch>, Option<Report>);

/// Starts the run.
pub fn leader(settings: Settings) -> Halt<SweepRequest, Vec<Batch>, Result<History>> {
    coroutine::start(async move |asker| {
        let (run, news) = (SimulatedRun::new(&settings, true)?, Cell::new(None));
        let Some(dynamics) = &run.dynamics else { return run.run(&mut |_| {}) };
        let send = async |batches| asker.ask((batches, news.take())).await;
        lead(run.method(), dynamics, run.plan, send, &mut |history| news.set(Some(run.so_far(history)))).await
    })
}

/// Starts a helper on its first batch. It asks for the next by handing back the last, and ends only on an error.
pub fn helper(settings: Settings, mut batch: Batch) -> Halt<Batch, Batch, Result<Infallible>> {
    coroutine::start(async move |asker| {
        let (plan, dynamics) = (SimulatedRun::new(&settings, true)?.plan, settings.problem.dynamics()?);
        let mut helper = Helper::new(settings.focused(), &dynamics, plan)?;
        loop {
            helper.step(&mut batch);
            batch = asker.ask(batch).await;
        }
    })
}

pub fn prediction(settings: &Settings) -> Result<Prediction> {
    Ok(SimulatedRun::new(settings, true)?.predict(true))
}
