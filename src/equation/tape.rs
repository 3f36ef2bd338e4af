//! Values of the graph as a list of instructions on registers. Each register holds one number for each of `L` lanes, so an
//! instruction is decoded once for as many time slices, and its arithmetic uses vector instructions.

use super::graph::{Arithmetic, Graph, NodeId, Operation};
use crate::input::equation::term::Builtin;
use crate::numeric::lanes::{Lane, copy, copy_all, zipped};
use std::collections::BTreeMap;

/// What an instruction makes of its operands a, b and c. Two cheap operations in a row are one instruction, with the
/// same rounding, since decoding it and passing through a register cost more than the arithmetic does.
#[derive(Clone, Copy, Debug)]
enum Opcode {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// ab + c
    ProductPlus,
    /// ab − c
    ProductMinus,
    /// c − ab
    MinusProduct,
    /// abc
    ProductTimes,
    /// (a + b)c
    SumTimes,
    /// (a − b)c
    DifferenceTimes,
    Call(Builtin),
}

#[derive(Clone, Copy, Debug)]
struct Instruction {
    opcode: Opcode,
    operands: [u32; 3],
    result: u32,
}

impl Opcode {
    fn of(arithmetic: Arithmetic) -> Self {
        match arithmetic {
            Arithmetic::Add => Self::Add,
            Arithmetic::Subtract => Self::Subtract,
            Arithmetic::Multiply => Self::Multiply,
            Arithmetic::Divide => Self::Divide,
            Arithmetic::Call(function) => Self::Call(function),
        }
    }

    /// Of `outer`, whose left or right operand is the result of this.
    fn followed_by(self, outer: Arithmetic, is_left: bool) -> Option<Self> {
        match (self, outer) {
            (Self::Multiply, Arithmetic::Add) => Some(Self::ProductPlus),
            (Self::Multiply, Arithmetic::Subtract) => {
                Some(if is_left { Self::ProductMinus } else { Self::MinusProduct })
            }
            (Self::Multiply, Arithmetic::Multiply) => Some(Self::ProductTimes),
            (Self::Add, Arithmetic::Multiply) => Some(Self::SumTimes),
            (Self::Subtract, Arithmetic::Multiply) => Some(Self::DifferenceTimes),
            _ => None,
        }
    }

    /// In arithmetic operations, with a function as ten.
    fn cost(self) -> usize {
        match self {
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide => 1,
            Self::Call(_) => 10,
            _ => 2,
        }
    }
}

/// For each node that an instruction has to compute, that instruction's opcode and the nodes of its operands.
fn planned(graph: &Graph, outputs: &[NodeId]) -> Vec<Option<(Opcode, [usize; 3])>> {
    let mut uses = vec![0; graph.operations.len()];
    outputs.iter().for_each(|output| uses[output.0 as usize] += 2);
    for (i, operation) in graph.operations.iter().enumerate().rev() {
        if let Operation::Of(_, a, b) = operation
            && uses[i] > 0
        {
            [a, b].into_iter().for_each(|operand| uses[operand.0 as usize] += 1);
        }
    }
    let mut plan: Vec<Option<(Opcode, [usize; 3])>> = vec![None; uses.len()];
    for (i, operation) in graph.operations.iter().enumerate().filter(|(i, _)| uses[*i] > 0) {
        let Operation::Of(arithmetic, a, b) = *operation else { continue };
        let [a, b] = [a, b].map(|operand| operand.0 as usize);
        let joined = [(a, b), (b, a)].into_iter().find_map(|(inner, other)| {
            let (opcode, [first, second, _]) = plan[inner].filter(|_| uses[inner] == 1)?;
            Some((inner, (opcode.followed_by(arithmetic, inner == a)?, [first, second, other])))
        });
        joined.iter().for_each(|&(inner, _)| plan[inner] = None);
        plan[i] = Some(joined.map_or((Opcode::of(arithmetic), [a, b, a]), |(_, both)| both));
    }
    plan
}

/// The registers begin with the unknowns, and then the time.
#[derive(Debug)]
pub struct Tape {
    unknowns: usize,
    constants: Vec<(u32, f64)>,
    instructions: Vec<Instruction>,
    outputs: Vec<u32>,
    registers: usize,
}

/// A tape with the registers to run it in.
pub struct TapeRunner<'a, const L: usize> {
    tape: &'a Tape,
    registers: Vec<Lane<L>>,
}

impl Tape {
    /// A register is used again once its value is no longer needed.
    pub fn new(graph: &Graph, unknowns: usize, outputs: &[NodeId]) -> Self {
        const KEPT: usize = usize::MAX;
        let (plan, mut last_use) = (planned(graph, outputs), vec![0; graph.operations.len()]);
        for (i, step) in plan.iter().enumerate() {
            step.iter().flat_map(|(_, operands)| operands).for_each(|&operand| last_use[operand] = i);
        }
        outputs.iter().for_each(|output| last_use[output.0 as usize] = KEPT);
        let mut tape = Self {
            unknowns,
            constants: Vec::new(),
            instructions: Vec::new(),
            outputs: Vec::new(),
            registers: unknowns + 1,
        };
        let (mut homes, mut free) = (vec![0; last_use.len()], Vec::new());
        for (i, operation) in graph.operations.iter().enumerate().filter(|(i, _)| last_use[*i] > 0) {
            homes[i] = match *operation {
                Operation::Unknown(index) => index,
                Operation::Time => unknowns as u32,
                Operation::Constant(bits) => {
                    let register = tape.new_register();
                    tape.constants.push((register, f64::from_bits(bits)));
                    register
                }
                Operation::Of(..) => {
                    let Some((opcode, operands)) = plan[i] else { continue };
                    for (place, &operand) in operands.iter().enumerate() {
                        if last_use[operand] == i && plan[operand].is_some() && !operands[..place].contains(&operand) {
                            free.push(homes[operand]);
                        }
                    }
                    let result = free.pop().unwrap_or_else(|| tape.new_register());
                    tape.instructions.push(Instruction { opcode, operands: operands.map(|node| homes[node]), result });
                    result
                }
            };
        }
        Self { outputs: outputs.iter().map(|output| homes[output.0 as usize]).collect(), ..tape }
    }

    fn new_register(&mut self) -> u32 {
        self.registers += 1;
        self.registers as u32 - 1
    }

    /// Its arithmetic operations, with a function as ten.
    pub fn work(&self) -> f64 {
        (self.instructions.iter().map(|instruction| instruction.opcode.cost()).sum::<usize>()
            + self.unknowns
            + self.outputs.len()) as f64
    }

    pub fn registers(&self) -> usize {
        self.registers
    }

    /// Whether it takes a root, a logarithm or the like, which some arguments have no value of.
    pub fn has_partial_functions(&self) -> bool {
        use Builtin::*;
        self.instructions
            .iter()
            .any(|instruction| matches!(instruction.opcode, Opcode::Call(Sqrt | Log | Log10 | Pow | Asin | Acos)))
    }

    pub fn runner<const L: usize>(&self) -> TapeRunner<'_, L> {
        let mut registers = vec![[0.0; L]; self.registers];
        self.constants.iter().for_each(|&(register, value)| registers[register as usize] = [value; L]);
        TapeRunner { tape: self, registers }
    }

    /// Its work as assignments in the manner of C, from `u[i]` and `t` through registers `r[i]` to the outputs `f[i]`.
    pub fn statements(&self, call: fn(Builtin, &str, &str) -> String) -> Vec<String> {
        let constants: BTreeMap<_, _> = self.constants.iter().copied().collect();
        let name = |register: u32| match constants.get(&register) {
            Some(value) if value.is_finite() => format!("({value:?})"),
            Some(value) => format!("({:?} / 0.0)", if value.is_nan() { 0.0 } else { value.signum() }),
            None if (register as usize) < self.unknowns => format!("u[{register}]"),
            None if register as usize == self.unknowns => "t".into(),
            None => format!("r[{register}]"),
        };
        let statement = |&Instruction { opcode, operands, result }: &Instruction| {
            let [a, b, c] = operands.map(name);
            let value = match opcode {
                Opcode::Add => format!("{a} + {b}"),
                Opcode::Subtract => format!("{a} - {b}"),
                Opcode::Multiply => format!("{a} * {b}"),
                Opcode::Divide => format!("{a} / {b}"),
                Opcode::ProductPlus => format!("{a} * {b} + {c}"),
                Opcode::ProductMinus => format!("{a} * {b} - {c}"),
                Opcode::MinusProduct => format!("{c} - {a} * {b}"),
                Opcode::ProductTimes => format!("{a} * {b} * {c}"),
                Opcode::SumTimes => format!("({a} + {b}) * {c}"),
                Opcode::DifferenceTimes => format!("({a} - {b}) * {c}"),
                Opcode::Call(function) => call(function, &a, &b),
            };
            format!("r[{result}] = {value}")
        };
        let outputs = self.outputs.iter().enumerate().map(|(i, &register)| format!("f[{i}] = {}", name(register)));
        self.instructions.iter().map(statement).chain(outputs).collect()
    }

    /// The outputs for one state.
    pub fn values(&self, time: f64, state: &[f64]) -> Vec<f64> {
        let mut outputs = vec![[0.0]; self.outputs.len()];
        self.runner().run(&[time], state.as_chunks().0, &mut outputs);
        outputs.into_flattened()
    }
}

#[inline(always)]
fn of_three<const L: usize>(a: &Lane<L>, b: &Lane<L>, c: &Lane<L>, join: impl Fn(f64, f64, f64) -> f64) -> Lane<L> {
    let mut result = [0.0; L];
    for lane in 0..L {
        result[lane] = join(a[lane], b[lane], c[lane]);
    }
    result
}

#[inline(never)]
fn called<const L: usize>(function: Builtin, a: &Lane<L>, b: &Lane<L>) -> Lane<L> {
    match function {
        Builtin::Sqrt => zipped(a, b, |x, _| x.sqrt()),
        _ => zipped(a, b, |x, y| function.value(x, y)),
    }
}

impl<const L: usize> TapeRunner<'_, L> {
    pub fn run(&mut self, time: &Lane<L>, state: &[Lane<L>], outputs: &mut [Lane<L>]) {
        let (tape, registers) = (self.tape, &mut self.registers[..]);
        copy_all(registers, state);
        copy(&mut registers[tape.unknowns], time);
        for &Instruction { opcode, operands, result } in &tape.instructions {
            let ([a, b, c], result) = (operands.map(|operand| operand as usize), result as usize);
            let (a, b) = (&registers[a], &registers[b]);
            // Each arm stores its own result, which then never passes through the stack.
            match opcode {
                Opcode::Add => registers[result] = zipped(a, b, |a, b| a + b),
                Opcode::Subtract => registers[result] = zipped(a, b, |a, b| a - b),
                Opcode::Multiply => registers[result] = zipped(a, b, |a, b| a * b),
                Opcode::Divide => registers[result] = zipped(a, b, |a, b| a / b),
                Opcode::ProductPlus => registers[result] = of_three(a, b, &registers[c], |a, b, c| a * b + c),
                Opcode::ProductMinus => registers[result] = of_three(a, b, &registers[c], |a, b, c| a * b - c),
                Opcode::MinusProduct => registers[result] = of_three(a, b, &registers[c], |a, b, c| c - a * b),
                Opcode::ProductTimes => registers[result] = of_three(a, b, &registers[c], |a, b, c| a * b * c),
                Opcode::SumTimes => registers[result] = of_three(a, b, &registers[c], |a, b, c| (a + b) * c),
                Opcode::DifferenceTimes => registers[result] = of_three(a, b, &registers[c], |a, b, c| (a - b) * c),
                Opcode::Call(function) => registers[result] = called(function, a, b),
            }
        }
        outputs
            .iter_mut()
            .zip(&tape.outputs)
            .for_each(|(output, &register)| copy(output, &registers[register as usize]));
    }
}
