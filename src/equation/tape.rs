//! Values of the graph as a list of instructions on registers. Each register holds one number for each of `L` lanes, so an
//! instruction is decoded once for as many time slices, and its arithmetic uses vector instructions.

use super::graph::{Arithmetic, Graph, NodeId, Operation};
use crate::input::equation::term::Builtin;
use crate::numeric::lanes::{Lane, copy, copy_all, zipped};

#[derive(Clone, Copy, Debug)]
struct Instruction {
    arithmetic: Arithmetic,
    operands: [u32; 2],
    result: u32,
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
        let mut last_use = vec![0; graph.operations.len()];
        outputs.iter().for_each(|output| last_use[output.0 as usize] = KEPT);
        for (i, operation) in graph.operations.iter().enumerate().rev() {
            if let Operation::Of(_, a, b) = operation
                && last_use[i] > 0
            {
                [a, b]
                    .map(|operand| operand.0 as usize)
                    .into_iter()
                    .for_each(|operand| last_use[operand] = last_use[operand].max(i));
            }
        }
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
                Operation::Of(arithmetic, a, b) => {
                    let [a, b] = [a, b].map(|operand| operand.0 as usize);
                    let is_spent = |&operand: &usize| {
                        last_use[operand] == i && matches!(graph.operations[operand], Operation::Of(..))
                    };
                    free.extend(
                        [a].into_iter().chain((b != a).then_some(b)).filter(is_spent).map(|operand| homes[operand]),
                    );
                    let result = free.pop().unwrap_or_else(|| tape.new_register());
                    tape.instructions.push(Instruction { arithmetic, operands: [homes[a], homes[b]], result });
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
        let weight = |instruction: &Instruction| if let Arithmetic::Call(_) = instruction.arithmetic { 10 } else { 1 };
        (self.instructions.iter().map(weight).sum::<usize>() + self.unknowns + self.outputs.len()) as f64
    }

    pub fn registers(&self) -> usize {
        self.registers
    }

    /// Whether it takes a root, a logarithm or the like, which some arguments have no value of.
    pub fn has_partial_functions(&self) -> bool {
        use Builtin::*;
        self.instructions.iter().any(|instruction| {
            matches!(instruction.arithmetic, Arithmetic::Call(Sqrt | Log | Log10 | Pow | Asin | Acos))
        })
    }

    pub fn runner<const L: usize>(&self) -> TapeRunner<'_, L> {
        let mut registers = vec![[0.0; L]; self.registers];
        self.constants.iter().for_each(|&(register, value)| registers[register as usize] = [value; L]);
        TapeRunner { tape: self, registers }
    }

    /// The outputs for one state.
    pub fn values(&self, time: f64, state: &[f64]) -> Vec<f64> {
        let mut outputs = vec![[0.0]; self.outputs.len()];
        self.runner().run(&[time], state.as_chunks().0, &mut outputs);
        outputs.into_flattened()
    }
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
        for &Instruction { arithmetic, operands, result } in &tape.instructions {
            let (a, b, result) = (&registers[operands[0] as usize], &registers[operands[1] as usize], result as usize);
            // Each arm stores its own result, which then never passes through the stack.
            match arithmetic {
                Arithmetic::Add => registers[result] = zipped(a, b, |x, y| x + y),
                Arithmetic::Subtract => registers[result] = zipped(a, b, |x, y| x - y),
                Arithmetic::Multiply => registers[result] = zipped(a, b, |x, y| x * y),
                Arithmetic::Divide => registers[result] = zipped(a, b, |x, y| x / y),
                Arithmetic::Call(function) => registers[result] = called(function, a, b),
            }
        }
        outputs
            .iter_mut()
            .zip(&tape.outputs)
            .for_each(|(output, &register)| copy(output, &registers[register as usize]));
    }
}
