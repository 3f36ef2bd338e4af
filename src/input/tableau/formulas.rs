//! A scheme that is given as its stage formulas, such as `k2 = f(t + h/3, y + h/3*k1)`.
//!
//! The lines are followed with h = 1, and with each value as a linear combination of 1, y and the slopes so far. The argument
//! of each call is then a row of A, and the value of the highest order is the weights.

use super::assembly::of_numbers;
use super::cells::{CellReader, Coefficient, Coefficients};
use super::order::{ROUGHLY, order_within};
use super::recurrences::Numbers;
use crate::input::syntax::functions::{is_cast, is_function};
use crate::input::syntax::parser::{Expression, Node, parse};
use crate::input::syntax::token::{Bracket, Kind, Token, split, trim};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::BTreeMap;

const STEP_SIZES: [&str; 7] = ["h", "dt", "tau", "dx", "step", "delta_t", "deltat"];
/// So many symbols are tried as y.
const MOST_STATES: usize = 8;
const MOST_LINES: usize = 1000;

/// The shares of 1, of y, and of each slope.
type Combination = [f64; MAX_STAGES + 2];

/// Follows the lines of one text.
struct StageFollower<'a, 'b> {
    cells: &'a mut CellReader<'b>,
    known: BTreeMap<String, Combination>,
    rows: Numbers,
    /// Those of each value that could be the result.
    weights: Vec<Vec<f64>>,
    /// The constants that were met.
    sources: Vec<Coefficient>,
}

fn unit(place: usize, share: f64) -> Combination {
    std::array::from_fn(|i| if i == place { share } else { 0.0 })
}

fn constant(value: &Combination) -> Option<f64> {
    value[1..].iter().all(|&share| share == 0.0).then_some(value[0])
}

impl StageFollower<'_, '_> {
    /// None unless it is linear.
    fn value(&mut self, expression: &Expression) -> Option<Combination> {
        match &expression.node {
            Node::Symbol(name) if self.known.contains_key(name) => self.known.get(name).copied(),
            Node::Symbol(name) if STEP_SIZES.contains(&name.to_lowercase().as_str()) => Some(unit(0, 1.0)),
            Node::Sum(terms) => terms.iter().try_fold(unit(0, 0.0), |sum, (subtracts, term)| {
                let term = self.value(term)?;
                Some(std::array::from_fn(|i| if *subtracts { sum[i] - term[i] } else { sum[i] + term[i] }))
            }),
            Node::Product(factors) => factors.iter().try_fold(unit(0, 1.0), |product, (divides, factor)| {
                let factor = self.value(factor)?;
                match constant(&factor) {
                    Some(number) => Some(product.map(|x| if *divides { x / number } else { x * number })),
                    None => constant(&product).filter(|_| !divides).map(|number| factor.map(|x| x * number)),
                }
            }),
            _ => {
                self.sources.push(self.cells.derived(expression.clone()).ok()?);
                self.sources.last().map(|entry| unit(0, entry.value))
            }
        }
    }

    /// The name of the slope, if these are the arguments of a stage.
    fn stage(&mut self, arguments: &[Token]) -> Option<String> {
        let state = split(arguments, ",")
            .find_map(|argument| self.formula(argument).filter(|value| (value[1] - 1.0).abs() < 1e-9))?;
        let slope = Some(self.rows.len()).filter(|&slope| slope < MAX_STAGES)?;
        self.rows.push(state[2..][..slope].to_vec());
        // No text has a name with a space.
        let name = format!("slope {slope}");
        self.known.insert(name.clone(), unit(2 + slope, 1.0));
        Some(name)
    }

    /// The tokens without the indices of a loop, and with a name in place of each call of the right-hand side.
    fn without_calls(&mut self, tokens: &[Token]) -> Vec<Token> {
        let mut plain: Vec<Token> = Vec::new();
        // The dots of MATLAB and Julia only say “for each entry”.
        for token in tokens.iter().filter(|token| !token.is(".\n\t")) {
            let callee = plain
                .last()
                .and_then(Token::name)
                .filter(|name| !is_function(name) && (!is_cast(name) || name.len() == 1) && !STEP_SIZES.contains(name));
            let (is_known, is_called) =
                (callee.is_some_and(|name| self.known.contains_key(name)), callee.is_some() && !token.spaced);
            let arguments = token.group().filter(|(bracket, _)| *bracket == Bracket::Round && is_called && !is_known);
            if let Some((slope, name)) = arguments.and_then(|(_, inner)| self.stage(inner)).zip(plain.last_mut()) {
                name.kind = Kind::Name(slope);
                continue;
            }
            match token.group() {
                Some((Bracket::Square, _)) if is_called => {}
                Some((Bracket::Round, _)) if is_called && is_known => {}
                Some((bracket, inner)) => {
                    plain.push(Token { kind: Kind::Group(bracket, self.without_calls(inner)), ..*token })
                }
                None => plain.push(token.clone()),
            }
        }
        plain
    }

    fn formula(&mut self, tokens: &[Token]) -> Option<Combination> {
        let expression = parse(&self.without_calls(tokens), tokens.first()?.place, &mut Vec::new()).ok()?;
        self.value(&expression)
    }

    fn follow(&mut self, line: &[Token]) {
        // A call that stands alone leaves its slope in an argument: the last in Fortran and C, and the first in Julia.
        if let [.., callee, call] = line
            && let (Some(_), Some((Bracket::Round, inner))) = (callee.name(), call.group())
            && !line.iter().any(|token| token.is("=") || token.name() == Some("return"))
        {
            let (mut names, slopes) = (split(inner, ",").filter_map(|argument| argument[0].name()), self.rows.len());
            let is_first = inner.first().and_then(Token::name).is_some_and(|name| name.starts_with(['k', 'd']));
            let output = if is_first { names.next() } else { names.last() };
            if let Some(output) = output.filter(|_| self.stage(inner).is_some()) {
                self.known.insert(output.into(), unit(2 + slopes, 1.0));
                return;
            }
        }
        let sign = line.iter().position(|token| token.is("=") || token.name() == Some("return"));
        // Julia returns its last value without a word.
        let (left, right) = sign.map_or((&line[..0], line), |sign| (&line[..sign], &line[sign + 1..]));
        let name = left.iter().rev().find_map(Token::name).unwrap_or_default();
        let before =
            left.last().filter(|last| last.is("+")).and_then(|_| self.known.get(name).copied()).unwrap_or(unit(0, 0.0));
        let met = self.sources.len();
        let Some(value) = self.formula(right).filter(|_| !STEP_SIZES.contains(&name)) else { return };
        // One entry of an array of numbers is no value of that name.
        if constant(&value).is_some() && left.last().is_some_and(|last| last.group().is_some()) {
            return self.sources.truncate(met);
        }
        let value: Combination = std::array::from_fn(|i| before[i] + value[i]);
        if (value[1] - 1.0).abs() < 1e-9 && value[0] == 0.0 && !self.rows.is_empty() {
            self.weights.push(value[2..][..self.rows.len()].to_vec());
        }
        self.known.insert(name.into(), value);
    }
}

/// The statements of a text, with those in the braces of a function or a loop.
fn lines<'a>(tokens: &'a [Token], found: &mut Vec<&'a [Token]>) {
    // A formula goes on in the next line if an operator ends this one, or begins that.
    let goes_on = |i: usize| {
        let mut next_line = tokens[i + 1..].iter().take_while(|token| !token.is("\n"));
        let is_tail = next_line.next().is_some_and(|first| first.is("+-*/")) && !next_line.any(|token| token.is("="));
        is_tail || i > 0 && tokens[i - 1].is("+-*/=")
    };
    let ends = (0..tokens.len()).filter(|&i| tokens[i].is(";") || tokens[i].is("\n") && !goes_on(i));
    let mut start = 0;
    for end in ends.chain([tokens.len()]) {
        let line = trim(&tokens[std::mem::replace(&mut start, end + 1)..end], "\n\t");
        match line.last().and_then(Token::group) {
            Some((Bracket::Curly | Bracket::Table, body)) if body.iter().any(|token| token.is("=")) => {
                lines(body, found)
            }
            _ => found.extend(Some(line).filter(|line| !line.is_empty())),
        }
    }
}

/// The symbols that stand alone, or with an index, as an argument of a call.
fn arguments<'a>(tokens: &'a [Token], found: &mut Vec<&'a str>) {
    for (_, inner) in tokens.iter().filter_map(Token::group) {
        let alone = split(inner, ",")
            .filter(|argument| argument[1..].iter().all(|index| index.group().is_some()))
            .filter_map(|argument| argument[0].name());
        for name in alone {
            found.extend(
                (found.len() < MOST_STATES && !found.contains(&name) && !STEP_SIZES.contains(&name)).then_some(name),
            );
        }
        arguments(inner, found);
    }
}

/// The order and the scheme that the lines make if `state` is y. Calls whose results it does not use are no stages.
fn with_state(state: &str, lines: &[&[Token]], cells: &mut CellReader<'_>) -> Option<(usize, Coefficients)> {
    let known = BTreeMap::from([(state.to_owned(), unit(1, 1.0))]);
    let mut follower = StageFollower { cells, known, rows: Vec::new(), weights: Vec::new(), sources: Vec::new() };
    lines.iter().for_each(|line| follower.follow(line));
    let StageFollower { rows, weights, sources, .. } = follower;
    // An embedded result may come last.
    let (weights, mut used) = (weights.into_iter().max_by_key(|b| order_within(&rows, b, ROUGHLY))?, Vec::new());
    let entry = |row: &[f64], j: usize| row.get(j).copied().unwrap_or(0.0);
    for j in (0..weights.len()).rev() {
        let is_used = weights[j] != 0.0 || used.iter().any(|&i: &usize| entry(&rows[i], j) != 0.0);
        used.splice(..0, is_used.then_some(j));
    }
    let kept =
        used.iter().map(|&i| &rows[i]).chain([&weights]).map(|row| used.iter().map(|&j| entry(row, j)).collect());
    let kept: Numbers = kept.collect();
    let (b, a) = kept.split_last().filter(|(_, a)| a.len() > 1 && kept.concat().iter().all(|x| x.is_finite()))?;
    Some((order_within(a, b, ROUGHLY), of_numbers(a, b, sources, cells)))
}

/// None unless the text has at least two stages, and then a new value that has a higher order than `to_beat`.
pub fn read(tokens: &[Token], to_beat: Option<usize>, cells: &mut CellReader<'_>) -> Option<Coefficients> {
    let (mut all, mut states) = (Vec::new(), Vec::new());
    lines(tokens, &mut all);
    all.truncate(MOST_LINES);
    all.iter()
        .filter(|line| line.iter().any(|token| token.is("=") || token.name() == Some("call")))
        .for_each(|line| arguments(line, &mut states));
    let readings = states.into_iter().filter_map(|state| with_state(state, &all, cells));
    readings.max_by_key(|reading| reading.0).filter(|reading| reading.0 > to_beat.unwrap_or(0)).map(|reading| reading.1)
}
