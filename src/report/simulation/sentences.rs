//! A simulation in words.

use super::setup::{Breakdown, SimulatedRun};
use crate::forecast::run::ROUNDING;
use crate::mgrit::simulate::{Guess, History};
use crate::numeric::format::{counted, factor, significant};

/// Residuals up to this many times the run's floor may be mostly rounding.
const NEAR_ROUNDING: f64 = 100.0;

/// The run beside a forecast of `count` iterations. Rounding is blamed only where the residual has come down to it.
fn against_forecast(history: &History, count: usize, tolerance: f64) -> String {
    match history.residuals.get(count).filter(|_| history.iterations() > count || !history.converged) {
        None => format!("The forecast, for the worst initial guess, is {count}."),
        Some(&residual) if residual <= NEAR_ROUNDING * history.floor => format!(
            "The forecast is {count}, but by then the residual had come down to the rounding errors of the solution, which leave no room for {tolerance:e}."
        ),
        Some(_) => format!(
            "The forecast was wrong: it gave {count} for the worst initial guess, and this run needed more. Trust the run."
        ),
    }
}

impl SimulatedRun<'_> {
    /// "k = 4, FCF, 256 steps, 64 modes"
    pub fn setting(&self) -> String {
        let space = if self.is_in_space() {
            format!("{} in physical space", counted(self.unknowns(), "unknown"))
        } else {
            counted(self.unknowns(), "mode")
        };
        let cycle =
            if self.method().factors.len() > 1 { format!(", {:?}-cycles", self.method().shape) } else { String::new() };
        format!("{}{cycle}, {}, {space}", self.method().label(), counted(self.plan.steps, "step"))
    }

    fn ending(&self, history: &History, breakdown: Option<Breakdown>) -> String {
        let (count, tolerance) = (counted(history.iterations(), "iteration"), self.plan.tolerance);
        let (first, last) = (history.residuals[0].max(f64::MIN_POSITIVE), history.residuals[history.iterations()]);
        let (change, peak) =
            (significant(last / first, 2), history.residuals.iter().copied().fold(0.0, f64::max) / first);
        let growth = significant(history.solution_growth, 2);
        match breakdown {
            Some(Breakdown::UnstableSteps) => {
                format!("No result: the fine steps are unstable, and blow the solution up by a factor of {growth}")
            }
            Some(Breakdown::HugeSolution) => {
                format!(
                    "No result at this tolerance: the solution grows by a factor of {growth}, and its rounding errors with it"
                )
            }
            None if history.converged && ROUNDING * peak > tolerance => {
                format!(
                    "Diverged: the residual grew by a factor of {}, and fell only after {count}",
                    significant(peak, 2)
                )
            }
            None if history.converged => format!("Reached {tolerance:e} in {count}"),
            None if history.overflowed => format!("Diverged to overflow after {count}"),
            None if last <= history.floor => {
                format!(
                    "Fell to rounding level, {change} of the first residual, and stayed there until the limit of {count}"
                )
            }
            None => format!("Not converged after {count}: the residual is {change} times the first"),
        }
    }

    pub fn sentences(&self, history: &History, breakdown: Option<Breakdown>) -> Vec<String> {
        let mut sentences = vec![format!("{} ({}).", self.ending(history, breakdown), self.setting())];
        if breakdown.is_some() {
            return sentences;
        }
        let forecast = self.prediction.run.and_then(|run| run.count.iterations());
        sentences.extend(forecast.map(|count| against_forecast(history, count, self.plan.tolerance)));
        let per_sequence = self.method().thetas.len() > 1;
        match (history.rho(), self.prediction.bound.filter(|_| !per_sequence)) {
            (Some(rho), Some(bound)) => {
                sentences.push(format!(
                    "The measured factor ρ is {}, and the bound is {}.",
                    factor(rho, 3),
                    factor(bound, 3)
                ));
                sentences.extend(self.difference(history, rho, bound).map(String::from));
            }
            (Some(rho), None) => sentences.push(format!("The measured factor ρ is {}.", factor(rho, 3))),
            (None, _) => sentences.push("There are too few residuals above rounding to measure a factor ρ.".into()),
        }
        if history.solution_growth > 2.0 && self.settings.problem.system.growing_modes().next().is_some() {
            sentences.push(format!("The solution grew by a factor of {}.", significant(history.solution_growth, 2)));
        }
        if self.is_by_exactness(history) {
            let needed = self.method().exact_after(self.plan.steps).unwrap_or(0);
            sentences.push(format!("This is the exactness property, not convergence: after {needed} iterations the exact solution has been passed along the whole time grid, at more than the cost of sequential time stepping."));
        }
        sentences
    }

    fn difference(&self, history: &History, rho: f64, bound: f64) -> Option<&'static str> {
        let is_short =
            self.method().exact_after(self.plan.steps).is_some_and(|needed| needed < 2 * history.iterations());
        Some(match rho / bound {
            1.005.. if history.rho_above(NEAR_ROUNDING * history.floor).is_none_or(|clean| clean <= 1.005 * bound) => {
                "It is above the bound only in the last residuals, which are near rounding."
            }
            1.005.. => "The bound was wrong: this run exceeds it, well above rounding. Trust the run.",
            0.85.. => return None,
            _ if self.plan.guess == Guess::Zero => {
                "It is lower because a zero guess puts all the error at the start of the time grid, while the bound is for the worst error there is."
            }
            _ if self.plan.guess == Guess::Coarse => {
                "It is lower because the bound is for the worst error there is, and that of the coarse guess is another."
            }
            _ if is_short => {
                "It is lower because there are so few coarse steps that the exactness property helps from the start."
            }
            _ => {
                "It is lower because the bound is for the worst error of the worst mode, which is a small part of a random guess: the ratios only creep up to it."
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_beyond_its_forecast_blames_rounding_only_where_it_has_reached_it() {
        let run =
            |floor| History { residuals: vec![1.0, 1e-3, 1e-6, 1e-9], floor, converged: true, ..History::default() };
        assert!(against_forecast(&run(1e-13), 3, 1e-8).starts_with("The forecast, for"));
        assert!(against_forecast(&run(1e-13), 2, 1e-8).starts_with("The forecast was wrong"));
        assert!(against_forecast(&run(1e-7), 2, 1e-8).contains("rounding"));
    }
}
