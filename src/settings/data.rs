//! The eigenvalues or the matrix that a user gave.

use super::warning::Warning;
use crate::error::{Result, quoted};
use crate::input::spectrum::ALSO_HOLDS;
use crate::input::spectrum::{self as reader, Data, RawMatrix, Remarks, Wanted};
use crate::numeric::Complex;
use crate::numeric::format::{counted, significant};
use crate::problem::models::{Mesh, Model};
use crate::problem::reals_per_unknown;

use crate::problem::{
    Operator, balance::balanced, eigen, mass::classified, normality::has_normal_steps, range::numerical_range,
};
use crate::study::Study;
use crate::study::fields::{Key, PASTED};

/// The fields that the data depends on.
pub const KEYS: [Key; 4] = [Key::SpectrumText, Key::Mass, Key::MassText, Key::Variable];
/// The verdict on a matrix that is not normal needs no eigenvalues, so they are computed only where that is quick.
const SHOWN_EIGENVALUES: usize = 600;
/// The most unknowns of an operator that is stepped in physical space.
const MAX_STEPPED_UNKNOWNS: usize = 300_000;

/// A user's eigenvalues or matrix, with the signs as written. It is kept apart from the problem because it is slow to get.
#[derive(Debug, Default)]
pub struct OperatorData {
    /// Empty if they were not computed.
    pub eigenvalues: Vec<Complex>,
    /// The two eigenvalues are only the ends of the interval that holds all of them.
    pub ends_only: bool,
    /// Balanced, if it needed that.
    pub operator: Option<Operator>,
    pub is_normal: bool,
    /// The upper half of the numerical range, for a matrix that is judged as a whole.
    pub range: Option<Vec<Complex>>,
    /// The operator is the real form of a complex one, whose eigenvalues these are.
    pub is_complex: bool,
    pub remarks: Remarks,
    /// The name that the data has in its file, if it has one.
    pub name: String,
    /// That of a mass matrix in the same file, if it was left there.
    pub unused_mass: Option<String>,
    /// The scale that the error of the smallest eigenvalues is relative to, where that is not the largest.
    pub finest_scale: Option<f64>,
}

pub fn model_operator(model: Model, mesh: Mesh) -> Result<Operator> {
    if model.unknowns(mesh) > MAX_STEPPED_UNKNOWNS as f64 {
        return Err(Key::Dx.error(format!(
            "stepping in physical space is limited to {MAX_STEPPED_UNKNOWNS} unknowns: use a coarser mesh"
        )));
    }
    Ok(model.operator(mesh))
}

/// The entries of the field `variable`, each with the field whose file it is about.
pub fn chosen_variables(study: &Study) -> impl Iterator<Item = (&str, &str)> {
    let entries = study.text(Key::Variable).split(',').map(str::trim).filter(|entry| !entry.is_empty());
    entries.map(|entry| entry.split_once(':').unwrap_or((Key::Spectrum.name(), entry)))
}

/// The numbers in the text of a field such as `spectrum` or `mass`.
pub fn read_data(study: &Study, key: Key, wanted: Wanted, remarks: &mut Remarks) -> Result<Data> {
    if let Some((field, _)) =
        chosen_variables(study).find(|(field, _)| Key::named(field).ok().and_then(Key::pasted_text).is_none())
    {
        return Err(
            Key::Variable.error(format!("{} is not a field that takes a file: write K, or K,mass:M", quoted(field)))
        );
    }
    study.usage.note_read(key);
    let text = key.pasted_text().map_or("", |text| study.text(text));
    if text.trim().is_empty() {
        return Err(key.error("paste eigenvalues or a matrix, or open a file"));
    }
    let variable = chosen_variables(study).find(|(field, _)| *field == key.name()).map(|(_, name)| name);
    reader::read(text, wanted, variable, remarks).map_err(|mut error| {
        // Only the problem's own matrix takes a mass matrix with it, and only if it has none yet.
        let is_pair = |value: &str| value.contains(",mass:");
        error.offers.retain(|offer| !is_pair(&offer.2) || key == Key::Spectrum && study.peek(Key::MassText).is_empty());
        // A choice for this file keeps those for the others.
        for (_, _, value) in &mut error.offers {
            let others = chosen_variables(study)
                .filter(|(field, _)| *field != key.name() && !(*field == "mass" && is_pair(value)));
            let entries = others.chain([(key.name(), value.as_str())]).filter(|(_, name)| !name.is_empty());
            let written =
                |(field, name): (&str, &str)| if field == "spectrum" { name.into() } else { format!("{field}:{name}") };
            *value = entries.map(written).collect::<Vec<_>>().join(",");
        }
        error.in_field(key.name())
    })
}

pub fn read_mass(study: &Study, size: usize, remarks: &mut Remarks) -> Result<RawMatrix> {
    match read_data(study, Key::Mass, Wanted::Square, remarks)? {
        Data::Matrix(mass) if mass.rows == size => Ok(mass),
        Data::Matrix(mass) => Err(Key::Mass
            .error(format!("the mass matrix has {}, but the other matrix has {size}", counted(mass.rows, "row")))),
        Data::Eigenvalues(_) => Err(Key::Mass.error("this is a list of numbers, not a square matrix")),
    }
}

impl OperatorData {
    pub fn new(study: &Study) -> Result<Self> {
        let has_mass = study.option(Key::Mass, &[("none", false), (PASTED, true)])?
            && !study.text(Key::MassText).trim().is_empty();
        let (wanted, mut remarks) = (if has_mass { Wanted::Square } else { Wanted::ListOrSquare }, Remarks::default());
        let numbers = read_data(study, Key::Spectrum, wanted, &mut remarks)?;
        let named = Self {
            name: remarks.variable.clone(),
            unused_mass: remarks.mass_beside.clone().filter(|_| !has_mass),
            ..Self::default()
        };
        match numbers {
            Data::Eigenvalues(_) if has_mass => {
                Err(Key::Mass
                    .error("a mass matrix needs a matrix to go with it, but the data is a list of eigenvalues"))
            }
            Data::Eigenvalues(eigenvalues) => {
                Ok(Self { eigenvalues, is_normal: true, remarks, unused_mass: None, ..named })
            }
            Data::Matrix(stiffness) => {
                let mass = has_mass.then(|| read_mass(study, stiffness.rows, &mut remarks)).transpose()?;
                // The notes on the two readings of one file would each list the other's matrix as left over.
                if has_mass && study.text(Key::MassText) == study.text(Key::SpectrumText) && !named.name.is_empty() {
                    remarks.notes.retain(|note| !note.contains(ALSO_HOLDS));
                    remarks.notes.insert(
                        0,
                        format!(
                            "{} was read, with {} as its mass matrix.",
                            quoted(&named.name),
                            quoted(&remarks.variable)
                        ),
                    );
                }
                let is_complex = stiffness.is_complex() || mass.as_ref().is_some_and(RawMatrix::is_complex);
                let operator = Operator::new(stiffness.real(is_complex), mass.map(|mass| mass.real(is_complex)));
                Self { is_complex, remarks, ..named }
                    .with_operator(classified(operator)?)
                    .map_err(|error| error.in_field("spectrum"))
            }
        }
    }

    fn with_operator(self, mut operator: Operator) -> Result<Self> {
        let mut data = self;
        if data.is_complex {
            let note = "The matrix is complex. It is judged as the real matrix of twice its size that acts on real and imaginary parts, which has the same norms.";
            data.remarks.notes.push(note.into());
        }
        if let Some((scaled, ratio)) = balanced(&operator, reals_per_unknown(data.is_complex)) {
            operator = scaled;
            data.remarks.notes.push(format!(
                "The unknowns differ widely in scale, so the matrix was balanced: they were rescaled by factors up to {} apart. Every norm is that of the rescaled unknowns.",
                significant(ratio, 2)
            ));
        }
        let (n, is_symmetric) = (operator.size(), operator.is_symmetric());
        // Any other large matrix is judged as a whole, normal or not.
        data.is_normal = (is_symmetric || n <= eigen::MAX_DENSE) && has_normal_steps(&operator);
        if operator.algebraic > 0 {
            let count = operator.algebraic / reals_per_unknown(data.is_complex);
            data.remarks.notes.push(format!("The mass matrix is singular, of index 1, with {} that no time derivative enters. Their modes lie at hξ = ∞.", counted(count, "equation")));
        }
        if is_symmetric && data.is_normal || n <= if data.is_normal { eigen::MAX_DENSE } else { SHOWN_EIGENVALUES } {
            data.take_eigenvalues(eigen::solve(&operator, data.is_complex)?);
        }
        if !data.is_normal || data.eigenvalues.is_empty() {
            if n > MAX_STEPPED_UNKNOWNS {
                let message = format!(
                    "the matrix has {n} rows and is not symmetric, and {MAX_STEPPED_UNKNOWNS} is the limit for that"
                );
                return Err(Key::Spectrum.error(message));
            }
            data.range = Some(numerical_range(&operator)?);
        }
        Ok(Self { operator: Some(operator), ..data })
    }

    fn take_eigenvalues(&mut self, found: eigen::Eigenvalues) {
        if found.ends_only {
            let near_end = if found.widened {
                " The end near zero did not converge, so the interval reaches to zero."
            } else {
                ""
            };
            self.remarks.notes.push(format!("The matrix is too large for all its eigenvalues, so the Lanczos process found the interval that holds them.{near_end}"));
        }
        (self.eigenvalues, self.ends_only, self.finest_scale) =
            (found.values, found.ends_only, Some(found.finest_scale));
    }

    /// Numbers whose real parts have the sum of those of its eigenvalues: those themselves, or else its diagonal.
    pub fn trace(&self) -> Vec<Complex> {
        let Some(operator) = self.operator.as_ref().filter(|_| self.eigenvalues.is_empty() || self.ends_only) else {
            return self.eigenvalues.clone();
        };
        let masses = operator.mass_or_identity().diagonal();
        let signed = |(entry, mass): (f64, f64)| Complex::from(entry * mass.signum());
        operator.stiffness.diagonal().into_iter().zip(masses).map(signed).collect()
    }
}

/// The warning that a file's mass matrix was left in it.
pub fn unused_mass(name: &str, mass: &str) -> Warning {
    let text = format!("The file also holds {}, which looks like a mass matrix and was not used.", quoted(mass));
    Warning::with_action(
        text,
        format!("Use {} as the mass matrix", quoted(mass)),
        vec![(Key::Variable, format!("{name},mass:{mass}"))],
    )
}
