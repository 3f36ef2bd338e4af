//! The parts of a problem that has more than one operator, each read from its own field and checked against the others.

use super::data::{model_operator, read_data, read_mass};
use super::model::{SelectedModel, selected};
use super::set;
use crate::error::{Result, quoted};
use crate::input::spectrum::{Data, RawMatrix, Remarks, Wanted};
use crate::numeric::{Complex, format::counted, sparse::Sparse};
use crate::problem::models::stored_star;
use crate::problem::reals_per_unknown;
use crate::problem::spectrum::{Spectrum, remove_dust};
use crate::problem::{CoarseOperator, Operator, Transfer};
use crate::study::Study;
use crate::study::fields::{Key, PASTED};

/// One operator of a problem, as the user gave it.
pub enum Part {
    /// An interval or a point, which goes with every mode of the other part.
    Set(Spectrum),
    List(Vec<Complex>),
    Matrix(RawMatrix),
    Model(SelectedModel),
}

/// Whether a field that takes a file has one. A page that has only opened the box for it has not. A file counts as used
/// only once it is read.
pub fn has_file(study: &Study, key: Key) -> Result<bool> {
    let has_text = key.pasted_text().is_some_and(|text| !study.peek(text).trim().is_empty());
    if study.peek(key) == PASTED && has_text {
        return Ok(true);
    }
    match study.text(key) {
        value if [PASTED, "none", key.default_value()].contains(&value) => Ok(false),
        value => Err(key.error(format!("{} is not a file", quoted(value)))),
    }
}

impl Part {
    pub fn of_file(study: &Study, key: Key, wanted: Wanted, remarks: &mut Remarks) -> Result<Self> {
        Ok(match read_data(study, key, wanted, remarks)? {
            Data::Eigenvalues(values) => Self::List(values),
            Data::Matrix(matrix) => Self::Matrix(matrix),
        })
    }

    /// From `spectrum` or `explicit`.
    pub fn of_field(study: &Study, key: Key, wanted: Wanted, remarks: &mut Remarks) -> Result<Self> {
        match selected(study)?.filter(|_| key == Key::Spectrum) {
            Some(model) => Ok(Self::Model(model)),
            None if study.text(key) == PASTED => Self::of_file(study, key, wanted, remarks),
            None => set::read(study.text(key), key).map(Self::Set),
        }
    }

    /// Numbers whose real parts have the sum of those of its eigenvalues, if it came from a file.
    pub fn trace(&self) -> Vec<Complex> {
        match self {
            Self::List(values) => values.clone(),
            Self::Matrix(matrix) => matrix.real(false).diagonal().into_iter().map(Complex::from).collect(),
            _ => Vec::new(),
        }
    }

    /// With a file's numbers multiplied by `sign`. None for a matrix.
    pub fn spectrum(&self, sign: f64) -> Result<Option<Spectrum>> {
        Ok(match self {
            Self::Set(spectrum) => Some(spectrum.clone()),
            Self::List(values) => {
                let mut values: Vec<_> = values.iter().map(|xi| xi * sign + 0.0).collect();
                remove_dust(&mut values, None);
                Some(Spectrum::Points(values))
            }
            Self::Model(SelectedModel { model, mesh, .. }) if model.is_normal() => {
                Some(model.spectrum(*mesh, |degree| Ok(stored_star(degree)))?)
            }
            _ => None,
        })
    }

    /// "16 eigenvalues", "a 24 × 24 matrix"
    pub fn description(&self) -> String {
        match self {
            Self::Set(Spectrum::Points(_)) => "a point".into(),
            Self::Set(_) => "an interval".into(),
            Self::List(values) => format!("a list of {}", counted(values.len(), "number")),
            Self::Matrix(matrix) => format!("a {} × {} matrix", matrix.rows, matrix.columns),
            Self::Model(SelectedModel { model, mesh, .. }) => {
                format!("a model problem with {} unknowns", model.unknowns(*mesh))
            }
        }
    }
}

/// The parts of a problem of which at least one is a matrix.
pub struct MatrixParts<'a> {
    pub main: &'a Part,
    pub explicit: Option<&'a Part>,
    pub coarse: Option<&'a Part>,
    /// The field that the coarse part came from.
    pub coarse_key: Key,
}

impl MatrixParts<'_> {
    /// Whether the operator is the real form of a complex one.
    pub fn is_complex(&self) -> bool {
        [Some(self.main), self.explicit, self.coarse]
            .into_iter()
            .flatten()
            .any(|part| matches!(part, Part::Matrix(matrix) if matrix.is_complex()))
    }

    fn misfit(&self, key: Key, part: &Part, advice: &str) -> crate::error::Error {
        key.error(format!("this is {}, but the other is {}: {advice}", part.description(), self.main.description()))
    }

    /// `sign` multiplies the numbers of the files.
    pub fn operator(&self, study: &Study, sign: f64, remarks: &mut Remarks) -> Result<Operator> {
        const BOTH: &str = "give both as matrices, or both as eigenvalues";
        let (is_complex, width) = (self.is_complex(), reals_per_unknown(self.is_complex()));
        let mut operator = match self.main {
            Part::Matrix(matrix) => {
                let mass = has_file(study, Key::Mass)?.then(|| read_mass(study, matrix.rows, remarks)).transpose()?;
                if mass.as_ref().is_some_and(|mass| mass.is_complex() && !is_complex) {
                    return Err(Key::Mass.error("a complex mass matrix beside real parts cannot be analysed"));
                }
                Operator::new(matrix.real(is_complex).scaled(sign), mass.map(|mass| mass.real(is_complex)))
            }
            Part::Model(SelectedModel { model, mesh, .. }) if !is_complex => model_operator(*model, *mesh)?,
            _ => {
                let (key, part) =
                    self.explicit.map_or((self.coarse_key, self.coarse), |part| (Key::Explicit, Some(part)));
                return Err(self.misfit(key, part.unwrap_or(self.main), BOTH));
            }
        };
        let matrix_of = |key: Key, part: &Part| match part {
            Part::Matrix(matrix) => Ok(matrix.real(is_complex).scaled(sign)),
            _ => Err(self.misfit(key, part, BOTH)),
        };
        if let Some(part) = self.explicit {
            let explicit = Some(matrix_of(Key::Explicit, part)?).filter(|matrix| matrix.size() == operator.size());
            operator.explicit =
                Some(explicit.ok_or_else(|| self.misfit(Key::Explicit, part, "the two parts must be of one size"))?);
        }
        if let Some(part) = self.coarse {
            let stiffness = matrix_of(self.coarse_key, part)?;
            let transfer =
                transfer(study, [operator.size(), stiffness.size()].map(|size| size / width), is_complex, remarks)?;
            if transfer.is_none() && stiffness.size() != operator.size() {
                let advice = if self.coarse_key == Key::CoarseSpectrum {
                    "for a coarser mesh, give the prolongation P too"
                } else {
                    "the two must be of one size"
                };
                return Err(self.misfit(self.coarse_key, part, advice));
            }
            if transfer.is_some() && (operator.mass.is_some() || operator.explicit.is_some()) {
                let message = "a coarser mesh of your own cannot be analysed with a mass matrix or an explicit part, since the coarse mesh has neither";
                return Err(Key::Prolongation.error(message));
            }
            operator.coarse =
                Some(CoarseOperator { operator: Operator { stiffness, ..operator.clone() }, transfer }.into());
        }
        Ok(operator)
    }
}

/// P and R between meshes with so many fine and coarse unknowns, if the study has a P.
fn transfer(
    study: &Study,
    [fine, coarse]: [usize; 2],
    is_complex: bool,
    remarks: &mut Remarks,
) -> Result<Option<Transfer>> {
    let mut read = |key: Key, name: &str, rows: usize, columns: usize| -> Result<Option<Sparse>> {
        match has_file(study, key)?.then(|| Part::of_file(study, key, Wanted::Rectangle, remarks)).transpose()? {
            Some(Part::Matrix(matrix)) if matrix.is_complex() && !is_complex => {
                Err(key.error("this is complex, and the operators are real"))
            }
            Some(Part::Matrix(matrix)) if (matrix.rows, matrix.columns) == (rows, columns) => {
                Ok(Some(matrix.real(is_complex)))
            }
            Some(part) => Err(key.error(format!(
                "this is {}, but with {fine} fine and {coarse} coarse unknowns {name} must be {rows} × {columns}",
                part.description()
            ))),
            None => Ok(None),
        }
    };
    let Some(prolongation) = read(Key::Prolongation, "P", fine, coarse)? else { return Ok(None) };
    if coarse > fine {
        return Err(Key::CoarseSpectrum
            .error(format!("the coarse matrix has {coarse} rows, which is more than the {fine} of the fine one")));
    }
    if let Some(restriction) = read(Key::Restriction, "R", coarse, fine)? {
        return Ok(Some(Transfer { prolongation, restriction }));
    }
    remarks.notes.push("No restriction is given, so R is Pᵀ with its rows scaled to sum to 1.".into());
    let message = "a column of P sums to 0, so no restriction can be made from it: give R too";
    Transfer::of_prolongation(prolongation).map(Some).ok_or_else(|| Key::Prolongation.error(message))
}
