//! A coarse scheme designed to order: the stability function with the least factor, for a given number of solves.
//!
//! `objective` is the factor on a sample of the spectrum, `search` minimises it, and `realisation` makes a tableau of the
//! result. The factor that is reported is that of the tableau's printed digits, by the same code as the verdict.

pub mod brief;
mod objective;
pub mod realisation;
mod search;

use crate::input::tableau::{self, Form};
use crate::scheme::Scheme;
use brief::Brief;
use objective::{Objective, STEP_MARGIN};
use std::rc::Rc;

/// The best scheme that was found.
pub struct Design {
    /// Its tableau as plain text.
    pub text: String,
    /// Of the scheme as it reads back from the text.
    pub factor: f64,
}

impl Brief<'_> {
    /// None if no function is stable on the spectrum. `progress` gets the share of the work that is done.
    pub fn design(&self, progress: &mut dyn FnMut(f64)) -> Option<Design> {
        let found = search::candidates(&Objective::new(self), self.poles, progress);
        let realised = found.into_iter().filter_map(|function| {
            let text = realisation::text(&function)?;
            let Form::Tableau(symbolic) = tableau::read(&text).ok()?.form else { return None };
            let scheme = Rc::new(Scheme::from_tableau(symbolic.tableau(false).ok()?).ok()?);
            let is_stable = self.stable_up_to(&scheme) >= STEP_MARGIN / 1.1;
            is_stable.then(|| Design { factor: self.factor(&scheme), text })
        });
        realised.min_by(|a, b| a.factor.total_cmp(&b.factor))
    }
}
