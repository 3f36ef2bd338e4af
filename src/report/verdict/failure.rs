//! Why a method does not converge, in words.

use crate::forecast::answer::{Instability, Verdict};
use crate::numeric::format::{complex, factor, significant};
use crate::problem::spectrum::{ALGEBRAIC, Spectrum};
use crate::report::outcome::Outcome;
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;

/// A sentence without its subject, or with its own where the fine scheme is at fault.
pub fn failure(settings: &Settings, outcome: &Outcome) -> String {
    let (forecast, problem) = (&outcome.forecast, &settings.problem);
    if let Some(instability) = forecast.instability {
        return unstable(settings, instability);
    }
    if outcome.method.leaves_error_untouched() {
        return "never converges, because the coarse mesh cannot see the roughest modes, and F-relaxation never corrects them: use FCF.".into();
    }
    let (z, deciding) = (problem.variable(), forecast.deciding());
    let is_sampled = forecast.exact.is_some() && !outcome.method.has_closed_form();
    let threshold = |at: f64| if is_sampled { format!("about {}", significant(at, 2)) } else { significant(at, 3) };
    let amount = if deciding.value.is_finite() { factor(deciding.value, 3) } else { "any amount".into() };
    let what = match deciding.converges_below {
        _ if forecast.verdict == Verdict::Stalls => {
            format!("stalls: the factor reaches 1 on {} modes", if deciding.at.norm() > 1.0 { "stiff" } else { "slow" })
        }
        _ if forecast.run.is_some_and(|run| run.is_quick(&outcome.method)) => {
            format!("diverges at first, and then converges: an iteration can multiply the error by {amount}")
        }
        _ if forecast.exact.is_none() && forecast.run.is_some() => {
            format!("diverges, or all but stalls: an iteration was measured to multiply the residual by {amount}")
        }
        Some(0.0) if forecast.exact.is_none() => "diverges at every step size, given enough steps".into(),
        Some(at) if at > 0.0 && problem.system.spectrum().axis().is_some() => {
            format!("diverges once {z} exceeds {}", threshold(at))
        }
        _ => format!("diverges: an iteration can multiply the error by {amount}"),
    };
    format!("{what}, because {}.", cause(settings, outcome))
}

pub fn unstable(settings: &Settings, instability: Instability) -> String {
    let (name, z) = (settings.own().fine.name(), settings.problem.variable());
    match instability {
        _ if settings.problem.algebraic_unknowns() > 0
            && settings.focused().fine.stability.at_infinity().is_infinite() =>
        {
            format!(
                "the fine scheme cannot step this problem: its mass matrix is singular, and {name} is not implicit enough to solve the equations without a time derivative."
            )
        }
        Instability::Beyond(0.0) => {
            format!(
                "the fine scheme itself is unstable on this spectrum: {name} amplifies these modes at every step size."
            )
        }
        Instability::Beyond(limit) => {
            format!(
                "the fine scheme itself is unstable on this spectrum: {name} is stable only up to {z} = {}.",
                significant(limit, 4)
            )
        }
        Instability::OnSplitMode(parts) => {
            let [implicit, explicit] = parts.map(|z| complex(z, 3));
            format!(
                "the fine scheme itself is unstable on this spectrum: {name} amplifies the mode whose hξ has the implicit part {implicit} and the explicit part {explicit}."
            )
        }
        Instability::BlowUp(growth) => {
            let how = if growth.is_finite() {
                format!("grow by a factor of about {}", significant(growth, 1))
            } else {
                "overflow".into()
            };
            let though = if settings.problem.system.has_eigenvalues() && !settings.problem.system.is_split() {
                " Every eigenvalue is in the stability region, but the matrix is not normal."
            } else {
                ""
            };
            format!(
                "the fine scheme itself is unstable on this matrix: the steps of {name} {how}, and the equation does not.{though}"
            )
        }
    }
}

/// Where the levels do not share one operator.
fn cause_between_operators(settings: &Settings, outcome: &Outcome) -> String {
    let (method, system, coarse) = (&outcome.method, &settings.problem.system, settings.own().coarse.name());
    let blocks = system.blocks().into_iter().flat_map(|blocks| blocks.grid());
    let mut decaying = blocks.map(|block| block.coarse_mode()).filter(|parts| (parts[0] + parts[1]).re >= 0.0);
    let is_amplified =
        decaying.any(|parts| method.spans().any(|span| method.split_coarse_factor(parts, span).norm() > 1.0 + 1e-9));
    match () {
        () if is_amplified && system.is_split() && method.coarse.explicit.is_some() => {
            format!("the explicit part makes {coarse} unstable at the coarse step size")
        }
        () if is_amplified => format!("{coarse} is unstable at the coarse step size"),
        () => settings.problem.terms().mismatch.into(),
    }
}

fn cause(settings: &Settings, outcome: &Outcome) -> String {
    if !settings.problem.system.has_one_operator() {
        return cause_between_operators(settings, outcome);
    }
    let (method, pair, system) = (&outcome.method, settings.own(), &settings.problem.system);
    let (fine, coarse, stability) = (pair.fine.name(), pair.coarse.name(), &method.coarse.stability);
    let (worst, is_real) = (outcome.forecast.deciding().at, system.spectrum().axis() == Some(Axis::Real));
    let is_coarse_unstable =
        method.spans().map(|span| method.substep(span)).any(|span| match system.stand_in_modes() {
            Spectrum::Interval { axis, low, high } => stability.unstable_from(axis, low * span, high * span).is_some(),
            Spectrum::Points(points) if system.matrix().is_some() => {
                points.iter().any(|z| stability.is_unstable_for(z * span))
            }
            Spectrum::Points(_) => stability.is_unstable_for(if worst.is_finite() { worst * span } else { ALGEBRAIC }),
        });
    let is_stiff = worst.re * method.k() as f64 > 2.0 && worst.re >= worst.im.abs();
    match stability.at_infinity().abs().powf(method.coarse_steps as f64) {
        _ if is_coarse_unstable => format!("{coarse} is unstable at the coarse step size"),
        _ if system.matrix().is_some() => {
            "on this matrix the coarse step is too far from the fine steps that it stands for".into()
        }
        _ if worst.re < 0.0 => "the error of the coarse step grows along with the growing modes".into(),
        1.0.. if is_stiff => format!("{coarse} does not damp stiff modes on the coarse grid"),
        left if is_stiff && left > 0.3 => format!("{coarse} damps stiff modes too weakly on the coarse grid"),
        _ if method.thetas != [1.0] && !is_stiff => {
            "with θ ≠ 1 the coarse step no longer matches the fine ones on slow modes".into()
        }
        _ if method.is_weighted() && is_real => "the weights over- or under-correct these modes".into(),
        _ if is_stiff => format!("{fine} hardly damps stiff modes on the fine grid, while the coarse step does"),
        _ if is_real => "the coarse step is too far from the fine steps that it stands for".into(),
        _ => "oscillating modes are hardly damped, so the phase error of the coarse step adds up".into(),
    }
}
