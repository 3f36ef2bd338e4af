//! An equation as it is written on paper, in plain text, Unicode or LaTeX.

use super::conditions::{Conditions, PointValue};
use super::domain::{PaperStatement, classified, cleaned, parted};
use super::laws::find_laws;
use super::names::{Names, primed};
use super::operands::{FormulaReader, Notation, TIME};
use super::system::{Definitions, EquationSystem, SpaceInterval, unused_line};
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
