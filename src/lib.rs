//! Will Parareal or MGRIT converge with these Runge-Kutta schemes, how fast, and what should change?
//!
//! A [`Study`] holds every input, under the names of the command line's flags. Running it gives the
//! text or the JSON that the command line prints.
//!
//! ```
//! use pintscope::{Command, Format, Study};
//!
//! let mut study = Study::default();
//! study.set("fine", "backward-euler")?;
//! study.set("k", "2")?;
//! study.set("relax", "F")?;
//! assert!(study.run(Command::Bound, Format::Text)?.text.contains("a factor of 0.125"));
//! assert_eq!(Study::from_link(&study.link())?, study);
//! # Ok::<(), pintscope::Error>(())
//! ```
//!
//! The hidden modules serve this package's own binaries and benchmark, and are not part of its interface.
#![warn(missing_docs)]
// The page's views are plain Rust, tested natively, but only the browser build calls them all. That
// build is the one that reports dead code.
#![cfg_attr(not(all(feature = "web", target_arch = "wasm32")), allow(dead_code))]

// The Python package has the command line in it, which uses this crate by its name.
#[cfg(feature = "python")]
extern crate self as pintscope;

mod advice;
mod bounds;
#[cfg(feature = "python")]
mod cli;
mod equation;
mod error;
mod examples;
mod forecast;
mod handover;
mod input;
mod mgrit;
mod numeric;
mod paradiag;
mod plot;
mod problem;
#[cfg(feature = "python")]
mod python;
mod report;
mod scheme;
mod settings;
mod study;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
#[cfg(all(feature = "web", target_arch = "wasm32"))]
#[doc(hidden)]
pub mod web;
#[doc(hidden)]
pub mod workloads;

pub use error::Error;
pub use plot::print::style::Figure;
pub use report::run::{Command, Format, Output, catalogue};
pub use study::Study;
pub use study::fields::Field;
