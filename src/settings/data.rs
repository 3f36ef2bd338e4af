//! The eigenvalues or the matrix that a user gave.

use crate::error::{Error, Result};
use crate::input::spectrum::{self as reader, Data};
use crate::numeric::{Complex, format::counted};
use crate::problem::{Operator, eigen};
use crate::study::Study;
use crate::study::fields::{Key, PASTED};

/// The fields that the data depends on.
pub const KEYS: [Key; 3] = [Key::SpectrumText, Key::Mass, Key::MassText];

/// A user's data with its signs as written. It is kept apart because it is slow to get.
#[derive(Debug)]
pub struct OperatorData {
    pub eigenvalues: Vec<Complex>,
    pub ends_only: bool,
    pub operator: Option<Operator>,
    pub is_normal: bool,
    pub notes: Vec<String>,
}

impl OperatorData {
    pub fn new(study: &Study) -> Result<Self> {
        if study.text(Key::SpectrumText).trim().is_empty() {
            return Err(Error::of("spectrum", "paste eigenvalues or a matrix, or open a file"));
        }
        let has_mass = study.option(Key::Mass, &[("none", false), (PASTED, true)])?
            && !study.text(Key::MassText).trim().is_empty();
        let reader::DataReading { data, mut notes } =
            reader::read(study.text(Key::SpectrumText), has_mass).map_err(|error| error.in_field("spectrum"))?;
        let stiffness = match data {
            Data::Eigenvalues(_) if has_mass => {
                return Err(Error::of(
                    "mass",
                    "a mass matrix needs a matrix to go with it, but the data is a list of eigenvalues",
                ));
            }
            Data::Eigenvalues(eigenvalues) => {
                return Ok(Self { eigenvalues, ends_only: false, operator: None, is_normal: true, notes });
            }
            Data::Matrix(matrix) => matrix,
        };
        let n = stiffness.size();
        let mass = match has_mass
            .then(|| reader::read(study.text(Key::MassText), true))
            .transpose()
            .map_err(|error| error.in_field("mass"))?
            .map(|reading| reading.data)
        {
            Some(Data::Matrix(mass)) if mass.size() == n => Some(mass),
            Some(Data::Matrix(mass)) => {
                return Err(Error::of(
                    "mass",
                    format!("the mass matrix has {}, but the other matrix has {n}", counted(mass.size(), "row")),
                ));
            }
            Some(Data::Eigenvalues(_)) => {
                return Err(Error::of("mass", "this is a list of numbers, not a square matrix"));
            }
            None => None,
        };
        let operator = Operator { stiffness, mass };
        let found = eigen::solve(&operator).map_err(|error| error.in_field("spectrum"))?;
        if found.ends_only {
            let near_end = if found.widened {
                " The end near zero did not converge, so the interval reaches to zero."
            } else {
                ""
            };
            notes.push(format!("The matrix is too large for all its eigenvalues, so the Lanczos process found the interval that holds them.{near_end}"));
        }
        Ok(Self {
            eigenvalues: found.values,
            ends_only: found.ends_only,
            operator: Some(operator),
            is_normal: found.is_normal,
            notes,
        })
    }
}
