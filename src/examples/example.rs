//! One ready-made study.

use crate::error::Result;
use crate::study::Study;
use serde::Serialize;

/// A study with a title, and a sentence on what it shows.
#[derive(Serialize)]
pub struct Example {
    pub label: &'static str,
    /// Its place in the paper, such as "Table 2". Empty for the others.
    pub place: &'static str,
    pub title: &'static str,
    pub sentence: &'static str,
    #[serde(skip)]
    fields: &'static str,
    /// The fields that hold pasted texts, and those texts.
    #[serde(skip)]
    texts: &'static [(&'static str, &'static str)],
}

impl Example {
    pub const fn with_texts(self, texts: &'static [(&'static str, &'static str)]) -> Self {
        Self { texts, ..self }
    }

    pub fn study(&self) -> Result<Study> {
        let is_measured = self.label.contains("ex_") || self.label.ends_with("_conv");
        let measured = if is_measured { "&view=simulate&tol=1e-12&max-iterations=30&modes=256" } else { "" };
        let mut study = Study::from_link(&format!("v=2&{}{measured}&example={}", self.fields, self.label))?;
        self.texts.iter().try_for_each(|(key, text)| study.set(key, text))?;
        Ok(study)
    }
}

/// `fields` are written as in a link.
pub const fn entry(
    label: &'static str,
    place: &'static str,
    title: &'static str,
    fields: &'static str,
    sentence: &'static str,
) -> Example {
    Example { label, place, title, sentence, fields, texts: &[] }
}
