#![allow(dead_code, unused_imports)]
mod error;
mod numeric;
mod scheme;
mod input;
mod problem;
mod mgrit;
mod bounds;
