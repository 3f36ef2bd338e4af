//! A study, checked and typed. This is the only folder that reads a field by its key.
//!
//! `Cache::settings` checks what every report needs. What only some need, such as the processors, is checked by the
//! method of `Settings` that gives it, so that a mistake there does not block the other views.

pub mod cache;
pub mod checked;
mod choice;
pub mod composite;
mod data;
mod derived;
pub mod display;
pub mod engine;
pub mod equation;
pub mod form;
mod given;
pub mod light;
mod linear;
mod model;
pub mod pair;
pub mod paradiag;
mod parts;
pub mod problem;
pub mod scheme;
mod set;
pub mod sign;
pub mod terms;
mod typed;
mod typos;
mod values;
pub mod warning;
