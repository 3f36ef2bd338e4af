//! The model problem that a study names, and its mesh.

use crate::error::Result;
use crate::problem::models::{MODELS, Mesh, Model};
use crate::study::{Study, fields::Key};

/// A model problem with its settings.
pub struct SelectedModel {
    pub model: Model,
    pub mesh: Mesh,
    /// "Heat equation, 1D differences, 63 unknowns"
    pub label: String,
    pub note: Option<String>,
}

pub fn named(study: &Study) -> Option<(&'static str, Model)> {
    let name = study.text(Key::Spectrum).replace("heat", "diffusion");
    MODELS.iter().find(|entry| entry.0 == name).map(|entry| (entry.1, entry.2))
}

/// None if the spectrum is something else.
pub fn selected(study: &Study) -> Result<Option<SelectedModel>> {
    let Some((name, model)) = named(study) else { return Ok(None) };
    let uses = |key: Key| model.parameters().contains(&key.name());
    let width = if uses(Key::Dx) { study.number(Key::Dx, 1e-7, 0.5)? } else { 1.0 };
    let coefficient = |key: Key| if uses(key) { study.positive(key) } else { Ok(1.0) };
    let cells = width.recip().round() as usize;
    let mesh = Mesh { cells, diffusivity: coefficient(Key::Diffusivity)?, speed: coefficient(Key::Speed)? };
    let note = ((cells as f64 * width - 1.0).abs() > 1e-9).then(|| format!("The mesh width was rounded to 1/{cells}."));
    Ok(Some(SelectedModel { model, mesh, label: format!("{name}, {} unknowns", model.unknowns(mesh)), note }))
}
