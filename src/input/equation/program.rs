//! A right-hand side for SciPy, MATLAB or Julia: which function it is, what its arguments are, and where it starts.

use super::code::{Interpreter, Symbolic};
use super::operands::{FormulaReader, Notation, TIME};
use super::statements::{CodeStatement, Language, Routine, anonymous, call_arguments, statements};
use super::system::{Boundary, EquationSystem, UnknownField, unused_line};
use super::term::{Term, TermKind};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::token::{Kind, Token};
use crate::numeric::format::counted;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// What an argument of a solver, or a parameter of a right-hand side, is for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Function,
    Time,
    State,
    /// Julia's `du`.
    Output,
    Parameters,
}

/// The call of a solver: its arguments by their purpose.
struct SolverCall {
    arguments: Vec<(Purpose, Vec<Token>)>,
    /// Whether its right-hand side takes the state before the time.
    is_state_first: bool,
    statement: usize,
    place: Place,
}

impl SolverCall {
    fn among(statements: &[CodeStatement]) -> Option<Self> {
        let in_statement = |(i, statement): (usize, &CodeStatement)| {
            statement.tokens().windows(2).find_map(|pair| Self::of(&pair[0], pair[1].group()?.1, i))
        };
        statements.iter().enumerate().find_map(in_statement)
    }

    fn of(name: &Token, inner: &[Token], statement: usize) -> Option<Self> {
        use Purpose::*;
        let (order, mut is_state_first): (&[Purpose], _) = match name.name()? {
            "odeint" => (&[Function, State, Time, Parameters], true),
            "ODEProblem" => (&[Function, State, Time, Parameters], false),
            "solve_ivp" | "ode45" | "ode23" | "ode78" | "ode89" | "ode113" | "ode15s" | "ode23s" | "ode23t"
            | "ode23tb" => (&[Function, Time, State], false),
            _ => return None,
        };
        let mut arguments = Vec::new();
        for (i, argument) in call_arguments(inner).into_iter().enumerate() {
            let keyword = argument[0].name().filter(|_| argument.get(1).is_some_and(|next| next.is("=")));
            is_state_first &= keyword != Some("tfirst");
            arguments.extend(match keyword {
                None => order.get(i).map(|&purpose| (purpose, argument.clone())),
                Some("fun" | "func") => Some((Function, argument[2..].to_vec())),
                Some("t_span" | "t") => Some((Time, argument[2..].to_vec())),
                Some("y0") => Some((State, argument[2..].to_vec())),
                Some("args") => Some((Parameters, argument[2..].to_vec())),
                Some(_) => None,
            });
        }
        Some(Self { arguments, is_state_first, statement, place: name.place })
    }

    fn argument(&self, purpose: Purpose) -> Option<&[Token]> {
        self.arguments.iter().find(|argument| argument.0 == purpose).map(|argument| &argument.1[..])
    }
}

/// A program whose statements have been followed.
struct FollowedProgram<'a> {
    statements: &'a [CodeStatement],
    interpreter: Interpreter<'a>,
    solver: Option<SolverCall>,
    /// For each statement, the names that it sets and those that it looks up.
    flow: Vec<[BTreeSet<String>; 2]>,
}

pub fn read(text: &str, language: Language) -> Result<EquationSystem> {
    let cleaned = language.cleaned(text);
    let statements = statements(&cleaned, language)?;
    let mut interpreter = Interpreter::new(
        language,
        FormulaReader::new(&cleaned, Notation::Code { spaces_part: language != Language::Python }),
    );
    interpreter.multiplies_matrices = language != Language::Python || text.contains('@');
    let mut program = FollowedProgram {
        solver: SolverCall::among(&statements),
        statements: &statements,
        interpreter,
        flow: Vec::new(),
    };
    program.follow_statements();
    program.into_system()
}

fn names_in(tokens: &[Token]) -> Vec<String> {
    let of_token = |token: &Token| {
        token.group().map_or(Vec::from_iter(token.name().map(String::from)), |(_, inner)| names_in(inner))
    };
    tokens.iter().flat_map(of_token).collect()
}

impl FollowedProgram<'_> {
    /// What comes after the solver's call can only define functions. A statement that fails spoils the names that it sets.
    fn follow_statements(&mut self) {
        let last = self.solver.as_ref().map_or(usize::MAX, |solver| solver.statement);
        for (i, statement) in self.statements.iter().enumerate() {
            let set = match statement {
                CodeStatement::Definition(name, _) => vec![name.clone()],
                CodeStatement::Assignment { targets, .. } if i < last => names_in(targets),
                _ => Vec::new(),
            };
            if !set.is_empty()
                && let Err(error) = self.interpreter.execute(statement)
            {
                self.interpreter.globals.extend(set.iter().map(|name| (name.clone(), Symbolic::Broken(error.clone()))));
            }
            self.flow.push([set.into_iter().collect(), std::mem::take(&mut self.interpreter.looked_up)]);
        }
    }

    /// The solver's, or else the function with the most telling parameters: a time, and not called by another.
    fn right_hand_side(&mut self) -> Result<Arc<Routine>> {
        if let Some((solver, tokens)) =
            self.solver.as_ref().and_then(|solver| Some((solver, solver.argument(Purpose::Function)?)))
        {
            return match anonymous(tokens).map_or_else(
                || self.interpreter.value_of(tokens, solver.place),
                |own| Ok(Symbolic::Function(own.into())),
            )? {
                Symbolic::Function(routine) => Ok(routine),
                _ => Err(Error::at(solver.place, "the solver's first argument is no function of this text")),
            };
        }
        let routines = || {
            self.statements.iter().filter_map(|statement| {
                if let CodeStatement::Definition(name, routine) = statement { Some((name, routine)) } else { None }
            })
        };
        let called: BTreeSet<_> = routines()
            .flat_map(|(_, routine)| &routine.body)
            .flat_map(|statement| names_in(statement.tokens()))
            .collect();
        let merit = |(name, routine): &(&String, &Arc<Routine>)| {
            (!called.contains(*name), !name.to_lowercase().contains("jac"), routine.parameters.len().min(2))
        };
        let (name, routine) =
            routines().rev().max_by_key(merit).ok_or_else(|| Error::new("this code defines no right-hand side"))?;
        self.interpreter.looked_up.insert(name.clone());
        Ok(routine.clone())
    }

    fn purposes(&self, routine: &Routine) -> &'static [Purpose] {
        use Purpose::*;
        let time = routine.parameters.iter().position(|(name, _)| ["t", "time", "_", "_t"].contains(&name.as_str()));
        let is_state_first = self.solver.as_ref().map_or(time == Some(1), |solver| solver.is_state_first);
        match (routine.parameters.len(), self.interpreter.language) {
            (1, _) => &[State],
            (3, Language::Julia) if time != Some(0) => &[State, Parameters, Time],
            (4, Language::Julia) => &[Output, State, Parameters, Time],
            _ if is_state_first => &[State, Time],
            _ => &[Time, State],
        }
    }

    /// The solver's argument for a purpose, or else the first of some globals that is there.
    fn given(&mut self, purpose: Purpose, names: &[String], place: Place) -> Result<Option<Symbolic>> {
        if let Some(tokens) = self.solver.as_ref().and_then(|solver| solver.argument(purpose)) {
            return self.interpreter.value_of(tokens, place).map(Some);
        }
        let name = names.iter().find(|name| self.interpreter.globals.contains_key(*name));
        name.map_or(Ok(None), |name| self.interpreter.look_up(name, place))
    }

    fn initial_value(&mut self, state: &str, place: Place) -> Result<Symbolic> {
        let usual = [&format!("{state}0"), "y0", "u0", "x0", "Y0", "U0", "X0", "z0", "ic", "IC"].map(String::from);
        let telling = self
            .interpreter
            .globals
            .keys()
            .filter(|name| name.to_lowercase().contains("init") || *name == "state0")
            .cloned();
        // Where x0, y0 and z0 are the parts of an array, the array is meant.
        let mut names: Vec<_> = usual.into_iter().chain(telling).collect();
        names.sort_by_key(|name| !matches!(self.interpreter.globals.get(name), Some(Symbolic::Array(_))));
        let missing = Error::at(
            place,
            format!("the initial value of {} is missing: add a line such as “{state}0 = [1, 0]”", quoted(state)),
        );
        self.given(Purpose::State, &names, place)?.ok_or(missing)
    }

    /// The first and the last time. They are optional, so what cannot be read here is left to the fields of the study.
    fn time_span(&mut self) -> Option<[f64; 2]> {
        let assigned = |name: &str| {
            self.statements.iter().rev().find_map(|statement| match statement {
            CodeStatement::Assignment { targets, value } if matches!(&targets[..], [only] if only.name() == Some(name)) => Some((name.to_owned(), &value[..])),
            _ => None,
        })
        };
        let (name, tokens) = match self.solver.as_ref().and_then(|solver| solver.argument(Purpose::Time)) {
            Some([only]) if only.name().is_some() => assigned(only.name()?)?,
            Some(tokens) => (String::new(), tokens),
            None => ["tspan", "t_span", "t"].into_iter().find_map(assigned)?,
        };
        let place = tokens.first()?.place;
        let ends = match tokens {
            [call, Token { kind: Kind::Group(_, inner), .. }] if matches!(call.name(), Some("linspace" | "arange")) => {
                call_arguments(inner).into_iter().take(2).collect()
            }
            _ => tokens.split(|token| token.is(":")).map(<[Token]>::to_vec).collect::<Vec<_>>(),
        };
        let values = ends
            .iter()
            .map(|end| self.interpreter.value_of(end, place)?.flattened(place))
            .collect::<Result<Vec<_>>>()
            .ok()?
            .concat();
        let [first, .., last] = &values[..] else { return None };
        let span = [
            self.interpreter.definitions.constant(first, "").ok()?,
            self.interpreter.definitions.constant(last, "").ok()?,
        ];
        self.interpreter.looked_up.extend((span[0] < span[1]).then_some(name));
        (span[0] < span[1]).then_some(span)
    }

    /// The names of the unknowns, their rates and their initial values.
    fn follow_right_hand_side(&mut self) -> Result<Vec<(String, Term, Term)>> {
        let routine = self.right_hand_side()?;
        let (purposes, place) = (self.purposes(&routine), routine.place);
        let parameter = |purpose| {
            purposes
                .iter()
                .position(|&own| own == purpose)
                .and_then(|i| routine.parameters.get(i))
                .map(|parameter| parameter.0.clone())
        };
        let state = parameter(Purpose::State).ok_or_else(|| Error::at(place, "this function takes no state"))?;
        let initial = self.initial_value(&state, place)?.flattened(place)?;
        let symbol = |name: &str| Term::new(TermKind::Symbol(name.into()), place);
        let numbers = (self.interpreter.language.first_index()..).take(initial.len());
        let names: Vec<_> = numbers
            .map(|i| self.interpreter.fresh(&if initial.len() == 1 { state.clone() } else { format!("{state}[{i}]") }))
            .collect();
        self.interpreter.made_up.extend(names.iter().map(|name| (name.clone(), None)));
        let unset = |name: &String| {
            Symbolic::Broken(Error::at(place, format!("the function never sets the rate of {}", quoted(name))))
        };
        let parameters = Vec::from_iter(parameter(Purpose::Parameters));
        let (mut extra, mut arguments) = (self.given(Purpose::Parameters, &parameters, place)?, Vec::new());
        for purpose in purposes {
            arguments.push(match purpose {
                Purpose::State => Symbolic::of_terms(names.iter().map(|name| symbol(name)).collect()),
                Purpose::Output => Symbolic::Array(names.iter().map(unset).collect()),
                Purpose::Parameters => extra.take().unwrap_or(Symbolic::Broken(Error::at(
                    place,
                    "the parameters are used but never given: add a line such as “p = [1, 2]”",
                ))),
                Purpose::Time | Purpose::Function => Symbolic::Scalar(symbol(TIME)),
            });
        }
        arguments.extend(
            extra
                .into_iter()
                .flat_map(|extra| if let Symbolic::Array(entries) = extra { entries } else { vec![extra] }),
        );
        let rates =
            self.interpreter.call(&routine, arguments, parameter(Purpose::Output).as_deref())?.flattened(place)?;
        if rates.len() != initial.len() {
            return Err(Error::at(
                place,
                format!(
                    "this function returns {}, but the initial value has {}",
                    counted(rates.len(), "number"),
                    initial.len()
                ),
            ));
        }
        Ok(names.into_iter().zip(rates).zip(initial).map(|((name, rate), initial)| (name, rate, initial)).collect())
    }

    fn unused_lines(&self) -> Vec<String> {
        let (mut needed, mut is_used) = (self.interpreter.looked_up.clone(), vec![false; self.flow.len()]);
        for (i, [set, looked_up]) in self.flow.iter().enumerate().rev() {
            is_used[i] = !set.is_disjoint(&needed);
            needed.extend(looked_up.iter().filter(|_| is_used[i]).cloned());
        }
        let matters = |&i: &usize| self.solver.as_ref().is_none_or(|solver| i < solver.statement);
        let mut warnings: Vec<_> = (0..is_used.len())
            .filter(|&i| !is_used[i])
            .filter(matters)
            .map(|i| unused_line(self.statements[i].place()))
            .collect();
        warnings.dedup();
        warnings
    }

    fn into_system(mut self) -> Result<EquationSystem> {
        let (unknowns, span) = (self.follow_right_hand_side()?, self.time_span());
        let mut system = EquationSystem { warnings: self.unused_lines(), ..EquationSystem::default() };
        (system.start, system.duration) = span.map_or((0.0, None), |[first, last]| (first, Some(last - first)));
        let Interpreter { definitions: found, made_up, reader, .. } = self.interpreter;
        system.notes = reader.notes;
        let mut definitions = super::system::Definitions::default();
        for (name, term) in &found.all {
            definitions.all.insert(own_name(name, &made_up), renamed(term, &made_up)?);
        }
        // A rate or an initial value is shown as its formula, and not as the variable that held it.
        let written_out = |term: &Term| {
            let held = term.symbol().and_then(|name| {
                found.all.get(name).filter(|held| made_up.get(name) == Some(&None) || held.value(&|_| None).is_none())
            });
            renamed(held.unwrap_or(term), &made_up)
        };
        for (name, rate, initial) in &unknowns {
            let (name, rate) = (own_name(name, &made_up), written_out(rate)?);
            system.written.push([rate.with(TermKind::Symbol(format!("{name}'"))), rate.clone()]);
            system.fields.push(UnknownField::new(
                name,
                &rate,
                written_out(initial)?,
                [Boundary::Open, Boundary::Open],
            )?);
        }
        definitions.follow_fields(&system.fields)?;
        Ok(EquationSystem { definitions: definitions.into_used(), ..system })
    }
}

fn own_name(name: &str, made_up: &BTreeMap<String, Option<String>>) -> String {
    made_up.get(name).cloned().flatten().unwrap_or(name.into())
}

fn renamed(term: &Term, made_up: &BTreeMap<String, Option<String>>) -> Result<Term> {
    match term.symbol() {
        Some(name) => Ok(term.with(TermKind::Symbol(own_name(name, made_up)))),
        None => term.map(&mut |part| renamed(part, made_up)),
    }
}
