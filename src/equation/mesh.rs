//! The unknowns of an equation, and its formulas at each of them. In space these are finite differences.
//!
//! The nodes are xⱼ = a + jΔx. A Dirichlet end is no unknown, and past it the field is reflected through its value there.
//! A Neumann end is one, with a mirrored neighbour. A periodic mesh leaves out the right end. A system of ordinary
//! equations is a mesh of one node.

use super::graph::{Arithmetic, Graph, NodeId, Operation};
use crate::error::{Error, Result, quoted};
use crate::input::equation::system::{Boundary, EquationSystem, SpaceInterval};
use crate::input::equation::term::{Builtin, Term, TermKind, constant_named};
use crate::input::equation::typeset::label;
use crate::numeric::format::significant;
use std::collections::HashMap;
use std::ops::Range;

pub const MAX_UNKNOWNS: usize = 20_000;
/// The values that the formulas and their derivatives may come to, over the whole mesh.
pub const MAX_VALUES: usize = 3_000_000;

/// The weights of the central differences of order 1 to 4, on the nodes j − 2 to j + 2.
const STENCILS: [[f64; 5]; 4] =
    [[0.0, -0.5, 0.0, 0.5, 0.0], [0.0, 1.0, -2.0, 1.0, 0.0], [-0.5, 1.0, 0.0, -1.0, 0.5], [1.0, -4.0, 6.0, -4.0, 1.0]];

/// Where one field is in the state.
#[derive(Clone, Debug)]
pub struct FieldLayout {
    pub label: String,
    /// The nodes at which it is unknown.
    pub nodes: Range<usize>,
    /// The place of the first in the state.
    pub offset: usize,
}

/// Writes the formulas of a system into a graph.
pub struct Discretiser<'a> {
    pub graph: Graph,
    system: &'a EquationSystem,
    pub layout: Vec<FieldLayout>,
    meanings: HashMap<&'a str, Meaning<'a>>,
    /// The value of each term that is used more than once, by its address and its node.
    known: HashMap<(*const Term, isize), NodeId>,
    /// The terms that have been written, which bounds the work.
    written: usize,
    /// Whether a boundary or an initial value is being written, which may not use the unknowns.
    is_in_condition: bool,
    /// Whether a difference has reached past a Dirichlet end.
    pub has_reflected: bool,
}

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Field(usize),
    Definition(&'a Term),
}

pub fn too_large() -> Error {
    Error::new("over its mesh the equation has more than three million terms, which is the limit: use fewer cells")
}

impl SpaceInterval {
    pub fn width(&self) -> f64 {
        (self.ends[1] - self.ends[0]) / self.cells as f64
    }

    pub fn position(&self, node: isize) -> f64 {
        self.ends[0] + node as f64 * self.width()
    }
}

impl FieldLayout {
    /// Its places in the state.
    pub fn places(&self) -> Range<usize> {
        self.offset..self.offset + self.nodes.len()
    }
}

impl<'a> Discretiser<'a> {
    pub fn new(system: &'a EquationSystem) -> Result<Self> {
        let (mut layout, mut offset) = (Vec::new(), 0usize);
        for field in &system.fields {
            let [is_left_held, is_right_held] = field.ends.each_ref().map(|end| matches!(end, Boundary::Dirichlet(_)));
            let nodes = system.space.as_ref().map_or(0..1, |space| {
                (if is_left_held { 1 } else { 0 })..if is_right_held || space.is_periodic {
                    space.cells
                } else {
                    space.cells + 1
                }
            });
            let first = offset;
            offset = offset.saturating_add(nodes.len());
            layout.push(FieldLayout { label: label(&field.name), nodes, offset: first });
        }
        if offset > MAX_UNKNOWNS {
            return Err(Error::new(format!("the equation has {offset} unknowns, and {MAX_UNKNOWNS} is the limit")));
        }
        let definitions =
            system.definitions.iter().map(|named| (named.name.as_str(), Meaning::Definition(&named.term)));
        let meanings = definitions
            .chain(system.fields.iter().enumerate().map(|(i, field)| (field.name.as_str(), Meaning::Field(i))))
            .collect();
        Ok(Self {
            graph: Graph::default(),
            system,
            layout,
            meanings,
            known: HashMap::new(),
            written: 0,
            is_in_condition: false,
            has_reflected: false,
        })
    }

    /// A formula of each field at each of its unknowns, in the order of the state. None is zero.
    pub fn at_unknowns(&mut self, formulas: impl Iterator<Item = Option<&'a Term>>) -> Result<Vec<NodeId>> {
        let mut values = Vec::new();
        for (formula, FieldLayout { nodes, .. }) in formulas.zip(self.layout.clone()) {
            for node in nodes {
                values.push(match formula {
                    Some(term) => self.at(term, node as isize)?,
                    None => self.graph.number(0.0),
                });
            }
        }
        Ok(values)
    }

    pub fn initial_values(&mut self) -> Result<Vec<NodeId>> {
        self.as_condition(|own| own.at_unknowns(own.system.fields.iter().map(|field| Some(&field.initial))))
    }

    fn as_condition<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.is_in_condition = true;
        let written = write(self);
        self.is_in_condition = false;
        written
    }

    fn space(&self, term: &Term) -> Result<&'a SpaceInterval> {
        self.system
            .space
            .as_ref()
            .ok_or_else(|| Error::at(term.place, "this needs an interval in space, such as x in [0, 1]"))
    }

    fn remembered(&mut self, term: &'a Term, node: isize) -> Result<NodeId> {
        let key = (std::ptr::from_ref(term), node);
        let value = match self.known.get(&key) {
            Some(&value) if !(self.is_in_condition && self.graph.varies(value)) => value,
            _ => self.at(term, node)?,
        };
        self.known.insert(key, value);
        Ok(value)
    }

    fn at(&mut self, term: &'a Term, node: isize) -> Result<NodeId> {
        self.written += 1;
        if self.written > 4 * MAX_VALUES || self.graph.operations.len() > MAX_VALUES {
            return Err(too_large());
        }
        let node = self
            .system
            .space
            .as_ref()
            .filter(|space| space.is_periodic)
            .map_or(node, |space| node.rem_euclid(space.cells as isize));
        let mut fold = |parts: &'a [(bool, Term)], start: f64, [plain, marked]: [Arithmetic; 2]| {
            parts.iter().try_fold(self.graph.number(start), |so_far, (mark, part)| {
                let value = self.at(part, node)?;
                Ok(self.graph.of(if *mark { marked } else { plain }, so_far, value))
            })
        };
        match &term.kind {
            TermKind::Sum(terms) => fold(terms, 0.0, [Arithmetic::Add, Arithmetic::Subtract]),
            TermKind::Product(factors) => fold(factors, 1.0, [Arithmetic::Multiply, Arithmetic::Divide]),
            TermKind::Number(x) => Ok(self.graph.number(*x)),
            TermKind::Symbol(name) => self.symbol(name, term, node),
            TermKind::Power(base, exponent) => self.call(Builtin::Pow, [base, exponent], node),
            TermKind::Call(Builtin::Explicit, inner) => self.at(&inner[0], node),
            TermKind::Call(Builtin::Upwind, parts) => self.upwind(&parts[0], &parts[1], node),
            TermKind::Call(Builtin::Flux, parts) => self.flux(&parts[0], &parts[1], node),
            TermKind::Call(function, parts) => self.call(*function, [&parts[0], &parts[parts.len() - 1]], node),
            TermKind::Derivative { of, by, .. } if by == "t" => {
                let value = self.at(of, node)?;
                Ok(self.graph.gradient(value, true).pop().map_or_else(|| self.graph.number(0.0), |entry| entry.1))
            }
            TermKind::Derivative { of, order, .. } => {
                let scale = self.space(term)?.width().powi(-(*order as i32));
                self.difference(of, node - 2, &STENCILS[order - 1], scale)
            }
            TermKind::Apply(..) | TermKind::List(_) => Err(Error::at(term.place, "one formula is expected here")),
        }
    }

    fn call(&mut self, function: Builtin, [first, second]: [&'a Term; 2], node: isize) -> Result<NodeId> {
        let a = self.at(first, node)?;
        let b = if function.arguments() == 2 { self.at(second, node)? } else { a };
        Ok(self.graph.of(Arithmetic::Call(function), a, b))
    }

    fn symbol(&mut self, name: &str, term: &Term, node: isize) -> Result<NodeId> {
        match (self.meanings.get(name).copied(), &self.system.space) {
            (Some(Meaning::Field(_)), _) if self.is_in_condition => {
                Err(Error::at(term.place, "an initial or boundary value cannot depend on the unknowns"))
            }
            (Some(Meaning::Field(field)), _) => self.field(field, term, node),
            (Some(Meaning::Definition(definition)), _) => self.remembered(definition, node),
            (None, Some(space)) if space.variable == name => Ok(self.graph.number(space.position(node))),
            _ => Ok(match constant_named(name) {
                Some(value) => self.graph.number(value),
                None => self.graph.node(Operation::Time),
            }),
        }
    }

    fn field(&mut self, field: usize, term: &Term, node: isize) -> Result<NodeId> {
        let FieldLayout { nodes, offset, .. } = &self.layout[field];
        if (nodes.start as isize..nodes.end as isize).contains(&node) {
            return Ok(self.graph.node(Operation::Unknown((offset + node as usize - nodes.start) as u32)));
        }
        let (space, own) = (self.space(term)?, &self.system.fields[field]);
        let (side, end) = if node <= 0 { (0, 0) } else { (1, space.cells as isize) };
        if (node - end).unsigned_abs() > space.cells {
            return Err(Error::at(term.place, "the differences reach across the whole mesh: use more cells"));
        }
        let (Boundary::Dirichlet(condition) | Boundary::Neumann(condition)) = &own.ends[side] else {
            let (name, at) = (own.name.trim_end_matches('\''), significant(space.ends[side], 6));
            let example = format!("“{name}({at}, t) = 0”, “{name}_{}({at}, t) = 0” or “periodic”", space.variable);
            return Err(Error::at(
                term.place,
                format!(
                    "the boundary value of {} at {} = {at} is missing: add {example}",
                    quoted(name),
                    space.variable
                ),
            ));
        };
        let value = self.as_condition(|own| own.remembered(condition, end))?;
        let terms = match own.ends[side] {
            Boundary::Dirichlet(_) if node == end => return Ok(value),
            Boundary::Dirichlet(_) => {
                self.has_reflected = true;
                [(2.0, value), (-1.0, self.field(field, term, 2 * end - node)?)]
            }
            _ => [(2.0 * (node - end) as f64 * space.width(), value), (1.0, self.field(field, term, 2 * end - node)?)],
        };
        Ok(self.graph.combination(&terms))
    }

    /// scale · Σᵢ weightᵢ · term(first + i)
    fn difference(&mut self, term: &'a Term, first: isize, weights: &[f64], scale: f64) -> Result<NodeId> {
        // With the largest factor taken out, most weights are ±1, and cost no product.
        let unit = weights.iter().map(|weight| weight.abs()).filter(|&weight| weight > 0.0).fold(1.0, f64::min);
        let used = (first..).zip(weights).filter(|(_, weight)| **weight != 0.0);
        let mut terms =
            used.map(|(node, weight)| Ok((weight / unit, self.remembered(term, node)?))).collect::<Result<Vec<_>>>()?;
        terms.sort_by_key(|(weight, _)| *weight < 0.0);
        let sum = self.graph.combination(&terms);
        Ok(self.graph.times(scale * unit, sum))
    }

    /// a u_x, from the side that a points away from. A side that a constant a never looks at needs no condition.
    fn upwind(&mut self, speed: &'a Term, field: &'a Term, node: isize) -> Result<NodeId> {
        let (scale, a, zero) = (self.space(speed)?.width().recip(), self.at(speed, node)?, self.graph.number(0.0));
        let mut sum = zero;
        for (part, first) in [(Builtin::Max, node - 1), (Builtin::Min, node)] {
            let share = self.graph.of(Arithmetic::Call(part), a, zero);
            let slope = if share == zero { zero } else { self.difference(field, first, &[-1.0, 1.0], scale)? };
            let term = self.graph.of(Arithmetic::Multiply, share, slope);
            sum = self.graph.of(Arithmetic::Add, sum, term);
        }
        Ok(sum)
    }

    /// (a u_x)_x, with a averaged to the midpoints.
    fn flux(&mut self, coefficient: &'a Term, field: &'a Term, node: isize) -> Result<NodeId> {
        let scale = 0.5 * self.space(field)?.width().powi(-2);
        let mut after = |left: isize| {
            let (a, slope) = (
                self.difference(coefficient, left, &[1.0, 1.0], 1.0)?,
                self.difference(field, left, &[-1.0, 1.0], 1.0)?,
            );
            Ok::<_, Error>(self.graph.of(Arithmetic::Multiply, a, slope))
        };
        let (right, left) = (after(node)?, after(node - 1)?);
        let balance = self.graph.of(Arithmetic::Subtract, right, left);
        Ok(self.graph.times(scale, balance))
    }
}
