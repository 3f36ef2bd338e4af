//! Arithmetic as a graph in which each value is computed once, and its derivatives by automatic differentiation.

use crate::input::equation::term::Builtin;
use std::collections::{BTreeMap, HashMap};

/// Whole powers up to this one are products, which are quicker, and defined for a negative base.
const LARGEST_WHOLE_POWER: f64 = 64.0;

/// A value of the graph. Each comes after those that it is computed from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// What is done with two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// A function of one argument has it twice.
    Call(Builtin),
}

/// How a value comes about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of a number.
    Constant(u64),
    Time,
    Unknown(u32),
    Of(Arithmetic, NodeId, NodeId),
}

/// All the values of an equation.
#[derive(Default)]
pub struct Graph {
    pub operations: Vec<Operation>,
    /// Whether each depends on an unknown.
    varies: Vec<bool>,
    known: HashMap<Operation, NodeId>,
}

impl Arithmetic {
    pub fn value(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Call(function) => function.value(x, y),
        }
    }
}

impl Graph {
    pub fn node(&mut self, operation: Operation) -> NodeId {
        *self.known.entry(operation).or_insert_with(|| {
            self.varies.push(match operation {
                Operation::Of(_, a, b) => self.varies[a.0 as usize] || self.varies[b.0 as usize],
                leaf => matches!(leaf, Operation::Unknown(_)),
            });
            self.operations.push(operation);
            NodeId(self.operations.len() as u32 - 1)
        })
    }

    pub fn number(&mut self, x: f64) -> NodeId {
        self.node(Operation::Constant((x + 0.0).to_bits()))
    }

    pub fn as_number(&self, id: NodeId) -> Option<f64> {
        if let Operation::Constant(bits) = self.operations[id.0 as usize] { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn varies(&self, id: NodeId) -> bool {
        self.varies[id.0 as usize]
    }

    /// With constants worked out, and zeros and ones left out.
    pub fn of(&mut self, arithmetic: Arithmetic, a: NodeId, b: NodeId) -> NodeId {
        use Arithmetic::*;
        match (arithmetic, self.as_number(a), self.as_number(b)) {
            (_, Some(x), Some(y)) => self.number(arithmetic.value(x, y)),
            (Add | Subtract, _, Some(0.0))
            | (Multiply | Divide | Call(Builtin::Pow), _, Some(1.0))
            | (Multiply | Divide, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => b,
            (Divide, _, Some(y)) if y.recip().is_normal() => self.times(y.recip(), a),
            (Call(Builtin::Pow), _, Some(power))
                if (2.0 * power).fract() == 0.0 && power.abs() <= LARGEST_WHOLE_POWER =>
            {
                self.power(a, power)
            }
            (Add | Multiply, ..) => self.node(Operation::Of(arithmetic, a.min(b), a.max(b))),
            _ => self.node(Operation::Of(arithmetic, a, b)),
        }
    }

    pub fn times(&mut self, factor: f64, a: NodeId) -> NodeId {
        let factor = self.number(factor);
        self.of(Arithmetic::Multiply, factor, a)
    }

    pub fn call(&mut self, function: Builtin, a: NodeId) -> NodeId {
        self.of(Arithmetic::Call(function), a, a)
    }

    /// Σ weight · value
    pub fn combination(&mut self, terms: &[(f64, NodeId)]) -> NodeId {
        terms.iter().fold(self.number(0.0), |sum, &(weight, value)| {
            let term = self.times(weight.abs(), value);
            self.of(if weight < 0.0 { Arithmetic::Subtract } else { Arithmetic::Add }, sum, term)
        })
    }

    /// For a whole or half-whole exponent.
    fn power(&mut self, base: NodeId, exponent: f64) -> NodeId {
        let (arithmetic, first, second) = match exponent {
            0.0 => return self.number(1.0),
            0.5 => return self.call(Builtin::Sqrt, base),
            1.0 => return base,
            ..0.0 => (Arithmetic::Divide, self.number(1.0), self.power(base, -exponent)),
            _ => {
                let half = (exponent / 2.0).floor().max(1.0);
                (Arithmetic::Multiply, self.power(base, half), self.power(base, exponent - half))
            }
        };
        self.of(arithmetic, first, second)
    }

    /// 1 + sign · a²
    fn one_and_square(&mut self, sign: f64, a: NodeId) -> NodeId {
        let terms = [(1.0, self.number(1.0)), (sign, self.power(a, 2.0))];
        self.combination(&terms)
    }

    /// The derivative of `result`, which is the function of a, or of a and b, by its first argument.
    fn slope(&mut self, function: Builtin, result: NodeId, a: NodeId, b: NodeId) -> NodeId {
        use {Arithmetic::*, Builtin::*};
        let (factor, value, power) = match function {
            Sin => (1.0, self.call(Cos, a), 1.0),
            Cos => (-1.0, self.call(Sin, a), 1.0),
            Tan => (1.0, self.one_and_square(1.0, result), 1.0),
            Asin => (1.0, self.one_and_square(-1.0, a), -0.5),
            Acos => (-1.0, self.one_and_square(-1.0, a), -0.5),
            Atan => (1.0, self.one_and_square(1.0, a), -1.0),
            Sinh => (1.0, self.call(Cosh, a), 1.0),
            Cosh => (1.0, self.call(Sinh, a), 1.0),
            Tanh => (1.0, self.one_and_square(-1.0, result), 1.0),
            Sech => (
                -1.0,
                {
                    let tanh = self.call(Tanh, a);
                    self.of(Multiply, result, tanh)
                },
                1.0,
            ),
            Exp => (1.0, result, 1.0),
            Log => (1.0, a, -1.0),
            Log10 => (std::f64::consts::LOG10_E, a, -1.0),
            Sqrt => (0.5, result, -1.0),
            Cbrt => (1.0 / 3.0, result, -2.0),
            Abs => (1.0, self.call(Sign, a), 1.0),
            Min | Max => {
                let lead = if function == Max { self.of(Subtract, a, b) } else { self.of(Subtract, b, a) };
                (1.0, self.call(Heaviside, lead), 1.0)
            }
            Atan2 => {
                let squares = [a, b].map(|part| (1.0, self.power(part, 2.0)));
                let radius_squared = self.combination(&squares);
                (1.0, self.of(Divide, b, radius_squared), 1.0)
            }
            Pow => {
                let one = self.number(1.0);
                let lower = self.of(Subtract, b, one);
                let power = self.of(Call(Pow), a, lower);
                (1.0, self.of(Multiply, b, power), 1.0)
            }
            Sign | Heaviside | Explicit | Upwind | Flux => (0.0, a, 1.0),
        };
        let raised = self.power(value, power);
        self.times(factor, raised)
    }

    /// The derivative of `result` = a ∘ b by a, or else by b.
    fn partial(&mut self, arithmetic: Arithmetic, result: NodeId, [a, b]: [NodeId; 2], by_first: bool) -> NodeId {
        use {Arithmetic::*, Builtin::*};
        match (arithmetic, by_first) {
            (Add, _) | (Subtract, true) => self.number(1.0),
            (Subtract, false) => self.number(-1.0),
            (Multiply, true) => b,
            (Multiply, false) => a,
            (Divide, true) => self.power(b, -1.0),
            (Divide, false) => {
                let (negated, inverse) = (self.times(-1.0, result), self.power(b, -1.0));
                self.of(Multiply, negated, inverse)
            }
            (Call(function), true) => self.slope(function, result, a, b),
            (Call(function @ (Min | Max)), false) => self.slope(function, result, b, a),
            (Call(Atan2), false) => {
                let swapped = self.slope(Atan2, result, b, a);
                self.times(-1.0, swapped)
            }
            (Call(Pow), false) => {
                let logarithm = self.call(Log, a);
                self.of(Multiply, result, logarithm)
            }
            (Call(_), false) => self.number(0.0),
        }
    }

    /// The derivatives of a value by the unknowns, or else by the time, in reverse mode.
    pub fn gradient(&mut self, value: NodeId, by_time: bool) -> Vec<(Operation, NodeId)> {
        let (mut adjoints, mut gradient) = (BTreeMap::from([(value, self.number(1.0))]), Vec::new());
        while let Some((id, adjoint)) = adjoints.pop_last() {
            let (arithmetic, operands) = match self.operations[id.0 as usize] {
                _ if self.as_number(adjoint) == Some(0.0) => continue,
                Operation::Of(arithmetic, a, b) => (arithmetic, [a, b]),
                leaf => {
                    gradient.extend(
                        (if by_time { leaf == Operation::Time } else { self.varies(id) }).then_some((leaf, adjoint)),
                    );
                    continue;
                }
            };
            for (operand, is_first) in operands.into_iter().zip([true, false]) {
                if self.varies(operand) || by_time && self.as_number(operand).is_none() {
                    let partial = self.partial(arithmetic, id, operands, is_first);
                    let share = self.of(Arithmetic::Multiply, adjoint, partial);
                    let sum = adjoints.get(&operand).map_or(share, |&earlier| self.of(Arithmetic::Add, earlier, share));
                    adjoints.insert(operand, sum);
                }
            }
        }
        gradient
    }
}
