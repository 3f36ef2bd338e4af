//! Every input as it was typed, and the links and files that store it. Nothing is checked here: `settings` does that.

pub mod fields;
mod file;
pub mod link;
pub mod usage;
mod version;

use crate::error::Result;
use crate::input::{stored::data_as_text, text::decode};
use fields::{EQUATION_DEFAULTS, Field, Key, PASTED};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Every input of an analysis, as text, just as it was typed. [`Field::all`](crate::Field::all) lists the keys.
/// Values are checked when the study is run, so a study with a mistake in it can still be saved and shared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Study {
    /// Those that differ from their defaults.
    values: BTreeMap<Key, Arc<str>>,
    pub(crate) usage: usage::Usage,
    paths: FilePaths,
}

/// Where the files of a study came from. That is no part of its value, and goes into no link.
#[derive(Clone, Debug, Default)]
struct FilePaths(BTreeMap<Key, Arc<str>>);

impl PartialEq for FilePaths {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The fields that can hold a matrix or a list of eigenvalues.
pub(crate) const DATA: [Key; 8] = [
    Key::Spectrum,
    Key::FinePropagator,
    Key::Mass,
    Key::Explicit,
    Key::CoarseSpectrum,
    Key::CoarsePropagator,
    Key::Prolongation,
    Key::Restriction,
];

/// The value that a file gives a text such as `fine-text`.
pub(crate) fn file_as_text(key: Key, bytes: &[u8]) -> Result<String> {
    let is_written = [Key::FineText, Key::CoarseText, Key::MixedText, Key::EquationText].contains(&key);
    if is_written { decode(bytes) } else { data_as_text(bytes) }
        .map_err(|error| error.in_field(key.selector().unwrap_or(key).name()))
}

impl Study {
    /// Sets a field. Setting a text, such as `fine-text`, also selects it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let key = Key::named(key)?;
        self.put_as_given(key, value);
        let usage = self.usage.clone();
        key.selector()
            .into_iter()
            .for_each(|selector| self.put_keeping(selector, PASTED, |other| usage.was_set(other)));
        Ok(())
    }

    /// Sets a text, such as `fine-text`, from the bytes of a file in any common encoding. A spectrum or a matrix may
    /// also be a binary file of NumPy, MATLAB or PETSc, or be compressed.
    pub fn set_file(&mut self, key: &str, bytes: &[u8]) -> Result<()> {
        self.set(key, &file_as_text(Key::named(key)?, bytes)?)
    }

    /// Says which file a field such as `spectrum` came from, so that exported code can load it.
    pub fn set_path(&mut self, key: &str, path: &str) -> Result<()> {
        self.paths.0.insert(Key::named(key)?, path.into());
        Ok(())
    }

    pub(crate) fn path(&self, key: Key) -> Option<&str> {
        self.paths.0.get(&key).map(|path| &**path).filter(|path| !path.is_empty())
    }

    /// Whether a field has a text, and selects it.
    pub(crate) fn has_pasted(&self, key: Key) -> bool {
        self.as_typed(key).trim() == PASTED
            && key.pasted_text().is_some_and(|text| !self.as_typed(text).trim().is_empty())
    }

    /// Whether its link has a matrix or a list of eigenvalues in it.
    pub(crate) fn holds_data(&self) -> bool {
        DATA.into_iter().any(|key| self.has_pasted(key))
    }

    /// The value of a field, or its default.
    pub fn get(&self, key: &str) -> Option<&str> {
        Key::named(key).ok().map(|key| self.as_typed(key))
    }

    pub(crate) fn as_typed(&self, key: Key) -> &str {
        self.values.get(&key).map(|value| &**value).unwrap_or_else(|| self.default_of(key))
    }

    fn default_of(&self, key: Key) -> &'static str {
        let other =
            EQUATION_DEFAULTS.into_iter().find(|entry| entry.0 == key && self.values.contains_key(&Key::Equation));
        other.map_or(key.default_value(), |entry| entry.1)
    }

    /// Sets one field. Every other keeps its value, even where its default changes with this.
    pub(crate) fn put(&mut self, key: Key, value: &str) {
        self.put_keeping(key, value, |_| true);
    }

    /// The same for a user, whose other fields follow their defaults unless they too were set.
    fn put_as_given(&mut self, key: Key, value: &str) {
        let usage = self.usage.clone();
        self.put_keeping(key, value, |other| usage.was_set(other));
        self.usage.set_for_this_run(key);
    }

    /// `keeps` says whether a field stays as it is when its default changes.
    fn put_keeping(&mut self, key: Key, value: &str, keeps: impl Fn(Key) -> bool) {
        let affected = EQUATION_DEFAULTS
            .iter()
            .map(|entry| entry.0)
            .filter(|&other| key == Key::Equation && (keeps(other) || self.values.contains_key(&other)));
        let kept: Vec<_> = affected.map(|other| (other, self.as_typed(other).to_owned())).collect();
        self.usage.set_given(key, value != self.default_of(key));
        if value == self.default_of(key) {
            self.values.remove(&key);
        } else {
            self.values.insert(key, value.into());
        }
        kept.iter().for_each(|(other, value)| self.put(*other, value));
    }

    /// A copy with some fields changed. Reading one of those is no use of what the user gave.
    pub(crate) fn with<V: AsRef<str>>(&self, changes: &[(Key, V)]) -> Self {
        let mut changed = self.clone();
        for (key, value) in changes {
            changed.put(*key, value.as_ref());
            changed.usage.set_given(*key, false);
        }
        changed
    }

    /// A copy with the defaults in all but these fields.
    pub(crate) fn only(&self, keys: &[Key]) -> Self {
        let mut kept = self.clone();
        kept.values.retain(|key, _| keys.contains(key));
        Field::all()
            .iter()
            .map(Field::id)
            .filter(|key| !keys.contains(key))
            .for_each(|key| kept.usage.set_given(key, false));
        kept
    }

    /// A copy of which no field has been read yet.
    pub(crate) fn unread(&self) -> Self {
        Self { values: self.values.clone(), usage: self.usage.unread(), paths: self.paths.clone() }
    }

    /// The fields that differ from their defaults, in the order of `Field::all`.
    fn changed(&self) -> impl Iterator<Item = (Key, &str)> {
        self.values.iter().map(|(key, value)| (*key, &**value))
    }
}
