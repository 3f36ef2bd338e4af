//! The value of an expression, with the error it inherits from its literals.

use super::literal::Precision;
use super::parser::{Expression, Node};
use super::token::MAX_NESTING;
use crate::error::{Error, Result, quoted};
use crate::numeric::approx::Approx;
use std::f64::consts;

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: String,
    pub expression: Result<Expression>,
}

pub struct Evaluator<'a> {
    definitions: &'a [Definition],
    precision: Precision,
    states: Vec<SymbolState>,
    depth: usize,
}

#[derive(Clone)]
enum SymbolState {
    Unused,
    Pending,
    Known(Result<Approx>),
}

pub fn built_in(name: &str) -> Option<f64> {
    match name.to_lowercase().trim_start_matches("m_").trim_start_matches("petsc_") {
        "pi" => Some(consts::PI),
        "frac1_sqrt2" | "sqrt1_2" => Some(consts::FRAC_1_SQRT_2),
        "zero" => Some(0.0),
        "half" => Some(0.5),
        "one" => Some(1.0),
        "two" => Some(2.0),
        "three" => Some(3.0),
        "four" => Some(4.0),
        other => other.strip_prefix("sqrt")?.parse::<u8>().ok().map(|number| f64::from(number).sqrt()),
    }
}

/// The definition of a name. Fortran ignores case, so that is the second choice.
pub fn find(definitions: &[Definition], name: &str) -> Option<usize> {
    let same = definitions.iter().position(|definition| definition.name == name);
    same.or_else(|| {
        definitions.iter().position(|definition| name.len() > 1 && definition.name.eq_ignore_ascii_case(name))
    })
}

impl<'a> Evaluator<'a> {
    pub fn new(definitions: &'a [Definition], precision: Precision) -> Self {
        Self { definitions, precision, states: vec![SymbolState::Unused; definitions.len()], depth: 0 }
    }

    /// The definitions that evaluation has needed so far.
    pub fn used(&self) -> Vec<Definition> {
        let used = self.definitions.iter().zip(&self.states).filter(|(_, state)| !matches!(state, SymbolState::Unused));
        used.map(|(definition, _)| definition.clone()).collect()
    }

    pub fn value(&mut self, expression: &Expression) -> Result<Approx> {
        if self.depth > 4 * MAX_NESTING {
            return Err(Error::at(
                expression.place,
                format!("the definitions are nested more than {MAX_NESTING} deep, which is the limit"),
            ));
        }
        self.depth += 1;
        let result = self.node(expression);
        self.depth -= 1;
        match result? {
            approx if approx.value.is_finite() => Ok(approx),
            approx if approx.value.is_nan() => Err(Error::at(expression.place, "this has no real value")),
            _ => Err(Error::at(expression.place, "this overflows: it is not a finite number")),
        }
    }

    fn node(&mut self, expression: &Expression) -> Result<Approx> {
        match &expression.node {
            Node::Number(literal) => Ok(Approx { value: literal.value, error: self.precision.error(literal) }),
            Node::Symbol(name) => {
                self.symbol(name).map_err(|error| Error { place: error.place.or(Some(expression.place)), ..error })
            }
            Node::Sum(terms) => terms.iter().try_fold(Approx::default(), |sum, (negative, term)| {
                self.value(term).map(|term| if *negative { sum - term } else { sum + term })
            }),
            Node::Product(factors) => {
                factors.iter().try_fold(Approx::exact(1.0), |product, (divides, factor)| match self.value(factor)? {
                    divisor if *divides && divisor.value == 0.0 => Err(Error::at(factor.place, "division by zero")),
                    value => Ok(if *divides { product / value } else { product * value }),
                })
            }
            Node::Power(base, exponent) => {
                let exponent = self.value(exponent)?.value;
                Ok(apply(self.value(base)?, |x| x.powf(exponent)))
            }
            Node::Call(name, argument) => Ok(apply(self.value(argument)?, |x| call(name, x))),
        }
    }

    fn symbol(&mut self, name: &str) -> Result<Approx> {
        let Some(index) = find(self.definitions, name) else {
            return built_in(name).map(|value| Approx::rounded(value, 0.0)).ok_or_else(|| {
                match name.to_lowercase().as_str() {
                    "nan" | "inf" | "infinity" | "infty" => {
                        Error::new(format!("{} is not a finite number", quoted(name)))
                    }
                    _ => Error::new(format!("the symbol {} is used but never given a value", quoted(name))),
                }
            });
        };
        match std::mem::replace(&mut self.states[index], SymbolState::Pending) {
            SymbolState::Pending => Err(Error::new(format!("{} is defined in terms of itself", quoted(name)))),
            state => {
                let definitions = self.definitions;
                let value = match state {
                    SymbolState::Known(value) => value,
                    _ => definitions[index]
                        .expression
                        .as_ref()
                        .map_err(Error::clone)
                        .and_then(|expression| self.value(expression)),
                };
                self.states[index] = SymbolState::Known(value.clone());
                value
            }
        }
    }
}

fn apply(x: Approx, f: impl Fn(f64) -> f64) -> Approx {
    let value = f(x.value);
    Approx::rounded(value, (f(x.value + x.error) - value).abs().max((f(x.value - x.error) - value).abs()).max(0.0))
}

fn call(name: &str, x: f64) -> f64 {
    match name {
        "sqrt" => x.sqrt(),
        "cbrt" => x.cbrt(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "exp" => x.exp(),
        "log" => x.ln(),
        "abs" => x.abs(),
        "factorial" if x >= 0.0 => (2..=x.round().min(200.0) as u32).map(f64::from).product(),
        _ => f64::NAN,
    }
}
