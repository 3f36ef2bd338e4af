//! The problem of a study: from its fields to a spectrum, and to an operator where there is one.

use super::composite::Composite;
use super::data::unused_mass;
use super::data::{OperatorData, model_operator};
use super::model::{self, SelectedModel};
use super::set;
use super::sign::{Sign, SignReading};
use super::warning::Warning;
use super::{given, terms::Terms};
use crate::error::{Error, Result};
use crate::numeric::format::{complex, counted, significant};
use crate::numeric::{Complex, search::log_spaced};
use crate::problem::Operator;
use crate::problem::aliases::NestedMeshes;
use crate::problem::blocks::Blocks;
use crate::problem::dynamics::Makeup;
use crate::problem::models::{Mesh, Model};
use crate::problem::reals_per_unknown;
use crate::problem::spectrum::ALGEBRAIC;
use crate::problem::spectrum::{Spectrum, remove_dust};
use crate::problem::system::{System, WholeMatrix};
use crate::problem::{dynamics::Dynamics, eigen};
use crate::scheme::axis::Axis;
use crate::study::Study;
use crate::study::fields::Key;
use std::sync::Arc;

/// The fields that the problem depends on.
pub const KEYS: [Key; 10] = [
    Key::Variable,
    Key::Spectrum,
    Key::SpectrumText,
    Key::Mass,
    Key::MassText,
    Key::Sign,
    Key::Dx,
    Key::Diffusivity,
    Key::Speed,
    Key::Dt,
];

/// A mode that grows by more than this in a step matters over a usual run.
const FELT_GROWTH: f64 = 1e-5;

/// What the user gave.
#[derive(Debug)]
enum Origin {
    Set,
    Model(Model, Mesh),
    Data(Arc<OperatorData>, Sign),
    Composite(Arc<Composite>),
}

/// What the larger model problems need of the engine.
#[derive(Clone, Copy)]
pub struct ModelWork {
    pub star: fn(usize) -> Vec<f64>,
    pub operator: fn(Model, Mesh) -> Result<Operator>,
    pub range: fn(&Operator) -> Result<Vec<Complex>>,
}

/// The equation that a study is about, and how its data was read.
#[derive(Debug)]
pub struct Problem {
    origin: Origin,
    pub system: System,
    pub dt: f64,
    pub label: String,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
    /// What was assumed, and could change the verdict.
    pub guesses: Vec<Warning>,
}

/// The modes of a large symmetric matrix, of which only the two ends are known. Those that grow are sampled.
fn between(low: f64, high: f64) -> Spectrum {
    if low >= 0.0 && low < high {
        return Spectrum::Interval { axis: Axis::Real, low, high };
    }
    let side = |end: f64| log_spaced(1e-10, 1.0, 400).map(move |share| share * end.clamp(-1e20, 1e20));
    let within = side(low).chain(side(high)).filter(|xi| (low..=high).contains(xi));
    Spectrum::Points(within.map(Complex::from).collect())
}

impl Problem {
    /// `take` fills in all but the system, and returns that for h = 1.
    fn new(study: &Study, take: impl FnOnce(&mut Self) -> Result<System>) -> Result<Self> {
        let (dt, system) = (study.positive(Key::Dt)?, System::Modes(Spectrum::Points(Vec::new())));
        let mut problem = Self {
            origin: Origin::Set,
            system,
            dt,
            label: String::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            guesses: Vec::new(),
        };
        problem.system = take(&mut problem)?.scaled(dt);
        problem.notes.extend(problem.system.matrix().map(|_| problem.why_it_is_whole().into()));
        problem.within_limits()
    }

    fn why_it_is_whole(&self) -> &'static str {
        match &self.origin {
            _ if self.algebraic_unknowns() > 0 => {
                "Such a pair is judged by its modes only if it is symmetric and definite, so this one is judged as a whole."
            }
            Origin::Data(data, _)
                if data.operator.as_ref().is_some_and(|operator| operator.size() > eigen::MAX_DENSE) =>
            {
                "The matrix is too large for its eigenvalues, so it is judged as a whole."
            }
            _ => "The matrix is not normal, so its eigenvalues would mislead, and it is judged as a whole.",
        }
    }

    /// A set of eigenvalues, or a model problem.
    pub fn built_in(study: &Study, work: Result<ModelWork>) -> Result<Self> {
        Self::new(study, |problem| match model::selected(study)? {
            Some(chosen) => problem.take_model(chosen, work),
            None => set::read(study.text(Key::Spectrum), Key::Spectrum).map(System::Modes),
        })
    }

    pub fn of_data(study: &Study, data: Arc<OperatorData>) -> Result<Self> {
        Self::new(study, |problem| problem.take_data(study, data))
    }

    pub fn of_composite(study: &Study, composite: Arc<Composite>) -> Result<Self> {
        let dt = if composite.system.makeup().has_step_size() { study.positive(Key::Dt)? } else { 1.0 };
        let (system, label, notes) =
            (composite.system.scaled(dt), composite.label.clone(), composite.remarks.notes.clone());
        let warnings = composite.remarks.warnings.iter().cloned().map(Warning::from).collect();
        let mut problem = Self {
            origin: Origin::Composite(composite.clone()),
            system,
            dt,
            label,
            notes,
            warnings,
            guesses: Vec::new(),
        };
        problem.warnings.extend(composite.unused_mass.clone());
        composite.sign.iter().for_each(|reading| problem.take_sign(reading, "The data of every part"));
        problem.within_limits()
    }

    fn within_limits(self) -> Result<Self> {
        let (low, high) = self.system.spectrum().extent();
        let is_too_large = low.max(if high.is_finite() { high } else { 0.0 }) > 1e25;
        if is_too_large { Err(Key::Dt.error("|hξ| is larger than 1e25, which is the limit")) } else { Ok(self) }
    }

    /// The coarse unknowns over the fine ones, where there is a coarser mesh.
    pub fn coarse_share(&self) -> Option<f64> {
        if let Origin::Composite(composite) = &self.origin { composite.coarse_share } else { None }
    }

    fn take_model(&mut self, chosen: SelectedModel, work: Result<ModelWork>) -> Result<System> {
        let SelectedModel { model, mesh, label, note } = chosen;
        self.notes.extend(note);
        (self.origin, self.label) = (Origin::Model(model, mesh), label);
        let spectrum = model.spectrum(mesh, |degree| Ok((work.clone()?.star)(degree)))?;
        if model.is_normal() {
            return Ok(System::Modes(spectrum));
        }
        let work = work?;
        let operator = (work.operator)(model, mesh)?;
        let (range, eigenvalues) =
            ((work.range)(&operator)?, if let Spectrum::Points(all) = spectrum { all } else { Vec::new() });
        Ok(System::Matrix(WholeMatrix::new(Dynamics::of_equation(operator, 1.0), range, eigenvalues)))
    }

    fn take_sign(&mut self, reading: &SignReading, subject: &str) {
        self.notes.push(reading.note(subject));
        match reading.conflict() {
            Some(warning) => self.warnings.push(warning),
            None => self.guesses.extend(reading.guess()),
        }
    }

    fn take_data(&mut self, study: &Study, data: Arc<OperatorData>) -> Result<System> {
        let reading = SignReading::new(study, &data.name, &data.trace())?;
        let factor = reading.sign.factor();
        self.notes = data.remarks.notes.clone();
        self.warnings.extend(data.remarks.warnings.iter().cloned().map(Warning::from));
        self.warnings.extend(data.unused_mass.as_ref().map(|mass| unused_mass(&data.name, mass)));
        self.take_sign(&reading, "The data");
        let mut values = self.signed_eigenvalues(&data, &reading);
        if data.operator.as_ref().is_some_and(|operator| operator.algebraic > 0)
            && !values.is_empty()
            && !data.ends_only
        {
            values.push(ALGEBRAIC);
        }
        self.label = data.operator.as_ref().map_or_else(
            || counted(values.len(), "eigenvalue"),
            |operator| format!("A {0} × {0} matrix", operator.size() / reals_per_unknown(data.is_complex)),
        );
        let system = match (data.operator.as_ref().zip(data.range.as_ref()), values.as_slice()) {
            (Some((operator, range)), _) => {
                // Negated, the upper half is mirrored from left to right.
                let mirrored = || range.iter().rev().map(|xi| -xi.conj()).collect();
                let range = if factor < 0.0 { mirrored() } else { range.clone() };
                System::Matrix(WholeMatrix::new(Dynamics::of_equation(operator.times(factor), 1.0), range, values))
            }
            (None, [first, last]) if data.ends_only && first != last => {
                System::Modes(between(first.re.min(last.re), first.re.max(last.re)))
            }
            (None, _) => System::Modes(Spectrum::Points(values)),
        };
        self.origin = Origin::Data(data, reading.sign);
        Ok(system)
    }

    /// The eigenvalues of L, without rounding dust. If most of them grow, the sign is probably wrong.
    fn signed_eigenvalues(&mut self, data: &OperatorData, reading: &SignReading) -> Vec<Complex> {
        let mut values: Vec<_> = data
            .eigenvalues
            .iter()
            .map(|xi| Complex::new(xi.re * reading.sign.factor() + 0.0, xi.im * reading.sign.factor() + 0.0))
            .collect();
        let cleaned = remove_dust(&mut values, data.finest_scale);
        let note = format!(
            "Real parts below 1e-12 of the largest eigenvalue were taken as rounding, and set to zero, in {}.",
            counted(cleaned.len(), "growing mode")
        );
        match cleaned.into_iter().reduce(f64::min) {
            Some(fastest) if -fastest * self.dt > FELT_GROWTH => self.warnings.push(
                format!(
                    "{note} If Re ξ = {} is meant, the run will feel it: give the slow modes alone.",
                    significant(fastest, 3)
                )
                .into(),
            ),
            Some(_) => self.notes.push(note),
            None => {}
        }
        let growing = values.iter().filter(|xi| xi.re < 0.0).count();
        if 2 * growing > values.len() && reading.conflict().is_none() {
            self.guesses.clear();
            self.warnings.push(reading.with_other(format!(
                "With this sign, {growing} of the {} modes grow in time, whatever the scheme.",
                values.len()
            )));
        }
        values
    }

    /// The eigenvalues ξ, with a file's signs as written, or the two ends of an interval. Those that the verdict did
    /// without are computed now.
    pub fn eigenvalues(&self) -> Result<Vec<Complex>> {
        Ok(match (&self.origin, self.system.spectrum()) {
            (Origin::Data(data, _), _) => match data.operator.as_ref().filter(|_| data.eigenvalues.is_empty()) {
                Some(operator) => {
                    eigen::solve(operator, data.is_complex).map_err(|error| error.in_field("spectrum"))?.values
                }
                None => data.eigenvalues.clone(),
            },
            (_, Spectrum::Points(points)) => points.iter().map(|z| z / self.dt).collect(),
            (_, &Spectrum::Interval { axis, low, high }) => [low, high].map(|end| axis.point(end / self.dt)).to_vec(),
        })
    }

    /// Whether `eigenvalues` gives only the two ends of an interval.
    pub fn is_interval(&self) -> bool {
        matches!(&self.origin, Origin::Data(data, _) if data.ends_only)
            || matches!(self.system.spectrum(), Spectrum::Interval { .. })
    }

    /// "L" or "J", for a user's data.
    pub fn sign(&self) -> Option<&'static str> {
        if let Origin::Data(_, sign) = self.origin { Some(sign.letter()) } else { None }
    }

    /// The factor that makes L of what the user's files hold.
    pub fn sign_factor(&self) -> f64 {
        match &self.origin {
            Origin::Data(_, sign) => sign.factor(),
            Origin::Composite(composite) => composite.sign.as_ref().map_or(1.0, |reading| reading.sign.factor()),
            _ => 1.0,
        }
    }

    /// The name that the matrix has in its file.
    pub(super) fn variable_name(&self) -> &str {
        if let Origin::Data(data, _) = &self.origin { &data.name } else { "" }
    }

    /// The model problem, if it is one of finite differences.
    pub fn stencil(&self) -> Option<NestedMeshes> {
        match &self.origin {
            &Origin::Model(model, mesh) => {
                NestedMeshes::is_possible(model).then_some(NestedMeshes { model, mesh, halvings: 0, is_split: false })
            }
            Origin::Composite(composite) => composite.model,
            _ => None,
        }
    }

    pub fn is_normal(&self) -> bool {
        match &self.origin {
            Origin::Set => true,
            Origin::Composite(_) => self.system.matrix().is_none(),
            Origin::Model(model, _) => model.is_normal(),
            Origin::Data(data, _) => data.is_normal,
        }
    }

    /// The number of equations that no time derivative enters.
    pub fn algebraic_unknowns(&self) -> usize {
        let operator = match &self.origin {
            Origin::Data(data, _) => data.operator.as_ref(),
            _ => self.system.matrix().and_then(|matrix| matrix.dynamics.operator()),
        };
        operator.map_or(0, |operator| operator.algebraic)
    }

    /// Whether it is a matrix that the user gave.
    pub fn is_users_matrix(&self) -> bool {
        matches!(&self.origin, Origin::Data(data, _) if data.operator.is_some())
            || matches!(self.origin, Origin::Composite(_))
                && self.system.matrix().is_some_and(|matrix| matrix.dynamics.operator().is_some())
    }

    /// Whether it is only a set of eigenvalues, with no operator to step in space.
    pub fn lacks_operator(&self) -> bool {
        match &self.origin {
            Origin::Set => true,
            Origin::Data(data, _) => data.operator.is_none(),
            _ => false,
        }
    }

    /// The problem in physical space.
    pub fn dynamics(&self) -> Result<Dynamics> {
        if let System::Matrix(matrix) = &self.system {
            return Ok(matrix.dynamics.clone());
        }
        let operator = match &self.origin {
            Origin::Model(model, mesh) => Some(model_operator(*model, *mesh)),
            Origin::Data(data, sign) => data.operator.as_ref().map(|operator| Ok(operator.times(sign.factor()))),
            Origin::Composite(composite) => composite.model_operator(),
            Origin::Set => None,
        };
        Ok(Dynamics::of_equation(operator.ok_or_else(no_operator)??, self.dt))
    }

    pub fn terms(&self) -> Terms {
        match self.system.makeup() {
            Makeup::Equation { .. } => Terms::of_equation(&self.system, self.coarse_share().is_some()),
            Makeup::Propagators => given::TERMS,
        }
    }

    /// Where z lies, in words.
    pub fn range(&self) -> String {
        let (low, high) = self.system.spectrum().extent();
        let beyond = if self.algebraic_unknowns() > 0 && high.is_finite() { ", and ∞" } else { "" };
        let ends = format!("from {} to {}{beyond}", significant(low, 4), significant(high, 4));
        match (self.system.spectrum(), self.system.spectrum().axis()) {
            _ if !self.system.makeup().has_step_size() => self.terms().place.unwrap_or_default().into(),
            _ if self.system.blocks().is_some_and(Blocks::is_sampled) => "every combination of the two parts".into(),
            _ if !self.system.has_eigenvalues() => format!("a numerical range out to |hξ| = {}", significant(high, 3)),
            (Spectrum::Points(points), _) if points.iter().all(|z| *z == points[0]) => {
                format!("hξ = {}", complex(points[0], 4))
            }
            (_, Some(Axis::Real)) if low == 0.0 && high.is_infinite() => "every real hξ > 0".into(),
            (_, Some(Axis::Imaginary)) if low == 0.0 && high.is_infinite() => "every imaginary hξ".into(),
            (_, Some(Axis::Real)) => format!("real hξ {ends}"),
            (_, Some(Axis::Imaginary)) => format!("imaginary hξ, |hξ| {ends}"),
            (Spectrum::Points(points), None) if points.iter().all(|z| z.im == 0.0) => {
                let (least, most) = points
                    .iter()
                    .filter(|&&z| z != ALGEBRAIC)
                    .fold((f64::MAX, f64::MIN), |(least, most), z| (least.min(z.re), most.max(z.re)));
                format!("real hξ from {} to {}{beyond}", significant(least, 4), significant(most, 4))
            }
            (_, None) => format!("complex hξ, |hξ| {ends}"),
        }
    }

    pub fn description(&self) -> String {
        match self.label.as_str() {
            "" => self.range(),
            label if !self.system.makeup().has_step_size() => label.into(),
            label => format!("{label}: {}", self.range()),
        }
    }

    /// The name of the quantity along the curves.
    pub fn variable(&self) -> &'static str {
        if self.system.spectrum().axis() == Some(Axis::Real) { "hξ" } else { "|hξ|" }
    }
}

fn no_operator() -> Error {
    Error::of(
        "stepper",
        "stepping in physical space needs a model problem or a matrix: eigenvalues alone can only be stepped by modes",
    )
}
