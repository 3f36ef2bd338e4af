//! From a study to what its advice searches: the goal, the space of methods, and the means to confirm a row.

use super::{answers::has_coupled_stages, rows::Adviser};
use crate::advice::{
    candidate::Goal,
    confirm::{Confirmer, ReadyRuns},
    search,
    space::Space,
};
use crate::bounds::powers::Subsystem;
use crate::error::{Error, Result};
use crate::forecast::{answer::Basis, blocks, run::Setup};
use crate::mgrit::method::Method;
use crate::settings::checked::{Filters, Settings};

pub fn goal(settings: &Settings) -> Result<Goal<'_>> {
    let (steps, machine, tolerance) = (settings.all_steps_or_default(), settings.machine()?, settings.tolerance()?);
    if !(2..=search::MAX_STEPS).contains(&steps) {
        let message =
            format!("advice needs from 2 to {} steps: for a longer run, ask about one window of it", search::MAX_STEPS);
        return Err(Error::of("steps", message));
    }
    if tolerance < 1e-15 {
        return Err(Error::of("tol", "no iteration gets below 1e-15 in double precision"));
    }
    let modes = match settings.problem.system.blocks() {
        Some(all) => blocks::sample(settings.focused(), all, steps).into_iter().map(Subsystem::Block).collect(),
        None => settings.problem.system.screening_modes(steps).into_iter().map(Subsystem::Mode).collect(),
    };
    Ok(Goal { base: settings.focused(), modes, steps, tolerance, max_iterations: settings.max_iterations()?, machine })
}

/// The usual choices, and the study's own hierarchies and relaxations, as far as the problem allows them.
pub fn space(adviser: &Adviser<'_>) -> Space {
    let Goal { base, steps, machine, .. } = *adviser.goal;
    let schemes = adviser.families.iter().map(|family| family.selected.scheme.clone()).collect();
    let mut space = Space::usual(schemes, steps, machine.processors);
    space.hierarchies.retain(|factors| factors.len() == 1 || base.space.is_none());
    let fits = |method: &&Method| method.check_steps(steps).is_ok() && steps / method.k() <= 1 << 15;
    adviser.settings.own().methods.iter().filter(fits).take(32).for_each(|method| space.include(method));
    space
}

/// The space with the familiar coarse schemes alone, and with those alone that need a new kind of solver.
pub fn by_kind(settings: &Settings, space: &Space) -> [Space; 2] {
    // Whoever has coupled stages in the fine scheme has the solver for them.
    let is_new_kind = |i: &usize| {
        has_coupled_stages(&space.coarse[*i]) && !settings.own().schemes().any(|own| has_coupled_stages(&own.scheme))
    };
    let (new_kind, familiar) = (0..space.coarse.len()).partition(is_new_kind);
    [new_kind, familiar].map(|excluded| Space { excluded, ..space.clone() })
}

pub fn filtered(mut space: Space, filters: Filters) -> Space {
    space.hierarchies.retain(|factors| factors.len() == 1 || !filters.two_levels);
    space.relaxations.retain(|&(sweeps, _)| sweeps == 0 || !filters.f_relaxation);
    space.excluded.extend((1..space.coarse.len()).filter(|_| filters.own_scheme));
    space
}

/// None if the fine steps are unstable.
pub fn confirmer<'a>(settings: &'a Settings, goal: &'a Goal<'a>, ready: ReadyRuns) -> Result<Option<Confirmer<'a>>> {
    // Only the fine steps matter, so the study's own k need not fit the steps.
    let k = goal.base.k().min(goal.steps);
    let mixed = goal.base.mixed.clone().map(|(scheme, count)| (scheme, count.min(k)));
    let (method, system) = (Method { factors: vec![k], mixed, ..goal.base.clone() }, &settings.problem.system);
    let setup = Setup::new(&method, system, goal.steps)?;
    let (solution_growth, instability) = setup.fine_growth()?;
    Ok(instability.is_none().then(|| Confirmer {
        goal,
        system,
        solution_growth,
        has_measured: (setup.basis() == Basis::Measured).into(),
        ready,
    }))
}
