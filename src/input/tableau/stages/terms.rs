//! The values of stage formulas. With h = 1 each is a linear combination of terms, and some of those are the slopes.

use crate::error::Place;
use std::collections::{BTreeMap, BTreeSet};

/// The term that is the number 1.
pub const ONE: usize = 0;
/// The shares of y in a stage of Shu and Osher's form sum to 1 only as far as they are printed.
const SAME_SHARE: f64 = 1e-6;

/// What is not linear in anything else: a call, a product, or a symbol without a value, which has no arguments.
#[derive(Default)]
pub struct OpaqueTerm {
    pub name: String,
    pub arguments: Vec<Combination>,
    /// Where a symbol is first used.
    pub symbol_at: Option<Place>,
}

impl OpaqueTerm {
    pub fn is_call(&self) -> bool {
        !self.arguments.is_empty() && self.name.starts_with(|c: char| c.is_alphabetic() || c == '_')
    }
}

/// A linear combination of terms.
#[derive(Clone, Default)]
pub struct Combination {
    /// By the number of each term. None is zero.
    pub shares: BTreeMap<usize, f64>,
    /// Which of the text's constants went into it.
    pub sources: BTreeSet<usize>,
}

impl Combination {
    pub fn of(term: usize) -> Self {
        Self { shares: [(term, 1.0)].into(), sources: BTreeSet::new() }
    }

    pub fn constant(&self) -> Option<f64> {
        self.shares.keys().all(|&term| term == ONE).then(|| self.share(ONE))
    }

    pub fn share(&self, term: usize) -> f64 {
        self.shares.get(&term).copied().unwrap_or(0.0)
    }

    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        other.shares.iter().for_each(|(&term, share)| *self.shares.entry(term).or_default() += factor * share);
        self.shares.retain(|_, share| *share != 0.0);
        self.sources.extend(&other.sources);
        self
    }

    /// None unless that is linear.
    pub fn times(&self, divides: bool, factor: &Self) -> Option<Self> {
        let (number, other) = match (self.constant(), factor.constant()) {
            (_, Some(number)) => (if divides { 1.0 / number } else { number }, self),
            (number, None) => (number.filter(|_| !divides)?, factor),
        };
        let sources = &self.sources | &factor.sources;
        number.is_finite().then(|| Self { sources, ..Self::default() }.plus(number, other))
    }

    /// What this adds to `start`, if that is other terms alone.
    pub fn beyond(&self, start: &Self) -> Option<Self> {
        let is_same = |&term: &usize| (self.share(term) - start.share(term)).abs() < SAME_SHARE;
        let mut rest = start.shares.keys().chain([&ONE]).all(is_same).then(|| self.clone())?;
        rest.shares.retain(|term, _| *term != ONE && !start.shares.contains_key(term));
        Some(rest)
    }
}
