//! Follows the statements of a text in their order, and notes each value that one assigns or returns.

use super::calculator::Calculator;
use super::terms::Combination;
use super::variable::CodeVariable;
use crate::error::Place;
use crate::input::syntax::evaluate::Definition;
use crate::input::syntax::token::{Bracket, Kind, Token, contains, split, trim};
use std::collections::BTreeSet;

/// So many components of a tuple are followed.
const MOST_ITEMS: usize = 8;

/// The value of a statement.
pub struct StatementValue {
    pub value: Combination,
    pub place: Place,
    /// What its variable held before. None if it is returned.
    pub replaces: Option<Combination>,
}

/// Where a name has the value that a statement gives it.
#[derive(Clone, Copy, PartialEq)]
pub enum NameScope {
    /// In earlier formulas too, as on paper. That is how implicit stages are written.
    Everywhere,
    /// From that statement on, as in a program.
    Onward,
    /// In the formulas around it, where a paper prints several schemes. The next begins with a name that is defined again.
    OwnScheme,
}

/// One pass through a text.
pub struct StageFollower<'a> {
    pub calculator: Calculator<'a>,
    pub outcomes: Vec<StatementValue>,
    scope: NameScope,
    /// Whether a variable that was used before it had a value got a second one. Only a program does that, and its first
    /// value then stands in a line that was not understood.
    pub is_program: bool,
    used_early: BTreeSet<String>,
    /// The variables that the current scheme has given a value.
    defined: BTreeSet<String>,
}

fn is_word(token: &Token, words: &str) -> bool {
    token.name().is_some_and(|name| words.split(' ').any(|word| word.eq_ignore_ascii_case(name)))
}

/// The items of `a, b`, which may stand in brackets.
fn items(tokens: &[Token]) -> Vec<&[Token]> {
    let bare = &tokens[tokens.iter().take_while(|token| is_word(token, "let auto const")).count()..];
    let inner = if let [only] = bare { only.group().map_or(bare, |(_, inner)| inner) } else { bare };
    split(inner, ",").take(MOST_ITEMS).collect()
}

/// What the last assignment in some tokens gives a value to. `x: Vector =` names a type, and `else: x =` does not.
fn targets(left: &[Token]) -> Vec<&[Token]> {
    let left = left.rsplit(|token| token.is("=")).next().unwrap_or_default();
    let names = left.iter().take_while(|token| token.name().is_some() && !is_word(token, "if elif else case default"));
    let colon = Some(names.count()).filter(|&count| left.get(count).is_some_and(|next| next.is(":")));
    items(&left[..colon.unwrap_or(left.len())])
}

impl<'a> StageFollower<'a> {
    pub fn through(
        lines: &[&[Token]],
        step_sizes: &'a [&'a str],
        scope: NameScope,
        definitions: &'a [Definition],
    ) -> Self {
        let calculator = Calculator::new(step_sizes, definitions);
        let (outcomes, used_early, defined) = Default::default();
        let mut follower = Self { calculator, outcomes, scope, is_program: false, used_early, defined };
        for line in lines {
            (!follower.calculator.is_exhausted()).then(|| follower.follow(line));
        }
        follower
    }

    /// Gives a symbol its value in the formulas that have used it so far.
    fn define(&mut self, key: &str, value: &Combination) {
        let Calculator { terms, known, .. } = &mut self.calculator;
        let symbol = terms.iter().rposition(|term| term.name == key && term.symbol_at.is_some());
        let Some(symbol) = symbol.filter(|&symbol| value.share(symbol) == 0.0) else { return };
        self.is_program |= !self.used_early.insert(key.into()) && self.scope == NameScope::Everywhere;
        let arguments = terms.iter_mut().flat_map(|term| &mut term.arguments);
        for earlier in arguments.chain(self.outcomes.iter_mut().map(|end| &mut end.value)).chain(known.values_mut()) {
            if let Some(share) = earlier.shares.remove(&symbol) {
                *earlier = std::mem::take(earlier).plus(share, value);
            }
        }
    }

    fn assign(&mut self, target: &CodeVariable<'_>, value: Combination) {
        let (key, varies) = (target.key(), value.constant().is_none());
        if varies && self.scope != NameScope::Onward {
            self.define(&key, &value);
        }
        // One component stands for the whole, but the time in a record does not displace the stage beside it.
        let displaces = self.calculator.holds_stage(target.whole) && !self.calculator.is_stage(&value);
        let (is_whole, known) = (varies && target.time.is_empty() && !displaces, &mut self.calculator.known);
        let replaces = Some(known.get(target.whole).cloned().unwrap_or_default());
        known.extend(is_whole.then(|| (target.whole.into(), value.clone())));
        known.insert(key, value.clone());
        self.outcomes.push(StatementValue { value, place: target.place, replaces });
    }

    /// A call that stands alone may leave a slope in an argument: one that is called like a slope, or else the last.
    fn follow_call(&mut self, callee: &str, arguments: &[&[Token]]) -> Option<()> {
        let calculator = &mut self.calculator;
        let plain = arguments.iter().filter(|argument| !argument.iter().any(|token| token.is("+-*/")));
        let mut outputs = Vec::from_iter(plain.filter_map(|argument| CodeVariable::last(argument)));
        outputs.retain(|output| !calculator.holds_stage(&output.key()) && !calculator.is_step_size(output.name));
        let output = outputs.iter().rfind(|output| output.name.starts_with(['k', 'K', 'd'])).or(outputs.last())?;
        let is_unset = arguments.len() > 1 && calculator.variable(output).shares.is_empty();
        let is_input = |argument: &&[Token]| CodeVariable::last(argument).is_none_or(|own| own.place != output.place);
        let value = calculator.call(callee, &Vec::from_iter(arguments.iter().copied().filter(is_input)));
        let is_at_stage =
            calculator.terms[*value.shares.keys().next()?].arguments.iter().any(|x| calculator.is_stage(x));
        (is_at_stage || is_unset).then(|| self.assign(output, value))
    }

    /// Forgets the variables if this one begins another scheme. A formula that updates it does not.
    fn part_schemes(&mut self, target: &CodeVariable<'_>, right: &[Token]) {
        if !self.defined.insert(target.key()) && !target.occurs_in(right) {
            self.calculator.known.clear();
            self.defined = [target.key()].into();
        }
    }

    fn follow_assignment(&mut self, left: &[Token], right: &[Token]) {
        if let Some(target) = CodeVariable::last(left).filter(|_| self.scope == NameScope::OwnScheme) {
            self.part_schemes(&target, right);
        }
        let values = Vec::from_iter(items(right).into_iter().map(|item| self.calculator.right_side(item)));
        // The results of one call are its components.
        for (tokens, value) in targets(left).into_iter().zip(values.into_iter().cycle()) {
            let Some(target) = CodeVariable::last(tokens) else { continue };
            let value = match tokens.last().map(|last| &last.kind) {
                Some(&Kind::Mark(operator @ ('+' | '-' | '*' | '/'))) => {
                    let before = self.calculator.variable(&target);
                    self.calculator.combined(before, operator, value)
                }
                _ => value,
            };
            self.assign(&target, value);
        }
    }

    fn follow(&mut self, line: &[Token]) {
        let sign = line.iter().rposition(|token| token.is("=") || is_word(token, "return"));
        if let Some(sign) = sign.filter(|&sign| line[sign].is("=")) {
            self.follow_assignment(&line[..sign], &line[sign + 1..]);
        } else if let ([before @ .., callee, call], None) = (line, sign)
            && let (Some(name), Some((Bracket::Round, inner))) = (callee.name(), call.group())
            && !before.iter().any(|token| token.is("+-*/"))
        {
            let arguments = Vec::from_iter(split(inner, ",").map(|argument| trim(argument, "&*")));
            // After a type, C++ declares a variable with its value in brackets.
            match before.last().filter(|kind| !is_word(kind, "call") && kind.group().is_none() && arguments.len() == 1)
            {
                Some(_) => self.follow_assignment(std::slice::from_ref(callee), inner),
                None => drop(self.follow_call(name, &arguments)),
            }
        } else if sign.is_some() || contains(line, &|token| token.is("+") || matches!(token.kind, Kind::Method(_))) {
            // Julia and Rust return their last value without a word.
            for item in items(&line[sign.map_or(0, |sign| sign + 1)..]) {
                let value = self.calculator.right_side(item);
                self.outcomes.push(StatementValue { value, place: line[0].place, replaces: None });
            }
        }
    }
}
