//! Probable mistakes in a study, and the buttons that change it.

use crate::error::quoted;
use crate::numeric::format::listed;
use crate::study::Study;
use crate::study::fields::{Key, PASTED};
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

impl Warning {
    pub fn with_action(text: impl Into<String>, label: impl Into<String>, changes: Changes) -> Self {
        Self { text: text.into(), action: Some(Action { label: label.into(), changes }) }
    }
}

/// Names the fields that were given, and that nothing has read since the study was `unread`.
pub fn unused_fields(study: &Study) -> Option<Warning> {
    // A text goes by the field that selects it. One that is not selected is only kept for later.
    let mut keys: Vec<_> = study.usage.unused().filter(|key| key.selector().is_none()).collect();
    keys.retain(|&key| study.peek(key) != PASTED || key.pasted_text().is_some_and(|text| !study.peek(text).is_empty()));
    let names: Vec<_> = keys.iter().map(|key| quoted(key.name())).collect();
    let (verb, them) = match names.len() {
        0 => return None,
        1 => ("was given, but has", "it"),
        _ => ("were given, but have", "them"),
    };
    let defaults = keys.into_iter().map(|key| (key, key.default_value().into())).collect();
    Some(Warning::with_action(
        format!("{} {verb} no effect on this result.", listed(&names)),
        format!("Leave {them} out"),
        defaults,
    ))
}
