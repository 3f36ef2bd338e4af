//! Time integrators that people ask for by name, and that are not Runge-Kutta schemes.

const PROPAGATORS: &str =
    "Give its fine and coarse steps as propagators instead (fine-propagator and coarse-propagator)";

/// The beginnings of a family's names, what it is, and what to do about it.
const FAMILIES: [(&str, &str, &str); 8] = [
    (
        "bdf gear ndf sbdf ode15s cvode lsoda dassl",
        "a multistep method",
        ", as matrices on the stacked states. For a one-step scheme that behaves much like BDF2, take tr-bdf2",
    ),
    (
        "adams ab2 ab3 ab4 am2 am3 am4 abm cnab cnlf ode113 milne",
        "a multistep method",
        ", as matrices on the stacked states",
    ),
    (
        "newmark hht hilber generalizedalpha generalisedalpha genalpha wilson",
        "a method for second-order equations",
        ", as matrices on (u, u′). With β = 1/4 and γ = 1/2, Newmark's method is trapezoid on the first-order system",
    ),
    (
        "verlet velocityverlet stormer stoermer störmer leapfrog symplecticeuler nystrom nyström rkn yoshida",
        "a partitioned method for second-order equations",
        ", as matrices on (u, u′)",
    ),
    (
        "etd exprk exponentialrk exponentialintegrator exponentialeuler lawson epirk magnus",
        "an exponential integrator",
        ". If it takes all of L in its exponential, it is the fine scheme “exact”",
    ),
    ("semilagrang", "a semi-Lagrangian method", ", as one factor for each Fourier mode"),
    ("strang lietrotter adi douglas peaceman", "a splitting method", ", or choose an IMEX pair such as ars222"),
    ("rosenbrock ros2 ros3 rodas ode23s", "a Rosenbrock method", ""),
];

/// What such a method is, and what to do. `name` is in lower case, without punctuation.
pub fn advice(name: &str) -> Option<String> {
    let (_, kind, hint) = FAMILIES.iter().find(|(names, ..)| names.split(' ').any(|start| name.starts_with(start)))?;
    Some(match *hint {
        "" => format!(
            "{kind}, and the catalogue has none: paste its A, Γ and b, and it is read as the DIRK that it equals on a linear problem"
        ),
        _ => format!("{kind}, not a Runge-Kutta scheme, so it has no tableau. {PROPAGATORS}{hint}"),
    })
}
