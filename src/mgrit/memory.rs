//! What a run needs in memory, estimated before it starts.

use super::method::Method;
use super::physical::{bundle_bytes, bytes_of_bundle};
use crate::error::{Error, Result};
use crate::numeric::format::significant;
use crate::problem::dynamics::Dynamics;
use crate::problem::{Operator, factor::fill};
use crate::scheme::Scheme;

const MEMORY_LIMIT: f64 = (1u64 << 30) as f64;

/// The largest of `steps`, half of them, a quarter and so on, at which a run needs no more `bytes` than the limit.
fn steps_that_fit(method: &Method, steps: usize, bytes: impl Fn(usize) -> f64) -> Option<usize> {
    let shorter = std::iter::successors(Some(steps), |&steps| Some(steps / 2));
    shorter
        .take_while(|&shorter| shorter == steps || method.check_steps(shorter).is_ok())
        .find(|&steps| bytes(steps) <= MEMORY_LIMIT)
}

/// The refusal offers a run that fits.
pub fn check_memory(method: &Method, steps: usize, bytes: impl Fn(usize) -> f64) -> Result<()> {
    let fitting = steps_that_fit(method, steps, &bytes);
    if fitting == Some(steps) {
        return Ok(());
    }
    let needed = significant(bytes(steps) / MEMORY_LIMIT, 3);
    let message = format!(
        "this run needs about {needed} GiB of memory, and 1 GiB is the limit: use fewer steps, a larger k, or fewer unknowns"
    );
    let offers = Vec::from_iter(fitting.map(|steps| (format!("Take {steps} steps"), "steps", steps.to_string())));
    Err(Error { offers, ..Error::of("steps", message) })
}

/// The entries of all the factors, in units of those of one M + hK.
fn factor_count(method: &Method) -> f64 {
    let count = |scheme: &Scheme| {
        scheme.stepping_tableau().map_or(0, |tableau| match tableau.structure() {
            "fully implicit" => tableau.stages().pow(2),
            "DIRK" => tableau.stages(),
            _ => 2,
        })
    };
    (method.fine_parts().map(|(scheme, _)| count(scheme)).sum::<usize>() + method.factors.len() * count(&method.coarse))
        as f64
}

/// The bytes that the factorisations of all levels take. L and U each have the entries of a Cholesky factor, or twice as
/// many with pivoting. Without it they are held twice while they are made.
fn factor_bytes(method: &Method, operator: &Operator) -> f64 {
    48.0 * factor_count(method) * fill(&operator.whole().stiffness.plus(&operator.mass_or_identity()))
}

/// The bytes of a run in physical space that holds so many `states` for so many steps.
fn bytes_in_space(method: &Method, dynamics: &Dynamics, states: fn(&Method, usize) -> f64) -> impl Fn(usize) -> f64 {
    let factors = dynamics.operator().map_or(0.0, |operator| factor_bytes(method, operator));
    move |steps| bytes_of_states(method, dynamics, states(method, steps), steps) + factors
}

/// With the bundles that they are stepped in.
fn bytes_of_states(method: &Method, dynamics: &Dynamics, states: f64, steps: usize) -> f64 {
    states * (8 * dynamics.size() + 40) as f64 + bundle_bytes(method, dynamics, steps)
}

/// Refuses cycles in physical space whose states or factorisations are too large.
pub fn check_memory_of_cycles(method: &Method, dynamics: &Dynamics, steps: usize) -> Result<()> {
    check_memory(method, steps, bytes_in_space(method, dynamics, cycle_states))
}

/// How many runs of cycles in physical space fit in memory side by side, if each is as large as this one.
pub fn runs_that_fit(method: &Method, dynamics: &Dynamics, steps: usize) -> usize {
    ((MEMORY_LIMIT / bytes_in_space(method, dynamics, cycle_states)(steps)) as usize).max(1)
}

/// How many workers fit beside a whole simulation. One may run cycles of its own, for the prediction. The others have factors
/// and a bundle, and between them the states of a sweep.
pub fn helpers_that_fit(method: &Method, dynamics: &Dynamics, steps: usize) -> usize {
    let held = all_states(method, steps) + cycle_states(method, steps) + states(method, steps).0;
    let factors = dynamics.operator().map_or(0.0, |operator| factor_bytes(method, operator));
    let left = MEMORY_LIMIT - bytes_of_states(method, dynamics, held, steps) - factors;
    (left / (factors + bytes_of_bundle(method, dynamics))) as usize
}

/// Refuses a whole simulation in the same way.
pub fn check_memory_in_space(method: &Method, dynamics: &Dynamics, steps: usize) -> Result<()> {
    check_memory(method, steps, bytes_in_space(method, dynamics, all_states))
}

/// The most steps, up to these, that a simulation in physical space has the memory for.
pub fn steps_in_space(method: &Method, dynamics: &Dynamics, steps: usize) -> Option<usize> {
    steps_that_fit(method, steps, bytes_in_space(method, dynamics, all_states))
}

/// How many states a cycle holds: the C-points and the residuals of every level.
fn cycle_states(method: &Method, steps: usize) -> f64 {
    method.spans().map(|span| 2.0 * (steps as f64 / span + 1.0)).sum()
}

/// How many states each block has, which are its iterate, and how many the blocks share: the
/// sequential solution and the cycle's own.
fn states(method: &Method, steps: usize) -> (f64, f64) {
    let points = (steps / method.k() + 1) as f64;
    (points, points + cycle_states(method, steps))
}

fn all_states(method: &Method, steps: usize) -> f64 {
    let (own, shared) = states(method, steps);
    own + shared
}

/// Refuses a run with too many groups of unknowns, whose states have so many bytes.
pub fn check_memory_of_groups(method: &Method, steps: usize, groups: usize, bytes: usize) -> Result<()> {
    check_memory(method, steps, |steps| {
        let (own, shared) = states(method, steps);
        ((own + method.factors.len() as f64 + 8.0) * groups as f64 + shared) * bytes as f64
    })
}
