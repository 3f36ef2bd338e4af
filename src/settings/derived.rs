//! The fields that stand for others: the final time for h or the steps, and the levels for a hierarchy of factors.

use super::values::MAX_STEPS;
use crate::error::Result;
use crate::input::catalogue::EXACT;
use crate::numeric::format::{lossless, significant};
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
        let leaves_step_open = ["", Key::Dt.default_value()].contains(&self.text(Key::Dt));
        let (dt, steps) = match self.steps()? {
            Some(steps) if leaves_step_open => (end / steps as f64, steps as f64),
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
                None => 2.0 * factors.iter().chain([&last]).map(|&k| k as f64).product::<f64>() <= steps as f64,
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

    /// The exact exponential is no coarse scheme, so a design for it is held against backward Euler.
    pub(crate) fn with_a_coarse_scheme(&self) -> Self {
        let lacks_one = self.text(Key::Fine) == EXACT && self.text(Key::Coarse) == Key::Coarse.default_value();
        self.with(&Vec::from_iter(lacks_one.then_some((Key::Coarse, "backward-euler"))))
    }
}
