//! The operator L of u′ + Lu = f: model problems, users' matrices, and their spectra.

pub mod aliases;
pub mod balance;
pub mod blocks;
pub mod dynamics;
pub mod eigen;
pub mod elements;
pub mod factor;
pub mod given;
pub mod mass;
pub mod models;
pub mod normality;
mod operator;
pub mod range;
pub mod sample;
pub mod spectrum;
pub mod system;

pub use operator::{CoarseOperator, Operator, Transfer, reals_per_unknown};
