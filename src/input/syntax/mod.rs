//! One syntax for every language that people keep tableaux in.
//!
//! `lexer` reduces LaTeX, source code and plain text to the same tokens, nested by their brackets.
//! `parser` reads one expression from them, `evaluate` gives its value and precision, and `print`
//! writes it out again.

pub mod evaluate;
pub mod functions;
mod latex;
pub mod lexer;
pub mod literal;
pub mod parser;
pub mod print;
pub mod token;
mod words;

use crate::error::Result;

/// The value of a constant expression such as `1/4096` or `2-sqrt(2)`.
pub fn constant(text: &str) -> Result<f64> {
    let expression = parser::parse(&lexer::tokens(text)?, Default::default(), &mut Vec::new())?;
    evaluate::Evaluator::new(&[], literal::Precision::Exact).value(&expression).map(|approx| approx.value)
}
