//! The coarse schemes that the advice chooses from: one for each stability function.

use crate::advice::cost::solves;
use crate::error::Result;
use crate::input::catalogue::CATALOGUE;
use crate::study::Study;
use crate::study::schemes::Chosen;
use crate::study::session::{Session, Settings};
use std::rc::Rc;

/// The cheapest of the schemes that share a stability function, and the names of the others.
pub struct Family {
    pub chosen: Rc<Chosen>,
    /// The value of the `coarse` field that selects it.
    pub value: String,
    pub others: Vec<String>,
}

pub fn families(session: &mut Session, study: &Study, settings: &Settings) -> Result<Vec<Family>> {
    let own = [
        (settings.own().coarse.clone(), study.text("coarse").to_owned()),
        (settings.own().fine.clone(), "same".into()),
    ];
    let listed = CATALOGUE
        .iter()
        .map(|listing| Ok((session.named(listing.id)?, listing.id.to_owned())))
        .collect::<Result<Vec<_>>>()?;
    let mut families: Vec<Family> = Vec::new();
    for (chosen, value) in own.into_iter().chain(listed).filter(|(chosen, _)| !chosen.scheme.stability.is_exponential())
    {
        let value = chosen.id().map_or(value, String::from);
        match families.iter_mut().find(|family| family.chosen.scheme.stability.same_as(&chosen.scheme.stability)) {
            Some(family) if family.chosen.label == chosen.label || family.others.contains(&chosen.label) => {}
            Some(family) if solves(&chosen.scheme) < solves(&family.chosen.scheme) => {
                family.others.push(std::mem::replace(&mut family.chosen, chosen).label.clone());
                family.value = value;
            }
            Some(family) => family.others.push(chosen.label.clone()),
            None => families.push(Family { chosen, value, others: Vec::new() }),
        }
    }
    Ok(families)
}
