//! A simulation in words.

use super::history::{NEAR_ROUNDING, against_forecast, ending, windows};
use super::setup::{Breakdown, SimulatedRun};
use crate::mgrit::simulate::{Guess, History};
use crate::numeric::format::{counted, factor, significant};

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
        format!("{}{cycle}, {}, {space}", self.method().label(), self.settings.steps_in_words(self.plan.steps))
    }

    fn ending(&self, history: &History, breakdown: Option<Breakdown>) -> String {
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
            None => ending(history, self.plan),
        }
    }

    pub fn sentences(&self, history: &History, breakdown: Option<Breakdown>) -> Vec<String> {
        let mut sentences = vec![format!("{} ({}).", self.ending(history, breakdown), self.setting())];
        if breakdown.is_some() {
            return sentences;
        }
        sentences.extend(windows(history));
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
