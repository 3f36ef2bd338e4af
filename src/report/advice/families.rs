//! The coarse schemes that the advice chooses from: one for each stability function.

use crate::error::Result;
use crate::forecast::cost::solves;
use crate::input::catalogue::CATALOGUE;
use crate::report::session::Session;
use crate::settings::{checked::Settings, scheme::SelectedScheme};
use std::rc::Rc;

/// The cheapest of the schemes that share a stability function, and the names of the others.
pub struct Family {
    pub selected: Rc<SelectedScheme>,
    /// The value of the `coarse` field that selects it.
    pub value: String,
    pub others: Vec<String>,
}

pub fn families(session: &mut Session, settings: &Settings) -> Result<Vec<Family>> {
    let own = [
        (settings.own().coarse.clone(), settings.coarse_as_typed().to_owned()),
        (settings.own().fine.clone(), "same".into()),
    ];
    let listed = CATALOGUE
        .iter()
        .filter(|listing| !listing.is_pair() || listing.id == "ars443")
        .map(|listing| Ok((session.cache.named(listing.id)?, listing.id.to_owned())))
        .collect::<Result<Vec<_>>>()?;
    let mut families: Vec<Family> = Vec::new();
    for (selected, value) in
        own.into_iter().chain(listed).filter(|(selected, _)| !selected.scheme.stability.is_exponential())
    {
        let value = selected.id().map_or(value, String::from);
        match families.iter_mut().find(|family| family.selected.scheme.stability.same_as(&selected.scheme.stability)) {
            Some(family) if family.selected.label == selected.label || family.others.contains(&selected.label) => {}
            Some(family) if solves(&selected.scheme) < solves(&family.selected.scheme) => {
                family.others.push(std::mem::replace(&mut family.selected, selected).label.clone());
                family.value = value;
            }
            Some(family) => family.others.push(selected.label.clone()),
            None => families.push(Family { selected, value, others: Vec::new() }),
        }
    }
    Ok(families)
}
