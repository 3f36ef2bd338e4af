//! From what people paste to schemes, eigenvalues and matrices.

pub mod catalogue;
mod other_methods;
pub mod spectrum;
pub mod stored;
pub mod syntax;
pub mod tableau;
pub mod text;
