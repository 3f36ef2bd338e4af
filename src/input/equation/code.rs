//! Follows the statements of a program with formulas in place of numbers. Nothing is run: each variable becomes a
//! definition, and each array a list of formulas.

use super::operands::{FormulaReader, checked_call};
use super::statements::{CodeStatement, Language, Routine};
use super::system::Definitions;
use super::term::{Builtin, MAX_DEPTH, Term, TermBudget, TermKind, constant_named, too_deep};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::token::Token;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Calls that leave their argument as it is.
const CONVERSIONS: [&str; 9] = ["array", "asarray", "float", "float64", "Float64", "double", "copy", "collect", "vec"];
/// Calls, and Julia's typed brackets, that join their arguments.
const JOINS: [&str; 8] = ["SVector", "SA", "hstack", "concatenate", "stack", "vcat", "vertcat", "Float64"];
const LONGEST_ARRAY: f64 = 20_000.0;

/// What a variable holds.
#[derive(Clone)]
pub enum Symbolic {
    Scalar(Term),
    Array(Vec<Symbolic>),
    Function(Arc<Routine>),
    /// A variable whose statement could not be followed, which matters only if it is used.
    Broken(Error),
}

type Variables = BTreeMap<String, Symbolic>;

/// The state of the reading of one program.
pub struct Interpreter<'a> {
    pub language: Language,
    pub reader: FormulaReader<'a>,
    pub definitions: Definitions,
    pub globals: Variables,
    /// Those of the function that is being followed.
    locals: Option<Variables>,
    /// The globals that have been looked up.
    pub looked_up: BTreeSet<String>,
    /// The names that were made up for entries of arrays, each with the program's own name for it once there is one.
    pub made_up: BTreeMap<String, Option<String>>,
    /// Every name that stands for something.
    pub taken: BTreeSet<String>,
    pub multiplies_matrices: bool,
    budget: TermBudget,
    depth: usize,
}

impl Symbolic {
    /// Its formulas, row by row.
    pub fn flattened(&self, place: Place) -> Result<Vec<Term>> {
        match self {
            Self::Scalar(term) => Ok(vec![term.clone()]),
            Self::Array(entries) => {
                Ok(entries.iter().map(|entry| entry.flattened(place)).collect::<Result<Vec<_>>>()?.concat())
            }
            Self::Function(_) => Err(Error::at(place, "a function stands here in place of numbers")),
            Self::Broken(error) => Err(error.clone()),
        }
    }

    pub fn of_terms(terms: Vec<Term>) -> Self {
        Self::Array(terms.into_iter().map(Self::Scalar).collect())
    }

    fn size(&self) -> usize {
        match self {
            Self::Scalar(term) => term.walk().count(),
            Self::Array(entries) => 1 + entries.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }

    /// The rows, if it has two axes.
    fn rows(&self) -> Option<&[Self]> {
        if let Self::Array(rows) = self
            && matches!(rows[..], [Self::Array(_), ..])
        {
            Some(rows)
        } else {
            None
        }
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(language: Language, reader: FormulaReader<'a>) -> Self {
        Self {
            language,
            reader,
            definitions: Definitions::default(),
            globals: Variables::new(),
            locals: None,
            looked_up: BTreeSet::new(),
            made_up: BTreeMap::new(),
            taken: ["t", "pi", "e"].map(String::from).into(),
            multiplies_matrices: true,
            budget: TermBudget::default(),
            depth: 0,
        }
    }

    /// A name like this one that nothing has yet.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        if self.taken.contains(&name) {
            name = (self.taken.len()..)
                .map(|n| format!("{wanted}_{n}"))
                .find(|name| !self.taken.contains(name))
                .unwrap_or_default();
        }
        self.taken.insert(name.clone());
        name
    }

    fn variables(&mut self) -> &mut Variables {
        self.locals.as_mut().unwrap_or(&mut self.globals)
    }

    /// The value with a definition for each of its formulas, so that using it copies only names.
    fn defined(&mut self, name: &str, value: Symbolic, is_entry: bool) -> Symbolic {
        match value {
            Symbolic::Array(entries) => {
                let numbered = entries.into_iter().zip(self.language.first_index()..);
                Symbolic::Array(numbered.map(|(entry, i)| self.defined(&format!("{name}{i}"), entry, true)).collect())
            }
            Symbolic::Scalar(term) => match term.symbol() {
                Some(other) => {
                    if !is_entry && self.made_up.get(other) == Some(&None) && name != "_" {
                        let own = self.fresh(name);
                        self.made_up.insert(other.into(), Some(own));
                    }
                    Symbolic::Scalar(term)
                }
                None => {
                    let own = self.fresh(name);
                    self.made_up.extend(is_entry.then(|| (own.clone(), None)));
                    let symbol = term.with(TermKind::Symbol(own.clone()));
                    self.definitions.all.insert(own, term);
                    Symbolic::Scalar(symbol)
                }
            },
            other => other,
        }
    }

    fn bind(&mut self, name: &str, value: Symbolic) {
        let value = self.defined(name, value, false);
        self.variables().insert(name.into(), value);
    }

    pub fn look_up(&mut self, name: &str, place: Place) -> Result<Option<Symbolic>> {
        let local = self.locals.as_ref().and_then(|locals| locals.get(name));
        self.looked_up.extend(local.is_none().then(|| name.to_owned()));
        match local.or(self.globals.get(name)) {
            Some(Symbolic::Broken(error)) => Err(error.clone()),
            Some(value) => self.budget.spend(value.size(), place).map(|()| Some(value.clone())),
            None => Ok(None),
        }
    }

    /// Several formulas with commas between them are a tuple.
    pub fn value_of(&mut self, tokens: &[Token], place: Place) -> Result<Symbolic> {
        let term = self.tuple(tokens, place)?;
        self.evaluate(&term)
    }

    fn tuple(&mut self, tokens: &[Token], place: Place) -> Result<Term> {
        match tokens.iter().any(|token| token.is(",")) {
            true => Ok(Term::new(TermKind::List(self.reader.terms(tokens, place)?), place)),
            false => self.reader.term(tokens, place),
        }
    }

    fn evaluate(&mut self, term: &Term) -> Result<Symbolic> {
        if self.depth > MAX_DEPTH {
            return Err(too_deep(term.place));
        }
        self.depth += 1;
        let value = self.by_kind(term);
        self.depth -= 1;
        value
    }

    fn evaluate_all(&mut self, terms: &[&Term]) -> Result<Vec<Symbolic>> {
        terms.iter().map(|term| self.evaluate(term)).collect()
    }

    fn by_kind(&mut self, term: &Term) -> Result<Symbolic> {
        match &term.kind {
            TermKind::Symbol(name) => match self.look_up(name, term.place)? {
                Some(value) => Ok(value),
                None if constant_named(name).is_some() => Ok(Symbolic::Scalar(term.clone())),
                None => {
                    Err(Error::at(term.place, format!("the symbol {} is used but never given a value", quoted(name))))
                }
            },
            TermKind::List(entries) if entries.is_empty() => Err(Error::at(term.place, "this list is empty")),
            TermKind::List(_) => {
                let entries = self.evaluate_all(&term.parts())?;
                let is_matrix = term.parts().iter().all(|row| matches!(row.kind, TermKind::List(_)))
                    && entries.iter().all(|row| row.rows().is_none());
                if is_matrix {
                    Ok(Symbolic::Array(entries))
                } else {
                    Symbolic::Array(entries).flattened(term.place).map(Symbolic::of_terms)
                }
            }
            TermKind::Apply(head, arguments) => self.applied(head, arguments),
            TermKind::Product(factors) => self.product(term, factors),
            _ => {
                let parts = self.evaluate_all(&term.parts())?;
                if matches!(term.kind, TermKind::Power(..)) && parts[0].rows().is_some() {
                    return Err(Error::at(term.place, "a power of a matrix is not read"));
                }
                self.entry_by_entry(term, &parts)
            }
        }
    }

    /// The term with these values in the place of its parts. A scalar goes with every entry of an array.
    fn entry_by_entry(&mut self, term: &Term, parts: &[Symbolic]) -> Result<Symbolic> {
        let mut lengths = parts
            .iter()
            .filter_map(|part| if let Symbolic::Array(entries) = part { Some(entries.len()) } else { None });
        let Some(length) = lengths.clone().max() else {
            let mut values = parts.iter().map(|part| part.flattened(term.place).map(|mut terms| terms.swap_remove(0)));
            let joined = term.map(&mut |part| values.next().unwrap_or(Ok(part.clone())))?;
            return self
                .budget
                .spend(joined.walk().count(), term.place)
                .and_then(|()| joined.within_depth())
                .map(Symbolic::Scalar);
        };
        if lengths.any(|other| other != length && other != 1) {
            return Err(Error::at(term.place, "the arrays in this formula differ in length"));
        }
        let entry = |i: usize| {
            let of_part = |part: &Symbolic| {
                if let Symbolic::Array(entries) = part {
                    entries[i.min(entries.len() - 1)].clone()
                } else {
                    part.clone()
                }
            };
            self.entry_by_entry(&Term { span: None, ..term.clone() }, &parts.iter().map(of_part).collect::<Vec<_>>())
        };
        (0..length).map(entry).collect::<Result<_>>().map(Symbolic::Array)
    }

    fn product(&mut self, term: &Term, factors: &[(bool, Term)]) -> Result<Symbolic> {
        let values = self.evaluate_all(&term.parts())?;
        let Some(at) = values
            .iter()
            .position(|value| value.rows().is_some())
            .filter(|at| values[at + 1..].iter().any(|later| matches!(later, Symbolic::Array(_))))
        else {
            return self.entry_by_entry(term, &values);
        };
        let (matrix, vector) = (&values[at], &values[values.len() - 1]);
        if at + 2 != values.len() || factors[at].0 || factors[at + 1].0 || !self.multiplies_matrices {
            return Err(Error::at(
                term.place,
                "of the products with a matrix, only that with one vector after it is read",
            ));
        }
        let applied = self.matrix_times(matrix, vector, term.place)?;
        self.entry_by_entry(
            &term.with(TermKind::Product(factors[..=at].to_vec())),
            &[&values[..at], &[applied]].concat(),
        )
    }

    fn matrix_times(&mut self, matrix: &Symbolic, vector: &Symbolic, place: Place) -> Result<Symbolic> {
        let x = vector.flattened(place)?;
        let mut dot = |row: &Symbolic| {
            let row = Some(row.flattened(place)?).filter(|row| row.len() == x.len() && vector.rows().is_none());
            let row = row.ok_or_else(|| Error::at(place, "the matrix and the vector do not fit"))?;
            let products =
                row.into_iter().zip(&x).map(|(a, x)| (false, Term::product(vec![(false, a), (false, x.clone())])));
            self.budget.copy(&Term::new(TermKind::Sum(products.collect()), place))?.within_depth().map(Symbolic::Scalar)
        };
        match matrix.rows() {
            Some(rows) => rows.iter().map(dot).collect::<Result<_>>().map(Symbolic::Array),
            None => dot(matrix),
        }
    }

    fn whole_number(&mut self, term: &Term, what: &str) -> Result<f64> {
        let value = self.evaluate(term)?.flattened(term.place)?;
        let value = self.definitions.constant(value.first().unwrap_or(term), what)?;
        (value.fract() == 0.0)
            .then_some(value)
            .ok_or_else(|| Error::at(term.place, format!("{what} must be a whole number")))
    }

    /// The place, from 0, that an index names among so many entries.
    fn position(&mut self, index: &Term, length: usize) -> Result<usize> {
        let written = if index.symbol() == Some("end") { length as f64 } else { self.whole_number(index, "an index")? };
        let position = if written < 0.0 && self.language == Language::Python {
            written + length as f64
        } else {
            written - self.language.first_index() as f64
        };
        let outside = || {
            Error::at(index.place, format!("the index {written} lies before the first entry, or far beyond the last"))
        };
        (0.0..LONGEST_ARRAY).contains(&position).then_some(position as usize).ok_or_else(outside)
    }

    fn applied(&mut self, head: &Term, arguments: &[Term]) -> Result<Symbolic> {
        let mut value = match head.symbol() {
            Some(name) => match self.look_up(name, head.place)? {
                Some(value) => value,
                None => return self.library_call(name, head.place, arguments),
            },
            None => self.evaluate(head)?,
        };
        if let Symbolic::Function(routine) = &value {
            let arguments = self.evaluate_all(&Vec::from_iter(arguments))?;
            return self.call(routine, arguments, None);
        }
        for index in arguments.iter().filter(|index| index.symbol() != Some(":")) {
            let entries = if let Symbolic::Array(entries) = value { entries } else { vec![value] };
            let (length, position) = (entries.len(), self.position(index, entries.len())?);
            value = entries.into_iter().nth(position).ok_or_else(|| {
                Error::at(index.place, format!("this index is beyond the {length} entries that there are"))
            })?;
        }
        if let Symbolic::Broken(error) = value { Err(error) } else { Ok(value) }
    }

    fn library_call(&mut self, name: &str, place: Place, arguments: &[Term]) -> Result<Symbolic> {
        let number = |x: f64| Term::new(TermKind::Number(x), place);
        let filled = |x: f64, count: usize| Symbolic::of_terms(vec![number(x); count]);
        if let Some(function) =
            Builtin::named(name).filter(|function| !matches!(function, Builtin::Upwind | Builtin::Flux))
        {
            return self.evaluate(&checked_call(function, arguments.to_vec(), place)?);
        }
        let values = match name {
            _ if CONVERSIONS.contains(&name) || JOINS.contains(&name) => {
                self.evaluate_all(&Vec::from_iter(arguments))?
            }
            "zeros" | "empty" | "ones" | "zeros_like" | "empty_like" | "similar" | "zero" | "len" | "length"
            | "numel" | "size" | "transpose" | "dot" | "matmul" | "sum" | "norm" => {
                self.evaluate_all(&Vec::from_iter(arguments))?
            }
            _ => {
                return Err(Error::at(
                    place,
                    format!("{} is not a function that is known here: the code is read, and never run", quoted(name)),
                ));
            }
        };
        let all = Symbolic::Array(values.clone()).flattened(place)?;
        let sum =
            |terms: Vec<Term>| Term::new(TermKind::Sum(terms.into_iter().map(|term| (false, term)).collect()), place);
        Ok(match (name, &values[..]) {
            (_, []) => return Err(Error::at(place, format!("{} needs an argument", quoted(name)))),
            (_, [only]) if CONVERSIONS.contains(&name) => only.clone(),
            ("zeros" | "empty" | "ones", _) => {
                let count = all
                    .iter()
                    .try_fold(1.0, |count, size| Ok::<_, Error>(count * self.definitions.constant(size, "a size")?))?;
                self.budget.spend(count as usize, place)?;
                filled(f64::from(name == "ones"), (count as usize).max(1))
            }
            ("zeros_like" | "empty_like" | "similar" | "zero", _) => filled(0.0, all.len()),
            ("len" | "length" | "numel" | "size", [first, ..]) => {
                Symbolic::Scalar(number(first.flattened(place)?.len() as f64))
            }
            ("transpose", [only]) if only.rows().is_none() => only.clone(),
            ("dot" | "matmul", [matrix, vector]) => self.matrix_times(matrix, vector, place)?,
            ("sum", [only]) if only.rows().is_none() => Symbolic::Scalar(sum(all).within_depth()?),
            ("norm", [only]) if only.rows().is_none() => {
                let squares = all.into_iter().map(|x| Term::new(TermKind::Power(x.into(), number(2.0).into()), place));
                Symbolic::Scalar(checked_call(Builtin::Sqrt, vec![sum(squares.collect())], place)?.within_depth()?)
            }
            _ if JOINS.contains(&name) => Symbolic::of_terms(all),
            _ => return Err(Error::at(place, format!("{} is not read with these arguments", quoted(name)))),
        })
    }

    fn assign(&mut self, target: &Term, value: Symbolic) -> Result<()> {
        let target = target.without_brackets();
        match (&target.kind, value) {
            (TermKind::Symbol(name), value) => self.bind(name, value),
            (TermKind::List(targets), value) => {
                let entries =
                    if let Symbolic::Array(entries) = value { entries } else { vec![value; targets.len().min(1)] };
                if entries.len() != targets.len() {
                    return Err(Error::at(
                        target.place,
                        format!("{} values are assigned to {} names", entries.len(), targets.len()),
                    ));
                }
                targets.iter().zip(entries).try_for_each(|(target, entry)| self.assign(target, entry))?;
            }
            (TermKind::Apply(head, indices), value) if head.symbol().is_some() => {
                let name = head.symbol().unwrap_or_default();
                // MATLAB writes dy(2, 1) for dy(2).
                let is_column = |second: &Term| second.kind == TermKind::Number(1.0) || second.symbol() == Some(":");
                let index = match &indices[..] {
                    [all] if all.symbol() == Some(":") => {
                        self.bind(name, value);
                        return Ok(());
                    }
                    [index] => index,
                    [index, second] if is_column(second) && self.language == Language::Matlab => index,
                    _ => return Err(Error::at(target.place, "only the entries of a vector can be set one by one")),
                };
                let mut entries = match self.variables().remove(name) {
                    Some(Symbolic::Array(entries)) => entries,
                    other => Vec::from_iter(other),
                };
                let position = self.position(index, entries.len())?;
                self.budget.spend(position.saturating_sub(entries.len()), index.place)?;
                entries.resize(entries.len().max(position + 1), Symbolic::Scalar(target.with(TermKind::Number(0.0))));
                let [entry] = <[Term; 1]>::try_from(value.flattened(target.place)?)
                    .map_err(|_| Error::at(target.place, "one entry is given several values"))?;
                entries[position] = self.defined(
                    &format!("{name}{}", position + self.language.first_index()),
                    Symbolic::Scalar(entry),
                    true,
                );
                self.variables().insert(name.into(), Symbolic::Array(entries));
            }
            _ => return Err(Error::at(target.place, "only a name, an entry or a list of names can be given a value")),
        }
        Ok(())
    }

    pub fn execute(&mut self, statement: &CodeStatement) -> Result<()> {
        match statement {
            CodeStatement::Assignment { targets, value } => {
                let value = self.value_of(value, statement.place())?;
                let target = self.tuple(targets, statement.place())?;
                self.assign(&target, value)
            }
            CodeStatement::Definition(name, routine) => {
                self.bind(name, Symbolic::Function(routine.clone()));
                Ok(())
            }
            other => self.value_of(other.tokens(), other.place()).map(drop),
        }
    }

    /// A parameter without an argument takes its default, or else the global of its name. `output` is the parameter
    /// that Julia's form with `du` fills.
    pub fn call(&mut self, routine: &Routine, arguments: Vec<Symbolic>, output: Option<&str>) -> Result<Symbolic> {
        if arguments.len() > routine.parameters.len() {
            return Err(Error::at(routine.place, "this function is given more arguments than it takes"));
        }
        self.budget.spend(routine.body.iter().map(|statement| 1 + statement.tokens().len()).sum(), routine.place)?;
        let outer = self.locals.replace(Variables::new());
        let result = self.follow(routine, arguments, output.or(routine.output.as_deref()));
        self.locals = outer;
        result
    }

    fn follow(&mut self, routine: &Routine, arguments: Vec<Symbolic>, output: Option<&str>) -> Result<Symbolic> {
        let mut arguments = arguments.into_iter();
        for (name, default) in &routine.parameters {
            let value = arguments
                .next()
                .map(Ok)
                .or_else(|| default.as_ref().map(|tokens| self.value_of(tokens, routine.place)));
            value.transpose()?.into_iter().for_each(|value| self.bind(name, value));
        }
        for (i, statement) in routine.body.iter().enumerate() {
            let is_last = i + 1 == routine.body.len();
            match statement {
                CodeStatement::Return(_) if output.is_some() => break,
                CodeStatement::Return(tokens) => return self.value_of(tokens, statement.place()),
                CodeStatement::Expression(tokens)
                    if is_last && output.is_none() && self.language == Language::Julia =>
                {
                    return self.value_of(tokens, statement.place());
                }
                _ => self.execute(statement)?,
            }
        }
        let result = output.and_then(|name| self.variables().remove(name));
        result.ok_or_else(|| Error::at(routine.place, "this function returns nothing"))
    }
}
