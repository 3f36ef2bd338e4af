//! The fields of a study. This one table gives the command line its flags, links their keys and the
//! page its defaults. A link leaves defaults out, so a new default needs a new version in `version.rs`.

use crate::error::{Error, Result, quoted};
use serde::{Serialize, Serializer};

/// The value of a selector such as `fine` that stands for its text, `fine-text`.
pub const PASTED: &str = "pasted";

/// The value of `k` and of `focus` that leaves the choice to the forecast. The page starts with both.
pub const BEST: &str = "best";

/// The defaults that are others in a study of an equation. Its text has the time, and only a good guess makes it converge.
pub const EQUATION_DEFAULTS: [(Key, &str); 2] = [(Key::Dt, ""), (Key::Initial, "coarse")];

/// The page has its own labels, and a first download to keep small.
const HAS_HELP: bool = !cfg!(all(feature = "web", target_arch = "wasm32"));

/// The heading that a field is listed under.
#[derive(Clone, Copy, Debug)]
enum FieldGroup {
    Schemes,
    Iteration,
    Problem,
    Time,
    Variants,
    CoarseGrid,
    Bounds,
    Simulation,
    Costs,
    Design,
    Display,
}

/// What a caller who has more than text can give a field.
#[derive(Clone, Copy, Debug)]
pub enum FieldKind {
    Scheme,
    /// Eigenvalues or a matrix.
    Data,
    Equation,
    Number,
    Whole,
    /// Alternatives, parted by commas.
    List,
    /// A whole number, or one for each level, parted by x.
    Factors,
    Text,
}

/// One input of a [`Study`](crate::Study).
#[derive(Debug)]
pub struct Field {
    id: Key,
    key: &'static str,
    group: FieldGroup,
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub(crate) kind: FieldKind,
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

    /// The heading to list it under, such as `Problem`.
    pub fn heading(&self) -> &'static str {
        match self.group {
            FieldGroup::Schemes => "Schemes",
            FieldGroup::Iteration => "Iteration",
            FieldGroup::Problem => "Problem",
            FieldGroup::Time => "Time and tolerance",
            FieldGroup::Variants => "Variants",
            FieldGroup::CoarseGrid => "Coarse grid",
            FieldGroup::Bounds => "Further results",
            FieldGroup::Simulation => "Simulation",
            FieldGroup::Costs => "Processors and costs",
            FieldGroup::Design => "Designed scheme",
            FieldGroup::Display => "Views and examples",
        }
    }

    /// One line on what it means.
    pub fn help(&self) -> &'static str {
        self.help
    }
}

/// Declares `Key` and `FIELDS` from one list, so that the two cannot differ.
macro_rules! fields {
    ($($variant:ident $key:literal $group:ident $kind:ident $default:literal $help:literal)*) => {
        /// A field, as the code names it. Unlike a string, a mistyped one does not compile.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Key { $($variant),* }

        const FIELDS: &[Field] = &[$(Field { id: Key::$variant, key: $key, group: FieldGroup::$group, kind: FieldKind::$kind, default: $default, help: if HAS_HELP { $help } else { "" } }),*];
    };
}

fields! {
    Fine "fine" Schemes Scheme "sdirk22" "The fine scheme: a catalogue name (tr-bdf2:0.5 sets a parameter), exact, a file, or -"
    FineText "fine-text" Schemes Text "" "The fine scheme as text"
    FineWeights "fine-weights" Schemes Text "main" "Its row of weights: main or embedded"
    Coarse "coarse" Schemes Scheme "same" "The coarse scheme, given like the fine one"
    CoarseText "coarse-text" Schemes Text "" "The coarse scheme as text"
    CoarseWeights "coarse-weights" Schemes Text "main" "Its row of weights: main or embedded"
    Method "method" Iteration Text "mgrit" "The iteration: mgrit, which has Parareal in it, or paradiag"
    Alpha "alpha" Iteration Number "1e-4" "ParaDiag's α, which couples the end of a window to its start"
    K "k" Iteration List "2,4,8,16" "Coarsening factors: alternatives 2,4,8, a range 2..16, one hierarchy 4x2x2, or best, which adds the fastest k to the default ones"
    Levels "levels" Iteration Factors "" "The number of levels, or all: the last factor of each k is repeated"
    Relax "relax" Iteration List "F,FCF" "Relaxations: F, FCF, FCFCF, …"
    CoarseRelax "coarse-relax" Iteration Text "same" "The relaxation of the levels below the first, where there are three or more"
    Spectrum "spectrum" Problem Data "real" "real, imag, real:LO:HI, imag:LO:HI, point:RE:IM, a model problem, a file, or -"
    SpectrumText "spectrum-text" Problem Text "" "Eigenvalues or a matrix as text"
    Equation "equation" Problem Equation "none" "An equation in place of the spectrum: a name such as lorenz or burgers, a file, or -"
    EquationText "equation-text" Problem Text "" "The equation as text"
    Mass "mass" Problem Data "none" "A file with the mass matrix"
    MassText "mass-text" Problem Text "" "The mass matrix as text"
    Variable "variable" Problem Text "" "Which variable to take of a file that holds several: K, or K,mass:M"
    Sign "sign" Problem Text "auto" "What the data is: L of u' + Lu = f, J of u' = Ju, or auto"
    Dx "dx" Problem Number "1/64" "The mesh width of a model problem"
    Diffusivity "diffusivity" Problem Number "1" "The diffusion coefficient of a model problem"
    Speed "speed" Problem Number "1" "The advection or wave speed of a model problem"
    Dt "dt" Time Number "1" "The fine time step h"
    Steps "steps" Time Whole "" "The number of fine steps. Without it, bound holds for any number, and the others take 4096"
    FinalTime "t-final" Time Number "" "The final time T. Any two of T, --dt and --steps give the third"
    Tol "tol" Time Number "1e-8" "The tolerance, relative to the first residual"
    Cycle "cycle" Iteration Text "V" "The multilevel cycle: V or F"
    CWeight "c-weight" Variants Number "1" "The weight of the C-relaxation"
    CorrectionWeight "correction-weight" Variants Number "1" "The weight of the coarse correction"
    Theta "theta" Variants List "1" "θ-Parareal's weights on the coarse step, used in turn: 1,0.25"
    MixedSteps "mixed-steps" Variants Whole "0" "How many of every k fine steps use the scheme of --mixed"
    Mixed "mixed" Variants Scheme "sdirk22" "The scheme of those steps, given like the fine one"
    MixedText "mixed-text" Variants Text "" "That scheme as text"
    CoarseSteps "coarse-steps" CoarseGrid Whole "1" "The steps of the coarse scheme that make one coarse step"
    Window "window" Iteration Whole "" "The fine steps that are solved at once. Without it, all of them"
    Explicit "explicit" Problem Data "auto" "The part of L that an IMEX pair steps explicitly: an interval, a point, a file, model (the advection of advection-diffusion), none, or auto"
    ExplicitText "explicit-text" Problem Text "" "Its eigenvalues or matrix as text"
    CoarseSpectrum "coarse-spectrum" CoarseGrid Data "same" "A file with the coarse levels' operator: eigenvalues, paired in order, or a matrix"
    CoarseSpectrumText "coarse-spectrum-text" CoarseGrid Text "" "That operator as text"
    SpaceCoarsening "space-coarsening" CoarseGrid Factors "1" "For a finite-difference model problem, 2 where a coarsening of k doubles the mesh width too: 1x2x2. The last is repeated"
    SpaceCorrection "space-correction" CoarseGrid Text "mgrit" "How a coarser mesh enters the correction: mgrit or parareal"
    Prolongation "prolongation" CoarseGrid Data "none" "A file with P, from the mesh of the coarse matrix to the fine one"
    ProlongationText "prolongation-text" CoarseGrid Text "" "P as text"
    Restriction "restriction" CoarseGrid Data "none" "A file with R. Without it, R is the transpose of P with rows that sum to 1"
    RestrictionText "restriction-text" CoarseGrid Text "" "R as text"
    FinePropagator "fine-propagator" CoarseGrid Data "none" "A file with one fine step, in place of schemes and spectrum: a factor for each mode, or a matrix"
    FinePropagatorText "fine-propagator-text" CoarseGrid Text "" "That step as text"
    CoarsePropagator "coarse-propagator" CoarseGrid Data "none" "A file with one coarse step, which spans k fine ones"
    CoarsePropagatorText "coarse-propagator-text" CoarseGrid Text "" "That step as text"
    Compare "compare" Bounds Text "" "Pinned pairs: fine:sdirk33;coarse:backward-euler, several parted by !"
    Cycles "cycles" Bounds Whole "1" "With --steps, also give the exact norm of this many cycles"
    Require "require" Bounds Number "" "Exit with status 1 if a factor is above this"
    Focus "focus" Iteration Text "" "The k and relaxation to simulate, map and export, as 4:FCF, or best for the fastest. Without it, the first"
    Initial "initial" Simulation Text "random" "The initial guess: random, zero, or coarse (by coarse steps from u(0), as Parareal codes start), which is an equation's default"
    Seed "seed" Simulation Whole "1" "The seed of the random guess"
    MaxIterations "max-iterations" Simulation Whole "100" "The most cycles to run or to consider"
    Stepper "stepper" Simulation Text "auto" "Step by modes, or in physical space: modes, physical, or auto (physical for a matrix that is not normal)"
    Modes "modes" Simulation Whole "" "The most modes to simulate. Without it, 64 of an interval, and of a list all that fit in memory"
    Processors "processors" Costs Whole "256" "The processors available for the time direction"
    FineCost "fine-cost" Costs Number "" "The measured cost of a fine step, in any unit"
    CoarseCost "coarse-cost" Costs Number "" "The measured cost of a step of the study's coarse scheme, in that unit"
    CommCost "comm-cost" Costs Number "0" "The cost of one message, in that unit, or else in linear solves"
    Schedule "schedule" Costs Text "xbraid" "How the code arranges a cycle: xbraid, pipelined or blocking"
    Only "only" Costs List "" "Filters on the ranking: two-level, own (your coarse scheme), F"
    Solves "solves" Design Whole "2" "The linear solves that a designed coarse step may take: 1, 2 or 3"
    Poles "poles" Design Text "repeated" "Its poles: repeated (an SDIRK, one factorisation) or any"
    Show "show" Display List "" "Extras: eigenvalues, finite, linear, levels, design"
    Nc "nc" Display List "16,64,256" "The numbers of coarse steps for the curves of the finite bounds"
    Watch "watch" Display Text "" "What the picture of the iteration shows: |hξ|, RE:IM, or x:0.5 for a point in space. Without it, the worst mode"
    Zoom "zoom" Display Text "" "The windows of the charts: curves:X0:X1:Y0:Y1, or map:…, several parted by ;"
    View "view" Display Text "convergence" "The view that a link opens in"
    Example "example" Display Text "" "An example, such as waves, or a table or figure of the paper, such as table-2"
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
