//! The hand-over to real solvers.

use super::rows::variants;
use crate::error::Result;
use crate::handover::program::{ProgramProblem, program};
use crate::handover::{pymgrit, source::ProblemSource, xbraid};
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, sparse::Sparse};
use crate::problem::blocks::SystemBlock;
use crate::problem::sample::thinned;
use crate::problem::spectrum::Spectrum;
use crate::problem::{CoarseOperator, Operator};
use crate::report::document::{Block, Export, Report};
use crate::report::simulation::measurement;
use crate::settings::checked::{Settings, Stepping};

/// Modes in the problem of a generated script, at most.
const SCRIPT_MODES: usize = 256;

/// The simulator's modes.
fn script_blocks(settings: &Settings, steps: usize) -> Result<Vec<SystemBlock>> {
    let (system, method) = (&settings.problem.system, settings.focused());
    if system.blocks().is_some() {
        return measurement::blocks(settings, method, steps, SCRIPT_MODES);
    }
    let mut modes = thinned(&measurement::modes(settings, method, steps)?, SCRIPT_MODES);
    sort_by_number(&mut modes, |z| z.norm_sqr());
    Ok(modes.into_iter().map(|z| SystemBlock::at(z, system.makeup())).collect())
}

/// A script has the user's matrices, or the operator of a model that is stepped in physical space, or else these `blocks`.
pub fn source_of(settings: &Settings, blocks: impl FnOnce() -> Result<Vec<SystemBlock>>) -> Result<ProblemSource> {
    let (problem, files) = (&settings.problem, settings.data_files());
    let is_in_space = settings.stepping()? == Stepping::InPhysicalSpace || problem.system.matrix().is_some();
    Ok(match problem.stencil().filter(|_| is_in_space) {
        Some(meshes) => ProblemSource::Stencil(meshes),
        None if files.is_empty() => ProblemSource::Modes(blocks()?),
        None => ProblemSource::Files(files, problem.sign_factor()),
    })
}

/// The real matrix that has these modes, with two unknowns for each.
fn operator_of_modes(blocks: &[SystemBlock], h: f64) -> Operator {
    let matrix = |part: &dyn Fn(&SystemBlock) -> Complex| {
        let turns = blocks.iter().map(|block| part(block) / h).zip((0..).step_by(2));
        let entries =
            turns.flat_map(|(z, i)| [(i, i, z.re), (i, i + 1, -z.im), (i + 1, i, z.im), (i + 1, i + 1, z.re)]);
        Sparse::new(2 * blocks.len(), entries.collect())
    };
    let explicit = Some(matrix(&|block| block.fine_modes()[0][1])).filter(|part| part.norm() > 0.0);
    let (fine, coarse) = (matrix(&|block| block.fine_modes()[0][0]), matrix(&|block| block.coarse_mode()[0]));
    let coarse =
        (coarse != fine).then(|| CoarseOperator { operator: Operator::new(coarse, None), transfer: None }.into());
    Operator { explicit, coarse, ..Operator::new(fine, None) }
}

/// The program holds the model problem itself, also where the script steps its modes.
fn xbraid_program(settings: &Settings, source: &ProblemSource) -> Result<Option<String>> {
    let (problem, plan, link) = (&settings.problem, settings.plan()?, settings.citation().to_string());
    let write = |own: ProgramProblem<'_>| program(settings.focused(), &own, [0.0, problem.dt], plan, &link);
    Ok(match (source, problem.stencil()) {
        (ProblemSource::Files(files, sign), _) => write(ProgramProblem::Files(files, *sign)),
        (&ProblemSource::Stencil(meshes), _) | (_, Some(meshes)) => write(ProgramProblem::Stencil(meshes)),
        (ProblemSource::Modes(blocks), None) if problem.lacks_operator() || problem.system.blocks().is_some() => {
            write(ProgramProblem::Entries(&operator_of_modes(blocks, problem.dt)))
        }
        (ProblemSource::Modes(_), None) => {
            problem.dynamics().ok().and_then(|dynamics| write(ProgramProblem::Entries(dynamics.operator()?)))
        }
    })
}

pub fn code_blocks(mut text: String, script: String, calls: String, program: Option<String>) -> Vec<Block> {
    if program.is_none() {
        text +=
            " There is no whole XBraid program for steps without a tableau, or for a problem too large to write out.";
    }
    let program =
        program.map(|text| Export { id: "xbraid-program", label: "XBraid program", file: "xbraid_study.c", text });
    let others = [
        Export { id: "pymgrit", label: "PyMGRIT script", file: "mgrit_study.py", text: script },
        Export { id: "xbraid", label: "XBraid calls", file: "xbraid_settings.c", text: calls },
    ];
    vec![
        Block::Heading("Code to start from".into()),
        Block::Text(text),
        Block::Exports(others.into_iter().chain(program).collect()),
    ]
}

/// The code for the focused method.
pub fn hand_over(settings: &Settings) -> Result<Report> {
    let (method, plan, link, h) =
        (settings.focused(), settings.plan()?, settings.citation().to_string(), settings.problem.dt);
    method.check_steps(plan.steps)?;
    let (system, source) = (&settings.problem.system, source_of(settings, || script_blocks(settings, plan.steps))?);
    let mut text = format!(
        "For {} with {}{}, {} steps. Apply an answer or a row to get its code here.",
        settings.own().label,
        method.label(),
        variants(method),
        plan.all_steps
    );
    match &source {
        ProblemSource::Files(files, _) => {
            text += &format!(
                " The code holds none of your data: it loads {}, or the file that you name when you run it.",
                files[0].path
            );
        }
        ProblemSource::Modes(_) if matches!(system.spectrum(), Spectrum::Points(points) if points.len() > SCRIPT_MODES) =>
        {
            text += &format!(" The script steps at most {SCRIPT_MODES} of the simulator's modes.");
        }
        _ => {}
    }
    text.extend(pymgrit::left_out(method).iter().map(|note| format!(" {note}")));
    let names = [settings.own().fine.name(), settings.own().coarse.name()];
    let problem = xbraid::SteppedProblem { start: 0.0, h, is_split: system.is_split(), makeup: Some(system.makeup()) };
    let (script, calls) = (
        pymgrit::script(method, &source, h, plan, &link),
        xbraid::calls(method, problem, [&names[0], &names[1]], plan, &link),
    );
    Ok(Report {
        blocks: code_blocks(text, script, calls, xbraid_program(settings, &source)?),
        warnings: settings.warnings(),
        ..Report::default()
    })
}
