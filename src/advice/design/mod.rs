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
use objective::{Objective, Rational, STEP_MARGIN};
use std::sync::Arc;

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
        let mut best: Option<Design> = None;
        for (function, sampled) in search::candidates(&Objective::new(self), self.poles, progress) {
            // The factor on the whole spectrum is no less than that on the sample.
            if best.as_ref().is_none_or(|best| sampled < best.factor) {
                best = best.into_iter().chain(self.realised(&function)).min_by(|a, b| a.factor.total_cmp(&b.factor));
            }
        }
        best
    }

    /// None if the function has no tableau, or that lacks the margin of stability.
    fn realised(&self, function: &Rational) -> Option<Design> {
        let text = realisation::text(function)?;
        let Form::Tableau(symbolic) = tableau::read(&text).ok()?.form else { return None };
        let scheme = Arc::new(Scheme::from_tableau(symbolic.tableau(false).ok()?).ok()?);
        let is_stable = self.stable_up_to(&scheme) >= STEP_MARGIN / 1.1;
        is_stable.then(|| Design { factor: self.factor(&scheme), text })
    }
}
