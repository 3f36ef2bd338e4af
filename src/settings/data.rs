//! The eigenvalues or the matrix that a user gave.

use crate::error::Result;
use crate::input::spectrum::{self as reader, Data};
use crate::numeric::format::{counted, significant};
use crate::numeric::{Complex, sparse::Sparse};
use crate::problem::models::{Mesh, Model};
use crate::problem::spectrum::looks_like_jacobian;
use crate::problem::{Operator, balance::balanced, eigen, range::Products};
use crate::study::Study;
use crate::study::fields::{Key, PASTED};

/// The fields that the data depends on.
pub const KEYS: [Key; 3] = [Key::SpectrumText, Key::Mass, Key::MassText];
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
    pub notes: Vec<String>,
}

pub fn model_operator(model: Model, mesh: Mesh) -> Result<Operator> {
    if model.unknowns(mesh) > MAX_STEPPED_UNKNOWNS as f64 {
        return Err(Key::Dx.error(format!(
            "stepping in physical space is limited to {MAX_STEPPED_UNKNOWNS} unknowns: use a coarser mesh"
        )));
    }
    Ok(model.operator(mesh))
}

fn read_mass(study: &Study, size: usize) -> Result<Sparse> {
    match reader::read(study.text(Key::MassText), true).map_err(|error| error.in_field("mass"))?.data {
        Data::Matrix(mass) if mass.size() == size => Ok(mass),
        Data::Matrix(mass) => Err(Key::Mass
            .error(format!("the mass matrix has {}, but the other matrix has {size}", counted(mass.size(), "row")))),
        Data::Eigenvalues(_) => Err(Key::Mass.error("this is a list of numbers, not a square matrix")),
    }
}

impl OperatorData {
    pub fn new(study: &Study) -> Result<Self> {
        if study.text(Key::SpectrumText).trim().is_empty() {
            return Err(Key::Spectrum.error("paste eigenvalues or a matrix, or open a file"));
        }
        let has_mass = study.option(Key::Mass, &[("none", false), (PASTED, true)])?
            && !study.text(Key::MassText).trim().is_empty();
        let reader::DataReading { data, notes } =
            reader::read(study.text(Key::SpectrumText), has_mass).map_err(|error| error.in_field("spectrum"))?;
        match data {
            Data::Eigenvalues(_) if has_mass => {
                Err(Key::Mass
                    .error("a mass matrix needs a matrix to go with it, but the data is a list of eigenvalues"))
            }
            Data::Eigenvalues(eigenvalues) => Ok(Self { eigenvalues, is_normal: true, notes, ..Self::default() }),
            Data::Matrix(stiffness) => {
                let mass = has_mass.then(|| read_mass(study, stiffness.size())).transpose()?;
                Self::of_operator(Operator { stiffness, mass }, notes).map_err(|error| error.in_field("spectrum"))
            }
        }
    }

    fn of_operator(mut operator: Operator, notes: Vec<String>) -> Result<Self> {
        let mut data = Self { notes, ..Self::default() };
        if let Some((scaled, ratio)) = balanced(&operator) {
            operator = scaled;
            data.notes.push(format!(
                "The unknowns differ widely in scale, so the matrix was balanced: they were rescaled by factors up to {} apart. Every norm is that of the rescaled unknowns.",
                significant(ratio, 2)
            ));
        }
        let (n, is_symmetric) = (operator.size(), operator.is_symmetric());
        // A large symmetric pair is normal, or else its eigenvalues are refused.
        data.is_normal = is_symmetric && (operator.mass.is_none() || n > eigen::MAX_DENSE_SYMMETRIC)
            || Products::new(&operator)?.is_normal();
        if is_symmetric && data.is_normal || n <= if data.is_normal { eigen::MAX_DENSE } else { SHOWN_EIGENVALUES } {
            data.take_eigenvalues(eigen::solve(&operator)?);
        }
        if !data.is_normal || data.eigenvalues.is_empty() {
            if n > MAX_STEPPED_UNKNOWNS {
                let message = format!(
                    "the matrix has {n} rows and is not symmetric, and {MAX_STEPPED_UNKNOWNS} is the limit for that"
                );
                return Err(Key::Spectrum.error(message));
            }
            data.range = Some(Products::new(&operator)?.range());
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
            self.notes.push(format!("The matrix is too large for all its eigenvalues, so the Lanczos process found the interval that holds them.{near_end}"));
        }
        (self.eigenvalues, self.ends_only) = (found.values, found.ends_only);
    }

    /// Whether it looks like J of u′ = Ju. Without eigenvalues the diagonal tells, since it has the same sum.
    pub fn looks_like_jacobian(&self) -> bool {
        let Some(operator) = self.operator.as_ref().filter(|_| self.eigenvalues.is_empty()) else {
            return looks_like_jacobian(&self.eigenvalues);
        };
        let masses = operator.mass_or_identity().diagonal();
        let signed = |(entry, mass): (f64, f64)| Complex::from(entry * mass.signum());
        looks_like_jacobian(&operator.stiffness.diagonal().into_iter().zip(masses).map(signed).collect::<Vec<_>>())
    }
}
