//! The one-click mends beside a bad verdict on an equation.

use super::session::EquationSession;
use crate::advice::equation::mends::mends;
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::report::verdict::mends::{Mends, damping_schemes};
use crate::settings::equation::EquationSettings;

/// Whoever steps a split equation with a pair cannot solve with its explicit part.
pub fn needs_pairs(settings: &EquationSettings) -> bool {
    settings.problem.ode.parts.is_some() && settings.own().schemes().any(|selected| selected.scheme.explicit.is_some())
}

/// For the method that the verdict is about, unless it is good news or no method could help.
pub fn find(session: &mut EquationSession<'_>, settings: &EquationSettings) -> Result<Option<Mends>> {
    let (runs, tolerance) = (session.runs(settings, &mut |_| {})?, settings.tolerance()?);
    let failing = &runs.own()[runs.subject(settings)?];
    if failing.is_good_news(tolerance) || matches!(failing.verdict(), Verdict::BlowsUp | Verdict::Inconsistent) {
        return Ok(None);
    }
    let damping = damping_schemes(session.cache, needs_pairs(settings))?;
    let schemes: Vec<_> = damping.iter().map(|selected| selected.scheme.clone()).collect();
    Ok(Some(Mends::new(mends(settings.grid(), failing, &schemes, tolerance), &failing.method, settings, &damping)))
}
