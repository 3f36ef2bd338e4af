//! The three answers that the advice leads with, from the least work to the most.

use super::rows::{Adviser, Offered, faster_way};
use crate::advice::candidate::Candidate;
use crate::forecast::cost::WORTHWHILE;
use crate::numeric::format::{capitalised, counted, listed, significant};
use crate::report::document::Card;
use crate::scheme::Scheme;
use crate::settings::warning::Warning;
use serde_json::Value;

/// Speed-ups this close are as good as equal, and the more robust method is taken.
const AS_FAST: f64 = 0.96;
/// More to write is worth it only for a speed-up this much larger.
const CLEARLY_BETTER: f64 = 1.15;

/// How much a user is willing to change.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    OwnSchemes,
    NoNewSolver,
    Anything,
}

/// The best method within one scope.
pub struct Answer {
    scope: Scope,
    pub row: Offered,
}

pub fn has_coupled_stages(scheme: &Scheme) -> bool {
    scheme.stepping_tableau().is_some_and(|tableau| !tableau.is_lower_triangular()) && scheme.linear_solves() > 0
}

/// The most robust of those that are about as fast as the fastest.
fn pick(adviser: &Adviser<'_>, rows: &[Candidate]) -> Option<Offered> {
    let fastest = rows.iter().map(|row| row.speedup).reduce(f64::max)?;
    let close: Vec<_> = rows.iter().filter(|row| row.speedup >= AS_FAST * fastest).cloned().collect();
    let better = |a: &Offered, b: &Offered| {
        a.robustness().cmp(&b.robustness()).then(a.candidate.speedup.total_cmp(&b.candidate.speedup))
    };
    adviser.merged(&close).into_iter().rev().max_by(better)
}

/// `rows` are those of each scope. The first answer is the method that the verdict has `named`, unless another k is clearly
/// better. A verdict over all k gives way only where it does not pay and another k does. The third answer is left out
/// unless it is clearly better.
pub fn answers(adviser: &Adviser<'_>, rows: [&[Candidate]; 3], named: Option<&Candidate>) -> Vec<Answer> {
    let scopes = [Scope::OwnSchemes, Scope::NoNewSolver, Scope::Anything].into_iter().zip(rows);
    let mut answers: Vec<_> =
        scopes.filter_map(|(scope, rows)| Some(Answer { scope, row: pick(adviser, rows)? })).collect();
    for (own, named) in answers.iter_mut().filter(|answer| answer.scope == Scope::OwnSchemes).zip(named) {
        let (found, is_of_all) = (own.row.candidate.speedup, adviser.settings.leaves_all_to_verdict());
        let changes_nothing = named.speedup > WORTHWHILE || found <= WORTHWHILE;
        let is_decided = is_of_all && changes_nothing && named.iterations <= adviser.goal.max_iterations;
        if is_decided || found <= CLEARLY_BETTER * named.speedup {
            own.row = adviser.offered(named);
        }
    }
    let so_far = answers
        .iter()
        .filter(|answer| answer.scope != Scope::Anything)
        .map(|answer| answer.row.candidate.speedup)
        .fold(0.0, f64::max);
    answers.retain(|answer| answer.scope != Scope::Anything || answer.row.candidate.speedup > CLEARLY_BETTER * so_far);
    answers
}

/// Marks the answers among the rows of the ranking, and says of any row that is faster than them all why it was passed over.
pub fn remark(adviser: &Adviser<'_>, answers: &[Answer], row: &Offered) -> Option<String> {
    if let Some(answer) = answers.iter().find(|answer| answer.row.candidate.is_twin_of(&row.candidate)) {
        return Some(format!("★ {}", answer.heading()));
    }
    let best = fastest(answers).filter(|best| best.row.candidate.speedup < row.candidate.speedup)?;
    let gain = significant((100.0 * (row.candidate.speedup / best.row.candidate.speedup - 1.0)).ceil(), 2);
    let cause = match () {
        () if has_coupled_stages(&adviser.family(&row.candidate).selected.scheme) && best.scope != Scope::Anything => {
            "needs coupled stages"
        }
        () if row.robustness().0 < best.row.robustness().0 => "is nearer its cliff",
        () => "has more levels or a weight",
    };
    Some(format!("Only {gain}% faster, and {cause}"))
}

pub fn fastest(answers: &[Answer]) -> Option<&Answer> {
    answers.iter().rev().max_by(|a, b| a.row.candidate.speedup.total_cmp(&b.row.candidate.speedup))
}

/// The line for the verdict, if an answer is clearly faster than its method, whose speed-up is `own`.
pub fn lead(adviser: &Adviser<'_>, answers: &[Answer], own: f64) -> Option<Warning> {
    let best = &fastest(answers)?.row.candidate;
    (best.speedup > WORTHWHILE.max(CLEARLY_BETTER * own)).then(|| {
        faster_way(
            &adviser.name(best, " on the coarse grid"),
            best.speedup,
            adviser.settings.steps.is_none().then_some(adviser.goal.steps),
            &adviser.changes(best),
        )
    })
}

impl Answer {
    fn heading(&self) -> &'static str {
        ["Your schemes as they are", "With no new kind of solver", "The best of all"][self.scope as usize]
    }

    /// What has to be written beside the fine stepper and a Parareal loop.
    fn work(&self, adviser: &Adviser<'_>) -> String {
        let (method, family, own) =
            (&self.row.candidate.method, adviser.family(&self.row.candidate), adviser.settings.own());
        let is_new = self.row.candidate.coarse != 0 && family.selected.label != own.fine.label;
        let stepper = match family.selected.scheme.linear_solves() {
            _ if !is_new => None,
            0 => Some("an explicit coarse step".into()),
            _ if has_coupled_stages(&family.selected.scheme) => {
                Some("a coarse step with coupled stages, which needs complex or block solves".into())
            }
            solves if own.fine.scheme.linear_solves() == 0 => {
                Some(format!("an implicit coarse step with {}", counted(solves, "solve")))
            }
            solves => Some(format!("a coarse step with {} like your own", counted(solves, "solve"))),
        };
        let driver = match (method.factors.len(), method.sweeps) {
            (1, 0) => "a Parareal loop".into(),
            (1, _) => "two-level MGRIT".into(),
            (levels, _) => format!("MGRIT on {} levels", levels + 1),
        };
        listed(&[driver].into_iter().chain(stepper).collect::<Vec<_>>())
    }

    fn outcome(&self) -> String {
        format!(
            "{}, speed-up {}",
            counted(self.row.candidate.iterations, "iteration"),
            significant(self.row.candidate.speedup, 3)
        )
    }

    pub fn card(&self, adviser: &Adviser<'_>) -> Card {
        let candidate = &self.row.candidate;
        let cliff = self.row.cliff.filter(|_| self.row.is_at_cliff()).map(|times| match times {
            ..=1.0 => "It is past its cliff: the error may grow before it falls.".into(),
            _ => format!(
                "It stands at its cliff: it stops converging if h grows by a factor of {}.",
                significant(times, 3)
            ),
        });
        let lines = [
            format!("{}.", adviser.name(candidate, " on the coarse grid")),
            format!("To write: {}.", self.work(adviser)),
        ];
        Card {
            heading: self.heading().into(),
            figure: capitalised(&self.outcome()),
            lines: lines.into_iter().chain(cliff).collect(),
            actions: adviser.actions(candidate),
        }
    }

    pub fn json(&self, adviser: &Adviser<'_>) -> Value {
        let mut data = adviser.json(&self.row);
        data["answer"] = ["own schemes", "no new solver", "best of all"][self.scope as usize].into();
        data["to_write"] = self.work(adviser).into();
        data
    }
}

/// The answers in two sentences.
pub fn sentences(adviser: &Adviser<'_>, answers: &[Answer]) -> Vec<String> {
    let (machine, limit) = (adviser.goal.machine, counted(adviser.goal.max_iterations, "iteration"));
    let on = format!("on {} with {}", counted(machine.processors, "processor"), machine.schedule.label());
    let own = answers.iter().find(|answer| answer.scope == Scope::OwnSchemes).map(|answer| &answer.row.candidate);
    let fastest = fastest(answers).map(|answer| &answer.row.candidate);
    let Some(fastest) = fastest.filter(|fastest| fastest.speedup > WORTHWHILE) else {
        let cause = fastest.map_or(format!("no method found reaches the tolerance in {limit}"), |fastest| {
            let (speedup, name) = (significant(fastest.speedup, 2), adviser.name(fastest, " on the coarse grid"));
            format!("{on}, the best method found runs at {speedup} times its speed, with {name}")
        });
        return vec![format!("No Parareal or MGRIT beats sequential time stepping here: {cause}.")];
    };
    let is_verdicts = adviser.settings.leaves_all_to_verdict()
        && own.is_some_and(|own| own.method.label() == adviser.goal.base.label());
    let first = match own {
        Some(own) if own.speedup > WORTHWHILE || is_verdicts => {
            let (iterations, speedup) = (counted(own.iterations, "iteration"), significant(own.speedup, 3));
            let (label, steps) = (own.method.label(), adviser.goal.steps);
            match is_verdicts {
                true => format!(
                    "The verdict's method, {label}, takes {iterations} over {steps} steps, for a speed-up of about {speedup} {on}."
                ),
                false => format!(
                    "Your schemes work on two levels, best with {label}: {iterations}, for a speed-up of about {speedup} {on}."
                ),
            }
        }
        Some(own) => format!(
            "With your schemes, two levels gain nothing: at best, with {}, they run at {} times the sequential speed {on}.",
            own.method.label(),
            significant(own.speedup, 2)
        ),
        None => format!(
            "With your schemes, no k on two levels reaches the tolerance in {limit}. The speed-ups below are {on}."
        ),
    };
    let second = match own {
        Some(own) if fastest.speedup <= CLEARLY_BETTER * own.speedup => "No other MGRIT is clearly faster.".into(),
        _ => format!(
            "The fastest answer reaches {}: {}.",
            significant(fastest.speedup, 3),
            adviser.name(fastest, " on the coarse grid")
        ),
    };
    vec![first, second]
}
