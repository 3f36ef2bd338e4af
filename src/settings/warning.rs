//! Probable mistakes in a study, and the buttons that change it.

use crate::study::fields::Key;
use serde::Serialize;

/// New values for some fields.
pub type Changes = Vec<(Key, String)>;

/// A button that changes the study.
#[derive(Clone, Debug, Serialize)]
pub struct Action {
    pub label: String,
    pub changes: Changes,
}

/// A probable mistake, with the button that corrects it if there is one.
#[derive(Clone, Debug, Serialize)]
pub struct Warning {
    pub text: String,
    pub action: Option<Action>,
}

impl From<String> for Warning {
    fn from(text: String) -> Self {
        Self { text, action: None }
    }
}
