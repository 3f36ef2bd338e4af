//! The XBraid calls for a method. Signatures and defaults are those of XBraid's `braid.h` and `braid.c`.

use crate::mgrit::method::{Method, Shape};
use crate::mgrit::simulate::{Guess, Plan};
use crate::numeric::format::lossless;
use crate::problem::dynamics::Makeup;
use crate::scheme::{Scheme, step::PlainTableau};

/// What the calls have to know of the problem.
#[derive(Clone, Copy)]
pub struct SteppedProblem {
    pub start: f64,
    pub h: f64,
    pub is_split: bool,
    /// None for a typed equation.
    pub makeup: Option<Makeup>,
}

/// XBraid's relative tolerance is against its first residual, which it takes after the first relaxation. That is the
/// residual of the guess only with F-relaxation. Further sweeps make it smaller, and the test stricter.
fn tolerance_call(method: &Method, tolerance: f64) -> Vec<String> {
    let remark = [
        "// This is relative to the residual after the first relaxation, which can be far smaller than that".into(),
        "// of your guess, so it can cost one more cycle than the study. The whole program avoids that.".into(),
    ];
    remark.into_iter().filter(|_| method.sweeps > 0).chain([format!("braid_SetRelTol(core, {tolerance:e});")]).collect()
}

/// The coefficients of a scheme, as C arrays whose names end in `role`.
fn coefficients(role: &str, scheme: &Scheme, is_split: bool) -> Vec<String> {
    let Some(stepped) = scheme.runge_kutta(is_split) else { return Vec::new() };
    let s = stepped.stages();
    let half = |(ending, half): (&str, &PlainTableau)| {
        let rows: Vec<_> = half.a.iter().map(|row| braced(row)).collect();
        [
            format!("static const double A_{role}{ending}[{s}][{s}] = {{{}}};", rows.join(", ")),
            format!("static const double b_{role}{ending}[{s}] = {};", braced(&half.b)),
            format!("static const double c_{role}{ending}[{s}] = {};", braced(&half.c)),
        ]
    };
    [("", &stepped.implicit)]
        .into_iter()
        .chain(stepped.explicit.as_ref().map(|other| ("_explicit", other)))
        .flat_map(half)
        .collect()
}

pub(super) fn braced(values: &[f64]) -> String {
    format!("{{{}}}", values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", "))
}

/// What goes into `Step`, `Coarsen` and `Refine` where the levels differ in more than their schemes.
fn level_remarks(method: &Method, problem: SteppedProblem) -> Vec<String> {
    let repeats = format!("Above level 0, Step takes {} equal steps from tstart to tstop.", method.coarse_steps);
    let meshes =
        format!("The mesh is halved where the coarsenings have a 2 in {}. Elsewhere it stays.", method.mesh_factors());
    let remarks = [
        (method.space.is_some() && method.factors.len() > 1, meshes.as_str()),
        (method.coarse_steps > 1, repeats.as_str()),
        (
            problem.is_split,
            "An IMEX pair solves with the implicit part of the operator, and only applies the explicit part.",
        ),
        (method.fine.is_given(), "On level 0 Step applies your fine propagator, and on level 1 your coarse one."),
        (
            matches!(problem.makeup, Some(Makeup::Equation { has_coarse_operator: true, .. })),
            "Above level 0, Step uses the coarse operator.",
        ),
        (
            method.corrects_on_coarse_mesh(),
            "Coarsen returns R times the fine vector, and Refine returns P times the coarse one.",
        ),
        (
            method.space.is_some() && !method.corrects_on_coarse_mesh(),
            "Parareal's form needs no Coarsen or Refine: on a coarse level, Step applies R, steps on the coarse mesh, and applies P.",
        ),
    ];
    remarks.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| format!("// {text}")).collect()
}

/// `names` are those of the fine and the coarse scheme.
pub fn calls(method: &Method, problem: SteppedProblem, names: [&str; 2], plan: Plan, link: &str) -> String {
    let steps = method.steps_at_once(plan.steps);
    let mut lines = vec![
        format!("// The study: {link}"),
        format!(
            "// After braid_Init with tstart = {}, tstop = {} and ntime = {steps}:",
            lossless(problem.start),
            lossless(problem.start + problem.h * steps as f64)
        ),
        format!("braid_SetMaxLevels(core, {});  // the default is 30", method.factors.len() + 1),
        "braid_SetMinCoarse(core, 1);  // the default, 2, can drop the last level".into(),
    ];
    lines.extend(method.factors.iter().enumerate().map(|(level, k)| format!("braid_SetCFactor(core, {level}, {k});")));
    lines.extend([
        format!(
            "braid_SetNRelax(core, -1, {});  // {} on all levels; the default is FCF",
            method.sweeps,
            method.relaxation()
        ),
        format!("braid_SetCRelaxWt(core, -1, {:?});", method.c_weight),
        "braid_SetSkip(core, 0);  // by default the first down-cycle is skipped".into(),
        format!("braid_SetMaxIter(core, {});  // one more than the study's limit", plan.max_iterations + 1),
    ]);
    if let Some(sweeps) = method.own_coarse_sweeps() {
        lines.extend((1..method.factors.len()).map(|level| {
            format!("braid_SetNRelax(core, {level}, {sweeps});  // but {} here", method.coarse_relaxation())
        }));
    }
    lines.extend(tolerance_call(method, plan.tolerance));
    if method.corrects_on_coarse_mesh() {
        lines
            .extend(["braid_SetSpatialCoarsen(core, Coarsen);".into(), "braid_SetSpatialRefine(core, Refine);".into()]);
    }
    if method.shape == Shape::F && method.factors.len() > 1 {
        lines.push("braid_SetFMG(core);  // F-cycles".into());
    }
    lines.extend([
        String::new(),
        "// XBraid has no setting for the schemes. In your Step function, call".into(),
        format!("// braid_StepStatusGetLevel(status, &level), and use {} on level 0", names[0]),
        format!("// and {} on the others.", names[1]),
    ]);
    let schemes = [
        ("fine", Some(&method.fine)),
        ("coarse", Some(&method.coarse)),
        ("mixed", method.mixed.as_ref().map(|mixed| &mixed.0)),
    ];
    for (role, scheme) in schemes {
        lines.extend(scheme.into_iter().flat_map(|scheme| coefficients(role, scheme, problem.is_split)));
    }
    lines.extend(level_remarks(method, problem));
    lines.extend(method.window.map(|_| {
        format!(
            "// This is the first window of the {} steps. Run each further one from the end of the one before.",
            plan.all_steps
        )
    }));
    if plan.guess == Guess::Coarse {
        lines.push(
            "// The study starts from the coarse guess. Return that from Init, or call braid_SetSkip(core, 1),".into(),
        );
        lines.push("// with which the first cycle computes it.".into());
    }
    if let Some((_, count)) = &method.mixed {
        lines.push(format!("// Mixed steps: on level 0, use the other scheme where i % {} < {count},", method.k()));
        lines.push("// with i from braid_StepStatusGetTIndex(status, &i).".into());
    }
    if method.thetas != [1.0] {
        let thetas: Vec<_> = method.thetas.iter().copied().map(lossless).collect();
        lines.push(format!(
            "// theta-Parareal: above level 0, multiply the result of Step by {}, in turn,",
            thetas.join(", ")
        ));
        lines.push("// by the iteration from braid_StepStatusGetIter(status, &iter).".into());
    }
    if method.correction_weight != 1.0 {
        lines.push(format!(
            "// NOT EXPRESSIBLE: XBraid cannot weight the coarse correction by {}.",
            lossless(method.correction_weight)
        ));
    }
    lines.push("// XBraid takes its residual on the way down, and tests it only once that cycle is over.".into());
    lines.push("// So it runs one cycle more than is needed, and counts it. The speed-up of the xbraid".into());
    lines.push("// schedule includes that cycle.".into());
    lines.join("\n") + "\n"
}
