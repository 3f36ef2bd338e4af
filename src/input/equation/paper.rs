//! An equation as it is written on paper, in plain text, Unicode or LaTeX.

use super::conditions::{Conditions, PointValue};
use super::domain::{PaperStatement, classified, cleaned, parted};
use super::names::{Names, as_product, primed};
use super::operands::{FormulaReader, Notation, TIME};
use super::system::{Boundary, Definitions, EquationSystem, SpaceInterval, UnknownField, unused_line};
use super::term::{Term, TermKind};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::lexer::equation_tokens;
use crate::input::syntax::token::{Token, split, trim};

/// The mesh of a text that gives none.
const ASSUMED_CELLS: usize = 64;
const MOST_CELLS: f64 = 1e9;

/// The statements of a text, by their kind, with their names not yet settled.
#[derive(Default)]
struct PaperText {
    space: Option<[Term; 2]>,
    time: Option<[Term; 2]>,
    cells: Option<Term>,
    steps: Option<Term>,
    is_periodic: bool,
    /// The sides of each.
    equalities: Vec<Vec<Term>>,
}

/// An equation, with the unknown that it is solved for and its order.
struct Law {
    name: String,
    order: usize,
    sides: [Term; 2],
}

pub fn read(text: &str) -> Result<EquationSystem> {
    let text = cleaned(text);
    let tokens = parted(&equation_tokens(&text, true)?);
    let statements: Vec<_> =
        split(&tokens, ";").map(|statement| trim(statement, ".")).filter(|statement| !statement.is_empty()).collect();
    let in_space = |statement: &&[Token]| match classified(statement) {
        PaperStatement::Interval { variable, .. } if variable != TIME => Some(variable.to_owned()),
        _ => None,
    };
    let mut names = Names::default();
    names.space = statements.iter().find_map(in_space);
    let space = names.space.clone();
    let (mut reader, mut system) =
        (FormulaReader::new(&text, Notation::Paper(space.as_deref())), EquationSystem::default());
    let sheet = PaperText::new(&statements, &mut reader, &mut system.warnings)?;
    system.notes = reader.notes;
    sheet.into_system(names, system)
}

impl PaperText {
    fn new(statements: &[&[Token]], reader: &mut FormulaReader<'_>, warnings: &mut Vec<String>) -> Result<Self> {
        let mut sheet = Self::default();
        for statement in statements {
            let place = statement[0].place;
            let mut term = |tokens: &[Token]| reader.term(tokens, place);
            match classified(statement) {
                PaperStatement::Interval { variable: TIME, ends }
                    if ends[1]
                        .iter()
                        .any(|end| end.is("∞") || end.name().is_some_and(|name| name.starts_with("inf"))) => {}
                PaperStatement::Interval { variable, ends } => {
                    let slot = if variable == TIME { &mut sheet.time } else { &mut sheet.space };
                    if slot.replace([term(ends[0])?, term(ends[1])?]).is_some() {
                        return Err(Error::at(
                            place,
                            "there is an interval already: an equation has one in time, and at most one in space",
                        ));
                    }
                }
                PaperStatement::Cells(count) => sheet.cells = Some(term(count)?),
                PaperStatement::Steps(count) => sheet.steps = Some(term(count)?),
                PaperStatement::Periodic => sheet.is_periodic = true,
                PaperStatement::Equality(sides) => {
                    let sides = sides.into_iter().map(term).collect::<Result<Vec<_>>>()?;
                    sheet.add_equality(sides)?;
                }
                PaperStatement::Implied => {}
                PaperStatement::Other if statement.iter().any(|token| token.is("+*/^")) => {
                    return Err(Error::at(place, "this formula has no “=”: write an equation such as x' = -x"));
                }
                PaperStatement::Other => warnings.push(unused_line(place)),
            }
        }
        Ok(sheet)
    }

    /// `(a, b) = (1, 2)` is two statements, and so are `(a, b)(0) = (1, 2)` and, for y1 and y2, `y(0) = (1, 2)`.
    fn add_equality(&mut self, sides: Vec<Term>) -> Result<()> {
        let [left, Term { kind: TermKind::List(values), .. }] = &sides[..] else {
            self.equalities.push(sides);
            return Ok(());
        };
        let at = |head: Term, point: &[Term]| left.with(TermKind::Apply(head.into(), point.to_vec()));
        let targets: Vec<_> = match (&left.kind, &left.parts()[..]) {
            (TermKind::List(targets), _) => targets.clone(),
            (TermKind::Product(_), [Term { kind: TermKind::List(heads), .. }, point]) => {
                heads.iter().map(|head| at(head.clone(), &[(*point).clone()])).collect()
            }
            (TermKind::Apply(head, point), _) => {
                let stem = head.symbol().unwrap_or_default();
                let is_written = |name: &String| self.equalities.iter().flatten().any(|side| side.mentions(name));
                let names = (0..=values.len())
                    .filter_map(|i| [format!("{stem}{i}"), format!("{stem}_{i}")].into_iter().find(is_written));
                names.map(|name| at(head.with(TermKind::Symbol(name)), point)).collect()
            }
            _ => {
                return Err(Error::at(
                    left.place,
                    "one formula is expected here, not a list: write an equation for each unknown",
                ));
            }
        };
        if targets.len() != values.len() {
            return Err(Error::at(
                left.place,
                format!("there are {} values here, for {} names", values.len(), targets.len()),
            ));
        }
        self.equalities.extend(targets.into_iter().zip(values).map(|(target, value)| vec![target, value.clone()]));
        Ok(())
    }

    fn into_system(mut self, mut names: Names, mut system: EquationSystem) -> Result<EquationSystem> {
        let (laws, others) = find_laws(std::mem::take(&mut self.equalities), &mut names)?;
        let is_variable = |name: &str| name == TIME || self.space.is_some() && names.is_variable(name);
        let is_condition = |sides: &Vec<Term>| {
            PointValue::of(&sides[0], &is_variable).is_some_and(|point| names.unknowns.contains_key(point.name()))
        };
        let (stated, assigned): (Vec<_>, Vec<_>) = others.into_iter().partition(is_condition);
        let (mut definitions, places) = define(&assigned, &mut names)?;
        let rates = laws.iter().map(|law| law.rate(&mut names, &mut system.written)).collect::<Result<Vec<_>>>()?;
        definitions.all.extend(
            laws.iter()
                .zip(&rates)
                .map(|(law, rate)| (primed(&law.name, law.order), Term { span: None, ..rate.clone() })),
        );

        system.space = self.interval(&mut names, &mut definitions, &mut system.warnings)?;
        let mut conditions = Conditions::default();
        for sides in &stated {
            add_conditions(sides, &mut conditions, &mut names, &mut definitions, system.space.as_ref())?;
        }
        if let Some(space) = &mut system.space {
            space.is_periodic = self.is_periodic || conditions.is_periodic;
            if let Some(place) = conditions.first_boundary().filter(|_| space.is_periodic) {
                return Err(Error::at(place, "the ends are periodic, so they take no boundary value"));
            }
        }
        for (law, rate) in laws.iter().zip(&rates) {
            system.fields.extend(law.fields(rate, &conditions, &definitions, &system)?);
        }
        self.add_times(conditions.start, &mut names, &mut definitions, &mut system)?;
        definitions.follow_fields(&system.fields)?;
        let unused = places.iter().filter(|(name, _)| !definitions.is_used(name) && !names.called.contains(name));
        system.warnings.extend(
            unused.map(|(name, place)| {
                format!("Line {}: {} is given a value, but never used.", place.line, quoted(name))
            }),
        );
        system.definitions = definitions.into_used();
        Ok(system)
    }

    fn interval(
        &self,
        names: &mut Names,
        definitions: &mut Definitions,
        warnings: &mut Vec<String>,
    ) -> Result<Option<SpaceInterval>> {
        let (Some(written), Some(variable)) = (&self.space, names.space.clone()) else {
            let stray = self
                .cells
                .as_ref()
                .map(|cells| Error::at(cells.place, "the cells need their interval, such as x in [0, 1]"));
            return stray.map_or(Ok(None), Err);
        };
        let width = ["Δ", "d"]
            .map(|mark| format!("{mark}{variable}"))
            .into_iter()
            .find_map(|name| Some(definitions.all.get(&name)?.with(TermKind::Symbol(name))));
        let mut constant = |term: &Term, what: &str| definitions.constant(&names.resolve(term)?, what);
        let ends = [constant(&written[0], "the end of an interval")?, constant(&written[1], "the end of an interval")?];
        if ends[0] >= ends[1] {
            return Err(Error::at(written[0].place, "this interval is empty, or reversed"));
        }
        let cells = match (&self.cells, width) {
            (Some(cells), _) => whole(constant(cells, "the number of cells")?, 4.0, cells.place)?,
            (None, Some(width)) => {
                let cells = (ends[1] - ends[0]) / constant(&width, "the mesh width")?;
                let misfit = |_| {
                    Error::at(
                        width.place,
                        "the mesh width must part the interval into a whole number of cells, at least 4",
                    )
                };
                whole(if (cells - cells.round()).abs() < 1e-6 { cells.round() } else { cells }, 4.0, width.place)
                    .map_err(misfit)?
            }
            (None, None) => {
                warnings.push(format!(
                    "No mesh is given, so {ASSUMED_CELLS} cells are assumed. Write “100 cells” for another."
                ));
                ASSUMED_CELLS
            }
        };
        Ok(Some(SpaceInterval { variable, ends, cells, is_periodic: false }))
    }

    fn add_times(
        &self,
        start: Option<f64>,
        names: &mut Names,
        definitions: &mut Definitions,
        system: &mut EquationSystem,
    ) -> Result<()> {
        let mut constant = |term: &Term, what: &str| definitions.constant(&names.resolve(term)?, what);
        system.start = start.unwrap_or(0.0);
        // “t in [0, T]” with T left open says nothing.
        if let Some([first, last]) =
            self.time.as_ref().filter(|[_, last]| last.symbol() != Some("T") || constant(last, "").is_ok())
        {
            let (from, to) = (constant(first, "the first time")?, constant(last, "the final time")?);
            if from >= to || start.is_some_and(|start| start != from) {
                return Err(Error::at(
                    first.place,
                    "the interval in time must run forward from the time of the initial values",
                ));
            }
            (system.start, system.duration) = (from, Some(to - from));
        }
        system.steps = self
            .steps
            .as_ref()
            .map(|steps| whole(constant(steps, "the number of steps")?, 1.0, steps.place))
            .transpose()?;
        Ok(())
    }
}

fn whole(value: f64, least: f64, place: Place) -> Result<usize> {
    let fits = value.fract() == 0.0 && (least..=MOST_CELLS).contains(&value);
    fits.then_some(value as usize)
        .ok_or_else(|| Error::at(place, format!("this must be a whole number from {least} to {MOST_CELLS:e}")))
}

/// The name and the order, if the term is a time derivative of a name. Programmers write `dxdt` and `xdot`.
fn time_derivative(term: &Term, is_whole_side: bool) -> Option<(&str, usize)> {
    let bare = |of: &'_ Term| matches!(of.kind, TermKind::Symbol(_) | TermKind::Apply(..));
    match &term.kind {
        TermKind::Derivative { of, by, order } if by == TIME && bare(of.without_brackets()) => {
            of.walk().find_map(Term::symbol).map(|name| (name, *order))
        }
        TermKind::Apply(head, _) if is_whole_side => time_derivative(head, false),
        TermKind::Symbol(name) if is_whole_side => {
            let stem = name.strip_prefix('d').and_then(|rest| rest.strip_suffix("dt")).or(name.strip_suffix("dot"))?;
            Some((stem.trim_end_matches('_'), 1)).filter(|(stem, _)| !stem.is_empty())
        }
        _ => None,
    }
}

/// The equations among the statements, and the others. Each is solved for its highest time derivative.
fn find_laws(equalities: Vec<Vec<Term>>, names: &mut Names) -> Result<(Vec<Law>, Vec<Vec<Term>>)> {
    let assigned: Vec<_> = equalities.iter().filter_map(|sides| sides[0].symbol().map(String::from)).collect();
    let (mut laws, mut others) = (Vec::new(), Vec::new());
    for mut sides in equalities {
        let is_point = PointValue::of(&sides[0], &|name| names.is_variable(name)).is_some();
        let highest = || {
            sides
                .iter()
                .flat_map(Term::walk)
                .filter_map(|term| time_derivative(term, false))
                .reduce(|best, next| if next.1 > best.1 { next } else { best })
        };
        let is_definition = sides[0].symbol().is_some();
        let Some((written, order)) =
            time_derivative(&sides[0], true).or_else(|| highest().filter(|_| !is_definition)).filter(|_| !is_point)
        else {
            others.push(sides);
            continue;
        };
        // In mx″ the m is a factor.
        let is_product = |&(i, _): &(usize, char)| {
            as_product(&written[..i], &|part| assigned.iter().any(|name| name == part)).is_some()
        };
        let has_value =
            |name: &str| others.iter().any(|sides: &Vec<Term>| sides[0].walk().any(|part| part.symbol() == Some(name)));
        let start = written
            .char_indices()
            .rev()
            .filter(|(i, letter)| {
                letter.is_alphabetic() && (*i == 0 || written.chars().count() <= 2 && !has_value(written))
            })
            .find(is_product);
        let (name, place) = (written[start.map_or(0, |found| found.0)..].to_owned(), sides[0].place);
        if order > 2 {
            return Err(Error::at(place, "equations of first and second order are read: write this one as a system"));
        }
        if names.is_variable(&name) || names.unknowns.insert(name.clone(), order).is_some() {
            return Err(Error::at(
                place,
                format!("{} has an equation already, or is a variable itself", quoted(&name)),
            ));
        }
        if is_definition {
            sides[0].kind = TermKind::Derivative {
                of: sides[0].with(TermKind::Symbol(name.clone())).into(),
                by: TIME.into(),
                order,
            };
        }
        laws.push(Law {
            name,
            order,
            sides: sides.try_into().map_err(|_| Error::at(place, "an equation has one “=”"))?,
        });
    }
    if laws.is_empty() {
        return Err(Error::new(
            "there is no equation with a time derivative here: write one such as x' = -x or u_t = u_xx, or paste a right-hand side for SciPy, MATLAB or Julia",
        ));
    }
    Ok((laws, others))
}

/// The definitions among the statements, and the place of each definition and function.
fn define(statements: &[Vec<Term>], names: &mut Names) -> Result<(Definitions, Vec<(String, Place)>)> {
    let (mut formulas, mut places) = (Vec::new(), Vec::<(String, Place)>::new());
    for (target, formula) in statements
        .iter()
        .flat_map(|sides| sides[..sides.len() - 1].iter().map(|target| (target, &sides[sides.len() - 1])))
    {
        let (head, parameters) = match &target.kind {
            TermKind::Apply(head, parameters) => (
                &**head,
                Some(parameters.iter().map(|name| name.symbol().map(String::from)).collect::<Option<Vec<_>>>()),
            ),
            _ => (target, None),
        };
        let fail = |message: String| Error::at(target.place, message);
        let name = head.symbol().ok_or_else(|| fail("this is no equation with a time derivative, no initial or boundary value, and no definition. Robin conditions and constraints are not read".into()))?;
        if names.is_variable(name) || names.unknowns.contains_key(name) {
            return Err(fail(format!(
                "{} is an unknown or a variable, so it cannot be defined. An initial value is written {name}(0) = …",
                quoted(name)
            )));
        }
        if places.iter().any(|known| known.0 == name) {
            return Err(fail(format!("{} is defined twice", quoted(name))));
        }
        places.push((name.into(), target.place));
        match parameters {
            Some(None) => {
                return Err(fail(format!("{} is given a value at a point, but has no equation", quoted(name))));
            }
            Some(Some(parameters)) => drop(names.functions.insert(name.into(), (parameters, formula.clone()))),
            None => formulas.push((name.to_owned(), formula)),
        }
    }
    names.defined = formulas.iter().map(|(name, _)| name.clone()).collect();
    let mut definitions = Definitions::default();
    for (name, formula) in formulas {
        definitions.all.insert(name, names.resolve(formula)?);
    }
    Ok((definitions, places))
}

/// `u(0, t) = u(1, t) = 0` is two conditions, and `u(0, t) = u(1, t)` makes the ends periodic.
fn add_conditions(
    sides: &[Term],
    conditions: &mut Conditions,
    names: &mut Names,
    definitions: &mut Definitions,
    space: Option<&SpaceInterval>,
) -> Result<()> {
    let point = |side| {
        PointValue::of(side, &|name| names.is_variable(name)).filter(|point| names.unknowns.contains_key(point.name()))
    };
    let points: Vec<_> = sides.iter().map_while(point).collect();
    let value = match &sides[points.len()..] {
        [] if points.iter().all(|point| point.name() == points[0].name()) => None,
        [value] => Some(names.resolve(value)?),
        _ => return Err(Error::at(sides[0].place, "a condition ends in one formula")),
    };
    points.iter().try_for_each(|point| conditions.add(point, value.clone(), names, definitions, space))
}

impl Law {
    /// The highest derivative, solved for. The sides go to `written`.
    fn rate(&self, names: &mut Names, written: &mut Vec<[Term; 2]>) -> Result<Term> {
        let (left, right, highest) =
            (names.resolve(&self.sides[0])?, names.resolve(&self.sides[1])?, primed(&self.name, self.order));
        written.push([left.clone(), right.clone()]);
        if left.symbol() == Some(&highest) && !right.mentions(&highest) {
            return Ok(right);
        }
        let balance = left.with(TermKind::Sum(vec![(false, right), (true, left.clone())]));
        let parts = balance.split(&|term| (term.symbol() == Some(&highest)).then(|| term.with(TermKind::Number(1.0))));
        let not_linear = |place| {
            Error::at(
                place,
                format!("the equation is not linear in {}, so it cannot be solved for that", quoted(&highest)),
            )
        };
        let parts = parts.map_err(not_linear)?;
        let (rest, coefficient) = (
            parts.rest.unwrap_or(left.with(TermKind::Number(0.0))),
            parts.marked.ok_or_else(|| not_linear(left.place))?,
        );
        Ok(match coefficient.value(&|_| None) {
            Some(-1.0) => rest,
            _ => Term::product(vec![(false, rest), (true, coefficient.negated())]),
        })
    }

    /// x, and x′ after it where the equation is of second order.
    fn fields(
        &self,
        rate: &Term,
        conditions: &Conditions,
        definitions: &Definitions,
        system: &EquationSystem,
    ) -> Result<Vec<UnknownField>> {
        let symbol = |name: String| rate.with(TermKind::Symbol(name));
        let field = |order: usize| {
            let name = primed(&self.name, order);
            // x0 = 1 serves for x(0) = 1.
            let by_name = Some(format!("{name}0")).filter(|name| definitions.all.contains_key(name)).map(symbol);
            let example = system
                .space
                .as_ref()
                .map_or(format!("{name}(0) = 1"), |space| format!("{name}({}, 0) = 1", space.variable));
            let missing = Error::at(
                self.sides[0].place,
                format!("the initial value of {} is missing: add a line such as “{example}”", quoted(&name)),
            );
            let initial = conditions.initial.get(&name).cloned().or(by_name).ok_or(missing)?;
            let changing =
                |value: Term| value.with(TermKind::Derivative { of: value.clone().into(), by: TIME.into(), order: 1 });
            let of_rate = |end: Boundary| match end {
                Boundary::Dirichlet(value) => Boundary::Dirichlet(changing(value)),
                Boundary::Neumann(value) => Boundary::Neumann(changing(value)),
                Boundary::Open => Boundary::Open,
            };
            let ends =
                if order == 0 { conditions.ends_of(&self.name) } else { conditions.ends_of(&self.name).map(of_rate) };
            let next = symbol(primed(&self.name, order + 1));
            UnknownField::new(name, if order + 1 == self.order { rate } else { &next }, initial, ends)
        };
        (0..self.order).map(field).collect()
    }
}
