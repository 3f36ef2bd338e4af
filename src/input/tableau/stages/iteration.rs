//! The first round of an iteration for an implicit stage looks like an explicit scheme of a low order, and has another
//! stability function. So such code is told apart, by its loop or by its words.

use super::follower::{StageFollower, StatementValue};
use super::terms::Combination;
use crate::error::Place;
use crate::input::syntax::token::{Token, contains};
use crate::input::tableau::roles::has_word;
use std::ops::Range;

/// So many loops are looked into.
const MOST_LOOPS: usize = 16;

/// Collects the loops that begin within `step`. Whatever the language, one ends where a line is no longer indented.
fn loops(tokens: &[Token], end: Place, step: &Range<Place>, found: &mut Vec<Range<Place>>) {
    for (i, token) in tokens.iter().enumerate() {
        let is_head = token.name().is_some_and(|name| has_word(name, "for do while loop repeat"));
        if is_head && step.contains(&token.place) && found.len() < MOST_LOOPS {
            let is_past = |next: &&Token| next.name().is_some() && next.place.column <= token.place.column;
            found.push(token.place..tokens[i + 1..].iter().find(is_past).map_or(end, |next| next.place));
        }
        if let Some((_, inner)) = token.group() {
            loops(inner, tokens.get(i + 1).map_or(end, |next| next.place), step, found);
        }
    }
}

/// Whether a loop improves a guess: it overwrites a value from before with a slope that it has computed from that value.
fn improves_guess(follower: &StageFollower<'_>, body: &Range<Place>) -> bool {
    let earlier = || follower.outcomes.iter().take_while(|outcome| outcome.place < body.start).map(|one| &one.value);
    let improves = |outcome: &StatementValue, guess: &Combination| {
        let is_made_of_guess = |argument: &Combination| guess.shares.keys().all(|&term| argument.share(term) != 0.0);
        let is_new_slope = |&slope: &usize| {
            follower.calculator.terms[slope].arguments.iter().any(is_made_of_guess)
                && earlier().all(|value| value.share(slope) == 0.0)
        };
        let has_slope = guess.shares.keys().any(|&term| !follower.calculator.terms[term].arguments.is_empty());
        (has_slope || follower.calculator.is_stage(guess))
            && earlier().any(|value| value.shares == guess.shares)
            && outcome.value.shares.keys().any(is_new_slope)
    };
    let mut inside = follower.outcomes.iter().filter(|outcome| body.contains(&outcome.place));
    inside.any(|outcome| outcome.replaces.as_ref().is_some_and(|guess| improves(outcome, guess)))
}

/// `step` reaches from the first slope to the new value.
pub fn may_iterate(tokens: &[Token], follower: &StageFollower<'_>, step: &Range<Place>) -> bool {
    let is_sign = |token: &Token| {
        let has = |words| token.name().is_some_and(|name| has_word(name, words));
        has("newton fsolve implicit") || step.contains(&token.place) && has("while it iter iteration maxiter")
    };
    let mut bodies = Vec::new();
    loops(tokens, Place { line: usize::MAX, column: 0 }, step, &mut bodies);
    contains(tokens, &is_sign) || bodies.iter().any(|body| improves_guess(follower, body))
}
