//! The expression grammar.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ["*" | "/"] signed }        side by side means times
//! signed  = { "+" | "-" } power
//! power   = atom { "!" | "." method "()" } [ "^" signed ]
//! atom    = number | ½ | name [ index ] | name "(" sum { "," sum } ")" | "(" sum ")"
//!         | "√" atom | "\frac" atom atom
//! ```
//! Any kind of bracket serves for any purpose.

use super::functions::{function, is_cast};
use super::literal::Literal;
use super::token::{Bracket, Kind, MAX_NESTING, Token, split, trim};
use crate::error::{Error, Place, Result, quoted};

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub node: Node,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Number(Literal),
    Symbol(String),
    /// Terms, each marked if it is subtracted.
    Sum(Vec<(bool, Expression)>),
    /// Factors, each marked if it divides. The first never does.
    Product(Vec<(bool, Expression)>),
    Power(Box<Expression>, Box<Expression>),
    Call(&'static str, Box<Expression>),
}

/// The whole number that the tokens are.
pub fn whole(tokens: &[Token]) -> Option<usize> {
    if let [Token { kind: Kind::Number(literal), .. }] = tokens { literal.text.parse().ok() } else { None }
}

/// The whole numbers in `[2,1]`, `(2, 1)` or `[[2, 1]]`.
pub fn indices(token: &Token) -> Option<Vec<usize>> {
    let (_, inner) = token.group()?;
    if let [only] = inner
        && only.group().is_some()
    {
        return indices(only);
    }
    split(inner, ",").map(whole).collect::<Option<Vec<_>>>().filter(|found| !found.is_empty())
}

/// The one name of an indexed symbol: a[7,1], a(7,1) and a_{71} are all `a71`.
pub fn indexed_name(stem: &str, indices: &[usize]) -> String {
    let parts: Vec<_> = indices.iter().map(usize::to_string).collect();
    format!("{stem}{}", parts.join(if indices.iter().any(|&index| index > 9) { "_" } else { "" }))
}

/// Reads all of `tokens` as one expression. `place` is blamed if there are none. Readings that a
/// person could have meant otherwise are added to `notes`.
pub fn parse(tokens: &[Token], place: Place, notes: &mut Vec<String>) -> Result<Expression> {
    Parser { tokens, place, depth: 0, notes }.whole()
}

impl Expression {
    pub fn whole(n: u32) -> Self {
        Self { node: Node::Number(Literal::whole(n)), place: Place::default() }
    }

    /// This times, or divided by, `factor`.
    pub fn scaled(self, divides: bool, factor: Self) -> Self {
        Self { place: self.place, node: Node::Product(vec![(false, self), (divides, factor)]) }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { place: self.place, node: Node::Sum(vec![(false, self), (true, other)]) }
    }

    /// x + (−y) is written as x − y.
    pub fn plus(self, other: Self) -> Self {
        match &other.node {
            Node::Sum(terms) if matches!(terms[..], [(true, _)]) => self.minus(terms[0].1.clone()),
            _ => Self { place: self.place, node: Node::Sum(vec![(false, self), (false, other)]) },
        }
    }

    /// Calls `visit` on this and on every part of it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match &self.node {
            Node::Number(_) | Node::Symbol(_) => {}
            Node::Sum(parts) | Node::Product(parts) => parts.iter().for_each(|(_, part)| part.walk(visit)),
            Node::Power(base, exponent) => [base, exponent].iter().for_each(|part| part.walk(visit)),
            Node::Call(_, argument) => argument.walk(visit),
        }
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    /// Of the token last read.
    place: Place,
    depth: usize,
    notes: &'a mut Vec<String>,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<&'a Token> {
        self.tokens = trim(self.tokens, "\n\t");
        self.tokens.first()
    }

    fn next(&mut self) -> Option<&'a Token> {
        let token = self.peek()?;
        (self.tokens, self.place) = (&self.tokens[1..], token.place);
        Some(token)
    }

    fn eat(&mut self, marks: &str) -> Option<&'a Token> {
        self.peek().filter(|token| token.is(marks)).and_then(|_| self.next())
    }

    /// Runs `read` one level deeper, within the limit.
    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(Error::at(
                self.place,
                format!("the expression is nested more than {MAX_NESTING} deep, which is the limit"),
            ));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn inner(&mut self, tokens: &'a [Token]) -> Result<Expression> {
        let rest = std::mem::replace(&mut self.tokens, tokens);
        let expression = self.deeper(Self::whole);
        self.tokens = rest;
        expression
    }

    fn whole(&mut self) -> Result<Expression> {
        let mut expression = self.sum()?;
        if self.eat("÷").is_some() {
            expression = expression.scaled(true, self.sum()?);
        }
        self.peek().map_or(Ok(expression), |token| Err(unexpected(token)))
    }

    fn sum(&mut self) -> Result<Expression> {
        let mut terms = Vec::new();
        loop {
            let negative = self.signs();
            terms.push((negative, self.product()?));
            if !self.peek().is_some_and(|token| token.is("+-")) {
                break;
            }
        }
        Ok(joined(terms, Node::Sum))
    }

    fn signs(&mut self) -> bool {
        std::iter::from_fn(|| self.eat("+-")).fold(false, |negative, sign| negative != sign.is("-"))
    }

    fn product(&mut self) -> Result<Expression> {
        let mut factors = vec![(false, self.power()?)];
        loop {
            if let Some(operator) = self.eat("*/") {
                factors.push((operator.is("/"), self.signed()?));
            } else if let Some(token) = self.peek().filter(|token| token.starts_operand()) {
                let (divided, previous) = &factors[factors.len() - 1];
                let is_mixed_number =
                    matches!(token.kind, Kind::Fraction(..)) && matches!(previous.node, Node::Number(_));
                if matches!(token.kind, Kind::Number(_)) || is_mixed_number {
                    return Err(Error::at(token.place, "an operator or a separator is missing before this number"));
                }
                if *divided && !token.spaced {
                    let Place { line, column } = token.place;
                    self.notes.push(format!(
                        "Line {line}, column {column}: a/bc was read as (a/b)·c. Add brackets if a/(bc) was meant."
                    ));
                }
                factors.push((false, self.power()?));
            } else {
                return Ok(joined(factors, Node::Product));
            }
        }
    }

    fn signed(&mut self) -> Result<Expression> {
        let negative = self.signs();
        Ok(joined(vec![(negative, self.power()?)], Node::Sum))
    }

    fn power(&mut self) -> Result<Expression> {
        let atom = self.atom()?;
        let base = self.suffixed(atom)?;
        if self.eat("^").is_none() {
            return Ok(base);
        }
        Ok(Expression { place: base.place, node: Node::Power(base.into(), self.deeper(Self::signed)?.into()) })
    }

    fn suffixed(&mut self, base: Expression) -> Result<Expression> {
        let called = match self.tokens {
            // Rust's `x as f64`, `x.into()`, `T::from(x)?` and `T::from(x).unwrap()`.
            [mark, rest @ ..] if mark.is("?") && !mark.spaced => Some((base.node.clone(), rest)),
            [first, second, rest @ ..] if is_conversion(first, second) => {
                self.tokens = rest;
                return self.deeper(|parser| parser.suffixed(base));
            }
            [mark, rest @ ..] if mark.is("!") => Some((call("factorial", base.clone()), rest)),
            [Token { kind: Kind::Method(name), .. }, call, rest @ ..] => match call.group() {
                Some((_, argument)) => self.method(name, &base, argument)?.map(|node| (node, rest)),
                None => None,
            },
            _ => None,
        };
        let Some((node, rest)) = called else { return Ok(base) };
        self.tokens = rest;
        self.deeper(|parser| parser.suffixed(Expression { place: base.place, node }))
    }

    /// A function or an operator that is written as a method. None if the name is not known.
    fn method(&mut self, name: &str, base: &Expression, argument: &'a [Token]) -> Result<Option<Node>> {
        let base = base.clone();
        Ok(match name {
            "recip" | "reciprocal" => Some(Expression::whole(1).scaled(true, base).node),
            "powi" | "powf" | "pow" => Some(Node::Power(base.into(), self.inner(argument)?.into())),
            _ => function(name).map(|name| call(name, base)),
        })
    }

    fn atom(&mut self) -> Result<Expression> {
        let Some(token) = self.next() else { return Err(Error::at(self.place, "a number is missing here")) };
        let node = match &token.kind {
            Kind::Number(literal) => Node::Number(literal.clone()),
            Kind::Fraction(top, bottom) => {
                Expression::whole((*top).into()).scaled(true, Expression::whole((*bottom).into())).node
            }
            _ if token.is_c_cast() => self.deeper(Self::signed)?.node,
            Kind::Group(bracket, inner) if *bracket != Bracket::Table => self.inner(inner)?.node,
            Kind::Frac => self.deeper(Self::atom)?.scaled(true, self.deeper(Self::atom)?).node,
            Kind::Mark('√') => self.root()?,
            Kind::Name(name) => self.named(name)?,
            _ => return Err(unexpected(token)),
        };
        Ok(Expression { node, place: token.place })
    }

    fn root(&mut self) -> Result<Node> {
        let has_degree = matches!(self.tokens, [degree, radicand, ..] if matches!(degree.kind, Kind::Group(Bracket::Square, _)) && radicand.group().is_some());
        let first = self.deeper(Self::atom)?;
        Ok(if has_degree {
            Node::Power(self.deeper(Self::atom)?.into(), Expression::whole(1).scaled(true, first).into())
        } else {
            Node::Call("sqrt", first.into())
        })
    }

    fn named(&mut self, name: &str) -> Result<Node> {
        if let Some(function) = function(name) {
            let argument = self.deeper(Self::atom)?;
            let has_brackets = !matches!(argument.node, Node::Symbol(_))
                || !self.peek().is_some_and(|token| token.is("/") && !token.spaced);
            // "cos π/18" is the cosine of the quotient.
            let argument = if has_brackets {
                argument
            } else {
                self.next()
                    .map_or(Ok(Expression::whole(1)), |_| self.deeper(Self::atom))
                    .map(|divisor| argument.scaled(true, divisor))?
            };
            return Ok(call(function, argument));
        }
        // Julia's big"0.1", and the type in Rational{Int}(1, 2).
        match self.tokens {
            [Token { kind: Kind::Number(_), .. }, ..] if name == "big" => return Ok(self.deeper(Self::atom)?.node),
            [sign, Token { kind: Kind::Number(_), .. }, ..] if name == "big" && sign.is("+-") => {
                return Ok(self.deeper(Self::signed)?.node);
            }
            [Token { kind: Kind::Group(Bracket::Curly, _), .. }, rest @ ..] if is_cast(name) && !rest.is_empty() => {
                self.tokens = rest;
            }
            _ => {}
        }
        let Some(group) = self.tokens.first().filter(|token| !token.spaced && token.group().is_some()) else {
            return Ok(Node::Symbol(name.into()));
        };
        let arguments: Vec<_> = split(group.group().map_or(&[], |(_, inner)| inner), ",").collect();
        let lower = name.to_lowercase();
        // Only Mathematica calls with square brackets, and its names are capitalised. `constants[1]` is an entry.
        let is_entry = matches!(group.kind, Kind::Group(Bracket::Square, _)) && name.starts_with(char::is_lowercase);
        let is_cast = is_cast(name) && !is_entry;
        let node = match (lower.as_str(), arguments.as_slice()) {
            ("pow" | "power" | "powl", [base, exponent]) => {
                Node::Power(self.inner(base)?.into(), self.inner(exponent)?.into())
            }
            ("convert" | "parse" | "oftype", [_, value]) | ("real" | "n", [value, _]) => self.inner(value)?.node,
            ("inv", [value]) => Expression::whole(1).scaled(true, self.inner(value)?).node,
            ("zero", [] | [_]) => Expression::whole(0).node,
            ("one", [] | [_]) => Expression::whole(1).node,
            ("square" | "sqr" | "abs2", [base]) => Node::Power(self.inner(base)?.into(), Expression::whole(2).into()),
            (_, [top, bottom]) if is_cast => self.inner(top)?.scaled(true, self.inner(bottom)?).node,
            (_, [value]) if is_cast => self.inner(value)?.node,
            _ => {
                let found: Vec<_> = self.tokens.iter().map_while(indices).take(2).collect();
                self.tokens = &self.tokens[found.len()..];
                return Ok(Node::Symbol(indexed_name(name, &found.concat())));
            }
        };
        self.next();
        Ok(node)
    }
}

fn is_conversion(first: &Token, second: &Token) -> bool {
    match &first.kind {
        Kind::Name(word) => word == "as" && second.name().is_some(),
        Kind::Method(name) => ["into", "unwrap", "clone", "copy"].contains(&name.as_str()) && second.group().is_some(),
        _ => false,
    }
}

/// `cospi(x)` is cos(πx), and `cosd(x)` takes degrees.
fn call(function: &'static str, argument: Expression) -> Node {
    let place = argument.place;
    let times_pi = |x: Expression| Expression { node: Node::Symbol("pi".into()), place }.scaled(false, x);
    match (function.strip_suffix("pi"), function.strip_suffix('d')) {
        (Some(plain), _) => Node::Call(plain, times_pi(argument).into()),
        (_, Some(plain)) => Node::Call(plain, times_pi(argument).scaled(true, Expression::whole(180)).into()),
        _ => Node::Call(function, argument.into()),
    }
}

fn joined(mut parts: Vec<(bool, Expression)>, join: fn(Vec<(bool, Expression)>) -> Node) -> Expression {
    if parts.len() == 1 && !parts[0].0 {
        parts.swap_remove(0).1
    } else {
        Expression { place: parts[0].1.place, node: join(parts) }
    }
}

fn unexpected(token: &Token) -> Error {
    let message = match &token.kind {
        Kind::Mark('±') => "“±” stands for two schemes: write + or − to choose one".into(),
        Kind::Mark(bracket @ ('(' | '[' | '{')) => format!("this “{bracket}” is never closed"),
        Kind::Mark(mark) => format!("{} cannot be part of a number here", quoted(&mark.to_string())),
        Kind::Method(name) => format!("{} is not a function that is known here", quoted(name)),
        _ => "a single number is expected here".to_owned(),
    };
    Error::at(token.place, message)
}
