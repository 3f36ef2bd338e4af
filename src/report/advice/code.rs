//! The hand-over to real solvers.

use crate::error::Result;
use crate::handover::{pymgrit, xbraid};
use crate::numeric::format::counted;
use crate::numeric::sort::sort_by_number;
use crate::problem::blocks::SystemBlock;
use crate::problem::sample::Sampling;
use crate::problem::sample::thinned;
use crate::problem::spectrum::Spectrum;
use crate::report::document::{Block, Export, Report};
use crate::report::simulation::measurement;
use crate::settings::checked::Settings;

/// Modes in the model problem of a generated script, at most.
const SCRIPT_MODES: usize = 256;

/// The modes of the script's own problem: the simulator's, or for a matrix some that stand for it.
fn script_blocks(settings: &Settings, steps: usize) -> Result<Vec<SystemBlock>> {
    let (system, method) = (&settings.problem.system, settings.focused());
    let mut modes = match system.matrix() {
        _ if system.blocks().is_some() => return measurement::blocks(settings, method, steps, SCRIPT_MODES),
        Some(_) if !system.has_one_operator() => system.stand_in_modes().sample(Sampling::of_run(SCRIPT_MODES, steps)),
        _ => thinned(&measurement::modes(settings, method, steps)?, SCRIPT_MODES),
    };
    sort_by_number(&mut modes, |z| z.norm_sqr());
    Ok(modes.into_iter().map(|z| SystemBlock::at(z, system.makeup())).collect())
}

pub fn code_blocks(text: String, script: String, calls: String) -> Vec<Block> {
    let exports = vec![
        Export { id: "pymgrit", label: "PyMGRIT script", file: "mgrit_study.py", text: script },
        Export { id: "xbraid", label: "XBraid calls", file: "xbraid_settings.c", text: calls },
    ];
    vec![Block::Heading("Code to start from".into()), Block::Text(text), Block::Exports(exports)]
}

/// The code for the focused method.
pub fn hand_over(settings: &Settings) -> Result<Report> {
    let (method, plan, link, h) = (settings.focused(), settings.plan()?, settings.link(), settings.problem.dt);
    method.check_steps(plan.steps)?;
    let (system, blocks) = (&settings.problem.system, script_blocks(settings, plan.steps)?);
    let mut text = format!(
        "For {} with {}, {}. Apply an answer or a row to get its code here.",
        settings.own().label,
        method.label(),
        counted(plan.steps, "step")
    );
    if matches!(system.spectrum(), Spectrum::Points(points) if points.len() > SCRIPT_MODES) {
        text += &format!(" The script's model problem is the simulator's with at most {SCRIPT_MODES} modes.");
    }
    text += match system.matrix() {
        None => "",
        Some(_) if system.has_one_operator() => {
            " Your matrix is not in the script, whose modes behave differently: put it into operator()."
        }
        Some(_) => " Your matrices are not in the script: put them into the functions at its top.",
    };
    text.extend(pymgrit::left_out(method).iter().map(|note| format!(" {note}")));
    let names = [settings.own().fine.name(), settings.own().coarse.name()];
    let problem = xbraid::SteppedProblem { start: 0.0, h, is_split: system.is_split(), makeup: Some(system.makeup()) };
    let calls = xbraid::calls(method, problem, [&names[0], &names[1]], plan, &link);
    Ok(Report {
        blocks: code_blocks(text, pymgrit::script(method, &blocks, h, plan, &link), calls),
        warnings: settings.warnings(),
        ..Report::default()
    })
}
