//! The fields that stand for others: the final time for h or the steps, the levels for a hierarchy of factors, and
//! a variable for a file.

use super::data::chosen_variables;
use super::model;
use super::values::MAX_STEPS;
use crate::error::Result;
use crate::input::catalogue::EXACT;
use crate::numeric::format::{counted, lossless, significant};
use crate::problem::aliases::NestedMeshes;
use crate::study::fields::PASTED;
use crate::study::{Study, fields::Key};
use std::borrow::Cow;

/// For the simulator, the advice and `--levels all`, which need a number.
pub const DEFAULT_STEPS: usize = 4096;
const MAX_LEVELS: usize = 31;
/// A final time that is this close to a whole number of steps is taken to be one.
const ROUNDING: f64 = 1e-6;

impl Study {
    /// The same study with h and the steps in place of the final time, and a note if a step had to be added.
    pub(super) fn with_time_written_out(&self) -> Result<(Cow<'_, Self>, Option<String>)> {
        let Some(end) = self.optional(Key::FinalTime, |key| self.positive(key))? else {
            return Ok((Cow::Borrowed(self), None));
        };
        let leaves_step_open = ["", Key::Dt.default_value()].contains(&self.peek(Key::Dt));
        let (dt, steps) = match self.steps()? {
            Some(steps) if leaves_step_open => {
                // A blank h is an answer, and so is one that agrees.
                if self.peek(Key::Dt).is_empty() || end == steps as f64 {
                    self.usage.note_read(Key::Dt);
                }
                (end / steps as f64, steps as f64)
            }
            given => {
                let dt = self.positive(Key::Dt)?;
                let steps = (end / dt - ROUNDING).ceil().max(1.0);
                if given.is_some_and(|given| given as f64 != steps) {
                    return Err(Key::FinalTime.error(format!(
                        "h times the steps is {}, not {}: leave one of the three blank",
                        significant(dt * given.unwrap_or(0) as f64, 6),
                        significant(end, 6)
                    )));
                }
                (dt, steps)
            }
        };
        if steps > MAX_STEPS as f64 {
            return Err(
                Key::FinalTime.error(format!("that is {} steps, and {MAX_STEPS} is the limit", significant(steps, 3)))
            );
        }
        let note = (steps - end / dt > ROUNDING).then(|| {
            format!("T is no whole number of steps: {steps} steps end at t = {}.", significant(dt * steps, 6))
        });
        let changes = [(Key::FinalTime, String::new()), (Key::Dt, lossless(dt)), (Key::Steps, steps.to_string())];
        Ok((Cow::Owned(self.with(&changes)), note))
    }

    /// The same study with every factor of its hierarchies in `k`. All levels are as many as leave the last two steps.
    pub(super) fn with_levels_written_out(&self) -> Result<Cow<'_, Self>> {
        let levels = match self.text(Key::Levels) {
            "" => return Ok(Cow::Borrowed(self)),
            word if word.eq_ignore_ascii_case("all") => None,
            _ => Some(self.whole(Key::Levels, 2, MAX_LEVELS)?),
        };
        let steps = self.steps()?.unwrap_or(DEFAULT_STEPS);
        let at_once = self.unread().window()?.map_or(steps, |window| window.min(steps));
        let mut hierarchies = self.hierarchies()?;
        for factors in &mut hierarchies {
            if levels.is_some_and(|levels| factors.len() >= levels) {
                return Err(
                    Key::Levels.error(format!("the coarsening factors already make {} levels", factors.len() + 1))
                );
            }
            let last = factors[factors.len() - 1];
            let has_room = |factors: &[usize]| match levels {
                Some(levels) => factors.len() + 1 < levels,
                None => 2.0 * factors.iter().chain([&last]).map(|&k| k as f64).product::<f64>() <= at_once as f64,
            };
            while has_room(factors) {
                factors.push(last);
            }
        }
        let written = |factors: &Vec<usize>| factors.iter().map(usize::to_string).collect::<Vec<_>>().join("x");
        let mut changes =
            vec![(Key::Levels, String::new()), (Key::K, hierarchies.iter().map(written).collect::<Vec<_>>().join(","))];
        changes.extend(hierarchies.iter().any(|factors| factors.len() > 1).then(|| (Key::Steps, steps.to_string())));
        Ok(Cow::Owned(self.with(&changes)))
    }

    /// The same study with a factor of the mesh for each coarsening of its deepest hierarchy. The last is repeated, for as long
    /// as the mesh can be halved.
    pub(super) fn with_meshes_written_out(&self) -> Result<Cow<'_, Self>> {
        let mut factors = self.mesh_factors()?;
        let Some(model) = model::selected(&self.unread())?.filter(|_| factors.contains(&2)) else {
            return Ok(Cow::Borrowed(self));
        };
        let depth = self.with_levels_written_out()?.hierarchies()?.iter().map(Vec::len).max().unwrap_or(1);
        if factors.len() > depth {
            let message = format!("there are {} factors, and k has {}", factors.len(), counted(depth, "coarsening"));
            return Err(Key::SpaceCoarsening.error(message));
        }
        let last = factors[factors.len() - 1];
        while factors.len() < depth {
            let has_room =
                factors.iter().filter(|&&factor| factor == 2).count() < NestedMeshes::most_halvings(model.mesh);
            factors.push(if has_room { last } else { 1 });
        }
        let written = factors.iter().map(usize::to_string).collect::<Vec<_>>().join("x");
        Ok(Cow::Owned(self.with(&[(Key::SpaceCoarsening, written)])))
    }

    /// The study that a coarse scheme is designed for: the plain method, without pinned pairs. The exact exponential is no
    /// coarse scheme, so a design for it is held against backward Euler.
    pub(crate) fn for_design(&self) -> Self {
        let lacks_one = self.peek(Key::Fine) == EXACT && self.peek(Key::Coarse) == Key::Coarse.default_value();
        let plain =
            [Key::Theta, Key::CWeight, Key::CorrectionWeight, Key::CoarseSteps, Key::Cycle, Key::Levels, Key::Compare];
        let changes = plain
            .into_iter()
            .filter(|&key| self.peek(key) != key.default_value())
            .map(|key| (key, key.default_value()));
        self.with(&changes.chain(lacks_one.then_some((Key::Coarse, "backward-euler"))).collect::<Vec<_>>())
    }

    /// The same study with the file of the problem in each field that has a variable chosen for it, and no file of its own.
    pub(super) fn with_shared_file(&self) -> Self {
        let (looked_at, mut changes) = (self.unread(), Vec::new());
        for (field, _) in chosen_variables(&looked_at).filter(|_| self.peek(Key::Spectrum) == PASTED) {
            let Some((key, text)) = Key::named(field).ok().and_then(|key| Some((key, key.pasted_text()?))) else {
                continue;
            };
            if [PASTED, key.default_value()].contains(&self.peek(key)) && self.peek(text).trim().is_empty() {
                changes.extend([(key, PASTED), (text, self.peek(Key::SpectrumText))]);
            }
        }
        self.with(&changes)
    }
}
