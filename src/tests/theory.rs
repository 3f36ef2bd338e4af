//! The paper's general results, and the searches against brute force.

use super::*;
use crate::bounds::plane::{PlaneSamples, Window, zeros};
use crate::bounds::supremum::{contracts_up_to, supremum};
use crate::bounds::{metric::Metric, mode::Mode, profile::Profile};
use crate::input::catalogue::CATALOGUE;
use crate::numeric::{Complex, search::log_spaced};
use crate::problem::spectrum::Spectrum;
use crate::scheme::axis::Axis;
use proptest::prelude::*;
use proptest::sample::select;

fn any_scheme() -> impl Strategy<Value = &'static str> {
    select(
        CATALOGUE
            .iter()
            .map(|listing| listing.id)
            .filter(|id| !["gauss10", "gauss12"].contains(id))
            .collect::<Vec<_>>(),
    )
}

fn interval(axis: Axis, low: f64, high: f64) -> Spectrum {
    Spectrum::Interval { axis, low, high }
}

proptest! {
    #![proptest_config(seeded(120))]

    /// cor:limits, and the lemma behind it: μ − Λ is of order min(p₁, p₂) + 1.
    #[test]
    fn slow_real_modes_converge_at_once(fine in any_scheme(), coarse in any_scheme(), k in 2..100usize, sweeps in select(&["F", "FCF"][..])) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax={sweeps}"));
        let order = [&method.fine, &method.coarse].map(|scheme| scheme.stability.linear_order().unwrap()).into_iter().min().unwrap();
        let [near, nearer] = [1e-12, 1e-13].map(|z| Metric::Factor.at(&method, z.into()));
        prop_assert!(near < 1e-9 && nearer <= 1.01 * near * 0.1f64.powi(order as i32));
    }

    /// lem:opt: for a truncated exponential, μ is Λ up to its own degree, so they differ by the next term.
    #[test]
    fn the_explicit_coarse_step_is_the_taylor_polynomial_of_the_fine_steps(order in 1..=4i32, k in 2..50i32, angle in 0.0..6.3f64) {
        let method = method(&format!("fine={}&k={k}", EXPLICIT[order as usize - 1]));
        let z = Complex::from_polar(1e-6 / f64::from(k), angle);
        let next_term = (-z).powi(order + 1) * (f64::from(k) - f64::from(k).powi(order + 1)) / (1..=order + 1).map(f64::from).product::<f64>();
        prop_assert!((Mode::new(&method, z).difference / next_term - 1.0).norm() < 1e-4);
    }

    /// prop:L
    #[test]
    fn an_l_stable_coarse_scheme_never_diverges_on_stiff_modes(fine in select(&A_STABLE[..]), coarse in select(&L_STABLE[..]), k in 2..40usize, sweeps in 0..2usize) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax=F{}", "CF".repeat(sweeps)));
        let limit = supremum(&method, Metric::Factor, &interval(Axis::Real, 0.0, f64::INFINITY)).limit_at_infinity.unwrap();
        prop_assert!(limit <= 1.0);
        assert_close(limit, method.fine.stability.at_infinity().abs().powi((k * (sweeps + 1)) as i32), 1e-9);
    }

    #[test]
    fn no_dense_grid_beats_the_supremum_or_finds_an_earlier_crossing(
        fine in any_scheme(), coarse in select([&A_STABLE[..], &L_STABLE, &["erk4"]].concat()), k in select(vec![2, 3, 4, 7, 16, 63, 500, 20000]), sweeps in 0..3usize,
        is_real: bool, high in select(vec![0.3, 2.0, 30.0, 1e6]), has_steps: bool,
    ) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax=F{}", "CF".repeat(sweeps)));
        let (axis, metric) = (if is_real { Axis::Real } else { Axis::Imaginary }, if has_steps { Metric::Exact(40 * k) } else { Metric::Factor });
        let found = supremum(&method, metric, &interval(axis, 0.0, high));
        let grid: Vec<_> = log_spaced(1e-9, high, 20_000).map(|t| (t, metric.at(&method, axis.point(t)))).collect();
        let best = grid.iter().map(|sample| sample.1).fold(0.0, f64::max);
        prop_assert!(found.value >= best * (1.0 - 1e-8), "{found:?} against {best}");
        if found.at.norm() > 0.0 && found.value.is_finite() {
            assert_close(metric.at(&method, found.at), found.value, 1e-8);
        }
        if let Some(first) = grid.iter().find(|sample| sample.1 > 1.0 + 1e-9) {
            prop_assert!(found.converges_below.unwrap() <= first.0 * (1.0 + 1e-9), "{found:?} against {first:?}");
        }
    }

    #[test]
    fn the_step_limit_is_the_last_that_contracts(fine in select(&A_STABLE[..]), coarse in select([&A_STABLE[..], &EXPLICIT].concat()), k in 2..9usize, high in 0.02..0.3f64, sweeps in 0..2usize) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax=F{}", "CF".repeat(sweeps)));
        let spectrum = interval(Axis::Imaginary, 0.0, high);
        let steps = contracts_up_to(&method, &spectrum).unwrap();
        let norm = |steps: f64| supremum(&method, Metric::Exact(steps as usize), &spectrum).value;
        prop_assert!(norm(steps.min(1e8)) < 1.0 && (steps > 1e8 || norm(steps + k as f64) >= 1.0), "{steps}");
    }

    #[test]
    fn the_quick_samples_are_the_careful_ones(fine in any_scheme(), coarse in any_scheme(), k in 2..257usize, sweeps in 0..3usize) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax=F{}", "CF".repeat(sweeps)));
        for (t, quick) in Profile::new(&method, Metric::Factor, Axis::Real, 0.0, f64::INFINITY).samples {
            let careful = Metric::Factor.at(&method, t.into());
            prop_assert!(quick == careful || (quick - careful).abs() <= 1e-8 * careful + 1e-12, "{quick} and {careful} at {t}");
        }
    }

    #[test]
    fn the_quick_map_is_the_careful_one(fine in any_scheme(), coarse in select(&A_STABLE[..]), k in 2..40usize, sweeps in 0..3usize, size in select(vec![1e-3, 1.0, 1e3])) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax=F{}", "CF".repeat(sweeps)));
        let window = Window { x: (-0.3 * size, 2.0 * size), y: (-size, 1.1 * size) };
        let (quick, careful) = (PlaneSamples::of_metric(&method, Metric::Factor, window, 21, 20), PlaneSamples::new(window, 21, 20, |z| Metric::Factor.at(&method, z)));
        prop_assert!(quick.values.iter().zip(&careful.values).all(|(a, b)| a == b || (a - b).abs() <= 1e-5 * b + 1e-37));
    }
}

/// cor:invert. For forward Euler and k = 3, μ − Λ = z²(z − 3).
#[test]
fn the_zeros_of_the_difference_are_found() {
    let found = zeros(&method("fine=forward-euler&k=3"), Window { x: (-2.0, 5.0), y: (-3.0, 3.0) });
    assert_eq!(found.len(), 1);
    assert!((found[0] - 3.0).norm() < 1e-8);
    // ERK2 and k = 2: μ − Λ = z³(1 − z/4), and both schemes are unstable at its zero.
    let found = zeros(&method("fine=erk2&k=2"), Window { x: (-2.0, 6.0), y: (-3.0, 3.0) });
    assert!(found.len() == 1 && (found[0] - 4.0).norm() < 1e-8);
}
