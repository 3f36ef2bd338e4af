//! The hand-over to real solvers.

use super::{method_label, simulation};
use crate::advice::{pymgrit, xbraid};
use crate::error::Result;
use crate::numeric::format::counted;
use crate::numeric::sort::sort_by_number;
use crate::problem::spectrum::thinned;
use crate::study::Study;
use crate::study::report::{Block, Export, Report};
use crate::study::session::{Session, check_steps};

/// Modes in the model problem of a generated script, at most.
const SCRIPT_MODES: usize = 256;

/// The code for the focused method.
pub fn hand_over(session: &mut Session, study: &Study) -> Result<Report> {
    let settings = session.settings(study)?;
    let (method, plan, link, h) = (settings.focused(), study.plan()?, session.link(study), settings.problem.dt);
    check_steps(method, plan.steps)?;
    let mut modes = simulation::modes(study, &settings.problem.spectrum, method, plan.steps)?;
    let mut text = format!(
        "For {} with {}, {}. Apply a row above to get its code.",
        settings.own().label,
        method_label(method),
        counted(plan.steps, "step")
    );
    if modes.len() > SCRIPT_MODES {
        modes = thinned(&modes, SCRIPT_MODES);
        sort_by_number(&mut modes, |z| z.norm_sqr());
        text += &format!(" The script's model problem is the simulator's with at most {SCRIPT_MODES} modes.");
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
