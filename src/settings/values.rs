//! Reads one field as a number, a list or one of some options, and blames that field for a mistake.

use super::typed::{check_list, count, number};
use crate::error::{Error, Result, quoted};
use crate::numeric::format::significant;
use crate::study::fields::BEST;
use crate::study::{Study, fields::Key};

pub const MAX_FACTOR: usize = 1 << 20;
const MAX_ALTERNATIVES: usize = 256;
pub const MAX_STEPS: usize = 2_000_000_000;
const MAX_SWEEPS: usize = 16;

fn within(text: &str, low: f64, high: f64) -> Result<f64> {
    in_range(number(text)?, text, low, high)
}

/// `text` is the value as it was typed.
fn in_range(value: f64, text: &str, low: f64, high: f64) -> Result<f64> {
    match value {
        value if value <= 0.0 && low > 0.0 && low < 1e-6 => {
            Err(Error::new(format!("{} must be greater than 0", quoted(text.trim()))))
        }
        value if value < low => Err(Error::new(format!(
            "{} is too small: it must be at least {}",
            quoted(text.trim()),
            significant(low, 10)
        ))),
        value if value > high => Err(Error::new(format!(
            "{} is too large: the limit is {}",
            quoted(text.trim()),
            if high < 1e10 { high.to_string() } else { significant(high, 3) }
        ))),
        value => Ok(value),
    }
}

fn whole(text: &str, low: usize, high: usize) -> Result<usize> {
    let value = in_range(count(text)?, text, low as f64, high as f64)?;
    if value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(Error::new(format!("{} is not a whole number", quoted(text.trim()))))
    }
}

pub fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ';', ' ']).filter(|item| !item.is_empty())
}

fn distinct<T: PartialEq>(mut values: Vec<T>) -> Result<Vec<T>> {
    if values.is_empty() {
        return Err(Error::new("at least one is needed"));
    }
    for i in (1..values.len()).rev() {
        if values[..i].contains(&values[i]) {
            values.remove(i);
        }
    }
    Ok(values)
}

fn hierarchies(text: &str) -> Result<Vec<Vec<usize>>> {
    let factor = |text: &str| whole(text, 2, MAX_FACTOR);
    let mut found = Vec::new();
    check_list(text)?;
    for item in items(text) {
        let range = item
            .split_once("..")
            .or_else(|| item.split_once(['-', '–', ':']).filter(|(from, _)| from.parse::<usize>().is_ok()));
        if let Some((from, to)) = range {
            let (from, to) = (factor(from)?, factor(to)?);
            if from > to {
                return Err(Error::new(format!("the range {} is reversed", quoted(item))));
            }
            found.extend((from..=to).take(MAX_ALTERNATIVES + 1).map(|k| vec![k]));
        } else {
            found.push(item.split(['x', '×']).take(31).map(factor).collect::<Result<_>>()?);
        }
        if found.len() > MAX_ALTERNATIVES {
            return Err(Error::new(format!("there are more than {MAX_ALTERNATIVES} alternatives, which is the limit")));
        }
    }
    distinct(found)
}

fn sweeps(item: &str) -> Result<usize> {
    let sweeps = item.len() / 2;
    match item.to_uppercase() == format!("F{}", "CF".repeat(sweeps)) {
        true if sweeps <= MAX_SWEEPS => Ok(sweeps),
        true => Err(Error::new(format!("there are more than {MAX_SWEEPS} CF sweeps, which is the limit"))),
        false => Err(Error::new(format!("{} is not a relaxation: use F, FCF, FCFCF and so on", quoted(item)))),
    }
}

impl Study {
    /// The value without surrounding space, which only a pasted text keeps. This counts as a use of the field.
    pub(super) fn text(&self, key: Key) -> &str {
        self.usage.note_read(key);
        self.peek(key)
    }

    /// The same, for code that only looks whether the field is there.
    pub(super) fn peek(&self, key: Key) -> &str {
        if key.selector().is_some() { self.as_typed(key) } else { self.as_typed(key).trim() }
    }

    /// Checks a field, which counts as used only if it `matters`, or asks for nothing special.
    pub(super) fn used_if<T>(&self, matters: bool, key: Key, read: impl FnOnce(&Self, Key) -> T) -> T {
        if matters || self.peek(key) == key.default_value() { read(self, key) } else { read(&self.unread(), key) }
    }

    fn read<T>(&self, key: Key, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(self.text(key)).map_err(|error| error.in_field(key.name()))
    }

    pub(super) fn number(&self, key: Key, low: f64, high: f64) -> Result<f64> {
        self.read(key, |text| within(text, low, high))
    }

    pub(super) fn positive(&self, key: Key) -> Result<f64> {
        self.number(key, 1e-30, 1e30)
    }

    pub(super) fn whole(&self, key: Key, low: usize, high: usize) -> Result<usize> {
        self.read(key, |text| whole(text, low, high))
    }

    /// None if the field is blank.
    pub(super) fn optional<T>(&self, key: Key, read: impl FnOnce(Key) -> Result<T>) -> Result<Option<T>> {
        (!self.text(key).is_empty()).then(|| read(key)).transpose()
    }

    /// The meaning of the option that the field names, in any case.
    pub(super) fn option<T: Copy>(&self, key: Key, options: &[(&str, T)]) -> Result<T> {
        let found = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.text(key)));
        found.map(|option| option.1).ok_or_else(|| {
            let names: Vec<_> = options.iter().map(|option| option.0).collect();
            key.error(format!("{} is not one of: {}", quoted(self.text(key)), names.join(", ")))
        })
    }

    pub(super) fn hierarchies(&self) -> Result<Vec<Vec<usize>>> {
        self.read(Key::K, |text| hierarchies(if text == BEST { Key::K.default_value() } else { text }))
    }

    pub(super) fn sweeps(&self) -> Result<Vec<usize>> {
        self.read(Key::Relax, |text| items(text).take(100).map(sweeps).collect::<Result<_>>().and_then(distinct))
    }

    pub(super) fn coarse_sweeps(&self) -> Result<Option<usize>> {
        self.read(Key::CoarseRelax, |text| (text != Key::CoarseRelax.default_value()).then(|| sweeps(text)).transpose())
    }

    /// 1 or 2 for each coarsening, as far as they are given.
    pub(super) fn mesh_factors(&self) -> Result<Vec<usize>> {
        let factor = |text: &str| match text.trim() {
            "1" => Ok(1),
            "2" => Ok(2),
            _ => Err(Error::new(format!("{} is not 1 or 2: give one for each coarsening, as in 1x2x2", quoted(text)))),
        };
        self.read(Key::SpaceCoarsening, |text| text.split(['x', '×']).take(31).map(factor).collect())
    }

    pub(super) fn thetas(&self) -> Result<Vec<f64>> {
        self.read(Key::Theta, |text| match items(text).count() {
            1..=16 => items(text).map(|item| within(item, 0.0, 100.0)).collect(),
            _ => Err(Error::new("give 1 to 16 weights")),
        })
    }

    pub(super) fn coarse_step_counts(&self) -> Result<Vec<usize>> {
        self.read(Key::Nc, |text| match items(text).count() {
            1..=6 => check_list(text).and_then(|()| items(text).map(|item| whole(item, 2, 1 << 30)).collect()),
            _ => Err(Error::new("give 1 to 6 numbers of coarse steps")),
        })
    }

    pub(super) fn steps(&self) -> Result<Option<usize>> {
        self.optional(Key::Steps, |key| self.whole(key, 1, MAX_STEPS))
    }

    pub(super) fn window(&self) -> Result<Option<usize>> {
        self.optional(Key::Window, |key| self.whole(key, 2, MAX_STEPS))
    }

    /// Whether its problem is a typed equation.
    pub(crate) fn has_equation(&self) -> bool {
        self.text(Key::Equation) != Key::Equation.default_value()
    }

    /// A simulation may have a tolerance of 0, and then runs all its iterations.
    pub(super) fn tolerance(&self, may_be_zero: bool) -> Result<f64> {
        match self.read(Key::Tol, number)? {
            tolerance if tolerance < 1.0 && (tolerance > 0.0 || may_be_zero && tolerance == 0.0) => Ok(tolerance),
            _ => Err(Key::Tol.error(format!(
                "{} must lie between 0 and 1: it is the factor by which the residual has to fall",
                quoted(self.text(Key::Tol))
            ))),
        }
    }
}
