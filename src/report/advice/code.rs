//! The hand-over to real solvers.

use crate::error::Result;
use crate::handover::{pymgrit, xbraid};
use crate::numeric::format::counted;
use crate::numeric::sort::sort_by_number;
use crate::problem::spectrum::thinned;
use crate::report::document::{Block, Export, Report};
use crate::report::simulation::measurement;
use crate::settings::checked::Settings;

/// Modes in the model problem of a generated script, at most.
const SCRIPT_MODES: usize = 256;

/// The code for the focused method.
pub fn hand_over(settings: &Settings) -> Result<Report> {
    let (method, plan, link, h) = (settings.focused(), settings.plan()?, settings.link(), settings.problem.dt);
    method.check_steps(plan.steps)?;
    let mut modes = measurement::modes(settings, method, plan.steps)?;
    let mut text = format!(
        "For {} with {}, {}. Apply a row above to get its code.",
        settings.own().label,
        method.label(),
        counted(plan.steps, "step")
    );
    if modes.len() > SCRIPT_MODES {
        modes = thinned(&modes, SCRIPT_MODES);
        sort_by_number(&mut modes, |z| z.norm_sqr());
        text += &format!(" The script's model problem is the simulator's with at most {SCRIPT_MODES} modes.");
    }
    if settings.problem.system.matrix.is_some() {
        text += " Your matrix is not in the script, whose modes behave differently: put it into operator().";
    }
    text.extend(pymgrit::left_out(method).iter().map(|note| format!(" {note}")));
    let names = [settings.own().fine.name(), settings.own().coarse.name()];
    let exports = vec![
        Export {
            id: "pymgrit",
            label: "PyMGRIT script",
            file: "mgrit_study.py",
            text: pymgrit::script(method, &modes, h, plan, &link),
        },
        Export {
            id: "xbraid",
            label: "XBraid calls",
            file: "xbraid_settings.c",
            text: xbraid::calls(method, [&names[0], &names[1]], h, plan, &link),
        },
    ];
    Ok(Report {
        blocks: vec![Block::Heading("Code to start from".into()), Block::Text(text), Block::Exports(exports)],
        ..Report::default()
    })
}
