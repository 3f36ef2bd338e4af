//! The Jacobian by automatic differentiation, against differences.

use super::seeded;
use crate::equation::ode::Ode;
use crate::input::equation::read;
use crate::numeric::random::Random;
use proptest::prelude::*;

/// A formula that has a value everywhere, and a derivative almost everywhere.
fn formula(leaves: &'static [&'static str]) -> impl Strategy<Value = String> {
    const FORMS: [&str; 24] = [
        "(A + B)",
        "(A - B)",
        "(A * B)",
        "(A / (2 + B^2))",
        "(A^3)",
        "((1.5 + sin(A))^cos(B))",
        "tan(sin(A))",
        "asin(sin(A)/2)",
        "acos(sin(A)/2)",
        "atan(A)",
        "sinh(cos(A))",
        "cosh(sin(A))",
        "tanh(A)",
        "sech(A)",
        "exp(sin(A))",
        "log(1 + A^2)",
        "log10(2 + cos(A))",
        "sqrt(1 + A^2)",
        "cbrt(2 + sin(A))",
        "abs(A + 0.123)",
        "min(A, B + 0.123)",
        "max(A, B + 0.123)",
        "atan2(A, 1 + B^2)",
        "((2 + cos(A))^(-2))",
    ];
    prop::sample::select(leaves).prop_map(String::from).prop_recursive(3, 12, 2, |inner| {
        (prop::sample::select(&FORMS[..]), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
    })
}

fn check(text: &str, seed: u64) -> Result<(), TestCaseError> {
    let ode = Ode::new(read(text).unwrap()).unwrap();
    let [state, direction] = [seed, seed + 1000].map(|seed| Random(seed).vector(ode.size()));
    let moved = |by: f64| {
        ode.whole.plain.values(0.3, &state.iter().zip(&direction).map(|(x, d)| x + by * d).collect::<Vec<_>>())
    };
    for ((exact, ahead), behind) in
        ode.jacobian(0.3, &state).times(&direction).iter().zip(moved(1e-6)).zip(moved(-1e-6))
    {
        prop_assert!((exact - (ahead - behind) / 2e-6).abs() <= 1e-6 * (1.0 + exact.abs() + ahead.abs()), "{text}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn derivatives_match_differences(f in formula(&["x", "y", "t", "0.7"]), g in formula(&["x", "y"]), seed in 1..1000u64) {
        check(&format!("x' = {f}\ny' = {g}\nx(0) = 1, y(0) = 1"), seed)?;
    }

    #[test]
    fn derivatives_on_a_mesh_match_differences(
        f in formula(&["u", "v", "x", "u_x", "v_xx", "u_xxx", "v_xxxx", "upwind(v, u)", "((1 + v^2) u_x)_x", "(u v)_x"]),
        ends in prop::sample::select(&["periodic", "u(0, t) = t, u_x(9, t) = 1, v_x(0, t) = 0, v(9, t) = 2"][..]),
        seed in 1..1000u64,
    ) {
        check(&format!("u_t = {f}\nv_t = u_xx + v_xx\nx in [0, 9], 6 cells\n{ends}\nu(x, 0) = 1, v(x, 0) = 1"), seed)?;
    }
}
