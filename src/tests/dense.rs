//! Every variant against its error propagator, built as a dense matrix from the textbook formulas.

use super::*;
use crate::bounds::metric::Metric;
use crate::bounds::{cycle_norm::CycleNorm, powers::FINE};
use crate::mgrit::method::Shape;
use crate::mgrit::{adjoint::Propagator, multipliers::Multipliers};
use crate::numeric::{Complex, random::Random};
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Scale};
use proptest::prelude::*;
use proptest::sample::select;

type Matrix = Mat<Complex>;

fn identity(n: usize) -> Matrix {
    Mat::identity(n, n)
}

fn times(factor: impl Into<Complex>, matrix: Matrix) -> Matrix {
    Scale(factor.into()) * matrix
}

/// I − step · S
fn stepping(n: usize, step: Complex) -> Matrix {
    Mat::from_fn(n, n, |i, j| {
        if i == j {
            Complex::ONE
        } else if i == j + 1 {
            -step
        } else {
            Complex::ZERO
        }
    })
}

fn inverse(matrix: &Matrix) -> Matrix {
    matrix.partial_piv_lu().inverse()
}

fn fine_product(method: &Method, z: Complex) -> Complex {
    method.fine_parts().map(|(scheme, count)| scheme.stability.value(-z).powu(count as u32)).product()
}

/// The approximate inverse that one cycle gives on a level with n points, from a zero guess.
fn cycle_inverse(method: &Method, z: Complex, theta: f64, level: usize, n: usize, shape: Shape) -> Matrix {
    let span: usize = method.factors[..level].iter().product();
    let a = stepping(n, method.coarse.stability.value(-z * span as f64) * theta);
    let Some(&k) = method.factors.get(level) else { return inverse(&a) };
    let pick = |is_c: bool| {
        let points: Vec<_> = (0..n).filter(|i| ((i + 1) % k == 0) == is_c).collect();
        Mat::from_fn(points.len(), n, |row, column| Complex::from(f64::from(points[row] == column)))
    };
    let (f, c) = (pick(false), pick(true));
    let update = |approximate_inverse: Matrix| identity(n) - approximate_inverse * &a;
    let f_relax = update(f.transpose() * inverse(&(&f * &a * f.transpose())) * &f);
    let c_relax = update(times(method.c_weight, c.transpose() * &c));
    let relaxed = (0..method.sweeps).fold(f_relax.clone(), |error, _| &f_relax * &c_relax * error);
    let cycle = |below| {
        &f_relax
            * update(times(
                method.correction_weight,
                c.transpose() * cycle_inverse(method, z, theta, level + 1, n / k, below) * &c,
            ))
            * &relaxed
    };
    let error = if shape == Shape::F { cycle(Shape::V) * cycle(Shape::F) } else { cycle(Shape::V) };
    (identity(n) - error) * inverse(&a)
}

/// Over the whole sequence of θ.
fn propagator(method: &Method, z: Complex, steps: usize) -> Matrix {
    let n = steps / method.k();
    let a = stepping(n, fine_product(method, z));
    let sweep = identity(n) - times(method.c_weight, a.clone());
    method.thetas.iter().fold(identity(n), |earlier, &theta| {
        let correction =
            identity(n) - times(method.correction_weight, cycle_inverse(method, z, theta, 1, n, method.shape) * &a);
        correction * (0..method.sweeps).fold(earlier, |error, _| &sweep * error)
    })
}

fn norm(matrix: &Matrix) -> f64 {
    matrix.singular_values().unwrap()[0]
}

fn points() -> impl Strategy<Value = Complex> {
    (-2.0..1.5f64, select(vec![0.0, 0.0, 0.7, 1.4, std::f64::consts::FRAC_PI_2]))
        .prop_map(|(exponent, angle)| Complex::from_polar(10f64.powf(exponent), angle))
}

const VARIANTS: [&str; 9] = [
    "theta=1",
    "theta=0.6",
    "theta=1,0.25,0",
    "mixed-steps=2&mixed=sdirk22",
    "correction-weight=0.7",
    "correction-weight=1.3",
    "c-weight=1.3",
    "c-weight=0.8&correction-weight=1.1",
    "c-weight=1.2&theta=0.9&mixed-steps=1",
];

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_closed_form_is_the_dense_norm_and_lies_between_the_bounds(
        fine in select(&A_STABLE[..]), coarse in select([&A_STABLE[..], &EXPLICIT].concat()), k in 2..6usize, points_per in 1..40usize,
        relax in select(&["F", "FCF", "FCFCF"][..]), variant in select(&["theta=1", "theta=0.6", "mixed-steps=2"][..]), z in points(),
    ) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax={relax}&{variant}"));
        let (steps, mu) = (k * points_per + 1, method.coarse.stability.value(-z * k as f64).norm() * method.thetas[0]);
        prop_assume!(mu.powi(points_per as i32) < 1e5);
        let exact = Metric::Exact(steps).at(&method, z);
        let dense = norm(&propagator(&method, z, steps));
        prop_assert!((exact - dense).abs() <= 1e-9 * dense + 1e-13, "{exact} against {dense}");
        if mu <= 1.0 {
            prop_assert!(Metric::Lower(steps).at(&method, z) <= exact * (1.0 + 1e-12) && exact <= Metric::Upper(steps).at(&method, z) * (1.0 + 1e-12));
        }
    }

    #[test]
    fn the_cycle_and_its_adjoint_are_the_dense_propagator(
        fine in select(&A_STABLE[..]), coarse in select(&L_STABLE[..]), k in select(&["3", "2x2", "4x3", "2x3x2", "2x2x2x2"][..]), steps in 40..90usize,
        relax in select(&["F", "FCF", "FCFCF"][..]), cycle in select(&["V", "F"][..]), variant in select(&VARIANTS[..]), z in points(),
    ) {
        let method = method(&format!("fine={fine}&coarse={coarse}&k={k}&relax={relax}&cycle={cycle}&{variant}"));
        let dense = propagator(&method, z, steps);
        let mut random = Random(steps as u64);
        let x = Mat::from_fn(dense.nrows(), 1, |_, _| Complex::new(random.signed(), random.signed()));
        let mut fast = Propagator::new(&method, steps, Multipliers::new(&method, z, fine_product(&method, z)));
        let (mut forward, mut backward) = (x.col_as_slice(0).to_vec(), x.col_as_slice(0).to_vec());
        fast.load(&forward);
        (0..method.thetas.len()).for_each(|cycle| fast.run(cycle));
        fast.store(&mut forward);
        fast.load(&backward);
        fast.run_adjoint(method.thetas.len());
        fast.store(&mut backward);
        for (found, expected) in [(forward, &dense * &x), (backward, dense.adjoint() * &x)] {
            prop_assert!(found.iter().zip(expected.col_as_slice(0)).all(|(a, b)| (a - b).norm() < 1e-10 * (1.0 + expected.norm_l2())));
        }
        let cycles = CycleNorm { method: &method, steps, cycles: method.thetas.len(), of_residual: false };
        assert_close(cycles.at(z, FINE), norm(&dense), 1e-3);
        let a = stepping(dense.nrows(), fine_product(&method, z));
        assert_close(CycleNorm { of_residual: true, ..cycles }.at(z, FINE), norm(&(&a * &dense * inverse(&a))), 1e-3);
    }
}

#[test]
fn the_factor_of_every_variant_is_the_dense_norm_of_a_long_run() {
    for (variant, relax) in VARIANTS.into_iter().flat_map(|variant| ["F", "FCF", "FCFCF"].map(|relax| (variant, relax)))
    {
        let method = method(&format!("fine=trapezoid&coarse=backward-euler&k=4&relax={relax}&{variant}"));
        for z in [Complex::from(0.4), Complex::new(0.3, 0.5), Complex::from(9.0)] {
            let (factor, dense) = (Metric::Factor.at(&method, z), norm(&propagator(&method, z, 4 * 120)));
            assert!(
                dense <= factor * (1.0 + 1e-9) + 1e-14 && dense > 0.985 * factor - 1e-14,
                "{variant}, {relax} at {z}: {factor} against {dense}"
            );
        }
    }
}
