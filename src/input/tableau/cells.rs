//! Single coefficients: how one is read from its cell, and how they make up A, b and c.

use crate::error::{Place, Result};
use crate::input::syntax::evaluate::{Definition, Evaluator};
use crate::input::syntax::literal::Precision;
use crate::input::syntax::parser::{Expression, Node, parse};
use crate::input::syntax::token::{Bracket, Token};

/// Equal as far as a table printed to three digits would show. It guides the choice of a layout;
/// whether the coefficients are right is judged later, at their own precision.
pub fn roughly(x: f64, y: f64) -> bool {
    (x - y).abs() <= 5e-3 * (1.0 + x.abs())
}

pub fn sum(entries: &[Coefficient]) -> f64 {
    entries.iter().map(|entry| entry.value).sum()
}

pub type Rows = Vec<Vec<Coefficient>>;

/// Of a matrix whose rows are all as long as the first.
pub fn transposed(a: &Rows) -> Rows {
    (0..a.first().map_or(0, Vec::len)).map(|j| a.iter().map(|row| row[j].clone()).collect()).collect()
}

/// One entry of a tableau, as it was written and as a number.
#[derive(Clone, Debug)]
pub struct Coefficient {
    pub expression: Expression,
    pub value: f64,
    /// Its extent in the text, in characters, if it stands there by itself.
    pub span: Option<(usize, usize)>,
}

impl Coefficient {
    pub fn zero() -> Self {
        Self { expression: Expression::whole(0), value: 0.0, span: None }
    }

    /// False for a zero that the text leaves out.
    pub fn is_given(&self) -> bool {
        self.expression.place != Place::default()
    }

    pub fn plus(&self, other: &Self) -> Self {
        match (self.value, other.value) {
            (0.0, _) if other.is_given() => other.clone(),
            (_, 0.0) => self.clone(),
            _ => {
                let expression = self.expression.clone().plus(other.expression.clone());
                Self { expression, value: self.value + other.value, span: None }
            }
        }
    }
}

/// Reads cells, and collects the notes on how the text was read.
pub struct CellReader<'a> {
    pub definitions: &'a [Definition],
    evaluator: Evaluator<'a>,
    pub notes: Vec<String>,
}

impl<'a> CellReader<'a> {
    pub fn new(definitions: &'a [Definition]) -> Self {
        Self { definitions, evaluator: Evaluator::new(definitions, Precision::Exact), notes: Vec::new() }
    }

    /// A blank cell is zero.
    pub fn entry(&mut self, tokens: &[Token]) -> Result<Coefficient> {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return Ok(Coefficient::zero()) };
        let mut notes = Vec::new();
        let expression = parse(tokens, first.place, &mut notes)?;
        if tokens.len() == 1
            && first.group().is_some_and(|(bracket, _)| bracket == Bracket::Round)
            && matches!(expression.node, Node::Number(_))
        {
            notes.push(format!(
                "Line {}: a number in brackets was read as positive. If the brackets mean minus, write the sign.",
                first.place.line
            ));
        }
        notes.retain(|note| self.notes.len() < 12 && !self.notes.contains(note));
        self.notes.extend(notes.into_iter().take(12));
        Ok(Coefficient { span: Some((first.span.0, last.span.1)), ..self.derived(expression)? })
    }

    pub fn derived(&mut self, expression: Expression) -> Result<Coefficient> {
        Ok(Coefficient { value: self.evaluator.value(&expression)?.value, expression, span: None })
    }
}

/// A square A, with vectors of its size.
#[derive(Clone, Debug, Default)]
pub struct Coefficients {
    pub a: Rows,
    pub b: Vec<Coefficient>,
    pub c: Vec<Option<Coefficient>>,
    pub embedded: Option<Vec<Coefficient>>,
    /// The explicit half, if this is the implicit half of an IMEX pair.
    pub explicit: Option<Box<Coefficients>>,
    /// The entries of another form that these were worked out from.
    pub converted_from: Vec<Coefficient>,
    /// The tableau stands for a Rosenbrock method, which it equals on linear problems only.
    pub is_rosenbrock: bool,
}

impl Coefficients {
    /// Without nodes.
    pub fn new(a: Rows, b: Vec<Coefficient>) -> Self {
        Self { c: vec![None; b.len()], a, b, ..Self::default() }
    }

    /// The implicit half, or the only one, and then the explicit half.
    pub fn halves(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.explicit.as_deref())
    }

    /// Those of both halves.
    pub fn entries(&self) -> impl Iterator<Item = &Coefficient> {
        self.halves().flat_map(|half| {
            half.a.iter().chain([&half.b]).chain(&half.embedded).flatten().chain(half.c.iter().flatten())
        })
    }
}
