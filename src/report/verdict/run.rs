//! What one run does, in words.

use crate::forecast::answer::{Count, Drawback, Run};
use crate::forecast::run::ROUNDING;
use crate::numeric::format::{counted, factor, significant};
use crate::report::outcome::Outcome;

/// "at most 14 iterations": the count, with a word for how sure it is.
pub fn iterations(outcome: &Outcome) -> String {
    match (outcome.forecast.run.map(|run| run.count), outcome.iterations) {
        (Some(Count::Measured(count)), _) => format!("about {}", counted(count, "iteration")),
        (Some(count), _) => format!("at most {}", counted(count.iterations().unwrap_or(0), "iteration")),
        (None, Some(1.0)) => "about 1 iteration".into(),
        (None, count) => format!("about {} iterations", significant(count.unwrap_or(f64::INFINITY), 6)),
    }
}

/// "grow by a factor of 1.74", where the residual can.
pub fn growth(run: Run) -> Option<String> {
    let more = if run.grows_more { " or more" } else { "" };
    (run.growth > 1.0).then(|| format!("grow by a factor of {}{more}", factor(run.growth, 3)))
}

/// Why a run never reaches the tolerance. None if it does.
pub fn no_count(run: Run, tolerance: f64) -> Option<String> {
    Some(match run.count {
        Count::Overflow => "A run overflows before it can end by exactness.".into(),
        Count::Rounding => {
            let cause = match growth(run).filter(|_| run.growth > run.solution_growth) {
                Some(growth) => format!("the residual can first {growth}, and rounding errors with it"),
                None if run.solution_growth > 10.0 => "the rounding errors of so large a solution are above it".into(),
                None if tolerance > 10.0 * ROUNDING => {
                    "an explicit stage multiplies by the stiff part, and its rounding errors are above that".into()
                }
                None => "double precision does not go that far".into(),
            };
            format!("A run cannot be relied on to reach {tolerance:e}: {cause}.")
        }
        Count::Beyond(cycles) => {
            let growth = growth(run).map(|growth| format!(", and the residual can {growth}")).unwrap_or_default();
            format!(
                "A run does not reach {tolerance:e} in the {} that were followed{growth}.",
                counted(cycles, "iteration")
            )
        }
        _ => return None,
    })
}

/// How the run of a method that does not converge ends.
pub fn ending(outcome: &Outcome, tolerance: f64) -> Option<String> {
    let run = outcome.forecast.run.filter(|_| !outcome.forecast.is_provisional)?;
    let Some(count) = run.count.iterations() else { return no_count(run, tolerance) };
    let first = growth(run).map(|growth| format!(" The residual can {growth} on the way.")).unwrap_or_default();
    Some(match outcome.forecast.drawback(&outcome.method, tolerance) {
        Some(Drawback::EndsByExactness) => {
            format!("A run ends only by exactness, after {}.{first}", counted(count, "iteration"))
        }
        _ => format!("A run needs {} to reach {tolerance:e}.{first}", iterations(outcome)),
    })
}

/// Why a method that converges is no good news, without a subject.
pub fn drawback(outcome: &Outcome, tolerance: f64) -> Option<String> {
    let exactness = outcome.forecast.run.and_then(|run| run.exactness).unwrap_or(0);
    Some(match outcome.forecast.drawback(&outcome.method, tolerance)? {
        Drawback::EndsByExactness => {
            "it ends only by exactness, which costs more than sequential time stepping.".into()
        }
        Drawback::NearExactness => {
            format!(
                "it takes over half of the {exactness} iterations that make any run exact, so there is little to gain."
            )
        }
        Drawback::Crawls => "it crawls: so many iterations leave little speed-up.".into(),
    })
}

/// Where the count comes from, if not from the norm of n cycles.
pub fn source(outcome: &Outcome) -> Option<&'static str> {
    match outcome.forecast.run?.count {
        _ if outcome.forecast.is_provisional => {
            Some("Provisional: the counts are powers of one cycle's norm, and are being refined.")
        }
        Count::Measured(_) => Some(
            "The exact count would take too long here, so it was measured in one run from nearly the worst guess, and has a margin.",
        ),
        Count::PowerOfNorm(_) => Some(
            "The exact count would take too long here, so powers of one cycle's norm stand in for it. They are never too few.",
        ),
        Count::Exactness(_) => {
            Some("The exact count would take too long here, so the iterations that make any run exact stand in for it.")
        }
        _ => None,
    }
}

pub fn solution_growth(run: Run) -> Option<String> {
    Some(format!("The solution itself grows by a factor of {} over the run.", factor(run.solution_growth, 3)))
        .filter(|_| run.solution_growth > 1.0)
}
