//! The value of one formula, with h = 1. None can fail: what is not linear, or not understood, is a new term.

use super::terms::{Combination, ONE, OpaqueTerm};
use super::variable::CodeVariable;
use crate::input::syntax::evaluate::Definition;
use crate::input::syntax::functions::{is_cast, is_function};
use crate::input::syntax::parser::{Expression, Node, parse};
use crate::input::syntax::token::{Bracket, Kind, Token, mentions, split, stem_and_index};
use crate::input::tableau::cells::{CellReader, Coefficient};
use crate::input::tableau::roles::has_word;
use crate::scheme::tableau::MAX_STAGES;
use std::collections::BTreeMap;

/// No more tokens than this are looked at.
const MOST_TOKENS: usize = 30_000;
const MOST_ARGUMENTS: usize = 32;
/// A call is known again among so many.
const RECENT_TERMS: usize = 200;
/// The functions and methods that stand for an operator in languages that have none for vectors.
const OPERATORS: [(char, &str); 4] =
    [('+', "add plus"), ('-', "sub subtract minus"), ('*', "mul mult multiply times scale"), ('/', "div divide")];
/// The calls that give their first argument back, and those that give zeros.
const COPIES: &str = "array asarray copy deepcopy clone reshape transpose";
const ALLOCATORS: &str = "zeros empty alloc malloc calloc";

/// The values of a text so far, and what they are made of.
pub struct Calculator<'a> {
    pub cells: CellReader<'a>,
    pub known: BTreeMap<String, Combination>,
    pub terms: Vec<OpaqueTerm>,
    pub constants: Vec<Coefficient>,
    step_sizes: &'a [&'a str],
    tokens_seen: usize,
    /// Whether the current formula is so outside the arguments of its calls.
    is_nonlinear: bool,
}

fn is_counter(name: &str) -> bool {
    name.len() < 3 && name.starts_with(['i', 'j', 'k', 'l', 'm', 'n']) && name.chars().all(char::is_alphabetic)
}

impl<'a> Calculator<'a> {
    pub fn new(step_sizes: &'a [&'a str], definitions: &'a [Definition]) -> Self {
        let (cells, terms, (known, constants)) =
            (CellReader::new(definitions), vec![OpaqueTerm::default()], Default::default());
        Self { cells, known, terms, constants, step_sizes, tokens_seen: 0, is_nonlinear: false }
    }

    pub fn is_exhausted(&self) -> bool {
        self.tokens_seen >= MOST_TOKENS
    }

    pub fn is_step_size(&self, name: &str) -> bool {
        self.step_sizes.iter().any(|size| size.eq_ignore_ascii_case(name))
    }

    /// Whether a value could be a stage after the first. A single term is none, nor is a time or a counter.
    pub fn is_stage(&self, value: &Combination) -> bool {
        match value.shares.range(ONE + 1..).take(2).collect::<Vec<_>>()[..] {
            [] => false,
            [(&term, _)] => !self.terms[term].arguments.is_empty() && value.shares != Combination::of(term).shares,
            _ => true,
        }
    }

    pub fn holds_stage(&self, key: &str) -> bool {
        self.known.get(key).is_some_and(|value| self.is_stage(value))
    }

    /// A call that is repeated gives the same.
    fn term(&mut self, name: &str, arguments: Vec<Combination>) -> Combination {
        let is_it = |term: &OpaqueTerm| {
            term.name == name && term.arguments.iter().map(|x| &x.shares).eq(arguments.iter().map(|x| &x.shares))
        };
        let mut recent = (0..self.terms.len()).rev().take(RECENT_TERMS);
        let number = recent.find(|&number| is_it(&self.terms[number])).unwrap_or(self.terms.len());
        self.terms.extend((number == self.terms.len()).then(|| OpaqueTerm {
            name: name.into(),
            arguments,
            symbol_at: None,
        }));
        Combination::of(number)
    }

    fn number(&mut self, expression: &Expression) -> Option<Combination> {
        let entry = self.cells.derived(expression.clone()).ok()?;
        let source = Combination { sources: [self.constants.len()].into(), ..Default::default() };
        let value = source.plus(entry.value, &Combination::of(ONE));
        self.constants.push(entry);
        Some(value)
    }

    /// A symbol that has no value is a term.
    fn symbol(&mut self, key: String, symbol: &Expression) -> Combination {
        self.known.get(&key).cloned().or_else(|| self.number(symbol)).unwrap_or_else(|| {
            self.terms.push(OpaqueTerm { name: key.clone(), arguments: Vec::new(), symbol_at: Some(symbol.place) });
            let value = Combination::of(self.terms.len() - 1);
            self.known.entry(key).or_insert(value).clone()
        })
    }

    fn value(&mut self, expression: &Expression) -> Combination {
        match &expression.node {
            Node::Number(_) => self.number(expression).unwrap_or_default(),
            Node::Symbol(name) if self.is_step_size(name) => Combination::of(ONE),
            Node::Symbol(name) => self.symbol(name.clone(), expression),
            Node::Sum(terms) => terms.iter().fold(Combination::default(), |sum, (subtracts, term)| {
                let term = self.value(term);
                self.combined(sum, if *subtracts { '-' } else { '+' }, term)
            }),
            Node::Product(factors) => factors.iter().fold(Combination::of(ONE), |product, (divides, factor)| {
                let factor = self.value(factor);
                self.combined(product, if *divides { '/' } else { '*' }, factor)
            }),
            Node::Power(base, _) | Node::Call(_, base) => {
                let base = self.value(base);
                base.constant().and_then(|_| self.number(expression)).unwrap_or_else(|| {
                    self.is_nonlinear = true;
                    self.term("^", vec![base])
                })
            }
        }
    }

    /// The arguments in its brackets, unless they are indices.
    fn arguments<'t>(&self, variable: &CodeVariable<'t>) -> Option<Vec<&'t [Token]>> {
        let (bracket, inner) = variable.brackets.iter().filter_map(Token::group).find(|group| !group.1.is_empty())?;
        let (all, is_array) = (Vec::from_iter(split(inner, ",")), self.known.contains_key(variable.name));
        let is_index = |argument: &&[Token]| {
            argument.iter().any(|token| token.is(":"))
                || !mentions(argument, &|name| !is_counter(name) || self.holds_stage(name))
                || is_array && matches!(argument, [only] if only.name().is_some_and(|name| !self.holds_stage(name)))
        };
        let may_call =
            !variable.brackets[0].is("^") && (bracket == Bracket::Round || bracket == Bracket::Square && all.len() > 1);
        (may_call && !all.iter().all(is_index)).then_some(all)
    }

    pub fn call(&mut self, name: &str, arguments: &[&[Token]]) -> Combination {
        let was_nonlinear = self.is_nonlinear;
        let mut values = Vec::from_iter(arguments.iter().take(MOST_ARGUMENTS).map(|argument| self.formula(argument)));
        self.is_nonlinear = was_nonlinear;
        let is_copy = !values.is_empty() && COPIES.split(' ').any(|copy| copy == name);
        if is_copy { values.swap_remove(0) } else { self.term(name, values) }
    }

    /// An entry or a field that was not set by itself has the value of the whole.
    pub fn variable(&mut self, variable: &CodeVariable<'_>) -> Combination {
        if !variable.brackets.is_empty() && has_word(variable.name, ALLOCATORS) {
            return Combination::default();
        } else if let Some(arguments) = self.arguments(variable) {
            return self.call(variable.name, &arguments);
        }
        let (key, node) = (variable.key(), Node::Symbol(variable.symbol.clone()));
        let whole =
            self.known.get(variable.whole).filter(|whole| whole.constant().is_none() && variable.time.is_empty());
        let known = self.known.get(&key).or(whole).cloned();
        known.unwrap_or_else(|| self.symbol(key, &Expression { node, place: variable.place }))
    }

    pub fn combined(&mut self, left: Combination, operator: char, right: Combination) -> Combination {
        let value = match operator {
            '+' => left.plus(1.0, &right),
            '-' => left.plus(-1.0, &right),
            _ => left.times(operator == '/', &right).unwrap_or_else(|| {
                self.is_nonlinear = true;
                self.term("*", vec![left, right])
            }),
        };
        let is_too_long = value.shares.len() > 2 * MAX_STAGES || value.sources.len() > 6 * MAX_STAGES;
        if is_too_long { self.term("+", Vec::new()) } else { value }
    }

    /// `add(x, y)`, `x.add(y)` or `(…).add(y)`. `before` gives up the first operand of the last.
    fn operation(&mut self, tokens: &[Token], before: &mut Vec<Token>) -> Option<Combination> {
        let [token @ Token { kind: Kind::Name(name) | Kind::Method(name), .. }, call, ..] = tokens else { return None };
        let (Bracket::Round, inner) = call.group()? else { return None };
        let operator = OPERATORS.iter().find(|operator| has_word(name, operator.1))?.0;
        let (mut operands, receiver) = (Vec::from_iter(split(inner, ",")), token.owner.clone().map(Kind::Name));
        let receiver =
            receiver.map(|owner| token.with_kind(owner)).or_else(|| before.pop_if(|_| token.name().is_none()));
        if operands.len() < 2 {
            operands.insert(0, std::slice::from_ref(receiver.as_ref()?));
        }
        let values = Vec::from_iter(operands.into_iter().map(|operand| self.formula(operand)));
        values.into_iter().reduce(|left, right| self.combined(left, operator, right))
    }

    /// A name for a value. No text has one with a space.
    fn named(&mut self, value: Combination) -> Kind {
        let name = format!("value {}", self.known.len());
        self.known.insert(name.clone(), value);
        Kind::Name(name)
    }

    /// A paper sets no space between factors, so `hk_1`, `k_1h`, `hf(…)` and the `tk_1` after Δ hide the step in a name.
    /// This is the other factor, since h = 1.
    fn beside_step<'t>(&self, step: char, tokens: &'t [Token]) -> Option<CodeVariable<'t>> {
        let written = tokens.first()?.name().filter(|name| !self.known.contains_key(*name))?;
        let name = written.strip_prefix(step).or(written.strip_suffix('h'))?;
        let joined = CodeVariable::first(tokens)?;
        let (stem, index) = stem_and_index(name);
        let is_call = joined.name.starts_with(step) && !joined.brackets.is_empty() && "fFL".contains(stem);
        let is_factor = stem.len() == 1 && (!index.is_empty() || is_call) && joined.name == joined.whole;
        is_factor.then(|| CodeVariable {
            name,
            whole: name,
            symbol: joined.symbol.replacen(joined.name, name, 1),
            ..joined
        })
    }

    /// The tokens with a symbol in place of each call, entry and field. A list is of components, so its first stands for all.
    fn with_symbols(&mut self, mut rest: &[Token]) -> Vec<Token> {
        let mut plain = Vec::<Token>::new();
        self.tokens_seen += rest.len();
        while let [token, after @ ..] = rest
            && !self.is_exhausted()
        {
            let needs_symbol = |CodeVariable { name, whole, brackets, .. }: &CodeVariable<'_>| {
                let is_fixed = is_function(name) || is_cast(name) && name.len() > 1 || self.is_step_size(name);
                (name != whole || !brackets.is_empty()) && !is_fixed
            };
            let step = if plain.last().and_then(Token::name) == Some("Delta") { 't' } else { 'h' };
            let variable = self.beside_step(step, rest).or_else(|| CodeVariable::first(rest).filter(needs_symbol));
            // Transposes, the dots of “for each entry” and the signs of pointers say nothing.
            let is_idle = token.is(".'&\n\t") || token.is("*") && plain.last().is_none_or(|last| last.is("+-*/"));
            let (kind, more) = if is_idle {
                (None, 0)
            } else if let Some(value) = self.operation(rest, &mut plain) {
                (Some(self.named(value)), 1)
            } else if let Some(variable) = variable {
                let value = self.variable(&variable);
                (Some(self.named(value)), variable.brackets.len())
            } else if let Some((bracket, inner)) = token.group() {
                let first = split(inner, ",;").next().filter(|_| plain.last().and_then(Token::name).is_none());
                (Some(Kind::Group(bracket, self.with_symbols(first.unwrap_or(inner)))), 0)
            } else {
                // `\Delta t` is one symbol.
                let is_half = token.name() == Some("Delta") && after.first().and_then(Token::name).is_some();
                (Some(token.kind.clone()), usize::from(is_half && self.beside_step('t', after).is_none()))
            };
            plain.extend(kind.map(|kind| token.with_kind(kind)));
            rest = &after[more..];
        }
        plain
    }

    fn formula(&mut self, tokens: &[Token]) -> Combination {
        let place = tokens.first().map(|first| first.place).unwrap_or_default();
        match parse(&self.with_symbols(tokens), place, &mut Vec::new()) {
            Ok(expression) if !self.is_exhausted() => self.value(&expression),
            _ => self.term(&format!("? {place:?}"), Vec::new()),
        }
    }

    /// A value that is not linear may be the function f itself, written out. So it is one call, of all its parts.
    /// The arguments of other calls are none of those: `W \ f(y)` is a stage of a linearly implicit method.
    pub fn right_side(&mut self, tokens: &[Token]) -> Combination {
        let first_new = self.terms.len();
        self.is_nonlinear = false;
        let value = self.formula(tokens);
        let products = self.terms[first_new..].iter().filter(|term| !term.is_call());
        let parts = products.flat_map(|term| &term.arguments).take(MAX_STAGES).cloned().collect();
        if self.is_nonlinear { self.term("…", [parts, vec![value]].concat()) } else { value }
    }
}
