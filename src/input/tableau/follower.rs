//! Follows stage formulas with h = 1, and with each value as a linear combination of 1, y and the slopes so far. The argument
//! of each call is then a row of A, and the value of the highest order is the weights.

use super::assembly::of_numbers;
use super::cells::{CellReader, Coefficient, Coefficients};
use super::order::{ROUGHLY, further_order, order_within};
use super::recurrences::Numbers;
use crate::input::syntax::evaluate::find;
use crate::input::syntax::functions::{is_cast, is_function};
use crate::input::syntax::parser::{Expression, Node, indexed_name, parse, whole};
use crate::input::syntax::token::{Bracket, Kind, Token, mentions, split};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::{BTreeMap, BTreeSet};

/// No more tokens than this are looked at. Those in a call that is no stage are looked at twice, and calls may be nested.
const MOST_TOKENS: usize = 50_000;

/// The shares of 1, of y, and of each slope.
type Combination = [f64; MAX_STAGES + 2];

/// Follows the lines of one text, for one guess at its symbols.
pub struct StageFollower<'a, 'b> {
    cells: &'a mut CellReader<'b>,
    state: &'a str,
    step_sizes: &'a [&'a str],
    known: BTreeMap<String, Combination>,
    /// The argument of each slope, and the function that it is given to.
    stages: Vec<(Combination, String)>,
    /// Each value that could be the result.
    results: Vec<Combination>,
    /// The constants that were met.
    sources: Vec<Coefficient>,
    /// The last symbol that was met without a value.
    unknown: Option<String>,
    tokens_seen: usize,
}

fn unit(place: usize, share: f64) -> Combination {
    std::array::from_fn(|i| if i == place { share } else { 0.0 })
}

fn constant(value: &Combination) -> Option<f64> {
    value[1..].iter().all(|&share| share == 0.0).then_some(value[0])
}

/// Whether it is y plus some slopes.
fn is_state(value: &Combination) -> bool {
    (value[1] - 1.0).abs() < 1e-6 && value[0] == 0.0
}

/// The indices or arguments that follow a name: `[2]`, `(:, 2)`, or as in a paper `^{(2)}` and `^n`.
fn brackets_of(after: &[Token]) -> &[Token] {
    match after {
        [mark, index, ..] if mark.is("^") && (index.group().is_some() || index.name() == Some("n")) => &after[..2],
        _ => &after[..after.iter().take_while(|next| next.group().is_some() && !next.spaced).count()],
    }
}

/// A name with the whole numbers among its indices. It has none of a loop's.
fn with_indices(name: &str, brackets: &[Token]) -> String {
    fn numbers(tokens: &[Token]) -> Vec<usize> {
        let of_index = |index: &[Token]| whole(index).map_or_else(|| numbers(index), |number| vec![number]);
        tokens.iter().filter_map(Token::group).flat_map(|(_, inner)| split(inner, ",")).flat_map(of_index).collect()
    }
    indexed_name(name, &numbers(brackets))
}

/// The last name among some tokens, without its indices and with them. MATLAB may put it in brackets.
fn last_name(tokens: &[Token]) -> Option<(&str, String)> {
    let is_name = |&i: &usize| tokens[i].name().is_some() && !tokens[..i].last().is_some_and(|mark| mark.is("^"));
    let Some(at) = (0..tokens.len()).rfind(is_name) else {
        return last_name(split(tokens.first()?.group()?.1, ",").next()?);
    };
    tokens[at].name().map(|name| (name, with_indices(name, brackets_of(&tokens[at + 1..]))))
}

impl<'a, 'b> StageFollower<'a, 'b> {
    pub fn new(state: &'a str, step_sizes: &'a [&'a str], cells: &'a mut CellReader<'b>) -> Self {
        let (known, (stages, results, sources)) = (BTreeMap::from([(state.into(), unit(1, 1.0))]), Default::default());
        Self { cells, state, step_sizes, known, stages, results, sources, unknown: None, tokens_seen: 0 }
    }

    fn is_step_size(&self, name: &str) -> bool {
        self.step_sizes.iter().any(|size| size.eq_ignore_ascii_case(name))
    }

    /// None unless it is linear.
    fn value(&mut self, expression: &Expression) -> Option<Combination> {
        match &expression.node {
            Node::Symbol(name) if self.known.contains_key(name) => self.known.get(name).copied(),
            Node::Symbol(name) if self.is_step_size(name) => Some(unit(0, 1.0)),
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
            node => {
                let entry = self.cells.derived(expression.clone()).ok();
                if let (Node::Symbol(name), None) = (node, &entry) {
                    self.unknown = Some(name.clone());
                }
                self.sources.push(entry?);
                self.sources.last().map(|entry| unit(0, entry.value))
            }
        }
    }

    /// The name of the slope, if these are the arguments of a stage. A call that is repeated gives the same.
    fn stage(&mut self, callee: &str, arguments: &[Token]) -> Option<String> {
        let state = split(arguments, ",").find_map(|argument| self.formula(argument).filter(is_state))?;
        let call = (state, callee.to_owned());
        let slope = self.stages.iter().position(|earlier| *earlier == call).unwrap_or(self.stages.len());
        // No text has a name with a space.
        let name = (slope < MAX_STAGES).then(|| format!("slope {slope}"))?;
        self.stages.extend((slope == self.stages.len()).then_some(call));
        self.known.insert(name.clone(), unit(2 + slope, 1.0));
        Some(name)
    }

    /// The symbol that a name and its brackets stand for, if they are an entry of an array or a call.
    fn resolved(&mut self, name: &str, brackets: &[Token]) -> Option<String> {
        let (first, indexed) = (brackets.first()?, with_indices(name, brackets));
        let is_value =
            |name: &str| self.known.get(name).is_some_and(|value| !first.is("^") || constant(value).is_none());
        match first.group() {
            _ if is_value(&indexed) => Some(indexed),
            _ if is_value(name) => Some(name.into()),
            Some(_) if indexed != name && find(self.cells.definitions, &indexed).is_some() => Some(indexed),
            Some((Bracket::Round, arguments)) => {
                let is_index =
                    !mentions(arguments, &|name| self.known.get(name).is_some_and(|one| constant(one).is_none()));
                self.stage(name, arguments).or(is_index.then_some(indexed))
            }
            group => matches!(group, Some((Bracket::Square, _))).then_some(indexed),
        }
    }

    /// The tokens with a symbol in place of each entry of an array, and of each call of the right-hand side.
    fn without_calls(&mut self, tokens: &[Token]) -> Vec<Token> {
        let (mut plain, mut rest) = (Vec::<Token>::new(), tokens);
        self.tokens_seen += tokens.len();
        while let [token, after @ ..] = rest
            && self.tokens_seen < MOST_TOKENS
        {
            let is_plain =
                |name: &&str| !is_function(name) && (!is_cast(name) || name.len() == 1) && !self.is_step_size(name);
            let name = token.name().filter(is_plain).and_then(|name| self.resolved(name, brackets_of(after)));
            rest = &after[name.as_ref().map_or(0, |_| brackets_of(after).len())..];
            let kind = match (name, token.group()) {
                (Some(name), _) => Kind::Name(name),
                (None, Some((bracket, inner))) => Kind::Group(bracket, self.without_calls(inner)),
                // The dots of MATLAB and Julia only say “for each entry”, and `\Delta t` is one symbol.
                _ if token.is(".\n\t")
                    || plain.last().and_then(Token::name) == Some("Delta") && token.name().is_some() =>
                {
                    continue;
                }
                _ => token.kind.clone(),
            };
            plain.push(Token { kind, ..*token });
        }
        plain
    }

    /// Before any stage, a symbol that nothing gives a value may be the slope at y, which the caller has.
    fn formula(&mut self, tokens: &[Token]) -> Option<Combination> {
        let expression = parse(&self.without_calls(tokens), tokens.first()?.place, &mut Vec::new()).ok()?;
        self.unknown = None;
        self.value(&expression).or_else(|| {
            let name = self.unknown.take().filter(|_| self.stages.is_empty())?;
            self.known.insert(name.clone(), unit(2, 1.0));
            let value = self.value(&expression).filter(is_state);
            self.stages.extend(value.map(|_| (unit(1, 1.0), String::new())));
            self.known.retain(|known, _| *known != name || value.is_some());
            value
        })
    }

    /// A new slope or stage that its own formula has in it, as k₂ = f(y + hγk₂) and Y₂ = y + hγf(Y₂) do.
    fn implicit(&mut self, name: &str, right: &[Token]) -> Option<Combination> {
        let slope = Some(self.stages.len()).filter(|&slope| slope < MAX_STAGES && !self.known.contains_key(name))?;
        // As a stage it has no value yet but a mark, which is a slope that no scheme of this size has.
        let marked = std::array::from_fn(|i| f64::from(i == 1 || i == MAX_STAGES + 1));
        [unit(2 + slope, 1.0), marked].into_iter().find_map(|guess| {
            self.known.insert(name.into(), guess);
            let value = self.formula(right).filter(|value| *value == guess || is_state(&guess) && is_state(value));
            self.known.remove(name);
            let own = (slope..self.stages.len()).find(|&i| guess != marked || self.stages[i].0 == marked);
            match own.zip(value) {
                Some((own, value)) if guess == marked => self.stages[own].0 = value,
                Some(_) => {}
                None => self.stages.truncate(slope),
            }
            own.and(value)
        })
    }

    /// A call that stands alone leaves its slope in an argument: one that is called like a slope, or else the last.
    fn follow_call(&mut self, callee: &str, arguments: &[Token]) -> Option<()> {
        let plain = split(arguments, ",").filter(|argument| !argument.iter().any(|token| token.is("+-*/")));
        let is_output = |name: &String| !self.known.get(name).is_some_and(is_state) && !self.is_step_size(name);
        let outputs: Vec<_> = plain.filter_map(|argument| Some(last_name(argument)?.1)).filter(is_output).collect();
        let output = outputs.iter().rfind(|name| name.starts_with(['k', 'K', 'd'])).or(outputs.last())?.clone();
        let slope = self.stage(callee, arguments)?;
        self.known.insert(output, self.known[&slope]);
        Some(())
    }

    /// None if the line cannot be followed.
    pub fn follow(&mut self, line: &[Token]) -> Option<()> {
        let sign = line.iter().position(|token| token.is("=") || token.name() == Some("return"));
        if let ([.., callee, call], None) = (line, sign)
            && let (Some(callee), Some((Bracket::Round, arguments))) = (callee.name(), call.group())
            && !line.iter().any(|token| token.is("+-*/"))
        {
            return self.follow_call(callee, arguments);
        }
        // Julia returns its last value without a word.
        let (left, right) = sign.map_or((&line[..0], line), |sign| (&line[..sign], &line[sign + 1..]));
        let right = split(right, ",").next()?;
        let (stem, name) = last_name(left).unwrap_or_default();
        let before = if left.last().is_some_and(|last| last.is("+")) { *self.known.get(&name)? } else { unit(0, 0.0) };
        let (met, has_itself) = (self.sources.len(), mentions(right, &|other| other == stem) && stem != self.state);
        let value = has_itself.then(|| self.implicit(&name, right)).flatten().or_else(|| self.formula(right))?;
        // What y starts from, the step, and one entry of an array of numbers are no value of that name.
        let is_entry = left.last().is_some_and(|last| last.group().is_some());
        if self.is_step_size(stem) || constant(&value).is_some() && (stem == self.state || is_entry) {
            self.sources.truncate(met);
            return Some(());
        }
        let value: Combination = std::array::from_fn(|i| before[i] + value[i]);
        // A function may return the increment.
        self.results.extend((is_state(&value) || left.is_empty() && value[..2] == [0.0; 2]).then_some(value));
        self.known.insert(name, value);
        Some(())
    }

    /// Whether a line has y in it, and whether it has something that was made of slopes.
    pub fn depends(&self, line: &[Token]) -> [bool; 2] {
        let has_slope = |name: &str| self.known.get(name).is_some_and(|value| value[2..].iter().any(|&x| x != 0.0));
        [mentions(line, &|name| name == self.state), mentions(line, &|name| name != self.state && has_slope(name))]
    }

    /// The order and the scheme. Calls whose results it does not use are no stages.
    pub fn scheme(self) -> Option<(usize, Coefficients)> {
        let Self { stages, results, sources, cells, tokens_seen: ..MOST_TOKENS, .. } = self else { return None };
        let reduced = |result: &Combination| {
            let mut used: Vec<usize> = Vec::new();
            for j in (0..stages.len()).rev() {
                used.splice(
                    ..0,
                    (result[2 + j] != 0.0 || used.iter().any(|&i| stages[i].0[2 + j] != 0.0)).then_some(j),
                );
            }
            let row = |value: &Combination| Vec::from_iter(used.iter().map(|&j| value[2 + j]));
            let (a, b) = (Numbers::from_iter(used.iter().map(|&i| row(&stages[i].0))), row(result));
            let order = (order_within(&a, &b, ROUGHLY), further_order(&a, &b));
            // Two functions are the halves of a split right-hand side, unless a high order shows that they are one.
            let callees: BTreeSet<_> = used.iter().map(|&i| &stages[i].1).filter(|callee| !callee.is_empty()).collect();
            // Many a stage has the second order, so a value that leaves out the last slopes is no result.
            let is_plain = callees.len() < 2 && used.last().is_some_and(|last| last + 2 >= stages.len());
            (a.len() > 1 && (is_plain || order.0 > 2) && a.iter().flatten().chain(&b).all(|x| x.is_finite()))
                .then_some((order, a, b))
        };
        let ((order, _), a, b) = results.iter().filter_map(reduced).max_by_key(|reading| reading.0)?;
        Some((order, of_numbers(&a, &b, sources, cells)))
    }
}
