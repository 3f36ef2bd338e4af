//! The runs of the advice that depend on no other, so that a pool of workers can make them beforehand.
//!
//! An errand is a place in their list, which every worker finds from the study alone. The advice then goes its usual way,
//! and takes a run that is ready in place of making it. So it does not depend on which errands were done, or by whom.

use super::families::families;
use super::rows::Adviser;
use super::setup::{by_kind, confirmer, goal, space};
use crate::advice::confirm::{Confirmer, ReadyRuns, run_name};
use crate::advice::{candidate::Candidate, own_scheme, space::Space};
use crate::error::Result;
use crate::forecast::measured::runs_at_once;
use crate::numeric::threads::Share;
use crate::report::session::{NamedRun, Session};
use crate::settings::checked::{Extra, Settings};

/// The list has the first rows of the search, then the study's own method, and then its schemes with each k.
struct Errands<'a> {
    confirmer: Confirmer<'a>,
    searched: Space,
    own: Candidate,
    scanned: Vec<Candidate>,
}

/// None where the study gets no search.
fn with_errands<T>(
    session: &mut Session,
    settings: &Settings,
    work: impl FnOnce(Errands<'_>) -> T,
) -> Result<Option<T>> {
    if settings.shows(Extra::Design) || !settings.focused().is_consistent() {
        return Ok(None);
    }
    let goal = goal(settings)?;
    let Some(confirmer) = confirmer(settings, &goal, ReadyRuns::new())? else { return Ok(None) };
    let space = space(&Adviser { settings, goal: &goal, families: families(session, settings, &goal)? });
    let scanned = own_scheme::candidates(&space, &settings.own().methods[..settings.relaxations], 0, &confirmer);
    let [searched, _] = by_kind(settings, &space);
    Ok(Some(work(Errands { confirmer, searched, own: Candidate::new(goal.base.clone(), 0, &goal), scanned })))
}

/// The places of the errands that are not yet done, and how many of them fit in memory side by side.
pub fn waiting(session: &mut Session, settings: &Settings) -> Result<(Vec<usize>, usize)> {
    let sizes = with_errands(session, settings, |Errands { confirmer, own, scanned, .. }| {
        let methods = scanned.iter().chain([&own]).map(|candidate| &candidate.method);
        (confirmer.batch_size(0) + 1 + scanned.len(), runs_at_once(methods, confirmer.system, confirmer.goal.steps))
    })?;
    let ((count, at_once), done) = (sizes.unwrap_or((0, 1)), session.errands(settings));
    Ok(((0..count).filter(|&place| done.iter().all(|errand| errand.0 != place)).collect(), at_once))
}

/// None if the search has fewer rows, or the run cannot be made. What that means is for the advice to say.
pub fn run(session: &mut Session, settings: &Settings, place: usize, progress: Share<'_>) -> Result<Option<NamedRun>> {
    let run = with_errands(session, settings, |Errands { confirmer, searched, own, scanned }| {
        let most = confirmer.goal.max_iterations;
        let (candidate, budget) = match place.checked_sub(confirmer.batch_size(0)) {
            None => (confirmer.searched(&searched, &[], &mut |_, _| {}).into_iter().nth(place)?, most),
            Some(0) => (own, usize::MAX),
            Some(later) => (scanned.into_iter().nth(later - 1)?, most),
        };
        Some((run_name(&candidate, budget), confirmer.run(&candidate, budget, progress).ok()?))
    })?;
    Ok(run.flatten())
}
