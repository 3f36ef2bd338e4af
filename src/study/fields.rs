//! The fields of a study. This one table gives the command line its flags, links their keys and the
//! page its defaults. A link leaves defaults out, so those of a released version can never change.

/// The value of a selector such as `fine` that stands for its text, `fine-text`.
pub const PASTED: &str = "pasted";

/// One input of a [`Study`](crate::Study).
#[derive(Debug)]
pub struct Field {
    key: &'static str,
    default: &'static str,
    help: &'static str,
}

impl Field {
    /// Every field.
    pub fn all() -> &'static [Self] {
        FIELDS
    }

    /// Its name in a link, and its flag on the command line.
    pub fn key(&self) -> &'static str {
        self.key
    }

    /// Empty where the field is optional.
    pub fn default_value(&self) -> &'static str {
        self.default
    }

    /// One line on what it means.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// For a pasted text, the field that selects it.
    pub(crate) fn selector(&self) -> Option<&'static str> {
        self.key.strip_suffix("-text")
    }
}

const fn field(key: &'static str, default: &'static str, help: &'static str) -> Field {
    Field { key, default, help }
}

#[rustfmt::skip]
const FIELDS: &[Field] = &[
    field("fine", "sdirk22", "The fine scheme: a catalogue name (tr-bdf2:0.5 sets a parameter), exact, a file, or -"),
    field("fine-text", "", "The fine scheme as text"),
    field("fine-weights", "main", "Its row of weights: main or embedded"),
    field("coarse", "same", "The coarse scheme, given like the fine one"),
    field("coarse-text", "", "The coarse scheme as text"),
    field("coarse-weights", "main", "Its row of weights: main or embedded"),
    field("k", "2,4,8,16", "Coarsening factors: alternatives 2,4,8, a range 2..16, or one hierarchy 4x2x2"),
    field("relax", "F,FCF", "Relaxations: F, FCF, FCFCF, …"),
    field("spectrum", "real", "real, imag, real:LO:HI, imag:LO:HI, point:RE:IM, a model problem, a file, or -"),
    field("spectrum-text", "", "Eigenvalues or a matrix as text"),
    field("mass", "none", "A file with the mass matrix"),
    field("mass-text", "", "The mass matrix as text"),
    field("sign", "auto", "What the data is: L of u' + Lu = f, J of u' = Ju, or auto"),
    field("dx", "1/64", "The mesh width of a model problem"),
    field("diffusivity", "1", "The diffusion coefficient of a model problem"),
    field("speed", "1", "The advection or wave speed of a model problem"),
    field("dt", "1", "The fine time step h"),
    field("steps", "", "The number of fine steps. Without it, bound holds for any number, and the others take 4096"),
    field("tol", "1e-8", "The tolerance, relative to the first residual"),
    field("cycle", "V", "The multilevel cycle: V or F"),
    field("c-weight", "1", "The weight of the C-relaxation"),
    field("correction-weight", "1", "The weight of the coarse correction"),
    field("theta", "1", "θ-Parareal's weights on the coarse step, used in turn: 1,0.25"),
    field("mixed-steps", "0", "How many of every k fine steps use the scheme of --mixed"),
    field("mixed", "sdirk22", "The scheme of those steps, given like the fine one"),
    field("mixed-text", "", "That scheme as text"),
    field("compare", "", "Pinned pairs: fine:sdirk33;coarse:backward-euler, several parted by !"),
    field("cycles", "1", "With --steps, also give the exact norm of this many cycles"),
    field("require", "", "Exit with status 1 if a factor is above this"),
    field("focus", "", "The k and relaxation to simulate, map and export, as 4:FCF. Without it, the first"),
    field("initial", "random", "The initial guess: random or zero"),
    field("seed", "1", "The seed of the random guess"),
    field("max-iterations", "100", "The most cycles to run or to consider"),
    field("stepper", "modes", "Step by modes, or in physical space: modes or physical"),
    field("modes", "", "The most modes to simulate. Without it, 64 of an interval and all of a list"),
    field("processors", "256", "The processors available for the time direction"),
    field("fine-cost", "", "The measured cost of a fine step, in any unit"),
    field("coarse-cost", "", "The measured cost of a step of the study's coarse scheme, in that unit"),
    field("comm-cost", "0", "The cost of one message, in that unit, or else in linear solves"),
    field("schedule", "pipelined", "How the coarsest solve is run: pipelined or blocking"),
    field("show", "", "Extras: eigenvalues, finite, linear, levels"),
    field("nc", "16,64,256", "The numbers of coarse steps for the curves of the finite bounds"),
    field("view", "convergence", "The view that a link opens in"),
    field("example", "", "A table or figure of the paper, by its label, such as tab:imp"),
];
