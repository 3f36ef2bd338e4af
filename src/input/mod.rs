//! From what people paste to schemes, eigenvalues, matrices and equations.

pub mod catalogue;
pub mod equation;
mod other_methods;
pub mod spectrum;
pub mod stored;
pub mod syntax;
pub mod tableau;
pub mod text;
