//! Which fields of a study were given, and which of those have been read. What is left has had no effect.

use super::fields::{Field, Key};
use std::sync::{Arc, Mutex};

/// One bit for each field.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KeySet(u128);

impl KeySet {
    pub(crate) const ALL: Self = Self(u128::MAX);

    fn of(key: Key) -> Self {
        Self(1 << key as u32)
    }
}

#[derive(Debug, Default)]
struct ReadLog {
    /// The fields whose given values were read.
    given: KeySet,
    /// All the fields that were read, whatever stood in them.
    all: KeySet,
}

/// It is no part of a study's value. A study shares its log with the copies that are derived from it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    /// The fields that hold what the user gave, and not a default or something worked out.
    given: KeySet,
    /// Those of them that were set for this run. The others came with a whole study, which has more views than one.
    set_now: KeySet,
    log: Arc<Mutex<ReadLog>>,
}

impl PartialEq for Usage {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Usage {
    pub(super) fn set_given(&mut self, key: Key, is_given: bool) {
        self.given.0 = if is_given { self.given.0 | KeySet::of(key).0 } else { self.given.0 & !KeySet::of(key).0 };
    }

    pub(super) fn set_for_this_run(&mut self, key: Key) {
        self.set_given(key, true);
        self.set_now.0 |= KeySet::of(key).0;
    }

    pub(super) fn set_all_as_stored(&mut self) {
        self.set_now = KeySet::default();
    }

    /// Whether a flag or a call has set it, if only to its default.
    pub(super) fn was_set(&self, key: Key) -> bool {
        self.set_now.0 & KeySet::of(key).0 != 0
    }

    /// Does the reading of the other views. It counts only for the fields that came with a link or a file.
    pub(crate) fn for_other_views(&self, read: impl FnOnce()) {
        let before = self.with_log(|log| log.given);
        read();
        self.with_log(|log| log.given.0 = before.0 | log.given.0 & !self.set_now.0);
    }

    fn with_log<T: Default>(&self, work: impl FnOnce(&mut ReadLog) -> T) -> T {
        self.log.lock().map(|mut log| work(&mut log)).unwrap_or_default()
    }

    /// A copy of which nothing has been read yet.
    pub(crate) fn unread(&self) -> Self {
        Self { log: Arc::default(), ..*self }
    }

    pub(crate) fn note_read(&self, key: Key) {
        self.note_all_read(KeySet::of(key));
    }

    pub(crate) fn note_all_read(&self, keys: KeySet) {
        self.with_log(|log| (log.all.0, log.given.0) = (log.all.0 | keys.0, log.given.0 | keys.0 & self.given.0));
    }

    /// Takes back the reading of a field that was set for this run, and has turned out to do nothing in it.
    pub(crate) fn note_idle(&self, key: Key) {
        self.with_log(|log| log.given.0 &= !(KeySet::of(key).0 & self.set_now.0));
    }

    /// The result of some work, and the fields that it read: whoever keeps the result uses those again.
    pub(crate) fn reads_of<T>(&self, work: impl FnOnce() -> T) -> (T, KeySet) {
        let before = self.with_log(|log| std::mem::take(&mut log.all));
        let result = work();
        let own = self.with_log(|log| log.all);
        self.with_log(|log| log.all.0 |= before.0);
        (result, own)
    }

    /// The fields that were given and have not been read.
    pub(crate) fn unused(&self) -> impl Iterator<Item = Key> {
        let unused = self.given.0 & !self.with_log(|log| log.given).0;
        Field::all().iter().map(Field::id).filter(move |&key| unused & KeySet::of(key).0 != 0)
    }
}
