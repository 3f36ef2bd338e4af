//! A scheme that is given as its stage formulas, such as `k2 = f(t + h/3, y + h/3*k1)`. The `follower` is tried with each
//! likely symbol as y and as h, and the order conditions choose.

use super::cells::{CellReader, Coefficients};
use super::follower::StageFollower;
use crate::input::syntax::evaluate::find;
use crate::input::syntax::token::{Bracket, Token, is_continued, split, trim};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Where a text has none of these, its most frequent factors are tried.
const STEP_SIZES: [&str; 8] = ["h", "dt", "tau", "dx", "delta_t", "deltat", "Δt", "Delta"];
/// So many symbols are tried as y, and as h.
const MOST_STATES: usize = 6;
const MOST_STEP_SIZES: usize = 4;
const MOST_LINES: usize = 1000;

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
            matches!(bracket, Bracket::Curly | Bracket::Table) && body.iter().any(|token| token.is("=;"))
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

/// Counts the symbols that stand beside one of these operators, with or without indices.
fn count_operands<'a>(tokens: &'a [Token], operators: &str, counts: &mut BTreeMap<&'a str, usize>) {
    for (i, token) in tokens.iter().enumerate() {
        let next = tokens[i + 1..]
            .iter()
            .take(8)
            .find(|next| !next.is(".^") && next.group().is_none() && next.name() != Some("n"));
        let is_operand = next.into_iter().chain(tokens[..i].last()).any(|other| other.is(operators));
        token.name().filter(|_| is_operand).into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
        token.group().into_iter().for_each(|(_, inner)| count_operands(inner, operators, counts));
    }
}

/// Those symbols, the most frequent first.
fn operands<'a>(lines: &[&'a [Token]], operators: &str) -> Vec<&'a str> {
    let mut counts = BTreeMap::new();
    lines.iter().for_each(|line| count_operands(line, operators, &mut counts));
    let mut names = Vec::from_iter(counts.keys().copied());
    names.sort_by_key(|name| Reverse(counts[name]));
    names
}

/// The order and the scheme that the lines make. One that fails is tried again at the end, since a paper may begin with the
/// result. If a line with slopes is then lost, a low order is no evidence: many a stage has the second.
fn followed(lines: &[&[Token]], mut follower: StageFollower<'_, '_>) -> Option<(usize, Coefficients)> {
    let mut failed = lines.to_vec();
    failed.retain(|line| follower.follow(line).is_none());
    failed.retain(|line| follower.depends(line)[1] && follower.follow(line).is_none());
    let adds_to_state = |line: &&[Token]| follower.depends(line)[0] && line.iter().any(|token| token.is("+"));
    let least = if failed.iter().any(adds_to_state) { 3 } else { 1 + usize::from(!failed.is_empty()) };
    follower.scheme().filter(|(order, _)| *order >= least)
}

/// None unless the text has at least two stages, and then a new value that has a higher order than `to_beat`.
pub fn read(tokens: &[Token], to_beat: Option<usize>, cells: &mut CellReader<'_>) -> Option<Coefficients> {
    let (mut all, mut best) = (Vec::new(), None);
    (to_beat < Some(4)).then(|| lines(tokens, &mut all))?;
    all.truncate(MOST_LINES);
    let (mut states, factors) = (operands(&all, "+"), operands(&all, "*/"));
    let is_usual = |name: &&str| STEP_SIZES.iter().any(|size| size.eq_ignore_ascii_case(name));
    states.retain(|name| !is_usual(name));
    states.sort_by_key(|name| factors.contains(name) && find(cells.definitions, name).is_some());
    let others = factors.chunks(1).take(if factors.iter().any(is_usual) { 0 } else { MOST_STEP_SIZES });
    for step_sizes in [&STEP_SIZES[..]].into_iter().chain(others) {
        for state in states.iter().filter(|name| !step_sizes.contains(name)).take(MOST_STATES) {
            // An unusual name for h needs more evidence than weights that sum to 1.
            let least =
                best.as_ref().map_or(to_beat, |(order, _)| Some(*order)).max(Some(usize::from(step_sizes.len() == 1)));
            let reading = followed(&all, StageFollower::new(state, step_sizes, cells));
            best = reading.filter(|(order, _)| Some(*order) > least).or(best);
        }
    }
    best.map(|(_, parts)| parts)
}
