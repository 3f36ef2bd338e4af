//! The fields of a study. This one table gives the command line its flags, links their keys and the
//! page its defaults. A link leaves defaults out, so a new default needs a new version in `version.rs`.

use crate::error::{Error, Result, quoted};
use serde::{Serialize, Serializer};

/// The value of a selector such as `fine` that stands for its text, `fine-text`.
pub const PASTED: &str = "pasted";

/// The defaults that are others in a study of an equation. Its text has the time, and only a good guess makes it converge.
pub const EQUATION_DEFAULTS: [(Key, &str); 2] = [(Key::Dt, ""), (Key::Initial, "coarse")];

/// The page has its own labels, and a first download to keep small.
const HAS_HELP: bool = !cfg!(all(feature = "web", target_arch = "wasm32"));

/// One input of a [`Study`](crate::Study).
#[derive(Debug)]
pub struct Field {
    id: Key,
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

    pub(crate) fn id(&self) -> Key {
        self.id
    }

    /// Empty where the field is optional.
    pub fn default_value(&self) -> &'static str {
        self.default
    }

    /// One line on what it means.
    pub fn help(&self) -> &'static str {
        self.help
    }
}

/// Declares `Key` and `FIELDS` from one list, so that the two cannot differ.
macro_rules! fields {
    ($($variant:ident $key:literal $default:literal $help:literal)*) => {
        /// A field, as the code names it. Unlike a string, a mistyped one does not compile.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Key { $($variant),* }

        const FIELDS: &[Field] = &[$(Field { id: Key::$variant, key: $key, default: $default, help: if HAS_HELP { $help } else { "" } }),*];
    };
}

fields! {
    Fine "fine" "sdirk22" "The fine scheme: a catalogue name (tr-bdf2:0.5 sets a parameter), exact, a file, or -"
    FineText "fine-text" "" "The fine scheme as text"
    FineWeights "fine-weights" "main" "Its row of weights: main or embedded"
    Coarse "coarse" "same" "The coarse scheme, given like the fine one"
    CoarseText "coarse-text" "" "The coarse scheme as text"
    CoarseWeights "coarse-weights" "main" "Its row of weights: main or embedded"
    Method "method" "mgrit" "The iteration: mgrit, which has Parareal in it, or paradiag"
    Alpha "alpha" "1e-4" "ParaDiag's α, which couples the end of a window to its start"
    K "k" "2,4,8,16" "Coarsening factors: alternatives 2,4,8, a range 2..16, or one hierarchy 4x2x2"
    Levels "levels" "" "The number of levels, or all: the last factor of each k is repeated"
    Relax "relax" "F,FCF" "Relaxations: F, FCF, FCFCF, …"
    CoarseRelax "coarse-relax" "same" "The relaxation of the levels below the first, where there are three or more"
    Spectrum "spectrum" "real" "real, imag, real:LO:HI, imag:LO:HI, point:RE:IM, a model problem, a file, or -"
    SpectrumText "spectrum-text" "" "Eigenvalues or a matrix as text"
    Equation "equation" "none" "An equation in place of the spectrum: a name such as lorenz or burgers, a file, or -"
    EquationText "equation-text" "" "The equation as text"
    Mass "mass" "none" "A file with the mass matrix"
    MassText "mass-text" "" "The mass matrix as text"
    Variable "variable" "" "Which variable to take of a file that holds several: K, or K,mass:M"
    Sign "sign" "auto" "What the data is: L of u' + Lu = f, J of u' = Ju, or auto"
    Dx "dx" "1/64" "The mesh width of a model problem"
    Diffusivity "diffusivity" "1" "The diffusion coefficient of a model problem"
    Speed "speed" "1" "The advection or wave speed of a model problem"
    Dt "dt" "1" "The fine time step h"
    Steps "steps" "" "The number of fine steps. Without it, bound holds for any number, and the others take 4096"
    FinalTime "t-final" "" "The final time T. Any two of T, --dt and --steps give the third"
    Tol "tol" "1e-8" "The tolerance, relative to the first residual"
    Cycle "cycle" "V" "The multilevel cycle: V or F"
    CWeight "c-weight" "1" "The weight of the C-relaxation"
    CorrectionWeight "correction-weight" "1" "The weight of the coarse correction"
    Theta "theta" "1" "θ-Parareal's weights on the coarse step, used in turn: 1,0.25"
    MixedSteps "mixed-steps" "0" "How many of every k fine steps use the scheme of --mixed"
    Mixed "mixed" "sdirk22" "The scheme of those steps, given like the fine one"
    MixedText "mixed-text" "" "That scheme as text"
    CoarseSteps "coarse-steps" "1" "The steps of the coarse scheme that make one coarse step"
    Window "window" "" "The fine steps that are solved at once. Without it, all of them"
    Explicit "explicit" "auto" "The part of L that an IMEX pair steps explicitly: an interval, a point, a file, model (the advection of advection-diffusion), none, or auto"
    ExplicitText "explicit-text" "" "Its eigenvalues or matrix as text"
    CoarseSpectrum "coarse-spectrum" "same" "A file with the coarse levels' operator: eigenvalues, paired in order, or a matrix"
    CoarseSpectrumText "coarse-spectrum-text" "" "That operator as text"
    SpaceCoarsening "space-coarsening" "1" "For a finite-difference model problem, 2 where a coarsening of k doubles the mesh width too: 1x2x2. The last is repeated"
    SpaceCorrection "space-correction" "mgrit" "How a coarser mesh enters the correction: mgrit or parareal"
    Prolongation "prolongation" "none" "A file with P, from the mesh of the coarse matrix to the fine one"
    ProlongationText "prolongation-text" "" "P as text"
    Restriction "restriction" "none" "A file with R. Without it, R is the transpose of P with rows that sum to 1"
    RestrictionText "restriction-text" "" "R as text"
    FinePropagator "fine-propagator" "none" "A file with one fine step, in place of schemes and spectrum: a factor for each mode, or a matrix"
    FinePropagatorText "fine-propagator-text" "" "That step as text"
    CoarsePropagator "coarse-propagator" "none" "A file with one coarse step, which spans k fine ones"
    CoarsePropagatorText "coarse-propagator-text" "" "That step as text"
    Compare "compare" "" "Pinned pairs: fine:sdirk33;coarse:backward-euler, several parted by !"
    Cycles "cycles" "1" "With --steps, also give the exact norm of this many cycles"
    Require "require" "" "Exit with status 1 if a factor is above this"
    Focus "focus" "" "The k and relaxation to simulate, map and export, as 4:FCF. Without it, the first"
    Initial "initial" "random" "The initial guess: random, zero, or coarse (by coarse steps from u(0), as Parareal codes start), which is an equation's default"
    Seed "seed" "1" "The seed of the random guess"
    MaxIterations "max-iterations" "100" "The most cycles to run or to consider"
    Stepper "stepper" "auto" "Step by modes, or in physical space: modes, physical, or auto (physical for a matrix that is not normal)"
    Modes "modes" "" "The most modes to simulate. Without it, 64 of an interval, and of a list all that fit in memory"
    Processors "processors" "256" "The processors available for the time direction"
    FineCost "fine-cost" "" "The measured cost of a fine step, in any unit"
    CoarseCost "coarse-cost" "" "The measured cost of a step of the study's coarse scheme, in that unit"
    CommCost "comm-cost" "0" "The cost of one message, in that unit, or else in linear solves"
    Schedule "schedule" "xbraid" "How the code arranges a cycle: xbraid, pipelined or blocking"
    Only "only" "" "Filters on the ranking: two-level, own (your coarse scheme), F"
    Solves "solves" "2" "The linear solves that a designed coarse step may take: 1, 2 or 3"
    Poles "poles" "repeated" "Its poles: repeated (an SDIRK, one factorisation) or any"
    Show "show" "" "Extras: eigenvalues, finite, linear, levels, design"
    Nc "nc" "16,64,256" "The numbers of coarse steps for the curves of the finite bounds"
    Watch "watch" "" "What the picture of the iteration shows: |hξ|, RE:IM, or x:0.5 for a point in space. Without it, the worst mode"
    Zoom "zoom" "" "The windows of the charts: curves:X0:X1:Y0:Y1, or map:…, several parted by ;"
    View "view" "convergence" "The view that a link opens in"
    Example "example" "" "An example, such as waves, or a table or figure of the paper, such as table-2"
}

impl Key {
    /// The key of a name that came from a link, a file or a caller.
    pub fn named(name: &str) -> Result<Self> {
        let field = FIELDS.iter().find(|field| field.key == name);
        field.map(|field| field.id).ok_or_else(|| Error::new(format!("there is no setting named {}", quoted(name))))
    }

    pub fn name(self) -> &'static str {
        FIELDS[self as usize].key
    }

    pub fn default_value(self) -> &'static str {
        FIELDS[self as usize].default
    }

    /// For a pasted text such as `fine-text`, the field that selects it: `fine`.
    pub fn selector(self) -> Option<Self> {
        Self::named(self.name().strip_suffix("-text")?).ok()
    }

    /// For a field such as `fine`, the one that holds its pasted text: `fine-text`.
    pub fn pasted_text(self) -> Option<Self> {
        FIELDS.iter().find(|field| field.key.strip_suffix("-text") == Some(self.name())).map(|field| field.id)
    }

    /// An error that is shown beside this field.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::of(self.name(), message)
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
