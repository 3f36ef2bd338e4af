//! The statements of a written text that have a time derivative, each solved for its highest.

use super::conditions::{Conditions, PointValue};
use super::names::{Names, as_product, primed};
use super::operands::TIME;
use super::system::{Boundary, Definitions, EquationSystem, UnknownField};
use super::term::{Term, TermKind};
use crate::error::{Error, Result, quoted};

/// An equation, with the unknown that it is solved for and its order.
pub struct Law {
    pub name: String,
    pub order: usize,
    sides: [Term; 2],
}

/// The name and the order, if the term is a time derivative of a name. Programmers write `dxdt` and `xdot`.
fn time_derivative(term: &Term, is_whole_side: bool) -> Option<(&str, usize)> {
    let bare = |of: &'_ Term| matches!(of.kind, TermKind::Symbol(_) | TermKind::Apply(..));
    match &term.kind {
        TermKind::Derivative { of, by, order } if by == TIME && bare(of.without_brackets()) => {
            of.walk().find_map(Term::symbol).map(|name| (name, *order))
        }
        TermKind::Apply(head, _) if is_whole_side => time_derivative(head, false),
        TermKind::Symbol(name) if is_whole_side => {
            let stem = name.strip_prefix('d').and_then(|rest| rest.strip_suffix("dt")).or(name.strip_suffix("dot"))?;
            Some((stem.trim_end_matches('_'), 1)).filter(|(stem, _)| !stem.is_empty())
        }
        _ => None,
    }
}

/// The equations among the statements, and the others. Each is solved for its highest time derivative.
pub fn find_laws(equalities: Vec<Vec<Term>>, names: &mut Names) -> Result<(Vec<Law>, Vec<Vec<Term>>)> {
    let assigned: Vec<_> = equalities.iter().filter_map(|sides| sides[0].symbol().map(String::from)).collect();
    let (mut laws, mut others) = (Vec::new(), Vec::new());
    for mut sides in equalities {
        let is_point = PointValue::of(&sides[0], &|name| names.is_variable(name)).is_some();
        let highest = || {
            sides
                .iter()
                .flat_map(Term::walk)
                .filter_map(|term| time_derivative(term, false))
                .reduce(|best, next| if next.1 > best.1 { next } else { best })
        };
        let is_definition = sides[0].symbol().is_some();
        let Some((written, order)) =
            time_derivative(&sides[0], true).or_else(|| highest().filter(|_| !is_definition)).filter(|_| !is_point)
        else {
            others.push(sides);
            continue;
        };
        // In mx″ the m is a factor.
        let is_product = |&(i, _): &(usize, char)| {
            as_product(&written[..i], &|part| assigned.iter().any(|name| name == part)).is_some()
        };
        let has_value =
            |name: &str| others.iter().any(|sides: &Vec<Term>| sides[0].walk().any(|part| part.symbol() == Some(name)));
        let start = written
            .char_indices()
            .rev()
            .filter(|(i, letter)| {
                letter.is_alphabetic() && (*i == 0 || written.chars().count() <= 2 && !has_value(written))
            })
            .find(is_product);
        let (name, place) = (written[start.map_or(0, |found| found.0)..].to_owned(), sides[0].place);
        if order > 2 {
            return Err(Error::at(place, "equations of first and second order are read: write this one as a system"));
        }
        if names.is_variable(&name) || names.unknowns.insert(name.clone(), order).is_some() {
            return Err(Error::at(
                place,
                format!("{} has an equation already, or is a variable itself", quoted(&name)),
            ));
        }
        if is_definition {
            sides[0].kind = TermKind::Derivative {
                of: sides[0].with(TermKind::Symbol(name.clone())).into(),
                by: TIME.into(),
                order,
            };
        }
        laws.push(Law {
            name,
            order,
            sides: sides.try_into().map_err(|_| Error::at(place, "an equation has one “=”"))?,
        });
    }
    if laws.is_empty() {
        return Err(Error::new(
            "there is no equation with a time derivative here: write one such as x' = -x or u_t = u_xx, or paste a right-hand side for SciPy, MATLAB or Julia",
        ));
    }
    Ok((laws, others))
}

impl Law {
    /// The highest derivative, solved for. The sides go to `written`.
    pub fn rate(&self, names: &mut Names, written: &mut Vec<[Term; 2]>) -> Result<Term> {
        let (left, right, highest) =
            (names.resolve(&self.sides[0])?, names.resolve(&self.sides[1])?, primed(&self.name, self.order));
        written.push([left.clone(), right.clone()]);
        if left.symbol() == Some(&highest) && !right.mentions(&highest) {
            return Ok(right);
        }
        let balance = left.with(TermKind::Sum(vec![(false, right), (true, left.clone())]));
        let parts = balance.split(&|term| (term.symbol() == Some(&highest)).then(|| term.with(TermKind::Number(1.0))));
        let not_linear = |place| {
            Error::at(
                place,
                format!("the equation is not linear in {}, so it cannot be solved for that", quoted(&highest)),
            )
        };
        let parts = parts.map_err(not_linear)?;
        let (rest, coefficient) = (
            parts.rest.unwrap_or(left.with(TermKind::Number(0.0))),
            parts.marked.ok_or_else(|| not_linear(left.place))?,
        );
        Ok(match coefficient.value(&|_| None) {
            Some(-1.0) => rest,
            _ => Term::product(vec![(false, rest), (true, coefficient.negated())]),
        })
    }

    /// x, and x′ after it where the equation is of second order.
    pub fn fields(
        &self,
        rate: &Term,
        conditions: &Conditions,
        definitions: &Definitions,
        system: &EquationSystem,
    ) -> Result<Vec<UnknownField>> {
        let symbol = |name: String| rate.with(TermKind::Symbol(name));
        let field = |order: usize| {
            let name = primed(&self.name, order);
            // x0 = 1 serves for x(0) = 1.
            let by_name = Some(format!("{name}0")).filter(|name| definitions.all.contains_key(name)).map(symbol);
            let example = system
                .space
                .as_ref()
                .map_or(format!("{name}(0) = 1"), |space| format!("{name}({}, 0) = 1", space.variable));
            let missing = Error::at(
                self.sides[0].place,
                format!("the initial value of {} is missing: add a line such as “{example}”", quoted(&name)),
            );
            let initial = conditions.initial.get(&name).cloned().or(by_name).ok_or(missing)?;
            let changing =
                |value: Term| value.with(TermKind::Derivative { of: value.clone().into(), by: TIME.into(), order: 1 });
            let of_rate = |end: Boundary| match end {
                Boundary::Dirichlet(value) => Boundary::Dirichlet(changing(value)),
                Boundary::Neumann(value) => Boundary::Neumann(changing(value)),
                Boundary::Open => Boundary::Open,
            };
            let ends =
                if order == 0 { conditions.ends_of(&self.name) } else { conditions.ends_of(&self.name).map(of_rate) };
            let next = symbol(primed(&self.name, order + 1));
            UnknownField::new(name, if order + 1 == self.order { rate } else { &next }, initial, ends)
        };
        (0..self.order).map(field).collect()
    }
}
