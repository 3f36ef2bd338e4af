//! The analysis of each method of a study, which the verdict, the table and the curves share.

use crate::bounds::cycle_norm::{CycleNorm, MAX_POINTS};
use crate::bounds::supremum::{contracts_up_to, hints, plateau};
use crate::error::{Error, Result};
use crate::forecast::analysis::{Analysis, Verdict, analyse};
use crate::mgrit::method::Method;
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;

/// The analysis of one method of one pair.
#[derive(Debug)]
pub struct Outcome {
    pub pair: usize,
    /// Its place among the pair's methods.
    pub index: usize,
    pub method: Method,
    pub analysis: Analysis,
    /// Off the real axis: the most steps for which a cycle contracts.
    pub contracts_up_to: Option<f64>,
    /// The height of φ's first peak, and the z at which φ climbs back above it.
    pub plateau: Option<(f64, f64)>,
    /// The norm of the study's number of cycles, if that is more than one.
    pub of_cycles: Option<f64>,
}

impl Outcome {
    pub fn all(settings: &Settings) -> Result<Vec<Self>> {
        let (spectrum, cycles) = (&settings.problem.spectrum, settings.cycles()?);
        let is_real = spectrum.axis() == Some(Axis::Real);
        let mut outcomes = Vec::new();
        for (pair, (index, method)) in settings
            .pairs
            .iter()
            .enumerate()
            .flat_map(|(i, pair)| pair.methods.iter().enumerate().map(move |method| (i, method)))
        {
            settings.steps.map_or(Ok(()), |steps| method.check_steps(steps))?;
            let analysis = analyse(method, spectrum, settings.steps)?;
            let of_cycles = match settings.steps {
                _ if cycles == 1 => None,
                Some(steps) if steps / method.k() <= MAX_POINTS => Some(
                    CycleNorm { method, steps, cycles, of_residual: false }
                        .survey(spectrum, &hints(method, spectrum, steps))
                        .value,
                ),
                _ => {
                    return Err(Error::of(
                        "cycles",
                        format!(
                            "the norm of several cycles needs a number of steps, with at most {MAX_POINTS} coarse ones"
                        ),
                    ));
                }
            };
            let is_limited = !is_real
                && analysis.verdict != Verdict::Unstable
                && analysis.factor.is_some_and(|phi| phi.value >= 1.0);
            // It tells something where the supremum is a second rise, and the first peak is of use.
            let rises_again =
                analysis.factor.is_some_and(|phi| phi.at.re.is_infinite() && phi.value <= 1.0 && method.sweeps == 0);
            outcomes.push(Self {
                contracts_up_to: is_limited.then(|| contracts_up_to(method, spectrum)).flatten(),
                plateau: rises_again.then(|| plateau(method, spectrum)).flatten().map(|(peak, z)| (peak.value, z)),
                pair,
                index,
                method: method.clone(),
                analysis,
                of_cycles,
            });
        }
        Ok(outcomes)
    }

    pub fn value(&self) -> f64 {
        self.analysis.deciding().value
    }

    /// Orders from good to bad.
    pub fn badness(&self, other: &Self) -> std::cmp::Ordering {
        let reach = |outcome: &Self| outcome.analysis.deciding().converges_below.unwrap_or(0.0);
        self.analysis
            .verdict
            .cmp(&other.analysis.verdict)
            .then(reach(other).total_cmp(&reach(self)))
            .then(self.value().total_cmp(&other.value()))
    }
}
