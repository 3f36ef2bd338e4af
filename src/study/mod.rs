//! A study goes in and a report comes out, the same for the page, a link and the command line.

mod choices;
pub mod fields;
pub mod link;
mod outcome;
pub mod paper;
pub mod problem;
pub mod report;
pub mod run;
pub mod schemes;
pub mod session;
mod table;
pub mod views;

use crate::error::{Error, Result, quoted};
use crate::input::text::decode;
use fields::{Field, PASTED};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Every input of an analysis, as text, just as it was typed. [`Field::all`] lists the keys. Values are
/// checked when the study is run, so a study with a mistake in it can still be saved and shared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Study {
    /// Those that differ from their defaults.
    values: BTreeMap<&'static str, Arc<str>>,
}

impl Study {
    /// Sets a field. Setting a text, such as `fine-text`, also selects it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.put(key, value)?;
        key.strip_suffix("-text").map_or(Ok(()), |selector| self.put(selector, PASTED))
    }

    /// Sets a text, such as `fine-text`, from the bytes of a file in any common encoding.
    pub fn set_file(&mut self, key: &str, bytes: &[u8]) -> Result<()> {
        let field = find(key)?;
        self.set(key, &decode(bytes).map_err(|error| error.in_field(field.selector().unwrap_or(field.key())))?)
    }

    /// The value of a field, or its default.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(|value| &**value).or_else(|| find(key).ok().map(Field::default_value))
    }

    pub(crate) fn put(&mut self, key: &str, value: &str) -> Result<()> {
        let field = find(key)?;
        if value == field.default_value() {
            self.values.remove(key);
        } else {
            self.values.insert(field.key(), value.into());
        }
        Ok(())
    }

    /// With some of its own fields changed.
    pub(crate) fn with<V: AsRef<str>>(&self, changes: &[(&'static str, V)]) -> Self {
        let mut changed = self.clone();
        for (key, value) in changes {
            let known = changed.put(key, value.as_ref());
            debug_assert!(known.is_ok());
        }
        changed
    }

    /// With the defaults in all but these fields.
    pub(crate) fn only(&self, keys: &[&str]) -> Self {
        Self {
            values: self
                .values
                .iter()
                .filter(|(key, _)| keys.contains(key))
                .map(|(key, value)| (*key, value.clone()))
                .collect(),
        }
    }

    /// The value without surrounding space, which only a pasted text keeps.
    pub(crate) fn text(&self, key: &str) -> &str {
        let value = self.get(key).unwrap_or_default();
        if key.ends_with("-text") { value } else { value.trim() }
    }

    /// The fields that differ from their defaults, in the order of `Field::all`.
    pub(crate) fn changed(&self) -> impl Iterator<Item = (&'static Field, &str)> {
        Field::all().iter().filter_map(|field| Some((field, &**self.values.get(field.key())?)))
    }
}

fn find(key: &str) -> Result<&'static Field> {
    Field::all()
        .iter()
        .find(|field| field.key() == key)
        .ok_or_else(|| Error::new(format!("there is no setting named {}", quoted(key))))
}
