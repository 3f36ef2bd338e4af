//! What the names of a written formula mean: `xy` may be a product, `f(u)` a function of the text, and `x(t)` just x.

use super::operands::{TIME, checked_call};
use super::term::{Builtin, MAX_DEPTH, Term, TermBudget, TermKind, constant_named, too_deep};
use crate::error::{Error, Result, quoted};
use std::collections::{BTreeMap, BTreeSet};

const HIGHEST_IN_SPACE: usize = 4;
/// A longer name is not tried as a product.
const LONGEST_PRODUCT: usize = 24;

/// A function that the text defines: its parameters, and its formula.
pub type WrittenFunction = (Vec<String>, Term);

/// The names of a text.
#[derive(Default)]
pub struct Names {
    pub space: Option<String>,
    /// Each unknown, and the order of its equation.
    pub unknowns: BTreeMap<String, usize>,
    pub defined: BTreeSet<String>,
    pub functions: BTreeMap<String, WrittenFunction>,
    pub called: BTreeSet<String>,
    /// The arguments of the function that is being written out.
    arguments: BTreeMap<String, Term>,
    budget: TermBudget,
    depth: usize,
}

/// x′ or x″, as the name of a field or of a definition.
pub fn primed(name: &str, order: usize) -> String {
    format!("{name}{}", "'".repeat(order))
}

/// The name as a product of names that are `known`, with the longest first.
pub fn as_product<'a>(name: &'a str, known: &dyn Fn(&str) -> bool) -> Option<Vec<&'a str>> {
    // For each start, the factors of the rest from there.
    let mut rests: BTreeMap<usize, Vec<&str>> = BTreeMap::from([(name.len(), Vec::new())]);
    for (start, _) in name.char_indices().rev().filter(|_| name.len() <= LONGEST_PRODUCT) {
        let found = rests.iter().rev().find(|(end, _)| known(&name[start..**end]));
        rests.extend(found.map(|(&end, rest)| (start, [&[&name[start..end]], &rest[..]].concat())));
    }
    rests.remove(&0)
}

fn product(factors: Vec<Term>) -> Term {
    Term::product(factors.into_iter().map(|factor| (false, factor)).collect())
}

impl Names {
    pub fn is_variable(&self, name: &str) -> bool {
        name == TIME || self.space.as_deref() == Some(name)
    }

    fn is_known(&self, name: &str) -> bool {
        self.is_variable(name)
            || self.unknowns.contains_key(name)
            || self.defined.contains(name)
            || self.arguments.contains_key(name)
            || constant_named(name).is_some()
    }

    fn unknown_symbol(&self, name: &str, term: &Term) -> Error {
        let stem = name.trim_end_matches(['x', '_']);
        let advice = if self.space.is_none() && (stem.is_empty() || stem != name && self.unknowns.contains_key(stem)) {
            ": an equation in space needs its interval, such as “x in [0, 1], 64 cells”".into()
        } else if name
            .rsplit_once('_')
            .is_some_and(|(stem, by)| self.unknowns.contains_key(stem) && by.chars().all(|c| "xyzr".contains(c)))
        {
            ": an equation has at most one dimension in space".into()
        } else if ["i", "j", "im"].contains(&name) {
            ": for a complex equation, write its real and its imaginary part as two unknowns".into()
        } else {
            format!(": add a line such as “{name} = 1”")
        };
        Error::at(term.place, format!("the symbol {} is used but never given a value{advice}", quoted(name)))
    }

    /// The formula with every name settled.
    pub fn resolve(&mut self, term: &Term) -> Result<Term> {
        Ok(Term { span: term.span, ..product(self.factors(term)?) })
    }

    /// A formula as the factors that stand side by side in it. A power or a prime belongs to the last alone.
    fn factors(&mut self, term: &Term) -> Result<Vec<Term>> {
        if self.depth > MAX_DEPTH {
            return Err(too_deep(term.place));
        }
        self.budget.spend(1, term.place)?;
        self.depth += 1;
        let factors = self.by_kind(term);
        self.depth -= 1;
        factors
    }

    fn by_kind(&mut self, term: &Term) -> Result<Vec<Term>> {
        Ok(match &term.kind {
            TermKind::Symbol(name) => self.symbol(name, term)?,
            TermKind::Apply(head, arguments) => self.applied(head, arguments)?,
            TermKind::Product(written) => {
                let mut all = Vec::new();
                for (divides, factor) in written {
                    // a/bc is a/(bc), but a/b(c + d) is (a/b)(c + d).
                    let is_one_word = !matches!(factor.kind, TermKind::Apply(..));
                    all.extend(
                        self.factors(factor)?
                            .into_iter()
                            .enumerate()
                            .map(|(i, part)| (*divides && (i == 0 || is_one_word), part)),
                    );
                }
                vec![Term::product(all)]
            }
            TermKind::Power(base, exponent) => {
                let (mut before, mut after) = (self.factors(base)?, self.factors(exponent)?);
                let power = before.pop().map(|last| term.with(TermKind::Power(last.into(), after.remove(0).into())));
                before.into_iter().chain(power).chain(after).collect()
            }
            TermKind::Derivative { of, by, order } => {
                let mut factors = self.factors(of)?;
                let last = factors
                    .pop()
                    .map(|last| if by == TIME { self.in_time(&last, *order) } else { in_space(last, by, *order) });
                factors.into_iter().chain(last.transpose()?).collect()
            }
            TermKind::List(_) => {
                return Err(Error::at(
                    term.place,
                    "one formula is expected here, not a list: write an equation for each unknown",
                ));
            }
            TermKind::Call(Builtin::Upwind, _) if self.space.is_none() => return Err(self.unknown_symbol("x", term)),
            _ => vec![term.map(&mut |part| self.resolve(part))?],
        })
    }

    fn symbol(&mut self, name: &str, term: &Term) -> Result<Vec<Term>> {
        if let Some(argument) = self.arguments.get(name) {
            return Ok(vec![self.budget.copy(argument)?]);
        }
        let symbol = |name: &str| term.with(TermKind::Symbol(name.into()));
        if self.is_known(name) {
            return Ok(vec![symbol(name)]);
        }
        // A function of t and x alone may be named without them.
        if let Some((parameters, _)) =
            self.functions.get(name).filter(|function| function.0.iter().all(|name| self.is_known(name)))
        {
            let arguments: Vec<_> = parameters.iter().map(|name| symbol(name)).collect();
            return self.applied(term, &arguments);
        }
        let space = self.space.clone().unwrap_or_default();
        let stem = name.trim_end_matches(&space);
        if !space.is_empty() && self.unknowns.contains_key(stem) {
            return Ok(vec![in_space(symbol(stem), &space, (name.len() - stem.len()) / space.len())?]);
        }
        // e is left out, or any misspelt word with one would be a product.
        let parts = as_product(name, &|part| self.is_known(part) && (constant_named(part).is_none() || part == "pi"));
        let parts = parts.ok_or_else(|| self.unknown_symbol(name, term))?;
        Ok(parts.into_iter().map(|part| self.symbol(part, term)).collect::<Result<Vec<_>>>()?.concat())
    }

    fn in_time(&self, of: &Term, order: usize) -> Result<Term> {
        let name = of
            .without_brackets()
            .symbol()
            .map(|name| (name.trim_end_matches('\''), order + name.matches('\'').count()));
        match name.and_then(|(name, order)| Some((name, order, *self.unknowns.get(name)?))) {
            Some((name, order, highest)) if order <= highest => Ok(of.with(TermKind::Symbol(primed(name, order)))),
            Some((name, ..)) => Err(Error::at(
                of.place,
                format!("the equation of {} is of lower order than this derivative", quoted(name)),
            )),
            None => Err(Error::at(
                of.place,
                "only an unknown that has an equation of its own can be differentiated in time",
            )),
        }
    }

    fn applied(&mut self, head: &Term, arguments: &[Term]) -> Result<Vec<Term>> {
        let name = head.symbol().unwrap_or_default();
        if let Some((parameters, formula)) =
            self.functions.get(name).filter(|_| !self.arguments.contains_key(name)).cloned()
        {
            if parameters.len() != arguments.len() {
                return Err(Error::at(
                    head.place,
                    format!("{} is defined with another number of arguments", quoted(name)),
                ));
            }
            let values = arguments.iter().map(|argument| self.resolve(argument)).collect::<Result<Vec<_>>>()?;
            let outer = std::mem::replace(&mut self.arguments, parameters.into_iter().zip(values).collect());
            let written_out = self.resolve(&formula).and_then(Term::within_depth);
            self.arguments = outer;
            self.called.insert(name.into());
            return Ok(vec![head.with(TermKind::Sum(vec![(false, written_out?)]))]);
        }
        // The letters before a function's name, as in `bsin(x)`, are factors.
        let ending = name.char_indices().skip(1).find_map(|(i, _)| Some((i, Builtin::named(&name[i..])?)));
        if let Some((start, function)) = ending.filter(|_| !self.is_known(name))
            && let Ok(before) = self.symbol(&name[..start], head)
        {
            return Ok([before, self.factors(&checked_call(function, arguments.to_vec(), head.place)?)?].concat());
        }
        let unknown_call = |error: Error| {
            if name.is_empty() {
                error
            } else {
                Error::at(
                    head.place,
                    format!("{} is neither a function that is known here nor a symbol that has a value", quoted(name)),
                )
            }
        };
        let factors = self.factors(head).map_err(unknown_call)?;
        let is_unknown = factors.last().is_some_and(|last| {
            last.walk().filter_map(Term::symbol).any(|name| self.unknowns.contains_key(name.trim_end_matches('\'')))
        });
        let is_own_point =
            arguments.iter().all(|argument| argument.symbol().is_some_and(|name| self.is_variable(name)));
        match arguments {
            _ if is_unknown && is_own_point => Ok(factors),
            [only] if is_unknown && only.mentions(TIME) => Err(Error::at(
                head.place,
                "an unknown at another time is a delay, which cannot be stepped here. For a product, write * before the bracket",
            )),
            [only] => Ok([factors, vec![only.with(TermKind::Sum(vec![(false, self.resolve(only)?)]))]].concat()),
            _ => Err(Error::at(head.place, "a value at another point cannot be part of a formula")),
        }
    }
}

/// A derivative in space. That of a product with one first derivative in it, (a u_x)_x, is taken in flux form.
fn in_space(of: Term, by: &str, order: usize) -> Result<Term> {
    let first_derivative = |term: &Term| match &term.without_brackets().kind {
        TermKind::Derivative { of, order: 1, .. } => Some((**of).clone()),
        _ => None,
    };
    let inner = of.without_brackets();
    let has_derivative = inner.walk().any(|part| first_derivative(part).is_some());
    let kind = match &inner.kind {
        TermKind::Derivative { of, order: more, .. } if order + more <= HIGHEST_IN_SPACE => {
            return in_space((**of).clone(), by, order + more);
        }
        _ if order > HIGHEST_IN_SPACE || order == 0 => {
            return Err(Error::at(of.place, "derivatives in space are taken from the first to the fourth"));
        }
        TermKind::Sum(_) if order == 1 && has_derivative => {
            return inner.map(&mut |term| in_space(term.clone(), by, 1));
        }
        TermKind::Product(factors) if order == 1 => {
            // The gradient is the last such factor. The others, and any function of it, belong to a.
            match factors
                .iter()
                .enumerate()
                .rev()
                .find_map(|(i, (divides, factor))| Some((i, first_derivative(factor).filter(|_| !divides)?)))
            {
                Some((i, field)) => TermKind::Call(
                    Builtin::Flux,
                    vec![Term::product([&factors[..i], &factors[i + 1..]].concat()), field],
                ),
                None => TermKind::Derivative { of: inner.clone().into(), by: by.into(), order },
            }
        }
        _ => TermKind::Derivative { of: inner.clone().into(), by: by.into(), order },
    };
    Ok(of.with(kind))
}
