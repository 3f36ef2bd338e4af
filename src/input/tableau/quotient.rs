//! A stability function in place of a tableau: `R(z) = (1 + z/2)/(1 - z/2)`, or `P` and `Q` as
//! polynomials or as lists of coefficients from the constant term up.

use super::lists::List;
use super::statements::{Assignment, Statements};
use super::{cells::CellReader, symbolic::context};
use crate::error::{Error, Place, Result};
use crate::input::syntax::evaluate::{Definition, Evaluator, find};
use crate::input::syntax::parser::{Expression, Node, parse};
use crate::input::syntax::token::{Token, mentions, trim};
use crate::numeric::approx::Approx;
use crate::scheme::tableau::MAX_STAGES;

type Polynomial = Vec<Approx>;
type Ratio = (Polynomial, Polynomial);

const VARIABLES: [&str; 3] = ["z", "w", "x"];

/// The function as it was written, and its P and Q.
pub fn read(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Result<Option<(Expression, Ratio)>> {
    let named =
        |names: &[&str]| statements.assignments.iter().find(|assignment| names.contains(&assignment.name.as_str()));
    let mentions_variable =
        |tokens: &[Token]| mentions(tokens, &|name| VARIABLES.contains(&name) && !statements.is_defined(name));
    let bare: Vec<_> = statements.rest.iter().map(|run| trim(run, "\n\t,;.")).filter(|run| !run.is_empty()).collect();
    let is_polynomial =
        |assignment: &&Assignment<'_>| mentions_variable(assignment.value) || List::read(assignment.value).is_some();
    let (top, bottom) = (named(&["P", "N", "num", "numerator"]), named(&["Q", "D", "den", "denominator"]));
    let expression = if let Some(top) = top.filter(|top| is_polynomial(top) || bottom.filter(is_polynomial).is_some())
        && named(&["A", "a"]).is_none()
    {
        let bottom = bottom.map_or(Ok(Expression::whole(1)), |bottom| polynomial(bottom, statements, cells))?;
        polynomial(top, statements, cells)?.scaled(true, bottom)
    } else if let Some(whole) =
        named(&["R", "r", "phi"]).filter(|whole| mentions_variable(whole.value) && named(&["A", "a"]).is_none())
    {
        parse(statements.formula(whole.value), whole.place, &mut cells.notes)?
    } else if let [line] = bare.as_slice()
        && !line.iter().any(|token| token.is("\n|"))
        && mentions(line, &|name| name == "z")
        && !mentions(line, &|name| !statements.is_mathematical(name))
    {
        parse(line, line[0].place, &mut cells.notes)?
    } else {
        return Ok(None);
    };
    let evaluator = Evaluator::new(cells.definitions, context([&expression].into_iter(), cells.definitions).1);
    let ratio = Reader { evaluator, definitions: cells.definitions }.ratio(&expression)?;
    let ratio = normalised(ratio, expression.place, &mut cells.notes)?;
    Ok(Some((expression, ratio)))
}

fn polynomial(
    assignment: &Assignment<'_>,
    statements: &Statements<'_>,
    cells: &mut CellReader<'_>,
) -> Result<Expression> {
    let is_formula = mentions(assignment.value, &|name| VARIABLES.contains(&name));
    let Some(list) = List::read(assignment.value).filter(|_| !is_formula) else {
        return parse(statements.formula(assignment.value), assignment.place, &mut cells.notes);
    };
    cells.notes.push("Lists of coefficients were read from the constant term up.".into());
    let place = assignment.place;
    let power = |n: u32| Expression {
        node: Node::Power(Expression { node: Node::Symbol("z".into()), place }.into(), Expression::whole(n).into()),
        place,
    };
    let terms = list
        .entries(cells)?
        .concat()
        .into_iter()
        .zip(0..)
        .map(|(entry, n)| (false, entry.expression.scaled(false, power(n))));
    Ok(Expression { node: Node::Sum(terms.collect()), place })
}

fn normalised((mut p, mut q): Ratio, place: Place, notes: &mut Vec<String>) -> Result<Ratio> {
    while p.len() > 1 && q.len() > 1 && p[0].value == 0.0 && q[0].value == 0.0 {
        (p, q) = (p.split_off(1), q.split_off(1));
    }
    if q[0].value == 0.0 || !p[0].agrees_with(q[0]) {
        return Err(Error::at(
            place,
            "a stability function must have R(0) = 1: P and Q need the same constant term, and it comes first in a list",
        ));
    }
    let [mut p, mut q] = [p, q].map(|f| f.iter().map(|&c| c / f[0]).chain([Approx::default()]).collect::<Vec<_>>());
    if super::cells::roughly((p[1] - q[1]).value, -1.0) {
        p.iter_mut().skip(1).step_by(2).chain(q.iter_mut().skip(1).step_by(2)).for_each(|c| *c = -*c);
        notes.push("The function approximates e⁻ᶻ, so it was read as R(−z).".into());
    }
    Ok((p, q))
}

struct Reader<'a> {
    evaluator: Evaluator<'a>,
    definitions: &'a [Definition],
}

fn times(a: &[Approx], b: &[Approx]) -> Polynomial {
    let mut product = vec![Approx::default(); a.len() + b.len() - 1];
    for (i, &x) in a.iter().enumerate() {
        b.iter().zip(&mut product[i..]).for_each(|(&y, sum)| *sum = *sum + x * y);
    }
    product
}

fn plus(a: &[Approx], b: &[Approx], negative: bool) -> Polynomial {
    let at = |f: &[Approx], j: usize| f.get(j).copied().unwrap_or_default();
    (0..a.len().max(b.len())).map(|j| if negative { at(a, j) - at(b, j) } else { at(a, j) + at(b, j) }).collect()
}

impl Reader<'_> {
    fn is_variable(&self, node: &Node) -> bool {
        matches!(node, Node::Symbol(name) if VARIABLES.contains(&name.as_str()) && find(self.definitions, name).is_none())
    }

    fn ratio(&mut self, expression: &Expression) -> Result<Ratio> {
        let one = || vec![Approx::exact(1.0)];
        let mut varies = false;
        expression.walk(&mut |part| varies |= self.is_variable(&part.node));
        let bounded = |ratio: Ratio| match ratio.0.len().max(ratio.1.len()) - 1 {
            ..=MAX_STAGES => Ok(ratio),
            _ => Err(Error::at(expression.place, format!("the degree is above {MAX_STAGES}, which is the limit"))),
        };
        let multiply = |(p, q): Ratio, (r, s): &Ratio, divides: bool| {
            bounded(if divides { (times(&p, s), times(&q, r)) } else { (times(&p, r), times(&q, s)) })
        };
        match &expression.node {
            _ if !varies => Ok((vec![self.evaluator.value(expression)?], one())),
            Node::Symbol(_) => Ok((vec![Approx::default(), Approx::exact(1.0)], one())),
            Node::Sum(terms) => terms.iter().try_fold((vec![Approx::default()], one()), |(p, q), (negative, term)| {
                match self.ratio(term)? {
                    (r, s) if s.len() == 1 && s[0].value != 0.0 => {
                        bounded((plus(&p, &times(&times(&r, &[one()[0] / s[0]]), &q), *negative), q))
                    }
                    (r, s) => bounded((plus(&times(&p, &s), &times(&r, &q), *negative), times(&q, &s))),
                }
            }),
            Node::Product(factors) => factors.iter().try_fold((one(), one()), |product, (divides, factor)| {
                multiply(product, &self.ratio(factor)?, *divides)
            }),
            Node::Power(base, exponent) => {
                let (base, power) = (self.ratio(base)?, self.evaluator.value(exponent)?.value);
                if power.fract() != 0.0 || power.abs() > MAX_STAGES as f64 {
                    return Err(Error::at(
                        exponent.place,
                        format!("a power of z must be a whole number up to {MAX_STAGES}"),
                    ));
                }
                (0..power.abs() as usize).try_fold((one(), one()), |product, _| multiply(product, &base, power < 0.0))
            }
            _ => Err(Error::at(
                expression.place,
                "a stability function must be a quotient of polynomials; for the exponential itself, choose the scheme “exact”",
            )),
        }
    }
}
