//! The coarse schemes that the advice chooses from: one for each stability function.

use crate::advice::candidate::Goal;
use crate::advice::design::brief::{Brief, Poles};
use crate::error::Result;
use crate::forecast::cost::solves;
use crate::input::catalogue::CATALOGUE;
use crate::mgrit::method::Method;
use crate::report::session::Session;
use crate::scheme::Scheme;
use crate::settings::{checked::Settings, scheme::SelectedScheme};
use std::sync::Arc;

/// The schemes that are designed for the ranking: their solves, their poles, and the sweeps that they are meant for.
const DESIGNED: [(usize, Poles, usize); 5] = [
    (1, Poles::Repeated, 0),
    (2, Poles::Repeated, 0),
    (1, Poles::Repeated, 1),
    (2, Poles::Repeated, 1),
    (2, Poles::Any, 0),
];

/// The cheapest of the schemes that share a stability function, and the names of the others.
pub struct Family {
    pub selected: Arc<SelectedScheme>,
    /// The value of the `coarse` field that selects it. For a designed scheme that is its tableau.
    pub value: String,
    pub others: Vec<String>,
    pub is_designed: bool,
}

/// Designed for one interval on each processor, which is where the fastest methods are.
fn designed(settings: &Settings, goal: &Goal<'_>) -> Vec<String> {
    let k = if goal.base.mixed.is_some() { goal.base.k() } else { goal.steps.div_ceil(goal.machine.processors).max(2) };
    let (system, base) = (&settings.problem.system, Method { factors: vec![k], ..goal.base.clone() });
    let spectrum = system.stand_in_modes();
    let design = |(solves, poles, sweeps)| {
        Brief::new(&base.plain(sweeps), &spectrum, Some(goal.steps), solves, poles).design(&mut |_| {})
    };
    DESIGNED
        .into_iter()
        .filter(|_| system.has_one_operator() && 8 * k <= goal.steps)
        .filter_map(design)
        .map(|design| design.text)
        .collect()
}

/// The study's own coarse scheme comes first.
pub fn families(session: &mut Session, settings: &Settings, goal: &Goal<'_>) -> Result<Vec<Family>> {
    let (pair, system) = (settings.own(), &settings.problem.system);
    let mut offered = vec![
        (pair.coarse.clone(), settings.coarse_as_typed().to_owned(), false),
        (pair.fine.clone(), "same".into(), false),
    ];
    // Whoever steps with a pair cannot solve with the explicit part.
    let needs_pairs = system.is_split() && pair.fine.scheme.explicit.is_some();
    for listing in CATALOGUE.iter() {
        let selected = session.cache.named(listing.id)?;
        let fits = if listing.is_pair() {
            system.is_split() || !selected.asks_for_splitting()
        } else {
            !needs_pairs || selected.scheme.linear_solves() == 0
        };
        offered.extend(fits.then(|| (selected, listing.id.to_owned(), false)));
    }
    for text in designed(settings, goal) {
        offered.push((session.cache.pasted(&text)?, text, true));
    }
    let is_alike = |a: &Scheme, b: &Scheme| {
        let has_other_halves = system.is_split()
            && a.explicit.as_ref().map(|half| &half.tableau) != b.explicit.as_ref().map(|half| &half.tableau);
        a.stability.same_as(&b.stability) && !has_other_halves
    };
    let mut families: Vec<Family> = Vec::new();
    for (selected, value, is_designed) in
        offered.into_iter().filter(|(selected, ..)| !selected.scheme.stability.is_exponential())
    {
        let value = selected.id().map_or(value, String::from);
        match families
            .iter()
            .position(|family| is_alike(&family.selected.scheme, &selected.scheme))
            .map(|i| (i, &mut families[i]))
        {
            Some((_, family)) if family.selected.label == selected.label || family.others.contains(&selected.label) => {
            }
            Some((1.., family)) if solves(&selected.scheme) < solves(&family.selected.scheme) => {
                family.others.push(std::mem::replace(&mut family.selected, selected).label.clone());
                family.value = value;
            }
            Some((i, family)) if i > 0 || solves(&selected.scheme) >= solves(&family.selected.scheme) => {
                family.others.push(selected.label.clone())
            }
            _ => families.push(Family { selected, value, others: Vec::new(), is_designed }),
        }
    }
    Ok(families)
}
