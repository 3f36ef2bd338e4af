//! ParaDiag as an answer of the advice.

use crate::error::Result;
use crate::forecast::cost::{Machine, WORTHWHILE};
use crate::forecast::paradiag::{ParaDiagForecast, ParaDiagTime, SHIFTED_SOLVE};
use crate::numeric::format::{capitalised, counted, significant};
use crate::paradiag::ParaDiag;
use crate::report::document::{Card, object};
use crate::settings::checked::Settings;
use crate::settings::warning::{Action, Changes};
use crate::study::fields::Key;
use serde_json::Value;

/// It needs a solver that most codes lack, so it has to be this much faster than the best MGRIT.
const CLEARLY_FASTER: f64 = 1.5;

/// `rival` is the speed-up of the best MGRIT, where that is worth having.
pub fn what_it_asks(iteration: &ParaDiag, time: ParaDiagTime, rival: Option<f64>) -> String {
    let against = if rival.is_some() { "the best MGRIT" } else { "sequential time stepping" };
    format!(
        "For each step it asks for {}, with a different shift on each processor and some nearly singular, and for two all-to-all exchanges in each iteration. Such a solve was taken to cost {SHIFTED_SOLVE} real ones. If it costs {}, ParaDiag is no faster than {against}.",
        counted(iteration.shifted_solves(), "complex-shifted solve"),
        significant(time.break_even(rival.unwrap_or(1.0)), 2)
    )
}

/// ParaDiag on a study of MGRIT, with one step for each processor unless the study has a window.
pub struct ParaDiagOffer {
    iteration: ParaDiag,
    window: usize,
    iterations: usize,
    time: ParaDiagTime,
    rival: Option<f64>,
    changes: Changes,
}

impl ParaDiagOffer {
    /// None where it does not apply or does not converge.
    pub fn new(settings: &Settings, machine: &Machine, best_mgrit: f64) -> Result<Option<Self>> {
        let (system, steps) = (&settings.problem.system, settings.all_steps_or_default());
        if !system.has_one_operator()
            || settings.focused().mixed.is_some()
            || settings.focused().fine.stability.is_exponential()
        {
            return Ok(None);
        }
        let (iteration, window) =
            (settings.paradiag()?, settings.focused().window.unwrap_or(machine.processors).clamp(2, steps));
        let Some(iterations) = ParaDiagForecast::new(&iteration, system, window, settings.tolerance()?)?.iterations
        else {
            return Ok(None);
        };
        let changes =
            [settings.as_paradiag(), vec![(Key::Steps, steps.to_string()), (Key::Window, window.to_string())]].concat();
        let (time, rival) = (
            ParaDiagTime::new(&iteration, window, iterations, machine),
            Some(best_mgrit).filter(|&best| best > WORTHWHILE),
        );
        Ok(Some(Self { iteration, window, iterations, time, rival, changes }))
    }

    pub fn is_clearly_best(&self) -> bool {
        self.time.speedup() > CLEARLY_FASTER * self.rival.unwrap_or(1.0)
    }

    pub fn sentence(&self) -> String {
        format!("ParaDiag reaches {}, if your solver can take complex shifts.", significant(self.time.speedup(), 3))
    }

    pub fn card(&self) -> Card {
        let action = |label: &str, view: &str| Action {
            label: label.into(),
            changes: [self.changes.clone(), vec![(Key::View, view.into())]].concat(),
        };
        let own = format!(
            "Your fine scheme alone, with α = {} and windows of {} steps.",
            significant(self.iteration.alpha, 6),
            self.window
        );
        Card {
            heading: "Another iteration: ParaDiag".into(),
            figure: capitalised(&format!(
                "{}, speed-up {}",
                counted(self.iterations, "iteration"),
                significant(self.time.speedup(), 3)
            )),
            lines: vec![own, what_it_asks(&self.iteration, self.time, self.rival)],
            actions: vec![action("Apply", "advice"), action("Simulate", "simulate")],
        }
    }

    pub fn json(&self, settings: &Settings) -> Value {
        object([
            ("alpha", self.iteration.alpha.into()),
            ("window", self.window.into()),
            ("iterations", self.iterations.into()),
            ("speedup", self.time.speedup().into()),
            ("break_even", self.time.break_even(self.rival.unwrap_or(1.0)).into()),
            ("link", settings.link_with(&self.changes).into()),
        ])
    }
}
