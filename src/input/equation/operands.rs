//! One formula, from its tokens. The operands are read here: names, derivatives, calls, indices and lists. Each is then
//! one token for the grammar of `syntax::parser`, which arranges them by their operators.
//!
//! ```text
//! operand    = head { "'" | "_" letters | brackets }
//! head       = name | brackets | "|" sum "|" | function [ "^" power ] argument | derivative
//! derivative = "\dot" head | "\frac{" d [ head ] "}{" d variable "}" | d [ head ] "/" d variable | "∂_" variable head | "Δ" head
//! ```

use super::term::{Builtin, Term, TermKind, too_deep};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::parser::{Expression, Node, parse};
use crate::input::syntax::token::{Bracket, Kind, MAX_NESTING, Token, spaced_cells, split, trim};

pub const TIME: &str = "t";

/// The conventions of a text.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation<'a> {
    /// With the name of the variable in space, if there is one.
    Paper(Option<&'a str>),
    /// In MATLAB and Julia, space and line ends part the entries of a list.
    Code { spaces_part: bool },
}

/// Reads the formulas of one text.
pub struct FormulaReader<'a> {
    notation: Notation<'a>,
    chars: Vec<char>,
    depth: usize,
    /// Readings that a person could have meant otherwise.
    pub notes: Vec<String>,
}

/// A term, and the tokens after it.
type Read<'t> = (Term, &'t [Token]);

fn derivative(of: Term, by: &str, order: usize) -> Term {
    let place = of.place;
    let kind = match of.kind {
        TermKind::Derivative { of, by: earlier, order: more } if earlier == by => {
            TermKind::Derivative { of, by: earlier, order: order + more }
        }
        _ => TermKind::Derivative { of: of.into(), by: by.into(), order },
    };
    Term::new(kind, place)
}

/// The n of `^n` or `^{n}` at the start, and what follows.
fn exponent(tokens: &[Token]) -> Option<(usize, &[Token])> {
    let [mark, power, rest @ ..] = tokens else { return None };
    let Kind::Number(number) = &power.group().and_then(|(_, inner)| inner.first()).unwrap_or(power).kind else {
        return None;
    };
    number.text.parse().ok().filter(|&order: &usize| mark.is("^") && order < 100).map(|order| (order, rest))
}

/// After the d or ∂ at the start: its order, if one is written there, and the rest. `dx` is one token, and is parted.
fn after_d(tokens: &[Token]) -> Option<(usize, Vec<Token>)> {
    let (first, rest) = tokens.split_first()?;
    let tail =
        if first.is("∂") { "" } else { first.name()?.strip_prefix("partial").or(first.name()?.strip_prefix('d'))? };
    let name = tail.trim_start_matches(|c: char| c.is_ascii_digit());
    let (order, rest) = exponent(rest)
        .filter(|_| tail.is_empty())
        .unwrap_or((tail[..tail.len() - name.len()].parse().unwrap_or(1), rest));
    let parted = (!name.is_empty()).then(|| first.with_kind(Kind::Name(name.into())));
    // No derivative is written with more tokens than these.
    Some((order.min(99), parted.into_iter().chain(rest.iter().take(6).cloned()).collect()))
}

/// The letter under the dots of ẋ or ÿ, and their number.
fn dotted(letter: char) -> Option<(char, usize)> {
    let find =
        |dotted: &str, plain: &str| plain.chars().zip(dotted.chars()).find(|pair| pair.1 == letter).map(|pair| pair.0);
    let once = find("ȧḃċḣṁṅṗṙṡẇẋẏż", "abchmnprswxyz").map(|plain| (plain, 1));
    once.or_else(|| find("ẍÿüẅ", "xyuw").map(|plain| (plain, 2)))
}

impl<'a> FormulaReader<'a> {
    pub fn new(text: &str, notation: Notation<'a>) -> Self {
        Self { notation, chars: text.chars().collect(), depth: 0, notes: Vec::new() }
    }

    /// All of the tokens, as one formula. `place` is blamed if there are none.
    pub fn term(&mut self, tokens: &[Token], place: Place) -> Result<Term> {
        let (whole, mut operands, mut arranged) = (trim(tokens, "\n\t"), Vec::new(), Vec::new());
        let mut rest = whole;
        while let [token, after @ ..] = rest {
            let is_degree = arranged.last().is_some_and(|last: &Token| last.is("√"))
                && matches!(token.kind, Kind::Group(Bracket::Square, _));
            match self.operand(rest)? {
                Some((operand, left)) => {
                    let name = token.with_kind(Kind::Name(operands.len().to_string()));
                    let is_radicand = matches!(arranged.last(), Some(Token { kind: Kind::Group(..), .. }));
                    let bracket =
                        if is_degree { Some(Bracket::Square) } else { is_radicand.then_some(Bracket::Silent) };
                    arranged.push(bracket.map_or(name.clone(), |bracket| Token {
                        kind: Kind::Group(bracket, vec![name.clone()]),
                        ..name
                    }));
                    operands.push(operand);
                    rest = left;
                }
                None if token.is("<>?:≟≤≥") => {
                    return Err(Error::at(
                        token.place,
                        "comparisons, conditions and ranges cannot be part of a formula: write a switch with min, max, abs or heaviside",
                    ));
                }
                None => {
                    arranged.extend((!token.is("\n\t")).then(|| token.clone()));
                    rest = after;
                }
            }
        }
        let term = of_expression(&parse(&arranged, place, &mut self.notes)?, &operands).within_depth()?;
        Ok(Term { span: whole.first().zip(whole.last()).map(|(first, last)| (first.span.0, last.span.1)), ..term })
    }

    /// The formulas between the commas.
    pub fn terms(&mut self, tokens: &[Token], place: Place) -> Result<Vec<Term>> {
        split(tokens, ",").map(|part| self.term(part, place)).collect()
    }

    /// None if the first token begins no operand, or is a number.
    fn operand<'t>(&mut self, tokens: &'t [Token]) -> Result<Option<Read<'t>>> {
        if self.depth >= MAX_NESTING {
            return Err(too_deep(tokens[0].place));
        }
        self.depth += 1;
        let read = self.head(tokens).and_then(|head| head.map(|(head, rest)| self.suffixed(head, rest)).transpose());
        self.depth -= 1;
        read
    }

    fn needed_operand<'t>(&mut self, tokens: &'t [Token], after: &Token) -> Result<Read<'t>> {
        let found = if tokens.is_empty() { None } else { self.operand(tokens)? };
        found.ok_or_else(|| Error::at(after.place, "a name or a bracket must follow this"))
    }

    fn head<'t>(&mut self, tokens: &'t [Token]) -> Result<Option<Read<'t>>> {
        let [first, rest @ ..] = tokens else { return Ok(None) };
        if let Notation::Paper(space) = self.notation
            && let Some(read) = self.derivative_form(tokens, space)?
        {
            return Ok(Some(read));
        }
        Ok(Some(match &first.kind {
            Kind::Group(bracket, inner) => (self.bracketed(*bracket, inner, first.place)?, rest),
            Kind::Mark('|') => {
                let end = rest
                    .iter()
                    .position(|token| token.is("|"))
                    .ok_or_else(|| Error::at(first.place, "this “|” is never closed"))?;
                (
                    Term::new(TermKind::Call(Builtin::Abs, vec![self.term(&rest[..end], first.place)?]), first.place),
                    &rest[end + 1..],
                )
            }
            Kind::Name(name) if matches!(self.notation, Notation::Paper(_)) => match Builtin::named(name) {
                Some(function)
                    if function != Builtin::Flux
                        && rest.first().is_some_and(|next| next.starts_operand() || next.is("^|")) =>
                {
                    self.call(function, first, rest)?
                }
                _ => (self.spelled(name, first), rest),
            },
            Kind::Name(name) => (Term::new(TermKind::Symbol(name.clone()), first.place), rest),
            _ => return Ok(None),
        }))
    }

    fn bracketed(&mut self, bracket: Bracket, inner: &[Token], place: Place) -> Result<Term> {
        let list = |entries| Term::new(TermKind::List(entries), place);
        match self.notation {
            Notation::Code { spaces_part: true } if bracket == Bracket::Square => {
                let mut rows = Vec::new();
                // A line that ends in an operator goes on.
                let goes_on = |i: usize| i > 0 && inner[i].is("\n") && inner[i - 1].is("+-*/^,");
                let joined: Vec<_> = (0..inner.len()).filter(|&i| !goes_on(i)).map(|i| inner[i].clone()).collect();
                for row in split(&joined, ";\n") {
                    rows.push(
                        split(row, ",")
                            .flat_map(spaced_cells)
                            .map(|cell| self.term(cell, place))
                            .collect::<Result<Vec<_>>>()?,
                    );
                }
                let is_vector = rows.len() == 1 || rows.iter().all(|row| row.len() == 1);
                Ok(list(if is_vector { rows.concat() } else { rows.into_iter().map(list).collect() }))
            }
            Notation::Code { .. } if bracket == Bracket::Square => self.terms(inner, place).map(list),
            _ if inner.iter().any(|token| token.is(",")) => self.terms(inner, place).map(list),
            _ => Ok(Term::new(TermKind::Sum(vec![(false, self.term(inner, place)?)]), place)),
        }
    }

    /// `sin(x)`, `sin x`, `cos 2t` and `sin^2 x`.
    fn call<'t>(&mut self, function: Builtin, name: &Token, rest: &'t [Token]) -> Result<Read<'t>> {
        let (power, rest) = exponent(rest).map_or((None, rest), |(power, rest)| (Some(power), rest));
        let (arguments, rest) = match rest {
            [Token { kind: Kind::Group(_, inner), .. }, rest @ ..] => (self.terms(inner, name.place)?, rest),
            _ => {
                // Without brackets the argument is a run of numbers and symbols, up to the next function.
                let is_plain = |token: &&Token| {
                    token.name().map_or(matches!(token.kind, Kind::Number(_)), |name| Builtin::named(name).is_none())
                };
                let mut length = rest.iter().take_while(is_plain).count();
                length += exponent(&rest[length..]).map_or(0, |_| 2);
                if length == 0 {
                    self.needed_operand(rest, name).map(|(argument, rest)| (vec![argument], rest))?
                } else {
                    if rest[..length].iter().filter(|token| token.name().is_some()).count() > 1 {
                        let Place { line, column } = name.place;
                        self.notes.push(format!("Line {line}, column {column}: all the symbols after {} were taken as its argument. Add brackets if fewer were meant.", function.name()));
                    }
                    (vec![self.term(&rest[..length], name.place)?], &rest[length..])
                }
            }
        };
        let call = checked_call(function, arguments, name.place)?;
        let raised = |power: usize| {
            call.with(TermKind::Power(call.clone().into(), call.with(TermKind::Number(power as f64)).into()))
        };
        Ok((power.map_or(call.clone(), raised), rest))
    }

    /// A name, which may hold a derivative: `u_xx`, `u_{t}`, `uₓ` or `ẋ`.
    fn spelled(&self, name: &str, token: &Token) -> Term {
        let symbol = |name: &str| Term::new(TermKind::Symbol(name.into()), token.place);
        if let Some((first, (plain, dots))) = name.chars().next().and_then(|first| Some((first, dotted(first)?))) {
            return derivative(symbol(&name.replacen(first, &plain.to_string(), 1)), TIME, dots);
        }
        // The lexer drops the braces of a subscript, and the mark with them.
        let written: String = self.chars.get(token.span.0..token.span.1).unwrap_or_default().iter().collect();
        let small = &name[name.trim_end_matches(['ₜ', 'ₓ']).len()..];
        let letters = match written.rsplit_once('_') {
            Some((_, subscript)) if small.is_empty() => subscript.replace(['{', '}', ' '], ""),
            _ => small.into(),
        };
        let stem = name.strip_suffix(&letters).map(|stem| stem.trim_end_matches('_')).filter(|stem| !stem.is_empty());
        stem.and_then(|stem| self.by_letters(symbol(stem), &letters)).unwrap_or_else(|| symbol(name))
    }

    /// One derivative for each letter. None unless each is a variable.
    fn by_letters(&self, of: Term, letters: &str) -> Option<Term> {
        let Notation::Paper(space) = self.notation else { return None };
        let variable = |letter: char| {
            let letter = match letter {
                'ₜ' => 't',
                'ₓ' => 'x',
                other => other,
            }
            .to_string();
            [Some(TIME), space].into_iter().flatten().find(|known| *known == letter)
        };
        (1..=8).contains(&letters.chars().count()).then_some(())?;
        letters.chars().try_fold(of, |term, letter| Some(derivative(term, variable(letter)?, 1)))
    }

    /// The forms in which the mark of a derivative stands before its operand.
    fn derivative_form<'t>(&mut self, tokens: &'t [Token], space: Option<&str>) -> Result<Option<Read<'t>>> {
        let [first, rest @ ..] = tokens else { return Ok(None) };
        // "dt" or "∂x²": the variable, its order, and the number of tokens.
        let denominator = |tokens: &[Token]| {
            let (_, after) = after_d(tokens)?;
            let name = after.first()?.name()?;
            let by = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let written = exponent(&after[1..]).map(|(order, _)| order);
            let length = if after[0].span == tokens[0].span { 1 } else { 2 } + written.map_or(0, |_| 2);
            (by == TIME || Some(by) == space)
                .then(|| (by.to_owned(), written.or(name[by.len()..].parse().ok()).unwrap_or(1).min(99), length))
        };
        let quotient = match tokens {
            [Token { kind: Kind::Frac, .. }, top, bottom, rest @ ..] => {
                top.group().zip(bottom.group()).and_then(|((_, top), (_, bottom))| {
                    let below = denominator(bottom).filter(|below| below.2 == bottom.len())?;
                    Some((after_d(top).filter(|_| top.len() <= 6)?.1, below, rest))
                })
            }
            _ => tokens.iter().take(7).position(|token| token.is("/")).and_then(|bar| {
                let (above, below) = (after_d(&tokens[..bar])?.1, denominator(&tokens[bar + 1..])?);
                let rest = &tokens[bar + 1 + below.2..];
                above.iter().all(|token| !token.is("+-*=")).then_some((above, below, rest))
            }),
        };
        if let Some((above, (by, order, _), rest)) = quotient {
            let (of, rest) = if above.is_empty() {
                self.needed_operand(rest, first)?
            } else {
                (self.term(&above, first.place)?, rest)
            };
            return Ok(Some((derivative(of, &by, order), rest)));
        }
        let name = if first.is("∂") {
            "partial"
        } else if first.is("∇") {
            "nabla"
        } else {
            first.name().unwrap_or_default()
        };
        let (letters, rest) = match (name, rest) {
            ("dot" | "ddot", [next, after @ ..]) => {
                let Some((of, _)) = self.head(std::slice::from_ref(next))? else { return Ok(None) };
                return Ok(Some((derivative(of.without_brackets().clone(), TIME, name.len() - 2), after)));
            }
            ("Delta" | "Δ", [next, ..]) if space.is_some() && next.ends_operand() => {
                (space.unwrap_or_default().repeat(2), rest)
            }
            ("nabla", _) if space.is_some() => (space.unwrap_or_default().into(), trim(rest, "*")),
            ("partial", [mark, subscript, rest @ ..]) if mark.is("_") => (letters_of(subscript), rest),
            ("partial", [small, rest @ ..]) => (letters_of(small), rest),
            _ => match name.strip_prefix("partial") {
                Some(letters) => (letters.trim_start_matches('_').into(), rest),
                None => return Ok(None),
            },
        };
        let (times, rest) = exponent(rest).unwrap_or((1, rest));
        let (of, rest) = self.needed_operand(rest, first)?;
        let found = self.by_letters(of, &letters.repeat(times));
        found.map(|term| Some((term, rest))).ok_or_else(|| {
            Error::at(
                first.place,
                "this derivative is neither by t nor by a variable that has an interval, such as x in [0, 1]",
            )
        })
    }

    fn suffixed<'t>(&mut self, mut term: Term, mut rest: &'t [Token]) -> Result<Read<'t>> {
        let is_paper = matches!(self.notation, Notation::Paper(_));
        let is_prime = |token: &Token| token.name() == Some("prime");
        for _ in 0..8 {
            let is_named = matches!(term.kind, TermKind::Symbol(_) | TermKind::Derivative { .. })
                || !is_paper && matches!(term.kind, TermKind::Apply(..));
            (term, rest) = match rest {
                // In a program a prime transposes, which makes no difference to a vector.
                [mark, rest @ ..] if mark.is("'") && !is_paper => (
                    Term::new(
                        TermKind::Apply(term.with(TermKind::Symbol("transpose".into())).into(), vec![term]),
                        mark.place,
                    ),
                    rest,
                ),
                [mark, rest @ ..] if is_paper && mark.is("'\u{307}") => (derivative(term, TIME, 1), rest),
                [mark, rest @ ..] if is_paper && mark.is("″\u{308}") => (derivative(term, TIME, 2), rest),
                [mark, prime, rest @ ..] if mark.is("^") && is_prime(prime) => (derivative(term, TIME, 1), rest),
                [mark, Token { kind: Kind::Group(_, primes), .. }, rest @ ..]
                    if mark.is("^") && !primes.is_empty() && primes.iter().all(is_prime) =>
                {
                    (derivative(term, TIME, primes.len()), rest)
                }
                [mark, subscript, rest @ ..] if is_paper && mark.is("_") => (self.subscripted(term, subscript)?, rest),
                [small, rest @ ..] if is_paper && small.name().is_some_and(|name| name.starts_with(['ₜ', 'ₓ'])) => {
                    (self.subscripted(term, small)?, rest)
                }
                [group @ Token { kind: Kind::Group(bracket, inner), .. }, rest @ ..]
                    if is_named && (!group.spaced || !is_paper) && (*bracket == Bracket::Round || !is_paper) =>
                {
                    let place = term.place;
                    (Term::new(TermKind::Apply(term.into(), self.arguments(*bracket, inner, place)?), place), rest)
                }
                _ => break,
            };
        }
        Ok((term.within_depth()?, rest))
    }

    /// Keyword arguments such as `dtype=float` say nothing of the numbers. A lone `:` is every index.
    fn arguments(&mut self, bracket: Bracket, inner: &[Token], place: Place) -> Result<Vec<Term>> {
        let is_keyword = |part: &[Token]| part.first().and_then(Token::name) == Some("dtype");
        if bracket == Bracket::Square && inner.iter().any(|token| token.is(";")) {
            return self.bracketed(bracket, inner, place).map(|list| list.parts().into_iter().cloned().collect());
        }
        let mut argument = |part: &[Token]| match part {
            [colon] if colon.is(":") => Ok(Term::new(TermKind::Symbol(":".into()), colon.place)),
            _ => self.term(part, place),
        };
        split(inner, ",").filter(|part| !is_keyword(part)).map(&mut argument).collect()
    }

    /// `(…)_x`, or the index of `\dot{x}_1`.
    fn subscripted(&self, term: Term, subscript: &Token) -> Result<Term> {
        let letters = letters_of(subscript);
        match &term.kind {
            TermKind::Derivative { of, by, order } if of.symbol().is_some() && letters.starts_with(|c: char| c.is_ascii_digit()) => {
                Ok(derivative(of.with(TermKind::Symbol(format!("{}{letters}", of.symbol().unwrap_or_default()))), by, *order))
            }
            _ => self.by_letters(term, &letters).ok_or_else(|| {
                Error::at(subscript.place, format!("the subscript {} is no derivative: a variable in space needs its interval, such as x in [0, 1]", quoted(&letters)))
            }),
        }
    }
}

fn letters_of(token: &Token) -> String {
    match &token.kind {
        Kind::Name(name) => name.clone(),
        Kind::Number(number) => number.text.clone(),
        Kind::Group(_, inner) => inner.iter().map(letters_of).collect(),
        _ => String::new(),
    }
}

pub fn checked_call(function: Builtin, arguments: Vec<Term>, place: Place) -> Result<Term> {
    match function.arguments() {
        count if count == arguments.len() => Ok(Term::new(TermKind::Call(function, arguments), place)),
        1 => Err(Error::at(place, format!("{} takes one argument", function.name()))),
        _ => Err(Error::at(place, format!("{} takes two arguments", function.name()))),
    }
}

/// With each operand in the place of the name that is its number.
fn of_expression(expression: &Expression, operands: &[Term]) -> Term {
    let convert = |part: &Expression| of_expression(part, operands);
    let marked = |parts: &[(bool, Expression)]| parts.iter().map(|(mark, part)| (*mark, convert(part))).collect();
    let kind = match &expression.node {
        Node::Symbol(number) => match number.parse().ok().and_then(|i: usize| operands.get(i)) {
            Some(operand) => return operand.clone(),
            None => TermKind::Symbol(number.clone()),
        },
        Node::Number(literal) => TermKind::Number(literal.value),
        Node::Sum(terms) => TermKind::Sum(marked(terms)),
        Node::Product(factors) => TermKind::Product(marked(factors)),
        Node::Power(base, exponent) => TermKind::Power(convert(base).into(), convert(exponent).into()),
        Node::Call(name, argument) => match Builtin::named(name) {
            Some(function) => TermKind::Call(function, vec![convert(argument)]),
            None => TermKind::Apply(
                Term::new(TermKind::Symbol((*name).into()), expression.place).into(),
                vec![convert(argument)],
            ),
        },
    };
    Term::new(kind, expression.place)
}
