//! From a text or a binary file to eigenvalues or a matrix.
//!
//! A file may hold several `variables`, of which one is chosen. `binary` finds those of NumPy's, MATLAB's and PETSc's files.
//! A text is in `market`, `boeing` or `octave` format, or is a `listing` of entries. Or `numbers` scans its rows, which are
//! `cholmod`'s triplets or a `table`.

mod binary;
mod boeing;
mod cholmod;
mod data;
mod labels;
mod listing;
mod market;
mod numbers;
mod octave;
mod partial;
mod table;
mod variables;

use crate::error::{Error, Result};
use crate::input::stored;
pub use data::{Data, MAX_EIGENVALUES, RawMatrix, Remarks, Wanted};
use data::{MAX_BYTES, too_many, too_many_axes};
pub use variables::ALSO_HOLDS;
use variables::Variable;
pub use variables::words;

/// `text` may be a binary file as `stored` keeps it. `variable` names one of several that it holds.
pub fn read(text: &str, wanted: Wanted, variable: Option<&str>, remarks: &mut Remarks) -> Result<Data> {
    let bytes = stored::binary_file(text).transpose()?;
    if bytes.as_ref().map_or(text.len(), Vec::len) > MAX_BYTES {
        return Err(Error::new("the data is larger than 64 MB, which is the limit"));
    }
    let mut choose = |variables: Vec<Variable<'_>>| variables::choose(variables, variable, wanted, remarks);
    let data = match bytes {
        Some(bytes) => binary::with_variables(bytes, &in_text, &mut choose)?,
        None => choose(in_text(text))?,
    };
    if wanted != Wanted::Rectangle && matches!(&data, Data::Matrix(matrix) if matrix.looks_like_half()) {
        let text = "This matrix is triangular, and looks like the stored half of a symmetric one. It was taken as it is. If the other half is missing, save the whole matrix, or a Matrix Market file marked “symmetric”.";
        remarks.warnings.push(text.into());
    }
    match &data {
        Data::Eigenvalues(values) if values.len() > MAX_EIGENVALUES => Err(too_many()),
        _ => Ok(data),
    }
}

fn in_text(text: &str) -> Vec<Variable<'_>> {
    let variable = |part: variables::Section| {
        let name = part.name.clone();
        Variable::new(name, None, move |wanted, remarks| read_one(&part.text(text), wanted, remarks))
    };
    variables::sections(text).into_iter().map(variable).collect()
}

fn read_one(text: &str, wanted: Wanted, remarks: &mut Remarks) -> Result<Data> {
    if let Some(matrix) = market::read(text).or_else(|| boeing::read(text, remarks)).or_else(|| octave::read(text)) {
        return matrix?.into_data(wanted, remarks);
    }
    if let Some(matrix) = listing::read(text, wanted, remarks) {
        return matrix?.into_data(if wanted == Wanted::Rectangle { wanted } else { Wanted::Square }, remarks);
    }
    if has_three_axes(text) {
        return Err(too_many_axes());
    }
    let unlabelled = labels::without_labels(text, remarks);
    let rows = numbers::scan(unlabelled.as_deref().unwrap_or(text))?;
    if let Some(matrix) = cholmod::read(&rows, remarks) {
        return matrix?.into_data(wanted, remarks);
    }
    let data = table::interpret(rows, &table::Hints::new(text, unlabelled.is_some()), wanted, remarks)?;
    if let Data::Eigenvalues(values) = &data {
        remarks.warnings.extend(partial::warning(text, values.len()));
    }
    Ok(data)
}

/// As NumPy, MATLAB and Julia print such an array.
fn has_three_axes(text: &str) -> bool {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(400).collect();
    ["[[[", "(:,:,", "[:,:,"].iter().any(|sign| start.contains(sign))
}
