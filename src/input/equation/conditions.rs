//! The initial and boundary values of a written equation.

use super::names::{Names, primed};
use super::operands::TIME;
use super::system::{Boundary, Definitions, SpaceInterval};
use super::term::{Term, TermKind};
use crate::error::{Error, Place, Result, quoted};
use std::collections::BTreeMap;

/// The value of an unknown, or of a derivative of it, somewhere: `x'(0)` or `u_x(1, t)`.
pub struct PointValue<'a> {
    name: &'a str,
    in_time: usize,
    in_space: usize,
    arguments: &'a [Term],
    place: Place,
}

impl<'a> PointValue<'a> {
    /// None unless the term has that form, with a point that is not the general one.
    pub fn of(term: &'a Term, is_variable: &dyn Fn(&str) -> bool) -> Option<Self> {
        let (mut in_time, mut in_space) = (0, 0);
        // The mark of a derivative may stand before the name or behind it.
        let mut without_marks = |mut term: &'a Term| {
            while let TermKind::Derivative { of, by, order } = &term.kind {
                *(if by == TIME { &mut in_time } else { &mut in_space }) += order;
                term = of;
            }
            term
        };
        let TermKind::Apply(head, arguments) = &without_marks(term).kind else { return None };
        let head = without_marks(head);
        let is_general = arguments.iter().all(|argument| argument.symbol().is_some_and(is_variable));
        (!is_general).then_some(Self { name: head.symbol()?, in_time, in_space, arguments, place: term.place })
    }

    pub fn name(&self) -> &'a str {
        self.name
    }
}

/// The conditions that have been found.
#[derive(Default)]
pub struct Conditions {
    /// By the name of the field, such as x′.
    pub initial: BTreeMap<String, Term>,
    pub start: Option<f64>,
    ends: BTreeMap<(String, usize), Boundary>,
    pub is_periodic: bool,
}

impl Conditions {
    pub fn ends_of(&self, name: &str) -> [Boundary; 2] {
        [0, 1].map(|side| self.ends.get(&(name.to_owned(), side)).cloned().unwrap_or(Boundary::Open))
    }

    pub fn first_boundary(&self) -> Option<Place> {
        self.ends.values().find_map(|end| match end {
            Boundary::Open => None,
            Boundary::Dirichlet(term) | Boundary::Neumann(term) => Some(term.place),
        })
    }

    pub fn set_initial(&mut self, field: String, value: Term) -> Result<()> {
        let twice = Error::at(value.place, format!("{} has two initial values", quoted(&field)));
        self.initial.insert(field, value).map_or(Ok(()), |_| Err(twice))
    }

    /// `value` is none where two points are said to be equal, which makes the ends periodic.
    pub fn add(
        &mut self,
        point: &PointValue<'_>,
        value: Option<Term>,
        names: &mut Names,
        definitions: &mut Definitions,
        space: Option<&SpaceInterval>,
    ) -> Result<()> {
        let is_free = |argument: &&Term| argument.symbol().is_some_and(|name| names.is_variable(name));
        let (free, fixed): (Vec<_>, Vec<_>) = point.arguments.iter().partition(is_free);
        let (is_boundary, fixed) = match (&free[..], &fixed[..], space) {
            ([], [time], None) => (false, *time),
            ([variable], [fixed], Some(_)) => (variable.symbol() == Some(TIME), *fixed),
            (.., None) => {
                return Err(Error::at(
                    point.place,
                    "a value in space needs the interval, such as “x in [0, 1], 64 cells”",
                ));
            }
            _ => {
                return Err(Error::at(
                    point.place,
                    format!("write an initial value as {0}(x, 0), and a boundary value as {0}(0, t)", point.name),
                ));
            }
        };
        let at = definitions.constant(&names.resolve(fixed)?, "the point")?;
        match (space.filter(|_| is_boundary), value) {
            (Some(space), value) => self.add_boundary(point, at, value, space),
            (None, None) => {
                Err(Error::at(point.place, "an initial value must be a formula, not the value at another time"))
            }
            (None, Some(value)) => {
                if point.in_space > 0 || point.in_time >= names.unknowns[point.name] {
                    return Err(Error::at(
                        point.place,
                        "this derivative follows from the equation, so it takes no initial value",
                    ));
                }
                if *self.start.get_or_insert(at) != at {
                    return Err(Error::at(fixed.place, "all initial values must be at one time"));
                }
                self.set_initial(primed(point.name, point.in_time), value)
            }
        }
    }

    fn add_boundary(
        &mut self,
        point: &PointValue<'_>,
        at: f64,
        value: Option<Term>,
        space: &SpaceInterval,
    ) -> Result<()> {
        let ([left, right], fail) = (space.ends, |message: &str| Err(Error::at(point.place, message)));
        let Some(side) = space.ends.iter().position(|end| (end - at).abs() <= 1e-9 * (right - left)) else {
            return fail("this point is no end of the interval");
        };
        let key = (point.name.to_owned(), side);
        let boundary = match (value, point.in_time, point.in_space) {
            (None, ..) => {
                self.is_periodic = true;
                return Ok(());
            }
            (Some(value), 0, 0) => Boundary::Dirichlet(value),
            (Some(value), 0, 1) => Boundary::Neumann(value),
            // This is how a mesh is continued past a Dirichlet end anyway.
            (Some(value), 0, 2)
                if value.value(&|_| None) == Some(0.0)
                    && matches!(self.ends.get(&key), Some(Boundary::Dirichlet(_))) =>
            {
                return Ok(());
            }
            _ => return fail("an end takes the value or the first derivative in space, or is periodic"),
        };
        self.ends.insert(key, boundary).map_or(Ok(()), |_| fail("this end has a condition already, and takes only one"))
    }
}
