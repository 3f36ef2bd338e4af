//! Which variable some tokens mean, however a language indexes it.

use crate::error::Place;
use crate::input::syntax::parser::{indexed_name, whole};
use crate::input::syntax::token::{Kind, Token, split};

/// A name with what follows it: `k[2]`, `y(:, n+1)`, `k1.x`, `f(t, y)`, or as in a paper `u^{(2)}` and `u^n`.
pub struct CodeVariable<'a> {
    pub name: &'a str,
    /// The variable that this is an entry or a field of.
    pub whole: &'a str,
    pub brackets: &'a [Token],
    /// The name with the whole numbers among its indices. The `[i]` of a loop over components tells no values apart.
    pub symbol: String,
    /// Its shifts and superscripts. One component stands for all of them, but y[n+1] does not stand for y[n].
    pub time: String,
    pub place: Place,
}

fn add_indices(tokens: &[Token], numbers: &mut Vec<usize>, time: &mut String) {
    time.extend(tokens.first().filter(|first| first.is("^")).map(|_| '^'));
    for index in tokens.iter().filter_map(Token::group).flat_map(|(_, inner)| split(inner, ",")) {
        match (whole(index), index) {
            (Some(number), _) => numbers.push(number),
            (_, [.., sign, Token { kind: Kind::Number(shift), .. }]) if sign.is("+-") => {
                time.extend([if sign.is("+") { "+" } else { "-" }, &shift.text]);
            }
            _ => add_indices(index, numbers, time),
        }
    }
}

impl<'a> CodeVariable<'a> {
    /// The one that the tokens begin with.
    pub fn first(tokens: &'a [Token]) -> Option<Self> {
        let (token, after) = tokens.split_first()?;
        let is_bracket = |&i: &usize| match after[i].kind {
            Kind::Method(_) => after.get(i + 1).and_then(Token::group).is_none(),
            _ => after[i].group().is_some() && (i == 0 || !after[i].spaced),
        };
        let brackets = match after {
            [mark, index, ..] if mark.is("^") && (index.group().is_some() || index.name() == Some("n")) => &after[..2],
            _ => &after[..(0..after.len()).take_while(is_bracket).count()],
        };
        let is_entry = matches!(token.name()?, "at" | "get");
        let name = token.owner.as_deref().filter(|_| is_entry).or(token.name())?;
        let (mut numbers, mut time) = Default::default();
        add_indices(brackets, &mut numbers, &mut time);
        let (whole, symbol) = (token.owner.as_deref().unwrap_or(name), indexed_name(name, &numbers));
        Some(Self { name, whole, brackets, symbol, time, place: token.place })
    }

    /// The one that they end with, after any type or keyword.
    pub fn last(tokens: &'a [Token]) -> Option<Self> {
        let is_name = |&i: &usize| tokens[i].name().is_some() && !tokens[..i].last().is_some_and(|mark| mark.is("^"));
        Self::first(&tokens[(0..tokens.len()).rfind(is_name)?..])
    }

    pub fn occurs_in(&self, tokens: &[Token]) -> bool {
        (0..tokens.len()).any(|at| {
            let is_it = |other: CodeVariable<'_>| other.key() == self.key();
            tokens[at].name() == Some(self.name) && CodeVariable::first(&tokens[at..]).is_some_and(is_it)
                || tokens[at].group().is_some_and(|(_, inner)| self.occurs_in(inner))
        })
    }

    /// What its value is kept under.
    pub fn key(&self) -> String {
        let owner = if self.whole == self.name { String::new() } else { format!("{}.", self.whole) };
        format!("{owner}{}{}", self.symbol, self.time)
    }
}
