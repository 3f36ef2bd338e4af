//! A problem with more than one operator: an explicit part, or another operator or mesh on the coarse level.

use super::data::model_operator;
use super::data::unused_mass;
use super::model::{SelectedModel, selected};
use super::parts::{MatrixParts, Part, has_file};
use super::sign::SignReading;
use super::warning::Warning;
use crate::error::{Error, Result};
use crate::input::spectrum::{Remarks, Wanted};
use crate::numeric::Complex;
use crate::numeric::format::{capitalised, counted};
use crate::problem::blocks::{BlockSet, Blocks, SplitMode};
use crate::problem::dynamics::{Dynamics, Makeup};
use crate::problem::models::{Model, stored_star};
use crate::problem::reals_per_unknown;
use crate::problem::spectrum::{ALGEBRAIC, Spectrum, remove_dust};
use crate::problem::system::{System, WholeMatrix};
use crate::problem::{
    Operator, aliases::NestedMeshes, aliases::WIDEST_BLOCK, balance::balanced, eigen, mass::classified,
    range::numerical_range,
};
use crate::study::Study;
use crate::study::fields::{Key, PASTED};

/// The fields that make a problem composite.
pub const KEYS: [Key; 13] = [
    Key::Explicit,
    Key::ExplicitText,
    Key::CoarseSpectrum,
    Key::CoarseSpectrumText,
    Key::SpaceCoarsening,
    Key::Prolongation,
    Key::ProlongationText,
    Key::Restriction,
    Key::RestrictionText,
    Key::FinePropagator,
    Key::FinePropagatorText,
    Key::CoarsePropagator,
    Key::CoarsePropagatorText,
];
/// The value of `explicit` that makes advection-diffusion split itself.
pub const BY_THE_MODEL: &str = "model";
/// Eigenvalues are only shown, so they are computed where that is quick.
const SHOWN_EIGENVALUES: usize = 600;
const MAX_UNKNOWNS: usize = 300_000;

/// Such a problem with h = 1. It is kept apart from the step size because it is slow to get.
#[derive(Debug)]
pub struct Composite {
    pub system: System,
    pub label: String,
    pub remarks: Remarks,
    /// None unless a part came from a file.
    pub sign: Option<SignReading>,
    /// The warning that a file's mass matrix was left in it.
    pub unused_mass: Option<Warning>,
    /// The coarse unknowns over the fine ones, where there is a coarser mesh.
    pub coarse_share: Option<f64>,
    /// The model problem, if that is all there is to it.
    pub model: Option<NestedMeshes>,
}

pub(super) fn has_explicit_part(study: &Study) -> Result<bool> {
    match study.text(Key::Explicit) {
        "auto" | "none" => Ok(false),
        PASTED => has_file(study, Key::Explicit),
        _ => Ok(true),
    }
}

fn has_coarser_model(study: &Study) -> Result<bool> {
    Ok(study.mesh_factors()?.contains(&2))
}

/// The first of the fields about a second operator that the study uses.
fn first_used(study: &Study, among: &[Key]) -> Result<Option<Key>> {
    let is_used = |key: Key| match key {
        Key::Explicit => has_explicit_part(study),
        Key::SpaceCoarsening => has_coarser_model(study),
        _ => has_file(study, key),
    };
    among.iter().find_map(|&key| is_used(key).map(|is_used| is_used.then_some(key)).transpose()).transpose()
}

const OPERATORS: [Key; 5] =
    [Key::Explicit, Key::CoarseSpectrum, Key::SpaceCoarsening, Key::Prolongation, Key::Restriction];

/// The first field that gives the study a second operator.
pub(super) fn second_operator(study: &Study) -> Result<Option<Key>> {
    first_used(study, &OPERATORS)
}

/// `dynamics` gets the operator once that is balanced.
pub(super) fn of_matrices(
    operator: Operator,
    is_complex: bool,
    remarks: &mut Remarks,
    dynamics: fn(Operator) -> Dynamics,
) -> Result<System> {
    if operator.size() > MAX_UNKNOWNS {
        return Err(
            Key::Spectrum.error(format!("the matrices have {} rows, and {MAX_UNKNOWNS} is the limit", operator.size()))
        );
    }
    let scaled = balanced(&operator, reals_per_unknown(is_complex)).map(|(scaled, _)| scaled);
    let note = "The unknowns differ widely in scale, so the matrices were balanced. Every norm is that of the rescaled unknowns.";
    remarks.notes.extend(scaled.is_some().then(|| note.into()));
    let operator = classified(scaled.unwrap_or(operator))?;
    let whole = operator.whole();
    let mut eigenvalues = Vec::new();
    if whole.size() <= SHOWN_EIGENVALUES {
        let found = eigen::solve(&whole, is_complex)?;
        eigenvalues = found.values;
        remove_dust(&mut eigenvalues, Some(found.finest_scale));
        eigenvalues.extend((whole.algebraic > 0).then_some(ALGEBRAIC));
    }
    Ok(System::Matrix(WholeMatrix::new(dynamics(operator), numerical_range(&whole)?, eigenvalues)))
}

fn with_unit_step(operator: Operator) -> Dynamics {
    Dynamics::of_equation(operator, 1.0)
}

/// A list that is paired in order with the problem's own, of this length.
fn paired_list(key: Key, part: &Part, sign: f64, main: &Part, length: Option<usize>) -> Result<Vec<Complex>> {
    match part.spectrum(sign)? {
        Some(Spectrum::Points(values)) if Some(values.len()) == length => Ok(values),
        _ => Err(unpaired(key, part, main)),
    }
}

pub(super) fn unpaired(key: Key, part: &Part, main: &Part) -> Error {
    let (own, other) = (part.description(), main.description());
    key.error(format!(
        "this is {own}, but the other is {other}: two lists are paired in order, and must be of one length"
    ))
}

impl Composite {
    pub fn new(study: &Study) -> Result<Self> {
        if has_coarser_model(study)? || study.text(Key::Explicit) == BY_THE_MODEL {
            return Self::of_model(study);
        }
        for (given, needed, message) in [
            (Key::Restriction, Key::Prolongation, "a restriction needs the prolongation P too"),
            (Key::Prolongation, Key::CoarseSpectrum, "a prolongation needs the matrix of the coarse mesh too"),
        ] {
            if has_file(study, given)? && !has_file(study, needed)? {
                return Err(given.error(message));
            }
        }
        Self::of_parts(study)
    }

    fn of_parts(study: &Study) -> Result<Self> {
        let mut remarks = Remarks::default();
        let needs_matrix =
            has_file(study, Key::Prolongation)? || study.text(Key::Spectrum) == PASTED && has_file(study, Key::Mass)?;
        let wanted = if needs_matrix { Wanted::Square } else { Wanted::ListOrSquare };
        let main = Part::of_field(study, Key::Spectrum, wanted, &mut remarks)?;
        let name = remarks.variable.clone();
        let left_mass = remarks
            .mass_beside
            .as_ref()
            .filter(|_| study.peek(Key::Mass) != PASTED)
            .map(|mass| unused_mass(&name, mass));
        let explicit = has_explicit_part(study)?
            .then(|| Part::of_field(study, Key::Explicit, wanted, &mut remarks))
            .transpose()?;
        let coarse = has_file(study, Key::CoarseSpectrum)?
            .then(|| Part::of_file(study, Key::CoarseSpectrum, wanted, &mut remarks))
            .transpose()?;
        let (explicit, coarse) = (explicit.as_ref(), coarse.as_ref());
        let trace: Vec<_> = [Some(&main), explicit, coarse].into_iter().flatten().flat_map(Part::trace).collect();
        let reading = (!trace.is_empty()).then(|| SignReading::new(study, &name, &trace)).transpose()?;
        let sign = reading.as_ref().map_or(1.0, |reading| reading.sign.factor());
        if explicit.is_some() && coarse.is_some() {
            remarks.notes.push(
                "On the coarse levels the coarse operator replaces the implicit part, and the explicit part stays."
                    .into(),
            );
        }
        let (system, coarse_share) = if needs_matrix
            || [Some(&main), explicit, coarse].iter().flatten().any(|part| matches!(part, Part::Matrix(_)))
        {
            let parts = MatrixParts { main: &main, explicit, coarse, coarse_key: Key::CoarseSpectrum };
            let operator = parts.operator(study, sign, &mut remarks)?;
            let share = operator.transfer().map(|_| operator.on_coarse_levels().size() as f64 / operator.size() as f64);
            (of_matrices(operator, parts.is_complex(), &mut remarks, with_unit_step)?, share)
        } else {
            let makeup = Makeup::Equation { is_split: explicit.is_some(), has_coarse_operator: coarse.is_some() };
            (System::Blocks(Blocks::new(scalar_blocks(&main, explicit, coarse, sign)?, makeup)), None)
        };
        let others = [("the explicit part", explicit), ("the coarse operator", coarse)];
        let others =
            others.into_iter().filter_map(|(role, part)| Some(format!(", with {} as {role}", part?.description())));
        let label = capitalised(&main.description()) + &others.collect::<String>();
        Ok(Self { system, label, remarks, sign: reading, unused_mass: left_mass, coarse_share, model: None })
    }

    fn of_model(study: &Study) -> Result<Self> {
        let (is_split, is_coarsened, chosen) =
            (study.text(Key::Explicit) == BY_THE_MODEL, has_coarser_model(study)?, selected(study)?);
        if is_split && chosen.as_ref().is_none_or(|chosen| chosen.model != Model::AdvectionDiffusion) {
            return Err(Key::Explicit
                .error("only advection-diffusion splits itself: give the explicit part as an interval or a file"));
        }
        let message = "this is for the finite-difference problems of diffusion and advection. For any other, give the coarse matrix and P";
        let chosen = chosen.filter(|chosen| NestedMeshes::is_possible(chosen.model));
        let SelectedModel { model, mesh, mut label, note } =
            chosen.ok_or_else(|| Key::SpaceCoarsening.error(message))?;
        let mut conflicting = vec![Key::CoarseSpectrum, Key::Prolongation, Key::Restriction];
        conflicting.extend((!is_split).then_some(Key::Explicit));
        if let Some(key) = first_used(study, &conflicting)? {
            return Err(key.error(
                "this cannot be combined with the model problem's own coarse mesh or splitting: use one or the other",
            ));
        }
        let halvings = study.mesh_factors()?.into_iter().filter(|&factor| factor == 2).count();
        if halvings > NestedMeshes::most_halvings(mesh) {
            let message = format!(
                "{} cells cannot be halved {}: each coarse mesh needs an even number of cells, at least 4, on the one above it",
                mesh.cells,
                if halvings == 1 { "once".into() } else { counted(halvings, "time") }
            );
            return Err(Key::Dx.error(message));
        }
        let (meshes, mut remarks) = (
            NestedMeshes { model, mesh, halvings, is_split },
            Remarks { notes: Vec::from_iter(note), ..Remarks::default() },
        );
        let spectrum = model.spectrum(mesh, |degree| Ok(stored_star(degree)))?;
        let makeup = Makeup::Equation { is_split, has_coarse_operator: is_coarsened };
        let system = match model {
            _ if !model.is_normal() || meshes.block_width() > WIDEST_BLOCK => of_matrices(
                model_operator(model, mesh).map(|_| meshes.operator())?,
                false,
                &mut remarks,
                with_unit_step,
            )?,
            _ if is_coarsened => System::Blocks(Blocks::new(BlockSet::Aliases(meshes), makeup).showing(spectrum)),
            _ => {
                let modes = (0..mesh.cells).map(|j| SplitMode::on_every_level(model.symbol(mesh, j)));
                System::Blocks(Blocks::new(BlockSet::List(modes.collect()), makeup))
            }
        };
        label += if is_split { ", with explicit advection" } else { "" };
        label.extend(is_coarsened.then(|| format!(", on {} meshes", halvings + 1)));
        let coarse_share = is_coarsened.then(|| meshes.coarse_share());
        Ok(Self { system, label, remarks, sign: None, unused_mass: None, coarse_share, model: Some(meshes) })
    }

    pub(super) fn of_system(system: System, label: String, remarks: Remarks) -> Self {
        Self { system, label, remarks, sign: None, unused_mass: None, coarse_share: None, model: None }
    }

    /// That of a model problem, whose blocks stand for it in the forecast.
    pub fn model_operator(&self) -> Option<Result<Operator>> {
        // The model's own operator checks the size.
        self.model.map(|meshes| model_operator(meshes.model, meshes.mesh).map(|_| meshes.operator()))
    }
}

/// Lists are paired in order, and an interval goes with every mode of the other part.
fn scalar_blocks(main: &Part, explicit: Option<&Part>, coarse: Option<&Part>, sign: f64) -> Result<BlockSet> {
    let message = "this model problem is judged as a matrix, so the other parts must be matrices too";
    let own = main.spectrum(sign)?.ok_or_else(|| Key::Spectrum.error(message))?;
    let other = explicit.map(|part| part.spectrum(sign)).transpose()?.flatten();
    if other.as_ref().is_some_and(|other| other.extent().1.is_infinite()) {
        return Err(Key::Explicit
            .error("no explicit step is stable on a whole axis: give an interval with an end, such as imag:0:1"));
    }
    let is_set = |part: Option<&Part>| matches!(part, Some(Part::Set(_)));
    let spans_all =
        explicit.is_some() && (is_set(Some(main)) || is_set(explicit) || matches!(own, Spectrum::Interval { .. }));
    if let Some(other) = other.filter(|_| spans_all) {
        let message = "its eigenvalues are paired in order, so both other parts must be lists too, not intervals";
        return coarse
            .map_or(Ok(BlockSet::Combinations([own, other].into())), |_| Err(Key::CoarseSpectrum.error(message)));
    }
    let length = if let Spectrum::Points(values) = &own { Some(values.len()) } else { None };
    let list = |key: Key, part: Option<&Part>| part.map(|part| paired_list(key, part, sign, main, length)).transpose();
    let (explicit, coarse) = (list(Key::Explicit, explicit)?, list(Key::CoarseSpectrum, coarse)?);
    let mode = |(i, xi): (usize, Complex)| {
        let second = explicit.as_ref().map_or(Complex::ZERO, |values| values[i]);
        SplitMode { fine: [xi, second], coarse: [coarse.as_ref().map_or(xi, |values| values[i]), second] }
    };
    let values = if let Spectrum::Points(values) = own { values } else { Vec::new() };
    Ok(BlockSet::List(values.into_iter().enumerate().map(mode).collect()))
}
