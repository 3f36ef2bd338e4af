//! The XBraid calls for a method. Signatures and defaults are those of XBraid's `braid.h` and `braid.c`.

use crate::mgrit::method::{Method, Shape};
use crate::mgrit::simulate::Plan;
use crate::numeric::format::lossless;

/// `names` are those of the fine and the coarse scheme.
pub fn calls(method: &Method, names: [&str; 2], h: f64, plan: Plan, link: &str) -> String {
    let mut lines = vec![
        format!("// The study: {link}"),
        format!(
            "// After braid_Init with tstart = 0, tstop = {} and ntime = {}:",
            lossless(h * plan.steps as f64),
            plan.steps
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
        format!("braid_SetRelTol(core, {:e});", plan.tolerance),
        format!("braid_SetMaxIter(core, {});", plan.max_iterations),
    ]);
    if method.shape == Shape::F && method.factors.len() > 1 {
        lines.push("braid_SetFMG(core);  // F-cycles".into());
    }
    lines.extend([
        String::new(),
        "// XBraid has no setting for the schemes. In your Step function, call".into(),
        format!("// braid_StepStatusGetLevel(status, &level), and use {} on level 0", names[0]),
        format!("// and {} on the others.", names[1]),
    ]);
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
    lines.push("// XBraid measures its residual after relaxation, on the way down, so its printed".into());
    lines.push("// norms are not the simulator's, and it may count one iteration more.".into());
    lines.join("\n") + "\n"
}
