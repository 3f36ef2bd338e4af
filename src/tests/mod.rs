//! Tests of the core against independent computations. Those that need only the public interface are
//! in `tests/native`.

mod advice;
mod dense;
mod derivatives;
mod iteration;
mod layout;
mod theory;
mod views;

use crate::mgrit::method::Method;
use crate::report::session::Session;
use crate::settings::{checked::Settings, engine::Engine};
use crate::study::{Study, fields::Key};
use proptest::test_runner::{Config, RngSeed};

fn study(fields: &str) -> Study {
    Study::from_link(&format!("v=2&{fields}")).unwrap()
}

fn settings(fields: &str) -> Settings {
    Session::new(Some(Engine::FULL)).settings(&study(fields)).unwrap()
}

fn method(fields: &str) -> Method {
    settings(fields).focused().clone()
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs() + 1e-14, "found {found}, expected {expected}");
}

const A_STABLE: [&str; 10] = [
    "backward-euler",
    "trapezoid",
    "sdirk22",
    "sdirk23",
    "sdirk33",
    "sdirk34",
    "esdirk33",
    "gauss4",
    "radau-iia5",
    "kencarp4",
];
const L_STABLE: [&str; 6] = ["backward-euler", "sdirk22", "sdirk33", "sdirk54", "radau-iia5", "lobatto-iiic4"];
const EXPLICIT: [&str; 4] = ["forward-euler", "erk2", "erk3", "erk4"];
