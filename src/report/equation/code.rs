//! The hand-over of an equation to real solvers.

use crate::error::Result;
use crate::handover::program::{ProgramProblem, program};
use crate::handover::{pymgrit, xbraid};
use crate::report::advice::{code::code_blocks, rows::variants};
use crate::report::document::Report;
use crate::settings::equation::EquationSettings;

/// The code for the focused method.
pub fn hand_over(settings: &EquationSettings) -> Result<Report> {
    let (grid, method, plan, link) =
        (settings.grid(), settings.focused(), settings.plan()?, settings.citation().to_string());
    method.check_steps(grid.steps)?;
    let mut text = format!(
        "For {} with {}{}, {}. The script holds your equation. Apply an answer or a row to get its code here.",
        settings.own().label,
        method.label(),
        variants(method),
        settings.time_in_words()
    );
    text.extend(pymgrit::left_out(method).iter().map(|note| format!(" {note}")));
    let names = [settings.own().fine.name(), settings.own().coarse.name()];
    let problem =
        xbraid::SteppedProblem { start: grid.time(0), h: grid.h, is_split: grid.ode.parts.is_some(), makeup: None };
    let calls = xbraid::calls(method, problem, [&names[0], &names[1]], plan, &link);
    let whole = program(method, &ProgramProblem::Equation(grid.ode), [grid.time(0), grid.h], plan, &link);
    let blocks = code_blocks(text, pymgrit::script_for_equation(method, grid, plan, &link)?, calls, whole);
    Ok(Report { blocks, warnings: settings.warnings(), ..Report::default() })
}
