//! A scheme that is given as its stage formulas, such as `k2 = f(t + h/3, y + h/3*k1)`.
//!
//! The `follower` goes through the statements, once for each likely name of h. The `calculator` gives each `variable` a
//! value that is made of `terms`, and some of those values are the ends of `steps`. One round of an
//! `iteration` is none.

mod calculator;
mod follower;
mod iteration;
mod steps;
mod terms;
mod variable;

use super::squares::{is_lower, values};
use crate::error::{Error, quoted};
use crate::input::syntax::evaluate::Definition;
use crate::input::syntax::token::{Bracket, Kind, Token, contains, is_continued, split, trim};
use follower::{NameScope, StageFollower};
use iteration::may_iterate;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use steps::{FormulaReading, best_step};

/// Beside these, the most frequent factors of a text are tried as h.
const STEP_SIZES: [&str; 9] = ["h", "h_n", "dt", "tau", "dx", "delta_t", "deltat", "Δt", "Delta"];
const MOST_STEP_SIZES: usize = 4;
const MOST_LINES: usize = 1000;
const ITERATION: &str = "these formulas may be an iteration for an implicit stage, of which only one round can be followed: write that stage as an equation, such as k = f(y + h/2*k). If they are explicit, paste them without the code around them";
const NO_VALUE: &str = "which is never given a value: paste its definition too";
const NO_END: &str = "these stages lead to no new value, such as y + h(b₁k₁ + b₂k₂ + …), that can be followed: paste that line too, or enter the tableau in the grid";

/// The statements of a text, with those in the braces of a function or a loop.
fn lines<'a>(tokens: &'a [Token], found: &mut Vec<&'a [Token]>) {
    let goes_on = |i: usize| {
        let is_statement = tokens[i + 1..].iter().take_while(|token| !token.is("\n")).any(|token| token.is("="));
        is_continued(tokens, i) && !is_statement || i > 0 && tokens[i - 1].is("=")
    };
    let ends = (0..tokens.len()).filter(|&i| tokens[i].is(";") || tokens[i].is("\n") && !goes_on(i));
    let mut start = 0;
    for end in ends.chain([tokens.len()]) {
        let line = trim(&tokens[std::mem::replace(&mut start, end + 1)..end], "\n\t");
        let bodies = line.iter().filter_map(Token::group).filter(|(bracket, body)| {
            matches!(bracket, Bracket::Curly | Bracket::Table) && contains(body, &|token| token.is("=;"))
        });
        let before = found.len();
        bodies.for_each(|(_, body)| lines(body, found));
        // `x = 1, y = 2` is two statements, and `x, y = 1, 2` is one.
        let has_several = line.iter().filter(|token| token.is("=")).count() > 1;
        found.extend(split(line, if has_several { "," } else { "" }).take(if found.len() == before {
            MOST_LINES
        } else {
            0
        }));
    }
}

/// Counts the symbols that are factors.
fn count_factors<'a>(tokens: &'a [Token], counts: &mut BTreeMap<&'a str, usize>) {
    for (i, token) in tokens.iter().enumerate() {
        let is_factor = tokens[i.saturating_sub(1)..].iter().take(3).any(|other| other.is("*/"));
        token.name().filter(|_| is_factor).into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
        token.group().into_iter().for_each(|(_, inner)| count_factors(inner, counts));
    }
}

/// What is missing, if the text has stages: calls of a function whose arguments are made of its earlier calls.
fn unfinished(follower: &StageFollower<'_>) -> Option<Error> {
    let (terms, mut made_of, mut stages) = (&follower.calculator.terms, Vec::<BTreeSet<&str>>::new(), Vec::new());
    for (number, term) in terms.iter().enumerate() {
        let parts = term.arguments.iter().flat_map(|argument| argument.shares.keys());
        let mut calls: BTreeSet<_> = parts.filter_map(|&part| made_of.get(part)).flatten().copied().take(64).collect();
        stages.extend((term.is_call() && !calls.insert(&term.name)).then_some(number));
        made_of.push(calls);
    }
    let callee = &terms[*stages.first()?].name;
    let place = follower.outcomes.iter().find(|outcome| outcome.value.share(stages[0]) != 0.0)?.place;
    let factors = terms.iter().zip(&made_of).filter(|(term, calls)| term.name == "*" && calls.contains(&callee[..]));
    let factors = factors.flat_map(|(term, _)| &term.arguments).filter(|factor| factor.shares.len() == 1);
    let missing = factors.flat_map(|factor| factor.shares.keys()).find_map(|&term| {
        let message = format!("the stages have {} as a factor, {NO_VALUE}", quoted(&terms[term].name));
        Some(Error::at(terms[term].symbol_at?, message))
    });
    (stages.len() > 1).then(|| missing.unwrap_or_else(|| Error::at(place, NO_END)))
}

fn is_explicit(reading: &FormulaReading) -> bool {
    is_lower(&values(&reading.parts.a), 0)
}

/// The step of the highest order, if that is higher than `to_beat`. Otherwise what the stages lack, if there are any.
pub fn read(
    tokens: &[Token],
    to_beat: Option<usize>,
    definitions: &[Definition],
) -> Result<FormulaReading, Option<Error>> {
    let (mut all, mut counts) = (Vec::new(), BTreeMap::new());
    (to_beat < Some(4)).then(|| lines(tokens, &mut all)).ok_or(None)?;
    all.truncate(MOST_LINES);
    all.iter().for_each(|line| count_factors(line, &mut counts));
    let mut factors = Vec::from_iter(counts.keys().copied());
    factors.sort_by_key(|name| Reverse(counts[name]));
    let (mut best, mut lack) = (None::<(FormulaReading, StageFollower<'_>)>, None);
    let is_paper = contains(tokens, &|token| token.kind == Kind::Frac);
    let mut scopes = vec![NameScope::Everywhere, NameScope::Onward];
    scopes.extend(is_paper.then_some(NameScope::OwnScheme));
    for sizes in [&STEP_SIZES[..]].into_iter().chain(factors.chunks(1).take(MOST_STEP_SIZES)) {
        for &scope in &scopes {
            let follower = StageFollower::through(&all, sizes, scope, definitions);
            if scope == NameScope::Onward {
                lack = lack.or_else(|| unfinished(&follower));
            }
            // A guess, or a tableau beside the formulas, needs more evidence than weights that sum to 1.
            let is_guess = sizes.len() == 1 || scope == NameScope::OwnScheme;
            let least = to_beat.map_or(2 * usize::from(is_guess), |order| order.max(1) + 1);
            let is_better = |reading: &FormulaReading| {
                reading.order.0 >= least
                    && (!follower.is_program || is_explicit(reading))
                    && best.as_ref().is_none_or(|best| reading.order > best.0.order)
            };
            best = best_step(&follower).filter(is_better).map(|reading| (reading, follower)).or(best);
        }
        if best.as_ref().is_some_and(|best| best.0.order.0 > 2) {
            break;
        }
    }
    let (best, follower) = best.ok_or(lack)?;
    let iterates = best.order.0 < 3 && is_explicit(&best) && may_iterate(tokens, &follower, &best.extent);
    if iterates { Err(Some(Error::at(best.extent.start, ITERATION))) } else { Ok(best) }
}
