//! A system of equations as it has been read: first order in time, with every symbol known.

use super::term::{Builtin, MAX_DEPTH, Term, TermKind, constant_named, too_deep};
use crate::error::{Error, Place, Result, quoted};
use std::collections::BTreeMap;

/// What holds at one end of the interval.
#[derive(Clone, Debug)]
pub enum Boundary {
    /// Nothing is given, which is right as long as no difference reaches past the end.
    Open,
    /// The value.
    Dirichlet(Term),
    /// The first derivative in space.
    Neumann(Term),
}

/// One unknown function. An equation of second order has two: x, and x′.
#[derive(Clone, Debug)]
pub struct UnknownField {
    pub name: String,
    /// Its time derivative, as the part that an IMEX pair steps implicitly and the part that it steps explicitly.
    pub rate: Term,
    pub explicit_rate: Option<Term>,
    pub initial: Term,
    pub ends: [Boundary; 2],
}

/// The interval in space, and its mesh.
#[derive(Clone, Debug)]
pub struct SpaceInterval {
    pub variable: String,
    pub ends: [f64; 2],
    pub cells: usize,
    pub is_periodic: bool,
}

/// A name for a formula.
#[derive(Clone, Debug)]
pub struct NamedTerm {
    pub name: String,
    pub term: Term,
}

/// What a text says.
#[derive(Clone, Debug, Default)]
pub struct EquationSystem {
    pub fields: Vec<UnknownField>,
    /// Those that are used, each after those that it uses.
    pub definitions: Vec<NamedTerm>,
    pub space: Option<SpaceInterval>,
    /// The time of the initial values.
    pub start: f64,
    /// The length of the run and its steps, where the text gives them.
    pub duration: Option<f64>,
    pub steps: Option<usize>,
    /// The two sides of each equation, as they were written.
    pub written: Vec<[Term; 2]>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl UnknownField {
    /// Parts the rate by its `explicit(…)`.
    pub fn new(name: String, rate: &Term, initial: Term, ends: [Boundary; 2]) -> Result<Self> {
        let marked = |term: &Term| {
            if let TermKind::Call(Builtin::Explicit, inner) = &term.kind { inner.first().cloned() } else { None }
        };
        let parts = rate
            .split(&marked)
            .map_err(|place| Error::at(place, "explicit(…) must mark whole terms of the right-hand side"))?;
        let rate = parts.rest.unwrap_or(rate.with(TermKind::Number(0.0)));
        Ok(Self { name, rate, explicit_rate: parts.marked, initial, ends })
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let ends = self.ends.iter().filter_map(|end| match end {
            Boundary::Open => None,
            Boundary::Dirichlet(term) | Boundary::Neumann(term) => Some(term),
        });
        [&self.rate, &self.initial].into_iter().chain(&self.explicit_rate).chain(ends)
    }
}

/// Puts definitions in the order of their use, and works out those that are constant.
#[derive(Default)]
pub struct Definitions {
    pub all: BTreeMap<String, Term>,
    used: Vec<NamedTerm>,
    /// For each that has been reached, its depth with all that it uses. None while it is being followed.
    depths: BTreeMap<String, Option<usize>>,
    constants: BTreeMap<String, f64>,
}

impl Definitions {
    /// Follows the definitions that a term uses. Returns its depth, to which `above` adds.
    fn follow(&mut self, term: &Term, above: usize) -> Result<usize> {
        if above > MAX_DEPTH {
            return Err(too_deep(term.place));
        }
        let Some((name, definition)) = term.symbol().and_then(|name| Some((name, self.all.get(name)?))) else {
            return term
                .parts()
                .into_iter()
                .try_fold(1, |deepest, part| Ok(deepest.max(1 + self.follow(part, above + 1)?)));
        };
        match self.depths.get(name) {
            Some(&Some(depth)) if above + depth > MAX_DEPTH => Err(too_deep(term.place)),
            Some(&Some(depth)) => Ok(depth),
            Some(None) => Err(Error::at(term.place, format!("{} is defined in terms of itself", quoted(name)))),
            None => {
                let definition = definition.clone();
                self.depths.insert(name.into(), None);
                let depth = 1 + self.follow(&definition, above + 1)?;
                self.depths.insert(name.into(), Some(depth));
                match definition.value(&|name| self.known(name)) {
                    Some(value) if !value.is_finite() => {
                        return Err(Error::at(definition.place, format!("{} is not a finite number", quoted(name))));
                    }
                    value => self.constants.extend(value.map(|value| (name.to_owned(), value))),
                }
                self.used.push(NamedTerm { name: name.into(), term: definition });
                Ok(depth)
            }
        }
    }

    fn known(&self, name: &str) -> Option<f64> {
        if self.all.contains_key(name) { self.constants.get(name).copied() } else { constant_named(name) }
    }

    /// The value of a term that has to be a number. `what` names it.
    pub fn constant(&mut self, term: &Term, what: &str) -> Result<f64> {
        self.follow(term, 0)?;
        let value = term.value(&|name| self.known(name)).filter(|value| value.is_finite());
        value.ok_or_else(|| Error::at(term.place, format!("{what} must be a finite number")))
    }

    /// Counts what the fields use as used.
    pub fn follow_fields(&mut self, fields: &[UnknownField]) -> Result<()> {
        fields.iter().flat_map(UnknownField::terms).try_for_each(|term| self.follow(term, 0).map(drop))
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.depths.contains_key(name)
    }

    pub fn into_used(self) -> Vec<NamedTerm> {
        self.used
    }
}

impl EquationSystem {
    /// The definitions that are plain numbers in the text, with their values.
    pub fn parameters(&self) -> impl Iterator<Item = (&NamedTerm, f64)> {
        let is_literal = |definition: &&NamedTerm| definition.term.span.is_some();
        self.definitions
            .iter()
            .filter(is_literal)
            .filter_map(|definition| Some((definition, definition.term.value(&|_| None)?)))
    }
}

pub fn unused_line(place: Place) -> String {
    format!("Line {} is not used: nothing in the equation depends on it.", place.line)
}
