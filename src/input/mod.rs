//! From what people paste to schemes, eigenvalues and matrices.

pub mod catalogue;
pub mod spectrum;
pub mod syntax;
pub mod tableau;
pub mod text;
