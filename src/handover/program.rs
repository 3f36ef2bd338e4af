//! One C file that runs a study with XBraid.

use super::source::{DataFile, Stencil, string};
use super::{pymgrit::left_out, xbraid::braced};
use crate::equation::{ode::Ode, tape::Tape};
use crate::input::equation::term::Builtin;
use crate::mgrit::method::{Method, Shape};
use crate::mgrit::simulate::{Guess, Plan};
use crate::numeric::sparse::Sparse;
use crate::problem::{Operator, aliases::NestedMeshes};
use crate::scheme::Scheme;

/// More entries or operations than these are not written out: a compiler would take minutes.
const MOST_WRITTEN: usize = 200_000;

/// The problem of the program.
pub enum ProgramProblem<'a> {
    Equation(&'a Ode),
    Stencil(NestedMeshes),
    /// Its entries are written out.
    Entries(&'a Operator),
    /// With the factor that makes L of what the files hold.
    Files(&'a [DataFile], f64),
}

impl ProgramProblem<'_> {
    fn is_split(&self) -> bool {
        match self {
            Self::Equation(ode) => ode.parts.is_some(),
            Self::Stencil(meshes) => meshes.is_split,
            Self::Entries(operator) => operator.explicit.is_some(),
            Self::Files(files, _) => files.iter().any(|file| file.role == "explicit"),
        }
    }

    /// None if it is too large to write out.
    fn code(&self) -> Option<String> {
        let matrices = match self {
            Self::Equation(ode) => return of_equation(ode),
            Self::Stencil(meshes) => of_stencil(*meshes),
            Self::Entries(operator) => of_entries(operator)?,
            Self::Files(files, sign) => of_files(files, *sign),
        };
        Some(include_str!("program_linear.c").replacen("// MATRICES\n", &matrices, 1))
    }
}

fn of_stencil(meshes: NestedMeshes) -> String {
    let Stencil { diffusion, advection, boundary } = Stencil::of(meshes);
    format!(
        "enum {{ CELLS = {}, DIMENSIONS = {}, IS_SPLIT = {} }};\nstatic const char *const BOUNDARY = \"{boundary}\";\nstatic const double DIFFUSION = {diffusion:?}, ADVECTION[] = {};\n\n{}",
        meshes.mesh.cells,
        meshes.dimensions(),
        u8::from(meshes.is_split),
        braced(&advection),
        include_str!("program_stencil.c")
    )
}

/// A file of another format is expected beside it as Matrix Market.
fn of_files(files: &[DataFile], sign: f64) -> String {
    let line = |role: &str| {
        let path = files.iter().find(|file| file.role == role).map(|file| {
            let is_market = [".mtx", ".mm"].iter().any(|ending| file.path.ends_with(ending));
            if is_market { file.path.clone() } else { format!("{role}.mtx") }
        });
        format!(
            "static const char *const {}_FILE = {};\n",
            role.to_uppercase().replace('-', "_"),
            string(&path.unwrap_or_default())
        )
    };
    let lines = ["spectrum", "mass", "explicit", "coarse-spectrum", "prolongation", "restriction"].map(line).concat();
    format!(
        "{lines}// As in the study: 1 for K, and -1 for a Jacobian.\nstatic const double SIGN = {sign:?};\n\n{}",
        include_str!("program_files.c")
    )
}

fn of_entries(operator: &Operator) -> Option<String> {
    let coarse = operator.on_coarse_levels();
    let matrices = [
        ("stiffness[0]", Some(&operator.stiffness)),
        ("mass", operator.mass.as_ref()),
        ("explicit_stiffness[0]", operator.explicit.as_ref()),
        ("stiffness[1]", operator.coarse.as_ref().map(|_| &coarse.stiffness)),
    ];
    (operator.stiffness.entries().count() <= MOST_WRITTEN).then_some(())?;
    let written = |(name, matrix): (&str, Option<&Sparse>)| {
        let entries: Vec<_> = matrix?.entries().map(|(i, j, value)| format!("{{{i}, {j}, {value:?}}}")).collect();
        let lines: Vec<_> = entries.chunks(4).map(|line| line.join(", ")).collect();
        let (size, count) = (matrix?.size(), entries.len());
        Some(format!(
            "  {{\n    static Entry all[{count} + 1] = {{\n      {}}};\n    {name} = (Matrix){{{size}, {size}, {count}, {count}, all}};\n  }}\n",
            lines.join(",\n      ")
        ))
    };
    Some(format!(
        "static void built_in_set_up(const char *path) {{\n{}  if (!stiffness[1].rows) stiffness[1] = stiffness[0];\n  explicit_stiffness[1] = explicit_stiffness[0];\n}}\n",
        matrices.into_iter().filter_map(written).collect::<String>()
    ))
}

fn call(function: Builtin, a: &str, b: &str) -> String {
    use Builtin::*;
    match function {
        Sech => format!("1 / cosh({a})"),
        Abs => format!("fabs({a})"),
        Sign => format!("({a} > 0) - ({a} < 0)"),
        Heaviside => format!("0.5 + 0.5 * (({a} > 0) - ({a} < 0))"),
        Min => format!("fmin({a}, {b})"),
        Max => format!("fmax({a}, {b})"),
        Atan2 | Pow => format!("{function:?}({a}, {b})").to_lowercase(),
        _ => format!("{function:?}({a})").to_lowercase(),
    }
}

fn function(name: &str, tape: &Tape) -> String {
    let body: String = tape.statements(call).iter().map(|statement| format!("  {statement};\n")).collect();
    format!(
        "static void {name}(double t, const double *u, double *f) {{\n  static double r[{}];\n{body}}}\n\n",
        tape.registers()
    )
}

fn of_equation(ode: &Ode) -> Option<String> {
    (ode.whole.linearised.work() <= MOST_WRITTEN as f64).then_some(())?;
    let (implicit, explicit) = ode.parts.as_ref().map_or((&ode.whole, None), |parts| (&parts.0, Some(&parts.1)));
    let positions =
        |entries: &[(usize, usize)]| entries.iter().map(|(i, j)| format!("{{{i}, {j}}}, ")).collect::<String>();
    let mut code =
        format!("enum {{ SIZE = {} }};\nstatic const double FIRST_STATE[] = {};\n\n", ode.size(), braced(&ode.initial));
    code += "// Your equation on its mesh. A linearised function gives f, and then the entries of the Jacobian at these positions.\n";
    for (name, side) in [("whole", &ode.whole)].into_iter().chain(explicit.map(|_| ("implicit", implicit))) {
        code += &format!("static const int {name}_positions[][2] = {{{}{{-1, -1}}}};\n\n", positions(&side.entries));
        code += &(function(&format!("{name}_rate"), &side.plain)
            + &function(&format!("{name}_linearised"), &side.linearised));
    }
    code += &explicit.map_or_else(
        || {
            [
                "implicit_rate whole_rate",
                "explicit_rate whole_rate",
                "implicit_linearised whole_linearised",
                "implicit_positions whole_positions",
            ]
            .map(|names| format!("#define {names}\n"))
            .concat()
                + "\n"
        },
        |tape| function("explicit_rate", tape),
    );
    Some(code + include_str!("program_equation.c"))
}

fn scheme(name: &str, scheme: &Scheme, is_split: bool) -> Option<String> {
    let stepped = scheme.runge_kutta(is_split)?;
    let halves = [Some(&stepped.implicit), stepped.explicit.as_ref()].map(|half| match half {
        Some(half) => format!("(const double[]){},\n  (const double[]){}", braced(&half.a.concat()), braced(&half.b)),
        None => "NULL, NULL".into(),
    });
    Some(format!("static const Scheme {name} = {{\n  {},\n  {}}};", stepped.stages(), halves.join(",\n  ")))
}

fn whole_numbers(values: impl Iterator<Item = usize>) -> String {
    format!("{{{}}}", values.map(|value| value.to_string()).collect::<Vec<_>>().join(", "))
}

/// `time` is the first time and h. None for steps without a tableau, and for a problem that is too large to write out.
pub fn program(
    method: &Method,
    problem: &ProgramProblem<'_>,
    time: [f64; 2],
    plan: Plan,
    link: &str,
) -> Option<String> {
    let (is_split, depth) = (problem.is_split(), method.factors.len());
    let (mixed, mixed_steps) = method.mixed.as_ref().map_or((&method.fine, 0), |(other, count)| (other, *count));
    let is_linear = !matches!(problem, ProgramProblem::Equation(_));
    let window = if is_linear { plan.windows(method.k()).next()?.1 } else { method.steps_at_once(plan.steps) };
    let has_one_operator =
        method.space.is_none() && matches!(problem, ProgramProblem::Equation(_) | ProgramProblem::Stencil(_));
    let (guess, seed) = match plan.guess {
        Guess::Random(seed) => ("RANDOM", seed),
        Guess::Zero => ("ZERO", 0),
        Guess::Coarse => ("BY_COARSE_STEPS", 0),
    };
    let mut lines = vec![format!("// The study: {link}")];
    lines.extend(
        left_out(&Method { thetas: vec![1.0], ..method.clone() })
            .iter()
            .map(|note| format!("// NOTE: {}", note.replace("PyMGRIT", "XBraid"))),
    );
    lines.extend([
        scheme("FINE", &method.fine, is_split)?,
        scheme("COARSE", &method.coarse, is_split)?,
        scheme("MIXED", mixed, is_split)?,
        format!("enum {{ MIXED_STEPS = {mixed_steps} }};  // of every k fine steps use MIXED"),
        format!("static const double START = {:?}, DT = {:?}, TOLERANCE = {:e};", time[0], time[1], plan.tolerance),
        format!("enum {{ STEPS = {}, WINDOW = {window}, MAX_ITERATIONS = {} }};", plan.all_steps, plan.max_iterations),
        format!(
            "enum {{ LEVELS = {}, COARSE_STEPS = {}, IS_F_CYCLE = {} }};",
            depth + 1,
            method.coarse_steps,
            u8::from(method.shape == Shape::F)
        ),
        format!("static const int FACTORS[] = {};", whole_numbers(method.factors.iter().copied())),
        format!(
            "static const int SWEEPS[] = {};  // 0 is F-relaxation, and 1 is FCF",
            whole_numbers((0..depth).map(|level| method.sweeps_on(level)))
        ),
        format!("static const double C_WEIGHT = {:?}, THETAS[] = {};", method.c_weight, braced(&method.thetas)),
        format!(
            "static const int MESHES[] = {};  // which operator each level has",
            whole_numbers((0..=depth).map(|level| if has_one_operator { 0 } else { method.mesh_of(level) }))
        ),
        format!(
            "enum {{ HAS_MESHES = {}, IS_MGRIT_FORM = {}, IS_LINEAR = {} }};",
            u8::from(method.space.is_some()),
            u8::from(method.corrects_on_coarse_mesh()),
            u8::from(is_linear)
        ),
        "// A random guess has the size 1. For a solution of another size, take one of the others.".into(),
        format!("enum {{ RANDOM, ZERO, BY_COARSE_STEPS, GUESS = {guess} }};\nstatic const uint64_t SEED = {seed}u;"),
    ]);
    let whole = include_str!("program.c").replacen("// DRIVER\n", include_str!("program_driver.c"), 1);
    Some(whole.replacen("// PROBLEM\n", &problem.code()?, 1).replacen("// SETTINGS", &lines.join("\n"), 1))
}
